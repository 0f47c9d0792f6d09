from tests.events.weather.helpers import edited, messages, pick, warnings


def test_the_areas_come_from_the_headline_once_each():
    event = edited("emergency_notice")
    assert pick(event["data"]["areas"], "code", "tier") == [
        ("170000", "prefecture"),
        ("1790100", "municipality"),
    ]
    assert warnings(event)["wind"]["level"] == "emergency"
    assert (event["data"]["lifted"], event["severity"]) == (False, "extreme")


def test_a_lifting_ends_the_same_series():
    event = edited("emergency_notice", ("暴風特別警報<", "解除<"), (">35<", ">00<"))
    assert (event["data"]["lifted"], event["severity"], warnings(event)) == (True, "none", {})
    assert event["series"] == edited("emergency_notice")["series"]


def test_an_unknown_code_stays_in_force():
    event = edited("emergency_notice", (">35<", ">34<"))
    assert (event["data"]["lifted"], warnings(event)["other"]["level"]) == (False, "unknown")
    assert messages(event) == ["unknown kind in the headline: '34'"]
