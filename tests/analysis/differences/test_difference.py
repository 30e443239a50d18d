"""One measurement less another, against GTC and closed forms."""

import math
from functools import partial

import numpy as np
import pytest
from builders import plain_bench
from GTC import ureal

import heliobench
from analysis.collector.collector import collector_of
from analysis.differences.difference import Efficiency, difference
from analysis.measurement.heat_balance import heat_balance
from analysis.measurement.inputs import InputSet
from analysis.uncertainty.linearisation import Linearised, linearise

PROBES = {"t_in": 0.03, "t_out": 0.04}  # the plain bench's standard uncertainties, in K
EXCHANGED = (
    ('t_in = { role = "inlet"', 't_in = { role = "outlet"'),
    ('t_out = { role = "outlet"', 't_out = { role = "inlet"'),
)


def measured(rise_k, *changes):
    """A test on the plain bench, whose efficiency is 0.08 for each kelvin of rise."""
    bench = heliobench.load_bench(plain_bench(*changes))
    collector = collector_of(bench)
    inputs, rise_k = InputSet(collector), np.atleast_1d(rise_k)
    for role, value in {"inlet": 30.0, "outlet": 30 + rise_k, "irradiance": 1000.0, "flow": 0.04}.items():
        inputs.add_channels(role, {name: np.full(rise_k.shape, value) for name in bench.with_role(role)})
    balance = linearise(partial(heat_balance, collector), inputs.values, inputs.sources)
    return Efficiency(balance["useful_w_m2"], balance["irradiance_w_m2"], inputs.sources)


def gtc_errors():
    return {name: ureal(0, u) for name, u in (PROBES | {"g": 0.01, "flow": 0.005}).items()}


def gtc_efficiency(rise_k, errors, inlet="t_in", outlet="t_out"):
    return 0.08 * (rise_k + errors[outlet] - errors[inlet]) * (1 + errors["flow"]) / (1 + errors["g"])


@pytest.mark.parametrize("simultaneous", [True, False])
@pytest.mark.parametrize("shared", [(), ("g",), ("g", "t_in"), ("g", "t_in", "t_out", "flow")])
def test_shared_errors_count_once_and_the_others_add(shared, simultaneous):
    ours = gtc_errors()
    theirs = gtc_errors() | {name: ours[name] for name in shared}
    expected = gtc_efficiency(8.0, ours) - gtc_efficiency(8.4, theirs)
    found = difference(measured(8.0), measured(8.4), shared=shared, simultaneous=simultaneous)
    assert (found.value, found.u) == pytest.approx((expected.x, expected.u), rel=1e-6)


def test_a_shared_pyranometer_leaves_no_error_in_the_difference_of_twins():
    found = difference(measured(8.0), measured(8.0), shared={"g"})
    assert found.u == pytest.approx(math.sqrt(2) * math.hypot(0.08 * 0.03, 0.08 * 0.04, 0.64 * 0.005), rel=1e-6)
    assert "pyranometer (g)" not in found.shares()


def test_probes_that_change_places_double_their_errors():
    errors = gtc_errors()
    expected = gtc_efficiency(8.0, errors) - gtc_efficiency(8.0, errors, inlet="t_out", outlet="t_in")
    found = difference(measured(8.0), measured(8.0, *EXCHANGED), shared=errors)
    assert found.u == pytest.approx(expected.u, rel=1e-6) == pytest.approx(2 * 0.08 * 0.05, rel=1e-6)
    assert [line.sensitivity for line in found.lines] == pytest.approx([0.16, -0.16], rel=1e-6)


def test_a_label_joins_the_errors_of_two_sensors():
    def labelled(name):
        return ("g = {", f"{name} = {{"), ('source = "scale"', f'source = "{name}", shared = "one reference"')

    tests = measured(8.0, *labelled("east")), measured(8.4, *labelled("west"))
    others = ("t_in", "t_out", "flow")
    together, apart = (difference(*tests, shared={*others, *label}).u for label in (["one reference"], []))
    assert together == pytest.approx(0.032 * math.hypot(0.01, 0.005), rel=1e-6)
    assert apart == pytest.approx(math.hypot(0.64 * 0.01, 0.672 * 0.01, 0.032 * 0.005), rel=1e-6)


def test_two_entries_of_one_name_stay_two_errors():
    twice = ('{ source = "scale", standard_pct = 1.0 }', ", ".join(['{ source = "scale", standard_pct = 1.0 }'] * 2))
    found = difference(measured(8.0, twice), measured(4.0, twice), shared={"g", "t_in", "t_out", "flow"})
    assert found.u == pytest.approx(0.32 * math.hypot(0.01, 0.01, 0.005), rel=1e-6)


def exact(efficiencies):
    return Efficiency(Linearised(1000 * efficiencies, {}), Linearised(np.full(efficiencies.size, 1000.0), {}), [])


def test_the_weather_cancels_only_between_samples_of_the_same_time():
    weather, noise = np.tile([0.1, -0.1], 50), np.tile([0.01, -0.01], 50)
    test, reference = exact(0.65 + weather + noise), exact(0.6 + weather)
    together, apart = difference(test, reference), difference(test, reference, simultaneous=False)
    assert (together.value, together.u, together.dof) == pytest.approx((0.05, 0.01 / math.sqrt(99), 99))
    # By von Neumann, a series that alternates by ±a has a mean with u = a·√(2/n).
    assert (apart.value, apart.u) == pytest.approx((0.05, math.hypot(0.11, 0.1) * math.sqrt(2 / 100)))


def test_only_the_samples_that_both_have_count_at_the_same_time():
    test, reference = exact(np.array([0.3, 0.6, 0.7])), exact(np.array([np.nan, 0.5, 0.6]))
    assert difference(test, reference).value == pytest.approx(0.1)
    assert difference(reference, test).value == pytest.approx(-0.1)
    assert difference(test, exact(np.array([0.5, 0.6])), simultaneous=False).value == pytest.approx(1.6 / 3 - 0.55)
