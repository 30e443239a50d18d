"""The covariance of a least-squares fit whose points share their errors in groups, such as the points of one day.

This is the cluster-robust covariance, with the correction for few groups of Bell and McCaffrey (2002), Survey
Methodology 28, 169-181. After Imbens and Kolesár (2016), that correction and the degrees of freedom allow for an offset
in each group. With many groups it is the covariance from leaving out each in turn. With few, that one is too wide.
"""

from bisect import bisect
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import stdtrit

from analysis.uncertainty.type_a import effective_samples
from model.base import Array

_UNSEEN_DOF, _MANY_DOF = 2, 60
_ANGLES = 32
_MOST_MISSED = 0.058  # whole degrees of freedom cannot give exactly 5 %


@dataclass(frozen=True)
class GroupedCovariance:
    root: Array  # a row for each independent component, and a column for each parameter
    dofs: Array  # of each parameter's variance


def products_by_group(left: Array, right: Array, groups: np.ndarray) -> Array:
    """Σ leftᵀ·right over the rows of each group. The groups are numbered from 0."""
    sums = [[np.bincount(groups, one * other) for other in right.T] for one in left.T]
    return np.moveaxis(np.array(sums), -1, 0)


def grouped_covariance(design: Array, residuals: Array, weights: Array, groups: np.ndarray) -> GroupedCovariance:
    """`design` and `residuals` are already multiplied by the weights. The rows of a group are in order of time."""
    basis, triangle = np.linalg.qr(design)
    to_parameters = np.linalg.inv(triangle)
    shares = products_by_group(basis, basis, groups)
    scores, offsets = np.moveaxis(products_by_group(basis, np.column_stack([residuals, weights]), groups), -1, 0)
    own, shared = _variance_components(offsets, residuals, weights, groups)
    # The covariance of each group's pull on the fit; and the smaller one that its residuals show.
    true = own * shares + shared * offsets[:, :, None] * offsets[:, None, :]
    total = true.sum(axis=0)
    seen = true - shares @ true - true @ shares + shares @ total @ shares
    half = _power(true, 0.5, 0.0)
    enlarge = half @ _power(half @ seen @ half, -0.5, 1e-9 * np.linalg.norm(true, axis=(1, 2))[:, None] ** 2) @ half
    # Where a group alone settles the fit, its residuals show nothing, and the two components stand in.
    unseen = _power((true - enlarge @ seen @ enlarge).sum(axis=0), 0.5, 0.0)
    rows = np.vstack([np.einsum("gij,gj->gi", enlarge, scores), unseen])
    dofs = []
    for direction in to_parameters:
        loads = enlarge @ direction
        pulled, taken = (np.einsum("gij,gj->gi", each, loads) for each in (true, shares))
        terms = np.diag(np.sum(pulled * loads, axis=1)) - pulled @ taken.T - taken @ pulled.T + taken @ total @ taken.T
        rest = np.sum((unseen @ direction) ** 2) / _UNSEEN_DOF
        joint = block_diag(direction @ total @ direction, terms, rest * np.eye(_UNSEEN_DOF))
        # The fit ignores that a group shares its errors, so a large error of the fit comes with large residuals.
        joint[0, 1:-_UNSEEN_DOF] = joint[1:-_UNSEEN_DOF, 0] = (pulled - taken @ total) @ direction
        dofs.append(_equivalent_dof(joint, len(shares) - 1))
    return GroupedCovariance(np.linalg.qr(rows)[1] @ to_parameters.T, np.array(dofs))


def _equivalent_dof(joint: Array, most: int) -> int:
    """The degrees of freedom whose Student's t covers about 95 %. Satterthwaite's rule gives too few.

    `joint` is the covariance of a parameter's error, first, and of the terms whose squares add up to its variance.
    """
    if not joint[1:, 1:].any():
        return most
    root, dofs = _power(joint, 0.5, 0.0), range(1, min(most, _MANY_DOF) + 1)
    enough = bisect(dofs, 0.05, key=lambda dof: _chance_of_a_miss(root, dof))
    missed = {dof: _chance_of_a_miss(root, dof) for dof in dofs[max(enough - 1, 0) : enough + 1]}
    return min(missed, key=lambda dof: abs(missed[dof] - 0.05) if missed[dof] <= _MOST_MISSED else np.inf)


def _chance_of_a_miss(root: Array, dof: int) -> float:
    """That error² − t²·variance is positive. It is exact for normal errors, by Craig's (1991) integral for their tail.

    That difference is a sum of independent χ²(1) variables, of which only one has a positive factor.
    """
    signs = np.append(1, np.full(len(root) - 1, -(stdtrit(dof, 0.975) ** 2)))
    factors = np.linalg.eigvalsh(root * signs @ root)
    if factors[-1] <= 0:
        return 0.0
    angles = (np.arange(_ANGLES) + 0.5) * np.pi / 2 / _ANGLES
    ratios = np.maximum(-factors[:-1], 0) / factors[-1] / np.sin(angles)[:, None] ** 2
    return float(np.exp(-np.log1p(ratios).sum(axis=1) / 2).mean())


def _variance_components(offsets: Array, residuals: Array, weights: Array, groups: np.ndarray) -> tuple[float, float]:
    """The variance of a point's own error, and that of a group's offset, by the method of moments."""
    sizes, sums = np.bincount(groups, weights**2), np.bincount(groups, weights * residuals)
    left = np.diag(sizes) - offsets @ offsets.T  # what the fit leaves of the offsets
    dof, squares = residuals.size - offsets.shape[1], float(residuals @ residuals)
    expected = np.array([[dof, np.trace(left)], [np.trace(left), np.sum(left**2)]])
    shared = max(float(np.linalg.lstsq(expected, np.array([squares, sums @ sums]), rcond=1e-12)[0][1]), 0)
    own = max(squares - shared * np.trace(left), 0.01 * squares) / dof
    within = residuals - weights * (sums / sizes)[groups]
    return own * residuals.size / effective_samples(within)[0], shared


def _power(matrices: Array, exponent: float, least: float | Array) -> Array:
    """Of symmetric matrices. Their eigenvalues up to `least` count as zero."""
    values, axes = np.linalg.eigh(matrices)
    raised = np.where(values > least, np.where(values > least, values, 1) ** exponent, 0)
    return (axes * raised[..., None, :]) @ np.swapaxes(axes, -1, -2)
