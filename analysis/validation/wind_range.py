"""Finds the efficiency from the plate's temperature again, at the lowest and at the highest wind of the test.

Carvalho and Sionek (2015) did so because they knew only the range of the day's wind.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.collector.collector import Collector
from analysis.collector_models.declarations import MODELS
from analysis.fitting.polynomial import Fit, fit_polynomial
from analysis.measurement.sunlight import DIM_W_M2
from analysis.uncertainty.linearisation import evaluate, samples_of
from analysis.uncertainty.measurement_function import Inputs
from daq.bench.uncertain_numbers import DIVISORS
from model.base import Array

_MOST_SAMPLES = 5000  # A longer test gives that many, evenly spread.


@dataclass(frozen=True)
class FromPlateAtWind:
    """A model's efficiency against the measured plate temperature in °C, with one wind for all the samples."""

    model: str
    wind_m_s: float
    fit: Fit


def against_the_plate(plate_c: Array, efficiency: Array, degree: int) -> Fit | None:
    """Fit a polynomial to the samples that have both values."""
    if (known := np.isfinite(plate_c + efficiency)).sum() < 2:
        return None
    fit = fit_polynomial(plate_c[known], efficiency[known], degree, in_time_order=True)
    # Powers of a temperature that hardly changes would cancel away every digit.
    return replace(fit, origin=round(sum(fit.range) / 2, 2))


def from_plate_by_wind(collector: Collector, x: Inputs, keys: Iterable[str], degree: int) -> list[FromPlateAtWind]:
    """Run these models at both ends of the wind's range. A wind that has one exact value gives nothing."""
    bright = np.flatnonzero(np.asarray(x["irradiance"]) >= DIM_W_M2)
    samples, found = samples_of(x, bright[:: max(-(-bright.size // _MOST_SAMPLES), 1)]), []
    for key in keys if bright.size else ():
        solver = MODELS[key].plate_solver
        assert solver is not None
        for wind_m_s in _ends_m_s(collector, x):
            useful = evaluate(partial(solver, collector, from_plate=True), samples | {"wind": wind_m_s})["useful_w_m2"]
            if fit := against_the_plate(np.asarray(samples["plate"]), useful / samples["irradiance"], degree):
                found.append(FromPlateAtWind(key, wind_m_s, fit))
    return found


def _ends_m_s(collector: Collector, x: Inputs) -> list[float]:
    """Give the anemometer's extremes, or else the bench file's limits. Those of a normal error are two deviations."""
    low, high = float(np.nanmin(x["wind"])), float(np.nanmax(x["wind"]))
    stated = collector.bench.site.wind_m_s
    if not np.ndim(x["wind"]) and stated and (term := stated.error_term()):
        half_m_s = float(term.standard(stated.value)) * (
            2 if term.distribution == "normal" else DIVISORS[term.distribution]
        )
        low, high = max(low - half_m_s, 0.0), high + half_m_s
    return [round(low, 2), round(high, 2)] if high - low >= 0.05 else []
