import pytest

import jmabus
from jmabus.events.registry import named_areas
from tests.support.checks import assert_has, place, problem_paths
from tests.support.edits import replaced
from tests.support.telegrams import telegram

WARNING = "tsunami/warning"
OVER_TEN = 'description="１０ｍ超">10<'


def kochi(edits=None):
    event = replaced(WARNING, edits)
    assert event["problems"] == []
    return event["data"]["forecasts"][0]


def one_region(code, **envelope):
    kind = f"<Category><Kind><Name>種類</Name><Code>{code}</Code></Kind></Category>"
    item = f"<Item><Area><Name>高知県</Name><Code>610</Code></Area>{kind}</Item>"
    body = f"<Tsunami><Forecast>{item}</Forecast></Tsunami>"
    return jmabus.convert(telegram(body=body, **envelope))


def test_a_region_in_full():
    assert kochi() == {
        "code": "610",
        "name": "高知県",
        "level": "major_warning",
        "previous_level": "warning",
        "kind": {"code": "53", "name": "大津波警報：発表"},
        "previous_kind": {"code": "51", "name": "津波警報"},
        "is_new_major_warning": True,
        "arrival_at": None,
        "arrival_latest_at": None,
        "arrival_state": "imminent",
        "arrival_condition": "ただちに津波来襲と予測",
        "arrival_revision": "updated",
        "height_m": 10.0,
        "height_qualifier": "above",
        "height_description": "１０ｍ超",
        "important": True,
        "height_revision": "updated",
        "duration_s": None,
        "cities": [],
        "stations": [],
    }


def test_regions_keep_their_order_and_have_area_keys():
    event = replaced(WARNING)
    keys = ["tsunami:610", "tsunami:580", "tsunami:530", "tsunami:510"]
    assert [area.key for area in named_areas(event)] == keys
    assert event["data"]["earthquakes"][0]["magnitude"] == 8.1
    assert_has(
        place(event["data"]["forecasts"], "530"),
        arrival_at="2030-04-01T03:30:00Z",
        arrival_state=None,
        arrival_revision="added",
        important=False,
    )


@pytest.mark.parametrize(
    ("code", "level", "severity"),
    [
        ("53", "major_warning", "extreme"),
        ("52", "major_warning", "extreme"),
        ("51", "warning", "severe"),
        ("62", "advisory", "moderate"),
        *((code, "forecast", "minor") for code in ("71", "72", "73")),
        *((code, "none", "none") for code in ("50", "60", "00")),
    ],
)
def test_each_kind_has_its_level(code, level, severity):
    event = one_region(code)
    assert_has(event, severity=severity, problems=[])
    assert_has(
        event["data"]["forecasts"][0],
        level=level,
        is_new_major_warning=code == "53",
        height_m=None,  # MaxHeight may be absent
        height_qualifier=None,
    )


def test_53_followed_by_52_is_no_change():
    region = kochi(
        {"大津波警報：発表</Name><Code>53": "大津波警報</Name><Code>52", "<Code>51": "<Code>53"}
    )
    assert_has(
        region, level="major_warning", previous_level="major_warning", is_new_major_warning=False
    )


def test_an_unknown_kind_stays_in_force():
    event = one_region("59")
    assert (event["data"]["forecasts"][0]["level"], event["severity"]) == ("unknown", "unknown")
    assert problem_paths(event) == ["Body/Tsunami/Forecast/Item/Category/Kind/Code"]


def test_a_region_with_no_kind_stays_in_force():
    event = replaced(WARNING, {"<Category>": "<!--", "</Category>": "-->"})
    assert_has(event["data"]["forecasts"][0], level="unknown", kind=None, height_m=10.0)
    assert problem_paths(event) == ["Body/Tsunami/Forecast/Item/Category"]


@pytest.mark.parametrize(
    ("description", "value", "metres", "qualifier"),
    [
        ("１０ｍ", "10", 10.0, None),
        ("１０ｍ超", "10", 10.0, "above"),
        ("10 m超", "10", 10.0, "above"),
        ("１０ｍ以上", "10", 10.0, "at_least"),
        ("０．２ｍ未満", "0.2", 0.2, "below"),
        ("巨大", "NaN", None, "huge"),
        ("高い", "NaN", None, "high"),
        ("", "NaN", None, "unknown"),
    ],
)
def test_only_the_description_qualifies_a_height(description, value, metres, qualifier):
    condition = ' condition="不明"' if value == "NaN" else ""
    region = kochi({OVER_TEN: f'description="{description}"{condition}>{value}<'})
    assert_has(region, height_m=metres, height_qualifier=qualifier)


@pytest.mark.parametrize(
    "damage", [{OVER_TEN: 'description="１０ｍ超">1O<'}, {'unit="m"': 'unit="cm"'}]
)
def test_a_damaged_height_costs_only_itself(damage):
    event = replaced(WARNING, damage)
    first, second, *_ = event["data"]["forecasts"]
    assert_has(first, level="major_warning", height_m=None, height_qualifier="unknown")
    assert (second["height_m"], event["severity"], len(event["problems"])) == (3.0, "extreme", 1)


@pytest.mark.parametrize(
    ("wording", "state"),
    [
        ("ただちに津波来襲と予測", "imminent"),
        ("直ちに津波来襲と予測", "imminent"),
        ("津波到達中と推測", "arriving"),
        ("既に津波到達と推測", "arriving"),
        ("第１波の到達を確認", "arrived"),
        ("津波到達を確認", "arrived"),
    ],
)
def test_arrival_in_new_and_old_wording(wording, state):
    assert kochi({"ただちに津波来襲と予測": wording})["arrival_state"] == state


@pytest.mark.parametrize(
    ("old", "new", "path"),
    [
        ("ただちに津波来襲と予測", "まもなく", "FirstHeight/Condition"),
        ("重要", "重要　特大", "MaxHeight/Condition"),
        ("１０ｍ超", "１０ｍ前後", "MaxHeight/TsunamiHeight/@description"),
        ("</MaxHeight>", "<Runup>20</Runup></MaxHeight>", "MaxHeight/Runup"),
    ],
)
def test_new_wording_is_reported(old, new, path):
    event = replaced(WARNING, {old: new})
    assert problem_paths(event) == [f"Body/Tsunami/Forecast/Item/{path}"]
    assert_has(event["data"]["forecasts"][0], level="major_warning", height_m=10.0, important=True)


def test_what_only_the_schema_allows():
    event = replaced(
        WARNING,
        {
            "<Forecast>": "<Release>発表</Release><Forecast>",
            "</Area><Category>": (
                "<City><Name>架空市</Name><Code>3929900</Code></City></Area><Category>"
            ),
            "</MaxHeight>": "</MaxHeight><Duration>PT6H</Duration>",
        },
    )
    assert (event["problems"], event["data"]["release"]) == ([], "発表")
    cities = [{"code": "3929900", "name": "架空市"}]
    assert_has(event["data"]["forecasts"][0], duration_s=21600.0, cities=cities)


def test_stations_have_high_tides_and_arrivals():
    arrived, expected = replaced("tsunami/information")["data"]["forecasts"][0]["stations"]
    assert_has(arrived, high_tide_at="2030-04-01T08:41:00Z", arrival_state="arrived")
    assert_has(
        expected, name="見本浦", arrival_at="2030-04-01T03:25:00Z", arrival_revision="updated"
    )


def test_a_series_survives_a_second_earthquake_and_another_office():
    first = one_region("62", event_id="20300401115800")
    grown = one_region("51", event_id="20300401115800 20300401123000", office="大阪管区気象台")
    assert grown["series"] == first["series"] != one_region("62", event_id="1")["series"]
    assert grown["event_ids"] == ["20300401115800", "20300401123000"]


def test_a_cancellation_ends_the_series_of_its_own_title_only():
    cancel = jmabus.convert(telegram(body="<Text>取り消します。</Text>", info_type="取消"))
    assert_has(cancel, action="cancel", data=None, severity="none", text="取り消します。")
    assert cancel["series"] == replaced(WARNING)["series"]
    assert cancel["series"] != replaced("tsunami/information")["series"]


def test_a_correction_follows_its_original_and_a_drill_stands_apart():
    original = one_region("62")
    correction, drill = one_region("51", info_type="訂正"), one_region("51", status="訓練")
    assert_has(correction, action="correct", series=original["series"], severity="severe")
    assert correction["order"] > original["order"]
    assert drill["status"] == "drill"
    assert drill["series"] != original["series"]


def test_a_forecast_that_remains_alone_has_an_expiry():
    event = one_region("72", head_extra="<ValidDateTime>2030-04-02T09:00:00+09:00</ValidDateTime>")
    assert event["expires_at"] == "2030-04-02T00:00:00Z"
