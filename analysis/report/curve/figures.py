"""The figures of a curve's report."""

import numpy as np
from matplotlib.figure import Figure

from analysis.curve.results import Curve
from analysis.report.labels import IRRADIANCE_LABEL, efficiency_title
from analysis.report.plotting import (
    SHADE,
    date_numbers,
    drawing,
    label_dates,
    legend_above,
    line_style,
    trace,
    with_symbols,
)
from analysis.report.typesetting.runs import symbol
from analysis.results.line_styles import BLACK, GREY
from daq.common.arrays import stretches
from daq.common.sentences import joined, say
from daq.translation.language import Language

_RESIDUAL_AXES = {
    "excess_k": joined(" ", (symbol("T_m − T_a"), "(K)")),
    "irradiance_w_m2": IRRADIANCE_LABEL,
    "wind_m_s": say("Wind (m/s)"),
    "incidence_deg": say("Incidence (°)"),
}


@drawing(3.3, least_height_in=1.9)
def curve(figure: Figure, result: Curve, t: Language) -> None:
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
            outlined=name != "measured",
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
    if (heavy := table[table["influential"]]).size:
        x, y = heavy["excess_k"] / band.irradiance_w_m2, 100 * heavy["efficiency_normalised"]
        axes.plot(x, y, "x", color=BLACK, ms=8, zorder=5, label=t(say("Of great influence")))
    xlabel = say("Reduced temperature (T_m − T_a)/$G$, at {g:.0f} W/m² (m² K/W)", g=band.irradiance_w_m2)
    axes.set_ylabel(t(say("Efficiency (%)")))
    axes.xaxis.label.set(**with_symbols(t, xlabel))
    legend_above(figure, axes)


@drawing(2.3, least_height_in=1.8)
def residuals(figure: Figure, result: Curve, t: Language) -> None:
    table = result.table
    keys = [key for key in _RESIDUAL_AXES if key in table and table[key].notna().any()]
    panels = figure.subplots(1, len(keys), sharey=True, squeeze=False)
    for axes, key in zip(panels.flat, keys, strict=True):
        axes.axhline(0, color=BLACK, linewidth=0.8)
        for name in ("curve", *result.model_bands):
            color, marker = line_style(name).color, line_style(name).marker
            label = t(say("Fitted curve") if name == "curve" else efficiency_title(name))
            style = {"ms": 4 if len(table) <= 40 else 2, "mfc": color if name == "curve" else "none", "mew": 0.8}
            axes.plot(table[key], 100 * table[f"residual_{name}"], marker, color=color, label=label, **style)
        axes.xaxis.label.set(**with_symbols(t, _RESIDUAL_AXES[key]))
    panels[0, 0].set_ylabel(t(say("Residual (points)")))
    if result.model_bands:
        legend_above(figure, panels[0, 0])


@drawing(2.2, least_height_in=1.8)
def timeline(figure: Figure, result: Curve, t: Language, name: str) -> None:
    panels, timeline = figure.subplots(2, sharex=True), result.timelines[name]
    days = date_numbers(timeline.index)
    edges = stretches(timeline["used"].to_numpy())
    spans = [(days[first], days[after - 1] - days[first]) for first, after in edges]
    for axes, key, label in zip(panels, ("irradiance", "inlet"), (IRRADIANCE_LABEL, say("Inlet (°C)")), strict=True):
        trace(axes, days, timeline[key].to_numpy(), float(np.median(np.diff(days))), color=BLACK, linewidth=0.8)
        shade = {"color": SHADE, "linewidth": 0, "zorder": 0.8}
        limits = axes.get_ylim()
        axes.broken_barh(spans, (limits[0], limits[1] - limits[0]), **shade)
        axes.set(ylim=limits, ylabel=t(label).replace(" (", "\n("))
    label_dates(panels[1], timeline.index, t)
    figure.align_ylabels()
