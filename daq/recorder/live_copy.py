"""A copy of what a run has stored, for a view in another thread. The recorder only appends, and never waits."""

from collections import deque
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daq.data.recording import Column, Event, Recording, Scan, onto_one_time_base
from daq.run.events import EventRow, read_event


class LiveCopy:
    def __init__(self, path: Path, columns: list[Column]) -> None:
        self.meta: Mapping[str, Any] = {}
        self.path, self._columns = path, columns
        self._commits: deque[tuple[Sequence[tuple[int, Scan]], Sequence[EventRow]]] = deque()
        self._rows = np.empty((0, 2 + len(columns)))  # time_us, source, readings; in order of time
        self._events: list[Event] = []

    @property
    def rows(self) -> int:
        """How many scans, of any instrument, `recording` has taken in."""
        return len(self._rows)

    def put(self, scans: Sequence[tuple[int, Scan]], events: Sequence[EventRow]) -> None:
        """For the recorder: what it has just committed. Each scan comes with the number of its source."""
        self._commits.append((scans, events))

    def recording(self, patience_s: float = 0.0, absent: Collection[str] = ()) -> Recording | None:
        """For one reader: the run as `read_run` would give it, or None before its first scan.

        The newest scans wait up to `patience_s` for every instrument's part, but for those that are `absent`.
        """
        self._take_in()
        if not self.rows:
            return None
        interval_s, stamps_us = self.meta["interval_s"], self._rows[:, 0].astype(np.int64)
        times_us, readings = onto_one_time_base(stamps_us, self._rows[:, 1], self._rows[:, 2:], interval_s)
        count, first_young = len(times_us), int(times_us.searchsorted(times_us[-1] - 1e6 * patience_s))
        for instrument in {column.instrument for column in self._columns}.difference(absent):
            own = [column.instrument == instrument for column in self._columns]
            if (filled := np.flatnonzero(np.isfinite(readings[first_young:, own]).any(axis=1))).size:
                count = min(count, first_young + filled[-1] + 1)
        return Recording(
            times=pd.DatetimeIndex(times_us[:count].view("datetime64[us]"), tz="UTC"),
            columns=self._columns,
            readings=readings[:count],
            interval_s=interval_s,
            path=self.path,
            events=self._events,
            meta=dict(self.meta),
            emulated=bool(self.meta["emulated"]),
        )

    def _take_in(self) -> None:
        commits = [self._commits.popleft() for _ in range(len(self._commits))]
        self._events = self._events + [read_event(row) for _, events in commits for row in events]
        if new := [(scan.time_us, source, *scan.readings) for scans, _ in commits for source, scan in scans]:
            rows = np.concatenate([self._rows, np.array(new, dtype=float)])
            self._rows = rows[np.argsort(rows[:, 0], kind="stable")]
