"""Finds what must be done to every row before it fits under the titles.

Cells beside the table are removed. In a file with commas between its cells, numbers with a decimal comma are joined.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations, dropwhile, groupby, pairwise
from pathlib import Path

import numpy as np

from daq.bench.importing import option
from daq.common.errors import InputError, QuestionError
from daq.common.messages import Message, warn
from daq.importers.cell_kinds import TIMES, count_texts, count_values, kind_of
from daq.importers.stray_rows import names_a_statistic
from daq.importers.time_parts import parts_named

_WHOLE_PART, _FRACTION = re.compile(r"[-+]?(0|[1-9]\d*)"), re.compile(r"\d{1,17}")
_MOST_TRIED = 16  # pairs of columns that may or may not be one number


@dataclass(frozen=True)
class Mending:
    mended: Callable[[list[str], int], list[str]]  # from a row's cells and the number of its line
    message: Message
    above_too: bool = False  # whether the lines above the data need it


def without_cells_beside(titles: list[str], rows: dict[int, list[str]]) -> Mending | None:
    """Find notes and constants to the left or the right of the table. `rows` are the first ones, by line."""
    width = max(len(titles), *map(len, rows.values()))
    titles = titles + [""] * (width - len(titles))
    columns = [[row[p] for row in rows.values() if p < len(row) and row[p]] for p in range(width)]
    end = max(p for p in range(width) if titles[p]) + 1
    # An empty column ends a block. So does the last title, if labels follow it.
    apart = end < width - 1 and not count_values(columns[end])
    runs = groupby(range(width), lambda p: (bool(titles[p] or columns[p]), apart and p >= end))
    blocks = [list(run) for (used, _), run in runs if used]
    table = max(blocks, key=lambda block: sum(count_values(columns[p]) for p in block))
    length = max(len(columns[p]) for p in table)

    def is_beside(block: list[int]) -> bool:
        labels, short = columns[block[0]], max(len(columns[p]) for p in block) < length
        labelled = len(block) > 1 and bool(labels) and count_texts(labels) == len(labels) == len(set(labels))
        titled = any(kind_of(titles[p]) == "text" for p in block[labelled:])
        return (labelled and short) or (not titled and (labelled or short))

    beside = {p for block in blocks if block != table and is_beside(block) for p in block}
    found = ((line, row[p]) for line, row in rows.items() for p in sorted(beside) if p < len(row) and row[p])
    if not (first := next(found, None)):
        return None
    told = warn(
        "cells_beside_table",
        "The cells beside the table, such as '{cell}' on line {line}, are no part of it, and are not read.",
        weight="note",
        line=first[0],
        cell=first[1][:40],
    )
    start = min(p for block in blocks for p in block if p not in beside)
    stop = max(p for block in blocks for p in block if p not in beside) + 1
    return Mending(
        lambda row, _: ["" if p in beside else row[p] for p in range(start, min(stop, len(row)))] or [""], told, True
    )


def with_decimal_commas(
    path: Path, titles: list[str], rows: dict[int, list[str]], chosen: str | None
) -> Mending | None:
    """Find the numbers that a comma splits in two. The sign of it is that the rows have more cells than the header.

    The cells that are pushed past the last title are often empty, as they are after a delimiter that ends each row.
    """
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    usual = {line: row for line, row in rows.items() if len(row) == width}
    columns, extra, line = list(zip(*usual.values(), strict=True)), width - len(titles), min(usual)
    # A spreadsheet pads the header to the length of the rows. Then only the numbers themselves can show it.
    unseen = extra <= 0 or not titles
    if unseen:
        extra = sum(map(any, columns[len(list(dropwhile(lambda title: not title, reversed(titles)))) :]))
    if extra <= 0 or chosen == "point":
        return None
    times = {p for p, title in enumerate(titles) if len(title) > 1 and parts_named(title)}
    pairs = [p for p in range(width - 1) if not times & {p, p + 1} and _could_be_one(columns[p], columns[p + 1])]
    sure = [p for p in pairs if _is_one(columns[p], columns[p + 1])]
    has_points = any(re.fullmatch(r"[-+]?\d*\.\d+", cell) for column in columns for cell in column)
    if unseen:
        timed = any(kind_of(column[0]) in TIMES for column in columns)  # A minute and a second look like one number.
        # It also turns the 01 of 30,01 into 1, which cannot be undone.
        lost_zeros = any(len(set(map(len, columns[p + 1]))) > 1 and not _is_padded(columns[p + 1]) for p in sure)
        if has_points or lost_zeros or not sure or not (len(sure) == extra if titles else timed):
            return None
        extra = len(sure)
    doubtful = extra > 1 or all(columns[-1]) or not any(columns[-2])
    # Some cell before these fractions is no whole number, so they cannot be joined. Nor can they be readings.
    others = [p for p in range(width - 1) if p not in pairs and not times & {p, p + 1}]
    lone = [p for p in others if _is_padded(columns[p + 1]) and _wanders(columns[p + 1])]
    if lone and not unseen and extra > max(len(sure), 1):
        halves = {number: row[lone[0] : lone[0] + 2] for number, row in usual.items()}
        line = next((n for n, (one, other) in halves.items() if other and not _WHOLE_PART.fullmatch(one)), line)
        raise _commas_unclear(path, line, ",".join(halves[line]))
    if not (sure or (pairs and (chosen or (doubtful and not has_points)))):
        return None
    free = [p for p in pairs if not {p - 1, p, p + 1} & set(sure)]
    more = extra - len(sure) - (not free and extra > len(sure) and not any(columns[-1]))
    tried = combinations(free, more) if more >= 0 and len(free) <= _MOST_TRIED else ()
    ways = [way for way in (sorted([*sure, *some]) for some in tried) if all(b - a > 1 for a, b in pairwise(way))]
    place = (ways[0] if ways else sure or pairs)[0]
    example = next(f"{one},{other}" for one, other in zip(*columns[place : place + 2], strict=True) if one)
    if len(ways) != 1:
        raise _commas_unclear(path, line, example)
    if more and not chosen:
        raise QuestionError.of(
            "decimal_commas_suspected",
            "{path}, line {line}: {count} cells under {width} titles. Commas separate the cells, and the numbers may "
            "have decimal commas too, as in {example}.",
            "If that is one number, add {option}.",
            "If it is two numbers, add {OPTION:decimal point}.",
            path=path,
            line=line,
            count=width,
            width=len(titles),
            example=example,
            option=option("decimal", "comma"),
        )
    told = warn(
        "decimal_commas_joined",
        "Commas separate the cells, and the numbers have decimal commas too. {example} on line {line} is read as one "
        "number, and so are the others like it.",
        example=example,
        line=line,
    )
    return Mending(partial(_joined, path, ways[0], width, example), told)


def require_whole_numbers(path: Path, header_cells: int, rows: dict[int, list[str]]) -> None:
    """Refuse a table in which some program has split numbers at their decimal commas already."""
    columns = list(zip(*rows.values(), strict=False))
    for wholes, fractions in pairwise(columns):
        if _could_be_one(wholes, fractions) and _is_one(
            wholes, fractions, by_zeros=len(columns) > header_cells + 1 > 1
        ):
            line, one, other = next(each for each in zip(rows, wholes, fractions, strict=True) if each[1])
            raise InputError.of(
                "numbers_split_in_two",
                "{path}, line {line}: the cells {one} and {other} seem to be the two halves of one number, split at "
                "its decimal comma. The cells after them are then under the wrong titles.",
                "Use the logger's own file, before any spreadsheet has saved it.",
                "If they are two readings, add {OPTION:decimal point}.",
                path=path,
                line=line,
                one=one,
                other=other,
            )


def _could_be_one(wholes: tuple[str, ...], fractions: tuple[str, ...]) -> bool:
    """Whether two columns have the form of a number's two parts. The first must not count the rows."""
    pairs = [pair for pair in zip(wholes, fractions, strict=True) if any(pair)]
    fit = bool(pairs) and all(_WHOLE_PART.fullmatch(one) and _FRACTION.fullmatch(other) for one, other in pairs)
    return fit and (len(pairs) < 3 or any(int(b[0]) - int(a[0]) != 1 for a, b in pairwise(pairs)))


def _is_one(wholes: tuple[str, ...], fractions: tuple[str, ...], by_zeros: bool = True) -> bool:
    """A fraction wanders and can begin with a zero, or it wraps round each time that the whole part steps by one."""
    whole = np.array([abs(float(cell)) for cell in wholes if cell])
    fraction = np.array([float(f"0.{cell}") for cell in fractions if cell])
    steps, moves = np.diff(whole), np.diff(fraction)
    wraps = steps[steps * moves < -0.5]
    # The minutes wrap round beside the hours too, but at 60.
    wraps_often = wraps.size > max(3, 0.6 * np.count_nonzero(steps)) and {-1, 1} <= set(wraps) and fraction.max() > 0.6
    return _wanders(fractions) and bool(wraps_often or (by_zeros and _is_padded(fractions)))


def _wanders(fractions: tuple[str, ...]) -> bool:
    cells = [cell for cell in fractions if _FRACTION.fullmatch(cell)]
    moves = np.diff([float(f"0.{cell}") for cell in cells])
    often = 2 * len(cells) > len(fractions) - fractions.count("")
    return often and bool((moves > 0).sum() > 1 and (moves < 0).sum() > 1 and np.median(np.abs(moves)) > 0.005)


def _is_padded(fractions: tuple[str, ...]) -> bool:
    return any(re.match(r"0\d", cell) for cell in fractions) and max(map(len, fractions)) != 4  # not hhmm


def _joined(path: Path, pairs: list[int], width: int, example: str, row: list[str], line: int) -> list[str]:
    """In a row of another length, some number has no decimals, and nothing shows which."""
    if count_values(row) <= max(count_texts(row), 1) or names_a_statistic(row):
        return row
    if len(row) != width:
        raise _commas_unclear(path, line, example)
    row = list(row)
    for p in reversed(pairs):
        row[p : p + 2] = [".".join(filter(None, row[p : p + 2]))]
    return row


def _commas_unclear(path: Path, line: int, example: str) -> InputError:
    return InputError.of(
        "decimal_commas_unclear",
        "{path}, line {line}: commas separate the cells, and the numbers seem to have decimal commas too, as in "
        "{example}. Nothing shows which comma is which.",
        "Have the logger write decimal points, or put a point in each such number with a text editor. A spreadsheet "
        "cannot mend it.",
        "If the file has no decimal commas, add {OPTION:decimal point}.",
        path=path,
        line=line,
        example=example,
    )
