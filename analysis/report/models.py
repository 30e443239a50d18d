"""What a report says about the models: their verdicts, those left out, the method and the equations."""

from collections.abc import Callable, Collection, Iterable
from functools import partial

from analysis.collector_models.declarations import MODELS
from analysis.differences.verdict import TOLERANCE_FLOOR, Verdict, conclusion
from analysis.report.budget_table import input_title
from analysis.report.document import Document
from analysis.report.equations.appendix import Equations, add_equations
from analysis.report.equations.collector import add_models, add_stored_heat
from analysis.report.equations.measurement import add_statistics
from analysis.report.equations.sunlight import add_light_of_a_test, add_light_of_a_year
from analysis.report.labels import efficiency_title
from analysis.report.typesetting.runs import capitalised, equation_ref
from analysis.yearly.setup import SkyMethod
from daq.common.sentences import all_of, joined, say

_MOST_CAUSES = 3


def verdict_sentence(name: str, verdict: Verdict, tolerance_pct: float) -> str:
    """A verdict in one plain sentence, for the first page."""
    facts = {"model": MODELS[name].title_in_text, "tolerance": tolerance_pct}
    if verdict.withheld:
        return conclusion(name, verdict)
    if verdict.result == "agrees":
        return say("The measurement agrees with {model}, within the tolerance of {tolerance:g} %.", **facts)
    if verdict.result == "disagrees":
        more = say("more") if verdict.difference.value > 0 else say("less")
        return say(
            "The test measures {more} heat than {model} predicts, beyond the tolerance of {tolerance:g} %.",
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


def add_left_out(document: Document, left_out: dict[str, str]) -> None:
    """Name the models that could not run. Those that lack the same thing share a sentence."""
    models: dict[str, list[str]] = {}
    for name, missing in left_out.items():
        title = MODELS[name].title_in_text if name in MODELS else capitalised(efficiency_title(name), str.lower)
        models.setdefault(missing, []).append(title)
    sentences = [
        say("The report leaves out {models}, which would need {needs}.", models=all_of(titles), needs=missing)
        for missing, titles in models.items()
    ]
    if sentences:
        document.paragraph(joined(" ", sentences), "soft")


def add_model_methods(document: Document, keys: Iterable[str]) -> None:
    models = [MODELS[key] for key in keys]
    methods = list(filter(None, dict.fromkeys(model.method for model in models)))
    if any(model.plate_solver for model in models):
        lead = say(
            "A model of the construction predicts by {equation}{SOURCE:duffie carvalho}, with the heat removal factor "
            "F_R, the absorbed sunlight $S$, the overall loss coefficient U_L and the air temperature T_a.",
            equation=equation_ref("model"),
        )
        document.paragraph(joined(" ", [lead, *methods]))
        document.equation("model", r"η = \frac{F_R [S − U_L (T_in − T_a)]}{G_T}")
    elif methods:
        document.paragraph(joined(" ", methods))


def add_equations_of_a_test(
    document: Document, keys: Collection[str], in_time: bool, *more: Callable[[Equations], None]
) -> Equations:
    """Add the appendix of the equations, for the models with these keys. A table of points is not `in_time`."""
    collector = document.collector

    def models(equations: Equations) -> None:
        if collector and keys:
            if in_time:
                add_light_of_a_test(equations, collector)
            add_models(equations, collector, keys)
            if in_time:
                add_stored_heat(equations)

    return add_equations(document, models, *more, partial(add_statistics, with_verdicts=bool(keys)))


def add_equations_of_a_year(document: Document, sky: SkyMethod, key: str, *more: Callable[[Equations], None]) -> None:
    add_equations(
        document,
        partial(add_light_of_a_year, sky=sky),
        partial(add_models, collector=document.collector, keys=[key]),
        *more,
    )


def add_verdict_method(document: Document, tolerance_pct: float, by_level: bool = False) -> None:
    rule = say(
        "A verdict compares the difference Δ, measured minus predicted, with a tolerance $Δ_tol${SOURCE:verdict}. The "
        "tolerance is {tolerance:g} % of the predicted efficiency, or of an efficiency of {floor:g} % if the "
        "prediction is lower. A model agrees if the true Δ lies within ±$Δ_tol$ with a probability of 95 % or more. It "
        "disagrees if all of Δ ± $U$ lies outside ±$Δ_tol$. Otherwise, or where an input is faulty or contradicts the "
        "others, the test is inconclusive.",
        tolerance=tolerance_pct,
        floor=100 * TOLERANCE_FLOOR,
    )
    whole = say("The verdict on the whole curve is that of its worst inlet level.")
    document.paragraph(joined(" ", (rule, whole)) if by_level else rule)
