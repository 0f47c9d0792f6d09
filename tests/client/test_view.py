import pytest

from jmabus.bus.interface import Outgoing
from jmabus.client import FilterError, watch_state
from tests.client.helpers import take
from tests.support.waiting import until

WARNING = {"type": "tsunami", "level": "warning"}
RAIN = {"type": "weather", "level": "advisory"}


async def change(cluster, key, change_id):
    return await cluster.put("changes", key, {"id": change_id, "key": key})


async def test_it_is_loaded_once_open_and_then_keeps_up(cluster):
    await cluster.put("state", "tsunami/610", WARNING)
    await cluster.put("state", "tsunami/360", WARNING)
    await cluster.put("state", "tsunami/610", None)
    await cluster.write(Outgoing("jma.state", "tsunami/360", b"garbage"))
    async with watch_state(connection=cluster.connection) as state:
        assert state.in_force == {"tsunami/360": WARNING}
        await cluster.put("state", "weather/1720400", RAIN)
        await cluster.put("state", "tsunami/360", None)
        await until(lambda: state.in_force == {"weather/1720400": RAIN})


async def test_it_keeps_to_its_keys_but_shows_what_could_not_be_read(cluster):
    keys = ["tsunami/360", "weather/1720400", "weather/1720500", "volcano/506", "unread/1f"]
    wanted = ["tsunami/360", "weather/1720400", "unread/1f"]
    for key in keys:
        await cluster.put("state", key, RAIN)
    async with watch_state("tsunami", "weather/1720400", connection=cluster.connection) as state:
        for key in keys:
            await change(cluster, key, key)
        assert list(state.in_force) == wanted
        assert [each["key"] for each in await take(state, 3)] == wanted


async def test_a_group_gets_each_change_once_across_a_restart(cluster):
    async with watch_state(group="app", connection=cluster.connection) as state:
        await change(cluster, "tsunami/360", "a")
        assert (await take(state))[0]["id"] == "a"
    for change_id in "abbc":
        await change(cluster, "tsunami/360", change_id)
    async with watch_state(group="app", connection=cluster.connection) as state:
        assert [each["id"] for each in await take(state, 2)] == ["b", "c"]


async def test_an_empty_state_is_not_up_to_date_without_the_tracker(cluster):
    await cluster.beat("urgent")
    async with watch_state(connection=cluster.connection) as state:
        assert state.status.troubles == {"state": "silent"}
        written = await cluster.put("state", "tsunami/360", WARNING)
        written |= await change(cluster, "tsunami/360", "a")
        written |= await change(cluster, "tsunami/360", "b")
        await cluster.beat("state", written)
        await until(lambda: state.status.up_to_date)  # with no need to take the changes
        await take(state)
        await until(lambda: state.status.troubles == {"state": "behind"})


def test_a_key_of_no_known_kind_is_refused():
    with pytest.raises(FilterError, match="among tsunami, weather"):
        watch_state("municipality:1720400")


@pytest.mark.parametrize("key", ["weather/17204", "weather/輪島", "tsunami/36", "flood/river:1"])
def test_a_key_that_nothing_could_match_is_refused(key):
    with pytest.raises(FilterError, match="does not end in the code"):
        watch_state(key)


async def test_a_ward_is_shown_the_parts_into_which_weather_divides_its_city(cluster):
    for key in ("weather/1410011", "weather/1410012", "weather/1413000"):
        await cluster.put("state", key, RAIN)

    async with watch_state("weather/1410100", connection=cluster.connection) as state:
        assert set(state.in_force) == {"weather/1410011", "weather/1410012"}
