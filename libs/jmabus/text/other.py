"""Events with no typed body, which are shown as an outline of the document."""

from collections.abc import Iterator
from typing import Any

from jmabus.events.head import ENVELOPE_PARTS_OF_BODY
from jmabus.events.other import DocumentBody
from jmabus.text.layout import GUTTER, Block, aside, flowed, joined, prose, section, under
from jmabus.text.phrases import Phrase
from jmabus.text.renderer import AnyEvent, Blocks, Renderer
from jmabus.text.values import names

_APOLOGY = "本文を解釈できなかったため、内容をそのまま示します。"


def _headline_items(event: AnyEvent) -> Block:
    """JMA's own list of what is announced where."""
    return [
        line
        for item in event["headline_items"]
        for line in under(
            joined(
                *(joined(kind["name"], aside(kind["condition"]), by="") for kind in item["kinds"]),
                by="・",
            ),
            flowed(names(item["areas"])),
        )
    ]


def unread(event: AnyEvent, document: dict[str, Any]) -> Blocks:
    """A telegram whose body could not be typed."""
    yield [_APOLOGY]
    yield from _document(event, {"document": document})


def raw(value: object) -> Blocks:
    """An event, or a body, of a shape that no renderer knows."""
    yield [_APOLOGY]
    yield list(_outline("", value, ""))


def _document(event: AnyEvent, data: DocumentBody) -> Blocks:
    body = data["document"].get("Body")
    if isinstance(body, dict):  # the frame has shown the envelope's parts already
        body = {key: value for key, value in body.items() if key not in ENVELOPE_PARTS_OF_BODY}
    yield section("対象", _headline_items(event))
    yield section("電文の内容", _outline("", body, ""))


def _outline(name: str, value: object, margin: str) -> Iterator[str]:
    """An element a line: its name, its text and its attributes, then its children set in."""
    if isinstance(value, list):
        for item in value:
            yield from _outline(name, item, margin)
        return
    node = value if isinstance(value, dict) else {"#text": value}
    text = node.get("#text")
    first, *rest = prose(None if text is None else str(text)) or [""]
    attributes = [f"{key[1:]}={item}" for key, item in node.items() if key.startswith("@")]
    children = {key: item for key, item in node.items() if not key.startswith(("@", "#"))}
    if first or attributes or (name and children):
        yield margin + joined(name, first, by=": ") + aside(*attributes)
        margin += GUTTER
    yield from (margin + line for line in rest)
    for key, item in children.items():
        yield from _outline(key, item, margin)


DOCUMENT = Renderer(Phrase("気象庁の情報", "JMA report"), _document)
UNKNOWN = Renderer[Any](DOCUMENT.name, lambda _event, data: raw(data))
"""For a type that a later release has added."""
