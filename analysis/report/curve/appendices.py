"""The appendices of a curve's full report: the whole budget, the covariance, the criteria and the equations."""

from analysis.curve.results import Curve
from analysis.report.budget_table import add_budget
from analysis.report.curve.points import MOST_ROWS
from analysis.report.curve.summary import flow_unit
from analysis.report.document import Document
from analysis.report.equations.appendix import add_calculation
from analysis.report.labels import PARAMETERS
from analysis.report.models import add_equations_of_a_test
from analysis.report.sections import date_and_time, number
from analysis.report.typesetting.runs import SYMBOLS, symbol, table_ref
from daq.bench.key_titles import key_titles, key_unit
from daq.common.sentences import joined, say


def add_appendices(document: Document, result: Curve) -> None:
    with document.appendix(say("Covariance and the whole budget"), "covariance"):
        document.paragraph(
            say(
                "{covariance} includes the errors that all points share. {budget} has every source of uncertainty.",
                covariance=table_ref("covariance"),
                budget=table_ref("budget-curve"),
            )
        )
        symbols = [symbol(SYMBOLS[key]) for key in result.parameters]
        units = [PARAMETERS[key][1] or "–" for key in result.parameters]
        rows = (
            (name, unit, *(number(value, ".3e") for value in row))
            for name, unit, row in zip(symbols, units, result.covariance, strict=True)
        )
        titles = (say("Parameter"), say("Unit"), *symbols)
        document.table("covariance", say("Covariance of the parameters."), titles, rows, text_columns=2)
        caption = say("The whole uncertainty budget of the curve, in percentage points.")
        add_budget(document, "budget-curve", caption, result.budget, flow_unit(result))
    with document.appendix(say("The criteria for a steady period"), "criteria"):
        _criteria(document, result)
    equations = add_equations_of_a_test(document, result.model_bands, bool(result.days))
    if worked := result.worked_point:
        lead = say(
            "This is the steady calculation for the point whose irradiance is the median, at its mean conditions."
        )
        add_calculation(equations, (lead, worked.calculations))


def _criteria(document: Document, result: Curve) -> None:
    if result.profile:
        document.paragraph(say("{table} gives the limits that were applied.", table=table_ref("limits")))
        limits = (
            (key_titles()[key], key_unit(key) or "–", number(limit)) for key, limit in result.profile.limits.items()
        )
        titles = (say("Criterion"), say("Unit"), say("Limit"))
        document.table("limits", say("The limits in force."), titles, limits, text_columns=2)
    if result.rejected:
        document.paragraph(say("{table} says why the other stretches gave no point.", table=table_ref("rejected")))
        rows = (
            (date_and_time(each.start), f"{each.end:%H:%M}", joined("; ", each.reasons)) for each in result.rejected
        )
        titles = (say("From"), say("To"), say("Limits broken"))
        document.table("rejected", say("Rejected stretches."), titles, rows, text_columns=3, most_rows=MOST_ROWS)
