"""Sets the collector equation against the data, in the way of each method: steady, quasi-dynamic or transient."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector
from analysis.curve.angle_correction import steady_modifier
from analysis.curve.points import Points
from analysis.fitting.nonlinear import Guess, Misfit, Problem
from analysis.measurement.heat_balance import capacity_rate_w_m2k, excess_k
from analysis.measurement.longwave import net_longwave_w_m2
from analysis.measurement.sunlight import beam_and_diffuse_w_m2, sun_incidence_deg
from analysis.uncertainty.measurement_function import Inputs
from model import rating
from model.base import Array, Values
from model.flow_through import FlowThrough, substeps_for

TYPICAL_KD = Guess(0.92, 0.06)
# Twice each spread covers the data sheets of flat plates and pool collectors that we have seen.
_PEAK, _A1, _A2 = Guess(0.7, 0.3, optional=False), Guess(5.0, 5.0, optional=False), Guess(0.0, 0.02)
WIND_AND_SKY = {"a3": Guess(2.0, 1.5), "a4": Guess(0.5, 0.25), "a6": Guess(0.025, 0.015)}
_LIGHTEST_J_M2K = 100.0
_BEST_FIT = 2e-4  # of efficiency
FEWEST_DAYS = 4
_PIECES = 8


def steady_problem(points: Points, weighted: bool) -> Problem:
    """A row for each point, in efficiency. η0 is hemispherical, for the sun square on."""

    def misfit_at(x: Inputs) -> Misfit:
        measured, modifier = points.useful_w_m2(x), steady_modifier(points.collector, x)
        at = _conditions(points, x, x["irradiance"], 0.0)
        return lambda p: np.asarray(
            (measured - rating.power_w_m2({**p, "eta0_b": p["eta0"], "kd": 1.0}, modifier, at)) / x["irradiance"]
        )

    def noise(p: Inputs) -> Values:
        slope = np.hypot(p["a1"], 2 * p["a2"] * excess_k(points.x))
        return np.hypot(points.noise, slope * points.column("reduced_noise"))

    guesses = {"eta0": _PEAK, "a1": _A1, "a2": _A2} | ({} if points.glazed else WIND_AND_SKY)
    groups = sharing_errors(points, in_pieces=False)
    return Problem(misfit_at, points.x, points.sources, guesses, _BEST_FIT, groups, noise, weighted, points.read)


def dynamic_problem(points: Points, samples: Points) -> Problem:
    """A row for each point, in W/m²: the mean of the one-node equation over the point's samples.

    The rows count alike. Their scatter is the equation's own error, which the sensors' uncertainties say nothing about.
    """
    labels = samples.rows["point"].to_numpy()
    counts, warming_k_s = np.bincount(labels), samples.column("warming_k_s")

    def misfit_at(x: Inputs) -> Misfit:
        measured, steady = samples.useful_w_m2(x), _steady_power(samples, x)
        return lambda p: np.bincount(labels, measured - steady(p) + p["a5"] * warming_k_s) / counts

    return _problem(misfit_at, points, samples, -np.inf, sharing_errors(points))


def transient_problem(points: Points, samples: Points) -> Problem:
    """A row for each sample of a point, in W/m². The prediction is the one that `analyze` makes from a rating."""
    labels, seconds = samples.rows["point"].to_numpy(), samples.column("seconds")
    fitted, starts = labels >= 0, samples.rows["starts"].to_numpy()
    collector = samples.collector
    assert collector is not None, "a recording comes with its bench file"
    interval_s, rates_w_m2k = float(np.median(np.diff(seconds))), np.asarray(capacity_rate_w_m2k(collector, samples.x))
    substeps = substeps_for(interval_s, rates_w_m2k, collector.heat_capacity.value)

    def misfit_at(x: Inputs) -> Misfit:
        measured, steady = samples.useful_w_m2(x), _steady_power(samples, x)
        rate_w_m2k, inlet_c = np.asarray(capacity_rate_w_m2k(collector, x)), x["inlet"]

        def misfit(p: Inputs) -> Array:
            cells = FlowThrough(seconds, starts, rate_w_m2k, 0.0, float(p["a5"]), substeps=substeps)
            steady_w_m2 = steady(p)
            return (measured - steady_w_m2 - cells.released_w_m2(inlet_c, steady_w_m2))[fitted]

        return misfit

    groups = sharing_errors(points)
    return _problem(misfit_at, points, samples, _LIGHTEST_J_M2K, None if groups is None else groups[labels[fitted]])


def days_of(points: Points) -> np.ndarray:
    """Each point's day, numbered from 0. Those of a table have none."""
    return pd.factorize(points.rows["start"].dt.date)[0] if "start" in points.rows else np.empty(0, dtype=int)


def sharing_errors(points: Points, in_pieces: bool = True) -> np.ndarray | None:
    """The points that share their errors: those of a day or, in a shorter test, of a stretch of time."""
    days = days_of(points)
    if np.unique(days).size >= FEWEST_DAYS:
        return days
    return np.arange(days.size) * _PIECES // days.size if in_pieces and days.size >= _PIECES else None


def _problem(
    misfit_at: Callable[[Inputs], Misfit], points: Points, samples: Points, lightest: float, groups: np.ndarray | None
) -> Problem:
    guesses = _dynamic_guesses(samples.collector, lightest)
    return Problem(
        misfit_at, samples.x, samples.sources, guesses, 1000 * _BEST_FIT, groups, read=points.read, unit="W/m²"
    )


def _dynamic_guesses(collector: Collector | None, lightest_j_m2k: float) -> dict[str, Guess]:
    assert collector is not None, "a recording comes with its bench file"
    capacity_j_m2k = max(collector.heat_capacity.value, 10 * _LIGHTEST_J_M2K)
    guesses = {"eta0_b": _PEAK, "b0": Guess(collector.typical_b0, 0.07), "kd": TYPICAL_KD, "a1": _A1, "a2": _A2}
    guesses["a5"] = Guess(capacity_j_m2k, capacity_j_m2k / 2, lowest=lightest_j_m2k)
    return guesses | ({} if collector.glazed else WIND_AND_SKY)


def _steady_power(samples: Points, x: Inputs) -> Callable[[Inputs], Values]:
    at = _conditions(samples, x, *beam_and_diffuse_w_m2(x))
    modifier = partial(rating.b0_modifier, sun_incidence_deg(x))
    return lambda p: rating.power_w_m2(p, modifier(p["b0"]), at)


def _conditions(points: Points, x: Inputs, beam_w_m2: Values, diffuse_w_m2: Values) -> rating.Conditions:
    weather = () if points.glazed else (x["wind"], net_longwave_w_m2(x))
    return rating.Conditions(beam_w_m2, diffuse_w_m2, excess_k(x), *weather)
