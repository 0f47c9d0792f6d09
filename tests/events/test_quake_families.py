"""What holds for every type of early warning and earthquake bulletin."""

import pytest

import jmabus
from jmabus.events import eew, intensity
from tests.events import exceptions
from tests.support.checks import pick
from tests.support.corpus import corpus_files_of
from tests.support.edits import edited
from tests.support.mutation import assert_nothing_dropped
from tests.support.telegrams import FIXTURES

TYPES = [family.type for family in (*eew.FAMILIES, *intensity.FAMILIES)]
SAMPLED_TYPES = [each for each in TYPES if each != "eew.realtime_intensity"]

every_type = pytest.mark.parametrize("event_type", TYPES)
every_sampled_type = pytest.mark.parametrize("event_type", SAMPLED_TYPES)


def of_type(event_type, *edits):
    return edited(event_type.replace(".", "/"), *edits)


def assert_all_is_kept(files, event_type):
    excused = exceptions.QUAKES | exceptions.QUAKES_BY_TYPE.get(event_type, {})
    but_for = exceptions.QUAKES_IN_SOME_PLACES.get(event_type, {})
    assert_nothing_dropped(files, excused, every_value=True, but_for=but_for)


@every_type
def test_the_fixture_is_understood(event_type):
    event = of_type(event_type)
    assert pick(event, "type", "problems") == (event_type, [])
    assert event["data"]


@every_type
def test_a_cancellation_closes_the_series_from_any_office(event_type):
    issued = of_type(event_type)
    cancelled = of_type(
        event_type,
        (">発表<", ">取消<"),
        ("気象庁本庁", "大阪管区気象台"),
        ("(<Body.*?>).*</Body>", r"\1<Text>取り消します。</Text></Body>"),
    )
    assert pick(cancelled, "action", "data", "severity") == ("cancel", None, "none")
    assert pick(cancelled, "text", "problems") == ("取り消します。", [])
    assert cancelled["series"] == issued["series"]
    assert cancelled["order"] > issued["order"]


@every_type
def test_a_correction_follows_what_it_corrects(event_type):
    issued, corrected = of_type(event_type), of_type(event_type, (">発表<", ">訂正<"))
    assert corrected["action"] == "correct"
    assert pick(corrected, "series", "data") == pick(issued, "series", "data")
    assert corrected["order"] > issued["order"]


@every_type
def test_a_drill_has_a_series_of_its_own(event_type):
    drill = of_type(event_type, ("<Status>..", "<Status>訓練"))
    assert drill["status"] == "drill"
    assert drill["series"] != of_type(event_type)["series"]


def test_no_type_shares_a_series_with_another():
    assert len({of_type(each)["series"] for each in TYPES}) == len(TYPES)


@every_type
def test_an_unknown_element_is_reported_and_costs_nothing(event_type):
    event = of_type(event_type, ("</Body>", "<Novelty>新</Novelty></Body>"))
    assert [problem["path"] for problem in event["problems"]] == ["Body/Novelty"]
    assert event["data"] == of_type(event_type)["data"]


@every_type
def test_an_empty_body_still_makes_a_typed_event(event_type):
    event = of_type(event_type, ("(<Body.*?>).*</Body>", r"\1</Body>"))
    assert event["document"] is None
    assert event["data"].keys() == of_type(event_type)["data"].keys()


@every_sampled_type
def test_every_corpus_telegram_is_understood(event_type):
    files = corpus_files_of(event_type)
    assert files
    for file in files:
        event = jmabus.convert(file.read_bytes())
        assert event["problems"] == [], file.name
        assert (event["data"] is None) == (event["action"] == "cancel"), file.name


@every_sampled_type
def test_nothing_in_the_corpus_is_dropped(event_type):
    assert_all_is_kept(corpus_files_of(event_type), event_type)


@every_type
def test_nothing_in_the_fixture_is_dropped(event_type):
    file = FIXTURES / f"{event_type.replace('.', '/')}.xml"
    assert_all_is_kept([file], event_type)
