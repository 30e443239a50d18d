"""Least-squares polynomials that carry their covariance and their range."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval, polyvander

from analysis.results.json_output import NOT_IN_JSON
from analysis.uncertainty.gum import coverage_factor
from analysis.uncertainty.type_a import effective_samples
from model.base import Array, Values

_BLOCK = 50_000  # points


@dataclass(frozen=True)
class Residuals:
    standard_deviation: float
    largest: float
    x: Array = field(metadata=NOT_IN_JSON)
    observed: Array = field(metadata=NOT_IN_JSON)
    values: Array = field(metadata=NOT_IN_JSON)

    @classmethod
    def of(cls, x: Array, observed: Array, values: Array, parameters: int) -> "Residuals":
        deviation = float(np.sqrt(np.sum(values**2) / (values.size - parameters)))
        return cls(deviation, float(np.abs(values).max()), x, observed, values)


@dataclass(frozen=True)
class Fit:
    """A polynomial that holds only within `range`.

    `coefficients` are in ascending powers of x − `origin`. `scaled_coefficients` are in powers of z, which runs
    from −1 to 1 over the range; unlike the others, they can be rounded without harm.
    """

    degree: int
    range: tuple[float, float]
    scaled_coefficients: Array
    residuals: Residuals
    dof: float
    root: Array = field(metadata=NOT_IN_JSON)  # root·rootᵀ is the scaled coefficients' covariance
    origin: float = 0.0
    coefficients: Array = field(init=False)
    covariance: Array = field(init=False)

    def __post_init__(self) -> None:
        z = Polynomial([0, 1], domain=np.subtract(_domain(self.range), self.origin)).convert()
        to_raw = np.transpose([np.pad((z**n).coef, (0, self.degree - n)) for n in range(self.degree + 1)])
        object.__setattr__(self, "coefficients", to_raw @ self.scaled_coefficients)
        object.__setattr__(self, "covariance", (to_raw @ self.root) @ (to_raw @ self.root).T)

    def __call__(self, x: Values) -> Array:
        """NaN outside the range."""
        inside = (x >= self.range[0]) & (x <= self.range[1])
        return np.where(inside, polyval(_scaled(x, self.range), self.scaled_coefficients), np.nan)

    def components(self, x: Values) -> Array:
        """How far each independent error of the coefficients moves the curve at x; a row for each."""
        return (_powers(x, self.range, self.degree) @ self.root).T

    def band(self, x: Values) -> Array:
        """The curve's 95 % uncertainty from the scatter about it."""
        return coverage_factor(self.dof) * np.linalg.norm(self.components(x), axis=0)

    def derivative(self, scale: float, residuals: Residuals) -> "Fit":
        """`scale` times the slope of this curve."""
        low, high = _domain(self.range)
        factors = np.arange(1, self.degree + 1) * scale * 2 / (high - low)
        return replace(
            self,
            degree=self.degree - 1,
            scaled_coefficients=factors * self.scaled_coefficients[1:],
            root=factors[:, None] * self.root[1:],
            residuals=residuals,
        )


def fit_polynomial(x: Array, y: Array, degree: int, in_time_order: bool = False) -> Fit:
    """Ordinary least squares on two or more points, by QR on a scaled axis.

    The degree drops until the points determine it and leave a degree of freedom. For points
    `in_time_order` the covariance grows by the residuals' autocorrelation.
    """
    span = (float(x.min()), float(x.max()))
    degree = min(degree, x.size - 2, np.unique(x).size - 1)
    while True:
        # With y as a last column, R holds Qᵀy too. Taken a block at a time, a year's samples need little memory.
        blocks = (slice(first, first + _BLOCK) for first in range(0, x.size, _BLOCK))
        parts = [np.linalg.qr(np.column_stack([_powers(x[b], span, degree), y[b]]), mode="r") for b in blocks]
        whole = np.asarray(np.linalg.qr(np.vstack([np.asarray(part) for part in parts]), mode="r"))
        r, projected = whole[: degree + 1, :-1], whole[: degree + 1, -1]
        if np.linalg.cond(r) < 1e10:
            break
        degree -= 1
    coefficients = np.linalg.solve(r, projected)
    residuals = Residuals.of(x, y, y - polyval(_scaled(x, span), coefficients), degree + 1)
    effective = effective_samples(residuals.values)[0] if in_time_order else x.size
    root = np.linalg.inv(r) * residuals.standard_deviation * np.sqrt(x.size / effective)
    return Fit(degree, span, coefficients, residuals, max(effective - degree - 1, 1), root)


def _domain(span: tuple[float, float]) -> tuple[float, float]:
    return span if span[1] > span[0] else (span[0] - 1, span[0] + 1)


def _powers(x: Values, span: tuple[float, float], degree: int) -> Array:
    return np.asarray(polyvander(_scaled(x, span), degree))


def _scaled(x: Values, span: tuple[float, float]) -> Array:
    low, high = _domain(span)
    return np.array((2 * x - low - high) / (high - low), dtype=float, ndmin=1)
