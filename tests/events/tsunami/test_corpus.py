import pytest

import jmabus
from jmabus.events.tsunami import FAMILIES
from tests.events import exceptions
from tests.support.checks import assert_has, place
from tests.support.corpus import corpus_event, corpus_files_of
from tests.support.mutation import assert_nothing_dropped

each_type = pytest.mark.parametrize("event_type", [family.type for family in FAMILIES])


@each_type
def test_every_telegram_is_understood(event_type):
    files = corpus_files_of(event_type)
    assert files
    for file in files:
        event = jmabus.convert(file.read_bytes())
        assert (file.name, event["type"], event["problems"]) == (file.name, event_type, [])
        assert (event["data"] is None) == (event["action"] == "cancel")
        assert not event["legacy"]  # the old-format samples are all from before 2013


@each_type
def test_nothing_is_dropped(event_type):
    assert_nothing_dropped(corpus_files_of(event_type), exceptions.TSUNAMI, every_value=True)


def test_iwate_from_huge_to_over_ten_metres():
    first = corpus_event("official/32-39_11_02_*VTSE41.xml")["data"]
    later = corpus_event("official/32-39_11_11_*VTSE41.xml")["data"]
    assert first["earthquakes"][0]["magnitude_qualifier"] == "over_8"
    assert_has(
        place(first["forecasts"], "210"),
        level="major_warning",
        previous_level="none",
        arrival_state="arriving",
        height_m=None,
        height_qualifier="huge",
    )
    assert_has(
        place(later["forecasts"], "210"),
        arrival_state="arrived",
        height_m=10.0,
        height_qualifier="above",
        important=True,
    )


def test_failed_gauges():
    gauges = corpus_event("official/38_01_01_*VTSE51.xml")["data"]["observations"]
    assert_has(place(gauges, "10001")["max_wave"], missing=True, height_qualifier="pending")
    assert_has(
        place(gauges, "10202")["max_wave"],
        at="2025-07-02T09:10:00Z",
        height_m=3.5,
        height_qualifier="at_least",
        important=True,
        missing=True,
    )


def test_buoys_before_2013():
    data = corpus_event("superseded/32-39_05_17_*VTSE50.xml")["data"]
    hachinohe, kamaishi = (place(data["observations"], code) for code in ("20190", "21090"))
    assert_has(hachinohe, is_offshore=True, area_code=None)
    assert_has(hachinohe["first_wave"], direction="push", height_qualifier="slight")
    assert_has(kamaishi["first_wave"], at="2010-02-28T05:39:00Z", height_m=0.1)
    assert_has(
        place(data["estimates"], "20190"),
        arrival_at="2010-02-28T05:28:00Z",
        arrival_latest_at="2010-02-28T05:43:00Z",
        height_m=0.5,
    )


def test_a_second_earthquake_joins_the_series():
    first = corpus_event("official/38-39_02_01_*VTSE41.xml")
    joined = corpus_event("official/38-39_02_04_*VTSE41.xml")
    assert len(joined["event_ids"]) == len(joined["data"]["earthquakes"]) == 2
    assert joined["series"] == first["series"]
