"""The tiers of area that warnings are given for, and the series and area keys that they imply."""

from collections.abc import Iterable, Iterator
from typing import Literal

from jmabus.events.envelope import Envelope
from jmabus.events.family import SeriesParts
from jmabus.events.places import NamedArea, Place, named
from jmabus.events.regions import regions_in_title

Tier = Literal["prefecture", "subdivision", "district", "municipality", "coast"]

_TIER_NAMES: dict[str, Tier] = {
    "府県予報区等": "prefecture",
    "一次細分区域等": "subdivision",
    "市町村等をまとめた地域等": "district",
    "市町村等": "municipality",
    "高潮予報区間": "coast",
}


class TieredPlace(Place):
    """An area that weather warnings are given for."""

    tier: Tier | None
    """From large to small: `prefecture`, `subdivision`, `district`, `municipality`. Each tier
    repeats the same warnings at its own scale. A `coast` is a stretch with its own storm surge
    forecast. Null only with a problem."""


def tiers(product: str) -> dict[str, Tier]:
    """The tiers by the names that a product gives them."""
    return {f"{product}（{name}）": tier for name, tier in _TIER_NAMES.items()}


def tiered_areas(areas: Iterable[TieredPlace]) -> Iterator[NamedArea]:
    for area in areas:
        if area["tier"] == "prefecture":
            yield from named("prefecture", area)
        # A damaged tier must not hide a municipality from a filter.
        elif area["tier"] in ("municipality", None) and len(area["code"] or "") == 7:
            yield from named("municipality", area)


def regional_series(envelope: Envelope, areas: Iterable[Place]) -> SeriesParts:
    """One series per office and forecast region: EventID is empty, and Head/Title varies."""
    in_headline = (area for item in envelope["headline_items"] for area in item["areas"])
    in_title = regions_in_title(envelope["title"])  # all that a cancellation may have
    codes = (area["code"] or "" for source in (areas, in_headline, in_title) for area in source)
    region = next((_region(code) for code in codes if len(code) == 6), None)
    return envelope["telegram"]["office"], region


def _region(code: str) -> str:
    """The region that one telegram covers, from the code of any part of it.

    That is a prefecture, but for Hokkaido, Kagoshima and Okinawa, which are split.
    """
    if code.startswith("014"):
        return "014030" if code.startswith("01403") else "014100"  # Tokachi; Kushiro and Nemuro
    if code.startswith("46"):
        return "460040" if code.startswith("46004") else "460100"  # Amami; the rest of Kagoshima
    return code[: 3 if code.startswith(("01", "47")) else 2].ljust(6, "0")
