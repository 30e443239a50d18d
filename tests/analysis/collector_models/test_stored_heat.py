"""Predictions of a test as it happened: stored heat, the sun's angle, diffuse light and the absorber's area."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from builders import RATING, analyze_table, plain_bench, saved, shipped_bench, steady_table

import heliobench
from analysis.monitoring.live_run import live_run_of
from analysis.monitoring.live_summary import efficiency_between
from analysis.monitoring.plots import plots_of
from daq.bench import find_bench
from heliobench.api.files import read
from model.sky import estimated_diffuse_share

CONSTRUCTION = (
    "[collector.construction]"
    + find_bench("calibrated").read_text("utf-8").split("[collector.construction]")[1].split("[fluid]")[0]
    + "tube_coefficient_w_m2k = 400\n"
)
WIND = ("[collector]", "wind_m_s = 2\n[collector]")
DIFFUSE = ("[channels]", '[channels]\ng_d = { role = "diffuse", unit = "W/m2", uncertainty = [] }')
POINT = {"irradiance_w_m2": 1000, "inlet_c": 30, "ambient_c": 24, "wind_m_s": 2, "flow_kg_s": 0.04}
STATED = ("azimuth_deg = 0", "azimuth_deg = 0\nheat_capacity_j_m2k = { value = 5000, standard = 200 }")


def part_of(budget, words):
    return np.hypot.reduce([0.0, *(line.contribution for line in budget.lines if words in line.input)])


def test_steady_conditions_give_the_steady_answer():
    bench = plain_bench(WIND, extra=CONSTRUCTION + "cover_b0 = 0\n")
    result, steady = analyze_table(steady_table(), bench), heliobench.model(bench, **POINT)
    for key in ("empirical", "resistance"):
        assert result.table[f"efficiency_{key}"].to_numpy() == pytest.approx(getattr(steady, key)["efficiency"].value)


@pytest.mark.parametrize(
    ("changes", "a5", "capacity", "u"),
    [([STATED], "a5 = 9000\n", 5000, 200), ([], "a5 = 9000\n", 9000, 1800), ([], "", 10_000, 6000 / 3**0.5)],
)
def test_a_warming_inlet_takes_up_the_capacity_times_its_rate(changes, a5, capacity, u):
    """The air warms too, so that the losses stay as they are."""
    rise_k = np.arange(60) * 0.3
    table = steady_table(t_in=30 + rise_k, t_out=38 + rise_k, t_amb=24 + rise_k)
    result = analyze_table(
        table, plain_bench(*changes, extra=RATING.format(0.68) + a5), start="12:00", monte_carlo=True
    )
    assert result.efficiency["rated"].value == pytest.approx(0.64 - capacity * 0.005 / 1000)
    assert part_of(result.verdicts["rated"].budget, "heat capacity") == pytest.approx(u * 0.005 / 1000, rel=1e-3)
    assert result.monte_carlo.difference["rated"].u == pytest.approx(result.verdicts["rated"].difference.u, rel=0.02)
    assert any(f"heat capacity is {capacity} J" in note for note in result.assumptions)


@pytest.mark.parametrize("before", ["data", "nothing", "gap", "stop"])
def test_an_unknown_start_counts_in_the_uncertainty(before):
    """At noon the collector holds 10 K too much, which leaves over the next 100 s: 80 kJ/m², or 0.13 of ten minutes."""
    table = steady_table(240, "10s")
    table.loc["2025-03-20 11:59:50", "t_in"] = 30.0
    table.loc["2025-03-20 12:00:00":"2025-03-20 12:01:30", "t_out"] = 48.0
    earlier = (table.index >= "2025-03-20 11:55") & (table.index < "2025-03-20 12:00")
    table = {"nothing": table["2025-03-20 12:00":], "gap": table[~earlier]}.get(before, table)
    if before == "stop":
        table.loc[earlier, "flow"] = 0.0
    result = analyze_table(table, plain_bench(extra=RATING.format(0.68) + "a5 = 8000\n"), start="12:00")
    expected = 0 if before == "data" else 80_000 / 600 / 1000
    assert part_of(result.verdicts["rated"].budget, "starting state") == pytest.approx(expected, rel=0.1)


def test_the_window_the_table_and_the_live_view_have_the_same_predictions():
    bench = shipped_bench("calibrated", extra='clouds = "many"\n')
    heliobench.record(bench, "run.sqlite", duration="30min", simulate=True)
    whole = heliobench.analyze("run.sqlite", start="2000-01-01").table
    start, end = whole.index[[250, 300]]
    part = heliobench.analyze("run.sqlite", start=start, end=end)
    live = live_run_of(*read("run.sqlite", None))
    seconds = (whole.index - whole.index[0]).total_seconds()
    (plot,) = (each for each in plots_of(live, seconds[250], seconds[300]) if each.title == "Efficiency")
    assert whole["efficiency_resistance"].std() > 0.05, "the clouds make it swing"
    for line in plot.lines:
        column = whole[f"efficiency_{line.name}"]
        assert part.table[column.name].to_numpy() == pytest.approx(column[start:end].to_numpy(), abs=1e-5)
        assert line.values == pytest.approx(100 * column.to_numpy()[seconds.searchsorted(line.seconds)], abs=1e-3)
        assert efficiency_between(live, start, end).values[line.name].value == pytest.approx(
            part.efficiency[line.name].value
        )
    assert len(plot.lines) == 3
    assert whole["efficiency_from_plate_empirical"].std() < whole["efficiency_empirical"].std()


@pytest.mark.parametrize(("keys", "b0", "kd"), [("", 0.1, 1 / 1.1), ("cover_b0 = 0.2\ncover_kd = 0.8\n", 0.2, 0.8)])
def test_a_plain_tau_alpha_has_modifiers(keys, b0, kd):
    bench = plain_bench(WIND, DIFFUSE, extra=CONSTRUCTION + keys)
    table = steady_table(4, "1s", start="2025-03-20 15:30", g=600.0, g_d=200.0)
    sun = pvlib.solarposition.get_solarposition(table.index.tz_localize("America/Sao_Paulo"), -25, -45)
    cosine = pvlib.irradiance.aoi_projection(25, 0, sun["apparent_zenith"], sun["azimuth"]).iloc[0]
    square_on_w_m2 = 400 * (1 - b0 * (1 / cosine - 1)) + 200 * kd
    steady = heliobench.model(bench, **POINT | {"irradiance_w_m2": square_on_w_m2}).empirical
    result = analyze_table(table, bench)
    assert 2 * result.table["useful_w_m2_empirical"].iloc[0] == pytest.approx(steady["useful_power_w"].value)
    assert (part_of(result.budget["empirical"], "modifier") > 0.01) == (not keys)


def test_with_no_diffuse_sensor_the_share_is_estimated_and_counted():
    bench = plain_bench(extra="[collector.rating]\neta0_b = 0.8\nkd = 0.5\nb0 = 0\na1 = 0\n")
    dull, bright = (analyze_table(steady_table(g=g, t_out=30 + g / 200), bench, start="12:00") for g in (310.0, 1100.0))
    # Erbs: nearly all the light is diffuse at a clearness of 0.23, and 16.5 % of it above 0.8.
    assert dull.efficiency["rated"].value == pytest.approx(0.8 * (1 - 0.5 * (1 - 0.65 * 0.02)), abs=0.002)
    assert bright.efficiency["rated"].value == pytest.approx(0.8 * (1 - 0.5 * 0.165))
    assert 0.02 < part_of(bright.verdicts["rated"].budget, "diffuse share") < 0.04


def test_a_sky_that_stays_closed_gives_less_beam_than_a_passing_cloud():
    # Erbs's quartic gives a diffuse share of 0.839 at a clearness of 0.4. That holds within 15 minutes of the sun.
    clearness, minutes = np.array([0.4, 0.85, 0.4, 0.4]), np.array([16, 0, 15, -40])
    share = estimated_diffuse_share(1366.1 * clearness, 0.0, 60.0 * minutes)
    assert share == pytest.approx([1 - 0.65 * 0.161, 0.165, 0.839, 1 - 0.65 * 0.161], abs=2e-3)


def on_area(area_m2, basis, construction=CONSTRUCTION):
    area = ("area_m2 = 2.0", f'area_m2 = {area_m2}\narea_basis = "{basis}"')
    climate = f"[site.climate]\nclearness = {[0.5] * 12}\nambient_c = {[20.0] * 12}\nwind_m_s = {[2.0] * 12}\n"
    return plain_bench(WIND, area, extra=construction + climate, name=f"{basis}.toml")


def test_the_same_collector_gives_the_same_heat_on_any_area():
    table = steady_table(g=np.linspace(700, 1000, 60), t_out=np.linspace(35.5, 38, 60))
    found = []
    for area_m2, basis in ((2.0, "absorber"), (2.3, "gross")):
        bench = on_area(area_m2, basis)
        verdict = analyze_table(table, bench).verdicts["resistance"]
        power = heliobench.model(bench, **POINT).resistance["useful_power_w"]
        year = heliobench.annual(bench, flow_kg_s=0.04).useful_heat_gj
        found.append([verdict.difference.value * area_m2, verdict.probability, power.value, year.value])
    assert found[1] == pytest.approx(found[0], rel=1e-6)


def test_panels_side_by_side_give_as_much_as_each_alone():
    one = heliobench.model(on_area(2.0, "absorber"), **POINT).empirical["useful_power_w"].value
    three = heliobench.model(on_area(6.9, "gross", CONSTRUCTION + "panels = 3\n"), **POINT | {"flow_kg_s": 0.12})
    assert (three.empirical["useful_power_w"].value, three.warnings) == (pytest.approx(3 * one), [])


def test_a_gross_area_with_no_absorber_size_is_assumed_and_counted():
    sizeless = "\n".join(line for line in CONSTRUCTION.splitlines() if not line.startswith(("length", "edge"))) + "\n"
    absorber, gross = (
        heliobench.model(on_area(*each, sizeless), **POINT) for each in ((1.8, "absorber"), (2.0, "gross"))
    )
    power = gross.empirical["useful_power_w"]
    assert power.value == pytest.approx(absorber.empirical["useful_power_w"].value)
    assert power.u / power.value > 0.06
    assert any("(90 ± 10) %" in note for note in gross.assumptions)


@pytest.mark.parametrize(("area_m2", "basis"), [(1.7, "gross"), (2.3, "absorber"), (4.0, "aperture")])
def test_areas_that_contradict_each_other_withhold_only_the_constructions_verdicts(area_m2, basis):
    bench = on_area(area_m2, basis, CONSTRUCTION + RATING.format(0.68))
    result = analyze_table(steady_table(flow=1.2 * area_m2), bench)
    assert [bool(verdict.withheld) for verdict in result.verdicts.values()] == [True, True, False]
    assert result.verdicts["rated"].result == "agrees"
    for each in (result, heliobench.model(bench, **POINT), heliobench.budget(bench)):
        assert any("areas contradict" in warning for warning in each.warnings)


def test_a_long_test_has_the_budget_that_every_samples_own_slopes_give(monkeypatch):
    seconds = np.arange(3000) * 10
    sun = np.where(np.sin(seconds / 300) > 0.6, 0.3, 1) * 950 * np.sin(np.pi * (seconds + 5000) / 40_000)
    flow = np.where((seconds > 9000) & (seconds < 9500), 0, 2.4)
    table = steady_table(3000, "10s", "2025-03-20 07:50", g=sun, t_out=30 + sun / 125, flow=flow)
    data, bench = saved(table), plain_bench(WIND, extra=CONSTRUCTION.replace("gap_mm", "#"))
    quick = heliobench.analyze(data, bench, start="00:00")
    monkeypatch.setattr("analysis.uncertainty.linearisation._MANY", 10_000)
    monkeypatch.setattr("analysis.collector_models.hottel_whillier._MANY_SAMPLES", 10_000)
    exact = heliobench.analyze(data, bench, start="00:00")
    assert quick.efficiency["empirical"].value == pytest.approx(exact.efficiency["empirical"].value, abs=1e-5)
    assert quick.verdicts["empirical"].budget.shares() == pytest.approx(
        exact.verdicts["empirical"].budget.shares(), abs=2e-3
    )
    pd.testing.assert_frame_equal(quick.table, exact.table, rtol=0.15, atol=1e-3)


def test_the_sun_of_many_times_is_pvlibs():
    times = pd.date_range("2025-12-21", periods=8640, freq="10s", tz="America/Sao_Paulo")
    bench = heliobench.load_bench(plain_bench())
    sun = pvlib.solarposition.get_solarposition(times, -25, -45)
    high = (sun["apparent_zenith"] < 85).to_numpy()
    expected = pvlib.irradiance.aoi(25, 0, sun["apparent_zenith"], sun["azimuth"]).to_numpy()
    assert bench.incidence_deg(times)[high] == pytest.approx(expected[high], abs=0.01)
