import pytest

from tests.support.checks import pick, problem_paths
from tests.support.corpus import corpus_event
from tests.support.edits import edited, without

COMMENTARY = ("南海トラフ地震臨時情報", "南海トラフ地震関連解説情報")


def test_a_nankai_advisory():
    event = edited("intensity/nankai")
    assert event["data"] == {
        "kind": {"code": "130", "name": "巨大地震注意"},
        "stage": "megaquake_caution",
        "trigger": None,
        "bulletin_name": "南海トラフ地震臨時情報",
        "statement": "大きな地震が普段より起こりやすくなっています。",
        "appendix": "この情報の種類についての説明です。",
        "next_advisory": "続報は解説情報でお知らせします。",
    }
    assert pick(event, "severity", "expires_at") == ("severe", None)


@pytest.mark.parametrize(
    ("code", "stage", "trigger", "severity"),
    [
        ("111", "investigating", "earthquake", "moderate"),
        ("112", "investigating", "slow_slip", "moderate"),
        ("113", "investigating", "other", "moderate"),
        ("120", "megaquake_warning", None, "extreme"),
        ("190", "ended", None, "none"),
    ],
)
def test_the_nankai_stages(code, stage, trigger, severity):
    event = edited("intensity/nankai", (">130<", f">{code}<"))
    assert pick(event["data"], "stage", "trigger") == (stage, trigger)
    assert event["severity"] == severity


@pytest.mark.parametrize(("code", "telegram"), [("200", "VYSE52"), ("219", "VYSE51")])
def test_the_commentaries_share_a_title_and_so_a_series(code, telegram):
    event = edited("intensity/nankai", COMMENTARY, (">130<", f">{code}<"))
    assert event["telegram"]["code"] == telegram
    cancelled = edited("intensity/nankai", COMMENTARY, (">発表<", ">取消<"), without("Body"))
    assert cancelled["series"] == event["series"]


def test_an_unknown_code_falls_back_on_the_keyword():
    event = edited("intensity/nankai", (">130<", ">131<"))
    assert (event["data"]["stage"], event["severity"]) == ("megaquake_caution", "severe")
    assert problem_paths(event) == ["Body/EarthquakeInfo/InfoSerial/Code"]


def test_with_no_keyword_in_the_body_the_title_tells():
    data = edited("intensity/nankai", without("InfoSerial"))["data"]
    assert pick(data, "kind", "stage") == (None, "megaquake_caution")


def test_the_subsequent_earthquake_advisory():
    event = edited("intensity/subsequent_earthquake")
    assert event["data"]["statement"] == "続いて大きな地震が起こるおそれがあります。"
    assert event["severity"] == "severe"


@pytest.mark.parametrize(
    ("title", "code", "stage", "severity"),
    [
        ("東海地震予知情報", "000", "prediction", "extreme"),
        ("東海地震予知情報", "900", "ended", "none"),
        ("東海地震注意情報", "000", "caution", "severe"),
        ("東海地震観測情報", "000", "investigating", "moderate"),
        ("東海地震観測情報", "020", "scheduled_commentary", "none"),
    ],
)
def test_the_tokai_stages(title, code, stage, severity):
    event = edited("intensity/tokai", ("東海地震注意情報", title), (">000<", f">{code}<"))
    assert (event["data"]["stage"], event["severity"], event["problems"]) == (stage, severity, [])


@pytest.mark.parametrize("code", ["VYSE51", "VYSE52"])
def test_jmas_commentaries_get_their_own_codes(code):
    assert corpus_event(f"official/75_01_0[34]_*_{code}.xml")["telegram"]["code"] == code
