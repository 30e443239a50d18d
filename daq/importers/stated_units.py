"""Settles each channel's unit between the file and the bench file. A unit that the file states is never passed over."""

import re
from dataclasses import replace

from daq.bench import Bench, Channel
from daq.bench.roles import ROLES, is_measured
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.units import UNITS, find_unit, pretty
from daq.data.column_matching import find_column
from daq.data.column_titles import BRACKETED, column_titled
from daq.data.recording import Column, Recording
from daq.data.role_guessing import guess_role, takes_unit, unit_in_name
from daq.data.unit_spellings import unit_named

_NO_UNITS = re.compile(r"avg|average|mean|media|média|mittel\w*|min|max|raw|.", re.IGNORECASE)


def with_title_units(recording: Recording, bench: Bench) -> Recording:
    """Refuse a unit that is not known. A run from an earlier release may hold one that is known only now."""
    columns, notes = list(recording.columns), []
    for name, channel, index in _matches(recording, bench):
        column = columns[index]
        stated = column.unit or column_titled(column.name).unit
        if (
            stated
            and channel.misstated_unit
            and (own := channel.unit_where(unit_named(stated) or stated)) == channel.unit
        ):
            columns[index] = replace(column, unit=own)
            if own != (unit_named(stated) or stated):
                notes.append(misstated_note(name, stated, channel))
        elif stated and find_unit(unit := unit_named(stated) or stated):
            columns[index] = replace(column, unit=unit)
        elif stated and is_measured(channel.role):
            usable = dict.fromkeys(unit.name for unit in UNITS.values() if takes_unit(channel.role, unit))
            raise InputError.of(
                "column_unit_unconvertible",
                "{file}: column '{column}' is in '{stated}', which cannot be converted for channel {channel}.",
                "Convert the column to one of these, and write that in its title: {usable}.",
                "If '{stated}' is not its unit, remove it from the title, or give it as {KEY:misstated_unit}.",
                file=recording.path.name,
                column=column.name,
                stated=stated,
                channel=name,
                usable=", ".join(usable),
            )
        elif stated and channel.unit:
            columns[index] = replace(column, unit=channel.unit)
    return replace(recording, columns=columns, warnings=[*recording.warnings, *notes])


def misstated_note(name: str, stated: str, channel: Channel) -> Message:
    return warn(
        "title_unit_overridden",
        "Channel {channel} is read in {unit}. The bench file says that the {stated} in its title is a mistake.",
        weight="note",
        channel=name,
        unit=pretty(channel.unit or ""),
        stated=pretty(stated),
    )


def with_name_units(recording: Recording, bench: Bench) -> Recording:
    """Give a column the unit in its name, as in flow_gpm. An export keeps such a name, but not its unit."""
    columns = list(recording.columns)
    for _, channel, index in _matches(recording, bench):
        if not columns[index].unit and is_measured(channel.role):
            columns[index] = replace(columns[index], unit=unit_in_name(recording, index, channel.role))
    return replace(recording, columns=columns)


def unit_warnings(recording: Recording, bench: Bench) -> list[Message]:
    return [
        warning
        for name, channel, index in _matches(recording, bench)
        if (warning := _about_the_unit(name, channel, recording.columns[index]))
    ]


def _matches(recording: Recording, bench: Bench) -> list[tuple[str, Channel, int]]:
    """A meter that is read by eye settles its own unit."""
    logged = {name: channel for name, channel in bench.channels.items() if channel.sensor != "manual"}
    found = ((name, c, find_column(recording.columns, name, c)) for name, c in logged.items())
    return (
        [] if recording.corrected else [(name, channel, index) for name, channel, index in found if index is not None]
    )


def _about_the_unit(name: str, channel: Channel, column: Column) -> Message | None:
    if column.unit and channel.unit not in (None, column.unit):
        return warn(
            "unit_from_file",
            "Channel {channel} is read in {stated}, as the file says, and not in the bench file's {unit}.",
            "If the title is wrong, give its unit as the channel's {KEY:misstated_unit}.",
            channel=name,
            stated=column.unit,
            unit=channel.unit,
        )
    bracketed = (found[2] for found in BRACKETED.finditer(column.name) if found[2].replace(" ", "").isalpha())
    unknown = [word for word in bracketed if not _NO_UNITS.fullmatch(word) and guess_role(Column(word)).role == "other"]
    if column.unit or not unknown or not is_measured(channel.role):
        return None
    return warn(
        "title_unit_unknown",
        "Channel {channel} is read in {unit}.",
        "If '{word}' in its title is another unit, convert the column.",
        channel=name,
        unit=pretty(channel.unit or ROLES[channel.role].unit),
        word=unknown[-1],
    )
