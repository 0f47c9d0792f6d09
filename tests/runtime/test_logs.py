import json
import logging

from jmabus.runtime.logs import JsonFormatter


def test_telegram_text_stays_text_on_one_line():
    hostile = "津波\n\x1b[2J\x9b31m\u202e\udcff"
    record = logging.makeLogRecord({"msg": "%s", "args": (hostile,), "levelname": "INFO", "id": 7})

    line = JsonFormatter("parser").format(record)

    assert line.isprintable()
    assert "津波" in line
    assert json.loads(line).items() >= {"message": hostile, "service": "parser", "id": 7}.items()
