"""BenchLink Data Logger: a preamble, then Scan, Time, and a reading and an alarm flag for each channel.

The program words its titles in the computer's language, so the layout is known by its shape as well.
"""

import re
from itertools import pairwise

from daq.data.column_titles import names_a_time
from daq.importers.vendors.dialect import Dialect, Rows, cell_after

_DATE = re.compile(r"(?<![\d/])(\d\d?)[-/.](\d\d?)[-/.](\d{4})")


def recognise(rows: Rows) -> Dialect | None:
    header = next((index for index, row in enumerate(rows) if _is_header(row)), None)
    if header is None:
        return None
    preamble = rows[:header]
    models = (cell for row in preamble for cell in row[1:2] if re.fullmatch(r"349\d\dA", cell))
    model = cell_after(preamble, "instrument") or next(models, "")
    titles = rows[header]
    flags = _alarm_titles(titles)
    counter = [titles[0]] if flags and not names_a_time(titles[0]) else []
    return Dialect(
        "BenchLink Data Logger",
        header,
        skip="|".join([r"scan|(alarm|limit) ?\d*|\d+ ?\((time stamp|seconds)\)", *map(re.escape, counter + flags)]),
        date_order=_date_order(cell_after(preamble, "name"), cell_after(preamble, "acquisition date")),
        instruments={"logger": model} if model else {},
    )


def _is_header(row: list[str]) -> bool:
    if row[0][:1].isdigit() and not row[0].endswith(")"):  # a row of readings
        return False
    titles = {cell.casefold() for cell in row}
    scans = "scan" in titles and any(map(names_a_time, row[:3]))
    return scans or any(title.endswith("(time stamp)") for title in titles) or bool(_alarm_titles(row))


def _alarm_titles(row: list[str]) -> list[str]:
    """Those such as "Alarme 101", each straight after the title of its channel."""
    pairs = ((re.match(r"(\d{3,4}) ?[<(]|(\d{3,4})$", one), other) for one, other in pairwise(row[1:]))
    return [
        title
        for found, title in pairs
        if found and re.fullmatch(rf"[^\W\d]\D*(?: |(?<=[^\W\d]{{5}})){found[1] or found[2]}", title)
    ]


def _date_order(run_name: str, acquired: str) -> str | None:
    """The name that the program gives a run has its date month first; the other dates follow the computer's locale."""
    named, local = _DATE.search(run_name), _DATE.search(acquired)
    if not (named and local and re.match(r"Data .*\d:\d\d:\d\d", run_name)):
        return None
    month, day, year = map(int, named.groups())
    orders = {(day, month, year): "day-first", (month, day, year): "month-first"}
    first, second, third = map(int, local.groups())
    return orders.get((first, second, third)) if day != month else None
