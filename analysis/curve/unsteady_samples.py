"""Chooses the samples that the dynamic and the transient method use, and counts the others by cause."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.collector_models.stored_heat import fresh_starts
from analysis.curve.points import TooLittleDataError
from analysis.measurement.mean_readings import FileSamples
from analysis.measurement.sunlight import DIM_W_M2, sun_incidence_deg
from analysis.selection.samples import (
    AFTER_A_GAP,
    AFTER_PUMP_START,
    INCOMPLETE,
    OBLIQUE,
    PUMP_OFF,
    UNDER_100_W_M2,
    UNDER_300_W_M2,
    count_by_cause,
)
from analysis.selection.window import SUN_W_M2
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from model.base import Array, Mask

PUMP_START_S = 1200.0  # the pipes and the insulation are still far from their running temperatures
TRANSIENT_POINT_S = 300.0  # for the figures and the verdicts alone
_LARGEST_INCIDENCE_DEG = 70.0
_PASSES = 3.0  # times that the fluid carries off the stored heat; under 0.1 % of what was there is then left
_FLUID_J_KGK = 4000.0


@dataclass(frozen=True)
class Selection:
    groups: np.ndarray  # a number for each sample's point, or −1
    dropped: dict[str, int]  # intervals of the dynamic method, or samples of the transient one
    dropped_samples: dict[str, int]  # with each cause of an incomplete sample apart
    driven: Mask  # the samples that the fit needs: those of the points, and those that lead up to them
    starts: Mask  # among those, the ones of whose past nothing is known


def dynamic_selection(samples: FileSamples, average_s: float) -> Selection:
    """Choose whole, clock-aligned intervals."""
    converted, screening = samples.converted, samples.screening
    expected = average_s / converted.interval_s
    if expected < 2:
        raise TooLittleDataError.of(
            "average_too_short", "{OPTION:average} must be at least twice the time between two samples.", "Lengthen it."
        )
    numbers = _clock_intervals(converted, average_s)
    faults = {
        INCOMPLETE: ~_readable(samples),
        PUMP_OFF: ~_flowing(samples),
        UNDER_300_W_M2: ~(screening.means["irradiance"] > SUN_W_M2),
        OBLIQUE: ~_faces_the_sun(samples),
        AFTER_PUMP_START: _after_pump_start(samples),
    }
    intervals = pd.DataFrame(faults).groupby(numbers)
    faulty = intervals.any()
    faulty[INCOMPLETE] |= intervals.size() < np.floor(0.98 * expected + 0.5)
    used = ~faulty.to_numpy().any(axis=1)[faulty.index.searchsorted(numbers)]
    dropped = count_by_cause({cause: faulty[cause].to_numpy() for cause in faults})
    starts = np.zeros(used.sum(), dtype=bool)
    return Selection(np.where(used, numbers, -1), dropped, count_by_cause(screening.faults), used, starts)


def transient_selection(samples: FileSamples) -> Selection:
    """Choose every sample in daylight whose collector has forgotten its unknown start."""
    converted, screening = samples.converted, samples.screening
    readable, flowing = _readable(samples), _flowing(samples)
    driven = readable & flowing
    starts = fresh_starts(elapsed_s(converted.times)[driven], converted.interval_s, screening.usable & ~flowing, driven)
    begins = np.zeros(driven.size, dtype=bool)
    begins[driven] = starts
    faults = {
        PUMP_OFF: ~flowing,
        UNDER_100_W_M2: ~(screening.means["irradiance"] >= DIM_W_M2),
        OBLIQUE: ~_faces_the_sun(samples),
        AFTER_PUMP_START: _after_pump_start(samples),
        AFTER_A_GAP: _since(begins, _passes(samples)) < _PASSES,
    }
    used = readable & ~np.any(list(faults.values()), axis=0)
    # A sample that lacks only a reading of the weather is missing too.
    incomplete = screening.faults | {"missing": screening.faults["missing"] | (screening.usable & ~readable)}
    return Selection(
        groups=np.where(used, _clock_intervals(converted, TRANSIENT_POINT_S), -1),
        dropped=count_by_cause({INCOMPLETE: ~readable, **faults}),
        dropped_samples=count_by_cause(incomplete | faults),
        driven=driven,
        starts=starts,
    )


def _readable(samples: FileSamples) -> Mask:
    readings = [samples.screening.means[role] for role in samples.equation_roles]
    return samples.screening.usable & np.isfinite(readings).all(axis=0)


def _clock_intervals(converted: ConvertedData, length_s: float) -> np.ndarray:
    midnight = converted.times[0].tz_convert("UTC").floor("D")
    return (elapsed_s(converted.times, midnight) // length_s).astype(int)


def _flowing(samples: FileSamples) -> Mask:
    return samples.screening.means["flow"] >= samples.collector.bench.least_flow_kg_s


def _faces_the_sun(samples: FileSamples) -> Mask:
    facing = samples.screening.usable.copy()
    if facing.any():
        facing[samples.screening.usable] = np.less(sun_incidence_deg(samples.usable_inputs), _LARGEST_INCIDENCE_DEG)
    return facing


def _after_pump_start(samples: FileSamples) -> Mask:
    """The samples soon after a running one that follows a stopped one. Data that begins with flow has no start."""
    times, read = samples.converted.times, np.flatnonzero(np.isfinite(samples.screening.means["flow"]))
    begins = np.zeros(len(times), dtype=bool)
    begins[read[1:]] = np.diff(_flowing(samples)[read].astype(int)) > 0
    return (_since(begins, elapsed_s(times)) < PUMP_START_S) | (_since(begins, _passes(samples)) < _PASSES)


def _passes(samples: FileSamples) -> Array:
    """How many times the fluid has carried off the collector's heat capacity, up to each sample."""
    converted, collector = samples.converted, samples.collector
    steps_s = np.minimum(np.diff(elapsed_s(converted.times), prepend=0), 3 * converted.interval_s)
    carried_j_k = np.fmax(samples.screening.means["flow"], 0) * _FLUID_J_KGK * steps_s
    return np.cumsum(carried_j_k) / (collector.heat_capacity.value * collector.area_m2)


def _since(marks: Mask, running_total: Array) -> Array:
    """How far a total has grown since the last mark. It is infinite before the first."""
    return running_total - np.maximum.accumulate(np.where(marks, running_total, -np.inf))
