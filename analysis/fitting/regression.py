"""Linear least squares that keeps track of the errors which all points share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import chdtrc

from analysis.fitting.grouped_errors import grouped_covariance
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import SCATTER, Budget, budget_of_mean
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Function
from daq.common.sentences import say
from model.base import Array, Values


class UndeterminedError(ArithmeticError):
    """The points cannot tell the parameters apart."""


@dataclass(frozen=True)
class Parameters:
    """Fitted values, and how each source of error moves them."""

    values: dict[str, float]
    sources: list[Source]
    scatter_dofs: dict[str, float] = field(default_factory=dict)  # where each parameter has its own

    def budget(self, function: Function) -> dict[str, Budget]:
        """Of each result of a function of the parameters."""
        results = linearise(function, self.values, self.sources)
        return {key: budget_of_mean(result, self._sources_of(key)) for key, result in results.items()}

    def _sources_of(self, key: str) -> list[Source]:
        return [replace(s, dof=self.scatter_dofs.get(key, s.dof)) if s.subject == SCATTER else s for s in self.sources]

    def quantities(self, function: Function = dict) -> dict[str, Quantity]:
        return {key: budget.quantity for key, budget in self.budget(function).items()}

    def covariance(self, sources: Sequence[Source] | None = None) -> Array:
        total = np.zeros((len(self.values),) * 2)
        for source in self.sources if sources is None else sources:
            root = np.hstack(np.broadcast_arrays(*(source.shifts.get(key, np.zeros((1, 1))) for key in self.values)))
            total += root.T @ root
        return total


@dataclass(frozen=True)
class GoodnessOfFit:
    """`chi_squared` and its upper-tail `probability` are None where the points have no uncertainties."""

    dof: int
    residual_deviation: float
    r_squared: float
    chi_squared: float | None
    probability: float | None


@dataclass(frozen=True)
class Regression:
    parameters: Parameters  # their sources are the given ones in order, and then the points' scatter
    residuals: Array  # NaN for a point that took no part
    goodness: GoodnessOfFit


def regress(
    y: Linearised,
    regressors: Mapping[str, Linearised],
    sources: Sequence[Source],
    noise: Values = 0.0,
    weighted: bool = True,
    groups: np.ndarray | None = None,
) -> Regression:
    """Fit y = Σ cₘ·pₘ to the points where y is defined. `noise` is each y's type A uncertainty.

    A point's weight is its whole variance, u(y)² + Σ cₘ²·u(pₘ)², iterated from the unweighted fit
    (Mathioulakis, Voropoulos and Belessiotis, 1999, Solar Energy 66, 337-347). That method takes the
    points as independent. Here each shared error is instead carried through the fit as one, so it does not
    average out; and scatter beyond the points' own noise is added to it. `groups` is as for `summarise`.
    """
    used = np.isfinite(y.values)
    names, size = list(regressors), y.values.size
    design = np.transpose([np.broadcast_to(regressors[name].values, size)[used] for name in names])
    observed, dof = y.values[used], int(used.sum()) - len(names)
    scales = np.linalg.norm(design, axis=0)
    if dof < 1 or not scales.all() or np.linalg.cond(design / scales) > 1e9:
        raise UndeterminedError
    weights, random = np.ones(observed.size), np.broadcast_to(np.square(noise), size)[used]
    for _ in range(20):
        values = dict(zip(names, map(float, _solver(design, weights) @ observed), strict=True))
        residuals = observed - design @ list(values.values())
        moves = (
            sum((-values[name] * regressors[name].effect_of(source) for name in names), y.effect_of(source))
            for source in sources
        )
        effects = [(s, np.broadcast_to(e, (len(e), size))[:, used]) for s, e in zip(sources, moves, strict=True)]
        if not weighted or np.allclose(weights, better := weights_of(residuals, random, effects, len(names)), 1e-8):
            break
        weights = better
    fit = summarise(values, design, residuals, weights, random, effects, None if groups is None else groups[used])
    every = np.full(size, np.nan)
    every[used] = residuals
    return replace(fit, residuals=every)


def weights_of(residuals: Array, random: Array, effects: Sequence[tuple[Source, Array]], parameters: int) -> Array:
    """From each point's whole variance. Unexplained scatter counts too, so that no point weighs more than it earns."""
    total = _total_variance(random, effects)
    return (total + _unexplained(residuals, random, parameters)) ** -0.5 if total.all() else np.ones(total.size)


def summarise(
    values: dict[str, float],
    design: Array,
    residuals: Array,
    weights: Array,
    random: Array,
    effects: Sequence[tuple[Source, Array]],
    groups: np.ndarray | None = None,
) -> Regression:
    """The errors of a finished fit. `random` is each point's own variance; `effects`, how each source moves the points.

    `groups` numbers the points that share errors of unknown size, such as those of one day.
    """
    solver, dof = _solver(design, weights), residuals.size - len(values)

    def on_parameters(rows: Array) -> dict[str, Array]:
        return {name: rows[:, [index]] for index, name in enumerate(values)}

    moved = [replace(source, shifts=on_parameters(effect @ solver.T)) for source, effect in effects]
    variances, dofs = random + _unexplained(residuals, random, len(values)), {}
    if groups is None:
        root, name = (
            np.linalg.qr((solver * np.sqrt(variances)).T)[1],
            say("{count} points about the fit", count=random.size),
        )
    else:
        grouped = grouped_covariance(design * weights[:, None], residuals * weights, weights, groups)
        root, name = grouped.root, say("about the fit, in {count} groups that share errors", count=groups.max() + 1)
        dofs = dict(zip(values, map(float, grouped.dofs), strict=True))
    typical, usual_dof = float(np.sqrt(variances.mean())), float(np.median([*dofs.values()] or dof))
    scatter = Source(SCATTER, name, on_parameters(root), typical, kind="A", dof=usual_dof, origin="data")
    total, squares = _total_variance(random, effects), float(residuals @ residuals)
    chi_squared = float(np.sum(residuals**2 / total)) if total.all() else None
    observed = design @ list(values.values()) + residuals
    spread = float(np.sum((observed - observed.mean()) ** 2))
    goodness = GoodnessOfFit(
        dof=dof,
        residual_deviation=(squares / dof) ** 0.5,
        r_squared=1 - squares / spread if spread else 1.0,
        chi_squared=chi_squared,
        probability=None if chi_squared is None else float(chdtrc(dof, chi_squared)),
    )
    return Regression(Parameters(values, [*moved, scatter], dofs), residuals, goodness)


def _solver(design: Array, weights: Array) -> Array:
    """The matrix that turns observations into parameters."""
    scales = np.linalg.norm(design, axis=0)
    return np.linalg.pinv(design / scales * weights[:, None]) * weights / scales[:, None]


def _total_variance(random: Array, effects: Sequence[tuple[Source, Array]]) -> Array:
    return random + sum(np.sum(effect**2, axis=0) for _, effect in effects)


def _unexplained(residuals: Array, random: Array, parameters: int) -> float:
    return max(float(residuals @ residuals / (residuals.size - parameters) - random.mean()), 0)
