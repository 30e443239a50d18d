"""Joins several recordings into one, in order of time."""

import hashlib
import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from daq.bench.importing import option
from daq.common.errors import InputError
from daq.data.recording import Column, Recording
from daq.importers.own_exports import EXPORTED, MARKED, PLAIN, RAW, ZONED
from daq.importers.row_order import in_order, usual_interval_s
from daq.parsing.text import fold
from daq.translation.sentences import say


def join(parts: list[Recording], path: Path, keep: str | None) -> Recording:
    """Columns are matched by address, else by name. A file with no titles continues the one before it."""
    sources = json.dumps([{"name": part.path.name, "sha256": part.sha256} for part in parts])
    if len(parts) == 1:
        return replace(parts[0], meta=parts[0].meta | {"sources": sources})
    _require_one_kind(parts)
    columns, positions = _merge_columns(parts)
    ends = np.cumsum([len(part.times) for part in parts])
    readings = np.full((ends[-1], len(columns)), np.nan)
    for part, own, end in zip(parts, positions, ends, strict=True):
        readings[end - len(part.times) : end, own] = part.readings
    first, *others = (part.times.tz_convert("UTC") if part.times.tz else part.times for part in parts)
    times = first.as_unit("us").append([other.as_unit("us") for other in others])
    warnings: list[str] = [say("{file}: {text}", file=part.path.name, text=w) for part in parts for w in part.warnings]
    if lacking := [part.path.name for part, own in zip(parts, positions, strict=True) if len(own) < len(columns)]:
        warnings.append(say("Some columns are missing from: {files}.", files=", ".join(lacking)))
    order = times.argsort(kind="stable")
    times, readings = in_order("The joined table", times[order], readings[order], keep, warnings)
    forms = {part.meta.get("form", RAW) for part in parts}
    form = next(form for form in (MARKED, EXPORTED, ZONED, PLAIN, RAW) if form in forms)
    return Recording(
        times=times,
        columns=columns,
        readings=readings,
        interval_s=usual_interval_s(times),
        path=path,
        sha256=hashlib.sha256("".join(part.sha256 for part in parts).encode()).hexdigest(),
        bench_text=parts[0].bench_text,
        instruments={name: identity for part in parts for name, identity in part.instruments.items()},
        events=sorted((event for part in parts for event in part.events), key=lambda event: event.time),
        meta=parts[0].meta | {"sources": sources, "form": form},
        emulated=any(part.emulated for part in parts),
        corrected=parts[0].corrected,
        warnings=warnings,
    )


def _require_one_kind(parts: list[Recording]) -> None:
    def exported(part: Recording) -> bool:
        return part.corrected or part.meta.get("form") in (MARKED, EXPORTED)

    for part in parts[1:]:
        pair = f"{parts[0].path.name} and {part.path.name}"
        if (part.times.tz is None) != (parts[0].times.tz is None):
            raise InputError(
                f"Of {pair}, only one gives its UTC offset. Add --bench, or {option('timezone', 'UTC-3')}."
            )
        if exported(part) != exported(parts[0]):
            raise InputError(f"Of {pair}, one is a converted export and one is not. Export with --raw, and join that.")
        if part.bench_text != parts[0].bench_text and part.bench_text and parts[0].bench_text:
            raise InputError(f"{pair} were recorded with different bench files. Add --bench to choose one.")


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
            name = (column.instrument, column.address) if column.address else fold(column.name)
            seen[name] += 1
            known = merged.setdefault((name, seen[name]), column)
            if known.unit != column.unit:
                raise InputError(
                    f"Column {column.name} is in {column.unit or 'no stated unit'} in {part.path.name}, and in "
                    f"{known.unit or 'no stated unit'} in an earlier file. Give it one unit, or import the files apart."
                )
            positions[-1].append(list(merged).index((name, seen[name])))
    return list(merged.values()), positions
