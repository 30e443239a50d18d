"""The recorder's main loop, from start to stop. A scan is on disk before it is shown."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from daq.bench import Bench
from daq.common.clock import EmulatedClock, RunClock, Schedule
from daq.common.errors import HeliobenchError
from daq.data.recording import Event
from daq.drivers.connections import InstrumentConnections
from daq.recorder.inbox import Inbox
from daq.recorder.instrument_setup import columns_of, is_emulated
from daq.recorder.latest_readings import ChannelReading, latest_readings
from daq.recorder.plan import Plan, PlanState
from daq.recorder.readers.base import InstrumentReader
from daq.recorder.readers.logger import LoggerReader
from daq.recorder.readers.polled import BathController
from daq.recorder.scheduling import Scheduler, SequentialScheduler, ThreadedScheduler
from daq.recorder.unstored_scans import save_unstored
from daq.recorder.write_buffer import WriteBuffer
from daq.translation.sentences import say

_CLOCK_STEP_S = 2.0


@dataclass(frozen=True)
class Progress:
    """The run so far. Every reading that it shows has been stored."""

    scans: int
    planned: int
    time: datetime
    channels: list[ChannelReading]
    links: dict[str, bool] = field(default_factory=dict)  # whether each instrument's link is up
    alerts: list[str] = field(default_factory=list)  # what is wrong now
    plan: PlanState | None = None
    setup: str = ""  # how the instruments scan


@dataclass
class Recorder:
    """Runs readers that have begun."""

    bench: Bench
    path: Path
    connections: InstrumentConnections
    clock: RunClock
    schedule: Schedule
    readers: list[InstrumentReader]
    buffer: WriteBuffer
    inbox: Inbox
    on_progress: Callable[[Progress], None] | None
    setup: str

    def __post_init__(self) -> None:
        self._columns = columns_of(self.bench)
        self._plan: Plan | None = None
        self._bath: BathController | None = None
        self._shown: object = None
        self._wall_lead_s = self.connections.clock.wall_s() - self.connections.clock.now_s()
        self._offset = self._local(self.clock.now_s()).strftime("%z")
        self._dial_due_s = self.clock.now_s()

    def follow_plan(self, past: list[Event]) -> None:
        baths = (
            each for each in self.readers if isinstance(each, BathController) and each.name == self.bench.plan_bath
        )
        self._bath = next(baths, None)
        interval_s, now_s = self.schedule.interval_s, self.clock.now_s()
        self._plan = Plan(self.bench, self._columns, interval_s, self.buffer, self._set_inlet, past, now_s)

    def run(self) -> None:
        emulated_time = isinstance(self.connections.clock, EmulatedClock)
        scheduler: Scheduler = (
            SequentialScheduler(self.readers, self.clock, self.schedule.interval_s)
            if emulated_time
            else ThreadedScheduler(self.readers, self.clock)
        )
        try:
            try:
                scheduler.start()
                while not (self._is_over() or self.inbox.stop_requested.is_set()):
                    self._read_the_emulated_dial()
                    scheduler.wait()
                    self._attend()
                interrupted = not self._is_over()
            finally:
                scheduler.halt()
                if self._bath:
                    self._bath.leave_safe()
            for reader in self.readers:
                reader.finish()
        except BaseException as error:
            # The loggers go on scanning, for --resume to find.
            self.buffer.note("failure", say("The recorder failed: {reason}.", reason=repr(error)[:300]))
            self._take_the_inbox(last=True)
            if not self.buffer.flush():
                self._save_unstored()
            raise
        self._take_the_inbox(last=True)
        self.buffer.flush()
        self._conclude(interrupted)

    def _is_over(self) -> bool:
        return all(reader.done for reader in self.readers) or bool(self._plan and self._plan.outcome)

    def _attend(self) -> None:
        self._take_the_inbox()
        self._watch_the_clocks()
        if self.buffer.flush() and self._plan:
            self._plan.advance(self.buffer.latest_s(0), self.clock.now_s())
            self.buffer.flush()
        self._show()

    def _conclude(self, interrupted: bool) -> None:
        if self._plan:
            self._plan.note_the_end(say("the operator stopped it") if interrupted else say("the run's time was up"))
        unread = [reader for reader in self.readers if isinstance(reader, LoggerReader) and not reader.finished]
        if self.buffer.failure:
            self.buffer.note("failure", say("The run ended while its disk could not be written."))
        elif unread:
            self.buffer.note("failure", say("The run ended with readings left in {name}.", name=unread[0].name))
        elif interrupted:
            self.buffer.note("stop", say("Stopped by the operator."))
        elif self._plan and self._plan.outcome == "out of sun":
            self.buffer.note("stop", say("Stopped for lack of sun."))
        else:
            self.buffer.note(
                "stop", say("Finished as planned."), {"plan": "done"} if self._plan and self._plan.outcome else None
            )
        safe = f"The {self.buffer.count(0)} scans so far are safe in {self.path}."
        if not self.buffer.flush():
            rescued = self._save_unstored()
            raise HeliobenchError(
                f"Cannot write to {self.path}: {self.buffer.failure}. {safe} What was waiting for the disk "
                f"{f'is in {rescued}' if rescued else 'could not be saved elsewhere either'}. Make room, and repeat "
                "the command with --resume, before restarting the computer: that stores it, and what the logger holds."
            )
        self._show()
        if unread:
            raise HeliobenchError(
                f"'{unread[0].name}' could not be read at the end: {unread[0].problem or 'the disk was full'}. {safe} "
                "Check the cable and the power, and repeat the command with --resume to fetch what it holds."
            )

    def _save_unstored(self) -> Path | None:
        emulated = is_emulated(self.bench, bool(self.connections.description), self.readers)
        return save_unstored(self.path, self.bench, self.schedule, emulated, *self.buffer.waiting())

    def _set_inlet(self, level_c: float) -> None:
        if self._bath:
            self._bath.wanted_c = level_c
        elif self.connections.set_inlet_c:
            self.connections.set_inlet_c(level_c)

    def _take_the_inbox(self, last: bool = False) -> None:
        for item in self.inbox.take(last):
            self.buffer.note(item.kind, item.text, item.data, item.time_s, item.settle)

    def _read_the_emulated_dial(self) -> None:
        every_min, name = self.bench.emulation.dial_every_min, self.bench.manual_flow
        if self.connections.read_dial_l and every_min and name and self.clock.now_s() >= self._dial_due_s:
            self._dial_due_s += 60 * every_min
            self.inbox.post("flow_reading", data={"volume_l": self.connections.read_dial_l(name)})

    def _watch_the_clocks(self) -> None:
        now_s = self.connections.clock.now_s()
        lead_s = self.connections.clock.wall_s() - now_s
        if self.connections.clock.now_s() - now_s < _CLOCK_STEP_S / 2:  # else the process was held up between the two
            if abs(step_s := lead_s - self._wall_lead_s) > _CLOCK_STEP_S:
                text = say("The computer's clock stepped by {seconds:+.0f} s. The run's time did not.", seconds=step_s)
                self.buffer.note("clock step", text, {"step_s": step_s})
            self._wall_lead_s = lead_s
        offset = self._local(self.clock.now_s()).strftime("%z")
        if offset != self._offset:
            text = say(
                "Local time went from UTC{old} to UTC{new}. The run is kept in UTC.", old=self._offset, new=offset
            )
            self.buffer.note("summer time", text)
            self._offset = offset

    def _show(self) -> None:
        if self.on_progress is None:
            return
        buffer, plan = self.buffer, self._plan.state if self._plan else None
        alerts = [f"{reader.name}: {problem}." for reader in self.readers if (problem := reader.problem)]
        if buffer.failure:
            alerts.append(f"Cannot write to {self.path}: {buffer.failure}. Make room; the readings are waiting.")
        counts = [buffer.count(reader.source) for reader in self.readers]
        recent = {reader.name: [] if reader.problem else buffer.recent(reader.source) for reader in self.readers}
        if (counts, alerts, plan) == self._shown or not (alerts or buffer.recent(0)):
            return
        self._shown = (counts, alerts, plan)
        time_s = max((scans[-1].time_us / 1e6 for scans in recent.values() if scans), default=self.clock.now_s())
        self.on_progress(
            Progress(
                scans=counts[0],
                planned=self.schedule.planned,
                time=self._local(time_s),
                channels=latest_readings(self.bench, self._columns, recent, self.schedule.interval_s),
                links={reader.name: reader.link_up for reader in self.readers},
                alerts=alerts,
                plan=plan,
                setup=self.setup,
            )
        )

    def _local(self, time_s: float) -> datetime:
        return datetime.fromtimestamp(time_s, self.bench.zone)
