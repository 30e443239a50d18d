"""The first page of a validation report."""

from dataclasses import replace

from analysis.report import first_page
from analysis.report.diagnosis import add_pointer
from analysis.report.document import Document
from analysis.report.first_page import Condition
from analysis.report.labels import QUANTITIES, quantity_text, word
from analysis.report.models import verdict_sentence
from analysis.report.sections import day, span_with_zone
from analysis.report.totals import heat_sentence
from analysis.report.typesetting.runs import figure_ref, table_ref
from analysis.report.validation import figures
from analysis.validation.results import Analysis
from daq.common.sentences import joined, say


def add_first_page(document: Document, result: Analysis) -> None:
    start, when = result.window.start, span_with_zone(result.window.start, result.window.end)
    first_page.add_title(document, say("Collector test report"), day(start), result.emulated, (say("Test"), when))
    document.heading(say("Results"))
    basis, value = result.collector.section.area_basis, result.efficiency["measured"].percent()
    area = say(", on the {basis} area", basis=word(basis)) if basis else ""
    document.paragraph(say("The measured efficiency is {value}{area}.", value=value, area=area), "headline")
    first_page.add_findings(document, result.warnings)
    exergy = (
        [say("The exergy efficiency is {value}.", value=result.exergy_efficiency.percent())]
        if result.exergy_efficiency
        else []
    )
    conditions = say(
        "In the conditions of {table}, the useful power was {power} and the temperature rise was {rise}. Each ± in "
        "this report is an expanded uncertainty, for a coverage probability of 95 %; that of the efficiency has "
        "$k$ = {k:.2f}.",
        table=table_ref("conditions"),
        power=quantity_text("useful_power_w", result.mean["useful_power_w"]),
        rise=quantity_text("temperature_rise_k", result.mean["temperature_rise_k"]),
        k=result.efficiency["measured"].k,
    )
    document.paragraph(joined(" ", [heat_sentence(result), *exergy, conditions]))
    _conditions(document, result)
    _verdicts(document, result)
    differences = [verdict.budget for verdict in result.verdicts.values() if not verdict.withheld]
    first_page.add_assumed_uncertainty(document, result.budget["measured"], differences)
    first_page.end_with_warnings(document, result.warnings)


def _conditions(document: Document, result: Analysis) -> None:
    flow, conditions = figures.flow_unit(result), []
    for key in ("irradiance_w_m2", "inlet_c", "ambient_c", "mass_flow_kg_s", "wind_m_s"):
        if mean := result.mean.get(key):
            title, unit, scale = (say("Flow"), flow.name, flow.per_kg_s) if "flow" in key else (*QUANTITIES[key], 1.0)
            ends = (result.table[key].min(), result.table[key].max()) if key in result.table else (mean.value,) * 2
            low, high = (replace(mean, value=end).rounded(scale)[0] for end in ends)
            conditions.append(Condition(title, unit, mean.text(scale=scale), low, high))
    notes = []
    if "ambient_c" not in result.mean:
        notes.append(say("The air temperature was not measured."))
    if "wind_m_s" not in result.table or all(c.sensor == "fixed" for c in result.bench.with_role("wind").values()):
        notes.append(say("The wind was not measured."))
    if all(channel.sensor == "fixed" for channel in result.bench.with_role("flow").values()):
        notes.append(say("The flow was not measured."))
    if all(channel.sensor == "fixed" for channel in result.bench.with_role("irradiance").values()):
        notes.append(say("The irradiance was not measured during the test."))
    first_page.add_conditions(document, say("Test conditions."), conditions, joined(" ", notes))


def _verdicts(document: Document, result: Analysis) -> None:
    document.heading(say("Verdict"), 2)
    if not result.verdicts:
        lead = say(
            "There is no verdict, because no model has the inputs that it needs. {figure} shows the measurement.",
            figure=figure_ref("efficiency"),
        )
        document.paragraph(lead)
        caption = say("Measured efficiency, sample by sample, with its 95 % band.")
        document.figure("efficiency", caption, figures.efficiency(result, document.language))
        return
    document.paragraph(
        say(
            "A verdict says whether a model predicts this test closely enough. {figure} shows the evidence.",
            figure=figure_ref("comparison"),
        )
    )
    for name, verdict in result.verdicts.items():
        sentence = verdict_sentence(name, verdict, result.provenance.settings.tolerance_pct)
        document.verdict(verdict.result, word(verdict.outcome), sentence)
    add_pointer(document, result.diagnosis)
    caption = say(
        "The measured and the predicted efficiency (left), and their difference (right). An error that they share "
        "counts once. The tolerance is shaded. Bars are 95 % intervals."
    )
    document.figure("comparison", caption, figures.comparison(result, document.language))
