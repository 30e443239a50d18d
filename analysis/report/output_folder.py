"""Writes a result's folder. The report and its figures are made first, so a failure in them leaves nothing behind."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import pandas as pd

from analysis.options.reports import ReportOptions as ReportOptions
from analysis.report.csv_tables import csv_blocks
from analysis.report.lab_pictures import LabPictures, read_lab_pictures
from analysis.results.json_output import to_json
from analysis.uncertainty.gum import Budget
from daq.bench import Bench
from daq.common.files import require_usable_as_folder
from daq.exporters.readings_table import as_text, require_replaceable

if TYPE_CHECKING:
    from analysis.report.document import Document

# A table is written a block at a time, as a year's samples would fill the memory.
Content: TypeAlias = bytes | pd.DataFrame
Result = TypeVar("Result", bound=Any)


def write_report(
    result: Result,
    bench: Bench | None,
    compose: Callable[["Document", Result], None],
    tables: Callable[[Result], dict[str, pd.DataFrame]],
    folder: Path,
    inputs: list[Path],
    output: ReportOptions,
    flat: bool = False,
) -> Result:
    """Returns the result, with a warning for each picture that was left out.

    A `flat` folder has its figures and the data's `tables` beside the report.
    """
    files: dict[str, Content] = {}
    if output.report:
        pictures = read_lab_pictures(bench, inputs, output.picture_folder)
        if pictures.warnings:
            result = replace(result, warnings=[*result.warnings, *pictures.warnings])
        document = _composed(result, bench, compose, pictures, output)
        files = _report_files(document, output, "" if flat else "figures/")
        for name, table in tables(result).items():
            files[f"{'' if flat else 'tables/'}{name}.csv"] = table.assign(emulated=1) if document.banner else table
        inputs = [*inputs, *pictures.paths]
    write_folder(folder, result, files, inputs)
    return result


def _composed(
    result: Result,
    bench: Bench | None,
    compose: Callable[["Document", Result], None],
    pictures: LabPictures,
    output: ReportOptions,
) -> "Document":
    from analysis.report.document import Document
    from analysis.report.page_limit import fit_to_pages
    from analysis.report.room import Room

    def attempt(first_page: Room, body: Room) -> Document:
        document = Document(output.language, bench, pictures, output.full, first_page, body)
        compose(document, result)
        document.finish()
        return document

    return fit_to_pages(attempt, output.full)


def _report_files(document: "Document", output: ReportOptions, figures_prefix: str) -> dict[str, Content]:
    from analysis.report.formats.html import to_html
    from analysis.report.formats.pdf import to_pdf
    from analysis.report.formats.table_files import table_csv, table_latex
    from analysis.report.plotting import pictures

    emulated = bool(document.banner)
    figures = pictures(document.drawings, emulated, output.language)
    files: dict[str, Content] = {"report.html": to_html(document, figures)}
    if output.pdf:
        files["report.pdf"] = to_pdf(document, figures)
    if output.docx:
        from analysis.report.formats.word import to_docx

        files["report.docx"] = to_docx(document, figures)
    for name, each in figures.items():
        files |= {f"{figures_prefix}{name}.png": each.png, f"{figures_prefix}{name}.svg": each.svg}
    for block in document.every_block():
        if block["kind"] == "table":
            files[f"tables/{block['anchor']}.csv"] = table_csv(block, emulated, output.language)
            files[f"tables/{block['anchor']}.tex"] = table_latex(block, document.banner)
    return files


def write_folder(folder: Path, result: object, files: Mapping[str, Content], inputs: list[Path]) -> None:
    """results.json is written first, so any older file in the folder is of an earlier result."""
    files = {"results.json": to_json(result).encode(), **files}
    require_usable_as_folder(folder)
    for name in files:
        require_replaceable(folder / name, inputs)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else csv_blocks(content))


def budget_table(budgets: dict[str, Budget]) -> pd.DataFrame:
    return pd.DataFrame(
        {"result": key, **asdict(line), "input": as_text(line.input), "source": as_text(line.source)}
        for key, budget in budgets.items()
        for line in budget.lines
    )
