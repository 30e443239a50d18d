"""Onset's HOBO loggers: a plot title, then the row's number, a time whose title gives its zone, and the sensors."""

import re

from daq.importers.vendors.dialect import Dialect, Rows
from daq.parsing.timestamp_parsing import zone_in

_NUMBER = r"#|[Nn]\.? ?[º°o]\.?|Nr\.|Anz\."
_EVENTS = "(?i:host connected|end of file|button (up|down)|started|stopped)"


def recognise(rows: Rows) -> Dialect | None:
    header = next((index for index, row in enumerate(rows[:10]) if _is_header(row)), None)
    if header is None:
        return None
    # The title of an event, such as "Host Connected (LGR S/N: 1)", has no unit.
    skip = rf"{_NUMBER}|[^,]*\(LGR S/N: ?\w+\)|{_EVENTS}"
    zone = next(filter(None, map(zone_in, rows[header])), None)
    return Dialect("HOBO", header, skip=skip, zone=zone, missing=(-888.88, -888.9))


def _is_header(row: list[str]) -> bool:
    numbered = row[0] == "#" and any(re.search(r", GMT ?[+-]\d|^Date-Time \(", cell) for cell in row[1:3])
    return numbered or (len(row) > 1 and any("(LGR S/N:" in cell for cell in row))
