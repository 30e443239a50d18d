"""Reads times that are written as plain numbers: a spreadsheet's days, 202503141230, decimal hours and hhmm."""

import math

import numpy as np

from daq.importers.time_parts import days_of, hhmm_s
from daq.parsing.timestamp_parsing import DAY_S, SERIAL_1970, SERIAL_2100
from model.base import Array


def as_stamps(days: Array | None, clock_s: Array | None) -> Array:
    """An array of stamps, laid out as in `time_columns`."""
    unknown = next(np.full(len(given), math.nan) for given in (days, clock_s) if given is not None)
    return np.column_stack([*[unknown if days is None else days] * 3, unknown if clock_s is None else clock_s, unknown])


def serial_stamps(serials: Array) -> Array:
    """A spreadsheet's days since 1900."""
    serials = np.where((serials >= SERIAL_1970) & (serials < SERIAL_2100), serials, math.nan)
    return as_stamps(*np.divmod(in_seconds(serials, DAY_S, fewest_decimals=5) - SERIAL_1970 * DAY_S, DAY_S))


def compact_stamps(numbers: Array) -> Array | None:
    """From yyyymmdd, alone or followed by hh, hhmm or hhmmss. None unless all the numbers are of that kind."""
    known = np.isfinite(numbers)
    digits = len(f"{np.median(numbers[known]):.0f}") if known.any() else 0
    if digits not in (8, 10, 12, 14) or (numbers[known] % 1).any():
        return None
    date, clock = np.divmod(numbers, 10 ** (digits - 8))
    days = days_of({"year": date // 10_000, "month": date // 100 % 100, "day": date % 100})
    clock_s = hhmmss_s(clock * 10 ** (14 - digits))
    # A short count of Unix seconds can pass for dates and hours, but not for those of our time.
    if np.isnan(days + clock_s)[known].any() or not 1950 < np.median(date[known]) / 10_000 < 2100:
        return None
    return as_stamps(days, clock_s if digits > 8 else None)


def short_date_stamps(numbers: Array) -> Array:
    """From ddmmyy, mmddyy or yymmdd. The stamps keep each order that gives a date."""
    first, second, third = numbers // 10_000, numbers // 100 % 100, numbers % 100
    stamps = as_stamps(numbers, None)
    for order, (year, month, day) in enumerate(
        [(third, second, first), (third, first, second), (first, second, third)]
    ):
        stamps[:, order] = days_of({"year": year, "month": month, "day": day})
    return stamps


def hhmmss_s(numbers: Array) -> Array:
    hhmm, seconds = np.divmod(numbers, 100)
    return np.where(seconds < 60, hhmm_s(hhmm) + seconds, math.nan)


def clock_seconds(numbers: Array) -> Array | None:
    """Seconds since midnight, from a day's fractions, hours, hhmm or hhmmss. None if they are none of these."""
    highest, whole = numbers.max(), not (numbers % 1).any()
    if numbers.min() < 0:
        return None
    if highest <= 1 and not whole:
        return in_seconds(numbers, DAY_S, fewest_decimals=5)
    if highest <= 24:
        return hours_s(numbers)
    # Seconds or minutes that count up from 0 are valid hhmm until they reach 60.
    clock_s = (hhmm_s if highest <= 2400 else hhmmss_s)(numbers)
    return clock_s if whole and highest >= 100 and not np.isnan(clock_s).any() else None


def hours_s(hours: Array) -> Array:
    """Seconds from decimal hours. Some people write 12.30 for half past twelve, which only then runs evenly."""
    decimal_s, hundredths = in_seconds(hours, 3600), hours * 100
    if len(hours) < 3 or not np.allclose(hundredths, hundredths.round(), 0, 1e-6):
        return decimal_s
    clock_s = hhmm_s(hundredths.round())
    if np.isnan(clock_s).any():
        return decimal_s
    uneven, as_clock = (np.count_nonzero(np.abs(np.diff(each, 2)) > 72) for each in (decimal_s, clock_s))
    return clock_s if as_clock < uneven else decimal_s


def in_seconds(numbers: Array, unit_s: float, fewest_decimals: int = 2) -> Array:
    """They are whole minutes, or whole seconds, if rounding those gives the digits that were saved."""
    seconds = numbers * unit_s
    saved = (n for n in range(fewest_decimals, 9) if np.allclose(numbers.round(n), numbers, 0, 2e-11, equal_nan=True))
    slack_s = 0.501 * unit_s / 10 ** next(saved, 9)
    for tick_s in (60, 1):
        rounded = np.round(seconds / tick_s) * tick_s
        distinct = np.count_nonzero(np.diff(rounded)) == np.count_nonzero(np.diff(seconds))
        if distinct and not (np.abs(seconds - rounded) > slack_s).any():
            return rounded
    return np.round(seconds, 3)
