"""Follows the fault-finding plan: sun and a cover, with a cold inlet and with a hot one.

A covered collector near the air's temperature shows the probes' offset alone. A covered hot one shows the losses, and
the sun then shows what is left.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from daq.bench import Bench
from daq.bench.plan import COVERED_W_M2, TWO_LEVELS_K
from daq.common.sentences import joined, say
from daq.data.converted import ConvertedData, convert_readings
from daq.data.recording import Column, Event, Recording
from daq.recorder.plan import PlanState
from daq.recorder.write_buffer import WriteBuffer

LONGEST_S = 4 * 3600.0
_LEVELS_C = {True: (25.0, 60.0), False: (25.0, 45.0)}  # by `glazed`
_NEARLY_K = 3.0
_SUN_W_M2, _ASSESS_EVERY_S = 400.0, 30.0
_LONGEST_WAIT_S = 2400.0  # for one step's conditions


@dataclass(frozen=True)
class _Step:
    hot: bool
    covered: bool
    minutes: int


_STEPS = (
    _Step(False, False, 25),
    _Step(False, True, 15),
    _Step(False, False, 10),
    _Step(True, False, 25),
    _Step(True, True, 15),
)


def levels_c(bench: Bench) -> tuple[float, float]:
    """The cold and the hot inlet: the ends of the bench's own plan if it has them, and within the bath's limits."""
    own = bench.plan.inlet_c if bench.plan else [0.0]
    cold_c, hot_c = (min(own), max(own)) if np.ptp(own) >= TWO_LEVELS_K else _LEVELS_C[bench.collector.glazed]
    if bath := bench.baths.get(bench.plan_bath or ""):
        return min(max(cold_c, bath.min_c), bath.max_c), min(max(hot_c, bath.min_c), bath.max_c)
    return cold_c, hot_c


def description(bench: Bench) -> str:
    cold_c, hot_c = levels_c(bench.of_first_collector)
    return say(
        "The fault-finding plan takes about two hours, with the inlet at {cold:g} °C and then at {hot:g} °C. Have a "
        "cover at hand for the collector and the pyranometer.",
        cold=cold_c,
        hot=hot_c,
    )


class FaultPlan:
    """A step's minutes count only while its conditions hold. A resumed run begins its step again."""

    def __init__(
        self,
        bench: Bench,
        columns: list[Column],
        interval_s: float,
        buffer: WriteBuffer,
        set_inlet: Callable[[float], None],
        set_cover: Callable[[bool], None],
        past: list[Event],
        now_s: float,
    ) -> None:
        self._bench = bench.of_first_collector
        self._columns, self._interval_s, self._buffer = columns, interval_s, buffer
        self._set_inlet, self._set_cover, self._levels_c = set_inlet, set_cover, levels_c(self._bench)
        self.outcome: str | None = None
        self._lacking: dict[str, str] = {}
        self._assessed_s, self._skipped = now_s, sum(event.kind == "step skipped" for event in past)
        self._begin(max((event.data["step"] for event in past if event.kind == "step"), default=1) - 1)

    @property
    def state(self) -> PlanState:
        step = _STEPS[self._index]
        minutes = min(int(self._held_s // 60), step.minutes)
        progress = say("{done} of {minutes} min", done=minutes, minutes=step.minutes)
        return PlanState(
            level=self._index + 1,
            levels=len(_STEPS),
            level_c=self._levels_c[step.hot],
            points=minutes,
            wanted=step.minutes,
            steady=not self._lacking,
            waiting_for=list(self._lacking),
            instruction=None if self.outcome else joined(" ", filter(None, self._lacking.values())) or None,
            outcome=self.outcome,
            step=say("{step}: {progress}", step=self._title, progress=progress),
        )

    def advance(self, stored_s: float, now_s: float) -> None:
        """Judge the scans up to `stored_s`."""
        if self.outcome or stored_s < self._assessed_s + max(_ASSESS_EVERY_S, self._interval_s):
            return
        times, readings = self._buffer.between(self._assessed_s, stored_s, self._interval_s)
        elapsed_s, self._assessed_s = stored_s - self._assessed_s, stored_s
        if not len(times):
            return
        self._lacking = self._unmet(
            convert_readings(Recording(times, self._columns, readings, self._interval_s), self._bench)
        )
        if self._lacking:
            self._waited_s += elapsed_s
        else:
            self._held_s += min(elapsed_s, len(times) * self._interval_s)
        if self._held_s < 60 * _STEPS[self._index].minutes:
            if self._waited_s < _LONGEST_WAIT_S:
                return
            self._skipped += 1
            text = say(
                "{step} was cut short, after waiting {minutes:.0f} min for {what}.",
                step=self._title,
                minutes=self._waited_s / 60,
                what=next(iter(self._lacking)),
            )
            self._buffer.note("step skipped", text)
        if self._index + 1 < len(_STEPS):
            self._begin(self._index + 1)
        else:
            self.outcome = "cut short" if self._skipped else "done"

    def note_the_end(self, reason: str) -> None:
        if self.outcome is None:
            text = say(
                "The plan ended at step {step} of {steps}: {reason}.",
                step=self._index + 1,
                steps=len(_STEPS),
                reason=reason,
            )
            self._buffer.note("plan unfinished", text)

    @property
    def _title(self) -> str:
        step = _STEPS[self._index]
        return say(
            "Step {number} of {steps} ({state}, {level_c:g} °C)",
            number=self._index + 1,
            steps=len(_STEPS),
            state=say("covered") if step.covered else say("in the sun"),
            level_c=self._levels_c[step.hot],
        )

    def _begin(self, index: int) -> None:
        self._index, self._held_s, self._waited_s = index, 0.0, 0.0
        self._lacking = {}
        self._buffer.note("step", joined("", (self._title, ".")), {"step": index + 1})
        self._set_inlet(self._levels_c[_STEPS[index].hot])
        self._set_cover(_STEPS[index].covered)

    def _unmet(self, converted: ConvertedData) -> dict[str, str]:
        """What the step waits for, each with what the operator must do about it. A sensor that has failed is no bar."""
        step, lacking = _STEPS[self._index], {}
        light_w_m2, inlet_c = (_latest(converted, role) for role in ("irradiance", "inlet"))
        if step.covered and light_w_m2 > COVERED_W_M2:
            lacking[say("a cover on the collector")] = say(
                "Cover the collector and the pyranometer. Keep the pump running."
            )
        if not step.covered and light_w_m2 < _SUN_W_M2:
            lacking[say("the sun")] = (
                say("Uncover the collector and the pyranometer.") if light_w_m2 < COVERED_W_M2 else ""
            )
        cold_c, hot_c = self._levels_c
        # The levels need only be far apart, so a tap's water serves for the cold one.
        if inlet_c < hot_c - _NEARLY_K if step.hot else inlet_c > (cold_c + hot_c) / 2:
            level_c = self._levels_c[step.hot]
            order = "" if self._bench.plan_bath else say("Set the inlet to {level_c:g} °C.", level_c=level_c)
            lacking[say("an inlet near {level_c:g} °C", level_c=level_c)] = order
        return lacking


def _latest(converted: ConvertedData, role: str) -> float:
    """The role's last reading, or NaN if it has none."""
    names = converted.working(role)
    values = converted.mean_of(names) if names else np.zeros(0)
    return float(values[np.isfinite(values)][-1]) if np.isfinite(values).any() else np.nan
