"""Linear propagation of uncertainty (JCGM 100) through a function of many samples.

The function is differentiated numerically, sample by sample. A systematic error moves every
sample at once, so its effect on a mean is the mean of its effects: it does not average out.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtri, stdtrit

from analysis.results.quantity import Quantity
from analysis.uncertainty.finite_differences import central_differences
from analysis.uncertainty.measurement_function import Function, Inputs
from analysis.uncertainty.type_a import uncertainty_of_drifting_mean, uncertainty_of_mean
from daq.bench.uncertain_numbers import Distribution, Origin
from daq.translation.sentences import say
from model.base import Array, Values

SCATTER = say("scatter")
_STEP = 2e-3  # of an input's uncertainty


@dataclass(frozen=True)
class Source:
    """One error, independent of every other source.

    `shifts` says how far one standard deviation of it moves each input: a row for each independent
    component (a fit has several), and a column for each sample or one for all. An error that several
    inputs share shifts them all.
    """

    subject: str
    name: str
    shifts: Mapping[str, Array]
    standard: float  # its typical size, in `unit`, for the budget's table
    unit: str = ""
    kind: Literal["A", "B"] = "B"
    distribution: Distribution = "normal"
    dof: float = math.inf
    origin: Origin = "bench file"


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


@dataclass(frozen=True)
class Linearised:
    """A result for each sample (NaN where there is none), and its slope against each uncertain input."""

    values: Array
    slopes: Mapping[str, Array]

    def __sub__(self, other: "Linearised") -> "Linearised":
        return self._combine(other, self.values - other.values, 1.0, -1.0)

    def __truediv__(self, other: "Linearised") -> "Linearised":
        divisor = np.where(other.values == 0, np.nan, other.values)
        ratio = self.values / divisor
        return self._combine(other, ratio, 1 / divisor, -ratio / divisor)

    def summed_over(self, other: "Linearised") -> "Linearised":
        """Σself/Σother, as a series whose mean is that ratio and whose scatter is the ratio's.

        This is the linearised ratio estimator: Cochran (1977), Sampling Techniques, chapter 6.
        """
        both = np.isfinite(self.values + other.values)
        mean = other.values[both].mean()
        ratio = self.values[both].mean() / mean
        return self._combine(other, ratio + (self.values - ratio * other.values) / mean, 1 / mean, -ratio / mean)

    def effect_of(self, source: Source) -> Array:
        """How far the source moves each sample: a row for each of its components."""
        effects = [self.slopes[name] * shift for name, shift in source.shifts.items() if name in self.slopes]
        return sum(effects[1:], effects[0]) if effects else np.zeros((1, 1))

    def _combine(self, other: "Linearised", values: Array, ours: Values, theirs: Values) -> "Linearised":
        names = {**self.slopes, **other.slopes}
        slopes = {n: ours * self.slopes.get(n, 0.0) + theirs * other.slopes.get(n, 0.0) for n in names}
        return Linearised(values, {name: np.broadcast_to(slope, values.shape) for name, slope in slopes.items()})


class _TrackedInputs(Mapping[str, Values]):
    """Inputs that remember which of them were read."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.read: dict[str, None] = {}

    def __getitem__(self, name: str) -> Values:
        value = self._inputs[name]
        self.read[name] = None
        return value

    def __contains__(self, name: object) -> bool:
        return name in self._inputs

    def __iter__(self) -> Iterator[str]:
        return iter(self._inputs)

    def __len__(self) -> int:
        return len(self._inputs)


def linearise(
    function: Function, inputs: Inputs, sources: Sequence[Source], read: set[str] | None = None
) -> dict[str, Linearised]:
    """Evaluate `function`, and its central differences. Each sample's results must depend on that sample alone.

    The names of the inputs that it uses are added to `read`.
    """
    watched = _TrackedInputs(inputs)
    centre = {key: np.atleast_1d(np.asarray(value, dtype=float)) for key, value in function(watched).items()}
    steps = {}
    for name in watched.read:
        sizes = [np.nanmax(np.abs(source.shifts[name]), initial=0) for source in sources if name in source.shifts]
        if step := _STEP * max(sizes, default=0):
            steps[name] = step
    slopes: dict[str, dict[str, Array]] = {key: {} for key in centre}
    for key, name, slope in central_differences(function, inputs, steps, centre):
        if np.any(np.abs(slope) > 0):
            slopes[key][name] = np.broadcast_to(slope, centre[key].shape)
    if read is not None:
        read.update(watched.read)
    return {key: Linearised(values, slopes[key]) for key, values in centre.items()}


def budget_of_mean(
    result: Linearised, sources: Sequence[Source], *, drifting: bool = False, coverage: float = 0.95
) -> Budget:
    """The budget of the mean over the samples: each source as it acts on them, and their scatter as type A.

    Say `drifting` of a quantity that follows the weather: its slow changes are real, and no error of its mean.
    """
    used = np.isfinite(result.values)
    values = result.values[used]
    parts: list[tuple[Source, float]] = []
    for source in sources:
        effect = result.effect_of(source)
        components = np.broadcast_to(effect, (len(effect), used.size))[:, used].mean(axis=1)
        parts.append((source, float(components[0] if components.size == 1 else np.linalg.norm(components))))
    if values.size > 1 and np.ptp(values) > 0:
        scatter, dof = (uncertainty_of_drifting_mean if drifting else uncertainty_of_mean)(values)
        name = say("{count} samples, with their autocorrelation", count=values.size)
        name = say("{count} samples, from one to the next", count=values.size) if drifting else name
        parts.append((Source(SCATTER, name, {}, scatter, kind="A", dof=dof, origin="data"), scatter))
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
    return Budget(float(values.mean()), u, k * u, k, dof, lines)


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
    level = (1 + coverage) / 2
    return float(ndtri(level) if dof > 1e9 else stdtrit(max(math.floor(dof + 1e-6), 1), level))
