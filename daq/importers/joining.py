"""Joins several recordings into one: the files of one logger in order of time, and different loggers side by side."""

import hashlib
import json
from collections import Counter
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from daq.bench.importing import option
from daq.common.errors import InputError, QuestionError
from daq.common.messages import Message, warn
from daq.common.sentences import all_of, say
from daq.data.alignment import marked, split_loggers
from daq.data.recording import Column, Recording, usual_interval_s
from daq.importers.own_exports import EXPORTED, MARKED, PLAIN, RAW, ZONED
from daq.importers.row_order import in_order
from daq.importers.two_loggers import by_logger, key_of, named_apart, overlap


def join(parts: list[Recording], path: Path, keep: str | None) -> Recording:
    """Columns are matched by address, else by name. A file with no titles continues the one before it."""
    sources = json.dumps([{"name": part.path.name, "sha256": part.sha256} for part in parts])
    if len(parts) == 1:
        return replace(parts[0], meta=parts[0].meta | {"sources": sources})
    _require_one_kind(parts)
    warnings: list[Message] = [w.under(part.path.name, file=part.path.name) for part in parts for w in part.warnings]
    groups = by_logger([logger for part in parts for logger in split_loggers(part)])
    loggers = [_stacked(group, keep, warnings) for group in groups]
    meta = parts[0].meta | {"sources": sources}
    if any(overlap(*pair) for pair in combinations(loggers, 2)):
        loggers = named_apart(loggers, warnings)
        table = side_by_side(loggers, keep)
        meta = {key: value for key, value in meta.items() if key != "stamps"} | {"format": "table"}
    else:
        table = _stacked(loggers, keep, warnings)
        if len(loggers) > 1:
            warnings.append(_no_common_time(loggers))
    forms = {part.meta.get("form", RAW) for part in parts}
    meta["form"] = next(form for form in (MARKED, EXPORTED, ZONED, PLAIN, RAW) if form in forms)
    if quantities := {key: name for logger in loggers for key, name in logger.quantities.items()}:
        meta["quantities"] = json.dumps(quantities)
    return replace(
        table,
        path=path,
        sha256=hashlib.sha256("".join(part.sha256 for part in parts).encode()).hexdigest(),
        bench_text=parts[0].bench_text,
        instruments={name: identity for part in parts for name, identity in part.instruments.items()},
        events=sorted((event for part in parts for event in part.events), key=lambda event: event.time),
        meta=meta,
        emulated=any(part.emulated for part in parts),
        warnings=warnings,
    )


def side_by_side(loggers: list[Recording], keep: str | None) -> Recording:
    """One table in which each logger keeps its own rows, as `alignment` takes it."""
    parts = [marked(replace(each, meta=each.meta | {"untitled": ""}), n) for n, each in enumerate(loggers, 1)]
    return _stacked(parts, keep, [])


def _stacked(parts: list[Recording], keep: str | None, warnings: list[Message]) -> Recording:
    """The first part, with the rows and columns of them all."""
    columns, positions = _merge_columns(parts)
    ends = np.cumsum([len(part.times) for part in parts])
    readings = np.full((ends[-1], len(columns)), np.nan)
    for part, own, end in zip(parts, positions, ends, strict=True):
        readings[end - len(part.times) : end, own] = part.readings
    first, *others = (part.times.tz_convert("UTC") if part.times.tz else part.times for part in parts)
    times = first.as_unit("us").append([other.as_unit("us") for other in others])
    if lacking := [part.path.name for part, own in zip(parts, positions, strict=True) if len(own) < len(columns)]:
        warnings.append(
            warn("columns_missing_in_files", "Some columns are missing from: {files}.", files=", ".join(lacking))
        )
    order = times.argsort(kind="stable")
    times, readings = in_order(say("The joined table"), times[order], readings[order], keep, warnings)
    return replace(parts[0], times=times, columns=columns, readings=readings, interval_s=usual_interval_s(times))


def _no_common_time(loggers: list[Recording]) -> Message:
    spans = (
        f"{each.path.name} {each.times[0]:%Y-%m-%d %H:%M} – {each.times[-1]:%Y-%m-%d %H:%M %Z}".strip()
        for each in loggers
    )
    return warn(
        "files_without_common_time",
        "The files have different columns and no time in common: {spans}.",
        "If they are of one test, their clocks differ. Give a file its own zone with {OPTION:timezone FILE=ZONE}, or "
        "move it with {OPTION:clock-offset FILE=+3h}.",
        spans="; ".join(spans),
    )


def _require_one_kind(parts: list[Recording]) -> None:
    def exported(part: Recording) -> bool:
        return part.corrected or part.meta.get("form") in (MARKED, EXPORTED)

    for part in parts[1:]:
        pair = all_of((parts[0].path.name, part.path.name))
        if (part.times.tz is None) != (parts[0].times.tz is None):
            raise QuestionError.of(
                "zone_of_one_file_unknown",
                "Of {pair}, only one gives its UTC offset.",
                "Give the other's zone with {option}.",
                "A bench file gives it too: add {OPTION:bench}.",
                pair=pair,
                option=option("timezone", "UTC-3"),
            )
        if exported(part) != exported(parts[0]):
            raise InputError.of(
                "converted_and_raw_files",
                "Of {pair}, one is a converted export and one is not.",
                "Join files that are both raw.",
                "{COMMAND:export --raw} writes one.",
                pair=pair,
            )
        if part.bench_text != parts[0].bench_text and part.bench_text and parts[0].bench_text:
            raise InputError.of(
                "runs_with_different_benches",
                "{pair} were recorded with different bench files.",
                "Add {OPTION:bench} to choose one.",
                pair=pair,
            )


def _merge_columns(parts: list[Recording]) -> tuple[list[Column], list[list[int]]]:
    merged: dict[tuple[object, int], Column] = {}
    positions: list[list[int]] = []
    for index, part in enumerate(parts):
        if index and part.meta.get("untitled") and len(part.columns) == len(positions[-1]):
            positions.append(positions[-1])
            continue
        seen: Counter[object] = Counter()
        positions.append([])
        for column in part.columns:
            name = key_of(column)
            seen[name] += 1
            known = merged.setdefault((name, seen[name]), column)
            if known.unit != column.unit:
                raise InputError.of(
                    "column_units_differ",
                    "Column {column} is in {unit} in {file}, and in {earlier_unit} in an earlier file.",
                    "Give it one unit, or import the files apart.",
                    column=column.name,
                    unit=column.unit or say("no stated unit"),
                    file=part.path.name,
                    earlier_unit=known.unit or say("no stated unit"),
                )
            positions[-1].append(list(merged).index((name, seen[name])))
    return list(merged.values()), positions
