"""Instruments that are asked for each reading. They have no buffer, so a reading that is missed stays missing."""

from collections.abc import Mapping, Sequence

from daq.bench import Channel
from daq.bench.instruments import InstrumentSection
from daq.clock import RunClock, Schedule
from daq.drivers.baths import SETPOINT_STEP_K, Bath, open_bath
from daq.drivers.guardian import make_safe
from daq.drivers.link import BadReply, LinkError
from daq.drivers.meters import Device, ModbusBus, ModbusMeter, SerialMeter, SmpPyranometer
from daq.recorder.journal import Journal
from daq.recorder.stations.base import Station
from daq.recording import Column, Scan
from daq.wording import say

_QUIET_TIMEOUTS = 4


class PolledStation(Station):
    """Replies bear no mark of their request. So after a time-out the line is left quiet, and the first answer after
    that is thrown away with whatever follows it: a late reply is not taken for the next one.
    """

    def __init__(
        self,
        name: str,
        source: int,
        settings: InstrumentSection,
        channels: Mapping[str, Channel],
        columns: Sequence[Column],
        clock: RunClock,
        buses: dict[str, ModbusBus],
    ) -> None:
        super().__init__(name, source, settings, channels, columns, clock)
        self._buses = buses
        self._device: Device | None = None
        self._slot = 0

    def connect(self) -> None:
        try:
            self._device = self._open()
            self.identity = self._device.identify()
        except LinkError:
            self.close()
            raise

    def read(self) -> Scan:
        assert self._device
        time_us = round(self.clock.now_s() * 1e6)
        return Scan(time_us, tuple(self._device.read()[: len(self.channels)]))

    def begin(self, journal: Journal, schedule: Schedule, resumed: bool) -> None:
        self.journal, self.schedule = journal, schedule
        self.due_s = schedule.start_s
        if resumed:
            self._wait_until(max(self.clock.now_s(), journal.latest_s(self.source) + schedule.interval_s / 2))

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
        self._wait_until(max(self.clock.now_s() + quiet_s, self.schedule.time_of(self._slot + 1)))

    @property
    def done(self) -> bool:
        return self._slot >= self.schedule.planned

    def finish(self) -> None:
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

    def _open(self) -> Device:
        settings = self.settings
        if settings.kind == "serial":
            return SerialMeter(settings)
        if settings.resource not in self._buses:
            self._buses[settings.resource] = ModbusBus(settings)
        make = SmpPyranometer if settings.kind == "smp" else ModbusMeter
        return make(self._buses[settings.resource], settings.unit_id, list(self.channels.values()))


class BathStation(PolledStation):
    """It only reads, unless a test plan gives it `wanted_c`."""

    wanted_c: float | None = None
    _running: Bath | None = None  # the connection on which the bath was last started

    def leave_safe(self) -> None:
        self.close()
        safe_c = self.settings.safe_c
        try:
            make_safe(self.settings, self.clock)
        except LinkError as error:
            text = say(
                "{name} could not be set to {safe_c:g} °C: {reason}. Set it by hand now.",
                name=self.name,
                safe_c=safe_c,
                reason=str(error),
            )
            self._note("bath unsafe", text)
        else:
            self._note("bath", say("{name} was left at {safe_c:g} °C.", name=self.name, safe_c=safe_c))

    def _poll(self) -> None:
        super()._poll()
        bath, wanted_c = self._device, self.wanted_c
        assert isinstance(bath, Bath)
        # Asking each time also mends what a power cut, or a hand on the panel, has changed.
        if wanted_c is not None and (self._running is not bath or abs(bath.setpoint_c() - wanted_c) > SETPOINT_STEP_K):
            bath.set(wanted_c)
            bath.start()
            self._running = bath

    def _open(self) -> Device:
        return open_bath(self.settings, self.clock)
