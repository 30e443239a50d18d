"""Draws figures with matplotlib in one style, and thins long series without losing their spikes."""

import io
import re
import struct
import zlib
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from typing import Any, Concatenate, ParamSpec

import matplotlib
import numpy as np
import pandas as pd
import typst
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import ScalarFormatter
from matplotlib.transforms import Bbox

from analysis.collector_models.declarations import MODELS
from analysis.report.typesetting.runs import Typesetter
from analysis.results.line_styles import GREY, MEASURED_LINE, LineStyle
from daq.common.progress import stage
from daq.common.sentences import say
from daq.data.recording import is_gap
from daq.translation.language import Language
from model.base import Array

_STYLE: dict[Any, Any] = {
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.dpi": "figure",
    # It comes with matplotlib, and suits the reports' type. The second has the letters that it lacks.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "axes.linewidth": 0.6,
    "legend.handlelength": 2.4,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.25,
    "legend.columnspacing": 1.0,
    "legend.borderaxespad": 0.1,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "svg.hashsalt": "heliobench",
    "legend.frameon": False,
    "text.hinting": "no_hinting",  # as in the SVG, and quicker to measure
    "text.parse_math": False,  # users' names stay text
}
SHADE = "#cfdde8"  # it still shows on a grey print
PAGE_WIDTH_IN, HALF_WIDTH_IN = 6.65, 3.22
_LEAST_HEIGHT_IN = 1.45
_Given = ParamSpec("_Given")
_MOST_POINTS, _DPI = 4000, 200
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SVG_AS_A_PAGE = b"#page(width: auto, height: auto, margin: 0pt, image(bytes(sys.inputs.svg)))"
_PNG_HEADER_BYTES = 33


@dataclass(frozen=True)
class Picture:
    svg: bytes
    begun_png: Future[bytes]

    @property
    def png(self) -> bytes:
        return self.begun_png.result()


@dataclass(frozen=True)
class Drawing:
    """A figure that is still to be drawn. Its size is that on the page, so its letters are as large as they seem."""

    draw: Callable[[Figure], None]
    height_in: float
    width_in: float = PAGE_WIDTH_IN
    least_height_in: float = _LEAST_HEIGHT_IN
    shows_data: bool = True  # a diagram does not, and keeps its size and its layout

    def scaled(self, scale: float) -> "Drawing":
        if not self.shows_data:
            return self
        return replace(self, height_in=max(scale * self.height_in, min(self.height_in, self.least_height_in)))


def drawing(
    height_in: float, width_in: float = PAGE_WIDTH_IN, least_height_in: float = _LEAST_HEIGHT_IN
) -> Callable[[Callable[Concatenate[Figure, _Given], None]], Callable[_Given, Drawing]]:
    """Turn a function that draws on a figure into one that takes its other arguments and returns a `Drawing`."""

    def decorate(draw: Callable[Concatenate[Figure, _Given], None]) -> Callable[_Given, Drawing]:
        def later(*given: _Given.args, **named: _Given.kwargs) -> Drawing:
            return Drawing(lambda figure: draw(figure, *given, **named), height_in, width_in, least_height_in)

        return later

    return decorate


def line_style(key: str) -> LineStyle:
    """Give a model's line style. Any other key gets the measurement's."""
    return MODELS[key].line if key in MODELS else MEASURED_LINE


class PictureMaker:
    """Draws the figures of one report as SVG and PNG. Each is drawn once in each size that is asked for."""

    def __init__(self, language: Language, pool: Executor) -> None:
        self._language, self.pool = language, pool
        self._begun: dict[tuple[str, float, float], Picture] = {}

    def picture(self, name: str, drawing: Drawing, emulated: bool) -> Picture:
        """Draw the SVG now, and let the pool make the PNG.

        A figure of emulated data says so, as figures travel without their report.
        """
        key = (name, drawing.width_in, drawing.height_in)
        if key not in self._begun:
            with stage(say("drawing the figures")):
                svg = to_svg(drawing, emulated, self._language)
            self._begun[key] = Picture(svg.encode(), self.pool.submit(to_png, svg))
        return self._begun[key]


def to_svg(drawing: Drawing, emulated: bool, language: Language) -> str:
    svg, emulated = io.StringIO(), emulated and drawing.shows_data
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(drawing.width_in, drawing.height_in), dpi=_DPI, layout="constrained")
        drawing.draw(figure)
        if emulated:
            figure.text(0.005, 0.005, language(say("emulated data")), ha="left", va="bottom", color=GREY, size=7)
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            if type(axis.get_major_formatter()) is ScalarFormatter:
                axis.set_major_formatter(_LocalNumbers(language))
        # With a layout engine, the figure would be drawn twice.
        foot = 0.07 / drawing.height_in * emulated
        if drawing.shows_data:
            for axes in figure.axes:
                _remember_margins(axes)
            ConstrainedLayoutEngine(rect=(0, foot, 1, 1 - foot)).execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(svg, format="svg", metadata={"Creator": "heliobench", "Date": None})
    return _NOT_IN_XML.sub("", svg.getvalue())  # Its comments repeat the user's names.


def _remember_margins(axes: Axes) -> None:
    """The layout measures the labels around a plot twice. Spare it the second time, unless the ticks have changed."""
    measure, margins = axes.get_tightbbox, {}

    def with_margins(*given: Any, **named: Any) -> Bbox:
        ticks = (*axes.get_xticks(), None, *axes.get_yticks())
        if ticks not in margins:
            margins[ticks] = (measure(*given, **named) or axes.bbox).get_points() - axes.bbox.get_points()
        return Bbox(axes.bbox.get_points() + margins[ticks])

    vars(axes)["get_tightbbox"] = with_margins
    for spine in axes.spines.values():  # They lie inside the labels.
        spine.set_in_layout(False)


def to_png(svg: str) -> bytes:
    """Typst makes it from the SVG in a third of the time that matplotlib needs to draw it again."""
    png = typst.compile(_SVG_AS_A_PAGE, format="png", ppi=_DPI, ignore_system_fonts=True, sys_inputs={"svg": svg})
    assert isinstance(png, bytes)
    # Typst leaves out the resolution, from which Word and LaTeX take a picture's size. It is in pixels a metre.
    resolution = b"pHYs" + struct.pack(">IIB", round(_DPI / 0.0254), round(_DPI / 0.0254), 1)
    chunk = struct.pack(">I", len(resolution) - 4) + resolution + struct.pack(">I", zlib.crc32(resolution))
    return png[:_PNG_HEADER_BYTES] + chunk + png[_PNG_HEADER_BYTES:]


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


def trace(
    axes: Axes, x: Array, y: Array, step: float, band: Array | None = None, outlined: bool = False, **style: Any
) -> None:
    """Draw a line that breaks at each gap in x, whose usual `step` is given: a gap is never drawn over.

    Its `band` is shaded. Shades that overlap merge into grey, so all bands but one are `outlined` by thin lines.
    """
    kept = thin(y)
    as_minutes_s = np.round(60 * np.diff(x) / (step or np.inf), 2)  # x can be in any unit
    gaps_so_far = np.concatenate([[0], np.cumsum(is_gap(as_minutes_s, 60))])
    breaks = np.flatnonzero(np.diff(gaps_so_far[kept])) + 1
    xs, ys = (np.insert(values[kept], breaks, np.nan) for values in (x, y))
    (line,) = axes.plot(xs, ys, **style)
    # A line leaves out a point with a gap on either side, and that may be the spike.
    drawn = np.pad(np.isfinite(ys), 1)
    if (alone := drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]).any():
        axes.plot(xs[alone], ys[alone], "o", color=line.get_color(), ms=2, mew=0)
    if band is not None and np.any(band > 0):
        half = np.insert(band[kept], breaks, np.nan)
        if outlined:
            axes.plot(xs, ys - half, xs, ys + half, color=line.get_color(), linestyle=line.get_linestyle(), lw=0.45)
        else:
            axes.fill_between(xs, ys - half, ys + half, color=line.get_color(), alpha=0.13, linewidth=0)


def short_name(name: str) -> str:
    """A name that fits a legend. Its end is kept, because names often differ only there."""
    return name if len(name) <= 26 else f"{name[:15]}…{name[-10:]}"


def legend_above(figure: Figure, *panels: Axes) -> None:
    """Add one legend for the panels. A label that several have is listed once."""
    named = {label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    handles, labels = list(named.values()), list(named)
    for rows in range(1, len(labels) + 1):  # as few as the width allows
        legend = figure.legend(handles, labels, loc="outside upper center", ncols=-(-len(labels) // rows))
        if legend.get_window_extent().width <= figure.bbox.width or rows == len(labels):
            return
        legend.remove()


def with_symbols(t: Language, text: str) -> dict[str, Any]:
    """Give `Text.set` the arguments for a label of ours with true subscripts. It must hold no text of a user's."""
    forms = {"italic": "$%s$", "subscript": r"$_\mathrm{%s}$"}
    return {
        "text": "".join(forms.get(run.style, "%s") % run.text for run in Typesetter(t)(text)).replace("$$", ""),
        "parse_math": True,
    }


def date_numbers(times: pd.DatetimeIndex) -> Array:
    return dates.date2num(times.tz_convert("UTC").tz_localize(None).to_numpy())


def label_dates(axes: Axes, times: pd.DatetimeIndex, t: Language) -> None:
    narrow = axes.figure.bbox.width < 4 * _DPI
    locator = dates.AutoDateLocator(tz=times.tz, minticks=2 if narrow else 3, maxticks=5 if narrow else 7)
    if narrow:  # a date is twice as long as a time
        locator.maxticks |= {dates.DAILY: 4, dates.MONTHLY: 4}
        locator.intervald[dates.MONTHLY].append(12)
    locator.intervald[dates.DAILY].append(31)
    date = t.date_format
    ticks = ["%Y", date, date, "%H:%M", "%H:%M", "%H:%M:%S"]
    at_zero = ["%Y", date, date, date, "%H:%M", "%H:%M"]  # a tick at midnight names the day
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, times.tz, ticks, at_zero, show_offset=False))
    axes.set_xlabel(t(say("Local time, from {day:%Y-%m-%d}", day=times[0])))
