"""Finds the flow from a meter that gives few pulses between two scans, such as a water meter with a contact."""

import numpy as np
import pandas as pd

from daq.common.arrays import stretches
from model.base import Array

_ENOUGH_PULSES = 20  # in one scan, for that scan to give a rate by itself
_STEPS = 100  # pulses or scans in an average, which then wavers by 1 % at most
LONGEST_AVERAGE_S, _FEWEST_PULSES = 600.0, 4
_PAUSE = 4  # a wait this many times longer than those around it is a stopped pump


def steady_rate_hz(rate_hz: Array, elapsed_s: Array, interval_s: float) -> Array:
    """The rate of each scan, as a moving average over enough pulses. A quick meter's rates are returned as they are.

    At one pulse a litre most scans count none, although the fluid flows. The average keeps the volume, and never
    reaches across a gap or a stop.
    """
    pulses = rate_hz * np.diff(elapsed_s, prepend=np.nan)
    if not (pulses > 0).any() or np.median(pulses[pulses > 0]) >= _ENOUGH_PULSES:
        return rate_hz
    averaged = rate_hz.copy()
    for first, after in stretches(np.isfinite(pulses)):
        part = slice(first, after)
        _average(averaged[part], pulses[part], elapsed_s[part], interval_s)
    return averaged


def _average(rate_hz: Array, pulses: Array, seconds: Array, interval_s: float) -> None:
    """Fill in `rate_hz` for an unbroken record."""
    counted = np.flatnonzero(pulses > 0)
    times_s, totals = seconds[counted], np.cumsum(pulses)[counted]
    waits_s = np.diff(times_s)
    usual_s = pd.Series(waits_s).rolling(9, center=True, min_periods=1).quantile(0.5, "lower").to_numpy()
    for first, last in stretches(waits_s <= _PAUSE * usual_s):
        start_s, end_s = times_s[first], times_s[last]
        # The fluid flowed before the first pulse and after the last: for one wait, or to the record's near end.
        before_s, after_s = usual_s[first], usual_s[last - 1]
        low_s = start_s - before_s if start_s - seconds[0] > _PAUSE * before_s else -np.inf
        high_s = end_s + after_s if seconds[-1] - end_s > _PAUSE * after_s else np.inf
        scans = slice(seconds.searchsorted(low_s, side="right"), seconds.searchsorted(high_s))
        pulse_s = (end_s - start_s) / (totals[last] - totals[first])
        width_s = max(min(_STEPS * min(pulse_s, interval_s), LONGEST_AVERAGE_S), _FEWEST_PULSES * pulse_s)
        width_s = min(width_s, end_s - start_s)
        from_s = np.clip(seconds[scans] - (interval_s + width_s) / 2, start_s, end_s - width_s)
        counts = np.interp([from_s, from_s + width_s], times_s[first : last + 1], totals[first : last + 1])
        rate_hz[scans] = (counts[1] - counts[0]) / width_s
