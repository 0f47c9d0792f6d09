"""Short ways to check part of an event."""


def assert_has(actual, **expected):
    found = {key: actual[key] for key in expected}
    assert found == expected, f"{found} != {expected}"


def place(places, code):
    """The one place with this code."""
    (found,) = (each for each in places if each["code"] == code)
    return found
