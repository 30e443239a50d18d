"""Raw readings in memory, whether they come from a run file or a logger's export."""

import json
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daq.common.messages import Message
from model.base import Array

OVERLOAD = 9.9e37  # what a SCPI instrument sends, with either sign
_NIGHT_S = 6 * 3600
_PACE_STEPS = 8  # So many like steps in a row are a logger's pace, however long they are.


@dataclass(frozen=True)
class Column:
    name: str
    unit: str | None = None
    instrument: str | None = None
    address: int | None = None


@dataclass(frozen=True)
class Scan:
    """One sweep of the channels: a reading for each column, or None where it was not read."""

    time_us: int  # since 1970, in UTC
    readings: tuple[float | None, ...]


@dataclass(frozen=True)
class Event:
    time: datetime
    kind: str
    text: str
    data: dict[str, Any] = field(default_factory=dict)  # what a program needs of it, such as a meter's reading

    def in_zone(self, zone: tzinfo) -> "Event":
        return replace(self, time=self.time.astimezone(zone))


@dataclass(frozen=True)
class Gap:
    start: datetime  # the last sample before it
    end: datetime  # the first one after
    missing: int


@dataclass(frozen=True)
class Recording:
    times: pd.DatetimeIndex  # ascending; without a zone only if nothing says which
    columns: list[Column]
    readings: Array  # a row a scan; NaN where there is none
    interval_s: float
    path: Path = Path()
    sha256: str = ""
    bench_text: str | None = None
    instruments: dict[str, str] = field(default_factory=dict)  # what each said that it is
    events: list[Event] = field(default_factory=list)
    meta: dict[str, Any] = field(default_factory=dict)  # a run's table of that name
    emulated: bool = False
    corrected: bool = False  # a converted export: the channels' corrections are in its values already
    warnings: list[Message] = field(default_factory=list)
    # Where several loggers were joined: by index, each column of another logger at its own times; and the whole table.
    aligned: dict[int, "Recording"] = field(default_factory=dict)
    as_imported: "Recording | None" = None

    @property
    def to_middle_s(self) -> float:
        """The seconds from a row's time to the middle of the interval that the row stands for."""
        return {"start": 0.5, "end": -0.5}.get(self.meta.get("stamps", ""), 0) * self.interval_s

    @property
    def is_pairing(self) -> bool:
        """Whether the inlet and outlet probes were in one bath, with no sun and no flow."""
        return bool(self.meta.get("pairing")) or self.meta.get("scene") == "paired"

    @property
    def quantities(self) -> dict[str, str]:
        """The name of a weather file's column for each quantity, under pvlib's name for it, such as ghi."""
        return json.loads(self.meta.get("quantities", "{}"))


def is_overload(readings: Array) -> np.ndarray:
    return np.abs(readings) >= 0.9 * OVERLOAD


def onto_one_time_base(
    times_us: np.ndarray, sources: np.ndarray, readings: Array, interval_s: float
) -> tuple[np.ndarray, Array]:
    """Join the rows of several instruments, each of which fills its own columns. Rows come in order of time.

    A row joins the nearest one of a lower-numbered source within about half an interval, and else stands alone.
    No reading is interpolated or used twice, as pandas' `merge_asof` would use one.
    """
    if len(sources) == 0 or sources.min() == sources.max():
        return times_us, readings
    first, *others = np.unique(sources)
    base_us, base = times_us[sources == first], readings[sources == first]
    for source in others:
        own_us, own = times_us[sources == source], readings[sources == source]
        nearest = np.searchsorted(base_us[:-1] + np.diff(base_us) // 2, own_us)
        distance_us = np.abs(base_us[nearest] - own_us)
        near = distance_us <= 0.55e6 * interval_s
        by_distance = np.flatnonzero(near)[np.argsort(distance_us[near], kind="stable")]
        rows, winners = np.unique(nearest[by_distance], return_index=True)
        base[rows] = np.fmax(base[rows], own[by_distance[winners]])
        base_us, base = np.concatenate([base_us, own_us[~near]]), np.concatenate([base, own[~near]])
        order = np.argsort(base_us, kind="stable")
        base_us, base = base_us[order], base[order]
    return base_us, base


def elapsed_s(times: pd.DatetimeIndex, since: datetime | None = None) -> Array:
    if len(times) == 0:
        return np.empty(0)
    origin = pd.Timestamp(times[0] if since is None else since).to_datetime64()
    utc = times.asi8.view(f"datetime64[{times.unit}]")
    return (utc - origin) / np.timedelta64(1, "s")  # several times as fast as in pandas


def resolution_s(steps_s: Array) -> int:
    """60 if the stamps are whole minutes apart, 1 if whole seconds, else 0."""
    return next((tick_s for tick_s in (60, 1) if not (steps_s[:1000] % tick_s).any()), 0)


def usual_interval_s(times: pd.DatetimeIndex) -> float:
    """The median step. It is the mean for a log that keeps no pace, and for a loop that is out of step with its stamps,
    as 1.15 s is with whole seconds.
    """
    steps_s = np.diff(times.as_unit("us").asi8) / 1e6
    if not steps_s.size:
        return 0.0
    median_s = float(np.median(steps_s))
    if longest_s := _longest_uneven_step_s(steps_s):
        return float(steps_s[steps_s <= longest_s].mean())
    if median_s > 3 or not resolution_s(steps_s):
        return median_s
    gaps_so_far = np.cumsum(steps_s > median_s + 1)
    for other_s in (median_s - 1, median_s + 1):
        # Such a loop takes its odd step regularly. Rows that are lost are lost at random.
        odd = np.flatnonzero(steps_s == other_s)
        spacings = np.diff(odd)[np.diff(gaps_so_far[odd]) == 0]
        if spacings.size > 1 and np.mean(np.abs(spacings - (usual := np.median(spacings))) <= max(1, usual / 4)) >= 0.8:
            return float(steps_s[(steps_s == median_s) | (steps_s == other_s)].mean())
    return median_s


def is_gap(steps_s: Array, interval_s: float) -> np.ndarray:
    """Mark the steps in which rows are missing.

    A logger that keeps no pace misses none in a step that is usual for it. Nor does one that was set to a slower pace.
    """
    gaps = _is_long(steps_s, interval_s)
    # A run's interval is the one that was planned, and the scans that it failed to make are gaps.
    if not gaps.any() or np.median(steps_s) >= 1.5 * interval_s:
        return gaps
    if (longest_s := _longest_uneven_step_s(steps_s)) and steps_s[steps_s <= longest_s].mean() < 1.2 * interval_s:
        return gaps & (steps_s > longest_s)
    runs = np.cumsum(np.r_[True, np.abs(np.diff(steps_s)) > 0.2 * steps_s[1:]])
    return gaps & (np.bincount(runs)[runs] < _PACE_STEPS)


def uneven_steps_s(times: pd.DatetimeIndex, interval_s: float) -> tuple[float, float] | None:
    """The range of most steps between rows, if some long ones are no gaps."""
    steps_s = np.diff(elapsed_s(times))
    if not (long := _is_long(steps_s, interval_s)).any() or not (long & ~(gaps := is_gap(steps_s, interval_s))).any():
        return None
    return float(np.quantile(steps_s[~gaps], 0.05)), float(np.quantile(steps_s[long & ~gaps], 0.75))


def _is_long(steps_s: Array, interval_s: float) -> np.ndarray:
    """Whole-second stamps show a loop of 1.15 s as steps of 1 s and of 2 s, and neither is long."""
    return (steps_s >= 1.5 * interval_s) & (steps_s >= interval_s + resolution_s(steps_s))


def _longest_uneven_step_s(steps_s: Array) -> float | None:
    """The longest step that is no gap, in a log that keeps no pace. None if most steps are alike, or on one grid.

    If rows come at random moments, one step in 100,000 is longer than this by chance.
    """
    some_s = steps_s[:: 2 * (len(steps_s) // 20_000) + 1]
    if len(some_s) < 20 or not (median_s := np.median(some_s)):
        return None
    usual = np.abs(some_s - median_s) <= 0.25 * median_s
    like_the_last = np.abs(np.diff(steps_s[:20_000])) <= 0.2 * steps_s[1:20_000]
    # Whole-second stamps give a steady loop two lengths of step.
    loops = np.quantile(some_s, 0.95) - np.quantile(some_s, 0.05) <= resolution_s(steps_s) == 1
    only_skips_rows = usual.mean() >= 0.5 and median_s > 1 and not (some_s % median_s).any()
    if max(usual.mean(), like_the_last.mean()) >= 0.7 or loops or only_skips_rows:
        return None
    return float(min(5 * np.quantile(some_s, 0.9), max(_NIGHT_S, 3 * median_s)))


def find_gaps(times: pd.DatetimeIndex, interval_s: float) -> list[Gap]:
    if not interval_s:
        return []
    steps_s = np.diff(elapsed_s(times))
    rows = np.flatnonzero(is_gap(steps_s, interval_s))
    return [Gap(times[row], times[row + 1], round(steps_s[row] / interval_s) - 1) for row in rows]
