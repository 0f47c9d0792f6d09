"""A tsunami in one line. What is in force comes first, so that a small wave reassures nobody."""

from jmabus.events.tsunami.body import TsunamiBody
from jmabus.events.tsunami.forecasts import TsunamiEstimate, TsunamiForecast
from jmabus.events.tsunami.observations import ObservedWave, TsunamiObservation
from jmabus.text.earthquake import earthquake_phrase
from jmabus.text.phrases import Phrase, as_written, labelled, listed, noted, some_of, spaced
from jmabus.text.renderer import AnyEvent, Parts
from jmabus.text.tsunami.words import (
    ALERTS,
    LEVELS,
    by_level,
    height,
    is_about_tides,
    is_lifted,
    lifted_level,
    size,
)
from jmabus.text.values import moment, name_of, names


def warning(_event: AnyEvent, data: TsunamiBody) -> Parts:
    levels = by_level(data["forecasts"])
    alerts = {level: regions for level, regions in levels.items() if level in ALERTS}
    for index, (level, regions) in enumerate(alerts.items()):
        highest_first = sorted(regions, key=size, reverse=True)
        if index:
            yield labelled(LEVELS[level], some_of(names(highest_first), limit=1))
            continue
        yield labelled(noted(LEVELS[level], _lowered(regions)), some_of(names(highest_first)))
        yield _highest(Phrase("予想される高さ", "expected waves"), highest_first[0])
        yield _first_arrival(regions)
    if lifted := [region for region in data["forecasts"] if is_lifted(region)]:
        what = listed(map(lifted_level, lifted))
        if alerts:
            yield labelled(Phrase("一部で解除", "lifted for"), some_of(names(lifted), limit=1))
        else:
            yield Phrase(f"{what.ja}をすべて解除", f"{what.en} lifted everywhere")
    if not alerts and "forecast" in levels:
        yield labelled(LEVELS["forecast"], some_of(names(levels["forecast"]), limit=2))
    if levels and not lifted and data["earthquakes"]:
        yield earthquake_phrase(data["earthquakes"][0])


def information(event: AnyEvent, data: TsunamiBody) -> Parts:
    gravest = next((level for level in by_level(data["forecasts"]) if level in ALERTS), None)
    if gravest:
        yield Phrase(f"{LEVELS[gravest].ja}発表中", f"{LEVELS[gravest].en} in effect")
    if not is_about_tides(event, data):
        yield from _observed(data["observations"], warned=gravest not in (None, "advisory"))
        yield from _estimated(data["estimates"])
    elif gravest:
        regions = by_level(data["forecasts"])[gravest]
        has_tides = any(region["stations"] for region in data["forecasts"])
        tides = Phrase("満潮時刻と津波の到達予想", "high tides and arrival times")
        heights = Phrase("津波の到達予想と高さ", "arrival times and heights")
        yield labelled(tides if has_tides else heights, some_of(names(regions)))
        yield _first_arrival(regions)


def offshore(_event: AnyEvent, data: TsunamiBody) -> Parts:
    yield from _estimated(data["estimates"])
    yield from _observed(data["observations"])


def _lowered(regions: list[TsunamiForecast]) -> Phrase | None:
    """Says so if every region at this level has come down to it."""
    graver = ALERTS[: ALERTS.index(regions[0]["level"])]
    former = {region["previous_level"] for region in regions}
    if "unknown" not in former | {regions[0]["level"]} and former <= set(graver):
        return Phrase("引き下げ", "downgraded")
    return None


def _highest(label: Phrase, wave: TsunamiForecast | TsunamiEstimate) -> Phrase | None:
    if not size(wave)[0]:
        return None
    figure = height(wave)
    if wave["height_m"] is not None:
        plain = wave["height_qualifier"] is None
        figure = Phrase(f"最大{figure.ja}", f"up to {figure.en}" if plain else figure.en)
    return spaced(label, figure)


def _first_arrival(regions: list[TsunamiForecast]) -> Phrase | None:
    states = {region["arrival_state"] for region in regions}
    if "arrived" in states:
        return Phrase("早い所で既に到達", "already arrived in places")
    if states & {"arriving", "possibly_arrived"}:
        return Phrase("早い所で到達中と推測", "thought to be arriving in places")
    if "imminent" in states:
        return Phrase("早い所でただちに来襲", "imminent in places")
    times = [region["arrival_at"] for region in regions if region["arrival_at"]]
    return moment(min(times, default=None), "早い所で{}到達", "first arrival {}")


def _estimated(estimates: list[TsunamiEstimate]) -> Parts:
    highest = max(estimates, key=size, default=None)
    label = Phrase("沿岸の津波の推定", "Tsunami estimated on the coast:")
    if highest and (figure := _highest(label, highest)):
        yield noted(figure, as_written(name_of(highest)))


def _observed(gauges: list[TsunamiObservation], *, warned: bool = False) -> Parts:
    waves = [(gauge, gauge["max_wave"]) for gauge in gauges if gauge["max_wave"]]
    measured = [(gauge, wave) for gauge, wave in waves if wave["height_m"] is not None]
    failed = [gauge for gauge in gauges if any(wave["missing"] for wave in _waves_of(gauge))]
    seen = [gauge for gauge in gauges if _has_seen_a_wave(gauge)]
    if any(wave["implies_warning"] for _gauge, wave in waves):
        yield Phrase("沖合で津波警報に相当する津波", "Waves of warning class offshore")
    if measured:
        gauge, wave = max(measured, key=lambda pair: size(pair[1]))
        figure = height(wave, measured=True)
        so_far = Phrase(
            f"これまでの最大{figure.ja} {name_of(gauge)}",
            f"highest so far {figure.en} at {name_of(gauge)}",
        )
        rising = Phrase("上昇中", "rising") if wave["rising"] else None
        yield labelled(_sighting(gauge), noted(so_far, rising))
    elif seen:
        yield labelled(_sighting(seen[0]), some_of(names(seen)))
    if seen and all(gauge["is_offshore"] for gauge in seen):
        yield Phrase("沿岸ではさらに高くなります", "it will be higher on the coast")
    elif warned or any(wave["height_qualifier"] == "pending" for _gauge, wave in waves):
        yield Phrase("今後さらに高くなるおそれ", "higher waves may follow")
    if failed:
        yield labelled(Phrase("津波観測点が欠測", "Tsunami gauge down"), some_of(names(failed), 1))


def _waves_of(gauge: TsunamiObservation) -> list[ObservedWave]:
    return [wave for wave in (gauge["first_wave"], gauge["max_wave"]) if wave]


def _has_seen_a_wave(gauge: TsunamiObservation) -> bool:
    return any(wave["at"] or not wave["missing"] for wave in _waves_of(gauge))


def _sighting(gauge: TsunamiObservation) -> Phrase:
    if gauge["is_offshore"]:
        return Phrase("沖合で津波を観測", "Tsunami observed offshore")
    return Phrase("津波を観測", "Tsunami observed")
