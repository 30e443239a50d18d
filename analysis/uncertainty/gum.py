"""Linear propagation of uncertainty (JCGM 100) through a function of many samples.

The function is differentiated numerically, sample by sample. A systematic error moves every
sample at once, so its effect on a mean is the mean of its effects: it does not average out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.results.quantity import Quantity
from analysis.uncertainty import student
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Function, Inputs
from analysis.uncertainty.type_a import uncertainty_of_drifting_mean, uncertainty_of_mean
from daq.common.sentences import say
from model.base import Array, Values

SCATTER = say("scatter")


@dataclass(frozen=True)
class BudgetLine:
    input: str
    source: str
    type: Literal["A", "B"]
    distribution: str
    origin: str
    standard: float
    unit: str
    sensitivity: float  # the result's change for each `unit` of this error
    contribution: float
    share: float  # of the variance
    dof: float


@dataclass(frozen=True)
class Budget:
    value: float
    u: float
    U: float
    k: float
    dof: float
    lines: list[BudgetLine]  # the largest first

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.value, self.u, self.U, self.k)

    @property
    def scatter(self) -> BudgetLine | None:
        return next((line for line in self.lines if line.input == SCATTER), None)

    def shares(self) -> dict[str, float]:
        """Each input's share of the variance, the largest first."""
        shares: dict[str, float] = {}
        for line in self.lines:
            shares[line.input] = shares.get(line.input, 0.0) + line.share
        return dict(sorted(shares.items(), key=lambda item: -item[1]))


def budget_of_mean(
    result: Linearised, sources: Sequence[Source], *, drifting: bool = False, coverage: float = 0.95
) -> Budget:
    """The budget of the mean over the samples: each source as it acts on them, and their scatter as type A.

    Say `drifting` of a quantity that follows the weather: its slow changes are real, and no error of its mean.
    """
    parts = [(source, size_of(effect)) for source, effect in zip(sources, mean_effects(result, sources), strict=True)]
    mean = float(result.values[np.isfinite(result.values)].mean())
    return combine(mean, parts + scatter_of_mean(result.values, drifting), coverage)


def scatter_of_mean(values: Array, drifting: bool = False) -> list[tuple[Source, float]]:
    """The type A part of a mean's budget, as `combine` takes it. Values that are all equal have none."""
    values = values[np.isfinite(values)]
    if values.size < 2 or not np.ptp(values):
        return []
    scatter, dof = (uncertainty_of_drifting_mean if drifting else uncertainty_of_mean)(values)
    name = say("{count} samples, with their autocorrelation", count=values.size)
    name = say("{count} samples, from one to the next", count=values.size) if drifting else name
    return [(Source(SCATTER, name, {}, scatter, kind="A", dof=dof, origin="data"), scatter)]


def mean_effects(result: Linearised, sources: Sequence[Source]) -> list[Values]:
    """How far each component of each source moves the mean.

    Each slope is worked out once, for all the sources that shift its input.
    """
    used = np.isfinite(result.values)
    totals: list[Values] = [0.0] * len(sources)
    samples = slice(None) if used.all() else used
    for name in result.slopes:
        if shifts := {index: source.shifts[name] for index, source in enumerate(sources) if name in source.shifts}:
            slope = np.broadcast_to(result.slopes[name], used.shape)[samples]
            for index, shift in shifts.items():
                effect = (
                    shift[:, 0] * slope.sum() if shift.shape[1] == 1 else np.einsum("ij,j", shift[:, samples], slope)
                )
                totals[index] = totals[index] + effect / slope.size
    return totals


def size_of(effect: Values) -> float:
    """An effect with its sign, or the root sum of squares of one that has several components."""
    return float(np.sum(effect) if np.size(effect) == 1 else np.linalg.norm(effect))


def combine(value: float, parts: Sequence[tuple[Source, float]], coverage: float = 0.95) -> Budget:
    """The budget of a value, given how far each source moves it."""
    u = math.hypot(*(part for _, part in parts))
    # What is left of an error that cancels is the rounding of the differences.
    parts = sorted(((s, part) for s, part in parts if abs(part) > 1e-7 * u), key=lambda item: -abs(item[1]))
    lines = [
        BudgetLine(
            input=source.subject,
            source=source.name,
            type=source.kind,
            distribution=source.distribution,
            origin=source.origin,
            standard=source.standard,
            unit=source.unit,
            sensitivity=part / source.standard,
            contribution=abs(part),
            share=(part / u) ** 2,
            dof=source.dof,
        )
        for source, part in parts
    ]
    spread = sum(line.share**2 / line.dof for line in lines)
    dof = 1 / spread if spread else math.inf  # Welch-Satterthwaite, G.4.1
    k = coverage_factor(dof, coverage)
    return Budget(value, u, k * u, k, dof, lines)


def quantities_of(function: Function, x: Inputs, sources: list[Source], read: set[str]) -> dict[str, Quantity | None]:
    """Each result of a function of single values, with its uncertainty; None where it is undefined."""
    return {
        key: budget_of_mean(result, sources).quantity if np.isfinite(result.values).all() else None
        for key, result in linearise(function, x, sources, read).items()
    }


def expanded_by_sample(result: Linearised, sources: Sequence[Source]) -> Array:
    """The 95 % uncertainty that the sources give each sample. One sample's noise is not in it."""
    variance, spread = np.zeros(result.values.shape), 0.0
    for source in sources:
        effect = result.effect_of(source)
        part = np.einsum("ij,ij->j", effect, effect)
        variance += part
        if source.dof < math.inf:
            spread += np.nansum(np.broadcast_to(part, variance.shape) ** 2) / source.dof
    return coverage_factor(np.nansum(variance**2) / spread if spread else math.inf) * np.sqrt(variance)


def coverage_factor(dof: float, coverage: float = 0.95) -> float:
    """Student's t, with the degrees of freedom cut down to a whole number (G.6.4)."""
    return student.quantile(_whole(dof), (1 + coverage) / 2)


def normal_quantity(value: float, u: float) -> Quantity:
    """A value whose standard uncertainty has infinitely many degrees of freedom."""
    k = coverage_factor(math.inf)
    return Quantity(float(value), float(u), k * float(u), k)


def probability_within(budget: Budget, limit: float) -> float:
    """That the true value lies within ±limit (JCGM 106, 7.4), by the distribution that gives the coverage factor."""
    if budget.u == 0:
        return float(abs(budget.value) <= limit)
    ends = (float((end - abs(budget.value)) / budget.u) for end in (-limit, limit))
    low, high = (student.cumulative_probability(_whole(budget.dof), t) for t in ends)
    return high - low


def _whole(dof: float) -> float:
    return math.inf if dof > 1e9 else max(math.floor(dof + 1e-6), 1)
