"""Judges whether a channel's readings have a size that its role can have, which catches a wrong unit."""

from enum import IntEnum

import numpy as np

from daq.bench.roles import ROLES, Role
from model.base import Array


class Plausibility(IntEnum):
    IMPOSSIBLE = -1
    IDLE = 0  # as with no sun or no flow, which says nothing of the unit
    TYPICAL = 1


def typical_size(role: Role, values: Array) -> float:
    """The median of a quantity that never stops, such as a temperature. Of any other, the peak without its outliers."""
    bounds, valid = ROLES[role].plausible, values[np.isfinite(values)]
    return float(np.percentile(valid, 50 if bounds and not bounds.can_stop else 98)) if valid.size else np.nan


def plausibility(role: Role, values: Array, area_m2: float) -> Plausibility:
    """How well `values`, in the role's own unit, suit the role."""
    bounds, size = ROLES[role].plausible, typical_size(role, values)
    if bounds is None or np.isnan(size):
        return Plausibility.IDLE
    size /= area_m2 if bounds.per_area else 1
    if size > bounds.high:
        return Plausibility.IMPOSSIBLE
    if bounds.low is None:
        return Plausibility.IDLE
    if size < bounds.low:
        return Plausibility.IDLE if bounds.can_stop else Plausibility.IMPOSSIBLE
    return Plausibility.TYPICAL
