"""The collector's effective heat capacity, from its response to a step of the light.

It is the heat stored after the step, over the change of the fluid's mean temperature, as secondary sources give
ISO 9806's method. The two steady states fix the absorbed sunlight. With a steady inlet, what remains is

    C = (2·ṁ·cp/A + a1) · ∫ (ΔT_after − ΔT) / (ΔT_after − ΔT_before) dt

The allowances below are our own.
"""

from dataclasses import dataclass

import numpy as np

from analysis.collector.assumed_numbers import TYPICAL_LOSS_SHARE, TYPICAL_RATING
from analysis.collector.collector import Collector
from analysis.measurement.heat_balance import capacity_rate_w_m2k
from analysis.measurement.inputs import inputs_of_samples
from analysis.results.quantity import Quantity
from analysis.selection.samples import screen
from analysis.uncertainty.gum import budget_of_mean, normal_quantity
from analysis.uncertainty.linearisation import linearise
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.converted import ConvertedData
from model.base import Array


@dataclass(frozen=True)
class Response:
    """The temperature rise around a step, at these rows of the data.

    `delay_s` is the integral of the module's formula, with its uncertainty.
    """

    rows: np.ndarray
    seconds: Array  # since the step
    rise_k: Array
    before_k: float
    after_k: float
    delay_s: Quantity
    light_step_w_m2: float  # It is zero where no sensor saw the step.


def loss_assumption(collector: Collector) -> str:
    return say(
        "The heat capacity takes a typical loss coefficient a1 of {a1:g} W/(m² K), with a standard uncertainty of "
        "{share:g} %.",
        a1=TYPICAL_RATING[collector.glazed]["a1"],
        share=100 * TYPICAL_LOSS_SHARE,
    )


def heat_capacity_j_m2k(collector: Collector, converted: ConvertedData, response: Response) -> Quantity | Message:
    """Give the capacity for each m² of `area_m2`, or else the reason why there is none."""
    used = np.zeros(len(converted.times), dtype=bool)
    used[response.rows] = True
    if not converted.working("flow", used) or converted.bench.manual_flow:
        return warn(
            "capacity_needs_flow",
            "The heat capacity needs the flow during the step, and no channel gives it.",
            "Record a flowmeter, or give a flow channel with a fixed value.",
        )
    screening = screen(converted, used)
    if not (used := used & screening.usable).any():
        return warn("capacity_without_samples", "A step gives no heat capacity, since all its samples are left out.")
    inputs = inputs_of_samples(converted, screening, used, collector)
    rates = linearise(lambda x: {"rate": capacity_rate_w_m2k(collector, x)}, inputs.values, inputs.sources)
    rate = budget_of_mean(rates["rate"], inputs.sources, drifting=True)
    if response.light_step_w_m2:
        efficiency = rate.value * (response.after_k - response.before_k) / response.light_step_w_m2
        if not 0.1 < efficiency < 1.1:
            return warn(
                "capacity_implausible",
                "The heat changes by {share:.0f} % of the change of the sunlight, which is not plausible. So no heat "
                "capacity is given.",
                "Check the flow's unit and the area, and that inlet and outlet are not swapped.",
                share=100 * efficiency,
            )
    a1 = TYPICAL_RATING[collector.glazed]["a1"]
    conductance_w_m2k, delay = 2 * rate.value + a1, response.delay_s
    relative = np.hypot(np.hypot(2 * rate.u, TYPICAL_LOSS_SHARE * a1) / conductance_w_m2k, delay.u / delay.value)
    return normal_quantity(conductance_w_m2k * delay.value, relative * conductance_w_m2k * delay.value)
