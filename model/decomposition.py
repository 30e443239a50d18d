"""An hour's beam and diffuse irradiance, from its global irradiance on the horizontal or on a slope."""

import numpy as np

from model import sky, sun
from model.base import Array, Values
from model.defaults import GROUND_REFLECTANCE
from model.sky_models import on_plane

_GRAZING_COSINE = 0.1


def beam_normal_w_m2(global_w_m2: Array, diffuse_w_m2: Array, zenith_deg: Array, day: Values) -> Array:
    """(G − G_d) ÷ cos θz. The division fails for a sun on the horizon, whose light is taken as diffuse."""
    cosine = np.cos(np.radians(zenith_deg))
    beam_w_m2 = (global_w_m2 - diffuse_w_m2) / np.maximum(cosine, sky.LOWEST_COSINE) * (cosine > sky.LOWEST_COSINE)
    return np.clip(beam_w_m2, 0, 0.85 * sun.extraterrestrial_normal_w_m2(day))


def from_a_plane(
    total_w_m2: Array,
    beam_w_m2: Array,
    tilt_deg: float,
    azimuth_deg: float,
    zenith_deg: Array,
    sun_azimuth_deg: Array,
    day: Values,
) -> tuple[Array, Array]:
    """The global horizontal irradiance that gives `total_w_m2` on a plane under Hay and Davies's sky, and its beam.

    `beam_w_m2` is the beam in that plane. Where it is NaN, or the sun grazes the plane, Erbs's correlation splits the
    light, and the beam that is returned is NaN. pvlib's `ghi_from_poa_driesse_2023` takes no beam, and solves each hour
    alone, which is too slow for many years.
    """
    cos_zenith = np.maximum(np.cos(np.radians(zenith_deg)), 0)
    incidence_deg = sky.incidence_deg(tilt_deg, azimuth_deg, zenith_deg, sun_azimuth_deg)
    facing = np.cos(np.radians(incidence_deg))
    known_w_m2 = beam_w_m2 / np.where(facing > _GRAZING_COSINE, facing, np.nan)
    if not tilt_deg:
        return total_w_m2, known_w_m2
    above_w_m2 = sun.extraterrestrial_normal_w_m2(day)
    low, high = np.zeros(total_w_m2.shape), 0.85 * above_w_m2 * cos_zenith + 30
    for _ in range(20):
        middle = (low + high) / 2
        estimate = beam_normal_w_m2(middle, sky.erbs_diffuse_w_m2(middle, zenith_deg, day), zenith_deg, day)
        normal_w_m2 = np.where(np.isnan(known_w_m2), estimate, known_w_m2)
        parts = (middle, np.maximum(middle - normal_w_m2 * cos_zenith, 0), normal_w_m2)
        light = on_plane(*parts, zenith_deg, incidence_deg, day, tilt_deg, GROUND_REFLECTANCE, "hay-davies")
        too_bright = light.total_w_m2 >= total_w_m2
        low, high = np.where(too_bright, low, middle), np.where(too_bright, middle, high)
    return np.where(np.isnan(total_w_m2), np.nan, low), known_w_m2
