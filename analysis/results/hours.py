"""A test hour by hour, and the units in which its heat is given."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from analysis.results.quantity import Quantity

KWH_PER_MJ = 1 / 3.6
_SHORTEST, _LONGEST = pd.Timedelta(hours=2), pd.Timedelta(days=3)
_ONE_IN_AN_HOUR_S = 2700


@dataclass(frozen=True)
class Hour:
    """`start` and `end` are times at which something was read. An hour with too little light has no efficiency."""

    start: datetime
    end: datetime
    irradiance_w_m2: float | None
    temperature_c: float  # the mean inlet; or the tank, at the end of the hour
    heat_mj: Quantity
    efficiency: Quantity | None
    mass_flow_kg_s: Quantity | None


def first_of_each_hour(times: pd.DatetimeIndex) -> np.ndarray:
    """The index of the first reading in each hour of the clock. A short test has none, and nor has a very long one.

    Readings that are about an hour apart are an hour each, since one may be taken at 09:58 and the next at 11:01.
    """
    if not _SHORTEST <= times[-1] - times[0] <= _LONGEST:
        return np.empty(0, dtype=int)
    clock_s = (times.tz_localize(None) - pd.Timestamp(0)).total_seconds().to_numpy()
    if np.median(np.diff(clock_s)) >= _ONE_IN_AN_HOUR_S:
        return np.arange(len(times))
    return np.flatnonzero(np.diff(clock_s // 3600, prepend=-1))
