"""Which samples are analysed."""

import numpy as np
import pytest
from builders import RATING, analyze_table, plain_bench, steady_table


def test_bad_samples_are_left_out_and_counted():
    table = steady_table(shade=0.0)
    table.iloc[5:7, table.columns.get_loc("t_out")] = 9.9e37
    table.iloc[10:13, table.columns.get_loc("g")] = np.nan
    table.iloc[20:24, table.columns.get_loc("shade")] = 1
    table.iloc[20:24, table.columns.get_loc("t_out")] = 90
    table.iloc[30, table.columns.get_loc("t_in")] = 400
    bench = plain_bench(extra='shade = { role = "exclude" }\n')
    result = analyze_table(table.drop(table.index[40:45]), bench, start="11:30", end="12:29")
    expected = {"gap": 5, "excluded": 4, "overload": 2, "missing": 3, "fluid_range": 1, "flow_readings": 0}
    assert (result.dropped, result.samples) == (expected, 45)
    assert result.efficiency["measured"].value == pytest.approx(0.64)


def test_a_faulty_air_sensor_costs_the_measurement_no_sample():
    table = steady_table()
    table.iloc[:10, table.columns.get_loc("t_amb")] = 9.9e37
    result = analyze_table(table, plain_bench(extra=RATING.format(0.7)))
    assert result.samples == 60
    assert result.verdicts["rated"].difference.value == pytest.approx(-0.02)
    assert any("the other 50" in warning for warning in result.warnings)
    dead = analyze_table(steady_table(t_amb=9.9e37), plain_bench(extra=RATING.format(0.7)))
    assert dead.left_out["rated"] == "an ambient channel"


def test_the_window_avoids_a_cloud_and_a_stopped_pump():
    table = steady_table(rows=120)
    table.iloc[20:25, table.columns.get_loc("g")] = 500
    table.iloc[100:, table.columns.get_loc("flow")] = 0
    window = analyze_table(table).window
    # Five minutes after the cloud, and one before the pump stops.
    assert (f"{window.start:%H:%M}", f"{window.end:%H:%M}") == ("12:00", "13:08")
    assert "follows a change in irradiance" in window.reason


@pytest.mark.parametrize("start", ["12:00", "2025-03-20T12:00", "2025-03-20 15:00Z", "16:00+01:00"])
def test_both_ends_of_a_window_are_included(start):
    assert analyze_table(steady_table(), start=start, end="12:10").samples == 11


@pytest.mark.parametrize(("step_k", "start"), [(2.5, "11:30"), (3.5, "11:55")])
def test_the_window_starts_five_minutes_after_an_inlet_step_of_over_3_k(step_k, start):
    inlet_c = np.where(np.arange(60) < 20, 30, 30 + step_k)
    window = analyze_table(steady_table(t_in=inlet_c, t_out=inlet_c + 8)).window
    assert f"{window.start:%H:%M}" == start
    assert ("a change in inlet temperature" in window.reason) == (step_k > 3)


def test_a_broken_limit_is_told_in_words_and_a_cloud_before_the_window_is_told_apart():
    table = steady_table(rows=90)
    table.loc["2025-03-20 11:55":"2025-03-20 11:59", "g"] = 500.0
    table.loc["2025-03-20 12:40", "t_amb"] = 27.0
    findings = " ".join(analyze_table(table, start="12:00").profile.findings)
    assert "the irradiance changed shortly before the window, at 11:5" in findings
    assert "at 12:40 the air temperature was 2.8 K away from the period's mean, and 1.5 K is allowed" in findings
    assert "500" not in findings
    assert "_deviation" not in findings
