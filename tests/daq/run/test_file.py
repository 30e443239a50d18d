import hashlib
import json
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import heliobench
from daq.bench import find_bench
from daq.data.recording import Column, Scan
from daq.run.events import read_event
from daq.run.file import FORMAT
from daq.run.reader import read_run
from daq.run.writer import RunWriter

RECORD = [sys.executable, "-m", "heliobench", "record", "utfpr", "--simulate", "--speed", "300", "--duration", "8h"]


def interrupt_a_recording(how):
    """Returns the exit status, and the most scans that the terminal showed."""
    with subprocess.Popen([*RECORD, "--out", "run.sqlite"], stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as child:
        shown = next(line for line in child.stderr if b"scans stored" in line)
        how(child)
        shown += child.stderr.read()
    return child.returncode, max(map(int, re.findall(rb"(\d+) of \d+ scans", shown)))


def test_a_run_holds_all_that_it_takes_to_read_it(calibrated_run):
    run = read_run(calibrated_run)
    assert run.bench_text == find_bench("calibrated").read_text(encoding="utf-8")
    assert "34970A" in run.instruments["logger"]
    assert [event.kind for event in run.events] == ["emulated", "start", "stop"]
    assert (len(run.times), str(run.times.tz), run.emulated) == (240, "UTC", True)
    assert {column.name: column.unit for column in run.columns}["g_t"] == "V"
    assert run.sha256 == hashlib.sha256(calibrated_run.read_bytes()).hexdigest()
    with closing(sqlite3.connect(calibrated_run)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)


def test_the_same_seed_gives_the_same_readings_at_any_speed():
    for name, speed in (("fast", None), ("paced", 200)):
        heliobench.record("utfpr", name, duration="1min", simulate=True, speed=speed)
    assert np.array_equal(read_run(Path("fast")).readings, read_run(Path("paced")).readings)


def test_a_scan_is_on_disk_before_it_is_shown():
    seen = []

    def look(progress):
        seen.append((progress.scans, len(read_run(Path("run.sqlite")).times)))

    heliobench.record("utfpr", "run.sqlite", duration="5min", simulate=True, on_progress=look)
    assert seen[-1] == (60, 60)
    assert all(shown <= stored for shown, stored in seen)


def test_a_kill_loses_no_scan_that_was_shown():
    _, shown = interrupt_a_recording(subprocess.Popen.kill)
    summary = heliobench.show("run.sqlite")
    assert summary.samples >= shown
    assert any("cut off" in warning for warning in summary.warnings)
    assert [path.name for path in Path().iterdir()] == ["run.sqlite"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_ends_a_run_cleanly():
    status, shown = interrupt_a_recording(lambda child: child.send_signal(signal.SIGINT))
    summary = heliobench.show("run.sqlite")
    assert (status, summary.gaps, summary.events[-1].text) == (0, [], "Stopped by the operator.")
    assert shown <= summary.samples < 5760


def test_a_kill_inside_a_commit_is_rolled_back_and_a_copy_without_the_journal_is_refused(calibrated_run, refused):
    shutil.copy(calibrated_run, "run.sqlite")
    # A tiny cache spills pages into the file before the commit, as a commit under way does.
    crash = """if True:
        import os, sqlite3
        db = sqlite3.connect("run.sqlite")
        db.execute("PRAGMA cache_size = 1")
        db.execute("UPDATE tally SET scans = scans * 32")
        for _ in range(5):
            db.execute("INSERT INTO scans (time_us, r1) SELECT time_us + 1, r1 FROM scans")
        os._exit(1)
    """
    subprocess.run([sys.executable, "-c", crash], check=False)
    shutil.copy("run.sqlite", "copy.sqlite")
    assert "copy.sqlite-journal" in refused("show", "copy.sqlite")
    assert heliobench.show("run.sqlite").samples == 240
    assert not Path("run.sqlite-journal").exists()
    assert Path("run.sqlite").read_bytes() == calibrated_run.read_bytes()


def test_a_copy_torn_at_any_page_is_whole_or_refused():
    path, states = Path("run.sqlite"), []
    options = {"bench_text": "", "interval_s": 1, "instruments": {}, "emulated": False, "details": {}}
    with closing(RunWriter(path, [Column(f"c{i}") for i in range(20)], **options)) as writer:
        for first in (0, 100):
            writer.add_scans([Scan(i * 10**6, (i + 0.5,) * 20) for i in range(first, first + 100)])
            states.append(path.read_bytes())
    before, after = states
    outcomes = set()
    for written in range(0, len(after) + 1, 4096):
        path.write_bytes(after[:written] + before[written:])
        try:
            outcomes.add(len(read_run(path).times))
        except heliobench.InputError:
            outcomes.add("refused")
    assert outcomes == {100, 200, "refused"}


def test_files_that_are_no_run(refused, calibrated_run):
    with closing(sqlite3.connect("other.sqlite")) as db:
        db.execute("CREATE TABLE t (x)")
    assert "another program's database" in refused("show", "other.sqlite")
    for content in (b"", b"\x89PNG\0\0\x01", b"Dear colleague\n"):
        Path("run.sqlite").write_bytes(content)
        assert "neither a run nor a table" in refused("show", "run.sqlite")
    assert "does not exist" in refused("show", "absent.sqlite")
    shutil.copy(calibrated_run, "newer.sqlite")
    with closing(sqlite3.connect("newer.sqlite")) as db:
        db.execute(f"PRAGMA user_version = {FORMAT + 1}")
    assert "Upgrade" in refused("show", "newer.sqlite")


def test_no_command_overwrites_a_run(refused, calibrated_run):
    for name in ("run.csv", "results.json"):
        shutil.copy(calibrated_run, name)
    assert "never overwritten" in refused("record", "utfpr", "--simulate", "--out", "run.csv")
    assert "never overwritten" in refused("export", calibrated_run, "--out", "run.csv", "--overwrite")
    assert "never overwritten" in refused("analyze", calibrated_run, "--out", ".", "--no-report")
    assert "exists already" in refused("init", "--out", "run.csv")


def test_every_commit_is_synchronised_to_the_disk():
    """A kill cannot show this, as the system keeps its cache. SQLite's level 3 also synchronises the folder."""
    path = Path("run.sqlite")
    new = RunWriter(path, [Column("t")], bench_text="", interval_s=1, instruments={}, emulated=False, details={})
    for writer in (new, RunWriter.reopen(path, 1)):
        with closing(writer):
            writer.add_scans([Scan(0, (1.0,))])
            names = ("synchronous", "fullfsync", "journal_mode")
            assert [writer._db.execute(f"PRAGMA {name}").fetchone()[0] for name in names] == [3, 1, "delete"]


def test_a_stored_template_cannot_reach_into_objects():
    wording = json.dumps({"template": "{x.__class__}", "values": {"x": 1}})
    assert type(read_event((0, "note", "<class 'int'>", "{}", wording)).text) is str
