"""The figures of a tank."""

from itertools import cycle

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from analysis.report.labels import IRRADIANCE_LABEL, QUANTITIES
from analysis.report.plotting import SHADE, date_numbers, drawing, label_dates, legend_above, short_name, trace
from analysis.results.line_styles import BLACK, BLUE, GREY, ORANGE, TEST_LINES
from analysis.tank.results import TankResult
from daq.common.sentences import say
from daq.translation.language import Language

_FEW_READINGS, _MOST_PROBES = 80, 5


@drawing(3.0, least_height_in=2.0)
def readings(figure: Figure, tank: TankResult, t: Language) -> None:
    """Readings that are few are drawn as points, so that no line speaks of a time at which nothing was read."""
    table = tank.table
    has_light = "irradiance_w_m2" in table
    panels = figure.subplots(1 + has_light, sharex=True, height_ratios=(2.2, 1)[: 1 + has_light], squeeze=False)[:, 0]
    x = date_numbers(table.index)
    step, marker = float(np.median(np.diff(x))), "o" if len(table) <= _FEW_READINGS else ""

    def draw(panel: int, key: str, **style: object) -> None:
        trace(panels[panel], x, table[key].to_numpy(), step, marker=marker, ms=2.5, **style)  # type: ignore[arg-type]

    probes = list(tank.probes)[::-1] if 1 < len(tank.probes) <= _MOST_PROBES else []
    draw(0, "tank_c", color=BLACK, linewidth=1.6, label=t(QUANTITIES["tank_c"][0]))
    for name, line in zip(probes, cycle(TEST_LINES[1:]), strict=False):
        # matplotlib hides a label that begins with an underscore.
        draw(0, f"probe {name}", linewidth=0.9, label=f" {short_name(name)}", **line.keywords)
    if "ambient_c" in table:
        draw(0, "ambient_c", color=GREY, linewidth=0.9, label=t(QUANTITIES["ambient_c"][0]))
    if has_light:
        draw(1, "irradiance_w_m2", color=BLACK, linewidth=0.8)
        panels[1].set_ylabel(t(IRRADIANCE_LABEL).replace(" (", "\n("))
    for axes in panels:
        for span in tank.days or tank.nights:
            axes.axvspan(*dates.date2num([span.start, span.end]), color=SHADE, alpha=0.6, linewidth=0, zorder=0.8)
    for index, each in enumerate(tank.disturbances):
        label = "" if index else t(say("Left out"))
        ends = dates.date2num([each.start, each.end])
        panels[0].axvspan(*ends, facecolor="none", edgecolor=ORANGE, hatch="////", linewidth=0.8, label=label)
    panels[0].set_ylabel(t(say("Temperature (°C)")))
    label_dates(panels[-1], table.index, t)
    legend_above(figure, panels[0])
    figure.align_ylabels()


@drawing(2.7, least_height_in=1.9)
def daily_line(figure: Figure, tank: TankResult, t: Language) -> None:
    axes, line = figure.subplots(), tank.line
    assert line is not None
    for on_the_line, label, face in ((True, say("Days"), BLACK), (False, say("Left out"), "white")):
        days = [d for d in tank.days if d.sunlight_mj and (f"{d.start:%Y-%m-%d}" in line.dates) == on_the_line]
        if days:
            (x, x_bars), (y, y_bars) = (
                np.transpose([(each.value, each.U) for each in (getattr(d, key) for d in days)])
                for key in ("sunlight_mj", "heat_mj")
            )
            axes.errorbar(x, y, y_bars, x_bars, "o", ms=4.5, elinewidth=0.7, color=BLACK, mfc=face, label=t(label))
    fitted = [d.sunlight_mj.value for d in tank.days if d.sunlight_mj and f"{d.start:%Y-%m-%d}" in line.dates]
    ends = np.array([min(fitted), max(fitted)])
    axes.plot(ends, line.slope.value * ends + line.intercept_mj.value, color=BLUE, label=t(say("Fitted line")))
    axes.set(xlabel=t(say("Sunlight (MJ)")), ylabel=t(say("Heat (MJ)")))
    legend_above(figure, axes)
