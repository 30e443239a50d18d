import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.interpolate import CubicSpline

from model import fluids


@pytest.mark.parametrize(
    ("celsius", "density", "heat_capacity"),
    [
        (10, 999.7025, 4195.159),
        (20, 998.2072, 4184.051),
        (25, 997.0476, 4181.315),
        (40, 992.2164, 4179.415),
        (60, 983.1958, 4184.953),
        (80, 971.7904, 4196.753),
        (95, 961.8879, 4210.171),
    ],
)
def test_water_against_iapws_95(celsius, density, heat_capacity):
    assert fluids.water().density_kg_m3(celsius) == pytest.approx(density, rel=2e-6)
    assert fluids.water().heat_capacity_j_kgk(celsius) == pytest.approx(heat_capacity, rel=5e-6)


@pytest.mark.parametrize(
    ("kelvin", "density", "heat_capacity"), [(298.15, 997.047013, 4181.44618), (375, 957.009710, 4217.74697)]
)
def test_water_against_the_iapws_release_for_the_liquid(kelvin, density, heat_capacity):
    assert fluids.water().density_kg_m3(kelvin - 273.15) == pytest.approx(density, rel=1e-5)
    assert fluids.water().heat_capacity_j_kgk(kelvin - 273.15) == pytest.approx(heat_capacity, rel=1e-4)


def test_water_stays_liquid_to_200_c_between_the_rows_of_its_table():
    water = fluids.water()
    for celsius in np.arange(1.3, 200, 3.7):
        kelvin = celsius + 273.15
        state = ("T", kelvin, "P|liquid", max(101325, PropsSI("P", "T", kelvin, "Q", 0, "Water")), "Water")
        assert water.density_kg_m3(celsius) == pytest.approx(PropsSI("D", *state), rel=2e-5)
        assert water.heat_capacity_j_kgk(celsius) == pytest.approx(PropsSI("C", *state), rel=2e-5)
        assert water.viscosity_pa_s(celsius) == pytest.approx(PropsSI("V", *state), rel=1e-3)
        assert water.conductivity_w_mk(celsius) == pytest.approx(PropsSI("L", *state), rel=1e-3)


def test_glycols_against_coolprop():
    assert fluids.glycol("propylene glycol", 0.4).heat_capacity_j_kgk(60) == pytest.approx(3833.866, abs=0.001)
    expected = PropsSI("D", "T", 323.15, "P", 101325, "INCOMP::MEG-30%")
    assert fluids.glycol("ethylene glycol", 0.3).density_kg_m3(50) == pytest.approx(expected, rel=1e-6)


def test_a_table_is_continued_for_30_k():
    table = fluids.Property.from_rows([[40, 990], [20, 1000], [60, 970]])
    assert table(np.array([-10, 30, 90])) == pytest.approx([1015, 995, 940])
    assert table.covers(np.array([-10.1, -10, 90, 90.1])).tolist() == [False, True, True, False]
    assert table.tabulates(np.array([19, 20, 60, 61])).tolist() == [False, True, True, False]


def test_waters_table_is_interpolated_as_scipy_would():
    table, grid_c = np.array(fluids._WATER), np.linspace(0, 200, 801)
    liquid = fluids.water()
    ours = [liquid.density_kg_m3, liquid.heat_capacity_j_kgk, liquid.viscosity_pa_s, liquid.conductivity_w_mk]
    theirs = CubicSpline(table[:, 0], table[:, 1:] * [1, 1, 1e-6, 1])(grid_c).T
    np.testing.assert_allclose([each(grid_c) for each in ours], theirs, rtol=1e-11)


def test_a_nanofluid_by_the_mixing_rules():
    """2 % of alumina in water at 25 °C, which has 997.05 kg/m³ and 4181.3 J/(kg K)."""
    water = fluids.water()
    mixed = fluids.nanofluid("", water, fluids.PARTICLES["Al2O3"], 0.02)
    density = 0.98 * 997.05 + 0.02 * 3970
    assert mixed.density_kg_m3(25.0) == pytest.approx(density, rel=1e-4)
    assert mixed.heat_capacity_j_kgk(25.0) == pytest.approx(
        (0.98 * 997.05 * 4181.3 + 0.02 * 3970 * 765) / density, rel=1e-4
    )
    assert mixed.viscosity_pa_s(25.0) / water.viscosity_pa_s(25.0) == pytest.approx(
        1 + 2.5 * 0.02, abs=0.002
    )  # Einstein
    k = water.conductivity_w_mk(25.0)
    maxwell = (40 + 2 * k + 2 * 0.02 * (40 - k)) / (40 + 2 * k - 0.02 * (40 - k))
    assert mixed.conductivity_w_mk(25.0) / k == pytest.approx(maxwell, rel=1e-5)
