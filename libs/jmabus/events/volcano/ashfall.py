"""Ashfall forecasts: where ash and small rocks will come down, period by period."""

import re
from typing import Literal

import orjson
from typing_extensions import TypedDict

from jmabus.events.coordinates import points
from jmabus.events.envelope import Envelope
from jmabus.events.places import Place, read_place
from jmabus.events.reading import Node, child, children, discard, expect, peek, text
from jmabus.events.values import Timestamp, time
from jmabus.events.volcano.body import VolcanoBody, read_volcano_body
from jmabus.events.volcano.kinds import ASHFALL, Phenomenon, VolcanoKind, kind_of, read_kind
from jmabus.events.volcano.observation import Drift, read_drift, read_measurement

AshfallProduct = Literal["scheduled", "preliminary", "detailed"]

_PRODUCTS: dict[str | None, AshfallProduct] = {
    "VFVO53": "scheduled",
    "VFVO54": "preliminary",
    "VFVO55": "detailed",
}
_PLAIN_RING = re.compile(r"(?:\+[1-8]\d\.\d++\+1[0-7]\d\.\d++/)++", re.ASCII)


class AshfallZone(TypedDict):
    """Where one amount of ash, or small rocks, will fall. Lighter zones enclose heavier ones."""

    kind: VolcanoKind
    """What falls, in JMA's terms."""
    phenomenon: Phenomenon | None
    """What falls. A scheduled forecast says `ashfall`, with no amount."""
    thickness_mm: float | None
    """The depth of ash at the edge of the zone."""
    load_g_m2: float | None
    """The mass of ash per square metre at the edge of the zone."""
    rock_size_cm: float | None
    """The size of the rocks at the edge of the zone."""
    direction: Drift | None
    """Where the zone lies from the crater."""
    direction_description: str | None
    """That direction in JMA's words, often with the towns that lie in it."""
    distance_km: float | None
    """How far from the crater it reaches."""
    polygons: list[list[list[float]]]
    """Its outlines: closed rings of `[longitude, latitude]`, the order that GeoJSON uses."""
    areas: list[Place]
    """The municipalities that it touches."""
    comment: str | None
    """JMA's remark on it."""


class AshfallPeriod(TypedDict):
    """The forecast for one period."""

    label: str | None
    """JMA's name for the period, such as 予報　３時間後."""
    start_at: Timestamp | None
    """The start of the period. In a scheduled forecast, the time of the supposed eruption."""
    end_at: Timestamp | None
    """Its end."""
    zones: list[AshfallZone]
    """What falls where."""


class AshfallBody(VolcanoBody):
    """An ashfall forecast. `areas` sums up the municipalities of all periods."""

    product: AshfallProduct | None
    """`scheduled` says what would happen if the volcano erupted, and reports no eruption.
    `preliminary` follows an eruption within minutes, and `detailed` follows that."""
    ash_forecasts: list[AshfallPeriod]
    """The forecast, period by period."""


def read_ashfall(body: Node, envelope: Envelope) -> AshfallBody:
    forecast = child(body, "AshInfos")
    discard(forecast, "@type")
    return {
        **read_volcano_body(body, ASHFALL),
        "product": _PRODUCTS.get(envelope["telegram"]["code"]),
        "ash_forecasts": [_read_period(period) for period in children(forecast, "AshInfo")],
    }


def _read_period(node: Node) -> AshfallPeriod:
    return {
        "label": text(node, "@type"),
        "start_at": time(node, "StartTime"),
        "end_at": time(node, "EndTime"),
        "zones": [_read_zone(item) for item in children(node, "Item")],
    }


def _read_zone(item: Node) -> AshfallZone:
    kind_node, areas = kind_of(item), child(item, "Areas")
    kind, extent = read_kind(kind_node, ASHFALL), child(kind_node, "Property")
    direction = child(extent, "PlumeDirection")
    size = child(extent, "Size")
    expect(areas, "@codeType", "気象・地震・火山情報／市町村等")
    return {
        "kind": kind,
        "phenomenon": ASHFALL.meaning(kind).phenomenon,
        "thickness_mm": _read_size(size, "mm", "降灰の厚さ", "火山灰の深さ"),
        "load_g_m2": _read_size(size, "g/m2", "降灰量"),
        "rock_size_cm": _read_size(size, "cm", "小さな噴石の大きさ"),
        "direction": read_drift(direction),
        "direction_description": text(direction, "@description"),
        "distance_km": read_measurement(child(extent, "Distance"), "km"),
        "polygons": [ring for node in children(extent, "Polygon") if (ring := _read_ring(node))],
        "areas": [read_place(area) for area in children(areas, "Area")],
        "comment": text(extent, "Remark"),
    }


def _read_size(size: Node, unit: str, *names: str) -> float | None:
    """One element gives one of three quantities. Any other stays behind, to be reported."""
    return read_measurement(size, unit) if peek(size, "@type") in names else None


def _read_ring(polygon: Node) -> list[list[float]]:
    discard(polygon, "@type")
    if not _PLAIN_RING.fullmatch(peek(polygon) or ""):
        return [[longitude, latitude] for latitude, longitude, _ in points(polygon)]
    # A forecast has thousands of points, and in their usual form they need no checking one by one.
    listed = (text(polygon) or "")[1:].replace("/", "").replace("+", ",")
    degrees = iter(orjson.loads(f"[{listed}]"))
    return [[longitude, latitude] for latitude, longitude in zip(degrees, degrees, strict=True)]
