"""Computes the measured useful power from the flow and the temperature rise.

Linear propagation and Monte Carlo both evaluate this same function.
"""

from analysis.collector.collector import Collector
from analysis.measurement.between_readings import UNSEEN
from analysis.uncertainty.measurement_function import Inputs
from model import exergy
from model.base import Values


def mass_flow_kg_s(collector: Collector, x: Inputs) -> Values:
    """Give the mass flow. Where a meter measures volume, it follows the density at the meter's temperature.

    `meter_density` is the density that the input `flow` was converted with.
    """
    if "meter_density" not in x:
        return x["flow"]
    density_kg_m3 = collector.liquid.density_kg_m3(x[collector.bench.meter_at])
    return x["flow"] * x["density_factor"] * density_kg_m3 / x["meter_density"]


def heat_balance(collector: Collector, x: Inputs) -> dict[str, Values]:
    """The heat balance ṁ·cp·(T_out − T_in), with cp at the mean fluid temperature. No model enters it."""
    flow_kg_s, rise_k = mass_flow_kg_s(collector, x), x["outlet"] - x["inlet"]
    heat_capacity_j_kgk = x["heat_capacity_factor"] * collector.liquid.heat_capacity_j_kgk(x["inlet"] + rise_k / 2)
    useful_w = flow_kg_s * heat_capacity_j_kgk * rise_k * (1 + x.get(UNSEEN, 0.0))
    return {
        "irradiance_w_m2": x["irradiance"],
        "useful_power_w": useful_w,
        "useful_w_m2": useful_w / x["area_m2"],
        "temperature_rise_k": rise_k,
        "mass_flow_kg_s": flow_kg_s,
    }


def exergy_balance(collector: Collector, x: Inputs) -> dict[str, Values]:
    """The exergy that the fluid gains and that the sunlight brings, in W/m²."""
    return {
        "gained": capacity_rate_w_m2k(collector, x) * exergy.fluid_gain_k(x["inlet"], x["outlet"], x["ambient"]),
        "received": x["irradiance"] * exergy.sunlight_share(x["ambient"]),
    }


def capacity_rate_w_m2k(collector: Collector, x: Inputs) -> Values:
    """ṁ·cp/A, with cp at the mean fluid temperature."""
    heat_capacity_j_kgk = x["heat_capacity_factor"] * collector.liquid.heat_capacity_j_kgk(
        (x["inlet"] + x["outlet"]) / 2
    )
    return mass_flow_kg_s(collector, x) * heat_capacity_j_kgk / x["area_m2"]


def excess_k(x: Inputs) -> Values:
    """The mean fluid temperature less the air's."""
    return (x["inlet"] + x["outlet"]) / 2 - x["ambient"]
