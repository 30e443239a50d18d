"""Predicts a construction's efficiency curve, and its (τα) against the angle of incidence."""

from dataclasses import dataclass

import numpy as np

from analysis.collector.collector import Collector
from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.measurement.sunlight import DIM_W_M2
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import budget_of_mean, expanded_by_sample
from analysis.uncertainty.linearisation import Source, linearise
from analysis.uncertainty.measurement_function import Inputs
from model import optics, rating
from model.base import Array, Values

_CURVE_POINTS = 9
_CURVE_SPAN_K = 70.0


@dataclass(frozen=True)
class EfficiencyCurve:
    """A predicted efficiency against (T_m − T_a)/G, with η0, a1 and a2 fitted to it. T_m is the fluid's mean."""

    parameters: dict[str, Quantity]
    reduced_temperature_m2k_w: Array
    efficiency: Array
    U: Array


@dataclass(frozen=True)
class TauAlpha:
    """(τα) for a beam at each incidence, and for the sky and the ground at the collector's tilt."""

    incidence_deg: Array
    beam: Array
    sky: float
    ground: float


def efficiency_curve(
    collector: Collector, solver: HottelWhillierBliss, x: Inputs, sources: list[Source]
) -> EfficiencyCurve | None:
    """What a steady test would find in this weather and at this flow. There is none without sun or flow."""
    reach_k = float(solver.solve(collector, x, stagnant=True).plate_c - x["ambient"])
    if x["irradiance"] < DIM_W_M2 or x["flow"] <= 0 or reach_k < 5:
        return None
    excess_k = np.linspace(0, min(_CURVE_SPAN_K, 0.9 * reach_k), _CURVE_POINTS)

    def points(x: Inputs) -> dict[str, Values]:
        x = {**x, "inlet": x["ambient"] + excess_k}
        state = solver.solve(collector, x)
        mean_excess_k = (x["inlet"] + state.outlet_c) / 2 - x["ambient"]
        return {"excess_k": mean_excess_k, "efficiency": state.useful_w_m2 / x["irradiance"]}

    def fitted(x: Inputs) -> dict[str, Values]:
        curve = points(x)
        losses = [-rating.heat_loss_w_m2(a1, a2, 0, curve["excess_k"]) / x["irradiance"] for a1, a2 in np.eye(2)]
        terms = np.column_stack([np.ones(_CURVE_POINTS), *losses])
        return dict(zip(("eta0", "a1", "a2"), np.linalg.lstsq(terms, curve["efficiency"])[0], strict=True))

    along = linearise(points, x, sources)
    return EfficiencyCurve(
        {key: budget_of_mean(result, sources).quantity for key, result in linearise(fitted, x, sources).items()},
        along["excess_k"].values / x["irradiance"],
        along["efficiency"].values,
        expanded_by_sample(along["efficiency"], sources),
    )


def tau_alpha(collector: Collector, x: Inputs) -> TauAlpha | None:
    built = collector.optics(x)
    if built is None:
        return None
    angles_deg = np.arange(0.0, 91, 2)
    diffuse_deg = (optics.sky_incidence_deg(x["tilt_deg"]), optics.ground_incidence_deg(x["tilt_deg"]))
    return TauAlpha(angles_deg, built.tau_alpha(angles_deg), *(float(built.tau_alpha(a)) for a in diffuse_deg))
