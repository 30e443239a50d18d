"""The files that `analyze` writes."""

from pathlib import Path

import pandas as pd

from analysis.report.output_folder import ReportOptions, budget_table, report_files, write_folder
from analysis.validation.results import Analysis
from daq.exporters.readings_table import iso_times


def write_analysis(result: Analysis, folder: Path, inputs: list[Path], output: ReportOptions) -> None:
    files = {}
    if output.report:
        from analysis.report.validation.content import compose

        files = report_files(compose(result, output.language), _tables(result), output.pdf)
    write_folder(folder, result, files, inputs)


def _tables(result: Analysis) -> dict[str, pd.DataFrame]:
    samples = result.table.reset_index(drop=True)
    samples.insert(0, "time", iso_times(result.table.index))
    budgets = result.budget | {f"measured_minus_{name}": verdict.budget for name, verdict in result.verdicts.items()}
    tables = {"samples": samples, "budget": budget_table(budgets)}
    for key, fit in result.fits.items():
        points = fit.residuals
        x, y = {"irradiance": ("minutes", "w_m2"), "flow": ("minutes", "m3_s")}.get(key, ("plate_c", "efficiency"))
        columns = {x: points.x, f"observed_{y}": points.observed, f"residual_{y}": points.values}
        tables[f"fit-{key.replace('_', '-')}"] = pd.DataFrame(columns)
    return tables
