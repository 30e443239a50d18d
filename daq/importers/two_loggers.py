"""Tells the files of different loggers apart, and aligns a joined recording for use."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from daq.bench import Bench, Role
from daq.common.messages import Message, warn
from daq.data.alignment import align, split_loggers
from daq.data.clock_comparison import compare_clocks
from daq.data.column_matching import find_column
from daq.data.recording import Column, Recording
from daq.data.role_guessing import guess_roles
from daq.parsing.text import fold


def key_of(column: Column) -> object:
    """What makes a column of one file the same as a column of another."""
    return (column.instrument, column.address) if column.address else fold(column.name)


def by_logger(parts: list[Recording]) -> list[list[Recording]]:
    """The files of one logger have the same columns; or they share some, and take turns or have the same times."""
    groups: list[list[Recording]] = []
    for part in parts:
        group = next((group for group in reversed(groups) if _continues(group, part)), None)
        if group is None:
            groups.append([part])
        else:
            group.append(part)
    return groups


def overlap(one: Recording, other: Recording) -> bool:
    return bool(one.times[0] <= other.times[-1] and other.times[0] <= one.times[-1])


def named_apart(loggers: list[Recording], warnings: list[Message]) -> list[Recording]:
    """Where two loggers have a column of one name, each gets its file's name in front, so that neither is mistaken."""
    counts = Counter(key for logger in loggers for key in set(map(key_of, logger.columns)))
    stems = [logger.path.stem for logger in loggers]
    renamed = []
    for number, logger in enumerate(loggers, 1):
        stem = logger.path.stem if stems.count(logger.path.stem) == 1 else f"{logger.path.stem} {number}"
        names = {column.name: f"{stem} {column.name}" for column in logger.columns if counts[key_of(column)] > 1}
        columns = [Column(names[c.name], c.unit) if c.name in names else c for c in logger.columns]
        quantities = {key: names.get(name, name) for key, name in logger.quantities.items()}
        renamed.append(replace(logger, columns=columns, meta=logger.meta | {"quantities": json.dumps(quantities)}))
        if names:
            warnings.append(
                warn(
                    "columns_renamed",
                    "Two loggers have columns of one name. These are renamed: {names}.",
                    names=", ".join(names.values()),
                )
            )
    return renamed


def on_one_clock(recording: Recording, bench: Bench | None) -> Recording:
    """A joined recording at the times of the logger that has the outlet, else of the first. Any other as it is."""
    loggers = split_loggers(recording)
    if len(loggers) == 1:
        return recording
    roles = _roles(recording, bench)
    base = max(loggers, key=lambda logger: any(roles.get(column.name) == "outlet" for column in logger.columns))
    aligned = align(recording, loggers, base)
    warnings = [*recording.warnings, *_about_cover(aligned, roles)]
    with np.errstate(all="ignore"):
        warnings += [told for logger in loggers if logger is not base for told in compare_clocks(base, logger, roles)]
    return replace(aligned, warnings=warnings)


def _continues(group: list[Recording], part: Recording) -> bool:
    ours, theirs = {key_of(column) for each in group for column in each.columns}, set(map(key_of, part.columns))
    beside = [each for each in group if overlap(each, part)]
    if part.meta.get("untitled") and len(part.columns) == len(group[-1].columns) and not beside:
        return True
    nested = ours <= theirs or theirs <= ours
    same_times = nested and all(
        each.interval_s == part.interval_s and each.times.isin(part.times).any() for each in beside
    )
    return ours == theirs or (bool(ours & theirs) and (not beside or same_times))


def _roles(recording: Recording, bench: Bench | None) -> dict[str, Role]:
    """Give each column's role, by its name: the bench file's, else the one that its title suggests."""
    guesses = guess_roles(recording, rivals=True)
    roles = {column.name: guess.role for column, guess in zip(recording.columns, guesses, strict=True)}
    if bench:
        found = {find_column(recording.columns, name, c): c.role for name, c in bench.channels.items()}
        roles = {name: role for name, role in roles.items() if role == "irradiance"}
        roles |= {recording.columns[index].name: role for index, role in found.items() if index is not None}
    return roles


def _about_cover(aligned: Recording, roles: dict[str, Role]) -> Iterator[Message]:
    for index, own in aligned.aligned.items():
        name, lacking = own.columns[0].name, int(np.isnan(aligned.readings[:, index]).sum())
        if lacking and roles.get(name, "other") != "other":
            yield warn(
                "second_logger_partial",
                "{channel} has no reading for {count} of the {total} samples. Its logger's times run from {first} to "
                "{last}.",
                "If it should cover them all, check each file's time zone and clock.",
                channel=name,
                count=lacking,
                total=len(aligned.times),
                first=own.times[0].isoformat(" ", "seconds"),
                last=own.times[-1].isoformat(" ", "seconds"),
            )
