"""Tells whether a run is being recorded, has ended, was cut off or is damaged."""

import sqlite3
from collections.abc import Container
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from daq.common.errors import InputError
from daq.data.recording import Event
from daq.run.events import last_mark
from daq.run.file import connect, is_database
from daq.run.lock import is_being_recorded
from daq.run.reader import DamagedRunError, read_events, read_run


@dataclass(frozen=True)
class RunStatus:
    """A run that is being recorded, or is damaged, is not read, so only its `state` is known."""

    state: Literal["recording", "ended", "cut off", "damaged"]
    samples: int = 0
    emulated: bool = False
    simulate: bool = False  # whether it was recorded with that option, which resuming it needs too
    plan: bool = False
    scene: str = ""
    find_faults: bool = False  # whether its plan is the fault-finding one


def status_of(path: Path) -> RunStatus:
    """A run whose recorder gave up counts as cut off, since it can be resumed."""
    if is_being_recorded(path):
        return RunStatus("recording")
    if not is_database(path):
        raise InputError.of(
            "not_a_run", "{path} is not a run.", "Choose a file that heliobench recorded.", path=str(path)
        )
    try:
        run = read_run(path)
    except DamagedRunError:
        return RunStatus("damaged")
    meta = run.meta
    flags = (run.emulated, bool(meta.get("simulate")), bool(meta.get("plan")))
    return RunStatus(
        _state_of(meta, run.events), len(run.times), *flags, meta.get("scene", ""), bool(meta.get("find_faults"))
    )


def state_of_a_sound_run(path: Path) -> str:
    """The state of a run that is known not to be damaged. It is quick, since no scan is read."""
    if not is_being_recorded(path) and is_database(path):
        with suppress(sqlite3.Error, ValueError, KeyError, TypeError), closing(connect(path)) as db:
            return _state_of(dict(db.execute("SELECT key, value FROM meta")), read_events(db))
    return status_of(path).state


def stored_bench_text(path: Path) -> str:
    """The bench file that a run holds, or nothing if that cannot be read. It is quick, since no scan is read."""
    with suppress(sqlite3.Error, OSError, ValueError), closing(connect(path)) as db:
        return str(dict(db.execute("SELECT key, value FROM meta")).get("bench", ""))
    return ""


def _state_of(meta: Container[str], events: list[Event]) -> Literal["ended", "cut off"]:
    mark = last_mark(events)
    # An imported run cannot be resumed.
    return "ended" if "simulate" not in meta or (mark and mark.kind == "stop") else "cut off"
