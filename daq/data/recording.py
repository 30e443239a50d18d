"""Raw readings in memory, whether they come from a run file or a logger's export."""

from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from model.base import Array

OVERLOAD = 9.9e37  # what a SCPI instrument sends, with either sign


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
    warnings: list[str] = field(default_factory=list)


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
    return np.asarray((times - (times[0] if since is None else since)).total_seconds(), dtype=float)


def find_gaps(times: pd.DatetimeIndex, interval_s: float) -> list[Gap]:
    if not interval_s:
        return []
    missing = np.round(np.diff(elapsed_s(times)) / interval_s).astype(int) - 1
    return [Gap(times[i], times[i + 1], int(missing[i])) for i in np.flatnonzero(missing > 0)]
