"""Turns a table's time cells into timestamps: it settles the date order, the start and the time zone."""

import math
from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.importing import ImportSection, option, zone_named
from daq.common.errors import InputError
from daq.data.column_titles import order_in, seconds_in
from daq.importers.time_columns import CLOCK, DAYS, OFFSET
from daq.parsing.text import format_duration, parse_duration_s
from daq.parsing.timestamp_parsing import DATE_ORDERS, DAY_S, SERIAL_1970, SERIAL_2100, parse_timestamp
from daq.translation.sentences import say
from model.base import Array

_UNIX_S = (8e8, 2.5e9)  # 1995 to 2049
_LONGEST_S = 100 * 365 * DAY_S
_GIVE_BOTH = (
    "Give the time of the first row and the time between rows: --start 2025-03-20T12:30:00 --interval 10s "
    "(or start and interval under [import])."
)


@dataclass
class Timeline:
    """Works on rows in the file's order. A time column comes as stamps, or as a flat array if it holds numbers."""

    path: Path
    settings: ImportSection
    lines: np.ndarray
    title: str = ""
    vendor_order: str | None = None
    warnings: list[str] = field(default_factory=list)

    def times(self, main: Array | None, date: Array | None, offsets_s: Array | None) -> pd.DatetimeIndex:
        """With a zone only if the file or `start` gives an offset."""
        start, interval = self.settings.start, self.settings.interval
        if start and interval:
            step_s = parse_duration_s(interval)
            self.warnings.append(
                say(
                    "The times are counted from {start}, one row every {step}, as the options say.",
                    start=start,
                    step=format_duration(step_s),
                )
            )
            return self._from_start(step_s * np.arange(len(self.lines), dtype=np.float64))
        if interval:
            raise InputError(f"An interval needs a start. {_GIVE_BOTH}")
        if main is None:
            raise InputError(
                f"{self.path} has no column of times that can be read, such as 2025-03-20 12:30:00. If it has one, "
                f"name it with {option('time_column', 'TITLE')}. {_GIVE_BOTH}"
            )
        if main.ndim == 1:
            if (date is None or seconds_in(self.title)) and not self._holds_dates(main):
                return self._elapsed(main)
            main = _serial_stamps(main) if date is None else self._day_fractions(main)
        if np.isinf(main[:, CLOCK]).any():
            raise InputError(
                f"{self.path} has lost the date and the hour of its times: a spreadsheet kept only minutes and "
                f"seconds. Use the logger's own file if you still have it. {_GIVE_BOTH}"
            )
        days = main[:, DAYS] if date is None else (_serial_stamps(date) if date.ndim == 1 else date)[:, DAYS]
        if np.isnan(main[:, CLOCK]).all() and len(np.unique(days[:, 0])) < len(days):
            raise InputError(f"{self.path} has dates but no times of day. {_GIVE_BOTH}")
        clock_s = np.nan_to_num(main[:, CLOCK])
        hours = clock_s // 3600
        if hours.min() >= 1 and hours.max() == 12 and (noon := (hours[:-1] == 12) & (hours[1:] == 1)).any():
            raise InputError(
                f"{self.path}, line {self.lines[noon.argmax() + 1]}: the clock goes from 12 to 1, and has lost its AM "
                f"and PM. Save the times with 24 hours. {_GIVE_BOTH}"
            )
        if np.isnan(days[0]).all():
            return self._undated(clock_s, bool(np.isnan(days).all()))
        wall_s = _carry_dates(self._settle_order(days, clock_s), clock_s)
        return self._moved(self._zoned(wall_s, main[:, OFFSET] if offsets_s is None else offsets_s))

    def _holds_dates(self, numbers: Array) -> bool:
        serial = numbers.min() > SERIAL_1970 and numbers.max() < SERIAL_2100 and bool((numbers % 1).any())
        close = len(numbers) < 2 or np.median(np.abs(np.diff(numbers))) < 0.09
        return serial and close and seconds_in(self.title) in (None, DAY_S)

    def _day_fractions(self, numbers: Array) -> Array:
        if numbers.min() < 0 or numbers.max() > 1:
            raise InputError(
                f"{self.path}: column '{self.title}' holds numbers that are no times of day. Write them as 12:30:00. "
                f"{_GIVE_BOTH}"
            )
        return _serial_stamps(numbers + SERIAL_1970)

    def _elapsed(self, numbers: Array) -> pd.DatetimeIndex:
        for per_second in (1, 1000):
            if _UNIX_S[0] < numbers.min() / per_second and numbers.max() / per_second < _UNIX_S[1]:
                return self._moved(_index(numbers / per_second).tz_localize(UTC))
        if not self._start_has_a_clock():
            raise InputError(
                f"{self.path}: column '{self.title}' counts the time since a start that the file does not give. Give "
                f"the moment of its zero with {option('start', '2025-03-20T12:30:00')}."
            )
        unit_s = seconds_in(self.title)
        if unit_s is None:
            self.warnings.append(say("Column '{title}' states no unit, and is read in seconds.", title=self.title))
        return self._from_start(np.clip(numbers, -1e30, 1e30) * (unit_s or 1))

    def _undated(self, clock_s: Array, throughout: bool) -> pd.DatetimeIndex:
        if not self.settings.start or not throughout:
            raise InputError(
                f"{self.path}, line {self.lines[0]}: the time has no date. Write it there; or, if no row has one, give "
                f"the day of the first row with {option('start', '2025-03-20')}."
            )
        since_s = _carry_dates(np.r_[0, np.full(len(clock_s) - 1, math.nan)], clock_s)
        return self._from_start(since_s - since_s[0] if self._start_has_a_clock() else since_s)

    def _start_has_a_clock(self) -> bool:
        stamp = parse_timestamp(self.settings.start or "")
        return stamp is not None and not math.isnan(stamp.clock_s)

    def _start(self) -> pd.Timestamp:
        stamp = parse_timestamp(self.settings.start or "")
        assert stamp is not None
        return pd.Timestamp(stamp.datetimes()[0]).as_unit("us")

    def _from_start(self, since_s: Array) -> pd.DatetimeIndex:
        if np.abs(since_s).max() > _LONGEST_S:
            raise InputError(f"{self.path} would span over a century. Check its time column and the options.")
        return self._start() + (_index(since_s) - pd.Timestamp(0).as_unit("us"))

    def _moved(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """`start` corrects a clock that was wrong. A bare date corrects only the day."""
        if not self.settings.start:
            return times
        start, first = self._start(), times.min()
        if times.tz is not None and start.tz is None:
            self.warnings.append(say("The file's times carry their UTC offset, so a start without one is not used."))
            return times
        moved = start + (times - (first if self._start_has_a_clock() else first.normalize()))
        self.warnings.append(
            say("The file's clock began at {old}, and is moved to {new}.", old=str(first), new=str(moved.min()))
        )
        return moved

    def _settle_order(self, days: Array, clock_s: Array) -> Array:
        dated = ~np.isnan(days).all(axis=1)
        failures = {order: dated & np.isnan(days[:, index]) for index, order in enumerate(DATE_ORDERS)}
        possible = {order: days[:, DATE_ORDERS.index(order)] for order, fails in failures.items() if not fails.any()}
        if (chosen := self.settings.date_order) and chosen not in possible:
            line = self.lines[failures[chosen].argmax()]
            raise InputError(f"{self.path}, line {line}: the date cannot be {chosen}. Correct or remove date_order.")
        if not possible:
            one, other = (self.lines[failures[order].argmax()] for order in DATE_ORDERS[:2])
            raise InputError(
                f"{self.path} mixes dates with the month first (line {one}) and the day first (line {other}). "
                "Write them all in one way, best as 2025-03-20."
            )
        first, *others = possible.values()
        if all(np.array_equal(first, other, equal_nan=True) for other in others):
            return first
        for order in (chosen, order_in(self.title), self.vendor_order):
            if order in possible:
                return possible[order]
        unbroken = [order for order, read in possible.items() if _runs_through_midnight(read, clock_s)]
        if len(unbroken) == 1:
            self.warnings.append(
                say("The dates are read as {order}: only so do the rows run on through midnight.", order=unbroken[0])
            )
            return possible[unbroken[0]]
        row = next(int(differs.argmax()) for other in others if (differs := dated & (first != other)).any())
        meanings = " or ".join(f"{_index(read[[row]] * DAY_S)[0]:%d %B %Y}" for read in possible.values())
        flags = "".join(f" or --date-order {order}" for order in list(possible)[1:])
        raise InputError(
            f"{self.path}, line {self.lines[row]}: the date can be {meanings}, and nothing in the file settles which "
            f"is the day and which the month. Add {option('date_order', next(iter(possible)))}{flags}."
        )

    def _zoned(self, wall_s: Array, offsets_s: Array) -> pd.DatetimeIndex:
        bare = ~(np.abs(offsets_s) < DAY_S)
        if bare.all():
            return _index(wall_s)
        if bare.any():
            raise InputError(
                f"{self.path}, line {self.lines[bare.argmax()]}: the time has no UTC offset, and others have one. "
                "Write all with an offset or all without."
            )
        zone = timezone(timedelta(seconds=round(offsets_s[0]))) if np.ptp(offsets_s) == 0 else UTC
        return _index(wall_s - offsets_s).tz_localize(UTC).tz_convert(zone)


def localise(
    path: Path, times: pd.DatetimeIndex, zone: str, repeated_hour: str | None, warnings: list[str]
) -> pd.DatetimeIndex:
    """Wall-clock times, in the order in which they were written, as UTC."""
    local = times.tz_localize(zone_named(zone), ambiguous="NaT", nonexistent="NaT")
    if not local.hasnans:
        return local.tz_convert(UTC)
    fixed = f"If the logger's clock ignores summer time, give its fixed offset with {option('timezone', 'UTC-3')}."
    first_pass = np.ones(len(times), dtype=bool)
    skipped = times.tz_localize(zone_named(zone), ambiguous=first_pass, nonexistent="NaT").isna()
    if skipped.any():
        raise InputError(f"{path}: {times[skipped][0]} does not exist in {zone}, where summer time began then. {fixed}")
    doubtful = np.flatnonzero(local.isna())
    for year in np.unique(times[doubtful].year):
        rows = doubtful[times[doubtful].year == year]
        steps = np.diff(times[rows].as_unit("us").asi8)
        # Rows that were merely swapped step back by little.
        back = np.flatnonzero(steps < 0)
        if len(back) == 1 and -steps[back[0]] + 2 * np.median(np.abs(steps)) >= 1800e6:
            first_pass[rows[back[0] + 1 :]] = False
            warnings.append(say("The clock goes back at {time}, as summer time ends.", time=str(times[rows[back[0]]])))
        elif repeated_hour:
            first_pass[rows] = repeated_hour == "first"
        else:
            raise InputError(
                f"{path}: {times[rows[0]]} came twice in {zone}, as summer time ended, and the file does not show "
                f"which is meant. Say so with {option('repeated_hour', 'first')} or --repeated-hour second. {fixed}"
            )
    return times.tz_localize(zone_named(zone), ambiguous=first_pass).tz_convert(UTC)


def _index(seconds: Array) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.round(seconds * 1e6).astype(np.int64).view("datetime64[us]"))


def _serial_stamps(serials: Array) -> Array:
    """A spreadsheet's days since 1900. They are whole seconds if rounding those gives the digits that were saved."""
    serials = np.where((serials >= SERIAL_1970) & (serials < SERIAL_2100), serials, math.nan)
    seconds = (serials - SERIAL_1970) * DAY_S
    saved = (digits for digits in range(5, 9) if np.allclose(serials.round(digits), serials, 0, 2e-11, equal_nan=True))
    slack_s = 0.501 * DAY_S / 10 ** next(saved, 9)
    whole = not (np.abs(seconds - np.round(seconds)) > slack_s).any()
    days, clock_s = np.divmod(np.round(seconds, 0 if whole else 3), DAY_S)
    return np.column_stack([days, days, days, clock_s, np.full(len(days), math.nan)])


def _carry_dates(days: Array, clock_s: Array) -> Array:
    """Seconds since 1970. A row with no date has that of the row above, or the next once the clock passes midnight."""
    dated = ~np.isnan(days)
    if not dated.all():
        last_dated = np.maximum.accumulate(np.where(dated, np.arange(len(days)), 0))
        steps_s = np.diff(clock_s, prepend=clock_s[0])
        midnights = np.cumsum(steps_s < -DAY_S / 2)
        days = days[last_dated] + midnights - midnights[last_dated]
    return days * DAY_S + clock_s


def _runs_through_midnight(days: Array, clock_s: Array) -> bool:
    """Whether the date somewhere changes between two rows that are no further apart than usual."""
    wall_s = _carry_dates(days, clock_s)
    steps_s = np.abs(np.diff(wall_s))
    changes = np.diff(wall_s // DAY_S) != 0
    return bool(changes.any() and steps_s[changes].min() <= min(3 * np.median(steps_s), 3 * 3600))
