"""JMA's own episodes, against what their XML says when read without jmabus."""

import random
from functools import cache

import pytest
from lxml import etree

import jmabus
from jmabus.state import state_at
from tests.support.corpus import corpus, corpus_files
from tests.support.episodes import Story

TSUNAMI_NAMES = {
    "大津波警報": "major_warning",
    "津波警報": "warning",
    "津波注意報": "advisory",
    "津波予報（若干の海面変動）": "forecast",
}


@cache
def event_of(path):
    return jmabus.convert(path.read_bytes())


def in_time_order(pattern):
    """Each file's event and XML."""
    files = sorted(corpus_files(pattern), key=lambda path: event_of(path)["sent_at"])
    return [(event_of(path), etree.parse(path).getroot()) for path in files]


def of_kind(state, kind):
    return {key.partition("/")[2]: value for key, value in state.items() if key.startswith(kind)}


@pytest.mark.parametrize(
    "pattern",
    ["official/32-39_11_*", "official/38-39_02_*", "real/2022-09-18-taiwan-tsunami/*.xml"],
)
def test_a_tsunami_after_each_telegram(pattern):
    story, levels, heights, most = Story(), {}, {}, 0
    for event, xml in in_time_order(pattern):
        story.tell(event)
        if xml.findtext("{*}Control/{*}Title") == "津波警報・注意報・予報a":
            names = {
                item.findtext("{*}Area/{*}Code"): item.findtext("{*}Category/{*}Kind/{*}Name")
                for item in xml.iterfind(".//{*}Forecast/{*}Item")
            }
            levels = {
                code: TSUNAMI_NAMES[name.removesuffix("：発表")]
                for code, name in names.items()
                if not name.endswith("解除")
            }
        for station in xml.iterfind(".//{*}Observation/{*}Item/{*}Station"):
            height = station.findtext("{*}MaxHeight/{*}TsunamiHeight")
            region = station.getparent().findtext("{*}Area/{*}Code")
            heights[region, station.findtext("{*}Code")] = height and float(height)
        regions = of_kind(story.state, "tsunami")
        assert {code: value["level"] for code, value in regions.items()} == levels
        assert {
            (code, gauge["code"]): gauge["max_wave"] and gauge["max_wave"]["height_m"]
            for code, value in regions.items()
            for gauge in value["observations"]
        } == {key: height for key, height in heights.items() if key[0] in levels}
        most = max(most, len(levels))
    assert most >= 5


def test_the_last_forecast_of_2011_ends_with_no_telegram():
    events = [event for event, _ in in_time_order("official/32-39_11_*")]
    assert len(state_at(events, "2011-03-14T08:59:59Z")) == 66
    assert state_at(events, "2011-03-14T09:00:00Z") == {}


@pytest.mark.parametrize(
    "pattern",
    ["real/2026-08-fukui-toyama-heavy-rain/*VPWW55*", "real/misc-weather/*気象特別警報*"],
)
def test_weather_warnings_after_each_telegram(pattern):
    story, towns = Story(), {}
    for event, xml in in_time_order(pattern):
        story.tell(event)
        for item in xml.iterfind(".//{*}Warning[@type='気象警報・注意報（市町村等）']/{*}Item"):
            towns[item.findtext("{*}Area/{*}Code")] = {
                kind.findtext("{*}Code")
                for kind in item.iterfind("{*}Kind")
                if kind.findtext("{*}Status") not in ("解除", "発表警報・注意報はなし")
            }
        assert {
            code: {warning["code"] for warning in value["warnings"]}
            for code, value in of_kind(story.state, "weather").items()
        } == {code: kinds for code, kinds in towns.items() if kinds}
    assert story.changes


@pytest.mark.parametrize("folder", ["2021-02-quakes", "2026-08-19-quake", "2025-12-08-aomori"])
def test_earthquakes_after_each_bulletin(folder):
    story, checked = Story(), 0
    for event, xml in in_time_order(f"real/{folder}/*.xml"):
        story.tell(event)
        value = story.state.get(f"earthquake/{xml.findtext('{*}Head/{*}EventID')}")
        if intensity := xml.findtext(".//{*}Observation/{*}MaxInt"):
            cities = [code.text for code in xml.iterfind(".//{*}City/{*}Code")]
            assert value["max_intensity"] == intensity
            assert [city["code"] for city in value["cities"]] == cities or not cities
            checked += 1
        if value and (magnitude := xml.findtext(".//{*}Earthquake/{*}Magnitude")):
            assert value["earthquake"]["magnitude"] == float(magnitude)
    assert checked


def test_a_marine_warning_leaves_the_alert_level_alone():
    story, levels = Story(), {}
    for event, xml in in_time_order("superseded/43-46_02_*"):
        story.tell(event)
        if xml.findtext("{*}Control/{*}Title") == "噴火警報・予報":
            item = xml.find(".//{*}VolcanoInfo/{*}Item")
            levels[item.findtext(".//{*}Area/{*}Code")] = int(item.findtext("{*}Kind/{*}Code")) - 10
        found = {code: each["alert_level"] for code, each in of_kind(story.state, "volc").items()}
        assert found == {code: level for code, level in levels.items() if level > 1}
    assert levels == {"506": 2, "550": 1}


def test_every_episode_ends_the_same_shuffled_and_doubled():
    episodes = {}
    for path in corpus_files():
        is_real = path.parent.parent == corpus() / "real"
        name = path.parent.name if is_real else "_".join(path.name.split("_")[:2])
        episodes.setdefault(name, []).append(event_of(path))
    shuffler, with_state = random.Random(1), 0
    for name, events in episodes.items():
        expected = state_at(sorted(events, key=lambda event: event["order"]))
        with_state += bool(expected)
        for _ in range(2):
            assert state_at(shuffler.sample(events * 2, 2 * len(events))) == expected, name
    assert with_state > 50
