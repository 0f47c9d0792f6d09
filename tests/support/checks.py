"""Short ways to check part of an event."""


def assert_has(actual, **expected):
    found = {key: actual[key] for key in expected}
    assert found == expected, f"{found} != {expected}"


def place(places, code):
    """The one place with this code."""
    (found,) = (each for each in places if each["code"] == code)
    return found


def pick(mapping, *keys):
    return tuple(mapping[key] for key in keys)


def rows(items, *keys):
    return [pick(item, *keys) for item in items]


def problem_paths(event):
    return [problem["path"] for problem in event["problems"]]


def messages(event):
    return [problem["message"] for problem in event["problems"]]
