"""A bench's budget, and a calibration."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from analysis.report import sections
from analysis.results.quantity import significant
from daq.common.sentences import joined, say
from daq.common.units import pretty
from heliobench.cli.terminal import table
from heliobench.live.status_text import reading_text

if TYPE_CHECKING:
    from analysis.planning.advice import Action
    from heliobench import BenchBudget, Calibration


def print_budget(out: Console, result: BenchBudget) -> None:
    at, reach = result.conditions, result.reach
    if result.collector_key:
        out.print(say("This forecast is for the collector {name}{SET_BY:collector}.", name=result.collector_key))
    out.print(
        say(
            "At {irradiance_w_m2:g} W/m², inlet {inlet_c:g} °C, air {ambient_c:g} °C, wind {wind_m_s:g} m/s and "
            "{flow_kg_s:g} kg/s, the fluid warms by {temperature_rise_k:.1f} K.",
            irradiance_w_m2=at.irradiance_w_m2,
            inlet_c=at.inlet_c,
            ambient_c=at.ambient_c,
            wind_m_s=at.wind_m_s,
            flow_kg_s=at.flow_kg_s,
            temperature_rise_k=result.temperature_rise_k,
        )
    )
    out.print(
        say(
            "The efficiency will measure {efficiency}: ±{uncertainty} % of its value, before the test's own scatter.",
            efficiency=result.efficiency.percent(),
            uncertainty=significant(reach.measured_pct),
        )
    )
    if reach.difference_pct is None:
        out.print(say("No verdict is possible, as no model has its inputs."), style="bold yellow")
    else:
        values = {"difference": significant(reach.difference_pct), "tolerance": result.tolerance_pct}
        why = say(
            "measured minus model will be uncertain by {difference} %, and the tolerance is {tolerance:g} %", **values
        )
        if reach.verdict_possible:
            out.print(say("A verdict is possible: {why}.", why=why), style="bold green")
        else:
            out.print(say("No verdict is possible: {why}.", why=why), style="bold yellow")
        if reach.verdict_possible and result.chance_of_agreeing is not None:
            out.print(
                say(
                    "A model that is right would agree in about {percent:.0f} % of such tests.",
                    percent=100 * result.chance_of_agreeing,
                )
            )
    out.print(table(sections.GAIN_TITLES, sections.gain_rows(result.smallest_gain)))
    shares = [(name, f"{100 * share:.0f} %") for name, share in result.budget["measured"].shares().items()]
    out.print(table((say("Input"), say("Share of the variance")), shares[:6]))
    if result.actions:
        print_actions(out, result.actions)
        if reach.difference_pct is not None and not result.actions[-1].after.verdict_possible:
            out.print(
                say("For a verdict, also test with the inlet nearer the air's temperature, or widen --tolerance.")
            )
    for assumption in result.assumptions:
        out.print(assumption, style="dim")


def print_actions(out: Console, actions: list[Action], efficiency: float | None = None) -> None:
    """Print the improvements as a list, since a table of sentences does not fit 80 columns."""
    out.print(say("What to improve, best first. Each figure is with the actions above it too."))
    for number, (action, alone, measured, against, verdict) in enumerate(
        sections.action_rows(actions, efficiency), start=1
    ):
        out.print(joined(". ", (number, action)))
        out.print(
            say(
                "   measured {measured} (alone {alone}); against the models {against}; verdict {verdict}",
                measured=measured,
                alone=alone,
                against=against,
                verdict=verdict,
            ),
            style="dim",
        )


def print_calibration(out: Console, result: Calibration) -> None:
    for name, channel in result.channels.items():
        if not (channel.points and channel.correction):
            continue
        low, high = channel.correction["range"]
        out.print(
            say(
                "{name}, {source}, valid from {low:g} to {high:g} {unit}:",
                name=name,
                source=channel.correction["source"],
                low=low,
                high=high,
                unit=pretty(channel.unit),
            )
        )
        unit = "K" if channel.unit == "C" else channel.unit
        rows = (
            (
                *(reading_text(v, channel.unit) for v in (p.reading, p.reference)),
                reading_text(p.reference - p.reading, unit),
            )
            for p in channel.points
        )
        out.print(table((say("Reading"), say("Reference"), say("To add")), rows, text_columns=0))
    if result.difference_u_k is not None:
        out.print(
            say(
                "Outlet minus inlet now has a standard uncertainty of {uncertainty} K.",
                uncertainty=significant(result.difference_u_k),
            )
        )
