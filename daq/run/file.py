"""The run file: one SQLite database, laid out as docs/run-format.md says.

It uses a rollback journal and full synchronisation. In WAL mode the newest scans would sit in a
side file, which people do not copy.
"""

import hashlib
import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from daq.bench import Bench, parse_bench
from daq.common.errors import HeliobenchError, InputError
from daq.common.files import read_bytes
from daq.common.progress import stage
from daq.data.recording import Column, Recording, Scan, onto_one_time_base
from daq.run.events import EventRow, event_row, has_ended, read_event, summarise_faults
from daq.run.lock import is_being_recorded
from daq.translation.sentences import say
from model.base import Array

FORMAT = 1
APPLICATION_ID = 0x48454C42  # "HELB"
_SQLITE_MAGIC = b"SQLite format 3\0"
_LOCK_WAIT_S = 60
_ROWS_AT_ONCE = 4096
# On POSIX, closing any handle of a file drops the whole process's locks on it. That must not fall inside a commit.
_COMMITTING = threading.Lock()


class WriteError(HeliobenchError):
    """The disk took nothing of what it was given."""


def is_database(path: Path) -> bool:
    with _COMMITTING:
        return read_bytes(path, len(_SQLITE_MAGIC)) == _SQLITE_MAGIC


def require_new_run(path: Path, or_else: str = "") -> None:
    if path.exists() or _journal(path).exists():
        taken = path if path.exists() else _journal(path)
        raise InputError(f"{taken} exists already, and a run is never overwritten. Choose another name.{or_else}")


class RunWriter:
    """Appends to a run, for one thread at a time. When a method returns, what it was given is on disk."""

    def __init__(
        self,
        path: Path,
        columns: Sequence[Column],
        *,
        bench_text: str,
        interval_s: float,
        instruments: Mapping[str, str],
        emulated: bool,
        details: Mapping[str, str | float],
    ) -> None:
        require_new_run(path)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(exist_ok=False)
        except OSError as error:
            raise InputError(f"Cannot create {path}: {error.strerror}. Choose another folder.") from error
        self._open(path, len(columns))
        readings = "".join(f", r{number} REAL" for number in range(1, len(columns) + 1))
        meta = {**details, "bench": bench_text, "interval_s": interval_s, "emulated": int(emulated)}
        with self._transaction() as db:
            for statement in (
                f"PRAGMA application_id = {APPLICATION_ID}",
                f"PRAGMA user_version = {FORMAT}",
                "CREATE TABLE tally (scans INTEGER NOT NULL, events INTEGER NOT NULL)",
                "CREATE TABLE meta (key TEXT PRIMARY KEY, value)",
                "CREATE TABLE instruments (name TEXT PRIMARY KEY, identity TEXT NOT NULL)",
                "CREATE TABLE channels (id INTEGER PRIMARY KEY, name TEXT NOT NULL, unit TEXT, "
                "instrument TEXT, address INTEGER)",
                "CREATE TABLE events (id INTEGER PRIMARY KEY, time_us INTEGER NOT NULL, kind TEXT NOT NULL, "
                "text TEXT NOT NULL, data TEXT NOT NULL, wording TEXT)",
                f"CREATE TABLE scans (id INTEGER PRIMARY KEY, time_us INTEGER NOT NULL{readings}, "
                "source INTEGER NOT NULL DEFAULT 0)",
                "INSERT INTO tally VALUES (0, 0)",
            ):
                db.execute(statement)
            db.executemany("INSERT INTO meta VALUES (?, ?)", meta.items())
            db.executemany("INSERT INTO instruments VALUES (?, ?)", instruments.items())
            db.executemany(
                "INSERT INTO channels VALUES (NULL, ?, ?, ?, ?)",
                [(column.name, column.unit, column.instrument, column.address) for column in columns],
            )

    @classmethod
    def reopen(cls, path: Path, width: int) -> Self:
        """Go on with a run of `width` columns that `read_run` has found sound."""
        writer = cls.__new__(cls)
        writer._open(path, width)
        return writer

    def _open(self, path: Path, width: int) -> None:
        self.path, self._width = path, width
        self._db = _connect(path)
        # EXTRA also syncs the folder; without that a power cut can bring the journal back and undo a scan.
        self._db.execute("PRAGMA synchronous = EXTRA")
        self._db.execute("PRAGMA fullfsync = ON")

    def add_scans(self, scans: Sequence[Scan]) -> None:
        self.add([(0, scan) for scan in scans], [])

    def add_event(self, time_s: float, kind: str, text: str, data: Mapping[str, object] | None = None) -> None:
        self.add([], [event_row(time_s, kind, text, data)])

    def add(self, scans: Sequence[tuple[int, Scan]], events: Sequence[EventRow]) -> None:
        """In one commit. Each scan comes with the number of its source."""
        rows = [(scan.time_us, *scan.readings, source) for source, scan in scans]
        with self._transaction() as db:
            db.executemany(f"INSERT INTO scans VALUES (NULL, ?, ?{', ?' * self._width})", rows)
            db.executemany("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)", events)
            db.execute("UPDATE tally SET scans = scans + ?, events = events + ?", (len(scans), len(events)))

    def set_meta(self, details: Mapping[str, str | float]) -> None:
        with self._transaction() as db:
            db.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", details.items())

    def sources(self) -> dict[int, tuple[int, int]]:
        """For each source: how many scans it has, and the time of its latest."""
        rows = self._db.execute("SELECT source, count(*), max(time_us) FROM scans GROUP BY source")
        return {source: (count, time_us) for source, count, time_us in rows}

    def contents(self) -> tuple[dict[str, Any], list[tuple[int, Scan]], list[EventRow]]:
        """The table meta, and the scans and events as `add` was given them."""
        meta = dict(self._db.execute("SELECT key, value FROM meta"))
        scans = [(row[-1], Scan(row[1], row[2:-1])) for row in self._db.execute("SELECT * FROM scans")]
        return meta, scans, [row[1:] for row in self._db.execute("SELECT * FROM events ORDER BY id")]

    def between(self, start_s: float, end_s: float, interval_s: float) -> tuple[pd.DatetimeIndex, Array]:
        """The stored scans from `start_s` up to, and without, `end_s`, on one time base."""
        where = f"WHERE time_us BETWEEN {(start_s - interval_s) * 1e6:.0f} AND {(end_s + interval_s) * 1e6:.0f}"
        times, readings, _ = _read_scans(self._db, self._width, interval_s, where)
        inside = (times >= pd.Timestamp(start_s, unit="s", tz="UTC")) & (
            times < pd.Timestamp(end_s, unit="s", tz="UTC")
        )
        return times[inside], readings[inside]

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._db:
                # Readers are waited for here, so that the commit itself is brief.
                self._db.execute("BEGIN EXCLUSIVE")
                with _COMMITTING, self._db:
                    yield self._db
        except sqlite3.OperationalError as error:
            raise WriteError(
                f"Cannot write to {self.path}: {error}. The scans stored so far are safe. "
                "Check that the disk has room and that no other program holds the file."
            ) from error


def read_run(path: Path) -> Recording:
    """Read a run whole. After a kill this also rolls the journal back, so that the file stands alone."""
    is_database(path)  # which words the error for a file that cannot be opened
    file = path.open("rb")
    try:
        with closing(_connect(path)) as db:
            _check_format(db, path)
            _remove_spent_journal(db, path)
            # One read transaction, so that a run still being recorded is seen at one moment.
            db.execute("BEGIN")
            if db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise _damaged(path)
            with stage(f"reading {path.name}"):
                return _read(db, path, hashlib.file_digest(file, "sha256").hexdigest())
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN")):
            raise InputError(
                f"{path} was cut off while recording, and must be mended where it can be written. "
                f"Copy it and {_journal(path).name} to such a folder, and open it there."
            ) from error
        if error.sqlite_errorname.startswith("SQLITE_BUSY"):
            raise HeliobenchError(f"Another program holds {path}. Close it and try again.") from error
        raise _damaged(path) from error
    finally:
        with _COMMITTING:
            file.close()


def stored_bench(run: Recording) -> Bench | None:
    return parse_bench(run.bench_text, f"the bench file stored in {run.path.name}") if run.bench_text else None


def _read_scans(
    db: sqlite3.Connection, width: int, interval_s: float, where: str = ""
) -> tuple[pd.DatetimeIndex, Array, int]:
    """Times, readings, and how many rows they came from. Only a few thousand rows are ever Python objects."""
    (count,) = db.execute(f"SELECT count(*) FROM scans {where}").fetchone()
    times_us, sources, readings = np.empty(count, np.int64), np.empty(count, np.int16), np.empty((count, width))
    cursor, done = db.execute(f"SELECT * FROM scans {where}"), 0
    while rows := cursor.fetchmany(_ROWS_AT_ONCE):
        # A float holds microseconds exactly until the year 2255.
        block, part = np.array(rows, dtype=float), slice(done, done + len(rows))
        if part.stop > count or block.shape[1] != width + 3 or np.isnan(block[:, [1, -1]]).any():
            raise _DamagedRun
        times_us[part], readings[part], sources[part] = block[:, 1], block[:, 2:-1], block[:, -1]
        done = part.stop
    if done != count:
        raise _DamagedRun
    if (np.diff(times_us) < 0).any():
        order = np.argsort(times_us, kind="stable")
        times_us, sources, readings = times_us[order], sources[order], readings[order]
    times_us, readings = onto_one_time_base(times_us, sources, readings, interval_s)
    return pd.DatetimeIndex(times_us.view("datetime64[us]"), tz="UTC"), readings, count


class _DamagedRun(sqlite3.DatabaseError):
    sqlite_errorname = "SQLITE_CORRUPT"


def _read(db: sqlite3.Connection, path: Path, sha256: str) -> Recording:
    meta = dict(db.execute("SELECT key, value FROM meta"))
    columns = [Column(*row[1:]) for row in db.execute("SELECT * FROM channels ORDER BY id")]
    times, readings, rows = _read_scans(db, len(columns), meta["interval_s"])
    events = [read_event(row[1:]) for row in db.execute("SELECT * FROM events ORDER BY id")]
    # A commit writes the tally's page and the rows' pages in turn; a torn copy has only some of them.
    if db.execute("SELECT scans, events FROM tally").fetchall() != [(rows, len(events))]:
        raise _damaged(path)
    warnings = summarise_faults(events)
    if is_being_recorded(path):
        warnings.append(say("The run is still being recorded."))
    elif not has_ended(events):
        warnings.append(say("The run has no end mark: it was cut off, or copied while being recorded."))
    return Recording(
        times=times,
        columns=columns,
        readings=readings,
        interval_s=meta["interval_s"],
        path=path,
        sha256=sha256,
        bench_text=meta["bench"] or None,
        instruments=dict(db.execute("SELECT name, identity FROM instruments")),
        events=events,
        meta=meta,
        emulated=bool(meta["emulated"]),
        warnings=warnings,
    )


def _connect(path: Path) -> sqlite3.Connection:
    # SQLite's URIs take no host, so a Windows share is written with an empty one.
    uri = path.resolve().as_uri()
    uri = uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)
    return sqlite3.connect(
        f"{uri}?mode=rw", uri=True, timeout=_LOCK_WAIT_S, isolation_level=None, check_same_thread=False
    )


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(
            f"{path} is another program's database, not a run. Give a file that 'heliobench record' wrote, "
            "or export that program's table as CSV."
        )
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise InputError(f"{path} has run format {version}, which is newer than this program. Upgrade heliobench.")


def _remove_spent_journal(db: sqlite3.Connection, path: Path) -> None:
    """SQLite ignores, and leaves behind, a journal that was cut off before its first sync."""
    if not _journal(path).exists():
        return
    db.execute("PRAGMA busy_timeout = 0")
    # The write lock proves that no recorder is using the journal.
    with suppress(sqlite3.OperationalError, OSError), db:
        db.execute("BEGIN IMMEDIATE")
        _journal(path).unlink()
    db.execute(f"PRAGMA busy_timeout = {_LOCK_WAIT_S * 1000}")


def _journal(path: Path) -> Path:
    return path.with_name(path.name + "-journal")


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged or incomplete. Most likely it was copied while being written, or without its "
        f"companion {_journal(path).name}. Run 'heliobench show' on the original, in the folder where it was "
        "recorded, and then copy it again."
    )
