"""The package as a user installs it, outside the checkout."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.corpus import ROOT

pytestmark = [pytest.mark.acceptance, pytest.mark.timeout(900)]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def play_demo(home, requirement):
    home.mkdir()
    run(sys.executable, "-m", "venv", "venv", cwd=home)
    run(home / "venv/bin/pip", "install", "--quiet", requirement, cwd=home)
    return run(home / "venv/bin/jmabus", "up", "--source", "demo", "--once", cwd=home)


@pytest.mark.usefixtures("kafka_installation")
def test_the_demo_runs_from_a_wheel_and_from_a_git_url(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    homes = [tmp_path / "from-wheel", tmp_path / "from-git"]

    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(play_demo, homes, [wheel, f"git+file://{ROOT}"]))

    demo = list((ROOT / "services/jmabus_cli/demo").glob("*.xml"))
    for done in runs:
        assert "Starting Kafka" in done.stderr
        assert done.stdout.count("架空のデモ") == len(demo)
