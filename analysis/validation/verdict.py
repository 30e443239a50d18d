"""Decides the verdict on a model: agrees, disagrees or inconclusive."""

from dataclasses import dataclass
from typing import Literal

from analysis.collector_models.declarations import MODELS
from analysis.results.quantity import Quantity, significant
from analysis.uncertainty.gum import SCATTER, Budget
from daq.common.errors import InputError
from daq.translation.sentences import joined, say

_EXPLAINED_SHARE = 0.8


@dataclass(frozen=True)
class Verdict:
    result: Literal["agrees", "disagrees", "inconclusive"]
    difference: Quantity  # measured minus model, with shared inputs counted once
    tolerance: float
    improve: dict[str, float]  # when inconclusive: the inputs that cause it, and their shares of the variance
    explanation: str
    budget: Budget


def judge(name: str, difference: Budget, model_value: float, tolerance_pct: float) -> Verdict:
    tolerance = abs(model_value) * tolerance_pct / 100
    quantity = difference.quantity
    size, expanded = quantity.rounded(100)
    gap = say("Measured minus predicted efficiency is {size} ± {U} percentage points", size=size, U=expanded)
    facts = {"model": MODELS[name].title_in_text, "gap": gap, "tolerance": significant(100 * tolerance)}
    if abs(difference.value) > max(difference.U, tolerance):
        words = say(
            "The collector delivers {more} than {model} predicts. {gap}: beyond its uncertainty and the tolerance of "
            "{tolerance} points.",
            more=say("more") if difference.value > 0 else say("less"),
            **facts,
        )
        return Verdict("disagrees", quantity, tolerance, {}, words, difference)
    if tolerance >= difference.U:
        words = say("The measurement agrees with {model}. {gap}: within the tolerance of {tolerance} points.", **facts)
        return Verdict("agrees", quantity, tolerance, {}, words, difference)
    improve: dict[str, float] = {}
    for subject, share in difference.shares().items():
        if sum(improve.values()) < _EXPLAINED_SHARE:
            improve[subject] = share
    words = say(
        "This test can neither confirm nor reject {model}. {gap}, and that uncertainty is wider than the tolerance of "
        "{tolerance} points. It comes mostly from: {causes}.{hint}",
        causes=joined("; ", (joined(", ", (subject, f"{100 * share:.0f} %")) for subject, share in improve.items())),
        hint=say(" Scatter shrinks in a longer test with steadier sun.") if SCATTER in improve else "",
        **facts,
    )
    return Verdict("inconclusive", quantity, tolerance, improve, words, difference)


def require_tolerance(tolerance_pct: float) -> None:
    if not 0 < tolerance_pct <= 100:
        raise InputError("The tolerance is a percentage of the model's value. Give one above 0, up to 100.")
