"""Giving each instrument its turns: side by side in real time, one after another in emulated time."""

import threading
from typing import Protocol

from daq.clock import Clock
from daq.recorder.stations.base import Station
from daq.recorder.stations.logger import LoggerStation

_TICK_S = 0.1


class Pace(Protocol):
    def start(self) -> None: ...

    def wait(self) -> None:
        """Let the stations work for a while."""

    def halt(self) -> None:
        """When this returns, no station is at work."""


class SideBySide:
    """A thread for each instrument, so that a slow or dead one holds up no other."""

    def __init__(self, stations: list[Station], clock: Clock) -> None:
        self._clock, self._halt = clock, threading.Event()
        self._threads = [threading.Thread(target=self._work, args=(s,), name=s.name, daemon=True) for s in stations]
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

    def _work(self, station: Station) -> None:
        try:
            while not self._halt.is_set() and not station.done:
                if (wait_s := station.due_s - self._clock.now_s()) > 0:
                    self._halt.wait(min(wait_s, 1))
                else:
                    station.step()
        except Exception as error:
            self._errors.append(error)


class InTurn:
    """Emulated time stands still while an instrument answers, so none can hold up another, and runs repeat exactly."""

    def __init__(self, stations: list[Station], clock: Clock, interval_s: float) -> None:
        self._stations, self._clock, self._look_s = stations, clock, clock.look_s(interval_s)

    def start(self) -> None:
        pass

    def wait(self) -> None:
        since_s, first = self._clock.now_s(), self._stations[0]
        until_s = since_s + self._look_s
        while working := [station for station in self._stations if not station.done]:
            station = min(working, key=lambda station: station.due_s)
            self._clock.sleep(max(min(station.due_s, until_s) - self._clock.now_s(), 0))
            if station.due_s > until_s:
                return
            station.step()
            if station is first and isinstance(first, LoggerStation) and self._clock.now_s() > since_s:
                return  # with its scans fresh

    def halt(self) -> None:
        pass
