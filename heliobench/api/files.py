"""The functions `init`, `show`, `import_files` and `export`."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, replace
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.saved.file import is_saved_test
from daq.common.sentences import say
from daq.options.importing import IMPORT_OPTIONS, ImportOptions, ImportTable
from daq.options.kinds import FILE, SWITCH, TEXT, FilePath, OnePath, OptionalPath, Paths
from daq.options.option import like, option, required
from daq.options.option_set import OptionSet
from heliobench.api import BENCH, DATA, BenchSource, callback, new_file, optional_bench, public
from heliobench.api.saving import wrong_place
from heliobench.version import __version__

if TYPE_CHECKING:
    from daq.bench import Bench
    from daq.data.recording import Recording
    from daq.data.summary import Summary


class DataOptions(OptionSet):
    """What a command that reads one run or export begins with."""

    data: OnePath = required(DATA)
    bench: "BenchSource | None" = BENCH
    _: KW_ONLY
    import_options: ImportTable = IMPORT_OPTIONS

    def read(self) -> "tuple[Recording, Bench | None]":
        return read(self.data, self.bench, self.import_options)


class InitOptions(OptionSet, command="init"):
    name: str = option(
        "NAME",
        TEXT,
        say("Name"),
        say("The shipped bench file to copy. The default claims no calibration."),
        default="starter",
    )
    out: OnePath = new_file(say("The new bench file. It must not exist."), default="bench.toml")
    _: KW_ONLY
    data: OptionalPath = option(
        "--from",
        FILE,
        say("Data"),
        say("A run, whose own bench file is then written; or a logger's export, for whose columns one is drafted."),
    )
    import_options: ImportTable = IMPORT_OPTIONS


@public(InitOptions)
def init(options: InitOptions) -> Path:
    """Write a bench file to edit: a copy of a shipped one, the one that a run holds, or a draft for an export.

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

    shipped, name, data = shipped_benches(), options.name, options.data
    if name not in shipped:
        raise InputError.of(
            "unknown_shipped_bench",
            "No bench file '{name}' is shipped.",
            suggest(name, shipped),
            "To name your file, use {OPTION:out}.",
            name=name,
        )
    require_new(options.out)
    if data is None and options.import_options:
        raise InputError.of(
            "import_options_without_file", "The options for reading a file need a file.", "Add {OPTION:from FILE}."
        )
    write_new(
        options.out, shipped[name].read_text("utf-8") if data is None else _text_for(data, options.import_options)
    )
    return options.out


class ShowOptions(DataOptions, command="show"):
    pass


@public(ShowOptions)
def show(options: ShowOptions) -> "Summary":
    """Summarise a run or a logger's export: its span, channels, gaps and events.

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
        return summarise(*options.read())
    except NoStart:
        if options.bench is not None or "start" in stated(options.import_options):
            raise
        return summarise(preview(options.data, options.import_options), None)


class ImportFilesOptions(OptionSet, command="import"):
    files: Paths = required(DATA, flag="FILE", help=say("The exports or runs to join, in order of time."), many=True)
    out: OnePath = required(new_file(say("The new run file. It must not exist."), metavar="RUN"))
    bench: "BenchSource | None" = like(BENCH, help=say("The bench file to read them with. The run keeps it."))
    _: KW_ONLY
    import_options: ImportTable = IMPORT_OPTIONS
    salvage: bool = option(
        "--salvage",
        SWITCH,
        say("Salvage"),
        say("The file is a damaged run: save its whole scans, and leave it unchanged."),
        default=False,
    )


@public(ImportFilesOptions)
def import_files(options: ImportFilesOptions) -> "Summary":
    """Join loggers' exports into a new run, which keeps their names and hashes. Or salvage a damaged run.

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

    require_new_run(options.out)
    if options.salvage:
        return _salvage(options.files, options.out, options.bench, options.import_options)
    recording, bench = open_files(list(options.files), optional_bench(options.bench), options.import_options)
    # This comes first, so that a bench file that does not fit leaves no run behind.
    summary = summarise(_checked(recording, bench), bench)
    store(recording, options.out, bench.text if bench else "", __version__)
    return summary


class ExportOptions(OptionSet, command="export"):
    data: OnePath = required(DATA)
    out: OnePath = required(new_file(say("The file to write. Its name ends in .csv or .xlsx.")))
    bench: "BenchSource | None" = BENCH
    _: KW_ONLY
    raw: bool = option(
        "--raw",
        SWITCH,
        say("Raw readings"),
        say("Write the readings as they came, such as volts and hertz. That needs no bench file."),
        default=False,
    )
    overwrite: bool = option(
        "--overwrite",
        SWITCH,
        say("Overwrite"),
        say("Replace the file if it exists. A run is never replaced."),
        default=False,
    )
    decimal_comma: bool = option(
        "--decimal-comma",
        SWITCH,
        say("Decimal comma"),
        say("Write a CSV with decimal commas and semicolons."),
        default=False,
    )
    import_options: ImportTable = IMPORT_OPTIONS
    on_warning: Callable[[str], None] | None = callback("Called with the text of each warning about `data`.")


@public(ExportOptions)
def export(options: ExportOptions) -> Path:
    """Write the readings as a CSV or xlsx table, in °C, W/m², kg/s and m/s.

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

    recording, bench = read(options.data, options.bench, options.import_options)
    export_table(recording, bench, options.out, options.raw, options.overwrite, options.decimal_comma)
    if options.on_warning:
        for warning in recording.warnings:
            options.on_warning(warning)
    return options.out


def read(
    data: FilePath,
    bench: "BenchSource | None",
    options: ImportOptions = None,
    checked: bool = True,
    join: Sequence[Path] = (),
) -> "tuple[Recording, Bench | None]":
    """Read a run or an export with its bench file.

    If `checked`, the warnings include those about sensors and clocks. A command that runs all the checks does without.
    """
    from daq.importers.open_data import open_data, open_files

    if is_saved_test(data):
        raise wrong_place(Path(data))
    if join:
        recording, loaded = open_files([Path(data), *join], optional_bench(bench), options)
    else:
        recording, loaded = open_data(Path(data), optional_bench(bench), options)
    return _checked(recording, loaded) if checked else recording, loaded


def stated(options: ImportOptions) -> dict[str, object]:
    """The import options that are given, checked and in plain types."""
    from daq.bench.loading import import_settings

    return import_settings(None, options).model_dump(exclude_none=True)


def _salvage(paths: Sequence[Path], out: Path, bench: "BenchSource | None", options: ImportOptions) -> "Summary":
    from daq.common.errors import InputError
    from daq.run.salvage import salvage

    if len(paths) != 1 or stated(options):
        raise InputError.of(
            "salvage_options_invalid",
            "{OPTION:salvage} takes one damaged run, and the options for reading an export do not apply to it.",
        )
    salvage(paths[0], out, optional_bench(bench))
    try:
        return show(out, bench)
    except InputError:  # the bench file does not fit
        out.unlink()
        raise


def _checked(recording: "Recording", bench: "Bench | None") -> "Recording":
    from daq.data.sensor_warnings import sensor_warnings

    return replace(recording, warnings=[*recording.warnings, *sensor_warnings(recording, bench)])


def _text_for(data: Path, options: ImportOptions) -> str:
    from daq.exporters.bench_draft import draft_bench

    recording, stored = read(data, None, options)
    return stored.text if stored else draft_bench(recording, stated(options))
