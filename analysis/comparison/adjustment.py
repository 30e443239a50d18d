"""Brings a test to the weather, the inlet and the flow of its reference, and counts how uncertain that step is.

A model gives the collector's gain g and its loss l, as shares of the sunlight, in both conditions. The measurement sets
the level, and the model gives only the change:

    η in the reference's conditions = (η + l) · g_ref / g − l_ref

The gain is the efficiency with the inlet at the air's temperature, as in the line of Hottel, Whillier and Bliss (Duffie
and Beckman, section 6.17). Both tests first get back the heat that they stored. The allowances below are our own.
"""

import math
from collections import ChainMap
from dataclasses import dataclass, replace

import numpy as np

from analysis.collector.assumed_numbers import TYPICAL_LOSS_SHARE, TYPICAL_RATING
from analysis.collector.collector import Collector
from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import RATING, predictive_models
from analysis.comparison.conditions import BLOCKS, Conditions
from analysis.comparison.measured_tests import PumpedTest
from analysis.differences.estimate import ErrorPart, Estimate
from analysis.differences.shared_errors import SharedErrors, site_of, unknown_sky
from analysis.measurement.heat_balance import capacity_rate_w_m2k
from analysis.measurement.inputs import InputSet
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Broadcasting, Inputs
from daq.bench import Number
from daq.bench.rating import RatingSection
from daq.common.sentences import say
from model.base import Array, Values

TYPICAL = "typical"
LOSSES, WIND, FLOW = say("the collector's losses"), say("the wind's effect"), say("the flow's effect")
# Standard uncertainties. Those in a table are for a glazed collector and an unglazed one.
LOSS_SHARE = 0.2
_LOSS_SHARE_PER_M_S = {True: 0.03, False: 0.1}
_UNMEASURED_WIND_M_S = 1.5
_FLOW_SHARE = 0.015  # of the efficiency, when the flow changes by a factor of e: the film inside the tubes
LARGEST_TYPICAL_STEP = 0.03  # of efficiency. A larger step needs a description of the collector.
_SECANT_K = 5.0


@dataclass(frozen=True)
class Adjustment:
    """Two steady efficiencies in the reference's conditions. `step` is how far the model moved the test's."""

    test: Estimate
    reference: Estimate
    step: float
    model: str  # its key, or `TYPICAL`
    largest_typical_step: float = LARGEST_TYPICAL_STEP

    @property
    def is_bridged(self) -> bool:
        return self.model != TYPICAL or abs(self.step) <= self.largest_typical_step


def adjust(test: PumpedTest, reference: PumpedTest, shared: SharedErrors, kept: str = "") -> Adjustment:
    """Adjust a test. The input that is `kept`, such as "flow", stays as the test had it."""
    collector, model, key = _model_of(test)
    x, sources, parts = _both_conditions(collector, test, reference, shared, kept)
    heat = linearise(_SteadyHeat(collector, model), x, sources)["heat"]
    light = Linearised.of_input(x, "irradiance")
    quarters = np.repeat(np.eye(4, dtype=bool), BLOCKS, axis=1)
    own, own_gain, there, gain_there = (
        Estimate.of_mean(heat.summed_over(light.only(quarter)), sources, parts) for quarter in quarters
    )
    owner = shared.identity_of(test.collector, test.when)
    size = TYPICAL_LOSS_SHARE if key == TYPICAL else LOSS_SHARE
    factor = Estimate.assumed(1.0, size, LOSSES, say("the model that adjusts the conditions"), owner)
    own_loss, loss_there = (own_gain - own) * factor, (gain_there - there) * factor

    steady = _steady(test, own_loss.value)
    moved = (steady + own_loss) * gain_there / own_gain - loss_there
    change = {name: np.asarray(x[name])[-BLOCKS:].mean() for name in ("wind", "flow")}
    wind_m_s = change["wind"] - test.conditions.blocks["wind"].mean()
    flow_ratio = change["flow"] / test.conditions.blocks["flow"].mean()
    for subject, size, scale in (
        (WIND, _LOSS_SHARE_PER_M_S[collector.glazed], wind_m_s * loss_there.value),
        (FLOW, _FLOW_SHARE, math.log(flow_ratio) * steady.value),
    ):
        moved += Estimate.assumed(0.0, size, subject, say("the model that adjusts the conditions"), owner) * scale
    return Adjustment(moved, _steady(reference, loss_there.value), moved.value - steady.value, key)


def _steady(test: PumpedTest, loss: float) -> Estimate:
    """The efficiency without stored heat, with the doubts about the weather that no sensor measured."""
    conditions = test.conditions
    found = test.efficiency + conditions.stored
    if not test.collector.bench.lamps:
        found += unknown_sky(float(conditions.blocks["irradiance"].mean()), test.when)
    if conditions.wind_is_measured:
        return found
    wind = Estimate.assumed(
        0.0, _UNMEASURED_WIND_M_S, WIND, say("not measured, and new in each test"), test.when, "m/s"
    )
    return found + wind * (_LOSS_SHARE_PER_M_S[test.collector.glazed] * loss)


def _model_of(test: PumpedTest) -> tuple[Collector, CollectorModel, str]:
    """The first model that can run. A construction that contradicts itself is not used."""
    collector, available = test.collector, {*test.conditions.blocks, "outlet"}
    doubted = any(each.of_the_construction and each.withholds for each in test.findings)
    for model in (*predictive_models(), RATING):
        if not (model.missing_inputs(collector, available) or (doubted and model.plate_solver)):
            return collector, model, model.key
    sheet = {key: Number(value=value) for key, value in TYPICAL_RATING[collector.glazed].items()}
    return collector.changed(rating=RatingSection.model_construct(None, **sheet), construction=None), RATING, TYPICAL


@dataclass(frozen=True)
class _SteadyHeat(Broadcasting):
    """A model's heat in W/m². Where `losing` is 0, the inlet is put at the air's temperature."""

    collector: Collector
    model: CollectorModel

    def __call__(self, x: Inputs) -> dict[str, Values]:
        inlet_c = x["ambient"] + x["losing"] * (x["inlet"] - x["ambient"])

        def heat(**more: Values) -> Values:
            return self.model.function(self.collector, _with(x, inlet=inlet_c, **more))["useful_w_m2"]

        if self.model.predicts_outlet:
            return {"heat": heat()}
        # The equation takes the outlet, and is nearly a straight line in it, so two secant steps solve it.
        rate_w_m2k = capacity_rate_w_m2k(self.collector, _with(x, inlet=inlet_c, outlet=inlet_c))
        rise_k: Values = 0.0
        for _ in range(2):
            here, beyond = (heat(outlet=inlet_c + rise_k + step_k) for step_k in (0, _SECANT_K))
            rise_k = rise_k + (here - rate_w_m2k * rise_k) / (rate_w_m2k + (here - beyond) / _SECANT_K)
        return {"heat": rate_w_m2k * rise_k}


def _with(x: Inputs, **changes: Values) -> Inputs:
    """A copy would read every input, and each would then be differentiated."""
    return ChainMap(changes, x)  # type: ignore[arg-type]


def _both_conditions(
    collector: Collector, test: PumpedTest, reference: PumpedTest, shared: SharedErrors, kept: str
) -> tuple[dict[str, Values], list[Source], list[list[ErrorPart]]]:
    """The inputs of the test's collector in four quarters: with losses and without, in its own conditions and then in
    the reference's.
    """
    own, other = test.conditions, reference.conditions
    scales = {name: 1.0 for name in own.blocks if name in other.blocks}
    scales["flow"] = collector.area_m2 / reference.collector.area_m2
    taken = {name: scale for name, scale in scales.items() if name != kept}

    def quarters(first: Array, second: Array) -> Array:
        first, second = np.broadcast_arrays(first, second)
        return np.concatenate([first, first, second, second], axis=-1)

    def own_values(name: str, values: Array) -> Array:
        return quarters(values, values.mean(axis=-1, keepdims=True) if name == kept else np.zeros(BLOCKS))

    def other_values(name: str, values: Array) -> Array:
        return quarters(np.zeros(BLOCKS), taken.get(name, 0.0) * values)

    described = InputSet(collector)
    x = described.values | own.numbers
    x["flowing"], x["losing"] = 1.0, np.repeat([1.0, 0.0, 1.0, 0.0], BLOCKS)
    x |= {name: own_values(name, own.blocks[name]) + other_values(name, other.blocks[name]) for name in scales}
    # Under the sun of another site, only that site's mount makes sense.
    mount = test.collector if site_of(collector.bench) == site_of(reference.collector.bench) else reference.collector
    angles = (each.section.orientation_deg(*_sun_deg(at)) for each, at in ((collector, own), (mount, other)))
    for name, first, second in zip(("tilt_deg", "azimuth_deg"), *angles, strict=True):
        x[name] = quarters(first * np.ones(BLOCKS), second * np.ones(BLOCKS))

    sources = [
        replace(source, shifts={k: own_values(k, v) if k in own.blocks else v for k, v in source.shifts.items()})
        for source in own.sources
    ]
    sources += [
        replace(source, shifts={k: other_values(k, v) for k, v in source.shifts.items() if k in taken})
        for source in other.sources
    ]
    assumed = [source for source in described.sources if source.shifts.keys().isdisjoint(own.numbers)]
    return x, sources + assumed, [*own.parts, *other.parts, *shared.parts_of(test.collector, assumed, test.when)]


def _sun_deg(conditions: Conditions) -> tuple[Array, Array]:
    return conditions.blocks["sun_zenith_deg"], conditions.blocks["sun_azimuth_deg"]
