"""Forecasts the smallest gain that a bench can show, for each way of comparing two collectors on it."""

from dataclasses import dataclass, replace
from functools import partial

from analysis.collector.collector import Collector, collectors_of
from analysis.differences.estimate import Estimate, mean_of
from analysis.differences.shared_errors import SharedErrors, unknown_sky
from analysis.measurement.heat_balance import heat_balance
from analysis.planning.forecast import OperatingPoint, inputs_at
from analysis.selection.samples import HEAT_BALANCE_ROLES
from analysis.uncertainty import student
from analysis.uncertainty.linearisation import linearise

_POWER = 0.9


@dataclass(frozen=True)
class SmallestGain:
    """Gains in percent of the efficiency. A test's own scatter comes on top."""

    shown_pct: float  # a measured gain must exceed this to be called higher
    found_pct: float  # a true gain of this size is called higher in nine comparisons of ten


def smallest_gains(collector: Collector, point: OperatingPoint, rise_k: float) -> dict[str, SmallestGain]:
    """The gains for each way of comparing, for collectors that are in truth alike.

    Side by side, it is this collector against the first of the bench. The first itself is set against the second.
    """
    shared = SharedErrors()

    def efficiency(tested: Collector, occasion: int) -> Estimate:
        tested.bench.require_roles(*HEAT_BALANCE_ROLES)
        own = replace(point, flow_kg_s=point.flow_kg_s * tested.area_m2 / collector.area_m2)
        inputs = inputs_at(tested, own, point.inlet_c + rise_k)
        balance = linearise(partial(heat_balance, tested), inputs.values, inputs.sources)
        parts = shared.parts_of(tested, inputs.sources, occasion)
        found = Estimate.of_mean(balance["useful_w_m2"] / balance["irradiance_w_m2"], inputs.sources, parts)
        return (found + unknown_sky(point.irradiance_w_m2, occasion)) * (1 / found.value)

    gains, whole, alone = {}, collector.bench.whole, efficiency(collector, 1)
    if other := next((each for each in collectors_of(whole) if each.key != collector.key), None):
        gains["side_by_side"] = first = efficiency(other, 1) - alone
        exchanged = {each.key: each for each in collectors_of(whole.with_sensors_exchanged(collector.key, other.key))}
        gains["crossover"] = mean_of(
            [first, efficiency(exchanged[other.key], 2) - efficiency(exchanged[collector.key], 2)]
        )
    gains["different_days"] = efficiency(collector, 2) - alone
    budgets = {way: gain.budget() for way, gain in gains.items()}
    return {
        way: SmallestGain(100 * each.U, 100 * (each.U + student.quantile(float("inf"), _POWER) * each.u))
        for way, each in budgets.items()
    }
