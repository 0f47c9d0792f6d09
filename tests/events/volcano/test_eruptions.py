import pytest

from tests.support.checks import assert_has, problem_paths
from tests.support.edits import replaced

REPORT = "volcano/observation"


def colored_plume(edits):
    event = replaced(REPORT, edits)
    assert event["problems"] == []
    return event["data"]["observation"]["colored_plume"]


def test_an_explosion_and_its_plumes():
    event = replaced(REPORT)
    assert_has(event, severity="minor", problems=[])
    assert_has(
        event["data"]["volcanoes"][0],
        phenomenon="explosion",
        is_probable=False,
        level=None,
        alert_level=None,
        occurred_at="2030-04-01T02:55:00Z",
        occurred_precision="minute",
        occurred_is_approximate=False,
        crater={"name": "北火口", "latitude": 31.51, "longitude": 130.755, "elevation_m": 950.0},
    )
    observation = event["data"]["observation"]
    assert observation["colored_plume"] == {
        "height_m": 2500.0,
        "height_qualifier": "at_least",
        "height_reference": "crater",
        "altitude_ft": 11300.0,
        "altitude_qualifier": "at_least",
        "direction": "northeast",
        "comment": "上部は雲の中",
    }
    assert_has(
        observation["white_plume"], height_m=None, height_qualifier="unknown", direction="unknown"
    )


def test_no_plume():
    plume = colored_plume({'"以上">2500': '"噴煙なし">', ">北東<": ' condition="噴煙なし"><'})
    assert_has(plume, height_m=None, height_qualifier="no_plume", direction="no_plume")


def test_a_plume_over_the_sea():
    plume = colored_plume({"火口上噴煙高度": "海面上噴煙高度"})
    assert_has(plume, height_m=2500.0, height_reference="sea_surface")


def test_an_empty_direction_with_no_condition():
    assert_has(colored_plume({">北東<": "><"}), direction=None, height_m=2500.0)


def test_a_height_in_another_unit_is_not_passed_off_as_metres():
    event = replaced(REPORT, {'unit="m"': 'unit="km"'})
    assert_has(event["data"]["observation"]["colored_plume"], height_m=None, altitude_ft=11300.0)
    assert len(event["problems"]) == 1


def test_a_malformed_crater_coordinate_costs_only_itself():
    event = replaced(REPORT, {"+3130.60+13045.30+950/": "+3130.60++13045/"})
    volcano = event["data"]["volcanoes"][0]
    assert_has(volcano["crater"], name="北火口", latitude=None)
    assert_has(volcano, latitude=31.5, phenomenon="explosion")
    assert problem_paths(event) == ["Body/VolcanoInfo/Item/Areas/Area/CraterCoordinate"]


def test_a_time_known_only_to_the_day():
    event = replaced(REPORT, {'"yyyy-mm-ddThh:mm"': '"yyyy-mm-dd" dubious="日頃"'})
    assert_has(
        event["data"]["volcanoes"][0], occurred_precision="day", occurred_is_approximate=True
    )


def test_an_unknown_time():
    nil = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"><'
    edits = {
        ">2030-04-01T11:55:00+09:00<": nil,
        ">2030-04-01T02:55:00Z<": nil,
        "</EventTime>": "<EventDateTimeComment>不明</EventDateTimeComment></EventTime>",
    }
    event = replaced(REPORT, edits)
    assert_has(event["data"]["volcanoes"][0], occurred_at=None, occurred_comment="不明")
    assert event["problems"] == []


def test_the_utc_time_stands_in_for_a_damaged_local_one():
    event = replaced(REPORT, {"11:55:00+09:00": "11時55分"})
    assert event["data"]["volcanoes"][0]["occurred_at"] == "2030-04-01T02:55:00Z"
    assert len(event["problems"]) == 1


@pytest.mark.parametrize(
    ("code", "phenomenon", "severity"),
    [("55", "eruption_stopped", "none"), ("64", "eruption_continuing", "minor")],
)
def test_phenomena(code, phenomenon, severity):
    event = replaced(REPORT, {"<Code>51": f"<Code>{code}"})
    assert (event["data"]["volcanoes"][0]["phenomenon"], event["severity"]) == (
        phenomenon,
        severity,
    )


def test_an_eruption_flash():
    event = replaced("volcano/eruption")
    assert_has(event, severity="severe", problems=[])
    assert_has(
        event["data"]["volcanoes"][0],
        phenomenon="eruption",
        is_probable=True,
        occurred_is_approximate=True,
        latitude=None,
    )
    assert [area["code"] for area in event["data"]["areas"]] == ["4629800", "4659900"]


def test_winds_aloft():
    observation = replaced("volcano/plume")["data"]["observation"]
    surface, aloft = observation["winds"]
    assert observation["winds_at"] == "2030-04-01T03:00:00Z"
    assert_has(surface, altitude_ft=0.0, direction_deg=250.0, is_representative=False)
    assert_has(aloft, altitude_ft=5000.0, speed_kt=23.0, is_representative=True)
