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
from analysis.differences.estimate import Estimate
from analysis.differences.ranking import coverage_for, rank
from analysis.differences.shared_errors import SharedErrors
from analysis.measurement.heat_balance import heat_balance
from analysis.measurement.inputs import InputSet
from analysis.uncertainty.linearisation import Linearised, linearise

PROBES = {"t_in": 0.03, "t_out": 0.04}  # the plain bench's standard uncertainties, in K
EXCHANGED = (
    ('t_in = { role = "inlet"', 't_in = { role = "outlet"'),
    ('t_out = { role = "outlet"', 't_out = { role = "inlet"'),
)


def measured(shared, rise_k, *changes, occasion=0):
    """A test on the plain bench, whose efficiency is 0.08 for each kelvin of rise."""
    bench = heliobench.load_bench(plain_bench(*changes))
    collector = collector_of(bench)
    inputs = InputSet(collector)
    for role, value in {"inlet": 30.0, "outlet": 30 + rise_k, "irradiance": 1000.0, "flow": 0.04}.items():
        inputs.add_channels(role, {name: np.full(1, value) for name in bench.with_role(role)})
    balance = linearise(partial(heat_balance, collector), inputs.values, inputs.sources)
    series = Efficiency(balance["useful_w_m2"], balance["irradiance_w_m2"], inputs.sources).series
    return Estimate.of_mean(series, inputs.sources, shared.parts_of(collector, inputs.sources, occasion))


def numbered(number, *names):
    return [(f"{name} = {{", f'{name} = {{ serial_number = "{number}",') for name in names]


def gtc_errors():
    return {name: ureal(0, u) for name, u in (PROBES | {"g": 0.01, "flow": 0.005}).items()}


def gtc_efficiency(rise_k, errors, inlet="t_in", outlet="t_out"):
    return 0.08 * (rise_k + errors[outlet] - errors[inlet]) * (1 + errors["flow"]) / (1 + errors["g"])


@pytest.mark.parametrize("common", [(), ("g",), ("g", "t_in"), ("g", "t_in", "t_out", "flow")])
def test_the_errors_of_one_sensor_count_once_and_the_others_add(common):
    ours, shared = gtc_errors(), SharedErrors()
    theirs, own = gtc_errors() | {name: ours[name] for name in common}, ours.keys() - common
    test, reference = measured(shared, 8.0, *numbered(1, *own)), measured(shared, 8.4, *numbered(2, *own))
    first, second = gtc_efficiency(8.0, ours), gtc_efficiency(8.4, theirs)
    for found, expected in ((test - reference, first - second), (test / reference, first / second)):
        assert (found.value, found.quantity.u) == pytest.approx((expected.x, expected.u), rel=1e-6, abs=1e-9)


def test_between_two_days_only_the_part_of_an_error_that_changes_is_left():
    """A third of each probe's and of the meter's error changes, and 0.3 % of the pyranometer's 1 %."""
    shared = SharedErrors()
    found = measured(shared, 8.0, occasion=1) - measured(shared, 8.0, occasion=2)
    of_one_day = math.hypot(0.08 * 0.03 / 3, 0.08 * 0.04 / 3, 0.64 * 0.005 / 3, 0.64 * 0.003)
    assert found.quantity.u == pytest.approx(math.sqrt(2) * of_one_day, rel=1e-6)


def test_an_entry_that_is_called_drift_never_cancels_between_days():
    shared, drift = SharedErrors(), ('source = "scale"', 'source = "Deriva anual"')
    found = measured(shared, 8.0, drift, occasion=1) - measured(shared, 8.0, drift, occasion=2)
    of_one_day = math.hypot(0.08 * 0.03 / 3, 0.08 * 0.04 / 3, 0.64 * 0.005 / 3, 0.64 * 0.01)
    assert found.quantity.u == pytest.approx(math.sqrt(2) * of_one_day, rel=1e-6)


@pytest.mark.parametrize(("separate", "changes"), [(True, []), (False, [("latitude_deg = -25", "latitude_deg = -23")])])
def test_other_sensors_or_another_site_share_nothing(separate, changes):
    shared = SharedErrors(separate)
    found = measured(shared, 8.0, occasion=1) - measured(shared, 8.0, *changes, occasion=2)
    assert found.quantity.u == pytest.approx(math.sqrt(2) * gtc_efficiency(8.0, gtc_errors()).u, rel=1e-6)


def test_probes_that_change_places_double_their_errors():
    errors, shared = gtc_errors(), SharedErrors()
    expected = gtc_efficiency(8.0, errors) - gtc_efficiency(8.0, errors, inlet="t_out", outlet="t_in")
    found = measured(shared, 8.0) - measured(shared, 8.0, *EXCHANGED)
    assert found.quantity.u == pytest.approx(expected.u, rel=1e-6) == pytest.approx(2 * 0.08 * 0.05, rel=1e-6)


def test_a_label_joins_the_errors_of_two_sensors():
    def apart(*labels):
        shared = SharedErrors()
        first, second = (
            measured(shared, rise_k, ("g = {", f"{name} = {{"), ('"scale"', f'"{name}", shared = "{label}"'))
            for rise_k, name, label in zip((8.0, 8.4), ("east", "west"), labels, strict=True)
        )
        return (first - second).quantity.u

    assert apart("one lab", "one lab") == pytest.approx(0.032 * math.hypot(0.01, 0.005), rel=1e-6)
    assert apart("one lab", "another") == pytest.approx(math.hypot(0.0064, 0.00672, 0.032 * 0.005), rel=1e-6)


def test_two_entries_of_one_name_stay_two_errors():
    twice = ('{ source = "scale", standard_pct = 1.0 }', ", ".join(['{ source = "scale", standard_pct = 1.0 }'] * 2))
    shared = SharedErrors()
    found = measured(shared, 8.0, twice) - measured(shared, 4.0, twice)
    assert found.quantity.u == pytest.approx(0.32 * math.hypot(0.01, 0.01, 0.005), rel=1e-6)


def exact(efficiencies):
    return Efficiency(Linearised(1000 * efficiencies, {}), Linearised(np.full(efficiencies.size, 1000.0), {}), [])


def test_the_weather_cancels_only_between_samples_of_the_same_time():
    weather, noise = np.tile([0.1, -0.1], 50), np.tile([0.01, -0.01], 50)
    test, reference = exact(0.65 + weather + noise), exact(0.6 + weather)
    together = difference(test, reference)
    assert (together.value, together.u, together.dof) == pytest.approx((0.05, 0.01 / math.sqrt(99), 99))
    first, second = (Estimate.of_mean(each.series, [], occasion=day) for day, each in enumerate((test, reference)))
    apart = (first - second).budget()
    # By von Neumann, a series that alternates by ±a has a mean with u = a·√(2/n).
    assert (apart.value, apart.u) == pytest.approx((0.05, math.hypot(0.11, 0.1) * math.sqrt(2 / 100)))


def test_only_the_samples_that_both_have_count_at_the_same_time():
    test, reference = exact(np.array([0.3, 0.6, 0.7])), exact(np.array([np.nan, 0.5, 0.6]))
    assert difference(test, reference).value == pytest.approx(0.1)
    assert difference(reference, test).value == pytest.approx(-0.1)


@pytest.mark.parametrize(
    ("value", "count", "expected"),
    [
        (0.0197, 1, "higher"),
        (-0.0197, 1, "lower"),
        (0.0195, 1, "inconclusive"),
        (0.0103, 1, "same"),
        (0.0105, 1, "inconclusive"),
        (0.0257, 5, "inconclusive"),
        (0.0258, 5, "higher"),
    ],
)
def test_the_rank_at_each_edge(value, count, expected):
    """The normal distribution has 95 % within 1.960 u, and 99 % within 2.576 u."""
    assert rank(Estimate.assumed(value, 0.01, "", "", 0).budget(coverage_for(count)), 0.03) == expected
