"""Bytes to document."""

from lxml import etree

from jmabus.telegram.document import Document, to_document
from jmabus.telegram.errors import TelegramError


def parse(xml: bytes) -> Document:
    """Return the content of a telegram's `<Report>` as dicts, lists and strings."""
    parser = etree.XMLParser(
        remove_blank_text=True, remove_comments=True, remove_pis=True, resolve_entities=False
    )
    try:
        root = etree.fromstring(xml, parser)
    except etree.XMLSyntaxError as error:
        raise TelegramError(f"not well-formed XML: {error}") from None
    if etree.QName(root).localname != "Report" or root.getroottree().docinfo.doctype:
        raise TelegramError("not a JMA telegram")
    return to_document(root)
