"""The test plan, the baths, and what the operator adds."""

import signal
import subprocess
import sys
import threading
import time
from datetime import datetime
from pathlib import Path

import pytest
from builders import edited, one_day_bench, shipped_bench
from stage import LOGGER, METER, RUN, kinds, needs_posix, staging

import heliobench
from daq.bench import load_bench
from daq.bench.profile import ProfileSection
from daq.data.converted import convert_readings
from daq.data.steadiness import assess
from daq.emulation.serve_bench import pointing_at
from daq.recorder.inbox import Inbox
from daq.recorder.plan_days import forecast, plan_duration_s
from daq.run.reader import read_run

QUICK = (
    LOGGER
    + """\
channels.g = { role = "irradiance", instrument = "logger", address = 103, sensor = "pyranometer", \
sensitivity_uv_per_w_m2 = 9 }
profile = { preconditioning_min = 1, settling_min = 1, measuring_min = 2, max_incidence_deg = 180 }
plan = { inlet_c = [42, 50], points = 2 }
"""
)


def with_bath(make="lauda"):
    return QUICK + f'instruments.bath = {{ driver = "{make}", resource = "COM2", safe_c = 21.5 }}\n'


def points(run):
    return [event.data for event in run.events if event.kind == "point"]


def test_a_four_level_plan_meets_its_profile_unattended_over_several_days():
    shown = []
    # The time-out runs in real time, and a busy machine can stall for longer than the usual second.
    bench = shipped_bench("outdoor", ('resource = "COM4"', 'resource = "COM4"\ntimeout_s = 10'))
    heliobench.record(bench, RUN, on_progress=shown.append, interval="2min", simulate=True, plan=True)
    run = read_run(RUN)
    assert [point["level"] for point in points(run)] == sorted([1, 2, 3, 4] * 4)
    assert (shown[-1].plan.outcome, run.events[-1].text, run.warnings) == ("done", "Finished as planned.", [])
    # Within 20° of the normal are 160 min a day. Two levels take 120, and the change between them 33.
    assert "needs 2 days" in shown[0].setup
    assert "goes on through the nights" in shown[0].setup
    with pytest.raises(heliobench.InputError, match="is finished"):
        heliobench.record("outdoor", RUN, simulate=True, resume=True)
    converted = convert_readings(run, load_bench("outdoor"))
    assert converted.values["t_in"][converted.times.hour == 2] == pytest.approx(25, abs=0.5), "safe_c by night"
    curve = heliobench.curve(RUN)
    assert (curve.lacks, curve.profile.limits) == ([], ProfileSection().limits)
    assert curve.days == kinds(run).count("plan rests") + 1 > 1


def test_the_plans_points_are_steady_periods_of_the_curve():
    heliobench.record(one_day_bench(), RUN, duration="2h", interval="15s", simulate=True, plan=True)
    run = read_run(RUN)
    periods = assess(convert_readings(run, load_bench("bench.toml"))).periods()
    assert set() < {datetime.fromisoformat(point["start"]) for point in points(run)} <= {each.start for each in periods}


@pytest.mark.parametrize(
    ("changes", "day", "words"),
    [
        ([("max_days = 7", "")], "2025-03-20 06:00", "needs 2 days, counting today"),
        ([("max_days = 7", "")], "2025-03-20 06:00", "set max_days = 4"),
        ([], "2025-03-20 18:00", "needs 3 days"),
        ([("# tracking", "tracking")], "2025-03-20 06:00", "fits into one day"),
        # The declination is 22.1°, and the latitude −25.4°.
        ([("tilt_deg = 25", "tilt_deg = 10")], "2025-06-01 06:00", "tilt of 48° that faces 0°"),
    ],
)
def test_the_days_that_a_plan_needs(changes, day, words):
    bench = load_bench(shipped_bench("outdoor", *changes))
    now_s = datetime.fromisoformat(f"{day}-03:00").timestamp()
    assert words in forecast(bench, now_s, plan_duration_s(bench))


def test_check_says_how_many_days(run):
    assert "needs 2 days" in run("check", "outdoor", "--simulate").stdout


@pytest.mark.parametrize(("make", "serial"), [("lauda", False), ("huber", False), ("julabo", sys.platform != "win32")])
def test_each_bath_follows_the_plan_and_is_left_safe(make, serial):
    with staging(with_bath(make), serial=serial) as stage:
        run = stage.record(3600, 15, plan=True)
        bath = stage.emulated.devices["bath"]
        assert (bath.setpoint_c, bath.running) == (21.5, True)
    assert [point["level"] for point in points(run)] == [1, 1, 2, 2]
    assert run.readings[-1, 0] - run.readings[0, 0] == pytest.approx(8, abs=0.15)


def test_a_julabo_that_shows_fahrenheit_follows_the_plan_in_celsius():
    with staging(with_bath("julabo")) as stage:
        stage.emulated.devices["bath"].fahrenheit = True
        run = stage.record(3600, 15, plan=True)
        assert stage.emulated.devices["bath"].setpoint_c == pytest.approx(21.5)
    assert [point["level"] for point in points(run)] == [1, 1, 2, 2]


def test_without_a_bath_the_operator_is_told_what_to_set():
    with staging(QUICK) as stage:
        stage.record(3600, 15, plan=True)
    told = [progress.plan.instruction for progress in stage.shown]
    assert "Set the inlet to 50 °C." in told
    assert (told[-1], stage.shown[-1].plan.outcome) == (None, "done")


def test_a_crash_leaves_the_bath_safe_and_the_plan_is_resumed():
    with staging(with_bath()) as stage:
        stage.crash_after(40, duration_s=3600, interval_s=15, plan=True)
        assert stage.emulated.devices["bath"].setpoint_c == 21.5
        assert len(points(read_run(RUN))) == 2
        run = stage.record(None, None, resume=True)
    assert [point["level"] for point in points(run)] == [1, 1, 2, 2]


@needs_posix
def test_the_bath_is_left_safe_when_the_recorder_is_killed():
    def wait_for(setpoint_c):
        deadline_s = time.monotonic() + 40
        while bath.setpoint_c != setpoint_c and time.monotonic() < deadline_s:
            time.sleep(0.02)
        return bath.setpoint_c

    with staging(edited(with_bath(), ("[42, 50]", "[70]")), real_time=True) as stage:
        bath = stage.emulated.devices["bath"]
        Path("bench.toml").write_text(pointing_at(stage.bench, stage.connections))
        command = [sys.executable, "-m", "heliobench", "record", "bench.toml", "--plan", "--out", "run.sqlite"]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as recorder:
            reached_c = wait_for(70)
            recorder.kill()
        assert (reached_c, wait_for(21.5)) == (70, 21.5)


def test_a_bath_that_ignores_its_setpoint_is_reported():
    with staging(with_bath()) as stage:
        stage.emulated.devices["bath"].remote = False
        run = stage.record(900, 15, plan=True)
    assert "remote mode" in stage.shown[-1].alerts[0]
    assert {"bad reply", "bath unsafe", "plan unfinished"} <= set(kinds(run))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ([('clouds = "none"', "shade_min = [4, 999]"), ("points = 2", "points = 2, no_sun_min = 10")], "too low"),
        ([("max_incidence_deg = 180", "max_incidence_deg = 2")], "angle of incidence"),
    ],
)
def test_the_plan_stops_when_out_of_sun(changes, reason):
    with staging(edited(with_bath(), *changes)) as stage:
        run = stage.record(7200, 15, plan=True)
    assert reason in next(event.text for event in run.events if event.kind == "plan unfinished")
    assert (run.events[-1].text, len(run.times) < 100) == ("Stopped for lack of sun.", True)


def test_a_plan_that_ran_out_of_sun_is_taken_up_again_with_no_new_duration():
    with staging(edited(with_bath(), ("max_incidence_deg = 180", "max_incidence_deg = 20"))) as stage:
        stage.record(360, 15, plan=True)
        status = heliobench.run_status(RUN)
        assert (status.state, status.complete, status.plan_unfinished) == ("ended", False, True)
        assert (status.points, status.planned_points) == (1, 4)
        stage.clock.sleep(23.5 * 3600)
        run = stage.record(None, None, resume=True)
    assert ([point["level"] for point in points(run)], heliobench.run_status(RUN).complete) == ([1, 1, 2, 2], True)


def test_plans_that_cannot_be_followed(refused):
    def record(bench):
        return refused("record", bench, "--simulate", "--plan", "--out", RUN)

    assert "no test plan" in record("calibrated")
    assert "outside the limits" in record(shipped_bench("outdoor", ("58, 76]", "58, 95]")))
    assert "safe_c" in record(shipped_bench("outdoor", ("safe_c = 25", "safe_c = 99")))
    assert "max_incidence_deg" in record(shipped_bench("outdoor", ("azimuth_deg = 0 ", "azimuth_deg = 180 ")))


def test_the_inbox_stores_timed_items_from_any_thread():
    inbox, receipts = Inbox(), []
    window = {"start": "2025-03-20T12:03:00+00:00", "end": "2025-03-20T12:04:00+00:00"}

    def post():
        lines = ("wiped the dome", "dial 1234,5 L", "flow 2.4 L/min", "1.2345 m³")
        receipts.extend([*map(inbox.post_line, lines), inbox.post("window", data=window)])
        assert not receipts[0].wait(0)

    def from_a_thread():
        thread = threading.Thread(target=post)
        thread.start()
        thread.join()

    with staging(LOGGER + METER) as stage:
        run = stage.record(cues={20: from_a_thread, 50: inbox.stop}, inbox=inbox)
    assert [receipt.wait(0) for receipt in receipts] == [True] * 5
    posted = run.events[2:-1]
    assert [e.data for e in posted] == [{}, {"volume_l": 1234.5}, {"flow_l_min": 2.4}, {"volume_m3": 1.2345}, window]
    assert {(event.time - run.times[0]).total_seconds() for event in posted} == {100}
    assert (posted[0].text, posted[1].text.values["value"]) == ("wiped the dome", 1234.5)
    assert (len(run.times), run.events[-1].text) == (50, "Stopped by the operator.")
    with pytest.raises(heliobench.HeliobenchError, match="has ended"):
        inbox.post("note", "too late")


@pytest.mark.parametrize("line", ["1234.5", "dial 12", "dial 1,234 L", "flow -1 L/min", "flow 3 L", " "])
def test_a_doubtful_reading_is_refused(line):
    with pytest.raises(heliobench.InputError):
        Inbox().post_line(line)


@needs_posix
def test_typing_at_the_terminal():
    import os
    import pty

    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "heliobench", "record", "manual", "--simulate", "--out", RUN]
    command += ["--speed", "30", "--duration", "10min"]
    options = {"stdin": theirs, "stdout": theirs, "stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(command, **options) as recorder:
        os.close(theirs)
        screen = b""
        for cue, keys in ((b"Type a note", b"clouf\x7fd\n"), (b"Stored as a note: cloud", b"")):
            while cue not in screen:
                screen += os.read(ours, 65536)
            os.write(ours, keys)
        recorder.send_signal(signal.SIGINT)
        while b"Next:" not in screen:
            screen += os.read(ours, 65536)
    os.close(ours)
    assert [event.text for event in read_run(RUN).events if event.kind == "note"] == ["cloud"]
