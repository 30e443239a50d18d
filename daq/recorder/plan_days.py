"""When the sun allows a plan's points, and how many days the plan therefore needs."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from daq.bench import Bench
from daq.common.messages import warn
from daq.common.sentences import joined, say
from model import sky

DAY_S = 86_400.0
_ONE_DAY_RUN_S = 12 * 3600.0
_FURTHEST_DAYS = 60
_BATH_K_S = 1 / 60  # how fast a bath is taken to change its temperature
_LOWEST_SUN_DEG = 15.0  # a tracker faces the sun from its rising, long before it is bright enough
_BRIGHT_ENOUGH_DEG = 45.0  # further from the normal, even a clear sky gives under about 700 W/m²


def plan_duration_s(bench: Bench) -> float:
    """The longest that the plan may take, unless the command says otherwise."""
    return bench.plan.max_days * DAY_S if bench.plan and bench.plan.max_days else _ONE_DAY_RUN_S


def sun_window_s(bench: Bench, now_s: float, widest_deg: float = math.inf) -> tuple[float, float] | None:
    """The first and last moment, from now to midnight, with the sun within the profile's angle of incidence."""
    now = local_time(bench, now_s)
    times = pd.date_range(now, periods=24 * 60 - now.hour * 60 - now.minute, freq="min")
    sun_deg = bench.sun_deg(times)
    incidence_deg = sky.incidence_deg(*bench.collector.orientation_deg(*sun_deg), *sun_deg)
    facing = incidence_deg <= min(bench.profile.limits["max_incidence_deg"], widest_deg)
    within = times[facing & ((sun_deg[0] < 90 - _LOWEST_SUN_DEG) | (bench.collector.tracking == "fixed"))]
    return (within[0].timestamp(), within[-1].timestamp() + 60) if len(within) else None


def next_window_s(bench: Bench, now_s: float, end_s: float, today: bool) -> tuple[float, float] | None:
    """Today's, if that is wanted; or else the first of a later day that opens before `end_s`.

    Lamps have one window, which lasts as long as the run.
    """
    if bench.lamps:
        return (now_s, end_s if end_s < math.inf else now_s) if today else None
    for day, start_s in enumerate(islice(_days_s(bench, now_s), _FURTHEST_DAYS)):
        if day and start_s >= end_s:
            break
        if (day or today) and (window := sun_window_s(bench, start_s)) and (not day or window[0] < end_s):
            return window
    return None


def days_needed(bench: Bench, now_s: float) -> int | None:
    """Under a clear sky, counting today. None if two months are not enough."""
    assert bench.plan is not None
    limits, levels_c = bench.profile.limits, bench.plan.inlet_c
    period_s, wanted = 60 * limits["measuring_min"], bench.points_per_level
    lead_s = 60 * max(limits["preconditioning_min"], limits["settling_min"])
    # Before each point: the wait for the bath and for the preconditioning, if it is its level's first.
    changes_k = np.abs(np.diff(levels_c, prepend=levels_c[0]))
    waits_s = [(lead_s + change_k / _BATH_K_S) * (point == 0) for change_k in changes_k for point in range(wanted)]
    ready_s = now_s
    for day, start_s in enumerate(islice(_days_s(bench, now_s), _FURTHEST_DAYS), start=1):
        opens_s, closes_s = sun_window_s(bench, start_s, _BRIGHT_ENOUGH_DEG) or (start_s, start_s)
        while waits_s and (done_s := max(ready_s + waits_s[0], opens_s) + period_s) <= closes_s:
            ready_s = done_s
            del waits_s[0]
        if not waits_s:
            return day
    return None


def forecast(bench: Bench, now_s: float, duration_s: float) -> str:
    """How many days the plan needs, and what to do if the run is shorter."""
    limit_deg = bench.profile.limits["max_incidence_deg"]
    if bench.lamps:
        return say("Under lamps, the plan runs at any time of day.")
    if (days := days_needed(bench, now_s)) is None:
        return warn(
            "plan_cannot_finish",
            "The plan cannot be finished in the next {days} days: the sun is too seldom within {limit:g}° of the "
            "collector's normal.",
            better_tilt(bench, now_s),
            days=_FURTHEST_DAYS,
            limit=limit_deg,
        )
    if days == 1:
        return say("Under a clear sky, the plan fits into one day.")
    needs = say(
        "Under a clear sky, the plan needs {days} days, counting today, since its points need the sun within "
        "{limit:g}° of the collector's normal. Clouds add more.",
        days=days,
        limit=limit_deg,
    )
    last_noon_s = next(islice(_days_s(bench, now_s), days - 1, None)) + DAY_S / 2
    if now_s + duration_s > last_noon_s:
        return joined(" ", (needs, say("The run goes on through the nights.")))
    cure = warn(
        "run_shorter_than_plan",
        "This run is shorter.",
        "To go on through the nights, set {KEY:max_days} = {days} under {SECTION:plan}.",
        days=2 * days,
    )
    return joined(" ", (needs, cure))


def better_tilt(bench: Bench, now_s: float) -> str:
    times = pd.date_range(local_time(bench, now_s), periods=24 * 6, freq="10min")
    zenith_deg, azimuth_deg = bench.sun_deg(times)
    noon = np.argmin(zenith_deg)
    return say(
        "Today's noon sun falls square on a tilt of {tilt:.0f}° that faces {azimuth:.0f}° from north.",
        tilt=float(zenith_deg[noon]),
        azimuth=180.0 * (90 < azimuth_deg[noon] < 270),
    )


def _days_s(bench: Bench, now_s: float) -> Iterator[float]:
    """Now, and then the start of each later day."""
    yield now_s
    day = local_time(bench, now_s).tz_localize(None).normalize()
    while True:
        day += pd.Timedelta(days=1)
        yield day.tz_localize(bench.zone, ambiguous=True, nonexistent="shift_forward").timestamp()


def local_time(bench: Bench, time_s: float) -> pd.Timestamp:
    return pd.Timestamp(time_s, unit="s", tz="UTC").tz_convert(bench.zone)
