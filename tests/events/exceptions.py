"""All that telegrams hold and events leave out, as `{pattern of a path: reason}`.

`tests/support/mutation.py` changes every other leaf, and requires the event to change with it.
"""

ENVELOPE = {
    "Head/TargetDateTime/@nil": "restates that the element is empty",
    "Body/Comments/*/@codeType": "fixed: there is one table of comment codes",
}

_EARTHQUAKE = {
    "Body/Earthquake/Hypocenter/Area/*Code/@type": "fixed: names the table of the code",
    "Body/Earthquake/Magnitude/@condition": "fixed: restates that the value is NaN",
}

# Early warnings and earthquake bulletins.
QUAKES = {
    **_EARTHQUAKE,
    "Body/Intensity/*/CodeDefine/*": "fixed: names the table of each code",
    "Body/Earthquake/Hypocenter/Accuracy/Epicenter": "fixed: NaN, with the content in attributes",
    "Body/Earthquake/Hypocenter/Accuracy/Depth": "fixed: as Epicenter",
    "Body/Earthquake/Hypocenter/Accuracy/MagnitudeCalculation": "fixed: as Epicenter",
    "Body/Intensity/Forecast/Pref/Area/Condition": "restates kinds 01 and 11",
    "Body/EarthquakeInfo/@type": "restates the title",
    "Body/*/InfoSerial/@codeType": "fixed: names the table of the code",
}

QUAKES_BY_TYPE = {
    "intensity.hypocenter_update": {
        "Body/Earthquake/Hypocenter/Area/Coordinate/@datum": "only on the rounded position",
    },
}

# These matter in some telegrams, though not in all.
QUAKES_IN_SOME_PLACES = {
    "eew.forecast": {
        "Body/Earthquake/Magnitude/@description": "describes a placeholder in the level method",
        "Body/Earthquake/Hypocenter/Area/Coordinate/@description": "the same",
    },
    "intensity.hypocenter_update": {
        "Body/Earthquake/Hypocenter/Area/Coordinate": "the first of two is the second, rounded",
        "Body/Earthquake/Hypocenter/Area/Coordinate/@description": "the same in words",
    },
}

TSUNAMI = {
    **_EARTHQUAKE,
    "*/CodeDefine/Type*": "fixed: names the code tables",
    "*/TsunamiHeight/@type": "fixed: restates which wave the height belongs to",
    "*/Item/MaxHeight/TsunamiHeight/@condition": "fixed: restates that the value is NaN",
    "*/Estimation/*/TsunamiHeight/@unit": "fixed: any other unit voids the height",
}

VOLCANO = {
    "Body/VolcanoInfo/@type": "restates the title and each area's `tier` and `role`",
    "Body/AshInfos/@type": "restates the title",
    "Body/*/Areas/@codeType": "restates what the length of the codes shows",
    "*Coordinate/@description": "restates the coordinate in words",
    "*/EventDateTimeUTC*": "restates EventDateTime, which counts where the two differ",
    "*/Property/[PD]*/@type": "fixed: names the polygon, direction or distance",
    "*/Plume*/@unit": "fixed: any other unit voids a height",
    "Body/VolcanoObservation/*/@description": "restates the value in words",
    "Body/VolcanoObservation/*/PlumeDirection/@type": "fixed: names the element",
    "Body/VolcanoObservation/*AboveSeaLevel/@type": "fixed: names the element",
    "*/WindAboveCraterElements/*/@type": "fixed: names the element",
    "*/WindAboveCrater/DateTime/@significant": "fixed: to the minute",
}

_SERIES = "Body/MeteorologicalInfos/TimeSeriesInfo"

OUTLOOK = {
    "Body/*Part/*/@description": "restates the number and its unit in words",
    "Body/*/Significancy/Name": "restates the grade's code",
    "Body/MeteorologicalInfos/@type": "fixed",
    f"{_SERIES}/TimeDefines/TimeDefine/Name": "restates the time in words",
    "Body/*/WindDirection/@type": "fixed",
    "Body/*/WindDirection/@unit": "fixed",
    "Body/*/Kind/DateTime/@type": "fixed",
    "Body/*Part/Base/*Humidity/@condition": "値なし restates that the element is empty",
}

WARNING = {
    **OUTLOOK,
    f"{_SERIES}/Item/Kind/Property/Type": "restates the type of each value in it",
    f"{_SERIES}/*/TidalLevel/@unit": "fixed",
    f"{_SERIES}/*/WaveHeight/@unit": "fixed",
    "Body/*/@codeType": "fixed: the tier implies the table of codes",
    "Body/*/Visibility/@type": "fixed",
    "Body/*/CriteriaClass/Name": "restates the grade's code",
    "Body/*/NextKind/DateTime/@significant": "restates @precision",
    f"{_SERIES}/*/Precipitation/@condition": "値なし restates that the element is empty",
    f"{_SERIES}/*/TidalLevel/@condition": "値なし restates that the element is empty",
    f"{_SERIES}/*/WaveHeight/@condition": "値なし restates that the element is empty",
    f"{_SERIES}/Item/Area/Name": "restates the warning that the series belongs to",
    f"{_SERIES}/Item/Kind/Name": "restates the warning that the series belongs to",
    f"{_SERIES}/Item/Kind/Condition": "restates the warning that the series belongs to",
}

SNAPSHOT = {**WARNING, "Body/*/Property/Type": "restates the type of each value in it"}

BULLETINS = {
    "weather.flood": {
        "*/@unit": "fixed, and checked",
        "*/@dubious": "fixed, and checked: the times are always approximate",
        "*/Areas/@codeType": "fixed by the place in the telegram",
        "*/FloodAssumptionTable/Area/@codeType": "fixed: a river",
        "*/HydrometricStationPart/Area/@codeType": "fixed: a gauge",
        "*/Station/Code/@type": "fixed: a gauge",
        "*/TimeSeriesInfo/Item/Station/Location": "repeated with the gauge's thresholds",
        "*/Criteria/Discharge/@condition": "every sample is in use, as one with an unknown word is",
        "Body/Warning/@type": "restates the title",
        "Body/Warning/Item/Kind/Status": "fixed: every listed district is at risk",
        "Body/MeteorologicalInfos/@type": "restates which elements follow",
        "Body/MeteorologicalInfos/*/Kind/Name": "restates which elements follow",
        "Body/MeteorologicalInfos/*/Property/Type": "restates which elements follow",
        "*/MeteorologicalInfo/Item/Areas/Area/*": "restates the section",
        "*/PrecipitationBasedIndex/@description": "restates the condition",
        "*/PrecipitationBasedIndex/@type": "restates the element's name",
        "*/Precipitation/@type": "fixed, and checked",
        "*/FloodDepth/@type": "restates the element's name",
        "*/Significancy/@type": "fixed: the risk of flooding",
    },
    "weather.landslide": {"Body/Warning/@type": "restates the title"},
    "weather.tornado": {},
    "weather.flash": {
        "Body/MeteorologicalInfos/@type": "fixed: a flash has observations only",
        "*/Property/Type": "restates which elements follow",
        "Body/Warning/@type": "restates the title",
        "Body/Warning/Item/Kind/Name": "restates the code",
        "Body/Warning/Item/Kind/Status": "restates the code",
    },
    "weather.typhoon": {
        "Body/MeteorologicalInfos/@type": "restates the title",
        "*/Item/Area/*": "repeats the centre and one of the circles",
        "*/Property/Type": "restates which elements follow",
        "*/@description": "spells out the number beside it",
        "*/@unit": "the unit is in the key; a value in any other is reported",
        "*Class/@type": "restates the element's name",
        "*/Direction/@type": "fixed by the place in the telegram",
        "*/Direction/@condition": "restates that there is no direction",
        "*/Radius/@type": "fixed by the place in the telegram",
        "*/Radius/@condition": "given twice, once for each unit",
        "*/Speed/@condition": "given twice, once for each unit",
        "*/WindSpeed/@condition": "given twice, once for each unit",
        "*/Coordinate/@condition": "given twice, in degrees and in minutes",
        "*/Coordinate/@type": "the digits tell degrees from minutes",
        "*/ProbabilityCircle/@type": "fixed, and checked",
    },
    "weather.heat": {},
    "weather.commentary": {
        "*/@unit": "the unit is in the key; a value in any other is reported",
        "*/MeteorologicalInfo/*/SnowDepth/@refID": "a fault of two samples: it refers to nothing",
    },
}
