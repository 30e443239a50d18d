"""The figures of a prediction: its sweeps, or else its efficiency curve and its optics."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.design.characteristic_curves import TauAlpha
from analysis.design.prediction import Comparison, Prediction
from analysis.design.sweeps import SWEEPABLE, WHOLE_KEYS, named_value
from analysis.design.swept_curves import Sweep, by_model
from analysis.report.plotting import Drawing, drawing, legend_above, line_style, short_name, trace, with_symbols
from analysis.report.prediction.tables import SWEPT_RESULTS, Column, columns_of, conditions_of, swept_title
from analysis.report.sections import titled
from analysis.report.typesetting.runs import Typesetter, plain_text
from analysis.results.line_styles import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, SKY
from daq.common.sentences import Excerpt, Sentence, all_of, joined, say
from daq.translation.language import Language

_COLOURS = (BLACK, BLUE, ORANGE, GREEN, PINK, SKY, GREY)
_DASHES = ("-", "--", "-.", ":", (0, (7, 1.5, 1, 1.5, 1, 1.5)))
_MOST_IN_ONE_PANEL, _MOST_BANDS, _MOST_MARKED = 4, 3, 8
_BANDS = say("The 95 % bands come from the bench file's uncertainties. One is shaded, and thin lines bound any other.")


class NamedFigure(NamedTuple):
    name: str
    caption: str
    drawing: Drawing


class _Line(NamedTuple):
    label: str
    sweep: Sweep
    model: str
    style: dict[str, Any]


def figures_of(result: Prediction | Comparison, t: Language) -> list[NamedFigure]:
    """Give the figures, the one of the efficiency first."""
    columns = columns_of(result)
    styles = [
        {"color": colour, "linestyle": dash} if isinstance(result, Comparison) else line_style(column.model).keywords
        for column, colour, dash in zip(columns, cycle(_COLOURS), cycle(_DASHES), strict=False)
    ]
    if columns[0].result.sweep:
        return list(_of_the_sweep(columns, styles, t))
    found = []
    curves = [each.result.curve.get(each.model) for each in columns]
    if any(curves):
        caption = say(
            "The predicted efficiency curve. It is for {conditions}.", conditions=conditions_of(columns, "inlet")
        )
        has_bands = len(columns) <= _MOST_BANDS and any(each.U.any() for each in curves if each)
        caption = joined(" ", (caption, _BANDS)) if has_bands else caption
        found.append(NamedFigure("efficiency-curve", caption, _curves(columns, styles, has_bands, t)))
    if isinstance(result, Prediction) and result.tau_alpha:
        caption = say("The share of the light that the plate absorbs, against the angle of incidence.")
        found.append(NamedFigure("tau-alpha", caption, _tau_alpha(result.tau_alpha, t)))
    return found


def _of_the_sweep(columns: list[Column], styles: list[dict[str, Any]], t: Language) -> Iterator[NamedFigure]:
    first = columns[0].result.curves_of_the_sweep[0]
    keys = (first.key, *first.held)
    against, *others = (Excerpt(SWEEPABLE[key].title, str.lower) for key in keys)
    for name, (key, title, unit) in SWEPT_RESULTS.items():
        shown = [
            (column, style)
            for column, style in zip(columns, styles, strict=True)
            if key in by_model(column.result.curves_of_the_sweep[0])[column.model]
        ]
        if not shown:
            continue
        panels = _panels(shown, t)
        lines = next(iter(panels.values()))
        has_bands = not first.held and len(lines) <= _MOST_BANDS
        has_bands = has_bands and any(np.any(by_model(each.sweep)[each.model][key].U > 0) for each in lines)
        words = [
            say("{result} against {x}, for several values of {others}.", result=title, x=against, others=all_of(others))
            if others
            else say("{result} against {x}.", result=title, x=against),
            say("It is predicted at {conditions}.", conditions=conditions_of(columns, *keys)),
            *([_BANDS] if has_bands else []),
        ]
        across = min(len(panels), len(_values_held(columns[0].result, 1)) or 2)
        rows = -(-len(panels) // across)
        draw = partial(_draw_panels, panels, across, key, titled(title, unit), 100 if unit == "%" else 1, has_bands, t)
        height_in = min(max(0.9 + 2.1 * rows, 3.4), 8.0)
        yield NamedFigure(name, joined(" ", words), Drawing(draw, height_in, least_height_in=0.8 * height_in))


def _legend_name(column: Column, t: Language) -> str:
    """A model's title stays whole. A design's name can be of any length."""
    name = plain_text(Typesetter(t)(column.title))
    return name if isinstance(column.title, Sentence) else short_name(name)


def _values_held(result: Prediction, place: int) -> list[float]:
    """The values of the second sweep, at place 0, or of the third."""
    held = (list(curve.held.values()) for curve in result.curves_of_the_sweep)
    return list(dict.fromkeys(values[place] for values in held if len(values) > place))


def _panels(shown: list[tuple[Column, dict[str, Any]]], t: Language) -> dict[str, list[_Line]]:
    """Group the lines by their panel's title. A few share one panel; more get one for each model and third value."""
    first = shown[0][0].result
    second, third = _values_held(first, 0), _values_held(first, 1)
    together = not third and (not second or len(second) < len(shown) * len(second) <= _MOST_IN_ONE_PANEL)
    panels: dict[str, list[_Line]] = {}
    for column, style in shown:
        name = _legend_name(column, t)
        for sweep in column.result.curves_of_the_sweep:
            held = [t(named_value(key, value)) for key, value in sweep.held.items()]
            place = second.index(next(iter(sweep.held.values()))) if second else 0
            own: dict[str, Any] = {"color": _COLOURS[place % len(_COLOURS)], "linestyle": _DASHES[place % len(_DASHES)]}
            if together:
                own = style | {"linestyle": own["linestyle"]} if second else style
                own = own | ({"marker": line_style(column.model).marker, "markevery": 0.2} if second else {})
                panels.setdefault("", []).append(_Line(", ".join([name, *held]), sweep, column.model, own))
            else:
                label = held[0][:1].upper() + held[0][1:]
                panels.setdefault(",\n".join([name, *held[1:]]), []).append(_Line(label, sweep, column.model, own))
    return panels


def _draw_panels(
    panels: dict[str, list[_Line]],
    across: int,
    key: str,
    y_title: str,
    scale: float,
    has_bands: bool,
    t: Language,
    figure: Figure,
) -> None:
    grid = list(figure.subplots(-(-len(panels) // across), across, sharex=True, sharey=True, squeeze=False).flat)
    swept = next(iter(panels.values()))[0].sweep
    for axes, letter, (title, lines) in zip(grid, cycle(ascii_lowercase), panels.items(), strict=False):
        for place, line in enumerate(lines):
            values = by_model(line.sweep)[line.model][key]
            marks = (
                {"marker": line.style.get("marker", "o"), "markevery": None}
                if swept.values.size <= _MOST_MARKED
                else {}
            )
            band = scale * values.U if has_bands else None
            # matplotlib hides a label that begins with an underscore.
            style = {"label": f" {line.label}", "ms": 3.5} | line.style | marks
            trace(axes, swept.values, scale * values.value, np.inf, band, outlined=place > 0, **style)
        if title:
            axes.set_title(f"({letter}) {title}" if len(panels) > 1 else title, size=9 if across < 3 else 7)
        if swept.key in WHOLE_KEYS:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    for unused in grid[len(panels) :]:
        unused.set_visible(False)
        grid[len(panels) - across].tick_params(labelbottom=True)
    figure.supxlabel(t(swept_title(swept.key)), size="medium")
    figure.supylabel(t(y_title), size="medium")
    legend_above(figure, grid[0])


@drawing(2.9, least_height_in=2.0)
def _curves(figure: Figure, columns: list[Column], styles: list[dict[str, Any]], has_bands: bool, t: Language) -> None:
    axes = figure.subplots()
    for column, style in zip(columns, styles, strict=True):
        if curve := column.result.curve.get(column.model):
            x, y, band = curve.reduced_temperature_m2k_w, 100 * curve.efficiency, 100 * curve.U if has_bands else None
            trace(axes, x, y, np.inf, band, outlined=bool(axes.lines), label=f" {_legend_name(column, t)}", **style)
    axes.xaxis.label.set(**with_symbols(t, say("Reduced temperature (T_m − T_a)/$G$ (m² K/W)")))
    axes.set(ylabel=t(say("Efficiency (%)")), xlim=(0, None), ylim=(0, None))
    legend_above(figure, axes)


@drawing(2.6)
def _tau_alpha(figure: Figure, optics: TauAlpha, t: Language) -> None:
    axes = figure.subplots()
    axes.plot(optics.incidence_deg, optics.beam, color=BLACK, label=t(say("Beam")))
    axes.axhline(optics.sky, color=BLUE, linestyle="--", label=t(say("Sky, at this tilt")))
    axes.axhline(optics.ground, color=ORANGE, linestyle=":", label=t(say("Ground, at this tilt")))
    axes.set(xlabel=t(say("Incidence (°)")), ylabel=t(say("Absorbed share (τα)")), xlim=(0, 90), ylim=(0, 1))
    legend_above(figure, axes)
