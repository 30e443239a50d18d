"""Reads a sheet of an xlsx workbook as lines of text."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from daq.bench.importing import option
from daq.common.errors import InputError, suggest
from daq.common.files import read_bytes
from daq.common.progress import report_fraction
from daq.importers.text_source import HEAD_LINES, MAX_UNPACKED_BYTES, TextSource, no_table, require_width, rows_source
from daq.parsing.text import fold

EXPORTED_SHEET = "heliobench readings"
SHEET_ROWS = 1 << 20  # the most that a sheet can have


def is_workbook(path: Path) -> bool:
    start = read_bytes(path, 4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an old xls workbook, or has a password. Save it as plain xlsx or as CSV.")
    return start == b"PK\x03\x04"


@contextmanager
def workbook_source(path: Path, wanted: str | None, has_table: Callable[[TextSource], bool]) -> Iterator[TextSource]:
    """The sheet that is `wanted`, else the only one that has a table."""
    import openpyxl

    # Given a name, openpyxl would go by its ending. It warns of styles, which do not matter here.
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        with _unpacking(path):
            _require_unpacked_size(path)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
        names = [name for name in sheets if fold(name) == fold(wanted or "")]
        names = names or [name for name in sheets if name == EXPORTED_SHEET]
        if wanted and not names:
            raise InputError(f"{path} has no sheet '{wanted}'. {suggest(wanted, sheets)}")
        names = names or list(sheets)
        if len(names) > 1:
            names = [
                name for name in names if has_table(rows_source(path, islice(_rows(path, sheets[name]), HEAD_LINES)))
            ]
        if not names:
            raise no_table(path)
        if len(names) > 1:
            raise InputError(
                f"{path} has a table on several sheets: {', '.join(names)}. Choose one with {option('sheet', 'NAME')}."
            )
        yield rows_source(path, _watched(_rows(path, sheets[names[0]]), path, file))


@contextmanager
def _unpacking(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged archive fails in zipfile, zlib, the XML parser or openpyxl, each in its way.
        raise InputError(
            f"{path} is a damaged workbook, or an archive of another kind. Unpack it if it is a zip file; else open "
            "it in a spreadsheet, and save it as xlsx or CSV."
        ) from error


def _require_unpacked_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to {size >> 20} MiB, and the limit is {MAX_UNPACKED_BYTES >> 20} MiB. Save it as CSV."
        )


def _rows(path: Path, sheet: Any) -> Iterator[list[str]]:
    with _unpacking(path):
        sheet.reset_dimensions()  # Some programs state them wrongly.
        for values in islice(sheet.iter_rows(values_only=True), SHEET_ROWS):
            row = [_text(value) for value in values]
            while row and not row[-1]:
                row.pop()
            require_width(path, len(row))
            yield row


def _watched(rows: Iterator[list[str]], path: Path, file: BinaryIO) -> Iterator[list[str]]:
    """A sheet need not state its length, but the place in the file tells how far it is read."""
    size = path.stat().st_size
    for number, row in enumerate(rows, 1):
        if number % 2000 == 0:
            report_fraction(file.tell() / size)
        yield row


def _text(value: Any) -> str:
    if isinstance(value, float):
        # The exponent keeps a true number from being taken for one with a thousands mark.
        return f"{value}e0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", str(value)) else str(value)
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else " ".join(str(value).split())
