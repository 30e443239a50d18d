"""Finds a table's delimiter, header, units row and first row of data, and the kind of each column."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, chain, repeat, takewhile
from statistics import median_low

from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.data.column_titles import BRACKETED, column_titled, names_a_time
from daq.data.unit_spellings import looks_like_a_unit, unit_named
from daq.importers import vendors
from daq.importers.cell_kinds import TIMES, Kind, count_texts, count_values, find_delimiter, kind_of
from daq.importers.numbers import is_mark
from daq.importers.preamble import units_elsewhere, zone_stated
from daq.importers.row_mending import Mending, require_whole_numbers, with_decimal_commas, without_cells_beside
from daq.importers.spaced_columns import split_heading
from daq.importers.stray_rows import is_a_header_of_numbers, names_a_statistic
from daq.importers.text_source import HEAD_LINES, TextSource, no_table, require_width, split_line
from daq.importers.vendors.dialect import Dialect, Rows
from daq.parsing.text import fold, words

_COMMENT_MARK = re.compile(r"(?:#+|%+|//)\s*(?=[^\s/])")
_UNDER_A_TIME = re.compile("(?i:yy|aa|hh|^.?(s|ts|rn).?$)|^(yr|mo|dy|hr|mn)$")  # in a row of units
_LABEL_AND_VALUE = re.compile(r"[^:(\[]+(: \S|:\d)")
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
    if layout.dialect.name == "table" and not source.titled:
        titles, numbered = layout.titles[: layout.header_cells], _first_rows(source, layout, rows)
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
        rows = [*(_uncommented(row, delimiter, kinds) for row in rows[:first]), *rows[first:]]
    header, units = dialect.header, dialect.units
    if header is None:
        header = _find_header(rows, first, kinds, wanted, source.spaced)
        if header is not None and (end := _end_of_earlier_table(rows[:first], header)):
            return _lay_out(source, delimiter, rows[:end], wanted)
    if header is not None:
        header = rows.index(rows[header])  # Rows that have only a time may come before it is repeated.
        first = next((i for i in range(header + 1, first) if count_values(rows[i]) and not count_texts(rows[i])), first)
        between = [index for index in range(header + 1, first) if _is_heading(rows[index]) and not source.titled]
        units = units or next((index for index in between if _is_units(_over_numbers(rows[index], kinds))), None)
        first = max(header + 1, past_numbers, *(index + 1 for index in between))
    titles, unit_cells = (list(rows[index]) if index is not None else [] for index in (header, units))
    if header is not None and dialect.header is None:
        titles, unit_cells = _with_neighbours(rows[:first], header, units, kinds, wanted)
    if titles and len(kinds) > len(titles):
        _title_the_clock(titles, unit_cells, kinds)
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
        titles = _under_their_groups(titles, rows[:header], kinds, wanted)
        others = units_elsewhere(rows[:header], titles, rows[header + 1 : first])
        unit_cells = [cell or (others[p] if kinds[p] == "number" else "") for p, cell in enumerate(unit_cells)]
        dialect = replace(dialect, zone=zone_stated(rows[:header], titles, sample))
    return Layout(
        delimiter, dialect, titles, unit_cells, kinds, first, sample, rows[:first], header_cells, row_cells, warnings
    )


def _over_numbers(row: list[str], kinds: list[Kind]) -> list[str]:
    """A row without its cells over the columns of text, such as a logger's alarms. Those say nothing of units."""
    return [cell for cell, kind in zip(row, chain(kinds, repeat("empty")), strict=False) if kind != "text"]


def _under_their_groups(titles: list[str], above: Rows, kinds: list[Kind], wanted: Collection[str]) -> list[str]:
    """Tell titles that come twice apart by the headings that span them, unless a bench file numbers them."""
    twice = {title for title in titles if title and titles.count(title) > 1}
    if not twice or any(fold(f"{column_titled(title).name} #1") in wanted for title in twice):
        return titles
    for row in reversed(above[-_HEADER_ROWS:]):
        if only_titles(row) and _has_groups(row := (row + [""] * len(titles))[: len(titles)], titles, kinds):
            headings: Iterator[str] = accumulate(row, lambda before, cell: cell or before)
            pairs = zip((column_titled(heading).name for heading in headings), titles, strict=True)
            named = [f"{heading} {title}".strip() if title in twice else title for heading, title in pairs]
            return named if len(set(named)) > len(set(titles)) and len(set(filter(None, row))) > 1 else titles
    return titles


def _with_neighbours(
    above: Rows, header: int, units: int | None, kinds: list[Kind], wanted: Collection[str]
) -> tuple[list[str], list[str]]:
    """The titles and units, completed from the other line of a header that has two."""
    titles, unit_cells = list(above[header]), list(above[units]) if units is not None else []

    def is_partner(index: int) -> bool:
        there = 0 <= index < len(above) and index != units
        return there and len(above[index]) == len(titles) and any(above[index]) and only_titles(above[index])

    upper = above[header - 1] if is_partner(header - 1) else None
    if upper is None and is_partner(header + 1):
        lower = above[header + 1]
        upper, titles = above[header], [title or each for title, each in zip(titles, lower, strict=True)]
        if _has_groups(upper, lower, kinds):
            return _from_two_rows(upper, lower, kinds, wanted)
    elif (
        upper is None
        and units == header + 1
        and len(unit_cells) == len(titles)
        and _has_groups(titles, unit_cells, kinds)
    ):
        return _from_two_rows(titles, unit_cells, kinds, wanted)
    elif upper is not None and units is None and _has_groups(upper, titles, kinds) and not all(titles[: len(kinds)]):
        return _from_two_rows(upper, titles, kinds, wanted)
    if upper is None or units is not None:
        return titles, unit_cells
    stated = _units_above(upper, kinds)
    return titles, stated if any(stated) else []


def _has_groups(upper: list[str], lower: list[str], kinds: list[Kind]) -> bool:
    """Whether a heading spans several columns of numbers, each of which has its own title below."""
    return any(
        upper[place]
        and not upper[place + 1]
        and all(cell and not _is_units([cell]) for cell in lower[place : place + 2])
        for place in range(min(len(upper), len(kinds)) - 1)
        if kinds[place] == kinds[place + 1] == "number"
    )


def _from_two_rows(
    upper: list[str], lower: list[str], kinds: list[Kind], wanted: Collection[str]
) -> tuple[list[str], list[str]]:
    """A lower cell is its column's title, or its unit. The heading goes before a title that would come twice.

    A heading that a bench file names as a column stays the title of its first column.
    """
    titles, units, heading = [], _units_above(upper, kinds), ""
    for place, (top, cell) in enumerate(zip(upper, lower, strict=True)):
        heading = column_titled(top).name if top else heading
        if top and (not cell or _is_units([cell])):
            units[place] = cell or units[place]
            titles.append(top)
        elif top and fold(heading) in wanted and fold(column_titled(cell).name) not in wanted:
            titles.append(top)
        else:
            titles.append(f"{heading} {cell}".strip() if cell and lower.count(cell) > 1 else cell)
    return titles, units


def _units_above(row: list[str], kinds: list[Kind]) -> list[str]:
    """A heading such as "Temperatures (°F)" spans the empty cells to its right. A bare unit does not."""
    units, spanning = [], ""
    for position, cell in enumerate(row):
        bare = unit_named(cell) if _is_units(row) else None
        if cell:
            spanning = "" if bare or position == 0 else column_titled(cell).unit or ""
        units.append((bare or spanning) if kinds[position : position + 1] == ["number"] else "")
    return units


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


def _uncommented(row: list[str], delimiter: str, kinds: list[Kind]) -> list[str]:
    """A line above the table without its comment mark. Its titles may be split in another way than the data."""
    mark = _COMMENT_MARK.match(row[0])
    if len(row) == 1 and (mark or re.search("[\t;,|]", row[0])):
        return split_heading(row[0], len(kinds), "date" in kinds and "clock" in kinds)
    return [row[0][mark.end() :], *row[1:]] if mark else row


def _is_heading(row: list[str]) -> bool:
    return count_texts(row) > count_values(row) or any(
        kind_of(cell) == "text" and names_a_time(cell) for cell in row[:2]
    )


def _is_units(row: list[str]) -> bool:
    stated = [cell for cell in row if not is_mark(cell) and not _UNDER_A_TIME.search(cell)]
    known = sum(
        bool(unit_named(cell) or _is_unknown_unit(cell) or re.fullmatch(r"[(\[].*[)\]]", cell)) for cell in stated
    )
    return any(row) and 2 * known >= len(stated)


def _is_unknown_unit(cell: str) -> bool:
    return (
        " " not in cell and not names_a_time(cell) and not column_titled(cell).unit and looks_like_a_unit(cell, False)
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
            return None if repeated or _is_units(row) else index
        lone_rows = lone_rows + 1 if _fits(row, kinds) and not count_texts(row) else lone_rows * (not _is_heading(row))
        if lone_rows > 1:
            break
    return None


def _is_label(row: list[str]) -> bool:
    return _is_heading(row) or row[0].endswith(":")


def _find_header(rows: Rows, first: int, kinds: list[Kind], wanted: Collection[str], spaced: bool) -> int | None:
    """The line that fits the data below it best."""
    above = [index for index in range(first) if count_texts(rows[index]) and (len(rows[index]) > 1 or not spaced)]
    above = above[-_HEADER_ROWS - 8 :]
    headings = [index for index in above if _is_heading(rows[index])][-_HEADER_ROWS:] or above[-1:]
    used = [position for position, kind in enumerate(kinds) if kind != "empty"]
    clocks = [position for position, kind in enumerate(kinds) if kind in TIMES]

    def titled(index: int) -> list[str]:
        return [rows[index][position] for position in used if position < len(rows[index]) and rows[index][position]]

    # Labels with their values on the next line are metadata, if a full line of titles comes after them.
    full = [i for i in headings if not count_values(titled(i)) and 3 * len(set(titled(i))) > 2 * len(used)]
    if full := [index for index in full if not _is_units(rows[index])]:
        valued = [index for index in range(full[-1]) if not only_titles(rows[index])]
        headings = [index for index in headings if index > max(valued, default=-1)]

    def header_score(index: int) -> tuple[bool, int, int, bool, int]:
        row = rows[index]
        names = {fold(column_titled(cell).name) for cell in row if cell}
        distinct = len(set(titled(index)))
        over_clocks = [cell for position, cell in enumerate(row) if position in clocks or not clocks]
        timed = any(names_a_time(cell) and not _LABEL_AND_VALUE.match(cell) for cell in over_clocks)
        # Of two full rows of titles the upper is for people. Otherwise the one nearer to the data is the header.
        # "Date of the test" and "Logger time zone" begin lines of metadata.
        plain = any(all(map(names_a_time, words(BRACKETED.sub("", cell)))) for cell in over_clocks if cell)
        upper = timed and plain and distinct > 2 and full[-1:] == [index + 1] and len(row) == len(rows[index + 1])
        titles = timed or not _is_units(row)
        timed = timed and (bool(clocks) or plain or not any(row[len(kinds) :]))
        return titles, len(names.intersection(wanted)), distinct, timed, index + 2 * upper

    best = max(headings, key=header_score, default=None)
    return best if best is not None and (3 * header_score(best)[2] >= len(used) or header_score(best)[3]) else None


def only_titles(row: list[str]) -> bool:
    """Words, or the addresses of a logger's channels."""
    return all(kind_of(cell) in ("text", "empty") or re.fullmatch(r"[1-5]\d\d", cell) for cell in row)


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
