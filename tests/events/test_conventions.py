"""The naming rules that let a consumer treat every event alike."""

import re

import pytest

import jmabus
from tests.support.telegrams import fixture_files

SCALE = ["0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]
TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")


def objects(value):
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from objects(item)


@pytest.fixture(params=fixture_files(), ids=lambda file: f"{file.parent.name}/{file.stem}")
def parts(request):
    return list(objects(jmabus.convert(request.param.read_bytes())))


def test_every_intensity_is_on_the_scale_and_has_its_rank(parts):
    for part in parts:
        for key in part.keys() & {"intensity", "max_intensity"}:
            assert part[f"{key}_rank"] == (part[key] and SCALE.index(part[key]))


def test_a_value_is_a_time_exactly_where_its_key_says_so(parts):
    for part in parts:
        for key, value in part.items():
            if isinstance(value, str):
                assert bool(TIME.fullmatch(value)) == (key.rpartition("_")[2] == "at"), key
