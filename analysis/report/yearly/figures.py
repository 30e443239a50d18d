"""The figures of a year's yield."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from analysis.report.plotting import drawing, legend_above
from analysis.report.yearly.text import CRITERIA, MONTHS, PERIODS, SURFACES
from analysis.results.line_styles import BLACK, BLUE, GREEN, GREY, ORANGE, PINK
from analysis.yearly.results import AnnualYield
from daq.common.sentences import say
from daq.translation.language import Language

_STYLES: list[dict[str, Any]] = [
    {"color": color, "linestyle": dash}
    for color, dash in ((ORANGE, (0, (8, 1.5))), (GREEN, "--"), (BLUE, "-."), (PINK, ":"))
]


@drawing(3.4, least_height_in=2.2)
def months(figure: Figure, result: AnnualYield, t: Language) -> None:
    energy, efficiency = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    names = [t(MONTHS[month.month - 1]) for month in result.monthly]
    if result.absorbed_gj:
        energy.bar(names, [month.absorbed_gj for month in result.monthly], color="#cfd4da", label=t(say("Absorbed")))
    energy.bar(
        names, [month.useful_heat_gj for month in result.monthly], 0.55, color=ORANGE, label=t(say("Useful heat"))
    )
    energy.set(ylabel=t(say("Energy (GJ)")), ylim=(0, None))
    shares = np.array([month.efficiency for month in result.monthly], dtype=float)
    efficiency.plot(names, 100 * shares, color=BLACK, marker="o", markersize=3)
    efficiency.set(ylabel=t(say("Efficiency (%)")))
    legend_above(figure, energy)


@drawing(2.3)
def hours(figure: Figure, result: AnnualYield, t: Language) -> None:
    axes = figure.subplots()
    hourly = result.hourly.assign(hour=np.floor(result.hourly["solar_hour"]))
    means = hourly.pivot_table("useful_w_m2", "hour", "month").reindex(index=range(24), columns=range(1, 13))
    mesh = axes.pcolormesh(np.arange(13) - 0.5, np.arange(25), means, cmap="Oranges", vmin=0)
    figure.colorbar(mesh, label=t(say("Mean useful power (W/m²)")))
    axes.set_xticks(range(12), map(t, MONTHS))
    axes.set(ylabel=t(say("Hour of the day")), yticks=range(0, 25, 3))
    axes.grid(False)


@drawing(2.4)
def tilt(figure: Figure, result: AnnualYield, t: Language) -> None:
    year, seasons, efficiency = figure.subplots(1, 3, sharex=True)
    by_tilt, best = result.by_tilt, result.best_tilt_deg_by
    for axes, columns, criterion, scale in (
        (seasons, by_tilt.useful_heat_gj, "heat", 1),
        (efficiency, by_tilt.efficiency, "efficiency", 100),
    ):
        tilts_deg = {"year": best[criterion].year, **best[criterion].seasonal}
        for (period, tilt_deg), style in zip(tilts_deg.items(), [{"color": BLACK}, *_STYLES], strict=True):
            on = year if (period, criterion) == ("year", "heat") else axes
            marks = {} if tilt_deg is None else {"marker": "o", "markersize": 4, "markevery": [tilt_deg]}
            on.plot(by_tilt.tilt_deg, scale * columns[period], label=t(PERIODS[period]), **style, **marks)
    year.axvline(result.conditions["tilt_deg"], color=GREY, linewidth=0.8)
    labels = (t(say("The year's heat (GJ)")), t(say("A season's heat (GJ)")), t(say("Efficiency (%)")))
    for axes, label in zip(figure.axes, labels, strict=True):
        axes.set(xlabel=t(say("Tilt (°)")), ylabel=label, xticks=range(0, 91, 30))
    legend_above(figure, efficiency)


@drawing(2.1)
def best_tilt(figure: Figure, result: AnnualYield, t: Language) -> None:
    axes = figure.subplots()
    for (name, best), style, marker in zip(result.best_tilt_deg_by.items(), _STYLES, "os^", strict=False):
        tilts_deg = np.array(best.monthly, dtype=float)
        axes.plot(range(12), tilts_deg, marker=marker, markersize=4, label=t(CRITERIA[name]), **style)
    axes.set_xticks(range(12), map(t, MONTHS))
    axes.set(ylabel=t(say("Best tilt (°)")), ylim=(-3, 93), yticks=range(0, 91, 15))
    legend_above(figure, axes)


@drawing(2.1)
def surfaces(figure: Figure, result: AnnualYield, t: Language) -> None:
    axes = figure.subplots()
    for (name, surface), color, shift in zip(result.surfaces.items(), ("#b9c0c8", BLUE), (-0.2, 0.2), strict=True):
        label = t(
            say("{surface}, emittance {emittance:.2f}", surface=SURFACES[name], emittance=surface.plate_emittance)
        )
        axes.bar(np.arange(12) + shift, surface.monthly_heat_gj, 0.38, color=color, label=label)
    axes.set_xticks(range(12), map(t, MONTHS))
    axes.set(ylabel=t(say("Useful heat (GJ)")), ylim=(0, None))
    legend_above(figure, axes)
