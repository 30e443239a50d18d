"""Finds a table's delimiter, header, units row and first row of data, and the kind of each column."""

import math
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

from daq.common.errors import InputError
from daq.data.column_titles import column_titled, names_a_time, unit_named
from daq.importers import vendors
from daq.importers.numbers import is_mark, is_number
from daq.importers.text_source import TextSource, no_table, require_width, split_line
from daq.importers.vendors.dialect import Dialect, Rows
from daq.parsing.text import fold
from daq.parsing.timestamp_parsing import lost_its_hour, parse_timestamp

Kind: TypeAlias = Literal["empty", "number", "stamp", "date", "clock", "minutes", "text"]
TIMES = ("stamp", "date", "clock", "minutes")
_DELIMITERS = "\t;,|"
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?", re.ASCII)
_SAMPLE_ROWS = 150
_HEADER_ROWS = 4


@dataclass(frozen=True)
class Layout:
    delimiter: str
    dialect: Dialect
    titles: list[str]  # empty where a column has none
    units: list[str]
    kinds: list[Kind]
    first_line: int  # of the data, counted from 0
    sample: Rows
    above: Rows  # the rows above the data, which a pasted run repeats

    @property
    def width(self) -> int:
        return len(self.titles)

    def title(self, index: int) -> str:
        return self.titles[index] or f"column {index + 1}"


def kind_of(cell: str) -> Kind:
    return "number" if _PLAIN_NUMBER.fullmatch(cell) else _rarer_kind(cell)


@lru_cache(maxsize=1 << 12)
def _rarer_kind(cell: str) -> Kind:
    if is_mark(cell):
        return "empty"
    if len(cell) > 60 or not re.search(r"\d", cell):
        return "text"
    if is_number(cell):
        return "number"
    if stamp := parse_timestamp(cell):
        return "clock" if not stamp.dated else "date" if math.isnan(stamp.clock_s) else "stamp"
    return "minutes" if lost_its_hour(cell) else "text"


def find_layout(source: TextSource, wanted: Collection[str] = ()) -> Layout:
    """`wanted` are folded names. Of several rows of titles, the one that has them is the header."""
    lines = source.head()
    delimiter = source.delimiter or _find_delimiter(lines)
    rows = [split_line(line, delimiter) for line in lines]
    require_width(source.path, max(map(len, rows)))
    return _lay_out(source, delimiter, rows, wanted)


def _lay_out(source: TextSource, delimiter: str, rows: Rows, wanted: Collection[str]) -> Layout:
    dialect = vendors.recognise(rows)
    below = 0 if dialect.header is None else dialect.header + 1
    first = _first_data_row(rows, below)
    if first is None:
        raise no_table(source.path)
    sample = [row for row in rows[first : first + _SAMPLE_ROWS] if any(row)]
    kinds = _column_kinds([row for row in sample if _values(row)])
    header, units = dialect.header, dialect.units
    if header is None:
        header = _find_header(rows, first, kinds, wanted)
        if header is not None and (end := _end_of_earlier_table(rows[:first], header)):
            return _lay_out(source, delimiter, rows[:end], wanted)
    if header is not None:
        between = [index for index in range(header + 1, first) if _is_heading(rows[index])]
        units = units or next((index for index in between if _is_units(rows[index])), None)
        first = max([header, *between]) + 1
    titles, unit_cells = (list(rows[index]) if index is not None else [] for index in (header, units))
    if titles and len(kinds) > len(titles):
        _title_the_clock(titles, unit_cells, kinds)
    for line, row in enumerate(rows[first : first + _SAMPLE_ROWS] if titles else [], first + 1):
        if _is_heading(row):
            break
        require_fit(source, line, row, len(titles))
    width = len(titles) or max(len(row) for row in sample if _values(row))
    while len(kinds) > width and kinds[width] == "text":  # notes beside the table
        width += 1
    titles, unit_cells = ((cells + [""] * width)[:width] for cells in (titles, unit_cells))
    if titles[0].startswith("# "):
        titles[0] = titles[0][2:]
    kinds = kinds[:width] + ["empty"] * (width - len(kinds))
    sample = [(row + [""] * width)[:width] for row in sample]
    return Layout(delimiter, dialect, titles, unit_cells, kinds, first, sample, rows[:first])


def require_fit(source: TextSource, line: int, row: list[str], width: int) -> None:
    """A pasted preamble may be wider than the table. A row of values may not: its cells could have shifted."""
    if _values(row[width:]) and not _texts(row[:2]) and _values(row) > _texts(row):
        raise InputError(
            f"{source.path}, line {line}: {len(row)} cells under {width} titles. Give each column a title, and each "
            "row a line of its own. If the numbers have decimal commas, save the file with semicolons between cells."
        )


def _find_delimiter(lines: list[str]) -> str:
    if stated := re.fullmatch(r'"?sep=([\t;,|])"?', lines[0].strip(" "), re.IGNORECASE):
        return stated[1]
    filled = [line for line in lines if line.strip()]
    some = filled[:: len(filled) // 40 + 1]

    def values(delimiter: str) -> int:
        return sum(_values(split_line(line, delimiter)[:60]) for line in some if delimiter in line)

    return max(_DELIMITERS, key=values)


def _values(row: list[str]) -> int:
    return sum(kind_of(cell) not in ("text", "empty") for cell in row)


def _texts(row: list[str]) -> int:
    return sum(kind_of(cell) == "text" for cell in row)


def _is_heading(row: list[str]) -> bool:
    return _texts(row) > _values(row) or any(kind_of(cell) == "text" and names_a_time(cell) for cell in row[:2])


def _is_units(row: list[str]) -> bool:
    stated = [cell for cell in row if not is_mark(cell) and not re.search("(?i)yy|aa|hh|^.?(s|ts|rn).?$", cell)]
    known = sum(bool(unit_named(cell) or re.fullmatch(r"[(\[].*[)\]]", cell)) for cell in stated)
    return any(row) and 2 * known >= len(stated)


def _column_kinds(rows: Rows) -> list[Kind]:
    """What most of each column's cells are, up to the last column that has any."""
    counts: list[Counter[Kind]] = [Counter() for _ in range(max(map(len, rows)))]
    for row in reversed(rows):  # so that a tie goes against the preamble
        for count, cell in zip(counts, row, strict=False):
            count.update([kind] if (kind := kind_of(cell)) != "empty" else [])
    while not counts[-1]:
        counts.pop()
    kinds: list[Kind] = [count.most_common(1)[0][0] if count else "empty" for count in counts]
    # Some programs leave the clock off at midnight.
    return ["stamp" if kind == "date" and count["stamp"] else kind for kind, count in zip(kinds, counts, strict=True)]


def _first_data_row(rows: Rows, below: int) -> int | None:
    """The first row that is like most of the rows of values. A preamble has values too, but in other places."""
    valued = {index: count for index in range(below, len(rows)) if (count := _values(rows[index][:20]))}
    if not valued:
        return None
    rich = [index for index, count in valued.items() if count > 1] or list(valued)
    kinds = _column_kinds([rows[index] for index in rich[-_SAMPLE_ROWS:]])
    if "number" not in kinds and not any(is_mark(cell) for cell in rows[rich[-1]]):
        return None
    for index in valued:
        row = rows[index]
        pairs = [(kind, kind_of(cell)) for kind, cell in zip(kinds, row, strict=False)]
        timed = any(kind in TIMES and found in TIMES for kind, found in pairs)
        fitting = sum(kind == found == "number" for kind, found in pairs)
        misfits = sum(kind not in ("text", "empty") and found == "text" for kind, found in pairs)
        if any(kind in TIMES for kind in kinds):
            if timed and (fitting or not misfits or pairs[0][1] in TIMES):
                return index
        elif 2 * fitting >= kinds.count("number") and fitting > misfits and not (misfits and _is_label(row)):
            return index
    return None


def _is_label(row: list[str]) -> bool:
    return _is_heading(row) or row[0].endswith(":")


def _find_header(rows: Rows, first: int, kinds: list[Kind], wanted: Collection[str]) -> int | None:
    above = [index for index in range(first) if _texts(rows[index])][-_HEADER_ROWS - 8 :]
    headings = [index for index in above if _is_heading(rows[index])][-_HEADER_ROWS:] or above[-1:]
    used = [position for position, kind in enumerate(kinds) if kind != "empty"]

    def merit(index: int) -> tuple[bool, int, int, bool, int]:
        row = rows[index]
        names = {fold(column_titled(cell).name) for cell in row if cell}
        distinct = len({row[position] for position in used if position < len(row) and row[position]})
        timed = any(map(names_a_time, row))
        # Of two full rows of titles the upper is for people. Otherwise the one nearer to the data is the header.
        full = timed and distinct > 2
        titles = timed or not _is_units(row)
        return titles, len(names.intersection(wanted)), distinct, timed, -index if full else index

    best = max(headings, key=merit, default=None)
    return best if best is not None and (3 * merit(best)[2] >= len(used) or merit(best)[3]) else None


def _end_of_earlier_table(rows: Rows, header: int) -> int | None:
    """What looks like a preamble can be an earlier run, with its columns in other places."""
    kinds = (set(map(kind_of, row)) - {"empty"} for row in rows)
    timed = [index for index, found in enumerate(kinds) if {"number"} < found <= {"number", *TIMES}]
    repeated = sum(set(row) == set(rows[header]) for row in rows) > 1
    return timed[-1] + 1 if timed and (len(timed) > 2 or repeated or header < timed[-1]) else None


def _title_the_clock(titles: list[str], units: list[str], kinds: list[Kind]) -> None:
    """Some loggers write the date and the clock in two cells, under one title."""
    for index in range(len(titles)):
        if kinds[index : index + 2] == ["date", "clock"] and not any(map(names_a_time, titles[index + 1 :])):
            titles.insert(index + 1, "")
            units.insert(index + 1, "")
