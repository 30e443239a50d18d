"""Opens a run, a table or several files as one recording."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from daq.bench import Bench
from daq.bench.differences import differences, values_by_key
from daq.bench.importing import ImportSection
from daq.bench.loading import import_settings
from daq.common.errors import InputError, QuestionError
from daq.common.messages import warn
from daq.common.sentences import joined, say, terminal_only
from daq.data.recording import Recording
from daq.importers.file_options import own_options, require_named_files
from daq.importers.imported_run import open_run
from daq.importers.joining import join
from daq.importers.own_exports import EXPORTED, MARKED, PLAIN, RAW, ZONED, settle_conversion
from daq.importers.renamed_columns import titles_by_channel, with_absent_columns, with_columns_renamed
from daq.importers.stated_units import unit_warnings, with_name_units, with_title_units
from daq.importers.time_zones import localise, zone_of
from daq.importers.timed_tables import read_readings
from daq.importers.two_loggers import on_one_clock
from daq.importers.vendors import usb_stick
from daq.parsing.text import parse_duration_s
from daq.run.file import is_database
from daq.run.reader import stored_bench


def open_data(
    path: Path, bench: Bench | None, options: Mapping[str, object] | None = None
) -> tuple[Recording, Bench | None]:
    """A run, a table or a USB stick's folder, and the bench file to read it with: the one given, else the run's own.

    `options` override the bench file's [import] section.
    """
    if path.is_dir():
        recording, bench = open_files([path], bench, options)
        return replace(recording, path=path), bench
    require_named_files([path], options)
    recording, bench = _open_file(path, bench, options)
    if recording.meta.get("format") == usb_stick.NAME and "sources" not in recording.meta:
        parts = usb_stick.parts_in(path.parent)
        if path in parts and len(parts) > 1:
            told = warn(
                "one_file_of_a_log",
                "This is one of {count} files of a log.",
                "To read them all, name their folder.",
                count=len(parts),
            )
            recording = replace(recording, warnings=[*recording.warnings, told])
    return on_one_clock(recording, bench), bench


def preview(path: Path, options: Mapping[str, object] | None) -> Recording:
    """A file that counts its time from an unknown start. It is good to look at, and for nothing else."""
    recording, _ = open_data(path, None, {**(options or {}), "start": "1970-01-01T00:00"})
    told = warn(
        "dates_not_real",
        "The dates are not real: the file counts its time from a moment that it does not give, shown here as "
        "1970-01-01 00:00.",
        "Give that moment with {OPTION:start}, as in {OPTION:start 2025-01-01T00:00} for seconds of the year.",
    )
    return replace(recording, warnings=[told, *recording.warnings])


def open_files(
    paths: Sequence[Path], bench: Bench | None, options: Mapping[str, object] | None = None
) -> tuple[Recording, Bench | None]:
    """Several files as one recording, whose `meta` lists them with their hashes."""
    files = [file for path in paths for file in (usb_stick.parts_in(path) or [path] if path.is_dir() else [path])]
    if not files:
        raise InputError.of("nothing_to_import", "There is nothing to import.", "Name one or more files.")
    require_named_files(files, options)
    opened = _open_each(files, bench, options or {})
    parts = [replace(part, bench_text=None) if bench else part for part, _ in opened]
    if empty := [part.path for part in parts if not len(part.times)]:
        raise InputError.of("no_scans", "{path} holds no scans.", "Leave it out.", path=empty[0])
    bench = next((own for _, own in opened if own), None)
    settings = import_settings(bench, options)
    whole = join(parts, files[0], settings.same_time)
    if bench and len(files) > 1:
        whole = with_absent_columns(whole, bench, titles_by_channel(settings.column))
    return on_one_clock(whole, bench), bench


def _open_each(
    files: list[Path], bench: Bench | None, options: Mapping[str, object]
) -> list[tuple[Recording, Bench | None]]:
    """A start that is given for all the files places the first that needs it, and the others follow that one."""
    settings, several = import_settings(bench, options), len(files) > 1
    placed = [file for file in files if settings.start and "start" not in own_options(file, bench, options)]
    if several:
        # Beside a file that has no times, one that has them is another logger's, and stays where it is.
        placed = [file for file in placed if not _has_times(file, bench, options)] or placed
    opened: dict[int, tuple[Recording, Bench | None]] = {}
    for index, file in enumerate(files):
        earlier = [opened[other][0] for other in opened if files[other] in placed]
        changes: dict[str, str | None] = {} if file in placed else dict.fromkeys(("start", "interval"))
        if earlier and file in placed:
            changes |= _continued(earlier[0], earlier[-1], file, settings)
        try:
            opened[index] = _open_file(file, bench, options, changes if settings.start else {}, several)
        except InputError as error:
            if several and any(cure.options for cure in error.message.cures):
                cure = say("To give an option for this file alone, write {name}=VALUE.", name=file.name)
                raise InputError(error.message.with_cures(terminal_only(cure))) from error
            raise
    return list(opened.values())


def _has_times(path: Path, bench: Bench | None, options: Mapping[str, object]) -> bool:
    try:
        _open_file(path, bench, options, dict.fromkeys(("start", "interval")), several=True)
    except InputError:
        return False
    return True


def _continued(first: Recording, before: Recording, path: Path, settings: ImportSection) -> dict[str, str]:
    """The start of a further file: one interval after the file before it, or else moved as the first file was."""
    if is_database(path) or not len(before.times):
        return {}
    if settings.interval:
        return {"start": (before.times[-1] + pd.Timedelta(seconds=parse_duration_s(settings.interval))).isoformat()}
    as_written = settings.model_copy(update={"start": None, "timezone": "UTC"})
    try:
        one, other = (read_readings(file, None, as_written).times[0] for file in (first.path, path))
    except InputError as error:
        raise QuestionError.of(
            "start_for_several_files",
            "One start cannot place both {name} and {other}.",
            "Give each its own, as in {OPTION:start {other}=2025-03-20T12:30}.",
            name=first.path.name,
            other=path.name,
        ) from error
    return {"start": (first.times[0] + (other - one)).isoformat()}


def _open_file(
    path: Path,
    bench: Bench | None,
    options: Mapping[str, object] | None,
    changes: Mapping[str, str | None] | None = None,
    several: bool = False,
) -> tuple[Recording, Bench | None]:
    """Open one file. `changes` override the options for all files, and the file's own override those."""
    own = own_options(path, bench, options)
    settings = import_settings(bench, options).model_copy(update={**(changes or {}), **own})
    given = {key: value for key, value in {**(options or {}), **(changes or {}), **own}.items() if key != "files"}
    if is_database(path):
        recording = open_run(path)
        recording = _beside_its_own_bench(recording, bench) if bench and recording.bench_text else recording
        bench = bench or stored_bench(recording)
        recording = _zoned(recording, bench, settings, given)
    else:
        recording = read_readings(path, bench, settings, several and "timezone" not in own)
    if bench and (titles := titles_by_channel(settings.column)):
        recording = with_columns_renamed(recording, bench, titles, several)
        recording = recording if several else with_absent_columns(recording, bench, titles)
    if "form" not in recording.meta:  # It was recorded, not imported.
        return recording, bench
    form = recording.meta["form"]
    if bench and form not in (EXPORTED, MARKED):  # The titles of an export are the channels' names.
        recording = with_title_units(recording, bench)
    if given.get("converted") is not None and form != MARKED:
        recording = replace(recording, meta=recording.meta | {"form": MARKED if settings.converted else RAW})
    if bench and not recording.corrected:
        recording = with_name_units(settle_conversion(recording, bench), bench)
        warnings = unit_warnings(recording, bench) if form in (PLAIN, ZONED) else []
        # What is settled stays so, in a run that is made of this.
        meta = recording.meta | {"form": MARKED if recording.corrected else RAW}
        recording = replace(recording, meta=meta, warnings=[*recording.warnings, *warnings])
    return recording, bench


def _beside_its_own_bench(run: Recording, bench: Bench) -> Recording:
    """Name each value in which a given bench file differs from the one that the run holds."""
    try:
        found = differences(values_by_key(run.bench_text or ""), values_by_key(bench.text))
    except ValueError:  # The run's own is damaged, which is a good reason to give another.
        return run
    told = warn(
        "bench_differs_from_run",
        "{bench} is used in place of the bench file that {run} holds. In it, {differences}.",
        "To use the run's own, leave out {OPTION:bench}.",
        bench=Path(bench.label).name,
        run=run.path.name,
        differences=joined("; ", found),
    )
    return replace(run, warnings=[told, *run.warnings]) if found else run


def _zoned(run: Recording, bench: Bench | None, settings: ImportSection, options: Mapping[str, object]) -> Recording:
    """A run that was imported with no zone gets one now. Nothing else about its times can change."""
    warnings = list(run.warnings)
    usable = ("converted", "column", *(("timezone", "repeated_hour") if run.times.tz is None else ()))
    if unused := [key for key, value in options.items() if value is not None and key not in usable]:
        warnings.append(
            warn(
                "options_unused_for_run",
                "A run is read as it is stored, without these options: {keys}.",
                keys=", ".join(unused),
            )
        )
    zone = zone_of(run.meta, bench, settings)
    if run.times.tz is not None or not zone:
        return replace(run, warnings=warnings)
    times = localise(run.path, run.times, zone, settings.repeated_hour, warnings)
    rows = run.times.searchsorted([event.time for event in run.events]).clip(max=len(times) - 1)
    events = [replace(event, time=times[row]) for event, row in zip(run.events, rows, strict=True)]
    return replace(run, times=times, events=events, warnings=warnings)
