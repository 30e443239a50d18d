"""What the operator needs at a glance: the readings, whether the test is steady, and its efficiency."""

import math
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np
import pandas as pd

from analysis.measurement import DIM_W_M2
from analysis.quantity import Quantity
from analysis.running.course import Course
from analysis.validation.assemble import analyze_recording
from analysis.validation.results import Settings
from daq.bench import Role
from daq.bench.channels import ROLE_UNITS
from daq.bench.profile import TITLES
from daq.errors import InputError
from daq.steadiness import LIMIT_NAMES, Period, Status, assess

_LATEST = pd.Timedelta(minutes=1)
_FEWEST = 3
_HEADLINES: tuple[Role, ...] = ("irradiance", "flow", "inlet", "outlet", "ambient", "plate", "wind")


@dataclass(frozen=True)
class Shown:
    name: str
    role: str
    value: float | None
    unit: str
    problem: str = ""


@dataclass(frozen=True)
class Steadiness:
    profile: str
    status: Status
    unchecked: list[str]  # limits with no sensor behind them
    periods: list[Period]  # each is a point of the curve


@dataclass(frozen=True)
class Efficiency:
    """What `analyze` gives from `start` to `end`: the measured efficiency and each model's, or else why not."""

    start: datetime
    end: datetime
    values: dict[str, Quantity] = field(default_factory=dict)
    inlet_c: Quantity | None = None
    left_out: dict[str, str] = field(default_factory=dict)
    why_not: str = ""


def channel_readings(course: Course) -> list[Shown]:
    return [
        Shown(t.name, t.role or "", _finite(t.values[-1]), t.unit, "open or overloaded" if t.overloads[-1] else "")
        for t in course.tracks
    ]


def headline_readings(course: Course) -> list[Shown]:
    """The mean of each main role, and the temperature rise. There are none without a bench file."""
    latest = {role: mean[-1] for role in _HEADLINES if (mean := course.mean(role)) is not None}
    readings = []
    if course.metered and (flow_kg_s := course.mean("flow")) is not None and np.isfinite(flow_kg_s).any():
        latest["flow"] = flow_kg_s[np.isfinite(flow_kg_s)][-1]
    for role, value in latest.items():
        readings.append(
            Shown("meter" if role == "flow" and course.metered else role, role, _finite(value), ROLE_UNITS[role])
        )
        if role == "outlet" and "inlet" in latest:
            readings.append(Shown("rise", "rise", _finite(value - latest["inlet"]), "K"))
    return readings


def steadiness_of(course: Course) -> Steadiness | None:
    """None where the bench file lacks the channels to judge by."""
    series = course.series
    if series is None or not (series.names("inlet") and series.names("outlet") and series.names("irradiance")):
        return None
    assessment = assess(series)
    unchecked = list(dict.fromkeys(str(LIMIT_NAMES[key]) for key in assessment.unchecked))
    return Steadiness(TITLES[series.bench.profile.name], assessment.status(), unchecked, assessment.periods())


def latest_efficiency(course: Course) -> Efficiency:
    """Over the latest minute, or the latest three scans if they take longer.

    With a meter that is read by eye, it is over the span of the latest three readings.
    """
    times = course.times
    if course.series and course.series.bench.manual_flow:
        if len(course.read_at) < _FEWEST:
            return Efficiency(
                times[0],
                times[-1],
                why_not=f"An efficiency takes {_FEWEST} readings of the meter, and none that runs backwards.",
            )
        return efficiency_between(course, max(course.read_at[-_FEWEST], times[0]), min(course.read_at[-1], times[-1]))
    first = min(times.searchsorted(times[-1] - _LATEST, side="right"), len(times) - _FEWEST)
    if first < 0:
        return Efficiency(times[0], times[-1], why_not=f"An efficiency takes {_FEWEST} scans.")
    return efficiency_between(course, times[first], times[-1])


def point_of(course: Course, period: Period) -> Efficiency:
    last = course.times[course.times.searchsorted(period.end) - 1]
    return efficiency_between(course, period.start, last)


def efficiency_between(course: Course, start: datetime, end: datetime) -> Efficiency:
    assert course.series is not None, "there is no efficiency without a bench file"
    # One more scan on each side gives the same rate of warming as the whole run does.
    near = slice(max(course.times.searchsorted(start) - 1, 0), course.times.searchsorted(end, side="right") + 1)
    whole = course.recording
    part = replace(whole, times=whole.times[near], readings=whole.readings[near])
    try:
        result = analyze_recording(
            part, course.series.bench, course.flow_readings, Settings(start, end), "", advise=False
        )
    except InputError as error:
        # The cure that follows the cause is for the command line.
        return Efficiency(start, end, why_not=str(error).partition(". ")[0].removesuffix(".") + ".")
    except Exception as error:
        # The wildest readings come when the alarms are needed most, so they must not stop the view.
        return Efficiency(start, end, why_not=f"It cannot be worked out ({error}).")
    if result.mean["irradiance_w_m2"].value < DIM_W_M2:
        return Efficiency(start, end, why_not=f"There is too little sun: under {DIM_W_M2:g} W/m².")
    values = {key: value for key, value in result.efficiency.items() if key != "fitted"}
    left_out = {key: lacks for key, lacks in result.left_out.items() if key in ("empirical", "resistance")}
    return Efficiency(start, end, values, result.mean["inlet_c"], left_out)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
