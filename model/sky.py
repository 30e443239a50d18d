"""Where the sun is, and how it meets the collector. Azimuths are compass bearings.

Every analysis needs these, and `import pvlib` takes half a second, as it loads most of scipy, h5py and requests. So
its two short formulas are written here, and the tests compare each function with pvlib's.
"""

from functools import cache, lru_cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from model.base import Array, Values
from model.defaults import GROUND_REFLECTANCE

if TYPE_CHECKING:
    import pandas as pd

_SUN_STEP_MS, _BLOCK_STEPS, _MANY_TIMES = 600_000, 4 * 144, 2000
# The defaults of pvlib's `get_solarposition`: metres, hPa, °C, seconds, and the refraction at sunset in degrees.
_SPA_DEFAULTS = {"elev": 0.0, "pressure": 1013.25, "temp": 12.0, "delta_t": 67.0, "atmos_refract": 0.5667}
LOWEST_COSINE = 0.065  # pvlib's limit for a clearness index: the sun 3.7° high
LOWEST_SUN_DEG = 87.0  # Beyond this zenith angle, all the light counts as diffuse.


@cache
def _spa() -> ModuleType:
    """Load `pvlib.spa`, which needs only numpy, without the rest of its package."""
    package = find_spec("pvlib")
    spec = package and PathFinder.find_spec("pvlib.spa", package.submodule_search_locations)
    if not (spec and spec.loader):
        return import_module("pvlib.spa")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def sun_position_deg(
    times: "pd.DatetimeIndex", latitude_deg: float, longitude_deg: float, rough: bool = False
) -> tuple[Array, Array]:
    """Apparent zenith angle and azimuth: Reda and Andreas (2004), through pvlib.

    For many close times, the sun's direction is interpolated between every ten minutes. That is within 0.01° once the
    sun is 5° high. With `rough`, a few close times are found in that way too.
    """
    steps = times.as_unit("ms").asi8 / _SUN_STEP_MS
    first, last = (int(end // _BLOCK_STEPS) for end in (steps.min(), steps.max())) if steps.size else (0, 2)
    if last - first < 2 and (rough or times.size >= _MANY_TIMES):
        blocks = [_block_of_directions(latitude_deg, longitude_deg, block) for block in range(first, last + 1)]
        knots, *directions = np.hstack(blocks)
    else:
        knots = np.unique(np.floor(steps))
        knots = np.union1d(knots, knots + 1)
        if times.size < max(_MANY_TIMES, 2 * knots.size):
            return _exactly(times.as_unit("us").asi8 / 1e6, latitude_deg, longitude_deg)
        directions = [*_directions(knots, latitude_deg, longitude_deg)]
    east, north, up = (np.interp(steps, knots, part) for part in directions)
    return np.degrees(np.arctan2(np.hypot(east, north), up)), np.degrees(np.arctan2(east, north)) % 360


def _exactly(seconds: Array, latitude_deg: float, longitude_deg: float) -> tuple[Array, Array]:
    apparent_zenith, *_, azimuth, _ = _spa().solar_position(seconds, latitude_deg, longitude_deg, **_SPA_DEFAULTS)
    return apparent_zenith, azimuth


def _directions(knots: Array, latitude_deg: float, longitude_deg: float) -> tuple[Array, Array, Array]:
    """The sun's direction to the east, to the north and upwards."""
    zenith, azimuth = np.radians(_exactly(knots * _SUN_STEP_MS / 1000, latitude_deg, longitude_deg))
    return np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)


@lru_cache(4)
def _block_of_directions(latitude_deg: float, longitude_deg: float, block: int) -> Array:
    """The knots of a few days, with their directions. pvlib's time goes into each call, and a day needs several."""
    knots = np.arange(block * _BLOCK_STEPS, (block + 1) * _BLOCK_STEPS + 1, dtype=float)
    return np.array([knots, *_directions(knots, latitude_deg, longitude_deg)])


def incidence_deg(tilt_deg: Values, azimuth_deg: Values, zenith_deg: Values, sun_azimuth_deg: Values) -> Array:
    """Angle between the sun's rays and the collector's normal; above 90° the sun is behind it."""
    tilt, zenith, aside = np.radians(tilt_deg), np.radians(zenith_deg), np.radians(sun_azimuth_deg - azimuth_deg)
    cosine = np.cos(tilt) * np.cos(zenith) + np.sin(tilt) * np.sin(zenith) * np.cos(aside)
    return np.asarray(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def bearing_in_plane_deg(tilt_deg: Values, azimuth_deg: Values, zenith_deg: Values, sun_azimuth_deg: Values) -> Array:
    """Where the sun stands around the collector's normal: 0° straight down the slope, 90° to its side."""
    tilt, zenith, aside = np.radians(tilt_deg), np.radians(zenith_deg), np.radians(sun_azimuth_deg - azimuth_deg)
    down = np.sin(zenith) * np.cos(aside) * np.cos(tilt) - np.cos(zenith) * np.sin(tilt)
    return np.degrees(np.arctan2(np.sin(zenith) * np.sin(aside), down))


def sky_view(tilt_deg: Values) -> Array:
    """The share of the collector's view that is sky; the rest is ground."""
    return (1 + np.cos(np.radians(tilt_deg))) / 2


def _above_the_air_w_m2(day: Values) -> Array:
    """The beam above the atmosphere on that day of the year. The sun's distance is Spencer's (1971)."""
    b = 2 * np.pi / 365 * (day - 1)
    nearness = 1.00011 + 0.034221 * np.cos(b) + 0.00128 * np.sin(b) + 0.000719 * np.cos(2 * b) + 7.7e-5 * np.sin(2 * b)
    return np.asarray(1366.1 * nearness)


def clearness_index(global_w_m2: Values, zenith_deg: Values, day: Values) -> Array:
    """The horizontal irradiance over that above the atmosphere, up to 1."""
    above_w_m2 = _above_the_air_w_m2(day) * np.maximum(np.cos(np.radians(zenith_deg)), LOWEST_COSINE)
    return np.clip(global_w_m2 / above_w_m2, 0, 1)


def erbs_diffuse_w_m2(global_w_m2: Values, zenith_deg: Values, day: Values) -> Array:
    """The diffuse part of the horizontal irradiance. Erbs, Klein and Duffie (1982) fitted it to hourly values."""
    kt = clearness_index(global_w_m2, zenith_deg, day)
    middling = 0.9511 - 0.1604 * kt + 4.388 * kt**2 - 16.638 * kt**3 + 12.336 * kt**4
    share = np.select([zenith_deg > LOWEST_SUN_DEG, kt > 0.8, kt > 0.22], [1, 0.165, middling], 1 - 0.09 * kt)
    return share * global_w_m2


def estimated_diffuse_share(irradiance_w_m2: Values, incidence_deg: Values, seconds: Values) -> Array:
    """The diffuse share of the irradiance in the collector's plane, for samples at these times.

    Erbs, Klein and Duffie (1982), with the clearness taken in that plane. They fitted hourly values on the horizontal,
    so this is rough. Their hours mix sun and cloud, and a sky that stays closed lets less beam through. So the beam is
    cut by up to 35 % if the sun does not come out within 15 minutes. That rule is ours, from 2017 at Graz.
    """
    import pandas as pd

    lit_w_m2, angle_deg, seconds = np.broadcast_arrays(np.maximum(irradiance_w_m2, 1.0), incidence_deg, seconds)
    facing = angle_deg < 85
    light = (lit_w_m2, np.minimum(angle_deg, 85), 93)  # on day 93 the sun is at its mean distance
    order = np.argsort(seconds, kind="stable")
    clearness = pd.Series((clearness_index(*light) * facing)[order], pd.to_timedelta(seconds[order], unit="s"))
    clearest = np.empty(order.size)
    clearest[order] = clearness.rolling("30min", center=True, closed="both").max()
    beam_share = (1 - erbs_diffuse_w_m2(*light) / lit_w_m2) * np.interp(clearest, [0.55, 0.65], [0.65, 1])
    return np.where(facing, 1 - beam_share, 1)


def diffuse_share_uncertainty(share: Values) -> Values:
    """The standard uncertainty of that estimate. It is above its hourly errors in a year on a 30° slope at Graz.

    It is largest in middling light, which a thin overcast and a hazy sun can both give.
    """
    return 0.03 + share * (1 - share) * (0.25 + 0.6 * share)


def brightest_w_m2(zenith_deg: Values, incidence_deg: Values) -> Array:
    """More than the sky gives a plane for minutes on end: a very clear sky's light, or that of bright clouds.

    The limits are ours. No ten minutes of a year at Graz pass them.
    """
    height, facing = (np.maximum(np.cos(np.radians(angle_deg)), 0) for angle_deg in (zenith_deg, incidence_deg))
    return 30 + np.maximum(1200 * facing * (height > 0) + 200 * np.sqrt(height), 700 * height)


def clear_beam_transmittance(zenith_deg: Values, elevation_m: float) -> Array:
    """The share of the beam that passes a clear sky with a visibility of 23 km.

    Hottel (1976), Solar Energy 18, 129-134, without the factors for a climate. It holds up to 2,500 m, and a higher
    site is taken as that high.
    """
    km = min(max(elevation_m / 1e3, 0), 2.5)
    a0, a1, k = (
        0.4237 - 0.00821 * (6 - km) ** 2,
        0.5055 + 0.00595 * (6.5 - km) ** 2,
        0.2711 + 0.01858 * (2.5 - km) ** 2,
    )
    return a0 + a1 * np.exp(-k / np.maximum(np.cos(np.radians(zenith_deg)), LOWEST_COSINE))


def clear_sky_w_m2(
    zenith_deg: Values, incidence_deg: Values, tilt_deg: Values, day: Values, elevation_m: float
) -> Array:
    """The irradiance on a plane under that sky, whose diffuse light is isotropic (Liu and Jordan, 1960)."""
    height, facing = (np.maximum(np.cos(np.radians(angle_deg)), 0) for angle_deg in (zenith_deg, incidence_deg))
    beam, seen = clear_beam_transmittance(zenith_deg, elevation_m), sky_view(tilt_deg)
    diffuse = 0.271 - 0.294 * beam
    from_sky_and_ground = height * (diffuse * seen + GROUND_REFLECTANCE * (beam + diffuse) * (1 - seen))
    return _above_the_air_w_m2(day) * (beam * facing * (height > 0) + from_sky_and_ground)


def ground_part_w_m2(
    diffuse_w_m2: Values, horizontal_beam_w_m2: Values, tilt_deg: Values, ground_reflectance: Values
) -> Array:
    """How much of the diffuse light measured in the plane has come from the ground, under an isotropic sky."""
    seen = sky_view(tilt_deg)
    reflected = ground_reflectance * (1 - seen)
    ground_w_m2 = reflected * (diffuse_w_m2 + seen * horizontal_beam_w_m2) / (seen + reflected)
    return np.minimum(ground_w_m2, np.maximum(diffuse_w_m2, 0))
