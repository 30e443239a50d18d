"""Design from materials, against Silva and Macagnan."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import plain_bench, saved, shipped_bench, steady_table
from scipy.optimize import least_squares

import heliobench
from analysis.collector.collector import collector_of
from analysis.collector_models.declarations import MODELS
from analysis.measurement.inputs import InputSet
from daq.bench import find_bench, load_bench
from model.materials import MATERIALS

POINT = {"irradiance_w_m2": 1000, "inlet_c": 40, "ambient_c": 30, "wind_m_s": 3, "flow_kg_s_m2": 0.02}
FLAGS = ["--irradiance", 1000, "--inlet", 40, "--ambient", 30, "--wind", 3, "--flow-per-area", 0.02]
X = {"irradiance": 1000.0, "inlet": 40.0, "ambient": 30.0, "wind": 3.0, "flow": 0.04}
CLEAR_COVER_TAU = 2 * 1.526 / (1.526**2 + 1)


@pytest.mark.parametrize("name", ["empirical", "resistance"])
def test_two_temperatures_of_the_s_class_predict_the_other_two(shared, name):
    points, collector = pd.read_csv(shared / "data/points/s-class.csv"), collector_of(load_bench("s-class"))
    test = {"inlet": points.inlet_c.to_numpy(), "ambient": points.ambient_c.to_numpy(), "irradiance": 975.0}
    x = InputSet(collector).values | X | test | {"tilt_deg": 45.0}

    def misses(free):
        at = x | {"cover_extinction_per_m": free[0], "back_insulation_mm": free[1]}
        return 100 * MODELS[name].function(collector, at)["useful_w_m2"] / 975 - points.efficiency_pct

    fitted = points.inlet_c.round().isin([23, 69])
    fit = least_squares(lambda free: misses(free)[fitted], [4, 50], bounds=(0, 200))
    assert (~fitted).sum() == 6
    assert misses(fit.x)[~fitted].abs().max() < 1.5
    assert 4 < fit.x[0] < 32


@pytest.mark.parametrize("polymer", ["ldpe", "hdpe", "filled polyethylene"])
def test_polymers_are_poor_with_eight_tubes_and_good_with_sixty(polymer):
    metal = heliobench.model(shipped_bench("solares", ('"copper"', '"Aluminum"')), **POINT)
    result = heliobench.model(shipped_bench("solares", ('"copper"', f'"{polymer}"')), **POINT, sweep="tubes=8:60:2")
    eight, sixty = result.sweep.resistance["efficiency"].value
    assert eight < 0.3 * metal.resistance["efficiency"].value < 0.3 * sixty
    assert any(f"plate ({polymer})" in warning and "service limit" in warning for warning in result.warnings)
    assert not metal.warnings


def test_a_limit_is_checked_on_a_hot_day_too_and_can_be_overridden():
    foam, dull = ('"glass wool"', '"polyurethane"'), POINT | {"irradiance_w_m2": 200}
    (warning,) = heliobench.model(shipped_bench("s-class", foam), **dull).warnings
    assert "1000 W/m²" in warning
    assert "120 °C" in warning
    assert not heliobench.model(
        shipped_bench("s-class", foam, extra="insulation_service_limit_c = 250"), **dull
    ).warnings


def test_a_black_plate_keeps_what_a_clear_cover_passes():
    bench = shipped_bench("s-class", ("per_m = 12.3", "per_m = 0"), ("absorptance = 0.95", "absorptance = 1"))
    result = heliobench.model(bench, **POINT)
    assert result.tau_alpha.beam[0] == pytest.approx(CLEAR_COVER_TAU)
    state = result.resistance
    balance = state["f_r"].value * (1000 * CLEAR_COVER_TAU - state["u_loss"].value * 10)
    assert 1000 * state["efficiency"].value == pytest.approx(balance)


def test_the_predicted_curve_passes_through_the_operating_point():
    result = heliobench.model(shipped_bench("s-class", ("= 0.95", "= { value = 0.95, standard = 0.01 }")), **POINT)
    eta0, a1, a2 = (result.curve["resistance"].parameters[key] for key in ("eta0", "a1", "a2"))
    excess_k = (40 + result.resistance["outlet_c"].value) / 2 - 30
    curve = eta0.value - (a1.value * excess_k + a2.value * excess_k**2) / 1000
    assert curve == pytest.approx(result.resistance["efficiency"].value, abs=0.001)
    assert eta0.u / eta0.value == pytest.approx(0.01 / 0.95, rel=0.2)


def test_a_cold_sky_cools_a_plate_below_the_air_and_more_so_under_film():
    night = POINT | {"irradiance_w_m2": 0, "inlet_c": 30, "sky_below_air_k": 20}
    glass = heliobench.model("solares", **night)
    film = heliobench.model(shipped_bench("solares", ("low-iron glass", "polyethylene film")), **night)
    assert 10 < film.resistance["stagnation_c"].value < glass.resistance["stagnation_c"].value < 29
    assert glass.resistance["useful_power_w"].value < 0
    assert sum("Klein" in w and ("infrared" in w or "sky" in w) for w in film.warnings) == 2


def test_analyze_takes_the_angle_into_account():
    construction = find_bench("s-class").read_text(encoding="utf-8").partition("\n[collector.construction]")[2]
    extra = f"[collector.construction]{construction}tube_coefficient_w_m2k = 400"
    bench = plain_bench(("[collector]", "wind_m_s = 2\n[collector]"), extra=extra)
    noon, late = (
        heliobench.analyze(saved(steady_table(10, start=f"2025-03-20 {clock}")), bench) for clock in ("12:00", "16:45")
    )
    assert late.efficiency["resistance"].value < 0.8 * noon.efficiency["resistance"].value
    assert any("Erbs's correlation" in note for note in noon.assumptions)


@pytest.mark.parametrize("name", ["empirical", "resistance"])
def test_unphysical_draws_stay_finite_and_keep_their_shape(name):
    collector = collector_of(
        load_bench(shipped_bench("ksole", ("covers = 1", "covers = 2"), ("low-iron glass", "fep film")))
    )
    x = InputSet(collector).values | X | {"sun_zenith_deg": np.array([10.0, 60, 89, 120]), "sun_azimuth_deg": 80.0}
    random = np.random.default_rng(1)
    for key in ("plate_emittance", "cover_infrared_transmittance", "plate_absorptance", "cover_refractive_index"):
        x[key] = x[key] + 0.15 * random.standard_normal((200, 1))
    for key in ("wind", "cover_extinction_per_m", "insulation_conductivity_w_mk", "tube_outer_diameter_mm"):
        x[key] = x[key] * (1 + (0.1 if "tube" in key else 0.6) * random.standard_normal((200, 1)))
    useful = MODELS[name].function(collector, x)["useful_w_m2"]
    assert useful.shape == (200, 4)
    assert np.isfinite(useful).all()


@pytest.mark.parametrize(
    ("sweep", "rises"),
    [
        ("back_insulation_mm=10:80:5", True),
        ("cover_thickness_mm=2:8:4", False),
        ("bond_conductance_w_mk=5:50:4", True),
        ("covers=1:2:5", False),
        ("incidence=30:85:4", False),
    ],
)
def test_sweeps_of_the_construction(sweep, rises):
    result = heliobench.model("s-class", **POINT, sweep=sweep).sweep
    for name in ("empirical", "resistance"):
        assert (np.diff(getattr(result, name)["efficiency"].value) > 0).tolist() == [rises] * (result.values.size - 1)


def test_a_sweep_that_cannot_do_what_is_meant_says_so():
    assert "tube_spacing_mm stays" in heliobench.model("utfpr", **POINT, sweep="tubes=5:10:2").warnings[-1]


def test_several_designs_on_one_plot(run):
    result = json.loads(run("model", "s-class", "ksole", "solares", *FLAGS, "--json").stdout)
    a1 = [design["curve"]["resistance"]["parameters"]["a1"]["value"] for design in result["designs"].values()]
    assert a1[1] < a1[0] < a1[2], "the order of their emittances"
    assert set(pd.read_csv("designs/efficiency-curve.csv").design) == {"S-Class", "Ksole", "Solares"}
    assert Path("designs/efficiency-curve.png").exists()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("tubes = 8", "tubes = 80"), "fewer or thinner"),
        (("tubes = 8", "tube_spacing_mm = 12"), "exceeds tube_spacing_mm"),
        (("covers = 1", "covers = 1\ntau_alpha = 0.8"), "both tau_alpha and"),
        (('"copper"', '"coper"'), "'copper'"),
        (("covers = 1", "covers = 1\ncover_infrared_transmittance = 0.5"), "more than 1"),
        (("cover_thickness_mm = 4", ""), "cover_thickness_mm"),
    ],
)
def test_impossible_designs(refused, change, words):
    assert words in refused("model", shipped_bench("solares", change), *FLAGS)


def test_impossible_sweeps_and_comparisons(refused):
    assert "fewer or thinner" in refused("model", "solares", *FLAGS, "--sweep", "tubes=8:100:5")
    assert "from 0.01 to 1" in refused("model", "solares", *FLAGS, "--sweep", "plate_emittance=0.1:1.2:5")
    assert "'gap_mm'" in refused("model", "solares", *FLAGS, "--sweep", "gap=10:40:5")
    assert "twice" in refused("model", "solares", *FLAGS, "--flow", 0.03)
    assert "once" in refused("model", "solares", "solares", *FLAGS)


def test_the_manual_lists_every_material_with_its_values():
    page = (Path(__file__).parents[3] / "docs/reference/materials.md").read_text(encoding="utf-8")
    rows = {line.split("`")[1]: line.replace("*", "") for line in page.splitlines() if line.startswith("| `")}
    for known in MATERIALS.values():
        for name, properties in known.items():
            assert all(f"| {value:g} " in rows[name] for value in properties.values()), name
