"""Times, numbers, directions and places in words. Times are Japan's. No value gives ""."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any, TypeVar

from jmabus.events.compass import COMPASS
from jmabus.events.places import Place
from jmabus.events.values import JST
from jmabus.text.layout import joined
from jmabus.text.phrases import NOTHING, Phrase

DIRECTIONS: dict[str | None, str] = {point: word for word, point in COMPASS.items()}

_ERAS = ((date(2019, 5, 1), "令和"), (date(1989, 1, 8), "平成"))
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_Word = TypeVar("_Word")


def word(words: Mapping[Any, _Word], value: object) -> _Word | None:
    """The word for an enum's value, which may be null."""
    return words.get(value)


def in_japan(at: str | None) -> datetime | None:
    try:
        return datetime.fromisoformat(at).astimezone(JST) if at else None
    except (ValueError, OverflowError):
        return None


def clock(at: str | None, suffix: str = "", *, seconds: bool = False) -> str:
    """11日14時46分"""
    if (time := in_japan(at)) is None:
        return ""
    second = f"{time.second:02}秒" if seconds else ""
    return f"{time.day}日{time.hour:02}時{time.minute:02}分{second}{suffix}"


def calendar(at: str | None, *, seconds: bool = False) -> str:
    """2011年（平成23年）3月11日14時46分"""
    if (time := in_japan(at)) is None:
        return ""
    return f"{time.year}年{_era(time.date())}{time.month}月{clock(at, seconds=seconds)}"


def span(start_at: str | None, end_at: str | None) -> str:
    if start_at == end_at:
        return clock(start_at)
    return clock(start_at, "から") + clock(end_at, "まで")


def moment(at: str | None, ja: str = "{}", en: str = "{}") -> Phrase:
    """A time for a summary, put into each language's pattern."""
    if (time := in_japan(at)) is None:
        return NOTHING
    english = f"{time.day} {_MONTHS[time.month - 1]} {time:%H:%M} JST"
    return Phrase(ja.format(clock(at)), en.format(english))


def day(at: str | None) -> Phrase:
    if (time := in_japan(at)) is None:
        return NOTHING
    return Phrase(f"{time.month}月{time.day}日", f"{time.day} {_MONTHS[time.month - 1]}")


def amount(value: float | None, unit: str = "", prefix: str = "") -> str:
    return "" if value is None else f"{prefix}{value:.10g}{unit}"


def position(latitude: float | None, longitude: float | None) -> str:
    return joined(_degrees(latitude, "北緯", "南緯"), _degrees(longitude, "東経", "西経"), by="、")


def name_of(place: Place | None) -> str:
    """A place that has lost its name must still be listed."""
    if place is None:
        return ""
    return place["name"] or (f"コード{place['code']}" if place["code"] else "名称不明")


def names(places: Iterable[Place]) -> list[str]:
    return [name_of(place) for place in places]


def _degrees(value: float | None, positive: str, negative: str) -> str:
    if value is None:
        return ""
    return f"{negative if value < 0 else positive}{round(abs(float(value)), 3)}度"


def _era(today: date) -> str:
    for start, name in _ERAS:
        if today >= start:
            year = today.year - start.year + 1
            return f"（{name}{'元' if year == 1 else year}年）"
    return ""
