"""Summarises a run in progress: its latest readings, its steadiness and its efficiency."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np
import pandas as pd

from analysis.collector_models.declarations import MODELS
from analysis.collector_models.stored_heat import run_in_start
from analysis.differences.shared_errors import SharedErrors
from analysis.measurement.sunlight import DIM_W_M2
from analysis.monitoring.live_run import LiveRun
from analysis.options.testing import AnalysisSettings
from analysis.results.quantity import Quantity
from analysis.selection.samples import part_of
from analysis.selection.window import Window
from analysis.tank.readings import TankReadings, latest_mean_c
from analysis.tank.spans import days_in
from analysis.tank.system import System
from analysis.validation.analyze import analyze_recording
from daq.bench import Role
from daq.bench.profile import TITLES
from daq.bench.roles import ROLES
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.data.recording import elapsed_s
from daq.data.steadiness import LIMIT_NAMES, Period, Status, assess
from daq.sensors.slow_pulses import LONGEST_AVERAGE_S

_LATEST, _DAY_AND_NIGHT = pd.Timedelta(minutes=1), pd.Timedelta(hours=30)
_FEWEST = 3
_HEADLINES: tuple[Role, ...] = ("irradiance", "tank", "flow", "inlet", "outlet", "ambient", "plate", "wind")


@dataclass(frozen=True)
class LiveReading:
    name: str
    role: str
    value: float | None
    unit: str
    problem: str = ""
    collector: str = ""  # whose it is, where there are several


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
    by_collector: dict[str, "Efficiency"] = field(default_factory=dict)  # of several; the rest is then the first's
    tank: dict[str, Quantity] = field(default_factory=dict)  # its `heat_mj` and `loss_w_k`, with no flowmeter

    @property
    def sides(self) -> dict[str, "Efficiency"]:
        return self.by_collector or {"": self}


def channel_readings(live_run: LiveRun) -> list[LiveReading]:
    return [
        LiveReading(
            t.name, t.role or "", _finite(t.values[-1]), t.unit, say("open or overloaded") if t.overloads[-1] else ""
        )
        for t in live_run.channels
    ]


def headline_readings(live_run: LiveRun) -> list[LiveReading]:
    """The mean of each main role, and the temperature rise. There are none without a bench file."""
    if not live_run.others:
        return _headlines(live_run)
    sides = {name: _headlines(side) for name, side in live_run.sides.items()}
    channels = live_run.converted.bench.whole.channels.values() if live_run.converted else ()
    own = {"rise", *(channel.role for channel in channels if channel.collector)}
    common = [reading for reading in next(iter(sides.values())) if reading.role not in own]
    return common + [
        replace(each, collector=name) for name, found in sides.items() for each in found if each.role in own
    ]


def _headlines(live_run: LiveRun) -> list[LiveReading]:
    latest = {role: mean[-1] for role in _HEADLINES if (mean := live_run.mean(role)) is not None}
    readings = []
    if "tank" in latest and live_run.converted and live_run.converted.bench.tank:
        latest["tank"] = latest_mean_c(live_run.converted)
    if live_run.metered and (flow_kg_s := live_run.mean("flow")) is not None and np.isfinite(flow_kg_s).any():
        latest["flow"] = flow_kg_s[np.isfinite(flow_kg_s)][-1]
    for role, value in latest.items():
        readings.append(
            LiveReading(
                "meter" if role == "flow" and live_run.metered else role, role, _finite(value), ROLES[role].unit
            )
        )
        if role == "outlet" and "inlet" in latest:
            readings.append(LiveReading("rise", "rise", _finite(value - latest["inlet"]), "K"))
    return readings


def steadiness_of(live_run: LiveRun) -> Steadiness | None:
    """None where the bench file lacks the channels to judge by. Of several collectors, the least steady one's."""
    judged = filter(None, map(_steadiness, live_run.sides.values()))
    return min(judged, key=lambda each: (each.status.steady, each.status.steady_for_s), default=None)


def _steadiness(live_run: LiveRun) -> Steadiness | None:
    converted = live_run.converted
    if (
        converted is None
        or converted.bench.has_only_a_tank
        or not all(map(converted.names, ("inlet", "outlet", "irradiance")))
    ):
        return None
    assessment = assess(converted)
    unchecked = list(dict.fromkeys(LIMIT_NAMES[key] for key in assessment.unchecked))
    return Steadiness(TITLES[converted.bench.profile.name], assessment.status(), unchecked, assessment.periods())


def latest_efficiency(live_run: LiveRun) -> Efficiency:
    return _of_each_collector(live_run, _latest_efficiency)


def _of_each_collector(live_run: LiveRun, efficiency_of: Callable[[LiveRun], Efficiency]) -> Efficiency:
    found = {name: efficiency_of(side) for name, side in live_run.sides.items()}
    first, *others = found.values()
    return replace(first, by_collector=found) if others else first


def _latest_efficiency(live_run: LiveRun) -> Efficiency:
    """Over the latest minute, or the latest three scans if they take longer.

    With a meter that is read by eye, it is over the span of the latest three readings.
    """
    times = live_run.times
    if live_run.converted and live_run.converted.bench.has_only_a_tank:
        return _of_the_latest_day(live_run)
    if live_run.converted and live_run.converted.bench.manual_flow:
        if len(live_run.read_at) < _FEWEST:
            return Efficiency(
                times[0],
                times[-1],
                why_not=say(
                    "An efficiency takes {count} readings of the meter, and none that runs backwards.", count=_FEWEST
                ),
            )
        return efficiency_between(
            live_run, max(live_run.read_at[-_FEWEST], times[0]), min(live_run.read_at[-1], times[-1])
        )
    first = min(times.searchsorted(times[-1] - _LATEST, side="right"), len(times) - _FEWEST)
    if first < 0:
        return Efficiency(times[0], times[-1], why_not=say("An efficiency takes {count} scans.", count=_FEWEST))
    return efficiency_between(live_run, times[first], times[-1])


def _of_the_latest_day(live_run: LiveRun) -> Efficiency:
    """The system's efficiency in the latest day with light, and the tank's loss in the night before or after it."""
    times, collector = live_run.times, live_run.collector
    assert collector is not None and live_run.converted is not None
    lately = part_of(live_run.converted, slice(times.searchsorted(times[-1] - _DAY_AND_NIGHT), None))
    try:
        readings = TankReadings.of(collector, lately, np.zeros(len(lately.times), dtype=bool))
        days = days_in(readings, slice(0, readings.rows.size))
        window = Window(readings.times[days[-1].start], readings.times[-1], True, "") if days else None
        system = System(readings, window, SharedErrors())
        values = {"system": system.efficiency.quantity} if system.efficiency else {}
        totals = {"heat_mj": system.heat_j * 1e-6 if system.days else None, "loss_w_k": system.loss_w_k}
        tank = {key: each.quantity for key, each in totals.items() if each}
    except InputError:
        return Efficiency(times[0], times[-1], why_not=say("The tank has not yet had enough light for an efficiency."))
    except Exception as error:
        return Efficiency(times[0], times[-1], why_not=_cannot_be_worked_out(error))
    return Efficiency(system.window.start, system.window.end, values, tank=tank)


def _cannot_be_worked_out(error: Exception) -> str:
    """The wildest readings come when the alarms are needed most, so they must not stop the view."""
    return say("It cannot be worked out ({error}).", error=str(error))


def point_of(live_run: LiveRun, period: Period) -> Efficiency:
    last = live_run.times[live_run.times.searchsorted(period.end) - 1]
    return _of_each_collector(live_run, lambda side: efficiency_between(side, period.start, last))


def efficiency_between(live_run: LiveRun, start: datetime, end: datetime) -> Efficiency:
    collector = live_run.collector
    assert collector is not None, "there is no efficiency without a bench file"
    first, flow_kg_s = min(live_run.times.searchsorted(start), len(live_run.times) - 1), live_run.mean("flow")
    if flow_kg_s is not None:
        first = run_in_start(collector, elapsed_s(live_run.times), flow_kg_s, first)
    # A slow meter's flow is an average over the minutes on both sides.
    margin = pd.Timedelta(
        seconds=LONGEST_AVERAGE_S * any(c.sensor == "totalizer" for c in collector.bench.channels.values())
    )
    near = slice(
        live_run.times.searchsorted(live_run.times[first] - margin),
        live_run.times.searchsorted(end + margin, side="right"),
    )
    whole = live_run.recording
    part = replace(whole, times=whole.times[near], readings=whole.readings[near])
    try:
        result = analyze_recording(
            part,
            collector,
            live_run.flow_readings,
            AnalysisSettings(start=start, end=end),
            "",
            advise=False,
            check=False,
        )
    except InputError as error:
        return Efficiency(start, end, why_not=error.message.cause)
    except Exception as error:
        return Efficiency(start, end, why_not=_cannot_be_worked_out(error))
    if result.mean["irradiance_w_m2"].value < DIM_W_M2:
        return Efficiency(start, end, why_not=say("There is too little sun: under {least:g} W/m².", least=DIM_W_M2))
    values = {key: value for key, value in result.efficiency.items() if key != "fitted"}
    left_out = {
        key: missing for key, missing in result.left_out.items() if key in MODELS and MODELS[key].predicts_outlet
    }
    return Efficiency(start, end, values, result.mean["inlet_c"], left_out)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
