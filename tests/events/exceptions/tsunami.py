"""What tsunami telegrams hold that their events do not repeat."""

from tests.events.exceptions import earthquake

EXCEPTIONS = {
    **earthquake.EXCEPTIONS,
    "*/CodeDefine/Type*": "fixed: names the code tables",
    "*/TsunamiHeight/@type": "fixed: restates which wave the height belongs to",
    "*/Item/MaxHeight/TsunamiHeight/@condition": "fixed: restates that the value is NaN",
    "*/Estimation/*/TsunamiHeight/@unit": "fixed: any other unit voids the height",
}
