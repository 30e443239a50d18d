"""The emulator keeps the instrument's traps, so that a driver which forgets one fails."""

import pytest

from daq.common.clock import EmulatedClock
from daq.emulation.agilent34970a import Emulated34970A
from daq.emulation.rig import WiredSensor
from daq.sensors.signals import Signal


class Panel:
    def __init__(self):
        self.clock = EmulatedClock(0)
        wired = {
            101: WiredSensor(Signal("thermocouple", "C", "K"), lambda _: 40.0),
            102: WiredSensor(Signal("thermocouple", "C", "K"), lambda _: 50.0),
            110: WiredSensor(Signal("frequency", "Hz"), lambda _: 9.0),
        }
        self.send = Emulated34970A(self.clock, wired).execute

    def scan(self, *commands):
        for command in (*commands, "INIT"):
            self.send(command)
        self.clock.sleep(60)
        assert self.send("SYST:ERR?") == '+0,"No error"'
        return [float(field) for field in self.send(f"DATA:REM? {self.send('DATA:POIN?')}").split(",")]


@pytest.fixture
def panel():
    return Panel()


def test_an_open_thermocouple_wanders_unless_checked(panel):
    assert max(map(abs, panel.scan("CONF:TEMP TC,K,(@105)", "TRIG:COUN 20"))) < 1000
    assert panel.scan("TEMP:TRAN:TC:CHEC ON,(@105)") == [9.9e37] * 20


def test_the_default_junction_reads_low_by_the_room_temperature(panel):
    assert panel.scan("CONF:TEMP TC,K,(@101)")[0] < 20
    assert panel.scan("sense:temperature:transducer:tcouple:rjunction:type internal,(@101)") == [40]


def test_conf_replaces_the_scan_list_and_resets_format_and_trigger(panel):
    panel.send("CONF:TEMP TC,K,(@101:102);:FORM:READ:CHAN ON;TIME ON;:TRIG:SOUR TIM;COUN INF")
    questions = "ROUT:SCAN?;:FORM:READ:TIME?;:TRIG:SOUR?"
    assert panel.send(questions) == "#210(@101,102);1;TIM"
    panel.send("CONF:FREQ (@110)")
    assert panel.send(questions) == "#16(@110);0;IMM"


def test_readings_come_in_ascending_order(panel):
    assert panel.scan("CONF:TEMP TC,K,(@101,102)", "TEMP:TRAN:TC:RJUN:TYPE INT", "ROUT:SCAN (@102,101)") == [40, 50]


def test_slow_pulses_read_zero_with_the_default_filter(panel):
    assert panel.scan("CONF:FREQ (@110)") == [0]
    assert panel.scan("FREQ:RANG:LOW 3,(@110)") == [9]


def test_device_clear_stops_the_scan_and_init_empties_memory(panel):
    panel.send("CONF:FREQ (@110);:TRIG:SOUR TIM;TIM 10;COUN INF;:INIT")
    panel.clock.sleep(35)
    panel.send("CONF:FREQ (@110)")
    assert panel.send("SYST:ERR?").startswith("+261,")
    panel.send("\x03")
    panel.clock.sleep(100)
    assert panel.send("DATA:POIN?;:STAT:OPER:COND?") == "+4;+0"
    assert panel.send("INIT;:DATA:POIN?") == "+0"


def test_a_failed_query_sends_nothing_and_the_queue_overflows(panel):
    assert panel.send("DATA:REM? 1") is None
    for _ in range(12):
        panel.send("NONSENSE")
    codes = [int(panel.send("SYST:ERR?").partition(",")[0]) for _ in range(11)]
    assert codes == [-222, *[-113] * 8, -350, 0]


def test_a_full_memory_drops_the_oldest_readings(panel):
    panel.send("CONF:FREQ (@110);:FORM:READ:TIME ON;:TRIG:SOUR TIM;TIM 1;COUN INF;:INIT")
    panel.clock.sleep(50_003)
    assert panel.send("DATA:POIN?;:STAT:QUES:EVEN?;:R? 1") == "+50000;+4096;#229+0.00000000E+00,000000003.000"
