"""Weather warnings in one line: the gravest first, and at each level the new before the old."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from jmabus.events.weather.areas import TieredPlace
from jmabus.events.weather.emergency_notice import EmergencyNoticeBody
from jmabus.events.weather.outlook import OutlookBody
from jmabus.events.weather.report import WarningArea, WarningsBody
from jmabus.events.weather.warning import WeatherWarning
from jmabus.text.layout import grouped
from jmabus.text.phrases import Phrase, as_written, labelled, listed, noted, some_of, spaced
from jmabus.text.renderer import AnyEvent, Parts
from jmabus.text.values import name_of, names, word
from jmabus.text.weather.words import HAZARDS, LEVELS, kind_name, title

SNAPSHOT = Phrase("全国の警報・注意報", "Weather warnings nationwide")
OUTLOOK = Phrase("警報・注意報の見通し", "Weather outlook")

_Area = TypeVar("_Area", bound=TieredPlace)
_RANKS = {level: rank for rank, level in enumerate(LEVELS)}
_IN_EFFECT = Phrase("発表中", "in effect")
_UNCHANGED_OR_LOWERED: dict[tuple[str | None, ...], Phrase] = {
    ("continued",): Phrase("継続", "continuing"),
    ("downgraded",): Phrase("発表中（引き下げ）", "in effect after a downgrade"),
}
_NONE_IN_FORCE = Phrase("発表中の警報・注意報なし", "no warning or advisory in force")


class _Entry(NamedTuple):
    place: str
    warning: WeatherWarning


def warnings(_event: AnyEvent, data: WarningsBody) -> Parts:
    entries = _entries(data["areas"])
    in_force = _by_kind([each for each in entries if each.warning["state"] != "lifted"])
    lifted = _by_kind([each for each in entries if each.warning["state"] == "lifted"])
    grave = [kind for kind, group in in_force.items() if group[0].warning["level"] != "advisory"]
    parts = [
        spaced(title(item["hazard"], item["level"]), _IN_EFFECT) for item in data["understated"]
    ]
    alike = grouped(grave, lambda kind: _standing(in_force[kind]))
    parts += [spaced(listed(kinds), standing) for standing, kinds in alike.items()]
    # The end of a warning is greater news than any advisory.
    parts += _liftings(lifted, in_force, advisories=False)
    parts += _advisories({kind: group for kind, group in in_force.items() if kind not in grave})
    parts += _liftings(lifted, in_force, advisories=True)
    if data["areas"] and not in_force:
        parts.append(_nothing_left(data))
    if parts:
        yield spaced(_region(data["areas"]), parts[0])
        yield from parts[1:]


def snapshot(_event: AnyEvent, data: WarningsBody) -> Parts:
    entries = [each for each in _entries(data["areas"]) if each.warning["state"] != "lifted"]
    counts = [
        spaced(kind, Phrase(f"{len(group)}地域", f"in {_areas(len(group))}"))
        for kind, group in _by_kind(entries).items()
    ]
    if data["areas"]:
        yield labelled(SNAPSHOT, counts[0] if counts else _NONE_IN_FORCE)
        yield from counts[1:]


def outlook(event: AnyEvent, data: OutlookBody) -> Parts:
    region = (event["title"] or "").partition("警戒・注意事項")[0]
    yield spaced(as_written(region), OUTLOOK)
    risks = [
        risk
        for area in data["areas"]
        for each in area["outlooks"]
        for risk in each["forecast"]["risks"]
    ]
    for level, name in LEVELS.items():
        hazards = listed(word(HAZARDS, risk["hazard"]) for risk in risks if risk["level"] == level)
        if hazards.ja and level != "unknown":
            yield labelled(Phrase(f"{name.ja}級の予想", f"may reach {name.en} level"), hazards)


def emergency_notice(_event: AnyEvent, data: EmergencyNoticeBody) -> Parts:
    region = _region(data["areas"])
    if data["lifted"]:
        yield spaced(region, Phrase("特別警報を解除", "Emergency Warnings ended"))
        yield Phrase("警報・注意報は続いていることがあります", "lesser warnings may remain")
    elif areas := [area for area in _finest(data["areas"]) if area["warnings"]]:
        kinds = listed(kind_name(kind) for area in areas for kind in area["warnings"])
        yield labelled(spaced(region, kinds), some_of(names(areas)))


def _region(areas: Sequence[TieredPlace]) -> Phrase:
    return some_of(names(area for area in areas if area["tier"] == "prefecture"), limit=1)


def _finest(areas: Sequence[_Area]) -> Sequence[_Area]:
    """Each tier repeats the same warnings, so one is enough."""
    tiers = grouped(areas, lambda area: area["tier"])
    return tiers.get("municipality") or tiers.get("district") or areas


def _entries(areas: list[WarningArea]) -> list[_Entry]:
    """The warnings of the finest tier, and any in force that only another tier shows."""
    entries = [_Entry(name_of(area), each) for area in _finest(areas) for each in area["warnings"]]
    shown = {entry.warning["code"] for entry in entries if entry.warning["state"] != "lifted"}
    return entries + [
        _Entry(name_of(area), each)
        for area in areas
        for each in area["warnings"]
        if each["code"] not in shown and each["state"] != "lifted"
    ]


def _by_kind(entries: list[_Entry]) -> dict[Phrase, list[_Entry]]:
    def weight(entry: _Entry) -> tuple[int, bool]:
        return _RANKS[entry.warning["level"]], entry.warning["state"] != "issued"

    return grouped(sorted(entries, key=weight), lambda entry: kind_name(entry.warning))


def _standing(entries: list[_Entry]) -> Phrase:
    """Where a warning is new, or else where it goes on."""
    states = grouped(entries, lambda entry: entry.warning["state"])
    if "issued" not in states:
        verb = _UNCHANGED_OR_LOWERED.get(tuple(states), _IN_EFFECT)
        return labelled(verb, some_of((entry.place for entry in entries), limit=2))
    issued = [entry.place for entry in states["issued"]]
    rest = len(entries) - len(issued)
    elsewhere = Phrase(f"ほか{rest}地域でも発表中", f"also in effect in {_areas(rest)}")
    news = labelled(Phrase("発表", "issued"), some_of(issued, limit=2))
    return noted(news, elsewhere if rest else None)


def _advisories(kinds: dict[Phrase, list[_Entry]]) -> list[Phrase]:
    """The first advisory with its places, and the others by name."""
    if not kinds:
        return []
    first, *others = kinds
    rest = [spaced(listed(others), _IN_EFFECT)] if others else []
    return [spaced(first, _standing(kinds[first])), *rest]


def _liftings(
    lifted: dict[Phrase, list[_Entry]], in_force: dict[Phrase, list[_Entry]], *, advisories: bool
) -> list[Phrase]:
    kinds = [
        kind
        for kind, group in lifted.items()
        if (group[0].warning["level"] == "advisory") == advisories
    ]
    everywhere = [kind for kind in kinds if kind not in in_force]
    in_part = [kind for kind in kinds if kind in in_force]
    return [
        spaced(listed(group), verb)
        for group, verb in (
            (everywhere, Phrase("解除", "lifted")),
            (in_part, Phrase("一部で解除", "lifted in some areas")),
        )
        if group
    ]


def _nothing_left(data: WarningsBody) -> Phrase:
    """A telegram for some hazards must not sound like an all-clear for the rest."""
    if "heavy_rain" in data["hazards"] and "wind" in data["hazards"]:
        return _NONE_IN_FORCE
    hazards = listed(HAZARDS[hazard] for hazard in data["hazards"][:2])
    if len(data["hazards"]) > 2:
        hazards = Phrase(f"{hazards.ja}など", f"{hazards.en} and the like")
    return Phrase(f"{hazards.ja}の警報・注意報なし", f"nothing in force for {hazards.en}")


def _areas(count: int) -> str:
    return f"{count} area{'' if count == 1 else 's'}"
