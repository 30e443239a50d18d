"""Applies the import option `column`, which says where a channel is in a file whose titles are not the usual ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq.bench import Bench
from daq.bench.roles import ROLES
from daq.common.errors import InputError, suggest
from daq.common.messages import warn
from daq.data.column_matching import columns_titled, find_column
from daq.data.column_titles import column_titled, title_of
from daq.data.recording import Column, Recording
from daq.data.unit_spellings import unit_named
from daq.parsing.text import fold


def titles_by_channel(pairs: Sequence[str] | None) -> dict[str, str]:
    """Take apart each CHANNEL=TITLE. An empty title says that the file has no column for that channel."""
    return {name.strip(): title.strip() for name, _, title in (pair.partition("=") for pair in pairs or ())}


def find_title(asked: str, titles: Sequence[str]) -> tuple[str | None, str | None]:
    """The title that the user names, and any unit that is added to it, as in "Q (L/min)" for the title "Q"."""
    name, _, last = asked.rpartition(" (")
    unit = unit_named(last) if name else None
    tries = ((asked, None), (name if unit else asked, unit))
    for alike in (str, fold, lambda title: fold(column_titled(title).name)):
        for text, own_unit in tries:
            if len(found := [title for title in titles if alike(title) == alike(text)]) == 1:
                return found[0], own_unit if found[0] == text else unit
    return None, None


def with_columns_renamed(recording: Recording, bench: Bench, titles: dict[str, str], several: bool) -> Recording:
    """Give each of these columns the title that its channel looks for. One of `several` files may lack some."""
    for name in titles.keys() - bench.channels.keys():
        hint = suggest(name, bench.channels)
        raise InputError.of(
            "column_for_unknown_channel", "{label} has no channel '{channel}'.", hint, label=bench.label, channel=name
        )
    columns, places = list(recording.columns), dict[str, int]()
    for name, title in titles.items():
        found = columns_titled(recording.columns, title) if title else []
        if len(found) == 1 and found[0] not in places.values():
            places[name] = found[0]
        elif found or (title and not several):
            raise InputError.of(
                "named_column_not_found",
                "{file} has no column '{title}' of its own for channel {channel}. Its columns are: {columns}.",
                "Give {OPTION:column} one of these.",
                file=recording.path.name,
                title=title,
                channel=name,
                columns=", ".join(map(title_of, recording.columns)),
            )
    for name in (name for name, title in titles.items() if name in places or not title):
        usual = find_column(recording.columns, name, bench.channels[name])
        if usual is not None and usual not in places.values():
            columns[usual] = Column(f"unused {columns[usual].name}", columns[usual].unit)
    for name, index in places.items():
        columns[index] = _sought_by(name, bench, columns[index].unit)
    moved = "; ".join(f"{name} = {recording.columns[index].name}" for name, index in places.items())
    told = warn("columns_named", "These channels are read from other columns: {pairs}.", weight="note", pairs=moved)
    return replace(recording, columns=columns, warnings=[*recording.warnings, *([told] if places else [])])


def with_absent_columns(recording: Recording, bench: Bench, titles: dict[str, str]) -> Recording:
    """Add a column with no readings for each channel that the file is said to lack."""
    absent = [name for name, title in titles.items() if not title and name in bench.channels]
    if not absent:
        return recording
    channels = bench.channels
    added = [_sought_by(name, bench, channels[name].unit or ROLES[channels[name].role].unit) for name in absent]
    readings = np.column_stack([recording.readings, np.full((len(recording.times), len(added)), np.nan)])
    return replace(recording, columns=[*recording.columns, *added], readings=readings)


def _sought_by(name: str, bench: Bench, unit: str | None) -> Column:
    channel = bench.channels[name]
    return Column(column_titled(channel.column).name if channel.column else name, unit or None, address=channel.address)
