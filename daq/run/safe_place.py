"""Where scans go that their run's disk cannot take. They are found again by the run's identity, wherever it is now."""

import hashlib
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

FOLDER_VARIABLE = "HELIOBENCH_RESCUE_FOLDER"


def safe_folders() -> list[Path]:
    """The best first. A restart may empty the temporary folder, so that is only the last resort."""
    with suppress(RuntimeError):  # there is no home folder
        return [Path(os.environ.get(FOLDER_VARIABLE) or Path.home() / "heliobench-rescued"), _temporary()]
    return [_temporary()]


def identity_of(meta: Mapping[str, Any]) -> str:
    """A run with no `id` is told by its start and its bench file."""
    return _mark(str(meta.get("id") or (meta.get("start_s"), meta.get("bench"))))


def safe_name(run: Path, meta: Mapping[str, Any]) -> str:
    return f"{run.stem}-rescued-{identity_of(meta)}.sqlite"


def set_aside_from(run: Path, meta: Mapping[str, Any]) -> list[Path]:
    """The files that hold scans of this run."""
    found = [path for folder in safe_folders() for path in folder.glob(f"*-rescued-{identity_of(meta)}.sqlite")]
    # The first release named its file after the run's path.
    mark = _mark(f"{run.resolve()!r} {meta.get('start_s')!r}")
    found.append(_temporary() / f"{run.stem}-unstored-{mark}.sqlite")
    return sorted({path for path in found if path.is_file() and path.resolve() != run.resolve()})


def rescued_under_the_name_of(run: Path) -> list[Path]:
    """For a run that is no longer there, and so cannot tell its identity."""
    files = (path for folder in safe_folders() for path in folder.glob("*-rescued-*.sqlite"))
    return sorted(path for path in files if path.stem.rpartition("-rescued-")[0] == run.stem)


def _temporary() -> Path:
    return Path(tempfile.gettempdir())


def _mark(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
