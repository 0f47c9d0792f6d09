"""`jmabus`, noting each connection to Kafka and each request. SIGUSR1 logs the notes.

A proxy could see the same, but would add to the delay that is being measured.
"""

import json
import signal
import sys
import time
from collections import deque
from typing import Any

from aiokafka.conn import AIOKafkaConnection

from jmabus_cli.main import main

CONNECT = "connect"

_notes: deque[tuple[float, str, float, int]] = deque(maxlen=2000)
"""When, what, when its connection was opened, and which client owns that."""
_opened_at: dict[int, float] = {}
_connect, _send = AIOKafkaConnection.connect, AIOKafkaConnection.send


def _owner(connection: AIOKafkaConnection) -> int:
    return id(getattr(connection._on_close_cb, "__self__", None))


def connect(self: AIOKafkaConnection) -> Any:
    _opened_at[id(self)] = now = time.time()
    _notes.append((now, CONNECT, now, _owner(self)))
    return _connect(self)


def send(self: AIOKafkaConnection, request: object, *arguments: Any, **options: Any) -> Any:
    _notes.append((time.time(), type(request).__name__, _opened_at[id(self)], _owner(self)))
    return _send(self, request, *arguments, **options)


def report(*_: object) -> None:
    print(json.dumps({"message": "trace", "notes": list(_notes)}), file=sys.stderr, flush=True)


if __name__ == "__main__":
    AIOKafkaConnection.connect, AIOKafkaConnection.send = connect, send
    signal.signal(signal.SIGUSR1, report)
    main()
