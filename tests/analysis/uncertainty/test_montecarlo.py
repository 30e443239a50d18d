"""JCGM 101's examples, GTC on random budgets, and a small run of benchmarks/intervals.py."""

import json
import math

import GTC
import intervals
import numpy as np
import pytest
from builders import analyze_table, plain_bench, saved, steady_table
from scipy import stats

from analysis.uncertainty.gum import budget_of_mean
from analysis.uncertainty.linearisation import Source, linearise
from analysis.uncertainty.montecarlo import describe, draw, simulate

ROOT3 = math.sqrt(3)


def both_ways(function, table):
    sources = [Source(name, "", {name: np.array([[u]])}, u, distribution=d) for name, (_, u, d) in table.items()]
    inputs = {name: row[0] for name, row in table.items()}
    linear = budget_of_mean(linearise(function, inputs, sources)["y"], sources)
    return linear, describe(simulate(function, inputs, sources, 1_000_000, seed=1)["y"][:, 0], linear)


@pytest.mark.parametrize(
    ("distribution", "last", "u", "end", "valid"),
    [
        ("normal", 1, 2.0, 3.92, True),
        ("rectangular", 1, 2.0, 2 * ROOT3 * (2 - 0.6**0.25), True),
        ("rectangular", 10, 10.149, 17.02, False),
    ],
)
def test_9_2_sum_of_four(distribution, last, u, end, valid):
    table = {name: (0.0, size, distribution) for name, size in zip("abcd", (1, 1, 1, last), strict=True)}
    linear, drawn = both_ways(lambda x: {"y": sum(x[name] for name in "abcd")}, table)
    assert pytest.approx(1.96 * u, rel=1e-4) == linear.U
    assert drawn.u == pytest.approx(u, rel=0.002)
    assert drawn.interval == pytest.approx((-end, end), rel=0.004)
    assert drawn.linear_valid == valid


def test_9_3_mass_calibration():
    table = {
        "mass": (100_000.0, 0.050, "normal"),
        "extra": (1.234, 0.020, "normal"),
        "air": (1.2, 0.1 / ROOT3, "rectangular"),
        "weight": (8000.0, 1000 / ROOT3, "rectangular"),
        "reference": (8000.0, 50 / ROOT3, "rectangular"),
    }

    def deviation(x):
        buoyancy = 1 + (x["air"] - 1.2) * (1 / x["weight"] - 1 / x["reference"])
        return {"y": (x["mass"] + x["extra"]) * buoyancy - 100_000}

    linear, drawn = both_ways(deviation, table)
    assert (linear.value, linear.u) == pytest.approx((1.2340, 0.0539), abs=5e-5)
    assert (drawn.mean, drawn.u) == pytest.approx((1.2340, 0.0755), abs=2e-4)
    assert drawn.interval == pytest.approx((1.0844, 1.3836), abs=1e-3)
    assert drawn.shortest_interval == pytest.approx((1.0834, 1.3825), abs=3e-3)
    assert not drawn.linear_valid


@pytest.mark.parametrize("seed", range(20))
def test_budgets_agree_with_gtc_on_correlated_cases(seed):
    rng = np.random.default_rng(seed)
    values = dict(zip("abcde", rng.uniform(1, 3, 5), strict=True))
    loadings, dofs = rng.normal(0, 0.02, (7, 5)) * (rng.random((7, 5)) < 0.6), rng.integers(2, 50, 7)

    def function(x, exp=np.exp):
        return {"y": x["a"] * (x["b"] + 4 - x["c"]) / (x["d"] * exp(x["e"] / 3))}

    sources = [
        Source("", "", {name: np.array([[size]]) for name, size in zip(values, row, strict=True)}, 1, dof=dof)
        for row, dof in zip(loadings, dofs, strict=True)
    ]
    ours = budget_of_mean(linearise(function, values, sources)["y"], sources)
    errors = [GTC.ureal(0, 1, int(dof)) for dof in dofs]
    inputs = {
        name: float(value) + sum(float(size) * error for size, error in zip(column, errors, strict=True))
        for (name, value), column in zip(values.items(), loadings.T, strict=True)
    }
    theirs = function(inputs, GTC.exp)["y"]
    assert (ours.value, ours.u, ours.dof) == pytest.approx((theirs.x, theirs.u, theirs.df), rel=5e-7)


def test_one_rectangular_error_makes_the_linear_interval_too_wide(run):
    """Its 95 % interval is 0.95 of the half-width, and the linear one 1.96/√3 of it."""
    bench = plain_bench(("standard = 0.04", "half_width = 4.0"))
    words = ("analyze", saved(steady_table()), "--bench", bench, "--monte-carlo", "--no-report", "--json")
    first = run(*words)
    drawn = json.loads(first.stdout)["monte_carlo"]
    assert drawn["efficiency"]["measured"]["interval"] == pytest.approx([0.64 - 0.304, 0.64 + 0.304], abs=0.003)
    assert not drawn["linear_valid"]
    assert "not valid" in first.stderr
    assert run(*words).stdout == first.stdout


@pytest.mark.parametrize("paired", [False, True])
def test_intervals_hold_the_truth_in_a_small_sample(paired):
    """Of 100 tests at 95 %, fewer than 88 hold about once in 700 samples."""
    drawn, linear, rejected = intervals.rates(intervals.paired("utfpr") if paired else intervals.prepared("utfpr"), 100)
    assert min(drawn, linear) >= 0.88
    assert rejected <= 0.06


def test_the_scatter_of_the_readings_is_drawn_too():
    """The outlet swings by 2 K, so the efficiency steps by 0.32. The systematic errors are the plain bench's."""
    table = steady_table(t_out=38 + 2 * np.tile([1, -1], 30))
    drawn = analyze_table(table, monte_carlo=True).monte_carlo.efficiency["measured"]
    type_a, type_b = 0.32 / math.sqrt(2 * 60), 0.64 * math.hypot(0.05 / 8, 0.01, 0.005)
    assert drawn.u == pytest.approx(math.hypot(type_a * stats.t(2 * 59**2 / (3 * 60 - 4)).std(), type_b), rel=0.01)


@pytest.mark.parametrize(
    ("distribution", "dof", "expected"),
    [
        ("normal", math.inf, stats.norm()),
        ("normal", 4, stats.t(4)),
        ("rectangular", math.inf, stats.uniform(-ROOT3, 2 * ROOT3)),
        ("triangular", math.inf, stats.triang(0.5, -math.sqrt(6), 2 * math.sqrt(6))),
        ("arcsine", math.inf, stats.arcsine(-math.sqrt(2), 2 * math.sqrt(2))),
    ],
)
def test_each_distribution_is_drawn_as_jcgm_101_says(distribution, dof, expected):
    draws, levels = draw(distribution, dof, np.random.default_rng(1), (400_000, 1)), [0.025, 0.2, 0.8, 0.975]
    assert np.quantile(draws, levels) == pytest.approx(expected.ppf(levels), abs=0.03)
