import pytest

from jmabus.events.registry import named_areas
from tests.support.checks import assert_has, place
from tests.support.edits import replaced

COASTAL, OFFSHORE = "tsunami/information", "tsunami/offshore"
LOW_ESTIMATE = {
    '"５ｍ">5': '"１ｍ">1',
    "12:00+09:00</DateTime><Condition>重要": "12:00+09:00</DateTime><Condition>",
}
UNMARKED_GAUGES = {"重要": "", "更新": ""}
HEADLINE_LIST = {
    "</Headline>": """<Information type="沖合の津波観測に関する情報"><Item>
        <Kind><Name>沖合の津波観測に関する情報</Name></Kind>
        <Areas codeType="潮位観測点"><Area><Name>架空沖</Name><Code>61098</Code></Area></Areas>
        </Item></Information></Headline>"""
}


def gauge(name, code, edits=None):
    event = replaced(name, edits)
    assert event["problems"] == []
    return place(event["data"]["observations"], code)


def test_a_coastal_gauge():
    port = gauge(COASTAL, "61091")
    assert_has(port, name="架空港", area_code="610", area_name="高知県", is_offshore=False)
    assert_has(port["first_wave"], at="2030-04-01T03:07:00Z", direction="pull", missing=False)
    assert port["max_wave"] == {
        "at": "2030-04-01T03:14:00Z",
        "height_m": 4.1,
        "height_qualifier": None,
        "height_description": "４．１ｍ",
        "rising": True,
        "important": True,
        "missing": False,
        "implies_warning": False,
        "condition": "重要",
        "revision": "updated",
    }


def test_a_first_wave_that_is_unidentifiable_or_missing():
    assert_has(gauge(COASTAL, "61093")["first_wave"], at=None, unidentifiable=True, missing=False)
    assert_has(gauge(COASTAL, "61094")["first_wave"], at=None, unidentifiable=False, missing=True)


@pytest.mark.parametrize(
    ("condition", "qualifier", "missing"),
    [
        ("欠測", None, True),
        ("観測中　欠測", "pending", True),
        ("微弱　欠測", "slight", True),
        ("欠測 微弱", "slight", True),
        ("観測中", "pending", False),
        ("今後最大波到達", "pending", False),
    ],
)
def test_conditions_in_place_of_a_height(condition, qualifier, missing):
    wave = gauge(COASTAL, "61093", {"観測中": condition})["max_wave"]
    assert_has(wave, height_m=None, height_qualifier=qualifier, missing=missing)


def test_a_failed_gauge_keeps_its_maximum_so_far():
    wave = gauge(COASTAL, "61091", {"重要": "重要　欠測", "４．１ｍ": "４．１ｍ以上"})["max_wave"]
    assert_has(wave, height_m=4.1, height_qualifier="at_least", important=True, missing=True)


def test_a_gauge_may_have_seen_only_the_first_wave():
    port = gauge(COASTAL, "61091", {"<MaxHeight>": "<!--", "</MaxHeight>": "-->"})
    assert (port["max_wave"], port["first_wave"]["direction"]) == (None, "pull")


def test_the_current_wave_that_only_the_schema_allows():
    current = """</MaxHeight><CurrentHeight><StartTime>2030-04-01T12:10:00+09:00</StartTime>
        <EndTime>2030-04-01T12:15:00+09:00</EndTime>
        <jmx_eb:TsunamiHeight type="津波の高さ" unit="m">2.2</jmx_eb:TsunamiHeight>
        </CurrentHeight>"""
    wave = gauge(COASTAL, "61091", {"</MaxHeight>": current})["current_wave"]
    assert_has(wave, start_at="2030-04-01T03:10:00Z", at="2030-04-01T03:15:00Z", height_m=2.2)


def test_a_report_after_the_lifting_is_not_grave_for_the_heights_it_repeats():
    assert replaced(COASTAL, {"<Code>52": "<Code>73"})["severity"] == "minor"


@pytest.mark.parametrize(
    ("name", "sensor"),
    [("ＧＮＳＳ波浪計", "gnss_buoy"), ("ＧＰＳ波浪計", "gnss_buoy"), ("水圧計", "pressure_gauge")],
)
def test_an_offshore_gauge_has_a_sensor_and_no_region(name, sensor):
    buoy = gauge(OFFSHORE, "61098", {"ＧＮＳＳ波浪計": name})
    assert_has(
        buoy, sensor=sensor, sensor_name=name, is_offshore=True, area_code=None, area_name=None
    )


def test_a_withheld_height_that_is_updated_implies_a_warning_offshore_only():
    assert gauge(OFFSHORE, "01699")["max_wave"]["implies_warning"]
    assert not gauge(OFFSHORE, "01699", {"更新": "追加"})["max_wave"]["implies_warning"]
    assert not gauge(COASTAL, "61091", {"重要": "観測中", ">4.1<": ">NaN<"})["max_wave"][
        "implies_warning"
    ]


def test_estimates():
    event = replaced(OFFSHORE)
    kochi, tokushima = event["data"]["estimates"]
    assert_has(
        kochi,
        arrival_at="2030-04-01T03:08:00Z",
        arrival_state="possibly_arrived",
        max_wave_at="2030-04-01T03:12:00Z",
        height_m=5.0,
        important=True,
    )
    assert_has(tokushima, height_m=None, height_qualifier="pending", max_wave_at=None)
    assert [area.key for area in named_areas(event)] == ["tsunami:610", "tsunami:580"]


def test_an_estimate_may_have_no_height():
    last = "<MaxHeight><Condition>推定中</Condition></MaxHeight>"
    event = replaced(OFFSHORE, {last: ""})
    assert_has(event["data"]["estimates"][1], height_m=None, height_qualifier=None)
    assert event["problems"] == []


@pytest.mark.parametrize(
    ("edits", "severity"),
    [
        ({}, "extreme"),
        ({'"５ｍ">5': '"巨大">NaN'}, "extreme"),
        ({**LOW_ESTIMATE, '"５ｍ">5': '"３ｍ">3', **UNMARKED_GAUGES}, "severe"),
        ({**LOW_ESTIMATE, "重要": ""}, "severe"),
        ({**LOW_ESTIMATE, "更新": ""}, "severe"),
        ({**LOW_ESTIMATE, **UNMARKED_GAUGES}, "moderate"),
        ({**LOW_ESTIMATE, **UNMARKED_GAUGES, **HEADLINE_LIST}, "severe"),
        (HEADLINE_LIST, "extreme"),
        ({'"５ｍ">5': '"５ｍ">五', **UNMARKED_GAUGES}, "severe"),  # still marked 重要
    ],
)
def test_offshore_severity(edits, severity):
    assert replaced(OFFSHORE, edits)["severity"] == severity
