"""What the makers' manuals say and a first day would meet. Each runs in real time, through the public functions."""

import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import MagicMock

import pytest
from builders import edited
from stage import LOGGER, METER, RUN, needs_posix, staging

import heliobench
from daq.bench.instrument_types import parse_instrument
from daq.drivers.bath_watchdog import watchdog_for
from daq.emulation.serve_bench import pointing_at

BENCH = Path("bench.toml")
SITE = LOGGER.partition("instruments.")[0]
IMPATIENT = edited(LOGGER, ("timeout_s = 5", "timeout_s = 0.3"))
SMP = """\
instruments.sun = { driver = "smp", resource = "COM5", timeout_s = 0.3 }
channels.g = { role = "irradiance", instrument = "sun", sensor = "pyranometer", model = "SMP10" }
"""
PULSES = 'channels.flow = { role = "flow", instrument = "logger", address = 110, sensor = "frequency", '
PULSES += "pulses_per_litre = 450 }\n"


def with_bath(make):
    return (
        LOGGER
        + SMP
        + f'instruments.bath = {{ driver = "{make}", resource = "COM2", safe_c = 21.5, timeout_s = 0.2 }}\n'
        + "plan = { inlet_c = [70] }\nprofile = { max_incidence_deg = 180 }\n"
    )


@contextmanager
def served(text, serial=False):
    with staging(text, serial, real_time=True) as stage:
        BENCH.write_text(pointing_at(stage.bench, stage.connections))
        yield stage


def record(duration_s=0.6, interval_s=0.2, **options):
    return heliobench.record(BENCH, RUN, duration=duration_s, interval=interval_s, **options)


def kinds(summary):
    return [event.kind for event in summary.events if event.kind not in ("start", "stop")]


@pytest.mark.parametrize("flags", [0x08, 0x0D], ids=["just switched on", "and old flags"])
def test_an_smp_whose_flags_are_latched(flags):
    with served(SITE + SMP) as stage:
        stage.emulated.devices["sun"].units[1].flags = flags
        summary = record(1, 0.5)
    assert (summary.samples, kinds(summary)) == (2, [])
    assert 800 < summary.channels[0].mean < 1100


def test_a_reading_that_lost_a_digit_is_not_stored():
    def lose_a_digit(request, answer):
        reply = answer(request)
        return reply[:3] + reply[4:]

    with served(LOGGER) as stage:
        stage.tamper("logger", lose_a_digit, "DATA:REM?")
        summary = record()
    assert (summary.channels[0].missing, kinds(summary)) == (1, ["bad reply"])
    assert summary.channels[0].maximum - summary.channels[0].minimum < 0.2


@pytest.mark.parametrize("query", ["SYST:LFR?", "INST:DMM?", "SYST:CTYP?", "TEMP:TRAN:TC:CHEC?"])
def test_firmware_that_lacks_a_query(query):
    with served(IMPATIENT) as stage:
        stage.logger.lacking = (query,)
        result = heliobench.check(BENCH, interval=0.2)
    assert result.channels[0].value == pytest.approx(42, abs=2.5)


@pytest.mark.parametrize("status", [32, 0])
def test_a_logger_that_does_not_say_scanning_between_sweeps(status):
    heard = []
    with served(edited(LOGGER, ("34970a", "34972a"))) as stage:
        stage.logger.status_between_sweeps = status
        stage.tamper("logger", lambda request, answer: heard.append(request) or answer(request), times=-1)
        summary = record(1.8, 0.6)
    assert (summary.samples, kinds(summary), heard.count("*RST")) == (3, [], 1)


def test_a_frequency_channel_with_no_pulses_is_budgeted():
    """Two thermocouples at 20 cycles take 1.35 s. With the filter's time-out of 1 s, that does not fit in 2.25 s."""
    with served(LOGGER + PULSES):
        timing = heliobench.check(BENCH, interval=2.25).timings["logger"]
    assert (timing.nplc, 1 + 2 * 2 * 10 / 60 < timing.sweep_s < 2.25) == (10, True)


@pytest.mark.parametrize("pause", ["", "reset_pause_s = 0,"], ids=["by default", "with no pause"])
def test_a_logger_behind_a_serial_bridge_is_given_time_after_its_reset(pause):
    with served(IMPATIENT) as stage:
        address = stage.connections.instruments["logger"].resource
        BENCH.write_text(edited(IMPATIENT, ('resource = "COM1",', f'resource = "{address}", {pause}')))
        stage.logger.deaf_s, heard = 1.2, []
        stage.tamper("logger", lambda request, answer: heard.append(request) or answer(request), times=-1)
        assert heliobench.check(BENCH, interval=0.2).channels[0].value == pytest.approx(42, abs=2.5)
    assert heard.count("*CLS") == (2 if pause else 1)


@pytest.mark.parametrize("name", ["logger", "meter", "sun", "bath"])
def test_junk_spoils_the_first_command(name):
    text = IMPATIENT + edited(METER, ("timeout_s = 3", "timeout_s = 0.2")) + SMP
    text += 'instruments.bath = { driver = "lauda", resource = "COM9", timeout_s = 0.2 }\n'
    with served(text) as stage:
        stage.tamper(name, lambda request, answer: answer("\xf8\x80" + request))
        result = heliobench.check(BENCH, interval=0.2)
    assert all(channel.value for channel in result.channels)
    assert result.instruments["bath"] == "Lauda ECO EMULATED"


@pytest.mark.parametrize("make", ["julabo", "huber"])
def test_a_bath_that_loses_the_first_command_of_each_connection_is_left_safe(make):
    def from_now_on(request, answer):
        bath.loses_first_command = True
        return answer(request)

    with served(with_bath(make)) as stage:
        bath = stage.emulated.devices["bath"]
        stage.tamper("bath", from_now_on)
        summary = record(0.5, 0.5, plan=True)
    assert (bath.setpoint_c, bath.running, "bath" in kinds(summary)) == (21.5, True, True)


def test_a_julabo_whose_panel_chose_another_setpoint():
    with served(with_bath("julabo")) as stage:
        bath = stage.emulated.devices["bath"]
        bath.chosen, bath.setpoints_c[2] = 2, 80.0
        record(0.5, 0.5, plan=True)
    assert bath.setpoint_c == 21.5


@pytest.mark.parametrize(("make", "words"), [("julabo", "LOW LEVEL ALARM"), ("lauda", "a fault")])
def test_a_baths_alarm_is_read(make, words):
    with served(with_bath(make)) as stage:
        stage.emulated.devices["bath"].alarm = "-01 LOW LEVEL ALARM"
        assert words in " ".join(heliobench.check(BENCH, interval=0.2).warnings)


@pytest.mark.parametrize("serial", [False, pytest.param(True, marks=needs_posix)])
def test_check_during_record_says_so_and_takes_nothing(serial):
    summaries, scanning = [], threading.Event()
    with served(edited(IMPATIENT, ("timeout_s", "reset_pause_s = 0, timeout_s")), serial) as stage:
        stage.logger.deaf_s = 0
        stage.tamper("logger", lambda request, answer: scanning.set() or answer(request), "INIT")
        recorder = threading.Thread(target=lambda: summaries.append(record(1.2)))
        recorder.start()
        try:
            assert scanning.wait(60)
            with pytest.raises(heliobench.InputError, match="in use by another heliobench command"):
                heliobench.check(BENCH, reset=True)
        finally:
            recorder.join()
    assert (summaries[0].samples, kinds(summaries[0])) == (6, [])


def test_the_watchdog_gets_no_window_on_windows(monkeypatch):
    """Windows is not here, so this sees only which of its flags are asked for."""
    for name, flag in (("DETACHED_PROCESS", 0x8), ("CREATE_NEW_PROCESS_GROUP", 0x200), ("CREATE_NO_WINDOW", 0x8000000)):
        monkeypatch.setattr(subprocess, name, flag, raising=False)
    monkeypatch.setattr(subprocess, "Popen", MagicMock())
    with watchdog_for(parse_instrument({"driver": "lauda", "resource": "COM1"})):
        assert subprocess.Popen.call_args.kwargs["creationflags"] == 0x8000200
