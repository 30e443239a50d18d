"""An efficiency curve, and a time constant."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from analysis.report.labels import PARAMETERS, efficiency_title, word
from analysis.report.sections import steps_table
from daq.common.sentences import FormattedNumbers, joined, say
from heliobench.cli.terminal import print_findings, print_left_out, print_verdicts, table
from heliobench.cli.views.diagnosis import print_diagnosis, print_fitted

if TYPE_CHECKING:
    from analysis.curve.levels import Level
    from heliobench import Curve, TimeConstant


def print_curve(out: Console, result: Curve) -> None:
    out.print(_extent(result))
    for finding in result.profile.findings if result.profile else ():
        out.print(joined("", ("  ", finding)))
    values = result.parameters | result.inlet_line
    texts = {key: q.text(PARAMETERS[key][1]) for key, q in values.items()}
    texts |= dict.fromkeys(result.undetermined, say("not determined"))
    print_findings(out, result.findings)
    out.print(table((say("Parameter"), "± 95 %"), texts.items()))
    if result.levels:
        _print_levels(out, result.levels)
    else:
        line = (f"{key} = {quantity.text(PARAMETERS[key][1])}" for key, quantity in result.line.items())
        out.print(say("The straight line through the points: {line}.", line=FormattedNumbers("; ".join(line))))
    print_verdicts(out, result.verdicts)
    print_diagnosis(out, result.diagnosis)
    if result.fitted_models:
        print_fitted(out, result.fitted_models)
    for name, fitted in result.fitted_models.items():
        out.print(say("{model} with these, on the points that the fit did not see:", model=efficiency_title(name)))
        _print_levels(out, fitted.levels)
    _print_steps(out, result)
    for note in result.dropped_notes:
        out.print(note)
    if result.rejected:
        out.print(say("Stretches that were rejected: {count}. The full report says why.", count=len(result.rejected)))
    if result.lacks:
        out.print(say("The test still lacks: {points}.", points=joined("; ", result.lacks)), style="bold yellow")
    print_left_out(out, result.left_out)


def print_time_constant(out: Console, result: TimeConstant) -> None:
    out.print(result.headline, style="bold")
    print_findings(out, result.findings)
    out.print(table(*steps_table(result.steps)[:2]))
    if result.assumptions:
        out.print(say("Assumed: {notes}", notes=joined(" ", result.assumptions)))


def _print_steps(out: Console, result: Curve) -> None:
    for step in result.steps:
        out.print(
            say(
                "Time constant: {constant}, {kind} at {time:%Y-%m-%d %H:%M:%S}",
                constant=step.time_constant_s.text("s"),
                kind=say("uncovered") if step.uncovered else say("shaded"),
                time=step.time,
            )
        )


def _extent(result: Curve) -> str:
    what = say("{count} points", count=result.points)
    if result.method == "transient":
        what = say("{count} samples", count=result.samples)
    if result.days > 1:
        what = say("{what} on {days} days", what=what, days=result.days)
    if result.profile:
        return say("{what}, compared with the criteria of {title}.", what=what, title=result.profile.title)
    return joined("", (what, "."))


def _print_levels(out: Console, levels: list[Level]) -> None:
    names = list(dict.fromkeys(name for level in levels for name in level.verdicts))
    rows = (
        (
            FormattedNumbers(f"{level.inlet_c:.1f} °C"),
            str(level.points),
            level.measured.percent(),
            *(word(level.verdicts[name].outcome) if name in level.verdicts else "–" for name in names),
        )
        for level in levels
    )
    out.print(table((say("Inlet"), say("Points"), say("Measured"), *map(efficiency_title, names)), rows))
