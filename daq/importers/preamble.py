"""Reads what a plain table says of itself outside its titles: the units of its columns, and the zone of its clock."""

import re

from daq.data.column_titles import BRACKETED, column_titled
from daq.data.unit_spellings import unit_named, units_inside
from daq.importers.cell_kinds import count_values
from daq.importers.vendors.dialect import Rows
from daq.parsing.text import fold
from daq.parsing.timestamp_parsing import city_zone_in, zone_in

_ZONE_LABEL = r"time ?(?:zone|reference|standard)|fuso(?: hor[aá]rio)?|zona horaria|huso horario|zeitzone"
_STATES_A_ZONE = re.compile(rf"[#%/ ]*(?:{_ZONE_LABEL})[:= ]+(.{{2,40}})", re.IGNORECASE)
_UNITS_LABEL = re.compile(r"(eng|engineering)?units?|unidades?|unidad|einheit(en)?")
_DESCRIBES_A_COLUMN = re.compile(r"[#%/ ]*(?:\d+[.)] )?(.+?)(?:[:.=] | - |$)")


def units_elsewhere(above: Rows, titles: list[str], below: Rows) -> list[str]:
    """Each column's unit, if a line `above` or `below` the titles has it among other words. Empty where none has."""
    labelled = [row for row in above if _UNITS_LABEL.fullmatch(fold(row[0]))]
    found = _units_in_legend(above, titles)
    for row in (*labelled, *below):
        cells = row + [""] * len(titles)
        found = [unit or _unit_in(cell, row in labelled) for unit, cell in zip(found, cells, strict=False)]
    return found


def _unit_in(cell: str, is_a_unit: bool) -> str:
    """The unit in "degF", "Temp (°F)" or "°F avg". A single letter can be the name of a probe."""
    if len(cell) < 2 and not is_a_unit:
        return ""
    return unit_named(cell) or unit_named(column_titled(cell).unit or "") or next(iter(units_inside(cell)), "")


def _units_in_legend(above: Rows, titles: list[str]) -> list[str]:
    """From lines such as "GHI: irradiation (Wh/m2)" or "temp,C,air"."""
    names = [fold(column_titled(title).name) for title in titles]
    units: dict[str, str] = {}
    for row in above:
        described = _DESCRIBES_A_COLUMN.match(row[0])
        # A line with a number gives a setting, and one with several titles is a header.
        if described and not count_values(row) and not any(fold(column_titled(c).name) in names for c in row[1:] if c):
            spellings = [*row[1:], *(found[2] for found in BRACKETED.finditer(" ".join(row)[described.end(1) :]))]
            units[fold(described[1])] = next(filter(None, map(unit_named, spellings)), "")
    return [units.get(name, "") if name else "" for name in names]


def zone_stated(above: Rows, titles: list[str], sample: Rows) -> str | None:
    """The zone that a line such as "Time zone: UTC-3" states, or a column with that title, or a city after a time."""
    texts = [found[1] for row in above if row != titles and (found := _STATES_A_ZONE.fullmatch(" ".join(row).strip()))]
    for position, title in enumerate(titles):
        if re.fullmatch(f"{_ZONE_LABEL}|tz|zone", title, re.IGNORECASE) and len({row[position] for row in sample}) == 1:
            texts.append(sample[0][position])
    zones = ["UTC" if re.match(r"(?i)universal time|UT$", text) else zone_in(text) for text in texts]
    after_a_time = [city_zone_in(cell) for cell in sample[0] if re.search(r"\d:\d\d", cell)]
    return next(filter(None, zones + after_a_time), None)
