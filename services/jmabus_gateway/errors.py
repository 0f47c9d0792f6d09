"""Refusals. Each is answered as JSON with `error` and `parameter`."""


class RefusalError(Exception):
    def __init__(self, status: int, reason: str, parameter: str | None = None) -> None:
        super().__init__(f"{parameter}: {reason}" if parameter else reason)
        self.status = status
        self.parameter = parameter


def bad_parameter(name: str, reason: str) -> RefusalError:
    return RefusalError(400, reason, name)
