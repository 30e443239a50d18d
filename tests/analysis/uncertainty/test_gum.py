"""The worked examples of JCGM 100, annex H, with the digits that GTC 1.5 gives for them."""

import math

import numpy as np
import pytest

from analysis.fitting.polynomial import fit_polynomial
from analysis.uncertainty.gum import budget_of_mean
from analysis.uncertainty.linearisation import Source, linearise
from analysis.uncertainty.type_a import uncertainty_of_drifting_mean, uncertainty_of_mean


def test_h1_end_gauge():
    root3 = math.sqrt(3)
    table = {
        "ls": (50_000_623, 25, 18),
        "d0": (215, 5.8, 24),
        "d1": (0, 3.9, 5),
        "d2": (0, 6.7, 8),
        "as": (11.5e-6, 2e-6 / root3, math.inf),
        "da": (0, 1e-6 / root3, 50),
        "th": (-0.1, 0.2, math.inf),
        "D": (0, 0.5 / math.sqrt(2), math.inf),
        "dth": (0, 0.05 / root3, 2),
    }
    sources = [Source(name, "", {name: np.array([[u]])}, u, dof=dof) for name, (_, u, dof) in table.items()]

    def length(x):
        expansion = x["ls"] * (x["da"] * (x["th"] + x["D"]) + x["as"] * x["dth"])
        return {"l": x["ls"] + x["d0"] + x["d1"] + x["d2"] - expansion}

    result = linearise(length, {name: row[0] for name, row in table.items()}, sources)["l"]
    budget = budget_of_mean(result, sources, coverage=0.99)
    assert budget.value == 50_000_838
    assert [budget.u, budget.dof] == pytest.approx([31.663879, 16.751856], rel=1e-6)
    assert [budget.k, budget.U] == pytest.approx([2.92078, 92.48], rel=5e-5)
    contributions = {line.input: line.contribution for line in budget.lines}
    expected = {"ls": 25, "d0": 5.8, "d1": 3.9, "d2": 6.7, "da": 2.88679, "dth": 16.599}
    assert contributions == pytest.approx(expected, rel=1e-5)
    assert sum(line.share for line in budget.lines) == pytest.approx(1)


def test_h2_correlated_inputs():
    readings = np.array(
        [
            [5.007, 4.994, 5.005, 4.990, 4.999],
            [19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3],
            [1.0456, 1.0438, 1.0468, 1.0428, 1.0433],
        ]
    )
    root = np.linalg.cholesky(np.cov(readings) / 5)
    source = Source("readings", "", {name: row[:, None] for name, row in zip("VIP", root, strict=True)}, 1, dof=4)

    def impedance(x):
        z = x["V"] / x["I"]
        return {"R": z * np.cos(x["P"]), "X": z * np.sin(x["P"]), "Z": z}

    results = linearise(impedance, dict(zip("VIP", readings.mean(axis=1), strict=True)), [source])
    budgets = [budget_of_mean(results[name], [source]) for name in "RXZ"]
    assert [b.value for b in budgets] == pytest.approx([127.732170, 219.846512, 254.259702], abs=1e-6)
    assert [b.u for b in budgets] == pytest.approx([0.0710714, 0.2955817, 0.2363361], abs=1e-7)
    assert [b.dof for b in budgets] == pytest.approx([4, 4, 4])
    r, x, z = (results[name].effect_of(source).ravel() / b.u for name, b in zip("RXZ", budgets, strict=True))
    assert [r @ x, r @ z, x @ z] == pytest.approx([-0.588430, -0.485259, 0.992512], abs=1e-6)


def test_h3_thermometer_line():
    t = np.array([21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511])
    b = np.array([-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160])
    fit = fit_polynomial(t - 20, b, 1)
    u = np.sqrt(np.diag(fit.covariance))
    assert fit.coefficients == pytest.approx([-0.17120379, 0.00218270], abs=1e-8)
    assert u == pytest.approx([0.00287760, 0.00066794], abs=1e-8)
    assert fit.covariance[0, 1] / u.prod() == pytest.approx(-0.930430, abs=1e-6)
    assert (fit.residuals.standard_deviation, fit.dof) == (pytest.approx(0.00349756, abs=1e-8), 9)
    assert fit.coefficients @ [1, 10] == pytest.approx(-0.14937681, abs=1e-8)
    assert np.linalg.norm(fit.components(10.0)) == pytest.approx(0.00413860, abs=1e-8)
    assert np.isnan(fit(10.0)), "30 °C is outside the calibrated range"


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_type_a_follows_an_autoregressive_series(memory):
    """The mean of a long AR(1) series of unit kicks has the deviation 1/((1 − φ)·√n)."""
    from scipy.signal import lfilter

    converted = lfilter([1], [1, -memory], np.random.default_rng(1).normal(size=(100, 4000)))
    estimates = [uncertainty_of_mean(row)[0] for row in converted]
    assert np.mean(estimates) == pytest.approx(1 / (1 - memory) / math.sqrt(4000), rel=0.06)


def test_type_a_of_uncorrelated_readings_is_the_textbook_one():
    values = np.array([1.0, 3, 1, 4, 0, 3])
    assert uncertainty_of_mean(values) == pytest.approx((values.std(ddof=1) / math.sqrt(6), 5))


def test_slow_real_change_is_no_error_of_a_mean():
    values = 500 * np.sin(np.linspace(0, 3, 10_000)) + np.random.default_rng(2).normal(0, 2, 10_000)
    assert uncertainty_of_drifting_mean(values)[0] == pytest.approx(2 / 100, rel=0.03)
