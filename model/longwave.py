"""The long-wave irradiance that the sky and the ground send to a collector."""

import numpy as np

from model.base import STEFAN_BOLTZMANN_W_M2K4, ZERO_CELSIUS_K, Values
from model.sky import sky_view

_GROUND_EMITTANCE = 0.95


def black_body_w_m2(temperature_c: Values) -> Values:
    return STEFAN_BOLTZMANN_W_M2K4 * (temperature_c + ZERO_CELSIUS_K) ** 4


def clear_sky_emittance(ambient_c: Values, humidity_pct: Values) -> Values:
    """From the dew point: Berdahl and Martin (1984), for dew points of about −20 to 30 °C."""
    from pvlib.atmosphere import tdew_from_rh

    dew_point = tdew_from_rh(ambient_c, np.clip(humidity_pct, 1, 100)) / 100
    return np.minimum(0.711 + 0.56 * dew_point + 0.73 * dew_point**2, 1)


def in_plane_w_m2(ambient_c: Values, sky_emittance: Values, tilt_deg: Values) -> Values:
    """E_L on a slope, from a uniform sky and a ground at the air's temperature."""
    seen = sky_view(tilt_deg)
    return black_body_w_m2(ambient_c) * (sky_emittance * seen + _GROUND_EMITTANCE * (1 - seen))
