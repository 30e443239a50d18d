"""No day is passed over, and a night is no gap."""

import pandas as pd
import pytest
from builders import analyze_table, plain_bench, rated_day, saved, steady_table

import heliobench


def three_days():
    return pd.concat([rated_day(20), rated_day(21, eta0=0.6), rated_day(22).assign(flow=0.0), rated_day(23)])


def test_the_other_days_with_a_test_are_named():
    result = analyze_table(three_days(), day="2025-03-21")
    assert result.efficiency["measured"].value == pytest.approx((0.6 - 0.024) * 80 / 82, abs=0.001)
    assert [day.date.day for day in result.days] == [20, 21, 23]
    (warning,) = (each for each in analyze_table(three_days()).warnings if each.code == "other_days")
    assert "2025-03-21" in warning
    assert "2025-03-22" not in warning
    assert "--by day" in warning


def test_a_night_is_no_gap_but_a_pause_in_a_day_is():
    table = pd.concat([three_days(), rated_day(23).shift(freq="3h")])
    summary = heliobench.show(saved(table), plain_bench())
    assert [(gap.start.day, gap.start.hour) for gap in summary.gaps] == [(23, 12)]
    assert len(summary.days) == 4


def test_a_logger_that_runs_at_night_has_lost_the_night_that_it_lacks():
    table = steady_table(3 * 144, "10min", "2025-03-20 00:00")
    summary = heliobench.show(saved(table.drop(table["2025-03-21 20:00":"2025-03-22 06:00"].index)), plain_bench())
    assert len(summary.gaps) == 1
