"""Runs the Hottel-Whillier-Bliss model on a bench file's construction and a test's readings."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from analysis.measurement.heat_balance import mass_flow_kg_s
from analysis.measurement.sunlight import beam_and_diffuse_w_m2, sun_incidence_deg
from analysis.uncertainty.measurement_function import Broadcasting, Inputs
from daq.bench import Bench
from daq.bench.absorber import absorber_of
from daq.bench.collector import OPTICAL_KEYS
from model import air, collector, sky
from model.base import Values
from model.collector import Conditions, Construction, State, TopLossModel
from model.optics import Optics, Sunlight
from model.sky import GROUND_REFLECTANCE

_RESULTS = ("useful_w_m2", "u_top", "u_loss", "fin_efficiency", "f_prime", "f_r", "plate_c", "outlet_c")
_MANY_SAMPLES = 2000
_DIRECTIONS = ("sun_zenith_deg", "incidence_deg", "beam", "diffuse")  # with none, all the light falls square on


@dataclass(frozen=True)
class HottelWhillierBliss(Broadcasting):
    """The function of a model that predicts from [collector.construction], with one way to find the top loss.

    `unused_inputs` are those that this top loss does not read. They are then not differentiated, and not listed.
    """

    top_loss: TopLossModel
    unused_inputs: tuple[str, ...] = ()

    def __call__(self, bench: Bench, x: Inputs, from_plate: bool = False) -> dict[str, Values]:
        # A thousandth of a kelvin is a millionth of the heat, and takes half the passes.
        many = np.shape(x["irradiance"])[-1:] > (_MANY_SAMPLES,)
        state = self.solve(bench, x, from_plate, tolerance_k=1e-3 if many else 1e-7)
        results = {key: getattr(state, key) for key in _RESULTS}
        if state.covers_c:
            results["cover_c"] = state.covers_c[-1]
        if len(state.covers_c) > 1:
            results["inner_cover_c"] = state.covers_c[0]
        return results

    def solve(
        self,
        bench: Bench,
        x: Inputs,
        from_plate: bool = False,
        stagnant: bool = False,
        *,
        light: Sunlight | None = None,
        tolerance_k: float = 1e-7,
    ) -> State:
        """`light` gives the parts of the irradiance where the caller knows them.

        The useful and the absorbed heat are for each m² of `area_m2`, and the loss coefficients for the absorber's.
        """
        absorber = absorber_of(bench.collector)
        share = absorber.share(x)
        construction = _construction(bench, x, self.unused_inputs, share * x["area_m2"] / absorber.panels)
        if light is None and any(name in x for name in _DIRECTIONS):
            light = _sunlight(bench, x)
        at = Conditions(
            irradiance_w_m2=x["irradiance"],
            inlet_c=x["inlet"],
            ambient_c=x["ambient"],
            wind_m_s=x["wind"],
            # The model uses the flow as ṁ·cp, apart from its weak part in the tube coefficient.
            flow_kg_s=0.0 if stagnant else mass_flow_kg_s(bench, x) * x["heat_capacity_factor"] / absorber.panels,
            air_pa=air.pressure_pa(0.0 if "elevation_m" in self.unused_inputs else x.get("elevation_m", 0.0)),
            sky_below_air_k=_of_the_site(bench, x, "sky_below_air_k", 0.0),
            light=light,
        )
        plate_c = x["plate"] if from_plate else None
        state = collector.solve(self.top_loss, construction, bench.liquid, at, plate_c, tolerance_k)
        return replace(state, useful_w_m2=share * state.useful_w_m2, absorbed_w_m2=share * state.absorbed_w_m2)


def optics_of(bench: Bench, x: Inputs) -> Optics | None:
    """The covers and the absorber, if the bench file gives all their optical keys."""
    section = bench.collector.construction
    if section is None or section.covers is None or not all(getattr(section, key) for key in OPTICAL_KEYS):
        return None
    kl = x["cover_extinction_per_m"] * x["cover_thickness_mm"] / 1e3
    return Optics(section.covers, x["cover_refractive_index"], kl, x["plate_absorptance"])


def _construction(bench: Bench, x: Inputs, unused: tuple[str, ...], absorber_m2: Values) -> Construction:
    section = bench.collector.construction
    assert section is not None, "`missing_inputs` is checked first"
    keys = {field.name for field in fields(Construction)} - set(unused)
    built: dict[str, Any] = {key: value for key, value in section if key in keys and value is not None}
    built |= {key: x[key] for key in sorted(keys) if key in x}
    built["area_m2"] = absorber_m2
    if "tau_alpha" not in built:
        built["tau_alpha"] = optics_of(bench, x)
    if "tube_spacing_mm" not in built:
        built["tube_spacing_mm"] = 1e3 * built["width_m"] / built["tubes"]
    return Construction(**built)


def _sunlight(bench: Bench, x: Inputs) -> Sunlight:
    """The measured irradiance in its parts. With no sun position and no channel to split it, it is all beam."""
    total_w_m2 = x["irradiance"]
    if "sun_zenith_deg" not in x:
        diffuse_w_m2 = beam_and_diffuse_w_m2(x)[1] if "beam" in x or "diffuse" in x else 0.0
        return Sunlight(total_w_m2 - diffuse_w_m2, diffuse_w_m2, 0.0, sun_incidence_deg(x))
    angle_deg, zenith_deg = sun_incidence_deg(x), x["sun_zenith_deg"]
    beam_w_m2 = np.where(np.maximum(angle_deg, zenith_deg) < 90, total_w_m2 - beam_and_diffuse_w_m2(x)[1], 0.0)
    horizontal_w_m2 = beam_w_m2 * np.cos(np.radians(zenith_deg)) / np.maximum(np.cos(np.radians(angle_deg)), 0.05)
    reflectance = _of_the_site(bench, x, "ground_reflectance", GROUND_REFLECTANCE)
    ground_w_m2 = sky.ground_part_w_m2(total_w_m2 - beam_w_m2, horizontal_w_m2, x["tilt_deg"], reflectance)
    return Sunlight(beam_w_m2, total_w_m2 - beam_w_m2 - ground_w_m2, ground_w_m2, angle_deg)


def _of_the_site(bench: Bench, x: Inputs, key: str, default: float) -> Values:
    number = getattr(bench.site, key)
    return x.get(key, number.value if number else default)
