"""The examples are those of Duffie and Beckman, chapter 1. Their azimuths count from the south."""

import numpy as np
import pvlib
import pytest
from pvlib import irradiance

from model import climate, rating, sky, sun


def test_example_1_6_1_incidence():
    assert sun.declination_deg(44) == pytest.approx(-14, abs=0.5)
    angle = sky.incidence_deg(45, 195, *sun.position_deg(43, -14, -22.5))
    assert np.cos(np.radians(angle)) == pytest.approx(0.8174, abs=2e-4)


@pytest.mark.parametrize(
    ("declination", "hour", "zenith", "azimuth"),
    [(-14, 9.5, 66.5, -40.0), (23.1, 18.5, 79.6, 112.0), (-2.4, 16, 70.3, 66.8)],
)
def test_examples_1_6_2_and_1_6_3_position(declination, hour, zenith, azimuth):
    assert sun.position_deg(43, declination, 15 * (hour - 12)) == pytest.approx((zenith, 180 + azimuth), abs=0.15)


def test_example_1_6_3_sunset():
    assert sun.declination_deg(75) == pytest.approx(-2.4, abs=0.05)
    assert sun.sunset_angle_deg(43, -2.4) == pytest.approx(87.8, abs=0.05)


@pytest.mark.parametrize(
    ("sun_at", "plane", "ratio"),
    [
        ((43, -14, -22.5), (45, 195), 1.666),
        ((40, -11.6, -37.5), (30, 180), 1.567),
        ((40, -11.6, -37.5), (50, 180), 1.717),
    ],
)
def test_examples_1_8_1_to_1_8_3_beam_ratio(sun_at, plane, ratio):
    zenith, azimuth = sun.position_deg(*sun_at)
    angle = sky.incidence_deg(*plane, zenith, azimuth)
    assert np.cos(np.radians(angle)) / np.cos(np.radians(zenith)) == pytest.approx(ratio, abs=0.001)


def test_examples_1_10_1_and_1_10_2_above_the_atmosphere():
    assert 3600 * sun.extraterrestrial_wh_m2(43, 105) == pytest.approx(33.775e6, rel=1e-4)
    assert 3600 * sun.extraterrestrial_wh_m2(43, 105, -30, -15) == pytest.approx(3.790e6, rel=3e-4)


def test_the_noon_sun_stands_north_of_curitiba():
    assert sun.position_deg(-25, 0, 0) == pytest.approx((25, 0))


@pytest.mark.parametrize("correlation", climate.DIFFUSE_CORRELATIONS)
@pytest.mark.parametrize("latitude", [-90, -78, -66.6, -20, 0, 45, 66.5, 70, 90])
def test_hours_add_up_to_their_days_at_every_latitude(latitude, correlation):
    clearness = np.array([0, 0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 0.5, 0.4, 0.5])
    weather = climate.from_monthly_means(latitude, clearness, 10, 2, correlation)
    flat = weather.on_plane(0, 0, 0.2, "isotropic")
    daily = clearness[climate.MONTH_OF_DAY - 1] * sun.extraterrestrial_wh_m2(latitude, np.arange(1, 366))
    assert flat.total_w_m2.reshape(365, 24).sum(axis=1) == pytest.approx(daily, rel=0.02, abs=1e-6)
    assert min(weather.diffuse_w_m2.min(), weather.beam_normal_w_m2.min()) >= 0
    assert weather.beam_normal_w_m2.max() < 1430


@pytest.mark.parametrize("latitude", [-90, -66.6, -20, 0, 45, 78])
def test_bright_and_dull_days_keep_each_months_means(latitude):
    clearness = np.array([0, 0.02, 0.1, 0.3, 0.45, 0.6, 0.7, 0.8, 0.85, 1, 0.4, 0.5])
    weather = climate.from_monthly_means(latitude, clearness, np.arange(12.0), 2)
    expected = clearness * climate.monthly_extraterrestrial_kwh_m2_day(latitude) * climate.DAYS_IN_MONTH
    assert np.bincount(weather.month - 1, weather.horizontal_w_m2) / 1e3 == pytest.approx(expected, abs=1e-6)
    assert np.bincount(weather.month - 1, weather.ambient_c) / 24 / climate.DAYS_IN_MONTH == pytest.approx(
        range(12), abs=1e-3
    )
    assert min(weather.diffuse_w_m2.min(), weather.beam_normal_w_m2.min()) >= 0


@pytest.mark.parametrize("mean", [0.3, 0.4, 0.5, 0.6, 0.7])
def test_bendts_distribution_against_herzogs_formula_for_gamma(mean):
    """Duffie and Beckman, equations 2.9.4 to 2.9.6. The explicit γ is itself an approximation."""
    low, high = 0.05, 0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8
    xi = (high - low) / (high - mean)
    gamma = -1.498 + (1.184 * xi - 27.182 * np.exp(-1.5 * xi)) / (high - low)
    shares = (np.arange(1000) + 0.5) / 1000
    days = climate.bendt_clearness(np.full(1000, mean), shares)
    assert days.mean() == pytest.approx(mean, abs=1e-4)
    theirs = (np.exp(gamma * low) - np.exp(gamma * days)) / (np.exp(gamma * low) - np.exp(gamma * high))
    assert theirs == pytest.approx(shares, abs=0.03)


def test_the_air_is_coldest_at_dawn_and_warmest_after_noon():
    hours = np.arange(0, 24, 0.25)
    swing_k = climate.daily_swing_k(0.6, hours)
    assert np.ptp(swing_k) == pytest.approx(25.8 * 0.6 - 5.21, rel=0.03)
    assert (hours[swing_k.argmin()], hours[swing_k.argmax()]) == pytest.approx((5.5, 15), abs=0.75)


def test_the_plane_against_pvlib():
    w = climate.from_monthly_means(-30, 0.55, 20, 2)
    parts = (w.zenith_deg, w.sun_azimuth_deg, w.beam_normal_w_m2, w.horizontal_w_m2, w.diffuse_w_m2)
    above = irradiance.get_extra_radiation(w.day, 1367, "asce")
    for ours, name in (("hay-davies", "haydavies"), ("isotropic", "isotropic")):
        theirs = irradiance.get_total_irradiance(50, 290, *parts, above, albedo=0.3, model=name)
        assert w.on_plane(50, 290, 0.3, ours).total_w_m2 == pytest.approx(theirs["poa_global"], abs=1e-6)
    flat_beam = w.horizontal_w_m2 - w.diffuse_w_m2
    ground = sky.ground_part_w_m2(theirs["poa_diffuse"], flat_beam, 50, 0.3)
    assert ground == pytest.approx(theirs["poa_ground_diffuse"], abs=1e-6)


@pytest.mark.parametrize("a2", [0, 0.03])
def test_power_from_the_inlet_satisfies_the_collector_equation(a2):
    power = rating.power_from_inlet_w_m2(700, 4, a2, 30, 20)
    mean_k = 30 + power / 40
    assert power == pytest.approx(700 - 4 * mean_k - a2 * mean_k**2)


def test_the_papers_formulas_for_the_sun_against_pvlib():
    days, hour_angle_deg = np.arange(1.0, 366), 37.5
    declination = pvlib.solarposition.declination_cooper69(days)
    assert sun.declination_deg(days) == pytest.approx(np.degrees(declination), abs=1e-9)
    assert sun.extraterrestrial_normal_w_m2(days) == pytest.approx(
        pvlib.irradiance.get_extra_radiation(days, 1367, "asce")
    )
    zenith = pvlib.solarposition.solar_zenith_analytical(np.radians(-25), np.radians(hour_angle_deg), declination)
    assert sun.position_deg(-25, np.degrees(declination), hour_angle_deg)[0] == pytest.approx(np.degrees(zenith))
