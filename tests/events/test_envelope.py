import dataclasses
import re

import pytest

import jmabus
from jmabus.events.registry import FAMILIES
from tests.support.telegrams import fixture_files, telegram

FORECAST = "府県天気概況"


def convert(*arguments, **head):
    return jmabus.convert(telegram(*arguments, **head))


@pytest.mark.parametrize(
    ("written", "status"), [("通常", "actual"), ("訓練", "drill"), ("試験", "test"), ("", "test")]
)
def test_only_a_normal_telegram_is_actual(written, status):
    assert convert(status=written)["status"] == status


def test_a_drill_never_shares_a_series_with_the_real_thing():
    assert convert(status="訓練")["series"] != convert()["series"]


@pytest.mark.parametrize(("written", "serial"), [("001", 1), ("01-02", None), ("", None)])
def test_serial(written, serial):
    event = convert(serial=written)
    assert (event["serial"], event["telegram"]["serial"]) == (serial, written or None)


def test_order_goes_by_time_then_serial_then_action():
    events = [
        convert(sent_at="2030-04-01T03:00:00Z", serial="9"),
        convert(sent_at="2030-04-01T03:00:00Z", serial="10"),
        convert(sent_at="2030-04-01T03:00:00Z", serial="10", info_type="訂正"),
        convert(sent_at="2030-04-01T03:00:00Z", serial="10", info_type="取消"),
        convert(sent_at="2030-04-01T12:00:01+09:00", serial="1"),
    ]
    assert sorted(events, key=lambda event: event["order"]) == events
    assert len({event["series"] for event in events}) == 1


def test_a_cancellation_with_only_text_has_no_body():
    event = convert(body="<Text>取り消します。</Text>", info_type="取消")
    assert (event["action"], event["text"], event["data"]) == ("cancel", "取り消します。", None)


def test_times_are_utc_and_keep_their_stated_precision():
    event = convert(
        reported_at="2030-03-31T24:00:00+09:00",
        head_extra="<TargetDTDubious>日頃</TargetDTDubious>",
    )
    assert (event["target_at"], event["target_precision"]) == ("2030-03-31T15:00:00Z", "day")


def test_a_malformed_time_costs_only_itself():
    event = convert(sent_at="yesterday", reported_at="2030-04-01T12:00:00+09:00")

    assert (event["sent_at"], event["reported_at"]) == (None, "2030-04-01T03:00:00Z")
    assert event["order"] > convert(sent_at="2030-04-01T02:59:59Z")["order"]
    assert "Control/DateTime" in [problem["path"] for problem in event["problems"]]


def test_an_unknown_title_carries_its_whole_document():
    xml = telegram("新しい情報", "<Text>本文</Text><Novel unit='m'>3</Novel>")
    event = jmabus.convert(xml)

    assert (event["type"], event["telegram"]["code"]) == ("other.document", None)
    assert event["data"]["document"] == jmabus.parse(xml)
    assert event["data"]["document"]["Body"]["Novel"] == {"@unit": "m", "#text": "3"}
    assert event["problems"] == [
        {"path": "Control/Title", "message": "unknown title: '新しい情報'"}
    ]


@pytest.mark.parametrize(
    ("written", "code"),
    [
        ("津波警報・注意報・予報ａ", "VTSE41"),
        ("津波情報\u3000a", "VTSE51"),
        ("緊急地震速報(警報)", "VXSE43"),
    ],
)
def test_width_and_spacing_do_not_make_a_title_unknown(written, code):
    event = convert(written)
    assert (event["telegram"]["code"], event["telegram"]["title"]) == (code, written)
    assert event["series"] == f"{code}/20300401115800"


def test_untyped_documents_for_different_areas_are_different_series():
    east, west = (convert(FORECAST, event_id="", head_title=name) for name in ("東部", "西部"))
    assert east["series"] != west["series"]


@pytest.mark.parametrize(
    "file", fixture_files(), ids=lambda file: f"{file.parent.name}/{file.stem}"
)
def test_an_unknown_element_is_listed_and_costs_nothing(file):
    xml = re.sub(rb"(<Body[^>]*)/>", rb"\1></Body>", file.read_bytes())
    plain = jmabus.convert(xml)
    event = jmabus.convert(
        xml.replace(b"</Body>", "<Novel><Depth>七</Depth></Novel></Body>".encode())
    )

    assert event["problems"] == [{"path": "Body/Novel/Depth", "message": "not understood: '七'"}]
    assert plain["data"] in (event["data"], None)


def test_many_surprises_are_capped_without_hiding_a_different_one():
    many = "".join(f"<Aa>{number}</Aa>" for number in range(500))
    problems = convert(body=f"{many}<Zz>1</Zz>")["problems"]

    assert len(problems) == 101
    assert "Body/Zz" in [problem["path"] for problem in problems]


def test_a_fault_in_our_reader_still_publishes_the_envelope_with_the_document(monkeypatch):
    xml = telegram(body="<Tsunami><Forecast/></Tsunami>", headline="大津波警報")
    series = jmabus.convert(xml)["series"]
    broken = dataclasses.replace(FAMILIES["tsunami.warning"], read=lambda *_: 1 / 0)
    monkeypatch.setitem(FAMILIES, "tsunami.warning", broken)

    event = jmabus.convert(xml)

    assert (event["type"], event["headline"]) == ("tsunami.warning", "大津波警報")
    assert (event["series"], event["severity"], event["data"]) == (series, "unknown", None)
    assert event["document"] == jmabus.parse(xml)
    assert "ZeroDivisionError" in event["problems"][0]["message"]
