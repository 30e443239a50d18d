"""Writes a result's folder. The report and its figures are made first, so a failure in them leaves nothing behind."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import pandas as pd

from analysis.collector.collector import Collector
from analysis.options.reports import ReportOptions
from analysis.report import repeatable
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
    module_name: str, result: Result, collector: Collector | None, options: ReportOptions, version: str
) -> Result:
    """Write results.json, the report, its figures and its tables into `options.out`, if that is given.

    A report's folder also gets what it takes to repeat the result.

    Parameters
    ----------
    module_name
        The report's module. It is imported only if a report is wanted, since matplotlib is slow to import. It has
        `compose(document, result)`. It can have `data_tables(result)`, which gives a DataFrame for each CSV file by
        name, and `FLAT = True`, which puts those files and the figures beside the report.
    options
        All of the command's. The files that they name are never overwritten.

    Returns
    -------
    The result, with a warning for each picture that was left out.
    """
    if (out := options.out) is None:
        return result
    read, target = repeatable.data_files(options), out / "results.json"
    if target.exists() and any(target.samefile(path) for path in read):
        raise InputError.of(
            "out_is_being_read",
            "{path} is being read, and the result would replace it.",
            "Choose another {OPTION:out}.",
            path=target,
        )
    if not options.report:
        write_folder(out, result, {}, read)
        return result
    from analysis.report.plotting import PictureMaker

    repeatable.require_room(out)
    module = import_module(module_name)
    pictures = read_lab_pictures(collector.bench if collector else None, read, options.picture_folder)
    if pictures.warnings:
        result = replace(result, warnings=[*result.warnings, *pictures.warnings])
    inputs = repeatable.inputs_of(options, collector, pictures)
    figures_prefix, tables_prefix = ("", "") if getattr(module, "FLAT", False) else ("figures/", "tables/")
    with ThreadPoolExecutor(2) as pool:  # for typst, which lets Python run
        maker = PictureMaker(options.language, pool)
        document = _composed(partial(module.compose, result=result), collector, pictures, inputs, options, maker)
        files = _report_files(document, maker, options, figures_prefix)
    for name, table in module.data_tables(result).items() if hasattr(module, "data_tables") else ():
        files[f"{tables_prefix}{name}.csv"] = table.assign(emulated=1) if document.banner else table
    write_folder(out, result, files, read + pictures.paths)
    repeatable.write_repeatable(out, options, inputs, result, version)
    return result


def _composed(
    compose: Callable[["Document"], None],
    collector: Collector | None,
    pictures: LabPictures,
    inputs: list[repeatable.Input],
    options: ReportOptions,
    maker: "PictureMaker",
) -> "Document":
    from analysis.report.document import Document
    from analysis.report.page_limit import fit_to_pages
    from analysis.report.page_space import PageSpace

    def attempt(first: PageSpace, body: PageSpace) -> Document:
        document = Document(options, collector, pictures, first, body, inputs)
        compose(document)
        document.finish()
        return document

    return fit_to_pages(attempt, options, maker)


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
    repeatable.keep_earlier_result(folder, files)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else csv_blocks(content))
