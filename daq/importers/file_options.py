"""Gives each file its own options for reading: those for all files, and on top those that name it."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from daq.bench import Bench
from daq.bench.importing import FileSection, ImportSection
from daq.bench.loading import import_settings
from daq.common.errors import InputError, suggest


def own_options(path: Path, bench: Bench | None, options: Mapping[str, object] | None) -> dict[str, object]:
    """What the bench file's [import.files], and then the `options`, say of this file alone."""
    tables = (bench.importing.files if bench else None, import_settings(None, options).files)
    sections: list[FileSection] = [s for table in tables for name, s in (table or {}).items() if _fits(path, name)]
    return {key: value for section in sections for key, value in section.model_dump(exclude_none=True).items()}


def settings_for(path: Path, bench: Bench | None, options: Mapping[str, object] | None) -> ImportSection:
    """All that says how this file is read."""
    return import_settings(bench, options).model_copy(update=own_options(path, bench, options))


def require_named_files(paths: Sequence[Path], options: Mapping[str, object] | None) -> None:
    """A misspelt name must not leave its file to be read in another way."""
    for name in import_settings(None, options).files or {}:
        if not any(_fits(path, name) for path in paths):
            hint = suggest(name, [path.name for path in paths])
            raise InputError.of(
                "option_for_unknown_file",
                "An option is given for '{file}', which is none of the files.",
                hint,
                file=name,
            )


def options_by_file(
    paths: Sequence[Path], options: Mapping[str, object] | None
) -> dict[Path, Mapping[str, object] | None]:
    """Share the options out among files that are opened one by one. Each keeps only those that name no other file."""
    named = (options or {}).get("files")
    # A folder's options name the files in it.
    if not (options and isinstance(named, Mapping)) or any(path.is_dir() for path in paths):
        return dict.fromkeys(paths, options)
    require_named_files(paths, options)
    return {
        path: {**options, "files": {name: own for name, own in named.items() if _fits(path, name)}} for path in paths
    }


def _fits(path: Path, name: str) -> bool:
    return path == Path(name) or path.name == name or fnmatchcase(path.name.casefold(), name.casefold())
