"""Student's t distribution, from one degree of freedom to infinitely many.

Every analysis needs it, and `scipy.special` takes a tenth of a short command's time to import. The tests compare both
functions with scipy's.
"""

import math
from functools import lru_cache
from statistics import NormalDist

_MANY_DOF = 2000


def cumulative_probability(dof: float, t: float) -> float:
    """The probability of a value below t. It keeps nine significant digits or more, down to 1e-100."""
    if math.isnan(t):
        return math.nan
    tail = _upper_tail(dof, abs(t)) if abs(t) < 1e100 else 0.0
    return tail if t < 0 else 1 - tail


@lru_cache(maxsize=4096)
def quantile(dof: float, probability: float) -> float:
    """The t below which that probability lies, for a probability from 0.5 to below 1."""
    t = NormalDist().inv_cdf(probability)
    if dof == math.inf:
        return t
    # The tail is convex, so Newton's method climbs from the normal quantile and never passes the root.
    while (step := (_upper_tail(dof, t) - (1 - probability)) / _density(dof, t)) > 1e-10 * t:
        t += step
    return t + step


def _density(dof: float, t: float) -> float:
    scale = math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2) - math.log(dof * math.pi) / 2
    return math.exp(scale - (dof + 1) / 2 * math.log1p(t * t / dof))


def _upper_tail(dof: float, t: float) -> float:
    """Half the incomplete beta function; or, for many degrees of freedom, the normal tail at a corrected t.

    The correction is that of Hill (1970), Communications of the ACM 13, 617.
    """
    if dof == math.inf:
        return math.erfc(t / math.sqrt(2)) / 2
    if dof > _MANY_DOF:
        z, b = math.sqrt((dof - 0.5) * math.log1p(t * t / dof)), 48 * (dof - 0.5) ** 2
        second = (4 * z**7 + 33 * z**5 + 240 * z**3 + 855 * z) / (10 * b * (b + 0.8 * z**4 + 100))
        return _upper_tail(math.inf, z + (z**3 + 3 * z) / b - second)
    leading = t * _density(dof, t)
    if t > 2:
        return leading / dof * _continued_fraction(dof / 2, 0.5, dof / (dof + t * t))
    return 0.5 - leading * _continued_fraction(0.5, dof / 2, t * t / (dof + t * t))


def _continued_fraction(a: float, b: float, x: float) -> float:
    """That of the incomplete beta function (Abramowitz and Stegun, 26.5.8), summed from its 120th term upwards."""
    rest = 1.0
    for m in range(59, -1, -1):
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        rest = 1 + odd / (1 + even / rest)
    return 1 / rest
