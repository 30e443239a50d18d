"""Parses a column's title into its name, unit and logger address, and recognises titles of times."""

import re

from daq.common.units import find_unit
from daq.data.recording import Column
from daq.parsing.text import SECONDS, fold, words

# The columns that heliobench's own exports add.
EMULATED = "emulated"
CONVERTED = "converted by heliobench"
UTC_OFFSET = "UTC offset (h)"

_SPELLINGS = {
    "C": "oc celsius grausc gradc gradosc degreesc degreec deg_c ℃ â°c",
    "K": "kelvin",
    "F": "fahrenheit",
    "V": "volt volts",
    "mV": "mvdc millivolts",
    "W/m2": "wm-2 w.m-2 w·m-2 wm⁻² w/mâ² w/qm watts/m2 watts/meter2",
    "m/s": "ms-1 meters/second m/sec",
    "L/min": "lpm lmin-1 lt/min",
    "L/h": "lph l/hr",
    "kg/h": "kg/hr",
    "A": "adc amps",
    "ohm": "ohms ω",
}
_OTHER_UNITS = "% ° A mA ohm VAC W kW Wh kWh J kJ MJ Pa hPa kPa MPa bar mbar psi L mL m3 m³ kg m mm rpm"
_UNITS = {unit.casefold(): unit for unit in _OTHER_UNITS.split()} | {"m³": "m3"}
_UNITS |= {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_DATE_WORDS = {"date", "data", "fecha", "datum", "dia", "day", "tag"}
_TIME_WORDS = {
    *("time", "timestamp", "timestamps", "datetime", "clock", "elapsed", "epoch"),
    *("hora", "horario", "tempo", "tiempo", "datahora", "fechahora", "instante"),
    *("zeit", "uhrzeit", "zeitstempel", "messzeit", "laufzeit"),
}
_ADDRESSED = re.compile(
    r"(?:ch(?:an(?:nel)?)? ?)?(?P<address>[1-5]\d\d|[1-8]\d{3})(?: ?<(?P<label>.*)>)?"
    r"(?: ?\((?P<unit>[^()]*)\))?(?: ?- (?P<name>.*))?",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]")
_AFTER_A_MARK = re.compile(r"(.+?)(?:,| /| in| em| en)? ([°º][CF]|\S+/\S+)")


def unit_named(spelling: str) -> str | None:
    """The usual name of a unit, in brackets or not; None if it is no known unit."""
    bare = spelling.strip().strip("()[]").replace(" ", "").replace("^", "")
    name = _UNITS.get(bare.casefold())
    known = find_unit(name or bare) if bare else None
    return known.name if known else name


def column_titled(title: str, unit_cell: str = "") -> Column:
    """Take apart a title such as "t_in (K)", "112 <Outside> (C)" or "102 (°C)- T_in"."""
    title = " ".join(title.removeprefix("'").split())
    below = unit_cell.strip("()[]- ")
    unit = unit_named(below) or below or None
    if parts := _ADDRESSED.fullmatch(title):
        label, stated = (parts["label"] or parts["name"] or "").strip(), (parts["unit"] or "").strip("无 ")
        name = label if re.search(r"[^\W\d]", label) else parts["address"]
        return Column(name, unit_named(stated) or stated or unit, address=int(parts["address"]))
    for shape in (_BRACKETED, _AFTER_A_MARK):
        if (parts := shape.fullmatch(title)) and (known := unit_named(parts[2])):
            return Column(parts[1], known)
    return Column(title, unit)


def title_of(column: Column) -> str:
    """The title that `column_titled` takes apart again."""
    own = column.address is None or column.instrument or column.name == str(column.address)
    name = column.name if own else f"{column.address} <{column.name}>"
    return f"{name} ({column.unit})" if column.unit else name


def names_a_date(title: str) -> bool:
    return bool(_DATE_WORDS.intersection(words(title)[:1]))


def names_a_time(title: str) -> bool:
    """Whether the title is a word for a date or a time, in English, Portuguese, Spanish, German or Chinese."""
    parts = words(title)
    counts_seconds = len(parts) <= 2 and parts[:1] in (["t"], ["seconds"], ["segundos"]) and seconds_in(title)
    return bool(_TIME_WORDS.intersection(parts) or names_a_date(title) or counts_seconds or "时间" in title)


def seconds_in(title: str) -> float | None:
    """The unit of a column of elapsed time, such as 60 for "time (min)"."""
    return next((SECONDS[word] for word in words(title)[-1:] if word in SECONDS and word not in ("hora", "dia")), None)


def order_in(title: str) -> str | None:
    """The order of a date that a title spells out, as "Date (dd/mm/yyyy)" does."""
    folded = fold(title)
    if re.search("(dd|tt)mm(yy|aa|jj)", folded):
        return "day-first"
    return "month-first" if re.search("mmdd(yy|aa)", folded) else "year-first" if "yymmdd" in folded else None
