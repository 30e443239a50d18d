"""The figures of a validation report."""

from collections.abc import Callable
from functools import partial
from textwrap import shorten
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.fitting.polynomial import Fit
from analysis.report.labels import IRRADIANCE_LABEL, QUANTITIES, efficiency_title
from analysis.report.plotting import Picture, date_numbers, label_dates, legend_above, line_style, picture, thin, trace
from analysis.results.line_styles import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, SKY
from analysis.validation.results import Analysis
from daq.translation.language import Language
from daq.translation.sentences import say
from model.base import Array, Values

_TEMPERATURES = {
    "plate_c": (PINK, "-."),
    "outlet_c": (ORANGE, "-"),
    "inlet_c": (BLUE, "--"),
    "cover_c": (GREEN, ":"),
    "ambient_c": (GREY, "-"),
}
_MOST_BARS = 8
_DAY_MIN = 1440


def draw_figures(result: Analysis, language: Language) -> dict[str, Picture]:
    bars = min(len(result.budget["measured"].shares()), _MOST_BARS)
    drawings: dict[str, tuple[Callable[..., None], float]] = {
        "comparison": (_comparison, 1.1 + 0.42 * (len(result.verdicts) + 1)),
        "window": (_window, 3.5),
        "temperatures": (_temperatures, 3.3),
        "irradiance": (partial(_time_fit, "irradiance", IRRADIANCE_LABEL, 1), 3.7),
        "flow": (partial(_time_fit, "flow", say("Flow (L/min)"), 6e4), 3.7),
        "efficiency": (_efficiency, 3.6),
        "budget": (_budget, 1.0 + 0.3 * bars),
    }
    if any(key.startswith("from_plate") for key in result.fits):
        drawings["from-plate"] = (_from_plate, 4.0)
    if result.monte_carlo:
        drawings["monte-carlo"] = (_monte_carlo, 3.2)
    return {
        name: picture(partial(draw, result, language), height_in, result.emulated, language)
        for name, (draw, height_in) in drawings.items()
    }


def _comparison(result: Analysis, t: Language, figure: Figure) -> None:
    axes = figure.subplots()
    keys = ["measured", *result.verdicts]
    measured = result.efficiency["measured"]
    axes.axvspan(100 * (measured.value - measured.U), 100 * (measured.value + measured.U), color="#f0f0f0", zorder=0)
    for row, key in enumerate(keys):
        quantity = result.efficiency[key]
        axes.errorbar(100 * quantity.value, row, xerr=100 * quantity.U, fmt="o", capsize=4, color=line_style(key).color)
    axes.set_yticks(range(len(keys)), [t(efficiency_title(key)) for key in keys])
    axes.set(ylim=(len(keys) - 0.4, -0.6), xlabel=t(say("Efficiency, with its 95 % interval (%)")))
    axes.grid(axis="y", visible=False)
    axes.margins(x=0.15)


def _window(result: Analysis, t: Language, figure: Figure) -> None:
    panels = figure.subplots(2, sharex=True)
    days = date_numbers(result.overview.index)
    start, end = max(dates.date2num(result.window.start), days[0]), min(dates.date2num(result.window.end), days[-1])
    for axes, (key, label) in zip(
        panels, (("irradiance", IRRADIANCE_LABEL), ("flow", say("Flow (kg/s)"))), strict=True
    ):
        axes.axvspan(start, end, color=SKY, alpha=0.3, linewidth=0, label=t(say("Window analysed")))
        trace(axes, days, result.overview[key].to_numpy(), result.interval_s / 86400, color=BLACK, linewidth=0.9)
        axes.set_ylabel(t(label))
        axes.set_ylim(min(0, axes.get_ylim()[0]), 1.05 * axes.get_ylim()[1])
    label_dates(panels[1], result.overview.index, t)
    legend_above(figure, panels[0])
    figure.align_ylabels()


def _temperatures(result: Analysis, t: Language, figure: Figure) -> None:
    axes = figure.subplots()
    x, step = _time_axis(result)
    for key, (color, dash) in _TEMPERATURES.items():
        if key in result.table:
            trace(axes, x, result.table[key].to_numpy(), step, color=color, ls=dash, label=t(QUANTITIES[key][0]))
    axes.set_ylabel(t(say("Temperature (°C)")))
    _label_time(axes, result, t)
    legend_above(figure, axes)


def _time_fit(key: str, label: str, scale: float, result: Analysis, t: Language, figure: Figure) -> None:
    curve, residuals = figure.subplots(2, sharex=True, height_ratios=(2.3, 1))
    fit = result.fits[key]
    title = t(say("Polynomial of degree {degree}, with its 95 % band", degree=fit.degree))
    _draw_fit((curve, residuals), fit, partial(_on_time_axis, result), scale, GREY, label=title, color=ORANGE)
    curve.set_ylabel(t(label))
    residuals.set_ylabel(t(say("Residual")))
    _label_time(residuals, result, t)
    legend_above(figure, curve)
    figure.align_ylabels()


def _from_plate(result: Analysis, t: Language, figure: Figure) -> None:
    curve, residuals = figure.subplots(2, sharex=True, height_ratios=(2.3, 1))
    for name in result.from_plate:
        if fit := result.fits.get(f"from_plate_{name}"):
            label = t(say("{model}, degree {degree}", model=efficiency_title(name), degree=fit.degree))
            _draw_fit(
                (curve, residuals),
                fit,
                np.asarray,
                100,
                line_style(name).color,
                label=label,
                **line_style(name).keywords,
            )
    curve.set_ylabel(t(say("Efficiency from plate (%)")))
    residuals.set_ylabel(t(say("Residual")))
    residuals.set_xlabel(t(say("Measured plate temperature (°C)")))
    legend_above(figure, curve)
    figure.align_ylabels()


def _draw_fit(
    panels: tuple[Axes, Axes], fit: Fit, on_axis: Callable[[Array], Array], scale: float, dots: str, **line: Any
) -> None:
    curve, residuals = panels
    points, kept = fit.residuals, thin(fit.residuals.values)
    size = 5 if kept.size < 100 else 2
    for axes, values in ((curve, points.observed), (residuals, points.values)):
        axes.plot(on_axis(points.x[kept]), scale * values[kept], "o", color=dots, ms=size, mew=0, alpha=0.7)
    x = np.linspace(*fit.range, 300)
    trace(curve, on_axis(x), scale * fit(x), np.inf, scale * fit.band(x), linewidth=1.8, **line)
    residuals.axhline(0, color=BLACK, linewidth=0.8)


def _efficiency(result: Analysis, t: Language, figure: Figure) -> None:
    axes = figure.subplots()
    table, (x, step) = result.table, _time_axis(result)
    for key in ("measured", *result.verdicts):
        values, band = (100 * table[f"efficiency_{key}{suffix}"].to_numpy() for suffix in ("", "_U"))
        trace(axes, x, values, step, band, label=t(efficiency_title(key)), **line_style(key).keywords)
    axes.set_ylabel(t(say("Efficiency (%)")))
    _label_time(axes, result, t)
    legend_above(figure, axes)


def _budget(result: Analysis, t: Language, figure: Figure) -> None:
    axes = figure.subplots()
    shares = list(result.budget["measured"].shares().items())
    if len(shares) > _MOST_BARS:
        shares[_MOST_BARS - 1 :] = [(say("all others"), sum(share for _, share in shares[_MOST_BARS - 1 :]))]
    bars = axes.barh(range(len(shares)), [100 * share for _, share in shares], color=BLUE, height=0.65)
    axes.bar_label(bars, fmt=lambda share: t.digits(f"{share:.1f} %"), padding=3)
    axes.set_yticks(range(len(shares)), [shorten(t(name), 60, placeholder="…") for name, _ in shares])
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.grid(axis="y", visible=False)
    axes.set_xlabel(t(say("Share of the variance of the measured efficiency (%)")))


def _monte_carlo(result: Analysis, t: Language, figure: Figure) -> None:
    assert result.monte_carlo is not None
    axes, measured = figure.subplots(), result.monte_carlo.efficiency["measured"]
    axes.stairs(measured.density / 100, 100 * measured.bin_edges, fill=True, color=SKY, alpha=0.5)
    for label, ends, color, dash in (
        ("Monte Carlo", measured.interval, BLUE, "-"),
        (t(say("Linear")), measured.linear_interval, ORANGE, "--"),
    ):
        axes.axvline(100 * ends[0], color=color, linestyle=dash, label=label)
        axes.axvline(100 * ends[1], color=color, linestyle=dash)
    axes.set(xlabel=t(say("Efficiency (%)")), ylabel=t(say("Probability per point")))
    legend_above(figure, axes)


def _is_long(result: Analysis) -> bool:
    return result.table["minutes"].iloc[-1] > _DAY_MIN


def _on_time_axis(result: Analysis, minutes: Values) -> Array:
    """Minutes since the window's start, as the fits have them; but dates for a window of more than a day."""
    return np.asarray(dates.date2num(result.window.start) + minutes / _DAY_MIN if _is_long(result) else minutes)


def _time_axis(result: Analysis) -> tuple[Array, float]:
    """The samples' places on it, and the step between two scans."""
    step = result.interval_s / 60 / (_DAY_MIN if _is_long(result) else 1)
    return _on_time_axis(result, result.table["minutes"].to_numpy()), step


def _label_time(axes: Axes, result: Analysis, t: Language) -> None:
    if _is_long(result):
        label_dates(axes, result.table.index, t)
    else:
        axes.set_xlabel(t(say("Minutes since {start:%Y-%m-%d %H:%M:%S}", start=result.window.start)))
