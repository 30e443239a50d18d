"""The files that `curve` writes."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from analysis.curve.derived import SKIES
from analysis.curve.results import Curve
from analysis.report.output_folder import ReportOptions, budget_table, write_report
from daq.exporters.readings_table import as_text

if TYPE_CHECKING:
    from analysis.report.document import Document


def write_curve(result: Curve, folder: Path, inputs: list[Path], output: ReportOptions) -> Curve:
    return write_report(result, result.bench, _compose, _tables, folder, inputs, output)


def _compose(document: "Document", result: Curve) -> None:
    from analysis.report.curve.content import compose  # matplotlib is slow to import

    compose(document, result)


def _tables(result: Curve) -> dict[str, pd.DataFrame]:
    power = {"excess_k": [row.excess_k for row in result.power_table]}
    for sky in SKIES:
        power[f"{sky}_w_m2"] = [row.w_m2[sky].value for row in result.power_table]
        power[f"{sky}_w_m2_U"] = [row.w_m2[sky].U for row in result.power_table]
    points = result.table.assign(file=result.table["file"].map(as_text))
    return {"points": points, "power": pd.DataFrame(power), "budget": budget_table({"curve": result.budget})}
