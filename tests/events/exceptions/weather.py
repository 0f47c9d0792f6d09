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
