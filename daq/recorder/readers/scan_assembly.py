"""Groups a logger's single readings into whole scans."""

import math

from daq.data.recording import Scan
from daq.drivers.logger_readings import Reading


class ScanAssembler:
    """Groups readings into scans by their channel numbers and times, never by their place in a reply.

    A logger sweeps in ascending order whatever order it was asked for, and a sweep can lack its
    start (memory overflow), its end (an abort) or any part (a lost reply).
    """

    def __init__(self, addresses: list[int], interval_s: float = math.inf) -> None:
        self._addresses, self._interval_us = addresses, interval_s * 1e6
        self._order = sorted(addresses)
        self._sweep: list[Reading] = []
        self._into_sweep_us: dict[int, int] = {}  # when each channel came in the last whole sweep

    def add(self, readings: list[Reading]) -> list[Scan]:
        scans = []
        for reading in readings:
            if self._sweep:
                before = self._sweep[-1]
                if reading.address <= before.address or abs(reading.time_us - before.time_us) > self._interval_us:
                    scans += self.flush()
            self._sweep.append(reading)
            if reading.address == self._order[-1]:
                scans += self.flush()
        return scans

    def whole(self, count: int) -> int:
        """How many of the next `count` readings make up whole sweeps. One under way is safer left in the logger."""
        begun = self._order.index(self._sweep[-1].address) + 1 if self._sweep else 0
        return max(count - (begun + count) % len(self._order), 0)

    def flush(self) -> list[Scan]:
        """The unfinished sweep, if there is one."""
        sweep, self._sweep = self._sweep, []
        if not sweep:
            return []
        if len(sweep) == len(self._order):
            self._into_sweep_us = {reading.address: reading.time_us - sweep[0].time_us for reading in sweep}
        values = {reading.address: reading.value for reading in sweep}
        began_us = sweep[0].time_us - self._into_sweep_us.get(sweep[0].address, 0)
        return [Scan(began_us, tuple(map(values.get, self._addresses)))]
