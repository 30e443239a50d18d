"""Where the sun is, and how it meets the collector. Azimuths are compass bearings."""

from typing import TYPE_CHECKING

import numpy as np

from model.base import Array, Values

if TYPE_CHECKING:
    import pandas as pd

GROUND_REFLECTANCE = 0.2  # the usual value for ground without snow
_SUN_STEP_MS, _MANY_TIMES = 600_000, 2000


def sun_position_deg(times: "pd.DatetimeIndex", latitude_deg: float, longitude_deg: float) -> tuple[Array, Array]:
    """Apparent zenith angle and azimuth: Reda and Andreas (2004), through pvlib.

    For many close times, the sun's direction is interpolated between every ten minutes. That is within 0.01° once the
    sun is 5° high.
    """
    import pandas as pd
    from pvlib.solarposition import get_solarposition

    steps = times.as_unit("ms").asi8 / _SUN_STEP_MS
    knots = np.unique(np.floor(steps))
    knots = np.union1d(knots, knots + 1)
    if times.size < max(_MANY_TIMES, 2 * knots.size):
        sun = get_solarposition(times, latitude_deg, longitude_deg)
        return sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    knot_times = pd.to_datetime(knots * _SUN_STEP_MS, unit="ms", utc=True)
    zenith, azimuth = np.radians(sun_position_deg(knot_times, latitude_deg, longitude_deg))
    directions = (np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith))
    east, north, up = (np.interp(steps, knots, part) for part in directions)
    return np.degrees(np.arctan2(np.hypot(east, north), up)), np.degrees(np.arctan2(east, north)) % 360


def incidence_deg(tilt_deg: Values, azimuth_deg: Values, zenith_deg: Values, sun_azimuth_deg: Values) -> Array:
    """Angle between the sun's rays and the collector's normal; above 90° the sun is behind it."""
    from pvlib.irradiance import aoi

    return np.asarray(aoi(tilt_deg, azimuth_deg, zenith_deg, sun_azimuth_deg))


def bearing_in_plane_deg(tilt_deg: Values, azimuth_deg: Values, zenith_deg: Values, sun_azimuth_deg: Values) -> Array:
    """Where the sun stands around the collector's normal: 0° straight down the slope, 90° to its side."""
    tilt, zenith, aside = np.radians(tilt_deg), np.radians(zenith_deg), np.radians(sun_azimuth_deg - azimuth_deg)
    down = np.sin(zenith) * np.cos(aside) * np.cos(tilt) - np.cos(zenith) * np.sin(tilt)
    return np.degrees(np.arctan2(np.sin(zenith) * np.sin(aside), down))


def sky_view(tilt_deg: Values) -> Array:
    """The share of the collector's view that is sky; the rest is ground."""
    return (1 + np.cos(np.radians(tilt_deg))) / 2


def estimated_diffuse_share(irradiance_w_m2: Values, incidence_deg: Values, seconds: Values) -> Array:
    """The diffuse share of the irradiance in the collector's plane, for samples at these times.

    Erbs, Klein and Duffie (1982), through pvlib, with the clearness taken in that plane. They fitted hourly values on
    the horizontal, so this is rough. Their hours mix sun and cloud, and a sky that stays closed lets less beam through.
    So the beam is cut by up to 35 % if the sun does not come out within 15 minutes.
    That rule is ours, from 2017 at Graz.
    """
    import pandas as pd
    from pvlib.irradiance import erbs

    lit_w_m2, angle_deg, seconds = np.broadcast_arrays(np.maximum(irradiance_w_m2, 1.0), incidence_deg, seconds)
    facing = angle_deg < 85
    split = erbs(lit_w_m2, np.minimum(angle_deg, 85), 93)  # on day 93 the sun is at its mean distance
    order = np.argsort(seconds, kind="stable")
    clearness = pd.Series((split["kt"] * facing)[order], pd.to_timedelta(seconds[order], unit="s"))
    clearest = np.empty(order.size)
    clearest[order] = clearness.rolling("30min", center=True, closed="both").max()
    beam_share = (1 - split["dhi"] / lit_w_m2) * np.interp(clearest, [0.55, 0.65], [0.65, 1])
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


def ground_part_w_m2(
    diffuse_w_m2: Values, horizontal_beam_w_m2: Values, tilt_deg: Values, ground_reflectance: Values
) -> Array:
    """How much of the diffuse light measured in the plane has come from the ground, under an isotropic sky."""
    seen = sky_view(tilt_deg)
    reflected = ground_reflectance * (1 - seen)
    ground_w_m2 = reflected * (diffuse_w_m2 + seen * horizontal_beam_w_m2) / (seen + reflected)
    return np.minimum(ground_w_m2, np.maximum(diffuse_w_m2, 0))
