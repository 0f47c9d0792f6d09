"""What comes before the root element, and whether that element can be a telegram's.

All of this is settled before the XML parser sees a byte, so no DTD or entity ever reaches it.
"""

import re

from jmabus.telegram.encoding import to_utf8, wide_encoding
from jmabus.telegram.errors import TelegramError

# A WMO heading, say, or the headers that `curl -i` saves.
_HEADING = re.compile(rb"[^<]{0,1024}+\s*+(?=<)")
_DECLARATIONS_AND_COMMENTS = re.compile(rb"(?:\s++|<\?.*?\?>|<!--.*?-->)*+", re.S)
_START_TAG = re.compile(rb"<((?:[^\s<>/:!?]{1,200}:)?([^\s<>/:!?]{1,200}))[\s/>]")
_UNFINISHED = re.compile(rb"\Z|<\?|<!--|<[^\s<>]*+\Z")
_HTML = re.compile(rb"<(?:!doctype\s+html|html|head|body|title|h1|meta|script|div)[\s>]", re.I)
# The end of a WMO message, and the padding that transfers and old editors leave.
_PADDING = b" \t\r\n\0\x03\x1a"


def bare_xml(data: bytes) -> bytes:
    """Return the `<Report>` element alone, in UTF-8, on the line where it was."""
    if not wide_encoding(data):
        find_root(data)  # an error page is named as such, whatever its encoding
    xml = to_utf8(data)
    start = find_root(xml).start()
    element = xml[start:].rstrip(_PADDING).removesuffix(b"NNNN")
    return b"\n" * xml.count(b"\n", 0, start) + element


def find_root(xml: bytes) -> re.Match[bytes]:
    """Match the start of `<Report>`, with its name as written in group 1, or say what is there."""
    heading = _HEADING.match(xml)
    if heading is None:
        if not xml.removeprefix(b"\xef\xbb\xbf").strip():
            raise TelegramError("the input is empty")
        raise _not_xml(xml)
    prolog = _DECLARATIONS_AND_COMMENTS.match(xml, heading.end())
    assert prolog is not None  # the pattern also matches nothing
    start = prolog.end()
    if _HTML.match(xml, start):
        raise TelegramError("an HTML page, not a telegram; the download may have failed")
    if xml[start : start + 9].upper() == b"<!DOCTYPE":
        raise TelegramError("the XML has a DOCTYPE, which no telegram has; DTDs are never read")
    root = _START_TAG.match(xml, start)
    if root and root[2] == b"Report":
        return root
    if heading[0].strip(b"\xef\xbb\xbf \t\r\n") and not xml.startswith(b"<?xml", heading.end()):
        raise _not_xml(xml)
    if root is None:
        if _UNFINISHED.match(xml, start):
            raise TelegramError("truncated: the XML ends before its first element")
        raise _not_xml(xml)
    if root[2] == b"feed":
        raise TelegramError("an Atom feed, not a telegram; its entries link to the telegrams")
    name = root[2].decode(errors="replace")
    raise TelegramError(f"XML, but not a JMA telegram: its root is <{name}>, not <Report>")


def _not_xml(data: bytes) -> TelegramError:
    return TelegramError(f"not XML: the input starts with {repr(data[:24])[1:]}")
