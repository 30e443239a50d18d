"""Small operations on arrays that several parts need."""

import numpy as np
from numpy.typing import ArrayLike

from model.base import Array, Mask


def stretches(mask: Mask) -> np.ndarray:
    """A row for each unbroken stretch of true values: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def rows_of(mask: Mask) -> slice | Mask:
    """An index that picks the same samples. For one unbroken stretch it is a slice, which copies nothing."""
    edges = stretches(mask)
    return slice(*edges[0]) if len(edges) == 1 else mask


def covariance_root(covariance: ArrayLike) -> Array:
    """R with R·Rᵀ the covariance. Each column is one independent error."""
    deviations, correlation = _correlation(covariance)
    variances, axes = np.linalg.eigh(correlation)
    return deviations[:, None] * axes * np.sqrt(np.maximum(variances, 0))


def is_covariance(matrix: ArrayLike, asymmetry: float, negativity: float) -> bool:
    """Whether it is symmetric and positive, but for so much rounding in its correlations and their eigenvalues."""
    _, correlation = _correlation(matrix)
    symmetric = np.allclose(correlation, correlation.T, atol=asymmetry)
    return bool((np.diag(matrix) >= 0).all() and symmetric and np.linalg.eigvalsh(correlation).min() > -negativity)


def _correlation(covariance: ArrayLike) -> tuple[Array, Array]:
    """The deviations and the correlations. One variance may be 10¹² times another, so each is scaled first."""
    deviations = np.sqrt(np.abs(np.diag(covariance)))
    scales = np.where(deviations > 0, deviations, 1)
    return deviations, np.asarray(covariance) / np.outer(scales, scales)
