"""How uncertain a channel becomes by being aligned on another logger's times. The rules are ours."""

import math
from dataclasses import replace

import numpy as np

from daq.data.alignment import is_averaged, middles_s, resample
from daq.data.recording import Recording, is_gap
from model.base import Array

_CLOCK_LIMIT_S = 60.0  # Clocks that are set by hand agree to about a minute.


def clock_limit_s(own: Recording) -> float:
    """How far its clock may be from the other's. Readings that pass for instants may also be unlabelled means."""
    return max(_CLOCK_LIMIT_S, own.interval_s / 2 if own.meta.get("stamps", "instant") == "instant" else 0)


def clock_shift(own: Recording, values: Array, base: Recording) -> Array:
    """How far each sample of `base` moves with one standard deviation of the clocks' difference.

    `values` are the physical values of `own`. Over a window the shifts add up to the change between its two ends.
    """
    own, step_s = replace(own, readings=values[:, None]), clock_limit_s(own) / math.sqrt(3)
    own_s, at_s = middles_s(own, base), middles_s(base, base)
    earlier, now, later = (resample(own, own_s, at_s + side * step_s, base.interval_s) for side in (-1, 0, 1))
    both = (later - earlier) / 2
    return np.nan_to_num(np.where(np.isnan(both), np.where(np.isnan(later), now - earlier, later - now), both))


def unseen_change(own: Recording, values: Array, base: Recording) -> Array:
    """For each sample, the standard error of the straight line in one step of `own`. It is zero for a faster logger.

    It is how badly each reading is foretold by the line between its two neighbours: d/√1.5, which is exact for white
    noise and too large for anything smoother. With one neighbour, it is half the step to that one.
    """
    if is_averaged(own.interval_s, base.interval_s) or values.size < 2:
        return np.zeros(len(base.times))
    own_s = middles_s(own, base)
    steps = np.r_[np.nan, np.where(is_gap(np.diff(own_s), own.interval_s), np.nan, np.diff(values)), np.nan]
    squares = np.diff(steps) ** 2 / 4 / 1.5
    # At an end of the file or of a gap, the next reading's will do.
    beside = np.fmax(np.r_[np.nan, squares[:-1]], np.r_[squares[1:], np.nan])
    for instead in (beside, np.fmax(steps[:-1] ** 2, steps[1:] ** 2) / 4):
        squares = np.where(np.isnan(squares), instead, squares)
    known = np.isfinite(squares)
    if not known.any():
        return np.zeros(len(base.times))
    return np.sqrt(np.interp(middles_s(base, base), own_s[known], squares[known]))
