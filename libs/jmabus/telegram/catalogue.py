"""JMA's telegram types, by Control/Title: the XML itself does not carry the type code.

`catalogue.tsv` has one row per title. `legacy_from` is when JMA began to send the same news in a
newer type as well.
"""

import csv
import unicodedata
from pathlib import Path
from typing import Literal, NamedTuple, cast

Lane = Literal["eew", "urgent", "routine"]


class TelegramType(NamedTuple):
    title: str
    code: str | None = None
    type: str = "other.document"
    lane: Lane = "routine"
    legacy_from: str | None = None

    @property
    def category(self) -> str:
        return self.type.partition(".")[0]

    @property
    def is_known(self) -> bool:
        return self.title in CATALOGUE

    def is_legacy_at(self, sent_at: str | None) -> bool:
        return self.legacy_from is not None and sent_at is not None and sent_at >= self.legacy_from


def look_up(title: str | None) -> TelegramType:
    """The type of a title. One that we have never seen is a routine document."""
    title = title or ""
    return CATALOGUE.get(title) or _BY_FOLDED_TITLE.get(_fold(title)) or TelegramType(title)


def _fold(title: str) -> str:
    """A stray space, or a letter of the other width, must not make a warning a routine document."""
    return "".join(unicodedata.normalize("NFKC", title).split())


def _load() -> dict[str, TelegramType]:
    with Path(__file__).with_name("catalogue.tsv").open(encoding="utf-8", newline="") as file:
        return {
            row["title"]: TelegramType(
                title=row["title"],
                code=row["code"] or None,
                type=row["type"],
                lane=cast(Lane, row["lane"]),
                legacy_from=row["legacy_from"] or None,
            )
            for row in csv.DictReader(file, delimiter="\t")
        }


CATALOGUE = _load()
_BY_FOLDED_TITLE = {_fold(title): telegram_type for title, telegram_type in CATALOGUE.items()}
