"""From a telegram's bytes to its document. Nothing here does I/O."""

from jmabus.telegram.document import Document
from jmabus.telegram.errors import TelegramError
from jmabus.telegram.limits import MAX_BYTES
from jmabus.telegram.parsing import parse

__all__ = ["MAX_BYTES", "Document", "TelegramError", "parse"]
