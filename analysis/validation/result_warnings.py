"""Warnings about a test whose numbers can be computed but should not be taken at face value."""

import math

import numpy as np

from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.collector_models.valid_range import plate_beyond_stagnation
from analysis.results.quantity import Quantity
from analysis.selection.window import SUN_W_M2
from analysis.uncertainty.gum import Budget
from analysis.uncertainty.linearisation import samples_of
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench
from daq.common.sentences import say

_FIT_SLACK = 0.005


def measurement_warnings(bench: Bench, x: Inputs, rise: Budget, efficiency: Quantity) -> list[str]:
    warnings: list[str] = []
    # Only the thermometers' own errors count: calibrating them does nothing about scatter.
    if abs(rise.value) < 10 * math.hypot(*(line.contribution for line in rise.lines if line.type == "B")):
        warnings.append(
            say(
                "The fluid warms by {rise}, too little for these thermometers. Calibrate the inlet and "
                "outlet probes as a pair, and lower the flow so that the rise is larger.",
                rise=rise.quantity.text("K"),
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


def plate_warnings(bench: Bench, solver: HottelWhillierBliss, x: Inputs) -> list[str]:
    """Judged in the brightest sample, since a plate stays hot for a while under a cloud."""
    brightest = samples_of(x, np.array([np.nanargmax(x["irradiance"])]))
    return plate_beyond_stagnation(bench, solver, brightest)
