"""Numbers the rows for `--interval`. What is left of the file's own times still shows where rows are missing."""

from pathlib import Path

import numpy as np

from daq.common.errors import QuestionError
from daq.common.messages import Message, warn
from daq.data.recording import resolution_s
from daq.importers.time_columns import CLOCK, DAYS, OFFSET
from daq.parsing.text import format_duration
from daq.parsing.timestamp_parsing import DAY_S
from model.base import Array


def count_rows(
    path: Path, lines: np.ndarray, own: Array | None, start_s: float, interval_s: float, warnings: list[Message]
) -> Array:
    """How many intervals each row is after the first, which is `start_s` after midnight.

    `own` are the file's stamps, or its count of elapsed time in any unit.
    """
    counts = np.arange(len(lines), dtype=float)
    if own is None or len(lines) < 3:
        return counts
    if own.ndim == 1:
        steps = np.nan_to_num(np.diff(np.where(np.abs(own) < 1e18, own, np.nan)))  # A garbled count shows no gap.
        usual = np.median(steps)
        return _with_gaps(lines, steps / usual * interval_s, interval_s, warnings) if usual > 0 else counts
    day_steps = np.nan_to_num(np.fmin.reduce(np.abs(np.diff(own[:, DAYS], axis=0)), axis=1))
    if np.isnan(own[:, CLOCK]).all():
        if (wrong := np.diff((start_s + counts * interval_s) // DAY_S) != day_steps).any():
            raise QuestionError.of(
                "counted_rows_miss_date",
                "{path}, line {line}: counting the rows from the start leads to another day than this row's date.",
                "Check {OPTION:start} and {OPTION:interval}, or save each day as a file of its own.",
                path=path,
                line=lines[wrong.argmax() + 1],
            )
        return counts
    if np.isinf(own[:, CLOCK]).any():
        steps_s = np.diff(own[:, OFFSET]) % 3600
    elif np.isnan(own[:, DAYS]).all():
        steps_s = np.diff(own[:, CLOCK]) % (DAY_S / 2)  # which suits a clock that lost its AM and PM too
    else:
        steps_s = np.diff(np.nan_to_num(own[:, CLOCK])) + DAY_S * day_steps
        steps_s = np.where(steps_s < -DAY_S / 4, steps_s + DAY_S / 2, steps_s)
    return _with_gaps(lines, np.nan_to_num(steps_s), interval_s, warnings)


def _with_gaps(lines: np.ndarray, steps_s: Array, interval_s: float, warnings: list[Message]) -> Array:
    tick_s = resolution_s(steps_s)
    longest_s = max(float(np.median(steps_s)), interval_s, tick_s)
    # A leap of more than some days is the clock being set, which is what these options are for.
    gaps = (steps_s > 1.5 * longest_s) & (steps_s >= interval_s + tick_s) & (steps_s < 7 * DAY_S)
    regular_s = steps_s[(steps_s >= 0) & (steps_s <= 2 * longest_s) & ~gaps]
    usual_s = float(regular_s.mean()) if regular_s.any() else 0.0
    if usual_s and abs(usual_s - interval_s) > 0.1 * interval_s + tick_s / regular_s.size:
        warnings.append(
            warn(
                "interval_differs_from_times",
                "By the file's own times, its rows are {step} apart.",
                "Check {OPTION:interval}.",
                step=format_duration(usual_s),
            )
        )
        interval_s = usual_s
    missing = np.round((steps_s - longest_s) / interval_s) * gaps if usual_s else np.zeros(len(steps_s))
    if missing.any():
        warnings.append(
            warn(
                "gaps_kept",
                "The file's own times show gaps, which are kept: {count}, the first before line {line}.",
                count=int(np.count_nonzero(missing)),
                line=int(lines[np.flatnonzero(missing)[0] + 1]),
            )
        )
    return np.r_[0, np.cumsum(1 + missing)]
