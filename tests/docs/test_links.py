"""Every link in the manual leads somewhere, and every page can be reached."""

import re
from urllib.parse import unquote

import pytest

from tests.docs.pages import FENCE, PAGES, name_of
from tests.support.corpus import ROOT


def prose(page):
    return FENCE.sub("", page.read_text())


def links(page):
    """Each link within the repository, as its path and its anchor."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"\w+:", target):
            path, _, anchor = unquote(target).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    found = set()
    for heading in re.findall(r"^#+ (.+)", prose(page), re.MULTILINE):
        words = re.sub(r"\]\([^)]*\)", "", heading)
        anchor = first = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{first}-{repeats}"
        found.add(anchor)
    return found


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_anchors_resolve(page):
    broken = [
        f"{path}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    indexes = [ROOT / "README.md", ROOT / "docs/reference/README.md"]
    listed = {path for index in indexes for path, _ in links(index)}
    assert set(PAGES) - listed - {indexes[0]} == set()
