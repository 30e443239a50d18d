"""Reads a sheet of an xlsx, xls or ods workbook as lines of text."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import cache, lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from daq.bench.importing import option
from daq.common.errors import InputError, QuestionError, suggest
from daq.common.files import read_bytes
from daq.common.progress import report_fraction
from daq.importers.text_source import HEAD_LINES, MAX_UNPACKED_BYTES, TextSource, no_table, require_width, rows_source
from daq.parsing.text import fold

ALL_SHEETS = "all"  # a value of the option `sheet`
EXPORTED_SHEET = "heliobench readings"
SHEET_ROWS = 1 << 20  # the most that a sheet can have
_XLS, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"

Sheet: TypeAlias = Callable[[], Iterable[Sequence[Any]]]  # gives its rows


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) in (_XLS, _ZIP)


@contextmanager
def workbook_source(path: Path, wanted: str | None, rank: Callable[[TextSource], int]) -> Iterator[TextSource]:
    """The sheet that is `wanted`, else the only one that has a table of the best `rank`."""
    with _opened(path) as (file, sheets):
        names = [name for name in sheets if fold(name) == fold(wanted or "")]
        if wanted and not names and EXPORTED_SHEET not in sheets and wanted != ALL_SHEETS:
            raise InputError.of(
                "sheet_not_found", "{path} has no sheet '{wanted}'.", suggest(wanted, sheets), path=path, wanted=wanted
            )
        names = names or _best(path, sheets, rank)
        if not names:
            raise no_table(path)
        if len(names) > 1:
            raise QuestionError.of(
                "sheet_ambiguous",
                "{path} has a table on several sheets: {names}.",
                "Choose one with {option}.",
                "If they are parts of one test, join them with {OPTION:sheet all}.",
                "If each is a test of its own, {COMMAND:compare} compares them.",
                path=path,
                names=", ".join(names),
                option=option("sheet", "NAME"),
            )
        yield rows_source(path, _watched(_rows(path, sheets[names[0]]), path, file))


def sheets_with_tables(path: Path, rank: Callable[[TextSource], int]) -> list[str]:
    with _opened(path) as (_, sheets):
        return _best(path, sheets, rank)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[BinaryIO, dict[str, Sheet]]]:
    # Given a name, the libraries would go by its ending. openpyxl warns of styles, which do not matter here.
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        with _unpacking(path):
            sheets = _xlsx_sheets(file) if _is_xlsx(path) else _other_sheets(file)
        yield file, sheets


def _best(path: Path, sheets: dict[str, Sheet], rank: Callable[[TextSource], int]) -> list[str]:
    if EXPORTED_SHEET in sheets or len(sheets) < 2:
        return [EXPORTED_SHEET] if EXPORTED_SHEET in sheets else list(sheets)
    ranks = {name: rank(rows_source(path, islice(_rows(path, sheet), HEAD_LINES))) for name, sheet in sheets.items()}
    return [name for name, own in ranks.items() if own == max(1, *ranks.values())]


@contextmanager
def _unpacking(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # A damaged file fails in each library in its own way, and calamine's is a panic.
        raise InputError.of(
            "workbook_damaged",
            "{path} is a damaged workbook, has a password, or is a file of another kind.",
            "Unpack it if it is a zip file; else open it in a spreadsheet, and save it as xlsx or CSV.",
            path=path,
        ) from error


def _is_xlsx(path: Path) -> bool:
    if read_bytes(path, 4) == _XLS:
        return False
    with zipfile.ZipFile(path) as archive:
        size, names = sum(member.file_size for member in archive.infolist()), archive.namelist()
    if size > MAX_UNPACKED_BYTES:
        raise InputError.of(
            "workbook_too_large",
            "{path} unpacks to {size} MiB, and the limit is {limit} MiB.",
            "Save it as CSV.",
            path=path,
            size=size >> 20,
            limit=MAX_UNPACKED_BYTES >> 20,
        )
    return "content.xml" not in names


def _xlsx_sheets(file: BinaryIO) -> dict[str, Sheet]:
    """openpyxl reads a row at a time, so a large sheet is never in memory whole."""
    import openpyxl

    @cache
    def book(data_only: bool) -> Any:
        loaded = openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)
        for sheet in loaded.worksheets:
            sheet.reset_dimensions()  # Some programs state them wrongly.
        return loaded

    with zipfile.ZipFile(file) as archive:
        settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    never_computed = b'fullCalcOnLoad="1"' in settings  # Such a file can have a zero in place of each result.

    def rows(name: str) -> Iterator[list[Any]]:
        """openpyxl gives either a formula or its stored result, so a sheet with formulas is read twice, in step."""
        results = None
        for number, cells in enumerate(book(False)[name].iter_rows()):
            if results is None and any(cell.data_type == "f" for cell in cells):
                results = islice(book(True)[name].iter_rows(), number, None)
            stored = cells if results is None else next(results)
            yield [_shown(*pair, never_computed) for pair in zip(cells, stored, strict=True)]

    return {sheet.title: partial(rows, sheet.title) for sheet in book(False).worksheets}


def _shown(cell: Any, stored: Any, never_computed: bool) -> Any:
    """A cell's value. A percentage is given as the sheet shows it, and a formula with no stored result as its text."""
    value = stored.value
    if cell.data_type == "f" and stored.data_type == "n" and (value is None or (never_computed and value == 0)):
        return cell.value if isinstance(cell.value, str) else "=…"
    if stored.data_type == "n" and value is not None and _is_percentage(cell.number_format):
        return f"{_text(round(100.0 * value, 12))}%"
    return value


@lru_cache(maxsize=64)
def _is_percentage(number_format: str) -> bool:
    """A per cent sign in quotes, or after a backslash, is only printed."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format or "")


def _other_sheets(file: BinaryIO) -> dict[str, Sheet]:
    """Open the sheets of an xls or ods file."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(file)

    def rows(name: str) -> Iterable[Sequence[Any]]:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    return {name: partial(rows, name) for name in book.sheet_names}


def _rows(path: Path, sheet: Sheet) -> Iterator[list[str]]:
    with _unpacking(path):
        for values in islice(sheet(), SHEET_ROWS):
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
        return f"{value}e0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", str(value)) else str(value).removesuffix(".0")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else " ".join(str(value).split())
