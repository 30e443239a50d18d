"""Divides the data of a comparison into occasions: a file, a day or a window, with the collectors that ran in it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from analysis.collector.collector import Collector, collector_of, collectors_of
from analysis.measurement.manual_flow import readings_for, with_rough_flow
from analysis.measurement.sunlight import DIM_W_M2
from analysis.options.comparing import ComparisonSettings
from analysis.options.testing import AnalysisSettings
from analysis.selection.days import requested_day
from analysis.selection.samples import HEAT_BALANCE_ROLES, part_of
from analysis.selection.wild_readings import asks_for_wild, find_wild_readings, samples_to_leave_out
from analysis.selection.window import Window, marked_window, requested_window
from daq.bench import Bench
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.data.converted import ConvertedData, convert_readings
from daq.data.days import rows_by_day
from daq.data.recording import Recording
from daq.importers.flow_readings import FlowReadings
from daq.parsing.user_times import is_clock_time, parse_user_span
from model.base import Mask

_PART_OF_A_NIGHT, _TWILIGHT = timedelta(hours=4), timedelta(minutes=10)


@dataclass(frozen=True)
class RecordedData:
    """A file of readings or a saved test. `settings` has its window and the samples to leave out."""

    name: str
    recording: Recording
    bench: Bench
    collectors: tuple[str, ...]  # the names of those to use; with none, all
    settings: AnalysisSettings
    flow_readings: Path | None = None


@dataclass(frozen=True)
class CollectorData:
    collector: Collector
    given_bench: Bench  # with any calibration that was made on the emulator
    converted: ConvertedData
    meter: FlowReadings | None  # if it is read by eye
    unwanted: Mask

    def part(self, rows: slice) -> "CollectorData":
        return replace(self, converted=part_of(self.converted, rows), unwanted=self.unwanted[rows])


@dataclass(frozen=True)
class Occasion:
    """A time in which one or more collectors ran. With no `window`, one is still to be chosen."""

    name: str
    data: RecordedData
    sides: list[CollectorData]
    window: Window | None = None
    day: date | None = None  # if it is one of the data's days, which may have no test


def occasions_of(files: list[RecordedData], settings: ComparisonSettings) -> Iterator[Occasion]:
    for index, data in enumerate(_with_requests(files, settings.leave_out)):
        sides = _sides_of(data, exchanged=settings.crossover and index % 2 == 1)
        days = rows_by_day(sides[0].converted.times, data.bench)
        # One file of one collector has nothing else to compare. A crossover needs two times.
        alone = len(files) == 1 and (len(sides) == 1 or settings.crossover)
        if settings.windows:
            found = _windows_of(data, sides, settings)
        elif settings.by == "day" or settings.days or (alone and len(days) > 1):
            found = _days_of(data, sides, days, settings)
        else:
            yield _whole_file(data, sides, days)
            continue
        exchanged = _sides_of(data, exchanged=True) if settings.crossover and len(files) == 1 else None
        for number, (name, rows, window, day) in enumerate(found):
            own = [side.part(rows) for side in (exchanged if exchanged and number % 2 else sides)]
            name = say("{name}, {part}", name=data.name, part=name) if len(files) > 1 and not day else name
            yield Occasion(name, data, own, window, day)


def _with_requests(files: list[RecordedData], requests: tuple[str | datetime, ...]) -> list[RecordedData]:
    """Give each file the samples to leave out that it holds. A request that no file holds is refused by the first."""

    def holds(data: RecordedData, request: str | datetime) -> bool:
        times = data.recording.times.tz_convert(data.bench.zone)
        if asks_for_wild(request) or not len(times):
            return True
        start, end = parse_user_span(request, times)
        return bool(start <= times[-1] and end >= times[0])

    owners = [[i for i, data in enumerate(files) if holds(data, request)] or [0] for request in requests]
    found = []
    for index, data in enumerate(files):
        own = [request for request, indices in zip(requests, owners, strict=True) if index in indices]
        found.append(replace(data, settings=replace(data.settings, leave_out=(*data.settings.leave_out, *own))))
    return found


def _sides_of(data: RecordedData, exchanged: bool) -> list[CollectorData]:
    recording, bench = data.recording, data.bench
    if len(recording.times) == 0:
        raise InputError.of("no_scans", "{path} holds no scans.", "Leave it out.", path=recording.path)
    keys = list(dict.fromkeys(data.collectors)) or list(bench.collectors)
    if exchanged:
        if len(keys) != 2:
            raise InputError.of(
                "crossover_needs_two_collectors",
                "A crossover is made with two collectors side by side, and {name} has {count}.",
                "Leave out {OPTION:crossover}.",
                *[say("Or choose two with {OPTION:collector}.")] * (len(keys) > 2),
                name=data.name,
                count=len(keys) or 1,
            )
        bench = bench.with_sensors_exchanged(*keys)
    sides = []
    for given in [collector_of(bench, name=key) for key in keys] or collectors_of(bench):
        collector = given.for_readings(recording.emulated)
        collector.bench.require_roles(
            *(("tank", "irradiance") if collector.bench.has_only_a_tank else HEAT_BALANCE_ROLES)
        )
        converted = convert_readings(recording, collector.bench)
        meter = readings_for(recording, converted, data.flow_readings if collector.bench.manual_flow else None)
        requests = data.settings.leave_out
        converted = with_rough_flow(converted, meter) if meter else converted
        wild = find_wild_readings(converted) if any(map(asks_for_wild, requests)) else []
        sides.append(
            CollectorData(collector, given.bench, converted, meter, samples_to_leave_out(converted, requests, wild))
        )
    _require_meters_of_their_own(sides)
    return sides


def _require_meters_of_their_own(sides: list[CollectorData]) -> None:
    meters = {side.collector.bench.manual_flow or "": side for side in sides if side.meter}
    unnamed = [name for name, side in meters.items() if not side.collector.bench.channels[name].column]
    readings = [side.meter.values for side in meters.values() if side.meter]
    if unnamed and any(np.array_equal(readings[0], each) for each in readings[1:]):
        raise InputError.of(
            "meters_read_from_one_column",
            "The meters {names} would both be read from the same column.",
            "Note each in a column of its own, and give each channel its {KEY:column}.",
            names=", ".join(meters),
        )


def _whole_file(data: RecordedData, sides: list[CollectorData], days: dict[date, slice]) -> Occasion:
    own, converted = data.settings, sides[0].converted
    if own.day:
        rows = days[requested_day(own.day, converted.times, days)]
        sides = [side.part(rows) for side in sides]
    times = sides[0].converted.times
    if own.start is None and own.end is None:
        return Occasion(data.name, data, sides, marked_window(times, data.recording.events))
    return Occasion(data.name, data, sides, requested_window(times, own.start, own.end))


_Part = tuple[str, slice, Window | None, date | None]


def _windows_of(data: RecordedData, sides: list[CollectorData], settings: ComparisonSettings) -> Iterator[_Part]:
    times = sides[0].converted.times
    for request in settings.windows:
        yield request.replace("..", "–"), slice(None), requested_window(times, *parse_user_span(request, times)), None


def _days_of(
    data: RecordedData, sides: list[CollectorData], days: dict[date, slice], settings: ComparisonSettings
) -> Iterator[_Part]:
    """A time of day in `start` or `end` holds for each day. One with a date limits the days."""
    converted, ends = sides[0].converted, (settings.start, settings.end)
    clocks: list[str | datetime | None] = [end if isinstance(end, str) and is_clock_time(end) else None for end in ends]
    span = requested_window(converted.times, *(None if clock else end for end, clock in zip(ends, clocks, strict=True)))
    first, stop = converted.times.searchsorted(span.start), converted.times.searchsorted(span.end, side="right")
    pyranometers = converted.names("irradiance")
    for day in [requested_day(each, converted.times, days) for each in settings.days] or days:
        rows = slice(max(days[day].start, int(first)), min(days[day].stop, int(stop)))
        if rows.start >= rows.stop:
            continue
        times, window = converted.times[rows], None
        # A logger that stops at the clock's midnight leaves a few minutes on the other side of the sun's.
        lit = np.flatnonzero(np.any([converted.values[name][rows] > DIM_W_M2 for name in pyranometers], axis=0))
        if not lit.size and times[-1] - times[0] < _PART_OF_A_NIGHT and not settings.days:
            continue
        # No window lies in the night, and its samples are half of the work. A tank's day ends after its last light.
        if lit.size and not any(clocks) and not converted.bench.has_only_a_tank:
            dawn, dusk = times.searchsorted([times[lit[0]] - _TWILIGHT, times[lit[-1]] + _TWILIGHT]).tolist()
            rows = slice(rows.start + dawn, rows.start + dusk)
        if any(clocks):
            start, end = (parse_user_span(f"{day}T00:00..{each}", times)[1] if each else None for each in clocks)
            window = Window(start or times[0], end or times[-1], False, say("It was set by the user."))
        yield say("{day:%Y-%m-%d}", day=day), rows, window, day
