"""Propagation of distributions (JCGM 101), through the same functions and sources as the linear budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import Budget
from analysis.uncertainty.linearisation import Source
from analysis.uncertainty.measurement_function import Function, Inputs
from daq.bench.uncertain_numbers import DIVISORS
from daq.common.progress import counted
from daq.common.sentences import say
from model.base import Array, Mask

_CHUNK = 4000  # draws at a time, so that the arrays stay in the cache
_STRATA = 8
_BINS = 60
# JCGM 101, 7.9.2 allows half a unit in the second digit of u, which is from 0.5 to 5 % of u by the
# accident of its first digit. The widest is used for all, so that the answer does not hang on that.
_TOLERANCE = 0.05


@dataclass(frozen=True)
class MonteCarloResult:
    """`interval` leaves 2.5 % on each side; `linear_valid` says whether `linear_interval` matches it."""

    mean: float
    u: float
    interval: tuple[float, float]
    shortest_interval: tuple[float, float]
    linear_interval: tuple[float, float]
    tolerance: float
    linear_valid: bool
    bin_edges: Array
    density: Array

    def text(self, interval: tuple[float, float]) -> str:
        """An interval of efficiency in percent, rounded as the linear uncertainty is."""
        half = (self.linear_interval[1] - self.linear_interval[0]) / 2
        low, high = (Quantity(end, 0, half, 0).rounded(100)[0] for end in interval)
        return say("{low} to {high}", low=low, high=high)


def simulate(function: Function, inputs: Inputs, sources: Sequence[Source], draws: int, seed: int) -> dict[str, Array]:
    """The function's results with a row for each draw of the errors, and a column for each sample."""
    rng = np.random.default_rng(seed)
    chunks = []
    for done in counted(range(0, draws, _CHUNK)):
        count = min(_CHUNK, draws - done)
        drawn = dict(inputs)
        for source in sources:
            components = max(len(shift) for shift in source.shifts.values())
            errors = draw(source.distribution, source.dof, rng, (count, components))
            for name, shift in source.shifts.items():
                drawn[name] = drawn[name] + errors @ shift
        results = function(drawn)
        shape = np.broadcast_shapes((count, 1), *map(np.shape, results.values()))
        chunks.append({key: np.broadcast_to(values, shape) for key, values in results.items()})
    return {key: np.concatenate([chunk[key] for chunk in chunks]) for key in chunks[0]}


def draw(distribution: str, dof: float, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    """In standard uncertainties. A normal error with finite degrees of freedom is Student's t (6.4.9)."""
    if distribution == "normal":
        spread = 1.0 if dof == math.inf else np.sqrt(rng.chisquare(dof, (shape[0], 1)) / dof)
        return rng.standard_normal(shape) / spread
    bounded = rng.triangular(-1, 0, 1, shape) if distribution == "triangular" else rng.uniform(-1, 1, shape)
    return DIVISORS[distribution] * (np.sin(bounded * np.pi / 2) if distribution == "arcsine" else bounded)


def describe(values: Array, linear: Budget) -> MonteCarloResult:
    """Summarise the draws (7.7), and test the linear interval against them (8.2)."""
    ordered = np.sort(values)
    low, high = map(float, np.quantile(ordered, [0.025, 0.975]))
    inside = math.floor(0.95 * ordered.size)
    first = int(np.argmin(ordered[inside:] - ordered[:-inside]))
    ends = (linear.value - linear.U, linear.value + linear.U)
    tolerance = _TOLERANCE * linear.u
    counts, edges = np.histogram(ordered, _BINS, tuple(np.quantile(ordered, [0.0005, 0.9995])))
    return MonteCarloResult(
        mean=float(ordered.mean()),
        u=float(ordered.std(ddof=1)),
        interval=(low, high),
        shortest_interval=(float(ordered[first]), float(ordered[first + inside])),
        linear_interval=ends,
        tolerance=tolerance,
        linear_valid=max(abs(ends[0] - low), abs(ends[1] - high)) <= tolerance + 1e-12,
        bin_edges=edges,
        density=counts / ordered.size / np.diff(edges),
    )


def simulate_efficiencies(
    function: Function,
    inputs: Inputs,
    sources: Sequence[Source],
    used: Mask,
    linear: dict[str, Budget],
    draws: int,
    seed: int,
) -> dict[str, MonteCarloResult]:
    """The distribution of Σ result ÷ Σ irradiance, for each of the function's results that `linear` names.

    To keep this quick the samples are sorted by irradiance and averaged into a few strata. The errors act
    on those, and the changes that they cause are added to the value from all the samples.
    """
    order = np.flatnonzero(used)[np.argsort(np.asarray(inputs["irradiance"])[used])]
    strata = np.array_split(order, min(_STRATA, order.size))
    weights = np.array([stratum.size for stratum in strata])

    def condensed(values: Array) -> Array:
        if values.shape[-1:] != used.shape:
            return values
        return np.stack([np.nan_to_num(values[..., stratum]).mean(axis=-1) for stratum in strata], axis=-1)

    few = {name: condensed(np.asarray(values)) for name, values in inputs.items()}
    # Bearings cannot be averaged across north, so each stratum takes the sun of its middle sample.
    middles = [stratum[stratum.size // 2] for stratum in strata]
    few |= {name: np.asarray(values)[middles] for name, values in inputs.items() if name.startswith("sun_")}
    sources = [replace(s, shifts={name: condensed(shift) for name, shift in s.shifts.items()}) for s in sources]

    def ratios(x: Inputs) -> dict[str, Array]:
        results, sunlight = function(x), np.sum(weights * x["irradiance"], axis=-1, keepdims=True)
        return {key: np.sum(weights * results[key], axis=-1, keepdims=True) / sunlight for key in linear}

    centre, drawn = ratios(few), simulate(ratios, few, sources, draws, seed)
    rng = np.random.default_rng([seed, 1])
    distributions = {}
    for key, budget in linear.items():
        values = budget.value + drawn[key] - centre[key]
        if budget.scatter:
            values += budget.scatter.contribution * draw("normal", budget.scatter.dof, rng, (draws, 1))
        distributions[key] = describe(values[:, 0], budget)
    return distributions
