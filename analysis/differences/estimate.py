"""A value that remembers how each error moves it. Every difference between two efficiencies is made of these.

An error that both sides have is counted once and with its sign, so it cancels as far as it moves both alike
(JCGM 100, 5.2).
"""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import SCATTER, Budget, combine, mean_effects, scatter_of_mean, size_of
from analysis.uncertainty.linearisation import Linearised, Source
from model.base import Array, Values


class ErrorPart(NamedTuple):
    """A share of a source of error. Parts with an equal `identity` are one error, in whichever test they appear."""

    identity: Hashable
    source: Source  # as a budget lists it
    share: float = 1.0  # of the standard uncertainty


class Changing(NamedTuple):
    """The identity of the part of an error that belongs to one occasion."""

    lasting: Hashable  # the identity of the rest
    occasion: Hashable


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value with its errors to first order. Estimates add, subtract, multiply and divide.

    Attributes
    ----------
    effects
        For each error's identity: its source, and how far one standard deviation of it moves the value.
    scatter
        The samples behind the value, each with its weight in it, by their occasion and their series. The series of
        one occasion have the same times, so their scatter is found after they are added.
    """

    value: float
    effects: Mapping[Hashable, tuple[Source, Values]] = field(default_factory=dict)
    scatter: Mapping[tuple[Hashable, int], tuple[Array, float]] = field(default_factory=dict)

    @classmethod
    def of_mean(
        cls,
        result: Linearised,
        sources: Sequence[Source],
        parts: Sequence[Sequence[ErrorPart]] | None = None,
        occasion: Hashable = None,
    ) -> Self:
        """The mean of a result over its samples.

        `parts` has those of each source. Without them, a source is the same error only as itself. The samples' scatter
        counts only if they have an `occasion`.
        """
        effects: dict[Hashable, tuple[Source, Values]] = {}
        parts = parts or [[ErrorPart(id(source), source)] for source in sources]
        for own, effect in zip(parts, mean_effects(result, sources), strict=True):
            for identity, source, share in own if isinstance(effect, np.ndarray) else ():
                effects[identity] = source, effects.get(identity, (source, 0.0))[1] + share * effect
        scatter = {} if occasion is None else {(occasion, id(result.values)): (result.values, 1.0)}
        return cls(float(result.values[np.isfinite(result.values)].mean()), effects, scatter)

    @classmethod
    def assumed(
        cls, value: float, standard: float, subject: str, name: str, identity: Hashable, unit: str = ""
    ) -> Self:
        """A number with one error, whose size is an allowance."""
        source = Source(subject, name, {}, abs(standard), unit, origin="assumed")
        return cls(value, {(subject, identity): (source, standard)} if standard else {})

    @classmethod
    def scattered(cls, value: float, standard: float, name: str, dof: float, unit: str = "") -> Self:
        """A number with one type A error."""
        source = Source(SCATTER, name, {}, standard, unit, "A", dof=dof, origin="data")
        return cls(value, {(SCATTER, name): (source, standard)} if standard else {})

    def __add__(self, other: "Estimate") -> "Estimate":
        return self._combined(other, self.value + other.value, 1, 1)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self._combined(other, self.value - other.value, 1, -1)

    def __mul__(self, other: "Estimate | float") -> "Estimate":
        other = other if isinstance(other, Estimate) else Estimate(other)
        return self._combined(other, self.value * other.value, other.value, self.value)

    def __truediv__(self, other: "Estimate") -> "Estimate":
        ratio = self.value / other.value
        return self._combined(other, ratio, 1 / other.value, -ratio / other.value)

    def budget(self, coverage: float = 0.95, merged: bool = False) -> Budget:
        """With `merged`, the errors of one name make one line, however many occasions they come from."""
        parts = _merged(self._lines()) if merged else self._lines()
        occasions: dict[Hashable, list[Array]] = {}
        for (occasion, _), (values, weight) in self.scatter.items():
            occasions.setdefault(occasion, []).append(weight * values)
        for series in occasions.values():
            # One series alone follows the weather, which is no error. Between two of one time, the weather cancels.
            parts += scatter_of_mean(sum(series[1:], series[0]), drifting=len(series) == 1)
        return combine(self.value, parts, coverage)

    @property
    def quantity(self) -> Quantity:
        return self.budget().quantity

    def _lines(self) -> list[tuple[Source, float]]:
        """Each error with its effect. One that acts on a single occasion is not shown in two parts."""
        lines = {key: (source, size_of(effect)) for key, (source, effect) in self.effects.items()}
        changing = [key for key in lines if isinstance(key, Changing)]
        occasions = Counter(key.lasting for key in changing)
        for key in changing:
            if occasions[key.lasting] == 1 and key.lasting in lines:
                (source, effect), (rest, more) = lines[key.lasting], lines.pop(key)
                whole = replace(source, standard=math.hypot(source.standard, rest.standard))
                lines[key.lasting] = whole, math.copysign(math.hypot(effect, more), effect)
        return list(lines.values())

    def _combined(self, other: "Estimate", value: float, ours: float, theirs: float) -> "Estimate":
        effects = {key: (source, ours * effect) for key, (source, effect) in self.effects.items()}
        for key, (source, effect) in other.effects.items():
            source, before = effects.get(key, (source, 0.0))
            effects[key] = source, before + theirs * effect
        scatter = {key: (values, ours * weight) for key, (values, weight) in self.scatter.items()}
        for series, (values, weight) in other.scatter.items():
            scatter[series] = values, scatter.get(series, (values, 0.0))[1] + theirs * weight
        return Estimate(value, effects, scatter)


def _merged(lines: list[tuple[Source, float]]) -> list[tuple[Source, float]]:
    groups: dict[tuple[str, str], list[tuple[Source, float]]] = {}
    for source, effect in lines:
        groups.setdefault((source.subject, source.name), []).append((source, effect))
    merged = []
    for group in groups.values():
        (source, effect), size = max(group, key=lambda line: abs(line[1])), math.hypot(*(line[1] for line in group))
        spread = sum(effect**4 / each.dof for each, effect in group)
        merged.append((replace(source, dof=size**4 / spread if spread else math.inf), math.copysign(size, effect)))
    return merged


def sum_of(estimates: Sequence[Estimate]) -> Estimate:
    """Add them in halves, since each sum copies the errors of both its parts."""
    half = len(estimates) // 2
    return sum_of(estimates[:half]) + sum_of(estimates[half:]) if half else estimates[0]


def mean_of(estimates: Sequence[Estimate]) -> Estimate:
    return sum_of(estimates) * (1 / len(estimates))
