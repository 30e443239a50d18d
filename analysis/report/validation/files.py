"""The files that `analyze` writes."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd

from analysis.report.folder import Output, report_files, write_folder
from analysis.serialise import to_json
from analysis.uncertainty.gum import Budget
from analysis.validation.results import Analysis
from daq.export import as_text, iso_times


def write_analysis(result: Analysis, folder: Path, inputs: list[Path], output: Output) -> None:
    files = {"results.json": to_json(result).encode()}
    if output.report:
        from analysis.report.validation.content import compose

        files |= report_files(compose(result, output.language), _tables(result), output.pdf)
    write_folder(folder, files, inputs)


def budget_table(budgets: dict[str, Budget]) -> pd.DataFrame:
    return pd.DataFrame(
        {"result": key, **asdict(line), "input": as_text(line.input), "source": as_text(line.source)}
        for key, budget in budgets.items()
        for line in budget.lines
    )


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
