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
from daq.importers.open_table import open_table
from daq.importers.text_source import file_hash, no_table
from model.base import Array


def read_table(path: Path, settings: ImportSection | None = None) -> pd.DataFrame:
    """The columns under their titles: numbers as floats, text as text, and NaN where a cell is empty.

    Empty rows and repeated headers are skipped. `attrs` has `units` (by title, where the title, the row below it or
    the cells state one), `lines` (each row's line in the file), `warnings` and `sha256`.
    """
    settings = settings or ImportSection()
    with open_table(path, settings, timed=False) as table_cells:
        layout = table_cells.layout
        frames = list(table_cells.frames(range(layout.width)))
    if not frames or not any(layout.titles):
        raise no_table(path)
    cells = pd.concat(frames).fillna("").map(str.strip)
    cells = cells[
        (cells != "").any(axis=1) & (cells != REPEATED_HEADER).any(axis=1) & (cells != layout.units).any(axis=1)
    ]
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
        reader = NumberReader(path, title, layout.delimiter, settings.decimal)
        values, is_text = reader.read(cells[position], table_cells.mark)
        columns[title] = np.where(is_text, cells[position].to_numpy(dtype=object), values) if is_text.any() else values
        if unit := reader.unit(column_titled(title, layout.units[position]).unit):
            units[title] = unit
    table = pd.DataFrame(columns)
    table.attrs = {
        "units": units,
        "lines": cells.index.tolist(),
        "warnings": table_cells.warnings,
        "sha256": file_hash(path),
    }
    return table


def numbers_in(table: pd.DataFrame, title: str, path: Path, positive: bool = False) -> Array:
    """A column of `read_table` in which every cell must be a number."""
    values = pd.to_numeric(table[title], errors="coerce").to_numpy(dtype=float)
    if (bad := np.isnan(values) | is_overload(values) | ((values <= 0) & positive)).any():
        raise InputError.of(
            "cell_needs_number",
            "{path}, line {line}: '{title}' needs a number{positive}.",
            "Correct it, or remove the row.",
            path=path,
            line=table.attrs["lines"][bad.argmax()],
            title=title,
            positive=say(" above zero") if positive else "",
        )
    return values
