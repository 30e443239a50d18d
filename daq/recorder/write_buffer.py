"""Buffers scans and events from any thread, and commits them to the run file when the disk takes them."""

import math
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pandas as pd

from daq.common.clock import Clock
from daq.common.errors import InputError
from daq.common.messages import warn
from daq.common.sentences import say
from daq.data.recording import Scan
from daq.recorder.live_copy import LiveCopy
from daq.recorder.unstored_scans import beyond, set_aside
from daq.run.events import EventRow, event_row
from daq.run.lock import recording_lock
from daq.run.recovered_rows import recover_rows
from daq.run.writer import RunWriter, WriteError
from model.base import Array

_PATIENCE_S = 30.0  # with a disk that fails in some other way than by being full


class WriteBuffer:
    """Its counts and latest scans are of what is on disk. If the run's file is lost, it goes on in a safe place."""

    def __init__(self, run: RunWriter, clock: Clock, live_copy: LiveCopy | None = None) -> None:
        self.failure: str | None = None
        self._run, self._clock, self._live_copy = run, clock, live_copy
        self._move_at_s = self._next_try_s = -math.inf
        self._owned = ExitStack()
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

    @property
    def path(self) -> Path:
        """Where the run is being written now."""
        return self._run.path

    def flush(self) -> bool:
        """Whether all that was handed in before is on disk now."""
        with self._writing:
            # Others only append, so the first entries stay the same while these copies are written.
            scans, events = self._scans[:], self._events[:]
            if not scans and not events:
                return True
            if not self._commit(scans, [row for row, _ in events]):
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

    def save_waiting(self) -> Path | None:
        """Set aside what the disk has not taken. None if there is no room for it anywhere."""
        if aside := set_aside(self._run, self._scans[:], [row for row, _ in self._events]):
            aside.close()
        return aside.path if aside else None

    def close(self) -> None:
        self._owned.close()

    def _commit(self, scans: list[tuple[int, Scan]], events: list[EventRow]) -> bool:
        try:
            self._run.add(scans, events)
        except WriteError as error:
            now_s = self._clock.now_s()
            self._move_at_s = self._move_at_s if self.failure else now_s + _PATIENCE_S
            is_lost = self._run.is_gone() or (now_s >= self._move_at_s and not error.can_pass)
            if is_lost and now_s >= self._next_try_s:
                if self._move(scans, events):
                    return True
                self._next_try_s = now_s + _PATIENCE_S
            if self.failure is None:
                self.failure = say("its file has disappeared") if is_lost else str(error.__cause__)
                text = say("The run could not be written: {reason}. Readings wait for room.", reason=self.failure)
                self.note("disk full", text)
            return False
        return True

    def _move(self, scans: list[tuple[int, Scan]], events: list[EventRow]) -> bool:
        """Go on in a safe place, with these and with all that can still be read of the file."""
        old, recovered = self._run, recover_rows(self._run.readable_bytes())
        # A commit can fail after it has written.
        read_scans, read_events = beyond(list(recovered.scans.values()), list(recovered.events.values()), scans, events)
        if (new := set_aside(old, read_scans + scans, read_events + events)) is None:
            return False
        with suppress(InputError):
            self._owned.enter_context(recording_lock(new.path))
        self._run = self._owned.enter_context(closing(new))
        old.close()
        if self._live_copy:
            self._live_copy.path = new.path
        text = say("{old} could no longer be written. The run went on in {new}.", old=str(old.path), new=str(new.path))
        self.note("moved", text)
        if len(read_scans) < self._counts.total():
            text = warn(
                "scans_left_behind",
                "Only {kept} of the {total} scans in {name} could be copied when it disappeared.",
                "If that file turns up again, record with {OPTION:resume} on it joins the two.",
                kept=len(read_scans),
                total=self._counts.total(),
                name=old.path.name,
            )
            self.note("scans left behind", text)
            self._counts = Counter(source for source, _ in read_scans)
        return True
