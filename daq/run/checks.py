"""Tells a run's whole rows from damaged ones: by the check that is stored with each, or else by its form.

SQLite notices damage to its own structure, but not a changed byte inside a number. The checks are defined in
docs/reference/run-format.md. They are in tables of their own, so a program that does not know them still reads a run.
"""

import json
import re
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from daq.data.recording import Column
from model.base import Array, Mask

CHECK_TABLES = (
    "CREATE TABLE IF NOT EXISTS scan_checks (id INTEGER PRIMARY KEY, crc INTEGER NOT NULL)",
    "CREATE TABLE IF NOT EXISTS row_checks (of_table TEXT NOT NULL, key NOT NULL, crc INTEGER NOT NULL)",
)
# The keys that a result depends on. Others can be changed by a recorder that writes no checks.
_CHECKED_META = ("bench", "interval_s", "start_s", "emulated", "zoned", "corrected", "stamps")
_LOGGER = re.compile(r"3497\dA|DAQ97\d")
_MOST_DIGITS = 11  # A logger sends 9 or 10. Changed bytes give a number about 16.
_MOST_DAMAGED = 0.1
_SIZES = (1e-46, 1e39)  # of a 32-bit float, and so of any instrument's reading


def scan_checks(rows: Array) -> list[int]:
    """The CRC-32 of each scan. A row has its time, its readings with NaN for NULL, and its source."""
    plain = (np.where(np.isnan(rows), np.nan, rows) + 0.0).astype("<f8", order="C")  # one kind of NaN, and of zero
    return list(map(zlib.crc32, plain.view(f"V{8 * plain.shape[1]}").ravel().tolist()))


def row_check(values: Sequence[Any]) -> int:
    """The CRC-32 of any other row, without the `id` or the name that is its key."""
    return zlib.crc32(json.dumps(list(values)).encode())


def header_checks(db: sqlite3.Connection) -> Iterator[tuple[str, int | str, int]]:
    """The rows of `row_checks` for what describes the run: its settings, its instruments and its channels."""
    for table in ("meta", "instruments", "channels"):
        for key, *values in db.execute(f"SELECT * FROM {table}").fetchall():
            if table != "meta" or key in _CHECKED_META:
                yield table, key, row_check(values)


def has_checks(db: sqlite3.Connection) -> bool:
    found = db.execute("SELECT count(*) FROM sqlite_master WHERE name IN ('scan_checks', 'row_checks')").fetchone()[0]
    if found == 1:
        raise sqlite3.DatabaseError("a table of checks is missing")
    return bool(found)


def other_rows_pass(db: sqlite3.Connection) -> bool:
    """Whether each check in `row_checks` has its row, and fits it."""
    events = (("events", key, row_check(values)) for key, *values in db.execute("SELECT * FROM events"))
    return set(db.execute("SELECT * FROM row_checks")) <= {*header_checks(db), *events}


def on_a_logger(columns: Iterable[Column], instruments: Mapping[str, str]) -> list[bool]:
    return [bool(_LOGGER.search(str(instruments.get(column.instrument or "")))) for column in columns]


def never_sent(readings: Array, from_a_logger: Sequence[bool]) -> Mask:
    """Find the scans with a number that no instrument sends: one of an absurd size, or a logger's with too many digits.

    This is for recorded scans that have no check. It finds most damage, but not all.
    """
    size = np.where(np.isnan(readings) | (readings == 0), 1.0, np.abs(readings))
    absurd = (size < _SIZES[0]) | (size > _SIZES[1])
    size[absurd] = 1.0
    digits = size * 10.0 ** (_MOST_DIGITS - 1 - np.floor(np.log10(size)))
    odd = absurd | ((np.abs(digits - digits.round()) > 1e-3) & from_a_logger)
    # If many of a channel's numbers are like that, its instrument does send them.
    return (odd & (odd.sum(axis=0) <= _MOST_DAMAGED * np.isfinite(readings).sum(axis=0))).any(axis=1)
