"""Dry air, after the U.S. Standard Atmosphere (1976).

From 250 to 450 K the viscosity is within 1.2 % and the conductivity within 2 % of CoolProp's.
"""

import numpy as np

from model.base import GRAVITY_M_S2, SEA_LEVEL_PA, Values

GAS_CONSTANT_J_KGK = 287.053
HEAT_CAPACITY_J_KGK = 1008.0  # within 1.4 % from 250 to 450 K


def pressure_pa(elevation_m: Values) -> Values:
    """Standard pressure at an elevation below 11 km.

    pvlib's `alt2pres` agrees with it. It is not used, so that `model` and `budget` start without loading pvlib.
    """
    return SEA_LEVEL_PA * (1 - 2.25577e-5 * elevation_m) ** 5.25588


def viscosity_pa_s(temperature_k: Values) -> Values:
    """Sutherland's law."""
    return 1.458e-6 * temperature_k * np.sqrt(temperature_k) / (temperature_k + 110.4)


def conductivity_w_mk(temperature_k: Values) -> Values:
    # T^1.5 and 10^(−12/T), in forms that are quicker on a year's arrays.
    power = temperature_k * np.sqrt(temperature_k)
    return 2.64638e-3 * power / (temperature_k + 245.4 * np.exp(-12 * np.log(10) / temperature_k))


def density_kg_m3(temperature_k: Values, air_pa: Values) -> Values:
    return air_pa / (GAS_CONSTANT_J_KGK * temperature_k)


def rayleigh(difference_k: Values, mean_k: Values, gap_m: Values, air_pa: Values) -> Values:
    """Rayleigh number g·ΔT·L³/(T·ν·α) of a layer of ideal gas; negative when heated from above."""
    buoyancy = GRAVITY_M_S2 * difference_k / mean_k * gap_m**3 * density_kg_m3(mean_k, air_pa) ** 2
    return buoyancy * HEAT_CAPACITY_J_KGK / (viscosity_pa_s(mean_k) * conductivity_w_mk(mean_k))
