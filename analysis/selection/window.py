"""Chooses the time window to analyse: the user's, the operator's, or the longest undisturbed one."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from analysis.selection.samples import SampleScreening, describe_dropped
from daq.bench import Bench, Role
from daq.bench.schema import LEAST_FLOW_KG_S_M2
from daq.common.errors import InputError, NoUsableSamples
from daq.common.sentences import joined, say
from daq.data.converted import ConvertedData
from daq.data.days import rows_by_day
from daq.data.recording import Event, elapsed_s
from daq.parsing.user_times import parse_user_time
from model.base import Mask

SUN_W_M2, _LAMPS_W_M2 = 300.0, 100.0
_SETTLING_S = 300
_ONSET_S = 60
_LONGEST_SKIPPED_S = 3600
_BLINK_S = 25
_MANY = 50_000  # samples
SHORTEST_CALM_S = 600
# The most that each may change within the settling time: as a share of its level, or in K.
_DISTURBANCES: dict[Role, tuple[float, float, str]] = {
    "irradiance": (0.25, 0, say("a change in irradiance")),
    "flow": (0.15, 0, say("a change in flow")),
    "inlet": (0, 3, say("a change in inlet temperature")),
}


@dataclass(frozen=True)
class Window:
    """Both ends are included."""

    start: datetime
    end: datetime
    automatic: bool
    reason: str

    def holds(self, times: pd.DatetimeIndex) -> Mask:
        return np.asarray((times >= self.start) & (times <= self.end))


def least_light_w_m2(bench: Bench) -> float:
    """The irradiance from which a test counts as lit. Lamps are often weaker than any useful sun."""
    return _LAMPS_W_M2 if bench.lamps else SUN_W_M2


def requested_window(times: pd.DatetimeIndex, start: str | datetime | None, end: str | datetime | None) -> Window:
    first = times[0] if start is None else parse_user_time(start, times, "start")
    last = times[-1] if end is None else parse_user_time(end, times, "end")
    if start is not None and end is not None and first > last:
        raise InputError.of(
            "window_reversed",
            "The window ends ({last:%Y-%m-%d %H:%M:%S}) before it starts ({first:%Y-%m-%d %H:%M:%S}).",
            "Swap the two, or add the dates if it runs through midnight.",
            last=last,
            first=first,
        )
    window = Window(first, last, False, say("It was set by the user."))
    if not window.holds(times).any():
        raise InputError.of(
            "window_empty",
            "No sample lies from {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S}. The data runs from "
            "{start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S}, {zone} time.",
            "Choose {OPTION:from} and {OPTION:to} inside that, or leave both out.",
            first=first,
            last=last,
            start=times[0],
            end=times[-1],
            zone=times.tz,
        )
    return window


def marked_window(times: pd.DatetimeIndex, events: list[Event]) -> Window | None:
    """The last window that the operator marked during the run, if it holds any sample."""
    for event in reversed(events):
        if event.kind == "window":
            start, end = (parse_user_time(event.data[key], times) for key in ("start", "end"))
            window = Window(start, end, False, say("The operator marked it during the run."))
            return window if window.holds(times).any() else None
    return None


def choose_window(
    converted: ConvertedData, screening: SampleScreening, wild: Mask, shaded: Mask | None = None
) -> Window:
    """The longest stretch of sun and flow without a large disturbance. A `wild` sample does not end one.

    The `shaded` samples, in which a shadow lay on the pyranometer, count as having no sun.
    """
    shaded = np.zeros_like(wild) if shaded is None else shaded
    lamps, least_w_m2 = converted.bench.lamps, least_light_w_m2(converted.bench)
    sunny = (screening.means["irradiance"] >= least_w_m2) & ~shaded
    flowing = screening.means["flow"] >= converted.bench.least_flow_kg_s
    usable = screening.usable
    if not (usable & sunny & flowing).any():
        dropped = describe_dropped({cause: int(mask.sum()) for cause, mask in screening.faults.items()})
        raise NoUsableSamples.of(
            "no_sun_and_flow",
            "No usable sample has both sun ({sun_w_m2:g} W/m²) and flow ({least_flow_kg_s_m2:g} kg/(s m²)). Of "
            "{total} samples, {sunny} have sun and {flowing} have flow{causes}.",
            "Check the channels and their units with {COMMAND:show}, or set a window with {OPTION:from} and "
            "{OPTION:to}.",
            sun_w_m2=least_w_m2,
            least_flow_kg_s_m2=LEAST_FLOW_KG_S_M2,
            total=usable.size,
            sunny=sunny.sum(),
            flowing=flowing.sum(),
            causes=joined("", (" (", dropped, ")")) if dropped else "",
        )
    sound = usable & ~wild
    idle: dict[str, Mask] = {say("a shadow on the pyranometer"): shaded}
    idle |= {
        say("too little light") if lamps else say("too little sun"): sound & ~sunny,
        say("too little flow"): sound & ~flowing,
    }
    skipped = _short_stretches(converted, screening.faults["by_request"] | screening.faults["excluded"])
    unused = wild | screening.faults["by_request"] | skipped
    series = [pd.Series(screening.means[role], converted.times).mask(unused) for role in _DISTURBANCES]
    with ThreadPoolExecutor() as pool:  # pandas' rolling windows let other threads run
        found = (pool.map if usable.size > _MANY else map)(_disturbed, series, _DISTURBANCES)
    disturbed = dict(zip((words for _, _, words in _DISTURBANCES.values()), found, strict=True))
    calm = _longest_stretch(converted, usable, idle | disturbed, skipped)
    any_stretch = _longest_stretch(converted, usable, idle, skipped)
    assert any_stretch is not None
    if calm and (calm == any_stretch or (calm.end - calm.start).total_seconds() >= SHORTEST_CALM_S):
        lead = say("It is the longest stretch of sun and flow without a large disturbance.")
        lead = say("It is the longest stretch of light and flow without a large disturbance.") if lamps else lead
        return Window(calm.start, calm.end, True, joined(" ", (lead, calm.reason)))
    lead = say("It is the longest stretch of sun and flow, disturbances included.")
    lead = say("It is the longest stretch of light and flow, disturbances included.") if lamps else lead
    return Window(any_stretch.start, any_stretch.end, True, joined(" ", (lead, any_stretch.reason)))


def _disturbed(readings: pd.Series, role: Role) -> Mask:
    """Mark the samples from just before a large change until it has had time to settle."""
    share, fixed, _ = _DISTURBANCES[role]
    # A median keeps a dip of a few seconds, such as a bird's shadow, from splitting a good stretch.
    seconds = elapsed_s(readings.index)
    is_fast = len(readings) > 1 and np.diff(seconds).min() < _BLINK_S
    values = readings.rolling(pd.Timedelta(seconds=_BLINK_S), center=True).median() if is_fast else readings
    recent = values.rolling(pd.Timedelta(seconds=_SETTLING_S), closed="both")
    highest = recent.max().to_numpy()
    changed = highest - recent.min().to_numpy() > share * np.abs(highest) + fixed
    next_change_s = np.minimum.accumulate(np.where(changed, seconds, np.inf)[::-1])[::-1]
    return next_change_s - seconds <= _ONSET_S


def _short_stretches(converted: ConvertedData, left_out: Mask) -> Mask:
    """Keep those stretches of left-out samples that lie between two others, and last an hour at most."""
    short, kept = np.zeros_like(left_out), np.flatnonzero(~left_out)
    if left_out.any():
        pause_s = np.diff(elapsed_s(converted.times)[kept])
        for index in np.flatnonzero((np.diff(kept) > 1) & (pause_s <= _LONGEST_SKIPPED_S)):
            short[kept[index] + 1 : kept[index + 1]] = True
    return short


def _longest_stretch(converted: ConvertedData, usable: Mask, breaks: dict[str, Mask], skipped: Mask) -> Window | None:
    """A few unusable samples do not end a stretch; a long run of them does, unless the user has `skipped` them."""
    broken = np.any(list(breaks.values()), axis=0)
    good = np.flatnonzero(usable & ~broken)
    if good.size == 0:
        return None
    seconds = elapsed_s(converted.times)
    pause_s = np.diff(seconds[good]) - np.diff(np.cumsum(skipped)[good]) * converted.interval_s
    splits = (np.diff(np.cumsum(broken)[good]) > 0) | (pause_s > max(_SETTLING_S, 2.5 * converted.interval_s))
    best = max(np.split(good, np.flatnonzero(splits) + 1), key=len)

    def neighbour(index: int, own: int, edges: tuple[str, str]) -> str:
        if not 0 <= index < usable.size:
            return edges[0]
        is_far = abs(seconds[index] - seconds[own]) > _LONGEST_SKIPPED_S
        if is_far and len(rows_by_day(converted.times[sorted((index, own))], converted.bench)) > 1:
            return edges[1]
        return next((words for words, mask in breaks.items() if mask[index]), say("missing or excluded samples"))

    before, after = (
        neighbour(best[0] - 1, best[0], (say("the start of the data"), say("the start of that day's data"))),
        neighbour(best[-1] + 1, best[-1], (say("the end of the data"), say("the end of that day's data"))),
    )
    reason = say("It follows {before}, and ends with {after}.", before=before, after=after)
    return Window(converted.times[best[0]], converted.times[best[-1]], True, reason)
