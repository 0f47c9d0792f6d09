"""What happens to an entry once a feed has listed it."""

import time

import pytest

from jmabus.sources.feed import budget, client, downloads, source
from jmabus.sources.feed.atom import Rank
from jmabus.sources.feed.budget import Budget
from tests.support.feed_server import FeedServer, feed_path
from tests.support.source_rig import FORECAST, QUAKE, RAIN, TSUNAMI, numbered, sample
from tests.support.telegrams import telegram


def items(outcome):
    return sample("items_total", source="feed", outcome=outcome)


@pytest.fixture
def in_strict_order(monkeypatch):
    """So that an overloaded machine does not pass for a slow download."""
    monkeypatch.setattr(downloads, "PATIENCE_S", 60)


async def test_nothing_is_downloaded_twice_across_a_restart(rig, server):
    xml = [*numbered(3), *numbered(3, FORECAST)]
    paths = [server.publish(each) for each in xml[::2]]
    async with rig.running():
        await rig.caught_up(3)
    paths += [server.publish(each) for each in xml[1::2]]
    async with rig.running():
        await rig.caught_up(6)
    assert sorted(rig.raw()) == sorted(xml)
    assert sorted(server.downloads()) == sorted(paths)
    assert {record.headers["ce_via"] for record in rig.records("raw.urgent")} == {"feed"}


@pytest.mark.usefixtures("in_strict_order")
async def test_earthquakes_go_before_a_routine_backlog(rig, server):
    for xml in numbered(20, FORECAST):
        server.publish(xml, "eqvol", age=60)
    urgent = [server.publish(xml) for xml in [*numbered(4), telegram(TSUNAMI)]]
    async with rig.running(feed_max_age=0):
        await rig.caught_up(25)
    # The routine queue moves once the last of the others is under way.
    assert server.downloads()[:4] == urgent[:4]


@pytest.mark.usefixtures("in_strict_order")
async def test_news_goes_before_the_backlog_of_its_own_kind(rig, server):
    old = [server.publish(xml, age=7200 - n) for n, xml in enumerate(numbered(3))]
    news = server.publish(telegram(TSUNAMI))
    async with rig.running():
        await rig.caught_up(4)
    assert server.downloads() == [news, *old]


async def test_a_slow_or_failing_download_holds_up_no_other(rig, server):
    hanging, failing, sound = numbered(3)
    server.misbehave(server.publish(hanging), "hang")
    server.misbehave(server.publish(failing), always=500)
    server.publish(sound)
    async with rig.running():
        await rig.until(rig.raw)
        assert rig.raw() == [sound]
        server.release()
        await rig.until(lambda: hanging in rig.raw())


@pytest.mark.parametrize("age", [0, 7200], ids=["fresh", "listed late"])
async def test_a_backlog_that_hangs_leaves_room_for_a_tsunami(rig, server, monkeypatch, age):
    monkeypatch.setattr(client, "TIMEOUT", client.aiohttp.ClientTimeout())
    monkeypatch.setattr(downloads, "PATIENCE_S", 0.001)
    for xml in numbered(40):
        server.misbehave(server.publish(xml, age=3600, build=False), "hang")
    server.build()
    async with rig.running():
        await rig.until(lambda: sum(r.outcome == "hang" for r in server.requests) >= 24)
        polls = len(server.requests)
        await rig.until(lambda: len(server.requests) > polls + 16)
        server.publish(telegram(TSUNAMI), age=age)
        await rig.until(lambda: rig.raw() == [telegram(TSUNAMI)])


@pytest.mark.parametrize(
    "fault", [404, 403, 429, 503, 304, "cut", "short", "drop", b"<html>wait</html>", b""]
)
async def test_a_fresh_link_is_retried_though_the_feed_is_unchanged(rig, server, fault):
    path = server.publish(telegram())
    server.misbehave(path, *[fault] * 3)
    async with rig.running():
        await rig.caught_up(1)
    assert rig.raw() == [telegram()]
    assert server.outcomes(path) == [fault] * 3 + [200]
    assert server.outcomes(feed_path("eqvol")).count(200) == 1


async def test_a_link_that_never_answers_times_out(rig, server, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUT", client.aiohttp.ClientTimeout(total=0.5))
    server.misbehave(server.publish(telegram()), "hang")
    async with rig.running():
        await rig.caught_up(1)
    assert rig.raw() == [telegram()]


async def test_giving_up_is_counted_and_dead_lettered_once(rig, server):
    gone, damaged = (server.publish(xml) for xml in numbered(2))
    server.misbehave(gone, always=404)
    server.misbehave(damaged, always=b"<html/>")
    before = items("given_up")
    for _ in range(2):
        async with rig.running(feed_give_up_after=0.05):
            await rig.until(lambda: len(rig.dead_letters()) == 2)
            await rig.caught_up()
    letters = {record.headers["origin"]: record for record in rig.dead_letters()}
    assert letters[server.origin + gone].headers["reason"].endswith("HTTP 404")
    assert letters[server.origin + damaged].value == b"<html/>"
    assert items("given_up") - before == len(rig.dead_letters()) == 2


async def test_no_link_is_given_up_while_its_feed_is_down_too(rig, server):
    path = server.publish(telegram())
    server.misbehave(path, always=503)
    server.misbehave(feed_path("eqvol"), None, always=503)
    async with rig.running(feed_give_up_after=0.5):
        await rig.until(lambda: len(server.outcomes(path)) >= 7)  # 0.63 s of waits
        server.misbehave(path)
        await rig.until(rig.raw)
    assert not rig.dead_letters()


async def test_a_lane_is_not_ok_while_its_news_is_stuck(rig, server, monkeypatch):
    monkeypatch.setattr(source, "BEHIND_AFTER_S", 0)
    async with rig.running():
        await rig.caught_up()
        server.misbehave(server.publish(telegram(), age=90, build=False), "hang")
        server.build()
        await rig.until(lambda: sample("behind_seconds", source="feed") >= 90)
        assert (rig.is_ok("urgent"), rig.is_ok("routine")) == (False, True)
        server.release()
        await rig.caught_up(1)
        await rig.until(lambda: sample("behind_seconds", source="feed") == 0)


async def test_only_the_feeds_own_origin_is_followed(rig, server):
    linked, redirected, moved = numbered(3)
    with FeedServer() as elsewhere:
        foreign = elsewhere.origin + elsewhere.publish(linked)
        server.publish(linked, link=foreign)
        server.publish(linked, link="urn:uuid:0")
        server.publish(linked, link="http://[broken")
        server.misbehave(server.publish(redirected), always=("redirect", foreign))
        circular = server.publish(redirected)
        server.misbehave(circular, always=("redirect", circular))
        server.put("/moved.xml", moved)
        server.misbehave(server.publish(moved), always=("redirect", "/moved.xml"))
        async with rig.running(feed_give_up_after=0.02):
            await rig.until(lambda: len(rig.dead_letters()) == 5)
            await rig.caught_up(1)
        assert not elsewhere.requests
    assert rig.raw() == [moved]
    assert sum("origin" in record.headers["reason"] for record in rig.dead_letters()) == 4


async def test_an_endless_reply_is_refused(rig, server, monkeypatch):
    monkeypatch.setattr(client, "MAX_BODY_BYTES", 100_000)
    path = server.publish(telegram(body=" " * 200_000))
    async with rig.running():
        await rig.until(rig.dead_letters)
    assert server.outcomes(path) == [200]


@pytest.mark.parametrize("unwanted", ["VPFD51", "VPF", "other.document"])
async def test_types_can_be_left_out(rig, server, unwanted):
    server.publish(telegram(FORECAST))
    wanted = server.publish(telegram(QUAKE))
    before = items("skipped")
    async with rig.running(feed_exclude=unwanted):
        await rig.caught_up(1)
    assert server.downloads() == [wanted]
    assert items("skipped") - before == 1


async def test_over_budget_routine_products_wait_and_warnings_do_not(rig, server, monkeypatch):
    server.compresses = False
    server.publish(telegram(FORECAST, body=" " * 100_000))
    async with rig.running(feed_daily_bytes=100_000):
        await rig.caught_up(1)
    held = server.publish(telegram(FORECAST))
    for title in (TSUNAMI, RAIN, "気象警報・注意報（Ｈ２７）"):
        server.publish(telegram(title))
    monkeypatch.setattr(source, "REVIEW_S", 0)
    async with rig.running(feed_daily_bytes=100_000):
        await rig.until(lambda: len(rig.raw()) == 4 and rig.is_ok("urgent"))
        await rig.until(lambda: len(server.outcomes(feed_path("regular"))) > 10)
        assert not server.outcomes(held)
        assert sample("budget_used_bytes", source="feed") > 100_000
        monkeypatch.setattr(budget, "_DAY_S", -3600)  # the day has passed
        await rig.caught_up(5)


def test_the_budget_covers_the_last_day():
    spent, now = Budget(100), time.time()
    spent.spend(60, now - 80_000)
    spent.spend(40, now)
    assert not spent.allows(now)
    assert spent.used(now + 8000) == 40
    assert not spent.allows(now + 8000, share=0.4)


async def test_the_bytes_counted_are_those_on_the_wire(rig, server):
    server.publish(telegram(body=" " * 500_000))
    before = sample("received_bytes_total", source="feed")
    async with rig.running():
        await rig.caught_up(1)
    assert sample("received_bytes_total", source="feed") - before == server.bytes_sent < 20_000


async def test_while_the_bus_is_away_few_are_held_and_none_is_lost(rig, server, monkeypatch):
    monkeypatch.setattr(downloads, "PATIENCE_S", 0.001)
    xml = numbered(30, FORECAST)
    async with rig.running():
        await rig.caught_up()
        rig.bus.away = True
        paths = [server.publish(each) for each in xml]
        await rig.until(lambda: len(server.downloads()) >= downloads.AT_ONCE[Rank.ROUTINE])
        polls = len(server.requests)
        await rig.until(lambda: len(server.requests) > polls + 20)
        assert len(server.downloads()) == downloads.AT_ONCE[Rank.ROUTINE]
        assert rig.context.health.reasons_not_ready()
        rig.bus.away = False
        await rig.caught_up(30)
    assert sorted(rig.raw()) == sorted(xml)
    assert sorted(server.downloads()) == sorted(paths)


async def test_it_starts_without_the_bus(rig, server):
    server.publish(telegram())
    rig.bus.away = True
    async with rig.running():
        await rig.until(
            lambda: "the bus is away" in rig.context.health.reasons_not_ready().values()
        )
        assert not rig.is_ok()
        rig.bus.away = False
        await rig.caught_up(1)
        await rig.until(lambda: not rig.context.health.reasons_not_ready())


async def test_what_the_budget_never_allows_is_not_kept_for_ever(rig, server, monkeypatch, caplog):
    monkeypatch.setattr(source, "REVIEW_S", 0)
    path = server.publish(telegram(FORECAST), age=1800)
    before = items("given_up")
    async with rig.running(feed_daily_bytes=1):
        await rig.until(lambda: "wait for the download budget" in caplog.text)
        monkeypatch.setattr(downloads, "LONGEST_WAIT_S", 0)
        await rig.caught_up()
    assert items("given_up") - before == 1
    assert not server.outcomes(path)
