"""Checks the measured sunlight against the sun's position, and against its own parts."""

from collections.abc import Iterator

import numpy as np

from analysis.checks.evidence import Finding, Samples
from analysis.measurement.lamps import UNDER_LAMPS
from analysis.measurement.sunlight import sun_incidence_deg
from daq.common.messages import warn
from daq.common.sentences import say
from daq.data.sensor_warnings import IF_UNDER_LAMPS
from model import sky

_IMPOSSIBLE_SHARE = 0.3  # of the sunlight; the edge of a cloud can pass the limit for a moment
_LOW_SUN_DEG = 80.0
_PARTS_SHARE, _PARTS_W_M2 = 0.15, 30.0  # how far poor radiometers may be from each other


def sunlight_against_the_sun(samples: Samples) -> Iterator[Finding]:
    x = samples.x
    if UNDER_LAMPS in x:
        return
    light_w_m2, incidence_deg = np.maximum(x["irradiance"], 0), sun_incidence_deg(x)
    too_bright = light_w_m2 > sky.brightest_w_m2(x["sun_zenith_deg"], incidence_deg)
    if light_w_m2[too_bright].sum() > _IMPOSSIBLE_SHARE * light_w_m2.sum():
        angle, zenith = (
            np.broadcast_to(a, too_bright.shape)[too_bright].mean() for a in (incidence_deg, x["sun_zenith_deg"])
        )
        at_night = zenith > _LOW_SUN_DEG
        message = warn(
            "sunlight_impossible",
            "The pyranometer reads {irradiance:.0f} W/m² with the sun {angle:.0f}° off the collector's normal and at "
            "a height of {height:.0f}°, which no sky can give.{question}",
            IF_UNDER_LAMPS if at_night else "",
            "Check the signs of the latitude and the longitude, the collector's tilt and azimuth, the logger's clock "
            "and time zone, and the pyranometer's sensitivity.",
            weight="contradiction",
            irradiance=light_w_m2[too_bright].mean(),
            angle=angle,
            height=90 - zenith,
            question=say(" Was the test made under lamps?") if at_night else "",
        )
        yield Finding(message)


def parts_of_sunlight(samples: Samples) -> Iterator[Finding]:
    x = samples.x
    parts = [np.asarray(x[role]) for role in ("beam", "diffuse") if role in x]
    if not parts or not (read := np.isfinite(np.sum(parts, axis=0))).any():
        return
    parts_w_m2, total_w_m2 = np.sum(parts, axis=0)[read].mean(), np.asarray(x["irradiance"])[read].mean()
    excess_w_m2 = abs(parts_w_m2 - total_w_m2) if len(parts) == 2 else parts_w_m2 - total_w_m2
    if excess_w_m2 > _PARTS_SHARE * total_w_m2 + _PARTS_W_M2:
        message = warn(
            "sunlight_parts_disagree",
            "The beam and diffuse channels come to {parts:.0f} W/m², and the whole irradiance to {total:.0f} W/m².",
            "Check their roles and sensitivities, and that each is measured in the collector's plane.",
            weight="contradiction",
            parts=parts_w_m2,
            total=total_w_m2,
        )
        yield Finding(message)
