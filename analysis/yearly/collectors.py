"""Computes a collector's hourly heat from its construction, its rating or a measured curve."""

from collections import ChainMap
from dataclasses import dataclass, field
from typing import Protocol, cast

import numpy as np

from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import EMPIRICAL, MODELS, RATING, by_preference
from analysis.collector_models.extrapolation import EXTRAPOLATION, EXTRAPOLATION_SOURCE, extrapolation_u_w_m2
from analysis.collector_models.hottel_whillier import optics_of
from analysis.collector_models.model_assumptions import conversion_assumptions
from analysis.collector_models.rated_power import rated_modifier, rated_parameters
from analysis.design.service_limits import service_warnings
from analysis.measurement.inputs import InputSet
from analysis.measurement.longwave import TYPICAL_HUMIDITY_PCT, longwave_assumptions, net_longwave_w_m2
from analysis.uncertainty.measurement_function import Inputs
from analysis.yearly.curve_file import MeasuredCurve
from daq.bench import Bench, Number
from daq.bench.rating import LONGWAVE_KEYS, WIND_KEYS
from daq.common.errors import InputError, suggest
from daq.common.sentences import joined, say
from model import optics, rating
from model.annual import pumped_w_m2
from model.base import Array, Mask, Values
from model.climate import Weather
from model.optics import Sunlight


@dataclass(frozen=True)
class HourlyHeat:
    useful_w_m2: Array  # zero with the pump off
    absorbed_w_m2: Array | None  # a curve cannot tell it
    limits: dict[str, Mask]


class YearlyCollector(Protocol):
    name: str
    title: str
    warnings: list[str]
    assumptions: list[str]

    def run(self, x: Inputs, weather: Weather, light: Sunlight, tolerance_k: float) -> HourlyHeat: ...


@dataclass
class ModelledCollector:
    """A declared model, run on each hour's weather."""

    bench: Bench
    model: CollectorModel
    name: str
    title: str
    warnings: list[str]
    assumptions: list[str]

    def run(self, x: Inputs, weather: Weather, light: Sunlight, tolerance_k: float) -> HourlyHeat:
        hourly = {"irradiance": light.total_w_m2, "ambient": weather.ambient_c, "wind": weather.wind_m_s}
        # A merged copy would read every input, and each would then be differentiated and listed.
        at = ChainMap(hourly, cast("dict[str, Values]", x))
        if (solver := self.model.plate_solver) is None:
            results = self.model.function(self.bench, at.new_child({"incidence_deg": light.incidence_deg}))
            return HourlyHeat(pumped_w_m2(results["useful_w_m2"], hourly["irradiance"]), None, {})
        state = solver.solve(self.bench, at, light=light, tolerance_k=tolerance_k)
        return HourlyHeat(pumped_w_m2(state.useful_w_m2, hourly["irradiance"]), state.absorbed_w_m2, state.limits)


@dataclass
class RatedCollector:
    """The ISO 9806 equation, with its parameters among the inputs."""

    bench: Bench
    name: str
    title: str
    hemispherical: bool
    own_b0: bool = False
    tested_k: list[float] | None = None
    curve_keys: tuple[str, ...] = ()  # a measured curve's parameters; with none, it is the bench file's rating
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def run(self, x: Inputs, weather: Weather, light: Sunlight, tolerance_k: float) -> HourlyHeat:
        p = {key: x[key] for key in self.curve_keys} or rated_parameters(self.bench, x)
        if self.hemispherical:
            eta0 = p["eta0"] if "eta0" in p else p["eta0_b"] / rating.beam_efficiency(1.0, p["kd"])
            p["kd"] = self.modifier(x, optics.sky_incidence_deg(x["tilt_deg"]))
            p["eta0_b"] = rating.beam_efficiency(eta0, p["kd"])
        kb, diffuse_w_m2 = self.modifier(x, light.incidence_deg), light.sky_w_m2 + light.ground_w_m2
        wind_m_s = weather.wind_m_s if self.has_terms(WIND_KEYS) else rating.REFERENCE_WIND_M_S
        sky_w_m2 = _net_longwave_w_m2(x, weather) if self.has_terms(LONGWAVE_KEYS) else 0.0
        gain_w_m2, a1 = rating.wind_and_sky_terms(p, wind_m_s, sky_w_m2, light.total_w_m2)
        gain_w_m2 = gain_w_m2 + rating.optical_gain_w_m2(p["eta0_b"], kb, p["kd"], light.beam_w_m2, diffuse_w_m2)
        heat_capacity = self.bench.liquid.heat_capacity_j_kgk
        rate_w_m2k = x["flow"] * x["heat_capacity_factor"] * heat_capacity(x["inlet"]) / x["area_m2"]
        excess_k = x["inlet"] - weather.ambient_c
        power_w_m2 = rating.power_from_inlet_w_m2(gain_w_m2, p["a1"] + a1, p["a2"], excess_k, rate_w_m2k)
        limits = {"the fluid is beyond its known properties": ~np.asarray(heat_capacity.covers(x["inlet"]))}
        if self.tested_k:
            low_k, high_k = self.tested_k
            mean_k = excess_k + power_w_m2 / (2 * rate_w_m2k)
            why = say("it was tested from {low:.0f} to {high:.0f} K above the air", low=low_k, high=high_k)
            limits[why] = (mean_k < low_k - 5) | (mean_k > high_k + 5)
            power_w_m2 = power_w_m2 + x[EXTRAPOLATION] * extrapolation_u_w_m2(p["a1"], p["a2"], mean_k, self.tested_k)
        return HourlyHeat(pumped_w_m2(power_w_m2, light.total_w_m2), None, limits)

    def has_terms(self, keys: tuple[str, ...]) -> bool:
        sheet = self.bench.collector.rating
        return bool({*keys} & {*self.curve_keys}) if self.curve_keys else bool(sheet and sheet.has_any(keys))

    def modifier(self, x: Inputs, angle_deg: Values) -> Values:
        """K_b: the curve's own, else the data sheet's, else that of the cover and the absorber, else 1."""
        if self.own_b0:
            return rating.b0_modifier(angle_deg, x["b0"])
        if _rates_angles(self.bench):
            return rated_modifier(self.bench, x, angle_deg)
        built = optics_of(self.bench, x)
        return built.tau_alpha(angle_deg) / built.tau_alpha(0.0) if built else 1.0


def _net_longwave_w_m2(x: Inputs, weather: Weather) -> Values:
    """Under a clear sky, with a doubt that grows with each hour's diffuse share."""
    cloudy = weather.diffuse_w_m2 / np.maximum(weather.horizontal_w_m2, 1.0)
    hourly: dict[str, Values] = {"ambient": weather.ambient_c, "irradiance": 1.0, "diffuse": cloudy}
    if np.isfinite(weather.humidity_pct).any():
        hourly["humidity"] = np.nan_to_num(weather.humidity_pct, nan=TYPICAL_HUMIDITY_PCT)
    return net_longwave_w_m2(ChainMap(hourly, cast("dict[str, Values]", x)))


def require_weather_for(collector: YearlyCollector, x: Inputs, weather: Weather) -> None:
    """An unglazed collector needs the wind. This also notes where its wind and its sky come from."""
    if not isinstance(collector, RatedCollector):
        return
    if collector.has_terms(WIND_KEYS):
        if not np.isfinite(weather.wind_m_s).all():
            raise InputError(
                say("This collector's heat depends on the wind, which the weather lacks. Add wind_m_s under [site].")
            )
        collector.assumptions.append(
            say(
                "The wind terms take the weather's wind as that over the collector. A station's mast usually has "
                "more, which understates the heat."
            )
        )
    if collector.has_terms(LONGWAVE_KEYS):
        collector.assumptions += longwave_assumptions(
            {*x, *["humidity"] * bool(np.isfinite(weather.humidity_pct).any())}
        )


def from_bench(bench: Bench, inputs: InputSet, wanted: str | None, has_wind: bool) -> YearlyCollector:
    """By the model `wanted`, or else by the first that can run."""
    choices = [model.key for model in by_preference(MODELS.values()) if not model.roles_from_a_test or model is RATING]
    if wanted is not None and wanted not in MODELS:
        raise InputError(say("There is no model '{name}'. {hint}", name=wanted, hint=suggest(wanted, choices)))
    if wanted is not None and wanted not in choices:
        raise InputError(
            say(
                "The model '{name}' needs readings of {roles}, which a year lacks. Choose another --model.",
                name=wanted,
                roles=", ".join(MODELS[wanted].roles_from_a_test),
            )
        )
    missing = {key: _missing_inputs(bench, MODELS[key], has_wind) for key in choices}
    key = wanted or next((key for key in choices if not missing[key]), None)
    if key is None and not bench.collector.glazed:
        raise InputError(say("An unglazed collector needs [collector.rating], or a measured curve with --curve FILE."))
    if key is None:
        raise InputError(
            say(
                "{bench} does not describe the collector. Add {needs}; or add [collector.rating]; or give a measured "
                "curve with --curve FILE.",
                bench=bench.label,
                needs=joined("; ", missing[EMPIRICAL.key]),
            )
        )
    model, x = MODELS[key], inputs.values
    if missing[key]:
        raise InputError(
            say(
                "Cannot run {model}. Add {needs} to {bench}.",
                model=model.title_in_text,
                needs=joined("; ", missing[key]),
                bench=bench.label,
            )
        )
    if model is RATING:
        sheet = bench.collector.rating
        assert sheet is not None
        rated = _with_notes(RatedCollector(bench, key, model.title_in_text, hemispherical=not sheet.kd), x)
        rated.assumptions += conversion_assumptions(sheet)
        rated.warnings += model.warnings(bench, x)
        if bench.collector.construction and not wanted:
            needs = joined("; ", missing[EMPIRICAL.key])
            rated.assumptions.append(say("The construction is not used, as it lacks {needs}.", needs=needs))
        return rated
    notes, warnings = model.assumptions_for(bench, x), []
    notes += [say("The bench file's rating is not used; --model rated uses it.")] if bench.collector.rating else []
    if solver := model.plate_solver:
        warnings += service_warnings(bench, solver, x, on_a_hot_day_only=True)
    return ModelledCollector(bench, model, key, model.title_in_text, warnings, notes)


def _missing_inputs(bench: Bench, model: CollectorModel, has_wind: bool) -> list[str]:
    # `RatedCollector` solves for the outlet, so the rating needs no measured one here.
    missing = model.missing_inputs(bench, {"ambient", "wind", "outlet"})
    return missing + [say("wind_m_s under [site]")] * ("wind" in model.required_inputs and not has_wind)


def for_a_curve(bench: Bench, curve: MeasuredCurve) -> Bench:
    """The bench without the uncertain numbers that the curve replaces or already holds: its rating's and its area's."""
    collector, ours = bench.collector, bench.collector.area_basis
    if ours and curve.area_basis and ours != curve.area_basis:
        raise InputError(
            say(
                "The curve is for the {theirs} area, and {bench} gives the {ours} area. Give the {theirs} area as "
                "area_m2 and area_basis.",
                theirs=curve.area_basis,
                bench=bench.label,
                ours=ours,
            )
        )

    if not collector.glazed and "a4" not in curve.parameters:
        raise InputError(
            say(
                "The collector is unglazed, and the curve was fitted without its wind and sky terms. Fit it again with "
                "a bench file that has glazed = false."
            )
        )

    def exact(number: object) -> object:
        return Number(value=number.value) if isinstance(number, Number) else number

    changes = {"area_m2": exact(collector.area_m2), "glazed": "a4" not in curve.parameters}
    if sheet := collector.rating:
        changes["rating"] = sheet.model_copy(update={key: exact(n) for key, n in sheet if key in curve.parameters})
    return bench.with_collector(**changes)


def from_curve(bench: Bench, inputs: InputSet, curve: MeasuredCurve) -> YearlyCollector:
    inputs.values |= curve.values | {EXTRAPOLATION: 0.0}
    inputs.add_source(EXTRAPOLATION_SOURCE)
    inputs.add_source(curve.source())
    steady = curve.method == "steady"
    tested = RatedCollector(bench, "curve", say("the measured curve"), steady, not steady, curve.range.get("excess_k"))
    tested.curve_keys = tuple(curve.parameters)
    tested.warnings += curve.warnings_of_the_test
    area_m2 = bench.collector.area_m2.value
    if curve.area_m2 and abs(area_m2 / curve.area_m2 - 1) > 0.01:
        tested.warnings.append(
            say(
                "The curve was measured on {tested:g} m². The yield is for {area:g} m² of it.",
                tested=curve.area_m2,
                area=area_m2,
            )
        )
    if min(curve.values["a1"], curve.values["a2"]) < 0:
        tested.warnings.append(
            say("The curve has a negative loss coefficient, and means little outside its tested range.")
        )
    tested.assumptions.append(say("The area's uncertainty is counted once, in the curve's covariance."))
    return _with_notes(tested, inputs.values)


def _rates_angles(bench: Bench) -> bool:
    sheet = bench.collector.rating
    return bool(sheet and (sheet.b0 or sheet.incidence_deg))


def _with_notes(tested: RatedCollector, x: Inputs) -> RatedCollector:
    notes, bench = tested.assumptions, tested.bench
    notes.append(say("Each hour is steady: the heat that warms the collector itself (a5) is left out."))
    if tested.own_b0:
        return tested
    if _rates_angles(bench):
        notes += [say("The incidence modifier is the rating's.")] if tested.name == "curve" else []
    elif optics_of(bench, x):
        notes.append(say("The incidence modifier follows from the construction's cover and absorber."))
    else:
        tested.warnings.append(_no_angles(say("b0 or an incidence table under [collector.rating]")))
        return tested
    if tested.hemispherical:
        notes.append(say("eta0 is taken as measured under 15 % diffuse light, which acts as a beam at about 57°."))
    return tested


def _no_angles(cure: str) -> str:
    return say(
        "The collector's optics are taken as the same at every angle, which overstates a year's heat by several "
        "percent or more. Give {cure} in the bench file.",
        cure=cure,
    )
