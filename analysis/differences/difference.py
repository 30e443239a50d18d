"""An efficiency over some samples, and its difference from a prediction for the same samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.differences.estimate import Estimate
from analysis.uncertainty.gum import Budget, budget_of_mean
from analysis.uncertainty.linearisation import Linearised, Source
from model.base import Mask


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


def difference(test: Efficiency, reference: Efficiency) -> Budget:
    """The budget of `test` minus `reference`, which have the same samples and the same sources of error.

    Only the samples that both have count. The scatter is that of their differences, in which the weather cancels.
    """
    both = test.defined & reference.defined
    first, second = (Estimate.of_mean(each.only(both).series, each.sources, occasion=0) for each in (test, reference))
    return (first - second).budget()
