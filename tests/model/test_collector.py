from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from model import collector, fluids, rating, sky, tubes
from model.collector import Conditions, Construction

MODELS = {"empirical": collector.klein, "resistance": collector.resistance_network}
# Table 1 of Carvalho and Sionek. They give neither the insulation's conductivity nor the tube
# coefficient; both were fitted to their Table 2, which therefore shows consistency and no more.
THESIS = Construction(
    area_m2=1,
    tilt_deg=20,
    covers=1,
    gap_mm=29,
    cover_emittance=0.88,
    plate_emittance=0.87,
    tau_alpha=0.8,
    plate_thickness_mm=0.5,
    plate_conductivity_w_mk=237,
    tubes=10,
    tube_spacing_mm=95,
    tube_inner_diameter_mm=7.94,
    tube_outer_diameter_mm=7.94,
    bond_conductance_w_mk=1185,
    tube_coefficient_w_m2k=465,
    back_insulation_mm=5,
    edge_insulation_mm=3,
    insulation_conductivity_w_mk=0.018,
    length_m=1,
    width_m=1,
    depth_mm=7.5,
)
NOON = Conditions(irradiance_w_m2=1000, inlet_c=42, ambient_c=24.6, wind_m_s=1.3, flow_kg_s=0.0468)


@pytest.mark.parametrize(
    ("name", "printed"),
    [("empirical", [0.5501, 0.5512, 0.5555, 0.535]), ("resistance", [0.5533, 0.5543, 0.5572, 0.5366])],
)
def test_table_2_of_the_thesis(name, printed):
    tilted = replace(THESIS, tilt_deg=np.array([0.0, 20, 45, 20]))
    windy = replace(NOON, wind_m_s=np.array([1.3, 1.3, 1.3, 3.5]))
    state = collector.solve(MODELS[name], tilted, fluids.water(), windy, plate_c=60)
    assert state.useful_w_m2 / 1000 == pytest.approx(printed, abs=0.004)


def test_textbook_examples_of_the_factors():
    """Duffie and Beckman, examples 6.5.1, 6.7.1 and 6.9.1."""
    fin = collector.fin_efficiency(8, 0.15, 0.01, 0.0005, 385)
    f_prime = collector.efficiency_factor(8, fin, 0.15, 0.01, 0.01, np.inf, 300)
    f_flow = collector.flow_factor(8, f_prime, 0.03 * 4190 / 2)
    f_r = f_prime * f_flow
    assert [fin, f_prime, f_flow, f_r] == pytest.approx([0.9372, 0.8406, 0.9483, 0.7976], abs=5e-4)
    stagnation_c = 40 + 1.42e6 / 3600 / (f_r * 8)
    assert collector.mean_temperature_c(40, stagnation_c, f_flow) == pytest.approx(43.2, abs=0.05)
    assert collector.mean_temperature_c(40, stagnation_c, f_r) == pytest.approx(52.6, abs=0.1)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    name=st.sampled_from(list(MODELS)),
    covers=st.sampled_from([1, 2]),
    emittance=st.floats(0.03, 1),
    tilt=st.floats(0, 90),
    insulation=st.floats(2, 150),
    at=st.builds(
        Conditions,
        irradiance_w_m2=st.floats(0, 1400),
        inlet_c=st.floats(1, 120),
        ambient_c=st.floats(-30, 50),
        wind_m_s=st.floats(0, 40),
        flow_kg_s=st.floats(0, 0.5),
    ),
)
def test_energy_balances_in_any_conditions(name, covers, emittance, tilt, insulation, at):
    built = replace(
        THESIS,
        covers=covers,
        plate_emittance=emittance,
        tilt_deg=tilt,
        back_insulation_mm=insulation,
        tube_coefficient_w_m2k=None,
    )
    state = collector.solve(MODELS[name], built, fluids.water(), at)
    lost_w_m2 = state.u_loss * (state.plate_c - at.ambient_c)
    assert state.useful_w_m2 + lost_w_m2 == pytest.approx(0.8 * at.irradiance_w_m2, abs=1e-6)
    assert 0 <= state.f_r <= state.f_prime < 1
    held = collector.solve(MODELS[name], built, fluids.water(), at, plate_c=state.plate_c)
    assert held.useful_w_m2 == pytest.approx(state.useful_w_m2, abs=0.05)


@pytest.mark.parametrize("name", MODELS)
def test_a_plate_that_passes_through_air_temperature(name):
    at = replace(NOON, irradiance_w_m2=np.linspace(0, 1000, 20001), inlet_c=20, wind_m_s=0)
    state = collector.solve(MODELS[name], THESIS, fluids.water(), at)
    assert np.isfinite(state.useful_w_m2).all()
    cold = state.limits["cold_plate"]
    assert cold[0]
    assert not cold[-1]


def test_a_missing_input_spoils_only_its_own_sample():
    at = replace(NOON, ambient_c=np.array([20, np.nan]))
    state = collector.solve(collector.resistance_network, THESIS, fluids.water(), at)
    assert np.isfinite(state.useful_w_m2).tolist() == [True, False]


def test_pipe_flow_meets_its_limits():
    assert tubes.pipe_nusselt(1000, 5, 1e-9) == pytest.approx(48 / 11, abs=0.001)
    leveque = 1.953 * (2000 * 500 * 0.5) ** (1 / 3)
    assert tubes.pipe_nusselt(2000, 500, 0.5) == pytest.approx(leveque, rel=0.005)
    dittus_boelter = 0.023 * 5e4**0.8
    assert tubes.pipe_nusselt(5e4, 1, 1e-9) == pytest.approx(dittus_boelter, rel=0.05)


def test_rating_gives_a_solar_keymark_power_table():
    gain = rating.optical_gain_w_m2(0.739, 1, 0.91, 850, 150)
    loss = rating.heat_loss_w_m2(3.51, 0.017, 0, np.array([0, 10, 30, 50, 70, 83]))
    assert gain - loss == pytest.approx([729, 692, 608, 511, 400, 321], abs=0.5)


def test_incidence_modifiers():
    assert rating.b0_modifier(np.array([0, 60, 89, 120]), 0.1) == pytest.approx([1, 0.9, 0, 0])
    table = rating.tabulated_modifier(np.array([25, 70, 100]), [40, 50], [0.92, 0.9])
    assert table == pytest.approx([0.95, 0.45, 0])
    # One angle alone fixes b0 = 0.1 / (1/cos 60° − 1) = 0.1.
    alone = rating.tabulated_modifier(np.array([45, 60, 100]), [60], [0.9])
    assert alone == pytest.approx([1 - 0.1 * (np.sqrt(2) - 1), 0.9, 0])


def test_incidence_gives_textbook_example():
    """Duffie and Beckman, example 1.6.1: 43° N, declination −14°, hour angle −22.5°."""
    from pvlib import solarposition

    latitude, hour, declination = np.radians([43, -22.5, -14])
    zenith = solarposition.solar_zenith_analytical(latitude, hour, declination)
    azimuth = solarposition.solar_azimuth_analytical(latitude, hour, declination, zenith)
    angle = sky.incidence_deg(45, 195, np.degrees(zenith), np.degrees(azimuth))
    assert np.cos(np.radians(angle)) == pytest.approx(0.8174, abs=2e-4)


def test_a_tubes_wall_is_thin_shells_in_series():
    shells, _ = quad(lambda radius_m: 1 / (2 * np.pi * radius_m * 0.22), 0.003, 0.005)
    assert tubes.wall_resistance_mk_w(0.006, 0.010, 0.22) == pytest.approx(shells)


def test_two_collectors_side_by_side_share_the_flow_between_their_tubes():
    one = replace(THESIS, tube_coefficient_w_m2k=None, edge_insulation_mm=None)
    alone = collector.solve(collector.klein, one, fluids.water(), NOON)
    two, doubled = replace(one, area_m2=2, tubes=20), replace(NOON, flow_kg_s=2 * NOON.flow_kg_s)
    assert collector.solve(collector.klein, two, fluids.water(), doubled).f_prime == pytest.approx(alone.f_prime)


def test_b0_of_zero_is_no_modifier_at_any_angle():
    assert rating.b0_modifier(np.array([0.0, 60, 90, 120]), np.array([[0.0], [0.1]])) == pytest.approx(
        np.array([[1, 1, 1, 1], [1, 0.9, 0, 0]])
    )
