"""The report of an efficiency curve."""

import numpy as np
import pandas as pd

from analysis.curve.derived import SKIES
from analysis.curve.levels import Level
from analysis.curve.method_notes import interval_notes
from analysis.curve.results import Curve
from analysis.curve.unsteady_samples import TRANSIENT_POINT_S
from analysis.report import last_pages
from analysis.report.bench_section import add_bench
from analysis.report.budget_table import add_main_budget, budget_frame
from analysis.report.curve import appendices, figures
from analysis.report.curve.points import add_points, efficiency_text
from analysis.report.curve.summary import add_first_page, flow_unit, parameter_text
from analysis.report.diagnosis import add_diagnosis, add_fitted_numbers, residual_tables
from analysis.report.document import Document
from analysis.report.labels import PARAMETERS, SKY_NAMES, efficiency_title, word
from analysis.report.models import add_left_out, add_model_methods, add_verdict_method
from analysis.report.sections import number
from analysis.report.typesetting.runs import SYMBOLS, equation_ref, figure_ref, symbol, table_ref
from analysis.results.quantity import Quantity, significant
from daq.common.sentences import FormattedNumbers, joined, say
from daq.exporters.readings_table import as_text
from model.flow_through import CELLS

_MOST_STEPS = 6


def compose(document: Document, result: Curve) -> None:
    made = result.provenance
    add_first_page(document, result)
    add_bench(document, made.instruments)
    for add in (add_points, _power, _comparison, _uncertainty, _method):
        add(document, result)
    assumptions = [each for each in result.assumptions if each != result.stagnation_note]
    last_pages.add_limits(document, result.warnings, assumptions, result.exact)
    last_pages.add_test_ending(document, made)
    appendices.add_appendices(document, result)
    last_pages.add_common_appendices(document, result.events)


def data_tables(result: Curve) -> dict[str, pd.DataFrame]:
    power = {"excess_k": [row.excess_k for row in result.power_table]}
    for sky in SKIES:
        power[f"{sky}_w_m2"] = [row.w_m2[sky].value for row in result.power_table]
        power[f"{sky}_w_m2_U"] = [row.w_m2[sky].U for row in result.power_table]
    points = result.table.assign(file=result.table["file"].map(as_text))
    tables = {"points": points, "power": pd.DataFrame(power), "budget": budget_frame({"curve": result.budget})}
    return tables | residual_tables(result.diagnosis)


def _parameter_rows(undetermined: list[str], *columns: dict[str, Quantity]) -> list[tuple[str, ...]]:
    return [
        (
            symbol(SYMBOLS[key]),
            *(parameter_text(undetermined, key, column[key], PARAMETERS[key][1]) for column in columns),
        )
        for key in columns[0]
    ]


def _power(document: Document, result: Curve) -> None:
    document.heading(say("Power output and other results"))
    whole = [say("{table} gives it for the whole collector.", table=table_ref("collector-power"))]
    has_area, extras = bool(result.area_m2), document.space.extras >= 2
    lead = say("{table} gives the useful power that the curve predicts under three skies.", table=table_ref("power"))
    document.paragraph(joined(" ", [lead, *(whole if has_area and extras else [])]))
    _power_table(document, result, "power", say("Useful power per area, in W/m²."), "w_m2", 1.0)
    if has_area:
        large = max(abs(each.value) for row in result.power_table for each in row.w.values()) >= 1e4
        caption = say("Useful power of the collector, in {unit}.", unit="kW" if large else "W")
        with document.extra(2):
            _power_table(document, result, "collector-power", caption, "w", 1e-3 if large else 1.0)
    facts: list[tuple[str, str]] = []
    if result.stagnation_c:
        estimate = say("{value}, extrapolated to 1000 W/m² and 30 °C", value=result.stagnation_c.text("°C"))
        facts.append((say("Stagnation"), estimate))
    steps = (
        say(
            "{value}, {kind} at {time:%H:%M:%S}",
            value=step.time_constant_s.text("s"),
            kind=say("uncovered") if step.uncovered else say("shaded"),
            time=step.time,
        )
        for step in result.steps[:_MOST_STEPS]
    )
    facts.append((say("Time constant"), joined("; ", steps)))
    for title, line in ((say("Straight line on T_m"), result.line), (say("Straight line on T_in"), result.inlet_line)):
        facts.append((title, joined("; ", (joined(" = ", row) for row in _parameter_rows([], line)))))
    document.facts(facts)
    if result.stagnation_note:
        document.paragraph(result.stagnation_note)
    if result.areas:
        document.paragraph(say("{table} refers the parameters to another area.", table=table_ref("areas")))
        titles = [say("{basis}, {area:g} m²", basis=word(key), area=each.area_m2) for key, each in result.areas.items()]
        rows = _parameter_rows(result.undetermined, *(each.parameters for each in result.areas.values()))
        document.table("areas", say("The parameters on another area."), (say("Parameter"), *titles), rows)


def _power_table(document: Document, result: Curve, name: str, caption: str, part: str, scale: float) -> None:
    skies = [joined(" ", (SKY_NAMES[sky], f"({sum(SKIES[sky]):g} W/m²)")) for sky in SKIES]
    rows = (
        (
            FormattedNumbers(f"{row.excess_k:g}{' *' * row.extrapolated}"),
            *(each.text(scale=scale) for each in getattr(row, part).values()),
        )
        for row in result.power_table
    )
    note = say("* Beyond the temperatures tested. A negative power is a loss.")
    document.table(name, caption, (joined(" ", (symbol("T_m − T_a"), "(K)")), *skies), rows, note=note)


def _level_table(document: Document, name: str, caption: str, levels: list[Level]) -> None:
    models = list(dict.fromkeys(model for level in levels for model in level.verdicts))

    def cell(level: Level, model: str) -> str:
        if (verdict := level.verdicts.get(model)) is None:
            return "–"
        result = word(verdict.outcome)
        return joined(": ", (result, verdict.difference.text(scale=100)))

    rows = (
        (
            number(each.inlet_c, ".1f"),
            str(each.points),
            efficiency_text(each.measured),
            *(cell(each, m) for m in models),
        )
        for each in levels
    )
    titles = (say("Inlet (°C)"), say("Points"), say("Measured (%)"), *map(efficiency_title, models))
    note = say("Each verdict is followed by measured minus predicted efficiency, in percentage points.")
    document.table(name, caption, titles, rows, note=note if models else "", most_rows=document.space.rows)


def _comparison(document: Document, result: Curve) -> None:
    document.heading(say("Comparison with the models") if result.model_bands else say("Levels and residuals"))
    grouped = say("{table} groups the points by their inlet temperature.", table=table_ref("levels"))
    trends = say(
        "{figure} shows the residuals, in which a trend points to a condition that is handled badly.",
        figure=figure_ref("residuals"),
    )
    document.paragraph(joined(" ", (grouped, trends)) if result.levels else trends)
    if result.levels:
        _level_table(document, "levels", say("The efficiency at each inlet level."), result.levels)
    add_left_out(document, result.left_out)
    caption = say("Measured minus predicted efficiency of each point, against its conditions.")
    document.figure("residuals", caption, figures.residuals(result, document.language))
    names = {key: f"fitted-{key.replace('_', '-')}" for key in result.fitted_models}
    judged = say(
        "The fit saw only some of the points, and is judged on the others in {tables}.",
        tables=joined(", ", map(table_ref, names.values())),
    )
    add_fitted_numbers(document, result.fitted_models, judged)
    for key, fitted in result.fitted_models.items():
        _level_table(
            document, names[key], say("{model}, with fitted inputs.", model=efficiency_title(key)), fitted.levels
        )
    add_diagnosis(document, result.diagnosis)


def _uncertainty(document: Document, result: Curve) -> None:
    document.heading(say("Uncertainty and goodness of fit"))
    fit = result.goodness
    words = [
        say(
            "The residual standard deviation is {deviation} percentage points, and $R$² = {r:.5f}.",
            deviation=significant(100 * fit.residual_deviation),
            r=fit.r_squared,
        )
    ]
    if fit.chi_squared is not None and fit.probability is not None:
        words.append(
            say(
                "Against the points' own uncertainties, $χ$² = {chi} with $ν$ = {dof}, and its probability is {p}.",
                chi=significant(fit.chi_squared, 3),
                dof=fit.dof,
                p=FormattedNumbers("< 0.001") if fit.probability < 0.001 else significant(fit.probability),
            )
        )
    middle = say(
        "{table} is the budget in the middle of the tested range, at {excess:.0f} K, where the curve gives {value}.",
        table=table_ref("budget"),
        excess=float(np.mean(result.range["excess_k"])),
        value=result.budget.quantity.percent(),
    )
    document.paragraph(joined(" ", [*words, middle]))
    caption = say("Uncertainty budget of the curve, in percentage points.")
    add_main_budget(document, caption, result.budget, flow_unit(result))


def _method(document: Document, result: Curve) -> None:
    settings, curve = result.provenance.settings, equation_ref("curve")
    document.heading(say("Method and limits"))
    words = [
        say(
            "{equation} is based on the collector equation of ISO 9806{SOURCE:iso-9806}.",
            equation=curve,
        )
    ]
    if result.method == "dynamic":
        words.append(say("Each point is a mean over {minutes:g} min.", minutes=settings.average_s / 60))
    elif result.method == "transient":
        words.append(
            say(
                "Its heat reaches the outlet through {cells} cells in a row, whose heat capacity is a5. The fit uses "
                "all {samples} samples, one by one. The points in the figures and the tables are their means over "
                "{minutes:g} min.",
                cells=CELLS,
                samples=result.samples,
                minutes=TRANSIENT_POINT_S / 60,
            )
        )
    elif "incidence_deg" in result.table:
        words.append(say("In the fit, a factor on η0 corrects each point for the light's angle."))
    if result.profile:
        words.append(
            say(
                "A point is a steady period, in which every 30-second mean stays within the profile's limits. Those "
                "limits come from secondary sources, and not from the standard's text."
            )
        )
    if result.bench and "flow_kg_s" in result.table:
        words.append(last_pages.fluid_source(result.bench))
    document.paragraph(joined(" ", words))
    weights = say("unweighted")
    if result.method == "steady" and settings.weighted and result.goodness.chi_squared is not None:
        weights = say("weighted by the uncertainty of each point and of its regressors{SOURCE:weighted-fit}")
    document.paragraph(
        say(
            "The fit is by least squares, {weights}. An error that all points share, such as the pyranometer's, is "
            "carried through the fit as one error. A T-ratio is a parameter over its standard uncertainty from the "
            "scatter alone.",
            weights=weights,
        )
    )
    document.paragraph(joined(" ", interval_notes(result.days)))
    last_pages.add_propagation(document)
    add_model_methods(document, result.model_bands)
    if result.model_bands:
        add_verdict_method(document, settings.tolerance_pct, by_level=True)
