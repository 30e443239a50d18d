import numpy as np
import pytest
from scipy.stats import t

from analysis.fitting.grouped_errors import grouped_covariance


def errors_of(design, y, groups):
    values = np.linalg.lstsq(design, y)[0]
    grouped = grouped_covariance(design, y - design @ values, np.ones(y.size), groups)
    return values, np.linalg.norm(grouped.root, axis=0), grouped.dofs


def test_a_mean_of_equal_groups_has_the_students_interval_of_their_means():
    rng, groups = np.random.default_rng(1), np.repeat(np.arange(6), 10)
    y = rng.normal(size=6)[groups] + rng.normal(size=60)
    _, u, dofs = errors_of(np.ones((60, 1)), y, groups)
    assert (u[0], dofs[0]) == pytest.approx((y.reshape(6, 10).mean(axis=1).std(ddof=1) / 6**0.5, 5))


def test_the_intervals_of_a_line_cover_when_each_day_has_its_own_offset():
    rng, groups, held = np.random.default_rng(2), np.repeat(np.arange(8), 15), []
    for _ in range(400):
        design = np.column_stack([np.ones(120), groups % 4 + 0.1 * rng.normal(size=120), rng.normal(size=120)])
        values, u, dofs = errors_of(design, rng.normal(size=8)[groups] + 0.5 * rng.normal(size=120), groups)
        held.append(np.abs(values) < t.ppf(0.975, dofs) * u)
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=0.03)


def test_an_interval_is_not_too_wide_where_the_residuals_show_the_error_of_the_fit():
    """The slope is plain within each day, so the offsets that pull it away also stay in the residuals."""
    rng, groups, held = np.random.default_rng(3), np.repeat(np.arange(8), 15), []
    for _ in range(1000):
        design = np.column_stack([np.ones(120), 0.2 * rng.normal(size=8)[groups] + rng.normal(size=120)])
        values, u, dofs = errors_of(design, rng.normal(size=8)[groups] + 0.05 * rng.normal(size=120), groups)
        held.append(abs(values[1]) < t.ppf(0.975, dofs[1]) * u[1])
    assert np.mean(held) == pytest.approx(0.95, abs=0.03)
