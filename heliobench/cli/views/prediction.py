"""The models at an operating point, for one design or several."""

from rich.console import Console

from analysis.design.prediction import Comparison, Prediction, by_model, describe_conditions
from analysis.report.labels import QUANTITIES, efficiency_title, quantity_text
from daq.common.sentences import joined, say
from heliobench.cli.terminal import print_left_out, table

_CURVE = {"eta0": (say("Curve: eta0"), ""), "a1": (say("Curve: a1"), "W/(m² K)"), "a2": (say("Curve: a2"), "W/(m² K²)")}


def print_prediction(out: Console, result: Prediction) -> None:
    _print_columns(out, {efficiency_title(name): (result, name) for name in by_model(result)})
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
    print_left_out(out, result.left_out)
    out.print(say("Assumed: {notes}", notes=joined(" ", result.assumptions)))
    out.print(say("Taken as exact: {names}.", names=joined(", ", result.exact)))


def print_comparison(out: Console, result: Comparison) -> None:
    out.print(efficiency_title(result.model), style="bold")
    _print_columns(out, {name: (design, result.model) for name, design in result.designs.items()})
    first, *others = (design.assumptions for design in result.designs.values())
    shared = [note for note in first if all(note in notes for notes in others)]
    out.print(say("Assumed: {notes}", notes=joined(" ", shared)))
    for name, design in result.designs.items():
        if own := [note for note in design.assumptions if note not in shared]:
            out.print(say("Assumed for {name}: {notes}", name=name, notes=joined(" ", own)))
    out.print(say("A plain number in a bench file is taken as exact, as are the models' own correlations."))


def _print_columns(out: Console, columns: dict[str, tuple[Prediction, str]]) -> None:
    out.print(say("At {conditions}:", conditions=describe_conditions(*(result for result, _ in columns.values()))))
    points = [by_model(result)[name] for result, name in columns.values()]
    rows = [
        (label, *(quantity_text(key, values.get(key)) for values in points))
        for key, (label, _) in QUANTITIES.items()
        if any(key in values for values in points)
    ]
    curves = [result.curve.get(name) for result, name in columns.values()]
    if any(curves):
        for key, (label, unit) in _CURVE.items():
            rows.append((label, *(curve.parameters[key].text(unit) if curve else "–" for curve in curves)))
    out.print(table(("± 95 %", *columns), rows))
