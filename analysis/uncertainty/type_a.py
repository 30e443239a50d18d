"""Type A evaluation for readings that are correlated in time.

Zięba (2010), Metrology and Measurement Systems 17, 3-16; the autocorrelation is summed up to its
first change of sign, after Zięba and Ramza (2011), same journal, 18, 529-542. Both assume a
stationary series; a trend counts as very few independent readings.
"""

import numpy as np

from model.base import Array


def effective_samples(values: Array) -> tuple[float, float]:
    """How many independent readings the series is worth, and the degrees of freedom of its variance."""
    n = values.size
    # Long enough that the lags do not wrap around, and a small multiple of a power of two, which transforms quickly.
    block = 1 << max((2 * n).bit_length() - 3, 0)
    length = -(-2 * n // block) * block
    covariance = np.fft.irfft(np.abs(np.fft.rfft(values - values.mean(), length)) ** 2, length)[:n]
    if covariance[0] <= 0:
        return n, n - 1
    correlation = covariance[1:] / covariance[0]
    correlation = correlation[: np.argmax(correlation <= 0)]
    lags = np.arange(1, correlation.size + 1)
    effective = n / (1 + 2 * np.sum((1 - lags / n) * correlation))
    dof = n / (1 + 2 * np.sum(correlation**2)) - 1
    return max(float(effective), 2.0), max(float(dof), 1.0)


def uncertainty_of_mean(values: Array) -> tuple[float, float]:
    """The standard uncertainty of the mean of two or more readings, and its degrees of freedom.

    For independent readings this is s/√n with n − 1.
    """
    effective, dof = effective_samples(values)
    return float(np.sqrt(values.var() / (effective - 1))), dof


def uncertainty_of_drifting_mean(values: Array) -> tuple[float, float]:
    """The same, for the time average of a quantity that really changes: from its successive differences.

    Von Neumann and others (1941), Annals of Mathematical Statistics 12, 153-162. It counts noise and
    what happens between two scans. Noise slower than the scan cannot be told from real change.
    """
    n = values.size
    return float(np.sqrt(np.mean(np.diff(values) ** 2) / (2 * n))), 2 * (n - 1) ** 2 / (3 * n - 4)
