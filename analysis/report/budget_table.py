"""Prints an uncertainty budget as a table."""

import math
from dataclasses import asdict

import pandas as pd

from analysis.report.document import Document
from analysis.report.labels import word
from analysis.report.typesetting.runs import capitalised, key_words, symbol
from analysis.report.typesetting.shipped_words import source_words
from analysis.results.quantity import significant
from analysis.uncertainty.gum import Budget, BudgetLine
from analysis.uncertainty.linearisation import Subject
from daq.common.sentences import FormattedNumbers, Sentence, joined, say
from daq.data.flow_unit import FlowUnit
from daq.exporters.readings_table import as_text

MAIN_LINES = 12


def input_title(name: str) -> str:
    """How a report names an input, which is a sentence or a key of the bench file."""
    if isinstance(name, Subject):
        return name.in_report
    return name if isinstance(name, Sentence) else key_words(name)


def add_main_budget(document: Document, caption: str, budget: Budget, flow: FlowUnit, unit: str = "") -> None:
    """Add a budget with its largest lines, and the rest as one."""
    add_budget(document, "budget", caption, budget, flow, min(MAIN_LINES, document.space.rows), unit)


def add_budget(
    document: Document,
    name: str,
    caption: str,
    budget: Budget,
    flow: FlowUnit,
    most_lines: int | None = None,
    unit: str = "",
) -> None:
    """Add a budget in its `unit`. With none, it is that of an efficiency, in percentage points."""
    scale = 1 if unit else 100
    shown = budget.lines if most_lines is None or len(budget.lines) <= most_lines + 1 else budget.lines[:most_lines]
    rows = [_row(line, flow, scale) for line in shown]
    if others := budget.lines[len(shown) :]:
        contribution = significant(scale * math.hypot(*(line.contribution for line in others)))
        share = _share(sum(line.share for line in others))
        rows.append((say("{count} smaller sources, together", count=len(others)), "", "", "", contribution, "", share))
    rows += [
        (say("Combined standard uncertainty $u_c$"), "", "", "", significant(scale * budget.u), _dof(budget.dof), ""),
        (
            say("Expanded uncertainty $U$"),
            say("$k$ = {k:.2f}", k=budget.k),
            "",
            "",
            significant(scale * budget.U),
            "",
            "",
        ),
    ]
    titles = [say("Input and source of uncertainty"), say("Type and distribution"), say("Standard uncertainty")]
    if unit:
        titles += [say("Sensitivity"), say("Contribution ({unit})", unit=unit)]
    else:
        titles += [say("Sensitivity (points/unit)"), say("Contribution (points)")]
    titles += [symbol("ν"), say("Share (%)")]
    document.table(name, caption, titles, rows, text_columns=2, bold=(-2, -1))


def _row(line: BudgetLine, flow: FlowUnit, of_the_result: float) -> tuple[str, ...]:
    source = source_words(line.source)
    source = say("{source} (assumed)", source=source) if line.origin == "assumed" else source
    scale, unit = (flow.per_kg_s, flow.name) if line.unit == "kg/s" else (1.0, line.unit)
    return (
        joined(": ", (capitalised(input_title(line.input)), source)),
        joined(",\N{NO-BREAK SPACE}", (line.type, word(line.distribution))),
        FormattedNumbers(f"{significant(scale * line.standard)} {unit}".strip()),
        significant(of_the_result * line.sensitivity / scale, 3),
        significant(of_the_result * line.contribution),
        _dof(line.dof),
        _share(line.share),
    )


def budget_frame(budgets: dict[str, Budget]) -> pd.DataFrame:
    """Every line of these budgets, unrounded, for a CSV file."""
    return pd.DataFrame(
        {"result": key, **asdict(line), "input": as_text(line.input), "source": as_text(line.source)}
        for key, budget in budgets.items()
        for line in budget.lines
    )


def _share(share: float) -> str:
    return FormattedNumbers(f"{100 * share:.1f}")


def _dof(value: float) -> str:
    return "∞" if value == math.inf else FormattedNumbers("> 999" if value > 999 else math.floor(value + 1e-6))
