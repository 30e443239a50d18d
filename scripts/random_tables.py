"""Writes one table of readings in a random mixture of the forms that people's files have.

The property test of the importers reads these back, and `fuzz_parsers.py` damages them first.
"""

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any, TypeAlias

import numpy as np
import openpyxl
import pandas as pd

Rows: TypeAlias = list[list[Any]]
Cells: TypeAlias = dict[str, list[str]]  # of each channel

# The site's zone, and a fluid of 1000 kg/m³.
BENCH = """\
format = 1
site = { latitude_deg = -25, longitude_deg = -45, timezone = "America/Sao_Paulo" }
collector = { area_m2 = 2.0, tilt_deg = 25, azimuth_deg = 0 }
fluid = { name = "ideal", density_kg_m3 = [[0, 1000], [99, 1000]], heat_capacity_j_kgk = [[0, 4000], [99, 4000]] }
[channels]
t_in = { role = "inlet", unit = "C" }
t_out = { role = "outlet", unit = "C" }
t_amb = { role = "ambient", unit = "C" }
g = { role = "irradiance", unit = "W/m2" }
flow = { role = "flow", unit = "L/min" }
wind = { role = "wind", unit = "m/s" }
"""
# Each unit's factor and offset to °C, W/m², kg/s or m/s: NIST Special Publication 811. The bench file has the first.
_DEGREES = {"°C": (1.0, 0.0), "°F": (5 / 9, -160 / 9), "K": (1.0, -273.15)}
_CHANNELS: dict[str, tuple[float, dict[str, tuple[float, float]]]] = {
    "t_in": (30, _DEGREES),
    "t_out": (38, _DEGREES),
    "t_amb": (-2, _DEGREES),
    "g": (1000, {"W/m²": (1, 0), "kW/m2": (1000, 0)}),
    "flow": (0.04, {"L/min": (1 / 60, 0), "kg/h": (1 / 3600, 0), "gal/min": (3.785411784 / 60, 0)}),
    "wind": (3, {"m/s": (1, 0), "mph": (0.44704, 0), "km/h": (1 / 3.6, 0)}),
}
_DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%d %b %Y", "%d-%b-%y", "%d/%m/%y", "%y/%m/%d"]
_ORDERS = {"%d": "day-first", "%m": "month-first", "%y": "year-first"}
_CLOCKS = ["%H:%M:%S", "%I:%M:%S %p", "%H:%M:%S:000", "%H:%M:%S.%f", "%Hh%Mmin%Ss"]
_RARER_STAMPS = [
    *("%Y-%m-%d %H:%M:%S", "%Y-%m-%d_%H-%M-%S", "%a %b %d %H:%M:%S %Y", "%a %b %d %H:%M:%S BRT %Y"),
    *("%d.%m.%Y %H:%M:%S", "%m.%d.%Y %H:%M:%S", "%Y-%m-%d %H:%M:%S America/Sao_Paulo", "%Y-%m-%dT%H:%M:%S/PT1S"),
]
_HEADINGS = [("Date", "Time"), ("Data", "Hora"), ("Fecha", "Hora"), ("Datum", "Uhrzeit")]
_PARTS = [
    "Year Month Day Hour Minute Second",
    "Ano Mês Dia Hora Minuto Segundo",
    "Año Mes Día Hora Min Seg",
    "Jahr Monat Tag Stunde Minute Sekunde",
]
_PREAMBLES: list[Rows] = [
    [],
    [["Ensaio de eficiência"], []],
    [["Área", "2"], ["Data", "20/03/2025"], []],
    [["Source", "Latitude", "Longitude", "Time Zone", "Site", "Date", "By"], ["rig", "-25", "-45", "-3", "A", "", "B"]],
    [["# rig 2"], ["#"]],
]


@dataclass(frozen=True)
class Written:
    expected: pd.DataFrame  # in °C, W/m², kg/s and m/s, against the site's clock
    options: dict[str, str]  # that the file needs
    answers: dict[str, str]  # to the questions that the file may raise


def write_table(seed: int, path: Path) -> Written:
    rng = Random(seed)
    start = pd.Timestamp(2025, rng.randint(1, 12), rng.randint(1, 28), rng.choice([1, 11, 12, 23]), 55)
    times = pd.date_range(start, periods=rng.randint(6, 20), freq=rng.choice(["10s", "1min", "10min"]))
    separator, mark = rng.choice([",", ";", "\t", " ", "workbook"]), rng.choice(".,")
    columns, options, answers = _time_columns(rng, times, mark, separator)
    units, expected = [""] * len(columns), {}
    has_units_row, no_readings = (
        rng.random() < 0.4 and separator != " ",
        rng.sample(range(len(times)), rng.choice([0, 2])),
    )
    thousands = rng.choice(["", "\xa0", ".,"[mark == "."]]) if separator != " " else ""
    for name in rng.sample(list(_CHANNELS), len(_CHANNELS)):
        size, known = _CHANNELS[name]
        unit = rng.choice(list(known))
        factor, offset = known[unit]
        values = np.array([round((rng.gauss(size, size / 50) - offset) / factor, rng.randint(1, 3)) for _ in times])
        values[no_readings] = np.nan
        expected[name] = values * factor + offset
        title = rng.choice(
            [name, name.upper(), name.replace("o", "ô"), *[f" {name} ".replace("_", " ")] * (separator != " ")]
        )
        may_omit = has_units_row or unit == next(iter(known))
        title += rng.choice([f" ({unit})", f" [{unit}]", *[""] * may_omit])
        texts = [f"{value:,}".translate({44: thousands, 46: mark}) for value in values]
        cells = values.tolist() if separator == "workbook" and rng.random() < 0.7 else texts
        empty = "NaN" if separator == " " else ""
        columns[title] = [empty if row in no_readings else cell for row, cell in enumerate(cells)]
        units.append(rng.choice(["{}", "[{}]"]).format(unit))
    rows = _disordered(rng, [list(columns), *[units] * has_units_row], columns)
    _save(rng, rng.choice(_PREAMBLES) + rows, separator, path)
    return Written(pd.DataFrame(expected, times), options, answers | {"decimal": "point" if mark == "." else "comma"})


def write_reshaped_table(seed: int, path: Path) -> Written:
    """Write a table whose rows are not simply one sample each, or that has cells which are no readings."""
    rng = Random(seed)
    start = pd.Timestamp(2025, rng.randint(1, 12), rng.randint(13, 28), rng.choice([1, 11, 12, 23]), 50)
    times = pd.date_range(start, periods=rng.randint(10, 30), freq=rng.choice(["30s", "1min", "10min"]))
    form, separator = rng.choice(_RARER_STAMPS), rng.choice([",", ";", "\t", "workbook"])
    stamps, later = ([f"{t + pd.Timedelta(seconds=s):{form}}" for t in times] for s in (0, 5))
    units = {name: rng.choice(list(known)) for name, (_, known) in _CHANNELS.items()}
    values, expected = {}, {}
    for name, (size, known) in _CHANNELS.items():
        factor, offset = known[units[name]]
        values[name] = [f"{(rng.gauss(size, size / 20) - offset) / factor:.2f}" for _ in times]
        expected[name] = np.array(values[name], dtype=float) * factor + offset
    shape = rng.choice(_SHAPES)
    rows = shape(rng, stamps, later, values, units)
    _save(rng, rows, " " if shape is _labelled else separator, path)
    return Written(pd.DataFrame(expected, times), {}, {"decimal": "point"})


def _wide(stamps: list[str], values: dict[str, list[str]], titles: list[str]) -> Rows:
    return [["time", *titles], *map(list, zip(stamps, *values.values(), strict=True))]


def _long(rng: Random, stamps: list[str], later: list[str], values: Cells, units: dict[str, str]) -> Rows:
    rows = [
        [name, cells[row], units[name], (later if place and rng.random() < 0.5 else stamps)[row]]
        for row in range(len(stamps))
        for place, (name, cells) in enumerate(values.items())
    ]
    in_blocks = sorted(rows, key=lambda row: row[0])
    return [[rng.choice(["entity_id", "Sensor", "name"]), "value", "unit", "time"], *rng.choice([rows, in_blocks])]


def _labelled(rng: Random, stamps: list[str], later: list[str], values: Cells, units: dict[str, str]) -> Rows:
    sign, between = rng.choice(["=", ": ", " = "]), rng.choice([" ", ", ", "\t"])
    return [
        [stamp, between.join(f"{name}{sign}{cells[row]} {units[name]}" for name, cells in values.items())]
        for row, stamp in enumerate(stamps)
    ]


def _in_turn(rng: Random, stamps: list[str], later: list[str], values: Cells, units: dict[str, str]) -> Rows:
    header, *rows = _wide(stamps, values, [f"{name} ({unit})" for name, unit in units.items()])
    cut = rng.randint(2, len(header) - 1)
    halves = (
        ([*row[:cut], *[""] * (len(row) - cut)], [stamp, *[""] * (cut - 1), *row[cut:]])
        for row, stamp in zip(rows, later, strict=True)
    )
    return [header, *(row for pair in halves for row in pair)]


def _with_notes(rng: Random, stamps: list[str], later: list[str], values: Cells, units: dict[str, str]) -> Rows:
    """With the units in the cells, constants beside the table, and its means below."""
    rows = _wide(
        stamps, {name: [f"{cell} {units[name]}" for cell in cells] for name, cells in values.items()}, [*units]
    )
    for row, constant in zip(rows[rng.randint(0, 3) :], (["Área", "2"], ["cp", "4180"]), strict=False):
        row += ["", *constant]
    return [*rows, ["Média", *(f"{np.array(cells, dtype=float).mean():.2f}" for cells in values.values())]]


def _with_a_legend(rng: Random, stamps: list[str], later: list[str], values: Cells, units: dict[str, str]) -> Rows:
    header, *rows = ([*row, "OK"] for row in _wide(stamps, values, [*units]))
    if rng.random() < 0.5:
        return [[*header[:-1], "Alarm"], ["local", *units.values(), "A1234"], *rows]
    return [*([f"# {name}: a reading ({unit})"] for name, unit in units.items()), [*header[:-1], "Alarm"], *rows]


_SHAPES = (_long, _labelled, _in_turn, _with_notes, _with_a_legend)


def _time_columns(
    rng: Random, times: pd.DatetimeIndex, mark: str, separator: str
) -> tuple[dict[str, Any], dict[str, str], dict[str, str]]:
    """The cells under their titles, the options that they need, and the answers to what may be asked."""
    date, clock, (day_title, clock_title) = rng.choice(_DATES), rng.choice(_CLOCKS), rng.choice(_HEADINGS)
    order = {"date_order": _ORDERS.get(date[:2], "day-first")}
    days = (times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    hours = [f"{24 * (day % 1):.6f}".replace(".", mark) for day in days]
    parts = dict(zip(rng.choice(_PARTS).split(), ("%Y", rng.choice(["%m", "%b"]), "%d", "%H", "%M", "%S"), strict=True))
    forms: dict[str, Any] = {
        "one": {f"{day_title}/{clock_title}": times.strftime(f"{date} {clock}")},
        "two": {day_title: times.strftime(date), clock_title: times.strftime(clock)},
        "parts": {title: times.strftime(form) for title, form in parts.items()},
        "day of the year": {
            title: times.strftime(form)
            for title, form in {"Year": "%Y", "DOY": "%j", "hhmm": "%H%M", "s": "%S"}.items()
        },
        "decimal hours": {day_title: times.strftime(date), "Hour": hours},
        "compact": {clock_title: times.strftime(rng.choice(["%Y%m%d:%H%M%S", "%Y%m%d%H%M%S"]))},
        "serial": {
            clock_title: [f"{day:.{digits}f}".replace(".", mark) for digits in [rng.choice([5, 6, 10])] for day in days]
        },
        "elapsed": {"Tempo (s)": [f"{seconds:.0f}" for seconds in (times - times[0]).total_seconds()]},
    }
    if separator == "workbook":
        forms["cells"] = {day_title: times.normalize().to_pydatetime(), clock_title: times.time}
    form = rng.choice(["one", "two", *forms])
    return forms[form], {"start": str(times[0])} if form == "elapsed" else {}, order


def _disordered(rng: Random, head: Rows, columns: dict[str, Any]) -> Rows:
    """With rows out of order or doubled, blank rows, a repeated header, and empty columns at the sides."""
    body = [list(row) for row in zip(*columns.values(), strict=True)]
    if rng.random() < 0.3:
        rng.shuffle(body)
    body += rng.sample(body, rng.choice([0, 2]))
    extras: list[list[Rows]] = [[], [[[]]], [head], [[[""] * 4], head]]
    for extra in rng.choice(extras):
        place = rng.randrange(1, len(body))
        body[place:place] = extra
    margin = [""] * rng.choice([0, 0, 1])
    return [margin + row + margin for row in head + body]


def _save(rng: Random, rows: Rows, separator: str, path: Path) -> None:
    if separator == "workbook":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
        return
    text, line_end = io.StringIO(), rng.choice(["\n", "\r\n", "\r"])
    if separator == " ":
        spaces = rng.choice([" ", "   "])
        text.writelines(spaces.join(row) + line_end for row in rows)
    else:
        quoting: Any = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    path.write_bytes(text.getvalue().removesuffix(rng.choice(["", line_end])).encode(encoding))
