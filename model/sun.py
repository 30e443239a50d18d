"""The sun's path and the radiation above the atmosphere, by day of the year and solar time.

Source: Duffie and Beckman, Solar Engineering of Thermal Processes, chapter 1. It holds at every latitude.

The papers on tilt and sizing rest on these formulas, so they stand here as printed there, in degrees. The tests
compare them with pvlib's `declination_cooper69`, `get_extra_radiation` and `solar_zenith_analytical`.
"""

import numpy as np

from model.base import Array, Values

SOLAR_CONSTANT_W_M2 = 1367.0


def declination_deg(day: Values) -> Array:
    """Cooper (1969); within about 1°."""
    return 23.45 * np.sin(2 * np.pi * (284 + day) / 365)


def sunset_angle_deg(latitude_deg: Values, declination: Values) -> Array:
    """The hour angle at sunset: 0 in the polar night, 180 in the polar day."""
    cosine = -np.tan(np.radians(latitude_deg)) * np.tan(np.radians(declination))
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def position_deg(latitude_deg: Values, declination: Values, hour_angle_deg: Values) -> tuple[Array, Array]:
    """Zenith angle and compass bearing. pvlib's analytical azimuth is wrong at noon when the sun is to the north."""
    phi, delta, omega = np.radians(latitude_deg), np.radians(declination), np.radians(hour_angle_deg)
    up = np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.cos(omega)
    north = np.cos(phi) * np.sin(delta) - np.sin(phi) * np.cos(delta) * np.cos(omega)
    east = -np.cos(delta) * np.sin(omega)
    return np.degrees(np.arccos(np.clip(up, -1, 1))), np.degrees(np.arctan2(east, north)) % 360


def extraterrestrial_normal_w_m2(day: Values) -> Array:
    return SOLAR_CONSTANT_W_M2 * (1 + 0.033 * np.cos(2 * np.pi * day / 365))


def extraterrestrial_wh_m2(latitude_deg: Values, day: Values, from_deg: Values = -180, to_deg: Values = 180) -> Array:
    """On a horizontal plane between two hour angles, while the sun is up: H_o for the day, I_o for an hour."""
    declination = declination_deg(day)
    sunset_deg = sunset_angle_deg(latitude_deg, declination)
    start, end = (np.radians(np.clip(angle, -sunset_deg, sunset_deg)) for angle in (from_deg, to_deg))
    phi, delta = np.radians(latitude_deg), np.radians(declination)
    swept = np.cos(phi) * np.cos(delta) * (np.sin(end) - np.sin(start)) + (end - start) * np.sin(phi) * np.sin(delta)
    return np.maximum(12 / np.pi * extraterrestrial_normal_w_m2(day) * swept, 0)
