"""Finds the rows of numbers that are no readings: a header of numbers above them, and means or totals below them."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from daq.common.messages import Message, warn
from daq.importers.cell_kinds import kind_of
from daq.importers.vendors.dialect import Rows
from daq.parsing.text import read_number, words
from model.base import Array, Mask

# In English, Portuguese, Spanish and German.
_STATISTIC = re.compile(
    r"(valor |overall |grand |sub ?)?(means?|averages?|avg|medi[ao]s?|promedio|mittel(wert)?|durchschnitt|mediana?"
    r"|tota(l|is|les)|sum|soma|suma|summe|st ?dev|std|sd|standard deviation|desv\w*|dp|standardabweichung|incerteza"
    r"|uncertainty|max(im\w+)?|min(im\w+)?)( .*)?"
)
_FEWEST_ROWS, _FEWEST_COLUMNS = 3, 3  # With fewer, a row could equal their means by chance.


def names_a_statistic(cells: Iterable[object]) -> bool:
    """Whether the first cell that is filled is a word such as "Média" or "Total"."""
    label = _label(cells)
    return isinstance(label, str) and bool(_STATISTIC.fullmatch(" ".join(words(label))))


def labelled_as_statistics(rows: list[list[object]]) -> Mask:
    """Mark the rows that begin with such a word.

    Where the other rows begin with a word too, it can be a level's name, as in "Baixa", "Média" and "Alta". It then
    counts only at the end of the table, and only if it comes once.
    """
    labels = [_label(row) for row in rows]
    named = np.array([names_a_statistic([label]) for label in labels], dtype=bool)
    if 2 * sum(isinstance(label, str) and kind_of(label.strip()) == "text" for label in labels) <= len(rows):
        return named
    counts, filled = Counter(labels), np.array([label is not None for label in labels], dtype=bool)
    once = named & np.array([counts[label] == 1 for label in labels], dtype=bool)
    return once & np.minimum.accumulate((once | ~filled)[::-1])[::-1]


def _label(cells: Iterable[object]) -> object:
    return next((cell for cell in cells if cell == cell and str(cell).strip()), None)


def sums_up(above: Array, row: Array) -> bool:
    """Whether a row with no such word is the mean or the total of the rows `above`, to the digits that it has."""
    known = np.isfinite(row) & np.isfinite(above).all(axis=0)
    if len(above) < _FEWEST_ROWS or known.sum() < _FEWEST_COLUMNS:
        return False
    above, row = above[:, known], row[known]
    decimals = [next((n for n in range(6) if abs(round(value, n) - value) < 1e-9), 6) for value in row.tolist()]
    slack = 0.51 * 10.0 ** -np.array(decimals)
    fits = (np.abs(above.mean(axis=0) - row) <= slack) | (np.abs(above.sum(axis=0) - row) <= slack)
    telling = np.ptp(above, axis=0) > 20 * slack
    return bool(fits.all() and telling.sum() >= _FEWEST_COLUMNS)


def summary_rows(numbers: Array, labelled: Mask) -> Mask:
    """Mark the rows that are `labelled`, and those that sum up the whole table or the group above them."""
    found = labelled.copy()
    begun = 0
    for row in range(len(numbers)):
        data = numbers[:row][~found[:row]] if row == len(numbers) - 1 else numbers[:0]
        if found[row] or sums_up(numbers[begun:row], numbers[row]) or sums_up(data, numbers[row]):
            found[row], begun = True, row + 1
    return found


def summaries_left_out(lines: list[int]) -> Message:
    return warn(
        "summary_rows_left_out",
        "Rows of means or totals are no readings, and are left out: {count}, the first on line {line}.",
        count=len(lines),
        line=lines[0],
    )


def is_a_header_of_numbers(rows: Rows) -> bool:
    """Whether the first row is far outside the range of the others in most columns, as a station's code and year are.

    A row that has a time of day, or whose first column counts on evenly, is one of readings.
    """
    first, *others = rows
    if len(others) < 4 or any(kind_of(cell) not in ("number", "empty") for cell in first):
        return False
    values = np.array(
        [[_number(cell) for cell in (row + [""] * len(first))[: len(first)]] for row in rows], dtype=float
    )
    known = np.isfinite(values[0]) & np.isfinite(values[1:]).any(axis=0)
    if not known.any():
        return False
    own, below = values[0, known], values[1:, known]
    steps = np.diff(values[:4, known][:, 0])
    low, high = np.nanmin(below, axis=0), np.nanmax(below, axis=0)
    reach = 3 * (high - low) + 0.2 * np.maximum(np.abs(low), np.abs(high))
    far = (own < low - reach) | (own > high + reach)
    return bool(far.sum() >= max(2, far.size / 2) and not (steps[1] > 0 and np.allclose(steps, steps[1], rtol=0.2)))


def _number(cell: str) -> float | None:
    value = read_number(cell.replace(",", "."), ".")
    return value if value is not None and abs(value) < 1e30 else None
