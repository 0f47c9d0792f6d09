import pytest

from jmabus.events.registry import named_areas
from tests.support.checks import assert_has, problem_paths
from tests.support.edits import edited, replaced

ASHFALL = "volcano/ashfall"
RING = [[130.75, 31.5], [130.9, 31.55], [130.9, 31.45], [130.75, 31.5]]


def zones(event):
    return event["data"]["ash_forecasts"][0]["zones"]


def test_ash_and_rocks_by_period():
    event = replaced(ASHFALL)
    assert_has(event, severity="severe", expires_at="2030-04-01T03:55:00Z", problems=[])
    assert event["data"]["product"] == "preliminary"
    assert event["data"]["observation"]["occurred_at"] == "2030-04-01T02:55:00Z"
    (period,) = event["data"]["ash_forecasts"]
    assert_has(period, start_at="2030-04-01T02:55:00Z", end_at="2030-04-01T03:55:00Z")
    ash, rocks = period["zones"]
    assert_has(
        ash,
        phenomenon="heavy_ashfall",
        thickness_mm=1.0,
        rock_size_cm=None,
        direction="east",
        direction_description="東（見本町方向）",
        distance_km=15.0,
        polygons=[RING],
    )
    assert_has(
        rocks,
        phenomenon="small_rocks",
        thickness_mm=None,
        rock_size_cm=1.0,
        direction="near_crater",
        areas=[{"code": "4629800", "name": "鹿児島県架空市"}],
    )


def test_a_scheduled_forecast_reports_no_eruption():
    event = replaced(ASHFALL, {"降灰予報（速報）": "降灰予報（定時）"})
    assert (event["data"]["product"], event["severity"]) == ("scheduled", "minor")
    assert event["series"] != replaced(ASHFALL)["series"]


@pytest.mark.parametrize(
    "edits", [{"+130.90/": "+130.90/\n  "}, {"+31.50+130.75/<": "+31.50+130.75<"}]
)
def test_a_ring_in_an_unusual_form_reads_the_same(edits):
    event = replaced(ASHFALL, edits)
    assert (zones(event)[0]["polygons"], event["problems"]) == ([RING], [])


@pytest.mark.parametrize("point", ["+31.55+13O.90/", "+91.55+130.90/", "+31.55/"])
def test_a_damaged_ring_costs_only_itself(point):
    event = replaced(ASHFALL, {"+31.55+130.90/": point})
    assert_has(zones(event)[0], polygons=[], distance_km=15.0)
    assert problem_paths(event) == ["Body/AshInfos/AshInfo/Item/Kind/Property/Polygon"]


def test_ash_by_weight():
    event = replaced(ASHFALL, {'"降灰の厚さ" unit="mm">1.0': '"降灰量" unit="g/m2">1500'})
    assert_has(zones(event)[0], load_g_m2=1500.0, thickness_mm=None)
    assert event["problems"] == []


def test_an_unknown_quantity_is_reported():
    event = replaced(ASHFALL, {"降灰の厚さ": "軽石の厚さ"})
    assert_has(zones(event)[0], thickness_mm=None, load_g_m2=None, rock_size_cm=None)
    assert "Body/AshInfos/AshInfo/Item/Kind/Property/Size" in problem_paths(event)


def test_a_code_of_another_product_is_not_misread():
    event = replaced(ASHFALL, {"<Code>73": "<Code>13"})
    assert_has(event["data"]["areas"][0], phenomenon="unknown", level=None)
    assert problem_paths(event) == ["Body/VolcanoInfo/Item/Kind/Code"]


def test_a_municipality_named_only_in_a_zone_has_an_area_key():
    event = replaced(ASHFALL, {"4659900": "4659800"})
    assert {"municipality:4659800", "municipality:4659900"} < {a.key for a in named_areas(event)}


@pytest.mark.parametrize(
    ("code", "depth", "phenomenon", "severity"),
    [
        ("31", "0.0001", "light_ashfall", "moderate"),  # for the rocks
        ("32", "0.1", "moderate_ashfall", "moderate"),
        ("33", "1.0", "heavy_ashfall", "severe"),
        ("34", "10.0", "heavy_ashfall", "severe"),
        ("35", "30.0", "heavy_ashfall", "severe"),
        ("36", "100.0", "heavy_ashfall", "severe"),
        ("37", "300.0", "heavy_ashfall", "severe"),
    ],
)
def test_a_retitled_forecast_has_its_own_kinds(code, depth, phenomenon, severity):
    event = edited(
        ASHFALL,
        ("降灰予報", "火山灰予報"),
        ("<Code>07<", "<Code>22<"),
        *[("<Code>73<", f"<Code>{code}<"), ("<Code>75<", "<Code>40<")] * 2,
        ('降灰の厚さ" unit="mm">1.0', f'火山灰の深さ" unit="mm">{depth}'),
    )
    assert_has(event, type="volcano.ashfall", severity=severity, problems=[])
    ash, rocks = zones(event)
    assert_has(ash, phenomenon=phenomenon, thickness_mm=float(depth))
    assert rocks["phenomenon"] == "small_rocks"


def test_a_kind_without_a_code_is_said_to_miss_it():
    event = replaced(ASHFALL, {"<Code>07</Code>": ""})
    assert event["problems"] == [{"path": "Body/VolcanoInfo/Item/Kind/Code", "message": "missing"}]
