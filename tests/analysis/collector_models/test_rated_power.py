"""A rating in each form that data sheets print, on glazed and unglazed collectors."""

import numpy as np
import pandas as pd
import pytest
from builders import analyze_table, plain_bench, steady_table

import heliobench
from analysis.collector.collector import collector_of
from analysis.collector_models.rated_power import equation_parameters
from analysis.measurement.inputs import InputSet

UNGLAZED = ("azimuth_deg = 0", "azimuth_deg = 0\nglazed = false")
WIND = 'wind = { role = "wind", unit = "m/s", uncertainty = [] }\n'
SKY = 'sky = { role = "longwave", unit = "W/m2", uncertainty = [] }\n'
HUMIDITY = 'rh = { role = "humidity", unit = "%", uncertainty = [] }\n'
POOL = {"eta0_b": 0.8, "kd": 1, "b0": 0, "a1": 15, "a3": 2, "a4": 0.5, "a6": 0.03}
AIR_W_M2 = 442.09  # σ·(297.15 K)⁴


def rated(*changes, channels="", **keys):
    lines = "".join(f"{key} = {value}\n" for key, value in keys.items())
    return plain_bench(*changes, extra=f"{channels}[collector.rating]\n{lines}")


def converted(**keys):
    collector = collector_of(heliobench.load_bench(rated(**keys)))
    x = InputSet(collector).values
    return equation_parameters(collector, x, x[collector.kd_input or "rating_kd"])


def test_the_published_conversions_from_2013(shared):
    rows = pd.read_csv(shared / "data/points/iso9806-conversions.csv").fillna(0).to_dict("records")
    old, new = rows[0], rows[1]
    typed = {"eta0": old["eta0"], "b1": old["b1_or_a1"], "b2": old["b2_or_a3"], "bu": old["bu_s_m"], "kd": new["kd"]}
    steady = converted(**typed, eps_over_alpha=old["eps_over_alpha"])
    old = rows[2]
    dynamic = converted(eta0_b=old["eta0"], kd=1, c1=old["b1_or_a1"], c3=old["b2_or_a3"], c4=old["a4"], c6=old["a6"])
    names = {"eta0_b": "eta0", "a1": "b1_or_a1", "a3": "b2_or_a3", "a4": "a4", "a6": "a6", "a7": "a7"}
    for found, row in ((steady, new), (dynamic, rows[3])):
        assert {key: found[key] for key in names} == pytest.approx({k: row[n] for k, n in names.items()}, abs=1e-6)


def test_an_inlet_line_is_converted_for_the_flow_in_use():
    """Half the test's flow. The outlet is the one that Duffie and Beckman's correction gives."""
    f_prime_u = -0.04 * 4180 * np.log(1 - 6 / (0.04 * 4180))
    efficiency = 80 * (1 - np.exp(-f_prime_u / 80)) / 6 * (0.75 - 6 * 6 / 1000)
    bench = rated(f_r_tau_alpha=0.75, f_r_u_loss=6, test_flow_kg_s_m2=0.04, b0=0)
    result = analyze_table(steady_table(t_out=30 + efficiency * 1000 / 80), bench)
    assert result.efficiency["rated"].value == pytest.approx(efficiency)
    assert sum("far from the 0.04 of the rating's test" in warning for warning in result.warnings) == 1


def test_the_wind_and_the_sky_enter_an_unglazed_verdict():
    bench = rated(UNGLAZED, channels=WIND + SKY, **POOL)
    result = analyze_table(steady_table(wind=1.0, sky=AIR_W_M2 - 80), bench)
    expected = (800 - (15 - 2 * 2) * 10 - 0.5 * 80 + 0.03 * 2 * 1000) / 1000
    assert result.efficiency["rated"].value == pytest.approx(expected, abs=1e-5)
    assert not any("long-wave" in note for note in result.assumptions)
    assert all("unglazed" in result.left_out[key] for key in ("empirical", "resistance"))


def test_knowing_less_of_the_sky_is_said_and_widens_the_prediction():
    table = steady_table(wind=3.0, sky=360.0, rh=100 * 1228 / 2985)  # a dew point of 10 °C
    results = [analyze_table(table, rated(UNGLAZED, channels=WIND + more, **POOL)) for more in (SKY, HUMIDITY, "")]
    view = (1 + np.cos(np.radians(25))) / 2
    net_w_m2 = AIR_W_M2 * (0.7743 * view + 0.95 * (1 - view) - 1)
    assert results[1].efficiency["rated"].value == pytest.approx(0.65 + 0.5 * net_w_m2 / 1000, abs=1e-4)
    assert np.all(np.diff([result.efficiency["rated"].U for result in results]) > 0)
    assert "temperature and humidity" in " ".join(results[1].assumptions)
    assert "assumed humidity" in " ".join(results[2].assumptions)


def test_wind_terms_need_a_wind():
    assert "wind channel" in analyze_table(steady_table(), rated(UNGLAZED, **POOL)).left_out["rated"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"eta0": 0.7, "a1": 6}, "type them as f_r_tau_alpha"),
        ({"eta0": 0.7, "a1": 6, "a2": 0, "b0": 0.94}, "write b0 = 0.108"),
        ({"eta0": 0.7, "a1": 6, "a2": 0, "b0": 0.2}, None),
    ],
)
def test_a_number_that_seems_to_be_another_is_queried(keys, words):
    warnings = {each for each in analyze_table(steady_table(), rated(**keys)).warnings if "b0" in each or "F_R" in each}
    assert [words in warning for warning in warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"eta0": 0.7}, "one loss coefficient"),
        ({"eta0": 0.7, "a1": 4, "c3": 1}, "different forms"),
        ({"f_r_tau_alpha": 0.7, "f_r_u_loss": 5}, "test_flow_kg_s_m2"),
        ({"f_r_tau_alpha": 0.7, "f_r_u_loss": -5, "test_flow_kg_s_m2": 0.02}, "Write 5"),
        ({"f_r_tau_alpha": 0.7, "f_r_u_loss": 20, "test_flow_kg_s_m2": 0.002}, "carry away"),
        ({"eta0": 0.7, "a1": 4, "a8": 1e-9}, "concentrating"),
    ],
)
def test_a_rating_that_cannot_be_read_is_refused(refused, keys, words):
    assert words in refused("check", rated(**keys))
