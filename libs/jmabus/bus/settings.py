"""Which Kafka, and which topics on it."""

import re
from typing import Any

from pydantic import Field, field_validator

from jmabus.environment import CommaSeparated, Settings

MIB = 1024 * 1024


class KafkaSettings(Settings):
    """The connection to Kafka."""

    kafka_bootstrap: CommaSeparated[str] = Field(default=["127.0.0.1:9092"], min_length=1)
    """Brokers, as `host:port`, comma-separated."""
    kafka_timeout: float = Field(default=10, ge=1, le=60)
    """Seconds that a request may take. The EEW lane allows 3 at most."""
    kafka_session_timeout: float = Field(default=10, ge=1, le=300)
    """Seconds after which the partitions of a silent replica go to another."""

    @field_validator("kafka_bootstrap")
    @classmethod
    def _check_addresses(cls, addresses: list[str]) -> list[str]:
        for address in addresses:
            match = re.fullmatch(r"(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::(\d{1,5}))?", address)
            if match is None or not 0 < int(match[1] or 9092) < 65536:
                raise ValueError("expected host:port, such as kafka:9092")
        return addresses

    def client_arguments(self) -> dict[str, Any]:
        """What every aiokafka client needs in order to connect."""
        return {"bootstrap_servers": self.kafka_bootstrap, "client_id": "jmabus"}


class TopicSettings(Settings):
    """The topics."""

    topic_prefix: str = Field(default="jma.", pattern=r"^[A-Za-z0-9._-]{1,100}$")
    """Starts the name of every topic and consumer group, so that staging can share a cluster."""
    topic_partitions: int = Field(default=1, ge=1, le=64)
    """Partitions of each new topic. One is enough for JMA's traffic."""
    topic_replication: int = Field(default=-1, ge=-1, le=9)
    """Replicas of each new topic. -1 takes the cluster's default."""
    topic_retention_days: float = Field(default=30, ge=1)
    """How long a new public topic keeps its records."""
    topic_inner_retention_days: float = Field(default=3, ge=1)
    """How long a new inner topic, or the one for bulk weather, keeps its records."""
    topic_max_bytes: int = Field(default=32 * MIB, ge=MIB, le=64 * MIB)
    """The largest record that a new topic accepts."""
