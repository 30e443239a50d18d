"""Draws figures with matplotlib in one style, and thins long series without losing their spikes."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from analysis.collector_models.declarations import MODELS
from analysis.results.line_styles import GREY, MEASURED_LINE, LineStyle
from daq.common.progress import stage
from daq.translation.language import Language
from daq.translation.sentences import say
from model.base import Array

_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "lines.linewidth": 1.3,
    "svg.hashsalt": "heliobench",
    "legend.frameon": False,
    "text.parse_math": False,  # users' names stay text
}
_MOST_POINTS = 4000
_DATE_TICKS = ["%Y", "%Y-%m", "%Y-%m-%d", "%H:%M", "%H:%M", "%H:%M:%S"]  # digits suit every language


@dataclass(frozen=True)
class Picture:
    png: bytes
    svg: bytes


def line_style(key: str) -> LineStyle:
    """Of a model. Whatever is no model comes from the measurement."""
    return MODELS[key].line if key in MODELS else MEASURED_LINE


def render(draw: Callable[[Figure], None], height_in: float) -> bytes:
    """A PNG of what `draw` draws, in English."""
    return picture(draw, height_in, False, Language("en")).png


@stage("drawing the figures")
def picture(draw: Callable[[Figure], None], height_in: float, emulated: bool, language: Language) -> Picture:
    """What `draw` draws. A figure of emulated data says so, as figures travel without their report."""
    png, svg = io.BytesIO(), io.BytesIO()
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(8, height_in), layout="constrained")
        draw(figure)
        if emulated:
            figure.text(0.005, 0.005, language(say("emulated data")), ha="left", va="bottom", color=GREY, size=8)
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            if type(axis.get_major_formatter()) is ScalarFormatter:
                axis.set_major_formatter(_LocalNumbers(language))
        figure.savefig(png, format="png", dpi=150, metadata={"Software": "heliobench"})
        figure.set_layout_engine("none")  # it is laid out already
        figure.savefig(svg, format="svg", metadata={"Creator": "heliobench", "Date": None})
    return Picture(png.getvalue(), svg.getvalue())


class _LocalNumbers(ScalarFormatter):
    def __init__(self, language: Language) -> None:
        super().__init__()
        self._language = language

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._language.digits(super().__call__(x, pos))


def thin(y: Array) -> np.ndarray:
    """The indices of the samples to draw: all of a short series, else each stretch's lowest and highest."""
    if y.size <= _MOST_POINTS:
        return np.arange(y.size)
    width = -(-2 * y.size // _MOST_POINTS)
    rows = np.pad(y, (0, -y.size % width), mode="edge").reshape(-1, width)
    ends = [np.nan_to_num(sign * rows, nan=np.inf).argmin(axis=1) for sign in (1, -1)]
    return np.unique(np.minimum(np.arange(len(rows)) * width + ends, y.size - 1))


def trace(axes: Axes, x: Array, y: Array, step: float, band: Array | None = None, **style: Any) -> None:
    """A line that breaks wherever x jumps by more than its `step`: a gap is never drawn over."""
    kept = thin(y)
    gaps_so_far = np.concatenate([[0], np.cumsum(np.diff(x) > 1.5 * step)])
    breaks = np.flatnonzero(np.diff(gaps_so_far[kept])) + 1
    xs, ys = (np.insert(values[kept], breaks, np.nan) for values in (x, y))
    (line,) = axes.plot(xs, ys, **style)
    # A line leaves out a point with a gap on either side, and that may be the spike.
    drawn = np.pad(np.isfinite(ys), 1)
    if (alone := drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]).any():
        axes.plot(xs[alone], ys[alone], "o", color=line.get_color(), ms=2, mew=0)
    if band is not None and np.any(band > 0):
        half = np.insert(band[kept], breaks, np.nan)
        axes.fill_between(xs, ys - half, ys + half, color=line.get_color(), alpha=0.13, linewidth=0)


def legend_above(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels) if sum(map(len, labels)) < 85 else 3)


def date_numbers(times: pd.DatetimeIndex) -> Array:
    return dates.date2num(times.tz_convert("UTC").tz_localize(None).to_numpy())


def label_dates(axes: Axes, times: pd.DatetimeIndex, t: Language) -> None:
    locator = dates.AutoDateLocator(tz=times.tz, minticks=3, maxticks=8)
    at_zero = [_DATE_TICKS[0], *_DATE_TICKS[:-1]]  # a tick at midnight names the day
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        dates.ConciseDateFormatter(locator, times.tz, _DATE_TICKS, at_zero, show_offset=False)
    )
    axes.set_xlabel(t(say("Time ({zone}), from {day:%Y-%m-%d}", zone=str(times.tz), day=times[0])))
