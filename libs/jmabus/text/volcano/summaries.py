"""A volcano's news in one line."""

from jmabus.events.volcano.ashfall import AshfallBody
from jmabus.events.volcano.body import Volcano, VolcanoBody
from jmabus.events.volcano.kinds import Announcement
from jmabus.text.layout import grouped, joined
from jmabus.text.phrases import NOTHING, Phrase, as_written, labelled, noted, some_of, spaced
from jmabus.text.renderer import AnyEvent, Parts
from jmabus.text.values import amount, moment, name_of, names, word
from jmabus.text.volcano.sections import DRIFTS, STATES, plume_height

STATUS = Phrase("火山の状況に関する解説情報", "Volcanic activity report")
ASHFALL = Phrase("降灰予報", "Ashfall forecast")
ERUPTION = Phrase("噴火速報", "Eruption notice")
MARINE = Phrase("火山現象に関する海上警報", "Volcanic warning for shipping")

_WARNINGS = {
    "residential_warning": Phrase("噴火警報（居住地域）", "Volcanic Warning for residential areas"),
    "crater_warning": Phrase("噴火警報（火口周辺）", "Near-crater Warning"),
    "sea_warning": Phrase("噴火警報（周辺海域）", "Volcanic Warning for nearby waters"),
    "unknown": Phrase("種別不明の噴火警報等", "Volcanic alert of unknown kind"),
}
_ASH_WARNINGS = {
    "major_warning": Phrase(
        "火山灰警報（一段強い呼びかけ）", "Volcanic Ash Warning, gravest class"
    ),
    "warning": Phrase("火山灰警報", "Volcanic Ash Warning"),
    "unknown": Phrase("種別不明の火山灰警報等", "Volcanic ash alert of unknown kind"),
    "advisory": Phrase("火山灰注意報", "Volcanic Ash Advisory"),
}
_ADVICE = {
    "be_aware": "potential for increased activity",
    "avoid_crater": "keep away from the crater",
    "keep_off_mountain": "keep off the volcano",
    "avoid_sea_area": "keep away from nearby waters",
    "utmost_caution": "utmost caution",
    "evacuate_vulnerable": "the elderly and vulnerable evacuate",
    "evacuate": "evacuate",
}
_PHENOMENA = {
    "explosion": "explosive eruption",
    "eruption": "eruption",
    "eruption_started": "eruption began",
    "eruption_continuing": "eruption continues",
    "eruption_stopped": "continuous eruption stopped",
    "repeated_eruptions": "repeated eruptions",
}
_FALLS = {
    "heavy_ashfall": Phrase("多量の降灰", "heavy ash"),
    "small_rocks": Phrase("小さな噴石", "small rocks"),
    "unknown": Phrase("種別不明の降下物", "fall of unknown kind"),
    "moderate_ashfall": Phrase("やや多量の降灰", "moderate ash"),
    "light_ashfall": Phrase("少量の降灰", "light ash"),
    "ashfall": Phrase("降灰", "ash"),
}


def warning(_event: AnyEvent, data: VolcanoBody) -> Parts:
    for volcano in data["volcanoes"]:
        name = word(_WARNINGS, volcano["level"]) or Phrase("噴火予報", "Volcanic forecast")
        if volcano["level"] == "forecast" and volcano["previous_level"] in _WARNINGS:
            name = Phrase("噴火警報を解除", "Volcanic warning lifted")
        yield labelled(name, as_written(name_of(volcano)), _standing(volcano))
    warned = (a for a in data["areas"] if a["role"] == "target" and a["level"] in _WARNINGS)
    gravest_first = sorted(warned, key=lambda area: area["level"] != "residential_warning")
    yield some_of(names(gravest_first))


def status(event: AnyEvent, data: VolcanoBody) -> Parts:
    name = noted(
        STATUS, Phrase("臨時", "unscheduled") if "臨時" in (event["title"] or "") else None
    )
    if len(data["volcanoes"]) == 1:
        (volcano,) = data["volcanoes"]
        yield labelled(name, as_written(name_of(volcano)), _standing(volcano))
    elif data["volcanoes"]:
        warned = [volcano for volcano in data["volcanoes"] if volcano["level"] in _WARNINGS]
        count = len(data["volcanoes"])
        yield labelled(name, Phrase(f"{count}火山", f"{count} volcanoes"))
        if warned:
            yield labelled(Phrase("警報発表中", "under a warning"), some_of(names(warned)))


def eruption(_event: AnyEvent, data: VolcanoBody) -> Parts:
    for volcano in data["volcanoes"]:
        yield labelled(ERUPTION, as_written(name_of(volcano)), _phenomenon(volcano))
        yield _when(volcano)


def observation(_event: AnyEvent, data: VolcanoBody) -> Parts:
    for volcano in data["volcanoes"]:
        yield labelled(as_written(name_of(volcano)), _phenomenon(volcano))
        yield _when(volcano)
    if plume := data["observation"] and data["observation"]["colored_plume"]:
        if plume["height_m"] is not None:
            at_least = "at least " * (plume["height_qualifier"] == "at_least")
            above = "the sea" if plume["height_reference"] == "sea_surface" else "the crater"
            english = f"plume {at_least}{amount(plume['height_m'])} m above {above}"
            yield Phrase(f"噴煙 {plume_height(plume)}", english)
        drift = plume["direction"]
        if drift and drift.startswith(("north", "east", "south", "west")):
            yield Phrase(f"{DRIFTS[drift]}へ流れる", f"drifting {drift}")


def ashfall(_event: AnyEvent, data: AshfallBody) -> Parts:
    volcanoes = some_of(names(data["volcanoes"]))
    if data["product"] == "scheduled":
        note = Phrase("定時、噴火した場合の想定", "routine, in case of an eruption")
        yield labelled(noted(ASHFALL, note), volcanoes)
        return
    yield labelled(ASHFALL, volcanoes)
    falls = grouped(data["areas"], lambda area: area["phenomenon"])
    for phenomenon, fall in _FALLS.items():
        if areas := word(falls, phenomenon):
            yield labelled(fall, some_of(names(areas), limit=2))


def ash_warning(_event: AnyEvent, data: VolcanoBody) -> Parts:
    areas = [area for area in data["areas"] if area["tier"] == "municipality"] or data["areas"]
    levels = grouped(areas, lambda area: area["level"])
    for level, name in _ASH_WARNINGS.items():
        if group := word(levels, level):
            yield labelled(name, some_of(names(group)))
    if lifted := [area for area in areas if area["state"] == "lifted"]:
        yield labelled(
            Phrase("火山灰警報等を解除", "Volcanic ash alert lifted"), some_of(names(lifted))
        )
    if areas:
        yield some_of(names(data["volcanoes"]))


def marine(_event: AnyEvent, data: VolcanoBody) -> Parts:
    volcanoes = some_of(names(data["volcanoes"]))
    if warned := [area for area in data["areas"] if area["level"] in _WARNINGS]:
        yield labelled(MARINE, volcanoes)
        yield some_of(names(warned))
    elif lifted := [area for area in data["areas"] if area["state"] == "lifted"]:
        yield labelled(Phrase(f"{MARINE.ja}を解除", f"{MARINE.en} lifted"), volcanoes)
        yield some_of(names(lifted))


def _kind_name(item: Announcement) -> str:
    return (item["kind"]["name"] if item["kind"] else None) or ""


def _standing(volcano: Volcano) -> Phrase:
    """The alert level, what it asks of people, and how it changed."""
    level, state = volcano["alert_level"], volcano["state"]
    advice = word(_ADVICE, volcano["advice"]) or _kind_name(volcano)
    english = advice if level is None else f"alert level {level} ({advice})"
    change = Phrase(STATES[state], state) if state else NOTHING
    return Phrase(joined(_kind_name(volcano), change.ja), joined(english, change.en, by=", "))


def _phenomenon(volcano: Volcano) -> Phrase:
    name = _kind_name(volcano)
    phrase = Phrase(name, word(_PHENOMENA, volcano["phenomenon"]) or name)
    return spaced(phrase, Phrase("", "(unconfirmed)") if volcano["is_probable"] else None)


def _when(volcano: Volcano) -> Phrase | None:
    if volcano["occurred_precision"] not in (None, "minute", "second"):
        return None
    if volcano["occurred_is_approximate"]:
        return moment(volcano["occurred_at"], "{}頃", "about {}")
    return moment(volcano["occurred_at"])
