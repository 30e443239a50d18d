"""Finds readings that a spreadsheet has changed: into dates, into thousands, or into formulas with no result."""

import re

import numpy as np

from daq.common.messages import Message, warn
from daq.parsing.timestamp_parsing import month_named, parse_timestamp
from model.base import Array

_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/. ]+([^\W\d]{3})\.?|([^\W\d]{3})[-/. ]+(\d\d?)")
_SAMPLES = 2000


def why_unreadable(title: str, cell: str, line: int) -> Message | None:
    """Say what a spreadsheet did to a cell that should have held a number, if it shows."""
    if cell.startswith("="):
        return warn(
            "formulas_without_values",
            "Column '{title}' has formulas with no stored values, such as {cell} on line {line}.",
            "Open the file in a spreadsheet, let it calculate, and save it again.",
            title=title,
            cell=cell,
            line=line,
        )
    if number := number_behind_date(cell):
        return warn(
            "reading_became_date",
            "In column '{title}', a spreadsheet has turned readings into dates: line {line} probably had {number}.",
            "Use the logger's own file. To open that in a spreadsheet, import it with a point as its decimal mark.",
            title=title,
            line=line,
            number=number,
        )
    return None


def number_behind_date(cell: str) -> str | None:
    """What was typed, if a spreadsheet that expects a decimal comma has made 25.1 the 25th of January.

    It cannot be undone: 25.01 becomes the same date. Past the 31st, the first number is taken for the month.
    """
    if found := _DAY_AND_MONTH.fullmatch(cell):
        month = month_named(found[2] or found[3])
        return (month and (f"{found[1]}.{month}" if found[1] else f"{month}.{found[4]}")) or None
    stamp = parse_timestamp(cell)
    if not stamp or not stamp.dated or stamp.clock_s > 0:
        return None
    date = stamp.datetimes()[0]
    return f"{date.day}.{date.month}"


def dates_were_readings(cells: list[str]) -> bool:
    """Whether a column's dates are numbers that a spreadsheet took for dates: their months leap back and forth."""
    months = [int(number.partition(".")[2]) for cell in cells if (number := number_behind_date(cell))]
    steps = np.diff(months)
    return bool(min((steps > 0).sum(), (steps < 0).sum()) > max(1, len(months) / 20))


def restore_thousands(title: str, values: Array, lines: np.ndarray) -> Message | None:
    """Turn 2405 back into 2.405, where a spreadsheet took the point for a thousands mark. It changes `values`.

    It leaves 2.41 alone, as no thousands mark stands before two digits. So the column leaps by a factor of 1000, back
    and forth. Its large numbers are whole, and none of its small ones has just three decimals.
    """
    some = np.abs(values[:: len(values) // _SAMPLES + 1])
    if not ((some >= 1000).any() and (some < 1000).any()):
        return None
    rows = np.flatnonzero(np.isfinite(values) & (np.abs(values) >= 1) & (np.abs(values) < 1e6))
    sizes = np.abs(values[rows])
    large = sizes >= 1000
    leaps = np.flatnonzero(np.diff(large))
    if leaps.size < 2 or (sizes[large] % 1).any():
        return None
    thousandths = sizes[~large] * 1000
    three_decimals = (np.abs(thousandths - thousandths.round()) < 1e-6) & (thousandths.round() % 10 != 0)
    restored = np.where(large, sizes / 1000, sizes)
    ratios = restored[leaps] / restored[leaps + 1]
    if three_decimals.any() or not (sizes[~large] % 1).any() or np.mean(np.abs(np.log(ratios)) < 0.2) < 0.8:
        return None
    first = rows[large][0]
    told = warn(
        "point_taken_as_thousands",
        "In column '{title}', a spreadsheet has taken decimal points for thousands marks: on line {line}, {number} "
        "became {whole}. The {count} such cells are divided by 1000 again.",
        title=title,
        line=int(lines[first]),
        number=f"{values[first] / 1000:.3f}",
        whole=f"{values[first]:.0f}",
        count=int(large.sum()),
    )
    values[rows[large]] /= 1000
    return told
