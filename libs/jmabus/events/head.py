"""What any telegram says for people: the headline's items and the comments."""

from typing import Literal

from typing_extensions import TypedDict

from jmabus.events.places import Place, read_place
from jmabus.events.reading import Node, child, children, discard, text, texts

CommentKind = Literal["warning", "forecast", "observation", "variable", "free", "notice", "link"]

ENVELOPE_PARTS_OF_BODY = ("Text", "Notice", "Comment", "Comments")
"""The children of Body that become the event's `text` and `comments`, whatever its type."""

_FIXED_COMMENTS: dict[str, CommentKind] = {
    "WarningComment": "warning",
    "ForecastComment": "forecast",
    "ObservationComment": "observation",
    "VarComment": "variable",
}


class HeadlineKind(TypedDict):
    """What a headline item announces."""

    code: str | None
    """JMA's code, in the code table of this type of telegram."""
    name: str | None
    """The name in Japanese, as written."""
    condition: str | None
    """JMA's remark on it, as written."""


class HeadlineItem(TypedDict):
    """One line of JMA's own summary: these kinds, in these areas."""

    type: str | None
    """Which list of the headline it belongs to, as written."""
    kinds: list[HeadlineKind]
    """What is announced."""
    previous_kinds: list[HeadlineKind]
    """What was announced before."""
    code_table: str | None
    """The table that the areas' codes come from, as written."""
    areas: list[Place]
    """Where it applies."""


class Comment(TypedDict):
    """A remark that accompanies the body."""

    kind: CommentKind
    """`warning`, `forecast`, `observation` and `variable` are fixed phrases with codes; `free` is
    prose; `notice` is about the service itself; `link` is an address with more detail."""
    label: str | None
    """The heading that JMA gives it, as written."""
    text: str | None
    """The remark, as written."""
    codes: list[str]
    """JMA's codes for the fixed phrases in it."""


def read_headline_items(headline: Node) -> list[HeadlineItem]:
    items: list[HeadlineItem] = []
    for information in children(headline, "Information"):
        information_type = text(information, "@type")
        for item in children(information, "Item"):
            areas = child(item, "Areas")
            items.append(
                {
                    "type": information_type,
                    "kinds": [_kind(kind) for kind in children(item, "Kind")],
                    "previous_kinds": [_kind(kind) for kind in children(item, "LastKind")],
                    "code_table": text(areas, "@codeType"),
                    "areas": [read_place(area) for area in children(areas, "Area")],
                }
            )
    return items


def read_comments(body: Node) -> list[Comment]:
    comments = [_comment("notice", notice) for notice in texts(body, "Notice")]
    for block in children(body, "Comments"):  # earthquakes and tsunamis
        for key, kind in _FIXED_COMMENTS.items():
            for fixed in children(block, key):
                discard(fixed, "@codeType")
                comments.append(_comment(kind, text(fixed, "Text"), codes=text(fixed, "Code")))
        comments += [_comment("free", prose) for prose in texts(block, "FreeFormComment")]
        comments += [_comment("link", address) for address in texts(block, "URI")]
    for block in children(body, "Comment"):  # weather
        for prose in children(block, "Text"):
            comments.append(_comment("free", text(prose), label=text(prose, "@type")))
        if codes := text(block, "Code"):
            comments.append(_comment("variable", None, codes=codes))
    return comments


def _kind(node: Node) -> HeadlineKind:
    return {
        "code": text(node, "Code"),
        "name": text(node, "Name"),
        "condition": text(node, "Condition"),
    }


def _comment(
    kind: CommentKind, words: str | None, *, label: str | None = None, codes: str | None = None
) -> Comment:
    return {"kind": kind, "label": label, "text": words, "codes": codes.split() if codes else []}
