"""Finds the few points that rule a least-squares fit: Belsley, Kuh and Welsch (1980), Regression Diagnostics."""

from dataclasses import dataclass

import numpy as np

from analysis.fitting.grouped_errors import products_by_group
from model.base import Array

_MOST_POINTS = 3
_STANDS_OUT = 4.0  # standard deviations
# Two like points that settle a parameter between them have a leverage of a half each.
_HIGH_LEVERAGE, _TIMES_THE_MEAN = 0.4, 4


@dataclass(frozen=True)
class Influence:
    ruling: list[int]  # points far from the others' fit, which move a parameter by more than its 95 % interval
    shifts: Array  # of the parameters, if those are left out
    most_moved: int
    lone: list[int]  # points in conditions so unlike the others' that nothing checks them


def find_influence(
    design: Array, residuals: Array, points: np.ndarray, shared_u: Array, inflation: float, least_deviation: float
) -> Influence:
    """`points` has each row's point. `shared_u` is what the shared errors give each parameter.

    `inflation` is the number of rows that are worth one independent one.
    """
    basis, triangle = np.linalg.qr(design)
    to_parameters, size = np.linalg.inv(triangle), design.shape[1]
    shares, scores = products_by_group(basis, basis, points), products_by_group(basis, residuals[:, None], points)
    squares, rows = np.bincount(points, residuals**2), np.bincount(points)
    leverage = np.linalg.eigvalsh(shares)[:, -1]
    lone = np.flatnonzero(leverage > max(_HIGH_LEVERAGE, _TIMES_THE_MEAN * size / rows.size)).tolist()
    gone: list[int] = []
    # One after the other, since a point can hide behind another like it.
    for _ in range(min(_MOST_POINTS, (rows.size - size) // 4)):
        inverse = np.linalg.inv((1 + 1e-9) * np.eye(size) - shares[gone].sum(axis=0) - shares)
        pull = scores[gone].sum(axis=0) + scores
        gained = squares[gone].sum() + squares + (np.swapaxes(pull, 1, 2) @ inverse @ pull)[:, 0, 0]
        variance = (squares.sum() - gained) / np.maximum(rows.sum() - rows[gone].sum() - rows - size, 1)
        variance = np.maximum(variance, least_deviation**2) * inflation
        shifts = -(to_parameters @ inverse @ pull)[:, :, 0]
        scatter = variance[:, None] * np.einsum("ij,gjk,ik->gi", to_parameters, inverse, to_parameters)
        moved = np.abs(shifts) / (2 * np.sqrt(shared_u**2 + np.abs(scatter)))
        moved[gone] = 0
        worst = int(np.argmax(moved.max(axis=1)))
        gone.append(worst)
        if moved[worst].max() > 1 and gained[worst] > len(gone) * _STANDS_OUT**2 * variance[worst]:
            return Influence(sorted(gone), shifts[worst], int(np.argmax(moved[worst])), sorted({*lone} - {*gone}))
    return Influence([], np.zeros(size), 0, lone)
