import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import plain_bench, shipped_bench

from heliobench.api.designing import annual

CLIMATE = f"[site.climate]\nclearness = {[0.5] * 12}\nambient_c = {[20] * 12}\n"
CLIMATE += 'diffuse_correlation = "erbs-daily"\n'  # which keeps the air at 20 °C, for closed forms
RATING = "[collector.rating]\neta0 = 0.8\na1 = 4\n"


def rated(*changes, rating=RATING):
    return plain_bench(*changes, extra=CLIMATE + rating)


def curve_file(values, covariance, k=1.96, **changes):
    parameters = {name: {"value": value, "u": 0, "U": 0, "k": k} for name, value in values.items()}
    curve = {"method": "steady" if "eta0" in values else "dynamic", "area_m2": 2.0, "area_basis": None, "points": 16}
    curve |= {"parameters": parameters, "covariance": np.asarray(covariance).tolist(), "emulated": False}
    Path("results.json").write_text(json.dumps(curve | {"range": {"excess_k": [0, 60]}, "warnings": []} | changes))
    return "results.json"


def test_neumann_and_others():
    result = annual("belo-horizonte", inlet_c=22, flow_kg_s=0.04)
    best = result.best_tilt_deg
    assert best.year == pytest.approx(26, abs=2)
    assert best.monthly == pytest.approx([0, 5, 18, 35, 49, 55, 53, 43, 27, 9, 0, 0], abs=3)
    assert best.seasonal == pytest.approx({"summer": 3, "autumn": 43, "winter": 45, "spring": 5}, abs=3)
    assert result.useful_heat_gj.value == pytest.approx(6.29, rel=0.05)
    assert result.surfaces["selective"].useful_heat_gj == pytest.approx(6.55, rel=0.05)
    gains = [result.adjusting[name].gain for name in ("seasonal", "monthly")]
    assert gains == pytest.approx([0.0422, 0.0489], abs=0.006)
    assert result.by_tilt.useful_heat_gj["year"][26] == pytest.approx(result.useful_heat_gj.value, rel=1e-4)
    assert sum(month.useful_heat_gj for month in result.monthly) == pytest.approx(result.useful_heat_gj.value)


def test_the_shape_of_moreiras_table():
    bench = shipped_bench("belo-horizonte", ("per_m = 20", "per_m = 24"), ("0.040", "0.085"))
    result = annual(bench, inlet_c=35, flow_kg_s=0.01, ground_reflectance=0.2, model="empirical", best_by="efficiency")
    year, monthly = result.by_tilt.efficiency["year"], result.best_tilt_deg.monthly
    assert result.best_tilt_deg.year == pytest.approx(20, abs=10)
    assert year[10:41].min() > year.max() - 0.01, "flat from 10 to 40°"
    assert year[80] < year.max() - 0.07
    assert (np.diff(monthly[:6]) > 0).all()
    assert (np.diff(monthly[5:]) < 0).all()
    assert monthly[11] < 10 < 50 < monthly[5]
    assert monthly[5] > result.best_tilt_deg_by["irradiation"].monthly[5], "their finding for winter"
    june, december = result.efficiency_by_tilt_and_month[:, [5, 11]].T
    assert np.ptp(december[:81]) > np.ptp(june[:81])


def test_a_straight_curve_has_a_closed_form_and_the_pump_stops():
    hours = annual(rated(), inlet_c=70, flow_kg_s=0.04).hourly
    gain = (0.8 * hours.irradiance_w_m2 - 4 * 50) / (1 + 4 / (2 * 0.02 * 4000))
    assert hours.useful_w_m2.to_numpy() == pytest.approx(gain.clip(lower=0).to_numpy())
    assert ((gain < 0) & (hours.irradiance_w_m2 > 0)).any()
    cold = annual(rated(), inlet_c=5).hourly
    assert not cold.useful_w_m2[cold.irradiance_w_m2 == 0].any()


def test_the_hemispheres_mirror_each_other_and_so_do_east_and_west():
    south = annual(rated())
    north = annual(rated(("= -25\n", "= 25\n")), azimuth_deg=180)
    assert north.useful_heat_gj.value == pytest.approx(south.useful_heat_gj.value, rel=0.02)
    assert north.best_tilt_deg.seasonal == pytest.approx(south.best_tilt_deg.seasonal, abs=2)
    assert np.roll(north.best_tilt_deg.monthly, 6) == pytest.approx(south.best_tilt_deg.monthly, abs=3)
    east, west = (annual(rated(), azimuth_deg=bearing).useful_heat_gj.value for bearing in (90, 270))
    assert east == pytest.approx(west)
    assert any("faces away" in warning for warning in annual(rated(), azimuth_deg=180).warnings)


def test_polar_night_and_a_collector_that_never_runs(run):
    polar = json.loads(run("annual", rated(("= -25\n", "= -80\n")), "--inlet", 25, "--out", "out", "--json").stdout)
    assert polar["monthly"][5]["efficiency"] is polar["best_tilt_deg"]["monthly"][5] is None
    assert polar["monthly"][11]["pump_hours"] > 31 * 16
    never = run("annual", rated(rating=RATING.replace("4", "20")), "--inlet", 95)
    assert "No tilt gives any heat" in never.stdout
    assert "never runs" in never.stderr


def test_a_curves_covariance_reaches_the_yield():
    """With a flow so large that the fluid stays at its inlet, the heat is linear in the parameters."""
    u = np.array([0.01, 0.5, 0])
    covariance = np.outer(u, u) * [[1, 0.8, 0], [0.8, 1, 0], [0, 0, 0]]
    curve = curve_file({"eta0": 0.8, "a1": 4, "a2": 0}, covariance, k=2.1604)
    uncertain = RATING.replace("a1 = 4", "a1 = { value = 9, standard = 3 }")
    result = annual(rated(rating=uncertain), curve=curve, flow_kg_s=1000)
    running = result.hourly[result.hourly.useful_w_m2 > 0]
    slopes = 2 * 3.6e-6 * np.array([running.irradiance_w_m2.sum(), -20 * len(running), 0])
    assert result.useful_heat_gj.value == pytest.approx(slopes @ [0.8, 4, 0], rel=1e-5)
    assert result.useful_heat_gj.u == pytest.approx(np.sqrt(slopes @ covariance @ slopes), rel=1e-3)
    assert result.useful_heat_gj.k == pytest.approx(2.1604, abs=1e-3)


def test_a_dynamic_curve_gives_what_the_same_rating_does():
    values = {"eta0_b": 0.75, "b0": 0.15, "kd": 0.9, "a1": 3.5, "a2": 0.015, "a5": 7000}
    sheet = "[collector.rating]\n" + "".join(f"{key} = {value}\n" for key, value in values.items())
    curve = curve_file(values, np.diag([1e-4, 1e-4, 1e-4, 0.1, 1e-5, 1e6]), emulated=True)
    result = annual(rated(rating=""), curve=curve, inlet_c=90)
    assert result.useful_heat_gj.value == pytest.approx(annual(rated(rating=sheet), inlet_c=90).useful_heat_gj.value)
    assert result.emulated
    assert any("tested from 0 to 60 K" in warning for warning in result.warnings)


def test_an_uncertain_clearness_counts():
    each = "{ value = 0.5, standard_pct = 2, shared = 'atlas' }"
    bench = plain_bench(extra=CLIMATE.replace("0.5", each) + RATING)
    irradiation = annual(bench, tilt_deg=0).irradiation_kwh_m2
    assert irradiation.u / irradiation.value == pytest.approx(0.02)


def test_the_report(run):
    done = run("annual", rated(("[collector]", '[collector]\nname = "<b>$x$"')))
    page = Path("annual-yield/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x$" in page
    for default in ("0.02 kg/(s m²)", "reflects 0.2", "chosen by useful heat", "40 °C"):
        assert default in page
        assert default in done.stdout
    hourly = pd.read_csv("annual-yield/hourly.csv")
    assert hourly.groupby("month").day.max().tolist() == [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    saved = json.loads(Path("annual-yield/results.json").read_text(encoding="utf-8"))
    assert 2 * 3.6e-6 * hourly.useful_w_m2.sum() == pytest.approx(saved["useful_heat_gj"]["value"])


def test_only_a_construction_has_a_column_of_absorbed_sunlight(run):
    run("annual", "belo-horizonte", "--out", "built")
    run("annual", rated(), "--out", "rated")
    built, from_rating = (Path(name, "report.html").read_text(encoding="utf-8") for name in ("built", "rated"))
    assert "Absorbed, GJ" in built
    assert "Heat, GJ" in from_rating
    assert "Absorbed, GJ" not in from_rating


def test_bad_benches_and_settings(refused):
    assert "clearness[1]" in refused("annual", shipped_bench("s-class", ("[0.49", "[1.2")))
    assert "twelve" in refused("annual", shipped_bench("s-class", ("[0.49, ", "[")))
    assert "[site.climate]" in refused("annual", plain_bench(extra=RATING))
    assert "--curve" in refused("annual", rated(rating=""))
    assert "wind_m_s" in refused("annual", shipped_bench("s-class", ("wind_m_s = [", "# [")))
    assert "[collector.rating]" in refused("annual", "s-class", "--model", "rated")
    assert "kg/s" in refused("annual", "s-class", "--flow", 0)


def test_bad_curves(refused):
    values = {"eta0": 0.8, "a1": 4, "a2": 0}
    assert "not JSON" in refused("annual", "s-class", "--curve", rated())
    assert "a2" in refused("annual", "s-class", "--curve", curve_file({"eta0": 0.8, "a1": 4}, np.eye(2)))
    assert "covariance" in refused("annual", "s-class", "--curve", curve_file(values, -np.eye(3)))
    assert "gross" in refused("annual", "s-class", "--curve", curve_file(values, np.eye(3), area_basis="gross"))
    assert "--out" in refused("annual", "s-class", "--curve", curve_file(values, np.eye(3)), "--out", ".")
