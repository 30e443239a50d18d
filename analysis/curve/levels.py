"""The models against the measured points: level by level, and along the curve."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.curve.derived import Band
from analysis.curve.points import Points
from analysis.quantity import Quantity
from analysis.uncertainty.gum import (
    SCATTER,
    Function,
    Linearised,
    Source,
    budget_of_mean,
    expanded_by_sample,
    linearise,
)
from analysis.verdict import Verdict, judge
from daq.wording import say
from model.base import Array, Values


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
                verdicts[name] = judge(name, difference, predicted, tolerance_pct)
        inlet_c, excess_k = np.mean([np.asarray(points.x["inlet"])[level], basics["excess_k"].values[level]], axis=1)
        efficiency = budget_of_mean(measured.summed_over(irradiance), errors).quantity
        results.append(Level(float(inlet_c), float(excess_k), level.size, efficiency, verdicts))
    return results


def only(result: Linearised, chosen: np.ndarray) -> Linearised:
    return replace(result, values=np.where(np.isin(np.arange(result.values.size), chosen), result.values, np.nan))


def model_band(points: Points, name: str, function: Function, irradiance_w_m2: float, excess_k: Array) -> Band:
    """A model at the points' mean conditions. Its band is from the bench file's own numbers."""
    assert points.inputs is not None
    collector = points.inputs.bench.collector
    unset = ("beam", "diffuse", "meter_density")
    x: dict[str, Values] = {key: float(np.nanmean(value)) for key, value in points.x.items() if key not in unset}
    x |= {"sun_zenith_deg": collector.tilt_deg.value, "sun_azimuth_deg": collector.azimuth_deg.value}
    fluid_c = x["ambient"] + excess_k
    x |= {"irradiance": irradiance_w_m2, "warming_k_s": 0.0, "inlet": fluid_c, "outlet": fluid_c}
    for _ in range(0 if name == "rated" else 4):
        x["inlet"] = fluid_c - (function(x)["outlet_c"] - x["inlet"]) / 2
    sources = [s for s in points.sources if all(np.ndim(points.x[key]) == 0 for key in s.shifts)]
    useful = linearise(function, x, sources)["useful_w_m2"]
    expanded = expanded_by_sample(useful, sources)
    return Band(
        irradiance_w_m2, excess_k / irradiance_w_m2, useful.values / irradiance_w_m2, expanded / irradiance_w_m2
    )
