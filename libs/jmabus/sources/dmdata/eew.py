"""The EEW lane's source. The service never lists an EEW, so there is nothing to recover."""

import orjson

from jmabus.bus.headers import Arrival
from jmabus.runtime.service import Context
from jmabus.sources.dmdata.frames import Frame, RecentIds, id_of, is_xml, xml_of
from jmabus.sources.dmdata.settings import NAME, Pace
from jmabus.sources.dmdata.sockets import SocketSource
from jmabus.sources.interface import EewSink
from jmabus.telegram import TelegramError

REMEMBERED_IDS = 4096


class DmdataEewSource(SocketSource):
    def __init__(self, context: Context, sink: EewSink, pace: Pace | None = None) -> None:
        super().__init__(context, sink, pace or Pace(), eew=True)
        self._offer = sink.offer
        self._seen = RecentIds(REMEMBERED_IDS)

    def _on_data(self, frame: Frame, received_at: float) -> None:
        telegram_id = id_of(frame)
        if telegram_id in self._seen:
            self._tally.repeated.inc()
        elif not is_xml(frame):
            self._seen.add(telegram_id)
            self._tally.skipped.inc()
        else:
            try:
                xml = xml_of(frame)
            except TelegramError as error:
                self._on_damage(orjson.dumps(frame), str(error))
                return
            self._offer(xml, Arrival(NAME, received_at, telegram_id))
            self._seen.add(telegram_id)
            self._tally.delivered.inc()
