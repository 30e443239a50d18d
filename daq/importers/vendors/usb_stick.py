"""The logs that a 34972A or DAQ970A writes to a USB stick: dat00001.csv, dat00002.csv and so on."""

import re
from pathlib import Path

from daq.importers.vendors.dialect import Dialect, Rows
from daq.parsing.text import fold

NAME = "USB-stick log"
_OWN_TIME = re.compile(r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d[:.]\d{3}")


def recognise(rows: Rows) -> Dialect | None:
    titled = (index for index, row in enumerate(rows[:5]) if {"sweep", "time"} <= set(map(fold, row)))
    header = next(titled, None)
    first = rows[0 if header is None else min(header + 1, len(rows) - 1)]
    # The logger puts the month first. Once a spreadsheet has rewritten the times, that says nothing.
    untouched = len(first) > 2 and bool(_OWN_TIME.fullmatch(first[1]))
    if header is None and not (untouched and re.fullmatch(r"[+-]\d\.\d{8}E[+-]\d\d", first[2])):
        return None
    skip = "sweep ?#?" if header is not None else "column 1"
    return Dialect(NAME, header, skip=skip, date_order="month-first" if untouched else None)


def parts_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if re.fullmatch(r"dat\d{5}\.csv", path.name, re.IGNORECASE))
