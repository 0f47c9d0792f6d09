from datetime import datetime, timedelta

import pytest

import jmabus
from jmabus.events.values import JST
from jmabus.state import state_at
from tests.support.telegrams import fixture


def test_the_time_may_be_in_any_zone_but_needs_one():
    warning = jmabus.convert(fixture("tsunami/warning"))
    sent = datetime.fromisoformat(warning["sent_at"]).astimezone(JST)

    assert state_at([warning], (sent - timedelta(seconds=1)).isoformat()) == {}
    assert state_at([warning], sent) == state_at([warning]) != {}
    with pytest.raises(ValueError, match="no time zone"):
        state_at([warning], "2030-04-01T12:00:00")
