"""Files that a restart or a spreadsheet has changed, and forms of time that are seldom seen."""

import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from builders import noisy_table, plain_bench, saved, steady_table
from matplotlib.figure import Figure

import heliobench
from analysis.report.plotting import trace
from daq.common.errors import InputError, QuestionError
from daq.data.recording import is_gap
from heliobench.api.files import read

TIMES = pd.date_range("2025-03-14 19:55", periods=12, freq="1min")
READINGS = np.random.default_rng(2).normal(30, 1, 40).round(2)


def table_of(times, title="time"):
    return f"{title},a\n" + "".join(f"{t},{value}\n" for t, value in zip(times, READINGS, strict=False))


def workbook(rows, formats=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for column, number_format in dict(formats).items():
        for cell in book.active[column][1:]:
            cell.number_format = number_format
    book.save("data.xlsx")
    return "data.xlsx"


def warning(recording, code):
    (found,) = (each for each in recording.warnings if each.code == code)
    return found


@pytest.mark.parametrize(
    ("form", "offset_h"),
    [
        ("%Y-%m-%d_%H-%M-%S", None),
        ("%Y_%m_%d_%H_%M", None),
        ("[%Y-%m-%d %H:%M:%S]", None),
        ("%a %b %d %H:%M:%S %Y", None),
        ("%a %b %d %H:%M:%S BRT %Y", -3),
        ("%a %b %d %I:%M:%S %p -03 %Y", -3),
        ("%a %b %d %Y %H:%M:%S GMT-0300 (Brasilia Standard Time)", -3),
        ("%Y-%m-%d %H:%M:%S -0300", -3),
        ("%Y-%m-%d %H:%M:%S CEST", 2),
        ("%Y-%m-%d %H:%M:%S America/Manaus", -4),
        ("%Y-%m-%dT%H:%M:%S-03:00[America/Sao_Paulo]", -3),
    ],
)
def test_forms_of_a_time(opened, form, offset_h):
    times = opened(table_of(TIMES.strftime(form))).times
    assert list(times.tz_localize(None)) == list(TIMES)
    assert times[0].utcoffset() == (offset_h and pd.Timedelta(hours=offset_h))


@pytest.mark.parametrize(
    "text",
    [
        "Time zone: America/Manaus\n" + table_of(TIMES),
        table_of([f"{t},UTC-4" for t in TIMES], "time,timezone"),
        table_of(TIMES, "time (America/Manaus)"),
    ],
)
def test_a_zone_that_the_file_states_counts_before_the_sites(opened, text):
    assert opened(text, plain_bench()).times[0] == pd.Timestamp("2025-03-14 23:55Z")


def test_letters_that_name_no_one_zone_are_queried(opened):
    assert "CST" in warning(opened(table_of(TIMES.strftime("%Y-%m-%d %H:%M CST"))), "zone_letters_unknown")


@pytest.mark.parametrize("end", ["/%Y-%m-%dT%H:%M:%S", " - %H:%M", "-%H:%M", "/PT1M"])
def test_a_period_is_read_from_its_start(opened, end):
    recording = opened(table_of(f"{t:%Y-%m-%dT%H:%M}{t + pd.Timedelta(minutes=1):{end}}" for t in TIMES))
    assert (list(recording.times), recording.to_middle_s) == (list(TIMES), 30)


def test_milliseconds_in_a_column_of_their_own(opened):
    times = pd.date_range("2025-03-14 11:30", periods=12, freq="250ms")
    beside = table_of([f"{t:%Y-%m-%d %H:%M:%S},{t.microsecond // 1000}" for t in times], "time,ms")
    apart = "msec,a,time\n" + "".join(
        f"{t.microsecond // 1000},{n},{t:%Y-%m-%d %H:%M:%S}\n" for n, t in enumerate(times)
    )
    for text in (beside, apart):
        assert (list(opened(text).times), len(opened(text).columns)) == (list(times), 1)


@pytest.mark.parametrize(("title", "start"), [("x", "00:00"), ("x", "11:40"), ("HR_MEDICAO", "11:00")])
def test_an_hhmm_apart_from_its_date(opened, title, start):
    times = pd.date_range(f"2025-03-14 {start}", periods=6, freq="10min")
    text = f"day,a,{title},count\n" + "".join(f"{t:%Y-%m-%d},25.5,{t:%H%M},7\n" for t in times)
    assert list(opened(text).times) == list(times)


def test_elapsed_time_with_its_unit_in_each_cell(opened):
    times = opened(table_of(["0 min", "30 min", "1 h", "1.5 h", "7200 s"]), start="2025-03-14T12:00").times
    assert list(times) == list(pd.date_range("2025-03-14 12:00", periods=5, freq="30min"))


@pytest.mark.parametrize(
    ("counts", "line"),
    [
        ([n % 20 * 10 for n in range(30)], 22),
        ([n % 11 * 10 + n // 11 for n in range(30)], 13),
        ([*range(5000, 5200, 10), *range(0, 100, 10)], 22),
        ([*range(0, 290, 10), 0], 31),
    ],
)
def test_a_counter_that_starts_again_keeps_the_rows_in_their_order(opened, counts, line):
    recording = opened(table_of(counts, "t (s)"), start="2025-03-14T12:00")
    assert recording.readings[:, 0].tolist() == READINGS[:30].tolist()
    assert set(np.diff(recording.times) / pd.Timedelta(seconds=1)) == {10}
    assert f"starts again on line {line}" in warning(recording, "counter_restarted")


def test_halves_that_were_pasted_in_the_wrong_order_or_twice_are_no_restart(opened):
    header, *rows = table_of(range(0, 300, 10), "t (s)").splitlines(keepends=True)
    for body in (rows[15:] + rows[:15], rows[:20] + rows):
        recording = opened(header + "".join(body), start="2025-03-14T12:00")
        assert recording.readings[:, 0].tolist() == READINGS[:30].tolist()


def test_a_clock_that_was_set_back_is_not_sorted_away(opened):
    times = pd.date_range("2025-03-14 11:30", periods=30, freq="1min")
    text = table_of([*times[:20], *(times[20:] - pd.Timedelta(seconds=620))])
    with pytest.raises(QuestionError, match="line 22: the clock goes back by 9 min"):
        opened(text)
    counted = opened(text, start="2025-03-14T11:30", interval="1min")
    assert (list(counted.times), counted.readings[:, 0].tolist()) == (list(times), READINGS[:30].tolist())


def test_a_clock_that_lost_its_time_for_a_while_is_not_told_to_move_every_row(opened):
    recording = opened(table_of([*TIMES, *pd.date_range("2000-01-01", periods=5, freq="1min")]))
    assert "5 rows are dated 2000" in warning(recording, "clock_lost_for_a_while")
    assert "clock_never_set" not in [each.code for each in recording.warnings]


def as_a_spreadsheet_reads(time):
    """One that expects the month first, from a file that has the day first."""
    return f"{time:%d/%m/%Y %H:%M}" if time.day > 12 else datetime(time.year, time.day, time.month, time.hour)


@pytest.mark.parametrize(
    ("first", "hours"),
    [("2025-03-11", (11, 12)), ("2025-01-30", (11, 12)), ("2025-03-30", (12,)), ("2025-03-04", range(24))],
)
def test_days_and_months_that_a_spreadsheet_exchanged_are_changed_back(first, hours):
    times = [day + pd.Timedelta(hours=hour) for day in pd.date_range(first, periods=4) for hour in hours]
    recording, _ = read(workbook([["time", "a"], *([as_a_spreadsheet_reads(t), 1.5] for t in times)]), None)
    assert list(recording.times) == times
    assert warning(recording, "swapped_dates_restored")


def test_the_same_day_of_several_months_is_queried_and_either_answer_is_followed(opened):
    times = [pd.Timestamp(2025, 3, day, hour) for day in (4, 5, 6) for hour in (11, 12)]
    text = table_of(map(as_a_spreadsheet_reads, times))
    assert warning(opened(text), "dates_may_be_swapped").weight == "doubt"
    assert list(opened(text, date_order="swapped").times) == times
    as_written = opened(text, date_order="year-first")
    assert (list(as_written.times), as_written.warnings) == (list(map(as_a_spreadsheet_reads, times)), [])


def test_exchanged_dates_that_were_saved_as_text_again_are_asked_about(opened):
    times = list(pd.date_range("2025-03-11 12:00", periods=4))
    text = table_of(f"{t:%d/%m/%Y %H:%M}" if t.day > 12 else f"{t:%m/%d/%Y %H:%M}" for t in times)
    with pytest.raises(QuestionError, match=r"goes back by months on line 4.*--date-order day-first"):
        opened(text)
    assert list(opened(text, date_order="swapped").times) == times
    assert opened(text, date_order="day-first").times[-1] == pd.Timestamp("2025-12-03 12:00")


def test_days_that_are_months_apart_either_way_are_left_alone():
    cells = [datetime(2025, 1, 8, 12), "20/03/2025 12:00", datetime(2025, 6, 2, 12)]
    recording, _ = read(workbook([["time", "a"], *([cell, 1.5] for cell in cells)]), None)
    assert (list(recording.times.month), recording.warnings) == ([1, 3, 6], [])


def test_a_stamp_that_is_longer_than_the_first_ones_is_read_whole(opened):
    times = pd.date_range("2025-03-14 12:00", periods=200, freq="1min", tz="UTC")
    cells = [*times[:-1].strftime("%Y-%m-%d %H:%MZ"), "2025-03-14 12:19:00.0000000-03:00"]
    assert list(opened("time,a\n" + "".join(f"{cell},1.5\n" for cell in cells)).times) == list(times)


def test_true_dates_beside_dates_as_text_are_left_alone():
    times = list(pd.date_range("2025-03-11 12:00", periods=4))
    cells = [t.to_pydatetime() if t.day <= 12 else f"{t:%d/%m/%Y %H:%M}" for t in times]
    assert list(read(workbook([["time", "a"], *([cell, 1.5] for cell in cells)]), None)[0].times) == times


def rows_with(name, cells):
    table = noisy_table(len(cells), "1min").assign(**{name: cells}).reset_index()
    return [list(table), *table.astype(object).to_numpy().tolist()]


@pytest.mark.parametrize(
    ("name", "cells", "cause"),
    [
        ("t_amb", [datetime(2025, 1 + n % 3, 25) for n in range(20)], "line 2 probably had 25.1"),
        ("t_amb", ["25/jan", "25/fev", "24/set", 25] * 5, "line 2 probably had 25.1"),
        ("g", ["=9*100"] * 20, "formulas with no stored values, such as =9*100 on line 2"),
    ],
)
def test_a_column_that_a_spreadsheet_destroyed_is_refused_only_where_it_is_needed(refused, name, cells, cause):
    path = workbook(rows_with(name, cells))
    assert cause in refused("analyze", path, "--bench", plain_bench())
    shown = heliobench.show(path)
    assert name not in [channel.name for channel in shown.channels]
    assert any(cause in each for each in shown.warnings)


def test_readings_that_became_dates_do_not_give_a_clock_its_day(opened):
    text = "time,air,a\n" + "".join(f"12:{n:02},2025-0{1 + n % 3}-25,{n}\n" for n in range(20))
    assert list(opened(text, start="2025-03-14").times) == list(
        pd.date_range("2025-03-14 12:00", periods=20, freq="min")
    )


@pytest.mark.parametrize(("stored", "mean"), [("<v>900</v>", 900), ("<v>0</v>", None)])
def test_a_formula_is_read_by_its_stored_value_unless_that_was_never_computed(stored, mean):
    with zipfile.ZipFile(workbook(rows_with("g", ["=9*100"] * 20))) as old, zipfile.ZipFile("new.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).decode().replace("<v />", stored).replace("<v></v>", stored))
    assert {channel.name: channel.mean for channel in heliobench.show("new.xlsx").channels}.get("g") == mean


def test_points_that_were_taken_for_thousands_marks_are_put_back():
    flows = [2.407, 2.411, 2.41, 2.397, 2.4, 2.408] * 4
    cells = [str(flow) if len(str(flow)) < 5 else round(1000 * flow) for flow in flows]
    recording, _ = read(workbook(rows_with("flow", cells)), None)
    assert recording.readings[:, -1] == pytest.approx(flows)
    assert "on line 2, 2.407 became 2407" in warning(recording, "point_taken_as_thousands")


@pytest.mark.parametrize(
    "values", [[1003, 998.5, 1001, 997.5] * 5, [1.5, 1.5, 1003, 1004, 1.5, 1002] * 4, [1.004, 1003, 1.002, 1001] * 5]
)
def test_a_sun_near_a_thousand_is_not_divided(opened, values):
    text = "time,g\n" + "".join(f"2025-03-14 12:{n:02},{value}\n" for n, value in enumerate(values))
    assert opened(text).readings[:, 0].tolist() == values


def test_a_whole_column_of_thousands_is_not_blamed_on_its_unit():
    shown = heliobench.show(saved(steady_table(flow=2400 + np.arange(60) % 7)), plain_bench())
    assert "taken the point of 2.400 for a thousands mark" in warning(shown, "reading_implausible")


@pytest.mark.parametrize(("number_format", "value"), [("0.0%", 55.5), ('0.000"%"', 0.555)])
def test_a_cell_formatted_as_a_percentage_is_read_as_it_is_shown(number_format, value):
    path = workbook([["time", "rh"], *([t, 0.555] for t in TIMES)], {"B": number_format})
    assert read(path, None)[0].readings[:, 0] == pytest.approx(value)


def test_sheets_are_joined_on_request(refused):
    table = steady_table(10)
    with pd.ExcelWriter("book.xlsx") as book:
        table[:5].to_excel(book, sheet_name="first")
        table[5:].to_excel(book, sheet_name="second")
    assert "--sheet all" in refused("show", "book.xlsx")
    assert list(read("book.xlsx", None, {"sheet": "all"})[0].times) == list(table.index)


def test_a_typed_table_with_a_wrong_unit_is_told_of_the_unit_first(refused):
    data = saved(steady_table(flow=0.04))
    assert "its numbers suit kg/s" in warning(heliobench.show(data, plain_bench()), "reading_implausible")
    corrected = plain_bench(
        (
            'role = "outlet",',
            'role = "outlet", correction = { coefficients = [1.0], range = [0, 99], date = 2025-01-01 },',
        )
    )
    assert refused("show", data, "--bench", corrected).startswith(
        "Error: In data.csv, the numbers of channel flow suit kg/s, and not the bench file's L/min."
    )


RANDOM = np.random.default_rng(3)


@pytest.mark.parametrize(
    "steps_s",
    [
        RANDOM.exponential(20, 3000).round() + 1,
        RANDOM.choice([15, 16, 17, 31, 46], 3000),
        RANDOM.integers(1, 6, 3000),
        [60] * 2000 + [600] * 1000,
    ],
    ids=["at random", "a cloud's rate limit", "a few seconds", "a slower pace"],
)
def test_an_uneven_log_has_only_its_true_gap(steps_s):
    times = pd.Timestamp("2025-03-14") + pd.to_timedelta(np.cumsum(np.insert(steps_s, 2500, 7200)), unit="s")
    Path("data.csv").write_text("time,a\n" + "".join(f"{t},{n}\n" for n, t in enumerate(times)))
    shown = heliobench.show("data.csv")
    assert [(gap.start, gap.end) for gap in shown.gaps] == [(times[2499], times[2500])]
    assert warning(shown, "rows_unevenly_spaced")


@pytest.mark.parametrize("share", [0.15, 0.4])
def test_rows_that_an_even_log_has_lost_are_gaps(share):
    table = steady_table(1000)
    lost = np.flatnonzero(np.random.default_rng(4).random(998) < share) + 1
    shown = heliobench.show(saved(table.drop(table.index[lost])))
    assert (shown.interval_s, sum(gap.missing for gap in shown.gaps)) == (60, lost.size)


@pytest.mark.parametrize("unit_s", [1, 60, 86400])
def test_a_figure_of_an_uneven_log_breaks_only_at_its_true_gap(unit_s):
    steps_s = np.insert(np.random.default_rng(6).uniform(20, 100, 200), 50, 3000)
    axes = Figure().subplots()
    trace(axes, np.cumsum(steps_s) / unit_s, np.ones(201), 60 / unit_s)
    assert np.flatnonzero(np.isnan(axes.lines[0].get_ydata())).tolist() == [50]


def test_the_scans_that_a_run_missed_are_gaps_however_unevenly_it_ran():
    steps_s = np.random.default_rng(7).choice([5.0, 5.4, 10.2, 14.7], 400, p=[0.3, 0.3, 0.2, 0.2])
    assert is_gap(steps_s, 5).tolist() == (steps_s > 10).tolist()


def test_titles_with_no_rows(opened):
    with pytest.raises(InputError, match="has titles and no row of numbers"):
        opened("time,a,b\n")
