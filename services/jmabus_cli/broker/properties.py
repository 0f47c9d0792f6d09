"""The settings of one small Kafka node that is both broker and controller."""

import base64
import re
import uuid
from collections.abc import Mapping

from .network import HOST

STORAGE = "data"
"""Where records go, relative to the broker's working directory."""


def node_properties(node_id: int, port: int, controller_port: int) -> dict[str, object]:
    """A cluster of one on loopback. Size limits stay Kafka's own, as on a real cluster."""
    return {
        "process.roles": "broker,controller",
        "node.id": node_id,
        "controller.quorum.voters": f"{node_id}@{HOST}:{controller_port}",
        "listeners": f"PLAINTEXT://{HOST}:{port},CONTROLLER://{HOST}:{controller_port}",
        "advertised.listeners": f"PLAINTEXT://{HOST}:{port}",
        "controller.listener.names": "CONTROLLER",
        "inter.broker.listener.name": "PLAINTEXT",
        "listener.security.protocol.map": (
            "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,"
            "SASL_PLAINTEXT:SASL_PLAINTEXT,SASL_SSL:SASL_SSL"
        ),
        "log.dirs": STORAGE,
        # Internal topics default to three replicas, and groups would never form.
        "offsets.topic.replication.factor": 1,
        "offsets.topic.num.partitions": 1,
        "transaction.state.log.replication.factor": 1,
        "transaction.state.log.min.isr": 1,
        "transaction.state.log.num.partitions": 1,
        "share.coordinator.state.topic.replication.factor": 1,
        "share.coordinator.state.topic.min.isr": 1,
        # A topic made by accident would have a size limit too low for the largest telegrams.
        "auto.create.topics.enable": False,
        "group.initial.rebalance.delay.ms": 0,
        # After a kill, the broker cannot register again until its old session has lapsed.
        "broker.heartbeat.interval.ms": 500,
        "broker.session.timeout.ms": 6000,
        "log.cleaner.dedupe.buffer.size": 8 << 20,
        "log.index.size.max.bytes": 1 << 20,
    }


def new_cluster_id() -> str:
    """Sixteen random bytes in Kafka's spelling."""
    return base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")


def render(properties: Mapping[str, object]) -> str:
    """The text of a Java properties file."""
    return "".join(f"{name}={_escape(value)}\n" for name, value in properties.items())


def _escape(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return re.sub(r"[^ -~]|\\", _utf16_escapes, text)


def _utf16_escapes(character: re.Match[str]) -> str:
    units = character[0].encode("utf-16-be").hex(" ", 2).split()
    return "".join(f"\\u{unit}" for unit in units)
