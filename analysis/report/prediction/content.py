"""The report of a prediction, or of several designs in the same conditions."""

from functools import partial

from analysis.collector_models.declarations import MODELS
from analysis.design.prediction import Comparison, Prediction
from analysis.report import first_page, last_pages
from analysis.report.bench_section import add_collector
from analysis.report.document import Document
from analysis.report.equations.appendix import add_calculation, add_equations
from analysis.report.equations.collector import add_models
from analysis.report.models import add_left_out, add_model_methods
from analysis.report.prediction import tables
from analysis.report.prediction.figures import NamedFigure, figures_of
from analysis.report.sections import titled
from analysis.report.typesetting.runs import figure_ref, table_ref
from daq.common.sentences import joined, say

FLAT = True
data_tables = tables.data_frames


def compose(document: Document, result: Prediction | Comparison) -> None:
    designs = result.designs if isinstance(result, Comparison) else {"": result}
    columns, figures = tables.columns_of(result), figures_of(result, document.language)
    _first_page(document, result, figures[:1])
    if columns[0].result.sweep:
        _sweep(document, columns, figures[1:])
    document.heading(say("The collector and the conditions"))
    _conditions(document, designs)
    for number, (name, design) in enumerate(designs.items(), start=1):
        if name:
            document.heading(name, 2)
        add_collector(
            document, design.described, drawing_rank=0 if len(designs) == 1 else 1, suffix=f"-{number}" if name else ""
        )
    if not columns[0].result.sweep:
        _add_figures(document, figures[1:])
    keys = list(dict.fromkeys(each.model for each in columns))
    document.heading(say("Method and limits"))
    add_model_methods(document, keys)
    document.paragraph(say("Nothing was measured. Each ± holds only the uncertainties that the bench file states."))
    last_pages.add_propagation(document)
    exact = list(dict.fromkeys(name for design in designs.values() for name in design.exact))
    last_pages.add_limits(document, result.warnings, result.assumptions, exact)
    last_pages.add_ending(document, say("Prepared by"))
    asked_for = columns[0].result.with_steps
    groups = (partial(add_models, collector=design.described, keys=keys) for design in designs.values())
    equations = add_equations(document, *groups, asked_for=asked_for)
    worked = [
        (
            say("This is the calculation for {name}.", name=name)
            if name
            else say("This is the calculation at the single point."),
            {key: each for key, each in design.calculations.items() if key in keys},
        )
        for name, design in designs.items()
    ]
    add_calculation(equations, *worked, asked_for=asked_for)
    last_pages.add_common_appendices(document, [])


def _first_page(document: Document, result: Prediction | Comparison, figures: list[NamedFigure]) -> None:
    columns = tables.columns_of(result)
    if isinstance(result, Comparison):
        document.begin(say("Comparison of designs"), joined(" · ", result.designs), "")
        document.facts([(say("Model"), MODELS[result.model].title)])
        first_page.add_objective(document)
    else:
        first_page.add_estimate_title(document, say("Predicted performance"), result.described.bench.site.name, False)
    document.heading(say("Results"))
    document.paragraph(tables.headline(result), "headline")
    first_page.add_findings(document, result.warnings)
    lead = say(
        "That is at a single point: {conditions}. {table} gives its other results. Each ± is an expanded uncertainty, "
        "for a coverage probability of 95 %.",
        conditions=tables.conditions_of(columns),
        table=table_ref("results"),
    )
    document.paragraph(lead)
    document.table("results", say("The results at the single point."), *tables.at_the_point(columns))
    add_left_out(document, result.left_out if isinstance(result, Prediction) else {})
    _add_figures(document, figures)
    first_page.end_with_warnings(document, result.warnings)


def _add_figures(document: Document, figures: list[NamedFigure]) -> None:
    for each in figures:
        document.paragraph(say("{figure} shows {what}.", figure=figure_ref(each.name), what=_SHOWN[each.name]))
        document.figure(*each)


_SHOWN = {
    "efficiency": say("the efficiency along the sweep"),
    "top-loss": say("the top loss along the sweep"),
    "cover-temperature": say("the cover's temperature, which only the resistance model gives"),
    "efficiency-curve": say("the curve that a steady test would find"),
    "tau-alpha": say("how much light the plate absorbs"),
}


def _sweep(document: Document, columns: list[tables.Column], figures: list[NamedFigure]) -> None:
    document.heading(say("Along the sweep"))
    _add_figures(document, figures)
    document.paragraph(say("{table} gives the efficiency at each point.", table=table_ref("efficiency")))
    for name in ("efficiency", *(each.name for each in figures)):
        caption = say("{result}, along the sweep.", result=titled(*tables.SWEPT_RESULTS[name][1:]))
        with document.extra(0 if name == "efficiency" else 3):
            if name != "efficiency":
                document.paragraph(
                    say("{table} gives the values of {figure}.", table=table_ref(name), figure=figure_ref(name))
                )
            document.table(
                name, caption, *tables.along_the_sweep(columns, name), most_rows=min(document.space.rows, 200)
            )
    if changes := tables.changes(columns):
        lead = say(
            "{table} compares the points two by two. An error that moves both alike nearly cancels.",
            table=table_ref("changes"),
        )
        document.paragraph(lead)
        document.table("changes", tables.CHANGES, *changes)


def _conditions(document: Document, designs: dict[str, Prediction]) -> None:
    document.paragraph(say("{table} gives the conditions of the prediction.", table=table_ref("conditions")))
    document.table("conditions", say("The conditions."), *tables.conditions(designs))
