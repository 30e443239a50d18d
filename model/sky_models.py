"""A year's sunlight on a tilted plane, in the parts that a cover passes differently."""

import numpy as np

from model import sky, sun
from model.base import Array, Values
from model.defaults import SkyModel
from model.optics import Sunlight

_LOWEST_COSINE = 0.01745  # as in pvlib: the sun 1° high


def on_plane(
    global_w_m2: Array,
    diffuse_w_m2: Array,
    beam_normal_w_m2: Array,
    zenith_deg: Array,
    incidence_deg: Array,
    day: Values,
    tilt_deg: Values,
    ground_reflectance: Values,
    sky_model: SkyModel,
) -> Sunlight:
    """By the sky of Hay and Davies (1980), or by the isotropic one of Liu and Jordan (1963).

    Hay and Davies take the share G_bn/G_on of the diffuse light as coming from around the sun. It meets the cover as
    the beam does, so it is returned with the beam (Duffie and Beckman, section 5.9). The isotropic sky is a few percent
    low for a plane that faces the equator. The tests compare both with pvlib's `get_total_irradiance`, which would
    find the angles again for every tilt.
    """
    if sky_model == "hay-davies":
        around_sun_w_m2 = diffuse_w_m2 * np.minimum(beam_normal_w_m2 / sun.extraterrestrial_normal_w_m2(day), 1)
        cos_zenith = np.maximum(np.cos(np.radians(zenith_deg)), _LOWEST_COSINE)
        beam_normal_w_m2, diffuse_w_m2 = beam_normal_w_m2 + around_sun_w_m2 / cos_zenith, diffuse_w_m2 - around_sun_w_m2
    seen = sky.sky_view(tilt_deg)
    return Sunlight(
        beam_normal_w_m2 * np.maximum(np.cos(np.radians(incidence_deg)), 0),
        diffuse_w_m2 * seen,
        global_w_m2 * ground_reflectance * (1 - seen),
        incidence_deg,
    )
