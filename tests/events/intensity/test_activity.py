import pytest

import jmabus
from tests.support.corpus import corpus_event, corpus_files
from tests.support.edits import edited, pick

NANKAI = ("地震の活動状況等をお知らせします。", "南海トラフ地震に関連する情報を発表します。")


def test_a_named_earthquake():
    assert edited("intensity/activity")["data"] == {
        "statement": "能登半島沖では地震が続いています。",
        "earthquake_name": "架空沖地震",
        "earthquake_name_english": "The Example Earthquake",
    }


@pytest.mark.parametrize(
    ("edits", "legacy"),
    [((), False), ((NANKAI,), True), ((NANKAI, ("<DateTime>2030", "<DateTime>2018")), False)],
)
def test_a_nankai_bulletin_in_this_type_is_legacy_once_it_has_its_own(edits, legacy):
    assert edited("intensity/activity", *edits)["legacy"] is legacy


def test_jmas_transitional_nankai_samples_are_legacy():
    for file in corpus_files("official/7[45]_*_VXSE56.xml"):
        event = jmabus.convert(file.read_bytes())
        assert pick(event, "type", "legacy") == ("intensity.activity", True), file.name


def test_a_count_of_minus_one_is_null_and_zero_is_zero():
    counts = edited("intensity/count")["data"]["counts"]
    assert [pick(each, "span", "count", "felt_count") for each in counts] == [
        ("other", None, 12),
        ("hour", 9, 0),
        ("total", None, 12),
    ]
    assert pick(counts[1], "start_at", "end_at") == ("2030-04-01T05:00:00Z", "2030-04-01T06:00:00Z")


def test_a_real_count_of_felt_earthquakes_alone():
    first = corpus_event("real/misc-quakes/20160426090319Z_*")["data"]["counts"][0]
    assert pick(first, "start_at", "count", "felt_count") == ("2016-04-14T12:00:00Z", None, 652)
