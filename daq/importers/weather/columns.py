"""Finds the weather's columns in a table, by its format, by the option `column` or by their titles."""

import re
from collections.abc import Sequence

import numpy as np

from daq.common.errors import InputError, QuestionError, suggest
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.common.units import ENERGY_PER_AREA, find_unit, pretty
from daq.data.column_titles import title_of
from daq.data.recording import Column, Recording, is_overload
from daq.data.role_guessing import unit_in_name
from daq.importers.renamed_columns import find_title, titles_by_channel
from daq.parsing.text import words
from model.base import Array

# By pvlib's name: the role that the option `column` takes for it, and its unit.
_QUANTITIES = {
    "ghi": ("irradiance", "W/m2"),
    "dni": ("beam", "W/m2"),
    "dhi": ("diffuse", "W/m2"),
    "temp_air": ("ambient", "C"),
    "wind_speed": ("wind", "m/s"),
    "relative_humidity": ("humidity", "%"),
}
# Patterns for a title's words, in English, Portuguese, Spanish and German. Each quantity has its surest first.
_TITLES = {
    "dni": (r"dni|bni|dn|(direct|diret|direkt|beam)\w* (\w+ )?normal",),
    "dhi": (r"dhi|dif+h?|dif+us\w*",),
    "ghi": (r"ghi|gh|glo|glob\w*|swdown|swgdn|ssrd|shortwave", r"\w*radia\w+|rad|\w*strahlung|solar|sun|sol|g|rs"),
    "temp_air": (r"t?amb\w*|t?air|ar|aire|luft\w*|t2m|ta|dry ?bulb|seco", r"temp|temperatur[ae]?|tem|t"),
    "wind_speed": (r"wind ?speed|ws\w*|wspd|vel\w*|windgeschw\w*", r"wind|vi?ento"),
    "relative_humidity": (r"rh\w{0,2}|ur|humid\w*|umid\w*|umd|humedad|\w*feuchte",),
}
_ANOTHER = (
    r"cle?a?r ?sky|cs|toa|etrn?|extra\w+|uv\w*|net|long\w*|lw\w*|tilt\w*|inclin\w*|poa|gti|max\w*|min\w*|std|flag|qc"
    r"|dew\w*|orvalho|rocio|taupunkt|wet|umido|soil|solo|modul\w*|cell|dir|direc(tion|ao|cion)|gust|\w*gust|rajada"
    r"|zenit\w*|azimut\w*|eleva\w+|100m|press\w*|precip\w*|duration|hours"
)
_OTHER_UNIT = {"W/m2": "kJ/m2", "C": "F", "m/s": "km/h"}  # as an example
_BRIGHTEST_W_M2, _DULLEST_W_M2, _HOTTEST_MEDIAN_C = 1600, 20, 45


def weather_columns(recording: Recording, pairs: Sequence[str] | None) -> tuple[dict[str, Array], list[Message]]:
    """The weather in W/m², °C, m/s and %, under pvlib's names, and a note of what was guessed."""
    columns, by_format = list(recording.columns), recording.quantities
    names = [column.name for column in columns]
    places = {quantity: names.index(name) for quantity, name in by_format.items() if name in names}
    given = _given(recording, columns, pairs)
    guessed = {} if by_format else _guessed(recording, given)
    places = {quantity: index for quantity, index in (places | guessed | given).items() if index is not None}
    if not by_format:
        _require_sun_and_air(recording, places)
    values, read_as = {}, []
    for quantity, index in places.items():
        is_plain = quantity in guessed or quantity in given
        unit = _unit_of(recording, columns[index], index, quantity) if is_plain else columns[index].unit
        values[quantity] = in_our_units(recording, index, unit)
        if quantity in guessed:
            read_as.append(f"{_QUANTITIES[quantity][0]} = {columns[index].name} ({pretty(unit or '')})")
    told = warn(
        "weather_columns_guessed",
        "The weather's columns are chosen by their titles: {columns}. The irradiance is taken as the global one on "
        "the horizontal.",
        "If one is wrong, name it as in {OPTION:column ambient=TITLE}.",
        weight="note",
        columns="; ".join(read_as),
    )
    return values, [told] if read_as else []


def in_our_units(recording: Recording, index: int, spelling: str | None) -> Array:
    readings, unit = recording.readings[:, index], find_unit(spelling or "")
    readings = unit.to_base(readings) if unit else readings
    # A total is an hour's, even in a file that skips hours.
    return readings / min(recording.interval_s or 3600, 3600) if unit and unit.base == ENERGY_PER_AREA else readings


def _given(recording: Recording, columns: list[Column], pairs: Sequence[str] | None) -> dict[str, int | None]:
    """The columns that the user names. One that is named with a unit gets that unit in `columns`."""
    by_role, titles = {role: name for name, (role, _) in _QUANTITIES.items()}, list(map(title_of, columns))
    given: dict[str, int | None] = {}
    for role, asked in titles_by_channel(pairs).items():
        title, unit = find_title(asked, titles) if asked else ("", None)
        if role not in by_role or title is None:
            raise InputError.of(
                "weather_column_unknown",
                "{path}: '{pair}' does not name a quantity of the weather and one of the file's titles.",
                suggest(asked, titles) if role in by_role else suggest(role, by_role),
                path=recording.path,
                pair=f"{role}={asked}",
            )
        index = given[by_role[role]] = titles.index(title) if title else None
        if index is not None and unit:
            columns[index] = Column(columns[index].name, unit)
    return given


def _guessed(recording: Recording, given: dict[str, int | None]) -> dict[str, int]:
    spelt = {
        index: " ".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)))
        for index, column in enumerate(recording.columns)
        if index not in given.values() and np.isfinite(recording.readings[:, index]).any()
    }
    free, found = {index: text for index, text in spelt.items() if not re.search(rf"\b({_ANOTHER})\b", text)}, {}
    for quantity, patterns in _TITLES.items():
        other = r"\b(direct|diret|direkt|beam|bhi)" if quantity == "ghi" else "(?!)"
        suitable = [i for i in free if _suits(recording.columns[i], quantity) and not re.search(other, free[i])]
        ways = ([index for index in suitable if re.search(rf"\b({pattern})\b", free[index])] for pattern in patterns)
        fitting = [] if quantity in given else next(filter(None, ways), [])
        if fitting[1:] and quantity in ("ghi", "temp_air"):
            raise _which_column(recording, quantity, fitting)
        if len(fitting) == 1:
            found[quantity] = fitting[0]
            del free[fitting[0]]
    return found


def _suits(column: Column, quantity: str) -> bool:
    """Whether a column's unit can be the quantity's. One that is not known is refused later."""
    unit, own = find_unit(column.unit or ""), _QUANTITIES[quantity][1]
    if unit is None:
        return own == "%" or column.unit not in ("%", "°", "h", "mm", "hPa", "mbar")
    return unit.base == own or (own, unit.base) == ("W/m2", ENERGY_PER_AREA)


def _require_sun_and_air(recording: Recording, places: dict[str, int]) -> None:
    if "ghi" not in places and not {"dni", "dhi"} <= places.keys():
        raise _which_column(recording, "ghi", [])
    if "temp_air" not in places:
        raise _which_column(recording, "temp_air", [])


def _which_column(recording: Recording, quantity: str, fitting: list[int]) -> InputError:
    titles = [title_of(recording.columns[index]) for index in fitting or range(len(recording.columns))]
    return QuestionError.of(
        "weather_column_unclear",
        "{path} does not show which column holds {what}. It can be: {titles}.",
        "Name it with {OPTION:column {role}=TITLE}.",
        path=recording.path,
        what=say("the global radiation") if quantity == "ghi" else say("the air temperature"),
        titles=", ".join(titles),
        role=_QUANTITIES[quantity][0],
    )


def _unit_of(recording: Recording, column: Column, index: int, quantity: str) -> str:
    """A column that states no unit is read in ours, unless its numbers cannot be in that."""
    role, own = _QUANTITIES[quantity]
    unit = column.unit or unit_in_name(recording, index, role)
    raw = recording.readings[:, index]
    raw = raw[np.isfinite(raw) & ~is_overload(raw)]
    if unit or not raw.size or own in ("%", "m/s"):
        fits = not unit or own == "%" or (find_unit(unit) and _suits(Column("", unit), quantity))
    elif own == "C":
        fits = np.median(raw) < _HOTTEST_MEDIAN_C
    else:
        peak = np.quantile(raw, 0.99)
        fits = peak < _BRIGHTEST_W_M2 and (peak > _DULLEST_W_M2 or quantity != "ghi" or not peak)
    if not fits:
        raise QuestionError.of(
            "weather_unit_unclear",
            say(
                "{path}: '{title}' is in '{unit}', which cannot be converted.",
                path=recording.path,
                title=column.name,
                unit=unit,
            )
            if unit
            else say(
                "{path}: '{title}' states no unit, and its numbers are not in {unit}.",
                path=recording.path,
                title=column.name,
                unit=pretty(own),
            ),
            "Give its unit, as in {OPTION:column {pair}}.",
            pair=f'"{role}={column.name} ({_OTHER_UNIT[own]})"',
        )
    return unit or own
