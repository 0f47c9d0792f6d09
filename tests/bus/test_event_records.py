import orjson

import jmabus
from jmabus.bus.event_records import read_for_routing, seal
from jmabus.bus.interface import Partition, Record
from tests.support.telegrams import telegram

VALUE = orjson.dumps(jmabus.convert(telegram("府県天気概況", headline='"document":null,"data":')))


def routed(value, headers):
    return read_for_routing(Record(Partition("normalised", 0), 0, None, value, headers, 0))


def test_a_sealed_event_is_written_again_byte_for_byte_as_is_an_unsealed_one():
    assert isinstance(routed(VALUE, seal(VALUE))["data"], orjson.Fragment)
    assert orjson.dumps(routed(VALUE, seal(VALUE))) == orjson.dumps(routed(VALUE, {})) == VALUE


def test_a_body_that_was_damaged_after_sealing_is_no_event():
    assert routed(VALUE[:-9], seal(VALUE)) is None
