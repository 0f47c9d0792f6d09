"""What a user's type checker makes of `jmabus.convert`."""

import subprocess
import sys

from tests.support.corpus import ROOT
from tools.generate.published import EVENT_TYPES

# The two `type: ignore`s are assertions: strict mypy reports one that silences nothing.
PROGRAM = """
from typing import assert_type
import jmabus
{imports}

event = jmabus.convert(b"")
assert_type(event["id"], str)
if event["type"] == "tsunami.warning" and event["data"] is not None:
    assert_type(event["data"]["forecasts"][0]["height_m"], float | None)
    event["data"]["volcanoes"]  # type: ignore[typeddict-item]
if event["category"] == "volcano" and event["data"] is not None:
    event["data"]["forecasts_of_tsunami"]  # type: ignore[typeddict-item]
{branches}
"""
BRANCH = """
if event["type"] == "{0.name}":
    assert_type(event["data"], {0.body.__module__}.{0.body.__name__} | None)"""


def test_checking_the_type_narrows_the_body(tmp_path):
    program = tmp_path / "consumer.py"
    program.write_text(
        PROGRAM.format(
            imports="\n".join({f"import {event.body.__module__}" for event in EVENT_TYPES}),
            branches="".join(BRANCH.format(event) for event in EVENT_TYPES),
        )
    )
    result = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--cache-dir", ROOT / ".mypy_cache", program],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout
