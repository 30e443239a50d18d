"""A bench's budget, and a calibration."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from analysis.report.sections import action_rows
from analysis.results.quantity import significant
from daq.common.units import pretty
from heliobench.cli.terminal import table
from heliobench.live.status_text import reading_text

if TYPE_CHECKING:
    from analysis.planning.advice import Action
    from heliobench import BenchBudget, Calibration


def print_budget(out: Console, result: BenchBudget) -> None:
    at, reach = result.conditions, result.reach
    out.print(
        f"At {at.irradiance_w_m2:g} W/m², inlet {at.inlet_c:g} °C, air {at.ambient_c:g} °C, wind {at.wind_m_s:g} m/s "
        f"and {at.flow_kg_s:g} kg/s, the fluid warms by {result.temperature_rise_k:.1f} K."
    )
    out.print(
        f"The efficiency will measure {result.efficiency.percent()}: ±{significant(reach.measured_pct)} % of its "
        "value, before the test's own scatter."
    )
    if reach.difference_pct is None:
        out.print("No verdict is possible, as no model has its inputs.", style="bold yellow")
    else:
        out.print(
            f"{'A' if reach.verdict_possible else 'No'} verdict is possible: measured minus model will be uncertain "
            f"by {significant(reach.difference_pct)} %, and the tolerance is {result.tolerance_pct:g} %.",
            style="bold green" if reach.verdict_possible else "bold yellow",
        )
    shares = [(name, f"{100 * share:.0f} %") for name, share in result.budget["measured"].shares().items()]
    out.print(table(("Input", "Share of the variance"), shares[:6]))
    if result.actions:
        print_actions(out, result.actions)
        if reach.difference_pct is not None and not result.actions[-1].after.verdict_possible:
            out.print("For a verdict, also test with the inlet nearer the air's temperature, or widen --tolerance.")
    for assumption in result.assumptions:
        out.print(assumption, style="dim")


def print_actions(out: Console, actions: list[Action]) -> None:
    """A list, since a table of sentences does not fit 80 columns."""
    out.print("What to improve, best first. Each figure is with the actions above it too.")
    for number, (action, alone, measured, against, verdict) in enumerate(action_rows(actions), start=1):
        out.print(f"{number}. {action}")
        out.print(
            f"   measured {measured} (alone {alone}); against the models {against}; verdict {verdict}", style="dim"
        )


def print_calibration(out: Console, result: Calibration) -> None:
    for name, channel in result.channels.items():
        if not (channel.points and channel.correction):
            continue
        low, high = channel.correction["range"]
        out.print(f"{name}, {channel.correction['source']}, valid from {low:g} to {high:g} {pretty(channel.unit)}:")
        unit = "K" if channel.unit == "C" else channel.unit
        rows = (
            (
                *(reading_text(v, channel.unit) for v in (p.reading, p.reference)),
                reading_text(p.reference - p.reading, unit),
            )
            for p in channel.points
        )
        out.print(table(("Reading", "Reference", "To add"), rows, text_columns=0))
    if result.difference_u_k is not None:
        out.print(f"Outlet minus inlet now has a standard uncertainty of {significant(result.difference_u_k)} K.")
