"""A run's state in words, the same in the terminal and on the page."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

from analysis.results.quantity import significant
from daq.common.sentences import FormattedNumbers, joined, say
from daq.common.units import pretty
from daq.parsing.text import format_duration

if TYPE_CHECKING:
    from analysis.monitoring.live_summary import Efficiency, LiveReading, Steadiness
    from analysis.monitoring.pairing_levels import PairingLevels
    from daq.recorder.plan import PlanState
    from heliobench.live.stream import Snapshot

HEADLINES = {
    "irradiance": say("Irradiance"),
    "tank": say("Tank"),
    "flow": say("Flow"),
    "meter": say("Last flow"),
    "inlet": say("Inlet"),
    "outlet": say("Outlet"),
    "rise": say("Rise"),
    "ambient": say("Air"),
    "plate": say("Plate"),
    "wind": say("Wind"),
}
TANK_FIGURES = {"heat_mj": (say("Stored heat"), "MJ"), "loss_w_k": (say("Loss coefficient"), "W/K")}
_DECIMALS = {"C": 2, "W/m2": 1, "m/s": 2}


def reading(shown: LiveReading) -> str:
    if shown.role == "rise" and shown.value is not None:
        return FormattedNumbers(f"{shown.value:.2f} K")
    return shown.problem or reading_text(shown.value, shown.unit)


def clock(moment: datetime, snapshot: Snapshot) -> str:
    """A time of day, with its date once the run has passed midnight."""
    times = snapshot.live_run.times
    return f"{moment:%H:%M:%S}" if times[0].date() == times[-1].date() else date_and_time(moment)


def date_and_time(moment: datetime) -> str:
    return say("{moment:%Y-%m-%d %H:%M:%S}", moment=moment)


def progress(snapshot: Snapshot) -> str:
    frame = snapshot.frame
    most = say("at most {count}", count=frame.planned) if frame.plan else frame.planned
    count = say("{done} of {planned} scans", done=snapshot.scans, planned=most)
    if frame.speed is None:
        stored = say("{scans} stored", scans=count)
        return joined(": ", [say("The run has ended"), stored]) if frame.state == "ended" else stored
    still = {"paused": say("Replay paused"), "ended": say("Replay ended")}
    return joined(": ", [still.get(frame.state, say("Replay at {speed:g}×", speed=frame.speed)), count])


def steadiness(judged: Steadiness) -> str:
    steady_for = say("Steady for {duration}", duration=format_duration(judged.status.steady_for_s))
    return steady_for if judged.status.steady else say("Not steady")


def points(judged: Steadiness) -> str:
    count = len(judged.periods)
    return say("1 steady point so far") if count == 1 else say("{count} steady points so far", count=count)


def level_held(pairing: PairingLevels) -> str:
    if pairing.level_c is None:
        return say("Waiting for the water to hold still")
    values = {"level_c": pairing.level_c, "duration": format_duration(pairing.held_s)}
    if pairing.is_long_enough:
        return say("Held long enough at {level_c:.1f} °C", **values)
    return say("Held at {level_c:.1f} °C for {duration}; keep it there", **values)


def levels_done(pairing: PairingLevels) -> str:
    if not pairing.done_c:
        return say("No level is done yet")
    levels = joined("; ", (FormattedNumbers(f"{level_c:.1f} °C") for level_c in pairing.done_c))
    return say("Levels that are done: {levels}", levels=levels)


def span(efficiency: Efficiency) -> str:
    return say("{start:%H:%M:%S} to {end:%H:%M:%S}", start=efficiency.start, end=efficiency.end)


def why_not(efficiency: Efficiency) -> list[str]:
    """Why there is no efficiency, for each collector that has none."""
    return [joined(": ", filter(None, (name, own.why_not))) for name, own in efficiency.sides.items() if own.why_not]


def reading_text(value: float | None, unit: str) -> str:
    if value is None:
        return "–"
    number = f"{value:.{_DECIMALS[unit]}f}" if unit in _DECIMALS else significant(value, 4)
    return FormattedNumbers(f"{number} {pretty(unit)}".strip())


def plan_text(plan: PlanState) -> str:
    waiting = say("waiting for {limit}", limit=plan.waiting_for[0]) if plan.waiting_for else say("settling")
    outcomes = {"done": say("done"), "out of sun": say("out of sun"), "cut short": say("cut short")}
    if plan.step:
        state = [outcomes[plan.outcome]] if plan.outcome else [waiting] if plan.waiting_for else []
        return joined("", (joined("; ", (plan.step, *state)), "."))
    return say(
        "Level {level} of {levels}, {level_c:g} °C: {points} of {wanted} points; {state}.",
        state=outcomes.get(plan.outcome or "", plan.outcome) or (say("steady") if plan.steady else waiting),
        **vars(plan),
    )
