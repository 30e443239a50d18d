"""Splits a table's rows into cells, a block at a time, so that a long file is never in memory as text."""

import io
import os
import re
from collections import deque
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.column_titles import names_a_time
from daq.importers.cell_kinds import kind_of
from daq.importers.header_rows import only_titles
from daq.importers.layout import Layout, too_wide
from daq.importers.numbers import mark_shown
from daq.importers.text_source import HEAD_LINES, TextSource, count_of, require_cells, require_length, split_line
from daq.parsing.text import fold

REPEATED_HEADER = "(header)"  # stands in each cell of such a row
_KEEPS_BYTES = int(pd.__version__.partition(".")[0]) >= 3  # Before that, it made an object of each cell anyway.
_EMPTY = ("", "NAN", "NaN", "nan")
_BLOCK_CELLS = 2_000_000
_PIECE = 1 << 18
# One core is left to the caller. A third parser would hold another block in memory, for little gain.
_PARSERS = 2 if (os.cpu_count() or 1) > 2 else 1
_LINE_OF_WORDS = re.compile(r'^[ \t",;|]*[^\W\d]', re.MULTILINE)
# A number such as 1.234 can be read in two ways. One with other than three decimals, or a leading zero, cannot.
_TELLING_LINE = re.compile(r"^.*(?:[.,](?:\d\d?(?!\d)|\d{4}|\d+[eE])|(?:\b0|\d{4})[.,]\d).*", re.MULTILINE)


@dataclass
class TableCells:
    source: TextSource
    layout: Layout
    mark: str | None = None  # the decimal mark, once some number has shown it
    warnings: list[Message] = field(default_factory=list)
    bare_lines: list[int] = field(default_factory=list)  # those with no delimiter, if `frames` is asked to find them
    torn_lines: dict[int, int] | None = None  # with their numbers of cells. While it is None, such a row is refused.
    cut_lines: list[int] = field(default_factory=list)  # those that stop in mid-number
    _order: list[int] | None = None  # where each column is, below a second header that has them in another order

    def frames(
        self, as_text: Collection[int], find_bare: bool = False, stamps: int | None = None
    ) -> Iterator[pd.DataFrame]:
        """Columns by position, and rows by line number. A column of plain numbers is parsed; the others are text.

        The column of `stamps` may come as bytes of one width, which saves a fifth of the time. `decoded` makes it text.
        """
        packed = (
            {}
            if stamps is None or not _KEEPS_BYTES
            else {stamps: _bytes_for([row[stamps] for row in self.layout.sample])}
        )
        # pandas' parser lets other threads run, so the next blocks are parsed while the caller works on this one.
        with ThreadPoolExecutor(_PARSERS) as pool:
            begun = deque[tuple[str, int, Future[pd.DataFrame]]]()
            for part, line in self._parts(find_bare):
                begun.append((part, line, pool.submit(self._read_csv, part, as_text, self.mark, packed)))
                if len(begun) > _PARSERS:
                    yield self._checked(*begun.popleft(), as_text)
            while begun:
                yield self._checked(*begun.popleft(), as_text)

    def _parts(self, find_bare: bool) -> Iterator[tuple[str, int]]:
        """The text in parts of whole lines, each with the number of its first line."""
        line = self.layout.first_line + self.source.first_number
        require_length(self.source, self.layout.width)
        for block in self.source.blocks(self.layout.first_line):
            if block and not block.endswith("\n"):
                block = self._without_cut_cell(block) + "\n"
            count = count_of("\n", block.encode(errors="replace"))
            require_cells(self.source.path, line + count - 1, self.layout.width)
            for part, lines in _in_parts(block, count, _BLOCK_CELLS // self.layout.width):
                self.mark = self.mark or self._find_mark(part)
                if find_bare:
                    texts = enumerate(part.split("\n")[:-1], line)
                    self.bare_lines += [number for number, text in texts if self.layout.delimiter not in text]
                yield part, line
                line += lines

    def _find_mark(self, block: str) -> str | None:
        cells: list[str] = []
        for found in _TELLING_LINE.finditer(block):
            cells += split_line(found[0], self.layout.delimiter)
            if len(cells) > 2000:
                break
        return mark_shown(cells)

    def _checked(self, block: str, line: int, parsed: Future[pd.DataFrame], as_text: Collection[int]) -> pd.DataFrame:
        """The block as it was `parsed`; or, if its rows are uneven or hold another header, parsed line by line."""
        if self._order is None and not self.layout.mending:
            with suppress(pd.errors.ParserError):
                frame = parsed.result()
                row_a_line = '"' not in block or len(frame) == block.count("\n")
                if (
                    row_a_line
                    and not any(map(_fills_its_width, _packed_columns(frame)))
                    and not self._may_hold_a_header(frame, block)
                ):
                    return self._without_cut_cells(_numbered(frame, line), block)
        rows = [self._fitted(text, number) for number, text in enumerate(block.split("\n")[:-1], line)]
        tidy = pd.DataFrame(rows, dtype=object).to_csv(
            sep=self.layout.delimiter, header=False, index=False, lineterminator="\n"
        )
        frame = _numbered(self._read_csv(tidy, as_text, self.mark, {}), line)
        return frame if self._order or self.layout.mending else self._without_cut_cells(frame, block)

    def _without_cut_cells(self, frame: pd.DataFrame, block: str) -> pd.DataFrame:
        """Blank the last cell of a rare short row, if it has only the beginning of the form of those around it."""
        last = max(position for position, kind in enumerate(self.layout.kinds) if kind != "empty")
        rows = [] if self.source.delimiter else np.flatnonzero(pd.isna(frame[last].to_numpy())).tolist()
        lines = block.split("\n") if 0 < len(rows) <= max(3, len(frame) // 200) else []
        for row in rows if lines else ():
            own = split_line(lines[row], self.layout.delimiter)
            around = filter(None, [*lines[max(row - 4, 0) : row], *lines[row + 1 : row + 5]])
            longer = [cells for line in around if len(cells := split_line(line, self.layout.delimiter)) > len(own)]
            if (
                1 < len(own) <= last
                and kind_of(own[-1]) == "number"
                and _begins_like(own[-1], [cells[len(own) - 1] for cells in longer])
            ):
                frame.iloc[row, len(own) - 1] = np.nan
                self.cut_lines.append(int(frame.index[row]))
        return frame

    def _read_csv(self, block: str, as_text: Collection[int], mark: str | None, packed: dict[int, str]) -> pd.DataFrame:
        delimiter, width = self.layout.delimiter, self.layout.width
        trusted = mark or ("." if delimiter == "," else None)
        frame = pd.read_csv(
            # A first row of full width makes pandas refuse a longer one, not shift or trim it.
            _Texts('""' + delimiter * (width - 1) + "\n", block),
            sep=delimiter,
            header=None,
            decimal=trusted or ".",
            dtype=dict.fromkeys(as_text if trusted else range(width), object) | packed,
            keep_default_na=False,
            na_values=_EMPTY,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
        return frame.iloc[1:]

    def _may_hold_a_header(self, frame: pd.DataFrame, block: str) -> bool:
        parsed = (
            own.kind == "f" for own, kind in zip(frame.dtypes, self.layout.kinds, strict=True) if kind == "number"
        )
        if all(parsed) and "number" not in map(kind_of, self.layout.titles):
            return False
        titles = [title for title in self.layout.titles if kind_of(title) == "text"]
        return bool(_LINE_OF_WORDS.search(block)) or any(title in block for title in titles)

    def _fitted(self, text: str, line: int) -> list[str]:
        """One line's cells, in the header's order and number."""
        layout = self.layout
        row = split_line(text, layout.delimiter)
        row = layout.mending.mended(row, line) if layout.mending else row
        if re.search(r"[^\W\deETZ]", text) and self._follow_header(row, line):
            return [REPEATED_HEADER] * layout.width
        if layout.overflows(row):
            if self.torn_lines is None:
                raise too_wide(self.source, line, len(row), layout.width)
            self.torn_lines[line], row = len(row), []
        row = (row + [""] * layout.width)[: layout.width]
        return [row[position] for position in self._order] if self._order else row

    def _follow_header(self, row: list[str], line: int) -> bool:
        """Whether the row is the header of another run, pasted below. Its order of columns holds from here on."""
        ours, theirs = ([fold(cell) for cell in cells] for cells in (self.layout.titles, row))
        named = {fold(title) for title in self.layout.titles if kind_of(title) == "text"}
        filled = list(filter(None, row))
        timed = len(filled) > 1 and any(map(names_a_time, filled)) and only_titles(filled)
        timed = timed and not filled[0].endswith(":")  # a preamble's label
        if len(named.intersection(theirs)) < 2 and not timed:
            return False
        theirs += [""] * (len(ours) - len(theirs))
        if row in self.layout.above or (not any(theirs[len(ours) :]) and theirs[: len(ours)] == ours):
            self._order = None
        elif sorted(theirs) == sorted(ours) and len(set(filter(None, ours))) == len(list(filter(None, ours))):
            self._order = [theirs.index(title) for title in ours]
        else:
            raise InputError.of(
                "second_table",
                "{path}, line {line}: another table begins here, with other columns.",
                "Save each table as a file of its own.",
                "Then join them with: {COMMAND_LINE:import FILE FILE --out RUN}",
                say(
                    "If the lines above are only a preamble, remove them: a table must begin within the first "
                    "{limit} lines.",
                    limit=HEAD_LINES,
                )
                if line > HEAD_LINES
                else "",
                path=self.source.path,
                line=line,
            )
        return True

    def _without_cut_cell(self, block: str) -> str:
        """A file that stops in mid-row may stop in mid-number, and 38.25 must not be read as 3."""
        delimiter = self.layout.delimiter
        *above, last = [split_line(line, delimiter) for line in block.rsplit("\n", 9)[-9:]]
        above = [row for row in above if any(row)]
        if not above or kind_of(last[-1]) == "empty":
            return block
        if len(last) >= min(map(len, above)):
            column = [row[len(last) - 1] for row in above if len(row) >= len(last)]
            if not _is_cut(last[-1], column):
                return block
        elif kind_of(last[-1]) == "text" and len(last) == 1:
            return block
        self.warnings.append(
            warn(
                "last_cell_cut", "The file stops in mid-row. Its last cell, '{cell}', is left out.", cell=last[-1][:30]
            )
        )
        start = block.rfind("\n") + 1
        return block[:start] + block[start:].rpartition(delimiter)[0]


class _Texts(io.TextIOBase):
    """A file of several texts. It spares the copies that joining and encoding a large block would take."""

    def __init__(self, *texts: str) -> None:
        self._pieces = (text[at : at + _PIECE] for text in texts for at in range(0, len(text), _PIECE))

    def read(self, size: int | None = -1) -> str:
        """The next piece, of any size, as pandas' parser allows. What UTF-8 cannot hold becomes a question mark."""
        piece = next(self._pieces, "")
        return piece if piece.isascii() else piece.encode(errors="replace").decode()


def decoded(cells: pd.Series) -> pd.Series:
    """A column as text, with NaN for an empty cell."""
    if cells.dtype.kind != "S":
        return cells
    texts = [cell.decode() for cell in cells.to_numpy().tolist()]
    return pd.Series([np.nan if text in _EMPTY else text for text in texts], cells.index, dtype=object)


def _bytes_for(sample: list[str]) -> str:
    """A type of whole 64-bit words, with room for a longer cell than any so far."""
    return f"S{8 * ((max(len(cell.encode(errors='replace')) for cell in sample) + 12) // 8)}"


def _packed_columns(frame: pd.DataFrame) -> list[np.ndarray]:
    return [frame[position].to_numpy() for position, own in enumerate(frame.dtypes) if own.kind == "S"]


def _fills_its_width(cells: np.ndarray) -> bool:
    """Such a cell may have been cut."""
    return bool(np.ascontiguousarray(cells).view(np.uint8)[cells.itemsize - 1 :: cells.itemsize].any())


def _form(cell: str) -> str:
    return re.sub(r"\d", "0", cell).replace("-", "+").lstrip("+")


def _begins_like(cell: str, column: list[str]) -> bool:
    """Whether it has only the beginning of the form that the other cells have."""
    return len(column) >= 3 and all(
        other.startswith(_form(cell)) and other != _form(cell) for other in map(_form, column)
    )


def _is_cut(cell: str, column: list[str]) -> bool:
    """Whether the last cell of a whole row has lost more than decimals, which a program may leave off."""
    form, *forms = map(_form, (cell, *column))
    if not _begins_like(cell, column):
        return False
    lost_exponent = all("e" in other.lower() for other in forms)
    lost_digits = form.isdigit() and all(other[len(form)] == "0" for other in forms) and column[-1].startswith(cell)
    return lost_exponent or lost_digits


def _numbered(frame: pd.DataFrame, line: int) -> pd.DataFrame:
    return frame.set_axis(range(line, line + len(frame)))


def _in_parts(block: str, lines: int, most: int) -> Iterator[tuple[str, int]]:
    """Parts of at `most` so many lines, each with its number of lines."""
    if lines > most:
        split = block.split("\n")[:-1]
        for start in range(0, lines, most):
            yield "\n".join(split[start : start + most]) + "\n", min(most, lines - start)
    elif lines:
        yield block, lines
