"""Finds what each column of a table of test points holds, and converts it from the unit that its title states."""

import math
import re
from pathlib import Path

import pandas as pd

from daq.common.errors import InputError
from daq.common.sentences import say
from daq.common.units import find_unit
from daq.data.column_titles import column_titled
from daq.data.unit_spellings import unit_ending, units_inside
from daq.importers.small_tables import numbers_in
from daq.parsing.text import words
from model.base import Array

# What a title must hold, in English, Portuguese, Spanish or German. The first meaning that fits is taken.
_MEANINGS = {
    "": r"dif+us|beam|direct|diret|direc|richtung|uncert|incert|desvio",
    "longwave": r"long ?wave|onda l[oa][nr]ga|langwell|^e ?l\b",
    "incidence": r"^(?!.*(modif|radia)).*(incidenc|einfallsw)|^(theta|θ|aoi)\b",
    "reduced": r"reduc|reduzi",
    "efficiency": r"^eta\b|^η|^eff?\b|efficiency|eficiencia|rendim|wirkungsgrad",
    "irradiance": r"irradia|radia[ct]|strahlung|^[gi] ?t?\b|^poa\b",
    "power": r"power|potencia|leistung|^q ?u?\b",
    "wind": r"wind|vi?ento|speed|velocida",
    "flow": r"^(?!.*temp).*(flow|vazao|caudal|flujo|durchfluss|strom\b)|^[mv] ?(dot|p(un)?kt)\b|^m\b",
    "rise": r"gain|rise|elevacao|^(delta|d|δ) ?t\b|delta t",
    "ambient": r"ambient|\b(air|ar|aire)\b|umgebung|luft|aussen|^t ?a(mb|ir|r)?\b",
    "inlet": r"inlet|input|entrada|eintritt|rucklauf|^t(emp)? ?(f ?)?(i|in|ent|ein|rl)\b",
    "outlet": r"outlet|output|saida|salida|austritt|vorlauf|^t(emp)? ?(f ?)?(o|out|s|sai|sal|aus|vl)\b",
    "mean": r"mean|average|media|mittel|^t ?f?m\b",
}
_DIFFERENCE = re.compile(r"(?i)(?<![a-z])[tϑ](?!emp)[_ ,]?[a-z][a-z_,]{0,6} ?[-−–] ?[tϑ](?!emp|ype)[_ ,]?([a-z]+)")
_TEMPERATURES = ("ambient", "inlet", "outlet", "mean")
# For the unit that a column converts to: what it can hold. The first is taken where its title says nothing.
_BY_UNIT = {
    "kg/s": ("flow",),
    "m3/s": ("flow",),
    "m/s": ("wind",),
    "W/m2": ("irradiance", "power", "longwave"),
    "C": ("", "rise", *_TEMPERATURES),
}
_POWERS_W = {"W": 1.0, "kW": 1e3}


def meanings_of(table: pd.DataFrame) -> dict[str, list[str]]:
    """The titles that have each meaning. Those that say so come first, and alone."""
    named: dict[str, list[str]] = {}
    by_unit: dict[str, list[str]] = {}
    for title in table.columns:
        stated = unit_of(table, title)
        unit = find_unit(stated or "")
        possible = ("power",) if stated in _POWERS_W else _BY_UNIT.get(unit.base if unit else "")
        # The unit of a reduced temperature ends in W or K, so it rules nothing out.
        fits = (key for key, pattern in _MEANINGS.items() if re.search(pattern, _plain(title)))
        fits = (key for key in fits if key not in _ruled_out(title))
        meaning = next((key for key in fits if not possible or key in ("", "reduced", *possible)), None)
        if meaning is None and possible:
            by_unit.setdefault(possible[0], []).append(title)
        elif meaning:
            named.setdefault(meaning, []).append(title)
    # Te is the entrada beside a saída, and ISO 9806's exit beside an inlet.
    lacking = [end for end in ("inlet", "outlet") if end not in named]
    if len(lacking) == 1:
        named[lacking[0]] = [title for title in table.columns if re.match(r"t ?e\b", _plain(title))]
        named[lacking[0]] = [title for title in named[lacking[0]] if not _ruled_out(title)]
    return {meaning: titles for meaning, titles in (by_unit | named).items() if meaning and titles}


def names_an_efficiency(text: str) -> bool:
    return bool(re.search(_MEANINGS["efficiency"], " ".join(words(text))))


def unit_of(table: pd.DataFrame, title: str) -> str | None:
    """Find a column's unit: the stated one, or its title's ending, as in flow_kg_s.

    A lone letter can be a subscript.
    """
    endings = [
        unit for unit in unit_ending(title) if len(unit) > 1 or len(words(title)[0]) > 1 or len(words(title)) > 2
    ]
    return table.attrs["units"].get(title) or next(iter(endings + units_inside(title)), None)


def values_of(table: pd.DataFrame, path: Path, title: str, meaning: str) -> tuple[Array, str]:
    """The column in °C, K for a rise, W/m², W, m/s, kg/s or m³/s, or as a fraction; and which unit that is."""
    values, stated = numbers_in(table, title, path), unit_of(table, title)
    unit = find_unit(stated or "")
    if meaning == "efficiency":
        return values * (0.01 if (values > 1.5).any() or stated == "%" else 1), ""
    if meaning == "incidence":
        return (values * 180 / math.pi if "rad" in words(f"{title} {stated}") else values), ""
    if meaning == "reduced":
        return values * (1e-3 if "kw" in words(f"{title} {stated}") else 1), ""
    if meaning == "power" and stated in (None, *_POWERS_W):
        return values * _POWERS_W[stated or "W"], "W"
    if unit and meaning in _BY_UNIT.get(unit.base, ()):
        return (values * unit.factor if meaning == "rise" else unit.to_base(values)), unit.base
    if stated is None and meaning != "flow":
        return values, ""
    cause = say("is in '{unit}', which cannot be converted", unit=stated) if stated else say("states no unit")
    example = {"flow": "kg/s", "irradiance": "W/m2", "power": "W", "wind": "m/s"}.get(meaning, "°C")
    raise InputError.of(
        "points_unit_unusable",
        "{path}: '{title}' {cause}.",
        "Give it in a unit such as {example}, and write that in its title.",
        path=path,
        title=title,
        cause=cause,
        example=example,
    )


def _ruled_out(title: str) -> tuple[str, ...]:
    """A difference, such as "Tm - Ta" or "(Ti-Ta)/G", is neither of its temperatures. One from the air is no rise."""
    difference = _DIFFERENCE.search(title)
    if difference is None:
        return ()
    return (*_TEMPERATURES, "rise") if difference[1].lower().startswith("a") else _TEMPERATURES


def _plain(title: str) -> str:
    return " ".join(words(column_titled(title).name))
