"""Finds the header among the lines above a table, and puts its titles and units together from one row or several."""

import re
from collections.abc import Collection, Iterator
from itertools import accumulate, chain, repeat

from daq.data.column_titles import BRACKETED, column_titled, names_a_time
from daq.data.unit_spellings import looks_like_a_unit, unit_named
from daq.importers.cell_kinds import TIMES, Kind, count_texts, count_values, kind_of
from daq.importers.numbers import is_mark
from daq.importers.spaced_columns import split_heading
from daq.importers.vendors.dialect import Rows
from daq.parsing.text import fold, words

_COMMENT_MARK = re.compile(r"(?:#+|%+|//)\s*(?=[^\s/])")
_UNDER_A_TIME = re.compile("(?i:yy|aa|hh|^.?(s|ts|rn).?$)|^(yr|mo|dy|hr|mn)$")  # in a row of units
_LABEL_AND_VALUE = re.compile(r"[^:(\[]+(: \S|:\d)")
_HEADER_ROWS = 4


def over_numbers(row: list[str], kinds: list[Kind]) -> list[str]:
    """A row without its cells over the columns of text, such as a logger's alarms. Those say nothing of units."""
    return [cell for cell, kind in zip(row, chain(kinds, repeat("empty")), strict=False) if kind != "text"]


def under_their_groups(titles: list[str], above: Rows, kinds: list[Kind], wanted: Collection[str]) -> list[str]:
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


def with_neighbours(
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
        and all(cell and not is_units([cell]) for cell in lower[place : place + 2])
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
        if top and (not cell or is_units([cell])):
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
        bare = unit_named(cell) if is_units(row) else None
        if cell:
            spanning = "" if bare or position == 0 else column_titled(cell).unit or ""
        units.append((bare or spanning) if kinds[position : position + 1] == ["number"] else "")
    return units


def uncommented(row: list[str], kinds: list[Kind]) -> list[str]:
    """A line above the table without its comment mark. Its titles may be split in another way than the data."""
    mark = _COMMENT_MARK.match(row[0])
    if len(row) == 1 and (mark or re.search("[\t;,|]", row[0])):
        return split_heading(row[0], len(kinds), "date" in kinds and "clock" in kinds)
    return [row[0][mark.end() :], *row[1:]] if mark else row


def is_heading(row: list[str]) -> bool:
    return count_texts(row) > count_values(row) or any(
        kind_of(cell) == "text" and names_a_time(cell) for cell in row[:2]
    )


def is_units(row: list[str]) -> bool:
    stated = [cell for cell in row if not is_mark(cell) and not _UNDER_A_TIME.search(cell)]
    known = sum(
        bool(unit_named(cell) or _is_unknown_unit(cell) or re.fullmatch(r"[(\[].*[)\]]", cell)) for cell in stated
    )
    return any(row) and 2 * known >= len(stated)


def _is_unknown_unit(cell: str) -> bool:
    return (
        " " not in cell and not names_a_time(cell) and not column_titled(cell).unit and looks_like_a_unit(cell, False)
    )


def find_header(rows: Rows, first: int, kinds: list[Kind], wanted: Collection[str], spaced: bool) -> int | None:
    """The line that fits the data below it best."""
    above = [index for index in range(first) if count_texts(rows[index]) and (len(rows[index]) > 1 or not spaced)]
    above = above[-_HEADER_ROWS - 8 :]
    headings = [index for index in above if is_heading(rows[index])][-_HEADER_ROWS:] or above[-1:]
    used = [position for position, kind in enumerate(kinds) if kind != "empty"]
    clocks = [position for position, kind in enumerate(kinds) if kind in TIMES]

    def titled(index: int) -> list[str]:
        return [rows[index][position] for position in used if position < len(rows[index]) and rows[index][position]]

    # Labels with their values on the next line are metadata, if a full line of titles comes after them.
    full = [i for i in headings if not count_values(titled(i)) and 3 * len(set(titled(i))) > 2 * len(used)]
    if full := [index for index in full if not is_units(rows[index])]:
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
        titles = timed or not is_units(row)
        timed = timed and (bool(clocks) or plain or not any(row[len(kinds) :]))
        return titles, len(names.intersection(wanted)), distinct, timed, index + 2 * upper

    best = max(headings, key=header_score, default=None)
    return best if best is not None and (3 * header_score(best)[2] >= len(used) or header_score(best)[3]) else None


def only_titles(row: list[str]) -> bool:
    """Words, or the addresses of a logger's channels."""
    return all(kind_of(cell) in ("text", "empty") or re.fullmatch(r"[1-5]\d\d", cell) for cell in row)


def title_the_clock(titles: list[str], units: list[str], kinds: list[Kind]) -> None:
    """Some loggers write the date and the clock in two cells, under one title."""
    for index in range(len(titles)):
        if kinds[index : index + 2] == ["date", "clock"] and not any(map(names_a_time, titles[index + 1 :])):
            titles.insert(index + 1, "")
            units.insert(index + 1, "")
