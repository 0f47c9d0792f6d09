"""Variations on a fixture, for cases that differ from it in a detail."""

import re

import jmabus
from tests.support.telegrams import fixture


def edited(name, *edits):
    """The event of a fixture after each `(pattern, replacement)`, made at its first match."""
    xml = re.sub(r">[ \n]+<", "><", fixture(name).decode())
    for pattern, replacement in edits:
        xml, count = re.subn(pattern, replacement, xml, count=1, flags=re.DOTALL)
        assert count, f"{name} has no {pattern}"
    return jmabus.convert(xml.encode())


def replaced(name, replacements=None):
    """As `edited`, by plain `{old: new}`, for values such as coordinates that patterns obscure."""
    return edited(name, *((re.escape(old), new) for old, new in (replacements or {}).items()))


def without(element):
    """An edit that removes the first element of this name."""
    return f"<{element}[ >].*?</{element}>", ""
