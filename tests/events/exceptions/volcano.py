"""What volcano telegrams hold that their events do not repeat."""

EXCEPTIONS = {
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
