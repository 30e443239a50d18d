"""A run's state in words, the same in the terminal and on the page."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

from analysis.results.quantity import significant
from daq.common.units import pretty
from daq.parsing.text import format_duration

if TYPE_CHECKING:
    from analysis.monitoring.live_summary import Efficiency, LiveReading, Steadiness
    from daq.recorder.plan import PlanState
    from heliobench.live.stream import Snapshot

HEADLINES = {
    "irradiance": "Irradiance",
    "flow": "Flow",
    "meter": "Last flow",
    "inlet": "Inlet",
    "outlet": "Outlet",
    "rise": "Rise",
    "ambient": "Air",
    "plate": "Plate",
    "wind": "Wind",
}
_DECIMALS = {"C": 2, "W/m2": 1, "m/s": 2}


def reading(shown: LiveReading) -> str:
    if shown.role == "rise" and shown.value is not None:
        return f"{shown.value:.2f} K"
    return shown.problem or reading_text(shown.value, shown.unit)


def clock(moment: datetime, snapshot: Snapshot) -> str:
    """With its date, once the run has passed midnight."""
    times = snapshot.live_run.times
    return f"{moment:%H:%M:%S}" if times[0].date() == times[-1].date() else f"{moment:%Y-%m-%d %H:%M:%S}"


def progress(snapshot: Snapshot) -> str:
    frame = snapshot.frame
    count = f"{snapshot.scans} of {'at most ' * bool(frame.plan)}{frame.planned} scans"
    if frame.speed is None:
        return f"{'The run has ended: ' * (frame.state == 'ended')}{count} stored"
    doing = {"paused": "Replay paused", "ended": "Replay ended"}.get(frame.state, f"Replay at {frame.speed:g}×")
    return f"{doing}: {count}"


def steadiness(judged: Steadiness) -> str:
    return f"Steady for {format_duration(judged.status.steady_for_s)}" if judged.status.steady else "Not steady"


def points(judged: Steadiness) -> str:
    count = len(judged.periods)
    return f"{count} steady point{'s' * (count != 1)} so far"


def span(efficiency: Efficiency) -> str:
    return f"{efficiency.start:%H:%M:%S} to {efficiency.end:%H:%M:%S}"


def reading_text(value: float | None, unit: str) -> str:
    if value is None:
        return "–"
    number = f"{value:.{_DECIMALS[unit]}f}" if unit in _DECIMALS else significant(value, 4)
    return f"{number} {pretty(unit)}".strip()


def plan_text(plan: PlanState) -> str:
    waiting = f"waiting for {plan.waiting_for[0]}" if plan.waiting_for else "settling"
    return (
        f"Level {plan.level} of {plan.levels}, {plan.level_c:g} °C: {plan.points} of {plan.wanted} points; "
        f"{plan.outcome or ('steady' if plan.steady else waiting)}."
    )
