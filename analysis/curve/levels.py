"""Gives each model a verdict at each inlet level, and computes the model's own curve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from analysis.collector_models.collector_model import CollectorModel
from analysis.curve.derived import Band
from analysis.curve.points import Points
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import SCATTER, budget_of_mean, expanded_by_sample
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Inputs
from analysis.validation.contradictions import bearing_on, impossible_heat
from analysis.validation.verdict import Verdict, judge
from daq.bench import Bench
from daq.common.sentences import say
from model.base import Array, Values
from model.longwave import black_body_w_m2
from model.rating import REFERENCE_NET_LONGWAVE_W_M2, REFERENCE_WIND_M_S


@dataclass(frozen=True)
class Level:
    inlet_c: float
    excess_k: float
    points: int
    measured: Quantity
    verdicts: dict[str, Verdict]


def judge_levels(
    points: Points, levels: list[np.ndarray], models: dict[str, Linearised], sources: list[Source], tolerance_pct: float
) -> list[Level]:
    basics = points.basics
    irradiance, results = basics["irradiance_w_m2"], []
    # A lone point has no scatter to show, so it brings its own period's.
    noise_w_m2 = points.noise * irradiance.values
    useful = replace(basics["useful_w_m2"], slopes={**basics["useful_w_m2"].slopes, SCATTER: noise_w_m2})
    for level in levels:
        size = float(points.noise[level].mean())
        own = Source(SCATTER, say("within the period"), {SCATTER: np.ones((1, 1))}, size, kind="A", origin="data")
        errors = [*sources, own] if level.size == 1 else sources
        measured, verdicts = only(useful, level), {}
        for name, model in models.items():
            if np.isfinite(model.values[level]).any():
                predicted = float(np.nanmean(only(model, level).summed_over(irradiance).values))
                difference = budget_of_mean((measured - model).summed_over(irradiance), errors)
                doubts = bearing_on(name, points.contradictions) + impossible_heat(difference, predicted)
                verdicts[name] = judge(name, difference, predicted, tolerance_pct, doubts)
        inlet_c, excess_k = np.mean([np.asarray(points.x["inlet"])[level], basics["excess_k"].values[level]], axis=1)
        efficiency = budget_of_mean(measured.summed_over(irradiance), errors).quantity
        results.append(Level(float(inlet_c), float(excess_k), level.size, efficiency, verdicts))
    return results


def only(result: Linearised, chosen: np.ndarray) -> Linearised:
    return replace(result, values=np.where(np.isin(np.arange(result.values.size), chosen), result.values, np.nan))


def model_band(points: Points, model: CollectorModel, irradiance_w_m2: float, excess_k: Array) -> Band:
    """A model at the points' mean conditions. Its band is from the bench file's own numbers."""
    assert points.inputs is not None
    bench = points.inputs.bench
    function = model.for_bench(bench)
    unset = ("beam", "diffuse", "meter_density")
    x: dict[str, Values] = {key: float(np.nanmean(value)) for key, value in points.x.items() if key not in unset}
    x |= {"sun_zenith_deg": x["tilt_deg"], "sun_azimuth_deg": x["azimuth_deg"]}
    if not points.glazed:  # the weather that the curve is drawn for
        x["wind"], x["longwave"] = REFERENCE_WIND_M_S, black_body_w_m2(x["ambient"]) + REFERENCE_NET_LONGWAVE_W_M2
    fluid_c = x["ambient"] + excess_k
    x |= {"irradiance": irradiance_w_m2, "inlet": fluid_c, "outlet": fluid_c}
    for _ in range(4 if model.predicts_outlet else 0):
        x["inlet"] = fluid_c - (_outlet_c(bench, function(x), x) - x["inlet"]) / 2
    sources = [s for s in points.sources if all(np.ndim(points.x[key]) == 0 for key in s.shifts)]
    useful = linearise(function, x, sources)["useful_w_m2"]
    expanded = expanded_by_sample(useful, sources)
    return Band(
        irradiance_w_m2, excess_k / irradiance_w_m2, useful.values / irradiance_w_m2, expanded / irradiance_w_m2
    )


def _outlet_c(bench: Bench, results: Mapping[str, Values], x: Inputs) -> Values:
    """The model's own outlet temperature, or else the one that its useful power implies."""
    if "outlet_c" in results:
        return results["outlet_c"]
    capacity_rate_w_k = x["flow"] * bench.liquid.heat_capacity_j_kgk(x["outlet"])
    return x["inlet"] + results["useful_w_m2"] * x["area_m2"] / capacity_rate_w_k
