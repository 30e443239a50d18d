"""The report of a system that has only its tank to measure by; and the tank's section in a collector's report."""

from functools import partial

import pandas as pd

from analysis.report import first_page, last_pages, sections, totals
from analysis.report.bench_section import add_bench
from analysis.report.budget_table import MAIN_LINES, add_budget, add_main_budget, budget_frame
from analysis.report.document import Document
from analysis.report.equations.appendix import add_equations
from analysis.report.equations.measurement import add_statistics
from analysis.report.hourly import add_hours, hours_frame, spans_frame
from analysis.report.tank import figures
from analysis.report.typesetting.runs import equation_ref, figure_ref, table_ref
from analysis.selection.samples import dropped_notes
from analysis.tank.results import NO_VERDICT, OF_THE_SYSTEM, TankResult
from analysis.validation.results import Analysis
from daq.common.sentences import joined, say
from daq.data.flow_unit import IN_KG_S

# The caption of each budget, and its unit. An efficiency's is in points.
_BUDGETS = {
    "efficiency": (say("Uncertainty budget of the system's efficiency, in percentage points."), ""),
    "heat_mj": (say("Uncertainty budget of the stored heat."), "MJ"),
    "loss_w_k": (say("Uncertainty budget of the tank's loss coefficient."), "W/K"),
}


def compose(document: Document, result: Analysis) -> None:
    tank, made = result.tank, result.provenance
    assert tank is not None
    _first_page(document, result, tank)
    add_bench(document, made.instruments)
    document.heading(say("Readings"))
    left_out = joined(" ", dropped_notes(result.dropped))
    document.paragraph(joined(" ", filter(None, (_span(tank), left_out))))
    _add_tables(document, tank)
    last_pages.add_notable_events(document, result.events)
    _uncertainty(document, result, tank)
    document.heading(say("Method and limits"))
    add_tank_method(document, tank)
    last_pages.add_propagation(document)
    last_pages.add_limits(document, result.warnings, result.assumptions, result.exact)
    last_pages.add_test_ending(document, made)
    _add_budgets(document, tank, but=tank.main_key)
    add_equations(document, partial(add_statistics, with_verdicts=False))
    last_pages.add_common_appendices(document, result.events)


def add_tank(document: Document, tank: TankResult) -> None:
    """Add the tank's section to the report of a collector."""
    document.heading(say("The tank"))
    words = [totals.tank_headline(tank), *([OF_THE_SYSTEM] if tank.efficiency else []), *totals.tank_sentences(tank)]
    document.paragraph(joined(" ", [*words, _span(tank)]))
    with document.extra(1):
        _add_readings(document, tank)
    with document.extra(2):
        _add_tables(document, tank)
    add_tank_method(document, tank)


def add_tank_appendix(document: Document, tank: TankResult) -> None:
    _add_budgets(document, tank, but="")


def data_tables(result: Analysis) -> dict[str, pd.DataFrame]:
    assert result.tank is not None
    return {"samples": result.table, "budget": budget_frame(result.tank.budget), **tank_frames(result.tank)}


def tank_frames(tank: TankResult) -> dict[str, pd.DataFrame]:
    """The tank's hours and days, unrounded."""
    days = spans_frame(tank.days, ("whole", "ambient_c"), ("start_c", "end_c", "heat_mj", "sunlight_mj", "efficiency"))
    return {name: table for name, table in (("tank-hours", hours_frame(tank.hours)), ("days", days)) if len(table)}


def _first_page(document: Document, result: Analysis, tank: TankResult) -> None:
    when = (say("Test"), sections.span_with_zone(tank.window.start, tank.window.end))
    first_page.add_title(
        document, say("Water heater test report"), sections.day(tank.window.start), result.emulated, when
    )
    document.heading(say("Results"))
    document.paragraph(totals.tank_headline(tank), "headline")
    first_page.add_findings(document, result.warnings)
    if tank.efficiency:
        document.paragraph(joined(" ", (OF_THE_SYSTEM, NO_VERDICT)))
    each = say("Each ± in this report is an expanded uncertainty, for a coverage probability of 95 %.")
    document.paragraph(joined(" ", [*totals.tank_sentences(tank), each]))
    _add_readings(document, tank)
    if tank.efficiency:
        first_page.add_assumed_uncertainty(document, tank.budget["efficiency"], [])
    first_page.end_with_warnings(document, result.warnings)


def _span(tank: TankResult) -> str:
    return say(
        "The tank's window runs from {start} to {end}. {reason} It has {count} readings of the tank.",
        start=sections.date_and_time(tank.window.start),
        end=sections.date_and_time(tank.window.end),
        reason=tank.window.reason,
        count=tank.samples,
    )


def _add_readings(document: Document, tank: TankResult) -> None:
    document.paragraph(say("{figure} shows the tank's readings.", figure=figure_ref("tank")))
    caption = say("The tank's mean temperature and its probes, in all the data. The time that counts is shaded.")
    document.figure("tank", caption, figures.readings(tank, document.language))


def _add_tables(document: Document, tank: TankResult) -> None:
    add_hours(document, tank.hours, of_a_tank=True)
    if tank.days[1:]:
        lead = [say("{table} gives each day. The result is that of all of them together.", table=table_ref("days"))]
        lead += (
            [say("{figure} shows the daily heat against the daily sunlight.", figure=figure_ref("daily-line"))]
            if tank.line
            else []
        )
        document.paragraph(joined(" ", lead))
        document.table("days", say("The days."), *totals.days_table(tank), most_rows=document.space.rows)
    if tank.line:
        caption = say(
            "Daily heat against daily sunlight. Bars are 95 % intervals. The line holds only within its ends."
        )
        document.figure("daily-line", caption, figures.daily_line(tank, document.language))
    if tank.nights:
        document.paragraph(say("{table} gives the loss in the dark.", table=table_ref("nights")))
        document.table("nights", say("The nights."), *totals.nights_table(tank), most_rows=document.space.rows)


def _uncertainty(document: Document, result: Analysis, tank: TankResult) -> None:
    caption, unit = _BUDGETS[tank.main_key]
    document.heading(say("Uncertainty budget"))
    lead = say(
        "{table} lists the sources of uncertainty, the largest first. A source's share is its part of the variance.",
        table=table_ref("budget"),
    )
    document.paragraph(joined(" ", [lead, *([result.monte_carlo.conclusion] if result.monte_carlo else [])]))
    add_main_budget(document, caption, tank.budget[tank.main_key], IN_KG_S, unit)


def _add_budgets(document: Document, tank: TankResult, but: str) -> None:
    names = {
        key: f"tank-budget-{key.replace('_', '-')}"
        for key in tank.budget
        if key != but or len(tank.budget[key].lines) > MAIN_LINES
    }
    with document.appendix(say("The tank's uncertainty budgets"), "tank-budgets"):
        document.paragraph(say("The budgets follow: {tables}.", tables=joined(", ", map(table_ref, names.values()))))
        for key, name in names.items():
            add_budget(document, name, _BUDGETS[key][0], tank.budget[key], IN_KG_S, unit=_BUDGETS[key][1])


def add_tank_method(document: Document, tank: TankResult) -> None:
    assert document.bench is not None
    lead = say(
        "The system's efficiency is the ratio of {equation}. Here $V$ is the tank's volume, $ρ$ and cp the density and "
        "the specific heat of its liquid, and $T_0$ and $T_1$ its mean temperature at the start and at the end. Each "
        "probe counts in that mean by the volume of its layer. The irradiance G_T is summed over time by the "
        "trapezoidal rule, on the area $A$.",
        equation=equation_ref("system"),
    )
    layers = say(
        "Warm water lies on top, and the probes do not see all of it. The budget allows for that, by how far the "
        "probes differ and how far the tank has warmed. That allowance was tested on simulated tanks only."
    )
    is_water = document.bench.tank and document.bench.tank.indirect
    fluid = [] if is_water else [last_pages.fluid_source(document.bench)]
    document.paragraph(joined(" ", [lead, *fluid, layers]))
    document.equation("system", r"η_s = \frac{ρ V c_p (T_1 − T_0)}{A \sum{G_T Δt}}")
    if tank.nights:
        document.paragraph(
            say(
                "The loss coefficient is the heat lost in the dark, over the sum of the tank's excess over the air "
                "T_a. In steady air that is {equation}, for a fall from $T_0$ to $T_1${SOURCE:duffie}.",
                equation=equation_ref("tank-loss"),
            )
        )
        document.equation("tank-loss", r"UA = \frac{ρ V c_p}{Δt} ln \frac{T_0 − T_a}{T_1 − T_a}")
    if tank.mass_flow_kg_s:
        document.paragraph(
            say(
                "The flow was not measured. It is the heat that the tank stored and lost in good light, over the "
                "specific heat and the temperature rise across the collector. So it cannot check that heat."
            )
        )
