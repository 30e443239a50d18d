"""Finds the columns of dates and times in a table, and parses their cells."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daq.bench.importing import ImportSection, option
from daq.common.errors import InputError, suggest
from daq.data.column_titles import names_a_date, names_a_time
from daq.importers.layout import Layout
from daq.parsing.text import fold, words
from daq.parsing.timestamp_parsing import lost_its_hour, parse_date_and_hour, parse_minutes_and_zone, parse_timestamp
from model.base import Array

# The columns of an array of stamps. The first three are the days since 1970, under each order of a date.
DAYS, CLOCK, OFFSET = slice(0, 3), 3, 4
_LONGEST = 96  # bytes of a cell that are looked at


@dataclass(frozen=True)
class TimeColumns:
    main: int
    date: int | None = None  # where the date has a column of its own

    @property
    def positions(self) -> list[int]:
        return [self.main] if self.date is None else [self.date, self.main]


def find_time_columns(path: Path, layout: Layout, settings: ImportSection) -> TimeColumns | None:
    positions = sorted(range(layout.width), key=lambda index: not names_a_time(layout.titles[index]))
    by_kind = {kind: [index for index in positions if layout.kinds[index] == kind] for kind in set(layout.kinds)}
    counted = [index for index in by_kind.get("number", []) if names_a_time(layout.titles[index])]
    stamps, clocks = by_kind.get("stamp", []), by_kind.get("clock", []) + by_kind.get("minutes", [])
    # A workbook has no bare dates: its dates are midnights.
    dates = by_kind.get("date", []) + [index for index in stamps if _all_midnight(layout, index)]
    dates += [index for index in counted if names_a_date(layout.titles[index]) and _is_serial(layout, index)]
    clocks += [index for index in counted if index not in dates and _counts_time(layout.titles[index])]
    mains = [index for index in stamps if index not in dates] + clocks + dates
    if wanted := settings.time_column:
        # An export of this program calls it "time", whatever the bench file says.
        named = [index for title in (wanted, "time") for index in positions if fold(layout.title(index)) == fold(title)]
        if not named:
            raise InputError(f"{path} has no time column '{wanted}'. {suggest(wanted, map(layout.title, positions))}")
        mains = clocks[:1] if named[0] in dates and clocks else named
    if not mains:
        return None
    main = mains[0]
    if layout.kinds[main] in ("text", "empty"):
        raise InputError(
            f"{path}: cannot read '{layout.sample[0][main][:40]}' in column '{layout.title(main)}' as a time. Write "
            f"the times as 2025-03-20 12:30:00, or name another column with {option('time_column', 'TITLE')}."
        )
    return TimeColumns(main, dates[0] if dates and main in clocks else None)


def _counts_time(title: str) -> bool:
    """A bare "Day" or "Data 1" over numbers does not."""
    return not names_a_date(title) or names_a_time(" ".join(words(title)[1:]))


def _is_serial(layout: Layout, index: int) -> bool:
    return any(re.fullmatch(r"\d\d[., ]?\d{3}([.,]\d+)?", row[index]) for row in layout.sample)


def _all_midnight(layout: Layout, index: int) -> bool:
    return all(stamp.clock_s == 0 for row in layout.sample if (stamp := parse_timestamp(row[index])))


def parse_timestamps(cells: pd.Series, order: str | None) -> Array:
    """A row for each cell: DAYS, CLOCK and OFFSET, with NaN for what the cell does not give."""
    texts = cells.to_numpy(dtype=object, na_value="")
    letters = _letters(texts)
    positions = np.arange(letters.shape[1], dtype=np.uint8)
    colons = (letters == ord(":")).argmax(axis=1).astype(np.uint8)[:, None]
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
    # An infinite clock marks a row that is data, but whose time is beyond recovery.
    return (math.nan, math.nan, math.nan, math.inf if lost_its_hour(text) else math.nan, math.nan)


def _letters(texts: np.ndarray) -> np.ndarray:
    """The cells' bytes, a row each, padded with zeros to whole 64-bit words."""
    width = 8 * (min(max(map(len, texts)), _LONGEST) // 8 + 1)
    try:
        packed = texts.astype(f"S{width}")
    except UnicodeEncodeError:
        packed = np.array([text.encode() for text in texts], dtype=f"S{_LONGEST}")
    return packed.view(np.uint8).reshape(len(texts), -1)


def _each_distinct(letters: np.ndarray, read: Callable[[str], Any]) -> Array:
    """What `read` makes of each row, though it sees each distinct row only once."""
    codes = np.zeros(len(letters), dtype=np.int64)
    for word in letters.view(np.uint64).T:
        if word.min() != word.max():
            codes = pd.factorize(codes * len(letters) + pd.factorize(word)[0])[0]
    rows = np.empty(codes.max() + 1, dtype=np.int64)
    rows[codes] = np.arange(len(codes))
    texts = (row.tobytes().strip(b"\0").decode(errors="replace") for row in letters[rows])
    return np.array([read(text) for text in texts], dtype=float)[codes]
