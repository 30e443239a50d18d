"""Counts the lines of a table that give no sample, and says why. Too many of them mean that it was misunderstood."""

from dataclasses import dataclass, field

import numpy as np

from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.importers.cells import TableCells
from daq.importers.layout import too_wide
from daq.importers.stray_rows import summaries_left_out
from daq.importers.text_source import no_table

_MOST_LOST = 0.05  # of the rows


@dataclass
class LeftOutRows:
    """Each list has the numbers of lines."""

    untimed: list[int] = field(default_factory=list)  # with readings
    strays: list[int] = field(default_factory=list)  # of text
    blank: list[int] = field(default_factory=list)  # in a table whose rows are counted
    summaries: list[int] = field(default_factory=list)  # of means or totals

    def require_few(self, table_cells: TableCells, kept: int) -> None:
        source, torn, most = table_cells.source, table_cells.torn_lines or {}, max(3, _MOST_LOST * kept)
        if len(self.untimed) > most:
            raise InputError.of(
                "time_unreadable",
                "{path}, line {line}: cannot read the time, nor that of {count} more rows with readings.",
                "Write every time in one way, best as 2025-03-20 12:30:00.",
                path=source.path,
                line=self.untimed[0],
                count=len(self.untimed) - 1,
            )
        if len(torn) > most:
            raise too_wide(source, *next(iter(torn.items())), table_cells.layout.width)
        if not kept:
            raise no_table(source.path)

    def warnings(self, table_cells: TableCells, kept_lines: np.ndarray) -> list[Message]:
        first, last = kept_lines[0], kept_lines[-1]
        torn, cut = list(table_cells.torn_lines or ()), table_cells.cut_lines
        blank = [line for line in self.blank if first < line < last]
        strays = [line for line in self.strays if line < last or not table_cells.layout.dialect.has_footer]
        told = [
            torn
            and warn(
                "rows_torn",
                "Rows left out because they have too many cells, as when a power cut joins two: {count}, the first "
                "on line {line}.",
                count=len(torn),
                line=torn[0],
            ),
            cut
            and warn(
                "rows_cut",
                "Rows that stop in the middle of a number, which is left out: {count}, the first on line {line}.",
                count=len(cut),
                line=cut[0],
            ),
            self.summaries and summaries_left_out(self.summaries),
            self.untimed
            and warn(
                "rows_without_time",
                "Rows left out because their time cannot be read: {count}, the first on line {line}.",
                count=len(self.untimed),
                line=self.untimed[0],
            ),
            blank
            and warn(
                "blank_rows",
                "Blank lines among the rows do not count as samples: {count}, the first on line {line}.",
                count=len(blank),
                line=blank[0],
            ),
            strays
            and warn(
                "text_rows_skipped",
                "Lines of text that were skipped among the rows: {count}, the first on line {line}.",
                count=len(strays),
                line=strays[0],
            ),
        ]
        return [each for each in told if isinstance(each, Message)]
