"""When a result may be said to lie within a limit (JCGM 106). Verdicts and their forecasts both use this rule."""

import math
from dataclasses import replace
from typing import Literal, TypeAlias

from analysis.uncertainty.gum import Budget, probability_within
from daq.common.sentences import FormattedNumbers, say

_REQUIRED_PROBABILITY = 0.95
_HALVINGS = 40

Decision: TypeAlias = Literal["agrees", "disagrees", "inconclusive"]


def decide(difference: Budget, limit: float) -> Decision:
    """A low probability is not enough to disagree, since a very poor test has one too."""
    if probability_within(difference, limit) >= _REQUIRED_PROBABILITY:
        return "agrees"
    return "disagrees" if abs(difference.value) > limit + difference.U else "inconclusive"


def smallest_limit(budget: Budget) -> float:
    """The smallest limit within which the true value lies with the required probability."""
    low, high = 0.0, abs(budget.value) + 1.001 * budget.U
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if decide(budget, middle) == "agrees" else (middle, high)
    return high * (1 + 1e-9)


def chance_of_conforming(budget: Budget, limit: float) -> float:
    """How often a measurement of this uncertainty will be found within ±limit, if the true value is zero."""
    low, high = 0.0, limit  # the largest measured value that still passes lies between these
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        passes = decide(replace(budget, value=middle), limit) == "agrees"
        low, high = (middle, high) if passes else (low, middle)
    return probability_within(replace(budget, value=0.0), low)


def probability_text(probability: float) -> str:
    """Rounded down, so that 94.9 % does not read as the 95 % that would agree."""
    if probability < 0.01:
        return say("under 1 %")
    return say("over 99 %") if probability > 0.99 else FormattedNumbers(f"{math.floor(100 * probability)} %")
