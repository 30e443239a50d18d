"""The run's file is renamed, deleted or fails while it is being recorded."""

import os
import re
import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pytest
from stage import LOGGER, METER, kinds, needs_posix, slots, staging

import heliobench
from daq.run.reader import read_run
from daq.run.safe_place import safe_folders
from daq.run.writer import RunWriter, WriteError

pytestmark = needs_posix  # Windows lets nobody rename or delete a file that is open
OUT, MOVED = Path("day/run.sqlite"), Path("other day/run.sqlite")
ALL = list(range(120))


def rescued_by(stage, cues):
    with pytest.raises(heliobench.HeliobenchError, match="went on in") as failure:
        stage.record(cues=cues, out=OUT)
    return Path(re.search(r"went on in (.*?\.sqlite)", str(failure.value))[1])


def is_whole(run):
    return slots(run) == ALL and np.isfinite(run.readings).all()


def test_a_renamed_folder_gets_the_later_scans_back_by_the_runs_identity(safe_place):
    with staging(LOGGER + METER) as stage:
        rescued = rescued_by(stage, {20: lambda: OUT.parent.rename(MOVED.parent)})
        assert (rescued.parent, is_whole(read_run(rescued))) == (safe_place, True)
        assert not any("Make room" in alert for progress in stage.shown for alert in progress.alerts)
        assert str(rescued) in heliobench.show(MOVED).warnings[-1]
    renamed = MOVED.rename(MOVED.with_name("sunny.sqlite"))
    run = stage.record(resume=True, out=renamed)  # the instruments are off
    assert (is_whole(run), kinds(run), run.events[-1].kind) == (True, ["moved"], "stop")
    assert list(safe_place.iterdir()) == []


def test_another_run_with_the_same_name_and_start_does_not_take_them():
    with staging() as stage:
        rescued = rescued_by(stage, {20: lambda: OUT.parent.rename(MOVED.parent)})
    with staging() as stage:
        stage.crash_after(30, out=OUT)
        assert "moved" not in kinds(stage.record(resume=True, out=OUT))
    assert rescued.exists()


def test_a_deleted_folder_is_noticed_at_once_and_loses_nothing():
    with staging(LOGGER + METER) as stage:
        rescued = rescued_by(stage, {20: lambda: shutil.rmtree(OUT.parent)})
        with pytest.raises(heliobench.InputError, match=rescued.name):
            stage.record(resume=True, out=OUT)
    assert is_whole(read_run(rescued))
    assert "disappeared" in read_run(rescued).warnings[0]
    assert next(progress.scans for progress in stage.shown if progress.alerts) == 30


def test_a_stick_that_is_pulled_and_put_back(monkeypatch, safe_place):
    """Nothing can be read from it meanwhile."""
    monkeypatch.setattr(RunWriter, "readable_bytes", lambda _: b"")

    def put_back():
        (rescued,) = safe_place.glob("*.sqlite")
        assert "Only 0 of the" in read_run(rescued).warnings[0]
        MOVED.parent.rename(OUT.parent)

    with staging(LOGGER + METER) as stage:
        run = stage.record(cues={30: lambda: OUT.parent.rename(MOVED.parent), 60: put_back}, out=OUT)
    assert (is_whole(run), kinds(run), list(safe_place.iterdir())) == (True, ["moved"], [])


def test_a_file_that_is_cut_short_under_the_recorder():
    with staging() as stage:
        rescued = rescued_by(stage, {20: lambda: os.truncate(OUT, 0)})
    assert slots(read_run(rescued))[:1] + slots(read_run(rescued))[-1:] == [20, 119]
    assert (len(read_run(rescued).times), "Only 0 of the 20" in read_run(rescued).warnings[0]) == (100, True)


def test_a_commit_that_fails_after_it_has_written_is_not_stored_twice(monkeypatch):
    def add(writer, scans, events):
        real(writer, scans, events)
        if writer.path == OUT and scans and writer.sources()[0][0] >= 30:
            shutil.rmtree(OUT.parent)
            raise WriteError from sqlite3.OperationalError("disk I/O error")

    real = RunWriter.add
    monkeypatch.setattr(RunWriter, "add", add)
    with staging() as stage:
        assert is_whole(read_run(rescued_by(stage, {})))


def test_the_safe_place_is_in_the_home_folder(monkeypatch, tmp_path):
    monkeypatch.delenv("HELIOBENCH_RESCUE_FOLDER")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    assert safe_folders()[0] == tmp_path / "heliobench-rescued"
