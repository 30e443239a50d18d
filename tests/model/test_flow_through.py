"""The row of cells, against closed forms and against SciPy's integration of the same equations."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from model.flow_through import FlowThrough
from model.heat_capacity import effective_capacity_j_m2k

RATE, CAPACITY = 80.0, 8000.0  # the fluid takes 100 s to pass


def cells(seconds, rate=RATE, loss=0.0, starts=(0,), count=8):
    marks = np.isin(np.arange(seconds.size), starts)
    return FlowThrough(seconds, marks, np.broadcast_to(rate, seconds.shape), loss, CAPACITY, count)


def test_steady_inputs_release_nothing():
    seconds = np.cumsum(np.tile([1.0, 7, 60], 20))
    assert not cells(seconds, loss=6.0).released_w_m2(35.0, 640.0).any()


@pytest.mark.parametrize("count", [1, 8])
def test_a_step_at_the_inlet_arrives_as_erlangs_distribution(count):
    seconds = np.arange(-1, 600, 0.1)
    released = cells(seconds, count=count).released_w_m2(10.0 * (seconds > 0.05), 0.0)
    still_cold = stats.erlang(count, scale=100 / count).sf(seconds - 0.05) * (seconds > 0.05)
    assert released == pytest.approx(-10 * RATE * still_cold, abs=0.5)


@pytest.mark.parametrize("step_s", [1.0, 60.0, 600.0])
def test_the_heat_is_conserved_at_any_scan_interval(step_s):
    """Sun of 640 W/m² warms the outlet by 8 K, and the mean of eight cells by 4.5 K."""
    seconds = np.arange(0, 12_000, step_s)
    released = cells(seconds).released_w_m2(30.0, 640.0 * (seconds > 700))
    assert released.sum() * step_s == pytest.approx(-CAPACITY * 4.5, rel=1e-6)


def test_changing_sun_inlet_and_flow_against_scipy():
    def inputs(t):
        return 30 + 5 * np.sin(t / 200), 500 + 300 * np.sin(t / 40), 60 + 25 * np.cos(t / 150)

    def warming(t, fluid_c):
        inlet_c, gain, rate = inputs(t)
        return (8 * rate * (np.r_[inlet_c, fluid_c[:-1]] - fluid_c) + gain - 7 * (fluid_c - inlet_c)) / CAPACITY

    seconds = np.arange(0, 1500, 2.0)
    inlet_c, gain, rate = inputs(seconds)
    steady = rate * gain / 7 * (1 - (rate / (rate + 7 / 8)) ** 8)
    outlet_c = solve_ivp(warming, (0, 1500), np.full(8, 30.0), t_eval=seconds, rtol=1e-8).y[-1]
    ours = steady + cells(seconds, rate, 7.0).released_w_m2(inlet_c, steady)
    assert ours[200:] == pytest.approx((rate * (outlet_c - inlet_c))[200:], abs=0.5)


def test_a_new_start_forgets_the_past_and_gives_off_what_it_is_given():
    seconds = np.arange(0, 2000, 0.5)
    row = cells(seconds, starts=(0, 2000))
    assert not row.released_w_m2(30.0, 640.0 * (seconds >= 1000)).any()
    assert np.trapezoid(row.released_w_m2(0.0, 0.0, 2.0)[2000:], dx=0.5) == pytest.approx(2 * CAPACITY, rel=1e-4)


def test_the_capacity_of_a_copper_collector_from_its_masses():
    """For each m²: 0.3 mm of copper, and ten metres of 8 × 10 mm tube, full of water."""
    copper_kg, water_kg = 8933 * (0.3e-3 + 10 * np.pi / 4 * 36e-6), 10 * np.pi / 4 * 64e-3 + 0.3
    sizes = {
        "plate_thickness_mm": 0.3,
        "tube_spacing_mm": 100,
        "tube_inner_diameter_mm": 8,
        "tube_outer_diameter_mm": 10,
    }
    metal = {"plate_conductivity_w_mk": 385, "tube_conductivity_w_mk": 385}
    found = effective_capacity_j_m2k(**sizes, **metal, back_insulation_mm=50, covers=1, fluid_j_m3k=4.18e6)
    assert found == pytest.approx(385 * copper_kg + 4180 * water_kg + 0.5 * 2 * 1000 + 525, rel=1e-3)
