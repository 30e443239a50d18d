"""The sun's angle on the collector, and the beam and diffuse parts of the measured irradiance."""

from analysis.uncertainty.measurement_function import Inputs
from model import rating, sky
from model.base import Values

DIM_W_M2 = 100.0  # below this, an efficiency is mostly noise


def sun_incidence_deg(x: Inputs) -> Values:
    """From the sun's position; without one, the input of that name, or else square on."""
    if "sun_zenith_deg" not in x:
        return x.get("incidence_deg", 0.0)
    return sky.incidence_deg(x["tilt_deg"], x["azimuth_deg"], x["sun_zenith_deg"], x["sun_azimuth_deg"])


def beam_and_diffuse_w_m2(x: Inputs) -> tuple[Values, Values]:
    if "beam" in x:
        return x["beam"], x["diffuse"] if "diffuse" in x else x["irradiance"] - x["beam"]
    diffuse_w_m2 = x["diffuse"] if "diffuse" in x else rating.BLUE_SKY_DIFFUSE_SHARE * x["irradiance"]
    return x["irradiance"] - diffuse_w_m2, diffuse_w_m2
