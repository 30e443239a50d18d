"""Linear least squares that keeps track of the errors which all points share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import SCATTER, Budget, Linearised, Source, budget_of_mean, linearise
from analysis.uncertainty.measurement_function import Function
from daq.translation.sentences import say
from model.base import Array, Values


class UndeterminedError(ArithmeticError):
    """The points cannot tell the parameters apart."""


@dataclass(frozen=True)
class Parameters:
    """Fitted values, and how each source of error moves them."""

    values: dict[str, float]
    sources: list[Source]

    def budget(self, function: Function) -> dict[str, Budget]:
        """Of each result of a function of the parameters."""
        results = linearise(function, self.values, self.sources)
        return {key: budget_of_mean(result, self.sources) for key, result in results.items()}

    def quantities(self, function: Function = dict) -> dict[str, Quantity]:
        return {key: budget.quantity for key, budget in self.budget(function).items()}

    def transformed(self, function: Function) -> "Parameters":
        results = linearise(function, self.values, self.sources)
        sources = [replace(s, shifts={key: r.effect_of(s) for key, r in results.items()}) for s in self.sources]
        return Parameters({key: float(result.values[0]) for key, result in results.items()}, sources)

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
    regressor_noise: Mapping[str, Array] | None = None,
    weighted: bool = True,
) -> Regression:
    """Fit y = Σ cₘ·pₘ to the points where y is defined. `noise` is each y's type A uncertainty.

    A point's weight is its whole variance, u(y)² + Σ cₘ²·u(pₘ)², iterated from the unweighted fit
    (Mathioulakis, Voropoulos and Belessiotis, 1999, Solar Energy 66, 337-347). That method takes the
    points as independent. Here each shared error is instead carried through the fit as one, so it does not
    average out; and scatter beyond the points' own noise is added to it.
    """
    used = np.isfinite(y.values)
    names, size = list(regressors), y.values.size
    design = np.transpose([np.broadcast_to(regressors[name].values, size)[used] for name in names])
    observed, dof = y.values[used], int(used.sum()) - len(names)
    scales = np.linalg.norm(design, axis=0)
    if dof < 1 or not scales.all() or np.linalg.cond(design / scales) > 1e9:
        raise UndeterminedError
    weights = np.ones(observed.size)
    for _ in range(20):
        solver = np.linalg.pinv(design / scales * weights[:, None]) * weights / scales[:, None]
        values = dict(zip(names, map(float, solver @ observed), strict=True))
        effects = [
            sum((-values[name] * regressors[name].effect_of(source) for name in names), y.effect_of(source))
            for source in sources
        ]
        effects = [np.broadcast_to(effect, (len(effect), size))[:, used] for effect in effects]
        random = np.square(noise) + sum((values[name] * u) ** 2 for name, u in (regressor_noise or {}).items())
        random = np.broadcast_to(random, size)[used]
        total = random + sum(np.sum(effect**2, axis=0) for effect in effects)
        if not (weighted and total.all()) or np.allclose(weights, total**-0.5, rtol=1e-8):
            break
        weights = total**-0.5
    residuals = np.full(size, np.nan)
    residuals[used] = observed - design @ list(values.values())
    squares = float(np.sum(residuals[used] ** 2))
    variances = random + max(squares / dof - random.mean(), 0)

    def on_parameters(rows: Array) -> dict[str, Array]:
        return {name: rows[:, [index]] for index, name in enumerate(names)}

    moved = [replace(s, shifts=on_parameters(effect @ solver.T)) for s, effect in zip(sources, effects, strict=True)]
    root = np.linalg.qr((solver * np.sqrt(variances)).T)[1]
    name, typical = say("{count} points about the fit", count=observed.size), float(np.sqrt(variances.mean()))
    scatter = Source(SCATTER, name, on_parameters(root), typical, kind="A", dof=dof, origin="data")
    chi_squared = float(np.sum(residuals[used] ** 2 / total)) if total.all() else None
    spread = float(np.sum((observed - observed.mean()) ** 2))
    goodness = GoodnessOfFit(
        dof=dof,
        residual_deviation=(squares / dof) ** 0.5,
        r_squared=1 - squares / spread if spread else 1.0,
        chi_squared=chi_squared,
        probability=None if chi_squared is None else float(chdtrc(dof, chi_squared)),
    )
    return Regression(Parameters(values, [*moved, scatter]), residuals, goodness)
