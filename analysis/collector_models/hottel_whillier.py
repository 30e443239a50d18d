"""Runs the Hottel-Whillier-Bliss model on a bench file's construction and a test's readings."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from analysis.collector.assumed_numbers import cover_modifiers, tube_spacing_mm
from analysis.collector.collector import Collector
from analysis.collector_models.model_requirements import missing_inputs
from analysis.measurement.heat_balance import mass_flow_kg_s
from analysis.measurement.lamps import UNDER_LAMPS
from analysis.measurement.sunlight import beam_and_diffuse_w_m2, split_assumptions, sun_incidence_deg
from analysis.uncertainty.measurement_function import Broadcasting, Inputs
from daq.bench.collector import OPTICAL_KEYS
from daq.common.sentences import say
from model import air, sky
from model.base import Values
from model.collector import Conditions, Construction, State, TopLossModel, solve
from model.defaults import GROUND_REFLECTANCE
from model.optics import Sunlight

_RESULTS = ("useful_w_m2", "u_top", "u_loss", "fin_efficiency", "f_prime", "f_r", "plate_c", "outlet_c")
_MANY_SAMPLES = 2000
_DIRECTIONS = ("sun_zenith_deg", "incidence_deg", "beam", "diffuse")  # with none, all the light falls square on
_CONSTRUCTION_KEYS = (
    "covers",
    "cover_emittance",
    "plate_emittance",
    "plate_thickness_mm",
    "plate_conductivity_w_mk",
    "tube_inner_diameter_mm",
    "tube_outer_diameter_mm",
    "back_insulation_mm",
    "insulation_conductivity_w_mk",
)


@dataclass(frozen=True)
class HottelWhillierBliss(Broadcasting):
    """The function of a model that predicts from [collector.construction], with one way to find the top loss.

    `unused_inputs` are those that this top loss does not read. They are then not differentiated, and not listed.
    """

    top_loss: TopLossModel
    unused_inputs: tuple[str, ...] = ()

    def __call__(self, collector: Collector, x: Inputs, from_plate: bool = False) -> dict[str, Values]:
        # A thousandth of a kelvin is a millionth of the heat, and takes half the passes.
        many = np.shape(x["irradiance"])[-1:] > (_MANY_SAMPLES,)
        state = self.solve(collector, x, from_plate, tolerance_k=1e-3 if many else 1e-7)
        results = {key: getattr(state, key) for key in _RESULTS}
        if state.covers_c:
            results["cover_c"] = state.covers_c[-1]
        if len(state.covers_c) > 1:
            results["inner_cover_c"] = state.covers_c[0]
        return results

    def solve(
        self,
        collector: Collector,
        x: Inputs,
        from_plate: bool = False,
        stagnant: bool = False,
        *,
        light: Sunlight | None = None,
        tolerance_k: float = 1e-7,
    ) -> State:
        """Solve the plate's heat balance. `light` gives the parts of the irradiance where the caller knows them.

        The useful and the absorbed heat are for each m² of `area_m2`, and the loss coefficients for the absorber's.
        """
        construction, at = self.one_panel(collector, x, stagnant, light)
        plate_c, share = x["plate"] if from_plate else None, collector.absorber.share(x)
        state = solve(self.top_loss, construction, collector.liquid, at, plate_c, tolerance_k)
        return replace(state, useful_w_m2=share * state.useful_w_m2, absorbed_w_m2=share * state.absorbed_w_m2)

    def one_panel(
        self, collector: Collector, x: Inputs, stagnant: bool = False, light: Sunlight | None = None
    ) -> tuple[Construction, Conditions]:
        """Describe one panel's absorber and its conditions, as the physics takes them."""
        absorber = collector.absorber
        absorber_m2 = absorber.share(x) * x["area_m2"] / absorber.panels
        construction = _construction(collector, x, self.unused_inputs, absorber_m2)
        if light is None and any(name in x for name in _DIRECTIONS):
            light = _sunlight(collector, x)
        return construction, Conditions(
            irradiance_w_m2=x["irradiance"],
            inlet_c=x["inlet"],
            ambient_c=x["ambient"],
            wind_m_s=x["wind"],
            # The model uses the flow as ṁ·cp, apart from its weak part in the tube coefficient.
            flow_kg_s=0.0 if stagnant else mass_flow_kg_s(collector, x) * x["heat_capacity_factor"] / absorber.panels,
            air_pa=air.pressure_pa(0.0 if "elevation_m" in self.unused_inputs else x.get("elevation_m", 0.0)),
            sky_below_air_k=_of_the_site(collector, x, "sky_below_air_k", 0.0),
            light=light,
        )


def _construction(collector: Collector, x: Inputs, unused: tuple[str, ...], absorber_m2: Values) -> Construction:
    section = collector.construction
    assert section is not None, "`missing_inputs` is checked first"
    keys = {field.name for field in fields(Construction)} - set(unused)
    built: dict[str, Any] = {key: value for key, value in section if key in keys and value is not None}
    built |= {key: x[key] for key in sorted(keys) if key in x}
    built["area_m2"] = absorber_m2
    if "tau_alpha" not in built:
        built["tau_alpha"] = collector.optics(x)
    built["tube_spacing_mm"] = tube_spacing_mm(built, built.get("tubes"))
    return Construction(**built)


def _sunlight(collector: Collector, x: Inputs) -> Sunlight:
    """The measured irradiance in its parts. With no sun position and no channel to split it, it is all beam."""
    total_w_m2 = x["irradiance"]
    if "sun_zenith_deg" not in x or UNDER_LAMPS in x:
        diffuse_w_m2 = (
            beam_and_diffuse_w_m2(x)[1] if any(name in x for name in ("beam", "diffuse", UNDER_LAMPS)) else 0.0
        )
        return Sunlight(total_w_m2 - diffuse_w_m2, diffuse_w_m2, 0.0, sun_incidence_deg(x))
    angle_deg, zenith_deg = sun_incidence_deg(x), x["sun_zenith_deg"]
    beam_w_m2 = np.where(np.maximum(angle_deg, zenith_deg) < 90, total_w_m2 - beam_and_diffuse_w_m2(x)[1], 0.0)
    horizontal_w_m2 = beam_w_m2 * np.cos(np.radians(zenith_deg)) / np.maximum(np.cos(np.radians(angle_deg)), 0.05)
    reflectance = _of_the_site(collector, x, "ground_reflectance", GROUND_REFLECTANCE)
    ground_w_m2 = sky.ground_part_w_m2(total_w_m2 - beam_w_m2, horizontal_w_m2, x["tilt_deg"], reflectance)
    return Sunlight(beam_w_m2, total_w_m2 - beam_w_m2 - ground_w_m2, ground_w_m2, angle_deg)


def _of_the_site(collector: Collector, x: Inputs, key: str, default: float) -> Values:
    number = getattr(collector.bench.site, key)
    return x.get(key, number.value if number else default)


def missing_for_construction(collector: Collector, required: Sequence[str], available: Container[str]) -> list[str]:
    """Name what the model lacks. Which keys it needs depends on those that the bench file gives."""
    if not collector.glazed:
        return [say("a cover to lose heat through, and this collector is unglazed")]
    section, keys, fluid = collector.construction, [*_CONSTRUCTION_KEYS, *required], []
    if section:
        keys += OPTICAL_KEYS if section.has_optics else ["tau_alpha"]
        if not (section.tubes and section.width_m):
            keys += ["tube_spacing_mm"]
        if section.edge_insulation_mm:
            keys += ["length_m", "width_m", "depth_mm"]
        if section.tube_coefficient_w_m2k is None:
            keys += ["tubes", "length_m"]
            if collector.liquid.viscosity_pa_s is None or collector.liquid.conductivity_w_mk is None:
                fluid.append(
                    say("{KEY:tube_coefficient_w_m2k}, or the fluid's {KEY:viscosity_pa_s} and {KEY:conductivity_w_mk}")
                )
    return missing_inputs(collector, keys, available) + fluid


def construction_assumptions(collector: Collector, available: Container[str]) -> list[str]:
    """Say which defaults the model uses for this collector, given the names of the inputs."""
    section, site = collector.construction, collector.bench.site
    assert section is not None
    defaults = {
        "wind_correlation": say("Wind loss follows McAdams{SOURCE:mcadams}: 5.7 + 3.8·v W/(m² K)."),
        "bond_conductance_w_mk": say("The bond between plate and tube is taken as perfect."),
        "edge_insulation_mm": say("The edges lose no heat, as their insulation is not given."),
        "tube_coefficient_w_m2k": say(
            "The coefficient inside the tubes comes from Gnielinski's pipe-flow correlations{SOURCE:gnielinski}."
        ),
        "tube_spacing_mm": say("The tubes are spread evenly over the absorber's width."),
    }
    notes: list[str] = []
    if UNDER_LAMPS not in available:
        is_colder = site.sky_below_air_k or "sky_below_air_k" in available
        colder = say("The sky is colder than the air in the resistance model alone.")
        notes.append(colder if is_colder else say("The sky is at air temperature."))
    notes += _optical_assumptions(collector, available)
    notes += filter(None, [collector.absorber.note])
    if site.elevation_m:
        height_m = site.elevation_m.value
        notes.append(say("The air in the gap is at the standard pressure for {height_m:g} m.", height_m=height_m))
    else:
        notes.append(say("The air in the gap is at the standard pressure for sea level."))
    if typical := ", ".join(f"{key} {value:g}" for key, value in section.from_materials.items()):
        notes.append(say("Typical values come from the table of materials: {values}.", values=typical))
    return notes + [words for key, words in defaults.items() if getattr(section, key) is None]


def _optical_assumptions(collector: Collector, available: Container[str]) -> list[str]:
    section = collector.construction
    if not (section and section.has_optics):
        notes = [say("The given (τα) is for light that falls square on the collector.")]
        return [*notes, *(each.note for each in cover_modifiers(collector.section)), *split_assumptions(available)]
    notes = [say("(τα) follows from the cover and the absorber, at each angle of incidence.")]
    if "sun_zenith_deg" in available and UNDER_LAMPS not in available and not collector.bench.site.ground_reflectance:
        notes.append(say("The ground reflects {share:g} of the light.", share=GROUND_REFLECTANCE))
    return notes + split_assumptions(available)
