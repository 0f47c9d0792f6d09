import shutil
import subprocess

import pytest

from tests.support.corpus import ROOT
from tests.support.schemas import SCHEMAS
from tools.generate import asyncapi

PARSER_VERSION = "3.6.6"
VALIDATE = """
const { Parser, fromFile } = require("@asyncapi/parser");
fromFile(new Parser(), process.argv[1]).validate().then((diagnostics) => {
  for (const { severity, path, message } of diagnostics) {
    if (severity === 0) console.log(`${path.join(".")}: ${message}`);
  }
});
"""


def test_each_topic_lists_what_it_carries():
    channels = asyncapi.document()["channels"].values()
    carried = {channel["address"]: set(channel["messages"]) for channel in channels}
    assert carried["jma.tsunami"] == {"tsunami.warning", "tsunami.information", "tsunami.offshore"}
    assert carried["jma.weather-bulk"] == {"weather.snapshot", "weather.outlook"}
    assert not carried["jma.weather"] & carried["jma.weather-bulk"]
    assert carried["jma.drill"] == SCHEMAS.keys()
    assert carried["jma.heartbeat"] == {"heartbeat"}


@pytest.fixture(scope="module")
def errors_in():
    if not (shutil.which("node") and shutil.which("npm")):
        pytest.skip("AsyncAPI's own parser needs Node.js and npm")
    home = ROOT / ".tools" / f"asyncapi-parser-{PARSER_VERSION}"
    if not (home / "package-lock.json").exists():
        home.mkdir(parents=True, exist_ok=True)
        install = [
            "npm",
            "install",
            "--ignore-scripts",
            "--no-audit",
            "--no-fund",
            "--prefix",
            home,
        ]
        subprocess.run([*install, f"@asyncapi/parser@{PARSER_VERSION}"], check=True)

    def run(document):
        command = ["node", "-e", VALIDATE, document]
        return subprocess.check_output(command, cwd=home, text=True).splitlines()

    return run


@pytest.mark.ops
def test_the_official_parser_accepts_the_document(errors_in):
    assert errors_in(ROOT / "schemas/asyncapi.yaml") == []


@pytest.mark.ops
def test_the_official_parser_does_follow_the_schemas(errors_in, tmp_path):
    copy = shutil.copytree(ROOT / "schemas", tmp_path / "schemas")
    (copy / "events/tsunami.warning.json").unlink()
    assert any("tsunami.warning" in error for error in errors_in(copy / "asyncapi.yaml"))
