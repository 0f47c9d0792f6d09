"""deploy/Dockerfile, read without Docker."""

import json
import shlex

from tests.support.corpus import ROOT


def stages():
    """Each stage, as a list of (instruction, argument) that starts with its FROM."""
    found = []
    for line in (ROOT / "deploy/Dockerfile").read_text().replace("\\\n", "").splitlines():
        if line and not line.startswith("#"):
            instruction, _, argument = line.partition(" ")
            if instruction == "FROM":
                found.append([])
            found[-1].append((instruction, argument))
    return found


def variables(stage):
    assignments = (each for name, text in stage if name == "ENV" for each in shlex.split(text))
    return dict(assignment.split("=", 1) for assignment in assignments)


def entrypoint():
    return json.loads(dict(stages()[-1])["ENTRYPOINT"])
