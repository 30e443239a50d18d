"""The driver, on a transcript and through real wires to the emulator."""

import json
import socket
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from builders import shipped_bench

import heliobench
from daq.bench import Channel
from daq.common.clock import EmulatedClock, SystemClock
from daq.drivers.agilent34970a import Agilent34970A
from daq.drivers.logger_readings import Reading
from daq.emulation.agilent34970a import Emulated34970A
from daq.emulation.rig import WiredSensor
from daq.emulation.server import serve_socket, serve_terminal
from daq.recorder.readers.scan_assembly import ScanAssembler
from daq.run.reader import read_run
from daq.sensors.signals import Signal, signal_of

SMALL_BENCH = """\
format = 1
site = {{ latitude_deg = 0, longitude_deg = 0, timezone = "UTC" }}
collector = {{ area_m2 = 1, tilt_deg = 0, azimuth_deg = 0 }}
instruments.logger = {{ driver = "34970a", resource = "{}", timeout_s = 1, reset_pause_s = 0 }}
[channels]
sun = {{ role = "irradiance", instrument = "logger", address = 105, sensor = "pyranometer", \
sensitivity_uv_per_w_m2 = 10 }}
loose = {{ role = "plate", instrument = "logger", address = 103, sensor = "thermocouple", type = "T" }}
t_in = {{ role = "inlet", instrument = "logger", address = 101, sensor = "thermocouple", type = "K" }}
flow = {{ role = "flow", instrument = "logger", address = 110, sensor = "frequency", pulses_per_litre = 450 }}
"""
WIRED = {
    101: WiredSensor(Signal("thermocouple", "C", "K"), lambda _: 40.0),
    105: WiredSensor(Signal("voltage", "V"), lambda _: 0.009),
    110: WiredSensor(Signal("frequency", "Hz"), lambda _: 9.0),
}


def small_bench(resource):
    Path("bench.toml").write_text(SMALL_BENCH.format(resource))
    return "bench.toml"


class Transcript:
    """A link that expects these (command, reply) pairs, in order."""

    is_serial = False
    reply_limit_bytes = 16_000

    def __init__(self, *exchanges):
        self.left = list(exchanges)

    def query(self, line):
        expected, reply = self.left.pop(0)
        assert line == expected
        return reply

    write = query


def checked(*commands):
    return [pair for command in commands for pair in ((command, None), ("SYST:ERR?", '+0,"No error"'))]


def test_the_set_up_checks_every_setting():
    link = Transcript(
        ("ABOR", None),
        ("*RST", None),
        *checked("*CLS", "SYST:TIME 00,00,00.000", "SYST:DATE 1970,01,01"),
        *checked("CONF:TEMP TC,K,(@101:102)"),
        *checked("TEMP:TRAN:TC:RJUN:TYPE INT,(@101:102)"),
        ("TEMP:TRAN:TC:RJUN:TYPE? (@101:102)", "INT,INT"),
        *checked("TEMP:TRAN:TC:CHEC ON,(@101:102)"),
        ("TEMP:TRAN:TC:CHEC? (@101:102)", "1,1"),
        *checked("UNIT:TEMP C,(@101:102)", "TEMP:NPLC 10,(@101:102)"),
        *checked("CONF:FREQ (@110)", "FREQ:RANG:LOW 3,(@110)", "ROUT:SCAN (@101:102,110)"),
        ("ROUT:SCAN?", "#214(@101,102,110)"),
        *checked("FORM:READ:CHAN ON", "FORM:READ:TIME ON", "FORM:READ:TIME:TYPE ABS"),
        *checked("TRIG:SOUR TIM", "TRIG:TIM 10.000", "TRIG:COUN INF", "INIT"),
    )
    logger = Agilent34970A(link, EmulatedClock(0))
    thermocouple = Signal("thermocouple", "C", "K")
    logger.configure({110: Signal("frequency", "Hz"), 102: thermocouple, 101: thermocouple}, 10, 10)
    logger.start(60_000)
    assert link.left == []


@pytest.mark.parametrize(
    ("keys", "commands"),
    [
        ({"sensor": "rtd"}, ["CONF:TEMP FRTD,85,(@103)", "TEMP:TRAN:FRTD:RES 100,(@103)"]),
        ({"sensor": "rtd", "wires": 2, "r0_ohm": 1000}, ["CONF:TEMP RTD,85,(@103)", "TEMP:TRAN:RTD:RES 1000,(@103)"]),
        ({"sensor": "thermistor", "r25_ohm": 5000}, ["CONF:TEMP THER,5000,(@103)"]),
        # The default input of 10 MΩ would load a sensor.
        ({"sensor": "voltage"}, ["CONF:VOLT:DC AUTO,(@103)", "VOLT:DC:NPLC 10,(@103)", "INP:IMP:AUTO ON,(@103)"]),
        # Full sun gives this one 0.15 V, which overloads the range of 0.1 V.
        ({"sensor": "pyranometer", "sensitivity_uv_per_w_m2": 150}, ["CONF:VOLT:DC 1.0,(@103)"]),
        ({"sensor": "current"}, ["CONF:CURR:DC 0.1,(@103)", "CURR:DC:NPLC 10,(@103)"]),
        # RRES would zero the count at each reading.
        ({"sensor": "totalizer"}, ["CONF:TOT READ,(@103)"]),
    ],
)
def test_each_sensor_is_set_up_with_the_manuals_commands(keys, commands):
    sent, replies = [], {"SYST:ERR?": '+0,"No error"', "ROUT:SCAN?": "#16(@103)"}
    link = SimpleNamespace(is_serial=False, write=sent.append, query=replies.get)
    signal = signal_of(Channel.model_validate({"role": "other", **keys}))
    Agilent34970A(link, EmulatedClock(0)).configure({103: signal}, 10, 5)
    assert sent[sent.index("SYST:DATE 1970,01,01") + 1 :][: len(commands)] == commands


@pytest.mark.parametrize(("interval_s", "nplc"), [(4.0, 2), (4.5, 10)])
def test_a_scan_leaves_a_fifth_of_the_interval_free(interval_s, nplc):
    """With auto-zero, ten channels of ten cycles at 60 Hz take 3.3 s."""
    signals = dict.fromkeys(range(101, 111), Signal("thermocouple", "C", "K"))
    logger = Agilent34970A(Transcript(("SYST:LFR?", "+60")), EmulatedClock(0))
    assert logger.choose_timing(signals, interval_s).nplc == nplc


def test_a_reading_in_the_manuals_form():
    link = Transcript(("DATA:REM? 1", "+1.84280000E-05,2004,11,21,14,54,33.104,108"))
    assert Agilent34970A(link, EmulatedClock(0)).take_readings(1).readings == [
        Reading(108, 1_101_048_873_104_000, 1.8428e-5)
    ]


def test_partial_sweeps_keep_their_channels():
    assembler = ScanAssembler([103, 101, 102])
    readings = [Reading(address, time, address) for time, address in enumerate([102, 103, 101, 102, 103, 101])]
    scans = assembler.add(readings) + assembler.flush()
    assert [scan.readings for scan in scans] == [(103, None, 102), (103, 101, 102), (None, 101, None)]


@pytest.mark.parametrize("serial", [False, True])
def test_recording_over_a_wire_in_real_time(serial):
    if serial and sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    logger, heard = Emulated34970A(SystemClock(), WIRED, serial), []
    with (serve_terminal if serial else serve_socket)(
        lambda line: heard.append(line) or logger.execute(line)
    ) as address:
        summary = heliobench.record(small_bench(address), "run.sqlite", duration=1.8, interval=0.6)
    assert read_run(Path("run.sqlite")).readings.tolist() == [[0.009, 9.9e37, 40, 9]] * 3
    assert (summary.end - summary.start).total_seconds() == pytest.approx(1.2, abs=0.002)
    assert [channel.mean for channel in summary.channels] == pytest.approx([900, None, 40, 0.02 * 0.9922164])
    assert summary.emulated, "the emulator says so in its identity"
    assert ("SYST:REM" in heard, "SYST:LOC" in heard) == (serial, serial)


@pytest.mark.parametrize("address", ["GPIB0::9::INSTR", "USB0::0x0957::0x2007::MY1::INSTR"])
def test_gpib_and_usb_go_to_the_installed_visa(monkeypatch, run, address):
    """No such instrument is at hand, so a stand-in for the VISA library passes the lines to the emulator."""
    import pyvisa

    logger, opened = Emulated34970A(SystemClock(), WIRED), []

    class Visa:
        visalib = session = None

        def __init__(self, backend):
            opened.append(backend)

        def open_resource(self, name, **_):
            opened.append(name)
            return self

        def write(self, line):
            self.reply = logger.execute(line)

        def read(self):
            return self.reply

        def close(self):
            opened.append("closed")

    monkeypatch.setattr(pyvisa, "ResourceManager", Visa)
    result = json.loads(run("check", small_bench(address), "--interval", "1s", "--json").stdout)
    assert opened == ["", address, "closed"]
    assert result["channels"][0]["value"] == pytest.approx(900)
    assert "open thermocouple" in result["channels"][1]["problem"]


def test_a_busy_logger_is_left_alone(refused, run):
    logger = Emulated34970A(SystemClock(), WIRED)
    logger.execute("CONF:FREQ (@110);:TRIG:COUN INF;:INIT")
    with serve_socket(logger.execute) as address:
        assert "--reset" in refused("record", small_bench(address), "--out", "run.sqlite")
        assert logger.execute("STAT:OPER:COND?") == "+16"
        assert run("check", "bench.toml", "--reset", "--interval", "1s").exit_code == 0


def test_a_wrong_instrument_is_only_asked_its_name(refused):
    heard = []
    with serve_socket(lambda line: heard.append(line) or "KEITHLEY,MODEL 2700,1,B09") as address:
        assert "KEITHLEY" in refused("record", small_bench(address), "--out", "run.sqlite")
    assert heard == ["*IDN?"]


def test_unreachable_instruments(refused, tmp_path):
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        closed = f"TCPIP::127.0.0.1::{unlistening.getsockname()[1]}::SOCKET"
        assert "Cannot reach" in refused("record", small_bench(closed), "--out", "run.sqlite")
    with serve_socket(lambda _: None) as silent:
        assert "no answer" in refused("check", small_bench(silent))
    message = refused("check", small_bench(f"ASRL{tmp_path.as_posix()}/no-port::INSTR"))
    for words in ("null-modem", "57600 baud", "xon/xoff", "Interface menu", "permission", "Serial ports", "USB instr"):
        assert words in message
    assert "ASRL3::INSTR" in refused("check", small_bench("port three"))


def test_a_missing_card_and_a_short_interval(refused):
    with serve_socket(Emulated34970A(SystemClock(), WIRED).execute) as address:
        bench = shipped_bench("utfpr", ('= "ASRL3::INSTR"', f'= "{address}"'), ("address = 108", "address = 208"))
        assert "slot 200, which is empty" in refused("check", bench)
    assert "longer --interval" in refused("record", "utfpr", "--simulate", "--interval", "0.3s", "--out", "run.sqlite")
