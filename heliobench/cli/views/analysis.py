"""The verdicts and efficiencies of a test."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from analysis.diagnosis.results import not_judged
from analysis.report import totals
from analysis.report.labels import QUANTITIES, efficiency_titles, quantity_text
from analysis.tank.results import NO_VERDICT
from daq.common.sentences import joined, say
from heliobench.cli.terminal import print_findings, print_left_out, print_verdicts, table
from heliobench.cli.views.calibration import print_actions
from heliobench.cli.views.diagnosis import print_diagnosis, print_fitted
from heliobench.cli.views.tank import print_tank

if TYPE_CHECKING:
    from heliobench import Analysis


def print_analysis(out: Console, result: Analysis) -> None:
    window = result.window
    if result.collector_key:
        out.print(joined(": ", (say("Collector"), result.collector_key)))
    out.print(
        say(
            "Window: {start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S}, {samples} samples. {reason}",
            start=window.start,
            end=window.end,
            samples=result.samples,
            reason=window.reason,
        )
    )
    if result.only_the_tank:
        print_findings(out, result.findings)
        print_tank(out, result.only_the_tank)
        if result.monte_carlo:
            out.print(result.monte_carlo.conclusion)
        out.print(NO_VERDICT, style="dim")
        return
    means = ("irradiance_w_m2", "useful_power_w", "temperature_rise_k", "mass_flow_kg_s")
    out.print(table((say("Mean"), "± 95 %"), ((QUANTITIES[k][0], quantity_text(k, result.mean[k])) for k in means)))
    rows = [
        (title, result.budget[key].quantity.percent())
        for key, title in efficiency_titles().items()
        if key in result.budget
    ]
    if result.exergy_efficiency:
        rows.append((QUANTITIES["exergy_efficiency"][0], result.exergy_efficiency.percent()))
    print_findings(out, result.findings)
    out.print(table((say("Efficiency"), "± 95 %"), rows))
    out.print(totals.heat_sentence(result))
    if result.hours:
        out.print(table(*totals.hours_table(result.hours, of_a_tank=False)))
    if result.tank:
        print_tank(out, result.tank)
    print_verdicts(out, result.verdicts)
    print_diagnosis(out, result.diagnosis)
    if result.fitted_models:
        print_fitted(out, result.fitted_models)
        out.print(not_judged(result.fitted_models))
    if result.monte_carlo:
        out.print(result.monte_carlo.conclusion)
    if result.advice:
        print_actions(out, result.advice, result.efficiency["measured"].value)
    print_left_out(out, result.left_out)
