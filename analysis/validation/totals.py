"""Adds up the heat and the sunlight of a window, as a whole and hour by hour. Each sample counts for one interval."""

from itertools import pairwise

import numpy as np

from analysis.differences.estimate import Estimate
from analysis.measurement.between_readings import UNSEEN, roughness, unseen_source
from analysis.measurement.sunlight import DIM_W_M2
from analysis.results.hours import Hour, first_of_each_hour
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import budget_of_mean
from analysis.uncertainty.linearisation import Linearised, linearise
from analysis.uncertainty.measurement_function import Inputs
from analysis.validation.window_data import WindowData
from daq.common.sentences import say
from model.base import Values


def sunlight_mj(data: WindowData) -> Quantity:
    """The sunlight on the collector's whole area."""

    def power(x: Inputs) -> dict[str, Values]:
        return {"w": x["irradiance"] * x["area_m2"] * (1 + x.get(UNSEEN, 0.0))}

    sources = data.inputs.sources
    mean_w = budget_of_mean(linearise(power, data.inputs.values, sources)["w"], sources, drifting=True)
    return mean_w.quantity.times(len(data.times) * data.converted.interval_s / 1e6)


def hours_of(data: WindowData, results: dict[str, Linearised]) -> list[Hour]:
    """`results` are those of the heat balance."""
    times, interval_s = data.times, data.converted.interval_s
    if not (firsts := first_of_each_hour(times)).size:
        return []
    light, useful, power = results["irradiance_w_m2"], results["useful_w_m2"], results["useful_power_w"]
    rough_w = roughness(power.values)
    rough_w_m2 = roughness(useful.values - light.values * useful.values.sum() / light.values.sum())
    hours = []
    for first, stop in pairwise([*firsts, len(times)]):
        own = np.zeros(len(times), dtype=bool)
        own[first:stop] = True
        light_w_m2, efficiency = float(light.values[own].mean()), None
        if light_w_m2 >= DIM_W_M2:
            efficiency = _mean(data, useful.only(own).summed_over(light), rough_w_m2 / light_w_m2)
        hours.append(
            Hour(
                start=times[first],
                end=times[stop - 1],
                irradiance_w_m2=light_w_m2,
                temperature_c=float(results["inlet_c"].values[own].mean()),
                heat_mj=_mean(data, power.only(own), rough_w).times(own.sum() * interval_s / 1e6),
                efficiency=efficiency,
                mass_flow_kg_s=budget_of_mean(results["mass_flow_kg_s"].only(own), data.inputs.sources).quantity,
            )
        )
    return hours


def _mean(data: WindowData, result: Linearised, rough: float) -> Quantity:
    """The mean over one hour. What happens between its readings averages out less than over the whole window.

    Slow readings are too few to show their own scatter, so each takes `rough`, that of the whole window.
    """
    count = int(np.isfinite(result.values).sum())
    if not (unseen := unseen_source(data.converted.interval_s, count)):
        return budget_of_mean(result, data.inputs.sources, drifting=True).quantity
    mean = Estimate.of_mean(result, [unseen if UNSEEN in each.shifts else each for each in data.inputs.sources])
    u, dof = rough / np.sqrt(count), max(len(data.times) - 2, 1)
    return (mean + Estimate.scattered(0.0, u, say("{count} samples", count=len(data.times)), dof)).quantity
