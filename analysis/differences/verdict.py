"""Decides the verdict on a model: agrees, disagrees or inconclusive. The rule follows JCGM 106."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from analysis.checks.evidence import Finding
from analysis.checks.fitted_numbers import FITTED_CODE
from analysis.checks.idle_window import IDLE_CODES
from analysis.collector.collector import Collector
from analysis.collector_models.declarations import MODELS
from analysis.differences.difference import Efficiency, difference
from analysis.differences.impossible_heat import impossible_heat
from analysis.results.quantity import Quantity, significant
from analysis.uncertainty.gum import Budget, probability_within
from daq.common.messages import Message
from daq.common.sentences import FormattedNumbers, joined, say

Decision: TypeAlias = Literal["agrees", "disagrees", "inconclusive"]

RESULTS = {"agrees": say("agrees"), "disagrees": say("disagrees"), "inconclusive": say("inconclusive")}
_REQUIRED_PROBABILITY = 0.95
# The tolerance is a share of the prediction, or of this efficiency if that is more. Near stagnation it would vanish.
TOLERANCE_FLOOR = 0.2
FLOOR_NOTE = say(
    "The prediction is under {floor:g} %, so the tolerance is taken as a share of {floor:g} %.",
    floor=100 * TOLERANCE_FLOOR,
)
_HALVINGS = 40
_EXPLAINED_SHARE = 0.8


@dataclass(frozen=True)
class Verdict:
    result: Decision
    difference: Quantity  # measured minus model, with shared inputs counted once
    tolerance: float
    improve: dict[str, float]  # when inconclusive: the inputs that cause it, and their shares of the variance
    explanation: str
    budget: Budget
    probability: float = math.nan  # that the true difference lies within the tolerance
    smallest_tolerance_pct: float = math.nan  # at which the test would agree, as a share of the model's value
    withheld: list[Message] = field(default_factory=list)  # the findings that make it inconclusive
    at_the_floor: bool = False  # the prediction is so small that the tolerance is a share of `TOLERANCE_FLOOR`

    @property
    def outcome(self) -> str:
        """The word that a report prints: the `result`, or "withheld"."""
        return "withheld" if self.withheld else self.result

    @property
    def too_uncertain(self) -> bool:
        """Whether the uncertainty is wider than the tolerance."""
        return self.tolerance < self.difference.U


def tolerance_of(predicted: float, tolerance_pct: float) -> float:
    return max(abs(predicted), TOLERANCE_FLOOR) * tolerance_pct / 100


def withholding(findings: Sequence[Finding], model_key: str, collector: Collector) -> list[Message]:
    """The findings that can withhold the verdict on this model."""
    model = MODELS[model_key]
    return [
        each.message
        for each in findings
        if (each.withholds or each.may_explain_a_miss)
        and not (each.of_the_rating if model.plate_solver else each.of_the_construction)
        and (each.role is None or model.reads(collector, each.role))
    ]


def decide(difference: Budget, tolerance: float) -> Decision:
    """The verdict's rule. A low probability is not enough to disagree, since a very poor test has one too."""
    if probability_within(difference, tolerance) >= _REQUIRED_PROBABILITY:
        return "agrees"
    return "disagrees" if abs(difference.value) > tolerance + difference.U else "inconclusive"


def smallest_tolerance(difference: Budget) -> float:
    """The smallest tolerance at which this difference agrees."""
    low, high = 0.0, abs(difference.value) + 1.001 * difference.U
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if decide(difference, middle) == "agrees" else (middle, high)
    return high * (1 + 1e-9)


def chance_of_agreeing(difference: Budget, tolerance: float) -> float:
    """How often a test of this uncertainty will agree with a model that is right."""
    low, high = 0.0, tolerance  # the largest measured difference that still agrees lies between these
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        passes = decide(replace(difference, value=middle), tolerance) == "agrees"
        low, high = (middle, high) if passes else (low, middle)
    return probability_within(replace(difference, value=0.0), low)


def judge(
    model_key: str,
    measured: Efficiency,
    predicted: Efficiency,
    tolerance_pct: float,
    withheld: Sequence[Message] = (),
    steady_value: float | None = None,
) -> Verdict:
    """The verdict on a model's prediction. A contradiction in `withheld` withholds it, and so does a doubt
    if the model would disagree.

    `steady_value` is the predicted efficiency without the stored heat, where that matters.
    """
    budget, model_value = difference(measured, predicted), predicted.value
    tolerance = tolerance_of(model_value, tolerance_pct)
    withheld = [each for each in withheld if each.weight == "contradiction" or decide(budget, tolerance) == "disagrees"]
    withheld = withheld or impossible_heat(budget, model_value if steady_value is None else steady_value)
    result: Decision = "inconclusive" if withheld else decide(budget, tolerance)
    verdict = Verdict(
        result=result,
        difference=budget.quantity,
        tolerance=tolerance,
        improve=main_causes(budget) if result == "inconclusive" and not withheld else {},
        explanation="",
        budget=budget,
        probability=probability_within(budget, tolerance),
        smallest_tolerance_pct=smallest_tolerance(budget) / tolerance_of(model_value, 1),
        at_the_floor=abs(model_value) < TOLERANCE_FLOOR,
        withheld=withheld,
    )
    return replace(verdict, explanation=joined(" ", [conclusion(model_key, verdict), *reasons(verdict)]))


def main_causes(budget: Budget) -> dict[str, float]:
    """The inputs that make most of a budget's variance, with their shares."""
    causes: dict[str, float] = {}
    for subject, share in budget.shares().items():
        if sum(causes.values()) < _EXPLAINED_SHARE:
            causes[subject] = share
    return causes


def conclusion(model_key: str, verdict: Verdict) -> str:
    """The first sentence of a verdict's explanation."""
    model = MODELS[model_key].title_in_text
    if verdict.withheld:
        if verdict.withheld[0].code in IDLE_CODES:
            return say("The verdict on {model} is withheld, because this window has nothing to judge.", model=model)
        if verdict.withheld[0].code == FITTED_CODE:
            return say("The verdict on {model} is withheld, because it was fitted to this data.", model=model)
        return say(
            "The verdict on {model} is withheld, because an input is faulty or contradicts the others.", model=model
        )
    if verdict.result == "agrees":
        return say("The measurement agrees with {model}.", model=model)
    if verdict.result == "disagrees":
        more = say("more") if verdict.difference.value > 0 else say("less")
        return say("The test measures {more} heat than {model} predicts.", more=more, model=model)
    return say("This test can neither confirm nor reject {model}.", model=model)


def reasons(verdict: Verdict) -> list[str]:
    """The rest of a verdict's explanation: its figures and what makes it inconclusive, or else why it is withheld."""
    if verdict.withheld:
        return [*verdict.withheld]
    size, expanded = verdict.difference.rounded(100)
    words = [
        say(
            "Measured minus predicted efficiency is {size} ± {U} percentage points. The probability that the true "
            "difference is within the tolerance of {tolerance} points is {probability}.",
            size=size,
            U=expanded,
            tolerance=significant(100 * verdict.tolerance),
            probability=probability_text(verdict.probability),
        )
    ]
    if verdict.at_the_floor:
        words.append(FLOOR_NOTE)
    elif percent := smallest_tolerance_text(verdict.smallest_tolerance_pct):
        words.append(
            say("The smallest tolerance at which they agree is {percent} % of the prediction.", percent=percent)
        )
    return [*words, _why_inconclusive(verdict)] if verdict.improve else words


def causes_text(shares: dict[str, float]) -> str:
    return joined("; ", (joined(", ", (name, f"{100 * share:.0f} %")) for name, share in shares.items()))


def _why_inconclusive(verdict: Verdict) -> str:
    causes = causes_text(verdict.improve)
    if verdict.too_uncertain:
        return say("The uncertainty is wider than the tolerance. It comes mostly from: {causes}.", causes=causes)
    return say(
        "The difference is too near the tolerance for this uncertainty, which comes mostly from: {causes}.",
        causes=causes,
    )


def probability_text(probability: float) -> str:
    """A probability in percent. It is rounded down, so that 94.9 % does not read as the 95 % that would agree."""
    if probability < 0.01:
        return say("under 1 %")
    return say("over 99 %") if probability > 0.99 else FormattedNumbers(f"{math.floor(100 * probability)} %")


def smallest_tolerance_text(smallest_pct: float) -> str:
    """The percentage, rounded up so that a tolerance of this figure does agree. It is empty above 100 %."""
    if not smallest_pct <= 100:
        return ""
    places = int(smallest_pct < 10)
    return FormattedNumbers(f"{math.ceil(smallest_pct * 10**places) / 10**places:.{places}f}")
