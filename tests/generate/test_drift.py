import re

from click.testing import CliRunner

from tests.support.corpus import ROOT
from tools.generate.__main__ import main


def generate(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def test_the_generated_files_are_up_to_date():
    result = generate("--check")
    assert result.exit_code == 0, result.output


def test_edited_missing_and_obsolete_files_are_found_and_put_right(tmp_path):
    assert generate("--root", tmp_path).exit_code == 0
    (tmp_path / "docs/reference/common.md").write_text("edited")
    (tmp_path / "schemas/events/other.document.json").rename(tmp_path / "schemas/events/old.json")

    for _ in range(2):  # a check changes nothing
        result = generate("--root", tmp_path, "--check")
        assert result.exit_code == 1
        assert result.stdout.splitlines() == [
            "out of date: docs/reference/common.md",
            "obsolete: schemas/events/old.json",
            "out of date: schemas/events/other.document.json",
        ]

    generate("--root", tmp_path)
    assert generate("--root", tmp_path, "--check").exit_code == 0


def test_every_link_in_the_reference_leads_somewhere():
    pages = list((ROOT / "docs/reference").glob("*.md"))
    assert pages
    for page in pages:
        for file, anchor in re.findall(r"\]\(([^)#:]*)#?(\w*)\)", page.read_text("utf-8")):
            target = (page.parent / file if file else page).read_text("utf-8").lower()
            assert not anchor or target.count(f"\n## {anchor}\n") == 1, (page.name, file, anchor)
