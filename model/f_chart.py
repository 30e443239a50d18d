"""A solar water heater's monthly solar fraction: the f-chart of Klein, Beckman and Duffie (1976).

Source: Duffie and Beckman, Solar Engineering of Thermal Processes, chapter 20. It is a fit to simulations of pumped
systems with glazed collectors and a fully mixed tank, whose water is drawn mostly by day and in the evening.
"""

import numpy as np

from model.base import Array, Values
from model.defaults import STANDARD_TANK_L_M2

LARGEST_X, LARGEST_Y = 18.0, 3.0
TANK_RANGE_L_M2 = (37.5, 300.0)
LARGEST_U_LOSS_W_M2K = 8.3  # of the collectors simulated
_HOURS_A_DAY = 24


def loss_ratio(
    area_m2: Values,
    f_r_u_loss_w_m2k: Values,
    load_wh_day: Values,
    tank_l_m2: Values,
    hot_c: Values,
    mains_c: Values,
    ambient_c: Values,
) -> Array:
    """X, corrected for the tank's size and for a load of hot water alone. A tank beyond the range gains no more."""
    reference_k = np.maximum(11.6 + 1.18 * hot_c + 3.86 * mains_c - 2.32 * ambient_c, 0)
    tank = (np.minimum(tank_l_m2, TANK_RANGE_L_M2[1]) / STANDARD_TANK_L_M2) ** -0.25
    return np.asarray(area_m2 * f_r_u_loss_w_m2k * reference_k * _HOURS_A_DAY / load_wh_day * tank)


def gain_ratio(area_m2: Values, absorbed_wh_m2_day: Values, load_wh_day: Values) -> Array:
    """Y. `absorbed_wh_m2_day` is F_R·(τα)·H_T, with the month's mean (τα)."""
    return np.asarray(area_m2 * absorbed_wh_m2_day / load_wh_day)


def excess(x: Values, y: Values) -> Array:
    """Above 1 outside the correlation's range."""
    return np.maximum(np.divide(x, LARGEST_X), np.divide(y, LARGEST_Y))


def solar_fraction(x: Values, y: Values) -> Array:
    """For X up to 18 and Y up to 3. Beyond that, it is the fraction of the largest array within the range."""
    shrink = np.maximum(excess(x, y), 1)
    x, y = x / shrink, y / shrink
    return np.clip(1.029 * y - 0.065 * x - 0.245 * y**2 + 0.0018 * x**2 + 0.0215 * y**3, 0, 1)
