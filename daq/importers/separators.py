"""Gives a text table one delimiter, where a second mark splits some of its cells.

A program that saves what a board prints puts its own clock in front of each line, with a mark of its own after it.
"""

import re
from collections import Counter

from daq.importers.cell_kinds import TIMES, count_values, find_delimiter, kind_of
from daq.importers.text_source import TextSource, split_line

# A clock, with any date around it. What follows is the Arduino IDE's arrow, a bracket, a space or a comma.
_CLOCK = r"(?:[\w/.-]+ {1,2}){0,4}?(?:[\d-]{10}T)?\d\d?:\d\d:\d\d(?:\.\d+)?(?: [AP]M)?"
_AFTER_THE_CLOCK = {
    "arrow": rf"({_CLOCK}) ->(?: |$)",
    "brackets": rf"\[({_CLOCK}(?: \d{{4}})?)\] ?",
    "space": rf"({_CLOCK})(?::| [->])? +",
    "comma": rf"({_CLOCK}),(?=.*[;\t])",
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
        if len(found) >= (2 if form == "arrow" else max(2, len(lines) / 2)):
            break
    else:
        return None
    rests = [each.string[each.end() :] for each in found]
    mark = next((mark for mark in "\t;," if 2 * sum(mark in rest for rest in rests) > len(rests)), " ")
    if form != "arrow" and not _shares_a_cell(found, mark):
        return None
    # A table with spaces between all its columns can have decimal commas.
    spaced = any(re.search(r"\d +[-+]?\d", rest) for rest in rests) or all(
        rest.count(",") < 2 and "." not in rest for rest in rests
    )
    if form == "space" and (mark == " " or (mark == "," and spaced)):
        return None
    titles, rows = re.compile(f"(?m)^{pattern}{_WORDS_ALONE}"), re.compile(f"(?m)^{pattern}")
    return source.rewritten(lambda block: rows.sub(rf"\1{mark}", titles.sub(f"time{mark}", block)))


def _shares_a_cell(found: list[re.Match[str]], mark: str) -> bool:
    """Whether the clock and the first reading are in one cell. What follows a clock can be its UTC offset too."""
    with_a_number = (each for each in found if kind_of(split_line(each.string[each.end() :], mark)[0]) == "number")
    return 2 * sum(kind_of(split_line(each.string, mark)[0]) == "text" for each in with_a_number) > len(found)


def _without_a_second_delimiter(source: TextSource, lines: list[str]) -> TextSource | None:
    """A cell such as "10:00:00<tab>20.0", in a table with semicolons, holds two values."""
    delimiter = find_delimiter(lines)
    cells = [cell for line in lines for cell in split_line(line, delimiter)[:60] if kind_of(cell) == "text"]
    splitting = Counter(mark for mark in "\t;|" for cell in cells if count_values(split_line(cell, mark)) > 1)
    other, count = next(iter(splitting.most_common(1)), ("", 0))
    return source.rewritten(lambda block: block.replace(other, delimiter)) if 2 * count > len(lines) else None
