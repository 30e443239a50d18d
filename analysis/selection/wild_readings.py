"""Finds wild readings, and the samples that the user asks to leave out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import numpy as np
import pandas as pd

from analysis.results.quantity import significant
from analysis.selection.wild_stretches import has_a_reason, wild_stretches
from daq.bench.roles import ROLES, ErrorLimit, is_irradiance
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import FormattedNumbers, joined, say
from daq.common.units import pretty
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from daq.parsing.user_times import parse_user_span
from model.base import Array, Mask

ALL_WILD = "wild"
_REACH = 3  # samples on each side
# How many times the spread of those samples a reading must stand out. A small cloud is lone too, but seldom in a calm.
_STANDS_OUT, _SUNLIGHT_STANDS_OUT = 4, 25
_SLOW_S = 60
_MOST_NAMED = 5


@dataclass(frozen=True)
class WildReading:
    channel: str
    time: datetime
    value: float
    usual: float  # the median of the readings around it
    unit: str


def find_wild_readings(converted: ConvertedData) -> list[WildReading]:
    """Find, in order of time, the lone readings and the stretches that stand far from the readings on both sides."""
    found, seconds = [], elapsed_s(converted.times)
    for name, values in converted.values.items():
        role = ROLES[converted.bench.channels[name].role]
        if role.wild_step:
            valid = np.flatnonzero(np.isfinite(values))
            factor = _SUNLIGHT_STANDS_OUT if is_irradiance(role.key) else _STANDS_OUT
            least = converted.bench.least_flow_kg_s if role.key == "flow" else 0.0
            usual = {valid[index]: level for index, level in _lone(values[valid], role.wild_step, least, factor)}
            # A short cloud is lone too. Between slow samples, so is any real change.
            if converted.interval_s > _SLOW_S or role.key == "irradiance":
                real = partial(has_a_reason, converted, seconds, role.key)
                usual = {row: level for row, level in usual.items() if not real(np.array([row]), level, values[row])}
            if not is_irradiance(role.key) and name != converted.bench.manual_flow:
                for stretch in wild_stretches(converted, seconds, name):
                    usual = dict.fromkeys(stretch.rows, stretch.usual) | usual
            found += [
                WildReading(name, time, float(values[row]), level, pretty(role.unit))
                for (row, level), time in zip(usual.items(), converted.times[list(usual)], strict=True)
            ]
    return sorted(found, key=lambda reading: reading.time)


def _lone(values: Array, step: ErrorLimit, least: float, factor: float) -> list[tuple[int, float]]:
    """The index of each, and the usual value around it."""

    def limit(level: Array) -> Array:
        return np.asarray(least + step.at(level))

    if values.size <= 2 * _REACH:
        return []
    jumps = np.flatnonzero(np.abs(np.diff(values)) > limit(np.fmin(np.abs(values[1:]), np.abs(values[:-1]))))
    suspects = np.union1d(jumps, jumps + 1)
    # At either end of the data, the neighbours all come from one side.
    around = values[np.clip(suspects - _REACH, 0, values.size - 2 * _REACH - 1)[:, None] + np.arange(2 * _REACH + 1)]
    usual = np.median(around, axis=1)
    distance = np.abs(values[suspects] - usual)
    spread = 2 * np.sort(np.abs(around - usual[:, None]), axis=1)[:, -3]  # without the two furthest
    # A real step has neighbours on one side that are like it.
    wild = (distance > limit(usual)) & (distance > factor * spread)
    return list(zip(suspects[wild].tolist(), usual[wild].tolist(), strict=True))


def samples_at(times: pd.DatetimeIndex, readings: Sequence[WildReading]) -> Mask:
    chosen = np.zeros(len(times), dtype=bool)
    if readings and len(times):
        moments = pd.DatetimeIndex([reading.time for reading in readings])
        for first, stop in zip(times.searchsorted(moments), times.searchsorted(moments, side="right"), strict=True):
            chosen[first:stop] = True
    return chosen


def wild_warning(readings: Sequence[WildReading], interval_s: float) -> Message:
    """Warn of wild readings. Those that follow each other in a channel are named as one stretch."""
    runs: list[list[WildReading]] = []
    latest: dict[str, list[WildReading]] = {}
    for each in readings:
        run = latest.get(each.channel)
        if run is None or (each.time - run[-1].time).total_seconds() > 2.5 * interval_s:
            run = latest[each.channel] = []
            runs.append(run)
        run.append(each)
    shown = sorted(sorted(runs, key=len, reverse=True)[:_MOST_NAMED], key=lambda run: run[0].time)
    more = [say("and {count} more", count=len(runs) - _MOST_NAMED)] if len(runs) > _MOST_NAMED else []
    return warn(
        "wild_reading",
        "Wild readings, as from a loose wire or a sensor's fault: {readings}.",
        "To leave such readings out, use {OPTION:leave-out wild}.",
        readings=joined("; ", [*map(_named, shown), *more]),
        channel=shown[0][0].channel,
        time=shown[0][0].time,
    )


def _named(run: list[WildReading]) -> str:
    first = run[0]
    facts = {
        "channel": first.channel,
        "value": FormattedNumbers(f"{np.median([each.value for each in run]):.4g} {first.unit}"),
        "time": first.time,
        "usual": FormattedNumbers(f"{significant(first.usual, 3)} {first.unit}"),
    }
    if len(run) == 1:
        return say("{channel} reads {value} at {time:%Y-%m-%d %H:%M:%S}, among readings of about {usual}", **facts)
    return say(
        "{channel} reads about {value} from {time:%Y-%m-%d %H:%M:%S} to {last:%H:%M:%S}, among readings of about "
        "{usual}",
        last=run[-1].time,
        **facts,
    )


def asks_for_wild(request: str | datetime) -> bool:
    return isinstance(request, str) and request.strip().casefold() == ALL_WILD


def samples_to_leave_out(
    converted: ConvertedData, requests: Sequence[str | datetime], wild: Sequence[WildReading]
) -> Mask:
    """Each request is a sample's time, two times joined by "..", a day, or the word "wild"."""
    times = converted.times
    chosen = np.zeros(len(times), dtype=bool)
    for request in requests:
        if asks_for_wild(request):
            chosen |= samples_at(times, wild)
            continue
        first, last = parse_user_span(request, times)
        if first != last:
            own = (times >= first) & (times <= last)
        else:
            away_s = np.abs((times - first).total_seconds())
            own = (away_s == away_s.min()) & (away_s <= max(converted.interval_s / 2, 1))
        if not own.any():
            raise InputError.of(
                "no_sample_to_leave_out",
                "No sample lies at '{request}', so it cannot be left out.",
                "Give a sample's time, as in 12:24:10, or the first and the last of several, as in 12:20..12:25.",
                request=request,
            )
        chosen |= own
    return chosen
