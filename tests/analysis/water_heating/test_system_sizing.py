import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from builders import POINTS, plain_bench
from weather_files import TMY3, greensboro_bench, inmet, typical

import heliobench
from heliobench import size_system
from model import f_chart

CLIMATE = f"[site.climate]\nclearness = {[0.5] * 12}\nambient_c = {[20] * 12}\n"
# On the inlet, at 0.02 kg/(s m²) of the plain bench's fluid, this is F_R(τα) = 0.70 and F_R·U_L = 6.
TO_THE_MEAN = 1 / (1 - 6 / (2 * 0.02 * 4000))
LINE = f"[collector.rating]\neta0 = {0.7 * TO_THE_MEAN}\na1 = {6 * TO_THE_MEAN}\na2 = 0\n"
HOUSE = {"volume_l": 200, "hot_c": 55, "mains_c": 15}


def sunny_bench():
    return plain_bench(extra=CLIMATE + LINE + "b0 = 0\n")


def at_greensboro(optics, **options):
    """F_R(τα) is at normal incidence, and so is a beam's. Diffuse light acts as a beam at 57°."""
    line = LINE.replace("eta0", "kd = 0.918\neta0_b")
    result = size_system(greensboro_bench(extra=line + optics), weather=TMY3, tilt_deg=36, **HOUSE, **options)
    rows = result.by_panels[:3]
    assert [(row.area_m2, row.tank_l) for row in rows] == [(2, 150), (4, 300), (6, 450)]
    return [row.solar_fraction for row in rows]


def test_greensboro_against_f_chart_on_pvlibs_sunlight():
    """The expected fractions take pvlib's Hay and Davies sky, and its ASHRAE modifier on each part of the light."""
    assert at_greensboro("b0 = 0.1\n") == pytest.approx([0.408, 0.661, 0.806], abs=0.01)


def test_greensboro_against_a_reference_that_counts_no_light_beyond_60_degrees():
    angles_deg = [0, 20, 30, 40, 50, 60]
    modifiers = pvlib.iam.ashrae(np.array(angles_deg), 0.1).tolist()
    table = f"incidence_deg = {[*angles_deg, 60.1]}\nincidence_modifier = {[*modifiers, 0]}\n"
    assert at_greensboro(table, sky="isotropic") == pytest.approx([0.36, 0.60, 0.75], abs=0.02)


def test_each_month_follows_the_published_equations():
    result = size_system(sunny_bench(), tank_l=200, losses_pct=10, **HOUSE)
    assert (result.mean_f_r_tau_alpha, result.f_r_u_loss_w_m2k) == pytest.approx((0.7, 6), rel=1e-3)
    load_kwh = 1.1 * 200 * 0.9857 * 4.179 * 40 / 3600
    x = 4 * 6 * 24e-3 * (11.6 + 1.18 * 55 + 3.86 * 15 - 2.32 * 20) / load_kwh * (50 / 75) ** -0.25
    y = 4 * 0.7 * np.array([month.irradiation_kwh_m2_day for month in result.monthly]) / load_kwh
    fraction, row = 1.029 * y - 0.065 * x - 0.245 * y**2 + 0.0018 * x**2 + 0.0215 * y**3, result.by_panels[1]
    assert row.monthly_fraction == pytest.approx(fraction, abs=2e-3)
    days = pd.date_range("2025-01", periods=12, freq="MS").days_in_month
    assert row.energy_saved_kwh == pytest.approx(load_kwh * np.dot(fraction, days), rel=3e-3)


@pytest.mark.parametrize("target", [0.3, 0.5, 0.8])
def test_the_fewest_panels_that_reach_the_target_are_recommended(target):
    result = size_system(sunny_bench(), people=20, target_fraction=target)
    assert result.conditions["volume_l"] == 1000
    assert result.by_panels[result.panels - 2].solar_fraction < target <= result.solar_fraction
    assert result.area_m2 == 2 * result.panels


def test_beyond_the_range_it_warns_and_promises_no_more_than_at_the_edge():
    assert f_chart.solar_fraction(36, 4) == f_chart.solar_fraction(18, 2)
    result = size_system(sunny_bench(), volume_l=100, tank_l=100, target_fraction=0.99)
    assert result.panels is result.energy_saved_kwh is None
    assert (np.diff([row.monthly_fraction for row in result.by_panels], axis=0) >= 0).all()
    assert "too large for f-chart's range" in result.warnings[0]
    assert "37.5 to 300" in result.warnings[1]


def test_a_curve_is_sized_in_the_weather_files_town_and_has_a_report(run):
    Path("points.csv").write_text(POINTS)
    curve = heliobench.curve("points.csv", plain_bench(), out="day-curve", report=False)
    said = run("size", "day-curve", "--weather", TMY3, "--people", 4).stdout
    result = json.loads(Path("sizing/results.json").read_text(encoding="utf-8"))
    assert (result["conditions"]["tilt_deg"], result["conditions"]["azimuth_deg"]) == (36, 180)
    there = size_system(greensboro_bench(extra=""), curve=curve, weather=TMY3, people=4, tilt_deg=36)
    assert result["solar_fraction"] == pytest.approx(there.solar_fraction)
    for text in (said, Path("sizing/report.html").read_text(encoding="utf-8")):
        assert f"use {there.panels} panels" in " ".join(text.split())
        assert text.count("thermosiphons") == 1
    assert pd.read_csv("sizing/panels.csv")["jan_fraction"][0] == pytest.approx(there.by_panels[0].monthly_fraction[0])
    assert Path("sizing/panels.png").is_file()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "No collector is named"),
        ("bench.toml", "--volume in litres, or --people"),
        ("bench.toml --people 4 --volume 200", "in one way"),
        ("bench.toml --people 0", "Number of people cannot be 0"),
        ("bench.toml --people 4 --target 70", "cannot be 70. Give it as a fraction, from 0.05 to 0.99."),
        ("bench.toml --people 4 --hot 30 --mains 28", "above the mains"),
        ("bench.toml --people 4 --latitude 0 --rise 30", "Only the short formula takes --latitude, --rise"),
        ("--latitude -23 --clearness 0.5 --volume 200 --tank 200", "does not take --tank"),
    ],
)
def test_bad_input(refused, words, message):
    sunny_bench()
    assert message in refused("size", *words.split())


def test_a_part_of_a_year_sizes_nothing(refused):
    weather = inmet(typical().loc["2015-01":"2015-05"])
    assert "whole year" in refused("size", greensboro_bench(), "--weather", weather, "--people", 4)
