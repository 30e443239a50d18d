"""An efficiency curve, and a time constant."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from analysis.curve.construction_fit import fitted_text
from analysis.report.labels import PARAMETERS, efficiency_title
from heliobench.cli.terminal import print_left_out, table

if TYPE_CHECKING:
    from analysis.curve.levels import Level
    from heliobench import Curve, TimeConstant


def print_curve(out: Console, result: Curve) -> None:
    checked = f", checked against profile {result.profile.title}" if result.profile else ""
    out.print(f"{result.points} points{checked}.")
    for finding in result.profile.findings if result.profile else ():
        out.print(f"  {finding}")
    values = result.parameters | result.inlet_line
    out.print(table(("Parameter", "± 95 %"), ((key, q.text(PARAMETERS[key][1])) for key, q in values.items())))
    _print_levels(out, result.levels)
    for name, fitted in result.fitted_models.items():
        inputs = ", ".join(f"{key} = {fitted_text(quantity)}" for key, quantity in fitted.inputs.items())
        out.print(f"{efficiency_title(name)} with {inputs}, on the points that the fit did not see:")
        _print_levels(out, fitted.levels)
    print_steps(out, result)
    if result.rejected:
        out.print(f"{len(result.rejected)} stretches were rejected; the report says why.")
    if result.lacks:
        out.print(f"The test still lacks: {'; '.join(result.lacks)}.", style="bold yellow")
    print_left_out(out, result.left_out)


def print_steps(out: Console, result: Curve | TimeConstant) -> None:
    for step in result.steps:
        kind = "uncovered" if step.uncovered else "shaded"
        out.print(f"Time constant: {step.time_constant_s.text('s')}, {kind} at {step.time:%Y-%m-%d %H:%M:%S}")


def _print_levels(out: Console, levels: list[Level]) -> None:
    names = list(dict.fromkeys(name for level in levels for name in level.verdicts))
    rows = (
        (
            f"{level.inlet_c:.1f} °C",
            str(level.points),
            level.measured.percent(),
            *(level.verdicts[name].result if name in level.verdicts else "–" for name in names),
        )
        for level in levels
    )
    out.print(table(("Inlet", "Points", "Measured", *names), rows))
