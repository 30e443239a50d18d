"""Starts or resumes a run. Whatever can be refused is refused before anything changes."""

import math
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from daq.bench import Bench
from daq.common.clock import RunClock, Schedule
from daq.common.errors import InputError
from daq.data.recording import Recording
from daq.drivers.bath_watchdog import watchdog_for
from daq.drivers.connections import InstrumentConnections
from daq.drivers.link_errors import LinkError
from daq.emulation import bench_or_emulation, bench_to_emulate
from daq.parsing.text import format_duration
from daq.recorder.inbox import Inbox
from daq.recorder.instrument_setup import columns_of, connect_all, is_emulated, readers_of
from daq.recorder.live_copy import LiveCopy
from daq.recorder.loop import Progress, Recorder
from daq.recorder.operating_system import keeping_awake, stopping_on_signal
from daq.recorder.plan import require_plan, sun_window_s
from daq.recorder.readers.base import InstrumentReader
from daq.recorder.readers.logger import LoggerReader
from daq.recorder.resume import earlier_run
from daq.recorder.write_buffer import WriteBuffer
from daq.run.file import RunWriter, require_new_run
from daq.run.lock import recording_lock
from daq.translation.sentences import joined, say

_LONGEST_INTERVAL_S = 359_999
_DURATION_S, _PLAN_DURATION_S, _INTERVAL_S = 5400.0, 12 * 3600.0, 5.0
_TO_CREATE_THE_FILE_S = 0.25
_LONGEST_FIRST_LOOK_S = 15.0


@dataclass(frozen=True)
class RecordRequest:
    """What to record. None takes the resumed run's value, or else the default."""

    bench: Bench
    out: Path
    duration_s: float | None = None
    interval_s: float | None = None
    simulate: bool = False
    speed: float | None = None
    scene: str | None = None
    hardware: Bench | None = None
    reset: bool = False
    resume: bool = False
    plan: bool = False
    version: str = ""
    on_progress: Callable[[Progress], None] | None = None
    inbox: Inbox | None = None
    live_copy: LiveCopy | None = None


def record_run(request: RecordRequest, connections: InstrumentConnections | None = None) -> None:
    """`connections` replaces the bench file's instruments and the computer's clock."""
    bench, out = request.bench, request.out
    if not request.simulate and (request.scene or request.hardware):
        raise InputError("--scene and --hardware describe an emulated bench. Add --simulate, or leave them out.")
    columns_of(bench)
    with ExitStack() as stack:
        if locked := out.parent.is_dir():  # a refusal must not leave a new folder behind
            stack.enter_context(recording_lock(out))
        earlier = earlier_run(out, bench, request.interval_s, request.simulate) if request.resume else None
        if earlier is None:
            require_new_run(out, " To go on with it, add --resume.")
        before = earlier.meta if earlier else {}
        request = replace(
            request, plan=request.plan or bool(before.get("plan")), scene=request.scene or before.get("scene")
        )
        if request.plan:
            require_plan(bench)
        duration_s = (
            request.duration_s or before.get("duration_s") or (_PLAN_DURATION_S if request.plan else _DURATION_S)
        )
        # The logger's timer counts milliseconds.
        interval_s = round(request.interval_s or before.get("interval_s", _INTERVAL_S), 3)
        if not 0 < interval_s <= min(duration_s, _LONGEST_INTERVAL_S):
            raise InputError("The interval must be from 1 ms up to the duration. Correct --interval or --duration.")
        if connections is None:
            stage = bench_to_emulate(bench, request.scene or None, request.hardware)
            resumed_s = (before["start_s"], _last_moment_s(earlier)) if earlier else None
            connections = stack.enter_context(
                bench_or_emulation(stage, request.simulate, duration_s, request.speed, resumed_s)
            )
        _RunLauncher(request, connections, stack, duration_s, interval_s, earlier, locked).record()


def _last_moment_s(run: Recording) -> float:
    return run.times[-1].timestamp() if len(run.times) else run.meta["start_s"] - run.interval_s / 2


class _RunLauncher:
    def __init__(
        self,
        request: RecordRequest,
        connections: InstrumentConnections,
        stack: ExitStack,
        duration_s: float,
        interval_s: float,
        earlier: Recording | None,
        locked: bool,
    ) -> None:
        self.locked = locked
        self.request, self.connections, self.stack, self.earlier = request, connections, stack, earlier
        self.duration_s, self.interval_s = duration_s, interval_s
        self.planned = math.ceil(round(duration_s / interval_s, 6))
        self.clock, self.inbox = RunClock(connections.clock), request.inbox or Inbox()
        self.readers = stack.enter_context(readers_of(request.bench, connections, self.clock, request.plan))
        self.loggers = [reader for reader in self.readers if isinstance(reader, LoggerReader)]

    def record(self) -> None:
        request, stack, bath = self.request, self.stack, self.request.bench.plan_bath
        stack.enter_context(self.inbox.serving(self.clock))
        awake = request.simulate or stack.enter_context(keeping_awake())
        buffer, schedule, setup = self._resume(self.earlier) if self.earlier else self._start()
        if not awake:
            setup = joined(" ", [setup, say("This computer cannot be kept awake from here: turn its sleep off.")])
        if request.plan and bath and not request.simulate:
            stack.enter_context(watchdog_for(self.connections.instruments[bath]))
        recorder = Recorder(
            bench=request.bench,
            path=request.out,
            connections=self.connections,
            clock=self.clock,
            schedule=schedule,
            readers=self.readers,
            buffer=buffer,
            inbox=self.inbox,
            on_progress=request.on_progress,
            setup=setup,
        )
        if request.plan:
            recorder.follow_plan(self.earlier.events if self.earlier else [])
        recorder.run()

    def _start(self) -> tuple[WriteBuffer, Schedule, str]:
        request, bench = self.request, self.request.bench
        if request.plan and sun_window_s(bench, self.clock.now_s()) is None:
            raise InputError(
                f"For the rest of today the sun is more than {bench.profile.limits['max_incidence_deg']:g}° from the "
                "collector's normal, so no point could count. Check the site and the collector's orientation, or "
                "raise max_incidence_deg under [profile]."
            )
        connect_all(self.readers, self._inspect)
        if not self.locked:
            self.stack.enter_context(recording_lock(request.out))
        connect_all([*self.loggers], lambda reader: self.loggers[reader.source].set_up(self.interval_s))
        self.stack.enter_context(stopping_on_signal(self.inbox.stop_requested))
        start_s = self.clock.now_s() + (0 if request.simulate else _TO_CREATE_THE_FILE_S)
        run = RunWriter(
            request.out,
            columns_of(bench),
            bench_text=bench.text,
            interval_s=self.interval_s,
            instruments={reader.name: reader.identity for reader in self.readers},
            emulated=is_emulated(bench, request.simulate, self.readers),
            details=self._details() | {"start_s": start_s, "heliobench": request.version},
        )
        self.stack.enter_context(closing(run))
        buffer, schedule = (
            WriteBuffer(run, self.clock, request.live_copy),
            Schedule(start_s, self.interval_s, self.planned),
        )
        if self.connections.description:
            buffer.note("emulated", self.connections.description)
        sentences = [self._pace()]
        for logger in self.loggers:
            text = say(
                "{name} integrates each reading over {nplc} mains cycles, the longest that fits; a scan takes {sweep}.",
                name=logger.name,
                nplc=logger.timing.nplc,
                sweep=format_duration(logger.timing.sweep_s),
            )
            sentences.append(text)
        setup = joined(" ", sentences)
        buffer.note("start", setup, time_s=start_s)
        for reader in self.readers:
            reader.begin(buffer, schedule, resumed=False)
        return buffer, schedule, setup

    def _inspect(self, reader: InstrumentReader) -> None:
        reader.connect()
        if isinstance(reader, LoggerReader):
            reader.inspect(self.interval_s, self.request.reset)

    def _resume(self, earlier: Recording) -> tuple[WriteBuffer, Schedule, str]:
        request, schedule = self.request, Schedule(earlier.meta["start_s"], self.interval_s, self.planned)
        last_s = _last_moment_s(earlier)
        if request.duration_s and last_s > schedule.end_s:
            raise InputError(f"{request.out} is longer than that already: --duration is the whole run's. Give more.")
        stopped = earlier.events and earlier.events[-1].kind == "stop"
        if stopped and earlier.events[-1].data.get("plan") == "done":
            raise InputError(f"The plan of {request.out} is finished. Record a new run.")
        if stopped and max(last_s + 1.5 * self.interval_s, self.clock.now_s()) > schedule.end_s:
            raise InputError(f"{request.out} is finished. To add to it, give a longer --duration for the whole run.")
        self.stack.enter_context(stopping_on_signal(self.inbox.stop_requested))
        run = self.stack.enter_context(closing(RunWriter.reopen(request.out, len(earlier.columns))))
        buffer = WriteBuffer(run, self.clock, request.live_copy)
        buffer.note("resume", say("The recorder took the run up again."))
        if (behind_s := last_s - self.clock.now_s()) > 1:
            self.clock.shift_s += behind_s
            text = say("The computer's clock was {seconds:.0f} s behind the run's last scan.", seconds=behind_s)
            buffer.note("clock step", text)
        starts_s = [schedule.start_s, *(e.time.timestamp() for e in earlier.events if e.kind == "scan start")]

        def take_up(reader: InstrumentReader) -> None:
            reader.begin(buffer, schedule, resumed=True)
            if isinstance(reader, LoggerReader):
                reader.reattach(starts_s, request.reset)
            else:
                reader.connect()

        connect_all(self.readers[:1], take_up)
        self._get_in_step()
        for reader in self.readers[1:]:
            try:
                take_up(reader)
            except LinkError as error:
                reader.lose_link(error)
        run.set_meta(self._details())
        return buffer, schedule, self._pace()

    def _get_in_step(self) -> None:
        """A restarted computer may have another time. The first fresh scan tells, and the others wait for it."""
        deadline_s = self.connections.clock.now_s() + min(2 * self.interval_s, _LONGEST_FIRST_LOOK_S)
        for logger in self.loggers[:1] if len(self.readers) > 1 else ():
            logger.step()
            while not logger.in_step and self.connections.clock.now_s() < deadline_s:
                self.clock.sleep(max(logger.due_s - self.clock.now_s(), 0))
                logger.step()

    def _details(self) -> dict[str, str | float]:
        request = self.request
        flags = {"plan": int(request.plan), "simulate": int(request.simulate)}
        return {"duration_s": self.duration_s, "scene": request.scene or "", **flags}

    def _pace(self) -> str:
        interval = format_duration(self.interval_s)
        if self.request.plan:
            return say(
                "A test plan of at most {count} scans, one every {interval}.", count=self.planned, interval=interval
            )
        return say("{count} scans, one every {interval}.", count=self.planned, interval=interval)
