"""The formulas that are written here to save loading pvlib, against pvlib."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from model import rating, sky


@pytest.mark.parametrize("zone", ["America/Sao_Paulo", None])
@pytest.mark.parametrize("unit", ["ms", "ns"])
def test_the_suns_position_and_incidence_by_day_and_night(zone, unit):
    times = pd.date_range("2025-01-01 00:00:00.5", periods=900, freq="593min", tz=zone, unit=unit)
    theirs = pvlib.solarposition.get_solarposition(times, -25.44, -49.27)[["apparent_zenith", "azimuth"]].to_numpy().T
    ours = sky.sun_position_deg(times, -25.44, -49.27)
    np.testing.assert_allclose(ours, theirs, atol=1e-9, rtol=0)
    np.testing.assert_allclose(sky.incidence_deg(25, 340, *ours), pvlib.irradiance.aoi(25, 340, *theirs), atol=1e-9)


def test_erbs_over_all_its_ranges():
    light = np.meshgrid(np.r_[-5:1500:7.0, np.nan], [0, 30, 60, 86, 86.9, 87.1, 95], [1, 93, 200, 366])
    theirs = pvlib.irradiance.erbs(*light)
    np.testing.assert_allclose(sky.clearness_index(*light), theirs["kt"], rtol=1e-12)
    np.testing.assert_allclose(sky.erbs_diffuse_w_m2(*light), theirs["dhi"], rtol=1e-12)


def test_the_b0_modifier():
    angles_deg = np.r_[-100:101:2.5, np.nan]
    np.testing.assert_allclose(rating.b0_modifier(angles_deg, 0.18), pvlib.iam.ashrae(angles_deg, 0.18), rtol=1e-12)
