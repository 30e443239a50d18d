"""The figures and the tables of a prediction, and of a comparison of designs."""

from collections.abc import Callable
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.design.characteristic_curves import TauAlpha
from analysis.design.prediction import Comparison, Prediction, Sweep, by_model, describe_conditions
from analysis.design.sweeps import SWEEPABLE
from analysis.report.labels import QUANTITIES, efficiency_title
from analysis.report.output_folder import write_folder
from analysis.report.plotting import line_style, render, trace
from analysis.results.line_styles import BLACK, BLUE, GREEN, ORANGE, PINK, SKY
from daq.exporters.readings_table import as_text

_FIGURES = {"top-loss": "u_top", "efficiency": "efficiency", "cover-temperature": "cover_c"}
_BANDS = "Bands: 95 %, from the bench file's uncertainties."
_HEIGHT_IN = 4.2


class _Line(NamedTuple):
    label: str
    result: Prediction
    model: str
    style: dict[str, Any]


def write_prediction(result: Prediction, folder: Path) -> None:
    lines = [_Line(efficiency_title(name), result, name, line_style(name).keywords) for name in by_model(result)]
    files = _figures(lines, "")
    if result.tau_alpha and not result.sweep:
        files["tau-alpha.png"] = render(partial(_draw_tau_alpha, result.tau_alpha), _HEIGHT_IN)
    write_folder(folder, result, {**files, **_tables(result)}, [])


def write_comparison(result: Comparison, folder: Path) -> None:
    styles = zip(cycle((BLUE, ORANGE, GREEN, BLACK, PINK, SKY)), cycle(("-", "--", "-.", ":", (0, (6, 1)))))
    lines = [
        _Line(name, design, result.model, {"color": color, "linestyle": dash})
        for (name, design), (color, dash) in zip(result.designs.items(), styles, strict=False)
    ]
    files = _figures(lines, f"{efficiency_title(result.model)}. ")
    tables: dict[str, dict[str, pd.DataFrame]] = {}
    for name, design in result.designs.items():
        for file, table in _tables(design).items():
            tables.setdefault(file, {})[as_text(name)] = table
    for file, parts in tables.items():
        files[file] = pd.concat(parts, names=["design"]).reset_index(level="design")
    write_folder(folder, result, files, [])


def sweep_table(sweep: Sweep) -> pd.DataFrame:
    columns = {SWEEPABLE[sweep.key].name: sweep.values}
    for name, curves in by_model(sweep).items():
        for key, curve in curves.items():
            columns |= {f"{name}_{key}": curve.value, f"{name}_{key}_U": curve.U}
    return pd.DataFrame(columns)


def _tables(result: Prediction) -> dict[str, pd.DataFrame]:
    if result.sweep:
        return {"sweep.csv": sweep_table(result.sweep)}
    columns = {}
    for name, curve in result.curve.items():
        columns[f"{name}_reduced_temperature_m2k_w"] = curve.reduced_temperature_m2k_w
        columns |= {f"{name}_efficiency": curve.efficiency, f"{name}_efficiency_U": curve.U}
    return {"efficiency-curve.csv": pd.DataFrame(columns)} if columns else {}


def _figures(lines: list[_Line], note: str) -> dict[str, bytes]:
    drawings: dict[str, Callable[[Figure], None]] = {}
    if sweep := lines[0].result.sweep:
        keys = {key for line in lines for key in by_model(sweep)[line.model]}
        drawings = {name: partial(_draw_sweep, lines, key, note) for name, key in _FIGURES.items() if key in keys}
    elif any(line.model in line.result.curve for line in lines):
        drawings = {"efficiency-curve": partial(_draw_curves, lines, note)}
    return {f"{name}.png": render(draw, _HEIGHT_IN) for name, draw in drawings.items()}


def _draw_sweep(lines: list[_Line], key: str, note: str, figure: Figure) -> None:
    axes, sweep = figure.subplots(), lines[0].result.sweep
    assert sweep is not None
    label, unit = QUANTITIES[key]
    scale = 100 if unit == "%" else 1
    for line in lines:
        if line.result.sweep and (curve := by_model(line.result.sweep)[line.model].get(key)):
            trace(axes, sweep.values, scale * curve.value, np.inf, scale * curve.U, label=line.label, **line.style)
    label += " temperature" if unit == "°C" else ""
    swept = SWEEPABLE[sweep.key]
    axes.set(xlabel=f"{swept.title} ({swept.unit})" if swept.unit else swept.title, ylabel=f"{label} ({unit})")
    _finish(figure, lines, sweep.key, note)


def _draw_curves(lines: list[_Line], note: str, figure: Figure) -> None:
    axes = figure.subplots()
    for line in lines:
        if curve := line.result.curve.get(line.model):
            x, y = curve.reduced_temperature_m2k_w, 100 * curve.efficiency
            trace(axes, x, y, np.inf, 100 * curve.U, label=line.label, **line.style)
    axes.set(xlabel="(Mean fluid temperature − air) ÷ irradiance (m² K/W)", ylabel="Efficiency (%)")
    axes.set(xlim=(0, None), ylim=(0, None))
    _finish(figure, lines, "inlet", note)


def _finish(figure: Figure, lines: list[_Line], varied: str, note: str) -> None:
    held = describe_conditions(*(line.result for line in lines), but=varied)
    bands = _BANDS if figure.axes[0].collections else ""
    figure.supxlabel(f"Predicted at {held}.\n{note}{bands}".strip(), size=8, wrap=True)
    drawn = figure.axes[0].get_lines()
    labels = [str(line.get_label()) for line in drawn]
    figure.legend(drawn, labels, loc="outside upper center", ncols=3 if max(map(len, labels)) < 30 else 2)


def _draw_tau_alpha(optics: TauAlpha, figure: Figure) -> None:
    axes = figure.subplots()
    axes.plot(optics.incidence_deg, optics.beam, color=BLACK, label="Beam")
    axes.axhline(optics.sky, color=BLUE, linestyle="--", label="Sky, at this tilt")
    axes.axhline(optics.ground, color=ORANGE, linestyle=":", label="Ground, at this tilt")
    axes.set(xlabel="Incidence (°)", ylabel="Absorbed share (τα)", xlim=(0, 90), ylim=(0, 1))
    figure.legend(loc="outside upper center", ncols=3)
