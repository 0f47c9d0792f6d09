import pytest

from tests.events.weather.helpers import VPWW53, area, kind, warned, warnings, weather
from tests.support.checks import messages, rows

SPAN = ("start_at", "end_at")


def forecast(event, hazard):
    return warnings(event)[hazard]["forecast"]


def peak_event(date, term, sent_at):
    peak = f"<PeakTime><Date>{date}</Date><Term>{term}</Term></PeakTime>"
    rest = f"<Property><Type>風</Type>{peak}</Property>"
    return warned(kind("15", rest=rest), VPWW53, sent_at=sent_at)


@pytest.mark.parametrize(
    ("hazard", "start_at", "end_at", "continues", "description"),
    [
        (
            "heavy_rain",
            "2015-12-31T12:00:00Z",
            "2015-12-31T21:00:00Z",
            True,
            "３１日夜遅くから１日明け方にかけて　以後も続く",
        ),
        ("wind", None, "2016-01-02T15:00:00Z", False, "２日まで"),
        (
            "storm_surge",
            "2015-12-31T12:00:00Z",
            "2015-12-31T15:00:00Z",
            False,
            "３１日２１時頃から３１日２４時頃まで",
        ),
        ("frost", "2015-12-31T21:00:00Z", "2016-01-01T00:00:00Z", False, "１日朝"),
    ],
)
def test_worded_periods_cross_the_end_of_the_year(hazard, start_at, end_at, continues, description):
    periods = forecast(weather("warning_vpww53"), hazard)["periods"]
    assert rows(periods, *SPAN, "continues", "description") == [
        (start_at, end_at, continues, description)
    ]


@pytest.mark.parametrize(
    ("sent_at", "date", "term", "start_at"),
    [
        ("2015-02-28T03:00:00Z", "１日", "夕方", "2015-03-01T06:00:00Z"),
        ("2016-02-28T03:00:00Z", "１日", "夕方", "2016-03-01T06:00:00Z"),
        ("2015-04-30T15:10:00Z", "３０日", "夜遅く", "2015-04-30T12:00:00Z"),
        ("2015-04-30T15:10:00Z", "１日", "夜のはじめ頃", "2015-05-01T09:00:00Z"),
    ],
)
def test_a_day_of_the_month_is_the_one_near_the_report(sent_at, date, term, start_at):
    assert forecast(peak_event(date, term, sent_at), "wind")["peaks"][0]["start_at"] == start_at


@pytest.mark.parametrize(
    ("date", "term"), [("３１日", "朝"), ("１日", "深夜"), ("１日", "２５時頃")]
)
def test_an_impossible_worded_time_is_null_and_keeps_its_words(date, term):
    event = peak_event(date, term, "2015-04-30T03:00:00Z")
    assert rows(forecast(event, "wind")["peaks"], *SPAN, "description") == [
        (None, None, date + term)
    ]
    assert messages(event) == [f"not a time near the report's: '{date}{term}'"]


def test_high_tide_has_no_time():
    peaks = forecast(weather("warning_vpww53"), "storm_surge")["peaks"]
    assert rows(peaks, *SPAN, "description") == [(None, None, "満潮時頃")]


def test_quantities_have_their_unit_in_the_key():
    old, snapshot = weather("warning_vpww53"), weather("snapshot")
    *directions, speed = forecast(old, "wind")["quantities"]
    assert rows(directions, "direction", "becoming") == [("southeast", False), ("west", True)]
    assert rows([speed], "sub_area", "wind_speed_mps") == [("海上", 17)]
    assert rows(forecast(old, "heavy_rain")["quantities"], "precipitation_mm", "window_h") == [
        (70, 1)
    ]
    assert rows(forecast(old, "frost")["quantities"], "temperature_c") == [(-1,)]
    snow, fog = (forecast(snapshot, each)["quantities"] for each in ("heavy_snow", "dense_fog"))
    assert rows(snow, "snowfall_cm", "window_h") == [(45, 12)]
    assert rows(fog, "visibility_m", "visibility_qualifier") == [(100, "at_most")]


def test_a_number_in_another_unit_is_not_passed_off():
    event = weather("warning_vpww53", ('unit="m/s"', 'unit="ノット"'))
    assert forecast(event, "wind")["quantities"][-1]["wind_speed_mps"] is None
    assert set(messages(event)) == {"expected m/s, found 'ノット'", "not understood: '17'"}


def test_a_storm_surge_has_its_level_4_period_threshold_and_peak():
    event = weather("warning")
    city = forecast(event, "storm_surge")
    assert rows(city["periods"], "level", "alert_level", *SPAN) == [
        ("danger", 4, "2030-09-01T09:00:00Z", "2030-09-01T13:00:00Z")
    ]
    coast = warnings(event, "1799001")["storm_surge"]["forecast"]
    heights = city["quantities"] + coast["quantities"]
    assert rows(heights, "measure", "stage", "height_m", "start_at", "remark") == [
        ("tide_level", "peak", 3.1, "2030-09-01T11:30:00Z", None),
        ("wave_runup", "threshold", 2.6, "2030-09-01T09:00:00Z", "うちあげ高超過"),
    ]


def test_vpww54_time_ids_are_local_to_each_series():
    event = weather("warning_vpww54")
    assert rows(forecast(event, "high_waves")["quantities"], *SPAN, "height_m") == [
        ("2024-03-05T00:00:00Z", "2024-03-05T03:00:00Z", None),
        ("2024-03-05T03:00:00Z", "2024-03-05T06:00:00Z", 3.5),
    ]
    assert rows(forecast(event, "dry_air")["quantities"], *SPAN, "humidity_percent") == [
        ("2024-03-04T15:00:00Z", "2024-03-05T15:00:00Z", 25)
    ]


def test_vpww54_grades_00_and_10_are_none_and_advisory():
    waves = forecast(weather("warning_vpww54"), "high_waves")
    assert rows(waves["risks"], "level") == [("none",), ("advisory",)]
    assert rows(waves["periods"], "level", *SPAN, "continues") == [
        ("warning", "2024-03-05T06:00:00Z", None, True)
    ]
    assert rows(waves["notes"], "additions") == [(["うねり"],)]


def test_a_dangling_time_reference_nulls_that_one_time():
    event = weather("warning_vpww54", ('unit="m" refID="2"', 'unit="m" refID="7"'))
    heights = forecast(event, "high_waves")["quantities"]
    assert rows(heights, "start_at", "height_m") == [("2024-03-05T00:00:00Z", None), (None, 3.5)]
    assert messages(event) == ["no such time is defined: '7'"]


def test_a_time_id_defined_twice_is_trusted_for_neither():
    event = weather("warning_vpww54", ('timeId="2"', 'timeId="1"'))
    assert rows(forecast(event, "high_waves")["risks"], "start_at") == [(None,), (None,)]
    assert "defined twice: '1'" in messages(event)


def test_a_series_for_a_warning_that_is_not_in_force_is_reported():
    event = weather("warning_vpww54", ("<Status>発表</Status>", "<Status>解除</Status>"))
    assert forecast(event, "dry_air") is None
    assert {"area '1790100' has no such warning: '21'", "not understood: '25'"} < {*messages(event)}


def test_an_unknown_grade_is_unknown():
    event = weather("warning_vpww54", ("<Code>10</Code>", "<Code>77</Code>"))
    assert forecast(event, "high_waves")["risks"][1]["level"] == "unknown"
    assert "unknown grade of risk: '77'" in messages(event)


def test_an_outlook_joins_its_series_by_municipality_and_hazard():
    event = weather("outlook")
    assert (len(event["data"]["areas"]), event["severity"]) == (1, "none")
    rain, wind = area(event)["outlooks"]
    assert (rain["hazard"], rain["reported_at"]) == ("heavy_rain", "2030-09-01T02:00:00Z")
    assert rows(rain["forecast"]["risks"], "start_at", "level", "alert_level") == [
        ("2030-09-01T03:00:00Z", "none", None),
        ("2030-09-01T06:00:00Z", "danger", 4),
        ("2030-09-01T09:00:00Z", None, None),
    ]
    assert rows(rain["forecast"]["quantities"], "end_at", "precipitation_mm", "window_h") == [
        ("2030-09-02T03:00:00Z", 220, 24)
    ]
    assert rows(wind["forecast"]["quantities"], "sub_area", "with_snow") == [("陸上", True)]
