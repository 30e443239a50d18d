"""How a run ends: what it says when something gave nothing, and Ctrl-C with a backlog."""

import signal
from contextlib import closing
from pathlib import Path

import pytest
from builders import edited
from stage import LOGGER, METER, RUN, kinds, needs_posix, slots, staging, with_channel

import heliobench
from daq.bench.instrument_types import parse_instrument
from daq.drivers.link_errors import PortBusy
from daq.drivers.wire import Wire
from daq.emulation.serve_bench import pointing_at
from daq.run.reader import read_run
from heliobench.cli.views.recording import watch

SUN = with_channel('address = 103, sensor = "pyranometer", sensitivity_uv_per_w_m2 = 9', "irradiance")
SMP = 'instruments.sun = { driver = "smp", resource = "COM5" }\n'
SMP += 'channels.g = { role = "irradiance", instrument = "sun", sensor = "pyranometer" }\n'
BATH = 'instruments.bath = { driver = "julabo", resource = "COM3", timeout_s = 0.05 }\n'
BATH += "plan = { inlet_c = [70] }\nprofile = { max_incidence_deg = 180 }\n"
SLOW_LINE = edited(LOGGER, ("timeout_s = 5", "baud = 2400"))


def test_a_channel_that_gave_nothing_is_told_at_once_at_the_end_and_in_the_report():
    spare = 'channels.p = { role = "plate", instrument = "logger", address = 104, sensor = "thermocouple", type = "T" }'
    with staging(SUN + METER + spare) as stage:
        del stage.logger.terminals[104]
        run = stage.record()
    assert stage.shown[0].alerts == ["p: no valid reading so far."]
    assert run.events[-1].text == "Ended, but incomplete."
    heliobench.analyze(RUN, out="report")
    told = "The run is incomplete. p (logger) gave no valid reading in the whole run."
    assert told in Path("report/report.html").read_text(encoding="utf-8")


def test_an_instrument_that_answers_and_gives_nothing():
    with staging(LOGGER + SMP) as stage:
        stage.emulated.devices["sun"].units[1].lasting_flags = 0x10
        run = stage.record(100)
    assert "flags its reading: ADC" in stage.shown[0].alerts[0]
    assert (run.events[-1].text, "g (sun) gave no valid" in run.warnings[0]) == ("Ended, but incomplete.", True)


def test_a_logger_that_scans_and_stores_nothing():
    with staging() as stage:
        stage.tamper("logger", lambda *_: "+0", "DATA:POIN?", times=-1)
        run = stage.record()
    assert stage.shown[0].alerts == ["logger: it has given no reading so far."]
    assert "logger gave no valid reading in the whole run" in run.warnings[0]


def test_a_sensor_that_died_and_a_resumed_run_in_which_it_came_back():
    with staging() as stage:
        wired = dict(stage.logger.terminals)
        run = stage.record(300, cues={20: lambda: stage.logger.terminals.pop(102)})
        assert f"t_out (logger) gave no valid reading after {run.times[19]:%H:%M:%S}" in run.warnings[0]
        stage.logger.terminals.update(wired)
        run = stage.record(600, resume=True)
    assert (run.events[-1].text, "incomplete" in " ".join(run.warnings)) == ("Finished as planned.", False)


@pytest.mark.parametrize("fault", ["silent", "in alarm"])
def test_a_bath_that_is_not_confirmed_safe(fault):
    def fail():
        stage.emulated.devices["bath"].alarm = "-01 LOW LEVEL ALARM"
        stage.tamper("bath", lambda *_: None, times=-(fault == "silent"))

    with staging(SUN + BATH) as stage:
        run = stage.record(60, plan=True, cues={10: fail})
    assert "Set it by hand now." in stage.shown[-1].alerts[0]
    assert "Set it by hand now." in run.warnings[0]
    assert ("bath alarm" in kinds(run), run.events[-1].text) == (fault == "in alarm", "Ended, but incomplete.")


def test_a_julabo_with_one_setpoint_and_no_status():
    with staging(SUN + BATH) as stage:
        bath = stage.emulated.devices["bath"]
        bath.lacking = ("IN_MODE_01", "OUT_MODE_01", "STATUS")
        assert kinds(stage.record(30, plan=True)) == ["level", "bath", "plan unfinished"]
    assert (bath.setpoint_c, bath.running) == (25, True)


def test_scans_that_come_late_are_foretold_and_reported():
    with staging(with_channel('address = 110, sensor = "frequency", pulses_per_litre = 450', "flow")) as stage:
        del stage.logger.terminals[110]
        run = stage.record(30, 1)
    assert "scans will come late" in stage.shown[0].setup
    assert kinds(run) == ["late scans"]


def backlog_and_ctrl_c(stage):
    stage.clock.sleep(300)
    signal.raise_signal(signal.SIGINT)


def test_the_backlog_after_ctrl_c_is_shown(capsys):
    with staging(SLOW_LINE) as stage:
        run = stage.record(cues={20: lambda: backlog_and_ctrl_c(stage)})
    assert [progress.backlog for progress in stage.shown[-13:]] == [*range(120, 0, -10), 0]
    assert (slots(run), run.events[-1].text) == (list(range(80)), "Stopped by the operator.")
    with watch(emulated=True) as watcher:
        watcher(stage.shown[-13])
    assert "120 readings to go. A second Ctrl-C" in capsys.readouterr().err


def test_a_second_ctrl_c_leaves_after_the_reply_in_hand_and_resume_fetches_the_rest():
    with staging(SLOW_LINE) as stage:
        cues = {20: lambda: backlog_and_ctrl_c(stage), 30: lambda: signal.raise_signal(signal.SIGINT)}
        with pytest.raises(heliobench.HeliobenchError, match=r"still holds readings.*--resume"):
            stage.record(cues=cues)
        assert slots(read_run(RUN)) == list(range(30))
        stage.clock.sleep(100)
        run = stage.record(None, None, resume=True)
    assert (slots(run), run.events[-1].text) == (list(range(80)), "Stopped by the operator.")


@needs_posix
def test_a_serial_port_that_another_program_holds(refused):
    with staging(serial=True) as stage:
        settings = parse_instrument({"driver": "lauda", "resource": stage.connections.instruments["logger"].resource})
        Path("bench.toml").write_text(pointing_at(stage.bench, stage.connections))
        with closing(Wire(settings)):
            with pytest.raises(PortBusy):
                Wire(settings)
            message = refused("check", "bench.toml")
    assert ("another program has this port open" in message, "--reset" in message) == (True, False)
