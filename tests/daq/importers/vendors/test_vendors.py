"""Loggers' own files: twelve real ones, and made ones for the layouts of which there is no sample."""

import hashlib
import json
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from builders import PLAIN_BENCH

import heliobench
from heliobench.api.files import import_files, read

REAL = {  # rows, channels, first time, first reading
    "benchlink-utf16-day-first.csv": (22, 5, "2023-03-06 12:03:09.378", 19.592),
    "benchlink-open-thermocouples.csv": (706, 22, "2023-04-07 09:39:06.273", None),
    "benchlink-utf16-tab.csv": (100, 16, "2024-04-19 14:37:37.233", 16.22),
    "benchlink-resaved-semicolon.csv": (100, 16, "2024-04-19 14:37:37.233", 16.22),
    "benchvue-last-row-cut.csv": (101, 12, "2026-06-18 17:58:44.388", -40.0002125),
    "usb-stick-daq970a.csv": (115, 5, "2024-03-21 22:07:14.976", 24.5725361),
    "usb-stick-34972a.csv": (200, 12, "2000-02-02 23:44:40.402", -39.67),
    "campbell-toa5.dat": (3, 5, "2021-06-18 21:00:00", None),
    "labview-comments.lvm": (9, 3, "2020-08-07 09:47:02.101", 1.833787),
    "labview-decimal-comma.lvm": (10, 2, "2013-02-19 09:51:40.727", 0.914018),
    "condat-two-header-rows.csv": (720, 23, "2020-05-01 00:00:00+00:00", 24.99),
}
USB = "Sweep #,Time,Chan 101 (C)\n"


@pytest.fixture
def exports(shared):
    return shared / "data/exports"


def opened(text, **options):
    Path("data.txt").write_text(text, encoding="utf-8")
    return read("data.txt", None, options)[0]


@pytest.mark.parametrize("name", REAL)
def test_a_real_file_gives_its_answers_under_any_name(exports, name):
    rows, channels, first_time, first_reading = REAL[name]
    Path("renamed.xlsx").write_bytes((exports / name).read_bytes())
    recording, _ = read("renamed.xlsx", None)
    assert recording.readings.shape == (rows, channels)
    assert recording.times[0].round("ms") == pd.Timestamp(first_time)
    assert first_reading is None or recording.readings[0, 0] == pytest.approx(first_reading, rel=1e-12)


def test_a_spreadsheet_changes_no_reading(exports):
    one, other = (read(exports / f"benchlink-{name}.csv", None)[0] for name in ("utf16-tab", "resaved-semicolon"))
    assert one.columns == other.columns
    np.testing.assert_array_equal(one.readings, other.readings)


def test_real_faults_are_told_and_sound_files_get_no_warning(exports):
    warnings = {name: " ".join(heliobench.show(exports / name).warnings) for name in REAL}
    assert "117 wanders between -167 and 603" in warnings.pop("benchlink-open-thermocouples.csv")
    assert "lacks 11" in warnings.pop("benchvue-last-row-cut.csv")
    assert "never set" in warnings.pop("usb-stick-34972a.csv")
    assert "104 is overloaded in 19 of 22" in warnings.pop("benchlink-utf16-day-first.csv")
    assert not any(warnings.values())
    overloaded = heliobench.show(exports / "benchlink-utf16-day-first.csv").channels[1]
    assert (overloaded.name, overloaded.missing, overloaded.overloads) == ("104", 19, 19)


def test_destroyed_times_are_refused_until_a_start_and_an_interval_are_given(exports, run, refused):
    path = exports / "usb-stick-time-destroyed.csv"
    assert "--start 2025-03-20T12:30:00 --interval 10s" in refused("show", path)
    shown = json.loads(run("show", path, "--start", "2024-03-21 22:05", "--interval", "10s", "--json").stdout)
    assert (shown["samples"], shown["end"], len(shown["channels"])) == (30, "2024-03-21T22:09:50", 6)


def test_a_renamed_benchlink_run_no_longer_settles_its_dates(exports, refused):
    text = (exports / "benchlink-utf16-day-first.csv").read_text(encoding="utf-16")
    Path("data.csv").write_text(text.replace("Data 0x2007 0x0957 3/6/2023", "Ensaio 6/03/2023"))
    assert "--date-order day-first" in refused("show", "data.csv")


def test_two_benchlink_files_pasted_whole(exports):
    text = (exports / "benchlink-utf16-day-first.csv").read_text(encoding="utf-16")
    recording = opened(text + text.replace("2023 12:", "2023 13:"))
    assert recording.readings.shape == (44, 5)
    assert recording.warnings[0] == "Lines of text that were skipped among the rows: 14, the first on line 37."


def test_either_header_row_names_a_column(exports):
    for title in ("T_in_SF (TT140.6)", "Sol1_Pri_Panels1_TT_PV"):
        channel = f'[channels]\nt = {{ role = "inlet", column = "{title}" }}\n'
        Path("bench.toml").write_text(PLAIN_BENCH.partition("[channels]")[0] + channel)
        assert heliobench.show(exports / "condat-two-header-rows.csv", "bench.toml").channels[0].maximum == 42.62


@pytest.mark.parametrize(
    "text",
    [
        "Scan\tTime\t101 (C)\tAlarm 101\n1\t25/11/2025\t17:37:51:442\t20.5\t0\n",
        "Scan;Time;1001 <a> (C);Limit 1001\n1;2025/11/25 17:37:51:442;20,5;0\n",
        "Scan;101(Time stamp);101(Seconds);101(C)\n1;25/11/2025 17:37:51:442;0,01;20,5\n",
        "Model;DAQ970A\n\nScan Sweep Time (Sec);Scan Number;101 (°C)- a\n2025-11-25 17:37:51,442;1;20,5\n",
        "Sweep #;Time;Chan 101 (C)\n1;11/25/2025 17:37:51:442;+2.05000000E+01\n",
    ],
)
def test_dialects(text):
    recording = opened(text)
    assert (recording.readings.tolist(), recording.columns[0].unit) == ([[20.5]], "C")
    assert recording.times[0] == pd.Timestamp("2025-11-25 17:37:51.442")


def test_a_benchvue_workbook():
    book, time = openpyxl.Workbook(), datetime(2025, 3, 4, 12, 0, 0, 250000)
    titles = ["Scan Sweep Time (Sec)", "Scan Number", "101Time (Sec)", "101 (Vdc)", "102Time (Sec)", "102 (°C)- T"]
    for row in (["Model", "DAQ970A"], ["ACAL Temperature:", "32,64 "], [], titles, [time, 1, time, 1.234, time, 20]):
        book.active.append(row)
    book.save("data.xlsx")
    recording, _ = read("data.xlsx", None)
    assert [(c.name, c.address, c.unit) for c in recording.columns] == [("101", 101, "V"), ("T", 102, "C")]
    assert (recording.readings.tolist(), recording.times[0], recording.warnings) == ([[1.234, 20]], time, [])


def test_campbells_marks_are_missing_readings():
    head = '"TOA5","s","CR1000"\n"TIMESTAMP","RECORD","T"\n"TS","RN","Deg C"\n"","","Avg"\n'
    cells = ("20.5", '"NAN"', "-7999", '"INF"')
    Path("t.dat").write_text(head + "".join(f'"2025-03-20 12:0{n}:00",{n},{cell}\n' for n, cell in enumerate(cells)))
    (channel,) = heliobench.show("t.dat").channels
    assert (channel.unit, channel.missing, channel.maximum) == ("C", 3, 20.5)


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        ("X_Value\ta\tb", "\t1\t2\n\t3\t4\n"),
        ("X_Value\ta\tb", "0\t1\t2\n0.5\t3\t4\n"),
        ("X_Value\ta\tX_Value\tb", "0\t1\t0\t2\n0.5\t3\t0.5\t4\n"),
    ],
)
def test_labview_segments_each_have_their_start(columns, rows):
    top = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n***End_of_Header***\n\n"
    segment = "Date\t2025/03/04\nTime\t12:0{}:00\nX0\t0\nDelta_X\t0.5\n***End_of_Header***\n" + columns + "\tComment\n"
    recording = opened(top + "\n".join(segment.format(minute) + rows for minute in (0, 1)))
    assert (recording.times - pd.Timestamp("2025-03-04 12:00")).total_seconds().tolist() == [0, 0.5, 60, 60.5]
    assert recording.readings.tolist() == [[1, 2], [3, 4]] * 2


@pytest.mark.parametrize("second_header", [USB, ""])
def test_a_split_log_is_joined_with_its_hashes(run, second_header):
    Path("stick").mkdir()
    parts = [Path("stick/dat00001.csv"), Path("stick/dat00002.csv")]
    for minute, (part, header) in enumerate(zip(parts, (USB, second_header), strict=True)):
        rows = (f"{2 * minute + n},02/03/2000 00:0{minute}:{n * 3}0:000,+2.{minute}{n}000000E+01\n" for n in (0, 1))
        part.write_text(header + "".join(rows))
    assert "one of 2 files" in run("show", parts[0]).stderr
    assert read("stick", None)[0].readings.ravel().tolist() == [20, 20.1, 21, 21.1]
    assert run("import", *parts, "--out", "run.sqlite", "--start", "2025-03-20T12:00").exit_code == 0
    shown = heliobench.show("run.sqlite")
    assert (shown.samples, shown.interval_s, shown.end) == (4, 30, datetime(2025, 3, 20, 12, 1, 30))
    assert shown.sources == [{"name": p.name, "sha256": hashlib.sha256(p.read_bytes()).hexdigest()} for p in parts]
    counted = import_files(parts, "counted.sqlite", import_options={"start": "2025-03-20T12:00", "interval": "1min"})
    assert (counted.samples, counted.end) == (4, datetime(2025, 3, 20, 12, 3))
