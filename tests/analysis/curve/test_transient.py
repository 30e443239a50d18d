"""The transient method, and unglazed collectors by every method."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import edited, saved
from scipy.constants import Stefan_Boltzmann
from synthetic_campaigns import BENCH, RATE_W_M2K, TRUE, campaign

import heliobench

HTW_SAAR = """format = 1
site = { latitude_deg = 49.23, longitude_deg = 6.98, timezone = "Europe/Berlin" }
collector = { area_m2 = 1.66, tilt_deg = 45, azimuth_deg = 180, glazed = false }
[channels]
"""
# By role: the column in its files, from 0, and the unit.
HTW_COLUMNS = {
    "irradiance": (1, "W/m2"),
    "diffuse": (2, "W/m2"),
    "humidity": (7, "%"),
    "wind": (9, "m/s"),
    "ambient": (11, "C"),
    "inlet": (12, "C"),
    "outlet": (14, "C"),
    "flow": (16, "kg/s"),
}


def bench_of(text, *changes):
    Path("bench.toml").write_text(edited(text, *changes), encoding="utf-8")
    return "bench.toml"


def test_cloudy_days_give_the_collectors_own_terms_and_a_report():
    result = heliobench.curve(
        saved(campaign("transient", 4, 1, errors=0)), bench_of(BENCH), method="transient", out="o"
    )
    assert {key: each.value for key, each in result.parameters.items()} == pytest.approx(
        {key: TRUE[key] for key in result.parameters}, rel=5e-3
    )
    assert result.samples > 1400
    html = Path("o/report.html").read_text(encoding="utf-8")
    assert "standard" in next(warning for warning in result.warnings if "one-node" in warning)
    assert "8 cells in a row" in html


def test_the_sensors_errors_go_through_the_transient_fit():
    """The flowmeter scales the heat, and with it every parameter but the two modifiers."""
    meter = ('"kg/s", uncertainty = []', '"kg/s", uncertainty = [{ source = "meter", standard_pct = 2 }]')
    result = heliobench.curve(saved(campaign("transient", 4, 1, errors=0)), bench_of(BENCH, meter), method="transient")
    shares = [each.u / each.value for each in result.parameters.values()]
    assert shares == pytest.approx([0.02, 0, 0, 0.02, 0.02, 0.02], abs=3e-3)
    assert result.budget.lines[0].source == "meter"


def test_analyze_with_the_fitted_rating_predicts_what_the_fit_did():
    data = saved(campaign("transient", 4, seed=2))
    result = heliobench.curve(data, bench_of(BENCH), method="transient")
    rating = ", ".join(f"{key} = {each.value}" for key, each in result.parameters.items())
    bench = bench_of(BENCH, ("eta0_b = 0.75, kd = 0.9, b0 = 0.15, a1 = 3.6, a2 = 0.015, a5 = 8000", rating))
    point = result.table.iloc[100]
    verdict = heliobench.analyze(data, bench, start=point["start"], end=point["end"]).verdicts["rated"]
    assert verdict.difference.value == pytest.approx(point["residual_curve"], abs=2e-4)


def test_a_method_that_finds_too_little_names_one_that_works(refused, run):
    words = ("curve", saved(campaign("transient", 2, 1)), "--bench", bench_of(BENCH), "--no-report")
    assert "gives a curve with --method transient." in refused(*words)
    assert "gives a curve with --method transient." in refused(*words, "--method", "dynamic", "--average", "12h")
    assert run(*words, "--method", "transient").exit_code == 0
    dark = saved(campaign("dynamic", 2, 1).assign(sun=20, sky=20))
    assert "No other method" in refused("curve", dark, "--bench", "bench.toml", "--no-report")


def test_graz_in_may(shared):
    found = heliobench.curve(
        shared / "data/graz/2017-05.csv", shared / "benches/graz.toml", method="transient"
    ).parameters
    assert (found["eta0_b"].value, found["kd"].value) == pytest.approx((0.745, 0.93), abs=0.03)


def htw_saar(shared, *changes):
    for day in range(1, 5):
        # The first rows repeat one sample. The clock is summer time: that fits the file's own angles of incidence.
        rows = np.loadtxt(shared / f"data/htw-saar/PVT_UI_Typ{day}_measurements.txt", skiprows=7)
        times = pd.to_datetime(rows[:, 0].round(), unit="s", origin="2018-01-01").rename("time")
        saved(pd.DataFrame({role: rows[:, column] for role, (column, _) in HTW_COLUMNS.items()}, times), f"{day}.csv")
    channels = (
        f'{r} = {{ role = "{r}", unit = "{unit}", uncertainty = [] }}\n' for r, (_, unit) in HTW_COLUMNS.items()
    )
    bench = bench_of(HTW_SAAR + "".join(channels), *changes)
    return heliobench.curve([f"{day}.csv" for day in range(1, 5)], bench, method="dynamic", average="6min")


def test_the_four_days_at_htw_saar(shared):
    result = htw_saar(shared)
    recomputed = {"eta0_b": 0.447, "kd": 1.02, "a1": 12.62, "a3": 1.23, "a4": 0.419, "a5": 41_200, "a6": 0.022}
    assert {key: result.parameters[key].value for key in recomputed} == pytest.approx(recomputed, rel=0.04)
    assert all(
        abs(result.parameters[key].value - value) < result.parameters[key].U for key, value in recomputed.items()
    )
    assert (result.rms_w_m2, result.stagnation_c) == (pytest.approx(15.9, abs=0.2), None)
    assert any("estimated from the air's temperature and humidity" in note for note in result.assumptions)


def test_a_glazed_fit_says_when_its_residuals_follow_the_wind(shared):
    result = htw_saar(shared, (", glazed = false", ""))
    assert result.parameters["eta0_b"].value == pytest.approx(0.387, abs=0.005)
    assert any("follow the wind" in warning for warning in result.warnings)
    graz = heliobench.curve(shared / "data/graz/2017-05.csv", shared / "benches/graz.toml", method="dynamic")
    assert not any("follow the wind" in warning for warning in graz.warnings)


@pytest.fixture(scope="module")
def pool_run(tmp_path_factory):
    path = tmp_path_factory.mktemp("pool") / "pool.sqlite"
    heliobench.record("pool", path, simulate=True, plan=True, interval="30s")
    return path


@pytest.mark.parametrize("method", ["steady", "dynamic", "transient"])
def test_an_emulated_unglazed_collector_gives_back_its_terms(pool_run, method):
    result = heliobench.curve(pool_run, method=method, average="10min")
    own = {
        key: number.value for key, number in result.bench.collector.rating if getattr(number, "value", None) is not None
    }
    own["eta0"] = own["eta0_b"] * (0.85 + 0.15 * own["kd"])
    assert {"a1", "a3", "a4", "a6"} <= result.parameters.keys()
    for key, quantity in result.parameters.items():
        assert abs(quantity.value - own[key]) < quantity.U, key
    assert all(0.4 * own[key] > result.parameters[key].U for key in ("a1", "a3", "a6")), "the intervals say something"
    assert "disagrees" not in [level.verdicts["rated"].result for level in result.levels]
    assert "unglazed" in result.left_out["empirical"]


def test_an_unglazed_fit_is_exact_on_the_equation_of_2017():
    table, rng = campaign("dynamic", 4, 1, errors=0), np.random.default_rng(1)
    wind_m_s, sky_w_m2 = (np.repeat(rng.uniform(*span, len(table) // 20), 20) for span in ((0.5, 5), (-120, -20)))
    excess_k = (table["inlet"] + table["outlet"]) / 2 - table["air"]
    more_w_m2 = 0.6 * sky_w_m2 - (wind_m_s - 3) * (1.5 * excess_k + 0.02 * table["sun"])
    half_k = more_w_m2 / RATE_W_M2K / 2
    table = table.assign(inlet=table["inlet"] - half_k, outlet=table["outlet"] + half_k, wind=wind_m_s)
    table["pyrgeometer"] = Stefan_Boltzmann * (table["air"] + 273.15) ** 4 + sky_w_m2
    channels = 'wind = { role = "wind", unit = "m/s" }\npyrgeometer = { role = "longwave", unit = "W/m2" }\n'
    bench = bench_of(BENCH + channels, ("tilt_deg = 25", "tilt_deg = 25\nglazed = false"))
    found = heliobench.curve(saved(table), bench, method="dynamic", average="10min").parameters
    own = {key: TRUE[key] for key in TRUE if key != "eta0"} | {"a3": 1.5, "a4": 0.6, "a6": 0.02}
    assert {key: each.value for key, each in found.items()} == pytest.approx(own, rel=2e-3)


def test_a_sky_that_never_changes_leaves_a4_at_a_typical_value():
    """With a4 at zero, the sky's loss would pass for a low peak efficiency."""
    wind_m_s, excess_k = np.tile([1.0, 3.0], 3), np.repeat([0.0, 9, 18], 2)
    useful_w_m2 = 850 - (18 + 2.5 * (wind_m_s - 3)) * excess_k - 30 * (wind_m_s - 3) - 0.8 * 100
    columns = {"inlet_c": 23 + excess_k, "outlet_c": 27 + excess_k, "ambient_c": 25, "irradiance_w_m2": 1000}
    columns |= {"wind_m_s": wind_m_s, "longwave_w_m2": Stefan_Boltzmann * 298.15**4 - 100}
    pd.DataFrame(columns | {"efficiency": useful_w_m2 / 1000}).to_csv("p.csv", index=False)
    result = heliobench.curve("p.csv", bench_of(BENCH, ("tilt_deg = 25", "tilt_deg = 25\nglazed = false")))
    assert result.undetermined == ["a2", "a4"]
    for key, own in {"eta0": 0.85, "a1": 18, "a4": 0.8}.items():
        assert abs(result.parameters[key].value - own) < result.parameters[key].U, key
    assert result.power_table[0].w_m2["blue"].value == pytest.approx(770, abs=0.5)


def test_the_glazed_models_say_why_they_stand_aside(refused):
    at = ("--irradiance", "1000", "--inlet", "30", "--ambient", "25", "--wind", "2", "--flow", "0.08")
    assert "for glazed collectors" in refused("model", "pool", *at)


def test_an_unglazed_fit_needs_to_know_the_wind(refused):
    table = saved(campaign("dynamic", 4, 1))
    unglazed = ("tilt_deg = 25", "tilt_deg = 25\nglazed = false")
    assert "wind_m_s under [site]" in refused(
        "curve", table, "--bench", bench_of(BENCH, unglazed), "--method", "dynamic"
    )
    stated = bench_of(BENCH, unglazed, ("longitude_deg = -45", "longitude_deg = -45, wind_m_s = 1"))
    assert {"a3", "a6"} <= set(heliobench.curve(table, stated, method="dynamic").undetermined)
