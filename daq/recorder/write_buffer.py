"""Buffers scans and events from any thread, and commits them to the run file when the disk takes them."""

import math
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from daq.common.clock import Clock
from daq.data.recording import Scan
from daq.recorder.live_copy import LiveCopy
from daq.run.events import EventRow, event_row
from daq.run.file import RunWriter, WriteError
from daq.translation.sentences import say
from model.base import Array


class WriteBuffer:
    """Its counts and latest scans are of what is on disk."""

    def __init__(self, run: RunWriter, clock: Clock, live_copy: LiveCopy | None = None) -> None:
        self.failure: str | None = None
        self._run, self._clock, self._live_copy = run, clock, live_copy
        if live_copy:
            live_copy.meta, scans, events = run.contents()
            live_copy.put(scans, events)
        stored = run.sources()
        self._counts = Counter({source: count for source, (count, _) in stored.items()})
        self._latest_s = {source: time_us / 1e6 for source, (_, time_us) in stored.items()}
        self._recent: dict[int, list[Scan]] = defaultdict(list)
        self._scans: list[tuple[int, Scan]] = []
        self._events: list[tuple[EventRow, Callable[[], None] | None]] = []
        self._writing = threading.Lock()

    def put(self, source: int, scans: Sequence[Scan]) -> None:
        self._scans.extend([(source, scan) for scan in scans])

    def note(
        self,
        kind: str,
        text: str,
        data: Mapping[str, object] | None = None,
        time_s: float | None = None,
        on_stored: Callable[[], None] | None = None,
    ) -> None:
        self._events.append((event_row(self._clock.now_s() if time_s is None else time_s, kind, text, data), on_stored))

    def flush(self) -> bool:
        """Whether all that was handed in before is on disk now."""
        with self._writing:
            # Others only append, so the first entries stay the same while these copies are written.
            scans, events = self._scans[:], self._events[:]
            if not scans and not events:
                return True
            try:
                self._run.add(scans, [row for row, _ in events])
            except WriteError as error:
                if self.failure is None:
                    self.failure = str(error.__cause__)
                    text = say("The run could not be written: {reason}. Readings wait for room.", reason=self.failure)
                    self.note("disk full", text)
                return False
            del self._scans[: len(scans)], self._events[: len(events)]
            if self._live_copy:
                self._live_copy.put(scans, [row for row, _ in events])
            for source, scan in scans:
                self._recent[source] = [*self._recent[source][-1:], scan]
                self._latest_s[source] = max(self.latest_s(source), scan.time_us / 1e6)
                self._counts[source] += 1
            for _, on_stored in events:
                if on_stored:
                    on_stored()
            if self.failure:
                self.failure = None
                self.note("disk back", say("The run is being written again."))
            return True

    def count(self, source: int) -> int:
        return self._counts[source]

    def latest_s(self, source: int) -> float:
        return self._latest_s.get(source, -math.inf)

    def recent(self, source: int) -> list[Scan]:
        """Its last two scans."""
        return self._recent.get(source, [])

    def between(self, start_s: float, end_s: float, interval_s: float) -> tuple[pd.DatetimeIndex, Array]:
        with self._writing:
            return self._run.between(start_s, end_s, interval_s)

    def waiting(self) -> tuple[list[tuple[int, Scan]], list[EventRow]]:
        """What the disk has not taken."""
        return self._scans[:], [row for row, _ in self._events]
