"""JMA's samples and real telegrams, read in place. Call these inside a test: they may skip it."""

import os
from functools import cache
from pathlib import Path

import pytest

import jmabus
from jmabus.telegram.catalogue import look_up

ROOT = Path(__file__).parents[2]
CORPUS = Path(os.environ.get("JMABUS_CORPUS", ROOT.parent / "shared" / "corpus"))
TELEGRAM_FOLDERS = ("official", "superseded", "real")


def corpus():
    if not CORPUS.is_dir():
        pytest.skip(f"no corpus at {CORPUS}: set JMABUS_CORPUS")
    return CORPUS


def corpus_files(pattern=None):
    """The files matching a pattern such as `official/32-39_11_*`, or else every telegram."""
    patterns = [pattern] if pattern else [f"{folder}/**/*.xml" for folder in TELEGRAM_FOLDERS]
    files = sorted(path for each in patterns for path in corpus().glob(each))
    assert files, f"nothing in the corpus matches {patterns}"
    return files


def corpus_event(pattern):
    """The event of the one file that matches."""
    (path,) = corpus_files(pattern)
    return jmabus.convert(path.read_bytes())


def corpus_files_of(event_type):
    """The telegrams whose title the catalogue gives this type."""
    return [path for path, its_type in _types().items() if its_type == event_type]


@cache
def _types():
    def title(path):
        return path.read_bytes().partition(b"</Title>")[0].rpartition(b">")[2].decode().strip()

    return {path: look_up(title(path)).type for path in corpus_files()}
