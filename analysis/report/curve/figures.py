"""The figures of a curve's report."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from analysis.curve.results import Curve
from analysis.report.labels import IRRADIANCE_LABEL, efficiency_title
from analysis.report.plotting import Picture, date_numbers, label_dates, legend_above, line_style, picture, trace
from analysis.results.line_styles import BLACK, GREY, SKY
from daq.common.arrays import stretches
from daq.translation.language import Language
from daq.translation.sentences import say

_RESIDUAL_AXES = {
    "excess_k": say("Mean fluid less air temperature (K)"),
    "irradiance_w_m2": IRRADIANCE_LABEL,
    "wind_m_s": say("Wind (m/s)"),
    "incidence_deg": say("Angle of incidence (°)"),
}
MOST_TIMELINES = 8


def draw_figures(result: Curve, language: Language) -> dict[str, Picture]:
    panels = sum(key in result.table for key in _RESIDUAL_AXES)
    drawings = {
        "curve": (partial(_curve, result, language), 4.6),
        "residuals": (partial(_residuals, result, language), 0.5 + 2.3 * -(-panels // 2)),
    }
    for number, name in enumerate(list(result.timelines)[:MOST_TIMELINES], start=1):
        drawings[f"periods-{number}"] = (partial(_timeline, result, language, name), 3.5)
    return {name: picture(draw, height_in, result.emulated, language) for name, (draw, height_in) in drawings.items()}


def _curve(result: Curve, t: Language, figure: Figure) -> None:
    axes, table, band = figure.subplots(), result.table, result.band
    bands = {"measured": band} | result.model_bands
    for name, each in bands.items():
        label = t(say("Fitted curve") if name == "measured" else efficiency_title(name))
        trace(
            axes,
            each.reduced_m2k_w,
            100 * each.efficiency,
            np.inf,
            100 * each.U,
            label=label,
            **line_style(name).keywords,
        )
    few = len(table) <= 40
    axes.errorbar(
        table["excess_k"] / band.irradiance_w_m2,
        100 * table["efficiency_normalised"],
        yerr=100 * table["efficiency_U"] if few and table["efficiency_U"].any() else None,
        fmt="o",
        ms=4.5 if few else 2.5,
        color=BLACK if few else GREY,
        mfc="white" if few else GREY,
        elinewidth=0.6,
        label=t(say("Points")),
    )
    xlabel = say("Reduced temperature (T_m − T_a)/G, at {g:.0f} W/m² (m² K/W)", g=band.irradiance_w_m2)
    axes.set(xlabel=t(xlabel), ylabel=t(say("Efficiency (%)")))
    legend_above(figure, axes)


def _residuals(result: Curve, t: Language, figure: Figure) -> None:
    table, keys = result.table, [key for key in _RESIDUAL_AXES if key in result.table]
    panels = figure.subplots(-(-len(keys) // 2), 2, sharey=True, squeeze=False)
    for axes, key in zip(panels.flat, keys, strict=False):
        axes.axhline(0, color=BLACK, linewidth=0.8)
        for name in ("curve", *result.model_bands):
            color, marker = line_style(name).color, line_style(name).marker
            label = t(say("Fitted curve") if name == "curve" else efficiency_title(name))
            style = {"ms": 4 if len(table) <= 40 else 2, "mfc": color if name == "curve" else "none", "mew": 0.8}
            axes.plot(table[key], 100 * table[f"residual_{name}"], marker, color=color, label=label, **style)
        axes.set_xlabel(t(_RESIDUAL_AXES[key]))
    for axes in panels.flat[len(keys) :]:
        axes.remove()
    figure.supylabel(t(say("Measured minus predicted (points)")), size=9.5)
    legend_above(figure, panels[0, 0])


def _timeline(result: Curve, t: Language, name: str, figure: Figure) -> None:
    panels, timeline = figure.subplots(2, sharex=True), result.timelines[name]
    days = date_numbers(timeline.index)
    edges = stretches(timeline["used"].to_numpy())
    spans = [(days[first], days[after - 1] - days[first]) for first, after in edges]
    for axes, key, label in zip(panels, ("irradiance", "inlet"), (IRRADIANCE_LABEL, say("Inlet (°C)")), strict=True):
        trace(axes, days, timeline[key].to_numpy(), float(np.median(np.diff(days))), color=BLACK, linewidth=0.8)
        shade = {"color": SKY, "alpha": 0.35, "linewidth": 0, "label": t(say("Used for points"))}
        limits = axes.get_ylim()
        axes.broken_barh(spans, (limits[0], limits[1] - limits[0]), **shade)
        axes.set(ylim=limits, ylabel=t(label))
    label_dates(panels[1], timeline.index, t)
    legend_above(figure, panels[0])
    figure.align_ylabels()
