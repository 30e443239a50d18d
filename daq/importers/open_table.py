"""Opens a text file or a workbook as a table, ready for its cells to be read."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from daq.bench.importing import ImportSection
from daq.common.errors import InputError
from daq.data.column_titles import names_a_time
from daq.importers.cell_kinds import TIMES
from daq.importers.cells import TableCells
from daq.importers.layout import find_layout
from daq.importers.named_readings import from_labelled_lines, from_long_table
from daq.importers.separators import with_one_delimiter
from daq.importers.spaced_columns import as_tabbed_table
from daq.importers.text_source import TextSource, require_size, text_source
from daq.importers.vendors import labview
from daq.importers.workbook import ALL_SHEETS, is_workbook, sheets_with_tables, workbook_source


@contextmanager
def open_table(
    path: Path, settings: ImportSection, wanted: Collection[str] = (), timed: bool = True
) -> Iterator[TableCells]:
    """Open the table. One of readings is `timed`, and `wanted` are the folded titles that its reader looks for."""
    require_size(path)
    if is_workbook(path):
        with workbook_source(path, settings.sheet, partial(_rank, timed=timed)) as source:
            yield _laid_out(source, settings, wanted, timed)
    else:
        source = from_labelled_lines(labview.as_plain_table(text_source(path, settings.encoding)))
        yield _laid_out(as_tabbed_table(with_one_delimiter(source)), settings, wanted, timed)


def sheets_of(path: Path, timed: bool = True) -> list[str]:
    """The names of a workbook's sheets that hold a table. Any other file has none."""
    return sheets_with_tables(path, partial(_rank, timed=timed)) if path.is_file() and is_workbook(path) else []


def sheets_to_join(path: Path, settings: ImportSection, timed: bool = True) -> list[str]:
    """The sheets that `--sheet all` stands for. There are none if one sheet is to be read, also one of that name."""
    sheets = sheets_of(path, timed) if settings.sheet == ALL_SHEETS else []
    return sheets if len(sheets) > 1 and ALL_SHEETS not in sheets else []


def _laid_out(source: TextSource, settings: ImportSection, wanted: Collection[str], timed: bool) -> TableCells:
    layout = find_layout(source, wanted, settings.decimal)
    if timed and (wide := from_long_table(source, layout, settings)):
        source, layout = wide, find_layout(wide, wanted, settings.decimal)
    return TableCells(source, layout, warnings=list(layout.warnings))


def _rank(source: TextSource, timed: bool) -> int:
    """How likely a sheet is the one to read: 0 with no table, 1 with a list of constants, and more with a table."""
    try:
        layout = find_layout(source)
    except InputError:
        return 0
    has_times = any(kind in TIMES for kind in layout.kinds) or any(map(names_a_time, layout.titles))
    if "number" not in layout.kinds or len(layout.sample) < 2:
        return 0
    return 3 if has_times and timed else 2 if has_times or layout.kinds.count("number") > 1 else 1
