"""Any one byte of a reply is lost, doubled or added: the reading is stored right, or is missing with an event."""

import random

import numpy as np
import pytest
from builders import edited
from stage import LOGGER, RUN, kinds, one_byte_changed, slots, staging

from daq.drivers.logger_readings import ReadingForm

SITE = LOGGER.partition("instruments.")[0]
REPLY = "+4.19950000E+01,2025,03,20,11,22,05.343,101,-1.84280000E-05,2025,03,20,11,22,05.687,102"
REGISTER = 'sensor = "register", address = 0, data_type = "float32", word_order = "low first", unit = "L/min"'


def meter(keys, channel):
    return (
        f"{SITE}instruments.meter = {{ {keys}, timeout_s = 0.05 }}\n"
        f'channels.x = {{ role = "other", instrument = "meter", {channel} }}\n'
    )


def test_every_change_of_one_byte_in_a_loggers_reply():
    whole = ReadingForm().parse(REPLY)
    changes = [REPLY[:place] + REPLY[place + 1 :] for place in range(len(REPLY))]
    changes += [REPLY[:place] + chr(byte) + REPLY[place:] for place in range(len(REPLY) + 1) for byte in range(256)]
    assert [reading.value for reading in whole] == [41.995, -1.8428e-5]
    assert [text for text in changes if not set(ReadingForm().parse(text)) <= set(whole)] == []


@pytest.mark.parametrize(("old", "new"), [("0000E", "00000E"), ("+4", "4")], ids=["nine decimals", "no plus sign"])
def test_a_logger_with_another_form_is_followed_and_held_to_it(old, new):
    form, reading = ReadingForm(), REPLY[:43].replace(old, new)
    assert [each.value for each in form.parse(f"{reading},{reading}")] == [41.995] * 2
    assert form.parse(reading.replace("4.19", "4.9")) == []


def test_a_loggers_replies_in_a_run():
    def garble(request, answer):
        reply = answer(request)
        return one_byte_changed(reply, rng) if reply and rng.random() < 0.25 else reply

    text, rng = edited(LOGGER, ("timeout_s = 5", "timeout_s = 0.2")), random.Random(1)
    with staging(text, duration_s=1500) as stage:
        truth = stage.record(1500).readings
    RUN.unlink()
    with staging(text, duration_s=1500) as stage:
        cues = {1: lambda: [stage.tamper("logger", garble, query, -1) for query in ("DATA:", "STAT:OPER", "*ESR?")]}
        run = stage.record(1500, cues=cues)
    missing = np.isnan(run.readings)
    assert np.array_equal(run.readings[~missing], truth[slots(run)][~missing])
    assert 0 < truth.size - (~missing).sum() <= 2 * kinds(run).count("bad reply"), "a lost comma costs two"
    assert "scan start" not in kinds(run)


@pytest.mark.parametrize(
    "text",
    [
        meter('driver = "serial", resource = "COM1", request = "Q?"', 'sensor = "serial"'),
        *(meter(f'driver = "{make}", resource = "COM1"', 'sensor = "bath"') for make in ("julabo", "lauda", "huber")),
        meter('driver = "modbus", resource = "COM1"', REGISTER),
        meter('driver = "modbus", resource = "TCPIP::127.0.0.1::502::SOCKET"', REGISTER),
    ],
    ids=["serial", "julabo", "lauda", "huber", "modbus rtu", "modbus tcp"],
)
def test_a_meters_replies_in_a_run(text):
    """Its true reading stays the same, so that any other is wrong."""

    def garble(request, answer):
        replies.append(reply := answer(request))
        return one_byte_changed(reply, rng) if len(replies) % 7 == 0 else reply

    replies, rng = [], random.Random(2)
    with staging(text) as stage:
        stage.emulated.rig.signal = lambda *_: -41.95
        run = stage.record(500, cues={1: lambda: stage.tamper("meter", garble, times=-1)})
    assert run.readings[:, 0] == pytest.approx([-41.95] * len(run.times), abs=1e-5)
    gaps = np.count_nonzero(np.diff(slots(run)) > 1)
    assert len(run.times) > 60
    assert gaps <= sum(kind in ("bad reply", "link lost") for kind in kinds(run))
