"""Tells whether a run is being recorded, has ended, was cut off or is damaged."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from daq.common.errors import InputError
from daq.run.events import last_mark
from daq.run.file import is_database
from daq.run.lock import is_being_recorded
from daq.run.reader import DamagedRunError, read_run


@dataclass(frozen=True)
class RunStatus:
    """A run that is being recorded, or is damaged, is not read, so only its `state` is known."""

    state: Literal["recording", "ended", "cut off", "damaged"]
    samples: int = 0
    emulated: bool = False
    simulate: bool = False  # whether it was recorded with that option, which resuming it needs too
    plan: bool = False
    scene: str = ""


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
    meta, mark = run.meta, last_mark(run.events)
    whole = "simulate" not in meta or (mark and mark.kind == "stop")  # an imported run cannot be resumed
    flags = (run.emulated, bool(meta.get("simulate")), bool(meta.get("plan")))
    return RunStatus("ended" if whole else "cut off", len(run.times), *flags, meta.get("scene", ""))
