"""The settings of any service."""

import os
import socket
from typing import Literal

from pydantic import Field, field_validator

from jmabus.environment import CommaSeparated, Settings


class ServiceSettings(Settings):
    """Every service."""

    http_host: str = "127.0.0.1"
    """The address on which a service answers `/metrics`, `/healthz` and `/readyz`."""
    http_port: int = Field(default=0, ge=0, le=65535)
    """Its port. 0 takes a free one, which the first line of the log names."""
    instance: str = Field(default_factory=lambda: f"{socket.gethostname()}-{os.getpid()}")
    """This process's name in heartbeats. The default is the host name and process id."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least level logged. `debug` adds the Kafka client's own log."""
    lanes: CommaSeparated[Literal["urgent", "routine"]] = Field(
        default=["urgent", "routine"], min_length=1
    )
    """The lanes that this parser, normaliser or fanout serves."""
    heartbeat_interval: float = Field(default=5, ge=0.1, le=60)
    """Seconds between heartbeats."""
    duplicate_window: float = Field(default=86400, ge=1)
    """Seconds of published events that the fanout and eew read back at start, to drop repeats."""

    @field_validator("lanes")
    @classmethod
    def _each_once(cls, lanes: list[str]) -> list[str]:
        return list(dict.fromkeys(lanes))
