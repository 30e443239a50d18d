"""The figures of a validation report. Lines differ in their dashes and points in their shapes, for a print in grey."""

from collections.abc import Callable
from functools import partial
from string import ascii_lowercase
from textwrap import fill, shorten
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.fitting.polynomial import Fit
from analysis.report.budget_table import input_title
from analysis.report.labels import IRRADIANCE_LABEL, QUANTITIES, efficiency_title
from analysis.report.plotting import (
    HALF_WIDTH_IN,
    SHADE,
    Drawing,
    date_numbers,
    drawing,
    label_dates,
    legend_above,
    line_style,
    thin,
    trace,
)
from analysis.report.sections import titled
from analysis.report.typesetting.runs import Typesetter
from analysis.results.line_styles import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, SKY
from analysis.validation.results import Analysis, MonteCarlo
from daq.common.sentences import say
from daq.data.flow_unit import FlowUnit
from daq.translation.language import Language
from model.base import Array, Values

_TEMPERATURES = {
    "plate_c": (PINK, "-."),
    "outlet_c": (ORANGE, "-"),
    "inlet_c": (BLUE, "--"),
    "cover_c": (GREEN, ":"),
    "ambient_c": (BLACK, (0, (7, 1.5, 1, 1.5, 1, 1.5))),
}
_MOST_BARS = 8
_MOST_DOTS = 1000  # that an SVG has one by one
_DAY_MIN = 1440
_PAIR: dict[str, Any] = {"height_in": 2.5, "width_in": HALF_WIDTH_IN, "least_height_in": 2.0}


def flow_unit(result: Analysis) -> FlowUnit:
    return FlowUnit.of(result.flow_unit, result.bench, result.mean[f"{result.bench.meter_at}_c"].value)


def is_constant(fit: Fit) -> bool:
    """Whether the fitted readings never change, as with a flow that the bench file fixes."""
    return bool(np.ptp(fit.residuals.observed) <= 1e-9 * np.abs(fit.residuals.observed).max())


def comparison(result: Analysis, t: Language) -> Drawing:
    rows = len(result.verdicts) + 1
    return Drawing(partial(_comparison, result, t), 0.9 + 0.5 * rows, least_height_in=0.55 + 0.3 * rows)


def budget(result: Analysis, t: Language) -> Drawing:
    return Drawing(partial(_budget, result, t), 0.7 + 0.24 * min(len(result.budget["measured"].shares()), _MOST_BARS))


def _printed(t: Language, text: str) -> str:
    return "".join(run.text for run in Typesetter(t)(text))


def _comparison(result: Analysis, t: Language, figure: Figure) -> None:
    values, differences = figure.subplots(1, 2, sharey=True)
    keys = ["measured", *result.verdicts]
    values.axvline(100 * result.efficiency["measured"].value, color=GREY, linewidth=0.7, linestyle=":")
    differences.axvline(0, color=GREY, linewidth=0.7, linestyle=":")
    for row, key in enumerate(keys):
        style, verdict = line_style(key), result.verdicts.get(key)
        for axes, quantity in (
            (values, result.efficiency[key]),
            (differences, verdict.difference if verdict else None),
        ):
            if quantity:
                x = 100 * quantity.value
                axes.errorbar(x, row, xerr=100 * quantity.U, fmt=style.marker, ms=5, capsize=3, color=style.color)
                label = _printed(t, quantity.text(scale=100))
                ground = {"facecolor": "white", "linewidth": 0, "pad": 0.5}
                axes.annotate(
                    label, (x, row), (0, 5.5), textcoords="offset points", ha="center", va="bottom", bbox=ground
                )
        if verdict:
            limit = 100 * verdict.tolerance
            differences.barh(row, 2 * limit, 0.3, -limit, color=SHADE, zorder=0.8)
    values.set_yticks(range(len(keys)), [fill(t(efficiency_title(key)), 20) for key in keys])
    values.set(ylim=(len(keys) - 0.55, -0.7), xlabel=t(say("Efficiency (%)")))
    differences.set_xlabel(t(say("Measured minus predicted (points)")))
    differences.tick_params(left=False)
    for axes in (values, differences):
        axes.use_sticky_edges = False
        axes.grid(visible=False)
        axes.margins(x=0.18)


def _flow_label(result: Analysis) -> str:
    return say("{title} ({unit})", title=say("Flow"), unit=flow_unit(result).name)


@drawing(**_PAIR)
def window(figure: Figure, result: Analysis, t: Language) -> None:
    panels = figure.subplots(2, sharex=True)
    days = date_numbers(result.overview.index)
    start, end = max(dates.date2num(result.window.start), days[0]), min(dates.date2num(result.window.end), days[-1])
    shown = (("irradiance", IRRADIANCE_LABEL, 1.0), ("flow", _flow_label(result), flow_unit(result).per_kg_s))
    for axes, (key, label, scale) in zip(panels, shown, strict=True):
        axes.axvspan(start, end, color=SHADE, linewidth=0, zorder=0.8)
        trace(
            axes, days, scale * result.overview[key].to_numpy(), result.interval_s / 86400, color=BLACK, linewidth=0.8
        )
        axes.set_ylabel(t(label).replace(" (", "\n("))
        axes.set_ylim(min(0, axes.get_ylim()[0]), 1.1 * axes.get_ylim()[1])
    label_dates(panels[1], result.overview.index, t)
    figure.align_ylabels()


@drawing(**_PAIR)
def temperatures(figure: Figure, result: Analysis, t: Language) -> None:
    axes = figure.subplots()
    x, step = _time_axis(result)
    for key, (color, dash) in _TEMPERATURES.items():
        if key in result.table:
            trace(axes, x, result.table[key].to_numpy(), step, color=color, ls=dash, label=t(QUANTITIES[key][0]))
    axes.set_ylabel(t(say("Temperature (°C)")))
    _label_time(axes, result, t)
    legend_above(figure, axes)


@drawing(**_PAIR)
def time_fit(figure: Figure, result: Analysis, t: Language, key: str) -> None:
    curve, residuals = figure.subplots(2, sharex=True, height_ratios=(2.3, 1))
    label, scale = (_flow_label(result), flow_unit(result).per_m3_s) if key == "flow" else (IRRADIANCE_LABEL, 1.0)
    _draw_fit((curve, residuals), result.fits[key], partial(_on_time_axis, result), scale, "#999999", color=BLUE)
    if is_constant(result.fits[key]):  # the axes would magnify the rounding errors
        level = scale * float(np.mean(result.fits[key].residuals.observed))
        curve.set_ylim(0.95 * level, 1.05 * level)
        residuals.set_ylim(-0.01 * level, 0.01 * level)
    curve.set_ylabel(t(label))
    residuals.set_ylabel(t(say("Residual")))
    _label_time(residuals, result, t)
    figure.align_ylabels()


@drawing(3.4)
def from_plate(figure: Figure, result: Analysis, t: Language) -> None:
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


@drawing(2.4)
def flow_and_density(figure: Figure, result: Analysis, t: Language) -> None:
    flow, (x, step) = figure.subplots(), _time_axis(result)
    density = flow.twinx()
    for axes, key, title, unit, style in (
        (flow, "mass_flow_kg_s", say("Mass flow"), "kg/s", {"color": BLUE, "linewidth": 0.8}),
        (density, "density_kg_m3", say("Density"), "kg/m³", {"color": ORANGE, "linestyle": "--"}),
    ):
        values = np.broadcast_to(result.table.get(key, result.mean["mass_flow_kg_s"].value), x.shape)
        trace(axes, x, values, step, label=t(title), **style)
        axes.set_ylabel(t(titled(title, unit)))
        # The flow takes the lower half and the density the upper one. Rounding errors are not magnified.
        low, high = np.nanmin(values), np.nanmax(values)
        span = max(high - low, 2e-4 * high)
        axes.set_ylim(
            *((low - 0.1 * span, low + 2.2 * span) if axes is flow else (high - 2.2 * span, high + 0.1 * span))
        )
    density.grid(visible=False)
    density.spines["right"].set_visible(True)
    _label_time(flow, result, t)
    legend_above(figure, flow, density)


@drawing(4.0)
def from_plate_by_wind(figure: Figure, result: Analysis, t: Language) -> None:
    rows = -(-len(result.from_plate_by_wind) // 2)
    panels = figure.subplots(rows, 2, sharex=True, sharey=True, squeeze=False).flat
    for axes, letter, each in zip(panels, ascii_lowercase, result.from_plate_by_wind, strict=False):
        style = line_style(each.model)
        _draw_fit((axes,), each.fit, np.asarray, 100, "#999999", **style.keywords)
        title = say("{model}, wind {wind:g} m/s", model=efficiency_title(each.model), wind=each.wind_m_s)
        axes.set_title(f"({letter}) {t(title)}", size=9)
    figure.supxlabel(t(say("Measured plate temperature (°C)")), size="medium")
    figure.supylabel(t(say("Efficiency from plate (%)")), size="medium")


def _draw_fit(
    panels: tuple[Axes, ...], fit: Fit, on_axis: Callable[[Array], Array], scale: float, dots: str, **line: Any
) -> None:
    """Draw the points and their polynomial. A second panel gets the residuals."""
    points, kept = fit.residuals, thin(fit.residuals.values)
    size, many = 5 if kept.size < 100 else 2, kept.size > _MOST_DOTS
    for axes, values in zip(panels, (points.observed, points.values), strict=False):
        axes.plot(
            on_axis(points.x[kept]), scale * values[kept], "o", color=dots, ms=size, mew=0, alpha=0.7, rasterized=many
        )
    x = np.linspace(*fit.range, 300)
    trace(panels[0], on_axis(x), scale * fit(x), np.inf, scale * fit.band(x), linewidth=1.5, **line)
    for residuals in panels[1:]:
        residuals.axhline(0, color=BLACK, linewidth=0.8)


@drawing(2.3)
def efficiency(figure: Figure, result: Analysis, t: Language) -> None:
    axes = figure.subplots()
    table, (x, step) = result.table, _time_axis(result)
    for key in ("measured", *result.verdicts):
        values, band = (100 * table[f"efficiency_{key}{suffix}"].to_numpy() for suffix in ("", "_U"))
        style = line_style(key).keywords
        trace(axes, x, values, step, band, outlined=key != "measured", label=t(efficiency_title(key)), **style)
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
    axes.set_yticks(
        range(len(shares)), [shorten(_printed(t, input_title(name)), 60, placeholder="…") for name, _ in shares]
    )
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.grid(axis="y", visible=False)
    axes.set_xlabel(t(say("Share of the variance of the measured efficiency (%)")))


@drawing(2.5)
def monte_carlo(figure: Figure, result: MonteCarlo, t: Language) -> None:
    axes, measured = figure.subplots(), result.efficiency["measured"]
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
        axes.set_xlabel(t(say("Minutes since {start:%H:%M:%S}", start=result.window.start)))
