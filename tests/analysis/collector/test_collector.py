"""A construction, a data sheet and a curve give one `Collector`, and every command treats its angles alike."""

import json
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from builders import POINTS, analyze_table, plain_bench, steady_table
from pvlib import solarposition
from pvlib.irradiance import aoi

import heliobench
from analysis.collector.collector import collector_of
from analysis.collector.measured_curve import open_curve
from analysis.collector_models.declarations import CURVE, MODELS
from analysis.measurement.inputs import InputSet
from model.optics import Sunlight

CLIMATE = f'[site.climate]\nclearness = {[0.5] * 12}\nambient_c = {[20] * 12}\ndiffuse_correlation = "erbs-daily"\n'
STEADY = {"eta0": 0.8, "a1": 4.0, "a2": 0.0}
DYNAMIC = {"eta0_b": 0.8, "b0": 0.2, "kd": 0.7, "a1": 4.0, "a2": 0.0, "a5": 7000.0}
CONSTRUCTION, SHEET = "[collector.construction]\n", "[collector.rating]\n"
# Tubes that touch and take heat freely make F′ = 1.
IDEAL_PLATE = """covers = 1
cover_emittance = 0.88
plate_emittance = 0.1
plate_thickness_mm = 1
plate_conductivity_w_mk = 385
tube_spacing_mm = 10
tube_inner_diameter_mm = 9
tube_outer_diameter_mm = 10
tube_coefficient_w_m2k = 1e9
back_insulation_mm = 50
insulation_conductivity_w_mk = 0.04
tau_alpha = 0.8
cover_b0 = 0.2
cover_kd = 0.7
"""
# What a bench file says about angles, with the b0 and the K_d that follow. None is a K_d that it does not state.
ANGLES = [
    (CONSTRUCTION + "cover_b0 = 0.2\n", 0.2, None),
    (CONSTRUCTION + "cover_b0 = 0.2\ncover_kd = 0.7\n", 0.2, 0.7),
    (SHEET + "b0 = 0.2\n", 0.2, None),
    (SHEET + "b0 = 0.2\nkd = 0.7\n", 0.2, 0.7),
    (SHEET + "incidence_deg = [60]\nincidence_modifier = [0.8]\n", 0.2, None),
    (CONSTRUCTION + "cover_b0 = 0.3\n" + SHEET + "b0 = 0.2\n", 0.2, None),
]


def kb(angle_deg, b0):
    return np.clip(1 - b0 * (1 / np.cos(np.radians(np.minimum(angle_deg, 89.9999))) - 1), 0, None)


def lines(values):
    return "".join(f"{key} = {value}\n" for key, value in values.items())


def curve_file(values, bench=None, **more):
    curve = {
        "method": "steady" if "eta0" in values else "dynamic",
        "area_m2": 2.0,
        "parameters": {name: {"value": value, "k": 2} for name, value in values.items()},
        "covariance": np.diag([(0.01 * value) ** 2 for value in values.values()]).tolist(),
        "provenance": {"bench_file": Path(bench).read_text(encoding="utf-8") if bench else ""},
    }
    Path("results.json").write_text(json.dumps(curve | more), encoding="utf-8")
    return "results.json"


def collector_from(origin):
    extra = {"construction": CONSTRUCTION + IDEAL_PLATE, "rating": SHEET + lines(DYNAMIC), "curve": ""}[origin]
    bench = heliobench.load_bench(plain_bench(extra=extra))
    if origin == "curve":
        curve = open_curve(curve_file(DYNAMIC, range={"excess_k": [20, 60]}))
        return collector_of(bench, curve).predicted_by(CURVE)
    return collector_of(bench).predicted_by(MODELS["rated" if origin == "rating" else "empirical"])


@pytest.mark.parametrize("origin", ["construction", "rating", "curve"])
def test_every_origin_answers_the_same_questions(origin):
    """A fluid that stays at the air's temperature loses nothing, so the heat is 0.8·(K_b·G_b + K_d·G_d)."""
    collector = collector_from(origin)
    x = InputSet(collector).values | {"irradiance": 900.0, "inlet": 20.0, "ambient": 20.0, "wind": 2.0, "flow": 1e4}
    heat = collector.heat(x, Sunlight(700.0, 200.0, incidence_deg=60.0))
    assert heat.useful_w_m2 == pytest.approx(0.8 * (0.8 * 700 + 0.7 * 200), rel=1e-5)
    assert (collector.modifier.at(x, 60.0), x[collector.kd_input]) == pytest.approx((0.8, 0.7))
    assert (collector.area_m2, collector.panel_area_m2) == (2, 2)
    assert [key for key, outside in heat.limits.items() if outside] == (["tested_range"] if origin == "curve" else [])
    if origin != "construction":
        assert collector.heat_capacity.value == 7000


def year_in_closed_form(hours, b0, kd):
    """A flat collector with η0 = 0.8 and a1 = 4, at 20 K above the air, with ṁ·cp/A = 80 W/(m² K)."""
    kd = kd or kb(59.7, b0)  # the sky acts as a beam at this angle: Brandemuehl and Beckman
    beam, diffuse = hours.beam_w_m2, hours.irradiance_w_m2 - hours.beam_w_m2
    gain = 0.8 / (0.85 + 0.15 * kd) * (kb(hours.incidence_deg, b0) * beam + kd * diffuse)
    return ((gain - 4 * 20) / (1 + 4 / 160)).clip(lower=0).to_numpy()


@pytest.mark.parametrize(("angles", "b0", "kd"), ANGLES)
def test_a_steady_curve_takes_what_the_bench_file_says_about_angles(angles, b0, kd):
    bench = plain_bench(extra=CLIMATE + angles)
    result = heliobench.annual(bench, curve=curve_file(STEADY, bench), tilt_deg=0)
    assert result.hourly.useful_w_m2.to_numpy() == pytest.approx(year_in_closed_form(result.hourly, b0, kd), abs=1e-3)
    assert not any("same at every angle" in warning for warning in result.warnings)
    assert heliobench.export_collector("results.json").b0 == pytest.approx(b0)


@pytest.mark.parametrize(("angles", "b0", "kd"), ANGLES[:2])
def test_a_rating_takes_the_constructions_modifiers_in_a_year_and_in_a_test(angles, b0, kd):
    diffuse = 'd = { role = "diffuse", unit = "W/m2", uncertainty = [] }\n'
    bench = plain_bench(extra=diffuse + CLIMATE + angles + SHEET + lines(STEADY))
    hours = heliobench.annual(bench, tilt_deg=0).hourly
    assert hours.useful_w_m2.to_numpy() == pytest.approx(year_in_closed_form(hours, b0, kd), abs=1e-3)

    table = steady_table(10, step="10s", start="2025-03-20 15:00", g=700.0, d=100.0, t_out=35.0)
    sun = solarposition.get_solarposition(table.index.tz_localize("America/Sao_Paulo"), -25, -45)
    kd = kd or 1 / (1 + b0)
    gain = 0.8 / (0.85 + 0.15 * kd) * (kb(aoi(25, 0, sun.zenith, sun.azimuth), b0).mean() * 600 + kd * 100)
    assert analyze_table(table, bench).efficiency["rated"].value == pytest.approx((gain - 4 * 8.5) / 700, abs=1e-3)


def test_a_sizing_takes_the_same_modifiers():
    """With K_b = 1 and K_d = 0.5, the mean F_R(τα) is the peak's times the share of the light that counts."""
    bench = plain_bench(extra=CLIMATE + CONSTRUCTION + "cover_b0 = 0\ncover_kd = 0.5\n")
    sized = heliobench.size_system(curve=curve_file(STEADY, bench), people=4)
    hours = heliobench.annual(bench, curve="results.json").hourly
    beam_share = (hours.beam_w_m2 @ hours.weight) / (hours.irradiance_w_m2 @ hours.weight)
    assert sized.mean_f_r_tau_alpha == pytest.approx(0.8 / 0.925 * (0.5 + 0.5 * beam_share) / (1 + 4 / 160))


def test_the_advice_to_give_b0_works(run):
    def year(extra):
        return run("annual", plain_bench(extra=CLIMATE + extra), "--curve", curve_file(STEADY), "--no-report")

    assert "Give b0 or an incidence table under [collector.rating]" in year("").stderr
    followed = year(SHEET + "b0 = 0.1\n")
    assert "same at every angle" not in followed.stderr
    assert "The incidence modifier is the rating's." in followed.stdout
    assert analyze_table(steady_table(), "bench.toml").left_out["rated"] == "a1 under [collector.rating]"


@pytest.mark.parametrize("angles", [SHEET + "b0 = 0.93\n", CONSTRUCTION + "cover_b0 = 0.93\n"])
def test_a_modifier_typed_as_b0_is_not_lent_to_a_curve(angles):
    bench = plain_bench(extra=CLIMATE + angles)
    result = heliobench.annual(bench, curve=curve_file(STEADY, bench), tilt_deg=0)
    assert result.hourly.useful_w_m2.to_numpy() == pytest.approx(year_in_closed_form(result.hourly, 0, 1))
    assert any("looks like an incidence modifier" in warning for warning in result.warnings)
    assert heliobench.export_collector("results.json").b0 == 0


def test_a_curve_is_taken_as_it_is_and_gives_what_its_file_does():
    Path("points.csv").write_text(POINTS)
    bench = plain_bench(extra=CLIMATE + CONSTRUCTION + "cover_b0 = 0.2\n")
    curve = heliobench.curve("points.csv", bench, out="fit", report=False)

    def results(source):
        year, sized = heliobench.annual(bench, curve=source), heliobench.size_system(curve=source, people=4)
        return year.useful_heat_gj, sized.solar_fraction_U, heliobench.export_collector(source).energyplus_idf

    with patch("json.dumps", side_effect=AssertionError("a trip through JSON")):
        direct = results(curve)
    assert direct == results("fit")
