"""Recognises a table whose columns are split by spaces, and rewrites it with tabs."""

import re
from collections.abc import Iterator
from itertools import chain

from daq.common.errors import InputError
from daq.importers.cell_kinds import TIMES, count_texts, count_values, find_delimiter, kind_of
from daq.importers.text_source import TextSource, split_line
from daq.importers.vendors import modelica

_ROW = re.compile(r"\s*(?:[-+.\d]|(?:[A-Z][a-z]{2} +){1,2}\d)")
_COMMENT = re.compile(r"(?m)^[ \t]*(?:[#%!]|//).*|[#%]+[ \t]*$|[ \t]#.*")
# The spaces inside a date or a clock, as in "Fri Mar 14 11:30:00 2025", "14 Mar 2025", "2:30 PM" and "0900 UTC".
_INSIDE_A_TIME = re.compile(
    r"(?:[A-Z][a-z]{2} +){2}\d\d? [\d:.]{8,12} (?:\S{3,5} )??(?:19|20)\d\d\b|(?<=\d) [A-Za-z]{3} \d{4}\b"
    r"|(?<=\d) (?:[AP]M|[ap]m|UTC|GMT)\b|(?<=:\d\d) [A-Z]{2,3}T\b"
)
_KEPT_SPACE = "\xa0"
_ALL_BUT_SEPARATORS = bytes(set(range(256)) - set(b"\t\n"))
_TITLE = re.compile(r'"[^"]*"|(?:[^\s(\[]|[(\[][^)\]]*[)\]]|[(\[])+(?: (?:[(\[][^)\]]*[)\]]|[°º][CF]\b))?')


def as_tabbed_table(source: TextSource) -> TextSource:
    """Any other source is returned as it is."""
    lines = source.head()
    rows = [line for line in lines if _ROW.match(line)][-40:]
    if source.delimiter or not _is_spaced(rows, find_delimiter(lines)):
        return source
    cells = [_cells(line) for line in rows]
    width = max({len(row) for row in cells}, key=[len(row) for row in cells].count)
    usual = next(row for row in reversed(cells) if len(row) == width)
    first = next(index for index, line in enumerate(lines) if _ROW.match(line) and _is_data(_cells(line), usual))
    times = sum(kind_of(cell) in TIMES for cell in next(row for row in cells if len(row) == width))
    above = ["\t".join(split_heading(line, width, times > 1)) for line in lines[:first]]
    headings = {"\t".join(line.split()): titles for line, titles in zip(lines, above, strict=False)}
    blocks = _tabbed(source, first, width, times, any(map(_INSIDE_A_TIME.search, rows)), headings)
    return TextSource(source.path, "\n".join([*above, next(blocks, "")]), blocks, "\t", spaced=True)


def split_heading(line: str, width: int, dated: bool = False) -> list[str]:
    """The line as titles, if some way of splitting it gives one for each column. A date and its clock may share one."""
    bare = line.strip().lstrip("#%!/").strip()
    ways = [
        *(split_line(bare, mark) for mark in "\t;,|"),
        re.split(r"\s{2,}", bare),
        _TITLE.findall(bare),
        bare.split(),
    ]
    for titles in () if modelica.DECLARATION.match(bare) else ways:
        if len(titles) > 1 and len(titles) in (width, width - dated):
            return [" ".join(title.strip('"').split()) for title in titles]
    return [" ".join(line.split())]


def _is_data(row: list[str], usual: list[str]) -> bool:
    """Metadata can begin with numbers too. It has another width, and words among them."""
    if len(row) == len(usual):
        return row == usual or count_values(row) >= min(len(usual), 2)
    timed = any(kind_of(cell) in TIMES for cell in row)
    return count_values(row) >= 2 and (timed or count_texts(row[: len(usual)]) <= count_texts(usual))


def _cells(line: str) -> list[str]:
    return re.split(r"[ \t]+", _with_times_whole(_COMMENT.sub("", line)).strip(" \t"))


def _with_times_whole(text: str) -> str:
    return _INSIDE_A_TIME.sub(lambda found: found[0].replace(" ", _KEPT_SPACE), text)


def _is_spaced(lines: list[str], delimiter: str) -> bool:
    """Whether spaces give cells that are more often values than the best delimiter does."""

    def text_share(rows: list[list[str]]) -> float:
        return sum(map(count_texts, rows)) / max(sum(count_texts(row) + count_values(row) for row in rows), 1)

    spaced, delimited = [_cells(line)[:60] for line in lines], [split_line(line, delimiter)[:60] for line in lines]
    cells = list(chain(*spaced))
    if sum(len(row) - count_texts(row) > 1 for row in spaced) * 2 <= len(lines) or "number" not in map(kind_of, cells):
        return False
    if sum(cell.endswith((",", ";", "|")) for cell in cells) * 2 >= len(lines):
        return False
    # "1,5 200,5" splits at its commas into numbers too, as a space can be a thousands mark.
    tied = delimiter == "," or not any(delimiter in line for line in lines)
    # One damaged row must not decide it.
    better = sum(count_texts(one) == 0 < count_texts(other) for one, other in zip(spaced, delimited, strict=True))
    if 2 * sum(count_values(row) > 1 and not count_texts(row) for row in delimited) > len(lines) > 2 * better:
        return tied and text_share(spaced) == 0
    return text_share(spaced) < text_share(delimited) or (tied and text_share(spaced) == 0)


def _tabbed(
    source: TextSource, first: int, width: int, times: int, join_times: bool, headings: dict[str, str]
) -> Iterator[str]:
    """Yield the text with tabs between its cells.

    `headings` are the lines above the table, which a pasted run repeats.
    """
    line = first + 1
    for block in source.blocks(first):
        if any(mark in block for mark in "#%!") or "//" in block:
            block = _COMMENT.sub("", block)
        block = block.replace("\t", " ")
        while "  " in block:
            block = block.replace("        ", " ").replace("  ", " ")
        block = block.replace(" \n", "\n").replace("\n ", "\n").strip(" ")
        block = (_with_times_whole(block) if join_times else block).replace(" ", "\t")
        shape = block.encode(errors="replace").translate(None, _ALL_BUT_SEPARATORS)
        count = shape.count(b"\n")
        yield (
            block
            if shape == (b"\t" * (width - 1) + b"\n") * count
            else _checked(source, block, line, width, times, headings)
        )
        line += count


def _checked(source: TextSource, block: str, line: int, width: int, times: int, headings: dict[str, str]) -> str:
    """Spaces cannot show which cell is empty, so the cells after it would move to the wrong columns."""
    lines = block.split("\n")
    for index, text in enumerate(lines[:-1]):
        row = text.split("\t")
        if text in headings:
            lines[index] = headings[text]
        elif (
            len(row) != width
            and times < count_values(row) >= count_texts(row)
            and (len(row) < width or count_values(row[width:]))
        ):
            raise InputError.of(
                "spaced_row_ambiguous",
                "{path}, line {line}: the row has {count} cells, and the others have {width}. With spaces between the "
                "columns, nothing shows which is which.",
                "Write NaN for each missing reading, or remove the row.",
                path=source.path,
                line=line + index,
                count=len(row),
                width=width,
            )
    return "\n".join(lines)
