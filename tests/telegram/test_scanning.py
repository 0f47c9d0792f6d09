"""The scanner may decline any XML, but what it accepts it must read as the tree walk does."""

import random

import orjson
import pytest
from lxml import etree

from jmabus.telegram import scanning
from jmabus.telegram.document import to_document
from jmabus.telegram.scanning import scan
from tests.support.corpus import corpus_files
from tests.support.telegrams import NAMESPACE, fixture_files, telegram

INSERTIONS = (
    *("<A>", "</A>", "<A/>", "<B/>", "<A>1</A>", "<B>2</B>", '<A b="1"/>', "<A></A >", "<x:A/>"),
    *("<!--</A></B></P></Report>-->", "<![CDATA[</A></A></A></A><A>]]>"),
    *("<!--", "-->", "<!-- </A> -->", "<![CDATA[", "]]>", "<?p", "?>", "&amp;", "<", ">", "/", '"'),
    *(
        ' a="1"',
        ' a=" x\ty\r\n"',
        " a='1'",
        ' a=">"',
        ' xmlns="urn:u"',
        ' xmlns:x="urn:u"',
        ' x:a="2"',
    ),
    *(" ", "\n", "\r", "\r\n", " \r\n \r\n", "\t", "\u3000", "\x85", "\x01", "語", "-"),
)


def walked(xml):
    parser = etree.XMLParser(remove_comments=True, remove_pis=True)
    return to_document(etree.fromstring(xml, parser))


def assert_same(document, xml):
    assert orjson.dumps(document) == orjson.dumps(walked(xml)), xml  # the order of keys too


@pytest.mark.parametrize(
    "body",
    [
        "",
        "<A>1</A><A/><A><B>2</B></A><A>3</A><C/><C/>",
        "<A><A><A>1</A></A><A/></A>",
        "<A>\n</A><B >\u3000 x\r\n\r y\t</B\n><C><D/></C>",
        '<jmx_eb:A unit="m" note=" a\tb\r\nc/" >3</jmx_eb:A><A unit="m" />',
        '<A xmlns="urn:u" xmlns:i="urn:v" i:schemaLocation="a b">1</A>',
        '<B xmlns:i="urn:v" i:nil="true"/>',
    ],
)
def test_plain_xml_is_scanned(body):
    xml = telegram(body=body)
    assert_same(scan(xml), xml)


@pytest.mark.parametrize(
    "body",
    [
        "<A>1<!-- </B--></A>",
        "<A><![CDATA[1</A><A>2]]></A>",
        "<A>1<?p </A?></A>",
        f"<A><!--{'</p>' * 8}--></A>",
        f"<A><![CDATA[{'</p>' * 8}]]></A>",
        f"<A><?p {'</p>' * 8}?></A>",
        "<A>1 &lt; 2</A>",
        "<A>2 > 1</A>",
        "<A>></A>",
        '<A b=">"/>',
        "<A b='1'/>",
        "<A/>stray",
        "stray<A/>",
        "\u3000<A/>",
        "<A>1</A><B/><A>2</A>",
        "<A/><B/><A><C/></A>",
        "<A>" * 70 + "</A>" * 70,
        "<A>1</B>",
        "<undeclared:A/>",
        '<A b="1" b="2"/>',
        "<A>\x01</A>",
    ],
)
def test_anything_else_is_declined(body):
    assert scan(telegram(body=body)) is None
    assert scan(telegram()) is not None, "a refusal must leave nothing behind"


@pytest.mark.parametrize("root", [f'xmlns:j="{NAMESPACE}"', f"a='xmlns=\"{NAMESPACE}\"'"])
def test_a_report_outside_the_namespace_is_declined(root):
    assert scan(f"<Report {root}><Head/></Report>".encode()) is None


def test_documents_share_nothing():
    xml = telegram(body='<A b="1"/><C b="1"><D b="1"></D></C>')
    body = scan(xml)["Body"]
    for node in (body["A"], body["C"]["D"], body["C"]):
        node.clear()
    assert_same(scan(xml), xml)


def test_the_memory_of_markup_is_bounded():
    xml = telegram(body="".join(f'<A n="{n}">1</A>' for n in range(3 * scanning._MAX_REMEMBERED)))
    assert_same(scan(xml), xml)
    assert len(scanning._remembered) <= scanning._MAX_REMEMBERED


def test_random_damage_is_declined_or_read_alike():
    chance, accepted = random.Random(0), 0
    for _ in range(5000):
        parts = ["<P", ">", "<A", ">", "1", "</A>", "<B", ">", "語", "</B>", "<C", "/>", "</P>"]
        for _ in range(chance.randint(1, 3)):
            parts.insert(chance.randint(0, len(parts)), chance.choice(INSERTIONS))
        xml = f'<Report xmlns="{NAMESPACE}">{"".join(parts)}</Report>'.encode()
        if (document := scan(xml)) is not None:
            assert_same(document, xml)
            accepted += 1
    assert accepted > 300


@pytest.mark.parametrize("files", [fixture_files, corpus_files])
def test_nearly_all_telegrams_are_plain_and_read_alike(files):
    paths, accepted = files(), 0
    for path in paths:
        if (document := scan(xml := path.read_bytes())) is not None:
            assert_same(document, xml)
            accepted += 1
    assert accepted > 0.9 * len(paths)
