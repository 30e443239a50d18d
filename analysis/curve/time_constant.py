"""The collector's time constant, from a step between shade and sun."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import coverage_factor
from daq.bench import Bench, Role
from daq.common.errors import InputError, no_bench_for
from daq.data.converted import ConvertedData, convert_readings
from daq.data.recording import Recording, elapsed_s

_ROLES: tuple[Role, ...] = ("irradiance", "inlet", "outlet", "flow")
_SHADE_W_M2, _SUN_W_M2 = 150, 700
_QUICKEST_S = 30  # the most that the step may take
_BEFORE_S, _HOLD_S, _SETTLED_S = 180, 1200, 60
_INLET_K, _FLOW_SHARE = 0.5, 0.1


@dataclass(frozen=True)
class ShadingStep:
    time: datetime
    uncovered: bool  # from shade to sun
    time_constant_s: Quantity


def find_steps(converted: ConvertedData) -> list[ShadingStep]:
    """The time in which the temperature rise covers 63.2 % of its change, at each clean step.

    A step is clean if the light, the inlet and the flow hold still before it and for four time constants after.
    """
    means = {role: converted.mean_of(names) for role in _ROLES if (names := converted.working(role))}
    if not means.keys() >= set(_ROLES[:3]) or converted.interval_s > _QUICKEST_S:
        return []
    flow = means.get("flow", np.ones(len(converted.times)))  # a meter read by eye cannot show a change
    seconds, irradiance, rise_k = elapsed_s(converted.times), means["irradiance"], means["outlet"] - means["inlet"]
    state = np.select([irradiance > _SUN_W_M2, irradiance < _SHADE_W_M2], [1, -1], 0)
    known = np.flatnonzero(state)
    steps = []
    for turn in np.flatnonzero(np.diff(state[known])):
        last, first = known[turn], known[turn + 1]
        step_s = (seconds[last] + seconds[first]) / 2
        before = np.flatnonzero((seconds >= step_s - _BEFORE_S) & (seconds <= seconds[last]))
        after = np.flatnonzero((seconds >= seconds[first]) & (seconds <= step_s + _HOLD_S))
        after = after[np.cumprod(state[after] == state[first]).astype(bool)]
        both = np.concatenate([before, after])
        if not (
            seconds[first] - seconds[last] <= _QUICKEST_S
            and seconds[before[0]] <= step_s - _BEFORE_S + 2 * converted.interval_s
            and (state[before] == state[last]).all()
            and np.ptp(means["inlet"][both]) <= _INLET_K
            and np.ptp(flow[both]) < _FLOW_SHARE * flow[both].mean()
            and np.isfinite(rise_k[both]).all()
        ):
            continue
        settled = after[seconds[after] >= seconds[after[-1]] - _SETTLED_S]
        start_k, end_k = rise_k[before[seconds[before] >= step_s - _SETTLED_S]].mean(), rise_k[settled].mean()
        if abs(end_k - start_k) < 1:
            continue
        covered = np.maximum.accumulate((rise_k[[last, *after]] - start_k) / (end_k - start_k))
        constant_s = float(np.interp(1 - 1 / math.e, covered, seconds[[last, *after]])) - step_s
        if 0 < 4 * constant_s <= seconds[settled[0]] - step_s:
            # When the step fell between its two scans; and the noise of the rise, over its slope at the crossing.
            timing_s = (seconds[first] - seconds[last]) / math.sqrt(12)
            noise_s = max(rise_k[settled].std(), rise_k[before].std()) / abs(end_k - start_k) * math.e * constant_s
            u, k = math.hypot(timing_s, noise_s), coverage_factor(math.inf)
            steps.append(ShadingStep(converted.times[first], bool(state[first] > 0), Quantity(constant_s, u, k * u, k)))
    return steps


@dataclass(frozen=True)
class TimeConstant:
    emulated: bool
    steps: list[ShadingStep]
    warnings: list[str]


def measure_time_constant(recording: Recording, bench: Bench | None) -> TimeConstant:
    if bench is None:
        raise no_bench_for(recording.path)
    bench.require_roles("inlet", "outlet", "irradiance")
    steps = find_steps(convert_readings(recording, bench)) if len(recording.times) else []
    if not steps:
        raise InputError(
            f"{recording.path} has no clean step between shade (under {_SHADE_W_M2} W/m²) and sun (over {_SUN_W_M2}). "
            f"Scan at least every {_QUICKEST_S} s, hold the inlet and the flow steady, and cover the collector and the "
            "pyranometer for ten minutes."
        )
    return TimeConstant(recording.emulated, steps, recording.warnings)
