import pytest

from jmabus.events.registry import named_areas
from tests.support.checks import pick, problem_paths
from tests.support.corpus import corpus_event
from tests.support.edits import edited, without

AS_FORECAST = ("<Title>緊急地震速報（警報）", "<Title>緊急地震速報（地震動予報）")
NO_HEADLINE_LISTS = ("<Information.*</Information>", "")
NO_AREAS = ("<Pref>.*</Pref>", "")
TIMING = ("code", "is_warning", "arrival_at", "arrived", "plum", "predicted_at")
SIZE = ("assumed", "depth_km", "depth_qualifier", "magnitude", "magnitude_qualifier")


def bounds(element, lower, upper):
    return f"<{element}>.*?</To>", f"<{element}><From>{lower}</From><To>{upper}</To>"


def test_an_area():
    assert edited("eew/warning")["data"]["areas"][1] == {
        "code": "391",
        "name": "石川県加賀",
        "prefecture_code": "17",
        "eew_prefecture": {"code": "9170", "name": "石川"},
        "kind": {"code": "10", "name": "緊急地震速報（警報）"},
        "is_warning": True,
        "intensity_range": {"lower": "4", "upper": "5-", "or_more": False},
        "intensity_rank": 5,
        "long_period_range": {"lower": 1, "upper": 2, "or_more": False},
        "arrival_at": "2030-04-01T02:58:25Z",
        "arrived": False,
        "plum": False,
        "predicted_at": None,
    }


def test_areas_are_one_flat_list_and_a_plum_time_is_no_arrival():
    assert [pick(area, *TIMING) for area in edited("eew/warning")["data"]["areas"]] == [
        ("390", True, None, True, False, None),
        ("391", True, "2030-04-01T02:58:25Z", False, False, None),
        ("381", True, None, False, True, "2030-04-01T02:58:11Z"),
        ("370", False, "2030-04-01T02:58:31Z", False, False, None),
    ]


def test_the_warning_says_what_is_newly_covered():
    data = edited("eew/warning")["data"]
    assert data["warned_regions"] == [{"code": "9934", "name": "北陸", "is_new": False}]
    assert [pick(each, "code", "is_new") for each in data["warned_prefectures"]] == [
        ("9170", False),
        ("9160", True),
    ]
    assert [each["code"] for each in data["warned_areas"] if each["is_new"]] == ["381"]


def test_accuracy_and_the_reason_for_a_change():
    data = edited("eew/warning")["data"]
    assert data["accuracy"] == {
        "epicenter": "five_or_more_stations",
        "depth": "two_stations",
        "hypocenter": "three_or_four_stations",
        "magnitude": "all_waves",
        "magnitude_station_count": 4,
    }
    assert data["change"] == {
        "intensity_trend": "raised",
        "long_period_trend": "unchanged",
        "reason": "plum",
        "long_period_reason": None,
    }
    assert pick(data, "method", "is_final") == ("hypocenter", False)


@pytest.mark.parametrize(
    ("lower", "upper", "expected", "rank"),
    [
        ("5-", "over", {"lower": "5-", "upper": None, "or_more": True}, 5),
        ("4", "5+", {"lower": "4", "upper": "5+", "or_more": False}, 6),
        ("0", "0", {"lower": "0", "upper": "0", "or_more": False}, 0),
        ("不明", "不明", None, None),
    ],
)
def test_the_forms_of_an_intensity_range(lower, upper, expected, rank):
    event = edited("eew/forecast", bounds("ForecastInt", lower, upper))
    assert pick(event["data"], "max_intensity_range", "max_intensity_rank") == (expected, rank)
    assert event["problems"] == []


@pytest.mark.parametrize(
    ("lower", "upper", "expected", "severity"),
    [
        ("3", "over", {"lower": 3, "upper": None, "or_more": True}, "severe"),
        ("3", "4", {"lower": 3, "upper": 4, "or_more": False}, "extreme"),
        ("0", "0", {"lower": 0, "upper": 0, "or_more": False}, "moderate"),
        ("不明", "不明", None, "moderate"),
    ],
)
def test_the_forms_of_a_long_period_range(lower, upper, expected, severity):
    event = edited("eew/forecast", bounds("ForecastLgInt", lower, upper))
    assert event["data"]["max_long_period_range"] == expected
    assert pick(event, "severity", "problems") == (severity, [])


def test_a_report_with_no_forecast_is_not_called_minor():
    event = edited("eew/forecast", without("Intensity"))
    assert pick(event["data"], "max_intensity_range", "change", "areas") == (None, None, [])
    assert pick(event, "severity", "problems") == ("unknown", [])


def test_an_assumed_hypocenter_has_no_size():
    event = edited(
        "eew/warning",
        ("</OriginTime>", "</OriginTime><Condition>仮定震源要素</Condition>"),
        ("-20000/", "-10000/"),
        (r">6\.4<", ">1.0<"),
    )
    earthquake = event["data"]["earthquake"]
    assert pick(earthquake, *SIZE) == (True, None, "assumed", None, "assumed")
    assert pick(earthquake, "hypocenter_description", "magnitude_description") == (None, None)
    assert (event["data"]["method"], earthquake["latitude"]) == ("plum", 37.8)
    assert pick(event, "severity", "problems") == ("severe", [])


@pytest.mark.parametrize(
    ("rank", "magnitude", "assumed"), [("8", "1.0", True), ("8", "6.4", False), ("5", "1.0", False)]
)
def test_the_placeholder_is_known_without_its_mark(rank, magnitude, assumed):
    data = edited(
        "eew/forecast",
        ('Calculation rank="5"', f'Calculation rank="{rank}"'),
        (r">6\.4<", f">{magnitude}<"),
    )["data"]
    assert data["earthquake"]["assumed"] is assumed
    assert data["earthquake"]["magnitude"] == (None if assumed else float(magnitude))


def test_a_quiet_long_period_forecast_does_not_make_an_unknown_intensity_minor():
    event = edited(
        "eew/forecast",
        NO_AREAS,
        bounds("ForecastInt", "不明", "不明"),
        bounds("ForecastLgInt", 0, 0),
    )
    assert pick(event, "severity", "problems") == ("unknown", [])


def test_the_level_method_is_known_by_its_missing_origin_time():
    data = edited("eew/forecast", without("OriginTime"))["data"]
    assert pick(data["earthquake"], *SIZE) == (True, None, "assumed", None, "assumed")
    assert data["method"] == "level"


def test_a_garbled_origin_time_is_not_the_level_method():
    event = edited("eew/forecast", ("<OriginTime>2030", "<OriginTime>20x0"))
    assert (event["data"]["method"], event["data"]["earthquake"]["magnitude"]) == (
        "hypocenter",
        6.4,
    )
    assert problem_paths(event) == ["Body/Earthquake/OriginTime"]


@pytest.mark.parametrize("beside", ["<Earthquake>", "</Body>"])
def test_the_final_report_is_marked_before_or_after_the_earthquake(beside):
    event = edited("eew/forecast", (beside, f"<NextAdvisory>最終報</NextAdvisory>{beside}"))
    assert (event["data"]["is_final"], event["problems"]) == (True, [])


@pytest.mark.parametrize(
    "damage",
    [
        (),
        (NO_AREAS, NO_HEADLINE_LISTS),
        (NO_AREAS, without("Comments")),
        (NO_HEADLINE_LISTS, without("Comments")),
    ],
)
def test_any_one_sign_makes_a_forecast_a_warning(damage):
    event = edited("eew/warning", AS_FORECAST, *damage)
    assert (event["type"], event["data"]["is_warning"]) == ("eew.forecast", True)


def test_a_plain_forecast_is_no_warning():
    event = edited("eew/forecast")
    assert pick(event["data"], "is_warning", "warned_areas") == (False, [])
    assert pick(event, "severity", "expires_at") == ("moderate", "2030-04-01T03:01:08Z")


def test_a_warning_stays_severe_with_nothing_else_left():
    event = edited("eew/warning", NO_HEADLINE_LISTS, ("<Earthquake>.*</Comments>", ""))
    assert (event["data"]["is_warning"], event["severity"]) == (True, "severe")
    assert problem_paths(event) == ["Body/Earthquake"]


def test_an_area_of_an_unknown_kind_stays_warned():
    event = edited("eew/warning", ("<Code>10</Code>", "<Code>15</Code>"))
    assert pick(event["data"]["areas"][1], "is_warning", "intensity_rank") == (True, 5)
    assert problem_paths(event) == ["Body/Intensity/Forecast/Pref/Area/Category/Kind/Code"]


def test_a_damaged_bound_leaves_the_other():
    event = edited("eew/warning", bounds("ForecastInt", "6-", "6x"))
    assert event["data"]["max_intensity_range"] == {"lower": "6-", "upper": None, "or_more": False}
    assert event["severity"] == "extreme"
    assert problem_paths(event) == ["Body/Intensity/Forecast/ForecastInt/To"]


def test_a_missing_short_name_costs_nothing():
    event = edited("eew/warning", without("ReduceName"), without("ReduceCode"))
    assert event["data"]["earthquake"]["short_epicenter"] is None
    assert len(event["data"]["areas"]) == 4


@pytest.mark.parametrize(
    ("code", "expected"), [("9014", "01"), ("9132", "13"), ("9474", "47"), ("9999", None)]
)
def test_a_part_of_a_prefecture_gives_the_prefectures_code(code, expected):
    (area,) = edited("eew/forecast", ("9170", code))["data"]["areas"]
    assert area["prefecture_code"] == expected


def test_area_keys():
    assert {area.key: area.parents for area in named_areas(edited("eew/warning"))} == {
        "prefecture:17": (),
        "prefecture:16": (),
        "prefecture:15": (),
        "seismic:390": ("prefecture:17",),
        "seismic:391": ("prefecture:17",),
        "seismic:381": ("prefecture:16",),
        "seismic:370": ("prefecture:15",),
    }


def test_the_headline_alone_is_enough_for_area_keys():
    keys = {area.key for area in named_areas(edited("eew/warning", NO_AREAS))}
    assert keys == {"prefecture:17", "prefecture:16", "seismic:390", "seismic:391", "seismic:381"}


def test_a_real_warning():
    data = corpus_event("real/2024-01-noto/*_VXSE43.xml")["data"]
    assert pick(data["earthquake"], "magnitude", "datum", "land_or_sea") == (5.7, "tokyo", "sea")
    assert [pick(area, "code", "intensity_rank", "arrival_at") for area in data["areas"]] == [
        ("390", 5, None),
        ("391", 4, "2024-01-16T09:42:31Z"),
    ]
    assert data["warned_prefectures"] == [{"code": "9170", "name": "石川", "is_new": True}]


def test_a_real_plum_forecast_below_the_warning():
    event = corpus_event("real/2023-dmdata-eew/20230225132844Z_*")
    expected = ("140", False, None, False, True, "2023-02-25T13:28:14Z")
    assert pick(event["data"]["areas"][-1], *TIMING) == expected
    assert event["data"]["is_warning"]
    assert event["legacy"]


def test_a_real_final_report_from_before_the_newer_forecast():
    event = corpus_event("real/2023-dmdata-eew/20230117073843Z_*")
    assert event["data"]["is_final"]
    assert event["data"]["accuracy"]["hypocenter"] == "settled"
    assert not event["legacy"]


def test_jmas_old_sample_of_the_level_method():
    event = corpus_event("superseded/36_04_01_*_VXSE41.xml")
    assert event["telegram"]["code"] == "VXSE44"
    assert pick(event["data"], "method", "is_warning", "max_intensity_rank") == ("level", False, 5)
    assert event["data"]["max_intensity_range"] == {"lower": "5-", "upper": None, "or_more": True}
