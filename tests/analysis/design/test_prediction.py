import json
from pathlib import Path

import numpy as np
import pytest
from builders import shipped_bench

import heliobench

POINT = {"irradiance_w_m2": 1000, "inlet_c": 42, "ambient_c": 24.6, "wind_m_s": 1.3, "flow_kg_s": 0.0468}
FLAGS = ["--irradiance", 1000, "--inlet", 42, "--ambient", "24,6", "--wind", 1.3, "--flow", 0.0468]


def test_top_loss_of_the_thesis_through_the_command(run):
    bench = shipped_bench("utfpr", ("elevation_m = 920", ""))
    result = json.loads(run("model", bench, *FLAGS, "--plate", 60, "--json").stdout)
    assert result["empirical"]["u_top"]["value"] == pytest.approx(5.699, abs=0.001)
    assert result["resistance"]["u_top"]["value"] == pytest.approx(5.76, abs=0.01)
    keys = {"u_top", "u_loss", "f_prime", "f_r", "plate_c", "outlet_c", "efficiency", "stagnation_c"}
    assert keys <= result["empirical"].keys()
    assert keys | {"cover_c"} <= result["resistance"].keys()


@pytest.mark.parametrize("name", ["empirical", "resistance"])
def test_a_stagnating_plate_loses_all_that_it_absorbs(name):
    hot_c = getattr(heliobench.model("utfpr", **POINT), name)["stagnation_c"].value
    u_loss = getattr(heliobench.model("utfpr", **POINT, plate_c=hot_c), name)["u_loss"].value
    assert u_loss * (hot_c - 24.6) == pytest.approx(800)


def test_a_cold_plate_in_the_dark_is_finite_and_flagged():
    result = heliobench.model("utfpr", **POINT | {"irradiance_w_m2": 0, "inlet_c": 10, "wind_m_s": 0})
    for values in (result.empirical, result.resistance):
        assert values["efficiency"] is None
        assert values["useful_power_w"].value > 0
        assert values["stagnation_c"].value == pytest.approx(24.6)
    assert sum("colder than the air" in warning for warning in result.warnings) == 2


def test_a_second_cover_cuts_the_top_loss():
    one = heliobench.model("utfpr", **POINT).resistance
    two = heliobench.model(shipped_bench("utfpr", ("covers = 1", "covers = 2")), **POINT).resistance
    assert two["u_top"].value < 0.7 * one["u_top"].value
    assert 24.6 < two["cover_c"].value < two["inner_cover_c"].value < two["plate_c"].value


@pytest.mark.parametrize(
    ("sweep", "loss_rises"), [("plate=30:120:10", True), ("wind=0:8:5", True), ("tilt=0:70:8", False)]
)
def test_sweeps(run, sweep, loss_rises):
    result = json.loads(run("model", "utfpr", *FLAGS, "--sweep", sweep, "--out", "out", "--json").stdout)["sweep"]
    for name in ("empirical", "resistance"):
        assert ((np.diff(result[name]["u_top"]["value"]) > 0) == loss_rises).all()
        assert ((np.diff(result[name]["efficiency"]["value"]) < 0) == loss_rises).all()
    assert {path.name for path in Path("out").glob("*.png")} == {
        "collector.png",
        "top-loss.png",
        "efficiency.png",
        "cover-temperature.png",
    }


def test_a_model_without_its_inputs_is_left_out():
    result = heliobench.model(shipped_bench("utfpr", ("gap_mm = 29", "")), **POINT)
    assert "resistance" not in json.loads(heliobench.to_json(result))
    assert "gap_mm" in result.left_out["resistance"]


def test_bad_operating_points(refused):
    assert "--wind" in refused("model", "utfpr", *FLAGS[:6])
    assert "°C" in refused("model", "utfpr", *FLAGS, "--inlet", 315)
    assert "'plate'" in refused("model", "utfpr", *FLAGS, "--sweep", "plat=30:90:5")
    assert "ambiguous" in refused("model", "utfpr", *FLAGS, "--irradiance", "1,000")
