"""The functions `init`, `show`, `import_files` and `export`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from daq.common.sentences import say
from heliobench.api import BenchSource, FilePath, as_paths, optional_bench
from heliobench.version import __version__

if TYPE_CHECKING:
    from daq.bench import Bench
    from daq.data.recording import Recording
    from daq.data.summary import Summary

ImportOptions: TypeAlias = Mapping[str, object] | None  # keys of the bench file's [import], which they override


def init(
    name: str = "starter",
    out: FilePath = "bench.toml",
    *,
    data: FilePath | None = None,
    import_options: ImportOptions = None,
) -> Path:
    """Write a bench file to edit: a copy of a shipped one, or a draft for a file of data.

    Parameters
    ----------
    name : str, default "starter"
        The shipped bench file to copy. The default claims no calibration.
    out : str or path, default "bench.toml"
        The file to write. It must not exist.
    data : str or path, default None
        A logger's export. If it is given, the bench file is a draft for its columns, and `name` is not used.
    import_options : mapping, default None
        How to read an export, such as ``{"timezone": "UTC-3"}``. These override the keys of the bench file's [import].

    Returns
    -------
    Path
        The file that was written.

    Raises
    ------
    InputError
        If no bench file of that name is shipped, `out` exists, or `data` cannot be read.
    """
    from daq.bench import shipped_benches
    from daq.common.errors import InputError, suggest
    from daq.common.files import require_new, write_new

    shipped, path = shipped_benches(), Path(out)
    if name not in shipped:
        raise InputError(
            say(
                "No bench file '{name}' is shipped. {suggestion} To name your file, use --out.",
                name=name,
                suggestion=suggest(name, shipped),
            )
        )
    require_new(path)
    if data is None and import_options:
        raise InputError(say("The options for reading a file need a file. Add --from FILE."))
    write_new(path, shipped[name].read_text("utf-8") if data is None else _draft(Path(data), import_options))
    return path


def show(data: FilePath, bench: BenchSource | None = None, *, import_options: ImportOptions = None) -> Summary:
    """Summarise a run or a logger's export: its span, channels, gaps and events.

    Parameters
    ----------
    data : str or path
        A run file, a logger's export, or a USB stick's folder of them.
    bench : str, path or Bench, default None
        A bench file: its path, the name of a shipped one, or a loaded `Bench`. None takes the one stored in the run.
    import_options : mapping, default None
        How to read an export, such as ``{"timezone": "UTC-3"}``. These override the keys of the bench file's [import].

    Returns
    -------
    Summary
        In physical units with a bench file, and in the file's own units without.

    Raises
    ------
    InputError
        If a file cannot be read, or the bench file's channels are not in the data.
    """
    from daq.data.summary import summarise
    from daq.importers.open_data import preview
    from daq.importers.timeline import NoStart

    try:
        return summarise(*read(data, bench, import_options))
    except NoStart:
        if bench is not None or "start" in stated(import_options):
            raise
        return summarise(preview(Path(data), import_options), None)


def import_files(
    files: FilePath | Sequence[FilePath],
    out: FilePath,
    bench: BenchSource | None = None,
    *,
    import_options: ImportOptions = None,
    salvage: bool = False,
) -> Summary:
    """Join loggers' exports into a new run, which keeps their names and hashes. Or salvage a damaged run.

    Parameters
    ----------
    files : str, path, or a sequence of them
        The exports or runs to join, in order of time.
    out : str or path
        The new run file. It must not exist.
    bench : str, path or Bench, default None
        A bench file: its path, the name of a shipped one, or a loaded `Bench`. The run keeps it. None keeps that of a
        run among `files`, if there is one.
    import_options : mapping, default None
        How to read an export, such as ``{"timezone": "UTC-3"}``. These override the keys of the bench file's [import].
    salvage : bool, default False
        Whether `files` is one damaged run, whose whole scans are to be saved. The damaged file is not changed.

    Returns
    -------
    Summary
        What the new run holds.

    Raises
    ------
    InputError
        If `out` exists, a file cannot be read, or the files do not fit together.
    HeliobenchError
        If the run cannot be written, as on a full disk.
    """
    from daq.data.summary import summarise
    from daq.importers.imported_run import store
    from daq.importers.open_data import open_files
    from daq.run.file import require_new_run

    require_new_run(Path(out))
    paths = as_paths(files)
    if salvage:
        return _salvage(paths, Path(out), bench, import_options)
    recording, loaded = open_files(paths, optional_bench(bench), import_options)
    # This comes first, so that a bench file that does not fit leaves no run behind.
    summary = summarise(_checked(recording, loaded), loaded)
    store(recording, Path(out), loaded.text if loaded else "", __version__)
    return summary


def export(
    data: FilePath,
    out: FilePath,
    bench: BenchSource | None = None,
    *,
    raw: bool = False,
    overwrite: bool = False,
    decimal_comma: bool = False,
    import_options: ImportOptions = None,
    on_warning: Callable[[str], None] | None = None,
) -> Path:
    """Write the readings as a CSV or xlsx table, in °C, W/m², kg/s and m/s.

    Parameters
    ----------
    data : str or path
        A run file, a logger's export, or a USB stick's folder of them.
    out : str or path
        The file to write. Its name ends in .csv or .xlsx.
    bench : str, path or Bench, default None
        A bench file: its path, the name of a shipped one, or a loaded `Bench`. None takes the one stored in the run.
    raw : bool, default False
        Whether to write the readings as they came, such as volts and hertz. That needs no bench file.
    overwrite : bool, default False
        Whether `out` may be replaced. A run is never replaced.
    decimal_comma : bool, default False
        Whether a CSV gets decimal commas and semicolons, for a spreadsheet in such a locale.
    import_options : mapping, default None
        How to read an export, such as ``{"timezone": "UTC-3"}``. These override the keys of the bench file's [import].
    on_warning : callable, default None
        Called with the text of each warning about `data`.

    Returns
    -------
    Path
        The file that was written.

    Raises
    ------
    InputError
        If `data` cannot be read, `out` exists or has another ending, or converting needs a bench file and there is
        none.
    """
    from daq.exporters.readings_table import export_table

    recording, loaded = read(data, bench, import_options)
    export_table(recording, loaded, Path(out), raw, overwrite, decimal_comma)
    if on_warning:
        for warning in recording.warnings:
            on_warning(warning)
    return Path(out)


def read(data: FilePath, bench: BenchSource | None, options: ImportOptions = None) -> tuple[Recording, Bench | None]:
    """What every command that takes DATA begins with. The warnings include those about sensors and clocks."""
    from daq.importers.open_data import open_data

    recording, loaded = open_data(Path(data), optional_bench(bench), options)
    return _checked(recording, loaded), loaded


def stated(options: ImportOptions) -> dict[str, object]:
    """Those that are given, checked and in plain types."""
    from daq.bench.loading import import_settings

    return import_settings(None, options).model_dump(exclude_none=True)


def _salvage(paths: Sequence[Path], out: Path, bench: BenchSource | None, options: ImportOptions) -> Summary:
    from daq.common.errors import InputError
    from daq.run.salvage import salvage

    if len(paths) != 1 or stated(options):
        raise InputError(
            say("--salvage takes one damaged run, and the options for reading an export do not apply to it.")
        )
    salvage(paths[0], out, optional_bench(bench))
    try:
        return show(out, bench)
    except InputError:  # the bench file does not fit
        out.unlink()
        raise


def _checked(recording: Recording, bench: Bench | None) -> Recording:
    from daq.data.sensor_warnings import sensor_warnings

    return replace(recording, warnings=[*recording.warnings, *sensor_warnings(recording, bench)])


def _draft(data: Path, options: ImportOptions) -> str:
    from daq.exporters.bench_draft import draft_bench

    return draft_bench(read(data, None, options)[0], stated(options))
