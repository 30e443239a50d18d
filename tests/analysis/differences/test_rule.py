"""Each edge of the verdict's rule, on differences whose probabilities SciPy gives."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from analysis.checks.evidence import Finding
from analysis.differences.difference import Efficiency
from analysis.differences.verdict import (
    chance_of_agreeing,
    decide,
    judge,
    probability_text,
    smallest_tolerance,
    smallest_tolerance_text,
    withholding,
)
from analysis.uncertainty.gum import Budget
from analysis.uncertainty.linearisation import Linearised, Source
from daq.common.messages import warn

HAIR = 1e-6


def budget(value, u=1.0, dof=math.inf):
    k = stats.t.ppf(0.975, dof)
    return Budget(value, u, k * u, k, dof, [])


def verdict(measured, predicted, *errors, tolerance_pct=5, model="rated", **options):
    """On one point. `errors` are standard uncertainties of the measured efficiency."""
    sources = [Source(f"error {n}", "", {"heat": np.full((1, 1), u)}, u) for n, u in enumerate(errors)]
    test = Efficiency(Linearised(np.array([measured]), {"heat": np.ones(1)}), Linearised(np.ones(1), {}), sources)
    return judge(model, test, test.with_power(Linearised(np.array([predicted]), {})), tolerance_pct, **options)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("dof", [math.inf, 4])
def test_it_agrees_from_a_probability_of_95_percent(sign, dof):
    edge = optimize.brentq(lambda d: stats.t.cdf(5 - d, dof) - stats.t.cdf(-5 - d, dof) - 0.95, 0, 5)
    assert decide(budget(sign * (edge - HAIR), dof=dof), 5) == "agrees"
    assert decide(budget(sign * (edge + HAIR), dof=dof), 5) == "inconclusive"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("dof", "k"), [(math.inf, 1.959964), (4, 2.776445)])
def test_it_disagrees_once_the_whole_interval_is_outside(sign, dof, k):
    assert decide(budget(sign * (5 + k - HAIR), dof=dof), 5) == "inconclusive"
    assert decide(budget(sign * (5 + k + HAIR), dof=dof), 5) == "disagrees"


def test_both_tails_count():
    assert decide(budget(0.0), 1.959964 + HAIR) == "agrees"
    assert decide(budget(0.0), 1.959964 - HAIR) == "inconclusive"


def test_the_edges_themselves(monkeypatch):
    assert decide(Budget(7.0, 1.0, 2.0, 2.0, 60, []), 5.0) == "inconclusive"
    assert [decide(budget(value, u=0.0), 5.0) for value in (-5.0, 5.0, 5 + HAIR)] == ["agrees", "agrees", "disagrees"]
    monkeypatch.setattr("analysis.differences.verdict.probability_within", lambda *_: 0.95)
    assert decide(budget(0.0), 5.0) == "agrees"


def test_a_poor_test_rejects_nothing_however_low_its_probability():
    assert decide(budget(150.0, u=100.0), 1) == "inconclusive"


@pytest.mark.parametrize(("value", "expected"), [(0.0, 1.959964), (10.0, 11.644854), (-10.0, 11.644854)])
def test_the_smallest_tolerance(value, expected):
    assert smallest_tolerance(budget(value)) == pytest.approx(expected, abs=HAIR)


def test_the_chance_that_a_right_model_agrees():
    assert chance_of_agreeing(budget(9.0), 4) == pytest.approx(2 * stats.norm.cdf(4 - 1.644854) - 1, abs=HAIR)
    assert chance_of_agreeing(budget(0.0), 1.9) == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_the_tolerance_is_a_share_of_the_prediction(sign):
    """Of the measurement, it would be 0.0238 in the first case and 0.0263 in the second."""
    inside, outside = (
        verdict(sign * 0.476, sign * 0.5, steady_value=0),
        verdict(sign * 0.526, sign * 0.5, steady_value=0),
    )
    assert (inside.result, outside.result) == ("agrees", "disagrees")
    assert (inside.tolerance, outside.smallest_tolerance_pct) == pytest.approx((0.025, 5.2))


def test_the_explanation_gives_the_direction_and_the_cause():
    assert "measures more" in verdict(0.6, 0.5, 0.01).explanation
    assert "measures less" in verdict(0.4, 0.5, 0.01).explanation
    assert "wider than the tolerance" in verdict(0.52, 0.5, 0.0251 / 1.96).explanation
    assert "too near the tolerance" in verdict(0.52, 0.5, 0.0249 / 1.96).explanation


@pytest.mark.parametrize(("largest", "named"), [(0.801, 1), (0.799, 2)])
def test_the_inputs_to_improve_make_up_four_fifths_of_the_variance(largest, named):
    errors = 0.1 * np.sqrt([largest, 0.15, 0.85 - largest])
    assert list(verdict(0.5, 0.5, *errors).improve.values()) == pytest.approx([largest, 0.15][:named])
    assert verdict(0.5, 0.5, *errors / 100).improve == {}


@pytest.mark.parametrize(
    ("measured", "predicted", "outcome"),
    [
        (1.0195, 0.6, "disagrees"),  # U is 0.0196
        (1.0197, 0.6, "withheld"),  # more heat than sunlight
        (-0.3195, 0.6, "disagrees"),
        (-0.3197, 0.6, "withheld"),  # it loses half of what it should gain
        (-0.5, 0.299, "disagrees"),
        (-0.5, 0.301, "withheld"),
    ],
)
def test_heat_that_no_collector_gives_withholds_the_verdict(measured, predicted, outcome):
    assert verdict(measured, predicted, 0.01).outcome == outcome


def test_stored_heat_may_pass_the_sunlight():
    assert verdict(1.2, 1.2, 0.01, steady_value=0.6).outcome == "agrees"


@pytest.mark.parametrize(("model", "outcome"), [("rated", "agrees"), ("empirical", "withheld")])
def test_a_contradiction_in_the_construction_spares_the_rating(model, outcome):
    doubt = Finding(warn("areas", "The absorber is too large.", weight="contradiction"), of_the_construction=True)
    found = verdict(0.5, 0.5, 0.001, model=model, withheld=withholding([doubt], model, None))
    assert (found.outcome, found.result == "agrees", found.improve) == (outcome, outcome == "agrees", {})


def test_rounding_never_carries_a_figure_across_the_edge():
    printed = [probability_text(p) for p in (0.0099, 0.01, 0.9499, 0.99, 0.9901)]
    assert printed == ["under 1 %", "1 %", "94 %", "99 %", "over 99 %"]
    printed = [smallest_tolerance_text(pct) for pct in (5.01, 9.81, 10.0, 10.01, 100, 100.01)]
    assert printed == ["5.1", "9.9", "10", "11", "100", ""]
