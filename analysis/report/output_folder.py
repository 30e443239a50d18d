"""Writes a result's folder. The files are made in memory first, so a failure leaves nothing behind."""

import os
import re
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from analysis.results.json_output import to_json
from analysis.uncertainty.gum import Budget
from daq.common.errors import InputError
from daq.common.progress import counted, stage
from daq.exporters.readings_table import as_text, require_replaceable
from daq.translation.language import Language

if TYPE_CHECKING:
    from analysis.report.document import Document

_NUMBER = "%.8g"
_PLAIN = re.compile(r"[\d:.T+-]*")  # whole numbers and ISO times
_BLOCK = 10_000  # rows


class ReportOptions:
    """What to write besides results.json."""

    def __init__(self, folder: object, report: bool, pdf: bool, lang: str) -> None:
        if pdf and not (report and folder):
            raise InputError("A PDF is a report in a folder. Leave out --no-report, or --pdf; from Python, give `out`.")
        self.report, self.pdf, self.language = report, pdf, Language(lang)


def report_files(
    document: "Document", tables: dict[str, pd.DataFrame], pdf: bool, flat: bool = False
) -> dict[str, bytes]:
    """A `flat` folder has its few figures and tables beside the report."""
    from analysis.report.html_and_pdf import to_html, to_pdf

    files = {"report.html": to_html(document)} | ({"report.pdf": to_pdf(document)} if pdf else {})
    figures, data = ("", "") if flat else ("figures/", "tables/")
    for name, picture in document.pictures.items():
        files |= {f"{figures}{name}.png": picture.png, f"{figures}{name}.svg": picture.svg}
    for name, table in tables.items():
        files[f"{data}{name}.csv"] = csv_bytes(table.assign(emulated=1) if document.banner else table)
    return files


def csv_bytes(table: pd.DataFrame) -> bytes:
    # The byte-order mark makes a spreadsheet read ° and ² as they are.
    parts = [table[:0].to_csv(index=False).encode("utf-8-sig")]
    with stage("writing the tables"):
        parts += [_rows(table[first : first + _BLOCK]).encode() for first in counted(range(0, len(table), _BLOCK))]
    return b"".join(parts)


def _rows(table: pd.DataFrame) -> str:
    """What pandas would write. Where no cell needs quotes, one format for a whole row is five times as quick."""
    numbers = [kind == "float64" for kind in table.dtypes]
    columns = [column.tolist() for _, column in table.items()]
    others = (cell for column, number in zip(columns, numbers, strict=True) if not number for cell in column)
    if len(columns) < 2 or not _PLAIN.fullmatch("".join(map(str, others))):
        return table.to_csv(index=False, header=False, float_format=_NUMBER)
    row = ",".join(_NUMBER if number else "%s" for number in numbers) + os.linesep
    return "".join(row % cells for cells in zip(*columns, strict=True)).replace("nan", "")


def write_folder(folder: Path, result: object, files: dict[str, bytes], inputs: list[Path]) -> None:
    """results.json is written first, so any older file in the folder is of an earlier result."""
    files = {"results.json": to_json(result).encode(), **files}
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and --out takes a folder. Choose another name.")
    for name in files:
        require_replaceable(folder / name, inputs)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def budget_table(budgets: dict[str, Budget]) -> pd.DataFrame:
    return pd.DataFrame(
        {"result": key, **asdict(line), "input": as_text(line.input), "source": as_text(line.source)}
        for key, budget in budgets.items()
        for line in budget.lines
    )
