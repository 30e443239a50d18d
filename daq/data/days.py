"""Divides a recording into its days, and tells a night between two days from a gap."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import pandas as pd

from daq.bench import Bench
from daq.data.recording import Gap, elapsed_s, find_gaps
from model.base import Array, Mask

_DAY_S = 86_400
_SHORTEST_NIGHT_S, _NEAR_MIDNIGHT_S = 6 * 3600, 3600


@dataclass(frozen=True)
class Day:
    date: date
    start: datetime
    end: datetime
    samples: int


def rows_by_day(times: pd.DatetimeIndex, bench: Bench | None) -> dict[date, slice]:
    """The rows of each day that has any. A day ends at the site's solar midnight, so no clock cuts its sun in two.

    Under lamps, a run that is shorter than a day belongs whole to the day on which it began.
    """
    if not len(times):
        return {}
    seconds = _since_midnight_s(times, bench)
    days = seconds // _DAY_S
    if bench and bench.lamps:
        for run in np.split(np.arange(len(times)), np.flatnonzero(np.diff(seconds) >= _SHORTEST_NIGHT_S) + 1):
            if np.ptp(seconds[run]) < _DAY_S:
                days[run] = days[run[0]]
    firsts = np.flatnonzero(np.diff(days, prepend=-1))
    noons = times[firsts] + pd.to_timedelta(_DAY_S / 2 - seconds[firsts] % _DAY_S, unit="s")
    stops = [*firsts[1:].tolist(), len(times)]
    return {noon.date(): slice(first, stop) for noon, first, stop in zip(noons, firsts.tolist(), stops, strict=True)}


def days_of(times: pd.DatetimeIndex, bench: Bench | None, among: Mask | None = None) -> list[Day]:
    """Each day with its first and its last sample. With `among`, only those samples count."""
    times = times if among is None else times[among]
    return [
        Day(day, times[rows.start], times[rows.stop - 1], rows.stop - rows.start)
        for day, rows in rows_by_day(times, bench).items()
    ]


def gaps_without_nights(times: pd.DatetimeIndex, interval_s: float, bench: Bench | None) -> list[Gap]:
    """The gaps of a recording. If its logger never runs at night, the pause from one day to another is none."""
    gaps = find_gaps(times, interval_s)
    if not gaps:
        return []
    seconds = _since_midnight_s(times, bench)
    if ((seconds + _NEAR_MIDNIGHT_S) % _DAY_S < 2 * _NEAR_MIDNIGHT_S).any():
        return gaps
    evenings = set(times[:-1][(np.diff(seconds // _DAY_S) > 0) & (np.diff(seconds) >= _SHORTEST_NIGHT_S)])
    return [gap for gap in gaps if gap.start not in evenings]


def _since_midnight_s(times: pd.DatetimeIndex, bench: Bench | None) -> Array:
    """Seconds since the midnight before the first sample: the sun's at the site, or else the clock's."""
    first = times[0]
    if bench and not bench.lamps:
        return elapsed_s(times) + (first.timestamp() + 240 * bench.site.longitude_deg.value) % _DAY_S
    return elapsed_s(times) + 3600 * first.hour + 60 * first.minute + first.second
