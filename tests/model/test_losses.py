import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from model import air, losses

# Duffie and Beckman, examples 6.4.1 and 6.4.2
TEXTBOOK = {"wind_w_m2k": 10, "tilt_deg": 45, "covers": 1, "plate_emittance": 0.95, "cover_emittance": 0.88}


def network_top_loss(
    plate_k, ambient_k, wind_w_m2k, tilt_deg, covers, plate_emittance, cover_emittance, gap_m, air_pa=101325
):
    """The network under Klein's arguments: opaque covers, and a sky at air temperature."""
    exchange = losses.infrared_exchange(covers, plate_emittance, cover_emittance, 0.0)
    top = losses.solve_network(plate_k, ambient_k, ambient_k, wind_w_m2k, tilt_deg, exchange, gap_m, air_pa)
    return top.u_top, top.covers_k


def test_network_gives_textbook_example():
    u_top, (cover_k,) = network_top_loss(373.15, 283.15, **TEXTBOOK, gap_m=0.025)
    assert u_top == pytest.approx(6.62, abs=0.01)
    assert cover_k - 273.15 == pytest.approx(48.4, abs=0.1)


def test_klein_gives_textbook_example():
    assert losses.klein_top_loss(373, 283, **TEXTBOOK).u_top == pytest.approx(6.639, abs=0.001)


@pytest.mark.parametrize(
    ("plate_c", "wind_m_s", "klein", "network"),
    [
        (30, 1.3, 4.423, 4.75),
        (60, 1.3, 5.699, 5.76),
        (100, 1.3, 6.682, 6.69),
        (30, 3.5, 4.818, 5.33),
        (60, 3.5, 6.334, 6.55),
        (100, 3.5, 7.478, 7.65),
    ],
)
def test_top_loss_of_the_thesis_collector(plate_c, wind_m_s, klein, network):
    """Table 1 of Carvalho and Sionek at sea level, against an independent calculation."""
    inputs = (plate_c + 273.15, 297.75, losses.wind_coefficient(wind_m_s, "mcadams"), 20, 1, 0.87, 0.88)
    assert losses.klein_top_loss(*inputs).u_top == pytest.approx(klein, abs=0.0006)
    assert network_top_loss(*inputs, 0.029)[0] == pytest.approx(network, abs=0.01)


def test_two_covers_in_a_vacuum_are_radiation_shields():
    """With no convection in the gaps and the outer cover held at ambient, the flux has a closed form."""
    u_top, (inner_k, _) = network_top_loss(400, 300, 1e9, 45, 2, 0.9, 0.8, gap_m=1e6, air_pa=0)
    first, second = 1 / 0.9 + 1 / 0.8 - 1, 2 / 0.8 - 1
    flux = 5.670374e-8 * (400**4 - 300**4) / (first + second)
    assert u_top * 100 == pytest.approx(flux, rel=1e-6)
    assert inner_k == pytest.approx((400**4 - flux * first / 5.670374e-8) ** 0.25, rel=1e-6)


def test_klein_follows_the_network_for_two_covers():
    """Duffie and Beckman give 0.3 W/(m² K) as the agreement between the two."""
    inputs = (np.linspace(320, 440, 7), 293, 10, 45, 2, 0.95, 0.88)
    network, _ = network_top_loss(*inputs, 0.025)
    assert losses.klein_top_loss(*inputs).u_top == pytest.approx(network, abs=0.3)


def test_a_stable_layer_only_conducts():
    assert losses.hollands_nusselt(np.array([-1e5, 0, 1700]), 20) == pytest.approx(1)


@pytest.mark.parametrize("kelvin", [250, 300, 350, 400, 450])
def test_air_against_coolprop(kelvin):
    def reference(key):
        return PropsSI(key, "T", kelvin, "P", 101325, "Air")

    assert air.viscosity_pa_s(kelvin) == pytest.approx(reference("V"), rel=0.012)
    assert air.conductivity_w_mk(kelvin) == pytest.approx(reference("L"), rel=0.02)
    assert reference("C") == pytest.approx(air.HEAT_CAPACITY_J_KGK, rel=0.014)


def test_pressure_of_the_standard_atmosphere():
    assert air.pressure_pa(1000) == pytest.approx(89875, abs=2)


def test_wind_coefficients_of_mcadams_and_of_watmuff():
    wind_m_s = np.array([0.0, 5.0])
    assert losses.wind_coefficient(wind_m_s, "mcadams") == pytest.approx([5.7, 24.7])
    assert losses.wind_coefficient(wind_m_s, "watmuff") == pytest.approx([2.8, 17.8])


def test_klein_takes_any_steeper_tilt_as_70_degrees():
    at_60, at_70, at_90 = losses.klein_top_loss(373.0, 283.0, 10.0, np.array([60.0, 70, 90]), 1, 0.95, 0.88).u_top
    assert at_60 > at_70 == at_90
