"""Finds a table's delimiter, header, units row and first row of data, and the kind of each column."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from statistics import median_low

from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.data.column_titles import names_a_time
from daq.importers import vendors
from daq.importers.cell_kinds import TIMES, Kind, count_texts, count_values, find_delimiter, kind_of
from daq.importers.header_rows import (
    find_header,
    is_heading,
    is_units,
    only_titles,
    over_numbers,
    title_the_clock,
    uncommented,
    under_their_groups,
    with_neighbours,
)
from daq.importers.numbers import is_mark
from daq.importers.preamble import units_elsewhere, zone_stated
from daq.importers.row_mending import Mending, require_whole_numbers, with_decimal_commas, without_cells_beside
from daq.importers.spreadsheet_damage import dates_were_readings
from daq.importers.stray_rows import is_a_header_of_numbers, names_a_statistic
from daq.importers.text_source import HEAD_LINES, TextSource, no_table, require_width, split_line
from daq.importers.vendors.dialect import Dialect, Rows
from daq.parsing.text import fold

_SAMPLE_ROWS = 150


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
    header_cells: int  # 0 if there is no header
    row_cells: list[int]  # of each row of the sample, as it was written
    warnings: list[Message]
    mending: Mending | None = None  # that each row needs

    @property
    def width(self) -> int:
        return len(self.titles)

    def title(self, index: int) -> str:
        return self.titles[index] or f"column {index + 1}"

    def overflows(self, row: list[str]) -> bool:
        """Whether a row of values is wider than the table, so that its cells could have shifted.

        A pasted preamble may be wider. Between commas, even an empty cell too many can come from a decimal comma.
        """
        if len(row) <= self.width:
            return False
        first = [kind_of(cell) for cell in row[:2]]
        labelled = any(found == "text" != kind for found, kind in zip(first, self.kinds, strict=False))
        if labelled and first[0] not in TIMES:
            return False
        split = self.delimiter == "," and len(row) > self._usual_cells and re.search(r"\d,\d+(,|$)", ",".join(row))
        return bool(count_values(row[self.width :]) or split) and count_values(row) > count_texts(row)

    @cached_property
    def _usual_cells(self) -> int:
        return max(self.width, median_low(self.row_cells))


def find_layout(source: TextSource, wanted: Collection[str] = (), decimal: str | None = None) -> Layout:
    """Find a table's titles, units and first row of data.

    `wanted` are folded names. Of several rows of titles, the one that has them is the header. `decimal` is that option.
    """
    lines = source.head()
    delimiter = source.delimiter or find_delimiter(lines)
    rows = [split_line(line, delimiter) for line in lines]
    require_width(source.path, max(map(len, rows)))
    layout = _lay_out(source, delimiter, rows, wanted)
    numbered = _first_rows(source, layout, rows)
    if layout.dialect.name == "table" and not source.titled:
        titles = layout.titles[: layout.header_cells]
        mending = without_cells_beside(titles, numbered) if numbered and any(titles) else None
        if numbered and not mending and delimiter == "," and not source.delimiter:
            mending = with_decimal_commas(source.path, titles, numbered, decimal)
        if not mending and decimal != "point":
            require_whole_numbers(source.path, len(titles), numbered)
        if mending:
            first = 0 if mending.above_too else layout.first_line
            rows[first:] = (mending.mended(row, n) for n, row in enumerate(rows[first:], first + source.first_number))
            layout = _lay_out(source, delimiter, rows, wanted)
            layout = replace(layout, mending=mending, warnings=[*layout.warnings, mending.message])
            numbered = _first_rows(source, layout, rows)
    wide = [line for line, row in numbered.items() if layout.overflows(row)]
    if 5 * len(wide) > len(numbered):
        raise too_wide(source, wide[0], len(numbered[wide[0]]), layout.width)
    return layout


def _first_rows(source: TextSource, layout: Layout, rows: Rows) -> dict[int, list[str]]:
    """The first rows of data by the numbers of their lines, down to any further header."""
    numbered = enumerate(rows[layout.first_line :][:_SAMPLE_ROWS], layout.first_line + source.first_number)
    before = takewhile(lambda each: not (only_titles(each[1]) and count_texts(each[1]) > 2), numbered)
    return {line: row for line, row in before if count_values(row)}


def _lay_out(source: TextSource, delimiter: str, rows: Rows, wanted: Collection[str]) -> Layout:
    dialect = Dialect(header=0) if source.titled else vendors.recognise(rows)
    below = 0 if dialect.header is None else dialect.header + 1
    first = _first_data_row(rows, below)
    if first is None:
        raise _no_numbers(source, rows)
    sample, warnings, past_numbers = [row for row in rows[first : first + _SAMPLE_ROWS] if any(row)], [], 0
    if dialect.name == "table" and not source.titled and is_a_header_of_numbers(sample):
        warnings.append(
            warn(
                "header_of_numbers",
                "Line {line} is unlike all the rows below it. It is taken for a header, and not for readings.",
                line=first + source.first_number,
            )
        )
        if only_titles(rows[first]) and not any(map(count_texts, rows[:first])):  # A logger's addresses are titles.
            dialect = replace(dialect, header=first)
        else:
            rows = [*rows[:first], [""], *rows[first + 1 :]]
        first, sample = first + 1, sample[1:]
        past_numbers = first
    kinds = _column_kinds([row for row in sample if count_values(row)])
    if dialect.header is None:
        rows = [*(uncommented(row, kinds) for row in rows[:first]), *rows[first:]]
    header, units = dialect.header, dialect.units
    if header is None:
        header = find_header(rows, first, kinds, wanted, source.spaced)
        if header is not None and (end := _end_of_earlier_table(rows[:first], header)):
            return _lay_out(source, delimiter, rows[:end], wanted)
    if header is not None:
        header = rows.index(rows[header])  # Rows that have only a time may come before it is repeated.
        first = next((i for i in range(header + 1, first) if count_values(rows[i]) and not count_texts(rows[i])), first)
        between = [index for index in range(header + 1, first) if is_heading(rows[index]) and not source.titled]
        units = units or next((index for index in between if is_units(over_numbers(rows[index], kinds))), None)
        first = max(header + 1, past_numbers, *(index + 1 for index in between))
    titles, unit_cells = (list(rows[index]) if index is not None else [] for index in (header, units))
    if header is not None and dialect.header is None:
        titles, unit_cells = with_neighbours(rows[:first], header, units, kinds, wanted)
    if titles and len(kinds) > len(titles):
        title_the_clock(titles, unit_cells, kinds)
    header_cells, row_cells = len(titles), [len(row) for row in sample if count_values(row)]
    width = header_cells or max(row_cells)
    while len(kinds) > width and kinds[width] == "text":  # notes beside the table
        width += 1
    titles, unit_cells = ((cells + [""] * width)[:width] for cells in (titles, unit_cells))
    stated = {fold(title): unit for title, unit in dialect.column_units.items()}
    unit_cells = [stated.get(fold(title), cell) for title, cell in zip(titles, unit_cells, strict=True)]
    kinds = kinds[:width] + ["empty"] * (width - len(kinds))
    sample = [(row + [""] * width)[:width] for row in sample]
    sample = [row for row in sample if not names_a_statistic(row)] or sample
    if dialect.name == "table" and header is not None:
        for p in (p for p in range(width) if kinds[p] in TIMES and not names_a_time(titles[p])):
            kinds[p] = "number" if dates_were_readings([row[p] for row in sample]) else kinds[p]
        titles = under_their_groups(titles, rows[:header], kinds, wanted)
        others = units_elsewhere(rows[:header], titles, rows[header + 1 : first])
        unit_cells = [cell or (others[p] if kinds[p] == "number" else "") for p, cell in enumerate(unit_cells)]
        dialect = replace(dialect, zone=zone_stated(rows[:header], titles, sample))
    return Layout(
        delimiter, dialect, titles, unit_cells, kinds, first, sample, rows[:first], header_cells, row_cells, warnings
    )


def _no_numbers(source: TextSource, rows: Rows) -> InputError:
    filled = [row for row in rows if any(row)]
    if len(rows) == HEAD_LINES:
        return InputError.of(
            "table_begins_too_late",
            "{path} has no row of numbers in its first {limit} lines, and a table must begin within those.",
            "If a table follows, remove the lines above its titles.",
            path=source.path,
            limit=HEAD_LINES,
        )
    if (
        0 < len(filled) < 3
        and len(titles := re.split("[\t;,]", ";".join(filled[0]))) > 1
        and any(map(names_a_time, titles))
    ):
        return InputError.of(
            "titles_without_rows",
            "{path} has titles and no row of numbers below them, so it is neither a run nor a table.",
            "Export it again, and check that the chosen period has readings.",
            path=source.path,
        )
    return no_table(source.path)


def too_wide(source: TextSource, line: int, cells: int, width: int) -> InputError:
    return InputError.of(
        "row_width_differs",
        "{path}, line {line}: {count} cells under {width} titles.",
        "Give each column a title, and each row a line of its own.",
        "If commas separate the cells, a number must have a decimal point, or quotes around it.",
        path=source.path,
        line=line,
        count=cells,
        width=width,
    )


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
    valued = {index: count for index in range(below, len(rows)) if (count := count_values(rows[index][:20]))}
    if not valued:
        return None
    rich = [index for index, count in valued.items() if count > 1] or list(valued)
    kinds = _column_kinds([rows[index] for index in rich[-_SAMPLE_ROWS:]])
    if "number" not in kinds and not any(is_mark(cell) for cell in rows[rich[-1]]):
        return None
    usual_width = median_low(len(rows[index]) for index in rich)
    first = next((index for index in valued if _fits(rows[index], kinds)), None)
    if first is not None and (heading := _heading_below_metadata(rows, first, kinds[:usual_width])):
        return _first_data_row(rows, heading + 1) or first
    return first


def _fits(row: list[str], kinds: list[Kind]) -> bool:
    pairs = [(kind, kind_of(cell)) for kind, cell in zip(kinds, row, strict=False)]
    timed = any(kind in TIMES and found in TIMES for kind, found in pairs)
    fitting = sum(kind == found == "number" for kind, found in pairs)
    misfits = sum(kind not in ("text", "empty") and found == "text" for kind, found in pairs)
    if any(kind in TIMES for kind in kinds):
        return timed and bool(fitting or not misfits or pairs[0][1] in TIMES)
    if fitting and not count_texts(row) and len(row) >= len(kinds):  # It may have a time, and no readings.
        return True
    return 2 * fitting >= kinds.count("number") and fitting > misfits and not (misfits and _is_label(row))


def _heading_below_metadata(rows: Rows, first: int, kinds: list[Kind]) -> int | None:
    """Metadata can look like a row of data. But it is alone under its labels, and the true header follows it."""
    used = [position for position, kind in enumerate(kinds) if kind not in ("text", "empty")]
    earlier = [set(row) - {""} for row in rows[:first]]
    lone_rows = 0
    for index, row in enumerate(rows[first : first + 30], first):
        titles = [row[position] for position in used if position < len(row) and kind_of(row[position]) == "text"]
        if len(set(titles)) >= max(len(used) - (not row[0]), 2):
            repeated = any(2 * len(labels & set(titles)) > len(titles) for labels in earlier)
            return None if repeated or is_units(row) else index
        lone_rows = lone_rows + 1 if _fits(row, kinds) and not count_texts(row) else lone_rows * (not is_heading(row))
        if lone_rows > 1:
            break
    return None


def _is_label(row: list[str]) -> bool:
    return is_heading(row) or row[0].endswith(":")


def _end_of_earlier_table(rows: Rows, header: int) -> int | None:
    """What looks like a preamble can be an earlier run, with its columns in other places."""
    kinds = (set(map(kind_of, row)) - {"empty"} for row in rows)
    timed = [index for index, found in enumerate(kinds) if {"number"} < found <= {"number", *TIMES}]
    repeated = sum(set(row) == set(rows[header]) for row in rows) > 1
    return timed[-1] + 1 if timed and (len(timed) > 2 or repeated or header < timed[-1]) else None
