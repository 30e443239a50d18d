import numpy as np
import pvlib
import pytest

from model import longwave, rating, sky, tracking

ANGLES = list(range(10, 100, 10))


def test_the_2013_unglazed_equation_and_its_conversion_give_the_same_power():
    p = rating.from_2013_unglazed(0.535, 0.067, 10.74, 1.0997, 0.85)
    wind, net, excess = np.array([0.5, 2, 5]), np.array([-30, -120, -80]), np.array([0, 20, 8])
    old = 0.535 * (1 - 0.067 * wind) * (900 + 0.85 * net) - (10.74 + 1.0997 * wind) * excess
    at = rating.Conditions(765, 135, excess, wind, net)
    assert rating.power_w_m2(p | {"eta0_b": p["eta0"], "kd": 1}, 1, at) == pytest.approx(old)


@pytest.mark.parametrize("flow", [0.004, 0.02, 0.06])
def test_an_inlet_line_follows_duffie_and_beckmans_flow_correction(flow):
    tested, used = 0.02 * 4180, flow * 4180
    f_prime_u = -tested * np.log(1 - 6.0 / tested)
    ratio = used * (1 - np.exp(-f_prime_u / used)) / 6.0
    p = rating.from_inlet_line(0.75, 6.0, tested, used)
    power = rating.power_from_inlet_w_m2(900 * p["eta0"], p["a1"], 0, 30, used)
    assert power == pytest.approx(ratio * (0.75 * 900 - 6.0 * 30))


def test_kd_from_a_solar_keymark_table_is_the_printed_one():
    assert rating.diffuse_modifier(ANGLES, [1, 0.99, 0.98, 0.97, 0.94, 0.9, 0.8, 0.5, 0]) == pytest.approx(
        0.91, abs=0.01
    )


def test_a_modifier_at_one_angle_gives_the_b0_curve():
    at_50 = float(pvlib.iam.ashrae(50, 0.15))
    angles = np.array([20.0, 50, 65, 95])
    assert rating.tabulated_modifier(angles, [50], [at_50]) == pytest.approx(pvlib.iam.ashrae(angles, 0.15))


def test_each_plane_of_a_biaxial_table_acts_alone_in_its_plane():
    table = [30, 60], [1.29, 1.18], [0.99, 0.94]
    # A collector at 40° that faces south: the sun at noon, and then one on a flat collector's east.
    along, across = sky.bearing_in_plane_deg(40, 180, 10, 180), sky.bearing_in_plane_deg(0, 180, 30, 90)
    assert rating.biaxial_modifier(30, np.array([along, across]), *table) == pytest.approx([0.99, 1.29])


def test_the_sky_at_a_dew_point_of_ten_degrees():
    """Air at 20 °C with a dew point of 10 °C has a humidity of 1228/2339."""
    emittance = longwave.clear_sky_emittance(20.0, 100 * 1228 / 2339)
    assert emittance == pytest.approx(0.711 + 0.056 + 0.0073, abs=2e-4)
    assert longwave.in_plane_w_m2(20.0, 0.75, 90) == pytest.approx(418.77 * 0.85, abs=0.01)


def test_trackers_meet_the_sun_as_their_geometry_says():
    zenith, azimuth = np.array([20.0, 50, 70, 100]), np.array([10.0, 80, 285, 250])

    def incidence(kind, tilt=25):
        return sky.incidence_deg(*tracking.orientation_deg(kind, (tilt, 0), zenith, azimuth), zenith, azimuth)

    assert incidence("two-axis")[:3] == pytest.approx(0, abs=1e-5)
    assert incidence("vertical-axis")[:3] == pytest.approx([5, 25, 45])
    # About a level north-south axis, what is left is the sun's angle out of the east-west plane.
    northward = np.sin(np.radians(zenith)) * np.cos(np.radians(azimuth))
    assert incidence("one-axis", 0)[:3] == pytest.approx(np.degrees(np.arcsin(np.abs(northward)))[:3])
    assert incidence("one-axis")[3] == incidence("two-axis")[3] == incidence("fixed")[3]
