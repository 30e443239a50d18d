"""The collector's time constant and heat capacity, from a step between shade and sun."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from analysis.checks.checklist import warnings_about
from analysis.collector.collector import Collector
from analysis.curve.heat_capacity import Response, heat_capacity_j_m2k, loss_assumption
from analysis.results.json_output import ADDED_LATER, IF_PRESENT, NOT_IN_JSON
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import normal_quantity
from daq.bench import Bench, Role
from daq.common.errors import InputError
from daq.common.messages import HasMessages, Message, warn
from daq.common.sentences import say
from daq.data.converted import ConvertedData, convert_readings
from daq.data.recording import Recording, elapsed_s
from model.base import Array

_ROLES: tuple[Role, ...] = ("irradiance", "inlet", "outlet", "flow")
_SHADE_W_M2, _SUN_W_M2 = 150, 700
_QUICKEST_S = 30  # the most that the step may take
_BEFORE_S, _HOLD_S, _SETTLED_S = 180, 1200, 60
_LEAST_HOLD = 2.5  # time constants
_FEWEST_IN_THE_TAIL = 5
_EARLY, _UNSEEN_STEP = (0.05, 0.15), 0.1  # The second is our allowance, as a share of the time constant.
_INLET_K, _FLOW_SHARE = 0.5, 0.1
_INTEGRATED = 8  # time constants. A longer stretch would add more of the sunlight's drift than of the stored heat.
COVERED = 1 - 1 / math.e


@dataclass(frozen=True)
class ShadingStep:
    time: datetime
    uncovered: bool  # from shade to sun
    time_constant_s: Quantity
    heat_capacity_j_m2k: Quantity | None = field(default=None, metadata=IF_PRESENT)
    response: Response = field(metadata=NOT_IN_JSON, repr=False, compare=False, kw_only=True)

    @property
    def title(self) -> str:
        kind = say("uncovered") if self.uncovered else say("shaded")
        return say("{time:%H:%M:%S}, {kind}", time=self.time, kind=kind)


class _Settling(NamedTuple):
    time_constant_s: Quantity
    change_k: float  # from the first steady level to the second
    delay_s: Quantity  # the area between the response and its second level, over that change


def find_steps(converted: ConvertedData) -> list[ShadingStep]:
    """The time in which the temperature rise covers 63.2 % of its change, at each clean step.

    A step is clean if the light, the inlet and the flow hold still before it and for two and a half time constants
    after. The final rise is the asymptote of an exponential, fitted to the last part of the response.
    """
    means = {role: converted.mean_of(names) for role in _ROLES if (names := converted.working(role))}
    if not means.keys() >= set(_ROLES[:3]) or converted.interval_s > _QUICKEST_S:
        return []
    flow = means.get("flow", np.ones(len(converted.times)))  # a meter read by eye cannot show a change
    seconds, irradiance, rise_k = elapsed_s(converted.times), means["irradiance"], means["outlet"] - means["inlet"]
    is_stated = _has_a_stated_irradiance(converted.bench)
    if is_stated:
        state = _lamps_by_the_rise(seconds, rise_k)
    else:
        shade_w_m2, sun_w_m2 = _levels_w_m2(converted.bench, irradiance)
        state = np.select([irradiance > sun_w_m2, irradiance < shade_w_m2], [1, -1], 0)
    known = np.flatnonzero(state)
    steps = []
    for turn in np.flatnonzero(np.diff(state[known])):
        last, first = known[turn], known[turn + 1]
        step_s = (seconds[last] + seconds[first]) / 2
        if seconds[first] - seconds[last] > _QUICKEST_S:
            continue
        before = np.arange(np.searchsorted(seconds, step_s - _BEFORE_S), last + 1)
        after = np.arange(first, np.searchsorted(seconds, step_s + _HOLD_S, "right"))
        after = after[np.cumprod(state[after] == state[first]).astype(bool)]
        both = np.concatenate([before, after])
        if not (
            seconds[before[0]] <= step_s - _BEFORE_S + 2 * converted.interval_s
            and (state[before] == state[last]).all()
            and np.ptp(means["inlet"][both]) <= _INLET_K
            and np.ptp(flow[both]) < _FLOW_SHARE * flow[both].mean()
            and np.isfinite(rise_k[both]).all()
        ):
            continue
        if found := _measured(means, seconds - step_s, before, after, is_stated):
            steps.append(ShadingStep(converted.times[first], bool(state[first] > 0), found[0], response=found[1]))
    return steps


def _measured(
    means: dict[Role, Array], seconds: Array, before: np.ndarray, after: np.ndarray, is_stated: bool
) -> tuple[Quantity, Response] | None:
    """Give the time constant and the response of one clean step. `seconds` counts from the step."""
    irradiance, rise_k, both = means["irradiance"], means["outlet"] - means["inlet"], np.concatenate([before, after])
    resting_k = rise_k[before[seconds[before] >= -_SETTLED_S]]
    rows = np.array([before[-1], *after])
    since_s, change_k = seconds[rows], rise_k[rows] - resting_k.mean()
    if not (whole := _settling(since_s, change_k, resting_k.std())):
        return None
    constant_s, early = whole.time_constant_s, since_s <= _INTEGRATED * whole.time_constant_s.value
    settling = _settling(since_s[early], change_k[early], resting_k.std()) or whole
    lit = rows[early][1:]
    light_step_w_m2 = 0.0 if is_stated else float(irradiance[lit].mean() - irradiance[before].mean())
    unseen_s = _UNSEEN_STEP * constant_s.value if is_stated else 0.0
    # A drift of the light moves the second level, and one of the inlet moves the fluid's mean temperature.
    drift_s = _drift(irradiance[lit]) / light_step_w_m2 * since_s[early][-1] / 2 if light_step_w_m2 else 0.0
    inlet_s = 2 * _drift(means["inlet"][lit]) / settling.change_k * settling.delay_s.value
    response = Response(
        rows=rows[early],
        seconds=seconds[both],
        rise_k=rise_k[both],
        before_k=float(resting_k.mean()),
        after_k=float(resting_k.mean() + whole.change_k),
        delay_s=normal_quantity(settling.delay_s.value, math.hypot(settling.delay_s.u, unseen_s, drift_s, inlet_s)),
        light_step_w_m2=light_step_w_m2,
    )
    return normal_quantity(constant_s.value, math.hypot(constant_s.u, unseen_s)), response


def _drift(values: Array) -> float:
    """How far a straight line through the values moves, from the first to the last."""
    return float(np.polyfit(np.linspace(0, 1, values.size), values, 1)[0]) if values.size > 1 else 0.0


def _has_a_stated_irradiance(bench: Bench) -> bool:
    return bool(bench.lamps) and all(channel.value for channel in bench.with_role("irradiance").values())


def _levels_w_m2(bench: Bench, irradiance_w_m2: Array) -> tuple[float, float]:
    """The most light that is shade, and the least that is sun. Lamps are judged by their own brightness."""
    brightest_w_m2 = float(np.nanpercentile(irradiance_w_m2, 98)) if bench.lamps else 1000.0
    return _SHADE_W_M2 * brightest_w_m2 / 1000, _SUN_W_M2 * brightest_w_m2 / 1000


def _lamps_by_the_rise(seconds: Array, rise_k: Array) -> np.ndarray:
    """Where no sensor saw the lamps: 1 for each sample with them on, and −1 with them off.

    The temperature rise has a low level and a high one. A switch is put where a line through the first 5 and 15 % of
    the way between them meets the old level.
    """
    valid = np.isfinite(rise_k)
    low_k, high_k = np.percentile(rise_k[valid], [2, 98]) if valid.any() else (0.0, 0.0)
    if high_k - low_k < 1:
        return np.ones(seconds.size, dtype=int)
    share = (np.interp(seconds, seconds[valid], rise_k[valid]) - low_k) / (high_k - low_k)
    level = np.select([share > 0.7, share < 0.3], [1, -1], 0)
    known = np.flatnonzero(level)
    state = np.full(seconds.size, level[known[0]])
    for turn in np.flatnonzero(np.diff(level[known])):
        reached, now = known[turn + 1], level[known[turn + 1]]
        way = share[: reached + 1] if now > 0 else 1 - share[: reached + 1]
        if not (resting := np.flatnonzero(way < _EARLY[0])).size:
            continue
        rising = slice(resting[-1], reached + 1)
        early_s, later_s = np.interp(_EARLY, np.maximum.accumulate(way[rising]), seconds[rising])
        state[seconds > early_s - (later_s - early_s) * _EARLY[0] / (_EARLY[1] - _EARLY[0])] = now
    return state


def _settling(seconds: Array, change_k: Array, resting_noise_k: float) -> _Settling | None:
    """The first sample is the last one before the step."""
    if abs(reached_k := change_k[seconds >= seconds[-1] - _SETTLED_S].mean()) < 1:
        return None
    shares = change_k / reached_k
    covered = np.maximum.accumulate(shares)
    tail = covered >= COVERED
    if tail.sum() < _FEWEST_IN_THE_TAIL:
        return None
    tail_s = seconds[tail] - seconds[tail][0]
    fit = least_squares(
        lambda p: p[0] - p[1] * np.exp(-tail_s / p[2]) - shares[tail],
        [1.0, 1 / math.e, max(seconds[tail][0], 1.0)],
        bounds=([0.5, 0, 0.1], [2, 2, max(seconds[-1], 2.0)]),
    )
    final, noise = fit.x[0], math.sqrt(2 * fit.cost / (tail_s.size - 3))
    constant_s = float(np.interp(COVERED * final, covered, seconds))
    if not 0 < _LEAST_HOLD * constant_s <= seconds[-1]:
        return None
    # A real response is no pure exponential, so half of what is extrapolated counts as an error.
    final_u = math.hypot(noise * np.linalg.norm(np.linalg.pinv(fit.jac)[0]), (final - 1) / 2)
    # The noise and the asymptote act through the slope at the crossing. The step fell somewhere between two scans.
    level_u = math.hypot(max(noise, resting_noise_k / abs(reached_k)), COVERED * final_u)
    timing_s = (seconds[1] - seconds[0]) / math.sqrt(12)
    beyond_s = fit.x[1] * fit.x[2] * math.exp(-tail_s[-1] / fit.x[2]) / final
    delay_s = float(np.trapezoid(1 - shares / final, seconds) + seconds[0] + beyond_s)
    delay_u = math.hypot(final_u / final * (seconds[-1] - delay_s), level_u * delay_s, timing_s, beyond_s / 2)
    constant = normal_quantity(constant_s, math.hypot(level_u * math.e * constant_s, timing_s))
    return _Settling(constant, float(final * reached_k), normal_quantity(delay_s, delay_u))


@dataclass(frozen=True)
class TimeConstant(HasMessages):
    """The result of each step, and their means. The heat capacity is for each m² of the bench file's area."""

    emulated: bool
    steps: list[ShadingStep]
    warnings: list[Message]
    _: KW_ONLY
    time_constant_s: Quantity = ADDED_LATER
    heat_capacity_j_m2k: Quantity | None = None
    assumptions: list[str] = field(default_factory=list)
    instruments: dict[str, str] = field(default_factory=dict, metadata=NOT_IN_JSON)

    @property
    def headline(self) -> str:
        constant = self.time_constant_s.text("s")
        if not self.heat_capacity_j_m2k:
            return say("The time constant is {constant}.", constant=constant)
        return say(
            "The time constant is {constant}, and the effective heat capacity is {capacity}.",
            constant=constant,
            capacity=self.heat_capacity_j_m2k.text("J/(m² K)"),
        )

    @property
    def headline_figures(self) -> dict[str, Any]:
        """What a saved test keeps of it."""
        found = {"time_constant_s": self.time_constant_s, "heat_capacity_j_m2k": self.heat_capacity_j_m2k}
        dates = {"date": self.steps[0].time.date(), "last_date": self.steps[-1].time.date()}
        return dates | {key: each.kept for key, each in found.items() if each} | {"emulated": self.emulated}


def _mean_of(quantities: list[Quantity]) -> Quantity:
    """The steps share their sensors, so the mean keeps their uncertainty. Their spread is added to it."""
    values = [each.value for each in quantities]
    return normal_quantity(float(np.mean(values)), math.hypot(np.mean([each.u for each in quantities]), np.std(values)))


def measure_time_constant(recording: Recording, collector: Collector) -> TimeConstant:
    collector = collector.for_readings(recording.emulated)
    bench = collector.bench
    bench.require_roles("inlet", "outlet", "irradiance")
    converted = convert_readings(recording, bench) if len(recording.times) else None
    steps = find_steps(converted) if converted else []
    if not steps and bench.lamps:
        raise InputError.of(
            "no_shading_step",
            "{path} has no clean step in which the lamps go on or off.",
            "Scan at least every {seconds} s, and hold the inlet and the flow steady. Record for five minutes before "
            "you switch the lamps, and for twenty minutes after.",
            path=recording.path,
            seconds=_QUICKEST_S,
        )
    if not (converted and steps):
        raise InputError.of(
            "no_shading_step",
            "{path} has no clean step between shade (under {shade} W/m²) and sun (over {sun}).",
            "Scan at least every {seconds} s, hold the inlet and the flow steady, and cover the collector and the "
            "pyranometer for ten minutes.",
            path=recording.path,
            shade=_SHADE_W_M2,
            sun=_SUN_W_M2,
            seconds=_QUICKEST_S,
        )
    unseen = warn(
        "lamp_switch_unseen",
        "No sensor shows when the lamps were switched, so that moment is taken from the start of the outlet's "
        "response. The time constant may be too short by the outlet's delay, which its uncertainty allows for.",
        "Record a pyranometer, or any other light sensor, as the irradiance.",
    )
    found = [heat_capacity_j_m2k(collector, converted, step.response) for step in steps]
    capacities = [each for each in found if isinstance(each, Quantity)]
    warnings = [*warnings_about(collector), *recording.warnings, *(each for each in found if isinstance(each, Message))]
    return TimeConstant(
        recording.emulated,
        [
            replace(step, heat_capacity_j_m2k=each if isinstance(each, Quantity) else None)
            for step, each in zip(steps, found, strict=True)
        ],
        list(dict.fromkeys([*warnings, *([unseen] if _has_a_stated_irradiance(bench) else [])])),
        time_constant_s=_mean_of([step.time_constant_s for step in steps]),
        heat_capacity_j_m2k=_mean_of(capacities) if capacities else None,
        assumptions=[*converted.assumptions, *([loss_assumption(collector)] if capacities else [])],
        instruments=recording.instruments,
    )
