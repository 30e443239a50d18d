"""Checks that a run can be resumed with this bench file, and reads what it holds so far."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from daq.bench import Bench
from daq.common.errors import InputError
from daq.data.recording import Recording
from daq.parsing.text import format_duration
from daq.recorder.instrument_setup import columns_of
from daq.recorder.unstored_scans import restore_unstored
from daq.run.file import is_database, read_run, stored_bench
from daq.sensors.signals import signal_of


def earlier_run(path: Path, bench: Bench, interval_s: float | None, simulate: bool) -> Recording | None:
    """The run so far, or None if its recorder was killed while it created the file."""
    if not path.is_file():
        raise InputError(f"There is no run {path} to resume. Check the name, or leave --resume out to start one.")
    with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version")  # which rolls back a first commit that was cut off
    if path.stat().st_size == 0:
        path.unlink()
        path.with_name(path.name + "-journal").unlink(missing_ok=True)
        return None
    run = read_run(path) if is_database(path) else None
    if run is None or "start_s" not in run.meta or "simulate" not in run.meta:
        raise InputError(
            f"{path} was not recorded by 'heliobench record', so it cannot be resumed. Choose another --out."
        )
    if bool(run.meta["simulate"]) != simulate:
        cure = "Leave --simulate out" if simulate else "Add --simulate"
        raise InputError(f"Emulated and real readings cannot share the run {path}. {cure}, as when it was started.")
    if interval_s is not None and round(interval_s, 3) != run.interval_s:
        raise InputError(f"{path} has a scan every {format_duration(run.interval_s)}. Leave --interval out.")
    stored = stored_bench(run) or bench
    if columns_of(bench) != run.columns or _set_up(bench) != _set_up(stored):
        raise InputError(
            f"The channels or the plan of {bench.label} are not those that {path} was started with. Undo that change, "
            "or record a new run. An instrument's address may change."
        )
    return read_run(path) if restore_unstored(run) else run


def _set_up(bench: Bench) -> object:
    return [signal_of(channel) for channel in bench.channels.values()], bench.plan and bench.plan.inlet_c
