import csv
from functools import cache

import pytest

import jmabus
from jmabus.events.weather.kinds import KINDS
from tests.events import exceptions
from tests.support.checks import rows
from tests.support.corpus import corpus, corpus_event, corpus_files, corpus_files_of
from tests.support.mutation import assert_nothing_dropped
from tests.support.telegrams import FIXTURES

MALFORMED = "81_01_02_241226_VPWP50.xml"  # defines timeId 1 twice, and 3 not at all


@cache
def events(event_type):
    return {path: jmabus.convert(path.read_bytes()) for path in corpus_files_of(event_type)}


def in_force(event):
    return [
        (area, warning)
        for area in event["data"]["areas"]
        for warning in area["warnings"]
        if warning["state"] != "lifted"
    ]


@pytest.mark.parametrize("name", ["warning", "outlook", "emergency_notice"])
def test_every_telegram_is_understood(name):
    found = events(f"weather.{name}")
    assert {event["type"] for event in found.values()} == {f"weather.{name}"}
    with_problems = [path.name for path, event in found.items() if event["problems"]]
    assert with_problems == ([MALFORMED] if name == "outlook" else [])


def test_every_fixture_is_understood():
    for path in FIXTURES.glob("weather/*.xml"):
        assert jmabus.convert(path.read_bytes())["problems"] == [], path.name


@pytest.mark.parametrize(
    ("name", "excused"),
    [
        ("warning", exceptions.WARNING),
        ("outlook", exceptions.OUTLOOK),
        ("emergency_notice", {}),
    ],
)
def test_nothing_is_dropped(name, excused):
    ours = FIXTURES.glob(f"weather/{name}*.xml")
    assert_nothing_dropped([*corpus_files_of(f"weather.{name}"), *ours], excused)


def test_nothing_is_dropped_from_a_snapshot():
    assert_nothing_dropped([FIXTURES / "weather" / "snapshot.xml"], exceptions.SNAPSHOT)


def test_what_is_in_force_is_what_the_headline_announces():
    for path, event in events("weather.warning").items():
        announced = {
            (area["code"], kind["code"], kind["condition"])
            for item in event["headline_items"]
            if not item["type"].endswith(("（警報注意報種別毎）", "（高潮予報区間）"))
            for area in item["areas"]
            for kind in item["kinds"]
            if kind["code"] != "00"
        }
        found = [(area, warning) for area, warning in in_force(event) if area["tier"] != "coast"]
        assert {(a["code"], w["code"], w["condition"]) for a, w in found} == announced, path.name
        assert {w["hazard"] for _, w in found} <= set(event["data"]["hazards"]), path.name


def test_levels_agree_with_the_names_in_jmas_code_table():
    words = {"特別警報": "emergency", "危険警報": "danger", "警報": "warning", "注意報": "advisory"}
    with (corpus() / "codes" / "WeatherWarning.csv").open(encoding="utf-8") as file:
        names = {row[0].zfill(2): row[1] for row in csv.reader(file) if row[1] not in ("", "解除")}
    assert {code: level for code, (_, level) in KINDS.items()} == {
        code: next(level for word, level in words.items() if name.endswith(word))
        for code, name in names.items()
    }


def test_alert_levels_agree_with_the_names_in_new_telegrams():
    pairs = {
        (warning["name"], warning["alert_level"])
        for event in events("weather.warning").values()
        if event["telegram"]["code"] >= "VPWW55"
        for _, warning in in_force(event)
    }
    assert len(pairs) > 20
    for name, alert_level in pairs:
        assert alert_level == (int(name[3]) if name.startswith("レベル") else None), name


def test_the_fukui_rain_rises_to_level_5_falls_to_4_and_ends():
    episode = [corpus_event(f"real/*/*fukui_{step}.xml") for step in ("L5", "downgrade", "release")]
    prefecture = [event["data"]["areas"][0]["warnings"][0] for event in episode]
    assert rows(prefecture[:2], "alert_level") == [(5,), (4,)]
    assert rows(prefecture[1:], "state") == [("downgraded",), ("lifted",)]
    assert [event["severity"] for event in episode] == ["extreme", "severe", "none"]
    assert len({event["series"] for event in episode}) == 1


def test_vpww50_is_as_severe_as_the_vpww53_sent_beside_it():
    for newer in corpus_files("official/15_0[89]_*_VPWW53.xml"):
        older = newer.with_name(newer.name.replace("VPWW53", "VPWW50"))
        found = events("weather.warning")
        assert found[older]["severity"] == found[newer]["severity"], older.name


def test_worded_upgrades_in_vpww53_match_the_coded_ones_in_vpww54():
    def upgrades(code):
        return {
            (area["code"], upgrade["code"], upgrade["start_at"], upgrade["end_at"])
            for area, warning in in_force(corpus_event(f"official/15_12_03_*_{code}.xml"))
            for upgrade in warning["next_kinds"]
        }

    assert set() < upgrades("VPWW53") <= upgrades("VPWW54")
