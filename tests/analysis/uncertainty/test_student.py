"""Student's t distribution, against scipy's."""

import math

import numpy as np
import pytest
from scipy import stats

from analysis.uncertainty.student import cumulative_probability, quantile

DOFS = [1, 2, 3, 4, 7, 10, 30, 101, 500, 1999, 2000, 2001, 10**4, 10**6, 10**9, math.inf]


@pytest.mark.parametrize("dof", DOFS)
def test_the_probability_is_scipys_far_into_the_tails(dof):
    ts = [sign * t for t in (0, 1.999, 2, 2.001, *np.geomspace(1e-6, 1e4, 150), math.inf) for sign in (1, -1)]
    ours = [cumulative_probability(dof, t) for t in ts]
    assert ours == pytest.approx(stats.t.cdf(ts, dof), rel=1e-9, abs=1e-109)


@pytest.mark.parametrize("dof", DOFS)
def test_the_quantile_is_scipys(dof):
    levels = [0.5, 0.6, 0.84135, 0.95, 0.975, 0.995, 0.99865]
    assert [quantile(dof, level) for level in levels] == pytest.approx(stats.t.ppf(levels, dof), rel=1e-10, abs=1e-15)


def test_an_unknown_t_has_an_unknown_probability():
    assert math.isnan(cumulative_probability(5, math.nan))
