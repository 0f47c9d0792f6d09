"""The one error that bad input raises."""


class TelegramError(ValueError):
    """The input is not a telegram. The message names the cause, on one line."""
