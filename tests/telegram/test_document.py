from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from jmabus import parse
from tests.support.corpus import corpus_files
from tests.support.telegrams import NAMESPACE, telegram

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("", ""),
        ("<A>007</A><B/><C> </C>", {"A": "007", "B": "", "C": ""}),
        ("<A>1</A><A/><A><B>2</B></A>", {"A": ["1", "", {"B": "2"}]}),
        ('<jmx_eb:A unit="m">3</jmx_eb:A>', {"A": {"@unit": "m", "#text": "3"}}),
        ('<A type="x"/>', {"A": {"@type": "x"}}),
        ('<A type="x"><B>1</B></A>', {"A": {"@type": "x", "B": "1"}}),
        (f'<A {XSI} xsi:nil="true"/>', {"A": {"@nil": "true"}}),
        (f'<A {XSI} xsi:schemaLocation="a b">1</A>', {"A": "1"}),
        ("<A>\n \u3000注意\u3000\t</A>", {"A": "\u3000注意\u3000"}),
        ("<A>一\n\n 二</A>", {"A": "一\n\n 二"}),
        ("<A>1<!-- c -->2<?pi x?>3</A><!-- c -->", {"A": "123"}),
        ("<A>1<!-- c --> <!-- d -->2</A>", {"A": "1 2"}),
        ("<A>&#x6d25; &#x6ce2; <![CDATA[<b>]]> &amp;</A>", {"A": "津 波 <b> &"}),
        (
            "<A>before<B/>between<C/> after </A>",
            {"A": {"B": "", "C": "", "#text": "before\nbetween\nafter"}},
        ),
        ("<A><B/>after</A>", {"A": {"B": "", "#text": "after"}}),
        ("<A>1</A><A>2</A><B/>", {"A": ["1", "2"], "B": ""}),
        ("<A>1</A><B/><A>2</A>", {"A": ["1", "2"], "B": "", "#order": ["A", "B", "A"]}),
    ],
)
def test_xml_becomes_dicts_lists_and_strings(body, expected):
    assert parse(telegram(body=body))["Body"] == expected


def test_the_document_is_the_content_of_report():
    document = parse(telegram(title="震度速報"))
    assert list(document) == ["Control", "Head", "Body"]
    assert document["Control"]["Title"] == "震度速報"


@pytest.mark.parametrize("part", ["Control", "Head", "Body"])
def test_a_telegram_with_parts_missing_still_parses(part):
    assert parse(f'<Report xmlns="{NAMESPACE}"><{part}/></Report>'.encode()) == {part: ""}


def test_threads_do_not_disturb_one_another():
    def read(number):
        return parse(telegram(body=f"<N>{number}</N>" * 200))["Body"]["N"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, range(200))) == [[str(number)] * 200 for number in range(200)]


def test_corpus_values_are_kept_as_another_parser_sees_them():
    def in_xml(element, path):
        for name, value in element.attrib.items():
            if not name.endswith("schemaLocation"):
                yield f"{path}/@{name.rpartition('}')[2]}", value.strip(" ")
        if text := (element.text or "").strip(" \t\r\n"):
            yield path, text
        for child in element:
            yield from in_xml(child, f"{path}/{child.tag.rpartition('}')[2]}")

    def in_document(value, path):
        if isinstance(value, list):
            for item in value:
                yield from in_document(item, path)
        elif isinstance(value, dict):
            for key in value.keys() - {"#order"}:
                yield from in_document(value[key], path if key == "#text" else f"{path}/{key}")
        elif value or "@" in path:
            yield path, value

    for file in corpus_files():
        if len(xml := file.read_bytes()) > 100_000:
            continue
        expected = Counter(in_xml(ElementTree.fromstring(xml), ""))
        assert Counter(in_document(parse(xml), "")) == expected, file.name
