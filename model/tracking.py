"""The way that a collector faces on a mount that follows the sun. Azimuths are compass bearings."""

from typing import Literal, TypeAlias

import numpy as np

from model.base import Values

Tracking: TypeAlias = Literal["fixed", "vertical-axis", "one-axis", "two-axis"]


def orientation_deg(
    tracking: Tracking,
    rest_deg: tuple[Values, Values],
    zenith_deg: Values,
    sun_azimuth_deg: Values,
    max_rotation_deg: float = 90.0,
) -> tuple[Values, Values]:
    """The collector's tilt and azimuth. `rest_deg` has those of a fixed mount, and of a tracker by night.

    "vertical-axis" keeps its tilt, and turns to the sun's bearing. "one-axis" rolls about the line that runs down the
    slope of the collector at rest: Marion and Dobos (2013), through pvlib, with no backtracking.
    "two-axis" faces the sun.
    """
    tilt_deg, azimuth_deg = rest_deg
    if tracking == "fixed":
        return rest_deg
    turned = (zenith_deg if tracking == "two-axis" else tilt_deg), sun_azimuth_deg
    if tracking == "one-axis":
        from pvlib.tracking import singleaxis

        sun = np.ravel(zenith_deg), np.ravel(sun_azimuth_deg)
        rolled = singleaxis(*sun, tilt_deg, azimuth_deg, max_rotation_deg, backtrack=False)
        shape = np.shape(zenith_deg)
        turned = np.reshape(rolled["surface_tilt"], shape), np.reshape(rolled["surface_azimuth"], shape)
    day = np.less(zenith_deg, 90)
    return np.where(day, turned[0], tilt_deg), np.where(day, turned[1], azimuth_deg)
