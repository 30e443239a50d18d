"""Parses a time that a user types, such as `--from 12:30`, against the dates of the data."""

import math
from datetime import datetime, time, timedelta
from typing import Literal

import pandas as pd

from daq.common.errors import InputError
from daq.parsing.timestamp_parsing import DAY_S, parse_timestamp


def parse_user_time(
    given: str | datetime, times: pd.DatetimeIndex, edge: Literal["start", "end"] = "start"
) -> datetime:
    """A date and time, or a clock time, in the zone of `times` unless it has an offset.

    A clock time takes its date from `times`, which also settle whether the day or the month comes first.
    A bare date means the `edge` of that day.
    """
    if isinstance(given, datetime):
        return _localise(given, times)
    stamp = parse_timestamp(given) or parse_timestamp(_from_iso(given))
    if stamp is None or (not stamp.dated and stamp.clock_s >= DAY_S):
        raise InputError.of(
            "not_a_time", "'{given}' is not a time.", "Write it as 12:30, or as 2025-03-20T12:30.", given=given
        )
    if not stamp.dated:
        return _on_the_data_day(stamp._replace(days=(0,)).datetimes()[0].timetz(), times)
    datetimes = stamp.datetimes()
    if len(datetimes) > 1:
        margin = timedelta(days=1)
        near = [
            moment for moment in datetimes if times[0].date() - margin <= moment.date() <= times[-1].date() + margin
        ]
        if len(near) != 1:
            first, second = (f"{moment:%Y-%m-%dT%H:%M}" for moment in datetimes)
            raise InputError.of(
                "day_and_month_ambiguous",
                "'{given}' does not show which is the day and which the month.",
                "Write {first} or {second}.",
                given=given,
                first=first,
                second=second,
            )
        datetimes = near
    whole_day = math.isnan(stamp.clock_s) and edge == "end"
    return _localise(datetime.combine(datetimes[0], time.max) if whole_day else datetimes[0], times)


def parse_user_span(given: str | datetime, times: pd.DatetimeIndex) -> tuple[datetime, datetime]:
    """The first and the last moment of two times joined by "..", of a whole day, or of one time.

    An end that has no date takes the other's.
    """
    if isinstance(given, datetime):
        return (_localise(given, times),) * 2
    first, dots, last = given.partition("..")
    last = last if dots else first
    if is_clock_time(last) and not is_clock_time(first):
        start = parse_user_time(first, times)
        return start, parse_user_time(last, pd.DatetimeIndex([start]))
    if is_clock_time(first) and not is_clock_time(last):
        end = parse_user_time(last, times, "end")
        return parse_user_time(first, pd.DatetimeIndex([end])), end
    return parse_user_time(first, times, "start"), parse_user_time(last, times, "end")


def is_clock_time(text: str) -> bool:
    stamp = parse_timestamp(text)
    return stamp is not None and not stamp.dated


def _from_iso(text: str) -> str:
    """The rarer forms of ISO 8601, such as 2025-03-20T12, in the common one."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        return ""
    return (moment if len(text.strip()) > len("2025-03-20") else moment.date()).isoformat()


def _on_the_data_day(clock: time, times: pd.DatetimeIndex) -> datetime:
    first, last = (end.tz_convert(clock.tzinfo or times.tz) for end in (times[0], times[-1]))
    datetimes = [_localise(datetime.combine(day, clock), times) for day in pd.date_range(first.date(), last.date())]
    inside = [moment for moment in datetimes if first <= moment <= last]
    if len(inside) > 1:
        raise InputError.of(
            "time_needs_date",
            "The data spans several days, so {clock:%H:%M} is ambiguous.",
            "Add the date, as in {inside:%Y-%m-%dT%H:%M}.",
            clock=clock,
            inside=inside[0],
        )
    return min(datetimes, key=lambda moment: max(first - moment, moment - last))


def _localise(moment: datetime, times: pd.DatetimeIndex) -> datetime:
    if moment.tzinfo:
        return pd.Timestamp(moment).tz_convert(times.tz)
    local = pd.Timestamp(moment).tz_localize(times.tz, ambiguous="NaT", nonexistent="NaT")
    if pd.isna(local):
        raise InputError.of(
            "time_needs_offset",
            "{moment} falls in a change of summer time.",
            "Add its offset, as in {moment:%Y-%m-%dT%H:%M}+01:00.",
            moment=moment,
        )
    return local
