"""The error of letting a few readings stand for the time between them, as in a test that is read each hour by hand.

It has two parts. One is seen in how the readings change. The other is for a cloud that no reading saw, and is our own
allowance. docs/evidence/validation.md says how often the two together covered the truth on real days.
"""

import math

import numpy as np

from analysis.uncertainty.linearisation import Source
from daq.common.sentences import say
from daq.parsing.text import format_duration
from model.base import Array, Values

UNSEEN = "unseen_share"  # among the inputs: the share by which the true heat is above that of the readings
BETWEEN = say("the time between the readings")
SLOW_S = 300.0  # Readings that are no further apart follow the clouds.
_IN_AN_HOUR = 0.06


def unseen_share(step_s: Values) -> Array:
    """The relative standard uncertainty of one step's sunlight or heat, for the clouds that no reading saw."""
    return _IN_AN_HOUR * np.sqrt(np.divide(step_s, 3600)) * np.greater(step_s, SLOW_S)


def unseen_source(interval_s: float, samples: int) -> Source | None:
    """That error for the mean of a window's samples, if they are slow."""
    if not (share := float(unseen_share(interval_s)) / math.sqrt(samples)):
        return None
    name = say("clouds that no reading saw, in steps of {interval}", interval=format_duration(interval_s))
    shifts = {UNSEEN: np.full((1, 1), share)}
    return Source(BETWEEN, name, shifts, 100 * share, "%", origin="assumed", key=("plane", BETWEEN), varies=1.0)


def roughness(values: Array) -> float:
    """How far one reading is from a smooth course through its neighbours, as a standard deviation.

    A second difference of independent readings has six times their variance.
    """
    return float(np.sqrt(np.mean(np.diff(values, 2) ** 2) / 6)) if values.size > 2 else 0.0
