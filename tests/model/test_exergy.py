import pytest
from CoolProp.CoolProp import PropsSI

from model import exergy


def test_the_exergy_that_water_gains_against_coolprop():
    inlet, outlet = ({key: PropsSI(key, "T", kelvin, "P", 2e5, "Water") for key in "HS"} for kelvin in (323.15, 333.15))
    heat_j_kg = outlet["H"] - inlet["H"]
    work_j_kg = heat_j_kg - 298.15 * (outlet["S"] - inlet["S"])
    assert exergy.fluid_gain_k(50.0, 60.0, 25.0) / 10 == pytest.approx(work_j_kg / heat_j_kg, rel=1e-3)


def test_sunlight_is_93_percent_exergy():
    assert exergy.sunlight_share(26.85) == pytest.approx(0.9308, abs=1e-4)
