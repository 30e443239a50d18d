"""Reads small tables that people type: test points, calibration points, a meter's readings."""

from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.importing import ImportSection
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.data.column_titles import column_titled
from daq.data.recording import is_overload
from daq.importers.cells import REPEATED_HEADER
from daq.importers.numbers import NumberReader
from daq.importers.open_table import open_table, sheets_to_join
from daq.importers.spreadsheet_damage import restore_thousands, why_unreadable
from daq.importers.stray_rows import labelled_as_statistics, summaries_left_out, summary_rows
from daq.importers.text_source import file_hash, no_table
from model.base import Array, Mask

_MOST_SEARCHED = 500  # rows among which means are looked for


def read_table(path: Path, settings: ImportSection | None = None) -> pd.DataFrame:
    """The columns under their titles: numbers as floats, text as text, and NaN where a cell is empty.

    Empty rows, repeated headers and rows of means are skipped. `attrs` has `units` (by title, where the title, the row
    below it or the cells state one), `lines` (each row's line in the file), `warnings` and `sha256`.
    """
    settings = settings or ImportSection()
    if sheets := sheets_to_join(path, settings, timed=False):
        return _stacked(path, {name: read_table(path, settings.model_copy(update={"sheet": name})) for name in sheets})
    with open_table(path, settings, timed=False) as table_cells:
        layout = table_cells.layout
        frames = list(table_cells.frames(range(layout.width)))
    if not frames or not any(layout.titles):
        raise no_table(path)
    cells = pd.concat(frames).fillna("").map(str.strip)
    cells = cells[
        ~cells.isin(("", "-", "–", "[-]", "(-)")).all(axis=1)
        & (cells != REPEATED_HEADER).any(axis=1)
        & (cells != layout.units).any(axis=1)
    ]
    summaries = _summaries(cells, layout.delimiter, table_cells.mark) if len(cells) <= _MOST_SEARCHED else None
    if summaries is not None and summaries.any():
        table_cells.warnings.append(summaries_left_out(cells.index[summaries].tolist()))
        cells = cells[~summaries]
    columns, units = {}, {}
    for position in range(layout.width):
        title = " ".join(layout.title(position).removeprefix("'").split())
        if not layout.titles[position] and (cells[position] == "").all():
            continue
        if title in columns:
            raise InputError.of(
                "title_repeated",
                "{path} has two columns titled '{title}'.",
                "Rename or remove one.",
                path=path,
                title=title,
            )
        reader = NumberReader(
            path, title, layout.delimiter, settings.decimal, column_titled(title, layout.units[position]).unit
        )
        values, is_text = reader.read(cells[position], table_cells.mark)
        if restored := restore_thousands(title, values, cells.index.to_numpy()):
            table_cells.warnings.append(restored)
        columns[title] = np.where(is_text, cells[position].to_numpy(dtype=object), values) if is_text.any() else values
        if unit := reader.unit():
            units[title] = unit
    table = pd.DataFrame(columns)
    table.attrs = {
        "units": units,
        "lines": cells.index.tolist(),
        "warnings": table_cells.warnings,
        "sha256": file_hash(path),
    }
    return table


def _summaries(cells: pd.DataFrame, delimiter: str, mark: str | None) -> Mask:
    labelled = labelled_as_statistics(cells.to_numpy(dtype=object).tolist())
    numbers = [NumberReader(Path(), "", delimiter, "point").read(cells[p], mark)[0] for p in cells]
    return summary_rows(np.column_stack(numbers), labelled)


def _stacked(path: Path, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """One table of those on several sheets."""
    (name, first), *_ = tables.items()
    for other, table in tables.items():
        if set(table) != set(first) or table.attrs["units"] != first.attrs["units"]:
            raise InputError.of(
                "sheets_differ",
                "{path}: the sheets {one} and {other} have different titles or units, so they cannot be joined.",
                "Give them the same titles, or choose one with {OPTION:sheet NAME}.",
                path=path,
                one=name,
                other=other,
            )
    whole = pd.concat(tables.values(), ignore_index=True)
    whole.attrs = first.attrs | {
        "lines": [line for table in tables.values() for line in table.attrs["lines"]],
        "warnings": [each.under(sheet) for sheet, table in tables.items() for each in table.attrs["warnings"]],
    }
    return whole


def numbers_in(table: pd.DataFrame, title: str, path: Path, positive: bool = False) -> Array:
    """A column of `read_table` in which every cell must be a number."""
    values = pd.to_numeric(table[title], errors="coerce").to_numpy(dtype=float)
    if (bad := np.isnan(values) | is_overload(values) | ((values <= 0) & positive)).any():
        line, cell = table.attrs["lines"][bad.argmax()], table[title].iloc[bad.argmax()]
        if why := isinstance(cell, str) and why_unreadable(title, cell, line):
            raise InputError(why.under(str(path), path=path).with_weight("error"))
        raise InputError.of(
            "cell_needs_number",
            "{path}, line {line}: '{title}' needs a number{positive}.",
            "Correct it, or remove the row.",
            path=path,
            line=line,
            title=title,
            positive=say(" above zero") if positive else "",
        )
    return values
