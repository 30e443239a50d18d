"""Finds the difference of two efficiencies: a measured one, less a predicted one or another measured one.

An error that both have is counted once and with its sign, so it cancels as far as it moves both alike (JCGM 100, 5.2).
"""

from collections import Counter
from collections.abc import Container, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.uncertainty.gum import Budget, budget_of_mean, combine, mean_effects, scatter_of_mean, size_of
from analysis.uncertainty.linearisation import Linearised, Source
from model.base import Mask, Values


@dataclass(frozen=True)
class Efficiency:
    """Σ useful power ÷ Σ irradiance, over the samples or points that have both."""

    useful_w_m2: Linearised
    irradiance_w_m2: Linearised
    sources: Sequence[Source]

    @property
    def series(self) -> Linearised:
        """A value for each sample, whose mean is the efficiency and whose scatter is the efficiency's."""
        return self.useful_w_m2.summed_over(self.irradiance_w_m2)

    @property
    def defined(self) -> Mask:
        return np.isfinite(self.useful_w_m2.values)

    @property
    def value(self) -> float:
        return float(np.nanmean(self.series.values))

    def budget(self, drifting: bool = True) -> Budget:
        """The efficiency with its uncertainty. `drifting` is as for `budget_of_mean`."""
        return budget_of_mean(self.series, self.sources, drifting=drifting)

    def with_power(self, useful_w_m2: Linearised) -> "Efficiency":
        """The efficiency of another power in the same sunlight and with the same errors, such as a model's."""
        return replace(self, useful_w_m2=useful_w_m2)

    def only(self, chosen: Mask) -> "Efficiency":
        return self.with_power(self.useful_w_m2.only(chosen))


def difference(
    test: Efficiency, reference: Efficiency, *, simultaneous: bool = True, shared: Container[str] = ()
) -> Budget:
    """The budget of `test` minus `reference`.

    Parameters
    ----------
    test, reference
        A source that both hold is one error. That is so for every source of a measurement and its prediction.
    simultaneous
        Whether both have the same samples, as a prediction has, or a second collector on the bench. Only the samples
        that both have then count, and the scatter is that of their differences, in which the weather cancels. Otherwise
        each brings its own scatter.
    shared
        For two measurements: the channels, bench-file keys and `shared` labels whose errors are the same in both.
    """
    if simultaneous:
        both = test.defined & reference.defined
        test, reference = test.only(both), reference.only(both)
    first, second = test.series, reference.series
    sources: dict[Hashable, Source] = {}
    effects: dict[Hashable, Values] = {}
    for sign, series, own in ((1, first, test.sources), (-1, second, reference.sources)):
        for identity, source, effect in zip(_identities(own, shared), own, mean_effects(series, own), strict=True):
            sources.setdefault(identity, source)
            effects[identity] = effects.get(identity, 0.0) + sign * effect
    parts = [(source, size_of(effects[identity])) for identity, source in sources.items()]
    if simultaneous:
        parts += scatter_of_mean(first.values - second.values)
    else:
        parts += scatter_of_mean(first.values, drifting=True) + scatter_of_mean(second.values, drifting=True)
    return combine(float(np.nanmean(first.values) - np.nanmean(second.values)), parts)


def _identities(sources: Sequence[Source], shared: Container[str]) -> Iterator[Hashable]:
    """A value for each source, which is equal in two tests if the error is the same."""
    seen = Counter[tuple[str, ...]]()
    for source in sources:
        # A channel can have two entries of one name, and they are two errors.
        seen[source.key] += 1
        yield (source.key, seen[source.key]) if source.key and source.key[0] in shared else id(source)
