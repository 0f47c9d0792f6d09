"""The offices that issue a bulletin together."""

from typing import Literal

from jmabus.events.places import Place, read_place
from jmabus.events.reading import Node, child, children, text
from jmabus.events.values import term

OfficeRole = Literal["river", "weather", "prefecture"]

_ROLES: dict[str, OfficeRole] = {
    "水位関係": "river",
    "気象関係": "weather",
    "気象庁": "weather",
    "都道府県": "prefecture",
}


class IssuingOffice(Place):
    """An office to ask about the bulletin."""

    role: OfficeRole | None
    """Whether it answers for the river, for the weather, or for the prefectural government."""
    contact: str | None
    """Its department and telephone number, as written."""
    url: str | None
    """Its web address, as written."""


def read_offices(body: Node) -> list[IssuingOffice]:
    return [
        {
            **read_place(office),
            "role": term(office, "@type", _ROLES),
            "contact": text(office, "ContactInfo"),
            "url": text(office, "URI"),
        }
        for office in children(child(body, "OfficeInfo"), "Office")
    ]
