"""The base of all readers: it passes scans to the write buffer, and logs link and sensor faults."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, tzinfo
from typing import Any

import numpy as np

from daq.bench import Channel
from daq.bench.instruments import InstrumentSection
from daq.common.clock import RunClock, Schedule
from daq.common.messages import warn
from daq.common.sentences import say
from daq.data.recording import Column, Recording, Scan, is_overload
from daq.drivers.interface import DriverContext
from daq.drivers.trace import Tap
from daq.recorder.write_buffer import WriteBuffer
from daq.sensors.signals import describe_fault, is_loop_fault
from model.base import Array, Mask

_SCANS_TO_BE_BACK = 10  # so that a wire which makes and breaks is one fault
_SCANS_TO_BEGIN = 3
_SCANS_TO_BE_DEAD = 10


class InstrumentReader(ABC):
    """One thread at a time calls its methods. `step` survives whatever the instrument does."""

    buffer: WriteBuffer
    schedule: Schedule

    def __init__(
        self,
        name: str,
        source: int,
        settings: InstrumentSection,
        channels: Mapping[str, Channel],
        columns: Sequence[Column],
        clock: RunClock,
        shared: dict[str, Any],
        tap: Tap,
    ) -> None:
        self.name, self.source, self.settings, self.channels, self.clock = name, source, settings, channels, clock
        self.tap, self._context = tap, DriverContext(clock, list(channels.values()), shared, tap)
        self.identity = ""
        self.link_up = True
        self.problem: str | None = None  # why it gives no readings now
        self.warning: str | None = None  # what else is wrong with it now
        self._warning_kind = ""
        self.last_valid_s: dict[str, float] = {}  # of each channel that has had a valid reading
        self.due_s = 0.0  # when `step` is next wanted
        self._positions = [index for index, column in enumerate(columns) if column.instrument == name]
        self._width = len(columns)
        self._good_scans: dict[str, int] = {}  # of each channel at fault, since its last bad one

    @abstractmethod
    def connect(self) -> None:
        """Reach the instrument, and change nothing in it."""

    @abstractmethod
    def begin(self, buffer: WriteBuffer, schedule: Schedule, resumed: bool) -> None: ...

    @abstractmethod
    def step(self) -> None: ...

    @property
    @abstractmethod
    def done(self) -> bool: ...

    @abstractmethod
    def finish(self, go_on: Callable[[int], bool]) -> None:
        """The run is ending. `go_on` is told how many readings are left to fetch, and says whether to do so."""

    @abstractmethod
    def close(self) -> None: ...

    def widened(self, scan: Scan) -> Scan:
        """A scan of this instrument's channels, as a row of the whole run."""
        readings = dict(zip(self._positions, scan.readings, strict=True))
        return Scan(scan.time_us, tuple(map(readings.get, range(self._width))))

    def take_over(self, earlier: Recording) -> None:
        """Learn from the run so far which channels have worked."""
        readings = earlier.readings[:, self._positions]
        self._note_the_last_valid(earlier.times.as_unit("us").asi8, ~(self._faults(readings) | np.isnan(readings)))

    def lose_link(self, error: Exception) -> None:
        text = str(error)
        self.problem = text if len(text) <= 300 and not text.endswith(".") else text[:300].rstrip(".")
        if self.link_up:
            self.link_up = False
            self._note("link lost", say("Lost {name}: {reason}.", name=self.name, reason=self.problem))

    def _regain_link(self) -> None:
        self.problem = None
        if not self.link_up:
            self.link_up = True
            self._note("link back", say("{name} answers again.", name=self.name))

    def _warn(self, kind: str, text: str | None) -> None:
        """An event marks the start of a warning, which lasts until this is given None."""
        if text and (not self.warning or kind != self._warning_kind):
            self._note(kind, say("{name}: {reason}.", name=self.name, reason=text))
        self.warning, self._warning_kind = text, kind

    def _note(self, kind: str, text: str, time_s: float | None = None, **data: object) -> None:
        self.buffer.note(kind, text, {"instrument": self.name, **data}, time_s)

    def _hand_over(self, scans: list[Scan]) -> None:
        if not scans or not self.channels:
            return
        self.buffer.put(self.source, [self.widened(scan) for scan in scans])
        readings = np.array([scan.readings for scan in scans], dtype=float)
        faults = self._faults(readings)
        valid = ~(faults | np.isnan(readings))
        self._note_the_last_valid([scan.time_us for scan in scans], valid)
        any_fault = np.any(faults, axis=0, keepdims=True)
        for index, name in enumerate(self.channels):
            if any_fault[0, index] or name in self._good_scans:
                for scan, fault, is_valid in zip(scans, faults[:, index], valid[:, index], strict=True):
                    if fault or is_valid:
                        self._follow_sensor(name, scan.time_us / 1e6, fault)

    def _note_the_last_valid(self, times_us: Sequence[int], valid: Mask) -> None:
        last_rows = np.where(valid, np.arange(len(valid))[:, None], -1).max(axis=0, initial=-1).tolist()
        self.last_valid_s |= {
            n: times_us[row] / 1e6 for n, row in zip(self.channels, last_rows, strict=True) if row >= 0
        }

    def _follow_sensor(self, name: str, time_s: float, fault: bool) -> None:
        if fault:
            if name not in self._good_scans:
                text = say("{name}: {fault}.", name=name, fault=describe_fault(self.channels[name]))
                self._note("sensor fault", text, time_s, channel=name)
            self._good_scans[name] = 0
        elif name in self._good_scans:
            self._good_scans[name] += 1
            if self._good_scans[name] == _SCANS_TO_BE_BACK:
                del self._good_scans[name]
                text = say("{name} has been valid for {count} scans.", name=name, count=_SCANS_TO_BE_BACK)
                self._note("sensor back", text, time_s, channel=name)

    def _faults(self, readings: Array) -> Mask:
        """Where its next scans, a row each, say that a sensor has failed."""
        faults = is_overload(readings)
        for index, channel in enumerate(self.channels.values()):
            faults[:, index] |= is_loop_fault(channel, readings[:, index])
        return faults


def nothing_so_far(reader: InstrumentReader, now_s: float) -> list[str]:
    """Alerts about channels that have not had one valid reading yet."""
    schedule, dead = reader.schedule, [name for name in reader.channels if name not in reader.last_valid_s]
    if reader.problem or not dead:
        return []
    if reader.buffer.count(reader.source):
        return [warn("no_valid_reading_yet", "{channel}: no valid reading so far.", channel=name) for name in dead]
    waited_s = now_s - schedule.start_s - reader.clock.look_s(schedule.interval_s) - reader.settings.timeout_s
    if waited_s <= _SCANS_TO_BEGIN * schedule.interval_s:
        return []
    return [warn("no_reading_yet", "{instrument}: it has given no reading so far.", instrument=reader.name)]


def shortfalls(readers: list[InstrumentReader], end_s: float, zone: tzinfo) -> Iterator[str]:
    """What gave nothing at all, or nothing more from some time to the end."""

    def sentence(name: str, last_s: float | None) -> str:
        if last_s is None:
            return say("{name} gave no valid reading in the whole run.", name=name)
        time = f"{datetime.fromtimestamp(last_s, zone):%H:%M:%S}"
        return say("{name} gave no valid reading after {time}.", name=name, time=time)

    for reader in readers:
        patience_s = max(_SCANS_TO_BE_DEAD * reader.schedule.interval_s, 2 * reader.settings.timeout_s)
        last_s = {name: reader.last_valid_s.get(name) for name in reader.channels}
        dead = {name: time_s for name, time_s in last_s.items() if time_s is None or time_s < end_s - patience_s}
        if len(dead) == len(last_s) > 1 and len(set(dead.values())) == 1:
            yield sentence(reader.name, next(iter(dead.values())))
        else:
            for name, time_s in dead.items():
                yield sentence(f"{name} ({reader.name})", time_s)
