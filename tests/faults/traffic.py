"""Numbered telegrams of every lane, dated now, in series that go on, end and are cancelled."""

import random
import re
from datetime import UTC, datetime
from typing import NamedTuple

from jmabus_cli.timeshift import shift
from tests.support.telegrams import fixture, telegram

SERIES_LENGTH = 60
"""So many numbers pass before the telegrams tell of another earthquake."""


class Kind(NamedTuple):
    xml: bytes
    topic: str
    """Where the contract says that it belongs."""
    subject: str | None = None
    """A code to vary, so that there are many series and many keys of the state."""
    subjects: int | None = None
    """How many of them recur. None is an endless supply."""


QUAKE = "20300401115800"
EEW = Kind(fixture("eew/forecast"), "eew", QUAKE)
TSUNAMI = Kind(fixture("tsunami/warning"), "tsunami", QUAKE, 3)
KINDS = (
    EEW,
    EEW,
    TSUNAMI,
    Kind(fixture("intensity/report"), "intensity", QUAKE),
    Kind(fixture("intensity/flash"), "intensity", QUAKE),
    Kind(fixture("volcano/warning"), "volcano", "598", 20),
    Kind(fixture("weather/warning"), "weather"),
    Kind(fixture("weather/warning_vpww53"), "weather"),
    Kind(fixture("weather/outlook"), "weather-bulk"),
    Kind(telegram("府県天気概況", "<Text>晴れ</Text>"), "other", QUAKE, 5),
    Kind(telegram("震源に関する情報", status="訓練"), "drill", QUAKE),
)


class Numbered(NamedTuple):
    number: int
    xml: bytes
    topic: str


def numbered(number, kind, *, cancel=False, now=None):
    """The number is its Serial, so the greater number is the later of a series."""
    text = kind.xml.decode()
    if kind.subject:
        turn = number // SERIES_LENGTH
        turn %= kind.subjects or turn + 1
        # An EventID that looked like a time would be moved with the other times.
        code = f"quake{turn}" if kind.subject == QUAKE else int(kind.subject) - turn
        text = text.replace(f">{kind.subject}<", f">{code}<")
    text, found = re.subn(r"<Serial\s*/>|<Serial>\w*</Serial>", f"<Serial>{number}</Serial>", text)
    assert found == 1
    if cancel:
        text = text.replace("<InfoType>発表<", "<InfoType>取消<")
    sent_at = datetime.fromisoformat(re.search(r"<DateTime>(.+?)<", text)[1])
    return Numbered(number, shift(text.encode(), (now or datetime.now(UTC)) - sent_at), kind.topic)


class Traffic:
    def __init__(self, seed):
        self._random = random.Random(seed)
        self.sent = []

    def next(self, kind=None):
        kind = kind or self._random.choice(KINDS)
        cancel = kind.topic in ("eew", "intensity") and self._random.random() < 0.03
        self.sent.append(numbered(len(self.sent) + 1, kind, cancel=cancel))
        return self.sent[-1]
