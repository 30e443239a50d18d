"""The folder of a year's yield: its report, figures and tables."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from analysis.report.output_folder import ReportOptions, write_report
from analysis.report.yearly import text
from analysis.yearly.results import AnnualYield
from daq.bench import Bench
from daq.common.errors import InputError

if TYPE_CHECKING:
    from analysis.report.document import Document


def write_yield(
    result: AnnualYield, bench: Bench, folder: Path, inputs: list[Path], output: ReportOptions
) -> AnnualYield:
    target = folder / "results.json"
    if target.exists() and any(target.samefile(path) for path in inputs):
        raise InputError.of(
            "out_is_being_read",
            "{path} is being read, and the yield would replace it.",
            "Choose another {OPTION:out}.",
            path=target,
        )
    return write_report(result, bench, _compose, _tables, folder, inputs, output, flat=True)


def _compose(document: "Document", result: AnnualYield) -> None:
    from analysis.report.yearly.content import compose  # matplotlib is slow to import

    compose(document, result)


def _tables(result: AnnualYield) -> dict[str, pd.DataFrame]:
    by_tilt = {"tilt_deg": result.by_tilt.tilt_deg}
    for key in ("useful_heat_gj", "efficiency", "irradiation_kwh_m2"):
        by_tilt |= {f"{period}_{key}": column for period, column in getattr(result.by_tilt, key).items()}
    for month, column in zip(text.MONTHS, result.efficiency_by_tilt_and_month.T, strict=True):
        by_tilt[f"{month.lower()}_efficiency"] = column
    monthly = pd.DataFrame(map(asdict, result.monthly))
    for name, best in result.best_tilt_deg_by.items():
        monthly[f"best_tilt_deg_by_{name}"] = [best.monthly[month.month - 1] for month in result.monthly]
    return {"hourly": result.hourly, "monthly": monthly, "tilts": pd.DataFrame(by_tilt)}
