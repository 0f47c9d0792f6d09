"""The bus on Apache Kafka, through aiokafka."""

from jmabus.bus.kafka.bus import KafkaBus

__all__ = ["KafkaBus"]
