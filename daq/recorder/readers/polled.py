"""Reads meters and baths, which are asked for each reading. A reading that is missed stays missing."""

from collections.abc import Callable
from typing import cast

from daq.bench.instruments import BathSection
from daq.common.clock import Schedule
from daq.common.sentences import say
from daq.data.recording import Scan
from daq.drivers.bath_watchdog import make_safe
from daq.drivers.baths import SETPOINT_STEP_K, Bath
from daq.drivers.interface import PolledDevice, open_driver
from daq.drivers.link_errors import BadReply, LinkError
from daq.recorder.readers.base import InstrumentReader
from daq.recorder.write_buffer import WriteBuffer

_QUIET_TIMEOUTS = 4


class PolledReader(InstrumentReader):
    """Replies bear no mark of their request. So after a time-out the line is left quiet, and the first answer after
    that is thrown away with whatever follows it: a late reply is not taken for the next one.
    """

    needs_quiet = True
    _device: PolledDevice | None = None
    _slot = 0

    def connect(self) -> None:
        try:
            device: PolledDevice = open_driver(self.settings, self._context)
            self._device = device
            self.identity = device.identify()
        except LinkError:
            self.close()
            raise

    def read(self) -> Scan:
        assert self._device
        time_us = round(self.clock.now_s() * 1e6)
        return Scan(time_us, tuple(self._device.read()[: len(self.channels)]))

    def begin(self, buffer: WriteBuffer, schedule: Schedule, resumed: bool) -> None:
        self.buffer, self.schedule = buffer, schedule
        self.due_s = schedule.start_s
        if resumed:
            self._wait_until(max(self.clock.now_s(), buffer.latest_s(self.source) + schedule.interval_s / 2))

    def step(self) -> None:
        quiet_s = 0.0
        try:
            if self._device is None:
                self.connect()
                quiet_s = self.settings.timeout_s
            elif self.clock.now_s() < self.schedule.end_s:
                self._poll()
                self._regain_link()
        except BadReply as error:
            if self.problem is None:
                self._note("bad reply", say("{name}: {reason}.", name=self.name, reason=str(error)))
            self.problem = str(error)
        except LinkError as error:
            self.close()
            self.lose_link(error)
            quiet_s = _QUIET_TIMEOUTS * self.settings.timeout_s
        self._wait_until(max(self.clock.now_s() + quiet_s * self.needs_quiet, self.schedule.time_of(self._slot + 1)))

    @property
    def done(self) -> bool:
        return self._slot >= self.schedule.planned

    def finish(self, go_on: Callable[[int], bool]) -> None:
        self.close()

    def close(self) -> None:
        if self._device:
            self._device.close()
        self._device = None

    def _poll(self) -> None:
        self._hand_over([self.read()])

    def _wait_until(self, time_s: float) -> None:
        self._slot = self.schedule.next_slot(time_s)
        self.due_s = self.schedule.time_of(self._slot)


class BathController(PolledReader):
    """It only reads, unless a test plan gives it `wanted_c`."""

    settings: BathSection
    wanted_c: float | None = None
    _running: Bath | None = None  # the connection on which the bath was last started

    def alarm(self) -> str | None:
        return cast(Bath, self._device).alarm()

    def leave_safe(self) -> str | None:
        """Returns what to tell the operator, unless the bath has confirmed."""
        self.close()
        safe_c = self.settings.safe_c
        try:
            make_safe(self.settings, self._context)
        except LinkError as error:
            text = say(
                "{name} could not be set to {safe_c:g} °C: {reason}. Set it by hand now.",
                name=self.name,
                safe_c=safe_c,
                reason=str(error),
            )
            self._note("bath unsafe", text)
            return text
        self._note("bath", say("{name} was left at {safe_c:g} °C.", name=self.name, safe_c=safe_c))
        return None

    def _poll(self) -> None:
        super()._poll()
        bath, wanted_c = cast(Bath, self._device), self.wanted_c
        self._warn("bath alarm", self.alarm())
        # Asking each time also mends what a power cut, or a hand on the panel, has changed.
        if wanted_c is not None and (self._running is not bath or abs(bath.setpoint_c() - wanted_c) > SETPOINT_STEP_K):
            bath.set(wanted_c)
            bath.start()
            self._running = bath
