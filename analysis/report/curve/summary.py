"""The first page of an efficiency curve's report."""

import pandas as pd

from analysis.curve.results import Curve
from analysis.report import first_page
from analysis.report.curve import figures
from analysis.report.diagnosis import add_pointer
from analysis.report.document import Document
from analysis.report.first_page import Condition
from analysis.report.labels import PARAMETERS, QUANTITIES, word
from analysis.report.models import verdict_sentence
from analysis.report.sections import day, number
from analysis.report.typesetting.runs import SYMBOLS, equation_ref, figure_ref, symbol, table_ref
from analysis.results.quantity import Quantity, significant
from daq.common.messages import warn
from daq.common.sentences import joined, say
from daq.data.flow_unit import FlowUnit, measured_flow_unit

_MEANINGS = {
    "eta0": say("Peak efficiency"),
    "eta0_b": say("Peak efficiency for beam light"),
    "b0": say("Coefficient of the incidence modifier"),
    "kd": say("Incidence modifier for diffuse light"),
    "a1": say("Heat loss coefficient"),
    "a2": say("Temperature dependence of the heat loss"),
    "a3": say("Wind dependence of the heat loss"),
    "a4": say("Dependence on long-wave radiation"),
    "a5": say("Effective heat capacity"),
    "a6": say("Wind dependence of the peak efficiency"),
}
_METHODS = {
    "steady": say("by the steady-state method"),
    "dynamic": say("by the quasi-dynamic method"),
    "transient": say("by the transient method"),
}


def parameter_text(undetermined: list[str], key: str, quantity: Quantity, unit: str = "") -> str:
    return say("not determined") if key in undetermined else quantity.text(unit)


def flow_unit(result: Curve) -> FlowUnit:
    bench, table = result.bench, result.table
    meter = f"{bench.meter_at}_c" if bench else "inlet_c"
    name = measured_flow_unit(bench) if bench else "kg/s"
    return FlowUnit.of(name, bench, float(table[meter].mean()) if meter in table else 20.0)


def add_first_page(document: Document, result: Curve) -> None:
    table, files = result.table, [file.name for file in result.provenance.data]
    days = dict.fromkeys(map(day, (table["start"].min(), table["end"].max()))) if "start" in table else {}
    when = joined(" – ", days)
    source = (
        (say("Test"), when) if days else (say("Data"), joined(", ", [*files[:3], "…"] if len(files) > 3 else files))
    )
    first_page.add_title(document, say("Collector efficiency curve"), when or files[0], result.emulated, source)
    document.heading(say("Results"))
    first_page.add_findings(document, result.warnings)
    _parameters(document, result)
    _conditions(document, result)
    caption = say(
        "The curve at normal incidence. Its 95 % band is shaded, and thin lines bound that of any model. Each point is "
        "moved to the curve's irradiance."
    )
    document.figure("curve", caption, figures.curve(result, document.language))
    for key, verdict in result.verdicts.items():
        sentence = verdict.summary or verdict_sentence(key, verdict, result.provenance.settings.tolerance_pct)
        document.verdict(verdict.result, word(verdict.outcome), sentence)
    add_pointer(document, result.diagnosis)
    every = [verdict for level in result.levels for verdict in level.verdicts.values()]
    lacks = (
        [warn("test_incomplete", "The test still needs {what}.", what=joined("; ", result.lacks))]
        if result.lacks
        else []
    )
    first_page.add_assumed_uncertainty(document, result.budget, (each.budget for each in every if not each.withheld))
    first_page.end_with_warnings(document, [*lacks, *result.warnings])


def _parameters(document: Document, result: Curve) -> None:
    basis = say(" ({basis})", basis=word(result.area_basis)) if result.area_basis else ""
    area = say("an area of {area:g} m²{basis}", area=result.area_m2, basis=basis) if result.area_m2 else None
    document.paragraph(
        say(
            "{equation} was fitted to {count} points {method}, on {area}. {parameters} gives its parameters, "
            "{conditions} the conditions, and {figure} the curve. It holds for a mean fluid temperature from "
            "{low:.0f} to {high:.0f} K above the air's. Each ± is an expanded uncertainty, for a coverage "
            "probability of 95 %.",
            equation=equation_ref("curve"),
            count=result.points,
            method=_METHODS[result.method],
            area=area or say("the table's own area"),
            parameters=table_ref("parameters"),
            conditions=table_ref("conditions"),
            figure=figure_ref("curve"),
            low=result.range["excess_k"][0],
            high=result.range["excess_k"][1],
        )
    )
    _equation(document, result)
    rows = (
        (
            _MEANINGS[key],
            symbol(SYMBOLS[key]),
            PARAMETERS[key][1] or "–",
            parameter_text(result.undetermined, key, quantity),
            significant(result.t_ratios[key], 3) if key in result.t_ratios and key not in result.undetermined else "–",
        )
        for key, quantity in sorted(result.parameters.items(), key=lambda item: list(_MEANINGS).index(item[0]))
    )
    titles = (say("Parameter"), say("Symbol"), say("Unit"), say("Value ± $U$"), say("T-ratio"))
    document.table("parameters", say("Parameters of the efficiency curve."), titles, rows, text_columns=3)


def _equation(document: Document, result: Curve) -> None:
    words = [say("Δ$T$ is the mean fluid temperature T_m less the air's, T_a, and $G$ the irradiance in the plane.")]
    losses = r" − a_1 Δ T − a_2 Δ T^2" + ("" if result.glazed else r" − a_3 w Δ T + a_4 L − a_6 w G")
    if result.method != "steady":
        stored = r" − a_5 \frac{d T_m}{d t}" if result.method == "dynamic" else ""
        formula = r"η G = η_{0,b} (K_b G_b + K_d G_d)" + losses + stored
        words.append(
            say(
                "G_b and G_d are its beam and diffuse parts. Kb = 1 − b0 (1/cos $θ$ − 1) allows for the angle of "
                "incidence $θ$."
            )
        )
    elif result.glazed:
        formula = r"η = η_0 − a_1 \frac{Δ T}{G} − a_2 \frac{Δ T^2}{G}"
    else:
        formula = "η G = η_0 G" + losses
    if not result.glazed:
        words.append(
            say(
                "$w$ is the wind less 3 m/s, and $L$ the long-wave irradiance less that of a black body at T_a. The "
                "curve and the power tables are for $w$ = 0 and $L$ = −100 W/m²."
            )
        )
    if result.method == "transient":
        words.append(say("This is the steady heat; a5 delays it on its way to the outlet."))
    document.equation("curve", formula)
    document.paragraph(joined(" ", words), "soft")


def reduced_temperatures(result: Curve) -> pd.Series:
    """Each point's ΔT/G in m² K/W. One with no irradiance of its own has the curve's."""
    return result.table["excess_k"] / result.table["irradiance_w_m2"].fillna(result.band.irradiance_w_m2)


def _conditions(document: Document, result: Curve) -> None:
    table, flow, conditions = result.table, flow_unit(result), []
    for key in ("irradiance_w_m2", "inlet_c", "ambient_c", "flow_kg_s", "wind_m_s"):
        if key in table and table[key].notna().any():
            values = table[key].mean(), table[key].min(), table[key].max()
            if key == "flow_kg_s":
                conditions.append(
                    Condition(say("Flow"), flow.name, *(significant(flow.per_kg_s * v, 3) for v in values))
                )
            else:
                spec = ".0f" if key == "irradiance_w_m2" else ".1f"
                conditions.append(Condition(*QUANTITIES[key], *(number(value, spec) for value in values)))
    absent = {"flow_kg_s": say("the flow"), "wind_m_s": say("the wind")}
    lacking = joined(", ", (words for key, words in absent.items() if key not in table))
    notes = [say("Not in the data: {what}.", what=lacking)] if lacking else []
    notes += result.condition_notes
    if "row" in table and "flow_kg_s" in table:
        notes.append(say("The flow is worked out from each point's heat and temperature rise."))
    if "inlet_c" not in table or table["inlet_c"].isna().all():
        reduced = reduced_temperatures(result)
        values = reduced.mean(), reduced.min(), reduced.max()
        conditions.append(Condition(symbol("ΔT/G"), "m² K/W", *(number(value, ".4f") for value in values)))
    first_page.add_conditions(document, say("Conditions of the points."), conditions, joined(" ", notes))
