"""Fits the line of daily heat against daily sunlight, as ISO 9459-2 does. We have not seen that standard's text."""

from collections.abc import Sequence

import numpy as np

from analysis.differences.estimate import Estimate, sum_of
from analysis.results.quantity import Quantity
from analysis.tank.results import DailyLine
from daq.common.sentences import say

FEWEST_DAYS, _FEWEST_WITH_AIR = 3, 6
LEAST_SPREAD = 0.2  # the range of the days' sunlight, as a share of the most
_LEAST_AIR_SPREAD_K = 2.0  # of what the sunlight does not explain


def daily_line(
    dates: list[str], heat_mj: Sequence[Estimate], sunlight_mj: Sequence[Estimate], air_above_k: Sequence[Estimate]
) -> DailyLine | None:
    """Fit the days, if they are enough and differ enough. `air_above_k` is each one's air less its tank's start."""
    light_mj = np.array([each.value for each in sunlight_mj])
    if len(dates) < FEWEST_DAYS or np.ptp(light_mj) < LEAST_SPREAD * light_mj.max():
        return None
    ones = [Estimate(1.0)] * len(dates)
    (slope, intercept), scatter_mj = _fit(heat_mj, [sunlight_mj, ones])
    with_air = {}
    if len(air_above_k) == len(dates) >= _FEWEST_WITH_AIR:
        air_k = np.array([each.value for each in air_above_k])
        if np.ptp(air_k - np.polyval(np.polyfit(light_mj, air_k, 1), light_mj)) >= _LEAST_AIR_SPREAD_K:
            fitted = _fit(heat_mj, [sunlight_mj, air_above_k, ones])[0]
            with_air = dict(zip(("slope", "air_mj_k", "intercept_mj"), fitted, strict=True))
    return DailyLine(slope, intercept, dates, scatter_mj, with_air)


def _fit(observed: Sequence[Estimate], columns: list[Sequence[Estimate]]) -> tuple[list[Quantity], float]:
    """Least squares. Each day's errors are carried through it to first order, so those that the days share stay."""
    solver = np.linalg.pinv(np.transpose([[each.value for each in column] for column in columns]))
    values = solver @ [each.value for each in observed]
    residuals = [
        day - sum_of([column[index] * float(value) for column, value in zip(columns, values, strict=True)])
        for index, day in enumerate(observed)
    ]
    dof = len(observed) - len(columns)
    scatter = float(np.sqrt(sum(each.value**2 for each in residuals) / dof))
    found = []
    for value, weights in zip(values, solver, strict=True):
        errors = sum_of([residual * float(weight) for residual, weight in zip(residuals, weights, strict=True)])
        of_the_days = Estimate.scattered(float(value), scatter * float(np.linalg.norm(weights)), say("Days"), dof)
        found.append((of_the_days + errors).quantity)  # The residuals themselves add up to nothing.
    return found, scatter
