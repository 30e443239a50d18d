"""The irradiance in the collector's plane, from readings on the horizontal, and how uncertain that step is."""

from typing import NamedTuple

import numpy as np

from model import sky
from model.base import Array, Values

_MEASURED_SHARE_UNCERTAINTY = 0.03
_REST = 0.04  # of the irradiance in a vertical plane: the horizon, the sensor's level and its directional response


class Geometry(NamedTuple):
    tilt_deg: Values
    azimuth_deg: Values
    sun_zenith_deg: Array
    sun_azimuth_deg: Array
    day_of_year: Array
    ground_reflectance: float


class PlaneIrradiance(NamedTuple):
    total_w_m2: Array
    diffuse_w_m2: Array  # from the sky and the ground


def diffuse_share(global_w_m2: Array, geometry: Geometry, diffuse_w_m2: Array | None = None) -> Array:
    """On the horizontal: the measured share where there is one, else that of Erbs, Klein and Duffie (1982)."""
    lit_w_m2 = np.maximum(global_w_m2, 1.0)
    estimate_w_m2 = sky.erbs_diffuse_w_m2(lit_w_m2, geometry.sun_zenith_deg, geometry.day_of_year)
    known_w_m2 = (
        estimate_w_m2 if diffuse_w_m2 is None else np.where(np.isnan(diffuse_w_m2), estimate_w_m2, diffuse_w_m2)
    )
    return np.clip(known_w_m2 / lit_w_m2, 0.01, 1)


def transpose(global_w_m2: Array, share: Array, geometry: Geometry, model: str = "perez") -> PlaneIrradiance:
    """Perez and others (1990), through pvlib, for a plane with a free horizon. `share` is the diffuse one.

    A reading of zero or less stays as it is.
    """
    from pvlib.irradiance import get_extra_radiation, get_total_irradiance

    zenith_deg, lit_w_m2 = np.minimum(geometry.sun_zenith_deg, sky.LOWEST_SUN_DEG), np.maximum(global_w_m2, 1.0)
    low = geometry.sun_zenith_deg >= sky.LOWEST_SUN_DEG
    above_air_w_m2 = get_extra_radiation(geometry.day_of_year)
    cosine = np.cos(np.radians(zenith_deg))
    normal_w_m2 = np.minimum(lit_w_m2 * (1 - share) / cosine, above_air_w_m2)
    plane = get_total_irradiance(
        geometry.tilt_deg,
        geometry.azimuth_deg,
        zenith_deg,
        geometry.sun_azimuth_deg,
        normal_w_m2,
        lit_w_m2,
        lit_w_m2 - normal_w_m2 * cosine,
        dni_extra=above_air_w_m2,
        albedo=geometry.ground_reflectance,
        model=model,
    )
    seen = sky.sky_view(geometry.tilt_deg)
    all_diffuse = seen + geometry.ground_reflectance * (1 - seen)
    ratios = (np.where(low, all_diffuse, plane[part] / lit_w_m2) for part in ("poa_global", "poa_diffuse"))
    return PlaneIrradiance(*(global_w_m2 * np.where(global_w_m2 > 0, ratio, 1) for ratio in ratios))


def transposition_uncertainty_w_m2(
    global_w_m2: Array, geometry: Geometry, reflectance_uncertainty: float, diffuse_w_m2: Array | None = None
) -> PlaneIrradiance:
    """The standard uncertainty of each part. The rule is ours; docs/evidence/validation.md checks it at Graz.

    It adds in quadrature the effects of the diffuse share, of the sky model (half the way to an isotropic sky) and of
    the ground's reflectance, and 4 % of the result times the sine of the tilt.
    """
    share = diffuse_share(global_w_m2, geometry, diffuse_w_m2)
    measured = False if diffuse_w_m2 is None else np.isfinite(diffuse_w_m2)
    step = np.where(measured, _MEASURED_SHARE_UNCERTAINTY, sky.diffuse_share_uncertainty(share))

    def parts(share: Array, geometry: Geometry = geometry, model: str = "perez") -> Array:
        return np.array(transpose(global_w_m2, np.clip(share, 0.01, 1), geometry, model))

    centre = parts(share)
    brighter = geometry._replace(ground_reflectance=geometry.ground_reflectance + reflectance_uncertainty)
    effects = (
        (parts(share + step) - parts(share - step)) / 2,
        (parts(share, model="isotropic") - centre) / 2,
        parts(share, brighter) - centre,
        _REST * np.sin(np.radians(geometry.tilt_deg)) * centre,
    )
    return PlaneIrradiance(*np.linalg.norm(effects, axis=0))
