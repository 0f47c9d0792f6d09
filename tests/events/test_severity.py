import pytest

from jmabus.events.severity import worst


@pytest.mark.parametrize(
    ("severities", "expected"),
    [
        (["none", "extreme", "severe"], "extreme"),
        (["minor", "unknown", "none"], "unknown"),
        (["unknown", "moderate"], "moderate"),
        ([], "unknown"),
    ],
)
def test_the_worst_severity(severities, expected):
    assert worst(severities) == expected
