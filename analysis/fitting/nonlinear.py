"""Least squares for a function of many samples, in which a parameter that the data cannot give is held as unknown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from scipy.optimize import least_squares

from analysis.fitting.regression import Parameters, Regression, UndeterminedError, summarise, weights_of
from analysis.uncertainty.linearisation import Source, linearise
from analysis.uncertainty.measurement_function import Inputs
from analysis.uncertainty.type_a import effective_samples
from daq.common.sentences import say
from model.base import Array, Values

Misfit: TypeAlias = Callable[[Inputs], Array]  # measured less predicted for each row, given the parameters

_STEP = 1e-3  # of an error, or of a parameter's spread
_LEAST_KNOWN = 2.0  # spreads; a parameter that the scatter leaves less sure than this is held


@dataclass(frozen=True)
class Guess:
    """What is known of a parameter before the test."""

    value: float
    spread: float  # a standard deviation
    optional: bool = True  # whether the fit can do without it
    lowest: float = -np.inf


@dataclass(frozen=True)
class Problem:
    """`misfit_at` takes the inputs, and may mix their samples in any way."""

    misfit_at: Callable[[Inputs], Misfit]
    x: Inputs
    sources: Sequence[Source]
    guesses: Mapping[str, Guess]
    least_deviation: float  # of a row: no real data fits better
    groups: np.ndarray | None = None  # the rows that share their errors, numbered from 0
    noise: Callable[[Inputs], Values] = lambda p: 0.0  # each row's type A uncertainty, given the parameters
    weighted: bool = False
    read: set[str] = field(default_factory=set)  # gains the names of the inputs that are used
    unit: str = ""  # of a row


@dataclass(frozen=True)
class Solution:
    regression: Regression  # its parameters include those that are held
    held: list[str]
    design: Array  # a column for each of the others
    weights: Array
    inflation: float  # how many rows are worth one independent one

    @property
    def free(self) -> list[str]:
        return [name for name in self.regression.parameters.values if name not in self.held]


def solve(problem: Problem, held: Sequence[str] = ()) -> Solution:
    """A held parameter keeps its guess. Its spread is a source of error, which moves the fitted ones too."""
    misfit, held = problem.misfit_at(problem.x), list(held)
    values, weights = {name: guess.value for name, guess in problem.guesses.items()}, np.ones(1)
    while True:
        free = [name for name in values if name not in held]
        values |= _minimise(problem, misfit, values, free, weights)
        residuals = misfit(values)
        inflation = residuals.size / effective_samples(residuals)[0] if residuals.size > 4 * len(free) else 1.0
        if (name := _least_known(problem, _slopes(problem, misfit, values, free), free, residuals, inflation)) is None:
            break
        held.append(name)
        values[name] = problem.guesses[name].value
    for _ in range(3 * problem.weighted):
        random = np.broadcast_to(np.square(problem.noise(values)), residuals.shape)
        weights = weights_of(residuals, random, _effects(problem, values, residuals), len(free))
        values |= _minimise(problem, misfit, values, free, weights)
        residuals = misfit(values)
    design, weights = _slopes(problem, misfit, values, free), np.broadcast_to(weights, residuals.shape)
    random = np.broadcast_to(np.square(problem.noise(values)), residuals.shape)
    effects = _effects(problem, values, residuals)
    regression = summarise(
        {name: values[name] for name in free}, design, residuals, weights, random, effects, problem.groups
    )
    *shared, scatter = regression.parameters.sources
    for name, slope in zip(held, _slopes(problem, misfit, values, held).T, strict=True):
        spread = problem.guesses[name].spread
        follow = np.linalg.lstsq(design * weights[:, None], -spread * slope * weights, rcond=1e-15)[0]
        shifts = {key: np.full((1, 1), shift) for key, shift in zip([name, *free], [spread, *follow], strict=True)}
        shared.append(Source(name, say("not determined by the data"), shifts, spread, origin="assumed"))
    parameters = Parameters(values, [*shared, replace(scatter, unit=problem.unit)], regression.parameters.scatter_dofs)
    return Solution(replace(regression, parameters=parameters), held, design, weights, inflation)


def _minimise(problem: Problem, misfit: Misfit, values: Inputs, free: list[str], weights: Array) -> dict[str, float]:
    spreads, lowest = np.transpose([(problem.guesses[name].spread, problem.guesses[name].lowest) for name in free])
    size = weights.mean() * problem.least_deviation

    def scaled(steps: Array) -> Array:
        return weights / size * misfit({**values, **dict(zip(free, steps * spreads, strict=True))})

    start = np.array([values[name] for name in free]) / spreads
    found = least_squares(scaled, start, bounds=(lowest / spreads, np.inf), xtol=1e-10, ftol=1e-10, max_nfev=60)
    return dict(zip(free, map(float, found.x * spreads), strict=True))


def _slopes(problem: Problem, misfit: Misfit, values: Inputs, names: list[str]) -> Array:
    """Of the prediction: a column for each parameter."""
    centre = misfit(values)
    columns = np.empty((centre.size, len(names)))
    for index, name in enumerate(names):
        step = _STEP * problem.guesses[name].spread
        columns[:, index] = (centre - misfit({**values, name: values[name] + step})) / step
    return columns


def _least_known(problem: Problem, design: Array, free: list[str], residuals: Array, inflation: float) -> str | None:
    """The parameter to hold next, if the data leaves one unknown."""
    dof = residuals.size - len(free)
    deviation = max(float(np.sqrt(residuals @ residuals / max(dof, 1) * inflation)), problem.least_deviation)
    scaled = design * [problem.guesses[name].spread for name in free] / deviation
    information, axes = np.linalg.eigh(scaled.T @ scaled)
    doubts = dict(zip(free, np.sqrt(axes**2 @ (1 / np.maximum(information, 1e-8))), strict=True))
    optional = {name: doubt for name, doubt in doubts.items() if problem.guesses[name].optional}
    if optional and (dof < 1 or max(optional.values()) > _LEAST_KNOWN):
        return max(optional, key=lambda name: optional[name])
    if dof < 1 or max(doubts.values()) > _LEAST_KNOWN:
        raise UndeterminedError
    return None


def _effects(problem: Problem, values: Inputs, residuals: Array) -> list[tuple[Source, Array]]:
    """How far each source moves each row's misfit: a row for each of its components."""
    linearise(lambda x: {"": problem.misfit_at(x)(values)}, problem.x, [], problem.read)
    effects = []
    for source in problem.sources:
        if shifts := {name: shift for name, shift in source.shifts.items() if name in problem.read}:
            rows = []
            for component in range(max(map(len, shifts.values()))):
                moved = {
                    name: problem.x[name] + _STEP * np.squeeze(s[component % len(s)]) for name, s in shifts.items()
                }
                rows.append((problem.misfit_at({**problem.x, **moved})(values) - residuals) / _STEP)
            effects.append((source, np.array(rows)))
    return effects
