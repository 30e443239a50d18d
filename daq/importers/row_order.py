"""Sorts rows by time, and merges or drops those that have the same time (`--same-time`)."""

from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.importing import option
from daq.common.errors import InputError
from daq.translation.sentences import say
from model.base import Array


def in_order(
    label: Path | str, times: pd.DatetimeIndex, readings: Array, keep: str | None, warnings: list[str]
) -> tuple[pd.DatetimeIndex, Array]:
    """Rows of one time are merged if no two of their readings differ. Otherwise `keep` must say which row counts."""
    if not times.is_monotonic_increasing:
        warnings.append(say("The rows were not in order of time, and were sorted."))
        order = times.argsort(kind="stable")
        times, readings = times[order], readings[order]
    new = np.r_[True, np.diff(times.asi8) != 0]
    if new.all():
        return times, readings
    starts = np.flatnonzero(new)
    merged = np.fmax.reduceat(readings, starts)
    lowest = np.fmin.reduceat(readings, starts)
    # One copy may have been through a spreadsheet, which keeps fewer digits.
    differs = ~np.isclose(lowest, merged, rtol=1e-8, atol=0, equal_nan=True).all(axis=1)
    counts = np.diff(np.r_[starts, len(times)])
    if differs.any():
        if keep is None:
            raise InputError(
                f"{label} has rows with different readings for {times[starts[differs][0]]} ({differs.sum()} such times "
                "in all). If the times lost their seconds, give --start and --interval. If the clock went back for "
                f"winter, give its zone, as in --timezone Europe/Berlin. To keep one row of each, add "
                f"{option('same_time', 'first')} or --same-time last."
            )
        merged[differs] = readings[(starts if keep == "first" else starts + counts - 1)[differs]]
        warnings.append(
            say(
                "Rows left out because another has the same time and other readings: {count}.",
                count=int((counts[differs] - 1).sum()),
            )
        )
    if doubled := int((counts[~differs] - 1).sum()):
        warnings.append(say("Doubled rows, which count once: {count}.", count=doubled))
    return times[starts], merged


def usual_interval_s(times: pd.DatetimeIndex) -> float:
    return float(np.median(np.diff(times.as_unit("us").asi8))) / 1e6 if len(times) > 1 else 0.0
