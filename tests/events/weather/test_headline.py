import pytest

from tests.events.weather.helpers import CITY, VPWW53, area, kind, warned
from tests.support.checks import rows


def announcing(*codes, place=CITY, tier="市町村等"):
    kinds = "".join(f"<Kind><Name>名称</Name><Code>{code}</Code></Kind>" for code in codes)
    return (
        f'<Information type="気象警報・注意報（{tier}）"><Item>{kinds}'
        f"<Areas><Area><Name>架空</Name><Code>{place}</Code></Area></Areas></Item></Information>"
    )


@pytest.mark.parametrize("kinds", ["", "<Kind/>", "<Kind><Status>保留</Status></Kind>"])
def test_a_lost_kind_is_not_an_all_clear(kinds):
    event = warned(kinds, information=announcing("33"))
    assert rows(area(event)["warnings"], "level", "state") == [("emergency", None)]
    assert event["severity"] == "extreme"
    assert event["problems"]


def test_the_headline_adds_only_what_the_body_lost():
    event = warned(kind("14") + "<Kind/>", VPWW53, information=announcing("05", "14"))
    assert rows(area(event)["warnings"], "code", "state") == [("14", "issued"), ("05", None)]


def test_a_lost_kind_is_not_mended_with_a_lifting_or_from_the_list_by_kind():
    by_kind = announcing("33", place="170000", tier="警報注意報種別毎")
    event = warned("", information=announcing("00") + by_kind)
    assert rows(event["data"]["areas"], "warnings") == [([],), ([],)]


@pytest.mark.parametrize(
    ("headline", "understated", "severity"),
    [
        (
            "〈危険警報（大雨、氾濫）〉警戒を。",
            [("heavy_rain", "danger"), ("flood", "danger")],
            "severe",
        ),
        ("【特別警報（大雨）】〈危険警報（高潮）〉警戒を。", [("storm_surge", "danger")], "severe"),
        ("【特別警報（氾濫）】警戒を。", [("flood", "emergency")], "extreme"),
        ("危険警報を解除しました。", [], "moderate"),
    ],
)
def test_a_copy_after_the_reform_is_as_severe_as_its_headline(headline, understated, severity):
    event = warned(kind("03"), VPWW53, headline=headline)
    assert rows(event["data"]["understated"], "hazard", "level") == understated
    assert event["severity"] == severity


def test_a_level_in_both_headline_and_notice_is_listed_once():
    event = warned(
        kind("03"),
        VPWW53,
        headline="〈危険警報（大雨）〉警戒を。",
        notice="<Notice>〈レベル４大雨危険警報〉見本市</Notice>",
    )
    assert event["data"]["understated"] == [{"hazard": "heavy_rain", "level": "danger"}]
