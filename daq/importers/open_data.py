"""Opens a run, a table or several files as one recording."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from daq.bench import Bench
from daq.bench.importing import ImportSection
from daq.bench.loading import import_settings
from daq.common.errors import InputError
from daq.common.units import find_unit
from daq.data.column_matching import find_column
from daq.data.recording import Recording
from daq.importers.imported_run import restore
from daq.importers.joining import join
from daq.importers.own_exports import MARKED, PLAIN, RAW, ZONED, settle_conversion
from daq.importers.timed_tables import read_readings, zone_of
from daq.importers.timeline import localise
from daq.importers.vendors import usb_stick
from daq.parsing.text import parse_duration_s
from daq.run.file import is_database, read_run, stored_bench
from daq.translation.sentences import say


def open_data(
    path: Path, bench: Bench | None, options: Mapping[str, object] | None = None
) -> tuple[Recording, Bench | None]:
    """A run, a table or a USB stick's folder, and the bench file to read it with: the one given, else the run's own.

    `options` override the bench file's [import] section.
    """
    if path.is_dir():
        recording, bench = open_files([path], bench, options)
        return replace(recording, path=path), bench
    recording, bench = _open_file(path, bench, options)
    if recording.meta.get("format") == usb_stick.NAME and "sources" not in recording.meta:
        parts = usb_stick.parts_in(path.parent)
        if path in parts and len(parts) > 1:
            told = say("This is one of {count} files of a log. To read them all, name their folder.", count=len(parts))
            recording = replace(recording, warnings=[*recording.warnings, told])
    return recording, bench


def open_files(
    paths: Sequence[Path], bench: Bench | None, options: Mapping[str, object] | None = None
) -> tuple[Recording, Bench | None]:
    """Several files as one recording, whose `meta` lists them with their hashes."""
    files = [file for path in paths for file in (usb_stick.parts_in(path) or [path] if path.is_dir() else [path])]
    if not files:
        raise InputError("There is nothing to import. Name one or more files.")
    settings = import_settings(bench, options)
    opened = [_open_file(files[0], bench, options)]
    for file in files[1:]:
        opened.append(
            _open_file(file, bench, {**(options or {}), **_continued(opened[0][0], opened[-1][0], file, settings)})
        )
    parts = [replace(part, bench_text=None) if bench else part for part, _ in opened]
    if empty := [part.path for part in parts if not len(part.times)]:
        raise InputError(f"{empty[0]} holds no scans. Leave it out.")
    return join(parts, files[0], settings.same_time), next((own for _, own in opened if own), None)


def _continued(first: Recording, before: Recording, path: Path, settings: ImportSection) -> dict[str, str]:
    """The start of a further file: one interval after the file before it, or else moved as the first file was."""
    if not settings.start or is_database(path) or not len(before.times):
        return {}
    if settings.interval:
        return {"start": (before.times[-1] + pd.Timedelta(seconds=parse_duration_s(settings.interval))).isoformat()}
    as_written = settings.model_copy(update={"start": None, "timezone": "UTC"})
    try:
        one, other = (read_readings(file, None, as_written).times[0] for file in (first.path, path))
    except InputError as error:
        raise InputError(
            f"One start cannot place both {first.path.name} and {path.name}. Import each with its own --start, and "
            "then import the runs together."
        ) from error
    return {"start": (first.times[0] + (other - one)).isoformat()}


def _open_file(path: Path, bench: Bench | None, options: Mapping[str, object] | None) -> tuple[Recording, Bench | None]:
    settings = import_settings(bench, options)
    if is_database(path):
        recording = restore(read_run(path))
        bench = bench or stored_bench(recording)
        recording = _zoned(recording, bench, settings, options or {})
    else:
        recording = read_readings(path, bench, settings)
    if "form" not in recording.meta:  # It was recorded, not imported.
        return recording, bench
    recording = _reconcile_units(recording, bench) if bench else recording
    if (options or {}).get("converted") is not None and recording.meta["form"] != MARKED:
        recording = replace(recording, meta=recording.meta | {"form": MARKED if settings.converted else RAW})
    if bench and not recording.corrected:
        recording = settle_conversion(recording, bench)
        # What is settled stays so, in a run that is made of this.
        recording = replace(recording, meta=recording.meta | {"form": MARKED if recording.corrected else RAW})
    return recording, bench


def _zoned(run: Recording, bench: Bench | None, settings: ImportSection, options: Mapping[str, object]) -> Recording:
    """A run that was imported with no zone gets one now. Nothing else about its times can change."""
    warnings = list(run.warnings)
    usable = ("converted", "timezone", "repeated_hour") if run.times.tz is None else ("converted",)
    if unused := [key for key, value in options.items() if value is not None and key not in usable]:
        warnings.append(say("A run is read as it is stored, without these options: {keys}.", keys=", ".join(unused)))
    zone = zone_of(run.meta, bench, settings)
    if run.times.tz is not None or not zone:
        return replace(run, warnings=warnings)
    times = localise(run.path, run.times, zone, settings.repeated_hour, warnings)
    rows = run.times.searchsorted([event.time for event in run.events]).clip(max=len(times) - 1)
    events = [replace(event, time=times[row]) for event, row in zip(run.events, rows, strict=True)]
    return replace(run, times=times, events=events, warnings=warnings)


def _reconcile_units(recording: Recording, bench: Bench) -> Recording:
    """A unit that the file states counts, unless it is unknown and the bench file gives one."""
    columns, warnings = list(recording.columns), list(recording.warnings)
    for name, channel in bench.channels.items():
        index = find_column(recording.columns, name, channel)
        if index is None or not channel.unit or columns[index].unit in (None, channel.unit) or recording.corrected:
            continue
        if not find_unit(columns[index].unit or ""):
            columns[index] = replace(columns[index], unit=channel.unit)
        elif recording.meta["form"] in (PLAIN, ZONED):
            warnings.append(
                say(
                    "Channel {name} is read in {stated}, as the file says, and not in the bench file's {unit}.",
                    name=name,
                    stated=columns[index].unit,
                    unit=channel.unit,
                )
            )
    return replace(recording, columns=columns, warnings=warnings)
