"""The one error that bad input raises."""


class TelegramError(ValueError):
    """The input is not a telegram. The message names the cause, on one line."""

    def __init__(self, message: str) -> None:
        # Messages quote the input, and end up in terminals, logs and Kafka headers.
        super().__init__(printable(message))


def printable(text: str) -> str:
    """Spell out line breaks, terminal escapes and other control characters."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
