"""Makes a report's folder repeatable: it gets a copy of each input, and a saved test that names the copies.

No copy is ever replaced, so an earlier result of the same folder can still be repeated too.
"""

import filecmp
import hashlib
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

from analysis.collector.collector import Collector
from analysis.report.lab_pictures import LabPictures
from analysis.results.json_output import to_json
from analysis.results.provenance import InputFile
from analysis.saved.file import FILE_KINDS, NO_CHOICES, REPEAT, SavedTest, is_saved_test, stem_of, with_files_renamed
from analysis.saved.inputs import choices_of, files_read, hash_of, new_test, with_present_inputs
from daq.common.errors import InputError
from daq.options import kinds
from daq.options.option import Option
from daq.options.option_set import OptionSet

INPUTS, EARLIER = "inputs", "earlier"


@dataclass(frozen=True)
class Input:
    """One value of an option that names a file. `files` are copied together, each under its name."""

    option: Option
    source: Any  # as it was given
    name: str  # of the copy that the option will name
    files: dict[str, Path | bytes]
    shown: InputFile


def inputs_of(options: OptionSet, collector: Collector | None, pictures: LabPictures) -> list[Input]:
    """The inputs of a result. A bench or a curve that was given as an object is written as its file."""
    return [_input(option, source, collector, pictures) for option, source in _sources(options)]


def data_files(options: OptionSet) -> list[Path]:
    """The files that these options read, besides the bench file."""
    paths = ((option, each) for option, each in _sources(options) if isinstance(each, str | PathLike))
    return [
        file for option, each in paths if option.kind is not kinds.BENCH_FILE for file in files_read(option, Path(each))
    ]


def _sources(options: OptionSet) -> Iterator[tuple[Option, Any]]:
    for name, value in options.chosen().items():
        if (option := options.options[name]).kind in FILE_KINDS and name not in NO_CHOICES:
            yield from ((option, each) for each in (value if option.many else [value]))


def _input(option: Option, source: Any, collector: Collector | None, pictures: LabPictures) -> Input:
    if option.kind is kinds.BENCH_FILE:
        from daq.bench import load_bench

        bench = load_bench(source)
        path, text = Path(bench.label), bench.text.encode(errors="replace")
        name = path.name if _is_file(path) else "bench.toml"
        files: dict[str, Path | bytes] = {**_pictures_beside(pictures), name: text}
        sha256 = hash_of(path) if _is_file(path) and bench is not source else hashlib.sha256(text).hexdigest()
        return Input(option, source, name, files, InputFile(path.name, sha256))
    if option.kind is kinds.CURVE_FILE:
        assert collector and collector.curve
        origin = collector.curve.origin
        content = origin.read_bytes() if isinstance(origin, Path) else to_json(origin).encode()
        label = "/".join(origin.resolve().parts[-2:]) if isinstance(origin, Path) else "curve.json"
        if is_saved_test(source):
            label = f"{SavedTest.read(Path(source)).title} ({Path(source).name})"
        shown = InputFile(label, hashlib.sha256(content).hexdigest())
        return Input(option, source, "curve.json", {"curve.json": content}, shown)
    if is_saved_test(source):
        return _with_its_files(option, source)
    paths, name = files_read(option, source), source.resolve().name if source.is_dir() else source.name
    files = {f"{name}/{path.relative_to(source).as_posix()}" if source.is_dir() else name: path for path in paths}
    hashes = [hash_of(path) for path in paths]
    sha256 = hashlib.sha256("".join(hashes).encode()).hexdigest() if len(hashes) != 1 else hashes[0]
    return Input(option, source, name, files, InputFile(name, sha256))


def _with_its_files(option: Option, source: Path) -> Input:
    """A saved test that is read as data. Its copy names the copies of its own files, in a folder of its own."""
    test = SavedTest.read(source)
    stem = source.parent.resolve().name if source.name == REPEAT else stem_of(source)
    files: dict[str, Path | bytes] = {}
    hashes: dict[str, str] = {}

    def copied(own: Option, name: str) -> str:
        if isinstance(place := test.located(own, name), str):
            return name
        taken = {key.split("/")[1] for key in files}
        new = next(each for n in count(1) if (each := f"{n}-{place.name}" if n > 1 else place.name) not in taken)
        for path in files_read(own, place):
            inside = PurePosixPath(new, path.relative_to(place).as_posix())
            files[f"{stem}/{inside}"], hashes[str(inside)] = path, hash_of(path)
        return new

    choices = with_files_renamed(test.command, test.choices, copied)
    present = with_present_inputs(test)
    hashes |= {name: sha256 for name, sha256 in present.sha256.items() if name == choices.get("bench")}
    copy = replace(present, choices=choices, sha256=hashes, name=test.name or stem)
    name = f"{stem}/{source.name}"
    return Input(option, source, name, files | {name: copy.text().encode()}, InputFile(source.name, hash_of(source)))


def _is_file(path: Path) -> bool:
    """A bench's label can be any text."""
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _pictures_beside(pictures: LabPictures) -> dict[str, Path]:
    """Those that the bench file names by a way down from its own folder."""
    named = ((PurePosixPath(each.written.replace("\\", "/")), each.path) for each in pictures.by_file_name.values())
    return {str(name): path for name, path in named if not (Path(name).anchor or ".." in name.parts)}


def require_room(folder: Path) -> None:
    if ((folder / REPEAT).exists() and not is_saved_test(folder / REPEAT)) or (folder / INPUTS).is_file():
        raise InputError.of(
            "out_holds_other_files",
            "{folder} has a file of its own under the name {first} or {second}, which a report needs.",
            "Choose another {OPTION:out}.",
            folder=folder,
            first=REPEAT,
            second=INPUTS,
        )


def keep_earlier_result(folder: Path, files: Mapping[str, object]) -> None:
    """Copy another result's own files into a numbered folder, where `files` would replace them."""
    results = folder / "results.json"
    if not ("report.html" in files and results.is_file()) or results.read_bytes() == files[results.name]:
        return
    kept = next(path for number in count(1) if not (path := folder / EARLIER / str(number)).exists())
    kept.mkdir(parents=True)
    if is_saved_test(folder / REPEAT):
        try:
            test = SavedTest.read(folder / REPEAT)
        except InputError:
            shutil.copy2(folder / REPEAT, kept)
        else:
            choices = with_files_renamed(test.command, test.choices, lambda _, name: f"../../{name}")
            hashes = {f"../../{name}": sha256 for name, sha256 in test.sha256.items()}
            replace(test, path=kept / REPEAT, choices=choices, sha256=hashes).write()
    for name in files:
        if (name == results.name or name.startswith("report.")) and (folder / name).is_file():
            shutil.copy2(folder / name, kept)


def write_repeatable(folder: Path, options: OptionSet, inputs: list[Input], result: Any, version: str) -> None:
    """Copy the inputs into the folder, and save the test that repeats the result from them."""
    places = {id(each): str(_copied(folder, each)) for each in inputs}
    objects: dict[str, Any] = {}
    for each in (each for each in inputs if each.option.kind is not kinds.FILE):
        name, place = each.option.name, places[id(each)]
        objects[name] = [*objects.get(name, []), place] if each.option.many else place
    by_source = {Path(each.source): places[id(each)] for each in inputs if each.option.kind is kinds.FILE}
    choices = with_files_renamed(
        options.command,
        choices_of(options, **objects),
        lambda option, name: by_source[Path(name)] if option.kind is kinds.FILE else name,
    )
    new_test(folder / REPEAT, options.command, choices, result=result.headline_figures, heliobench=version).write()


def _copied(folder: Path, given: Input) -> Path:
    """Copy an input, unless it is in the folder already. It goes to the first place where it replaces nothing."""
    if given.option.kind is kinds.FILE and given.source.resolve().is_relative_to(folder.resolve()):
        return given.source
    places = (folder / INPUTS / (str(number) if number > 1 else "") for number in count(1))
    place = next(each for each in places if all(_fits(each / name, what) for name, what in given.files.items()))
    for name, content in given.files.items():
        if not (place / name).exists():
            (place / name).parent.mkdir(parents=True, exist_ok=True)
            (place / name).write_bytes(content) if isinstance(content, bytes) else shutil.copyfile(
                content, place / name
            )
    return place / given.name


def _fits(path: Path, content: Path | bytes) -> bool:
    if not path.is_file():
        return not path.exists()
    return path.read_bytes() == content if isinstance(content, bytes) else filecmp.cmp(path, content, shallow=False)
