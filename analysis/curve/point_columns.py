"""Finds what each column of a table of test points holds, and converts it from the unit that its title states."""

import math
import re
from collections.abc import Container, Sequence
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.roles import ROLES
from daq.common.errors import InputError, QuestionError, suggest
from daq.common.sentences import say
from daq.common.units import find_unit
from daq.data.column_titles import column_titled
from daq.data.unit_spellings import unit_ending, units_inside
from daq.importers.renamed_columns import find_title, titles_by_channel
from daq.importers.small_tables import numbers_in
from daq.parsing.text import plain_digits, words
from model.base import Array

# What a title must hold, in English, Portuguese, Spanish or German. The first meaning that fits is taken.
_MEANINGS = {
    "": r"dif+us|beam|direct|diret|direc|richtung|uncert|incert|desvio",
    "longwave": r"long ?wave|onda l[oa][nr]ga|langwell|^e ?l\b",
    "incidence": r"^(?!.*(modif|radia)).*(incidenc|einfallsw)|^(theta|θ|aoi)\b",
    "reduced": r"reduc|reduzi",
    "efficiency": r"^eta\b|^η|^eff?\b|efficiency|eficiencia|rendim|wirkungsgrad",
    "irradiance": r"irradia|radia[ct]|strahlung|p[iy]ranom|^[gi] ?t?\b|^poa\b",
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
# Every meaning, by the key that the option `column` takes.
TITLES = {
    **{role: ROLES[role].title for role in ("inlet", "outlet", "ambient", "irradiance", "flow")},
    "efficiency": say("efficiency"),
    "power": say("power"),
    "mean": say("mean temperature"),
    "rise": say("temperature rise"),
    "reduced": say("reduced temperature"),
    "inlet_reduced": say("reduced temperature of the inlet"),
    "excess": say("mean temperature less the air's"),
    "inlet_excess": say("inlet temperature less the air's"),
    "incidence": say("angle of incidence"),
    **{role: ROLES[role].title for role in ("wind", "longwave")},
}
FROM_THE_AIR = ("excess", "reduced", "inlet_excess", "inlet_reduced")  # the most useful first
# What a table must have: for each need, the sets of columns that meet it.
_NEEDS = {
    say("the air temperature (ambient_c)"): [{"ambient"}, *({key} for key in FROM_THE_AIR)],
    say("the inlet and outlet temperatures (inlet_c and outlet_c), or their mean"): [
        {key} for key in ("inlet", "mean", *FROM_THE_AIR)
    ],
    say("the irradiance (irradiance_w_m2)"): [{"irradiance"}, {"reduced"}, {"inlet_reduced"}],
    say("a result: efficiency, power_w, or the flow (flow_kg_s) with both temperatures"): [
        {"efficiency"},
        {"power"},
        {"flow", "rise"},
        {"flow", "inlet", "outlet"},
    ],
}
_OF_THE_INLET = re.compile(r"\b(t ?f?(i|in|e|ent|ein|rl)|inlet|entrada|eintritt)\b")


def with_given_columns(table: pd.DataFrame, pairs: Sequence[str] | None) -> pd.DataFrame:
    """Note what the option `column` says of the table, as in ambient=T3 or "flow=Q (L/min)"."""
    table.attrs |= {"asked": titles_by_channel(pairs), "given": {}}
    for meaning, asked in table.attrs["asked"].items():
        title, unit = find_title(asked, list(table.columns)) if asked else ("", None)
        if meaning in TITLES and title is not None:
            table.attrs["given"][meaning] = title
            table.attrs["units"] |= {title: unit} if unit else {}
    return table


def require_columns(table: pd.DataFrame, path: Path, channels: Container[str] = ()) -> None:
    """Ask what the columns are, unless their titles and the option `column` say enough for a curve.

    That option can also name the `channels` of a bench file, for its other files.
    """
    for meaning, title in table.attrs["asked"].items():
        if meaning not in table.attrs["given"] and meaning not in channels:
            raise InputError.of(
                "points_column_unknown",
                "{path} is a table of test points, and '{pair}' does not name a quantity and one of its titles.",
                suggest(title, table.columns) if meaning in TITLES else suggest(meaning, TITLES),
                path=path,
                pair=f"{meaning}={title}",
            )
    meanings = meanings_of(table)
    unknown = [title for title in table.columns if not any(title in titles for titles in meanings.values())]
    if lacking := [need for need, ways in _NEEDS.items() if not any(way <= meanings.keys() for way in ways)]:
        raise QuestionError.of(
            "points_column_missing",
            "{path} is a table of test points, and has no column for {lacking}. The table has: {titles}.",
            say(
                "Say what its columns are, as in {OPTION:column ambient=TITLE}. The quantities are: {keys}.",
                keys=", ".join(TITLES),
            )
            if unknown
            else "",
            "Add it, or give its column that title.",
            path=path,
            lacking=reduce(lambda first, second: say("{first}; nor for {second}", first=first, second=second), lacking),
            titles=", ".join(table.columns),
        )


def meanings_of(table: pd.DataFrame) -> dict[str, list[str]]:
    """The titles that have each meaning. Those that the user gives come first, then those that say so, and alone."""
    given = table.attrs.get("given", {})
    titles = [title for title in table.columns if title not in given.values() and table[title].notna().any()]
    named: dict[str, list[str]] = {}
    by_unit: dict[str, list[str]] = {}
    from_the_air = {key: title for title in reversed(titles) if (key := _from_the_air(title))}
    for title in titles:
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
        named[lacking[0]] = [title for title in titles if re.match(r"t ?e\b", _plain(title))]
        named[lacking[0]] = [title for title in named[lacking[0]] if not _ruled_out(title)]
    found = by_unit | named | {meaning: [title] if title else [] for meaning, title in given.items()}
    found = {meaning: own for meaning, own in found.items() if meaning and own}
    # A difference from the air is used only where the temperatures or the irradiance are not all there.
    has_mean = "mean" in found or ("inlet" in found and bool(found.keys() & {"outlet", "rise"}))
    whole = has_mean and "ambient" in found and found.keys() & {"irradiance", "reduced"}
    usable = (key for key in FROM_THE_AIR if key in from_the_air and key not in given)
    if not whole and (key := next((key for key in usable if "irradiance" in found or "reduced" in key), None)):
        found = {
            meaning: rest for meaning, own in found.items() if (rest := [t for t in own if t != from_the_air[key]])
        }
        found[key] = [from_the_air[key]]
    return found


def _from_the_air(title: str) -> str | None:
    """The meaning of a title such as "Tm - Ta", "(Ti-Ta)/G", "ΔT/G" or "T*"."""
    difference = _DIFFERENCE.search(title := plain_digits(title))
    of_the_air = difference is not None and difference[1].lower().startswith("a")
    divided = re.search(r"(?i)[tϑ][\w,]*\)? ?/ ?[gi](?![a-z]{3})|^[tϑ]\w{0,3} ?\*|^[tϑ]\*", title)
    reduced = bool(divided or re.search(_MEANINGS["reduced"], " ".join(words(title))))
    if not (reduced or of_the_air):
        return None
    on_the_inlet = _OF_THE_INLET.search(" ".join(words(title)))
    return ("inlet_" if on_the_inlet else "") + ("reduced" if reduced else "excess")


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
        # A sheet that shows 74.1 % holds 0.741, and some formats of file keep only that.
        return values * (0.01 if np.median(np.abs(values)) > 1.5 else 1), ""
    if meaning == "incidence":
        return (values * 180 / math.pi if "rad" in words(f"{title} {stated}") else values), ""
    if meaning in ("excess", "inlet_excess") and (unit is None or unit.base == "C"):
        return values * (unit.factor if unit else 1), ""
    if meaning in ("reduced", "inlet_reduced"):
        return values * (1e-3 if "kw" in words(f"{title} {stated}") else 1), ""
    if meaning == "power" and stated in (None, *_POWERS_W):
        return values * _POWERS_W[stated or "W"], "W"
    if unit and meaning in _BY_UNIT.get(unit.base, ()):
        return (values * unit.factor if meaning == "rise" else unit.to_base(values)), unit.base
    if stated is None and meaning != "flow":
        return values, ""
    cause = say("is in '{unit}', which cannot be converted", unit=stated) if stated else say("states no unit")
    example = {"flow": "kg/s", "irradiance": "W/m2", "power": "W", "wind": "m/s"}.get(meaning, "°C")
    raise QuestionError.of(
        "points_unit_unusable",
        "{path}: '{title}' {cause}.",
        "Give it in a unit such as {example}, and write that in its title.",
        say("Or name its unit, as in {OPTION:column {pair}}.", pair=f'"{meaning}={title} ({example})"')
        if not stated
        else "",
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
