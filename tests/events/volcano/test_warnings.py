import pytest

import jmabus
from jmabus.events.registry import named_areas
from tests.support.checks import assert_has, problem_paths
from tests.support.edits import edited, replaced, without
from tests.support.telegrams import telegram

WARNING, ASH = "volcano/warning", "volcano/ash_warning"


def with_kind(code):
    """The warning, with another kind for its volcano. The headline has the first code 13."""
    return replaced(WARNING, {"<Code>13<": "<Code>12<", "Code>13<": f"Code>{code}<"})


def test_a_raised_alert_level():
    event = replaced(WARNING)
    assert_has(event, type="volcano.warning", severity="severe", problems=[])
    assert_has(
        event["data"]["volcanoes"][0],
        code="598",
        name="架空岳",
        latitude=31.5,
        longitude=130.75,
        elevation_m=1200.0,
        kind={"code": "13", "name": "レベル３（入山規制）"},
        alert_level=3,
        previous_alert_level=2,
        state="raised",
        advice="keep_off_mountain",
        crater=None,
    )
    assert_has(
        event["data"],
        activity="火山性地震が急に増えています。",
        precautions="火口から３ｋｍの範囲に入らないでください。",
        observation=None,
    )


@pytest.mark.parametrize(
    ("code", "alert_level", "level", "severity"),
    [
        ("11", 1, "forecast", "none"),
        ("12", 2, "crater_warning", "moderate"),
        ("13", 3, "crater_warning", "severe"),
        ("14", 4, "residential_warning", "extreme"),
        ("15", 5, "residential_warning", "extreme"),
        ("21", None, "forecast", "none"),
        ("22", None, "crater_warning", "moderate"),
        ("23", None, "crater_warning", "severe"),
        ("24", None, "residential_warning", "extreme"),
        ("25", None, "residential_warning", "extreme"),
        ("35", None, "forecast", "none"),
        ("36", None, "sea_warning", "moderate"),
    ],
)
def test_each_kind_of_volcano(code, alert_level, level, severity):
    event = with_kind(code)
    assert_has(event, severity=severity, problems=[])
    assert_has(event["data"]["volcanoes"][0], alert_level=alert_level, level=level)


def test_an_unknown_kind_stays_in_force_and_its_municipalities_give_the_severity():
    event = with_kind("16")
    assert_has(event["data"]["volcanoes"][0], level="unknown", alert_level=None)
    assert event["severity"] == "moderate"
    assert problem_paths(event) == ["Body/VolcanoInfo/Item/Kind/Code"]


def test_a_missing_kind_is_unknown():
    event = replaced("volcano/marine", {"<Kind>": "<!--", "</Kind>": "-->"})
    assert event["data"]["volcanoes"][0]["level"] == "unknown"
    assert problem_paths(event) == ["Body/VolcanoInfo/Item/Kind/Code"]


def test_both_lists_of_municipalities_are_kept():
    event = replaced(WARNING)
    assert [(a["role"], a["code"], a["level"], a["state"]) for a in event["data"]["areas"]] == [
        ("target", "4629800", "crater_warning", "switched"),
        ("response", "4629800", "crater_warning", "continued"),
        ("response", "4659900", "forecast", "continued"),
    ]
    assert {area.key: area.parents for area in named_areas(event)} == {
        "volcano:598": (),
        "municipality:4629800": ("prefecture:46",),
        "municipality:4659900": ("prefecture:46",),
    }


def test_a_formal_name():
    formal = "火口周辺警報</Name><FormalName>噴火警報（火口周辺）</FormalName>"
    event = replaced(WARNING, {"火口周辺警報</Name>": formal})
    assert event["data"]["areas"][0]["formal_name"] == "噴火警報（火口周辺）"


def test_an_unknown_code_table_does_not_lose_the_volcano():
    event = replaced("volcano/marine", {'codeType="火山名"': 'codeType="火山"'})
    assert [volcano["code"] for volcano in event["data"]["volcanoes"]] == ["598"]
    assert problem_paths(event) == ["Body/VolcanoInfo/Item/Areas/@codeType"]


def test_another_office_makes_another_series():
    moved = replaced(WARNING, {"福岡管区気象台": "気象庁本庁"})
    assert moved["series"] != replaced(WARNING)["series"]


def test_a_cancellation_joins_its_series():
    xml = telegram(
        "噴火警報・予報",
        "<Text>取り消します。</Text>",
        info_type="取消",
        event_id="598",
        office="福岡管区気象台",
        body_namespace="volcanology1",
    )
    series = replaced(WARNING)["series"]
    assert_has(jmabus.convert(xml), series=series, data=None, severity="none", problems=[])


def test_a_drill_keeps_its_notice():
    notice = "<Notice>これは訓練です。</Notice><VolcanoInfo "
    event = replaced(WARNING, {"通常": "訓練", "<VolcanoInfo ": notice})
    assert_has(event, status="drill", problems=[])
    assert_has(event["comments"][0], kind="notice", text="これは訓練です。")


def test_a_report_on_all_volcanoes_names_each_by_its_own_code():
    event = replaced("volcano/status")
    assert event["event_ids"] == ["900"]
    assert [area.key for area in named_areas(event)] == ["volcano:598", "volcano:599"]
    assert_has(
        event["data"]["volcanoes"][1],
        elevation_m=-80.0,
        level="sea_warning",
        location_description="見本島の南約４０ｋｍにある海底火山",
    )


def test_a_marine_warning_is_for_sea_areas():
    event = replaced("volcano/marine")
    assert_has(event, type="volcano.marine", severity="moderate", problems=[])
    assert_has(event["data"]["volcanoes"][0], alert_level=None, advice="avoid_sea_area")
    assert_has(event["data"]["areas"][0], code="5200", tier="sea", level="sea_warning")
    assert [area.key for area in named_areas(event)] == ["volcano:598"]
    assert replaced("volcano/marine", {"<Code>31": "<Code>32"})["severity"] == "none"


def test_an_ash_warning_has_a_code_space_of_its_own():
    event = replaced(ASH)
    assert_has(event, severity="severe", problems=[])
    assert [(a["tier"], a["level"], a["ash_depth_category"]) for a in event["data"]["areas"]] == [
        ("prefecture", "warning", None),
        ("municipality", "warning", "３ｃｍ以上"),
        ("municipality", "advisory", None),
    ]
    assert_has(
        event["data"]["volcanoes"][0],
        code="598",
        latitude=31.5,
        kind=None,
        level=None,
        widespread_ashfall="広域降灰",
    )
    assert replaced(ASH, {"<Code>02": "<Code>03"})["severity"] == "extreme"


def test_a_notice_is_its_text():
    event = replaced("volcano/notice")
    assert_has(event, text="架空岳の監視カメラを４月２日に点検します。", severity="none")
    assert_has(event["data"], volcanoes=[], areas=[])


def test_a_kind_for_no_place_is_reported():
    event = edited("volcano/status", without("Areas"))
    assert problem_paths(event) == ["Body/VolcanoInfo/Item/Areas"]
