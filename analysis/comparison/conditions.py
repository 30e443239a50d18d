"""Sums up the conditions of a test in a few blocks of time, which is all that an adjustment needs of them."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from analysis.collector.assumed_numbers import CAPACITY
from analysis.differences.estimate import ErrorPart, Estimate
from analysis.measurement.heat_balance import mass_flow_kg_s
from analysis.measurement.sunlight import diffuse_share
from analysis.uncertainty.linearisation import Linearised, Source
from analysis.validation.measurement import MeasuredBalance
from daq.bench.roles import ROLES
from daq.common.sentences import say
from model.base import Array, Values

BLOCKS = 12
WEATHER = ("irradiance", "diffuse_share", "ambient", "wind", "longwave", "humidity")
SUN = ("sun_zenith_deg", "sun_azimuth_deg")
_UNKNOWN_AIR_C, _UNKNOWN_AIR_U_K, _UNKNOWN_WIND_M_S = 22.0, 8.0, 3.0
_STORAGE_SHARE = 0.3  # The fluid's mean temperature stands only roughly for that of the whole collector.
_BRIDGED_SCANS = 2.5


@dataclass(frozen=True)
class Conditions:
    """The inputs of a test, as `BLOCKS` means over equal numbers of samples.

    Attributes
    ----------
    blocks, numbers
        The inputs that change with time, and those that do not. The flow is a mass flow.
    sources, parts
        The errors, with their shifts in the same blocks.
    stored
        The heat that the collector kept, as a share of the sunlight. A steady test would have delivered it.
    """

    blocks: dict[str, Array]
    numbers: dict[str, Values]
    sources: list[Source]
    parts: list[list[ErrorPart]]
    stored: Estimate
    wind_is_measured: bool


def conditions_of(measurement: MeasuredBalance, parts: list[list[ErrorPart]], when: Hashable) -> Conditions:
    x, collector, sources = measurement.x, measurement.collector, list(measurement.efficiency.sources)
    count = len(measurement.data.times)
    # With fewer samples than blocks, each sample is repeated.
    firsts = np.arange(BLOCKS) * count // BLOCKS

    def means(values: Values) -> Array:
        values = np.broadcast_to(values, (*np.shape(values)[:-1], count))
        known = np.isfinite(values)
        if known.all():
            return np.add.reduceat(values, firsts, axis=-1) / np.maximum(np.diff(firsts, append=count), 1)
        return means(np.where(known, values, np.nanmean(values)))

    changing = {key: x[key] for key in (*WEATHER, "inlet") if key in x} | {"flow": mass_flow_kg_s(collector, x)}
    blocks = {key: means(values) for key, values in changing.items()}
    light_w_m2 = np.maximum(x["irradiance"], 1.0)
    blocks["diffuse_share"] = means(diffuse_share(x) * light_w_m2) / means(light_w_m2)
    blocks |= {key: np.asarray(x[key])[(2 * np.arange(BLOCKS) + 1) * count // (2 * BLOCKS)] for key in SUN}
    reduced = [
        replace(
            source,
            shifts={
                key: means(shift) if key in blocks else shift
                for key, shift in source.shifts.items()
                if key in blocks or (key not in ROLES and shift.shape[1] == 1)
            },
        )
        for source in sources
    ]
    stored = Estimate.of_mean(Linearised.of_input(x, CAPACITY), sources, parts) * _warming_m2k_j(measurement)
    subject, name = say("the stored heat"), say("estimate from the fluid's temperature")
    stored *= Estimate.assumed(1.0, _STORAGE_SHARE, subject, name, (when, collector.key))
    if "ambient" not in blocks:
        blocks["ambient"], shifts = np.full(BLOCKS, _UNKNOWN_AIR_C), {"ambient": np.full((1, BLOCKS), _UNKNOWN_AIR_U_K)}
        air = Source(
            say("the air's temperature"),
            say("not measured, and new in each test"),
            shifts,
            _UNKNOWN_AIR_U_K,
            "K",
            origin="assumed",
        )
        reduced, parts = [*reduced, air], [*parts, [ErrorPart(("air", when), air)]]
    blocks.setdefault("wind", np.full(BLOCKS, _UNKNOWN_WIND_M_S))
    numbers = {key: value for key, value in x.items() if not np.ndim(value) and key not in (*blocks, "meter_density")}
    measured = (
        any(not channel.value for channel in collector.bench.with_role("wind").values())
        and np.ndim(x.get("wind", 0.0)) > 0
    )
    return Conditions(blocks, numbers, reduced, parts, stored, measured)


def _warming_m2k_j(measurement: MeasuredBalance) -> float:
    """The rise of the mean fluid temperature through the samples, for each joule of sunlight on a square metre."""
    x, interval_s = measurement.x, measurement.data.converted.interval_s
    unbroken = np.diff(x["seconds"]) <= _BRIDGED_SCANS * interval_s
    return float(np.diff((x["inlet"] + x["outlet"]) / 2)[unbroken].sum() / (np.sum(x["irradiance"]) * interval_s))
