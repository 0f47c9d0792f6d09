"""Reading an Atom feed: which telegrams it lists, and how much each matters."""

import re
from collections.abc import Iterable
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple
from urllib.parse import urljoin

from lxml import etree

from jmabus.telegram.catalogue import TelegramType, look_up

_ATOM = "{http://www.w3.org/2005/Atom}"
_CODE_IN_FILE_NAME = re.compile(r"_([A-Z]{4}\d\d)_[^/]*$")


class FeedError(Exception):
    """A feed or a telegram could not be had this time. The message is the cause."""


class Rank(IntEnum):
    EARTHQUAKE = 0
    WARNING = 1
    ROUTINE = 2


class Entry(NamedTuple):
    url: str
    updated: float
    kind: TelegramType
    code: str

    @property
    def rank(self) -> Rank:
        # The code speaks for a title that we have never seen.
        if self.kind.category in ("eew", "tsunami", "intensity") or self.code[2:4] == "SE":
            return Rank.EARTHQUAKE
        return Rank.WARNING if self.kind.lane == "urgent" else Rank.ROUTINE

    @property
    def is_warning(self) -> bool:
        """The old formats of weather warnings travel in the routine lane, yet are warnings."""
        return self.rank != Rank.ROUTINE or self.kind.type == "weather.warning"

    def is_any_of(self, types: Iterable[str]) -> bool:
        return any(each == self.kind.type or self.code.startswith(each) for each in types)


class Listing(NamedTuple):
    built_at: float
    entries: list[Entry]
    """Oldest first."""

    @property
    def urls(self) -> set[str]:
        return {entry.url for entry in self.entries}


def read_listing(xml: bytes, url: str, now: float) -> Listing:
    """An entry with no readable time counts as new, so that no limit of age can lose it."""
    try:
        feed = etree.fromstring(xml, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        raise FeedError("the reply is not well-formed XML") from None
    if feed.tag != f"{_ATOM}feed":
        raise FeedError("the reply is not an Atom feed")
    entries = []
    for element in feed.iterfind(f"{_ATOM}entry"):
        if link := _link(element, url):
            kind = look_up((element.findtext(f"{_ATOM}title") or "").strip())
            in_name = _CODE_IN_FILE_NAME.search(link)
            code = in_name[1] if in_name else kind.code or ""
            entries.append(Entry(link, _updated(element, now), kind, code))
    entries.reverse()  # JMA lists the newest first, so this puts those of one second in order
    return Listing(_updated(feed, now), sorted(entries, key=lambda entry: entry.updated))


def _link(entry: etree._Element, base: str) -> str:
    links = [
        link.get("href")
        for link in entry.iterfind(f"{_ATOM}link")
        if link.get("rel", "alternate") == "alternate"
    ]
    link = (next(filter(None, links), None) or entry.findtext(f"{_ATOM}id") or "").strip()
    try:
        return link and urljoin(base, link)
    except ValueError:
        return link  # the download refuses it, with a dead letter


def _updated(element: etree._Element, default: float) -> float:
    try:
        moment = datetime.fromisoformat((element.findtext(f"{_ATOM}updated") or "").strip())
        return moment.timestamp() if moment.tzinfo else default
    except (ValueError, OverflowError):
        return default
