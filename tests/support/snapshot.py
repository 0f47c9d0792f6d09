"""A national snapshot of weather warnings (VPWS50), of which the corpus has no sample.

The areas are fictional, but as many as JMA's at each tier. The same arguments give the same bytes.
"""

import random
from typing import NamedTuple

from tests.support.telegrams import telegram

TITLE = "気象警報・注意報（Ｒ０６）（集約通報）"
TIERS = {
    "府県予報区等": 64,
    "一次細分区域等": 142,
    "市町村等をまとめた地域等": 375,
    "市町村等": 1805,
}
MUNICIPALITIES = TIERS["市町村等"]

_WIND = """<Property><Type>風</Type>
<WindDirectionPart><Base>
<jmx_eb:WindDirection type="風向" unit="８方位漢字" description="南の風">南</jmx_eb:WindDirection>
</Base></WindDirectionPart>
<WindSpeedPart><Base>
<jmx_eb:WindSpeed type="最大風速" unit="m/s" description="１８メートル">18</jmx_eb:WindSpeed>
</Base></WindSpeedPart></Property>"""
_WAVES = """<Property><Type>波</Type><WaveHeightPart><Base>
<jmx_eb:WaveHeight type="波高" unit="m" description="４メートル">4</jmx_eb:WaveHeight>
</Base></WaveHeightPart></Property>"""


class _Kind(NamedTuple):
    code: str
    name: str
    risk: str
    grade_code: str
    grade_name: str
    quantities: str = ""


# One row per hazard, mildest first.
_LADDERS = (
    (
        _Kind("10", "レベル２大雨注意報", "大雨浸水危険度", "21", "警戒レベル２"),
        _Kind("03", "レベル３大雨警報", "大雨浸水危険度", "31", "警戒レベル３相当"),
        _Kind("43", "レベル４大雨危険警報", "大雨浸水危険度", "41", "警戒レベル４相当"),
    ),
    (
        _Kind("29", "レベル２土砂災害注意報", "土砂災害危険度", "21", "警戒レベル２"),
        _Kind("09", "レベル３土砂災害警報", "土砂災害危険度", "31", "警戒レベル３相当"),
    ),
    (
        _Kind("15", "強風注意報", "風危険度", "20", "注意報級", _WIND),
        _Kind("05", "暴風警報", "風危険度", "30", "警報級", _WIND),
    ),
    (_Kind("16", "波浪注意報", "波危険度", "20", "注意報級", _WAVES),),
    (_Kind("14", "雷注意報", "雷危険度", "20", "注意報級"),),
)


class Area(NamedTuple):
    code: str
    name: str
    kinds: list[_Kind]


def national_snapshot(
    *,
    scale=1,
    share_warned=0.6,
    seed=0,
    sent_at="2030-09-01T03:00:30Z",
    issued_at="2030-09-01T11:42:00+09:00",
):
    """Some 2.6 MB, as on an unsettled day; `scale` multiplies the number of areas."""
    headline, body = [], []
    for tier, areas in snapshot_areas(scale=scale, share_warned=share_warned, seed=seed).items():
        label = f'type="気象警報・注意報（{tier}）"'
        municipal = tier == "市町村等"
        if announced := "".join(_headline_item(area, municipal) for area in areas if area.kinds):
            headline.append(f"<Information {label}>{announced}</Information>")
        items = "".join(_item(area, issued_at if municipal else None) for area in areas)
        body.append(f"<Warning {label}>{items}</Warning>")
    return telegram(
        TITLE,
        "\n".join(body),
        sent_at=sent_at,
        event_id="",
        head_title="警戒・注意事項集約定時通報",
        information="\n".join(headline),
        version="1.5_0",
        body_namespace="meteorology1",
    )


def snapshot_areas(*, scale=1, share_warned=0.6, seed=0):
    """What `national_snapshot` writes, by tier. A larger area has the gravest of its parts'."""
    rng = random.Random(seed)
    count = MUNICIPALITIES * scale
    steps = [
        [rng.randrange(len(ladder)) if rng.random() < 0.5 else -1 for ladder in _LADDERS]
        if rng.random() < share_warned
        else [-1] * len(_LADDERS)
        for _ in range(count)
    ]
    tiers = {}
    for tier, usual in TIERS.items():
        total, digits = usual * scale, 5 if tier == "市町村等" else 4
        tiers[tier] = []
        for index in range(total):
            parts = steps[index * count // total : (index + 1) * count // total]
            gravest = (max(column) for column in zip(*parts, strict=True))
            kinds = [row[step] for row, step in zip(_LADDERS, gravest, strict=True) if step >= 0]
            code = f"{1 + index * 47 // total:02}{index:0{digits}}"
            tiers[tier].append(Area(code, f"第{index}区", kinds))
    return tiers


def _named(thing):
    return f"<Name>{thing.name}</Name>\n<Code>{thing.code}</Code>"


def _headline_item(area, municipal):
    table = "気象・地震・火山情報／市町村等" if municipal else "気象情報／府県予報区・細分区域等"
    kinds = "".join(f"<Kind>{_named(kind)}</Kind>\n" for kind in area.kinds)
    return f'<Item>{kinds}<Areas codeType="{table}"><Area>{_named(area)}</Area></Areas></Item>\n'


def _item(area, issued_at):
    place = f"<Area>{_named(area)}</Area>"
    if not area.kinds:
        return f"<Item><Kind><Status>発表警報・注意報はなし</Status></Kind>{place}</Item>\n"
    kinds = "".join(_kind(kind, issued_at) for kind in area.kinds)
    marks = "" if issued_at else "<FullStatus>一部</FullStatus><EditingMark>0</EditingMark>"
    return f"<Item>{kinds}{place}<ChangeStatus>変化無</ChangeStatus>{marks}</Item>\n"


def _kind(kind, issued_at):
    head = f"{_named(kind)}\n<Status>継続</Status>\n<LastKind>{_named(kind)}</LastKind>"
    if issued_at is None:
        return f"<Kind>{head}</Kind>\n"
    return f"""<Kind>{head}
<DateTime type="発表時刻">{issued_at}</DateTime>
<Property><Type>{kind.risk}</Type><SignificancyPart><Base>
<Significancy type="{kind.risk}"><Name>{kind.grade_name}</Name><Code>{kind.grade_code}</Code>
</Significancy></Base></SignificancyPart></Property>{kind.quantities}</Kind>
"""
