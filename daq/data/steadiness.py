"""Finds the steady periods of a test, for the test plan, the live view and the efficiency curve.

Each 30-second mean of a measuring period is compared with the period's mean. The inlet and the flow
must have held through the preconditioning before it too, and the irradiance through the settling time.
"""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from daq.bench import Role
from daq.bench.profile import ProfileSection
from daq.common.sentences import say
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from model.base import Array, Mask

BLOCK_S = 30.0
_LONGEST_FILLED = 60  # blocks of a gap
_ROLES: tuple[Role, ...] = ("irradiance", "flow", "inlet", "outlet", "ambient", "wind", "diffuse", "beam")

# In the order in which they are blamed. The first two have no key in the profile.
LIMIT_NAMES = {
    "data": say("an unbroken record"),
    "pump": say("a running pump"),
    "min_irradiance_w_m2": say("the minimum irradiance"),
    "max_incidence_deg": say("the maximum angle of incidence"),
    "inlet_deviation_k": say("a steady inlet"),
    "flow_deviation_pct": say("a steady flow"),
    "flow_deviation_kg_s": say("a steady flow"),
    "irradiance_deviation_w_m2": say("a steady irradiance"),
    "max_diffuse_pct": say("the maximum diffuse share"),
    "min_rise_k": say("the minimum temperature rise"),
    "outlet_deviation_k": say("a steady outlet"),
    "ambient_deviation_k": say("a steady air temperature"),
    "min_wind_m_s": say("the minimum wind speed"),
    "max_wind_m_s": say("the maximum wind speed"),
    "wind_deviation_m_s": say("a steady wind"),
}


@dataclass(frozen=True)
class Period:
    """From `start` up to, and without, `end`."""

    start: datetime
    end: datetime


@dataclass(frozen=True)
class Status:
    steady: bool
    steady_for_s: float
    broken: list[str]  # the limits that the latest period breaks


@dataclass(frozen=True)
class SteadinessAssessment:
    """For each block of the data: how the measuring period that ends with it fares."""

    starts: pd.DatetimeIndex  # of the blocks
    block_s: float
    length: int  # of a measuring period, in blocks
    lead: int  # the blocks before it that must hold too
    limits: dict[str, float]
    observed: dict[str, Array]  # the figure that each limit applies to
    broken: dict[str, Mask]
    unchecked: list[str]  # limits with no sensor behind them
    blocks: pd.DataFrame  # each block's mean, by role
    held_before: dict[str, int]  # the blocks before a period in which a role must hold too
    read_at: pd.DatetimeIndex  # the samples' own times

    @property
    def passes(self) -> Mask:
        return ~np.any(list(self.broken.values()), axis=0)

    def period_ends(self) -> list[int]:
        """The last block of each steady period. Periods do not overlap, and each is the earliest possible."""
        ends: list[int] = []
        for end in np.flatnonzero(self.passes):
            if not ends or end >= ends[-1] + self.length:
                ends.append(int(end))
        return ends

    def time_of(self, block: int) -> datetime:
        """The time to name for a block: that of its first reading, or of the last one before it."""
        start, times = self.starts[block], self.read_at
        index = int(times.searchsorted(start))
        is_inside = index < len(times) and times[index] < start + pd.Timedelta(seconds=self.block_s)
        return times[index if is_inside else max(index - 1, 0)]

    def span(self, first: int, last: int) -> Period:
        return Period(self.starts[first], self.starts[last] + pd.Timedelta(seconds=self.block_s))

    def periods(self) -> list[Period]:
        return [self.span(end - self.length + 1, end) for end in self.period_ends()]

    def status(self) -> Status:
        """As of the last block."""
        failed = np.flatnonzero(~self.passes)
        run = len(self.starts) - 1 - (int(failed[-1]) if failed.size else -1)
        broken = [self.describe(key, self.observed[key][-1]) for key, mask in self.broken.items() if mask[-1]]
        return Status(run > 0, (run + self.length - 1) * self.block_s if run else 0.0, broken)

    def culprit(self, key: str, end: int) -> int:
        """The block that does most to break a limit, for the period that ends with block `end`."""
        role, deviation, _ = key.partition("_deviation")
        if not deviation:
            return end
        first = max(end - self.length - self.held_before.get(role, 0) + 1, 0)
        held = self.blocks[role].to_numpy()[first : end + 1]
        return first + int(np.nanargmax(np.abs(held - np.nanmean(held[-self.length :]))))

    def describe(self, key: str, observed: float) -> str:
        if key == "data":
            return say("an unbroken record of {minutes:g} min", minutes=(self.length + self.lead) * self.block_s / 60)
        if key == "pump":
            return LIMIT_NAMES[key]
        return say(
            "{name} ({key} = {limit:g}; found {observed:.3g})",
            name=LIMIT_NAMES[key],
            key=key,
            limit=self.limits[key],
            observed=observed,
        )


def assess(converted: ConvertedData, profile: ProfileSection | None = None) -> SteadinessAssessment:
    """Judge one or more samples by `profile`, or by the bench file's."""
    bench = converted.bench
    bench.require_roles("inlet", "outlet", "irradiance")
    limits = (profile or bench.profile).limits_for(bench.collector.glazed)
    blocks, block_s = _block_means(converted)

    def count(key: str) -> int:
        return math.ceil(limits[key] * 60 / block_s - 1e-6)

    length = max(count("measuring_min"), 2)
    before = {"inlet": count("preconditioning_min"), "flow": count("preconditioning_min")}
    before["irradiance"] = count("settling_min")
    lead = max(before.values())
    mean = blocks.rolling(length, min_periods=1).mean()

    def deviation(role: str) -> pd.Series:
        held = blocks[role].rolling(length + before.get(role, 0), min_periods=1)
        return np.maximum(held.max() - mean[role], mean[role] - held.min())

    diffuse = mean["diffuse"].fillna(mean["irradiance"] - mean["beam"])
    figures = {
        "min_irradiance_w_m2": mean["irradiance"],
        "max_incidence_deg": blocks["incidence"].rolling(length, min_periods=1).max(),
        "inlet_deviation_k": deviation("inlet"),
        "flow_deviation_pct": 100 * deviation("flow") / mean["flow"].abs(),
        "flow_deviation_kg_s": deviation("flow"),
        "irradiance_deviation_w_m2": deviation("irradiance"),
        "max_diffuse_pct": 100 * diffuse / mean["irradiance"],
        "min_rise_k": mean["outlet"] - mean["inlet"],
        "outlet_deviation_k": deviation("outlet"),
        "ambient_deviation_k": deviation("ambient"),
        "min_wind_m_s": mean["wind"],
        "max_wind_m_s": mean["wind"],
        "wind_deviation_m_s": deviation("wind"),
    }
    needed = ["inlet", "outlet", "irradiance", *(["flow"] if converted.names("flow") else [])]
    whole = blocks[needed].notna().all(axis=1).rolling(length + lead, min_periods=1).sum()
    observed = {"data": whole.to_numpy(), "pump": mean["flow"].to_numpy()}
    broken = {
        "data": observed["data"] < length + lead,
        "pump": observed["pump"] < bench.least_flow_kg_s,
    }
    sensed = blocks.notna().any()
    sensed["diffuse"] |= sensed["beam"]
    unchecked = [key for key in figures if key in limits and any(r in key and not sensed[r] for r in _ROLES)]
    for key, figure in figures.items():
        if key in limits and key not in unchecked:
            observed[key] = figure.to_numpy()
            broken[key] = observed[key] < limits[key] if key.startswith("min_") else observed[key] > limits[key]
    return SteadinessAssessment(
        blocks.index, block_s, length, lead, limits, observed, broken, unchecked, blocks, before, converted.times
    )


def _block_means(converted: ConvertedData) -> tuple[pd.DataFrame, float]:
    """A row for each block, NaN where it has no reading. Blocks follow the clock, so any part of a run agrees."""
    block_s, origin = BLOCK_S, converted.times[0].tz_convert("UTC").floor("30s")
    if converted.interval_s >= BLOCK_S:
        # Each sample is a block. Centring it keeps a stamp's jitter from leaving one empty.
        block_s, origin = converted.interval_s, converted.times[0] - pd.Timedelta(seconds=converted.interval_s / 2)
    numbers = (elapsed_s(converted.times, origin) // block_s).astype(int)
    columns = {role: converted.mean_of(names) for role in _ROLES if (names := converted.working(role))}
    blocks = pd.DataFrame(columns, numbers).groupby(level=0).mean()
    for name in converted.names("exclude"):
        blocks = blocks.drop(np.unique(numbers[converted.values[name] != 0]), errors="ignore")
    blocks = blocks.reindex(index=_with_gaps(np.unique(numbers)), columns=_ROLES).astype(float)
    blocks.index = (origin + pd.to_timedelta(blocks.index * block_s, unit="s")).tz_convert(converted.times.tz)
    middles = blocks.index + pd.Timedelta(seconds=block_s / 2 + converted.to_middle_s)
    blocks["incidence"] = converted.bench.incidence_deg(middles)
    return blocks, block_s


def _with_gaps(numbers: np.ndarray) -> np.ndarray:
    """The blocks with readings, and the empty ones near them. One empty block breaks a period as well as a million."""
    missing = np.diff(numbers) - 1
    short = (missing > 0) & (missing <= _LONGEST_FILLED)
    filled = [np.arange(first + 1, after) for first, after in zip(numbers[:-1][short], numbers[1:][short], strict=True)]
    return np.unique(np.concatenate([numbers, numbers[:-1] + 1, numbers[1:] - 1, *filled]))
