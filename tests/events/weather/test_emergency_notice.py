from tests.events.weather.helpers import warnings, weather
from tests.support.checks import messages, rows


def test_the_areas_come_from_the_headline_once_each():
    event = weather("emergency_notice")
    assert rows(event["data"]["areas"], "code", "tier") == [
        ("170000", "prefecture"),
        ("1790100", "municipality"),
    ]
    assert warnings(event)["wind"]["level"] == "emergency"
    assert (event["data"]["lifted"], event["severity"]) == (False, "extreme")


def test_a_lifting_ends_the_same_series():
    event = weather("emergency_notice", ("暴風特別警報<", "解除<"), (">35<", ">00<"))
    assert (event["data"]["lifted"], event["severity"], warnings(event)) == (True, "none", {})
    assert event["series"] == weather("emergency_notice")["series"]


def test_an_unknown_code_stays_in_force():
    event = weather("emergency_notice", (">35<", ">34<"))
    assert (event["data"]["lifted"], warnings(event)["other"]["level"]) == (False, "unknown")
    assert messages(event) == ["unknown kind in the headline: '34'"]
