"""The sun's angle on the collector, and the beam and diffuse parts of the measured irradiance."""

from collections.abc import Container

import numpy as np

from analysis.measurement.lamps import UNDER_LAMPS
from analysis.uncertainty.measurement_function import Inputs
from daq.common.sentences import say
from model import rating, sky
from model.base import Values

DIM_W_M2 = 100.0  # below this, an efficiency is mostly noise


def sun_incidence_deg(x: Inputs) -> Values:
    """Find the angle of incidence from the sun's position, else from the input of that name, else take 0."""
    if "sun_zenith_deg" not in x:
        return x.get("incidence_deg", 0.0)
    return sky.incidence_deg(x["tilt_deg"], x["azimuth_deg"], x["sun_zenith_deg"], x["sun_azimuth_deg"])


def beam_and_diffuse_w_m2(x: Inputs) -> tuple[Values, Values]:
    """Split the irradiance by its channels, else by the estimated share, else as under a blue sky.

    Under clouds, two pyranometers often differ by a few W/m² the wrong way. Neither part is then less than nothing.
    """
    if "beam" in x and "diffuse" in x:
        return np.maximum(x["beam"], 0), x["diffuse"]
    if "beam" in x or "diffuse" in x:
        measured_w_m2 = x["diffuse"] if "diffuse" in x else x["irradiance"] - x["beam"]
        beam_w_m2 = np.clip(x["irradiance"] - measured_w_m2, 0, np.maximum(x["irradiance"], 0))
        return beam_w_m2, x["irradiance"] - beam_w_m2
    diffuse_w_m2 = x.get("diffuse_share", rating.BLUE_SKY_DIFFUSE_SHARE) * x["irradiance"]
    return x["irradiance"] - diffuse_w_m2, diffuse_w_m2


def diffuse_share(x: Inputs) -> Values:
    beam_w_m2, diffuse_w_m2 = beam_and_diffuse_w_m2(x)
    return 1 - beam_w_m2 / np.maximum(beam_w_m2 + diffuse_w_m2, 1.0)


def split_assumptions(available: Container[str]) -> list[str]:
    """Say how the irradiance is split into beam and diffuse, where no channel does it."""
    if "sun_zenith_deg" not in available or any(name in available for name in ("beam", "diffuse", UNDER_LAMPS)):
        return []
    if "starting_state" not in available:  # the points of a table, which have no times
        return [say("The points are taken as measured with the sun square on, under 15 % diffuse light.")]
    return [
        say(
            "With no beam or diffuse channel, the diffuse share of the sunlight is estimated from its brightness, "
            "by Erbs's correlation{SOURCE:erbs}. The uncertainty of that is in the budget."
        )
    ]
