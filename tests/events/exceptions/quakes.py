"""What early warnings and earthquake bulletins hold that their events do not repeat."""

from tests.events.exceptions import earthquake

EXCEPTIONS = {
    **earthquake.EXCEPTIONS,
    "Body/Intensity/*/CodeDefine/*": "fixed: names the table of each code",
    "Body/Earthquake/Hypocenter/Accuracy/Epicenter": "fixed: NaN, with the content in attributes",
    "Body/Earthquake/Hypocenter/Accuracy/Depth": "fixed: as Epicenter",
    "Body/Earthquake/Hypocenter/Accuracy/MagnitudeCalculation": "fixed: as Epicenter",
    "Body/Intensity/Forecast/Pref/Area/Condition": "restates kinds 01 and 11",
    "Body/EarthquakeInfo/@type": "restates the title",
    "Body/*/InfoSerial/@codeType": "fixed: names the table of the code",
}

BY_TYPE = {
    "intensity.hypocenter_update": {
        "Body/Earthquake/Hypocenter/Area/Coordinate/@datum": "only on the rounded position",
    },
}

IN_SOME_PLACES = {
    "eew.forecast": {
        "Body/Earthquake/Magnitude/@description": "describes a placeholder in the level method",
        "Body/Earthquake/Hypocenter/Area/Coordinate/@description": "the same",
    },
    "intensity.hypocenter_update": {
        "Body/Earthquake/Hypocenter/Area/Coordinate": "the first of two is the second, rounded",
        "Body/Earthquake/Hypocenter/Area/Coordinate/@description": "the same in words",
    },
}
