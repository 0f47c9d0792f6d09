"""What a summary is made of. A phrase holds both languages, so that they share one logic."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

from jmabus.text.layout import joined

Language = Literal["ja", "en"]
LANGUAGES: tuple[Language, ...] = get_args(Language)

PLACES_NAMED = 3


class Phrase(NamedTuple):
    ja: str
    en: str

    def said_in(self, language: Language) -> str:
        return self.ja if language == "ja" else self.en


NOTHING = Phrase("", "")


def as_written(text: str | None) -> Phrase:
    """A name, which stays Japanese."""
    return Phrase(text or "", text or "")


def spaced(*phrases: Phrase | None) -> Phrase:
    return _join(phrases, " ", " ")


def listed(phrases: Iterable[Phrase | None]) -> Phrase:
    return _join(dict.fromkeys(phrases), "・", ", ")


def labelled(label: Phrase, *details: Phrase | None) -> Phrase:
    return _join((label, _join(details, " ", ", ")), " ", ": ")


def noted(phrase: Phrase, *notes: Phrase | None) -> Phrase:
    """A phrase with remarks in parentheses."""
    note = _join(notes, "、", ", ")
    return Phrase(
        phrase.ja + (note.ja and f"（{note.ja}）"), phrase.en + (note.en and f" ({note.en})")
    )


def some_of(names: Iterable[str | None], limit: int = PLACES_NAMED) -> Phrase:
    """The first few places, and how many more there are."""
    distinct = list(dict.fromkeys(filter(None, names)))
    shown, more = distinct[:limit], len(distinct) - limit
    ja, en = "、".join(shown), ", ".join(shown)
    if more <= 0:
        return Phrase(ja, en)
    return Phrase(f"{ja}など{len(distinct)}か所", f"{en} and {more} more")


def _join(phrases: Iterable[Phrase | None], ja: str, en: str) -> Phrase:
    present = [phrase for phrase in phrases if phrase]
    return Phrase(
        joined(*(phrase.ja for phrase in present), by=ja),
        joined(*(phrase.en for phrase in present), by=en),
    )
