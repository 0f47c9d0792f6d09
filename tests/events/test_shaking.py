import pytest

from jmabus.events.shaking import INTENSITY_RANKS, shaking_severity


def test_ranks_follow_the_scale_and_not_the_text():
    scale = ["0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]
    assert [INTENSITY_RANKS[intensity] for intensity in scale] == list(range(10))


@pytest.mark.parametrize(
    ("intensity", "long_period", "expected"),
    [
        (None, None, "unknown"),
        ("0", None, "minor"),
        ("3", 1, "minor"),
        ("4", None, "moderate"),
        ("3", 2, "moderate"),
        ("5-", 0, "severe"),
        ("5+", None, "severe"),
        (None, 3, "severe"),
        ("6-", None, "extreme"),
        ("4", 4, "extreme"),
    ],
)
def test_the_graver_scale_sets_the_severity(intensity, long_period, expected):
    assert shaking_severity([INTENSITY_RANKS.get(intensity)], [long_period]) == expected
