"""Decodes a file into blocks of whole lines of text."""

import codecs
import csv
import hashlib
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from daq.common.errors import InputError
from daq.common.files import decode_narrow, read_bytes, wide_encoding
from daq.common.progress import report_fraction
from daq.common.sentences import say

MAX_FILE_BYTES = 1 << 30
MAX_UNPACKED_BYTES = 2 << 30
MAX_COLUMNS = 1000
MAX_CELLS = 200_000_000
HEAD_LINES = 1000  # the table must begin within these
_BLOCK_BYTES = 1 << 22
_MAX_LINE = 100_000
_CONTROLS = re.compile("[\0-\x08\x0e-\x19]")
# How a file of another kind begins, what it is, and the cure.
_OTHER_FILES = {
    (b"<!doctype", b"<html", b"<table", b"<?xml"): (
        say("HTML or XML"),
        say("Open it in a spreadsheet, and save it as xlsx or CSV."),
    ),
    (b'{"', b"{\n", b"{\r", b"[{"): (
        say("JSON, which is not read as a table"),
        say("Download or export the data as CSV."),
    ),
    (b"%pdf-",): (say("a PDF"), say("Copy its table into a spreadsheet, and save that as xlsx or CSV.")),
    (b"\x1f\x8b", b"rar!", b"7z\xbc"): (say("a packed archive"), say("Unpack it first.")),
}


@dataclass
class TextSource:
    """Text that is read once, from the top. Only the last block may lack its line end."""

    path: Path
    first: str
    rest: Iterator[str]
    delimiter: str | None = None  # if it is known
    spaced: bool = False  # whether the file had spaces between its columns
    titled: bool = False  # whether its first line is known to be the header, and all the others rows
    first_number: int = 1  # that its first line has in the file, where lines were added or removed above the rows

    def head(self) -> list[str]:
        return self.first[: self._end_of(HEAD_LINES)].split("\n")[:HEAD_LINES]

    def blocks(self, skip_lines: int = 0) -> Iterator[str]:
        return chain(self.first.split("\n", skip_lines)[skip_lines:], self.rest)

    def lines(self, skip_lines: int = 0) -> Iterator[str]:
        return (line for block in self.blocks(skip_lines) if block for line in block.removesuffix("\n").split("\n"))

    def rewritten(self, change: Callable[[str], str]) -> "TextSource":
        """The same source with each block changed. The lines must keep their places."""
        return replace(self, first=change(self.first), rest=map(change, self.rest))

    def _end_of(self, lines: int) -> int:
        end = 0
        for _ in range(lines):
            end = self.first.find("\n", end) + 1 or len(self.first)
        return end


def no_table(path: Path) -> InputError:
    return InputError.of(
        "not_a_table",
        "{path} is neither a run nor a table of readings.",
        "Give a file that {COMMAND:record} wrote, a logger's export, or a table with at least one row of numbers, as "
        "text, xlsx, xls or ods.",
        path=path,
    )


def require_size(path: Path) -> None:
    if not read_bytes(path, 1):
        raise InputError.of(
            "file_empty", "{path} is empty, so it is neither a run nor a table.", "Export or copy it again.", path=path
        )
    if not path.is_file():
        raise InputError.of(
            "not_an_ordinary_file", "{path} is not an ordinary file.", "Save the data in a file first.", path=path
        )
    if (size := path.stat().st_size) > MAX_FILE_BYTES:
        raise InputError.of(
            "file_too_large",
            "{path} has {size} MiB, and the limit is {limit} MiB.",
            "Split it by time.",
            path=path,
            size=size >> 20,
            limit=MAX_FILE_BYTES >> 20,
        )


def require_width(path: Path, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError.of(
            "too_many_columns",
            "{path} has {columns} columns, and the limit is {limit}.",
            "Remove those not needed.",
            path=path,
            columns=columns,
            limit=MAX_COLUMNS,
        )


def require_cells(path: Path, lines: int, columns: int) -> None:
    if lines * columns > MAX_CELLS:
        raise InputError.of(
            "table_too_large",
            "{path} has {lines} lines of {columns} columns, and the limit is {limit} million cells.",
            "Split it by time.",
            path=path,
            lines=lines,
            columns=columns,
            limit=MAX_CELLS // 10**6,
        )


def require_length(source: TextSource, columns: int) -> None:
    """Refuse a text file with too many cells before any is parsed. Its lines are counted only if it could have them."""
    if source.delimiter and not source.spaced:
        return
    likely = source.path.stat().st_size * len(head := source.head()) // max(sum(map(len, head)), 1)
    if 4 * likely * columns > MAX_CELLS:
        with source.path.open("rb") as file:
            ends = Counter[str]()
            while block := file.read(_BLOCK_BYTES):
                ends.update({end: count_of(end, block) for end in "\r\n"})
        require_cells(source.path, ends["\n"] or ends["\r"], columns)


def count_of(letter: str, content: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord(letter)))


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def text_source(path: Path, code_page: str | None) -> TextSource:
    start = read_bytes(path, 200).removeprefix(codecs.BOM_UTF8).lstrip().lower()
    for marks, (kind, cure) in _OTHER_FILES.items():
        if start.startswith(marks):
            raise InputError.of("file_kind_unreadable", "{path} is {kind}.", cure, path=path, kind=kind)
    blocks = (_mend_quotes(block) for block in _decoded(path, code_page))
    source = TextSource(path, next(blocks, ""), blocks)
    if re.match(r"LOCATION,.*\nDESIGN CONDITIONS,", source.first):
        raise InputError.of(
            "weather_file_as_data",
            "{path} is an EPW weather file.",
            "Give it to {COMMAND:annual --weather}.",
            path=path,
        )
    if len(_CONTROLS.findall(top := source.first[:4096])) > max(8, len(top) / 25):  # It is not text.
        raise no_table(path)
    return source


def rows_source(path: Path, rows: Iterable[Sequence[str]], first_number: int = 1) -> TextSource:
    """A source of cells that are apart already."""

    def blocks() -> Iterator[str]:
        text = io.StringIO()
        for row in rows:
            csv.writer(text, lineterminator="\n").writerow(row)
            if text.tell() > _BLOCK_BYTES:
                yield text.getvalue()
                text = io.StringIO()
        yield text.getvalue()

    made = blocks()
    return TextSource(path, next(made), made, ",", first_number=first_number)


def split_line(line: str, delimiter: str) -> list[str]:
    if '"' not in line or len(line) > _MAX_LINE:
        return [cell.strip() for cell in line.split(delimiter)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _decoded(path: Path, code_page: str | None) -> Iterator[str]:
    wide = wide_encoding(read_bytes(path, 200))
    decoder = codecs.getincrementaldecoder(wide)(errors="replace") if wide else None
    size, carried = path.stat().st_size, ""
    with path.open("rb") as file:
        while content := file.read(_BLOCK_BYTES):
            if decoder:
                text = carried + decoder.decode(content)
            else:
                # Ending at a line's end keeps a character of several bytes whole.
                text = carried + decode_narrow(content + file.readline(_MAX_LINE), code_page)
            end = len(text) if file.tell() >= size else max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1
            if not end:
                raise no_table(path)
            text, carried = text[:end], text[end:]
            if "\r" in text:
                text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            if "```" in text[:20] or "```" in text[-20:]:  # copied from a page or a chat
                text = re.sub(r"(?m)^```\w*$", "", text)
            # A power cut leaves zeros at the end, and each of several pasted files brings its own marks.
            if any(mark in text for mark in "\0\x1a\ufeff"):
                text = text.rstrip("\0").replace("\0", "\x01").replace("\x1a", "").replace("\ufeff", "")
            yield text
            report_fraction(file.tell() / size)


def _mend_quotes(block: str) -> str:
    """Put a cell with line breaks on one line, and keep a stray quote from swallowing the rows below it."""
    if '"' not in block:
        return block
    lines = block.split("\n")
    for start in [index for index, line in enumerate(lines) if line.count('"') % 2]:
        if lines[start].count('"') % 2 == 0:
            continue
        below = lines[start + 1 : start + 40]
        for count, line in enumerate(below, 1):
            if re.match(r'"?\d[^"]*[,;\t].*\d', line):
                break
            if sum(part.count('"') for part in below[:count]) % 2:
                # The empty lines keep the numbers of the lines below.
                lines[start : start + count + 1] = [""] * count + [" ".join([lines[start], *below[:count]])]
                break
        before, quote, after = lines[start].rpartition('"')
        lines[start] = before + after if quote else after
    return "\n".join(lines)
