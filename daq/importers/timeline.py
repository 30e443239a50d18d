"""Turns a table's time cells into timestamps, with the options for a clock that is lost or wrong."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.importing import ImportSection, option
from daq.common.errors import InputError, QuestionError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.column_titles import names_an_hour, order_in, seconds_in
from daq.importers.counted_rows import count_rows
from daq.importers.date_order import carry_dates, settle_order, with_swapped_dates_restored
from daq.importers.numeric_times import (
    as_stamps,
    clock_seconds,
    compact_stamps,
    hours_s,
    in_seconds,
    serial_stamps,
    short_date_stamps,
)
from daq.importers.time_columns import CLOCK, DAYS, OFFSET
from daq.importers.time_parts import days_of, hhmm_s, require_in_range
from daq.importers.vendors.dialect import Dialect
from daq.parsing.text import SECONDS, format_duration, parse_duration_s
from daq.parsing.timestamp_parsing import DAY_S, SERIAL_1970, SERIAL_2100, parse_timestamp
from model.base import Array

_UNIX_S = (8e8, 2.5e9)  # 1995 to 2049
_LONGEST_S = 100 * 365 * DAY_S
_SHORTEST_TEST_S = 300
_GIVE_BOTH = say(
    "Give the time of the first row and the time between rows: {OPTION:start 2025-03-20T12:30:00} "
    "{OPTION:interval 10s} (or start and interval under {SECTION:import})."
)


class NoStart(QuestionError):
    """The file counts its time in a known unit, from a moment that it does not give."""


@dataclass
class Timeline:
    """Works on rows in the file's order. A time column comes as stamps, or as a flat array if it holds numbers."""

    path: Path
    settings: ImportSection
    lines: np.ndarray
    title: str  # of the column that is named "time"
    date_title: str  # of all the time columns
    example: str  # their first cells
    dialect: Dialect
    warnings: list[Message] = field(default_factory=list)
    zero: pd.Timestamp | None = None  # from which the file counts its time, once it is found to do so

    def times(self, parts: dict[str, Array], offsets_s: Array | None) -> pd.DatetimeIndex:
        """Build the time of each row.

        From the columns that `find_time_columns` names. With a zone only if the file or `start` gives an offset.
        """
        if self.settings.interval:
            return self._counted(parts, parse_duration_s(self.settings.interval))
        if not parts:
            raise QuestionError.of(
                "time_column_missing",
                "{path} has no column of times that can be read, such as 2025-03-20 12:30:00.",
                "If it has one, name it with {option}.",
                "If it has none, and its rows are evenly spaced: {give_both}",
                "A table of test points needs no times, and is read by {COMMAND:curve}.",
                path=self.path,
                option=option("time_column", "TITLE"),
                give_both=_GIVE_BOTH,
            )
        main = self._combined(parts)
        if main.ndim == 1:
            return self._elapsed(main)
        if np.isinf(main[:, CLOCK]).any():
            raise QuestionError.of(
                "date_and_hour_lost",
                "{path} has lost the date and the hour of its times: a spreadsheet kept only minutes and seconds.",
                "Use the logger's own file if you still have it.",
                _GIVE_BOTH,
                path=self.path,
            )
        days = main[:, DAYS]
        if np.isnan(main[:, CLOCK]).all() and len(np.unique(days, axis=0)) < len(days):
            raise QuestionError.of(
                "times_of_day_missing", "{path} has dates but no times of day.", _GIVE_BOTH, path=self.path
            )
        clock_s = np.nan_to_num(main[:, CLOCK])
        hours = clock_s // 3600
        if hours.min() >= 1 and hours.max() == 12 and (noon := (hours[:-1] == 12) & (hours[1:] == 1)).any():
            raise QuestionError.of(
                "am_pm_lost",
                "{path}, line {line}: the clock goes from 12 to 1, and has lost its AM and PM.",
                "Save the times with 24 hours.",
                _GIVE_BOTH,
                path=self.path,
                line=self.lines[noon.argmax() + 1],
            )
        if np.isnan(days[0]).all():
            return self._undated(clock_s, bool(np.isnan(days).all()))
        hints = (order_in(self.date_title), self.dialect.date_order)
        chosen = self.settings.date_order
        settled = settle_order(self.path, self.lines, days, clock_s, chosen, hints, self.example, self.warnings)
        days = with_swapped_dates_restored(self.path, self.lines, days, settled, clock_s, chosen, self.warnings)
        return self._moved(self._zoned(carry_dates(days, clock_s), main[:, OFFSET] if offsets_s is None else offsets_s))

    @property
    def _unit_s(self) -> float | None:
        """The seconds in one unit of a column that counts time."""
        stated = self.settings.time_unit or self.dialect.time_unit
        return SECONDS[stated] if stated else seconds_in(self.title)

    def _counted(self, parts: dict[str, Array], step_s: float) -> pd.DatetimeIndex:
        if not self.settings.start:
            raise QuestionError.of("interval_needs_start", "An interval needs a start.", _GIVE_BOTH)
        self.warnings.append(
            warn(
                "times_counted",
                "The times are counted from {start}, one row every {step}, as the options say.",
                start=self.settings.start,
                step=format_duration(step_s),
            )
        )
        own = None
        with suppress(InputError):
            own = self._combined(parts) if parts else None
        start_s = (self._start() - self._start().normalize()).total_seconds()
        return self._from_start(step_s * count_rows(self.path, self.lines, own, start_s, step_s, self.warnings))

    def _combined(self, parts: dict[str, Array]) -> Array:
        """One array of stamps, or a flat array for a count of elapsed time."""
        require_in_range(self.path, self.lines, parts)
        date, main = self._dates(parts), parts.get("time")
        if "hour" in parts and "minute" not in parts:
            main = as_stamps(None, clock_seconds(parts["hour"]))
        elif "hour" in parts or "hhmm" in parts:
            clock_s = hhmm_s(parts["hhmm"]) if "hhmm" in parts else 3600 * parts["hour"] + 60 * parts["minute"]
            main = as_stamps(None, self._complete(clock_s, "hhmm") + parts.get("second", 0))
        elif "day_minute" in parts:
            minutes = np.where(parts["day_minute"] <= DAY_S / 60, parts["day_minute"], math.nan)
            main = as_stamps(None, 60 * self._complete(minutes, "minute of the day"))
        elif main is None:
            assert date is not None
            return date
        elif main.ndim == 1:
            main = self._from_numbers(main, dated=date is not None)
        if main.ndim == 2 and date is not None:
            main[:, DAYS] = date[:, DAYS]
        if "millisecond" in parts and main.ndim == 2:
            main[:, CLOCK] += parts["millisecond"] / 1000
        elif "millisecond" in parts:
            main = main + parts["millisecond"] / 1000 / (self._unit_s or 1)
        if main.ndim == 2 and "half" in parts:
            main[:, CLOCK] = main[:, CLOCK] % (DAY_S / 2) + 3600 * self._complete(parts["half"], say("AM or PM"))
        return main

    def _dates(self, parts: dict[str, Array]) -> Array | None:
        if (date := parts.get("date")) is not None:
            if date.ndim == 1 and SERIAL_2100 < np.fmax.reduce(date) < 1e6:
                return short_date_stamps(date)
            compact = None if date.ndim == 2 else compact_stamps(date)
            return date if date.ndim == 2 else serial_stamps(date) if compact is None else compact
        if not parts.keys() & {"day", "yday"}:
            return None
        # An empty cell repeats the one above.
        filled = {part: pd.Series(values).ffill().to_numpy() for part, values in parts.items() if values.ndim == 1}
        if "year" not in parts:
            if not self.settings.start:
                raise QuestionError.of(
                    "year_missing",
                    "{path} gives no year.",
                    "Give the day of the first row with {option}.",
                    path=self.path,
                    option=option("start", "2025-03-20"),
                )
            season = 31 * filled["month"] if "day" in parts else filled["yday"]
            filled["year"] = self._start().year + np.cumsum(np.diff(season, prepend=season[0]) < -180.0)
        days = self._complete(days_of(filled), say("date"))
        whole_days, clock_s = np.divmod(in_seconds(days, DAY_S), DAY_S)
        return as_stamps(whole_days, clock_s if clock_s.any() else None)

    def _complete(self, values: Array, what: str) -> Array:
        if (wrong := np.isnan(values)).any():
            raise InputError.of(
                "row_time_incomplete",
                "{path}, line {line}: the row has no valid {what}.",
                "Correct it, or remove the row.",
                path=self.path,
                line=self.lines[wrong.argmax()],
                what=what,
            )
        return values

    def _from_numbers(self, numbers: Array, dated: bool) -> Array:
        """Stamps, unless the numbers count elapsed time."""
        unit_s = self._unit_s
        if unit_s is None and (compact := compact_stamps(numbers)) is not None:
            return compact
        serial = numbers.min() > SERIAL_1970 and numbers.max() < SERIAL_2100
        close = len(numbers) < 2 or np.median(np.abs(np.diff(numbers))) < 0.09
        if serial and close and (numbers % 1).any() and unit_s in (None, DAY_S):
            return serial_stamps(numbers)
        of_the_day = unit_s in (None, 3600) and numbers.min() >= 0 and numbers.max() <= 24
        if not dated:
            hours = of_the_day and (names_an_hour(self.title) or (unit_s and not self._start_has_a_clock()))
            return as_stamps(None, hours_s(numbers)) if hours else numbers
        # Beside a date, hours that begin at zero and never pass midnight count from the start of the test.
        if unit_s and not names_an_hour(self.title):
            from_midnight = of_the_day and (numbers[0] >= 1 or (np.diff(numbers) < 0).any())
            if not from_midnight or self._start_has_a_clock():
                return numbers
        if (clock_s := clock_seconds(numbers)) is None:
            raise QuestionError.of(
                "time_numbers_unknown",
                "{path}: column '{title}' holds numbers that are no times of day.",
                "Write them as 12:30:00.",
                "If they count elapsed time, give their unit with {option}.",
                path=self.path,
                title=self.title,
                option=option("time_unit", "s"),
            )
        return as_stamps(None, clock_s)

    def _elapsed(self, numbers: Array) -> pd.DatetimeIndex:
        for per_second in (1, 1000):
            if _UNIX_S[0] < numbers.min() / per_second and numbers.max() / per_second < _UNIX_S[1]:
                return self._moved(_index(numbers / per_second).tz_localize(UTC))
        numbers = np.clip(numbers, -1e30, 1e30)
        step = float(np.median(np.abs(np.diff(numbers)))) if len(numbers) > 1 else 1.0
        may_be_hours = step < 0.9 or (step <= 3 and np.ptp(numbers) < _SHORTEST_TEST_S)
        if self._unit_s is None and (may_be_hours or names_an_hour(self.title)):
            raise QuestionError.of(
                "time_unit_ambiguous",
                "{path}: column '{title}' states no unit, and its numbers can be hours, minutes or seconds.",
                "Say which, with {option}, {OPTION:time-unit min} or {OPTION:time-unit s}.",
                path=self.path,
                title=self.title,
                option=option("time_unit", "h"),
            )
        if not self._start_has_a_clock():
            raise (NoStart if self.dialect.time_unit else QuestionError).of(
                "start_missing",
                "{path}: column '{title}' counts the time since a start that the file does not give. Its first "
                "row is {elapsed} after that moment.",
                "Give the moment at which it was zero with {option}.",
                path=self.path,
                title=self.title,
                option=option("start", "2025-03-20T12:30:00"),
                elapsed=format_duration(numbers[0] * (self._unit_s or 1)),
            )
        if self._unit_s is None:
            self.warnings.append(
                warn(
                    "time_unit_assumed",
                    "Column '{title}' states no unit, and is read in seconds.",
                    "If not, use {OPTION:time-unit}.",
                    title=self.title,
                )
            )
        self.zero = self._start()
        return self._from_start(in_seconds(numbers, 3600) if self._unit_s == 3600 else numbers * (self._unit_s or 1))

    def _undated(self, clock_s: Array, throughout: bool) -> pd.DatetimeIndex:
        if not self.settings.start or not throughout:
            raise QuestionError.of(
                "date_missing",
                "{path}, line {line}: the time has no date.",
                "Write it there; or, if no row has one, give the day of the first row with {option}.",
                path=self.path,
                line=self.lines[0],
                option=option("start", "2025-03-20"),
            )
        since_s = carry_dates(np.r_[0, np.full(len(clock_s) - 1, math.nan)], clock_s)
        steps_s = np.diff(since_s)
        if (back := steps_s < -3600).any() and back.mean() < 0.2:
            raise InputError.of(
                "clock_jumps_back",
                "{path}, line {line}: the clock goes back by hours, and no date shows whether another day begins.",
                "Add the dates, or save each day as a file of its own.",
                path=self.path,
                line=self.lines[back.argmax() + 1],
            )
        # A start at midnight names only the day, as a bare date does.
        moved = self._start() != self._start().normalize()
        return self._from_start(since_s - since_s[0] if moved else since_s)

    def _start_has_a_clock(self) -> bool:
        stamp = parse_timestamp(self.settings.start or "")
        return stamp is not None and not math.isnan(stamp.clock_s)

    def _start(self) -> pd.Timestamp:
        stamp = parse_timestamp(self.settings.start or "")
        assert stamp is not None
        return pd.Timestamp(stamp.datetimes()[0]).as_unit("us")

    def _from_start(self, since_s: Array) -> pd.DatetimeIndex:
        if np.abs(since_s).max() > _LONGEST_S:
            raise InputError.of(
                "span_over_a_century",
                "{path} would span over a century.",
                "Check its time column and the options.",
                path=self.path,
            )
        return self._start() + (_index(since_s) - pd.Timestamp(0).as_unit("us"))

    def _moved(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Move the times to `start`, which corrects a clock that was wrong. A bare date corrects only the day."""
        if not self.settings.start:
            return times
        start, first = self._start(), times.min()
        if times.tz is not None and start.tz is None:
            self.warnings.append(
                warn("start_unused", "The file's times carry their UTC offset, so a start without one is not used.")
            )
            return times
        moved = start + (times - (first if self._start_has_a_clock() else first.normalize()))
        self.warnings.append(
            warn(
                "clock_moved",
                "The file's clock began at {old}, and is moved to {new}.",
                old=str(first),
                new=str(moved.min()),
            )
        )
        return moved

    def _zoned(self, wall_s: Array, offsets_s: Array) -> pd.DatetimeIndex:
        bare = ~(np.abs(offsets_s) < DAY_S)
        if bare.all():
            return _index(wall_s)
        if bare.any():
            raise InputError.of(
                "offsets_mixed",
                "{path}, line {line}: the time has no UTC offset, and others have one.",
                "Write all with an offset or all without.",
                path=self.path,
                line=self.lines[bare.argmax()],
            )
        zone = timezone(timedelta(seconds=round(offsets_s[0]))) if np.ptp(offsets_s) == 0 else UTC
        return _index(wall_s - offsets_s).tz_localize(UTC).tz_convert(zone)


def _index(seconds: Array) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.round(seconds * 1e6).astype(np.int64).view("datetime64[us]"))
