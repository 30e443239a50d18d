"""Describes the models that a report compares with a test."""

from collections.abc import Iterable

from analysis.collector_models.declarations import MODELS
from analysis.report.document import Document
from analysis.report.typesetting.runs import equation_ref
from daq.common.sentences import joined, say


def add_model_methods(document: Document, keys: Iterable[str]) -> None:
    models = [MODELS[key] for key in keys]
    methods = list(filter(None, dict.fromkeys(model.method for model in models)))
    if any(model.plate_solver for model in models):
        lead = say(
            "A model of the construction predicts by {equation} {sources}, with the heat removal factor F_R, the "
            "absorbed sunlight $S$, the overall loss coefficient U_L and the air temperature T_a.",
            equation=equation_ref("model"),
            sources=document.cite("duffie", "carvalho"),
        )
        document.paragraph(joined(" ", [lead, *methods]))
        document.equation("model", r"η = \frac{F_R [S − U_L (T_in − T_a)]}{G_T}")
    elif methods:
        document.paragraph(joined(" ", methods))
