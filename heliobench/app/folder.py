"""The app's one folder. Every name from a browser becomes a path here, and no file is replaced unasked."""

import hashlib
import os
import re
import shutil
import stat
import threading
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from filecmp import cmp as same_content
from itertools import count
from pathlib import Path

from analysis.report.repeatable import EARLIER, INPUTS
from analysis.saved.file import REPEAT
from daq.common.errors import InputError
from daq.common.files import move

RUNS = (".sqlite",)
BENCHES = (".toml",)
TABLES = (".csv", ".tsv", ".txt", ".dat", ".log", ".lvm", ".xlsx", ".xlsm", ".xls", ".ods")
WEATHER = (".epw", ".json", *TABLES)
PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp")
_OWN = ".heliobench"  # for work in progress, the bin, and finding a recorder again
_LONGEST_NAME = 120
_BAD_NAME = re.compile(
    r'[\\/:*?"<>|\x00-\x1f\x7f\ud800-\udfff]|^[. -]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I
)
_COMPANIONS = ("-journal", "-lock", "-wal", "-shm")  # SQLite opens these beside a run


class Folder:
    def __init__(self, root: Path) -> None:
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError.of(
                "folder_unusable", "{path} cannot be used as a folder.", "Choose another.", path=str(root)
            ) from error
        self.root, self._naming = root.resolve(), threading.Lock()

    def path(self, name: str) -> Path:
        """Resolve a name, through every link. It must be inside the folder."""
        with suppress(OSError, ValueError, RuntimeError):
            # Windows would call another computer to resolve a network path, so such a name never gets that far.
            if name and not Path(name).anchor and ".." not in Path(name).parts:
                path = (self.root / name).resolve()
                beside = (path.with_name(path.name + ending) for ending in _COMPANIONS)
                if self.root in path.parents and not any(other.is_symlink() for other in beside):
                    return path
        raise InputError.of(
            "outside_folder", "'{file}' is not inside the app's folder.", "Copy the file into it first.", file=name
        )

    def file(self, name: str) -> Path:
        path = self.path(name)
        if not path.is_file():
            raise InputError.of(
                "file_not_in_folder", "There is no file '{file}' in the folder.", "It may have been moved.", file=name
            )
        return path

    def has(self, name: str) -> bool:
        try:
            return self.path(name).is_file()
        except (InputError, OSError):
            return False

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def own(self, name: str) -> Path:
        self.path(_OWN).mkdir(exist_ok=True)
        return self.path(f"{_OWN}/{name}")

    def own_files(self, name: str, pattern: str = "*") -> list[Path]:
        """The files in one of the app's own folders. It makes nothing, so a page can call it."""
        with suppress(InputError):
            return [
                path for path in self.path(f"{_OWN}/{name}").glob(pattern) if path.is_file() and not path.is_symlink()
            ]
        return []

    def new(self, name: str, ending: str) -> Path:
        """The path of a new file, from a name that the user typed."""
        name += "" if name.lower().endswith(ending) else ending
        require_plain(name)
        if os.path.lexists(self.root / name):
            raise InputError.of(
                "name_taken", "{file} exists already, and is never replaced.", "Choose another name.", file=name
            )
        return self.path(name)

    def free_name(self, stem: str, ending: str = "") -> str:
        names = (f"{stem}-{number}{ending}" if number > 1 else stem + ending for number in count(1))
        return next(name for name in names if not os.path.lexists(self.root / name))

    def names(self, endings: Collection[str]) -> list[str]:
        """The files in the folder and in the folders just below it, the newest first."""
        found = {}
        for path in self._visible():
            if path.name.lower().endswith(tuple(endings)):
                with suppress(OSError):
                    name, status = self.name_of(path), path.lstat()
                    # `_visible` enters no link, so only a file that is one can lead out of the folder.
                    if stat.S_ISREG(status.st_mode) or self.has(name):
                        found[name] = status.st_mtime
        return sorted(found, key=lambda name: -found[name])

    def _visible(self) -> Iterator[Path]:
        for path in self.root.glob("[!.]*"):
            if path.name in (REPEAT, INPUTS, EARLIER) and os.path.lexists(self.root / "results.json"):
                continue  # The app is open on a report's folder, and a change here must not move that report.
            if path.is_symlink() or not path.is_dir():
                yield path
            else:  # the figures and tables of a report are not the user's data
                is_report = os.path.lexists(path / "results.json")
                patterns = ("*.sqlite", "report.*", "results.json") if is_report else ("[!.]*",)
                yield from (inner for pattern in patterns for inner in path.glob(pattern))

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """Yield a path to work under, so that work that fails or is cancelled leaves nothing half made."""
        path = self.own(uuid.uuid4().hex)
        try:
            yield path
        finally:
            with suppress(OSError):  # A leftover that another program holds must not undo finished work.
                shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)

    def keep(self, made: Path, stem: str, ending: str = "") -> str:
        """Give finished work a free name. A file that is there already, with the same content, is used instead."""
        for name in self.names([ending]) if made.is_file() else ():
            if re.fullmatch(rf"{re.escape(stem)}(-\d+)?{re.escape(ending)}", name) and same_content(
                made, self.path(name), shallow=False
            ):
                return name
        with self._naming:
            name = self.free_name(stem, ending)
            move(made, self.path(name))
        return name

    def replace(self, path: Path, text: str, version: str) -> bool:
        """Write over a file only if it still has the `version_of` that was read. A crash leaves the old or the new."""
        with self.scratch() as draft:
            if not path.is_file():
                return False
            with draft.open("w", encoding="utf-8", newline="\r\n" if b"\r\n" in path.read_bytes() else "\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            shutil.copymode(path, draft)
            if version_of(path.read_bytes()) != version:
                return False
            move(draft, path, replace=True)
        return True


def version_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def require_plain(name: str) -> None:
    """Refuse a name unless every system takes it for a file in the folder itself."""
    if not 0 < len(name.encode(errors="replace")) <= _LONGEST_NAME or _BAD_NAME.search(name):
        raise InputError.of(
            "file_name_invalid",
            "'{name}' cannot be a file's name.",
            "Use a short one of letters, digits, spaces and hyphens.",
            name=name,
        )
