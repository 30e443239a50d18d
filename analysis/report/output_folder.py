"""Writes a result's folder. The report and its figures are made first, so a failure in them leaves nothing behind."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import pandas as pd

from analysis.collector.collector import Collector
from analysis.options.reports import ReportOptions
from analysis.report.csv_tables import csv_blocks
from analysis.report.lab_pictures import LabPictures, read_lab_pictures
from analysis.results.json_output import to_json
from daq.common.errors import InputError
from daq.common.files import require_usable_as_folder
from daq.exporters.readings_table import require_replaceable

if TYPE_CHECKING:
    from analysis.report.document import Document
    from analysis.report.plotting import PictureMaker

# A table is written a block at a time, as a year's samples would fill the memory.
Content: TypeAlias = bytes | pd.DataFrame
Result = TypeVar("Result", bound=Any)


def write_report(
    module_name: str, result: Result, collector: Collector | None, inputs: Iterable[Path | None], output: ReportOptions
) -> Result:
    """Write results.json, the report, its figures and its tables into `output.out`, if that is given.

    Parameters
    ----------
    module_name
        The report's module. It is imported only if a report is wanted, since matplotlib is slow to import. It has
        `compose(document, result)`. It can have `data_tables(result)`, which gives a DataFrame for each CSV file by
        name, and `FLAT = True`, which puts those files and the figures beside the report.
    inputs
        The files that were read, which are never overwritten.

    Returns
    -------
    The result, with a warning for each picture that was left out.
    """
    if output.out is None:
        return result
    read, target = [path for path in inputs if path], output.out / "results.json"
    if target.exists() and any(target.samefile(path) for path in read):
        raise InputError.of(
            "out_is_being_read",
            "{path} is being read, and the result would replace it.",
            "Choose another {OPTION:out}.",
            path=target,
        )
    files: dict[str, Content] = {}
    if output.report:
        from analysis.report.plotting import PictureMaker

        module = import_module(module_name)
        pictures = read_lab_pictures(collector.bench if collector else None, read, output.picture_folder)
        if pictures.warnings:
            result = replace(result, warnings=[*result.warnings, *pictures.warnings])
        figures_prefix, tables_prefix = ("", "") if getattr(module, "FLAT", False) else ("figures/", "tables/")
        with ThreadPoolExecutor(2) as pool:  # for typst, which lets Python run
            maker = PictureMaker(output.language, pool)
            document = _composed(result, collector, module.compose, pictures, output, maker)
            files = _report_files(document, maker, output, figures_prefix)
        for name, table in module.data_tables(result).items() if hasattr(module, "data_tables") else ():
            files[f"{tables_prefix}{name}.csv"] = table.assign(emulated=1) if document.banner else table
        read += pictures.paths
    write_folder(output.out, result, files, read)
    return result


def _composed(
    result: Result,
    collector: Collector | None,
    compose: Callable[["Document", Result], None],
    pictures: LabPictures,
    output: ReportOptions,
    maker: "PictureMaker",
) -> "Document":
    from analysis.report.document import Document
    from analysis.report.page_limit import fit_to_pages
    from analysis.report.page_space import PageSpace

    def attempt(first_page: PageSpace, body: PageSpace) -> Document:
        document = Document(output.language, collector, pictures, output.full, first_page, body)
        compose(document, result)
        document.finish()
        return document

    return fit_to_pages(attempt, output.full, maker)


def _report_files(
    document: "Document", maker: "PictureMaker", output: ReportOptions, figures_prefix: str
) -> dict[str, Content]:
    from analysis.report.formats.pdf import to_pdf
    from analysis.report.formats.table_files import table_csv, table_latex

    emulated = bool(document.banner)
    figures = {name: maker.picture(name, drawing, emulated) for name, drawing in document.drawings.items()}
    pdf = maker.pool.submit(to_pdf, document, figures) if output.pdf else None
    from analysis.report.formats.html import to_html  # Typst sets the PDF while jinja2 loads.

    files: dict[str, Content] = {"report.html": to_html(document, figures)}
    if output.docx:
        from analysis.report.formats.word import to_docx

        files["report.docx"] = to_docx(document, figures)
    for name, each in figures.items():
        files |= {f"{figures_prefix}{name}.png": each.png, f"{figures_prefix}{name}.svg": each.svg}
    for block in document.every_block():
        if block["kind"] == "table":
            files[f"tables/{block['anchor']}.csv"] = table_csv(block, emulated, output.language)
            files[f"tables/{block['anchor']}.tex"] = table_latex(block, document.banner)
    return files | {"report.pdf": pdf.result()} if pdf else files


def write_folder(folder: Path, result: object, files: Mapping[str, Content], inputs: list[Path]) -> None:
    """Write the files. results.json comes first, so any older file in the folder is of an earlier result."""
    files = {"results.json": to_json(result).encode(), **files}
    require_usable_as_folder(folder)
    for name in files:
        require_replaceable(folder / name, inputs)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else csv_blocks(content))
