"""A real Apache Kafka on this machine, for trying things and for tests."""

from .errors import BrokerError, KafkaUnavailable
from .installation import QUICK_START, Installation, find_kafka
from .local import LocalBroker
from .network import free_port

__all__ = [
    "QUICK_START",
    "BrokerError",
    "Installation",
    "KafkaUnavailable",
    "LocalBroker",
    "find_kafka",
    "free_port",
]
