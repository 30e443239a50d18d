"""Measures systems by their tanks, and brings one to the conditions of another.

A system's efficiency falls as its tank starts warmer than the air, and as the tank warms. For a mixed tank in steady
sunlight G (Duffie and Beckman, section 8.3):

    η = φ · (η0 − U · (T_start − T_a) / G)

Here φ is `model.tank.warming_factor`. The measurement sets η0, and a typical U gives the change. The allowances are
our own.
"""

from collections.abc import Hashable
from dataclasses import dataclass

from analysis.checks.evidence import BenchInUse
from analysis.collector.assumed_numbers import TYPICAL_LOSS_SHARE, TYPICAL_RATING
from analysis.comparison.adjustment import TYPICAL, Adjustment
from analysis.comparison.measured_tests import MeasuredTest
from analysis.comparison.occasions import CollectorData, Occasion
from analysis.differences.estimate import Estimate
from analysis.differences.shared_errors import SharedErrors
from analysis.selection.wild_readings import find_wild_readings
from analysis.tank import notes
from analysis.tank.readings import TankReadings
from analysis.tank.system import System
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.tank import warming_factor

_LARGEST_STEP = 0.1  # of efficiency
_OTHER_LENGTH = 1.5  # Days that differ by this factor had the sun at other angles.
_WEATHER_SHARE = {False: 0.025, True: 0.01}  # of the efficiency: outdoors, and under lamps
_UNKNOWN_AIR_C, _UNKNOWN_AIR_U_K = 22.0, 8.0


@dataclass(frozen=True)
class TankTest(MeasuredTest):
    day_s: float  # the mean length of its days
    capacity_j_k: float


def measure_tanks(occasion: Occasion, shared: SharedErrors, when: Hashable) -> list[MeasuredTest]:
    return [_test_of(side, occasion, shared, when) for side in occasion.sides]


def _test_of(side: CollectorData, occasion: Occasion, shared: SharedErrors, when: Hashable) -> TankTest:
    system = System(TankReadings.of(side.collector, side.converted, side.unwanted), occasion.window, shared, when)
    if not (system.efficiency and (sunlight_j := system.total("sunlight_j"))):
        raise InputError.of(
            "window_without_sun",
            "The tank's readings have no measured sunlight, so there is no efficiency to compare.",
            "Check the irradiance and its unit with {COMMAND:show}.",
        )
    in_use = BenchInUse(side.given_bench, occasion.data.recording.emulated, system.window.start.date())
    findings = notes.findings_of(system, find_wild_readings(side.converted), in_use)
    totals = {"heat_mj": system.heat_j * 1e-6, "sunlight_mj": sunlight_j * 1e-6}
    return TankTest(
        collector=side.collector,
        when=when,
        window=system.window,
        samples=int(system.used.sum()),
        efficiency=system.efficiency,
        exergy_efficiency=None,
        mean=system.mean,
        sensors=shared.sensors_of(side.collector.bench, when),
        findings=findings,
        warnings=[*(each.message for each in findings), *notes.warnings_of(system)],
        assumptions=[*side.converted.assumptions, *notes.assumptions_of(system)],
        tank={"efficiency": system.efficiency, **totals, **({"loss_w_k": system.loss_w_k} if system.loss_w_k else {})},
        day_s=system.duration_s / len(system.days),
        capacity_j_k=system.readings.capacity_j_k,
    )


def adjust_tank(test: TankTest, reference: TankTest, shared: SharedErrors, kept: str = "") -> Adjustment:
    """Adjust a system. The condition that is `kept`, such as "irradiance", stays as the test had it."""
    collector = test.collector
    typical_w_m2k = TYPICAL_RATING[collector.glazed]["a1"]
    subject, name = say("the system's losses"), say("the model that adjusts the conditions")
    owner = shared.identity_of(collector, test.when)
    loss_w_m2k = Estimate.assumed(typical_w_m2k, TYPICAL_LOSS_SHARE * typical_w_m2k, subject, name, owner, "W/(m² K)")
    own, there = _conditions(test), _conditions(reference)
    there |= {kept: own[kept]} if kept in own else {}
    own_loss, loss_there = (loss_w_m2k * (c["inlet"] - c["ambient"]) / c["irradiance"] for c in (own, there))
    own_factor, factor_there = (
        warming_factor(typical_w_m2k * collector.area_m2, each.day_s, test.capacity_j_k) for each in (test, reference)
    )
    moved = (test.efficiency * (1 / own_factor) + own_loss - loss_there) * factor_there
    step = moved.value - test.efficiency.value
    return Adjustment(moved * _weather(test), reference.efficiency * _weather(reference), step, TYPICAL, _LARGEST_STEP)


def _conditions(test: TankTest) -> dict[str, Estimate]:
    """The tank's temperature at the start stands for the inlet."""
    subject, name = say("the air's temperature"), say("not measured, and new in each test")
    air_c = test.mean.get("ambient_c") or Estimate.assumed(
        _UNKNOWN_AIR_C, _UNKNOWN_AIR_U_K, subject, name, test.when, "K"
    )
    return {"irradiance": test.mean["irradiance_w_m2"], "inlet": test.mean["tank_start_c"], "ambient": air_c}


def _weather(test: TankTest) -> Estimate:
    """What the wind, the sky and the course of the clouds do to one day. Side by side, it cancels."""
    size = _WEATHER_SHARE[bool(test.collector.bench.lamps)]
    return Estimate.assumed(1.0, size, say("the weather"), say("not measured, and new in each test"), test.when)


def unlike_days(name: str, test: TankTest, reference: TankTest, step: Adjustment) -> list[Message]:
    """Say that two systems were tested too differently to be compared."""
    if step.is_bridged and 1 / _OTHER_LENGTH < test.day_s / reference.day_s < _OTHER_LENGTH:
        return []
    return [
        warn(
            "conditions_not_bridged",
            "{name} was tested too differently from its reference. It ran for {hours:.1f} h from {start:.0f} °C, in "
            "{light:.0f} W/m², and its reference for {other_hours:.1f} h from {other_start:.0f} °C, in "
            "{other_light:.0f} W/m².",
            "Give both the same hours, with {OPTION:from} and {OPTION:to}.",
            "Or test again in similar weather, with both tanks filled with cold water.",
            weight="contradiction",
            name=name,
            hours=test.day_s / 3600,
            start=test.mean["tank_start_c"].value,
            light=test.mean["irradiance_w_m2"].value,
            other_hours=reference.day_s / 3600,
            other_start=reference.mean["tank_start_c"].value,
            other_light=reference.mean["irradiance_w_m2"].value,
        )
    ]
