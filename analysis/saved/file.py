"""The file of a saved test. docs/reference/saved-tests.md describes its format."""

import os
import re
import tomllib
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Self

from analysis.options.reports import AUTHORS_TEXTS, ReportOptions
from analysis.options.saving import BenchOutput, Saveable
from daq.common.errors import InputError
from daq.common.files import decode, move, read_bytes
from daq.common.sentences import say
from daq.options import kinds
from daq.options.option import Option
from daq.options.option_set import options_of_command

FORMAT = 1
ENDING = ".test.toml"  # of those that the app makes; any other name serves too
REPEAT = "repeat.toml"  # in a report's folder
FILE_KINDS = (kinds.FILE, kinds.BENCH_FILE, kinds.CURVE_FILE)
# Where a result is written is no part of a test. So a file from someone else cannot make the program write anywhere.
NO_CHOICES = {*ReportOptions.options, *Saveable.options, *BenchOutput.options} - {*AUTHORS_TEXTS}
_LARGEST_BYTES, _HEAD_BYTES = 1 << 22, 8192
_COMMAND_LINE = re.compile(r"""(?m)^[ \t]*command[ \t]*=[ \t]*["']""")


@dataclass(frozen=True)
class SavedTest:
    """A command with its choices, and what its inputs and its result were when it was saved.

    Attributes
    ----------
    path : Path
        Its own file. The files that it names start from that file's folder.
    choices : dict
        The command's options, by their names in Python.
    sha256 : dict
        The hash of each file that it reads.
    bench_values : dict
        The values of its bench file, so that a change to one can be named.
    result : dict
        The `headline_figures` of its result. It is empty if these choices have given none yet.
    """

    path: Path
    command: str
    choices: dict[str, Any]
    sha256: dict[str, str] = field(default_factory=dict)
    bench_values: dict[str, str] = field(default_factory=dict)
    result: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    heliobench: str = ""  # the version that saved it
    saved: date = field(default_factory=date.today)

    @property
    def title(self) -> str:
        return self.name or stem_of(self.path)

    @property
    def deciding_choices(self) -> dict[str, Any]:
        """The choices that decide its result."""
        return {name: value for name, value in self.choices.items() if name not in AUTHORS_TEXTS}

    @property
    def file_options(self) -> list[Option]:
        """The options among its choices that name files."""
        declared = {each.name: each for each in options_of_command(self.command) if each.kind in FILE_KINDS}
        return [declared[name] for name in self.choices if name in declared]

    def names_of(self, option: Option) -> list[str]:
        """The files of one option, as the test writes them."""
        value = self.choices[option.name]
        return value if isinstance(value, list) else [value]

    def located(self, option: Option, name: str) -> Path | str:
        """Where a file of the test is now. The name of a shipped bench file stays as it is."""
        from daq.bench import shipped_benches

        path = self.path.parent / name.replace("\\", "/")
        return name if option.kind is kinds.BENCH_FILE and name in shipped_benches() and not path.is_file() else path

    def located_choices(self) -> dict[str, Any]:
        """The choices, with each file where it is now."""
        return with_files_renamed(self.command, self.choices, lambda option, name: str(self.located(option, name)))

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            table = tomllib.loads(decode(read_bytes(path, _LARGEST_BYTES)))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise _damaged(path, say("it is not valid TOML ({error})", error=str(error))) from error
        version = table.pop("format", None)
        if type(version) is int and version > FORMAT:
            raise InputError.of(
                "saved_test_too_new",
                "{path} has format {version}, which is newer than this program.",
                "Upgrade heliobench.",
                path=path,
                version=version,
            )
        wrong = [key for key, value in table.items() if not _CHECKS.get(key, lambda _: False)(value)]
        wrong += [key for key in ("command", "choices") if key not in table] + ([] if version == 1 else ["format"])
        if not wrong:
            test = cls(path.resolve() if path.is_symlink() else path, **table)
            wrong = sorted(NO_CHOICES & test.choices.keys())
            wrong += [each.name for each in test.file_options if not all(map(_is_a_name, test.names_of(each)))]
        if wrong:
            raise _damaged(path, say("its key '{key}' is missing, unknown or wrong", key=wrong[0]))
        return test

    def text(self) -> str:
        import tomlkit

        head = {"format": FORMAT, "command": self.command, "name": self.name, "heliobench": self.heliobench}
        tables = {key: getattr(self, key) for key in ("choices", "result", "sha256", "bench_values")}
        text = tomlkit.dumps({key: value for key, value in (head | {"saved": self.saved} | tables).items() if value})
        # tomlkit writes the escape character in a form that only TOML 1.1 has.
        text = re.sub(r"\\.", lambda found: r"\u001b" if found[0] == r"\e" else found[0], text)
        return f"# A test that heliobench saved. To repeat it, run: heliobench {self.command} THIS_FILE\n{text}"

    def write(self) -> None:
        """A crash leaves either the old file or the new one."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = self.path.with_name(f".{uuid.uuid4().hex}.partial")
        try:
            with draft.open("x", encoding="utf-8", errors="replace", newline="\n") as file:
                file.write(self.text())
                file.flush()
                os.fsync(file.fileno())
            move(draft, self.path, replace=True)
        finally:
            draft.unlink(missing_ok=True)


def is_saved_test(source: object) -> bool:
    """Whether this is the path of a saved test. Its content tells, since it can have any name."""
    if isinstance(source, str | os.PathLike):
        with suppress(OSError, ValueError, InputError):
            head = decode(read_bytes(Path(source), _HEAD_BYTES)) if Path(source).is_file() else ""
            top = re.split(r"(?m)^[ \t]*\[", head, maxsplit=1)[0]
            return bool(_COMMAND_LINE.search(top)) and "format" in top and not top.startswith("SQLite format")
    return False


def stem_of(path: Path) -> str:
    """A file's name without its ending, which for a saved test can have two parts."""
    return path.name.removesuffix(ENDING) if path.name.endswith(ENDING) else path.stem


def relative_name(file: Path, folder: Path) -> str:
    """The way from a folder to a file, in the form that every system reads. Windows has none between two drives."""
    file = file.parent.resolve() / file.name if file.is_symlink() else file.resolve()
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:
        return file.as_posix()


def with_files_renamed(
    command: str, choices: Mapping[str, Any], rename: Callable[[Option, str], str]
) -> dict[str, Any]:
    """Give each file among the choices another path. The import options that name it by its path follow it."""
    changed, renamed = dict(choices), dict[Path, str]()
    for name, option in {each.name: each for each in options_of_command(command) if each.kind in FILE_KINDS}.items():
        if name in choices:
            many = isinstance(choices[name], list)
            pairs = [(old, rename(option, old)) for old in (choices[name] if many else [choices[name]])]
            changed[name] = [new for _, new in pairs] if many else pairs[0][1]
            renamed |= {Path(old): new for old, new in pairs}
    importing = choices.get("import_options")
    if isinstance(importing, dict) and isinstance(by_file := importing.get("files"), dict):
        names = [path.name for path in renamed]

        def key_for(key: str) -> str:
            if Path(key) not in renamed or Path(key).name == key:
                return key
            return Path(key).name if names.count(Path(key).name) == 1 else renamed[Path(key)]

        changed["import_options"] = importing | {"files": {key_for(key): own for key, own in by_file.items()}}
    return changed


def _is_a_name(value: object) -> bool:
    return isinstance(value, str) and bool(value) and "\0" not in value


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _holds_texts(table: object) -> bool:
    return isinstance(table, dict) and all(map(_is_text, table.values()))


def _is_a_figure(key: str, value: object) -> bool:
    if key in ("date", "last_date"):
        return isinstance(value, date)
    if key == "verdicts":
        return _holds_texts(value)
    numbers = list(value.values()) if isinstance(value, dict) and value.keys() == {"value", "U"} else [value]
    return all(isinstance(each, int | float) and abs(each) < 1e30 for each in numbers)


_CHECKS: dict[str, Callable[[Any], bool]] = {
    "command": lambda value: _is_a_name(value) and bool(options_of_command(value)),
    "name": _is_text,
    "heliobench": _is_text,
    "saved": lambda value: isinstance(value, date),
    "choices": lambda value: isinstance(value, dict),
    "sha256": _holds_texts,
    "bench_values": _holds_texts,
    "result": lambda value: isinstance(value, dict) and all(_is_a_figure(*pair) for pair in value.items()),
}


def _damaged(path: Path, why: str) -> InputError:
    return InputError.of(
        "saved_test_damaged",
        "{path} cannot be read as a saved test: {why}.",
        "Correct the file, or save the test again from its data.",
        path=path,
        why=why,
    )
