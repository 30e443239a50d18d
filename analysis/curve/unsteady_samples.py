"""Chooses the samples that the dynamic and the transient method use, and counts the others by cause."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.collector_models.stored_heat import fresh_starts
from analysis.curve.points import TooLittleDataError
from analysis.measurement.assumed_numbers import heat_capacity
from analysis.measurement.sunlight import DIM_W_M2
from analysis.selection.samples import SampleScreening
from analysis.selection.window import SUN_W_M2
from daq.common.sentences import say
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from model.base import Array, Mask

PUMP_START_S = 1200.0  # the pipes and the insulation are still far from their running temperatures
AFTER_PUMP_START = say("soon after the pump started")
TRANSIENT_POINT_S = 300.0  # for the figures and the verdicts alone
_LARGEST_INCIDENCE_DEG = 70.0
_PASSES = 3.0  # times that the fluid carries off the stored heat; under 0.1 % of what was there is then left
_FLUID_J_KGK = 4000.0
_PUMP_OFF, _OBLIQUE = say("pump off"), say("incidence over 70°")


@dataclass(frozen=True)
class Selection:
    groups: np.ndarray  # a number for each sample's point, or −1
    dropped: dict[str, int]
    driven: Mask  # the samples that the fit needs: those of the points, and those that lead up to them
    starts: Mask  # among those, the ones of whose past nothing is known


def dynamic_selection(converted: ConvertedData, screening: SampleScreening, average_s: float) -> Selection:
    """Whole, clock-aligned intervals. `dropped` counts intervals."""
    expected = average_s / converted.interval_s
    if expected < 2:
        raise TooLittleDataError.of(
            "average_too_short", "{OPTION:average} must be at least twice the time between two samples.", "Lengthen it."
        )
    numbers, flowing = _clock_intervals(converted, average_s), _flowing(converted, screening)
    bright = screening.means["irradiance"] > SUN_W_M2
    tests = {
        say("incomplete or excluded"): _readable(converted, screening),
        _PUMP_OFF: flowing,
        say("irradiance under 300 W/m²"): bright,
        _OBLIQUE: _faces_the_sun(converted, bright),
        AFTER_PUMP_START: ~_after_pump_start(converted, screening),
    }
    intervals = pd.DataFrame(tests).groupby(numbers)
    passing = intervals.all()
    passing.iloc[:, 0] &= intervals.size() >= np.floor(0.98 * expected + 0.5)
    kept, dropped = _by_first_cause({cause: passing[cause].to_numpy() for cause in tests})
    used = kept[passing.index.searchsorted(numbers)]
    return Selection(np.where(used, numbers, -1), dropped, used, np.zeros(used.sum(), dtype=bool))


def transient_selection(converted: ConvertedData, screening: SampleScreening) -> Selection:
    """Every sample in daylight whose collector has forgotten its unknown start. `dropped` counts samples."""
    seconds, flowing = elapsed_s(converted.times), _flowing(converted, screening)
    readable, bright = _readable(converted, screening), screening.means["irradiance"] >= DIM_W_M2
    driven = readable & flowing
    starts = fresh_starts(seconds[driven], converted.interval_s, screening.usable & ~flowing, driven)
    begins = np.zeros(driven.size, dtype=bool)
    begins[driven] = starts
    tests = {
        say("incomplete or excluded"): readable,
        _PUMP_OFF: flowing,
        say("irradiance under 100 W/m²"): bright,
        _OBLIQUE: _faces_the_sun(converted, driven & bright),
        AFTER_PUMP_START: ~_after_pump_start(converted, screening),
        say("soon after the start of the data or a gap"): _since(begins, _passes(converted, screening)) >= _PASSES,
    }
    used, dropped = _by_first_cause(tests)
    return Selection(np.where(used, _clock_intervals(converted, TRANSIENT_POINT_S), -1), dropped, driven, starts)


def equation_roles(converted: ConvertedData, screening: SampleScreening) -> list[str]:
    """Those that the collector equation reads, beside the heat balance's."""
    roles = ["ambient", "beam", "diffuse"]
    if not converted.bench.collector.glazed:
        roles += ["wind", "longwave" if "longwave" in screening.means else "humidity"]
    return [role for role in roles if role in screening.means]


def _readable(converted: ConvertedData, screening: SampleScreening) -> Mask:
    readings = [screening.means[role] for role in equation_roles(converted, screening)]
    return screening.usable & np.isfinite(readings).all(axis=0)


def _by_first_cause(tests: dict[str, Mask]) -> tuple[Mask, dict[str, int]]:
    kept, dropped = np.ones_like(next(iter(tests.values()))), {}
    for cause, passes in tests.items():
        dropped[cause], kept = int((kept & ~passes).sum()), kept & passes
    return kept, dropped


def _clock_intervals(converted: ConvertedData, length_s: float) -> np.ndarray:
    midnight = converted.times[0].tz_convert("UTC").floor("D")
    return (elapsed_s(converted.times, midnight) // length_s).astype(int)


def _flowing(converted: ConvertedData, screening: SampleScreening) -> Mask:
    return screening.means["flow"] >= converted.bench.least_flow_kg_s


def _faces_the_sun(converted: ConvertedData, where: Mask) -> Mask:
    facing = np.zeros(where.size, dtype=bool)
    if where.any():
        facing[where] = converted.bench.incidence_deg(converted.middle_times[where]) < _LARGEST_INCIDENCE_DEG
    return facing


def _after_pump_start(converted: ConvertedData, screening: SampleScreening) -> Mask:
    """Counted from the first running sample after a stopped one. Data that begins with the pump on has no start."""
    read = np.flatnonzero(np.isfinite(screening.means["flow"]))
    begins = np.zeros(len(converted.times), dtype=bool)
    begins[read[1:]] = np.diff(_flowing(converted, screening)[read].astype(int)) > 0
    early = _since(begins, elapsed_s(converted.times)) < PUMP_START_S
    return early | (_since(begins, _passes(converted, screening)) < _PASSES)


def _passes(converted: ConvertedData, screening: SampleScreening) -> Array:
    """How many times the fluid has carried off the collector's heat capacity, up to each sample."""
    bench, steps_s = converted.bench, np.diff(elapsed_s(converted.times), prepend=0)
    carried_j_k = np.fmax(screening.means["flow"], 0) * _FLUID_J_KGK * np.minimum(steps_s, 3 * converted.interval_s)
    return np.cumsum(carried_j_k) / (heat_capacity(bench).value * bench.collector.area_m2.value)


def _since(marks: Mask, running_total: Array) -> Array:
    """How far a total has grown since the last mark. It is infinite before the first."""
    return running_total - np.maximum.accumulate(np.where(marks, running_total, -np.inf))
