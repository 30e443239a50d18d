"""Tells numbers, times and text apart, and finds the delimiter that gives the most values."""

import math
import re
from functools import lru_cache
from typing import Literal, TypeAlias

from daq.importers.numbers import is_mark, is_number
from daq.importers.text_source import split_line
from daq.parsing.timestamp_parsing import lost_its_hour, parse_timestamp

Kind: TypeAlias = Literal["empty", "number", "stamp", "date", "clock", "minutes", "text"]
TIMES = ("stamp", "date", "clock", "minutes")
_DELIMITERS = "\t;,|"
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?", re.ASCII)


def kind_of(cell: str) -> Kind:
    return "number" if _PLAIN_NUMBER.fullmatch(cell) else _rarer_kind(cell)


@lru_cache(maxsize=1 << 12)
def _rarer_kind(cell: str) -> Kind:
    if is_mark(cell):
        return "empty"
    if len(cell) > 90 or not re.search(r"\d", cell):
        return "text"
    if is_number(cell) and not re.fullmatch(r"\d\d? ?[hH]", cell):  # "11h" is a time of day.
        return "number"
    if stamp := parse_timestamp(cell, "year-first"):
        return "clock" if not stamp.dated else "date" if math.isnan(stamp.clock_s) else "stamp"
    return "minutes" if lost_its_hour(cell) else "text"


def find_delimiter(lines: list[str]) -> str:
    if stated := re.fullmatch(r'"?sep=([\t;,|])"?', lines[0].strip(" "), re.IGNORECASE):
        return stated[1]
    filled = [line for line in lines if line.strip()]
    some = filled[:: len(filled) // 40 + 1]

    def values(delimiter: str) -> int:
        return sum(count_values(split_line(line, delimiter)[:60]) for line in some if delimiter in line)

    return max(_DELIMITERS, key=values)


def count_values(row: list[str]) -> int:
    return sum(kind_of(cell) not in ("text", "empty") for cell in row)


def count_texts(row: list[str]) -> int:
    return sum(kind_of(cell) == "text" for cell in row)
