"""Guesses the role of a column from its title and its unit."""

import re
from dataclasses import dataclass, replace

import numpy as np

from daq.bench import Role
from daq.bench.roles import ROLES, measured_roles
from daq.common.units import ENERGY_PER_AREA, Unit, find_unit
from daq.data.recording import Column, Recording, is_overload
from daq.data.unit_spellings import unit_ending, units_inside, without_qualifiers
from daq.parsing.text import fold, words

# For a role's unit: the others that its column may be in.
_SIGNAL_UNITS = {"W/m2": ("V", ENERGY_PER_AREA), "kg/s": ("m3/s", "Hz")}
# With no telling title, a column in one of these goes to the first role that takes it.
_TELLING_UNITS = ("W/m2", ENERGY_PER_AREA, "kg/s", "m3/s", "m/s")
# A letter that ends a name is a unit only if the median reading suits it: T_f can be the fluid's, and T_k a type K.
_LETTERS = {"C": (-60, 200), "F": (45, 470), "K": (200, 520)}
_WEATHER_ROLES = {
    "relative_humidity": "humidity",
    "poa_global": "irradiance",
    "ghi": "irradiance",
    "temp_air": "ambient",
    "wind_speed": "wind",
}
_HORIZONTAL = {"ghi", "hor", "horizontal", "gh"}


@dataclass(frozen=True)
class RoleGuess:
    role: Role
    reason: str
    horizontal: bool = False


def guess_roles(recording: Recording, rivals: bool = False) -> list[RoleGuess]:
    """One for each column. Unless `rivals` are wanted, only one column gets a role that seldom has two sensors."""
    columns, weather = recording.columns, {name: quantity for quantity, name in recording.quantities.items()}
    guesses = [
        RoleGuess(_WEATHER_ROLES.get(quantity, "other"), "GUESS: role from the file's format", quantity == "ghi")
        if (quantity := weather.get(column.name))
        else guess_role(column)
        for column in columns
    ]

    def rank(index: int) -> tuple[bool, bool, bool, int]:
        """A rig's own sensor in the collector's plane first, then a station's, and a short title before a long one."""
        by_unit, name = "unit" in guesses[index].reason, columns[index].name
        return by_unit, guesses[index].horizontal, name not in weather, len(words(name))

    # Two columns that sound like an outlet are seldom two probes at one outlet, so they are not averaged unasked.
    for role in (role for role in measured_roles() if not (ROLES[role].several_probes or rivals)):
        for index in sorted((index for index, guess in enumerate(guesses) if guess.role == role), key=rank)[1:]:
            guesses[index] = RoleGuess("other", f"GUESS: it may be another {role}")
    if any(guess.role == "flow" for guess in guesses):  # The tank is then not needed, and nor is its volume.
        return [RoleGuess("other", "GUESS: it may be in a tank") if each.role == "tank" else each for each in guesses]
    return guesses


def guess_role(column: Column) -> RoleGuess:
    spelt = map(find_unit, unit_ending(column.name) + units_inside(column.name))
    named = next((unit for unit in spelt if unit and len(unit.name) > 1), None)
    unit = find_unit(column.unit) if column.unit else named
    parts = [*words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)), fold(column.name)]
    guess = RoleGuess("other", "")
    if unit and unit.base in _TELLING_UNITS:
        guess = RoleGuess(next(role for role in ROLES if takes_unit(role, unit)), "GUESS: role from its unit")
    for role in sorted(ROLES.values(), key=lambda role: role.guess_order):
        suits = not (column.unit or unit) or not role.unit or takes_unit(role.key, unit)
        if suits and any(re.fullmatch(role.column_words, part) for part in parts):
            guess = RoleGuess(role.key, "" if role.key == "other" else "GUESS: role from its title")
            break
    if not _HORIZONTAL.intersection(parts):
        return guess
    return replace(guess, horizontal=True) if guess.role == "irradiance" else RoleGuess("other", "")


def unit_in_name(recording: Recording, index: int, role: Role) -> str | None:
    """The unit in a column's name, as in flow_l_min, WS_mph_Avg or t_in_F, if the role takes it."""
    title, raw = recording.columns[index].name, recording.readings[:, index]
    unit, inside = (
        next((unit for unit in spelt if takes_unit(role, find_unit(unit))), None)
        for spelt in (unit_ending(title), units_inside(title))
    )
    if unit and len(unit) > 1:
        return unit
    name = without_qualifiers(title)
    # T_in_f_mean is the fluid's mean.
    if inside or unit is None or (name != title and name[-1] != unit):
        return inside
    valid = raw[np.isfinite(raw) & ~is_overload(raw)]
    siblings = (without_qualifiers(column.name) for column in recording.columns)
    lettered = any(re.fullmatch(re.escape(name[:-1]) + "[abdeABDE]", other) for other in siblings)
    low, high = _LETTERS.get(unit, (0, 0))
    return unit if valid.size and low < np.median(valid) < high and not lettered and len(fold(name)) > 2 else None


def takes_unit(role: Role, unit: Unit | None) -> bool:
    own = ROLES[role].unit
    return unit is not None and unit.base in (own, *_SIGNAL_UNITS.get(own, ()))
