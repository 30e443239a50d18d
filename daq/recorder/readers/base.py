"""The base of all readers: it passes scans to the write buffer, and logs link and sensor faults."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from daq.bench import Channel
from daq.bench.instruments import InstrumentSection
from daq.common.clock import RunClock, Schedule
from daq.data.recording import Column, Scan, is_overload
from daq.drivers.interface import DriverContext
from daq.recorder.write_buffer import WriteBuffer
from daq.sensors.signals import describe_fault, is_loop_fault
from daq.translation.sentences import say

_SCANS_TO_BE_BACK = 10  # so that a wire which makes and breaks is one fault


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
    ) -> None:
        self.name, self.source, self.settings, self.channels, self.clock = name, source, settings, channels, clock
        self._context = DriverContext(clock, list(channels.values()), shared)
        self.identity = ""
        self.link_up = True
        self.problem: str | None = None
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
    def finish(self) -> None:
        """The run is ending."""

    @abstractmethod
    def close(self) -> None: ...

    def widened(self, scan: Scan) -> Scan:
        """A scan of this instrument's channels, as a row of the whole run."""
        readings = dict(zip(self._positions, scan.readings, strict=True))
        return Scan(scan.time_us, tuple(map(readings.get, range(self._width))))

    def lose_link(self, error: Exception) -> None:
        self.problem = str(error)[:300].rstrip(".")
        if self.link_up:
            self.link_up = False
            self._note("link lost", say("Lost {name}: {reason}.", name=self.name, reason=self.problem))

    def _regain_link(self) -> None:
        self.problem = None
        if not self.link_up:
            self.link_up = True
            self._note("link back", say("{name} answers again.", name=self.name))

    def _note(self, kind: str, text: str, time_s: float | None = None, **data: object) -> None:
        self.buffer.note(kind, text, {"instrument": self.name, **data}, time_s)

    def _hand_over(self, scans: list[Scan]) -> None:
        if not scans or not self.channels:
            return
        self.buffer.put(self.source, [self.widened(scan) for scan in scans])
        readings = np.array([scan.readings for scan in scans], dtype=float)
        for (name, channel), column, overloads in zip(
            self.channels.items(), readings.T, is_overload(readings).T, strict=True
        ):
            faults = overloads | is_loop_fault(channel, column)
            if name in self._good_scans or faults.any():
                for scan, fault, missing in zip(scans, faults, np.isnan(column), strict=True):
                    if not missing:
                        self._follow_sensor(name, scan.time_us / 1e6, fault)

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
