"""Finds lone wild readings, and the samples that the user asks to leave out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from analysis.results.quantity import significant
from daq.bench.roles import ROLES, ErrorLimit, is_irradiance
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import FormattedNumbers, joined, say
from daq.common.units import pretty
from daq.data.converted import ConvertedData
from daq.parsing.user_times import parse_user_span
from model.base import Array, Mask

ALL_WILD = "wild"
_REACH = 3  # samples on each side
# How many times the spread of those samples a reading must stand out. A small cloud is lone too, but seldom in a calm.
_STANDS_OUT, _SUNLIGHT_STANDS_OUT = 4, 25
_MOST_NAMED = 5


@dataclass(frozen=True)
class WildReading:
    channel: str
    time: datetime
    value: float
    usual: float  # the median of the readings around it
    unit: str


def find_wild_readings(converted: ConvertedData) -> list[WildReading]:
    """Find, in order of time, each one or two readings in a row that stand far from agreeing readings on both sides."""
    found = []
    for name, values in converted.values.items():
        role = ROLES[converted.bench.channels[name].role]
        if role.wild_step:
            valid = np.flatnonzero(np.isfinite(values))
            factor = _SUNLIGHT_STANDS_OUT if is_irradiance(role.key) else _STANDS_OUT
            least = converted.bench.least_flow_kg_s if role.key == "flow" else 0.0
            for index, usual in _lone(values[valid], role.wild_step, least, factor):
                row = valid[index]
                found.append(WildReading(name, converted.times[row], float(values[row]), usual, pretty(role.unit)))
    return sorted(found, key=lambda reading: reading.time)


def _lone(values: Array, step: ErrorLimit, least: float, factor: float) -> list[tuple[int, float]]:
    """The index of each, and the usual value around it."""

    def limit(level: Array) -> Array:
        return step.fixed + least + step.percent / 100 * np.abs(level)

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
    return np.asarray(times.isin([reading.time for reading in readings]))


def wild_warning(readings: Sequence[WildReading], *effects: str) -> Message:
    """Warn of wild readings. `effects` are sentences that say what they do to the result."""

    def one(reading: WildReading) -> str:
        return say(
            "{channel} reads {value} at {time:%Y-%m-%d %H:%M:%S}, among readings of about {usual}",
            channel=reading.channel,
            value=FormattedNumbers(f"{reading.value:.4g} {reading.unit}"),
            time=reading.time,
            usual=FormattedNumbers(f"{significant(reading.usual, 3)} {reading.unit}"),
        )

    more = [say("and {count} more", count=len(readings) - _MOST_NAMED)] if len(readings) > _MOST_NAMED else []
    named = joined("; ", [*map(one, readings[:_MOST_NAMED]), *more])
    return warn(
        "wild_reading",
        joined(" ", [say("A lone reading may be a fault: {readings}.", readings=named), *effects]),
        "To leave such readings out, use {OPTION:leave-out wild}.",
        channel=readings[0].channel,
        time=readings[0].time,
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
