"""Drafts a bench file for a file of data (`init --from`), with every guess marked."""

import json
from collections.abc import Mapping

import numpy as np

from daq.bench import Role
from daq.bench.between_sections import RESERVED_NAMES
from daq.bench.loading import BLANK
from daq.bench.roles import ROLES, is_irradiance, is_measured, is_temperature
from daq.common.units import find_unit
from daq.common.visible_text import UNPRINTABLE
from daq.data.column_titles import title_of
from daq.data.recording import Column, Recording, is_overload
from daq.data.role_guessing import RoleGuess, guess_roles, unit_in_name
from daq.importers.file_options import own_options
from daq.importers.flow_readings import is_a_meter_title, is_a_meter_unit
from daq.parsing.text import words
from daq.sensors.plausible_range import typical_size
from model.base import Array

_NEEDED: tuple[Role, ...] = ("inlet", "outlet", "irradiance", "flow")
_DIAL = "GUESS: it is the running total of a dial"
_TOP = f"""\
#
# 1. Replace each "{BLANK}" with your value. Write numbers with a decimal point and no quotes.
# 2. Check each line that says GUESS.
# 3. Run: heliobench analyze DATA --bench THIS_FILE
#
# This gives the measured efficiency. To compare it with the models too, copy [collector.construction]
# from the file that 'heliobench init' writes.
format = 1

[site]
latitude_deg = "{BLANK}"   # south is negative
longitude_deg = "{BLANK}"  # west is negative
timezone = "{BLANK}"       # such as "America/Sao_Paulo", with its quotes

[collector]
area_m2 = "{BLANK}"
tilt_deg = "{BLANK}"     # from the horizontal
azimuth_deg = "{BLANK}"  # compass bearing that it faces: 0 north, 180 south

[fluid]
name = "water"  # GUESS; or "propylene glycol", with mass_fraction = 0.4
"""
_TANK = f"""\
# GUESS: the heat is measured in a tank. If there is a flowmeter, remove this section and add the flow's channel.
[tank]
volume_l = "{BLANK}"
# stirring = "ends"  # if you stirred it before the first and the last reading
"""
_LAMPS = """\
# For a test under lamps, remove the # from the next two lines.
# [light]
# source = "lamps"
"""
_STATED_LIGHT = '# For lamps, read once: g = { role = "irradiance", sensor = "fixed", value = 900, unit = "W/m2" }'
_CHANNELS = """\
# Channels with the same role are averaged. Give each its uncertainty, or it counts as an uncalibrated sensor:
#   uncertainty = [{ source = "calibration", standard = 0.1 }]
# For a thermocouple, its class will do: sensor = "thermocouple", type = "K"
# For a pyranometer that was logged in volts: sensor = "pyranometer", sensitivity_uv_per_w_m2 = 13.58
# For a pyranometer that lies level, as a weather station's does: horizontal = true
"""
_SIDE_BY_SIDE = """\
# There may be several outlets. If each is on a collector of its own, write [collectors.a] and [collectors.b] in place
# of [collector], and add collector = "a" or collector = "b" to each outlet and flow. Then use 'heliobench compare'.\
"""


def draft_bench(recording: Recording, options: Mapping[str, object]) -> str:
    lines = [f"# A draft for {_quoted(recording.path.name)}.", _TOP]
    options = {key: options[key] for key in options.keys() - {"files"}} | own_options(recording.path, None, options)
    if options:
        lines += ["[import]", *(f"{key} = {_quoted(value)}" for key, value in sorted(options.items())), ""]
    if recording.times.tz is None and "clock" not in recording.meta:
        lines += ["# GUESS: the logger's clock kept the site's time. If not, set timezone under [import].", ""]
    if recording.warnings:
        lines += [*(f"# Warning: {_printable(warning)}" for warning in recording.warnings), ""]
    guesses = _with_a_dial(recording, guess_roles(recording))
    has_a_tank = any(guess.role == "tank" for guess in guesses)
    lines += [_TANK] if has_a_tank else []
    lines += [_LAMPS, f"# Roles: {', '.join(ROLES)}.", _CHANNELS + "[channels]"]
    if lacking := [
        role for role in (("irradiance",) if has_a_tank else _NEEDED) if role not in (guess.role for guess in guesses)
    ]:
        lines.append(f"# The titles show no channel for these roles, which the efficiency needs: {', '.join(lacking)}.")
    if "flow" in lacking:
        lines.append('# For a flowmeter that was read by eye: flow = { role = "flow", sensor = "manual" }')
        lines.append('# With no flowmeter, give the role "tank" to the probes in the tank, and add [tank] volume_l.')
    if "irradiance" in lacking:
        lines.append(_STATED_LIGHT)
    if sum(guess.role == "outlet" or guess.reason.endswith("another outlet") for guess in guesses) > 1:
        lines.append(_SIDE_BY_SIDE)
    names = set(RESERVED_NAMES)
    titles = [title_of(column) for column in recording.columns]
    for index, (column, title, guess) in enumerate(zip(recording.columns, titles, guesses, strict=True)):
        line = _channel_line(_new_name(column, names), recording, index, guess)
        lines.append(line if titles.count(title) == 1 else f"# Another column has this title; rename one. {line}")
    return "\n".join(lines) + "\n"


def _channel_line(name: str, recording: Recording, index: int, guess: RoleGuess) -> str:
    column, raw = recording.columns[index], recording.readings[:, index]
    values = np.where(is_overload(raw), np.nan, raw)
    keys: dict[str, object] = {"role": guess.role}
    keys |= {"column": column.name} if column.address is None else {"address": column.address}
    notes = [guess.reason] if guess.reason else []
    if guess.horizontal:
        keys["horizontal"] = True
        notes.append("GUESS: it lies level, and is transposed to the collector's plane")
    by_eye = guess.reason == _DIAL or (_is_seldom_noted(values) and is_a_meter_unit(column.unit or "L"))
    if guess.role == "flow" and by_eye:
        keys = {"role": "flow", "column": column.name, "sensor": "manual"}
        notes.append("GUESS: a meter that was read by eye")
    named = None if column.unit else unit_in_name(recording, index, guess.role)
    unit, size = find_unit(column.unit or named or ""), typical_size(guess.role, values)
    if not column.unit and is_measured(guess.role):
        keys["unit"] = named or guess_unit(guess.role, size)
        notes.append('unit such as "L/min", "kg/s" or "mV"' if keys["unit"] == BLANK else "unit from its title or size")
    if unit and unit.base == "V" and is_irradiance(guess.role):
        keys |= {"sensor": "pyranometer", "sensitivity_uv_per_w_m2": BLANK}
    elif unit and unit.base == "Hz" and guess.role == "flow":
        keys |= {"sensor": "frequency", "pulses_per_litre": BLANK}
    if np.isfinite(size):
        notes.append(f"reads {np.nanmin(values):.4g} to {np.nanmax(values):.4g} {column.unit or ''}".strip())
    entries = ", ".join(f"{key} = {_quoted(value)}" for key, value in keys.items())
    comment = "; ".join(notes if np.isfinite(size) else [*notes, "has no reading"])
    return f"{name} = {{ {entries} }}  # {_printable(comment)}"


def _with_a_dial(recording: Recording, guesses: list[RoleGuess]) -> list[RoleGuess]:
    """Where no column is a flow, one that is titled as a meter and only counts upwards is the meter's dial."""
    if any(guess.role == "flow" for guess in guesses):
        return guesses
    for index, column in enumerate(recording.columns):
        steps = np.diff(raw[np.isfinite(raw)]) if (raw := recording.readings[:, index]).size else np.empty(0)
        counts = steps.size and steps.sum() > 0 and np.mean(steps >= 0) > 0.8
        if guesses[index].role == "other" and counts and is_a_meter_title(column.name):
            return [*guesses[:index], RoleGuess("flow", _DIAL), *guesses[index + 1 :]]
    return guesses


def _is_seldom_noted(values: Array) -> bool:
    return 1 < np.isfinite(values).sum() <= values.size / 2


def guess_unit(role: Role, size: float) -> str:
    """The unit that readings of this size are in, or `BLANK` if their size does not tell."""
    if is_temperature(role):
        return "K" if size > 240 else "C"
    if is_irradiance(role):
        return "W/m2" if size > 50 else BLANK
    return BLANK if role == "flow" else ROLES[role].unit  # No size tells litres a minute from kilograms a second.


def _new_name(column: Column, taken: set[str]) -> str:
    stem = "_".join(word for word in words(column.name) if word.isascii())[:40] or "channel"
    stem = f"ch{stem}" if stem[0].isdigit() else stem
    name = next(
        name for number in range(1, len(taken) + 2) if (name := stem + f"_{number}" * (number > 1)) not in taken
    )
    taken.add(name)
    return name


def _printable(comment: str) -> str:
    return "".join(filter(str.isprintable, comment))


def _quoted(value: object) -> str:
    """JSON's strings, numbers, lists and booleans are TOML's too."""
    return UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))
