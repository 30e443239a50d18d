"""Recording a run from start to stop. A scan is on disk before anyone is shown it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from daq.bench import Bench
from daq.clock import EmulatedClock, RunClock, Schedule
from daq.errors import HeliobenchError
from daq.place import Place
from daq.recorder.acquisition import columns_of, is_emulated
from daq.recorder.inbox import Inbox
from daq.recorder.journal import Journal
from daq.recorder.latest import ChannelReading, latest_readings
from daq.recorder.pacing import InTurn, Pace, SideBySide
from daq.recorder.plan import Plan, PlanState
from daq.recorder.rescue import set_aside
from daq.recorder.stations.base import Station
from daq.recorder.stations.logger import LoggerStation
from daq.recorder.stations.polled import BathStation
from daq.recording import Event
from daq.wording import say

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
    """Runs stations that have begun."""

    bench: Bench
    path: Path
    place: Place
    clock: RunClock
    schedule: Schedule
    stations: list[Station]
    journal: Journal
    inbox: Inbox
    on_progress: Callable[[Progress], None] | None
    setup: str

    def __post_init__(self) -> None:
        self._columns = columns_of(self.bench)
        self._plan: Plan | None = None
        self._bath: BathStation | None = None
        self._shown: object = None
        self._wall_lead_s = self.place.clock.wall_s() - self.place.clock.now_s()
        self._offset = self._local(self.clock.now_s()).strftime("%z")
        self._dial_due_s = self.clock.now_s()

    def follow_plan(self, past: list[Event]) -> None:
        baths = (s for s in self.stations if isinstance(s, BathStation) and s.name == self.bench.plan_bath)
        self._bath = next(baths, None)
        interval_s, now_s = self.schedule.interval_s, self.clock.now_s()
        self._plan = Plan(self.bench, self._columns, interval_s, self.journal, self._set_inlet, past, now_s)

    def run(self) -> None:
        emulated_time = isinstance(self.place.clock, EmulatedClock)
        pace: Pace = (
            InTurn(self.stations, self.clock, self.schedule.interval_s)
            if emulated_time
            else SideBySide(self.stations, self.clock)
        )
        try:
            try:
                pace.start()
                while not (self._is_over() or self.inbox.stop_requested.is_set()):
                    self._read_the_emulated_dial()
                    pace.wait()
                    self._attend()
                interrupted = not self._is_over()
            finally:
                pace.halt()
                if self._bath:
                    self._bath.leave_safe()
            for station in self.stations:
                station.finish()
        except BaseException as error:
            # The loggers go on scanning, for --resume to find.
            self.journal.note("failure", say("The recorder failed: {reason}.", reason=repr(error)[:300]))
            self._take_the_inbox(last=True)
            if not self.journal.flush():
                self._set_aside()
            raise
        self._take_the_inbox(last=True)
        self.journal.flush()
        self._conclude(interrupted)

    def _is_over(self) -> bool:
        return all(station.done for station in self.stations) or bool(self._plan and self._plan.outcome)

    def _attend(self) -> None:
        self._take_the_inbox()
        self._watch_the_clocks()
        if self.journal.flush() and self._plan:
            self._plan.advance(self.journal.latest_s(0), self.clock.now_s())
            self.journal.flush()
        self._show()

    def _conclude(self, interrupted: bool) -> None:
        if self._plan:
            self._plan.note_the_end(say("the operator stopped it") if interrupted else say("the run's time was up"))
        unread = [s for s in self.stations if isinstance(s, LoggerStation) and not s.finished]
        if self.journal.failure:
            self.journal.note("failure", say("The run ended while its disk could not be written."))
        elif unread:
            self.journal.note("failure", say("The run ended with readings left in {name}.", name=unread[0].name))
        elif interrupted:
            self.journal.note("stop", say("Stopped by the operator."))
        elif self._plan and self._plan.outcome == "out of sun":
            self.journal.note("stop", say("Stopped for lack of sun."))
        else:
            self.journal.note(
                "stop", say("Finished as planned."), {"plan": "done"} if self._plan and self._plan.outcome else None
            )
        safe = f"The {self.journal.count(0)} scans so far are safe in {self.path}."
        if not self.journal.flush():
            rescued = self._set_aside()
            raise HeliobenchError(
                f"Cannot write to {self.path}: {self.journal.failure}. {safe} What was waiting for the disk "
                f"{f'is in {rescued}' if rescued else 'could not be saved elsewhere either'}. Make room, and repeat "
                "the command with --resume, before restarting the computer: that stores it, and what the logger holds."
            )
        self._show()
        if unread:
            raise HeliobenchError(
                f"'{unread[0].name}' could not be read at the end: {unread[0].problem or 'the disk was full'}. {safe} "
                "Check the cable and the power, and repeat the command with --resume to fetch what it holds."
            )

    def _set_aside(self) -> Path | None:
        emulated = is_emulated(self.bench, bool(self.place.description), self.stations)
        return set_aside(self.path, self.bench, self.schedule, emulated, *self.journal.waiting())

    def _set_inlet(self, level_c: float) -> None:
        if self._bath:
            self._bath.wanted_c = level_c
        elif self.place.set_inlet_c:
            self.place.set_inlet_c(level_c)

    def _take_the_inbox(self, last: bool = False) -> None:
        for item in self.inbox.take(last):
            self.journal.note(item.kind, item.text, item.data, item.time_s, item.settle)

    def _read_the_emulated_dial(self) -> None:
        every_min, name = self.bench.emulation.dial_every_min, self.bench.manual_flow
        if self.place.read_dial_l and every_min and name and self.clock.now_s() >= self._dial_due_s:
            self._dial_due_s += 60 * every_min
            self.inbox.post("flow_reading", data={"volume_l": self.place.read_dial_l(name)})

    def _watch_the_clocks(self) -> None:
        now_s = self.place.clock.now_s()
        lead_s = self.place.clock.wall_s() - now_s
        if self.place.clock.now_s() - now_s < _CLOCK_STEP_S / 2:  # else the process was held up between the two
            if abs(step_s := lead_s - self._wall_lead_s) > _CLOCK_STEP_S:
                text = say("The computer's clock stepped by {seconds:+.0f} s. The run's time did not.", seconds=step_s)
                self.journal.note("clock step", text, {"step_s": step_s})
            self._wall_lead_s = lead_s
        offset = self._local(self.clock.now_s()).strftime("%z")
        if offset != self._offset:
            text = say(
                "Local time went from UTC{old} to UTC{new}. The run is kept in UTC.", old=self._offset, new=offset
            )
            self.journal.note("summer time", text)
            self._offset = offset

    def _show(self) -> None:
        if self.on_progress is None:
            return
        journal, plan = self.journal, self._plan.state if self._plan else None
        alerts = [f"{station.name}: {problem}." for station in self.stations if (problem := station.problem)]
        if journal.failure:
            alerts.append(f"Cannot write to {self.path}: {journal.failure}. Make room; the readings are waiting.")
        counts = [journal.count(station.source) for station in self.stations]
        recent = {s.name: [] if s.problem else journal.recent(s.source) for s in self.stations}
        if (counts, alerts, plan) == self._shown or not (alerts or journal.recent(0)):
            return
        self._shown = (counts, alerts, plan)
        time_s = max((scans[-1].time_us / 1e6 for scans in recent.values() if scans), default=self.clock.now_s())
        self.on_progress(
            Progress(
                scans=counts[0],
                planned=self.schedule.planned,
                time=self._local(time_s),
                channels=latest_readings(self.bench, self._columns, recent, self.schedule.interval_s),
                links={station.name: station.link_up for station in self.stations},
                alerts=alerts,
                plan=plan,
                setup=self.setup,
            )
        )

    def _local(self, time_s: float) -> datetime:
        return datetime.fromtimestamp(time_s, self.bench.zone)
