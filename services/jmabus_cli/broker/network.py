"""Loopback ports, and asking one whether Kafka is ready behind it."""

import errno
import secrets
import socket
import struct

from .errors import BrokerError

HOST = "127.0.0.1"

# Below the range from which outgoing connections take their ports, so that none of them takes
# ours in the seconds that Kafka needs to start, or while it is down for a restart.
_PORTS = range(12_000, 32_000)

# Metadata (key 3), version 2, correlation id 0, no client id, no topics.
_METADATA_REQUEST = struct.pack(">ihhihi", 14, 3, 2, 0, -1, 0)
# How the answer starts: its size, the correlation id, the number of live brokers.
_METADATA_ANSWER = struct.Struct(">iii")


def require_free(port: int) -> None:
    """Raise `BrokerError` unless a server could listen on `port`."""
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise BrokerError(
                f"port {port} is already in use; stop what listens there, or choose another port"
            ) from error
        raise BrokerError(f"cannot listen on port {port}: {error.strerror}") from error


def free_port() -> int:
    """A loopback port on which nothing listens."""
    for _ in range(100):
        port = secrets.choice(_PORTS)  # Not `random`: seeded tests would all choose alike.
        try:
            require_free(port)
        except BrokerError:
            continue
        return port
    raise BrokerError(f"found no free port on {HOST}")


def answers_metadata(port: int, cluster_id: str) -> bool:
    """Whether this cluster answers on `port`, with a live broker.

    The id matters: another Kafka may take the port in the seconds that ours needs to start.
    """
    try:
        with socket.create_connection((HOST, port), timeout=1) as connection:
            connection.sendall(_METADATA_REQUEST)
            with connection.makefile("rb") as answer:
                size, _, brokers = _METADATA_ANSWER.unpack(answer.read(_METADATA_ANSWER.size))
                rest = answer.read(min(max(size - 8, 0), 4096))
    except (OSError, struct.error):
        return False
    return brokers > 0 and cluster_id.encode() in rest
