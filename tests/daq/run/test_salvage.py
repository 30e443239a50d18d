"""A damaged run gives back every scan that is whole, and no wrong one."""

import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import heliobench
from daq.run.reader import read_run
from daq.run.recovered_rows import recover_rows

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
