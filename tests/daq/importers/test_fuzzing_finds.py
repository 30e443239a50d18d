"""What scripts/fuzz_parsers.py and longer runs of the property test have found."""

import sqlite3
from contextlib import closing

import pytest
from builders import saved, shipped_bench, steady_table

import heliobench


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE scans SET time_us = 1e308 WHERE id = 2",
        "UPDATE scans SET time_us = 9223372036854775000 WHERE id = 2",
        "UPDATE meta SET value = 'x' WHERE key = 'interval_s'",
        "UPDATE meta SET value = 1 WHERE key = 'import_warnings'",
        "UPDATE meta SET value = '' WHERE key = 'sources'",
        "UPDATE meta SET value = 1 WHERE key = 'bench'",
        "DELETE FROM meta WHERE key = 'zoned'",
        "UPDATE channels SET name = x'ff'",
        "UPDATE events SET kind = x'ff'",
    ],
)
def test_a_run_that_another_program_has_changed_is_refused(refused, change):
    heliobench.import_files(saved(steady_table(3)), "run.sqlite")
    with closing(sqlite3.connect("run.sqlite")) as db, db:
        db.execute(change)
    assert "is damaged" in refused("show", "run.sqlite")


@pytest.mark.parametrize(("key", "value"), [("sources", 1), ("sources", "x"), ("bench", 1), ("interval_s", "x")])
def test_a_run_with_a_senseless_setting_is_salvaged(key, value):
    heliobench.import_files(saved(steady_table(3)), "run.sqlite")
    with closing(sqlite3.connect("run.sqlite")) as db, db:
        db.execute("UPDATE meta SET value = ? WHERE key = ?", (value, key))
    assert heliobench.import_files("run.sqlite", "saved.sqlite", salvage=True).samples == 3


@pytest.mark.parametrize("digits", [400, 5000])
def test_a_huge_whole_number_in_a_bench_file_is_refused(digits):
    bench = shipped_bench("calibrated", ("tubes = 10", f"tubes = {'9' * digits}"), ("tube_spacing_mm = 100", ""))
    with pytest.raises(heliobench.InputError, match="of digits"):
        heliobench.load_bench(bench)


@pytest.mark.parametrize("separator", [";", " "])
def test_a_repeated_header_with_one_title_for_date_and_clock_moves_no_column(opened, separator):
    header = "Data/Hora;a;b\n"
    text = f"{header}20/03/2025;12:00;1;2\n{header}20/03/2025;12:01;3;4\n20/03/2025;12:02;5;6\n"
    assert opened(text.replace(";", separator)).readings.tolist() == [[1, 2], [3, 4], [5, 6]]


def test_a_first_row_with_only_a_time_counts_before_a_repeated_header(opened):
    header = "Tempo (s),a,b,c\n"
    assert len(opened(f"{header}0\n{header}10,1,2,3\n20,1,2,3\n", start="2025-03-20T12:00").times) == 3


def test_a_part_of_the_time_whose_cells_are_mostly_words_is_still_a_number(opened):
    text = "Year;DOY;hhmm;s;a\n2025;15;1200;x;1\n2025;15;1201;y;2\n2025;15;1202;z;3\n2025;15;1203;30;4\n"
    assert str(opened(text).times[0]) == "2025-01-15 12:03:30"


def test_a_garbled_counter_shows_no_gap_between_counted_rows(opened):
    text = "millis,a\n0,1\n1000,2\n2000,3\n1e3081000,4\n4000,5\n5000,6\n6000,7\n"
    recording = opened(text, start="2025-03-20T12:00", interval="1s")
    assert recording.times.second.tolist() == [0, 1, 2, 3, 4, 5, 6]
