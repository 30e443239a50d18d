"""Finds why a file's time runs backwards, sorts its rows, and merges or drops those of one time (`--same-time`)."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.importing import option
from daq.common.errors import QuestionError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.recording import resolution_s
from daq.parsing.text import format_duration
from model.base import Array

_LONG_LOOP_ROWS = 60
_MOST_STEPS_BACK = 200
_SMALL_CORRECTION_S = 60


def past_steps_back(
    path: Path,
    times: pd.DatetimeIndex,
    readings: Array,
    lines: np.ndarray,
    zero: pd.Timestamp | None,
    warnings: list[Message],
) -> pd.DatetimeIndex:
    """Deal with each step back after which the file covers the same times again, with other readings.

    Sorting would shuffle the two stretches into each other. A count from a `zero` has started again, so its rows go on
    after those before. A clock was set, and nothing shows which stretch has the true times.
    """
    stamps_us = times.as_unit("us").asi8
    steps_us = np.diff(stamps_us)
    backs = np.flatnonzero(steps_us < 0) + 1
    if not 0 < backs.size <= min(len(times) / 5, _MOST_STEPS_BACK) or not (steps_us > 0).any():
        return times
    if zero is None and np.ptp(np.diff(np.unique(stamps_us))) == 0:  # Sorted, the rows are evenly spaced.
        return times
    usual_us, moved_us, restarts = float(np.median(steps_us[steps_us > 0])), stamps_us.copy(), []
    for start, stop in pairwise([*backs, len(times)]):
        clashes, at_one_time = _clashes(stamps_us[:stop], readings[:stop], start, usual_us)
        if zero is None:
            if clashes > max(2, 2 * at_one_time) and -steps_us[start - 1] > 1e6 * _SMALL_CORRECTION_S:
                raise QuestionError.of(
                    "clock_set_back",
                    "{path}, line {line}: the clock goes back by {step}, and then gives other readings for times "
                    "that the file has already.",
                    "If summer time ended, give the clock's zone, as in {OPTION:timezone Europe/Berlin}.",
                    "If the clock was set, count the rows in their order with {OPTION:start} and {OPTION:interval}.",
                    "If another test or another sensor begins there, save each as a file of its own.",
                    path=path,
                    line=lines[start],
                    step=format_duration(-steps_us[start - 1] / 1e6),
                )
            continue
        goes_on = stop - start == 1 == len(times) - start or (stop - start > 1 and steps_us[start] < 10 * usual_us)
        later_us = stamps_us[stamps_us > stamps_us[stop - 1]]
        apart = stamps_us[stop - 1] < stamps_us[:start].min() and later_us.min() - stamps_us[stop - 1] > 3 * usual_us
        from_the_start = stamps_us[start] <= stamps_us[:start].min() + 2 * usual_us
        if goes_on and (apart or clashes > (0 if from_the_start else 2)):
            since_zero_us = (times[start] - zero) / pd.Timedelta(microseconds=1)
            moved_us[start:] += moved_us[:start].max() + round(max(usual_us, since_zero_us)) - moved_us[start]
            restarts.append(int(lines[start]))
    if restarts:
        warnings.append(
            warn(
                "counter_restarted",
                "The count of time starts again on line {line}, as after a restart (restarts in all: {count}). The "
                "rows keep their order, and are placed straight after those before. Their true times are later by as "
                "long as the logger was off.",
                "If that was more than a few minutes, save each part as a file of its own, with its own "
                "{OPTION:start}.",
                weight="doubt",
                line=restarts[0],
                count=len(restarts),
            )
        )
    return times + pd.to_timedelta(moved_us - stamps_us, unit="us").as_unit("us")


def _clashes(stamps_us: np.ndarray, readings: Array, start: int, usual_us: float) -> tuple[int, int]:
    """Count the rows from `start` that fall among earlier rows of the same sensors, and are no copies of those.

    It also gives how many of them have just the time of an earlier row.
    """
    order = np.argsort(stamps_us[:start], kind="stable")
    earlier_us, own_us = stamps_us[order], stamps_us[start:]
    nearest = order[np.searchsorted(earlier_us[:-1] + np.diff(earlier_us) // 2, own_us)]
    distances_us = np.abs(stamps_us[nearest] - own_us)
    rows = np.flatnonzero(distances_us < 0.75 * usual_us)
    theirs, ours = readings[nearest[rows]], readings[start + rows]
    differ = (~np.isclose(theirs, ours, rtol=1e-8, atol=0) & ~np.isnan(theirs + ours)).any(axis=1)
    return int(differ.sum()), int((distances_us[rows][differ] == 0).sum())


def in_order(
    label: Path | str,
    times: pd.DatetimeIndex,
    readings: Array,
    keep: str | None,
    warnings: list[Message],
    lines: np.ndarray | None = None,
) -> tuple[pd.DatetimeIndex, Array]:
    """Rows of one time are merged if no two of their readings differ. Otherwise `keep` must say which row counts."""
    if not times.is_monotonic_increasing:
        stray = _stray_row(times, lines)
        warnings.append(warn("rows_sorted", "The rows were not in order of time, and were sorted.", *stray))
        order = times.argsort(kind="stable")
        times, readings, lines = times[order], readings[order], None if lines is None else lines[order]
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
            raise QuestionError.of(
                "times_repeated",
                "{label} has rows with different readings for {time} ({count} such times in all).{where}",
                "If each row holds one sensor of several, give each sensor a column of its own.",
                "If the times lost their seconds, give {OPTION:start} and {OPTION:interval}.",
                "If the clock went back for winter, give its zone, as in {OPTION:timezone Europe/Berlin}.",
                "To keep one row of each, add {option} or {OPTION:same-time last}.",
                label=label,
                where="" if lines is None else say(" One is on line {line}.", line=lines[starts[differs][0] + 1]),
                time=times[starts[differs][0]],
                count=differs.sum(),
                option=option("same_time", "first"),
            )
        merged[differs] = readings[(starts if keep == "first" else starts + counts - 1)[differs]]
        warnings.append(
            warn(
                "rows_with_same_time",
                "Rows left out because another has the same time and other readings: {count}.",
                count=int((counts[differs] - 1).sum()),
            )
        )
    if doubled := int((counts[~differs] - 1).sum()):
        warnings.append(warn("rows_doubled", "Doubled rows, which count once: {count}.", count=doubled))
    return times[starts], merged


def _stray_row(times: pd.DatetimeIndex, lines: np.ndarray | None) -> list[str]:
    """Names the first row that breaks the order, unless the whole file runs backwards."""
    if lines is None or times.is_monotonic_decreasing:
        return []
    row = int(np.argmax(np.diff(times.asi8) < 0))
    # The row before the step back is the stray one if the order holds without it.
    row += bool(row and times[row - 1] > times[row + 1])
    return [say("Check the time on line {line}, which is the first to break the order.", line=int(lines[row]))]


def spread_within_stamps(times: pd.DatetimeIndex, readings: Array, warnings: list[Message]) -> pd.DatetimeIndex:
    """Space evenly the rows of a logger that is faster than its stamps, such as one with two rows to a minute."""
    stamps_us = times.as_unit("us").asi8
    steps_us = np.diff(stamps_us)
    repeats = steps_us == 0
    tick_us = 1_000_000 * resolution_s(steps_us / 1e6)
    # A loop of about a second puts two rows in one second only now and then.
    fewest = 1 if tick_us == 1_000_000 and len(repeats) >= _LONG_LOOP_ROWS else max(3, 0.1 * len(repeats))
    if repeats.sum() < fewest or (steps_us < 0).any():
        return times
    starts = np.flatnonzero(np.r_[True, ~repeats])
    counts = np.diff(np.r_[starts, len(times)])
    if len(counts) < 3 or np.mean(steps_us[~repeats] == tick_us) < 0.8:
        return times
    usual = int(np.median(counts[1:-1]))
    changes = np.nan_to_num(np.abs(np.diff(readings, axis=0)))
    doubled = np.mean(changes[repeats].any(axis=1)) <= 0.2 * np.mean(changes[~repeats].any(axis=1))
    # The rows of two sensors that take turns resemble the row before last, and not the last.
    turns = usual > 1 and changes.mean(axis=0) > 3 * np.nan_to_num(np.abs(readings[usual:] - readings[:-usual])).mean(
        axis=0
    )
    if doubled or np.any(turns) or np.mean(np.abs(counts[1:-1] - usual) <= 1) < 0.9:
        return times
    # A stamp that has too few rows at the start of the file, or after a gap, has its last ones.
    after_gap = np.r_[True, steps_us[~repeats] > tick_us]
    slots = np.where(after_gap | np.r_[after_gap[1:], True], np.maximum(counts, usual), counts)
    places = np.arange(len(times)) - np.repeat(starts - (slots - counts) * after_gap, counts)
    warnings.append(
        warn(
            "times_spread",
            "Up to {count} rows share one time, because the times are written to {tick} only. They are spaced evenly.",
            count=int(counts.max()),
            tick=format_duration(tick_us / 1e6),
        )
    )
    return times + pd.to_timedelta(places * tick_us // np.repeat(slots, counts), unit="us").as_unit("us")
