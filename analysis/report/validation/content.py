"""The validation report: one window's measured efficiency against the models."""

import pandas as pd

from analysis.collector_models.declarations import MODELS
from analysis.diagnosis.results import not_judged
from analysis.differences.verdict import Verdict, probability_text, smallest_tolerance_text
from analysis.measurement.between_readings import SLOW_S
from analysis.report import last_pages, sections
from analysis.report.bench_section import add_bench
from analysis.report.budget_table import add_main_budget, budget_frame
from analysis.report.diagnosis import add_diagnosis, add_fitted_numbers, residual_tables
from analysis.report.document import Document
from analysis.report.equations.measurement import MEASURED_EFFICIENCY
from analysis.report.hourly import add_hours, hours_frame
from analysis.report.labels import QUANTITIES, efficiency_title, efficiency_titles, quantity_text, word
from analysis.report.models import add_left_out, add_model_methods, add_verdict_method
from analysis.report.tank import content as tank
from analysis.report.typesetting.runs import equation_ref, figure_ref, table_ref
from analysis.report.validation import appendices, figures
from analysis.report.validation.summary import add_first_page
from analysis.results.quantity import significant
from analysis.selection.samples import dropped_notes
from analysis.validation.results import Analysis
from daq.common.sentences import FormattedNumbers, joined, say
from daq.data.typed_readings import typed_readings
from daq.parsing.text import format_duration


def compose(document: Document, result: Analysis) -> None:
    made = result.provenance
    add_first_page(document, result)
    add_bench(document, made.instruments)
    for add in (_readings, _comparison, _uncertainty):
        add(document, result)
    if result.tank:
        tank.add_tank(document, result.tank)
    _method(document, result)
    last_pages.add_limits(document, result.warnings, result.assumptions, result.exact)
    # A diagnosis and a fit look beyond a window only if it is automatic, so such a window stays that.
    looked_beyond = result.window.automatic and (result.diagnosis or result.fitted_models)
    # The tank has a window of its own, unless one is given.
    settled = (
        {}
        if looked_beyond or (result.tank and result.window.automatic)
        else {"start": result.window.start, "end": result.window.end, "day": None}
    )
    last_pages.add_test_ending(document, made, **settled)
    appendices.add_appendices(document, result)
    if result.tank:
        tank.add_tank_appendix(document, result.tank)
    last_pages.add_common_appendices(document, result.events)


def data_tables(result: Analysis) -> dict[str, pd.DataFrame]:
    budgets = result.budget | {f"measured_minus_{name}": verdict.budget for name, verdict in result.verdicts.items()}
    tables = {"samples": result.table, "budget": budget_frame(budgets)}
    for key, fit in result.fits.items():
        points = fit.residuals
        x, y = {"irradiance": ("minutes", "w_m2"), "flow": ("minutes", "m3_s")}.get(key, ("plate_c", "efficiency"))
        columns = {x: points.x, f"observed_{y}": points.observed, f"residual_{y}": points.values}
        tables[f"fit-{key.replace('_', '-')}"] = pd.DataFrame(columns, copy=False)
    tables |= {"hours": hours_frame(result.hours)} if result.hours else {}
    tables |= tank.tank_frames(result.tank) if result.tank else {}
    return tables | residual_tables(result.diagnosis)


def _readings(document: Document, result: Analysis) -> None:
    t, window, flow = document.language, result.window, figures.flow_unit(result)
    document.heading(say("Readings and fits"))
    span = say(
        "The window analysed runs from {start} to {end}. {reason} It gave {count} samples, one every {interval}.",
        start=sections.date_and_time(window.start, "%H:%M:%S"),
        end=sections.date_and_time(window.end, "%H:%M:%S"),
        reason=window.reason,
        count=result.samples,
        interval=format_duration(result.interval_s),
    )
    left_out = joined(" ", dropped_notes(result.dropped)) or say("None was left out.")
    shown = say(
        "{window} shows the window among all the data, and {temperatures} the temperatures within it.",
        window=figure_ref("window"),
        temperatures=figure_ref("temperatures"),
    )
    document.paragraph(joined(" ", (span, left_out, shown)))
    document.figures(
        ("window", say("All the data. The window is shaded."), figures.window(result, t)),
        ("temperatures", say("Temperatures in the window."), figures.temperatures(result, t)),
    )
    document.paragraph(
        say(
            "{irradiance} and {flow} show the irradiance and the flow, with polynomials fitted to them against time. "
            "With the polynomials in place of the readings, the efficiency is {efficiency}.",
            irradiance=figure_ref("irradiance"),
            flow=figure_ref("flow"),
            efficiency=result.efficiency["fitted"].percent(),
        )
    )
    both = []
    for key, title, unit, scale in (
        ("irradiance", say("Irradiance in the collector's plane"), "W/m²", 1.0),
        ("flow", say("Flow at the meter"), flow.name, flow.per_m3_s),
    ):
        caption = say(
            "{title}, and its polynomial of degree {degree} with a 95 % band. The residuals have a standard deviation "
            "of {scatter}.",
            title=title,
            degree=result.fits[key].degree,
            scatter=FormattedNumbers(f"{significant(scale * result.fits[key].residuals.standard_deviation)} {unit}"),
        )
        if figures.is_constant(result.fits[key]):
            caption = say("{title}. It has one value throughout.", title=title)
        both.append((key, caption, figures.time_fit(result, t, key)))
    document.figures(*both)
    add_hours(document, result.hours, of_a_tank=False)
    last_pages.add_meter_readings(document, {"": typed_readings(result.events, result.bench)}, result.provenance)
    last_pages.add_notable_events(document, result.events)
    if result.profile:
        document.heading(say("Comparison with the criteria of {title}", title=result.profile.title), 2)
        document.bullets(result.profile.findings, small=True)


def _comparison(document: Document, result: Analysis) -> None:
    document.heading(say("Comparison with the models"))
    if result.verdicts:
        document.paragraph(
            say(
                "{table} gives the figures behind each verdict. {figure} follows the measurement and the predictions "
                "through the window. The collector stores heat, so both swing when the light changes.",
                table=table_ref("verdicts"),
                figure=figure_ref("efficiency"),
            )
        )
        _verdict_table(document, result)
        caption = say(
            "Efficiency sample by sample. The measurement's 95 % band is shaded, and each model's lies between its two "
            "thin lines. The bands hold the systematic errors."
        )
        document.figure("efficiency", caption, figures.efficiency(result, document.language))
    add_left_out(document, result.left_out)
    if result.from_plate:
        values = (
            say("{value} by {model}", value=quantity.percent(), model=MODELS[key].title_in_text)
            for key, quantity in result.from_plate.items()
        )
        document.paragraph(
            say(
                "With the losses taken at the measured plate temperature, the efficiency is {values}. That is no "
                "independent measurement, and gets no verdict.",
                values=joined("; ", values),
            )
        )
    with document.extra(2):
        _means(document, result)
    if result.advice:
        document.heading(say("How to reduce the uncertainty"), 2)
        lead = say("{table} lists what would narrow the uncertainty, best first.", table=table_ref("advice"))
        document.paragraph(lead)
        caption = say("The 95 % uncertainty of this test after each action, in percentage points.")
        rows = sections.action_rows(result.advice, result.efficiency["measured"].value)
        document.table("advice", caption, sections.ACTION_TITLES, rows, most_rows=document.space.rows)
    if result.fitted_models:
        add_fitted_numbers(document, result.fitted_models, not_judged(result.fitted_models))
    add_diagnosis(document, result.diagnosis)


def _verdict_table(document: Document, result: Analysis) -> None:
    def judged(verdict: Verdict) -> tuple[str, ...]:
        if verdict.withheld:
            return "–", "–", say("withheld")
        smallest = smallest_tolerance_text(verdict.smallest_tolerance_pct)
        return probability_text(verdict.probability), smallest or FormattedNumbers("> 100"), word(verdict.result)

    rows = (
        (
            efficiency_title(name),
            result.efficiency[name].text(scale=100),
            verdict.difference.text(scale=100),
            significant(100 * verdict.tolerance),
            *judged(verdict),
        )
        for name, verdict in result.verdicts.items()
    )
    titles = [say("Model"), say("Predicted (%)"), say("Δ (points)"), say("$Δ_tol$ (points)"), say("Probability")]
    titles += [say("Smallest tolerance (%)"), say("Verdict")]
    note = say(
        "Δ is measured minus predicted, in percentage points. The probability is that of the true Δ lying within the "
        "tolerance ±$Δ_tol$. The smallest tolerance is the least one at which the model would agree, in percent of its "
        "prediction."
    )
    caption = say(
        "The models against the measured efficiency of {value}.", value=result.efficiency["measured"].percent()
    )
    document.table("verdicts", caption, titles, rows, note=note)


def _means(document: Document, result: Analysis) -> None:
    columns = [result.mean, *result.models.values()]
    rows = (
        (label, *(quantity_text(key, column.get(key)) for column in columns))
        for key, (label, _) in QUANTITIES.items()
        if any(key in column for column in columns)
        and key not in ("irradiance_w_m2", "inlet_c", "ambient_c", "wind_m_s")
    )
    document.paragraph(say("{table} gives the other means over the window.", table=table_ref("means")))
    titles = (say("Quantity"), *(efficiency_titles()[name] for name in ("measured", *result.models)))
    document.table("means", say("Means over the window."), titles, rows)


def _uncertainty(document: Document, result: Analysis) -> None:
    budget = result.budget["measured"]
    document.heading(say("Uncertainty budget"))
    lead = say(
        "{table} lists the sources of uncertainty of the measured efficiency, the largest first. A source's share is "
        "its part of the variance.",
        table=table_ref("budget"),
    )
    document.paragraph(joined(" ", [lead, *([result.monte_carlo.conclusion] if result.monte_carlo else [])]))
    caption = say("Uncertainty budget of the measured efficiency, in percentage points.")
    add_main_budget(document, caption, budget, figures.flow_unit(result))


def _method(document: Document, result: Analysis) -> None:
    document.heading(say("Method and limits"))
    measured = say(
        "The measured efficiency is the ratio of {equation}, summed over the samples. No model enters it. Here $ṁ$ is "
        "the mass flow, T_in and T_out the inlet and outlet temperatures, $A$ the area and G_T the irradiance in the "
        "collector's plane. The density is taken at the flowmeter ({place}), and the specific heat cp at the mean "
        "fluid temperature.",
        equation=equation_ref("efficiency"),
        place=word(result.bench.meter_at),
    )
    by_eye = [say("The flow at each scan comes from the polynomial through the meter's readings.")]
    fluid = last_pages.fluid_source(result.bench)
    document.paragraph(joined(" ", [measured, fluid, *(by_eye if result.bench.manual_flow else [])]))
    document.equation("efficiency", MEASURED_EFFICIENCY)
    if result.exergy_efficiency:
        last_pages.add_exergy_method(document)
    add_model_methods(document, result.verdicts)
    if result.verdicts:
        document.paragraph(
            say(
                "Each prediction follows the test as it happened. The fluid passes through eight cells, each with its "
                "share of the collector's heat capacity, driven by the measured inlet, flow and weather. The cells run "
                "in on the data before the window; where there is none, their unknown state is in the budget."
            )
        )
    last_pages.add_propagation(document)
    scatter = say(
        "The scatter (type A) of a mean is found from the changes between successive readings, so that it counts the "
        "noise and not the weather. For the difference from a model, it is found from the part of the readings that "
        "the model does not explain, allowing for their autocorrelation{SOURCE:zieba}.",
    )
    checked = []
    if result.interval_s > SLOW_S:
        slow = say(
            "These readings are far apart. The scatter then stands for what happened between them, and the budget also "
            "allows for clouds that no reading saw."
        )
        scatter = joined(" ", (scatter, slow))
    if result.monte_carlo:
        checked = [say("The Monte Carlo method checks the result{SOURCE:monte-carlo}.")]
    document.paragraph(joined(" ", [scatter, *checked]))
    if result.verdicts:
        add_verdict_method(document, result.provenance.settings.tolerance_pct)
