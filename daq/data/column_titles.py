"""Parses a column's title into its name, unit and logger address, and recognises titles of times."""

import re

from daq.data.recording import Column
from daq.data.unit_spellings import is_scaled_unit, looks_like_a_unit, unit_named
from daq.parsing.text import SECONDS, fold, words

# The columns that heliobench's own exports add.
EMULATED = "emulated"
CONVERTED = "converted by heliobench"
UTC_OFFSET = "UTC offset (h)"

_DATE_WORDS = {"date", "data", "fecha", "datum", "dia", "day", "tag"}
_HOUR_WORDS = {"hour", "hora", "stunde", "uhrzeit"}
_TIME_WORDS = {
    *("time", "timestamp", "timestamps", "datetime", "clock", "elapsed", "epoch", "millis", "hhmm"),
    *("hora", "horario", "tempo", "tiempo", "datahora", "fechahora", "instante"),
    *("zeit", "uhrzeit", "zeitstempel", "messzeit", "laufzeit"),
}
_ELAPSED = re.compile(r"(t |decimal )?(hours?|horas|stunden?|minutes|minutos|minuten|seconds|segundos|sekunden)( \w+)?")
_ZONE = re.compile(r"time ?zone|fuso|zona horaria|huso")
_NO_UNIT = {"none", "na", "unitless", "dimensionless", "adim", "raw", "arb", "avg", "smp"}
_ADDRESSED = re.compile(
    r"(?:ch(?:an(?:nel)?)? ?)?(?P<address>[1-5]\d\d|[1-8]\d{3})(?: ?<(?P<label>.*)>)?"
    r"(?: ?\((?P<unit>[^()]*)\))?(?: ?- (?P<name>.*))?",
    re.IGNORECASE,
)
_HOBO = re.compile(r"([^,]+), (.+?) ?\((?:LGR S/N: ?\w+, )?(?:SEN |LGR )?S/N: ?(\w+)(?:, LBL: ?(.*))?\)")
BRACKETED = re.compile(r"([(\[{])((?:[^()\[\]{}]|\([^()]*\))+)[)\]}]+")
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_BEFORE_A_UNIT = re.compile(r"(?:,| /| -|:| in| em| en)? |[,/_]|(?=[°º])")
_SURELY_A_UNIT = re.compile(r"[°º/*]|\b(per|pro|por) ")


def column_titled(title: str, unit_cell: str = "") -> Column:
    """Take apart a title such as "t_in (K)", "112 <Outside> (C)" or "102 (°C)- T_in".

    A unit that is not known is kept as it is written, so that it can be refused by name.
    """
    title = " ".join(title.removeprefix("'").translate(_WIDE_BRACKETS).split())
    below = unit_cell.strip("()[]- ")
    unit = unit_named(unit_cell) or (below if below and fold(below) not in _NO_UNIT else None)
    if len(title) > 300:
        return Column(title, unit)
    if parts := _ADDRESSED.fullmatch(title):
        label, stated = (parts["label"] or parts["name"] or "").strip(), (parts["unit"] or "").strip("无 ")
        name = label if re.search(r"[^\W\d]", label) else parts["address"]
        return Column(name, unit_named(stated) or stated or _split(name)[1] or unit, address=int(parts["address"]))
    if parts := _HOBO.fullmatch(title):
        return Column(f"{parts[1]} {parts[4] or f'S/N {parts[3]}'}", unit_named(parts[2]) or parts[2])
    name, stated = _split(title)
    return Column(name, stated or unit)


def _split(title: str) -> tuple[str, str | None]:
    """The name and the unit. The unit is in brackets, or ends the title in a form that no name has."""
    brackets = [
        (found, f"{title[: found.start()].strip()} {title[found.end() :].strip()}".strip())
        for found in BRACKETED.finditer(title)
    ]
    for found, name in reversed(brackets):
        if name and is_scaled_unit(found[2]):
            return name, found[2].strip()
        unit = unit_named(found[2])
        # A single letter inside a title, as in "probe (A) inlet", is seldom a unit.
        if unit and name and (title.endswith(found[0]) or len(found[2]) > 1 or unit == "C"):
            return name, unit
    for mark in _BEFORE_A_UNIT.finditer(title, 1):
        rest = title[mark.end() :]
        if _SURELY_A_UNIT.search(rest) and (unit := unit_named(rest)):
            return title[: mark.start()], unit
    for found, name in reversed(brackets):
        if name and looks_like_a_unit(found[2], square=found[1] == "[" and title.endswith(found[0])):
            return name, found[2].strip()
    name, _, last = title.rpartition(" ")
    return (name.rstrip(","), last) if name and looks_like_a_unit(last, square=False) else (title, None)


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
    if _ZONE.match(plain := " ".join(parts)):
        return False
    elapsed = _ELAPSED.fullmatch(plain) or (len(parts) == 2 and parts[0] == "t" and seconds_in(title))
    return bool(_TIME_WORDS.intersection(parts) or names_a_date(title) or elapsed or "时间" in title)


def names_an_hour(title: str) -> bool:
    """Whether it is a word for the hour of the day, as "Hora solar" is."""
    return bool(_HOUR_WORDS.intersection(words(title)))


def seconds_in(title: str) -> float | None:
    """The unit of a column of elapsed time, such as 60 for "time (min)"."""
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))
    # "Hora" and "Day" name a column of clock times or of dates, unless they follow a word such as "time".
    units = [
        word
        for place, word in enumerate(parts)
        if word in SECONDS and word not in ("hora", "dia") and (place or word not in _HOUR_WORDS | _DATE_WORDS)
    ]
    return SECONDS[units[0] if len(units) > 1 and units[0] == parts[0] else units[-1]] if units else None


def order_in(title: str) -> str | None:
    """The order of a date that a title spells out, as "Date (dd/mm/yyyy)" does."""
    folded = fold(title)
    if re.search("(dd|tt)mm(yy|aa|jj)", folded):
        return "day-first"
    return (
        "month-first"
        if re.search("mmdd(yy|aa)", folded)
        else "year-first"
        if re.search("(yy|aa|jj)mm(dd|tt)", folded)
        else None
    )
