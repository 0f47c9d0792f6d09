import pytest

from jmabus.events.compass import BEARINGS_DEG, COMPASS, OCTANTS


@pytest.mark.parametrize(
    ("name", "point", "bearing"),
    [("北", "north", 0), ("東南東", "east_southeast", 112.5), ("北西", "northwest", 315)],
)
def test_a_name_gives_its_point_and_bearing(name, point, bearing):
    assert (COMPASS[name], BEARINGS_DEG[name]) == (point, bearing)


def test_the_octants_are_every_other_point():
    assert list(OCTANTS.items()) == list(COMPASS.items())[::2]
