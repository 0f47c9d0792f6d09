"""The one telegram in the body of a frame or a request."""

import zlib
from contextlib import suppress
from itertools import islice

from jmabus.sources.interface import MAX_TELEGRAM_BYTES
from jmabus.telegram import TelegramError, unpack

_GZIP = b"\x1f\x8b"
_GZIP_WINDOW = 31


def decompress(body: bytes) -> bytes:
    """Raises `TelegramError` if the wrapping is damaged or holds several telegrams."""
    if xml := gunzip_quickly(body, MAX_TELEGRAM_BYTES):
        return xml
    (_, content), *others = islice(unpack(body), 2)
    if others:
        raise TelegramError("the body holds several telegrams, where one was expected")
    if isinstance(content, TelegramError):
        raise content
    return content


def ends_properly(xml: bytes) -> bool:
    """A reply with no declared length can be cut off and still look complete to HTTP."""
    return xml[-256:].rstrip().endswith(b"Report>")


def gunzip_quickly(body: bytes, limit: int) -> bytes | None:
    """The short way, for what nearly every body is: XML in one sound gzip stream."""
    if body.startswith(_GZIP):
        stream = zlib.decompressobj(_GZIP_WINDOW)
        with suppress(zlib.error):
            xml = stream.decompress(body, limit)
            if stream.eof and not stream.unused_data and xml.startswith(b"<"):
                return xml
    return None
