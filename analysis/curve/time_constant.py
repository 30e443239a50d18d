"""The collector's time constant, from a step between shade and sun."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from scipy.optimize import least_squares

from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import normal_quantity
from daq.bench import Bench, Role
from daq.common.errors import InputError, no_bench_for
from daq.common.messages import HasMessages, Message, warn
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


@dataclass(frozen=True)
class ShadingStep:
    time: datetime
    uncovered: bool  # from shade to sun
    time_constant_s: Quantity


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
        resting_k = rise_k[before[seconds[before] >= step_s - _SETTLED_S]]
        response = [last, *after]
        if constant_s := _time_constant_s(
            seconds[response] - step_s, rise_k[response] - resting_k.mean(), resting_k.std()
        ):
            if is_stated:
                constant_s = normal_quantity(
                    constant_s.value, math.hypot(constant_s.u, _UNSEEN_STEP * constant_s.value)
                )
            steps.append(ShadingStep(converted.times[first], bool(state[first] > 0), constant_s))
    return steps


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


def _time_constant_s(seconds: Array, change_k: Array, resting_noise_k: float) -> Quantity | None:
    """The first sample is the last one before the step."""
    if abs(reached_k := change_k[seconds >= seconds[-1] - _SETTLED_S].mean()) < 1:
        return None
    shares = change_k / reached_k
    covered = np.maximum.accumulate(shares)
    tail = covered >= 1 - 1 / math.e
    if tail.sum() < _FEWEST_IN_THE_TAIL:
        return None
    tail_s = seconds[tail] - seconds[tail][0]
    fit = least_squares(
        lambda p: p[0] - p[1] * np.exp(-tail_s / p[2]) - shares[tail],
        [1.0, 1 / math.e, max(seconds[tail][0], 1.0)],
        bounds=([0.5, 0, 0.1], [2, 2, max(seconds[-1], 2.0)]),
    )
    final, noise = fit.x[0], math.sqrt(2 * fit.cost / (tail_s.size - 3))
    constant_s = float(np.interp((1 - 1 / math.e) * final, covered, seconds))
    if not 0 < _LEAST_HOLD * constant_s <= seconds[-1]:
        return None
    # A real response is no pure exponential, so half of what is extrapolated counts as an error.
    final_u = math.hypot(noise * np.linalg.norm(np.linalg.pinv(fit.jac)[0]), (final - 1) / 2)
    # The noise and the asymptote act through the slope at the crossing. The step fell somewhere between two scans.
    level_u = math.hypot(max(noise, resting_noise_k / abs(reached_k)), (1 - 1 / math.e) * final_u)
    u = math.hypot(level_u * math.e * constant_s, (seconds[1] - seconds[0]) / math.sqrt(12))
    return normal_quantity(constant_s, u)


@dataclass(frozen=True)
class TimeConstant(HasMessages):
    emulated: bool
    steps: list[ShadingStep]
    warnings: list[Message]


def measure_time_constant(recording: Recording, bench: Bench | None) -> TimeConstant:
    if bench is None:
        raise no_bench_for(recording.path)
    bench.require_roles("inlet", "outlet", "irradiance")
    steps = find_steps(convert_readings(recording, bench)) if len(recording.times) else []
    if not steps and bench.lamps:
        raise InputError.of(
            "no_shading_step",
            "{path} has no clean step in which the lamps go on or off.",
            "Scan at least every {seconds} s, and hold the inlet and the flow steady. Record for five minutes before "
            "you switch the lamps, and for twenty minutes after.",
            path=recording.path,
            seconds=_QUICKEST_S,
        )
    if not steps:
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
    return TimeConstant(
        recording.emulated, steps, [*recording.warnings, *([unseen] if _has_a_stated_irradiance(bench) else [])]
    )
