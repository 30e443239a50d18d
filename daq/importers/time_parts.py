"""Finds a time that is spread over several columns, such as year, month, day and hour, and puts it together."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from daq.common.errors import InputError
from daq.common.sentences import say
from daq.data.column_titles import BRACKETED
from daq.importers.vendors.dialect import Rows
from daq.parsing.text import fold, read_number
from daq.parsing.timestamp_parsing import DAY_S, month_named
from model.base import Array, Mask

DATE_PARTS = ("date", "year", "month", "day", "yday")
# For each part: its folded titles in English, Portuguese, Spanish and German, and its range.
_PARTS = {
    "year": (r"year|yr|yy|yyyy|ano|anio|aaaa|aa|jahr|jjjj|jj|y", 0, 2199),
    "month": (r"month|mo|mon|mm|mes|monat|m", 1, 12),
    "day": (r"day|dy|dd|dia|tag|tt|d|dayofmonth|diadomes|diadelmes", 1, 31),
    "yday": (
        r"d[oa]y|[jy]day|jd|dj|julian(day|date)?|dayof(the)?year|dia(juliano|doano|delano)?|tag(\w+jahr(es)?)?",
        1,
        367,
    ),
    "hhmm": (r"(time|hora|zeit)?(hhmm|hourminute|horaminuto|hrmi?n)|hm", 0, 2400),
    "hour": (r"hours?|hrs?|hh|h|horas?|stunden?|std", 0, 24),
    "minute": (r"minutes?|min|mi|mn|mm|m|minutos?|minuten", 0, 59.999),
    "second": (r"seconds?|secs?|ss|s|seg|segundos?|sek|sekunden?", 0, 60),
    "millisecond": (r"ms|msecs?|millis|milliseconds?|miliss?egundos?|millisekunden?", 0, 999),
}
_SPELT_OUT = ("minute", "minuto", "second", "segundo", "sekunde")
# The columns of a file with no titles, as loggers and stations order them.
_UNTITLED = [
    pattern.split()
    for date in ("year yday month day", "year month day", "day month year", "month day year", "year yday")
    for pattern in (f"{date} {clock}" for clock in ("hour", "hhmm", "hour minute", "hhmm second", "hour minute second"))
]
_PART_TITLES = {
    "year": say("year"),
    "month": say("month"),
    "day": say("day"),
    "yday": say("day of the year"),
    "hour": say("hour"),
    "minute": say("minute"),
    "second": say("second"),
    "millisecond": say("millisecond"),
}


def parts_named(title: str) -> list[str]:
    """The parts of a time that a title can stand for. Campbell's loggers add _RTM to them."""
    bare = re.sub(r"(rtm|utc|gmt|lst|local)$", "", fold(BRACKETED.sub("", title)))
    return [part for part, (titles, _, _) in _PARTS.items() if re.fullmatch(titles, bare)]


def names_a_month(title: str) -> bool:
    return len(title) > 2 and parts_named(title) == ["month"]


def titled_parts(titles: list[str], sample: Rows) -> dict[str, int]:
    """The position of each part whose title and values agree. A minute needs its hour, and a second its minute."""
    found: dict[str, int] = {}
    for part in list(_PARTS)[:-1]:  # Milliseconds follow a clock of any kind, so they are found later.
        after = found.get({"minute": "hour", "second": "minute" if "minute" in found else "hhmm"}.get(part, ""), -1)
        if (part in ("minute", "second") and after < 0) or (part == "yday" and "day" in found):
            continue
        if part == "day" and "month" not in found:
            continue
        # A title such as "m", "min" or "minutes" counts only straight after the larger part.
        spelt_out = (index for index, title in enumerate(titles) if after < 0 or fold(title) in _SPELT_OUT)
        for position in (after + 1, *spelt_out):
            title = titles[position] if position < len(titles) else ""
            if position not in found.values() and part in parts_named(title):
                values = _numbers([row[position] for row in sample], part)
                if values.size and _in_range(part, values).mean() > 0.8:
                    found[part] = position
                    break
        # "mm" is a month only beside a day. Else it may be the minute.
        if part == "month" and not any("day" in parts_named(title) for title in titles):
            found.pop("month", None)
    # A bare "Day" counts from New Year only straight after the year, and with no month in sight.
    bare = "yday" in found and "day" in parts_named(titles[found["yday"]])
    if bare and (found.get("year") != found["yday"] - 1 or any(map(names_a_month, titles))):
        del found["yday"]
    if not found.keys() & {"day", "yday"}:
        found = {part: position for part, position in found.items() if part not in DATE_PARTS}
    return found


def untitled_parts(sample: Rows) -> list[dict[str, int]]:
    """The ways to read neighbouring columns as a time that runs forward, of those that tell the most rows apart."""
    width = min(len(sample[0]), 9)
    columns = [_numbers([row[position] for row in sample], "") for position in range(width)]
    ranked = []
    for pattern in _UNTITLED:
        for first in range(min(3, width - len(pattern))):
            values = {part: columns[first + index] for index, part in enumerate(pattern)}
            whole = all(v.size == len(sample) and (part == "second" or not (v % 1).any()) for part, v in values.items())
            if not (whole and all(_in_range(*item).all() for item in values.items()) and values["year"].min() > 1950):
                continue
            clock_s = hhmm_s(values["hhmm"]) if "hhmm" in values else 3600 * values["hour"]
            steps_s = np.diff(
                days_of(values) * DAY_S + clock_s + 60 * values.get("minute", 0) + values.get("second", 0)
            )
            if steps_s.size and (steps_s >= 0).all() and steps_s.any():
                # A further column belongs to the time only if it tells more rows apart, or marks a whole or half hour.
                spare = pattern[-1] in ("minute", "second") and set(values[pattern[-1]]) in ({0}, {30})
                length = len(pattern) if spare else -len(pattern)
                rank = (int(np.count_nonzero(steps_s)), -first, "hhmm" not in pattern, length)
                ranked.append((rank, {part: first + index for index, part in enumerate(pattern)}))
    best = max((rank for rank, _ in ranked), default=None)
    return [parts for rank, parts in ranked if rank == best]


def read_months(cells: pd.Series) -> Array:
    """Their numbers, from numbers or from names."""
    return _each(cells, lambda cell: _number(cell, "month"))


def read_half_days(cells: pd.Series) -> Array:
    """0 for AM and 12 for PM."""
    return _each(cells, lambda cell: {"am": 0, "pm": 12}.get(fold(cell), np.nan))


def days_of(parts: dict[str, Array]) -> Array:
    """Days since 1970, from the year and either the month and day or the day of the year. NaN for no such date."""
    year = parts["year"]
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    valid = (year >= 1899) & (year < 2200) & (year % 1 == 0)
    if "day" in parts:
        month, day, months = parts["month"], parts["day"], 1
        valid &= _in_range("month", month) & (month % 1 == 0)
    else:
        month, day, months = np.ones(len(year)), parts["yday"], 12
    first = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(np.int64).view("datetime64[M]")
    begins, ends = ((first + count).astype("datetime64[D]").view(np.int64) for count in (0, months))
    return np.where(valid & (day >= 1) & (begins + day - 1 < ends), begins + day - 1, np.nan)


def hhmm_s(numbers: Array) -> Array:
    """Seconds since midnight; NaN for a number that is no hhmm."""
    hours, minutes = np.divmod(numbers, 100)
    return np.where(_in_range("hhmm", numbers) & (minutes < 60), 3600 * hours + 60 * minutes, np.nan)


def require_in_range(path: Path, lines: np.ndarray, parts: dict[str, Array]) -> None:
    for part in parts.keys() & _PARTS.keys():
        if (wrong := ~_in_range(part, parts[part]) & ~np.isnan(parts[part])).any():
            raise InputError.of(
                "time_part_out_of_range",
                "{path}, line {line}: the {part} cannot be {value:g}.",
                "Correct it, or remove the row.",
                path=path,
                line=lines[wrong.argmax()],
                part=_PART_TITLES.get(part, part),
                value=parts[part][wrong][0],
            )


def _in_range(part: str, values: Array) -> Mask:
    return (values >= _PARTS[part][1]) & (values <= _PARTS[part][2])


def _each(cells: pd.Series, read: Callable[[str], float]) -> Array:
    codes, distinct = pd.factorize(cells.fillna("").astype(str))
    return np.array([read(cell.strip()) for cell in distinct], dtype=float)[codes]


def _numbers(cells: list[str], part: str) -> Array:
    """Read the numbers of the cells that hold one."""
    values = np.array([_number(cell, part) for cell in cells], dtype=float)
    return values[np.isfinite(values)]


def _number(cell: str, part: str) -> float:
    value = read_number(cell.replace(",", "."), ".")
    return value if value is not None else (part == "month" and month_named(cell)) or np.nan
