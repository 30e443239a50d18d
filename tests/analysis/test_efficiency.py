"""The heat balance, its budget and its window, on tables whose answers have a closed form."""

import math
from dataclasses import replace
from pathlib import Path

import GTC
import numpy as np
import pandas as pd
import pytest
from builders import plain_bench, saved, steady_table

import heliobench
from analysis.validation.assemble import analyze_recording
from analysis.validation.results import Settings
from daq.recording import Event
from heliobench.api.files import read

RATING = "[collector.rating]\neta0 = {}\na1 = 4\n"  # predicts eta0 − 0.04 for the steady table


def analyze(table, bench=None, **options):
    return heliobench.analyze(saved(table), bench or plain_bench(), **options)


def test_budget_of_a_steady_test():
    result = analyze(steady_table(rows=600, step="5s"))
    measured = result.efficiency["measured"]
    assert measured.value == pytest.approx(0.04 * 4000 * 8 / 2000)
    assert measured.u == pytest.approx(0.64 * math.hypot(0.05 / 8, 0.01, 0.005))
    assert measured.k == pytest.approx(1.959964)
    lines = {line.input: line for line in result.budget["measured"].lines}
    assert lines["inlet thermometer (t_in)"].sensitivity == pytest.approx(-0.08)
    assert lines["pyranometer (g)"].share == pytest.approx(1e-4 / (0.05**2 / 64 + 1.25e-4))
    assert "area_m2" in result.exact


def test_a_shared_error_cancels_in_the_rise():
    common = '{ source = "junction", standard = 2.0, shared = "card" }, { source = "probe"'
    result = analyze(steady_table(), plain_bench(('{ source = "probe"', common)))
    assert result.mean["temperature_rise_k"].u == pytest.approx(0.05)
    assert result.mean["inlet_c"].u == pytest.approx(math.hypot(2, 0.03))


def test_channels_of_one_role_are_averaged():
    second = 't_2 = { role = "outlet", unit = "K", uncertainty = [{ source = "probe", standard = 0.03 }] }\n'
    outlet = analyze(steady_table(t_2=313.15), plain_bench(extra=second)).mean["outlet_c"]
    assert (outlet.value, outlet.u) == pytest.approx((39, 0.025))


def test_difference_counts_shared_inputs_once_as_gtc_does():
    changes = [
        ("standard = 0.03", "standard = 0.03, dof = 4"),
        ("2.0\ntilt", "{ value = 2.0, half_width = 0.01 }\ntilt"),
    ]
    bench = plain_bench(*changes, extra=RATING.format("{ value = 0.7, standard = 0.004, dof = 9 }"))
    difference = analyze(steady_table(), bench).verdicts["rated"].budget
    inlet, outlet, g = GTC.ureal(30, 0.03, 4), GTC.ureal(38, 0.04), GTC.ureal(1000, 10)
    measured = GTC.ureal(0.04, 0.0002) * 4000 * (outlet - inlet) / (GTC.ureal(2, 0.01 / math.sqrt(3)) * g)
    expected = measured - (GTC.ureal(0.7, 0.004, 9) - 4 * ((inlet + outlet) / 2 - 24) / g)
    assert (difference.value, difference.u, difference.dof) == pytest.approx((expected.x, expected.u, expected.df))


@pytest.mark.parametrize(
    ("eta0", "tolerance_pct", "verdict"),
    [(0.70, 5, "agrees"), (0.75, 5, "disagrees"), (0.69, 2, "inconclusive"), (0.70, 2, "disagrees")],
)
def test_verdicts(eta0, tolerance_pct, verdict):
    """U is 0.016, and the difference is 0.68 − eta0."""
    result = analyze(steady_table(), plain_bench(extra=RATING.format(eta0)), tolerance_pct=tolerance_pct)
    assert result.verdicts["rated"].result == verdict
    assert "[collector.construction]" in result.left_out["empirical"]


def test_efficiency_is_a_ratio_of_sums():
    g = np.tile([400.0, 1000.0], 30)
    result = analyze(steady_table(g=g), start="11:30")
    assert result.efficiency["measured"].value == pytest.approx(1280 / 1400)


def test_bad_samples_are_left_out_and_counted():
    table = steady_table(shade=0.0)
    table.iloc[5:7, table.columns.get_loc("t_out")] = 9.9e37
    table.iloc[10:13, table.columns.get_loc("g")] = np.nan
    table.iloc[20:24, table.columns.get_loc("shade")] = 1
    table.iloc[20:24, table.columns.get_loc("t_out")] = 90
    table.iloc[30, table.columns.get_loc("t_in")] = 400
    bench = plain_bench(extra='shade = { role = "exclude" }\n')
    result = analyze(table.drop(table.index[40:45]), bench, start="11:30", end="12:29")
    expected = {"gap": 5, "excluded": 4, "overload": 2, "missing": 3, "fluid_range": 1, "flow_readings": 0}
    assert (result.dropped, result.samples) == (expected, 45)
    assert result.efficiency["measured"].value == pytest.approx(0.64)


def test_a_faulty_air_sensor_costs_the_measurement_no_sample():
    table = steady_table()
    table.iloc[:10, table.columns.get_loc("t_amb")] = 9.9e37
    result = analyze(table, plain_bench(extra=RATING.format(0.7)))
    assert result.samples == 60
    assert result.verdicts["rated"].difference.value == pytest.approx(-0.02)
    assert any("the other 50" in warning for warning in result.warnings)
    dead = analyze(steady_table(t_amb=9.9e37), plain_bench(extra=RATING.format(0.7)))
    assert dead.left_out["rated"] == "an ambient channel"


def test_the_window_avoids_a_cloud_and_a_stopped_pump():
    table = steady_table(rows=120)
    table.iloc[20:25, table.columns.get_loc("g")] = 500
    table.iloc[100:, table.columns.get_loc("flow")] = 0
    window = analyze(table).window
    # Five minutes after the cloud, and one before the pump stops.
    assert (f"{window.start:%H:%M}", f"{window.end:%H:%M}") == ("12:00", "13:08")
    assert "follows a change in irradiance" in window.reason


@pytest.mark.parametrize("start", ["12:00", "2025-03-20T12:00", "2025-03-20 15:00Z", "16:00+01:00"])
def test_both_ends_of_a_window_are_included(start):
    assert analyze(steady_table(), start=start, end="12:10").samples == 11


def test_fits_are_in_minutes_since_the_start_of_the_window():
    minutes = np.arange(60.0) - 10
    table = steady_table(g=900 + 3 * minutes - 0.02 * minutes**2, flow=2.4 + 0.006 * minutes)
    result = analyze(table, start="11:40", irradiance_degree=2, flow_degree=1)
    assert result.fits["irradiance"].coefficients == pytest.approx([900, 3, -0.02])
    assert result.fits["flow"].coefficients == pytest.approx([4e-5, 1e-7], rel=1e-9, abs=0)
    assert result.fits["flow"].range == (0, 49)
    assert result.efficiency["fitted"].value == pytest.approx(result.efficiency["measured"].value)


def test_too_few_points_lower_the_degree_with_a_warning():
    result = analyze(steady_table(rows=5))
    assert result.fits["irradiance"].degree == 3
    assert any("degree 3, not 6" in warning for warning in result.warnings)


def test_a_fluid_table_is_continued_with_a_warning():
    bench = plain_bench(("[[0, 4000], [100, 4000]]", "[[0, 3900], [20, 4000]]"))
    result = analyze(steady_table(), bench)
    assert result.efficiency["measured"].value == pytest.approx(0.64 * 4070 / 4000)
    assert any("continued" in warning for warning in result.warnings)


@pytest.mark.parametrize(("meter_at", "density"), [("inlet", 970), ("outlet", 962)])
def test_density_is_taken_at_the_meter(meter_at, density):
    changes = [("[100, 1000]]", "[100, 900]]"), ('"L/min"', f'"L/min", meter_at = "{meter_at}"')]
    assert analyze(steady_table(), plain_bench(*changes)).mean["mass_flow_kg_s"].value == pytest.approx(4e-5 * density)


THESIS_FLOW = np.polynomial.Polynomial([4.53514739e-5, 4.03126184e-8, 3.24725171e-10, -4.20602763e-12])
BY_EYE = ('unit = "L/min"', 'sensor = "manual"')


@pytest.mark.parametrize("column", ["volume_l", "volume_m3", "flow_l_min"])
def test_a_meter_read_by_eye_gives_back_the_flow_polynomial_of_the_thesis(column):
    minutes = np.arange(0, 91, 10)
    volume_m3 = 12.345 + 60 * THESIS_FLOW.integ()(minutes)
    values = {"volume_l": 1e3 * volume_m3, "volume_m3": volume_m3, "flow_l_min": 6e4 * THESIS_FLOW(minutes)}[column]
    times = (pd.Timestamp("2025-03-20 11:30") + pd.to_timedelta(minutes, "min")).strftime("%H:%M")
    pd.DataFrame({"time": times, column: values}).to_csv("meter.csv", index=False, sep=";", decimal=",")
    table = steady_table(rows=95).drop(columns="flow")
    result = analyze(table, plain_bench(BY_EYE), flow_readings="meter.csv", start="11:30")
    assert result.fits["flow"].coefficients == pytest.approx(THESIS_FLOW.coef, rel=1e-6, abs=0)
    assert (result.samples, result.dropped["flow_readings"]) == (91, 4)
    assert result.mean["mass_flow_kg_s"].value == pytest.approx(1000 * THESIS_FLOW(np.arange(91)).mean())


def test_the_scatter_of_readings_by_eye_enters_the_budget():
    flows = np.array([2.3, 2.5, 2.3, 2.5])
    Path("meter.csv").write_text("time,flow_l_min\n11:30,2.3\n11:50,2.5\n12:10,2.3\n12:29,2.5\n")
    result = analyze(steady_table(), plain_bench(BY_EYE), flow_readings="meter.csv", flow_degree=0)
    (line,) = (line for line in result.budget["measured"].lines if line.source == "fit to the readings")
    assert (line.type, line.dof) == ("A", 3)
    assert line.contribution == pytest.approx(0.64 * flows.std(ddof=1) / 2 / 2.4)


def test_typed_readings_and_a_marked_window_are_used_and_a_slip_is_left_out():
    bench = heliobench.load_bench(plain_bench(BY_EYE))
    recording, _ = read(saved(steady_table().drop(columns="flow")), bench)
    start = recording.times[0]
    events = [
        Event(start + pd.Timedelta(minutes=minute), "flow_reading", "", {"volume_l": litres})
        for minute, litres in ((0, 100), (10, 124), (20, 1480), (30, 172), (40, 196), (50, 220))
    ]
    events.append(Event(start, "window", "", {"start": "2025-03-20T11:35-03:00", "end": "2025-03-20T12:14-03:00"}))
    result = analyze_recording(replace(recording, events=events), bench, None, Settings(), "")
    assert (result.samples, result.efficiency["measured"].value) == (40, pytest.approx(0.64))
    assert any(warning.startswith("1 of the typed") for warning in result.warnings)


def test_fitted_curves_that_miss_the_readings_are_warned_of():
    """A pump that runs every other minute: the polynomial spreads its flow over the minutes with no rise too."""
    table = steady_table(flow=[2.4, 0] * 30, t_out=[38.0, 30.0] * 30)
    result = heliobench.analyze(saved(table), plain_bench(), start="11:30", flow_degree=0)
    assert [result.efficiency[key].value for key in ("measured", "fitted")] == pytest.approx([0.32, 0.16])
    assert any("16.0 points from the measured one" in warning for warning in result.warnings)
    assert not heliobench.analyze(saved(steady_table()), "bench.toml").warnings
