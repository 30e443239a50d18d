"""Lone wild readings, and samples that are left out on request."""

import json
from pathlib import Path

import numpy as np
import pytest
from builders import RATING, analyze_table, plain_bench, saved, steady_table


def with_readings(column, rows, value):
    table = steady_table()
    table.iloc[rows, table.columns.get_loc(column)] = value
    return table


@pytest.mark.parametrize(
    ("column", "value", "rows"),
    [
        ("t_out", 85.0, [20]),
        ("t_in", 0.0, [20, 21]),
        ("t_amb", -40.0, [0]),
        ("g", 0.0, [30]),
        ("g", 1900.0, [59]),
        ("flow", 24.0, [10, 40]),
    ],
)
def test_a_wild_reading_is_named_and_kept_until_it_is_left_out(column, value, rows):
    table, bench = with_readings(column, rows, value), plain_bench(extra=RATING.format(0.68))
    result = analyze_table(table, bench)
    assert result.samples == 60
    assert [(each.channel, each.time.tz_localize(None)) for each in result.wild_readings] == [
        (column, table.index[row]) for row in rows
    ]
    assert result.without_wild_readings.efficiency.value == pytest.approx(0.64)
    (warning,) = (each for each in result.warnings if "--leave-out wild" in each)
    for part in (
        column,
        f"{table.index[rows[0]]:%H:%M}",
        result.efficiency["measured"].percent(),
        "(64.0 ± 1.6) % without",
    ):
        assert part in warning
    without_wild = analyze_table(table, bench, leave_out="wild", start="11:30")
    assert (without_wild.samples, without_wild.dropped["by_request"], without_wild.wild_readings) == (
        60 - len(rows),
        len(rows),
        [],
    )
    assert without_wild.verdicts["rated"].result == result.without_wild_readings.verdicts["rated"] == "agrees"


def test_real_changes_are_not_called_wild():
    rng, minutes = np.random.default_rng(1), np.arange(60)
    broken_cloud = np.where(rng.random(60) < 0.3, 300, 1000) + rng.normal(0, 40, 60)
    table = steady_table(g=broken_cloud, t_in=30.0 + 20 * (minutes > 30), flow=2.4 * (minutes > 5))
    assert analyze_table(table.assign(t_out=table["t_in"] + 8), start="11:30").wild_readings == []


def test_samples_are_left_out_by_time_and_the_report_can_be_reproduced(run, refused):
    words = (
        "analyze",
        saved(with_readings("t_out", [10, 11, 12, 13, 14, 30], 60.0)),
        "--bench",
        plain_bench(),
        "--from",
        "11:30",
    )
    result = json.loads(
        run(*words, "--leave-out", "11:40..11:44", "--leave-out", "12:00", "--out", "out", "--json").stdout
    )
    assert (result["dropped"]["by_request"], result["efficiency"]["measured"]["value"]) == (6, pytest.approx(0.64))
    assert "--leave-out 11:40..11:44 --leave-out 12:00" in Path("out/report.html").read_text(encoding="utf-8")
    assert "No sample lies at '15:00'" in refused(*words, "--leave-out", "15:00")
    assert "is not a time" in refused(*words, "--leave-out", "noon")
