"""The models at an operating point, for one design or several."""

from rich.console import Console

from analysis.design.prediction import Comparison, Prediction
from analysis.report import calculation_tables
from analysis.report.labels import efficiency_title
from analysis.report.prediction import tables
from analysis.report.sections import Table
from daq.common.sentences import joined, say
from heliobench.cli.terminal import print_left_out, table

_MOST_POINTS = 12  # of a sweep that is printed; the report has any other


def print_prediction(out: Console, result: Prediction | Comparison) -> None:
    columns = tables.columns_of(result)
    if isinstance(result, Comparison):
        out.print(efficiency_title(result.model), style="bold")
    _print_table(out, say("At {conditions}:", conditions=tables.conditions_of(columns)), tables.at_the_point(columns))
    if 0 < sum(curve.values.size for curve in columns[0].result.curves_of_the_sweep) <= _MOST_POINTS:
        _print_table(out, say("Efficiency (%)"), tables.along_the_sweep(columns, "efficiency"))
    if changes := tables.changes(columns):
        _print_table(out, tables.CHANGES, changes)
    for name, design in result.designs.items() if isinstance(result, Comparison) else [("", result)]:
        if design.with_steps and design.calculations:
            for title, lines in calculation_tables.every_table(design.calculations):
                _print_table(out, joined(": ", filter(None, (name, title))), lines)
    if isinstance(result, Prediction):
        _print_optics(out, result)
        print_left_out(out, result.left_out)
    out.print(say("Assumed: {notes}", notes=joined(" ", result.assumptions)))
    if isinstance(result, Prediction):
        out.print(say("Taken as exact: {names}.", names=joined(", ", result.exact)))
    else:
        out.print(say("A plain number in a bench file is taken as exact, as are the models' own correlations."))


def _print_table(out: Console, title: str, content: Table) -> None:
    out.print(title)
    out.print(table(content.titles, content.rows))


def _print_optics(out: Console, result: Prediction) -> None:
    if optics := result.tau_alpha:
        out.print(
            say(
                "The plate absorbs {beam:.3f} of a beam square on, {sky:.3f} of the sky's light and {ground:.3f} of "
                "the ground's.",
                beam=optics.beam[0],
                sky=optics.sky,
                ground=optics.ground,
            )
        )
