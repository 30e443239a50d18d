"""Turns the answers of the page “Check the columns” into a rig's channels.

A change to a column whose title the rig knows is a correction, and goes into the rig's description. Where a file lacks
titles that the rig knows, the answers only say which column is which, and stay with that test.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from daq.bench import Bench
from daq.bench.loading import BLANK
from daq.bench.rewriting import Table
from daq.bench.roles import ROLES
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.common.units import VOLUMES_M3
from daq.data.column_matching import columns_titled, find_column
from daq.data.recording import Recording
from daq.exporters.bench_draft import guess_unit
from daq.exporters.preview import Preview, ProposedColumn
from daq.importers.flow_readings import is_a_meter_unit
from heliobench.app.choices import units_for

METERS = {
    "logged": say("A column has the flow in every row"),
    "noted": say("A column has the flow, noted now and then"),
    "dial": say("A column has the running total of a meter's dial"),
    "file": say("The meter's readings are in a second file"),
    "fixed": say("It was not recorded: I will give one fixed value"),
    "tank": say("There is no flowmeter: the heat is measured in a tank"),
    "typed": say("The meter's readings were typed during the run"),
}
IN_A_COLUMN = ("logged", "noted", "dial")
_OF_ITS_PLACE = ("column", "address", "instrument", "field")
_OF_ITS_ACCURACY = ("uncertainty", "meter_at", "manufacturer", "serial_number")


@dataclass
class Rig:
    """A description beside one file. `places` has the index of each channel's column, or None if the file lacks it."""

    bench: Bench | None = None
    channels: dict[str, Table] = field(default_factory=dict)  # as its file has them
    places: dict[str, int | None] = field(default_factory=dict)
    usual_places: dict[str, int | None] = field(default_factory=dict)  # by the description's own titles
    meter: str = ""

    @classmethod
    def beside(cls, recording: Recording, bench: Bench, channels: dict[str, Table], titles: Mapping[str, str]) -> "Rig":
        """`titles` are a test's own answers: the title of a channel's column in this file."""
        usual: dict[str, int | None] = {}
        meter = "logged" if bench.with_role("flow") else "tank" if bench.tank else ""
        for name, channel in bench.channels.items():
            try:
                index = find_column(recording.columns, name, channel)
            except InputError:
                index = None
            if channel.role == "flow" and channel.sensor == "fixed":
                meter = "fixed"
            elif channel.sensor == "manual" and not (channel.column and (index is not None or titles.get(name))):
                meter = "typed" if any(event.kind == "flow_reading" for event in recording.events) else "file"
            elif channel.sensor != "fixed":
                usual[name] = None if index in usual.values() else index
        found = {name: columns_titled(recording.columns, title) if title else [] for name, title in titles.items()}
        own = {name: each[0] if len(each) == 1 else None for name, each in found.items() if name in usual}
        places = {name: None if index in own.values() else index for name, index in usual.items()} | own
        if (by_eye := bench.manual_flow) and (index := places.get(by_eye)) is not None:
            meter = (
                "dial" if bench.channels[by_eye].unit_where(recording.columns[index].unit) in VOLUMES_M3 else "noted"
            )
        return cls(bench, channels, places, usual, meter)

    @property
    def has_other_titles(self) -> bool:
        return None in self.usual_places.values() or self.places != self.usual_places

    @property
    def lacking(self) -> list[str]:
        """The channels whose column was not found."""
        return [name for name, index in self.places.items() if index is None]


@dataclass
class Row:
    """A column of the file, with what it is taken to hold."""

    index: int
    column: ProposedColumn
    channel: str  # the rig's that reads it, if any
    role: str
    unit: str = ""
    units: list[str] = field(default_factory=list)


def meter_units(meter: str) -> list[str]:
    flows = [unit for unit in units_for("flow") if is_a_meter_unit(unit)]
    return {"dial": [*VOLUMES_M3], "noted": flows, "file": [*VOLUMES_M3, *flows]}[meter]


def rows_and_meter(seen: Preview, rig: Rig, typed: Mapping[str, str]) -> tuple[list[Row], str]:
    """Each column's role and unit, and the kind of meter: as the user chose them, else as the rig or the titles say."""
    rows = [_row(index, column, rig, typed) for index, column in enumerate(seen.columns)]
    flows = [row for row in rows if row.role == "flow"]
    meter = typed.get("meter") if typed.get("meter") in METERS else rig.meter
    if meter and meter not in IN_A_COLUMN and meter != typed.get("meter_shown", meter):
        for row in flows:  # The user has just said that no column has the flow.
            row.role = "other"
    elif flows and (meter not in IN_A_COLUMN or not (typed.get("meter") or flows[0].channel or not rig.meter)):
        meter = meter if meter in IN_A_COLUMN else _meter_of(flows[0].column)
    meter = meter or ("tank" if any(row.role == "tank" for row in rows) else "fixed")
    for row in rows:
        _choose_unit(
            row, rig, meter, typed.get(f"unit.{row.index}") if _is_typed(row.index, row.column, typed) else None
        )
    return rows, meter


def _is_typed(index: int, column: ProposedColumn, typed: Mapping[str, str]) -> bool:
    return typed.get(f"title.{index}") == column.title


def _row(index: int, column: ProposedColumn, rig: Rig, typed: Mapping[str, str]) -> Row:
    channel = next((name for name, place in rig.places.items() if place == index), "")
    role = rig.channels[channel]["role"] if channel else column.channel.get("role", "other")
    if rig.bench and not channel:
        wanted = {rig.channels[name]["role"] for name in rig.lacking} | (
            {"flow"} if rig.meter in ("", "file") else set()
        )
        role = role if role in wanted else "other"
    role = typed.get(f"role.{index}", role) if _is_typed(index, column, typed) else role
    return Row(index, column, channel, role if role in ROLES and column.name else "other")


def _meter_of(column: ProposedColumn) -> str:
    if column.unit in VOLUMES_M3:
        return "dial"
    if column.channel.get("sensor") != "manual":
        return "logged"
    values = [value for value in column.first_values if value is not None]
    return "dial" if not column.unit and len(values) > 2 and values == sorted(set(values)) else "noted"


def _choose_unit(row: Row, rig: Rig, meter: str, typed: str | None) -> None:
    stated, name = (
        row.column.unit,
        row.channel or next((n for n in rig.lacking if rig.channels[n]["role"] == row.role), ""),
    )
    row.units = meter_units(meter) if row.role == "flow" and meter in ("noted", "dial") else units_for(row.role)
    own = rig.bench.channels[name] if rig.bench and name and rig.channels[name]["role"] == row.role else None
    if own and own.instrument and stated and row.units and stated not in row.units:
        row.units = [*row.units, stated]  # such as the counts of a pulse meter
    values = [abs(value) for value in row.column.first_values if value is not None]
    guess = row.column.channel.get("unit") if row.role == row.column.channel.get("role") else None
    guess = guess or (guess_unit(row.role, float(np.median(values))) if values and row.units else None)
    usual = (own.unit_where(stated) if own else stated) or guess
    row.unit = next((each for each in (typed, usual) if each and each in row.units), "")


def channels_of(
    rows: list[Row], meter: str, meter_keys: Table, rig: Rig, like: Mapping[str, Table]
) -> tuple[dict[str, Table], list[str]]:
    """The rig's channels after these answers, and the import option `column` that this file needs besides.

    `meter_keys` describe a meter that is in no column. `like` has another rig's channels, to take the sensors from.
    """
    used = [row for row in rows if row.role != "other"]
    owners = _owners(used, rig)
    channels, pairs = dict(rig.channels), []
    for name in rig.places:
        row, old = next((row for row in used if owners.get(row.index) == name), None), rig.channels[name]
        if row:
            channels[name] = _with_unit(_in_role(old, row, meter, rig), row)
        elif old["role"] == "other" and rig.places[name] is not None and not rig.has_other_titles:
            continue
        elif not rig.has_other_titles or (old["role"] == "flow" and meter not in IN_A_COLUMN):
            del channels[name]
            channels |= (
                {name: _in_its_place(old) | {"role": "other", "sensor": old["sensor"]}} if "instrument" in old else {}
            )
        if name in channels and rig.has_other_titles and (not row or row.index != rig.usual_places[name]):
            pairs.append(f"{name}={row.column.title if row else ''}")
    old_flow = next((keys for keys in rig.channels.values() if keys["role"] == "flow"), {})
    accuracy = {key: old_flow[key] for key in _OF_ITS_ACCURACY if key in old_flow and "correction" not in old_flow}
    off_the_table = [name for name, keys in rig.channels.items() if keys["role"] == "flow" and name not in rig.places]
    if meter != rig.meter:
        channels = {name: keys for name, keys in channels.items() if name not in off_the_table}
    for row in (row for row in used if row.index not in owners):
        keys = _with_unit(_new_keys(row, meter, like), row)
        channels[_free(row.column.name, channels)] = (accuracy if row.role == "flow" else {}) | keys
    if meter not in (*IN_A_COLUMN, "tank", rig.meter):
        channels[_free("flow", channels)] = {"role": "flow", **meter_keys, **(accuracy if meter != "fixed" else {})}
    elif meter == "file":
        others = {key: each for key, each in old_flow.items() if key not in ("column", "unit", "misstated_unit")}
        channels[off_the_table[0]] = others | meter_keys
    return channels, pairs


def _owners(used: list[Row], rig: Rig) -> dict[int, str]:
    """The rig's channel for each column that has one. In a correction, a channel stays with its column's sensor."""
    if not rig.has_other_titles:
        return {row.index: row.channel for row in used if row.channel}
    owners = {row.index: row.channel for row in used if row.channel and rig.channels[row.channel]["role"] == row.role}
    for row in used:
        free = (name for name in rig.places if rig.channels[name]["role"] == row.role and name not in owners.values())
        if row.index not in owners and (name := next(free, "")):
            owners[row.index] = name
    return owners


def _in_its_place(keys: Table) -> Table:
    return {key: keys[key] for key in _OF_ITS_PLACE if key in keys}


def _in_role(old: Table, row: Row, meter: str, rig: Rig) -> Table:
    """A channel's keys for its column's role. It keeps its sensor and accuracy, if that measures the same quantity."""
    if row.role == "flow" and (old.get("sensor") == "manual") != (meter != "logged"):
        kept = {key: old[key] for key in (*_OF_ITS_ACCURACY, "unit", "misstated_unit") if key in old}
        by_eye = {"sensor": "manual"} if meter != "logged" else {}
        return {"role": "flow", "column": old.get("column", row.column.title), **by_eye, **kept}
    if ROLES[old["role"]].unit == ROLES[row.role].unit or "instrument" in old:
        return old | {"role": row.role}
    return _new_keys(row, meter, {}) | _in_its_place(old)


def _new_keys(row: Row, meter: str, like: Mapping[str, Table]) -> Table:
    drafted = row.column.channel
    found_by = _in_its_place(drafted)
    if row.role == "flow" and meter != "logged":
        return {"role": "flow", "column": drafted.get("column", row.column.title), "sensor": "manual"}
    keys = (
        dict(drafted)
        if row.role == drafted["role"] and drafted.get("sensor") != "manual"
        else {"role": row.role, **found_by}
    )
    for name, other in like.items():
        fits = name == row.column.name or found_by.items() <= other.items()
        if fits and other["role"] == row.role and other.get("sensor") not in ("manual", "fixed"):
            keys = {key: value for key, value in other.items() if key not in ("instrument", "field")} | found_by
    return {key: value for key, value in keys.items() if key not in ("unit", "misstated_unit")}


def _with_unit(keys: Table, row: Row) -> Table:
    """Give a channel the chosen unit, which wins over its column's title, and the sensor that a raw signal needs."""
    keys = with_chosen_unit(keys, row.column.unit, row.unit) if row.units else keys
    if keys.get("sensor") in ("pyranometer", "frequency") and row.unit not in _SIGNALS:
        unfinished = [key for key, value in keys.items() if value == BLANK]
        keys = {key: value for key, value in keys.items() if key not in unfinished + ["sensor"] * bool(unfinished)}
    if "sensor" not in keys and _SIGNALS.get(row.unit) == "pyranometer" and ROLES[row.role].unit == "W/m2":
        return keys | {"sensor": "pyranometer", "sensitivity_uv_per_w_m2": BLANK}
    if "sensor" not in keys and row.unit == "Hz" and row.role == "flow":
        return keys | {"sensor": "frequency", "pulses_per_litre": BLANK}
    return keys


def with_chosen_unit(keys: Table, stated: str, chosen: str) -> Table:
    """Change as little as it takes, since the other files of a rig may have other titles."""
    if stated and stated != chosen:
        return keys | {"unit": chosen, "misstated_unit": stated}
    if not stated:
        return keys | {"unit": chosen}
    if keys.get("misstated_unit") == stated:
        return {key: value for key, value in keys.items() if key not in ("unit", "misstated_unit")}
    return keys


def _free(name: str, channels: Mapping[str, Any]) -> str:
    return next(
        each
        for number in range(1, len(channels) + 2)
        if (each := f"{name}_{number}" if number > 1 else name) not in channels
    )


_SIGNALS = {"V": "pyranometer", "mV": "pyranometer", "uV": "pyranometer", "Hz": "frequency"}
