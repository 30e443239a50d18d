import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from builders import POINTS, one_day_bench, plain_bench, saved, shipped_bench, steady_table

import heliobench
from analysis.curve import derived
from analysis.fitting.regression import Parameters
from daq.emulation.collector import steady_state

EN = '[profile]\nname = "en12975"\nmax_incidence_deg = 90\n'


def tracking_bench():
    """The staircase's efficiency is the same at every hour."""
    return plain_bench(("azimuth_deg = 0", 'azimuth_deg = 0\ntracking = "two-axis"'), extra=EN)


def values(quantities):
    return [quantity.value for quantity in quantities.values()]


def staircase(inlets=(20, 40, 56, 72), minutes=55, a2=0.01):
    """η = 0.8 − 4·x − a2·G·x² exactly, with η = 0.08 for each kelvin of rise."""
    inlet = np.repeat(np.array(inlets, dtype=float), 2 * minutes)
    rise = np.zeros_like(inlet)
    for _ in range(50):
        excess = inlet + rise / 2 - 24
        rise = (0.8 - 4e-3 * excess - a2 * 1e-3 * excess**2) / 0.08
    return steady_table(inlet.size, "30s", "2025-03-20 10:00", t_in=inlet, t_out=inlet + rise)


def test_s_class_gives_the_least_squares_answers(shared):
    result = heliobench.curve(shared / "data/points/s-class.csv", weighted=False)
    assert result.points == 12
    assert values(result.parameters) == [
        pytest.approx(v, abs=d) for v, d in ((0.8142, 5e-5), (4.949, 5e-4), (0.0191, 5e-5))
    ]
    assert values(result.line) == [pytest.approx(0.8214, abs=5e-5), pytest.approx(6.130, abs=5e-4)]
    assert result.flagged_rows == []


def test_the_glazed_pvt_and_its_typo(run, shared):
    done = run("curve", shared / "data/points/en12975-glazed-pvt.csv", "--area", 1.4, "--unweighted", "--json")
    result = json.loads(done.stdout)
    found = [result["parameters"][key]["value"] for key in ("eta0", "a1", "a2")]
    assert found == [pytest.approx(v, abs=d) for v, d in ((0.4925, 5e-5), (4.12, 5e-3), (0.069, 5e-4))]
    assert result["flagged_rows"] == [15]
    assert "Row 15" in done.stderr


@pytest.mark.parametrize("weighted", [True, False])
def test_graz_gives_its_certificate(shared, weighted):
    data, bench = shared / "data/graz/2017-05.csv", shared / "benches/graz.toml"
    parameters = heliobench.curve(data, bench, method="dynamic", weighted=weighted).parameters
    assert parameters["eta0_b"].value == pytest.approx(0.745, abs=0.02)
    assert parameters["kd"].value == pytest.approx(0.93, abs=0.05)
    assert parameters["eta0_b"].u > 0.012 * 0.72, "the radiometers' 1.2 % does not average out"


def test_with_no_diffuse_sensor_the_split_is_estimated_and_said(shared):
    lines = (shared / "benches/graz.toml").read_text(encoding="utf-8").splitlines()
    Path("bench.toml").write_text("\n".join(x for x in lines if not x.startswith(("g_b", "g_d"))), encoding="utf-8")
    result = heliobench.curve(shared / "data/graz/2017-05.csv", "bench.toml", method="dynamic")
    assert any("no diffuse sensor" in warning for warning in result.warnings)
    peak = result.power_table[0].w_m2["blue"]
    assert abs(peak.value - 745 * (0.85 + 0.15 * 0.93)) < peak.U < 75


def test_the_power_table_of_a_solar_keymark_sheet():
    sheet = Parameters({"eta0_b": 0.739, "kd": 0.91, "a1": 3.51, "a2": 0.017}, [])
    rows = derived.power_table(sheet, tested_k=(0, 53), area_m2=None)
    assert [row.excess_k for row in rows] == [0, 10, 30, 50, 70, 83]
    assert [round(row.w_m2["blue"].value) for row in rows] == [729, 692, 608, 511, 400, 321]
    assert derived.stagnation(sheet).value == pytest.approx(189.8, abs=0.05)


def test_an_exact_curve_comes_back_and_a_scale_error_does_not_average_out():
    exact_probes = (("standard = 0.03", "standard = 0"), ("standard = 0.04", "standard = 0"))
    steps = staircase(minutes=2)
    columns = {"inlet_c": steps.t_in, "outlet_c": steps.t_out, "ambient_c": 24, "irradiance_w_m2": 1000}
    pd.DataFrame(columns | {"efficiency": 0.08 * (steps.t_out - steps.t_in)}).to_csv("points.csv", index=False)
    result = heliobench.curve("points.csv", plain_bench(*exact_probes), gross_area_m2=2.5)
    assert (result.points, result.lacks) == (16, [])
    assert values(result.parameters) == pytest.approx([0.8, 4, 0.01])
    # The flowmeter scales all three. The pyranometer scales only η0, since it is in x too.
    assert [q.u for q in result.parameters.values()] == pytest.approx(
        [0.8 * math.hypot(0.01, 0.005), 0.02, 5e-5], rel=1e-4
    )
    assert result.covariance[0, 1] == pytest.approx(0.004 * 0.02, rel=1e-4)
    assert values(result.areas["gross"].parameters) == pytest.approx([0.64, 3.2, 0.008])


def test_the_line_on_inlet_temperature():
    result = heliobench.curve(saved(staircase(a2=0)), tracking_bench())
    factor = 1 / (1 + 2 * 4 / (2 * 0.04 * 4000))
    assert values(result.inlet_line) == pytest.approx([0.8 * factor, 4 * factor])


def test_a_negative_a2_is_dropped_and_is_then_unknown():
    result = heliobench.curve(saved(staircase(a2=-0.01)), tracking_bench())
    assert (result.undetermined, result.parameters["a2"].value, result.stagnation_c) == (["a2"], 0, None)
    assert result.parameters["a2"].u == pytest.approx(0.01, rel=0.01)
    assert values(result.line) == pytest.approx(values(result.parameters)[:2], rel=1e-3)


def test_a_cloud_is_rejected_and_the_lack_is_named():
    table = staircase()
    table.iloc[2 * 145 : 2 * 148, table.columns.get_loc("g")] = 500
    result = heliobench.curve(saved(table), tracking_bench())
    assert result.lacks == ["one more point near 56 °C"]
    assert {"max_diffuse_pct", "min_wind_m_s"} <= set(result.profile.not_checked)
    assert ["irradiance_deviation_w_m2"] in [stretch.limits for stretch in result.rejected]
    assert values(result.parameters) == pytest.approx([0.8, 4, 0.01])


def test_when_nothing_is_steady_the_named_cure_works(refused, run):
    table = staircase()
    table["t_in"] += np.tile([0.2, -0.2], len(table) // 2)
    words = ("curve", saved(table), "--bench", tracking_bench(), "--no-report")
    assert "--limit inlet_deviation_k=0.21" in refused(*words)
    relaxed = json.loads(run(*words, "--limit", "inlet_deviation_k=0.21", "--json").stdout)
    assert any("inlet_deviation_k to 0.21" in finding for finding in relaxed["profile"]["findings"])
    assert json.loads(run(*words, "--profile", "ashrae93", "--json").stdout)["points"] == 32


def test_several_files_make_one_curve(refused):
    cold, hot = saved(staircase((20, 40)), "cold.csv"), saved(staircase((56, 72)), "hot.csv")
    bench = tracking_bench()
    assert values(heliobench.curve([cold, hot], bench).parameters) == pytest.approx([0.8, 4, 0.01])
    assert "twice" in refused("curve", cold, cold, "--bench", bench)
    assert "two or more inlet levels" in refused("curve", saved(staircase((40,))), "--bench", bench)


def test_a_rating_is_judged_at_each_level():
    bench = plain_bench(extra=EN + "[collector.rating]\neta0 = 0.8\na1 = 3\nb0 = 0\n")
    levels = heliobench.curve(saved(staircase()), bench).levels
    # The rating is 0.1, 2.5, 4.9 and 7.8 points high. U is nearly 2, and the tolerance is about 3.5.
    results = [level.verdicts["rated"].result for level in levels]
    assert results == ["agrees", "inconclusive", "inconclusive", "disagrees"]


def test_fitted_inputs_are_found_again_and_judged_on_unseen_points():
    true = shipped_bench("calibrated", ("value = 0.84", "value = 0.78"), ("value = 0.035, h", "value = 0.06, h"))
    rows = []
    for inlet_c in np.repeat([25.0, 45, 65, 85], 2) + np.tile([0, 0.5], 4):
        point = {"irradiance_w_m2": 950, "inlet_c": inlet_c, "ambient_c": 25, "wind_m_s": 3}
        state = heliobench.model(true, **point, flow_kg_s=0.04).empirical
        rows.append(point | {"outlet_c": state["outlet_c"].value, "efficiency": state["efficiency"].value})
    pd.DataFrame(rows).to_csv("points.csv", index=False)
    result = heliobench.curve("points.csv", "calibrated", fit="tau_alpha,back_loss")
    fitted = result.fitted_models["empirical"]
    # `model` has all its light square on. A table's points are taken under 15 % diffuse light, with Kd = 1/1.1.
    assert values(fitted.inputs) == pytest.approx([0.78 / (0.85 + 0.15 / 1.1), 0.06], rel=1e-3)
    assert (fitted.fitted_on, [round(level.inlet_c) for level in fitted.levels]) == ([1, 2, 5, 6], [45, 85])
    assert [level.verdicts["empirical"].result for level in result.levels[1:]] == ["disagrees"] * 3
    assert fitted.levels[0].verdicts["empirical"].result == "agrees"


@pytest.mark.parametrize("uncovered", [True, False])
def test_the_time_constant_of_an_exponential(run, uncovered):
    seconds = np.arange(360) * 5.0 - 602.5
    lit, settled = (seconds > 0) == uncovered, 1 - np.exp(-np.maximum(seconds, 0) / 80)
    table = steady_table(360, "5s", g=1000.0 * lit, t_out=30 + 8 * (settled if uncovered else 1 - settled))
    (step,) = json.loads(run("time-constant", saved(table), "--bench", plain_bench(), "--json").stdout)["steps"]
    assert (step["time_constant_s"]["value"], step["uncovered"]) == (pytest.approx(80, abs=0.1), uncovered)


def test_an_emulated_plan_with_clouds_returns_the_collectors_curve():
    bench = heliobench.load_bench(one_day_bench())
    heliobench.record(bench, "plan.sqlite", simulate=True, plan=True, interval="15s")
    result = heliobench.curve("plan.sqlite", out="out", pdf=True)
    assert len(result.levels) == 4
    assert any("irradiance_deviation_w_m2" in stretch.limits for stretch in result.rejected)

    g, at = result.band.irradiance_w_m2, {"ambient_c": 25, "diffuse_share": 0.11, "incidence_deg": 0, "wind_m_s": 3}
    states = [steady_state(bench, inlet_c=t, irradiance_w_m2=g, flow_kg_s=0.04, **at) for t in bench.plan.inlet_c]
    efficiency, fluid_c = np.transpose(states)
    reduced = (fluid_c - 25) / g
    curve, band = (np.interp(reduced, result.band.reduced_m2k_w, y) for y in (result.band.efficiency, result.band.U))
    assert (np.abs(curve - efficiency) < band).all()
    assert Path("out/report.pdf").read_bytes().startswith(b"%PDF")
    assert {"curve.png", "curve.svg"} <= {path.name for path in Path("out/figures").iterdir()}
    html = Path("out/report.html").read_text(encoding="utf-8")
    assert "Comparison with the criteria of ISO 9806" in html
    assert "compliant" not in html

    # A measured curve goes on into the yearly yield.
    assert (
        heliobench.annual(
            shipped_bench("belo-horizonte", ('basis = "absorber"', 'basis = "aperture"')), curve="out/results.json"
        ).useful_heat_gj.U
        > 0
    )


def test_the_emulated_collectors_time_constant():
    """Its plate and fluid hold 6 kJ/(m² K), and the flow carries 84 W/(m² K): of the order of a minute or two."""
    bench = shipped_bench("calibrated", extra='clouds = "none"\nshade_min = [10, 25]\n')
    heliobench.record(bench, "run.sqlite", duration="40min", simulate=True)
    shaded, uncovered = (step.time_constant_s for step in heliobench.time_constant("run.sqlite").steps)
    assert 6000 / 84 / 2 < shaded.value < 2 * 6000 / 84 + 3500 / 60
    assert uncovered.value == pytest.approx(shaded.value, abs=math.hypot(shaded.U, uncovered.U))


def test_curve_and_analyze_predict_the_same_while_the_bath_ramps():
    heliobench.record(one_day_bench(), "plan.sqlite", simulate=True, plan=True, interval="15s")
    points = heliobench.curve("plan.sqlite", method="dynamic", average="5min").table
    ramping = points[np.abs(points["inlet_c"].to_numpy()[:, None] - [22, 40, 58, 76]).min(axis=1) > 1]
    assert len(ramping) >= 3
    for point in ramping[:3].itertuples():
        verdict = heliobench.analyze("plan.sqlite", start=point.start, end=point.end).verdicts["empirical"]
        assert point.residual_empirical == pytest.approx(verdict.difference.value, abs=2e-4)
        assert verdict.result != "disagrees"


def test_a_table_of_points_that_cannot_be_in_its_unit_is_refused(refused):
    Path("points.csv").write_text(POINTS.replace("ambient_c", "ambient (K)"), encoding="utf-8")
    assert "an air temperature that cannot be right" in refused("curve", "points.csv")


def test_the_dynamic_fit_is_exact_when_the_temperature_swings_within_each_point():
    """The mean of ΔT² exceeds the square of the mean by the variance, which differs here from point to point."""
    table = steady_table(480, start="2025-03-20 08:00")
    point, rng = np.arange(480) // 20, np.random.default_rng(1)
    sun = pvlib.solarposition.get_solarposition(table.index.tz_localize("America/Sao_Paulo"), -25, -45)
    incidence_deg = pvlib.irradiance.aoi(25, 0, sun["apparent_zenith"], sun["azimuth"]).to_numpy()
    beam, diffuse = rng.uniform(300, 800, 24)[point], rng.uniform(80, 400, 24)[point]
    fluid_c = 55 + 25 * np.sin(np.arange(480) / 30)
    air_c = 24 + rng.uniform(0, 15, 24)[point] * np.tile([1, -1], 240)
    excess_k = fluid_c - air_c
    gain_w_m2 = 0.75 * (pvlib.iam.ashrae(incidence_deg, 0.15) * beam + 0.9 * diffuse)
    rise_k = (gain_w_m2 - 3.5 * excess_k - 0.02 * excess_k**2 - 7000 * np.gradient(fluid_c, 60)) / 80
    table = table.assign(
        t_in=fluid_c - rise_k / 2, t_out=fluid_c + rise_k / 2, t_amb=air_c, g=beam + diffuse, d=diffuse
    )
    bench = plain_bench(extra='d = { role = "diffuse", unit = "W/m2", uncertainty = [] }')
    result = heliobench.curve(saved(table), bench, method="dynamic", average="20min")
    assert values(result.parameters) == pytest.approx([0.75, 0.15, 0.9, 3.5, 0.02, 7000], rel=1e-6)
