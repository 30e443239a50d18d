"""What a vendor's module says about a file that it recognises."""

import re
from dataclasses import dataclass, field
from typing import TypeAlias

from daq.parsing.text import fold, read_number

Rows: TypeAlias = list[list[str]]


@dataclass(frozen=True)
class Dialect:
    name: str = "table"
    header: int | None = None  # the row of the titles
    units: int | None = None  # the row of the units
    skip: str = "(?!)"  # a pattern for the titles of columns that hold no readings
    date_order: str | None = None  # for dates that do not show it themselves
    instruments: dict[str, str] = field(default_factory=dict)
    zone: str | None = None  # of the file's clock
    stamps: str | None = None  # "start", "middle" or "end", where a row stands for an interval
    time_unit: str | None = None  # of a first column that counts time
    missing: tuple[float, ...] = ()  # numbers that stand for no reading
    column_units: dict[str, str] = field(default_factory=dict)  # by title
    # For a weather file: under pvlib's name of each quantity, a pattern for its folded title.
    quantities: dict[str, str] = field(default_factory=dict)
    has_footer: bool = False  # whether text is expected below the rows


def cell_after(rows: Rows, label: str) -> str:
    """The value beside a label of a preamble."""
    return next((row[1] for row in rows if len(row) > 1 and row[0].casefold().strip("&:") == label), "")


def header_with(rows: Rows, *patterns: str, within: int = 60) -> int | None:
    """The first row that has a folded cell for each pattern, in any order."""
    for index, row in enumerate(rows[:within]):
        titles = " ".join(map(fold, row[:80]))
        if all(re.search(rf"\b({pattern})\b", titles) for pattern in patterns):
            return index
    return None


def zone_at(hours: str | float) -> str | None:
    """The name of the zone that is so many hours ahead of UTC."""
    value = read_number(hours.replace(",", "."), ".") if isinstance(hours, str) else hours
    if value is None or not abs(value) <= 14:
        return None
    return "UTC{}{}:{:02}".format("-" if value < 0 else "+", *divmod(round(60 * abs(value)), 60))
