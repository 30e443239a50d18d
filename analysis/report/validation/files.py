"""The files that `analyze` writes."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from analysis.report.output_folder import ReportOptions, budget_table, write_report
from analysis.validation.results import Analysis

if TYPE_CHECKING:
    from analysis.report.document import Document


def write_analysis(result: Analysis, folder: Path, inputs: list[Path], output: ReportOptions) -> Analysis:
    return write_report(result, result.bench, _compose, _tables, folder, inputs, output)


def _compose(document: "Document", result: Analysis) -> None:
    from analysis.report.validation.content import compose  # matplotlib is slow to import

    compose(document, result)


def _tables(result: Analysis) -> dict[str, pd.DataFrame]:
    budgets = result.budget | {f"measured_minus_{name}": verdict.budget for name, verdict in result.verdicts.items()}
    tables = {"samples": result.table, "budget": budget_table(budgets)}
    for key, fit in result.fits.items():
        points = fit.residuals
        x, y = {"irradiance": ("minutes", "w_m2"), "flow": ("minutes", "m3_s")}.get(key, ("plate_c", "efficiency"))
        columns = {x: points.x, f"observed_{y}": points.observed, f"residual_{y}": points.values}
        tables[f"fit-{key.replace('_', '-')}"] = pd.DataFrame(columns, copy=False)
    return tables
