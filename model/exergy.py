"""Exergy: the work that heat or sunlight could give, in surroundings at the air's temperature."""

import numpy as np

from model.base import ZERO_CELSIUS_K, Values

SUN_K = 5777.0


def fluid_gain_k(inlet_c: Values, outlet_c: Values, ambient_c: Values) -> Values:
    """The exergy that a liquid gains, divided by its ṁ·cp: (T_out − T_in) − T_a·ln(T_out/T_in), in kelvin.

    It is for a constant cp, and leaves out the work of the pump. Warming a liquid below the air makes it negative.
    """
    inlet_k, outlet_k, ambient_k = (each + ZERO_CELSIUS_K for each in (inlet_c, outlet_c, ambient_c))
    return outlet_k - inlet_k - ambient_k * np.log(outlet_k / inlet_k)


def sunlight_share(ambient_c: Values) -> Values:
    """The exergy of sunlight over its energy: 1 − 4r/3 + r⁴/3, with r = T_a/T_sun.

    Petela (1964), Journal of Heat Transfer 86, 187-192. It takes all the light as a black body's, the diffuse too.
    """
    ratio = (ambient_c + ZERO_CELSIUS_K) / SUN_K
    return 1 - 4 * ratio / 3 + ratio**4 / 3
