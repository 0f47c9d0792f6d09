import pytest

import jmabus
from tests.support.checks import pick
from tests.support.corpus import corpus_event, corpus_files
from tests.support.edits import edited

NANKAI = ("地震の活動状況等をお知らせします。", "南海トラフ地震に関連する情報を発表します。")


def converted(pattern):
    return [jmabus.convert(file.read_bytes()) for file in corpus_files(pattern)]


def test_a_named_earthquake():
    assert edited("intensity/activity")["data"] == {
        "statement": "能登半島沖では地震が続いています。",
        "earthquake_name": "架空沖地震",
        "earthquake_name_english": "The Example Earthquake",
        "nankai_stage": None,
    }


@pytest.mark.parametrize(
    ("edits", "legacy"),
    [
        ((), False),
        ((NANKAI,), True),
        # The advisories had begun by then, but this type was still their only one.
        ((NANKAI, ("<DateTime>2030-04", "<DateTime>2019-10")), False),
    ],
)
def test_a_nankai_bulletin_in_this_type_is_legacy_once_it_has_its_own(edits, legacy):
    assert edited("intensity/activity", *edits)["legacy"] is legacy


@pytest.mark.parametrize(
    ("edits", "title", "stage", "severity"),
    [
        ((NANKAI,), "南海トラフ地震臨時情報（巨大地震警戒）", "megaquake_warning", "extreme"),
        ((NANKAI,), "南海トラフ地震臨時情報（調査終了）", "ended", "none"),
        ((NANKAI,), "南海トラフ地震関連解説情報（第２号）", "commentary", "minor"),
        ((), "原因は調査中", None, "minor"),
    ],
)
def test_a_nankai_bulletin_in_this_type_is_graded_by_its_first_line(edits, title, stage, severity):
    statement = ("能登半島沖では", f"　　{title}\n「巨大地震注意」とは…")
    event = edited("intensity/activity", statement, *edits)
    assert (event["data"]["nankai_stage"], event["severity"]) == (stage, severity)


def test_jmas_transitional_nankai_samples_are_legacy_and_agree_with_their_originals():
    originals = {
        event["reported_at"]: event
        for event in converted("official/7[45]_*_VYSE5?.xml")
        if event["data"]
    }
    for copy in converted("official/7[45]_*_VXSE56.xml"):
        assert pick(copy, "type", "legacy") == ("intensity.activity", True)
        if copy["action"] != "cancel":
            original = originals[copy["reported_at"]]
            assert copy["data"]["nankai_stage"] == original["data"]["stage"]
            assert copy["severity"] == original["severity"]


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
