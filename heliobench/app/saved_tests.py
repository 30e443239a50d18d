"""The saved tests of the app's folder: finds, writes, copies and bins them. None may name a file outside the folder."""

import os
import posixpath
import threading
import tomllib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import heliobench
from analysis.saved.file import ENDING, SavedTest, is_saved_test, with_files_renamed
from analysis.saved.inputs import changes_since, files_read, new_test, with_present_inputs
from daq.bench import shipped_benches
from daq.bench.loading import collector_names
from daq.common.errors import InputError
from daq.common.files import decode, move, read_bytes
from daq.options import kinds
from daq.options.option import Option
from daq.options.option_set import options_of_command
from daq.run.status import stored_bench_text
from heliobench.api.comparing import CompareOptions
from heliobench.app.folder import BENCHES, RUNS, Folder

COMPARABLE = CompareOptions.reads_tests
_BIN = "bin"
_LONGEST_STEM = 40  # letters, so that a report's folder can be named after it
_writing = threading.RLock()


def open_test(folder: Folder, name: str) -> SavedTest:
    test = SavedTest.read(folder.file(name))
    files_of(folder, test)
    return test


def all_tests(folder: Folder) -> list[SavedTest]:
    """Those that can be read, the newest first."""
    return [each for each in _toml_files(folder).values() if isinstance(each, SavedTest)]


def bench_files(folder: Folder) -> dict[str, dict[str, Any]]:
    """The table of each bench file by its name, the newest first. It is empty if the file is not valid TOML."""
    return {name: each for name, each in _toml_files(folder).items() if isinstance(each, dict)}


def unreadable_tests(folder: Folder) -> list[str]:
    return [name for name, each in _toml_files(folder).items() if each is None]


def _toml_files(folder: Folder) -> dict[str, SavedTest | dict[str, Any] | None]:
    found = {}
    for name in folder.names(BENCHES):
        with suppress(OSError):
            found[name] = _parsed(folder.root / name, _stamp(folder.root / name))
    return found


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


@lru_cache(2000)
def _parsed(path: Path, _changed: tuple[int, ...]) -> SavedTest | dict[str, Any] | None:
    is_a_test = is_saved_test(path)
    try:
        return SavedTest.read(path) if is_a_test else tomllib.loads(decode(read_bytes(path, 1 << 20)))
    except (ValueError, RecursionError):
        return None if is_a_test else {}


def choices_in(folder: Folder, test: SavedTest) -> dict[str, Any]:
    """A test's choices, with its files named from the app's folder. Nothing is opened."""
    start = folder.name_of(test.path.parent)

    def from_the_folder(option: Option, name: str) -> str:
        moved = posixpath.normpath(posixpath.join(start, name.replace("\\", "/")))
        return name if _is_shipped(folder, option, name, moved) else moved

    return with_files_renamed(test.command, test.choices, from_the_folder)


def data_in(choices: Mapping[str, Any]) -> list[str]:
    """The names of the files of readings among a test's choices."""
    data = choices.get("data", [])
    return [*(data if isinstance(data, list) else [data]), *choices.get("join", [])]


def tests_read_by(folder: Folder, test: SavedTest) -> list[str]:
    """The names of the saved tests that a test rests on: its curve, or those that it compares."""
    choices = choices_in(folder, test)
    return [name for name in (choices.get("curve", ""), *data_in(choices)) if name.endswith(".toml")]


def with_paths(folder: Folder, command: str, choices: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `choices_in`. It refuses a file that is outside the folder, or that leads to one."""

    def whole_path(option: Option, name: str) -> str:
        if _is_shipped(folder, option, name, name):
            return name
        _files_behind(folder, option, name, command)
        return str(folder.path(name))

    return with_files_renamed(command, choices, whole_path)


def files_of(folder: Folder, test: SavedTest) -> list[Path]:
    """Every file that a test reads, with those of its curve's test. It refuses one that is outside the folder."""
    named, found = replace(test, choices=choices_in(folder, test)), []
    for option in test.file_options:
        for written, name in zip(test.names_of(option), named.names_of(option), strict=True):
            if not _is_shipped(folder, option, written, name):
                found += _files_behind(folder, option, name, test.command)
                if ".." in written:  # A step back out of a linked folder does not lead where the name suggests.
                    folder.path(_name_of(folder, Path(test.located(option, written)).resolve()))
    return found


def _files_behind(folder: Folder, option: Option, name: str, command: str) -> list[Path]:
    path = folder.path(name)
    files = [folder.path(folder.name_of(each)) for each in files_read(option, path)] if path.is_dir() else [path]
    if option.kind is kinds.CURVE_FILE and command != "curve" and is_saved_test(path):
        curve = SavedTest.read(path)
        files += files_of(folder, curve) if curve.command == "curve" else []
    elif command == "compare" and is_saved_test(path) and (inner := SavedTest.read(path)).command in COMPARABLE:
        files += files_of(folder, inner)
    elif path.suffix.lower() != ".sqlite" and is_saved_test(path):
        raise InputError.of("saved_test_as_data", "{file} is a saved test.", "Open it from the first page.", file=name)
    return files


def _name_of(folder: Folder, path: Path) -> str:
    return folder.name_of(path) if path.is_relative_to(folder.root) else str(path)


def _is_shipped(folder: Folder, option: Option, written: str, name: str) -> bool:
    return (
        option.kind is kinds.BENCH_FILE and "." not in written and written in shipped_benches() and not folder.has(name)
    )


def function_of(test: SavedTest) -> Callable[..., Any]:
    if test.command == "size":
        return heliobench.size if "latitude_deg" in test.choices else heliobench.size_system
    if test.command == "compare":
        return heliobench.compare_tests
    return getattr(heliobench, test.command.replace("-", "_"))


def keep(
    folder: Folder, command: str, choices: Mapping[str, Any], test: SavedTest | None, stem: str = "", anew: bool = False
) -> SavedTest:
    """Write choices into a test. With no `test`, one that has just these choices is taken, or else one is made.

    A test whose choices are the same is left alone, unless it is kept `anew` after a change to one of its files.
    """
    choices = _with_a_collector(folder, command, choices)
    located = with_paths(folder, command, choices)
    with _writing:
        same = (each for each in all_tests(folder) if each.command == command and choices_in(folder, each) == choices)
        test = test or next(same, None)
        if test and choices_in(folder, test) == choices and not (anew and changes_since(test)):
            return test
        path = test.path if test else folder.path(folder.free_name(plain_stem(stem), ENDING))
        kept = new_test(path, command, located, name=test.name if test else "", heliobench=heliobench.__version__)
        kept.write()
        return kept


def collectors_for(folder: Folder, bench: str | None, data: Sequence[str]) -> list[str]:
    """The names of the collectors of a bench file, or else of that which the first run holds."""
    with suppress(InputError, OSError, ValueError):
        if bench:
            path = folder.path(bench) if folder.has(bench) else shipped_benches().get(bench, folder.path(bench))
            return collector_names(decode(read_bytes(path, 1 << 20)))
        if data and data[0].lower().endswith(RUNS):
            return collector_names(stored_bench_text(folder.file(data[0])))
    return []


def _with_a_collector(folder: Folder, command: str, choices: Mapping[str, Any]) -> Mapping[str, Any]:
    """A test of a bench with several collectors begins with the first. Its page shows which, and offers the others."""
    if not any(each.name == "collector" for each in options_of_command(command)):
        return choices
    names, own = collectors_for(folder, choices.get("bench"), data_in(choices)), dict(choices)
    chosen = own.pop("collector", None)
    return own | {"collector": chosen if chosen in names else names[0]} if names else own


def plain_stem(stem: str) -> str:
    """A file's name that every system takes, from any text."""
    return "".join(each if each.isalnum() or each in " -_" else "-" for each in stem)[:_LONGEST_STEM].strip(" -") or "1"


def note_result(test: SavedTest, result: Any, with_inputs: bool = False) -> None:
    """Write a result's figures into its test, unless that was changed meanwhile. `with_inputs` renews its hashes."""
    with _writing, suppress(InputError):  # It may have been put in the bin.
        now = SavedTest.read(test.path)
        if (now.deciding_choices, now.sha256) == (test.deciding_choices, test.sha256):
            facts = {"result": result.headline_figures, "heliobench": heliobench.__version__, "saved": date.today()}
            replace(with_present_inputs(now) if with_inputs else now, **facts).write()


def is_outdated(folder: Folder, test: SavedTest) -> bool:
    """Whether its saved figures may no longer hold. The files are read only if one is newer than the test."""
    try:
        stamps, saved_ns = tuple(map(_stamp, files_of(folder, test))), test.path.stat().st_mtime_ns
        is_newer = any(max(stamp[:2]) >= saved_ns for stamp in stamps)
        return is_newer and _has_changed(test.path, _stamp(test.path), stamps)
    except (InputError, OSError):
        return True


@lru_cache(2000)
def _has_changed(path: Path, stamp: tuple[int, ...], _of_its_files: object) -> bool:
    test = _parsed(path, stamp)
    return not isinstance(test, SavedTest) or bool(changes_since(test))


def rename(test: SavedTest, name: str) -> None:
    """Its file keeps its name, so that a sizing still finds its curve, and an old link its test."""
    with _writing:
        _write_in_place(replace(SavedTest.read(test.path), name=name))


def note_texts(test: SavedTest, texts: Mapping[str, str]) -> None:
    """Write the user's own texts into a test. Its result stays, and an empty text is taken away."""
    with _writing:
        now = SavedTest.read(test.path)
        _write_in_place(replace(now, choices=now.deciding_choices | {key: text for key, text in texts.items() if text}))


def _write_in_place(test: SavedTest) -> None:
    """Write a change that leaves the result alone. The file keeps its time, by which `is_outdated` judges it."""
    status = test.path.stat()
    test.write()
    os.utime(test.path, ns=(status.st_atime_ns, status.st_mtime_ns))


def copy(folder: Folder, test: SavedTest, name: str) -> SavedTest:
    with _writing:
        stem = folder.name_of(test.path.with_name(plain_stem(name)))
        made = replace(test, path=folder.path(folder.free_name(stem, ENDING)), name=name)
        made.write()
        return made


def put_in_bin(folder: Folder, name: str) -> None:
    """Move a test's file into the bin. Its data and its bench stay where they are."""
    path = folder.file(name)
    if not is_saved_test(path):
        raise InputError.of("not_a_saved_test", "{file} is not a saved test.", file=name)
    with _writing:
        folder.own(_BIN).mkdir(exist_ok=True)
        number = 1 + max((int(each.partition("-")[0]) for each in in_bin(folder)), default=0)
        move(path, folder.own(f"{_BIN}/{number}-{quote(folder.name_of(path), safe=' ')}"))


def in_bin(folder: Folder) -> dict[str, str]:
    """The title of each test in the bin, by its name there."""
    found = {}
    for path in sorted(folder.own_files(_BIN)):
        number, _, name = path.name.partition("-")
        if number.isdecimal():
            test = _parsed(path, _stamp(path))
            found[path.name] = replace(test, path=Path(unquote(name))).title if isinstance(test, SavedTest) else name
    return found


def bring_back(folder: Folder, binned: str) -> None:
    """Move a test back to its place. If its name was taken meanwhile, it gets a number."""
    if binned not in in_bin(folder):
        raise InputError.of("not_in_the_bin", "That test is no longer in the bin.")
    name = unquote(binned.partition("-")[2])
    ending = ENDING if name.endswith(ENDING) else Path(name).suffix
    with _writing:
        path = folder.path(folder.free_name(name.removesuffix(ending), ending))
        path.parent.mkdir(parents=True, exist_ok=True)
        move(folder.own(f"{_BIN}/{binned}"), path)
