"""Variations on a fixture by plain text, for values such as coordinates that patterns obscure."""

import re

from tests.support.edits import edited


def edited_event(name, edits=None):
    """The event of a fixture in which each `{old: new}` has been replaced once."""
    return edited(name, *((re.escape(old), new) for old, new in (edits or {}).items()))
