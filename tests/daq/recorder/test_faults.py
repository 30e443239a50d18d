"""Each fault is survived, logged and reported, and no gap is filled in."""

import contextlib
import re
import sqlite3
import sys
import tempfile
import time
import types
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
import wakepy
from builders import edited
from stage import LOGGER, METER, RUN, kinds, needs_posix, slots, staging

import heliobench
from daq.common.clock import SystemClock
from daq.recorder.unstored_scans import restore_unstored
from daq.run.reader import read_run
from daq.run.writer import RunWriter

ALL = list(range(120))
IMPATIENT = edited(LOGGER, ("timeout_s = 5", "timeout_s = 0.3"))


def silence(request, answer):
    return None


def hang_up(request, answer):
    raise ConnectionError


def late(seconds):
    def play(request, answer):
        reply = answer(request)
        time.sleep(seconds)
        return reply

    return play


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, staging() as stage:
        patch.chdir(tmp_path_factory.mktemp("undisturbed"))
        return stage.record().readings


@pytest.mark.parametrize(
    ("serial", "play", "when", "times"),
    [
        (False, silence, "", 1),
        (False, hang_up, "", 2),
        (False, late(0.4), "DATA:POIN?", 1),
        (False, late(0.4), "DATA:REM?", 1),
        (False, lambda *_: "#?\xff", "STAT:OPER", 1),
        pytest.param(True, silence, "", 3, marks=needs_posix),
        pytest.param(True, late(0.4), "DATA:REM?", 1, marks=needs_posix),
    ],
    ids=["time-out", "cable", "late count", "late readings", "garbled status", "serial cable", "serial late readings"],
)
def test_a_link_fault_loses_nothing_and_leaves_the_scan_running(undisturbed, serial, play, when, times):
    heard = []
    with staging(IMPATIENT, serial) as stage:
        stage.tamper("logger", lambda request, answer: heard.append(request) or answer(request), times=-1)
        run = stage.record(cues={20: lambda: stage.tamper("logger", play, when, times)})
    assert slots(run) == ALL
    assert run.readings == pytest.approx(undisturbed, abs=0.05 if serial else 0), "a serial set-up takes a second"
    assert kinds(run)[:2] == ["link lost", "link back"]
    assert (heard.count("INIT"), heard.count("*RST")) == (1, 1)
    assert [progress.links["logger"] for progress in stage.shown].count(False) >= 1
    assert "an instrument stopped answering: logger" in run.warnings[0]


def test_a_garbled_reply_costs_only_the_readings_that_it_hit(undisturbed):
    def garble(request, answer):
        reply = answer(request)
        return reply[:48] + "\xf7" + reply[49:90] + reply[95:]  # the second reading, and the start of the third

    with staging() as stage:
        run = stage.record(cues={20: lambda: stage.tamper("logger", garble, "DATA:REM?")})
    assert slots(run) == ALL
    assert np.argwhere(run.readings != undisturbed).tolist() == [[20, 1], [21, 0]]
    assert np.isnan(run.readings[[20, 21], [1, 0]]).all()
    assert kinds(run) == ["bad reply"]


def test_a_reply_that_never_comes_is_a_gap_and_is_not_asked_for_again(undisturbed):
    with staging(IMPATIENT) as stage:
        run = stage.record(cues={20: lambda: stage.tamper("logger", lambda r, answer: answer(r) and None, "DATA:REM?")})
    assert slots(run) == ALL[:20] + ALL[30:]
    assert np.array_equal(run.readings, undisturbed[slots(run)])
    assert [gap.missing for gap in heliobench.show(RUN).gaps] == [10]


@pytest.mark.parametrize(
    "outcome", [{}, {"resumes": False}, {"keeps_memory": False}, {"keeps_clock": False}], ids=lambda o: str(list(o))
)
def test_a_power_cut(outcome):
    def cut():
        stage.clock.sleep(25)  # five scans wait in its memory
        stage.logger.cut_power(60, **outcome)
        stage.clock.sleep(59)

    with staging() as stage:
        run = stage.record(cues={20: cut})
    kept = {"resumes": 20, "keeps_memory": 20, "keeps_clock": 20}.get(next(iter(outcome), ""), 25)
    assert slots(run)[: kept + 1] == [*range(kept), 37]
    assert slots(run)[kept:] == ALL[37:]
    assert run.readings[:, 0] == pytest.approx(42, abs=2.5), "the reference junction is set again"
    assert kinds(run)[0] == "power cut"
    assert any("lost power" in warning for warning in run.warnings)


def test_a_scan_stopped_at_the_front_panel_is_started_again():
    with staging() as stage:
        run = stage.record(cues={20: lambda: stage.logger.execute("ABOR")})
    assert kinds(run) == ["scan stopped", "scan start"]
    assert slots(run) == ALL[:20] + ALL[30:]


def test_a_memory_overflow(undisturbed):
    with staging() as stage:
        stage.logger._memory = type(stage.logger._memory)(maxlen=41)
        run = stage.record(cues={20: lambda: stage.clock.sleep(200)})
    assert slots(run) == ALL[:20] + ALL[39:]
    assert np.isnan(run.readings[20, 0]), "the oldest sweep lost its first reading"
    assert np.array_equal(run.readings[20:].ravel()[1:], undisturbed[39:].ravel()[1:])
    assert kinds(run) == ["overflow"]


def test_a_loose_thermocouple_reaches_the_report():
    text = LOGGER + METER + 'channels.g = { role = "irradiance", instrument = "logger", address = 103, sensor = '
    with staging(text + '"pyranometer", sensitivity_uv_per_w_m2 = 9 }') as stage:
        wired = dict(stage.logger.terminals)
        cues = {20: lambda: stage.logger.terminals.pop(102), 40: lambda: stage.logger.terminals.update(wired)}
        run = stage.record(cues=cues)
    assert kinds(run) == ["sensor fault", "sensor back"]
    assert [channel.missing for channel in heliobench.show(RUN).channels] == [0, 20, 0, 0]
    assert heliobench.analyze(RUN, out="report").samples == 100
    assert "t_out: open thermocouple" in Path("report/report.html").read_text(encoding="utf-8")


class Disk:
    """SQLite's own limit on a file's size fails a write as a full disk does."""

    def __init__(self, monkeypatch):
        self.full, self.refusals, add = False, 0, RunWriter.add

        def limited(writer, scans, events):
            full = self.full and writer.path.name == RUN.name
            writer._db.execute(f"PRAGMA max_page_count = {1 if full else 10**6}")
            self.refusals += full
            add(writer, scans, events + [(0, "", "x" * 9000, "{}", None)] * full)

        monkeypatch.setattr(RunWriter, "add", limited)

    def fill(self):
        self.full = True


def test_a_full_disk_that_is_cleared_loses_nothing(monkeypatch):
    disk = Disk(monkeypatch)

    def meter(request, answer):
        disk.full &= disk.refusals < 8
        return answer(request)

    with staging(LOGGER + METER) as stage:
        stage.tamper("meter", meter, times=-1)
        run = stage.record(cues={20: disk.fill})
    assert (slots(run), np.isfinite(run.readings).all()) == (ALL, True)
    assert kinds(run) == ["disk full", "disk back"]
    assert any("disk is full" in alert for progress in stage.shown for alert in progress.alerts)


@pytest.mark.parametrize("bench", [LOGGER, LOGGER + METER], ids=["logger", "and a meter"])
def test_a_disk_that_stays_full_loses_nothing_once_the_run_is_resumed(bench, monkeypatch, tmp_path):
    disk = Disk(monkeypatch)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with staging(bench) as stage:
        with pytest.raises(heliobench.HeliobenchError, match="--resume") as failure:
            stage.record(cues={20: disk.fill})
        rescued = Path(re.search(r"is in (.*?\.sqlite)", str(failure.value))[1])
        held = rescued.read_bytes()
        assert heliobench.show(rescued).samples >= 10, "the reply that the disk refused"
        with pytest.raises(heliobench.HeliobenchError, match="Cannot write"):
            stage.record(resume=True)
        disk.full = False
        run = stage.record(resume=True)
    assert (slots(run), np.isfinite(run.readings).all(), rescued.exists()) == (ALL, True, False)
    assert "disk full" in kinds(run)
    rescued.write_bytes(held)  # as after a crash between storing it and removing it
    assert restore_unstored(run)
    assert (slots(read_run(RUN)), kinds(read_run(RUN))) == (ALL, kinds(run))


def test_a_logger_that_never_comes_back_does_not_hold_up_the_meter():
    with staging(IMPATIENT + METER) as stage, pytest.raises(heliobench.HeliobenchError, match="not be read at the end"):
        stage.record(200, cues={30: lambda: stage.tamper("logger", hang_up, times=-1)})
    run = read_run(RUN)
    assert np.isfinite(run.readings).sum(axis=0).tolist() == [30, 30, 40]


def test_a_slow_meter_holds_up_nothing_and_its_late_reply_is_not_taken_for_the_next():
    def stamp(request, answer):
        asked_s = stage.clock.now_s()
        time.sleep(0.4 if len(asked) == 4 else 0)
        asked.append(asked_s)
        return f"{asked_s % 1000:.3f}"

    asked = []
    meter = edited(METER, ("timeout_s = 3", "timeout_s = 0.15"))
    with staging(LOGGER + meter, serial=sys.platform != "win32", real_time=True) as stage:
        stage.tamper("meter", stamp, times=-1)
        run = stage.record(3, 0.2)
    assert np.isfinite(run.readings[:, 0]).sum() == 15
    assert kinds(run)[:2] == ["link lost", "link back"]
    with sqlite3.connect(RUN) as db:
        polls = db.execute("SELECT time_us, r3 FROM scans WHERE source = 1").fetchall()
    assert 4 <= len(polls) < 15
    assert round(asked[4] % 1000, 3) not in [value for _, value in polls]
    assert all(-0.002 < (value - time_us / 1e6 + 1) % 1000 - 1 < 0.15 for time_us, value in polls)


def test_a_garbled_meter_reading_is_missing():
    with staging(LOGGER + METER) as stage:
        run = stage.record(cues={20: lambda: stage.tamper("meter", lambda *_: "2.4\xb01", times=3)})
    assert (np.isnan(run.readings[:, 2]).sum(), kinds(run)) == (3, ["bad reply"])


def test_a_step_in_the_computers_clock(monkeypatch):
    def step():
        monkeypatch.setattr(SystemClock, "wall_s", lambda _: time.time() - 3600)

    with staging(real_time=True) as stage:
        run = stage.record(1.2, 0.15, cues={2: step})
    assert np.diff(run.times.asi8) == pytest.approx([150_000] * 7, abs=1100)
    assert [round(event.data["step_s"]) for event in run.events if event.kind == "clock step"] == [-3600]


def test_a_change_to_summer_time():
    change = datetime(2025, 3, 30, 1, tzinfo=UTC)
    with staging(edited(LOGGER, ('"UTC"', '"Europe/Lisbon"')), start_s=change.timestamp() - 300) as stage:
        run = stage.record()
    assert (slots(run), kinds(run)) == (ALL, ["summer time"])
    rows = heliobench.export(RUN, "run.csv").read_text(encoding="utf-8").splitlines()
    assert [row[11:16] + row[23:29] for row in rows[60:62]] == ["00:59+00:00", "02:00+01:00"]


def test_the_computer_is_kept_awake(monkeypatch):
    states = []

    @contextlib.contextmanager
    def running(on_fail):
        states.append("awake")
        yield types.SimpleNamespace(active=True)
        states.append("released")

    monkeypatch.setattr(wakepy.keep, "running", running)
    with staging() as stage:
        stage.record(60, cues={1: lambda: states.append("scanning")})
    assert states == ["awake", "scanning", "released"]
