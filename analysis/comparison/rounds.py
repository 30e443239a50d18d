"""Combines the rounds in which two collectors ran side by side. If their sensors changed places, it is a crossover.

Each arrangement of the sensors has the same weight, so the sensors' constant errors cancel in the mean.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from analysis.comparison.adjustment import Adjustment
from analysis.comparison.measured_tests import MeasuredTest
from analysis.comparison.results import Difference
from analysis.differences.estimate import Estimate, mean_of
from daq.bench.schema import EXCHANGED_ROLES
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say

_BEYOND_DOUBT = 0.999  # a coverage


@dataclass(frozen=True)
class Rounds:
    arrangements: list[list[int]]  # the rounds that have the sensors in the same places
    is_a_crossover: bool

    @classmethod
    def of(cls, tests: Sequence[MeasuredTest], references: Sequence[MeasuredTest]) -> Self:
        found: dict[Hashable, list[int]] = {}
        ours, theirs = set[int](), set[int]()
        for index, (test, reference) in enumerate(zip(tests, references, strict=True)):
            one, other = _sensors(test) - _sensors(reference), _sensors(reference) - _sensors(test)
            found.setdefault((one, other), []).append(index)
            ours, theirs = ours | one, theirs | other
        return cls(list(found.values()), bool(ours & theirs))

    def mean(self, of_each: Sequence[Estimate]) -> Estimate:
        return mean_of([mean_of([of_each[index] for index in rounds]) for rounds in self.arrangements])

    def with_sensors(self, found: Difference, steps: Sequence[Adjustment]) -> Difference:
        """Add what a crossover measures of the sensors. It is half the change, and as uncertain as the mean."""
        if not (self.is_a_crossover and len(self.arrangements) == 2 and found.adjusted_relative) or found.withheld:
            return found
        first, second = (mean_of([steps[i].test / steps[i].reference for i in rounds]) for rounds in self.arrangements)
        sensors = replace(((first + second) * 0.5).quantity, value=(first.value - second.value) / 2)
        told = say(
            "In the first round, the sensors alone changed the ratio of the two by {size}.", size=sensors.percent()
        )
        return replace(found, sensors=sensors, explanation=joined(" ", (found.explanation, told)))

    def doubts(self, name: str, steps: Sequence[Adjustment]) -> list[Message]:
        """Query rounds that differ by more than the sensors' errors allow."""
        differences = [step.test - step.reference for step in steps]
        mean = self.mean(differences)
        budgets = [(each - mean).budget(_BEYOND_DOUBT) for each in differences[1:]]
        if all(abs(each.value) <= each.U for each in budgets):
            return []
        values = [100 * each.value for each in differences]
        cause = say(
            "The rounds disagree about {name}: its difference goes from {low:.1f} to {high:.1f} percentage points, "
            "which the sensors' errors cannot explain.",
            name=name,
            low=min(values),
            high=max(values),
        )
        if self.is_a_crossover:
            cure = say("Check that each channel is given to the collector that its sensor was on.")
            return [warn("rounds_disagree", cause, cure, weight="contradiction")]
        cures = (
            say("If the sensors changed places, add {OPTION:crossover}."),
            say("To see each day, add {OPTION:by day}."),
        )
        return [warn("rounds_disagree", cause, *cures, weight="contradiction")]


def _sensors(test: MeasuredTest) -> frozenset[int]:
    channels = test.collector.bench.channels
    return frozenset(test.sensors[name] for name, channel in channels.items() if channel.role in EXCHANGED_ROLES)
