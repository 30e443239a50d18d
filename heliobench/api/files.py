"""Starting a bench file, and importing, showing and exporting data."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from heliobench.api import BenchSource, FilePath, as_paths, optional_bench
from heliobench.version import __version__

if TYPE_CHECKING:
    from daq.bench import Bench
    from daq.recording import Recording
    from daq.summary import Summary

ImportOptions: TypeAlias = Mapping[str, object] | None  # keys of the bench file's [import], which they override


def init(
    name: str = "calibrated",
    out: FilePath = "bench.toml",
    *,
    data: FilePath | None = None,
    import_options: ImportOptions = None,
) -> Path:
    """Write a bench file to edit: a shipped one, or a draft for the channels in `data`. It never overwrites."""
    from daq.bench import shipped_benches
    from daq.errors import InputError, suggest
    from daq.files import require_new, write_new

    shipped, path = shipped_benches(), Path(out)
    if name not in shipped:
        raise InputError(f"No bench file '{name}' is shipped. {suggest(name, shipped)} To name your file, use --out.")
    require_new(path)
    if data is None and import_options:
        raise InputError("The options for reading a file need a file. Add --from FILE.")
    write_new(path, shipped[name].read_text("utf-8") if data is None else _draft(Path(data), import_options))
    return path


def show(data: FilePath, bench: BenchSource | None = None, *, import_options: ImportOptions = None) -> Summary:
    """What a run or a logger's export holds: its span, channels, gaps and events."""
    from daq.summary import summarise

    return summarise(*read(data, bench, import_options))


def import_files(
    files: FilePath | Sequence[FilePath],
    out: FilePath,
    bench: BenchSource | None = None,
    *,
    import_options: ImportOptions = None,
) -> Summary:
    """Join loggers' exports into a new run, which keeps their names and hashes, and the bench file if one is given."""
    from daq.importers import open_files
    from daq.importers.storing import store
    from daq.run.file import require_new_run
    from daq.summary import summarise

    require_new_run(Path(out))
    paths = as_paths(files)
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
    """Write the readings as CSV or xlsx: in °C, W/m², kg/s and m/s, or `raw` as they came.

    `decimal_comma` writes a CSV with semicolons, for a spreadsheet in such a locale. `on_warning` gets each warning
    about `data`.
    """
    from daq.export import export_table

    recording, loaded = read(data, bench, import_options)
    export_table(recording, loaded, Path(out), raw, overwrite, decimal_comma)
    if on_warning:
        for warning in recording.warnings:
            on_warning(warning)
    return Path(out)


def read(data: FilePath, bench: BenchSource | None, options: ImportOptions = None) -> tuple[Recording, Bench | None]:
    """What every command that takes DATA begins with. The warnings include those about sensors and clocks."""
    from daq.importers import open_data

    recording, loaded = open_data(Path(data), optional_bench(bench), options)
    return _checked(recording, loaded), loaded


def stated(options: ImportOptions) -> dict[str, object]:
    """Those that are given, checked and in plain types."""
    from daq.bench.loading import import_settings

    return import_settings(None, options).model_dump(exclude_none=True)


def _checked(recording: Recording, bench: Bench | None) -> Recording:
    from daq.sanity import sanity_warnings

    return replace(recording, warnings=[*recording.warnings, *sanity_warnings(recording, bench)])


def _draft(data: Path, options: ImportOptions) -> str:
    from daq.draft import draft_bench

    return draft_bench(read(data, None, options)[0], stated(options))
