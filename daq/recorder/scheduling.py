"""Schedules the readers: a thread for each in real time, and one after another in emulated time."""

import threading
from typing import Protocol

from daq.common.clock import Clock
from daq.recorder.readers.base import InstrumentReader
from daq.recorder.readers.logger import LoggerReader

_TICK_S = 0.1


class Scheduler(Protocol):
    def start(self) -> None: ...

    def wait(self) -> None:
        """Let the readers work for a while."""

    def halt(self) -> None:
        """When this returns, no reader is at work."""


class ThreadedScheduler:
    """A thread for each instrument, so that a slow or dead one holds up no other."""

    def __init__(self, readers: list[InstrumentReader], clock: Clock) -> None:
        self._clock, self._halt = clock, threading.Event()
        self._threads = [
            threading.Thread(target=self._work, args=(reader,), name=reader.name, daemon=True) for reader in readers
        ]
        self._errors: list[Exception] = []

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def wait(self) -> None:
        self._clock.sleep(_TICK_S)
        if self._errors:
            raise self._errors[0]

    def halt(self) -> None:
        self._halt.set()
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def _work(self, reader: InstrumentReader) -> None:
        try:
            while not self._halt.is_set() and not reader.done:
                if (wait_s := reader.due_s - self._clock.now_s()) > 0:
                    self._halt.wait(min(wait_s, 1))
                else:
                    reader.step()
        except Exception as error:
            self._errors.append(error)


class SequentialScheduler:
    """Emulated time stands still while an instrument answers, so none can hold up another, and runs repeat exactly."""

    def __init__(self, readers: list[InstrumentReader], clock: Clock, interval_s: float) -> None:
        self._readers, self._clock, self._look_s = readers, clock, clock.look_s(interval_s)

    def start(self) -> None:
        pass

    def wait(self) -> None:
        since_s, first = self._clock.now_s(), self._readers[0]
        until_s = since_s + self._look_s
        while working := [reader for reader in self._readers if not reader.done]:
            reader = min(working, key=lambda reader: reader.due_s)
            self._clock.sleep(max(min(reader.due_s, until_s) - self._clock.now_s(), 0))
            if reader.due_s > until_s:
                return
            reader.step()
            if reader is first and isinstance(first, LoggerReader) and self._clock.now_s() > since_s:
                return  # with its scans fresh

    def halt(self) -> None:
        pass
