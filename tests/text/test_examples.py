"""JMA's own examples of bulletin text, read from beside the corpus, against ours."""

import re
import unicodedata

import pytest
from lxml import etree

from jmabus.text import bulletin
from tests.support.corpus import CORPUS, corpus_event, corpus_files

SPEC = CORPUS.parent / "spec" / "bulletin-text-examples-ja.txt"
TIME = r"\d+日\d+時\d+分"


def plain(text):
    """Without the differences of typesetting: width, escapes, bold and footnote numbers."""
    return re.sub(r"\\|\*\*|※\d", "", unicodedata.normalize("NFKC", text))


def example(number, last):
    """From the last `last` of an example to its end. Today's format is the last of its three."""
    if not SPEC.is_file():
        pytest.skip(f"no specification at {SPEC}")
    whole = re.search(rf"^\({number}\) .*?(?=^\(\d+\) |\Z)", SPEC.read_text(), re.M | re.S)[0]
    return plain(whole[whole.rindex(last) :])


def ours(pattern):
    return plain(bulletin(corpus_event(f"official/{pattern}")))


def between(text, start, end="\n\n"):
    text = text[text.index(start) :]
    return text[: text.index(end)]


def rows(text, keep):
    return [line.split() for line in text.splitlines() if re.search(keep, line)]


def test_1_an_intensity_flash():
    theirs, text = example(1, "<新XML"), ours("32-39_11_01_*")
    assert len(rows(theirs, r"^震度\d")) == 6
    assert rows(text, r"^震度\d") == rows(theirs, r"^震度\d")
    assert re.findall(TIME, text) == re.findall(TIME, theirs)
    assert text.endswith(theirs.split()[-1] + "\n")


@pytest.mark.parametrize(("number", "sample", "regions"), [(15, "09", 23), (18, "11", 36)])
def test_15_and_18_arrivals_and_heights_with_their_marks(number, sample, regions):
    keep = r"^\s*<.*報>|\s[$#]*\d+m超?\s*$"
    theirs = rows(between(example(number, "予報区名"), "<大津波警報>", "警報が発表された"), keep)
    assert len(theirs) == regions + 3
    assert rows(between(ours(f"32-39_11_{sample}_*"), "[到達予想時刻と"), keep) == theirs


def test_12_observations_then_levels_then_the_earthquake():
    theirs, text = example(12, "<新XML"), ours("32-39_11_08_*")
    text = text[: text.index("[到達予想時刻と")]
    observed = rf"^大船渡|{TIME}(?=\s+[押引])|押し|引き|観測中|[$#+]"
    assert re.findall(observed, theirs, re.M) == ["大船渡", "11日14時46分", "引き", "観測中"]
    assert re.findall(observed, text, re.M) == re.findall(observed, theirs, re.M)

    def levels(text):
        return re.findall(r"[^\s、]+", between(text, "<大津波警報>", "[震源"))

    assert levels(text) == levels(theirs)
    assert earthquake(text) == earthquake(theirs)
    assert text.index("観測中") < text.index("今後、津波の") < text.index("<大津波警報>")


def test_21_a_hypocentre_too_large_to_size():
    theirs, text = example(21, "<新XML"), ours("33_12_01_*")
    assert earthquake(text) == earthquake(theirs)
    assert len(earthquake(theirs)) == 5
    assert "この地震による津波の心配はありません。" in text


def earthquake(text):
    epicentre = r"(?:(?<=震源地は、)|(?<=震源地    ))\w+"
    return re.findall(rf"{epicentre}|[北東][緯経][\d.]+度|牡鹿\w+|約\d+km|8を超える巨大地震", text)


def xml(pattern):
    return etree.parse(corpus_files(f"official/{pattern}")[0])


def values(node, path):
    return [plain(each.text) for each in node.iterfind("/".join(f"{{*}}{p}" for p in path.split()))]


def clock(stamp):
    return f"{int(stamp[8:10])}日{stamp[11:13]}時{stamp[14:16]}分"


@pytest.mark.parametrize("sample", ["02", "06", "09", "11", "13"])
def test_a_warning_lists_the_regions_of_its_xml_with_their_marks(sample):
    expected = []
    for codes in (("52", "53"), ("51",), ("62",), ("71", "72", "73")):
        for item in xml(f"32-39_11_{sample}_*").iterfind(".//{*}Forecast/{*}Item"):
            (code,) = values(item, "Category Kind Code")
            marks = "$" * (code == "53") + "*" * len(values(item, "FirstHeight Condition"))
            expected += [marks + name for name in values(item, "Area Name") if code in codes]
    listing = between(ours(f"32-39_11_{sample}_*"), "[発表中の沿岸]")
    assert expected
    assert re.findall(r"[^\s、]+", "".join(re.findall(r"^  .*", listing, re.M))) == expected


def test_a_first_warning_marks_nothing_as_new():
    assert "#" not in ours("32-39_11_02_*")


def test_high_tides_are_those_of_the_xml():
    lines = rows(between(ours("32-39_11_03_*"), "[満潮時刻と"), "頃")
    stations = xml("32-39_11_03_*").iterfind(".//{*}Station")
    assert sorted(line[:2] for line in lines) == sorted(
        [*values(each, "Name"), clock(*values(each, "HighTideDateTime")) + "頃"]
        for each in stations
    )


@pytest.mark.parametrize("sample", ["32-39_11_10_*", "61_11_02_*", "61_11_03_*"])
def test_highest_waves_are_those_of_the_xml(sample):
    expected = []
    for wave in xml(sample).iterfind(".//{*}Observation//{*}Station/{*}MaxHeight"):
        marks = "$" * ("重要" in values(wave, "Condition")) + "#" * len(values(wave, "Revise"))
        if (height := wave.find("{*}TsunamiHeight")) is None:
            expected.append(marks + "観測中")
        else:
            figure = plain(height.get("description")) + "+" * (height.get("condition") == "上昇中")
            expected.append(f"{marks}{clock(*values(wave, 'DateTime'))} {figure}")
    found = rows(between(ours(sample), "で観測された津波"), "これまでの最大波")
    assert expected
    assert [" ".join(row[1:]).removesuffix(" (津波警報に相当)") for row in found] == expected


def test_a_report_lists_every_station_of_its_xml_with_its_mark():
    listing = between(ours("32-39_11_05_*"), "[観測点ごとの揺れ]")
    stations = xml("32-39_11_05_*").iterfind(".//{*}IntensityStation")
    expected = {(*values(each, "Name"), *values(each, "Int")) for each in stations}
    found = set()
    for line in re.findall(r"^  .*", listing, re.M):
        for token in line.split():
            if token.startswith("震度"):
                intensity = token[2:].replace("弱", "-").replace("強", "+")
            else:
                found.add((token, "震度5弱以上未入電" if "未入電" in intensity else intensity))
    assert found == expected
