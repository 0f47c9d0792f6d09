"""The life of a service: serve HTTP, run its jobs, and stop when told."""

import asyncio
import logging
import signal
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, NoReturn

from aiohttp import web

from jmabus._version import __version__
from jmabus.bus.audit import audit_topics
from jmabus.bus.interface import Bus, BusError
from jmabus.bus.settings import TopicSettings
from jmabus.bus.topics import Topics
from jmabus.environment import SettingsError
from jmabus.runtime import metrics
from jmabus.runtime.health import Health
from jmabus.runtime.http import operations_routes
from jmabus.runtime.settings import ServiceSettings

KAFKA_CHECK_S = 2
RETRY_S = 0.5
HTTP_DRAIN_S = 1.5
"""aiohttp waits this long twice. With the jobs' own last deadlines, a stop takes under 10 s."""
HTTP_IDLE_S = 3630
"""aiohttp's own default, which outlasts a proxy's."""

log = logging.getLogger(__name__)

Job = Callable[[], Awaitable[object]]
"""Runs until it is cancelled. If it ends sooner, the whole service does."""

_Tasks = Sequence[asyncio.Future[object]]


@dataclass
class Context:
    """What a service is given."""

    name: str
    bus: Bus
    settings: ServiceSettings
    topic_settings: TopicSettings
    overrides: dict[str, Any] = field(default_factory=dict)
    """Settings by field name that win over the environment, for services that share a process."""
    health: Health = field(default_factory=Health)
    app: web.Application = field(default_factory=web.Application)
    """A service adds its own routes here, before it yields its jobs."""
    http_idle_s: float = HTTP_IDLE_S
    """How long a connection may go without a request. A service may set it with its routes."""
    port: int | None = None
    """The HTTP port, once it is open."""

    @classmethod
    def load(cls, name: str, bus: Bus, **overrides: Any) -> "Context":
        settings, topic_settings = ServiceSettings.load(overrides), TopicSettings.load(overrides)
        return cls(name, bus, settings, topic_settings, overrides)

    @property
    def topics(self) -> Topics:
        return Topics(self.topic_settings.topic_prefix)

    async def keep_trying(self, part: str, attempt: Job) -> NoReturn:
        """Run `attempt` again whenever the bus fails it. It calls `health.ready(part)` itself."""
        self.health.starting(part)
        while True:
            self.health.pulse(part)
            try:
                await attempt()
            except BusError as error:
                self.health.failing(part, str(error))
                await asyncio.sleep(RETRY_S)


Service = Callable[[Context], AbstractAsyncContextManager[list[Job]]]
"""Checks its settings, opens what its jobs share, and yields them. It never waits for Kafka."""


async def serve(service: Service, context: Context) -> None:
    """Run a service until this task is cancelled."""
    metrics.BUILD.labels(context.name, __version__).set(1)
    context.health.starting("kafka")
    async with (
        service(context) as jobs,
        _running([*(job() for job in jobs), _watch_kafka(context)]) as tasks,
        _listening(context),  # closes first, so a request under way still finds the jobs running
    ):
        await _first_to_end(tasks)
        raise RuntimeError(f"a job of {context.name} ended by itself")


async def run_together(jobs: Iterable[Awaitable[object]]) -> None:
    """Run jobs until one returns or raises, then cancel the others and wait for them."""
    async with _running(jobs) as tasks:
        await _first_to_end(tasks)


async def finishing(work: Awaitable[object], seconds: float) -> None:
    """Await `work`. If cancelled meanwhile, first give it so long to finish."""
    task = asyncio.ensure_future(work)
    try:
        await asyncio.shield(task)
    except asyncio.CancelledError:
        with suppress(BusError, TimeoutError):
            await asyncio.wait_for(task, seconds)
        raise


async def until_signalled(work: Awaitable[object]) -> None:
    """Await `work`, and cancel it on SIGTERM or SIGINT."""
    task = asyncio.ensure_future(work)

    def stop() -> None:
        if not task.cancelling():  # a second signal must not cut the clean-up short
            task.cancel()

    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop)
    await asyncio.wait([task])
    if not task.cancelled():
        task.result()


@asynccontextmanager
async def _running(jobs: Iterable[Awaitable[object]]) -> AsyncIterator[_Tasks]:
    tasks = [asyncio.ensure_future(job) for job in jobs]
    try:
        yield tasks
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def _first_to_end(tasks: _Tasks) -> None:
    # Not `gather`, whose own cancellation would cut the jobs' clean-up short.
    done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    for task in done:
        task.result()


@asynccontextmanager
async def _listening(context: Context) -> AsyncIterator[None]:
    host, port = context.settings.http_host, context.settings.http_port
    context.app.add_routes(operations_routes(context.health))
    runner = web.AppRunner(
        context.app,
        access_log=None,
        keepalive_timeout=context.http_idle_s,
        shutdown_timeout=HTTP_DRAIN_S,
    )
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port, backlog=1024).start()
        except OSError as error:
            raise SettingsError(
                f"cannot listen on {host}:{port} (JMABUS_HTTP_HOST, JMABUS_HTTP_PORT): "
                f"{error.strerror}"
            ) from None
        context.port = runner.addresses[0][1]
        log.info("started", extra={"version": __version__, "host": host, "port": context.port})
        yield
    finally:
        await runner.cleanup()


async def _watch_kafka(context: Context) -> NoReturn:
    audited = False

    async def check() -> None:
        nonlocal audited
        try:
            await context.bus.partitions([context.topics.heartbeat])
            if not audited:
                # The service runs on all the same: stopping would lose more than the fault can.
                for fault in await audit_topics(context.bus, context.topic_settings):
                    log.error("%s", fault)
                audited = True
        except BusError:
            metrics.KAFKA_UP.set(0)
            raise
        metrics.KAFKA_UP.set(1)
        context.health.ready("kafka")
        await asyncio.sleep(KAFKA_CHECK_S)

    await context.keep_trying("kafka", check)
