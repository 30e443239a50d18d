"""NIST's Statistical Reference Datasets for polynomial regression."""

import numpy as np
import pytest
from scipy.signal import lfilter

from analysis.fitting.polynomial import fit_polynomial

FILIP = [
    *(-1467.48961422980, -2772.17959193342, -2316.37108160893, -1127.97394098372, -354.478233703349),
    *(-75.1242017393757, -10.8753180355343, -1.06221498588947, -6.70191154593408e-2, -2.46781078275479e-3),
    -4.02962525080404e-5,
]
WAMPLER_DEVIATIONS = np.array(
    [2152.32624678170, 2363.55173469681, 779.343524331583, 101.475507550350, 5.64566512170752, 0.112324854679312]
)


@pytest.fixture
def nist(shared):
    def fit(name, degree):
        y, x = np.loadtxt(shared / f"data/nist/strd_{name}.csv", delimiter=",", skiprows=1, unpack=True)
        result = fit_polynomial(x, y, degree)
        return result.coefficients, np.sqrt(np.diag(result.covariance)), result.residuals.standard_deviation

    return fit


def digits(expected, count):
    return pytest.approx(expected, rel=10.0**-count, abs=0)


def test_pontius(nist):
    coefficients, deviations, scatter = nist("pontius", 2)
    assert coefficients == digits([6.73565789473684e-4, 7.32059160401003e-7, -3.16081871345029e-15], 10)
    assert deviations == digits([1.07938612033077e-4, 1.57817399981659e-10, 4.86652849992036e-17], 10)
    assert scatter == digits(2.05177424076185e-4, 10)


def test_filip(nist):
    coefficients, deviations, scatter = nist("filip", 10)
    assert coefficients == digits(FILIP, 11)
    assert deviations[[0, 10]] == digits([298.084530995537, 8.96632837373868e-6], 11)
    assert scatter == digits(3.34801051324544e-3, 11)


@pytest.mark.parametrize(("name", "expected"), [("wampler1", [1] * 6), ("wampler2", 0.1 ** np.arange(6))])
def test_wampler_without_noise(nist, name, expected):
    coefficients, _, scatter = nist(name, 5)
    assert coefficients == digits(expected, 8)
    assert scatter < 1e-8


@pytest.mark.parametrize(("name", "noise"), [("wampler3", 1), ("wampler4", 100), ("wampler5", 10_000)])
def test_wampler_with_noise(nist, name, noise):
    coefficients, deviations, scatter = nist(name, 5)
    assert coefficients == digits([1] * 6, 7)
    assert deviations == digits(noise * WAMPLER_DEVIATIONS, 11)
    assert scatter == digits(noise * 2360.14502379268, 11)


def test_the_degree_drops_to_what_the_points_determine():
    assert fit_polynomial(np.arange(4.0), np.array([1.0, 3, 2, 5]), 6).degree == 2
    level = fit_polynomial(np.full(9, 50.0), np.arange(9.0), 6)
    assert level.coefficients == pytest.approx([4])


def test_correlated_residuals_widen_the_covariance():
    """For an autoregressive series the variance grows by (1 + ρ)/(1 − ρ), which is 4 at ρ = 0.6."""
    x = np.arange(20_000.0)
    y = lfilter([1], [1, -0.6], np.random.default_rng(1).standard_normal(x.size))
    ratio = fit_polynomial(x, y, 1, in_time_order=True).covariance / np.polyfit(x, y, 1, cov=True)[1][::-1, ::-1]
    assert ratio == pytest.approx(4, rel=0.15)
