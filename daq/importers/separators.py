"""Gives a text table one delimiter, where a second mark splits some of its cells.

A program that saves what a board prints puts its own clock in front of each line, with a mark of its own after it.
"""

import re
from collections import Counter

from daq.importers.cell_kinds import TIMES, count_values, find_delimiter, kind_of
from daq.importers.text_source import TextSource, split_line

# A clock, with any date around it. What follows is the Arduino IDE's arrow, a bracket, a colon or a space.
_CLOCK = r"(?:[\w/.-]+ {1,2}){0,4}?(?:[\d-]{10}T)?\d\d?:\d\d:\d\d(?:\.\d+)?(?: [AP]M)?"
_AFTER_THE_CLOCK = {
    "arrow": rf"({_CLOCK}) ->(?: |$)",
    "brackets": rf"\[({_CLOCK}(?: \d{{4}})?)\] ?",
    "space": rf"({_CLOCK})(?::| [->])? +",
}
_WORDS_ALONE = r"(?=[^\W\d])(?!.*(?:[,;\t ][-+]?\d|(?i:\bnan\b)))"
_SAMPLE = 40


def with_one_delimiter(source: TextSource) -> TextSource:
    """Any other source is returned as it is."""
    lines = [line[:2000] for line in source.head() if line.strip()][-_SAMPLE:]
    if source.delimiter or len(lines) < 2:
        return source
    return _with_the_clock_apart(source, lines) or _without_a_second_delimiter(source, lines) or source


def _with_the_clock_apart(source: TextSource, lines: list[str]) -> TextSource | None:
    """The clock becomes the first column. Before a line of titles, it becomes the title "time"."""
    for form, pattern in _AFTER_THE_CLOCK.items():
        found = [each for line in lines if (each := re.match(pattern, line)) and kind_of(each[1]) in TIMES]
        if len(found) < (2 if form == "arrow" else max(2, len(lines) / 2)):
            continue
        rests = [each.string[each.end() :] for each in found]
        mark = next((mark for mark in "\t;," if 2 * sum(mark in rest for rest in rests) > len(rests)), " ")
        numbers = sum(kind_of(split_line(rest, mark)[0]) == "number" for rest in rests)
        # A table with spaces between all its columns can have decimal commas.
        spaced = mark == " " or (mark == "," and any(re.search(r"\d +[-+]?\d", rest) for rest in rests))
        if form == "space" and (spaced or 2 * numbers <= len(rests) or all(rest.count(mark) < 2 for rest in rests)):
            return None
        titles, rows = re.compile(f"(?m)^{pattern}{_WORDS_ALONE}"), re.compile(f"(?m)^{pattern}")
        return source.rewritten(lambda block: rows.sub(rf"\1{mark}", titles.sub(f"time{mark}", block)))  # noqa: B023
    return None


def _without_a_second_delimiter(source: TextSource, lines: list[str]) -> TextSource | None:
    """A cell such as "10:00:00<tab>20.0", in a table with semicolons, holds two values."""
    delimiter = find_delimiter(lines)
    cells = [cell for line in lines for cell in split_line(line, delimiter)[:60] if kind_of(cell) == "text"]
    splitting = Counter(mark for mark in "\t;|" for cell in cells if count_values(split_line(cell, mark)) > 1)
    other, count = next(iter(splitting.most_common(1)), ("", 0))
    return source.rewritten(lambda block: block.replace(other, delimiter)) if 2 * count > len(lines) else None
