"""Says a verdict in one plain sentence, for a report's first page."""

from analysis.collector_models.declarations import MODELS
from analysis.differences.verdict import Verdict
from analysis.report.budget_table import input_title
from daq.common.sentences import joined, say

_MOST_CAUSES = 3


def verdict_sentence(name: str, verdict: Verdict, tolerance_pct: float) -> str:
    facts = {"model": MODELS[name].title_in_text, "tolerance": tolerance_pct}
    if verdict.withheld:
        return say(
            "The verdict on {model} is withheld, because the inputs contradict each other: see the warnings.", **facts
        )
    if verdict.result == "agrees":
        return say("The measurement agrees with {model}, within the tolerance of {tolerance:g} %.", **facts)
    if verdict.result == "disagrees":
        more = say("more") if verdict.difference.value > 0 else say("less")
        return say(
            "The collector delivers {more} heat than {model} predicts, beyond the tolerance of {tolerance:g} %.",
            more=more,
            **facts,
        )
    causes = joined("; ", map(input_title, list(verdict.improve)[:_MOST_CAUSES]))
    if verdict.too_uncertain:
        return say(
            "This test can neither confirm nor reject {model}, as its uncertainty is wider than the tolerance of "
            "{tolerance:g} %, mostly from: {causes}.",
            causes=causes,
            **facts,
        )
    return say(
        "This test can neither confirm nor reject {model}, as the difference is too near the tolerance of "
        "{tolerance:g} % for its uncertainty, which comes mostly from: {causes}.",
        causes=causes,
        **facts,
    )
