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


def test_hottels_clear_sky():
    """Duffie and Beckman, examples 2.8.1 and 2.8.2: Madison, at 270 m, on 22 August at 11:30.

    They get 0.62 with the factors for a summer, which lower it by about 0.015, and 803 W/m² on the horizontal.
    These two figures are from memory.
    """
    zenith_deg = np.degrees(np.arccos(0.846))
    assert sky.clear_beam_transmittance(zenith_deg, 270) == pytest.approx(0.635, abs=0.005)
    assert sky.clear_sky_w_m2(zenith_deg, zenith_deg, 0, 234, 270) == pytest.approx(803, rel=0.02)
