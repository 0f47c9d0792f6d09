import csv

import pytest

import jmabus
from jmabus.events.volcano import FAMILIES
from jmabus.events.volcano.kinds import ASHFALL, ERUPTIONS, WARNINGS
from tests.events import exceptions
from tests.support.checks import assert_has, place
from tests.support.corpus import corpus, corpus_event, corpus_files_of
from tests.support.mutation import assert_nothing_dropped

each_type = pytest.mark.parametrize("event_type", [family.type for family in FAMILIES])


@each_type
def test_every_telegram_is_understood(event_type):
    files = corpus_files_of(event_type)
    assert files
    for file in files:
        event = jmabus.convert(file.read_bytes())
        assert (file.name, event["type"], event["problems"]) == (file.name, event_type, [])
        assert event["data"] is not None or event["action"] == "cancel"


@each_type
def test_nothing_is_dropped(event_type):
    assert_nothing_dropped(corpus_files_of(event_type), exceptions.VOLCANO, every_value=True)


def test_every_code_in_jmas_table_has_one_meaning():
    with (corpus() / "codes" / "VolcanicWarning.csv").open(encoding="utf-8-sig") as file:
        codes = [row[0] for row in csv.reader(file)]
    # The kinds of 火山灰予報, 21 to 40, are newer than this table and reuse numbers that it has.
    ashfall = [code for code in ASHFALL.known if not "21" <= code <= "40"]
    assert sorted([*WARNINGS.known, *ERUPTIONS.known, *ashfall]) == codes


def test_a_marine_warning_has_no_say_in_the_alert_level():
    warning = corpus_event("superseded/43-46_02_04_*.xml")
    marine = corpus_event("superseded/43-46_02_05_*.xml")
    assert place(warning["data"]["volcanoes"], "506")["alert_level"] == 5
    assert_has(place(marine["data"]["volcanoes"], "506"), alert_level=None, level="sea_warning")
    assert marine["series"] != warning["series"]


def test_the_monthly_report_lists_every_volcano():
    volcanoes = corpus_event("official/44_01_01_*.xml")["data"]["volcanoes"]
    assert len(volcanoes) == 112
    assert_has(
        place(volcanoes, "509"),
        alert_level=5,
        latitude=pytest.approx(30 + 26.60 / 60, abs=1e-5),
        longitude=pytest.approx(130 + 13.03 / 60, abs=1e-5),
        elevation_m=657.0,
    )


def test_the_two_lists_of_municipalities_can_differ():
    areas = corpus_event("official/45_03_01_*.xml")["data"]["areas"]
    assert place(areas, "1042100")["role"] == "response"
    assert [area["role"] for area in areas if area["code"] == "1042500"] == ["target", "response"]


def test_a_cancelled_observation_keeps_its_body():
    event = corpus_event("official/43_03_01_*.xml")
    assert_has(event, action="cancel", severity="none")
    assert event["data"]["volcanoes"][0]["occurred_at"] == "2020-05-22T05:30:00Z"


def test_lifted_ash_warnings():
    event = corpus_event("official/93_01_03_*.xml")
    assert event["severity"] == "none"
    assert_has(
        place(event["data"]["areas"], "4620100"),
        level="none",
        previous_level="major_warning",
        state="lifted",
    )
