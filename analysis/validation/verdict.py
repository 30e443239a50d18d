"""Decides the verdict on a model: agrees, disagrees or inconclusive. The rule follows JCGM 106."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from analysis.collector_models.declarations import MODELS
from analysis.results.quantity import Quantity, significant
from analysis.uncertainty.conformity import Decision, decide, probability_text, smallest_limit
from analysis.uncertainty.gum import Budget, probability_within
from daq.common.errors import InputError
from daq.common.sentences import FormattedNumbers, joined, say

RESULTS = {"agrees": say("agrees"), "disagrees": say("disagrees"), "inconclusive": say("inconclusive")}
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
    withheld: list[str] = field(default_factory=list)  # the contradictions that make it inconclusive

    @property
    def outcome(self) -> str:
        """`result`, or "withheld", as a report prints it."""
        return "withheld" if self.withheld else self.result


def judge(
    name: str, difference: Budget, model_value: float, tolerance_pct: float, contradictions: Sequence[str] = ()
) -> Verdict:
    tolerance = abs(model_value) * tolerance_pct / 100
    probability = probability_within(difference, tolerance)
    smallest_pct = 100 * smallest_limit(difference) / abs(model_value) if model_value else math.inf
    model, improve = MODELS[name].title_in_text, {}
    result: Decision = "inconclusive" if contradictions else decide(difference, tolerance)
    words = _figures(difference, tolerance, probability, smallest_pct)
    if contradictions:
        lead = say("The verdict on {model} is withheld, because the inputs contradict each other.", model=model)
        words = list(contradictions)
    elif result == "agrees":
        lead = say("The measurement agrees with {model}.", model=model)
    elif result == "disagrees":
        more = say("more") if difference.value > 0 else say("less")
        lead = say("The collector delivers {more} than {model} predicts.", more=more, model=model)
    else:
        lead, improve = say("This test can neither confirm nor reject {model}.", model=model), _main_causes(difference)
        words.append(_why_inconclusive(tolerance < difference.U, improve))
    explanation = joined(" ", [lead, *words])
    figures = (probability, smallest_pct, list(contradictions))
    return Verdict(result, difference.quantity, tolerance, improve, explanation, difference, *figures)


def _figures(difference: Budget, tolerance: float, probability: float, smallest_pct: float) -> list[str]:
    size, expanded = difference.quantity.rounded(100)
    words = [
        say(
            "Measured minus predicted efficiency is {size} ± {U} percentage points. The probability that the true "
            "difference is within the tolerance of {tolerance} points is {probability}.",
            size=size,
            U=expanded,
            tolerance=significant(100 * tolerance),
            probability=probability_text(probability),
        )
    ]
    if percent := smallest_tolerance_text(smallest_pct):
        words.append(
            say("The smallest tolerance at which they agree is {percent} % of the prediction.", percent=percent)
        )
    return words


def smallest_tolerance_text(smallest_pct: float) -> str:
    """Rounded up, so that --tolerance with this figure does agree. It is empty above 100 %."""
    if not smallest_pct <= 100:
        return ""
    places = int(smallest_pct < 10)
    return FormattedNumbers(f"{math.ceil(smallest_pct * 10**places) / 10**places:.{places}f}")


def _main_causes(difference: Budget) -> dict[str, float]:
    causes: dict[str, float] = {}
    for subject, share in difference.shares().items():
        if sum(causes.values()) < _EXPLAINED_SHARE:
            causes[subject] = share
    return causes


def _why_inconclusive(too_wide: bool, causes: dict[str, float]) -> str:
    listed = joined("; ", (joined(", ", (subject, f"{100 * share:.0f} %")) for subject, share in causes.items()))
    if too_wide:
        return say("The uncertainty is wider than the tolerance. It comes mostly from: {causes}.", causes=listed)
    return say(
        "The difference is too near the tolerance for this uncertainty, which comes mostly from: {causes}.",
        causes=listed,
    )


def require_tolerance(tolerance_pct: float) -> None:
    if not 0 < tolerance_pct <= 100:
        raise InputError(say("The tolerance is a percentage of the model's value. Give one above 0, up to 100."))
