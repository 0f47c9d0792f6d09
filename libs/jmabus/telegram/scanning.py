"""The quick way to a document, for XML as plain as JMA writes it.

Walking lxml's tree costs three times as much as parsing it, for each name and text is made into a
Python object on its own. Here lxml only vouches that the XML is well formed, and the text is cut at
every `</`. Each piece is then some markup and, after its last `>`, some text:

    Code><Area><Name    >    石川県能登      two elements open, and the inner one holds the text
    Name><Code          >    390             one element, which holds the text
    Code                >                    none opens, so the next end tag is that of Area

The same few pieces of markup come again and again, so each is read once and then looked up.

Whatever is not plain (a comment, CDATA, an entity, stray text, names that alternate) is declined,
and left to `document.to_document`, which defines the result. The tests hold the two to agree.
"""

import re
import sys
import threading
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from lxml import etree

from jmabus.telegram.document import WHITESPACE, Document, read_attributes
from jmabus.telegram.limits import MAX_DEPTH

_BLOCK_BYTES = 16 * 1024
_MAX_REMEMBERED = 2048
_MAX_REMEMBERED_LENGTH = 512

# No name ends as a comment, CDATA or an instruction does, so their `>` never passes for a tag's.
_NAME = r"(?:\w++:)?(\w++)"
_ATTRIBUTE = re.compile(r'([\w:]++)="([^"<>]*+)"', re.ASCII)
_END_TAG = re.compile(rf"{_NAME}\s*+", re.ASCII)
_START_TAG = re.compile(rf'\s*+<{_NAME}((?:\s++[\w:]++="[^"<>]*+"){{0,32}}+)\s*+(/?)', re.ASCII)
_ROOT = re.compile(
    rb"(?:<\?xml\s[^<>]*+>)?\s*+<Report"
    rb'(?=(?:\s++[\w:]++="[^"<>]*+")*?\s++xmlns="http://xml\.kishou\.go\.jp/jmaxml1/")'
)

# Plain tuples, which unpack faster than named ones.
_Tag = tuple[str, Document, bool, bool]
"""Its name, its attributes, whether it follows a namesake, and whether it is `<empty/>`."""
_Markup = tuple[list[_Tag], _Tag | None]
"""The tags that hold no text, then the one that does."""

_remembered: dict[str, _Markup] = {}


class _NotPlainError(Exception):
    pass


class _Checker(threading.local):
    """A parser for each thread that builds nothing, since its target takes no elements."""

    def __init__(self) -> None:
        self._parser = etree.XMLParser(
            target=self,
            encoding="utf-8",
            resolve_entities=False,
            no_network=True,
            collect_ids=False,
        )

    def close(self) -> None:
        """All that lxml asks of a target."""

    def is_well_formed(self, xml: bytes) -> bool:
        try:
            etree.fromstring(xml, self._parser)
        except etree.XMLSyntaxError:
            return False
        return not self._parser.error_log  # an undeclared prefix is only logged


_checker = _Checker()


def scan(xml: bytes) -> Document | None:
    """The content of a plain, UTF-8 `<Report>` in JMA's namespace. None for anything else."""
    if not _ROOT.match(xml) or b"&" in xml or not _checker.is_well_formed(xml):
        return None
    if b"\r" in xml:
        xml = xml.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    try:
        report = _build(chain.from_iterable(_cut(xml))).get("Report")
    except _NotPlainError:
        return None
    return report if isinstance(report, dict) else None


def _cut(xml: bytes) -> Iterator[list[str]]:
    """The pieces, a block at a time, so that they are used while still in the processor's cache."""
    # In place of the declaration, the first piece gets an end tag like all the others.
    lead, start = "_>", xml.index(b"<Report")
    while (end := xml.find(b"</", start + _BLOCK_BYTES)) >= 0:
        yield (lead + xml[start:end].decode()).split("</")
        lead, start = "", end + 2
    yield (lead + xml[start:].decode()).split("</")


def _build(pieces: Iterable[str]) -> Document:
    node: Document = {}
    parents: list[Document] = [node]
    value: Any
    for piece in pieces:
        markup, _, text = piece.rpartition(">")
        try:
            tags, leaf = _remembered[markup]
        except KeyError:
            tags, leaf = _learn(markup)
        if tags:
            for name, attributes, repeats, is_empty in tags:
                value = "" if is_empty and not attributes else attributes.copy()
                if name in node:
                    _add_sibling(node, name, value, repeats)
                else:
                    node[name] = value
                if not is_empty:
                    parents.append(node)
                    node = value
            if len(parents) >= MAX_DEPTH:
                raise _NotPlainError
        if leaf is None:
            # End tags inside a comment or CDATA can use up the parents before its end is seen.
            if text.strip(WHITESPACE) or not parents:
                raise _NotPlainError
            node = parents.pop()
            continue
        value = text.strip(WHITESPACE)
        name, attributes, repeats, _is_empty = leaf
        if attributes:
            value = {**attributes, "#text": value} if value else attributes.copy()
        if name in node:
            _add_sibling(node, name, value, repeats)
        else:
            node[name] = value
    return node


def _add_sibling(node: Document, name: str, value: Document | str, follows_namesake: bool) -> None:
    if not follows_namesake:
        raise _NotPlainError
    siblings = node[name]
    if type(siblings) is list:
        siblings.append(value)
    else:
        node[name] = [siblings, value]


def _learn(markup: str) -> _Markup:
    end_tag, *start_tags = markup.split(">")
    previous: str | None = _match(_END_TAG, end_tag)[1]
    tags: list[_Tag] = []
    for start_tag in start_tags:
        name, attributes, slash = _match(_START_TAG, start_tag).groups()
        name = sys.intern(name)
        tags.append((name, _attributes(attributes), name == previous, bool(slash)))
        previous = name if slash else None
    leaf = tags.pop() if tags and not markup.endswith("/") else None
    if len(markup) <= _MAX_REMEMBERED_LENGTH:
        if len(_remembered) >= _MAX_REMEMBERED:
            _remembered.clear()
        _remembered[markup] = tags, leaf
    return tags, leaf


def _match(pattern: re.Pattern[str], tag: str) -> re.Match[str]:
    match = pattern.fullmatch(tag)
    if match is None:
        raise _NotPlainError
    return match


def _attributes(written: str) -> Document:
    if not written:
        return {}
    # XML reads a tab or a line break in a value as a space.
    pairs = _ATTRIBUTE.findall(written.replace("\t", " ").replace("\n", " "))
    return read_attributes(
        [
            (name.rpartition(":")[2], value)
            for name, value in pairs
            if name.partition(":")[0] != "xmlns"
        ]
    )
