"""Keeps the readings of several loggers in one table as they came, and aligns them on the times of one.

In such a table each logger's columns are followed by a column of marks, which is filled in that logger's rows.
The rules for how uncertain a channel becomes by being aligned are ours.
"""

import math
import re
from dataclasses import replace

import numpy as np

from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.common.units import ENERGY_PER_AREA, find_unit
from daq.data.recording import Column, Recording, elapsed_s, is_gap, is_overload, usual_interval_s
from daq.parsing.text import format_duration
from model.base import Array

STAMPS = ("instant", "start", "middle", "end")  # a mark is the place of its logger's kind in this list
_MARK = "heliobench logger {}"
_LONGEST_STEP_S = 3600  # Readings that are further apart say nothing of the time between them.
_CLOCK_LIMIT_S = 60.0  # Clocks that are set by hand agree to about a minute.


def marked(logger: Recording, number: int) -> Recording:
    """Add a logger's column of marks."""
    marks = np.full(len(logger.times), float(STAMPS.index(logger.meta.get("stamps", "instant"))))
    columns = [*logger.columns, Column(_MARK.format(number))]
    return replace(logger, columns=columns, readings=np.column_stack([logger.readings, marks]))


def is_a_mark(column: Column) -> bool:
    return bool(re.fullmatch(_MARK.format(r"\d+"), column.name))


def split_loggers(recording: Recording) -> list[Recording]:
    """Each logger's own rows and columns. A recording with no marks is of one logger."""
    ends = [index for index, column in enumerate(recording.columns) if is_a_mark(column)]
    marks = recording.readings[:, ends]
    known = np.isin(marks, range(len(STAMPS)))
    if len(ends) < 2 or not known.any(axis=0).all():
        return [recording]
    loggers = []
    for number, (first, end) in enumerate(zip([0, *np.add(ends[:-1], 1)], ends, strict=True)):
        rows = known[:, number]
        loggers.append(
            replace(
                recording,
                times=recording.times[rows],
                columns=recording.columns[first:end],
                readings=recording.readings[rows, first:end],
                interval_s=usual_interval_s(recording.times[rows]),
                meta=recording.meta | {"stamps": STAMPS[int(marks[rows, number][0])]},
            )
        )
    return loggers


def align(recording: Recording, loggers: list[Recording], base: Recording) -> Recording:
    """A row for each of the `base` logger's, with the readings of the others at that moment."""
    at_s = middles_s(base, base)
    columns: list[Column] = []
    readings, aligned = [], {}
    for logger in loggers:
        for column, raw in zip(logger.columns, logger.readings.T, strict=True):
            if logger is base:
                readings.append(raw)
                columns.append(column)
                continue
            own = aligned[len(columns)] = _as_rate(replace(logger, columns=[column], readings=raw[:, None]))
            readings.append(resample(own, middles_s(own, base), at_s, base.interval_s))
            columns += own.columns
    return replace(base, columns=columns, readings=np.column_stack(readings), aligned=aligned, as_imported=recording)


def middles_s(logger: Recording, origin: Recording) -> Array:
    """The moment that each of its rows stands for, in seconds since the first time of `origin`."""
    return elapsed_s(logger.times, origin.times[0]) + logger.to_middle_s


def is_averaged(own_interval_s: float, interval_s: float) -> bool:
    return 0 < 2 * own_interval_s <= 1.01 * interval_s


def resample(own: Recording, own_s: Array, at_s: Array, interval_s: float) -> Array:
    """The one column of `own` at other moments, by the rule that `describe` states. NaN in a gap and past the ends."""
    values = np.where(is_overload(own.readings[:, 0]), np.nan, own.readings[:, 0])
    after = np.searchsorted(own_s, at_s).clip(max=len(own_s) - 1)
    before = (after - 1).clip(min=0)
    nearest = np.where(np.abs(own_s[after] - at_s) <= np.abs(own_s[before] - at_s), after, before)
    step_s = own_s[after] - own_s[before]
    share = (at_s - own_s[before]) / np.where(step_s > 0, step_s, np.nan)
    unbroken = ~np.r_[True, is_gap(np.diff(own_s), own.interval_s)][after] & (step_s <= 1.1 * _LONGEST_STEP_S)
    found = np.where(
        unbroken & (share >= 0) & (share <= 1), values[before] + share * (values[after] - values[before]), np.nan
    )
    # A mean stands for its whole interval, and an instant only for itself.
    is_mean = own.meta.get("stamps", "instant") != "instant" and own.interval_s <= _LONGEST_STEP_S
    covered = np.abs(own_s[nearest] - at_s) <= (own.interval_s / 2 if is_mean else 0) + 1e-6
    found = np.where(np.isnan(found) & covered, values[nearest], found)
    if not is_averaged(own.interval_s, interval_s):
        return found
    first, end = (np.searchsorted(own_s, at_s + side * interval_s / 2 - 1e-6) for side in (-1, 1))
    sums, counts = (np.r_[0, np.cumsum(each)] for each in (np.nan_to_num(values), np.isfinite(values)))
    count = counts[end] - counts[first]
    enough = np.isfinite(found) & (count >= max(int(interval_s / own.interval_s / 2), 1))
    return np.where(enough, (sums[end] - sums[first]) / np.maximum(count, 1), np.nan)


def describe(names: list[str], own: Recording, interval_s: float) -> Message:
    """The rule by which these columns of another logger were aligned."""
    kinds = {
        "instant": say("is an instant"),
        "start": say("stands for the interval that starts at its time"),
        "middle": say("stands for the interval around its time"),
        "end": say("stands for the interval that ends at its time"),
    }
    averaged = is_averaged(own.interval_s, interval_s)
    return warn(
        "columns_aligned",
        "{names}: from another logger, with a reading every {step}. Each reading {kind}. A sample takes {rule}. "
        "No gap is filled.",
        weight="note",
        names=", ".join(names),
        step=format_duration(own.interval_s),
        kind=kinds[own.meta["stamps"]],
        rule=say("the mean of those in its own interval")
        if averaged
        else say("the straight line between the two nearest"),
    )


def rules_of(recording: Recording, names: dict[int, str]) -> list[Message]:
    """One for each logger that has any of the columns that are named."""
    by_logger: dict[int, list[int]] = {}
    for index in sorted(names.keys() & recording.aligned.keys()):
        by_logger.setdefault(id(recording.aligned[index].times), []).append(index)
    return [
        describe([names[index] for index in indices], recording.aligned[indices[0]], recording.interval_s)
        for indices in by_logger.values()
    ]


def _as_rate(own: Recording) -> Recording:
    """A total of energy belongs to its own logger's interval."""
    unit = find_unit(own.columns[0].unit or "")
    if not (unit and unit.base == ENERGY_PER_AREA and own.interval_s):
        return own
    readings = np.where(is_overload(own.readings), np.nan, unit.to_base(own.readings) / own.interval_s)
    return replace(own, columns=[replace(own.columns[0], unit="W/m2")], readings=readings)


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
    """Give each sample the standard error of the straight line in one step of `own`. It is zero for a faster logger.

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
