import numpy as np
import pytest
from scipy.stats import linregress

from analysis.fitting.regression import regress
from analysis.uncertainty.linearisation import Linearised


def test_a_line_and_its_standard_errors_against_scipy():
    x, y = np.arange(6.0), np.array([0.81, 0.74, 0.70, 0.61, 0.58, 0.49])
    fit = regress(Linearised(y, {}), {"intercept": Linearised(np.ones(6), {}), "slope": Linearised(x, {})}, [])
    found, expected = fit.parameters.quantities(), linregress(x, y)
    assert (found["slope"].value, found["slope"].u) == pytest.approx((expected.slope, expected.stderr))
    assert (found["intercept"].value, found["intercept"].u) == pytest.approx(
        (expected.intercept, expected.intercept_stderr)
    )
