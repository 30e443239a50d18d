"""The measurement functions: from one sample's inputs to its results.

They hold no formula of the models, and every propagation of uncertainty evaluates these same functions.
"""

from collections.abc import Container
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from analysis.needs import missing_for
from analysis.uncertainty.differences import broadcasts
from analysis.uncertainty.gum import Function, Inputs
from daq.bench import Bench
from daq.bench.collector import OPTICAL_KEYS
from model import air, collector, rating, sky
from model.base import Values
from model.collector import MODELS, Conditions, Construction, ModelName, State
from model.optics import Optics, Sunlight
from model.sky import GROUND_REFLECTANCE

DIM_W_M2 = 100.0  # below this, an efficiency is mostly noise


def mass_flow_kg_s(bench: Bench, x: Inputs) -> Values:
    """Where a meter measures volume, the flow follows the density at its temperature.

    `meter_density` is the density that the input `flow` was converted with.
    """
    if "meter_density" not in x:
        return x["flow"]
    return x["flow"] * x["density_factor"] * bench.liquid.density_kg_m3(x[bench.meter_at]) / x["meter_density"]


def measured(bench: Bench, x: Inputs) -> dict[str, Values]:
    """The heat balance ṁ·cp·(T_out − T_in), with cp at the mean fluid temperature. No model enters it."""
    flow_kg_s, rise_k = mass_flow_kg_s(bench, x), x["outlet"] - x["inlet"]
    heat_capacity_j_kgk = x["heat_capacity_factor"] * bench.liquid.heat_capacity_j_kgk(x["inlet"] + rise_k / 2)
    useful_w = flow_kg_s * heat_capacity_j_kgk * rise_k
    return {
        "irradiance_w_m2": x["irradiance"],
        "useful_power_w": useful_w,
        "useful_w_m2": useful_w / x["area_m2"],
        "temperature_rise_k": rise_k,
        "mass_flow_kg_s": flow_kg_s,
    }


def solve_model(
    bench: Bench,
    name: ModelName,
    x: Inputs,
    from_plate: bool = False,
    stagnant: bool = False,
    *,
    light: Sunlight | None = None,
    tolerance_k: float = 1e-7,
) -> State:
    """`light` gives the parts of the irradiance where the caller knows them."""
    built = _construction(bench, name, x)
    if light is None and isinstance(built.tau_alpha, Optics):
        light = _sunlight(bench, x)
    at = Conditions(
        irradiance_w_m2=x["irradiance"],
        inlet_c=x["inlet"],
        ambient_c=x["ambient"],
        wind_m_s=x["wind"],
        # The model uses the flow as ṁ·cp, apart from its weak part in the tube coefficient.
        flow_kg_s=0.0 if stagnant else mass_flow_kg_s(bench, x) * x["heat_capacity_factor"],
        air_pa=air.pressure_pa(x.get("elevation_m", 0.0) if name == "resistance" else 0.0),
        sky_below_air_k=_of_the_site(bench, x, "sky_below_air_k", 0.0),
        light=light,
    )
    return collector.solve(name, built, bench.liquid, at, x["plate"] if from_plate else None, tolerance_k)


def optics(bench: Bench, x: Inputs) -> Optics | None:
    """The covers and the absorber, if the bench file gives all their optical keys."""
    section = bench.collector.construction
    if section is None or section.covers is None or not all(getattr(section, key) for key in OPTICAL_KEYS):
        return None
    kl = x["cover_extinction_per_m"] * x["cover_thickness_mm"] / 1e3
    return Optics(section.covers, x["cover_refractive_index"], kl, x["plate_absorptance"])


def _construction(bench: Bench, name: ModelName, x: Inputs) -> Construction:
    section = bench.collector.construction
    assert section is not None, "missing_for is asked first"
    # Only what this model uses is read, so that nothing else is differentiated or listed.
    keys = {field.name for field in fields(Construction)} - ({"gap_mm"} if name == "empirical" else set())
    built: dict[str, Any] = {key: value for key, value in section if key in keys and value is not None}
    built |= {key: x[key] for key in sorted(keys) if key in x}
    if "tau_alpha" not in built:
        built["tau_alpha"] = optics(bench, x)
    if "tube_spacing_mm" not in built:
        built["tube_spacing_mm"] = 1e3 * built["width_m"] / built["tubes"]
    return Construction(**built)


def _sunlight(bench: Bench, x: Inputs) -> Sunlight:
    """The measured irradiance in its parts. With no sun position and no channel to split it, it is all beam."""
    total_w_m2 = x["irradiance"]
    if "sun_zenith_deg" not in x:
        diffuse_w_m2 = beam_and_diffuse_w_m2(x)[1] if "beam" in x or "diffuse" in x else 0.0
        return Sunlight(total_w_m2 - diffuse_w_m2, diffuse_w_m2, 0.0, incidence_deg(x))
    angle_deg, zenith_deg = incidence_deg(x), x["sun_zenith_deg"]
    beam_w_m2 = np.where(np.maximum(angle_deg, zenith_deg) < 90, total_w_m2 - beam_and_diffuse_w_m2(x)[1], 0.0)
    horizontal_w_m2 = beam_w_m2 * np.cos(np.radians(zenith_deg)) / np.maximum(np.cos(np.radians(angle_deg)), 0.05)
    reflectance = _of_the_site(bench, x, "ground_reflectance", GROUND_REFLECTANCE)
    ground_w_m2 = sky.ground_part_w_m2(total_w_m2 - beam_w_m2, horizontal_w_m2, x["tilt_deg"], reflectance)
    return Sunlight(beam_w_m2, total_w_m2 - beam_w_m2 - ground_w_m2, ground_w_m2, angle_deg)


def _of_the_site(bench: Bench, x: Inputs, key: str, default: float) -> Values:
    number = getattr(bench.site, key)
    return x.get(key, number.value if number else default)


@broadcasts
def modelled(bench: Bench, name: ModelName, from_plate: bool, x: Inputs) -> dict[str, Values]:
    state = solve_model(bench, name, x, from_plate)
    keys = ("useful_w_m2", "u_top", "u_loss", "fin_efficiency", "f_prime", "f_r", "plate_c", "outlet_c")
    results = {key: getattr(state, key) for key in keys}
    if state.covers_c:
        results["cover_c"] = state.covers_c[-1]
    if len(state.covers_c) > 1:
        results["inner_cover_c"] = state.covers_c[0]
    return results


def incidence_deg(x: Inputs) -> Values:
    """From the sun's position; without one, the input of that name, or else square on."""
    if "sun_zenith_deg" not in x:
        return x.get("incidence_deg", 0.0)
    return sky.incidence_deg(x["tilt_deg"], x["azimuth_deg"], x["sun_zenith_deg"], x["sun_azimuth_deg"])


def rated(bench: Bench, x: Inputs) -> dict[str, Values]:
    """The data sheet's power at the measured mean fluid temperature, as in an ISO 24194 power check."""
    sheet = bench.collector.rating
    assert sheet is not None, "missing_for is asked first"
    kb = rated_modifier(bench, x, incidence_deg(x)) if sheet.incidence_deg or sheet.b0 else 1.0
    if sheet.eta0:
        gain_w_m2 = x["eta0"] * kb * x["irradiance"]
    else:
        gain_w_m2 = rating.optical_gain_w_m2(x["eta0_b"], kb, x["kd"], *beam_and_diffuse_w_m2(x))
    loss_w_m2 = rating.heat_loss_w_m2(x["a1"], x.get("a2", 0.0), x.get("a5", 0.0), excess_k(x), x["warming_k_s"])
    # A collector with its pump off delivers nothing, whatever the equation says.
    return {"useful_w_m2": np.multiply(gain_w_m2 - loss_w_m2, x["flowing"])}


def rated_modifier(bench: Bench, x: Inputs, angle_deg: Values) -> Values:
    """K_b, from the data sheet's table or else from the input b0."""
    sheet = bench.collector.rating
    if sheet and sheet.incidence_deg:
        return rating.tabulated_modifier(angle_deg, sheet.incidence_deg, sheet.incidence_modifier)
    return rating.b0_modifier(angle_deg, x["b0"])


def beam_and_diffuse_w_m2(x: Inputs) -> tuple[Values, Values]:
    if "beam" in x:
        return x["beam"], x["diffuse"] if "diffuse" in x else x["irradiance"] - x["beam"]
    diffuse_w_m2 = x["diffuse"] if "diffuse" in x else rating.BLUE_SKY_DIFFUSE_SHARE * x["irradiance"]
    return x["irradiance"] - diffuse_w_m2, diffuse_w_m2


def models_of(bench: Bench, available: Container[str]) -> dict[str, Function]:
    """The measurement function of each model that has its inputs."""
    functions: dict[str, Function] = {name: partial(modelled, bench, name, False) for name in MODELS}
    functions["rated"] = partial(rated, bench)
    return {name: function for name, function in functions.items() if not missing_for(bench, name, available)}


def excess_k(x: Inputs) -> Values:
    """The mean fluid temperature less the air's."""
    return (x["inlet"] + x["outlet"]) / 2 - x["ambient"]
