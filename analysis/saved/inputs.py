"""The files that a saved test reads: notes their hashes when it is saved, and finds what has changed since."""

import hashlib
import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from analysis.saved.file import NO_CHOICES, SavedTest, is_saved_test, relative_name, with_files_renamed
from daq.common.errors import InputError
from daq.common.files import read_bytes
from daq.common.sentences import joined, say
from daq.options import kinds
from daq.options.option import Option
from daq.options.option_set import OptionSet

_LARGEST_TEXT_BYTES = 1 << 28  # that is read again with the other system's line endings


def choices_of(options: OptionSet, **in_place: Any) -> dict[str, Any]:
    """Every choice in plain values, the defaults too: a later release may have other defaults."""
    plain = options.to_plain(without=NO_CHOICES | in_place.keys()) | in_place
    return {name: value for name, value in plain.items() if value not in (None, "", [], {})}


def new_test(path: Path, command: str, choices: Mapping[str, Any], **more: Any) -> SavedTest:
    """Make the test of choices whose paths start from the current folder, with its inputs as they are now."""

    def from_the_test(option: Option, name: str) -> str:
        is_shipped = option.kind is kinds.BENCH_FILE and not Path(name).is_file()
        return name if is_shipped else relative_name(Path(name), path.parent)

    # A way back out of a folder leads nowhere until that folder exists.
    path.parent.mkdir(parents=True, exist_ok=True)
    return with_present_inputs(SavedTest(path, command, with_files_renamed(command, choices, from_the_test), **more))


def with_present_inputs(test: SavedTest) -> SavedTest:
    """The test with the hashes and the bench values that its files have now."""
    files = [each for option in test.file_options for each in _files(test, option).items()]
    return replace(
        test, sha256={name: hash_of(path) for name, path in files if path.is_file()}, bench_values=_bench_values(test)
    )


def files_read(option: Option, source: Path | str) -> list[Path]:
    """The files that an option's value stands for: a folder's, a shipped bench file, or the file itself."""
    path = Path(source)
    if option.kind is kinds.BENCH_FILE:
        from daq.bench import shipped_benches

        return [path if path.is_file() else shipped_benches().get(str(source), path)]
    if not path.is_dir():
        return [path]
    if option.kind is kinds.CURVE_FILE:
        return [path / "results.json"]
    from daq.importers.vendors import usb_stick
    from daq.importers.weather_file import weather_files_in

    return weather_files_in(path) if option.name == "weather" else usb_stick.parts_in(path)


def hash_of(path: Path) -> str:
    """A file's SHA-256. That of a saved test covers only what decides its result, and not its name or its date."""
    if is_saved_test(path):
        test = SavedTest.read(path)
        of_the_data = [each for name, each in test.sha256.items() if name != test.choices.get("bench")]
        facts = json.dumps([test.deciding_choices, of_the_data, test.bench_values], sort_keys=True, default=str)
        return hashlib.sha256(facts.encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_inputs(test: SavedTest, replaced: Collection[str] = ()) -> None:
    """Refuse a test that lacks a file, unless that option is `replaced`. A file that was only renamed is named."""
    for option in (each for each in test.file_options if each.name not in replaced):
        for name, path in _files(test, option).items():
            if path.is_file():
                continue
            beside = (each for each in path.parent.glob("[!.]*") if each.is_file() and not is_saved_test(each))
            same = next((each for each in beside if _has_hash(each, test.sha256.get(name, ""))), None)
            raise InputError.of(
                "saved_test_file_missing",
                "The saved test {path} needs {name}, which is not there.",
                say("{other} has the same content. Give it its old name again.", other=same.name)
                if same
                else say("Put the file back. A saved test must be moved together with its files."),
                path=test.path,
                name=name,
            )


def changes_since(test: SavedTest, replaced: Collection[str] = ()) -> list[str]:
    """A sentence for each input that is not what it was when the test was saved."""
    changes, named = [], set[str]()
    for option in test.file_options:
        files = _files(test, option)
        named |= files.keys()
        if option.name not in replaced:
            changes += [each for name, path in files.items() for each in _changes_of(test, option, name, path)]
    return changes + [say("{name} is no longer read.", name=name) for name in test.sha256 if name not in named]


def _changes_of(test: SavedTest, option: Option, name: str, path: Path) -> Iterator[str]:
    if not path.is_file():
        yield say("{name} is missing.", name=name)
    elif name not in test.sha256:
        yield say("{name} is new to it.", name=name)
    elif option.kind is kinds.CURVE_FILE and is_saved_test(path):
        curve = SavedTest.read(path)
        if hash_of(path) != test.sha256[name] or (curve.command == "curve" and changes_since(curve)):
            yield say("The curve {name} has changed.", name=name)
    elif is_saved_test(path):
        inner = SavedTest.read(path)
        if hash_of(path) != test.sha256[name] or (inner.command != test.command and changes_since(inner)):
            yield say("The test {name} has changed.", name=name)
    elif _has_hash(path, test.sha256[name]):
        return
    elif option.kind is kinds.BENCH_FILE and (values := _bench_values(test)) and test.bench_values:
        from daq.bench.differences import differences

        prefix = _prefix(test, option, name)
        old, new = (
            {k.removeprefix(prefix): v for k, v in each.items() if k.startswith(prefix)}
            for each in (test.bench_values, values)
        )
        if not (old and new):
            yield say("The content of {name} has changed.", name=name)
        elif found := differences(old, new):
            yield say("In {name}, {differences}.", name=name, differences=joined("; ", found))
    else:
        yield say("The content of {name} has changed.", name=name)


def _has_hash(path: Path, sha256: str) -> bool:
    """Line endings do not count, since a copy between Windows and Linux can change them."""
    if hash_of(path) == sha256:
        return True
    if path.stat().st_size > _LARGEST_TEXT_BYTES or b"\0" in read_bytes(path, 1000):
        return False
    lines = read_bytes(path).replace(b"\r\n", b"\n")
    return sha256 in (hashlib.sha256(text).hexdigest() for text in (lines, lines.replace(b"\n", b"\r\n")))


def _files(test: SavedTest, option: Option) -> dict[str, Path]:
    """The files that an option of the test reads, by the names under which it has their hashes."""
    found = {}
    for name in test.names_of(option):
        source, name = test.located(option, name), name.replace("\\", "/")
        for path in files_read(option, source):
            inside = isinstance(source, Path) and path != source
            found[f"{name}/{path.relative_to(source).as_posix()}" if inside else name] = path
    return found


def _bench_values(test: SavedTest) -> dict[str, str]:
    """They are empty if the test names no bench file, or if that cannot be read."""
    option = next((each for each in test.file_options if each.kind is kinds.BENCH_FILE), None)
    if option is None:
        return {}
    return {
        _prefix(test, option, name) + key: value
        for name, path in _files(test, option).items()
        if path.is_file()
        for key, value in _values_in(read_bytes(path, 1 << 20)).items()
    }


def _prefix(test: SavedTest, option: Option, name: str) -> str:
    """Where a test has several bench files, each key begins with its file's name."""
    return f"{name}: " if len(set(test.names_of(option))) > 1 else ""


@lru_cache(64)
def _values_in(content: bytes) -> dict[str, str]:
    from daq.bench import parse_bench
    from daq.bench.differences import values_by_key
    from daq.common.files import decode

    try:
        return values_by_key(parse_bench(decode(content), "").text)
    except InputError:
        return {}
