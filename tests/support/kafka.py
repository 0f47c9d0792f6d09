"""Fixtures for tests on a real broker."""

import uuid

import pytest

from jmabus_cli.broker import QUICK_START, KafkaUnavailable, LocalBroker, find_kafka

# Short sessions let a test see a dead member's partitions move without a long wait.
TEST_PROPERTIES = {"group.min.session.timeout.ms": 1000}


@pytest.fixture(scope="session")
def kafka_installation():
    """Java and Kafka's jars, for tests that run Kafka's tools or a broker of their own."""
    try:
        return find_kafka()
    except KafkaUnavailable as error:
        pytest.skip(f"Kafka is unavailable: {error}")


@pytest.fixture(scope="session")
def kafka(kafka_installation):
    """A running broker that all tests share. Keep to your `prefix`, and do not stop it."""
    with LocalBroker(
        installation=kafka_installation, properties=TEST_PROPERTIES, jvm_options=QUICK_START
    ) as broker:
        yield broker


@pytest.fixture
def prefix():
    """A topic prefix that no other test uses."""
    return f"t{uuid.uuid4().hex[:10]}."
