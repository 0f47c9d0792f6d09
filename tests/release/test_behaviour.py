"""A changed exit status, JSON key or label value is noticed, in an edited copy of the source."""

import shutil

import pytest

from tests.release import frozen_sets
from tests.release.behaviour import behaviour
from tests.release.inventory import as_lines

EDITS = {
    "Exit(1)": ("Exit(3)", "result: jmabus convert bad.xml good.xml exits with 1"),
    '"body_base64"': (
        '"body"',
        "result: jmabus dead-letters list --json prints the key body_base64",
    ),
    '{"key": key,': ('{"key": [key],', "result: jmabus state good.xml prints key as str"),
    '"given_up"': ('"lost"', "label: jmabus_source_items_total has outcome=given_up"),
    '"duplicate"': ('"repeat"', "label: jmabus_telegrams_total has outcome=duplicate"),
}


@pytest.fixture(scope="module")
def lost(tmp_path_factory):
    root = tmp_path_factory.mktemp("copy")
    for folder in ("libs", "services"):
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(frozen_sets.ROOT / folder, root / folder, ignore=ignore)
    for file in root.rglob("*.py"):
        source = file.read_text(encoding="utf-8")
        for old, (new, _) in EDITS.items():
            source = source.replace(old, new)
        file.write_text(source, encoding="utf-8")
    return frozen_sets.inventory_of(frozen_sets.RELEASES[0]) - as_lines(behaviour(root))


@pytest.mark.parametrize("line", [line for _, line in EDITS.values()])
def test_an_edit_loses_its_line(lost, line):
    assert line in lost


def test_what_was_not_edited_keeps_its_line(lost):
    assert "result: jmabus convert good.xml exits with 0" not in lost
    assert "label: jmabus_telegrams_total has outcome=passed" not in lost
