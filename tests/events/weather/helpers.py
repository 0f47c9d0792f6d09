import jmabus
from tests.support.telegrams import fixture, telegram

RAIN = "気象警報・注意報（Ｒ０６）（大雨）"
VPWW50, VPWW53, VPWW54 = (
    "気象警報・注意報",
    "気象特別警報・警報・注意報",
    "気象警報・注意報（Ｈ２７）",
)
CITY = "1790100"


def weather(name, *replacements):
    """The event of a fixture, after each `(old, new)`."""
    xml = fixture(f"weather/{name}").decode()
    for old, new in replacements:
        assert old in xml
        xml = xml.replace(old, new)
    return jmabus.convert(xml.encode())


def kind(code, status="発表", rest=""):
    return f"<Kind><Name>名称</Name><Code>{code}</Code><Status>{status}</Status>{rest}</Kind>"


def warned(kinds, title=RAIN, *, region="170000", notice="", **head):
    """The event of a telegram with these Kinds in a region and its one city."""
    body = notice + "".join(
        f'<Warning type="気象警報・注意報（{tier}）"><Item>{kinds}'
        f"<Area><Name>架空</Name><Code>{code}</Code></Area></Item></Warning>"
        for tier, code in (("府県予報区等", region), ("市町村等", CITY))
    )
    return jmabus.convert(telegram(title, body, event_id="", body_namespace="meteorology1", **head))


def area(event, code=CITY):
    return next(area for area in event["data"]["areas"] if area["code"] == code)


def warnings(event, code=CITY):
    return {warning["hazard"]: warning for warning in area(event, code)["warnings"]}
