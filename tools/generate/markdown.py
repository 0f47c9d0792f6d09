"""Pieces of a generated page."""

from collections.abc import Iterable, Sequence

NOTICE = "Generated from the source by `python -m tools.generate`. Do not edit."


def page(title: str, blocks: Iterable[str]) -> str:
    return "\n\n".join([f"<!-- {NOTICE} -->", f"# {title}", *filter(None, blocks)]) + "\n"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines
    )
