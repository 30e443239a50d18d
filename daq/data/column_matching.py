"""Matches the columns of a recording to the channels of the bench file."""

from collections.abc import Callable

from daq.bench import Bench, Channel
from daq.bench.roles import ROLES
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.common.units import pretty
from daq.data.column_titles import column_titled, title_of
from daq.data.recording import Column, Recording
from daq.parsing.text import fold
from daq.sensors.signals import transfer_of


def match_columns(recording: Recording, bench: Bench) -> dict[str, int]:
    """The index of each channel's column. A meter that is read by eye has none."""
    owners: dict[int, str] = {}
    for name, channel in bench.channels.items():
        if channel.sensor == "manual":
            continue
        index = find_column(recording.columns, name, channel, recording.corrected)
        if index is None or index in owners:
            problem = (
                say("is not in")
                if index is None
                else say("would read the same column as {other} in", other=owners[index])
            )
            raise InputError.of(
                "column_not_found",
                "Channel {channel} of {label} {problem} {file}, whose columns are: {columns}.",
                "Set the channel's 'column' to one of these, or remove the channel.",
                channel=name,
                label=bench.label,
                problem=problem,
                file=recording.path.name,
                columns=", ".join(map(title_of, recording.columns)),
            )
        owners[index] = name
    return {name: index for index, name in owners.items()}


def find_column(columns: list[Column], name: str, channel: Channel, name_first: bool = False) -> int | None:
    """Find the column of a channel.

    By the channel's `column`, else by its address, else by its name. A converted export goes by names first.
    """
    by_column = columns_titled(columns, channel.column) if channel.column else []
    by_address = [
        index
        for index, c in enumerate(columns)
        if channel.address is not None
        and c.address == channel.address
        and (c.instrument == channel.instrument or None in (c.instrument, channel.instrument))
    ]
    by_name = columns_titled(columns, name)
    found = (by_name if name_first else []) or by_column or by_address or by_name
    if len(found) > 1:
        raise InputError.of(
            "column_ambiguous",
            "Channel {channel} fits {count} columns: {found}.",
            "Give them different titles in the file, and set the channel's 'column' to one.",
            channel=name,
            count=len(found),
            found=", ".join(title_of(columns[index]) for index in found),
        )
    return found[0] if found else None


def columns_titled(columns: list[Column], title: str) -> list[int]:
    """The columns that fit the title best: to the letter, else without regard to case, accents and spaces."""
    wanted = column_titled(title)
    tests: tuple[Callable[[Column], bool], ...] = (
        lambda c: title.strip() in (c.name, title_of(c)),
        lambda c: wanted.address is not None and c.address == wanted.address,
        lambda c: (fold(c.name), c.unit) == (fold(wanted.name), wanted.unit),
        lambda c: fold(c.name) in (fold(wanted.name), fold(title)) or fold(f"{c.name} {c.unit or ''}") == fold(title),
        lambda c: fold(c.name.partition(" S/N ")[0]) == fold(wanted.name),  # a HOBO sensor, without its serial number
    )
    return next(filter(None, ([index for index, c in enumerate(columns) if test(c)] for test in tests)), [])


def assume_unit(name: str, channel: Channel, assumptions: list[Message]) -> str:
    if channel.role == "flow" or transfer_of(channel):
        raise InputError.of(
            "column_unit_unknown",
            "Neither the file nor the bench file says what unit the column of {channel} is in.",
            'Give the channel its unit, such as unit = "L/min", "mV" or "W/m2".',
            "If the file is one that heliobench exported, add {OPTION:converted} instead.",
            channel=name,
        )
    unit = ROLES[channel.role].unit
    if unit:
        assumptions.append(
            warn(
                "unit_assumed",
                "The column of {name} states no unit, and is read in {unit}.",
                weight="note",
                name=name,
                unit=pretty(unit),
            )
        )
    return unit
