"""Warnings about a test whose numbers can be computed but should not be taken at face value."""

import numpy as np

from analysis.collector_models.valid_range import TYPICAL_CAPACITY_J_M2K
from analysis.measurement.sunlight import sun_incidence_deg
from analysis.results.quantity import Quantity
from analysis.selection.window import SUN_W_M2
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench
from daq.translation.sentences import say

_STORED_SHARE = 0.02
_OBLIQUE_DEG = 40
_FIT_SLACK = 0.005


def measurement_warnings(bench: Bench, x: Inputs, mean: dict[str, Quantity], efficiency: Quantity) -> list[str]:
    warnings: list[str] = []
    rise = mean["temperature_rise_k"]
    if abs(rise.value) < 5 * rise.U:
        warnings.append(
            say(
                "The fluid warms by {rise}, too little for these thermometers. Calibrate the inlet and "
                "outlet probes as a pair, and lower the flow so that the rise is larger.",
                rise=rise.text("K"),
            )
        )
    if not 0 <= efficiency.value <= 1:
        warnings.append(
            say(
                "The measured efficiency is not between 0 and 100 %. Unless the collector was losing heat, check the "
                "thermometers' offsets, that inlet and outlet are not swapped, the flow's unit, and the area."
            )
        )
    idle = (np.asarray(x["irradiance"]) < SUN_W_M2) | (np.asarray(x["flowing"]) == 0)
    if idle.any():
        warnings.append(
            say(
                "{count} of the {total} samples have little sun or no flow. They count like the rest.",
                count=idle.sum(),
                total=idle.size,
            )
        )
    liquid = bench.liquid
    fluid_c = (x["inlet"] + x["outlet"]) / 2
    continued = ~liquid.heat_capacity_j_kgk.tabulates(fluid_c) | ~liquid.density_kg_m3.tabulates(x[bench.meter_at])
    if continued.any():
        warnings.append(
            say("The fluid's table is continued in a straight line for {count} samples.", count=continued.sum())
        )
    return warnings


def polynomial_warnings(measured: Quantity, fitted: Quantity) -> list[str]:
    """The two share their errors, so what lies between them is the polynomials' misfit."""
    if abs(fitted.value - measured.value) <= max(measured.u, _FIT_SLACK):
        return []
    return [
        say(
            "The polynomials do not follow the readings over this window: the efficiency from the fitted curves is "
            "{points:.1f} points from the measured one. Do not quote it, or choose a steadier window.",
            points=100 * abs(fitted.value - measured.value),
        )
    ]


def steady_state_warnings(x: Inputs, mean: dict[str, Quantity]) -> list[str]:
    """Where the test departs from the steady, square-on state that both theoretical models assume."""
    warnings: list[str] = []
    stored_w_m2 = x.get("a5", TYPICAL_CAPACITY_J_M2K) * np.mean(x["warming_k_s"])
    share = abs(stored_w_m2 / mean["irradiance_w_m2"].value)
    if share > _STORED_SHARE:
        warnings.append(
            say(
                "The collector warms or cools over the window. Its heat capacity moves the measured efficiency by "
                "roughly {points:.0f} points, which the steady models leave out.",
                points=100 * share,
            )
        )
    incidence_deg = np.average(sun_incidence_deg(x), weights=np.maximum(x["irradiance"], 0))
    if incidence_deg > _OBLIQUE_DEG and "tau_alpha" in x:
        warnings.append(
            say(
                "The sun is {angle:.0f}° off the collector's normal on average. A constant tau_alpha overstates "
                "what the plate absorbs there.",
                angle=incidence_deg,
            )
        )
    return warnings
