"""Parses cells as numbers, with their decimal marks, thousands marks and marks for a missing reading."""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.importing import option
from daq.common.errors import InputError, QuestionError
from daq.common.sentences import all_of
from daq.common.units import Unit, find_unit
from daq.data.recording import OVERLOAD
from daq.data.unit_spellings import unit_named
from daq.parsing.text import SECONDS, plain_digits, read_number
from model.base import Array, Mask

_MISSING = "nan -nan na n/a n/d nd null none unavailable unknown - -- --- ---- ? #n/a #n/d #nv"
_OVERLOADED = "inf +inf -inf infinity -infinity ovld +ovld -ovld overload over +over -over ol open burnout"
_WORDS = {
    "": math.nan,
    **dict.fromkeys(_MISSING.split(), math.nan),
    **dict.fromkeys(_OVERLOADED.split(), OVERLOAD),
    **dict.fromkeys(("true", "verdadeiro", "verdadero", "wahr"), 1.0),
    **dict.fromkeys(("false", "falso", "falsch"), 0.0),
}
_LOGGERS_MARKS = (-999, -999.9, -999.99, -6999, 6999, -7999, 7999, -9999, 9999, -9999.9, 9999.9, -99999, 99999, -32768)
_WITH_UNIT = re.compile(r"([-+\d][\d.,' ]*?) ?([^\d.,' -].{0,9})")
_AFTER_A_SIGN = re.compile(r"(?<=^[+-]) +(?=\d)")  # Some loggers pad a number between its sign and its digits.
_MARKS = {"point": ".", "comma": ","}
_DURATIONS = {SECONDS[name]: Unit(name, "s", SECONDS[name]) for name in ("ms", "s", "min", "h")}


def split_unit(cell: str) -> tuple[str, str | None]:
    """The number and the unit of a cell such as "2,4 L/min" or "5 min"."""
    cell = _AFTER_A_SIGN.sub("", cell.strip())
    parts = _WITH_UNIT.fullmatch(cell)
    unit = _unit_in_a_cell(parts[2]) if parts else None
    return (plain_digits(parts[1]), unit) if parts and unit else (plain_digits(cell).removeprefix("'"), None)


@lru_cache(maxsize=256)
def _unit_in_a_cell(spelling: str) -> str | None:
    duration = _DURATIONS.get(SECONDS.get(spelling.casefold().rstrip("."), 0))
    return duration.name if duration else unit_named(spelling)


def _convertible(name: str) -> Unit:
    """A unit that converts to no other is its own base."""
    return _DURATIONS.get(SECONDS.get(name, 0)) or find_unit(name) or Unit(name, name)


def is_number(cell: str) -> bool:
    text = split_unit(cell)[0]
    return read_number(text, ".") is not None or read_number(text, ",") is not None


def is_mark(cell: str) -> bool:
    """Whether it is empty, or a word that stands where a number would."""
    return cell.strip().casefold() in _WORDS


def mark_shown(cells: list[str]) -> str | None:
    """The decimal mark of most of the cells that can be read in only one way."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        text = split_unit(cell)[0]
        fits = [mark for mark in votes if read_number(text, mark) is not None]
        if len(fits) == 1:
            votes[fits[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


@dataclass
class NumberReader:
    """Reads one column, block by block, and keeps what the user must be told of it."""

    path: Path
    title: str
    delimiter: str
    chosen: str | None  # the `decimal` option
    titled: str | None = None  # the unit that its title states
    units: dict[str, None] = field(default_factory=dict)  # those in its cells, in the order in which they came
    has_bare_numbers: bool = False
    unread: int = 0
    example: str = ""  # the first cell that is no number
    example_line: int = 0
    assumed: str = ""  # a cell whose mark was taken as decimal with nothing to confirm it

    def read(self, cells: pd.Series, file_mark: str | None) -> tuple[Array, Mask]:
        """The numbers, and where there is text in place of one."""
        if cells.dtype.kind in "fiu":
            self.has_bare_numbers = self.has_bare_numbers or not np.isnan(cells.to_numpy(dtype=float)).all()
            return cells.to_numpy(dtype=float), np.zeros(len(cells), dtype=bool)
        codes, distinct = pd.factorize(cells.fillna("").astype(str))
        texts = distinct.tolist()
        values = np.full(len(texts), math.nan)
        is_text = np.zeros(len(texts), dtype=bool)
        doubtful: dict[int, str] = {}
        shown: set[str] = set()
        by_unit: dict[str | None, list[int]] = {}
        for index, cell in enumerate(texts):
            text, unit = split_unit(cell)
            by_point, by_comma = read_number(text, "."), read_number(text, ",")
            if by_point is None and by_comma is None:
                values[index], is_text[index] = _WORDS.get(text.casefold(), math.nan), not is_mark(text)
                continue
            by_unit.setdefault(unit, []).append(index)
            if by_point is None or by_comma is None:
                shown.add("," if by_point is None else ".")
            elif by_point != by_comma:
                doubtful[index] = text
            values[index] = by_comma if by_point is None else by_point
        if doubtful:
            whole = bool(np.isfinite(values).sum() > len(doubtful))
            mark = self._settle(list(doubtful.values()), shown, file_mark, whole)
            values[list(doubtful)] = [read_number(text, mark) for text in doubtful.values()]
        self._to_one_unit(values, by_unit)
        found = is_text[codes]
        if found.any():
            self.unread += int(found.sum())
            if not self.example:
                row = int(found.argmax())
                self.example, self.example_line = texts[codes[row]].strip()[:30], int(cells.index[row])
        return values[codes], found

    def _to_one_unit(self, values: Array, by_unit: dict[str | None, list[int]]) -> None:
        """Convert each cell to the unit of the title, or else of the first cell. A dashboard writes 1.002 kW/m²."""
        self.has_bare_numbers = self.has_bare_numbers or None in by_unit
        self.units |= dict.fromkeys(filter(None, by_unit))
        for name in filter(None, by_unit):
            own, wanted = _convertible(name), _convertible(self.titled or next(iter(self.units)))
            if own != wanted and own.base == wanted.base:
                values[by_unit[name]] = (own.to_base(values[by_unit[name]]) - wanted.offset) / wanted.factor

    def unit(self) -> str | None:
        """The unit in which the column was read. Among several, a number that has none could be in any."""
        units = list(dict.fromkeys([*filter(None, [self.titled]), *self.units]))
        unclear = self.has_bare_numbers if self.titled is None else self.titled not in self.units
        # A number in kelvin, among others in °C, can be a difference.
        if len(units) > 1 and (unclear or "K" in units or len({_convertible(name).base for name in units}) > 1):
            raise InputError.of(
                "column_mixes_units",
                "{path}: column '{title}' mixes {units}.",
                "Use one unit, and write it in the title.",
                path=self.path,
                title=self.title,
                units=all_of(sorted(units)),
            )
        return next(iter(units), None)

    def _settle(self, doubtful: list[str], shown: set[str], file_mark: str | None, among_whole: bool) -> str:
        """The decimal mark of cells such as 1.234: by their column, else their file, else the option."""
        if len(shown) == 1:
            return next(iter(shown))
        if file_mark and not shown:
            return file_mark
        if self.chosen:
            return _MARKS[self.chosen]
        used = {"," if "," in text else "." for text in doubtful}
        if used == {"."} and self.delimiter == "," and not shown:
            return "."
        if len(used) == 1 and self.delimiter != "," and not shown and not among_whole:
            self.assumed = doubtful[0]
            return used.pop()
        raise QuestionError.of(
            "decimal_mark_ambiguous",
            "{path}, column '{title}': nothing shows whether {doubtful} has a decimal mark or a thousands mark.",
            "Say which is the decimal mark, with {option} or {OPTION:decimal point}, or save the numbers without "
            "thousands marks and with two or four decimals.",
            path=self.path,
            title=self.title,
            doubtful=doubtful[0],
            option=option("decimal", "comma"),
        )


def blank_marks(values: Array, stated: list[float] | None, vendors: tuple[float, ...]) -> list[float]:
    """Turn a logger's marks, such as −9999, into NaN. Returns the mark of each cell that had one.

    The `vendors` marks always count. Unless others are `stated`, a usual one counts where no other reading is near it.
    """
    values[np.isinf(values)] = OVERLOAD
    if stated is None:
        large = values[(values <= -900) | (values >= 6000)]
        usual = np.isin(large, _LOGGERS_MARKS)
        others = large[~usual]
        stated = [mark for mark in np.unique(large[usual]) if not (np.abs(others - mark) < abs(mark) / 10).any()]
    if not stated and not vendors:
        return []
    marked = np.isin(values, [*stated, *vendors])
    marks = values[marked].tolist()
    values[marked] = math.nan
    return marks
