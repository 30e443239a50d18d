"""Saves scans that the run's disk refused in the temporary folder, and restores them on `--resume`."""

import hashlib
import sqlite3
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from daq.bench import Bench
from daq.common.clock import Schedule
from daq.common.errors import HeliobenchError
from daq.data.recording import Recording, Scan
from daq.recorder.instrument_setup import columns_of
from daq.run.events import EventRow
from daq.run.file import RunWriter


def save_unstored(
    run: Path,
    bench: Bench,
    schedule: Schedule,
    emulated: bool,
    scans: Sequence[tuple[int, Scan]],
    events: Sequence[EventRow],
) -> Path | None:
    """As a run of its own, which any command can open. None if there is no room there either."""
    path = _path(run, schedule.start_s)
    try:
        writer = RunWriter(
            path,
            columns_of(bench),
            bench_text=bench.text,
            interval_s=schedule.interval_s,
            instruments={},
            emulated=emulated,
            details={},
        )
        with closing(writer):
            writer.add(scans, events)
    except (HeliobenchError, sqlite3.Error):
        return None
    return path


def restore_unstored(run: Recording) -> bool:
    """Store in the run what was set aside from it. Returns whether there was anything."""
    path, width = _path(run.path, run.meta["start_s"]), len(run.columns)
    if not path.is_file():
        return False
    if path.stat().st_size == 0:  # there was no room there either
        path.unlink()
        return False
    with closing(RunWriter.reopen(path, width)) as aside:
        _, scans, events = aside.contents()
    with closing(RunWriter.reopen(run.path, width)) as writer:
        # A crash after the commit leaves the file behind, and its scans must not be stored twice.
        stored = {(source, scan.time_us) for source, scan in writer.contents()[1]}
        new = [(source, scan) for source, scan in scans if (source, scan.time_us) not in stored]
        writer.add(new, events if new or not scans else [])
    path.unlink()
    return True


def _path(run: Path, start_s: float) -> Path:
    mark = hashlib.sha256(f"{run.resolve()!r} {start_s!r}".encode()).hexdigest()[:12]
    return Path(tempfile.gettempdir(), f"{run.stem}-unstored-{mark}.sqlite")
