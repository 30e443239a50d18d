"""A damaged run gives back every scan that is whole, and no wrong one."""

import random
import shutil
import sqlite3
import struct
import subprocess
import sys
import zlib
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

import heliobench
from daq.data.recording import Column, Scan
from daq.run.reader import read_run
from daq.run.recovered_rows import recover_rows
from daq.run.writer import RunWriter

PAGE = 4096
BAD, NEW = Path("bad.sqlite"), Path("new.sqlite")


def rows_of(path):
    with closing(sqlite3.connect(path)) as db:
        return [row[1:] for row in db.execute("SELECT * FROM scans")]


def found_in(content):
    return [(scan.time_us, *scan.readings, source) for source, scan in recover_rows(content).scans.values()]


def overwritten(content, start, filling):
    return (content[:start] + filling + content[start + len(filling) :])[: len(content)]


def page_of(path, table):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (table,)).fetchone()[0]


@pytest.mark.parametrize(("name", "whole"), [("cut-last-page", 1069), ("one-bad-page", 1039)])
def test_the_reference_cases(shared, run, refused, name, whole):
    shutil.copy(shared / f"cases/runs/{name}.sqlite", BAD)
    before = BAD.read_bytes()
    assert 'heliobench import "bad.sqlite" --salvage --out' in refused("show", BAD)
    result = run("import", BAD, "--salvage", "--out", NEW)
    assert (result.exit_code, BAD.read_bytes() == before, len(rows_of(NEW))) == (0, True, whole)
    assert f"{whole} of 1080 scans were saved. Scans were lost" in result.stderr


def test_the_new_run_and_its_report_say_that_it_was_salvaged(calibrated_run):
    BAD.write_bytes(calibrated_run.read_bytes()[:-PAGE])
    summary = heliobench.import_files(BAD, NEW, salvage=True)
    assert rows_of(NEW) == rows_of(calibrated_run)[: summary.samples]
    assert [source["name"] for source in summary.sources] == [BAD.name]
    heliobench.analyze(NEW, out="report", lang="pt")
    assert "recuperado do arquivo danificado bad.sqlite" in Path("report/report.html").read_text(encoding="utf-8")


def test_damage_anywhere_gives_no_wrong_scan_and_costs_only_what_it_hit(calibrated_run):
    content, truth, rng = calibrated_run.read_bytes(), set(rows_of(calibrated_run)), random.Random(1)
    assert set(found_in(content)) == truth
    for _ in range(60):
        start, size = rng.randrange(len(content)), rng.choice([200, 512, PAGE])
        filling = rng.choice([bytes(size), b"\xff" * size, rng.randbytes(size)])
        found = found_in(overwritten(content, start, filling))
        assert set(found) <= truth, (start, filling[:4])
        assert len(set(found)) == len(found) >= len(truth) - size / 80 - 3, "a scan takes over 80 bytes"
    for end in rng.sample(range(len(content)), 8):
        assert set(found_in(content[:end])) <= truth


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (None, "240 of 240"),
        ("scans", "240 of 240"),
        ("scan_checks", "240 of the saved scans had no check"),
        ("row_checks", "240 of 240"),
        ("tally", "more may be missing"),
        ("channels", "taken from the bench file"),
        ("events", "3 events were lost"),
        ("meta", "bench file was lost"),
    ],
)
def test_a_bad_page_that_holds_no_scans_costs_none(calibrated_run, refused, table, words):
    page = page_of(calibrated_run, table) if table else 1
    BAD.write_bytes(overwritten(calibrated_run.read_bytes(), (page - 1) * PAGE, random.Random(1).randbytes(PAGE)))
    assert "--salvage" in refused("show", BAD)
    assert words in heliobench.import_files(BAD, NEW, salvage=True).warnings[0]
    new, old = read_run(NEW), read_run(calibrated_run)
    assert (rows_of(NEW), new.columns, new.interval_s, new.emulated) == (rows_of(calibrated_run), old.columns, 5, True)


def test_a_commit_that_was_cut_off_is_left_out_and_the_journal_stays(calibrated_run):
    shutil.copy(calibrated_run, BAD)
    crash = """if True:
        import os, sqlite3
        db = sqlite3.connect("bad.sqlite")
        db.execute("PRAGMA cache_size = 1")
        for _ in range(5):
            db.execute("INSERT INTO scans (time_us, r1) SELECT time_us + 1, r1 FROM scans")
        os._exit(1)
    """
    subprocess.run([sys.executable, "-c", crash], check=False)
    before = BAD.read_bytes()
    heliobench.import_files(BAD, NEW, salvage=True)
    assert (rows_of(NEW), BAD.read_bytes() == before) == (rows_of(calibrated_run), True)
    assert Path("bad.sqlite-journal").exists()


def test_what_cannot_be_salvaged_is_refused(calibrated_run, refused):
    Path("table.csv").write_text("time,t\n2025-03-20 12:00,20\n")
    assert "No whole scan" in refused("import", "table.csv", "--salvage", "--out", NEW)
    assert "one damaged run" in refused("import", calibrated_run, calibrated_run, "--salvage", "--out", NEW)
    assert "never overwritten" in refused("import", calibrated_run, "--salvage", "--out", calibrated_run)
    assert "do not apply" in refused("import", calibrated_run, "--salvage", "--timezone", "UTC", "--out", NEW)
    other = ("import", calibrated_run, "--salvage", "--bench", "modbus", "--out", NEW)
    assert "modbus" in refused(*other)


def without_checks(path):
    """A run as a recorder with no checks wrote it."""
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.executescript("DROP TABLE scan_checks; DROP TABLE row_checks; VACUUM")


def table_of(run):
    whole = ~np.isnan(run.readings).all(axis=1)
    return {(time, *row) for time, row in zip(run.times.asi8[whole], run.readings[whole].tolist(), strict=True)}


def damaged(content, rng):
    """The content with one of eight kinds of damage."""
    start, size = rng.randrange(len(content)), rng.choice([1, 2, 3, 8, 20, 64, 200, 512, PAGE])
    sector, other = (512 * rng.randrange(len(content) // 512) for _ in range(2))
    flipped = bytearray(content)
    for _ in range(rng.choice([1, 1, 5, 30])):
        flipped[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
    return rng.choice(
        [
            bytes(flipped),
            overwritten(content, start, bytes(size)),
            overwritten(content, start, b"\xff" * size),
            overwritten(content, start, rng.randbytes(size)),
            overwritten(content, sector, content[other : other + 512]),
            content[:sector] + content[sector + 512 :],
            content[:start] + rng.randbytes(size) + content[start:],
            content[:start],
        ]
    )


def test_500_kinds_of_damage_give_back_no_wrong_scan(calibrated_run):
    content, rng = calibrated_run.read_bytes(), random.Random(1)
    whole, rows = read_run(calibrated_run), set(rows_of(calibrated_run))
    outcomes, saved = Counter(), []
    for trial in range(500):
        BAD.write_bytes(bad := damaged(content, rng))
        try:
            run = read_run(BAD)
        except heliobench.InputError:
            outcomes["refused"] += 1
        else:
            outcomes["opened"] += 1
            assert table_of(run) == table_of(whole), trial
            assert (run.columns, run.events, run.bench_text) == (whole.columns, whole.events, whole.bench_text), trial
        saved.append(len(found := set(found_in(bad))))
        assert found <= rows, trial
    assert min(outcomes["refused"], outcomes["opened"]) > 50
    assert np.median(saved) > 0.98 * len(rows)


@pytest.mark.parametrize(
    ("old", "new", "lost"),
    [
        (None, None, "239 of 240"),
        (b"value = 2.0", b"value = 3.0", "bench file was lost"),
        (b"Finished as planned.{}", b"Finished as plannet.{}", "1 events were lost"),
        (b"t_outClogger", b"t_outKlogger", "taken from the bench file"),
    ],
)
def test_one_changed_number_or_letter_is_noticed(calibrated_run, refused, old, new, lost):
    reading = rows_of(calibrated_run)[100][7]
    old, new = (old, new) if old else (struct.pack(">d", reading), struct.pack(">d", 0.009))
    BAD.write_bytes(calibrated_run.read_bytes().replace(old, new, 1))
    assert "--salvage" in refused("show", BAD)
    assert lost in heliobench.import_files(BAD, NEW, salvage=True).warnings[0]


@pytest.mark.parametrize("name", ["sector-dropped", "zeroed-bytes"])
def test_the_damaged_reference_runs_give_no_wrong_scan(shared, name):
    shutil.copy(shared / f"cases/runs/{name}.sqlite", BAD)
    shutil.copy(shared / "cases/runs/before-damage.sqlite", "whole.sqlite")
    heliobench.import_files(BAD, NEW, salvage=True)
    assert set(rows_of(NEW)) < set(rows_of("whole.sqlite"))
    assert len(rows_of(NEW)) >= 468
    assert read_run(Path("whole.sqlite")).warnings == []
    if name == "zeroed-bytes":
        run = read_run(BAD)
        assert len(table_of(run) & table_of(read_run(Path("whole.sqlite")))) == len(table_of(run)) == 479
        assert "left out: 53 at 2025-03-20 15:08:20 UTC" in run.warnings[0]


@pytest.mark.parametrize("new", [0.0, 1e-300, 0.00912345678901234])
def test_a_scan_with_no_check_is_judged_by_its_form(calibrated_run, new):
    shutil.copy(calibrated_run, BAD)
    without_checks(BAD)
    assert read_run(BAD).warnings == []
    BAD.write_bytes(BAD.read_bytes().replace(struct.pack(">d", rows_of(BAD)[100][7]), struct.pack(">d", new)))
    run = read_run(BAD)
    assert (np.flatnonzero(np.isnan(run.readings[:, 6])).tolist(), run.warnings[0].code) == ([100], "scans_doubtful")
    assert "239 of the saved scans had no check" in heliobench.import_files(BAD, NEW, salvage=True).warnings[0]


def test_odd_numbers_that_were_really_sent_are_no_damage():
    """A board prints -0.00, and a Modbus value in the wrong word order can have any size."""
    columns, details = [Column("t", instrument="a"), Column("x")], {"start_s": 0, "duration_s": 50}
    options = {"bench_text": "", "interval_s": 1, "instruments": {"a": "DAQ970A"}, "emulated": False}
    with closing(RunWriter(NEW, columns, details=details, **options)) as writer:
        writer.add_scans([Scan(n * 10**6, (n / 7 or -0.0, n * 1e-200)) for n in range(50)])
    for _ in range(2):
        assert (np.isfinite(read_run(NEW).readings).all(), len(found_in(NEW.read_bytes()))) == (True, 50)
        with suppress(sqlite3.OperationalError):
            without_checks(NEW)


def test_a_run_with_no_checks_resumes_and_its_new_scans_get_them():
    heliobench.record("calibrated", NEW, duration="1min", simulate=True)
    without_checks(NEW)
    summary = heliobench.record("calibrated", NEW, duration="2min", simulate=True, resume=True)
    assert (summary.samples, summary.gaps) == (24, [])
    with closing(sqlite3.connect(NEW)) as db:
        checks = dict(db.execute("SELECT * FROM scan_checks"))
        # As docs/reference/run-format.md defines them.
        rows = db.execute("SELECT * FROM scans WHERE id > 12")
        assert checks == {number: zlib.crc32(struct.pack("<11d", *values)) for number, *values in rows}


def test_a_changed_scan_is_not_believed_because_its_own_check_is_gone_too(calibrated_run):
    shutil.copy(calibrated_run, BAD)
    with closing(sqlite3.connect(BAD, isolation_level=None)) as db:
        db.execute("UPDATE scans SET time_us = time_us + 1024 WHERE id = 100")
        db.execute("DELETE FROM scan_checks WHERE id = 100")
    assert set(found_in(BAD.read_bytes())) == set(rows_of(calibrated_run)) - {rows_of(calibrated_run)[99]}
