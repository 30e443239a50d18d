"""The folder of a system's sizing: its report, figures and table."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from analysis.report.output_folder import ReportOptions, write_report
from analysis.report.yearly.text import MONTHS
from analysis.water_heating.results import SystemSizing

if TYPE_CHECKING:
    from analysis.report.document import Document


def write_sizing(result: SystemSizing, folder: Path, inputs: list[Path], output: ReportOptions) -> SystemSizing:
    return write_report(result, result.bench, _compose, _tables, folder, inputs, output, flat=True)


def _compose(document: "Document", result: SystemSizing) -> None:
    from analysis.report.water_heating.content import compose  # matplotlib is slow to import

    compose(document, result)


def _tables(result: SystemSizing) -> dict[str, pd.DataFrame]:
    table = pd.DataFrame(map(asdict, result.by_panels))
    table[[f"{month.lower()}_fraction" for month in MONTHS]] = table.pop("monthly_fraction").tolist()
    table["months_outside_range"] = table["months_outside_range"].map(len)
    return {"panels": table}
