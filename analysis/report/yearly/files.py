"""The folder of a year's yield: its report, figures and tables."""

import base64
from dataclasses import asdict
from pathlib import Path

import jinja2
import pandas as pd

from analysis.report import labels
from analysis.report.folder import csv_bytes, write_folder
from analysis.report.yearly import text
from analysis.report.yearly.figures import draw_year
from analysis.serialise import to_json
from analysis.yearly.results import AnnualYield
from daq.errors import InputError


def write_yield(result: AnnualYield, folder: Path, inputs: list[Path], report: bool) -> None:
    target = folder / "results.json"
    if target.exists() and any(target.samefile(path) for path in inputs):
        raise InputError(f"{target} is being read, and the yield would replace it. Choose another --out.")
    files = {"results.json": to_json(result).encode()}
    if report:
        figures = draw_year(result)
        files |= {f"{name}.png": image for name, image in figures.items()}
        files |= {f"{name}.csv": csv_bytes(table) for name, table in _tables(result).items()}
        files["report.html"] = _render(result, figures).encode()
    write_folder(folder, files, inputs)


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


def _render(result: AnnualYield, figures: dict[str, bytes]) -> str:
    loader = jinja2.PackageLoader("analysis.report")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    images = {name: base64.b64encode(image).decode() for name, image in figures.items()}
    return pages.get_template("yearly.html").render(r=result, text=text, images=images, emulated=labels.EMULATED)
