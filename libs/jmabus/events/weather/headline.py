"""What the headline and the notice tell of warnings that the body cannot, or fails to."""

import re
from collections.abc import Iterator

from typing_extensions import TypedDict

from jmabus.events.envelope import Envelope
from jmabus.events.weather.kinds import (
    HAZARD_WORDS,
    LEVEL_WORDS,
    LIFTED_CODE,
    Dialect,
    Hazard,
    Level,
    WarningKind,
    kind_of,
)

BY_KIND = "（警報注意報種別毎）"
"""Ends the name of the headline's last list, which is the others again, grouped the other way."""

_LEVELS_IN_HEADLINE = re.compile(r"[【〈](危険警報|特別警報)（([^）]{1,60})）[】〉]")
_LEVELS_IN_NOTICE = re.compile(r"〈レベル[４５](\w{1,8}?)(危険警報|特別警報)〉")


class Understatement(TypedDict):
    """A level in force somewhere in the region, which the telegram's format cannot code."""

    hazard: Hazard
    """The hazard."""
    level: Level
    """Its true level. `areas` shows it as a plain warning."""


def announced_kinds(envelope: Envelope, dialect: Dialect) -> dict[str | None, list[WarningKind]]:
    """What the headline says is in force, by area code."""
    return {
        area["code"]: [
            kind_of(kind["code"], kind["name"], kind["condition"], dialect)
            for kind in item["kinds"]
            if kind["code"] != LIFTED_CODE
        ]
        for item in envelope["headline_items"]
        if not (item["type"] or "").endswith(BY_KIND)
        for area in item["areas"]
        if area["code"]
    }


def understatements(envelope: Envelope) -> Iterator[Understatement]:
    """For the old formats. None has a code for level 4 or a river's level 5."""
    found = [
        pair
        for comment in envelope["comments"]
        for pair in _LEVELS_IN_NOTICE.findall(comment["text"] or "")
    ]
    codes_emergencies = envelope["telegram"]["code"] != "VPWW50"
    found += [
        (word, suffix)
        for suffix, words in _LEVELS_IN_HEADLINE.findall(envelope["headline"] or "")
        for word in words.split("、")
        if not (codes_emergencies and suffix == "特別警報" and word != "氾濫")
    ]
    for word, suffix in dict.fromkeys(found):
        yield {"hazard": HAZARD_WORDS.get(word, "other"), "level": LEVEL_WORDS[suffix]}
