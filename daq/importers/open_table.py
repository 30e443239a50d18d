"""Opens a text file or a workbook as a table, ready for its cells to be read."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from daq.bench.importing import ImportSection
from daq.common.errors import InputError
from daq.data.column_titles import names_a_time
from daq.importers.cell_kinds import TIMES
from daq.importers.cells import TableCells
from daq.importers.layout import find_layout
from daq.importers.spaced_columns import as_tabbed_table
from daq.importers.text_source import TextSource, require_size, text_source
from daq.importers.vendors import labview, serial_monitor
from daq.importers.workbook import is_workbook, workbook_source


@contextmanager
def open_table(
    path: Path, settings: ImportSection, wanted: Collection[str] = (), timed: bool = True
) -> Iterator[TableCells]:
    def has_table(source: TextSource) -> bool:
        try:
            layout = find_layout(source)
        except InputError:
            return False
        has_times = any(kind in TIMES for kind in layout.kinds) or any(map(names_a_time, layout.titles))
        return "number" in layout.kinds and len(layout.sample) > 1 and (has_times or not timed)

    require_size(path)
    if is_workbook(path):
        with workbook_source(path, settings.sheet, has_table) as source:
            yield TableCells(source, find_layout(source, wanted))
    else:
        source = serial_monitor.as_plain_table(text_source(path, settings.encoding))
        source = as_tabbed_table(labview.as_plain_table(source))
        yield TableCells(source, find_layout(source, wanted))
