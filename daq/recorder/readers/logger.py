"""Reads a scanning logger. The logger has its own clock and memory, so our faults lose nothing."""

import math
from collections.abc import Callable
from functools import cached_property

from daq.common.clock import Schedule
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.recording import Scan
from daq.drivers.agilent34970a import NO_PULSES_S, Agilent34970A, Timing
from daq.drivers.interface import open_driver
from daq.drivers.link_errors import LinkError, NoAnswer
from daq.drivers.logger_readings import Reading
from daq.recorder.readers.base import InstrumentReader
from daq.recorder.readers.scan_assembly import ScanAssembler
from daq.recorder.write_buffer import WriteBuffer
from daq.sensors.signals import Signal, signal_of

_STAMP_SLACK_S = 60.0
_START_SLACK_S = 5.0
_CLOCK_SLACK_S = 0.5
_LONGEST_INTEGRATION_S = 8.0  # 200 cycles at 50 Hz, with auto-zero
_LATE_SCANS = 3  # in a row, which a lost scan is not
_REPLIES_A_STEP = 20
_LAST_TRIES = 3


class LoggerReader(InstrumentReader):
    driver: Agilent34970A
    timing: Timing
    finished = False
    in_step = True  # whether the run's clock is known to agree with the logger's
    _connected = False
    _out_of_sync = False  # a reply may still be on its way
    _power_cut = _disturbed = _stopping = _resumed = _past_the_end = False
    _starts_at: int | None = None  # the slot at which a scan that is set up begins
    _empty_s: float | None = None  # when the memory last held no whole sweep
    _latest_s = -math.inf  # the latest scan
    _started_s = -math.inf  # when the scan was last started
    _scans = _late_scans = 0
    go_on: Callable[[int], bool] = staticmethod(lambda _: True)  # asked before each reply, with the readings left

    @cached_property
    def signals(self) -> dict[int, Signal]:
        return {c.address or 0: signal for c in self.channels.values() if (signal := signal_of(c))}

    def connect(self) -> None:
        self._open()
        self.identity = self.driver.identify()

    def with_a_second_try(self, action: Callable[[], object]) -> None:
        """Try an action twice. It is for the steps before a run, which one garbled reply should not end."""
        try:
            action()
        except NoAnswer:
            raise
        except LinkError:
            self.driver.resynchronise(lambda _: None)
            action()

    @property
    def timing_warning(self) -> Message | None:
        """A warning about the scan's timing. Call `inspect` first."""
        if self.timing.sweep_s <= self._interval_s:
            return None
        return warn(
            "frequency_slows_scans",
            "While a frequency channel of {instrument} has no pulses, a scan takes {seconds:.1f} s, so scans will "
            "come late.",
            "A longer interval avoids that.",
            instrument=self.name,
            seconds=self.timing.sweep_s,
        )

    def inspect(self, interval_s: float, reset: bool) -> None:
        """Refuse what cannot be set up, before anything is changed."""
        if not reset and (holding := self._holding()):
            raise InputError.of(
                "logger_holds_old_readings",
                "'{instrument}' {holding}, which a new set-up would erase.",
                "If they belong to a run that was cut off, record that with {OPTION:resume}.",
                "If nobody needs them, add {OPTION:reset}.",
                instrument=self.name,
                holding=holding,
            )
        self.driver.check_cards(self.signals)
        self.timing, self._interval_s = self.driver.choose_timing(self.signals, interval_s), interval_s

    def set_up(self, interval_s: float) -> None:
        self.driver.configure(self.signals, self.timing.nplc, interval_s)

    def begin(self, buffer: WriteBuffer, schedule: Schedule, resumed: bool) -> None:
        self.buffer, self.schedule, self._resumed = buffer, schedule, resumed
        self._assembler = ScanAssembler(list(self.signals), schedule.interval_s)
        self._scans, self._latest_s = buffer.count(self.source), buffer.latest_s(self.source)
        self._starts_at, self._out_of_sync, self.in_step = None if resumed else 0, resumed, not resumed

    def reattach(self, starts_s: list[float], reset: bool) -> None:
        """Make sure that what the logger holds is this run's, which started it at one of these times.

        Call `begin` first.
        """
        self._reconnect()
        self._power_cut = self.driver.lost_power()
        if holding := self._holding():
            ours = self.driver.scan_list() == sorted(self.signals)
            # What a power cut does to the scan's start time is unknown.
            if ours and not self._power_cut and (began_s := self.driver.scan_start_s()) is not None:
                ours = any(abs(began_s - start_s) < _START_SLACK_S + self.settings.timeout_s for start_s in starts_s)
            if not ours and not reset:
                raise InputError.of(
                    "logger_holds_foreign_scan",
                    "'{instrument}' {holding}, from a scan that is not this run's.",
                    "If nobody needs them, add {OPTION:reset}.",
                    instrument=self.name,
                    holding=holding,
                )
            if not ours:
                self._restart()

    def step(self) -> None:
        self.due_s = self.clock.now_s() + self.clock.look_s(self.schedule.interval_s)
        # While the disk takes nothing, the readings are safer in the logger.
        if self.finished or not self.buffer.flush():
            return
        try:
            if self._out_of_sync:
                self._reconnect()
            self._look()
            self._regain_link()
        except (LinkError, InputError) as error:
            # A first failure keeps the connection, on which a late reply can still come.
            if self._out_of_sync:
                self._hang_up()
            self._out_of_sync, self._empty_s = True, None
            self.lose_link(error)
        if self._starts_at is not None and not self._out_of_sync:
            self.due_s = min(self.due_s, self.schedule.time_of(self._starts_at))

    @property
    def done(self) -> bool:
        grace_s = 2 * max(self.schedule.interval_s, self.settings.timeout_s)
        stuck = not self.link_up or self.buffer.failure is not None
        return self.finished or (stuck and self.clock.now_s() > self.schedule.end_s + grace_s)

    def finish(self, go_on: Callable[[int], bool]) -> None:
        self._stopping, self.go_on, failures = True, go_on, 0
        while not self.finished and failures < _LAST_TRIES:
            before = self._scans
            self.step()
            failures = 0 if self._scans > before else failures + 1
            if not go_on(0):
                break
        self._keep(self._assembler.flush())

    def close(self) -> None:
        if self._connected and self.identity:
            self.driver.release()
        self._hang_up()

    def _open(self) -> None:
        self.driver = open_driver(self.settings, self._context)
        self._connected = True

    def _hang_up(self) -> None:
        if self._connected:
            self.driver.close()
        self._connected = False

    def _holding(self) -> str | None:
        scanning, stored = self.driver.is_scanning(), self.driver.stored_readings()
        if scanning:
            return say("is scanning and holds {count} readings", count=stored)
        return say("holds {count} readings", count=stored) if stored else None

    def _reconnect(self) -> None:
        if not self._connected:
            self._open()
        self.driver.resynchronise(self._take)
        self.identity = self.driver.identity
        self._disturbed |= not self.driver.keeps_format() or self.driver.scan_list() != sorted(self.signals)
        self._out_of_sync = False

    def _look(self) -> None:
        driver = self.driver
        if driver.lost_power() or self._power_cut:
            self._note("power cut", say("{name} lost power. Its scan is set up afresh.", name=self.name))
            self._power_cut, self._disturbed = False, True
        if self._starts_at is not None and not (self._disturbed or self._stopping):
            self._start_when_due(self._starts_at)
            return
        self._starts_at = None
        overdue_s = self.clock.now_s() - self.schedule.end_s - self.schedule.interval_s
        self._past_the_end |= self.in_step and overdue_s > _STAMP_SLACK_S
        if halted := self._disturbed or self._stopping or self._past_the_end:
            # Whether the format may change during a scan is unknown, so the scan ends first.
            driver.stop()
            driver.set_format()
        scanning = not halted and driver.is_scanning()
        if driver.memory_overflowed():
            text = say("The memory of {name} filled up, and its oldest readings were overwritten.", name=self.name)
            self._note("overflow", text)
        if self._drain(scanning) and not scanning and (halted or not self._may_be_between_sweeps()):
            self._keep(self._assembler.flush())
            self.in_step = True
            if self._stopping or self._past_the_end or self._next_slot() >= self.schedule.planned:
                self.finished = True
            elif not halted:
                if not self._resumed:
                    self._note("scan stopped", say("{name} had stopped scanning.", name=self.name))
                self._disturbed = True
                self._look()  # which stops it for certain, and empties it, before the reset
            elif self.buffer.flush():
                self._restart()
        self._resumed &= not scanning

    def _may_be_between_sweeps(self) -> bool:
        """A logger may call itself idle there. So it has stopped only once its next scan is overdue."""
        interval_s = self.schedule.interval_s
        if self._resumed or self._latest_s > self.schedule.end_s - 1.5 * interval_s:
            return False
        return self.clock.now_s() < max(self._latest_s, self._started_s) + 2 * interval_s + _CLOCK_SLACK_S

    def _drain(self, scanning: bool) -> bool:
        """Whether the memory is empty now. Each reply is on disk before the next is asked for."""
        newest: Reading | None = None
        for _ in range(_REPLIES_A_STEP):
            asked_s, waiting = self.clock.now_s(), self.driver.stored_readings()
            # At the end a zero is final, and a lost byte can make one.
            waiting = self._assembler.whole(waiting) if scanning else waiting or self.driver.stored_readings()
            if waiting == 0:
                if scanning and newest:
                    self._follow_clock(newest.time_us / 1e6, asked_s)
                self._empty_s = asked_s
                return True
            most = min(waiting, self.driver.most_readings)
            if not self.go_on(waiting) and waiting > most:  # the last reply is worth its wait
                break
            reply = self.driver.take_readings(self._assembler.whole(most) or most)
            kept = self._take(reply.readings)
            newest = kept[-1] if kept and not reply.lost else None
            if reply.lost:
                text = say("{count} readings of {name} arrived garbled.", count=reply.lost, name=self.name)
                self._note("bad reply", text, reply=reply.text)
                self._out_of_sync, self._empty_s = True, None
            if not self.buffer.flush() or reply.lost:
                return False
        self.due_s = self.clock.now_s()
        return False

    def _take(self, readings: list[Reading]) -> list[Reading]:
        earliest_s = self.schedule.start_s - _STAMP_SLACK_S
        latest_s = max(self.schedule.end_s, self.clock.now_s()) + _STAMP_SLACK_S if self.in_step else math.inf
        kept, strays = [], []
        for reading in readings:
            if reading.address in self.signals and earliest_s <= reading.time_us / 1e6 <= latest_s:
                kept.append(reading)
            else:
                strays.append((reading.address, reading.time_us, reading.value))
        if strays:
            text = say(
                "{count} readings of {name} had an impossible time or channel.", count=len(strays), name=self.name
            )
            self._note("bad reply", text, readings=strays)
            self._disturbed |= not kept
        self._keep(self._assembler.add(kept))
        return kept

    def _keep(self, scans: list[Scan]) -> None:
        """A logger that was set to scan for longer than the run makes scans that are no part of it."""
        kept = []
        for scan in scans:
            over_s = scan.time_us / 1e6 - self.schedule.end_s
            if over_s > (-self.schedule.interval_s / 2 if self._scans >= self.schedule.planned else _START_SLACK_S):
                self._past_the_end = True
            else:
                kept.append(scan)
                self._watch_the_pace(scan.time_us / 1e6 - self._latest_s)
                self._scans, self._latest_s = self._scans + 1, max(self._latest_s, scan.time_us / 1e6)
        self._hand_over(kept)

    def _watch_the_pace(self, step_s: float) -> None:
        """A sweep that outlasts the interval delays the next, and the logger reports no error."""
        self._late_scans = self._late_scans + 1 if step_s > 1.02 * self.schedule.interval_s + 0.002 else 0
        text = say("its scans take longer than the interval, as when a frequency channel has no pulses")
        self._warn("late scans", text if self._late_scans >= _LATE_SCANS else None)

    def _follow_clock(self, newest_s: float, emptied_s: float) -> None:
        """Keep the run's clock with the first logger's, so that polled readings stay beside its scans.

        The newest reading began before now. It ended after the last look, and less than an interval ago.
        """
        if self.source == 0:
            since_s = max(emptied_s - self.schedule.interval_s, self._empty_s or -math.inf)
            longest_s = min(2 * self.schedule.interval_s / len(self.signals), _LONGEST_INTEGRATION_S) + NO_PULSES_S
            ahead_s = max(since_s - newest_s - longest_s, 0) + min(self.clock.now_s() - newest_s, 0)
            if abs(ahead_s) > _CLOCK_SLACK_S:
                self.clock.shift_s -= ahead_s
                if abs(ahead_s) > _START_SLACK_S:
                    text = say(
                        "The computer's clock was {seconds:+.0f} s from the logger's. The run keeps the logger's time.",
                        seconds=ahead_s,
                    )
                    self.buffer.note("clock step", text)
        self.in_step = True

    def _next_slot(self) -> int:
        return self.schedule.next_slot(max(self.clock.now_s(), self._latest_s + self.schedule.interval_s / 2))

    def _restart(self) -> None:
        self._disturbed = True  # until the set-up is whole
        self.inspect(self.schedule.interval_s, reset=True)
        self.set_up(self.schedule.interval_s)
        self._disturbed, self._starts_at = False, self._next_slot()

    def _start_when_due(self, slot: int) -> None:
        late_s = self.clock.now_s() - self.schedule.time_of(slot)
        if late_s > max(self.schedule.interval_s / 4, _CLOCK_SLACK_S):
            self._starts_at = self._next_slot()
        elif late_s > -1e-4:
            if slot >= self.schedule.planned:
                self.finished = True
                return
            if slot or self._resumed:
                self._note("scan start", say("{name} scans again.", name=self.name))
                self.buffer.flush()
            self._starts_at, self._resumed, self._started_s = None, False, self.clock.now_s()
            self.driver.start(self.schedule.planned - slot)
