"""Places, and the area keys that tell JMA's overlapping code spaces apart."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from typing_extensions import TypedDict

from jmabus.events.reading import Node, text

CodeSpace = Literal["seismic", "tsunami", "municipality", "prefecture", "volcano", "river"]


class Place(TypedDict):
    """A named place in one of JMA's code tables."""

    code: str | None
    """JMA's code, with its leading zeros."""
    name: str | None
    """The name in Japanese, as written."""


class NamedArea(NamedTuple):
    """An area that an event speaks of."""

    key: str
    """Such as `seismic:390`."""
    name: str | None
    parents: tuple[str, ...] = ()
    """The keys of the areas that hold it, nearest first."""


def read_place(node: Node) -> Place:
    return {"code": text(node, "Code"), "name": text(node, "Name")}


def named(space: CodeSpace, place: Place, *parents: str) -> Iterator[NamedArea]:
    """The place under its area key, or nothing if it has no code."""
    code = place["code"]
    if code is None:
        return
    if space == "prefecture":
        code = code[:2]  # weather telegrams write 170000, or 016000 for a part of Hokkaido
    elif space == "municipality":
        parents = tuple(dict.fromkeys((*parents, f"prefecture:{code[:2]}")))
    yield NamedArea(f"{space}:{code}", place["name"], parents)
