"""The run file: one SQLite database, laid out as docs/reference/run-format.md says.

It uses a rollback journal and full synchronisation. In WAL mode the newest scans would sit in a
side file, which people do not copy.
"""

import sqlite3
import threading
from pathlib import Path

from daq.common.errors import InputError
from daq.common.files import read_bytes
from daq.run.pages import MAGIC, USUAL_PAGE_BYTES

FORMAT = 1
APPLICATION_ID = 0x48454C42  # "HELB"
_TALLY_PAGE = b"\r\0\0\0\1"  # how the second page of every run begins
LOCK_WAIT_S = 60
# On POSIX, closing any handle of a file drops the whole process's locks on it. That must not fall inside a commit.
COMMITTING = threading.Lock()


def is_database(path: Path) -> bool:
    """Also a run whose first page is damaged."""
    with COMMITTING:
        start = read_bytes(path, USUAL_PAGE_BYTES + len(_TALLY_PAGE))
    return start.startswith(MAGIC) or start[USUAL_PAGE_BYTES:] == _TALLY_PAGE


def require_a_run(path: Path) -> None:
    if not is_database(path):
        raise InputError.of(
            "not_a_run", "{path} is not a run.", "Choose a file that heliobench recorded.", path=str(path)
        )


def require_new_run(path: Path, or_else: str = "") -> None:
    if path.exists() or journal_of(path).exists():
        taken = path if path.exists() else journal_of(path)
        raise InputError.of(
            "run_exists",
            "{path} exists already, and a run is never overwritten.",
            "Choose another name.",
            or_else,
            path=taken,
        )


def connect(path: Path) -> sqlite3.Connection:
    # SQLite's URIs take no host, so a Windows share is written with an empty one.
    uri = path.resolve().as_uri()
    uri = uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)
    return sqlite3.connect(
        f"{uri}?mode=rw", uri=True, timeout=LOCK_WAIT_S, isolation_level=None, check_same_thread=False
    )


def check_format(db: sqlite3.Connection, path: Path) -> None:
    if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError.of(
            "foreign_database",
            "{path} is another program's database, not a run.",
            "Give a file that {COMMAND:record} wrote, or export that program's table as CSV.",
            path=path,
        )
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise InputError.of(
            "run_format_too_new",
            "{path} has run format {version}, which is newer than this program.",
            "Upgrade heliobench.",
            path=path,
            version=version,
        )


def journal_of(path: Path) -> Path:
    return path.with_name(path.name + "-journal")
