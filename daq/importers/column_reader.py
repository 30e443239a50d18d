"""Reads a table's cells into columns of times, numbers and notes, and counts what it leaves out."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from daq.bench.importing import ImportSection
from daq.common.errors import InputError
from daq.common.messages import warn
from daq.common.sentences import joined, say
from daq.data.column_titles import column_titled
from daq.data.recording import Column, Event
from daq.importers.cell_kinds import TIMES
from daq.importers.cells import REPEATED_HEADER, TableCells, decoded
from daq.importers.left_out_rows import LeftOutRows
from daq.importers.numbers import NumberReader, blank_marks
from daq.importers.spreadsheet_damage import restore_thousands, why_unreadable
from daq.importers.stray_rows import labelled_as_statistics, names_a_statistic, sums_up
from daq.importers.text_source import no_table
from daq.importers.time_columns import CLOCK, find_time_columns, has_periods, parse_timestamps
from daq.importers.time_parts import DATE_PARTS, read_half_days, read_months
from daq.parsing.text import fold
from daq.parsing.timestamp_parsing import PERIOD_END
from model.base import Array, Mask

_NOTES = re.compile(r"comments?|notes?|notas?|remarks?|obs|observac\w+|comentarios?|kommentar|bemerkung\w*")


class ColumnReader:
    def __init__(self, table_cells: TableCells, settings: ImportSection) -> None:
        self.table_cells, self.layout, self.path, self.settings = (
            table_cells,
            table_cells.layout,
            table_cells.source.path,
            settings,
        )
        layout = self.layout
        self.time_parts = find_time_columns(self.path, layout, settings)
        self.time_positions = sorted(self.time_parts.values())
        skipped = [p for p in range(layout.width) if re.fullmatch(layout.dialect.skip, layout.title(p), re.IGNORECASE)]
        others = [position for position in range(layout.width) if position not in (*self.time_positions, *skipped)]
        self.note_positions = [
            p for p in others if layout.kinds[p] != "number" and _NOTES.fullmatch(fold(layout.titles[p]))
        ]
        self.other_times = [p for p in others if layout.kinds[p] in TIMES]
        self.has_periods = "time" in self.time_parts and has_periods(
            [row[self.time_parts["time"]] for row in layout.sample]
        )
        self.value_positions = [
            position for position in others if position not in (*self.note_positions, *self.other_times)
        ]
        self.text_positions = [p for p in self.time_positions if layout.kinds[p] != "number"] + self.note_positions
        self.readers = {position: self._reader(position) for position in (*self.time_positions, *self.value_positions)}
        self.parts: dict[int, list[Array]] = {position: [] for position in self.readers}
        self.lines: list[np.ndarray] = []
        self.remarks: list[pd.Series] = []
        self.left_out = LeftOutRows()
        table_cells.torn_lines = {} if self.time_parts else None  # Where the rows are counted, none can be spared.

    def _reader(self, position: int) -> NumberReader:
        title = self.layout.title(position)
        stated = None if position in self.time_positions else column_titled(title, self.layout.units[position]).unit
        return NumberReader(self.path, title, self.layout.delimiter, self.settings.decimal, stated)

    def read(self) -> None:
        stamps = self.time_parts.get("time")
        is_plain = stamps in self.text_positions and len(self.time_parts) == 1 and not self.has_periods
        frames = self.table_cells.frames(self.text_positions, not self.time_parts, stamps if is_plain else None)
        for frame, following in pairwise(chain(frames, [None])):
            self._add(frame, last=following is None)

    def _add(self, frame: pd.DataFrame, last: bool) -> None:
        clocks = {part: self._read_time(part, frame) for part in self.time_parts}
        if "time" in clocks and clocks["time"].ndim == 2 and np.isnan(clocks["time"][:, CLOCK]).any():
            frame = frame.copy()
            frame[self.time_parts["time"]] = decoded(frame[self.time_parts["time"]])
        kept = self._timed_rows(frame, clocks) if clocks else self._untimed_rows(frame, last)
        summaries = self._summaries(frame, clocks, last)
        self.left_out.summaries += frame.index[summaries].tolist()
        kept &= ~summaries
        if not kept.all():
            self._count_left_out(frame[~kept & ~summaries])
            frame = frame[kept]
        self.lines.append(frame.index.to_numpy())
        for part, values in clocks.items():
            self.parts[self.time_parts[part]].append(values if kept.all() else values[kept])
        for position in self.value_positions:
            self.parts[position].append(self.readers[position].read(frame[position], self.table_cells.mark)[0])
        self.remarks += [frame[position].dropna() for position in self.note_positions]

    def _read_time(self, part: str, frame: pd.DataFrame) -> Array:
        position = self.time_parts[part]
        if position not in self.text_positions or part not in ("time", "date", "month", "half"):
            return self.readers[position].read(frame[position], self.table_cells.mark)[0]
        if part in ("month", "half"):
            return (read_months if part == "month" else read_half_days)(frame[position])
        cells = frame[position]
        if self.has_periods and part == "time":
            cells = cells.str.replace(PERIOD_END, r"\1", regex=True)
        return parse_timestamps(cells, self.settings.date_order)

    def _summaries(self, frame: pd.DataFrame, clocks: dict[str, Array], last: bool) -> Mask:
        """Mark the rows of means or totals. They have no time, but counting the rows would give them one."""
        found = np.zeros(len(frame), dtype=bool)
        clock = next(reversed(clocks.values()), None)
        if clock is None:
            texts = frame.select_dtypes(exclude="number")
            rows = np.flatnonzero(texts.notna().any(axis=1))
        else:
            rows = np.flatnonzero(np.isnan(clock) if clock.ndim == 1 else np.isnan(clock[:, CLOCK]))
        if not rows.size and clock is not None:
            return found
        cells = frame.iloc[rows].to_numpy(dtype=object).tolist()
        has_words = clock is None and self.layout.kinds[0] == "text"
        found[rows] = labelled_as_statistics(cells) if has_words else list(map(names_a_statistic, cells))
        if found.any():  # A pasted preamble can have "Total channels".
            found[found] = self._has_readings(frame[found], labels=1)
        filled = np.flatnonzero(frame.notna().any(axis=1) & ~found).tolist() if last and not self.lines else []
        if filled and (clock is None or filled[-1] in rows) and self.value_positions:
            mark = self.table_cells.mark or "."
            numbers = np.column_stack([self._reader(p).read(frame[p], mark)[0] for p in self.value_positions])
            found[filled[-1]] = sums_up(numbers[filled[:-1]], numbers[filled[-1]])
        return found

    def _timed_rows(self, frame: pd.DataFrame, clocks: dict[str, Array]) -> Mask:
        """Mark the rows that have a time, with or without readings."""
        kept = np.ones(len(frame), dtype=bool)
        has_clock = any(part not in DATE_PARTS for part in clocks)
        for part, values in clocks.items():
            known = np.isfinite(values) if values.ndim == 1 else ~np.isnan(values[:, CLOCK])
            if values.ndim == 2 and not known.all():
                known = np.asarray(~np.isnan(values).all(axis=1))
            # An empty date repeats the one above; one that cannot be read does not.
            repeats = part in DATE_PARTS and has_clock
            kept &= known | frame[self.time_parts[part]].isna().to_numpy() if repeats else known
        stamped = "time" in clocks and self.layout.kinds[self.time_parts["time"]] == "stamp"
        if stamped and (bare := kept & np.isnan(clocks["time"][:, CLOCK])).any():
            kept[bare] = self._has_readings(frame[bare])  # A bare date is midnight, or else a row that was cut.
        if self.layout.kinds[0] == "number" and frame[0].dtype.kind == "O":  # A pasted preamble has dates too.
            kept &= ~self._reader(0).read(frame[0], self.table_cells.mark)[1] | self._has_readings(frame)
        return kept | self._has_readings(frame) if self.settings.interval else kept

    def _untimed_rows(self, frame: pd.DataFrame, last: bool) -> Mask:
        """A row counts even if its readings are empty or failed, as leaving it out would move all that follow."""
        first = next((p for p in self.value_positions if self.layout.kinds[p] == "number"), 0)
        labelled = self._reader(first).read(frame[first], self.table_cells.mark or ".")[1]
        bare, empty = frame.index.isin(self.table_cells.bare_lines), frame.isna().all(axis=1).to_numpy()
        self.left_out.blank += [] if self.table_cells.source.titled else frame.index[bare & empty].tolist()
        whole = (
            frame[self.value_positions].notna().all(axis=1).to_numpy() & (frame[first] != REPEATED_HEADER).to_numpy()
        )
        kept = self._has_readings(frame) | (~bare & (~labelled | whole))
        # Before the first row of plain data and after the last, empty rows and totals are no part of the table.
        plain = kept & ~labelled & ~empty
        if not self.lines:
            begun = np.maximum.accumulate(kept & ~empty)
            if begun.any() and (leading := int((kept & ~begun).sum())):
                self.table_cells.warnings.append(
                    warn(
                        "empty_rows_at_start",
                        "Empty rows before the first reading are not counted: {count}.",
                        "{OPTION:start} is the time of line {line}.",
                        count=leading,
                        line=int(frame.index[begun.argmax()]),
                    )
                )
            kept &= begun
        return kept & np.maximum.accumulate(plain[::-1])[::-1] if last else kept

    def _has_readings(self, frame: pd.DataFrame, labels: int = 0) -> Mask:
        """Where a row has numbers and little text, unlike a heading or a preamble. So many `labels` do not count."""
        balance, numbers = np.full(len(frame), 2.0 * labels), np.zeros(len(frame), dtype=bool)
        for position in self.value_positions:
            if self.layout.kinds[position] == "number":
                values, is_text = self._reader(position).read(frame[position], self.table_cells.mark or ".")
                balance += np.isfinite(values) - 2.0 * is_text
                numbers |= np.isfinite(values)
        return numbers & (balance > 0)

    def _count_left_out(self, frame: pd.DataFrame) -> None:
        frame = frame.dropna(how="all")
        frame = frame[
            np.array(["".join(map(str, row)).replace("nan", "").strip() != "" for row in frame.to_numpy()], bool)
        ]
        numeric = self._has_readings(frame)
        self.left_out.untimed += frame.index[numeric].tolist()
        self.left_out.strays += frame.index[~numeric].tolist()

    def kept_lines(self) -> np.ndarray:
        lines = np.concatenate([np.empty(0, dtype=int), *self.lines])
        self.left_out.require_few(self.table_cells, len(lines))
        self.table_cells.warnings += self.left_out.warnings(self.table_cells, lines)
        return lines

    def take(self, position: int) -> Array:
        return np.concatenate(self.parts.pop(position))

    def take_titled(self, title: str) -> Array | None:
        position = next((p for p in self.value_positions if fold(self.layout.titles[p]) == fold(title)), None)
        if position is None:
            return None
        self.value_positions.remove(position)
        return self.take(position)

    def notes(self, times: pd.DatetimeIndex) -> list[Event]:
        """A note for each change in a column of comments."""
        if not self.remarks:
            return []
        remarks = pd.concat(self.remarks).sort_index(kind="stable").str.strip()
        remarks = remarks[(remarks != remarks.shift()) & (remarks != "")]
        rows = np.searchsorted(np.concatenate(self.lines), remarks.index)
        return [Event(time, "note", text) for time, text in zip(times[rows], remarks, strict=True)]

    def _spoiled(self, wanted: Collection[str]) -> list[int]:
        """The columns in which a spreadsheet has destroyed most readings. One that is `wanted` is refused."""
        spoiled = []
        for position in self.value_positions:
            reader = self.readers[position]
            if why := reader.unread and why_unreadable(reader.title, reader.example, reader.example_line):
                if reader.unread > sum(int(np.isfinite(part).sum()) for part in self.parts[position]):
                    if fold(column_titled(reader.title).name) in wanted:
                        raise InputError(why.under(str(self.path), path=self.path).with_weight("error"))
                    spoiled.append(position)
                    why = why.reworded(joined(" ", (why.cause, say("The column is left out."))))
                self.table_cells.warnings.append(why)
        return spoiled

    def columns(self, wanted: Collection[str]) -> tuple[list[Column], Array]:
        """The columns of numbers and their readings. `wanted` are the folded titles that the bench file names."""
        layout, warnings, spoiled = self.layout, self.table_cells.warnings, self._spoiled(wanted)
        self.value_positions = [position for position in self.value_positions if position not in spoiled]
        filled = {
            position
            for position in self.value_positions
            if not all(np.isnan(part).all() for part in self.parts[position])
        }
        texts = [
            position for position in self.value_positions if position not in filled and self.readers[position].unread
        ]
        positions = [p for p in self.value_positions if p in filled or (layout.titles[p] and p not in texts)]
        if not positions:
            raise no_table(self.path)
        if left_out := [layout.title(position) for position in texts]:
            warnings.append(
                warn(
                    "columns_without_numbers",
                    "Columns left out because they hold no numbers: {titles}.",
                    titles=", ".join(left_out),
                )
            )
        if self.other_times:
            warnings.append(
                warn(
                    "other_time_columns",
                    "Other columns of times are left out: {titles}.",
                    "To use one, name it with {OPTION:time-column}.",
                    titles=", ".join(map(layout.title, self.other_times)),
                )
            )
        # Filled column by column, so that the blocks are freed as the array grows.
        readings = np.empty((sum(map(len, self.lines)), len(positions)), order="F")
        for index, position in enumerate(positions):
            np.concatenate(self.parts.pop(position), out=readings[:, index])
        lines = np.concatenate(self.lines)
        columns = [self._column(position, readings[:, index], lines) for index, position in enumerate(positions)]
        if assumed := next((reader.assumed for reader in self.readers.values() if reader.assumed), None):
            warnings.append(
                warn(
                    "decimal_mark_assumed",
                    "Numbers such as {cell} are read as decimals.",
                    "If that is a thousands mark, use {OPTION:decimal}.",
                    cell=assumed,
                )
            )
        before, last = np.isfinite(readings[-4:-1]).all(axis=0), np.isfinite(readings[-1])
        if len(readings) > 1 and not last[-1] and (lacking := int((before & ~last).sum())):
            warnings.append(
                warn(
                    "last_row_incomplete",
                    "The last row is incomplete: it lacks {count} of its readings.",
                    count=lacking,
                )
            )
        return columns, readings

    def _column(self, position: int, values: Array, lines: np.ndarray) -> Column:
        reader, warnings = self.readers[position], self.table_cells.warnings
        column = column_titled(self.layout.title(position), self.layout.units[position])
        if reader.unread:
            warnings.append(
                warn(
                    "cells_not_numbers",
                    "Column '{title}' has {count} cells that are not numbers, such as '{cell}' on line {line}. They "
                    "count as missing readings.",
                    line=reader.example_line,
                    title=reader.title,
                    count=reader.unread,
                    cell=reader.example,
                )
            )
        if marks := blank_marks(values, self.settings.missing, self.layout.dialect.missing):
            warnings.append(
                warn(
                    "missing_marks",
                    "Column '{title}' has {count} marks such as {mark:g}. They count as missing readings.",
                    title=reader.title,
                    count=len(marks),
                    mark=marks[0],
                )
            )
        if restored := restore_thousands(reader.title, values, lines):
            warnings.append(restored)
        return replace(column, unit=reader.unit())
