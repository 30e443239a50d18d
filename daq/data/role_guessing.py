"""Guesses the role of a column from its title and its unit."""

import re
from dataclasses import dataclass

from daq.bench import Role
from daq.bench.roles import ROLES, measured_roles
from daq.common.units import Unit, find_unit
from daq.data.recording import Column
from daq.parsing.text import fold, words

# For a role's unit: the others that its column may be in.
_SIGNAL_UNITS = {"W/m2": ("V",), "kg/s": ("m3/s", "Hz")}
# With no telling title, a column in one of these goes to the first role that takes it.
_TELLING_UNITS = ("W/m2", "kg/s", "m3/s", "m/s")


@dataclass(frozen=True)
class RoleGuess:
    role: Role
    reason: str


def guess_roles(columns: list[Column]) -> list[RoleGuess]:
    guesses = [guess_role(column) for column in columns]
    # Two columns that sound like an outlet are seldom two probes at one outlet, so they are not averaged unasked.
    for role in (role for role in measured_roles() if not ROLES[role].several_probes):
        rivals = [index for index, guess in enumerate(guesses) if guess.role == role]
        for index in sorted(rivals, key=lambda index: len(words(columns[index].name)))[1:]:
            guesses[index] = RoleGuess("other", f"GUESS: it may be another {role}")
    return guesses


def guess_role(column: Column) -> RoleGuess:
    unit = find_unit(column.unit or "")
    parts = [*words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)), fold(column.name)]
    for role in sorted(ROLES.values(), key=lambda role: role.guess_order):
        suits = not column.unit or not role.unit or takes_unit(role.key, unit)
        if suits and any(re.fullmatch(role.column_words, part) for part in parts):
            return RoleGuess(role.key, "" if role.key == "other" else "GUESS: role from its title")
    if unit and unit.base in _TELLING_UNITS:
        return RoleGuess(next(role for role in ROLES if takes_unit(role, unit)), "GUESS: role from its unit")
    return RoleGuess("other", "")


def takes_unit(role: Role, unit: Unit | None) -> bool:
    own = ROLES[role].unit
    return unit is not None and unit.base in (own, *_SIGNAL_UNITS.get(own, ()))
