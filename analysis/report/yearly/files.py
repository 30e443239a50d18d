"""The folder of a year's yield: its report, figures and tables."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd

from analysis.report.output_folder import ReportOptions, report_files, write_folder
from analysis.report.yearly import text
from analysis.yearly.results import AnnualYield
from daq.common.errors import InputError


def write_yield(result: AnnualYield, folder: Path, inputs: list[Path], output: ReportOptions) -> None:
    target = folder / "results.json"
    if target.exists() and any(target.samefile(path) for path in inputs):
        raise InputError(f"{target} is being read, and the yield would replace it. Choose another --out.")
    files = {}
    if output.report:
        from analysis.report.yearly.content import compose

        files = report_files(compose(result, output.language), _tables(result), output.pdf, flat=True)
    write_folder(folder, result, files, inputs)


def _tables(result: AnnualYield) -> dict[str, pd.DataFrame]:
    by_tilt = {"tilt_deg": result.by_tilt.tilt_deg}
    for key in ("useful_heat_gj", "efficiency", "irradiation_kwh_m2"):
        by_tilt |= {f"{period}_{key}": column for period, column in getattr(result.by_tilt, key).items()}
    for month, column in zip(text.MONTHS, result.efficiency_by_tilt_and_month.T, strict=True):
        by_tilt[f"{month.lower()}_efficiency"] = column
    monthly = pd.DataFrame(map(asdict, result.monthly))
    for name, best in result.best_tilt_deg_by.items():
        monthly[f"best_tilt_deg_by_{name}"] = best.monthly
    return {"hourly": result.hourly, "monthly": monthly, "tilts": pd.DataFrame(by_tilt)}
