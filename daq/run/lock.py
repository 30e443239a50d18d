"""Locks a run against a second recorder. The lock is SQLite's, so it ends with its process."""

import sqlite3
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from daq.common.errors import InputError

_READER_WAIT_S = 0.5  # a reader holds the lock for a moment, to learn whether anyone else does


@contextmanager
def recording_lock(run: Path) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(locking(_lock_path(run), _READER_WAIT_S))
        except (OSError, sqlite3.Error) as error:
            if is_busy(error):
                raise InputError.of(
                    "run_locked",
                    "Another recorder is writing {path}.",
                    "Let it finish.",
                    "You can also end it with Ctrl-C, and then use {OPTION:resume}.",
                    path=run,
                ) from error
            raise InputError.of(
                "lock_not_created",
                "Cannot create files beside {path}: {error}.",
                "Choose another folder.",
                path=run,
                error=error,
            ) from error
        yield


@contextmanager
def locking(path: Path, wait_s: float) -> Iterator[None]:
    """Hold the lock on an empty file. If another holds it, this raises an error that `is_busy`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    db = _take(path, wait_s)
    while not path.exists():  # its last holder swept it away while we waited
        db.close()
        db = _take(path, wait_s)
    try:
        yield
    finally:
        _release(db, path)


def is_being_recorded(run: Path) -> bool:
    """This also removes the file that a killed recorder left."""
    path = _lock_path(run)
    try:
        if path.exists():
            _release(_take(path, 0), path)
    except sqlite3.Error as error:
        return is_busy(error)
    return False


def _take(path: Path, wait_s: float) -> sqlite3.Connection:
    db = sqlite3.connect(path, timeout=wait_s, isolation_level=None, check_same_thread=False)
    try:
        db.execute("PRAGMA journal_mode = MEMORY")
        db.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        db.close()
        raise
    return db


def _release(db: sqlite3.Connection, path: Path) -> None:
    with closing(db), suppress(OSError):
        if sys.platform == "win32":
            db.close()  # Windows removes no file that anyone has open
        path.unlink()


def is_busy(error: Exception) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")


def _lock_path(run: Path) -> Path:
    run = run.resolve()
    return run.with_name(run.name + "-lock")
