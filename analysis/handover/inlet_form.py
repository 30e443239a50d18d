"""Converts a curve on the mean fluid temperature into one on the inlet's, as ASHRAE 93 and the SRCC state it."""

from dataclasses import dataclass

import numpy as np

from model import rating

IRRADIANCE_RANGE_W_M2 = (400.0, 1000.0)
_LEAST_SPAN_K = 10.0
_DIMMEST_FITTED_W_M2 = 200.0  # dull hours give much of a year's heat


@dataclass(frozen=True)
class InletForm:
    """η = c0 + c1·ΔT/G + c2·ΔT²/G, with ΔT the inlet less the air, at one flow."""

    c0: float
    c1: float
    c2: float
    inlet_excess_k: tuple[float, float]  # the range of the fit
    largest_error: float  # of the efficiency, in that range and in IRRADIANCE_RANGE_W_M2


def inlet_form(
    eta0: float, a1: float, a2: float, capacity_rate_w_m2k: float, mean_excess_k: tuple[float, float], terms: int
) -> InletForm:
    """Fit the inlet form to the exact power, over the tested temperatures at which the collector gains heat.

    A straight curve converts exactly, to F_R(τα) = η0/(1 + a1/(2·ṁ·cp/A)), and likewise F_R·U_L. With a2, the mean
    temperature depends on the sunlight, which no curve on the inlet can follow exactly. `terms` is 2 or 3.
    """
    low_k = min(mean_excess_k[0], 0.0)
    high_k = max(mean_excess_k[1], low_k + _LEAST_SPAN_K)
    grids = np.meshgrid(np.linspace(_DIMMEST_FITTED_W_M2, IRRADIANCE_RANGE_W_M2[1], 17), np.linspace(low_k, high_k, 41))
    irradiance_w_m2, excess_k = (grid.ravel() for grid in grids)
    power_w_m2 = rating.power_from_inlet_w_m2(eta0 * irradiance_w_m2, a1, a2, excess_k, capacity_rate_w_m2k)
    gains = power_w_m2 > 0
    columns = np.column_stack([irradiance_w_m2, excess_k, excess_k**2][: terms if a2 else 2])[gains]
    coefficients = np.linalg.lstsq(columns, power_w_m2[gains])[0]
    errors = (columns @ coefficients - power_w_m2[gains]) / irradiance_w_m2[gains]
    errors = errors[irradiance_w_m2[gains] >= IRRADIANCE_RANGE_W_M2[0]]
    c0, c1, c2 = (*map(float, coefficients), 0.0)[:3]
    return InletForm(c0, c1, c2, (low_k, float(excess_k[gains].max())), float(np.abs(errors).max()))
