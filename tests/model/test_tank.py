import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from model import tank
from model.fluids import water


@pytest.mark.parametrize("height", [0, 0.1, 0.25, 0.5, 0.8, 1])
def test_a_lying_tank_fills_as_a_circle_does(height):
    area = quad(lambda y: 2 * np.sqrt(y * (1 - y)), 0, height)[0]
    assert tank.volume_below(height, "lying") == pytest.approx(area / (np.pi / 4), abs=1e-8)
    assert tank.volume_below(height, "upright") == height


def test_a_layer_ends_halfway_to_the_next_probe():
    assert tank.layer_shares(np.array([0.1, 0.3, 0.9])) == pytest.approx([0.2, 0.4, 0.4])


def test_the_heat_capacity_of_water_is_that_of_iapws():
    assert tank.heat_capacity_j_k(water(), 100, 40) == pytest.approx(0.1 * 992.22 * 4179.4, rel=1e-4)


@pytest.mark.parametrize(("before", "after"), [(40, 30), (10, 2), (-8, -5), (25, 25)])
def test_the_mean_excess_is_that_of_an_exponential(before, after):
    assert tank.mean_excess_k(before, after) == pytest.approx(quad(lambda t: before * (after / before) ** t, 0, 1)[0])


def test_the_warming_factor_solves_the_tanks_balance():
    solved = solve_ivp(lambda _, rise_k: (1000 - 12 * rise_k) / 8e5, (0, 30_000), [0], rtol=1e-9, atol=1e-9)
    assert tank.warming_factor(12, 30_000, 8e5) == pytest.approx(8e5 * solved.y[0, -1] / (1000 * 30_000))


def test_the_surface_is_that_of_a_long_cylinder():
    assert tank.surface_m2(1000 * np.pi * 0.25**2) == pytest.approx(2 * np.pi * 0.25**2 + np.pi * 0.5)
