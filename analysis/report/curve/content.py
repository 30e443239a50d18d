"""The report of an efficiency curve."""

import numpy as np
import pandas as pd

from analysis.curve.construction_fit import fitted_text
from analysis.curve.derived import SKIES
from analysis.curve.levels import Level
from analysis.curve.results import Curve
from analysis.report import sections
from analysis.report.curve.figures import draw_figures
from analysis.report.document import Document
from analysis.report.labels import (
    EMULATED,
    PARAMETERS,
    SKY_NAMES,
    efficiency_title,
    quantity_text,
    word,
)
from analysis.report.sections import number
from analysis.results.quantity import Quantity, significant
from daq.translation.language import Language
from daq.translation.sentences import FormattedNumbers, joined, say

_MOST_ROWS = 60


def compose(result: Curve, language: Language) -> Document:
    table = result.table
    days = dict.fromkeys(map(sections.day, (table["start"].min(), table["end"].max()))) if "start" in table else {}
    subtitle = sections.subtitle(result.bench, joined(" – ", days) or result.provenance.data[0].name)
    banner = EMULATED if result.emulated else ""
    document = Document(language, say("Collector efficiency curve"), subtitle, banner, draw_figures(result, language))
    for add in (_results, _derived, _validation, _test, _quality):
        add(document, result)
    sections.add_notes(document, result.warnings, result.assumptions, result.exact)
    sections.add_events(document, result.events)
    _method(document, result)
    made = result.provenance
    files = [(f"DATA{index}", file) for index, file in enumerate(made.data, start=1)]
    flow = [("FLOW", made.flow_readings)] if made.flow_readings else []
    sections.add_ending(
        document, made.version, files + flow, _command(result), made.settings.import_options, made.bench_file
    )
    return document


def _parameter_rows(*columns: dict[str, Quantity]) -> list[tuple[str, ...]]:
    return [(PARAMETERS[key][0], *(column[key].text(PARAMETERS[key][1]) for column in columns)) for key in columns[0]]


def _results(document: Document, result: Curve) -> None:
    document.heading(say("Results"))
    basis = say(" ({basis})", basis=word(result.area_basis)) if result.area_basis else ""
    area = say("on an area of {area:g} m²{basis}", area=result.area_m2, basis=basis) if result.area_m2 else None
    summary = say(
        "{method} fit of {count} points, {area}. It holds for a mean fluid temperature from {low:.0f} to {high:.0f} K "
        "above the air's.",
        method=say("Steady-state") if result.method == "steady" else say("Quasi-dynamic"),
        count=result.points,
        area=area or say("on the table's own area"),
        low=result.range["excess_k"][0],
        high=result.range["excess_k"][1],
    )
    document.paragraph(summary)
    rows = [
        (*row, number(result.t_ratios.get(key), ".1f"))
        for key, row in zip(result.parameters, _parameter_rows(result.parameters), strict=True)
    ]
    document.table((say("Parameter"), say("Value ± U (95 %)"), say("t-ratio")), rows, bold=range(len(rows)))
    if result.profile:
        document.paragraph(say("Checked against profile {title}", title=result.profile.title), "soft")
    if result.lacks:
        document.verdict("inconclusive", say("The test still lacks"), joined("; ", result.lacks))
    sections.add_pointer_to_warnings(document, result.warnings)
    document.figure(
        "curve",
        say("The curve and the models at normal incidence, with 95 % bands. Each point is moved to that irradiance."),
    )


def _derived(document: Document, result: Curve) -> None:
    document.heading(say("Power output"), 2)
    skies = [joined(" ", (SKY_NAMES[sky], f"({sum(SKIES[sky]):g} W/m²)")) for sky in SKIES]
    for key, part in (("useful_w_m2", "w_m2"), ("useful_power_w", "w")):
        rows = [
            (
                FormattedNumbers(f"{row.excess_k:g}{' *' * row.extrapolated}"),
                *(quantity_text(key, q) for q in getattr(row, part).values()),
            )
            for row in result.power_table
        ]
        if len(rows[0]) > 1:
            document.table(("T_m − T_a (K)", *skies), rows, small=True)
    document.paragraph(say("* Beyond the temperatures tested. A negative power is a loss."), "soft")
    facts: list[tuple[str, str]] = []
    if result.stagnation_c:
        estimate = say("{value}, extrapolated to 1000 W/m² and 30 °C", value=result.stagnation_c.text("°C"))
        facts.append((say("Stagnation"), estimate))
    for step in result.steps[:6]:
        kind = say("uncovered") if step.uncovered else say("shaded")
        text = say(
            "{value}, {kind} at {time:%H:%M:%S}", value=step.time_constant_s.text("s"), kind=kind, time=step.time
        )
        facts.append((say("Time constant"), text))
    for title, line in ((say("Straight line on T_m"), result.line), (say("Straight line on T_in"), result.inlet_line)):
        facts += [(title, joined("; ", (joined(" = ", row) for row in _parameter_rows(line))))] if line else []
    if facts:
        document.heading(say("Other results"), 2)
        document.facts(facts)
    if result.areas:
        titles = [say("{basis}, {area:g} m²", basis=word(key), area=each.area_m2) for key, each in result.areas.items()]
        document.table(
            (say("On another area"), *titles), _parameter_rows(*(a.parameters for a in result.areas.values()))
        )


def _level_table(document: Document, levels: list[Level]) -> None:
    names = list(dict.fromkeys(name for level in levels for name in level.verdicts))

    def cell(level: Level, name: str) -> str:
        verdict = level.verdicts.get(name)
        return joined(": ", (word(verdict.result), verdict.difference.text(scale=100))) if verdict else "–"

    rows = (
        (
            FormattedNumbers(f"{lv.inlet_c:.1f} °C"),
            str(lv.points),
            lv.measured.percent(),
            *(cell(lv, name) for name in names),
        )
        for lv in levels
    )
    titles = (say("Inlet"), say("Points"), say("Measured"), *(efficiency_title(name) for name in names))
    document.table(titles, rows, small=True)


def _validation(document: Document, result: Curve) -> None:
    document.heading(say("The models, level by level"))
    if result.model_bands:
        document.paragraph(say("Each verdict is followed by measured minus predicted efficiency, in points, at 95 %."))
    _level_table(document, result.levels)
    sections.add_left_out(document, result.left_out)
    document.figure("residuals", say("Residuals. A trend shows which condition a model handles badly."))
    for name, fitted in result.fitted_models.items():
        document.heading(say("{model}, with fitted inputs", model=efficiency_title(name)), 2)
        rows = ((key, number(fitted.stated[key]), fitted_text(quantity)) for key, quantity in fitted.inputs.items())
        document.table((say("Input"), say("Stated"), say("Fitted")), rows, small=True)
        document.paragraph(
            say("Fitted on {count} points, and judged only on these others:", count=len(fitted.fitted_on))
        )
        _level_table(document, fitted.levels)


def _test(document: Document, result: Curve) -> None:
    document.heading(say("The test"))
    if result.bench:
        document.facts(sections.bench_facts(result.bench))
        sections.add_instruments(document, result.bench, result.provenance.instruments)
    if result.profile:
        document.heading(say("Deviations from profile {title}", title=result.profile.title), 2)
        lacks = [say("The test lacks {what}.", what=joined("; ", result.lacks))] if result.lacks else []
        document.bullets([*lacks, *result.profile.findings] or [say("None was found.")])
    for index, name in enumerate(result.timelines, start=1):
        if f"periods-{index}" in document.pictures:
            document.figure(f"periods-{index}", say("{file}, and the stretches that gave points.", file=name))
    if any(result.dropped.values()):
        causes = joined("; ", (joined(" ", (count, cause)) for cause, count in result.dropped.items() if count))
        document.paragraph(say("Intervals left out: {causes}.", causes=causes))
    if result.rejected:
        document.heading(say("Rejected stretches"), 2)
        rows = (
            (
                sections.date_and_time(each.start),
                f"{each.end:%H:%M}",
                joined("; ", each.reasons),
            )
            for each in result.rejected[:_MOST_ROWS]
        )
        document.table((say("From"), say("To"), say("Limits broken")), rows, text_columns=3, small=True)
        if (more := len(result.rejected) - _MOST_ROWS) > 0:
            document.paragraph(say("results.json lists {count} more.", count=more), "soft")
    _points(document, result.table)


def _points(document: Document, table: pd.DataFrame) -> None:
    document.heading(say("Points"), 2)
    columns = {
        "irradiance_w_m2": ("G (W/m²)", ".0f"),
        "inlet_c": ("T_in (°C)", ".2f"),
        "outlet_c": ("T_out (°C)", ".2f"),
        "ambient_c": ("T_a (°C)", ".1f"),
        "flow_kg_s": ("ṁ (kg/s)", "#.3g"),
        "wind_m_s": ("v (m/s)", ".1f"),
        "incidence_deg": ("θ (°)", ".0f"),
    }
    columns = {key: column for key, column in columns.items() if key in table}
    rows = (
        (
            joined(" · ", (index, sections.date_and_time(row["start"]))) if "start" in row else str(index),
            *(number(row[key], spec) for key, (_, spec) in columns.items()),
            Quantity(row["efficiency"], 0, row["efficiency_U"], 0).text(scale=100),
        )
        for index, row in enumerate(table[:_MOST_ROWS].to_dict("records"), start=1)
    )
    document.table((say("Point"), *(title for title, _ in columns.values()), "η (%)"), rows, small=True)
    if len(table) > _MOST_ROWS:
        document.paragraph(say("tables/points.csv lists all {count}.", count=len(table)), "soft")


def _quality(document: Document, result: Curve) -> None:
    document.heading(say("Uncertainty and goodness of fit"))
    fit = result.goodness
    facts = [
        (say("Residual deviation"), say("{value} points", value=significant(100 * fit.residual_deviation))),
        ("R²", number(fit.r_squared, ".4f")),
    ]
    if fit.chi_squared is not None:
        words = say(
            "{chi:.3g} with ν = {dof}; probability {p:.2g}", chi=fit.chi_squared, dof=fit.dof, p=fit.probability
        )
        facts.append(("χ²", words))
    document.facts(facts)
    document.heading(say("Covariance of the parameters"), 2)
    symbols = [PARAMETERS[key][0] for key in result.parameters]
    rows = ((symbol, *(number(v, ".3e") for v in row)) for symbol, row in zip(symbols, result.covariance, strict=True))
    document.table(("", *symbols), rows, small=True)
    middle_k = float(np.mean(result.range["excess_k"]))
    title = say(
        "Budget of the curve at {excess:.0f} K: {value}", excess=middle_k, value=result.budget.quantity.percent()
    )
    document.heading(title, 2)
    sections.add_budget(document, result.budget)


def _method(document: Document, result: Curve) -> None:
    settings = result.provenance.settings
    document.heading(say("Method"))
    if result.method == "steady":
        document.paragraph(
            say("The curve is η = η0 − a1·ΔT/G − a2·ΔT²/G, with ΔT the mean fluid temperature less the air's.")
        )
    else:
        document.paragraph(
            say(
                "The equation is Q/A = η0,b·(Kb·Gb + Kd·Gd) − a1·ΔT − a2·ΔT² − a5·dT_m/dt, with ΔT the mean fluid "
                "temperature less the air's and Kb = 1 − b0·(1/cos θ − 1). Each point is a mean over {minutes:g} min.",
                minutes=settings.average_s / 60,
            )
        )
    if result.profile:
        document.paragraph(
            say(
                "A point is a steady period, in which every 30-second mean stays within the profile's limits. Those "
                "limits come from secondary sources, and not from the standard's text."
            )
        )
        with document.details(say("The limits in force")):
            document.paragraph(
                FormattedNumbers("; ".join(f"{key} = {limit:g}" for key, limit in result.profile.limits.items()))
            )
    weighted = settings.weighted and result.goodness.chi_squared is not None
    document.paragraph(
        say(
            "The fit is by least squares, {weights}. An error that all points share, such as the pyranometer's, is "
            "carried through the fit as one error and does not average out. The t-ratios rest on the scatter alone. "
            "U = k·u covers 95 %, after the GUM (JCGM 100:2008).",
            weights=say("weighted by the uncertainty of each point and of its regressors")
            if weighted
            else say("unweighted"),
        )
    )
    if result.model_bands:
        sections.add_verdict_method(document, settings.tolerance_pct)


def _command(result: Curve) -> str:
    """A command that gives the same numbers. Its file names are ours, since it is meant to be pasted."""
    made, s = result.provenance, result.provenance.settings
    words = ["heliobench curve", *(f"DATA{index + 1}" for index in range(len(made.data))), f"--method {s.method}"]
    optional = {
        "--bench bench.toml": made.bench_file,
        "--flow-readings FLOW": made.flow_readings,
        f"--average {s.average_s:g}s": s.method == "dynamic",
        f"--profile {s.profile}": s.profile,
        "--unweighted": not s.weighted,
        f"--area {s.area_m2}": s.area_m2,
        f"--fit {','.join(next(iter(result.fitted_models.values())).inputs) if s.fit else ''}": s.fit,
    }
    words += [flag for flag, given in optional.items() if given]
    words += [f"--limit {key}={limit:g}" for key, limit in s.limits.items()]
    words += [f"--{basis}-area {area_m2:g}" for basis, area_m2 in s.other_areas_m2.items()]
    return " ".join([*words, f"--tolerance {s.tolerance_pct:g}"])
