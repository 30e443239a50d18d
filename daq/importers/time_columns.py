"""Finds the columns of dates and times in a table, and parses their cells."""

import math
import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daq.bench.importing import ImportSection, option
from daq.common.errors import InputError, QuestionError, suggest
from daq.data.column_titles import column_titled, names_a_date, names_a_time, order_in
from daq.importers.layout import Layout
from daq.importers.numbers import split_unit
from daq.importers.time_parts import DATE_PARTS, hhmm_s, names_a_month, parts_named, titled_parts, untitled_parts
from daq.parsing.text import SECONDS, fold, read_number, words
from daq.parsing.timestamp_parsing import (
    PERIOD_END,
    lost_its_hour,
    parse_date_and_hour,
    parse_minutes_and_zone,
    parse_timestamp,
    zone_in,
)
from model.base import Array

# The columns of an array of stamps. The first three are the days since 1970, under each order of a date.
DAYS, CLOCK, OFFSET = slice(0, 3), 3, 4
_WIDTHS = (24, 40, 96)  # bytes of a cell that are looked at; the narrowest that holds them all is quickest


def find_time_columns(path: Path, layout: Layout, settings: ImportSection) -> dict[str, int]:
    """The position of each part of the time. "time" is a stamp, a clock or a count; `time_parts` names the others."""
    parts = _main_columns(path, layout, settings)
    clock = [position for part, position in parts.items() if part not in DATE_PARTS]
    if not clock:
        return parts
    # AM and PM, and the milliseconds, can have a column of their own.
    after = max(clock) + 1
    if after < layout.width and fold(layout.sample[0][after]) in ("am", "pm"):
        parts, after = parts | {"half": after}, after + 1
    repeats = len({tuple(row[position] for position in parts.values()) for row in layout.sample}) < len(layout.sample)
    for position in range(layout.width) if repeats else range(layout.width)[after : after + 1]:
        is_free = position not in parts.values() and layout.kinds[position] == "number"
        if is_free and "millisecond" in parts_named(layout.titles[position]):
            cells = [row[position] for row in layout.sample if row[position]]
            if cells and all(re.fullmatch(r"\d{1,3}", cell) for cell in cells):
                return parts | {"millisecond": position}
    return parts


def _main_columns(path: Path, layout: Layout, settings: ImportSection) -> dict[str, int]:
    positions = sorted(range(layout.width), key=lambda index: not names_a_time(layout.titles[index]))
    by_kind = {kind: [index for index in positions if layout.kinds[index] == kind] for kind in set(layout.kinds)}
    counted = [index for index in by_kind.get("number", []) if _counts_time(layout, index)]
    counted += [index for index in by_kind.get("number", [])[:1] if split_unit(layout.sample[0][index])[1] in SECONDS]
    stamps, clocks = by_kind.get("stamp", []), by_kind.get("clock", []) + by_kind.get("minutes", [])
    # A workbook has no bare dates: its dates are midnights.
    dates = by_kind.get("date", []) + [index for index in stamps if _all_midnight(layout, index)]
    dates += [index for index in by_kind.get("number", []) if _is_numeric_date(layout, index)]
    stamps = [index for index in stamps if index not in dates]
    parts = titled_parts(layout.titles, layout.sample)
    day = {"date": dates[0]} if dates else {part: parts[part] for part in DATE_PARTS if part in parts}
    hour = {part: position for part, position in parts.items() if part not in DATE_PARTS}
    counted = [index for index in counted if index not in (*dates, *day.values())]
    if wanted := settings.time_column:
        main = _named(path, layout, wanted)
        if main not in (*day.values(), *hour.values()):
            return (day if main in clocks + counted or main == _hhmm_of(layout, day) else {}) | _clock(
                layout, main, day
            )
    elif stamps:
        return {"time": stamps[0]}
    # A date or a clock that cannot be read is the true cause of whatever else would be missed.
    for index in by_kind.get("text", []) if not (settings.interval or wanted or (day and (clocks or hour))) else ():
        excused = (settings.start and clocks) or counted
        timed = names_a_time(layout.titles[index]) and re.search(r"\d", layout.sample[0][index])
        if (timed or (not day and names_a_month(layout.titles[index]))) and not excused:
            raise _unreadable(path, layout, index)
    for index in by_kind.get("number", []) if not (day or settings.interval or wanted) else ():
        if names_a_date(layout.titles[index]) and all(re.fullmatch(r"\d{6}", row[index]) for row in layout.sample):
            raise _unreadable(path, layout, index)
    if clocks:
        return day | {"time": clocks[0]}
    if hour.keys() - {"hour"}:
        return day | hour
    if hour and _is_hour_of_the_day(layout, hour["hour"], day):
        return day | _clock(layout, hour["hour"], day, "hour")
    if counted:
        return day | _clock(layout, counted[0], day)
    if day and (beside := _clock_beside(layout, day)):
        return day | beside
    if dates:
        return {"time": dates[0]}
    if wanted and not day:
        return {"time": main}
    return day if any(layout.titles) else _untitled(path, layout, settings)


def _named(path: Path, layout: Layout, wanted: str) -> int:
    titles = [layout.title(index) for index in range(layout.width)]
    # An export of this program calls it "time", whatever the bench file says.
    named = [index for name in (wanted, "time") for index, title in enumerate(titles) if fold(title) == fold(name)]
    if not named:
        raise InputError.of(
            "time_column_not_found",
            "{path} has no time column '{wanted}'.",
            suggest(wanted, titles),
            path=path,
            wanted=wanted,
        )
    if layout.kinds[named[0]] in ("text", "empty"):
        raise _unreadable(path, layout, named[0])
    return named[0]


def _unreadable(path: Path, layout: Layout, position: int) -> InputError:
    return QuestionError.of(
        "time_column_unreadable",
        "{path}: cannot read '{sample}' in column '{title}' as a time.",
        "Write the times as 2025-03-20 12:30:00, or name another column with {option}.",
        path=path,
        sample=layout.sample[0][position][:40],
        title=layout.title(position),
        option=option("time_column", "TITLE"),
    )


def _clock(layout: Layout, position: int, day: dict[str, int], part: str = "time") -> dict[str, int]:
    """Beside a date, four digits with a leading zero are hhmm, even if all are below 0025."""
    cells = [row[position] for row in layout.sample if row[position]]
    padded = all(re.fullmatch(r"\d{4}", cell) for cell in cells) and any(cell[0] == "0" for cell in cells)
    hhmm = "hhmm" in fold(layout.titles[position] + layout.units[position]) and layout.kinds[position] == "number"
    return {"hhmm" if hhmm or (day and padded) else part: position}


def _is_hour_of_the_day(layout: Layout, position: int, day: dict[str, int]) -> bool:
    """Whether a column is the hour, beside the date.

    Else "H" and "HR" are more likely an irradiation and a humidity.
    """
    title = layout.titles[position]
    whole = all(re.fullmatch(r"\d+([.,]0+)?", row[position]) for row in layout.sample if row[position])
    beside = bool({position - 1, position + 1} & set(day.values()))
    return beside and not column_titled(title).unit and (whole or len(fold(title)) > 2)


def _clock_beside(layout: Layout, day: dict[str, int]) -> dict[str, int]:
    """Find a clock whose title is no word for time: an hhmm, or a station's minute of the day after the date."""
    if (hhmm := _hhmm_of(layout, day)) is not None:
        return {"hhmm": hhmm}
    position = max(day.values()) + 1
    if position >= layout.width or layout.kinds[position] != "number":
        return {}
    title = layout.titles[position]
    if title.isalpha() and (zone_in(title) or title in ("CST", "LST")):
        return _clock(layout, position, day)
    cells = [row[position] for row in layout.sample]
    dates = {tuple(row[index] for index in day.values()) for row in layout.sample}
    # In a table of days, "min" is the day's minimum.
    counts = len(dates) < len(cells) / 2 and all(re.fullmatch(r"\d{1,4}", cell) for cell in cells)
    return {"day_minute": position} if counts and len(title) > 2 and "minute" in parts_named(title) else {}


def _hhmm_of(layout: Layout, day: dict[str, int]) -> int | None:
    """Find a column anywhere in the table that runs through each day as a clock does, as in 0950, 1000 and 1010.

    It must also have a leading zero, step over an hour's last 40 numbers, or have a title such as HR_MEDICAO.
    """
    dates = [tuple(row[index] for index in day.values()) for row in layout.sample]
    same_day = np.array([one == other for one, other in pairwise(dates)], dtype=bool)
    for position in range(layout.width) if day and same_day.any() else ():
        cells = [row[position] for row in layout.sample]
        if position in day.values() or not all(re.fullmatch(r"[0-9]{1,4}", cell) for cell in cells):
            continue
        numbers = np.array(cells, dtype=float)
        steps_s = np.diff(hhmm_s(numbers))[same_day]
        even = np.ptp(steps_s) == 0 < np.ptp(np.diff(numbers)[same_day])
        padded = any(len(cell) == 4 and cell[0] == "0" for cell in cells)
        titled = {"hr", "hm", "hor"}.intersection(words(layout.titles[position])) and numbers.max() >= 100
        if (np.all(steps_s > 0) or np.all(steps_s < 0)) and (even or padded or titled):
            return position
    return None


def has_periods(cells: list[str]) -> bool:
    """Whether the cells give the start and the end of an interval. "-03:00" after each is a UTC offset."""
    found = [period for cell in cells if (period := PERIOD_END.search(cell))]
    marks, ends = ({period[group] for period in found} for group in (2, 3))
    return 2 * len(found) > len(cells) and (marks != {"-"} or len(ends) > 2)


def _untitled(path: Path, layout: Layout, settings: ImportSection) -> dict[str, int]:
    """The parts of a time, by their values; else a first column that counts up, and not by one as row numbers do."""
    codes = {row[0] for row in layout.sample}
    years = layout.width > 3 and all(re.fullmatch(r"(19|20)\d\d", row[1]) for row in layout.sample)
    if years and 1 < len(codes) <= len(layout.sample) / 4 and all(re.fullmatch(r"\d{3}", code) for code in codes):
        raise InputError.of(
            "tables_mixed",
            "{path} mixes the rows of several tables, whose numbers are in its first column: {codes}.",
            "Save the rows of each as a file of its own.",
            path=path,
            codes=", ".join(sorted(codes)),
        )
    ways = untitled_parts(layout.sample)
    orders = {"day-first" if way.get("day", 0) < way.get("month", 0) else "month-first": way for way in ways}
    if len(orders) > 1 and settings.date_order not in orders:
        raise QuestionError.of(
            "untitled_date_ambiguous",
            "{path} has no titles, and nothing in it settles which column is the day and which the month.",
            "Add {option} or {OPTION:date-order month-first}.",
            path=path,
            option=option("date_order", "day-first"),
        )
    if ways:
        return orders.get(settings.date_order or "", ways[0])
    first = np.array([read_number(row[0].replace(",", "."), ".") for row in layout.sample], dtype=float)
    steps = np.diff(first[np.isfinite(first)])
    even = steps.size > 1 and np.mean(steps > 0) > 0.9 and np.median(np.abs(steps / np.median(steps) - 1)) < 0.1
    if settings.interval or not even or layout.width < 2:
        return {}
    return {"time": 0} if layout.dialect.time_unit or settings.time_unit or np.median(steps) > 1 else {}


def _counts_time(layout: Layout, index: int) -> bool:
    """A bare "Day" or "Data 1" over numbers does not, nor a long title such as "rain in the last hour"."""
    title = layout.titles[index]
    if not names_a_time(title) or (names_a_date(title) and not names_a_time(" ".join(words(title)[1:]))):
        return False
    if len(words(title)) < 3:
        return True
    values = np.array([read_number(row[index].replace(",", "."), ".") for row in layout.sample], dtype=float)
    return len(values) < 2 or abs(np.nansum(np.sign(np.diff(values)))) > 0.3 * (len(values) - 1)


def _is_numeric_date(layout: Layout, index: int) -> bool:
    """A spreadsheet's count of days, six digits such as ddmmyy, or yyyymmdd with or without a clock."""
    shape = r"\d\d[., ]?\d{3}([.,]\d+)?|(19|20)\d{6}(\d\d){0,3}"
    title = layout.titles[index]
    if names_a_date(title):
        cells = [row[index] for row in layout.sample if row[index]]
        # Up to 073050, six digits cannot be told from a count of days.
        short = all(re.fullmatch(r"\d\d[0-3]\d{3}", cell) for cell in cells) and max(cells, default="") > "08"
        return short or any(re.fullmatch(shape, cell) for cell in cells)
    # Under another title, such as MESS_DATUM or YYYYMMDD, only the second form counts.
    named = order_in(title) == "year-first" or any(map(names_a_date, words(title)))
    return named and all(re.fullmatch(r"(19|20)\d{6}(\d\d){0,3}", row[index]) for row in layout.sample if row[index])


def _all_midnight(layout: Layout, index: int) -> bool:
    return all(stamp.clock_s == 0 for row in layout.sample if (stamp := parse_timestamp(row[index], "year-first")))


def parse_timestamps(cells: pd.Series, order: str | None) -> Array:
    """A row for each cell: DAYS, CLOCK and OFFSET, with NaN for what the cell does not give."""
    order = order or "year-first"  # so that a short year in first place is one of the possibilities
    letters = _letters(cells.to_numpy(dtype=None if cells.dtype.kind == "S" else object))
    positions = np.arange(letters.shape[1], dtype=np.uint8)
    colons = (letters == ord(":")).argmax(axis=1).astype(np.uint8)[:, None]
    colons = colons[:1] if colons.min() == colons.max() else colons  # the usual case, which is quicker
    heads = _each_distinct(letters * (positions < colons), lambda text: parse_date_and_hour(text, order))
    tails = _each_distinct(letters * (positions > colons), parse_minutes_and_zone)
    hours = np.where(np.isnan(tails[:, 1]), heads[:, 3], heads[:, 3] % 12 + tails[:, 1])
    stamps = np.column_stack([heads[:, DAYS], 3600 * hours + tails[:, 0], tails[:, 2]])
    unusual = np.flatnonzero(np.isnan(stamps[:, CLOCK]))
    if unusual.size:
        stamps[unusual] = _each_distinct(letters[unusual], lambda text: _read_whole(text, order))
    return stamps


def _read_whole(text: str, order: str | None) -> tuple[float, ...]:
    if stamp := parse_timestamp(text, order):
        return (*stamp.days, stamp.clock_s, stamp.offset_s)
    if not lost_its_hour(text):
        return (math.nan,) * 5
    # An infinite clock marks a row that is data, but has lost its hour. Its seconds past the hour stand in for OFFSET.
    minutes, seconds = text.replace(",", ".").split(":")
    return (math.nan, math.nan, math.nan, math.inf, 60 * int(minutes) + float(seconds))


def _letters(texts: np.ndarray) -> np.ndarray:
    """The cells' bytes, a row each, padded with zeros to whole 64-bit words. An empty cell reads "nan"."""
    if texts.dtype.kind == "S":
        return np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), -1)
    for width in _WIDTHS:
        try:
            packed = texts.astype(f"S{width}")
        except UnicodeEncodeError:
            packed = np.array([str(text).encode() for text in texts], dtype=f"S{width}")
        letters = packed.view(np.uint8).reshape(len(texts), -1)
        if not letters[:, -1].any():
            break
    return letters


def _each_distinct(letters: np.ndarray, read: Callable[[str], Any]) -> Array:
    """What `read` makes of each row, though it sees each distinct row only once."""
    words = np.ascontiguousarray(letters.view(np.uint64).T)
    # Dates and hours repeat from row to row, so only the first row of each stretch needs a code.
    is_new = np.r_[True, (words[:, 1:] != words[:, :-1]).any(axis=0)]
    if is_new.sum() < len(letters) / 2:
        return np.repeat(
            _each_distinct(letters[is_new], read), np.diff(np.flatnonzero(is_new), append=len(letters)), axis=0
        )
    codes = np.zeros(len(letters), dtype=np.int64)
    for word in (word for word in words if word.min() != word.max()):
        own = pd.factorize(word)[0]
        codes = pd.factorize(codes * len(letters) + own)[0] if codes.any() else own
    rows = np.empty(codes.max() + 1, dtype=np.int64)
    rows[codes] = np.arange(len(codes))
    distinct = letters[rows].view(f"S{letters.shape[1]}")[:, 0].tolist()
    texts = (row.lstrip(b"\0").decode(errors="replace") for row in distinct)
    return np.array([read(text) for text in texts], dtype=float).take(codes, axis=0)
