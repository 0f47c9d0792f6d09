import pytest

from tests.support.checks import pick, problem_paths
from tests.support.corpus import corpus_event
from tests.support.edits import edited, without

COORDINATE = "<jmx_eb:Coordinate.*?</jmx_eb:Coordinate>"
MAGNITUDE = "<jmx_eb:Magnitude.*?</jmx_eb:Magnitude>"
POSITION = ("latitude", "longitude", "depth_km", "depth_qualifier")


def earthquake(*edits, name="intensity/hypocenter"):
    event = edited(name, *edits)
    assert event["problems"] == []
    return event["data"]["earthquake"]


def test_a_plain_earthquake():
    assert earthquake() == {
        "origin_at": "2030-04-01T02:58:00Z",
        "detected_at": "2030-04-01T02:58:04Z",
        "epicenter": {"code": "495", "name": "能登半島沖"},
        "short_epicenter": None,
        "detailed_epicenter": None,
        "landmark": None,
        "land_or_sea": None,
        "latitude": 37.8,
        "longitude": 136.9,
        "datum": "wgs84",
        "depth_km": 20,
        "depth_qualifier": None,
        "hypocenter_description": "北緯３７．８度　東経１３６．９度　深さ　２０ｋｍ",
        "magnitude": 6.4,
        "magnitude_type": "Mj",
        "magnitude_qualifier": None,
        "magnitude_description": "Ｍ６．４",
        "assumed": False,
        "source": None,
    }


@pytest.mark.parametrize(
    ("value", "description", "expected"),
    [
        ("+37.5+138.6+0/", "ごく浅い", (37.5, 138.6, 0, "very_shallow")),
        ("+37.5+138.6/", "深さ不明", (37.5, 138.6, None, "unknown")),
        ("", "震源要素不明", (None, None, None, "unknown")),
        ("+37.5+138.6-10000", "深さ　１０ｋｍ", (37.5, 138.6, 10, None)),
        ("+27.9+140.7-670000/", "深さは６００ｋｍ以上", (27.9, 140.7, 600, "at_least")),
        ("+27.9+140.7-700000/", "深さは７００ｋｍ以上", (27.9, 140.7, 700, "at_least")),
        ("+27.9+140.7-680000/", "深さ６８０ｋｍ", (27.9, 140.7, 680, None)),
        ("-17.2-072.6-570000/", "深さ５７０ｋｍ", (-17.2, -72.6, 570, None)),
    ],
)
def test_the_forms_of_a_coordinate(value, description, expected):
    element = f'<jmx_eb:Coordinate description="{description}">{value}</jmx_eb:Coordinate>'
    assert pick(earthquake((COORDINATE, element)), *POSITION) == expected


@pytest.mark.parametrize(
    ("description", "qualifier"), [("Ｍ不明", "unknown"), ("Ｍ８を超える巨大地震", "over_8")]
)
def test_only_the_description_says_why_there_is_no_magnitude(description, qualifier):
    attributes = f'type="Mj" condition="不明" description="{description}"'
    found = earthquake((MAGNITUDE, f"<jmx_eb:Magnitude {attributes}>NaN</jmx_eb:Magnitude>"))
    assert pick(found, "magnitude", "magnitude_qualifier") == (None, qualifier)


def test_the_tokyo_datum_is_named():
    assert earthquake(("Coordinate ", 'Coordinate datum="日本測地系" '))["datum"] == "tokyo"


@pytest.mark.parametrize("order", [r"\1\2", r"\2\1"])
def test_the_finer_coordinate_counts_with_its_own_datum(order):
    found = earthquake(
        ("Coordinate description", 'Coordinate datum="日本測地系" description'),
        (f"({COORDINATE})({COORDINATE})", order),
        name="intensity/hypocenter_update",
    )
    assert pick(found, *POSITION, "datum") == (37.775, 136.925, 17, None, "wgs84")


def test_a_damaged_finer_coordinate_yields_to_the_coarse_one():
    event = edited("intensity/hypocenter_update", (r"\+3746\.5", "+37x6.5"))
    assert pick(event["data"]["earthquake"], *POSITION) == (37.8, 136.9, 20, None)
    assert problem_paths(event) == ["Body/Earthquake/Hypocenter/Area/Coordinate"]


def test_a_damaged_magnitude_costs_nothing_else():
    event = edited("intensity/hypocenter", (r">6\.4<", ">6,4<"))
    found = event["data"]["earthquake"]
    assert pick(found, "magnitude", "magnitude_qualifier", "depth_km") == (None, "unknown", 20)
    assert problem_paths(event) == ["Body/Earthquake/Magnitude"]


def test_outside_an_early_warning_a_missing_origin_time_assumes_nothing():
    found = earthquake(without("OriginTime"))
    assert pick(found, "origin_at", "assumed", "magnitude") == (None, False, 6.4)


def test_a_landmark():
    landmark = (
        "<NameFromMark>潮岬の西南西３０ｋｍ付近</NameFromMark>"
        '<MarkCode type="震央補助">502</MarkCode>'
        '<Direction>西南西</Direction><Distance unit="km">30</Distance></Area>'
    )
    assert earthquake(("</Area>", landmark))["landmark"] == {
        "code": "502",
        "description": "潮岬の西南西３０ｋｍ付近",
        "bearing_deg": 247.5,
        "distance_km": 30,
    }


def test_an_earthquake_located_abroad():
    found = corpus_event("official/32-39_05_01_*")["data"]["earthquake"]
    assert pick(found, *POSITION) == (-36.1, -72.6, 60, None)
    assert pick(found, "source", "magnitude", "magnitude_type") == ("PTWC", 8.5, "M")
    assert found["detailed_epicenter"] == {"code": "1135", "name": "チリ中部沿岸"}


def test_a_real_update_whose_coarse_coordinate_is_on_the_tokyo_datum():
    found = corpus_event("real/misc-quakes/20171006170149Z_*")["data"]["earthquake"]
    assert found["latitude"] == pytest.approx(37 + 5.2 / 60, abs=1e-5)
    assert found["longitude"] == pytest.approx(141 + 9.3 / 60, abs=1e-5)
    assert pick(found, "depth_km", "datum") == (53, "wgs84")
