"""The figures of a comparison."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.comparison.results import ComparisonOfTests, Series
from analysis.report.comparison.tables import series_title
from analysis.report.plotting import SHADE, drawing, legend_above, short_name, trace
from analysis.results.line_styles import BLACK, BLUE, GREY, TEST_LINES
from analysis.results.quantity import Quantity
from daq.common.sentences import say
from daq.translation.language import Language

_MOST_ROWS, _MOST_TICKS = 6, 8
_EFFICIENCY, _DIFFERENCE = say("Efficiency (%)"), say("Difference from the reference (points)")
_REDUCED = say("Reduced temperature (m² K/W)")


def _bars(axes: Axes, places: Sequence[float], values: Sequence[Quantity], upright: bool, **style: Any) -> None:
    middle, half = (100 * np.array([getattr(each, key) for each in values]) for key in ("value", "U"))
    where: dict[str, Any] = (
        {"x": places, "y": middle, "yerr": half} if upright else {"x": middle, "y": places, "xerr": half}
    )
    style = {"fmt": "o", "ms": 4.5, "capsize": 2.5, "elinewidth": 1, **style}
    axes.errorbar(**where, **style)


@drawing(2.5, least_height_in=1.7)
def tests(figure: Figure, result: ComparisonOfTests, t: Language) -> None:
    """A few tests are rows, and many are columns."""
    names, upright = [test.name for test in result.tests], len(result.tests) > _MOST_ROWS
    left, right = figure.subplots(1, 2, sharex=upright, sharey=not upright)
    _bars(left, range(len(names)), [test.efficiency for test in result.tests], upright, color=BLACK)
    found = result.differences
    places, tolerance = np.array([names.index(each.test) for each in found]), 100 * min(e.tolerance for e in found)
    (right.axhspan if upright else right.axvspan)(-tolerance, tolerance, color=SHADE, lw=0, label=t(say("Tolerance")))
    (right.axhline if upright else right.axvline)(0, color=BLACK, lw=0.8)
    measured = [100 * each.difference.value for each in found]
    marks = (places, measured) if upright else (measured, places - 0.22)
    right.plot(*marks, "x", color=GREY, ms=5, label=t(say("As measured")))
    judged = [index for index, each in enumerate(found) if not each.withheld]
    if judged:
        adjusted, label = [found[index].adjusted for index in judged], t(say("In the reference's conditions"))
        _bars(right, places[judged].tolist(), adjusted, upright, color=BLUE, label=label)
    for axes, title in ((left, _EFFICIENCY), (right, _DIFFERENCE)):
        if upright:
            ticks = range(0, len(names), -(-len(names) // _MOST_TICKS))
            axes.set_xticks(ticks, [short_name(t(names[index])) for index in ticks], rotation=35, ha="right")
            axes.set_ylabel(t(title if axes is left else say("Difference (points)")))
        else:
            axes.set_yticks(range(len(names)), [short_name(t(name)) for name in names])
            axes.set(xlabel=t(title), ylim=(len(names) - 0.5, -0.5))
    legend_above(figure, right)


@drawing(2.6, least_height_in=1.7)
def series(figure: Figure, found: Series, t: Language) -> None:
    axes, values = figure.subplots(), [point.value for point in found.points]
    measured = [100 * point.efficiency.value for point in found.points]
    axes.plot(values, measured, "x", color=GREY, ms=6, label=t(say("As measured")))
    label = t(say("In the reference's conditions"))
    _bars(axes, values, [point.adjusted for point in found.points], True, color=BLUE, fmt="o-", lw=0.8, label=label)
    axes.set(xlabel=t(series_title(found)), ylabel=t(_EFFICIENCY))
    legend_above(figure, axes)


@drawing(2.8, least_height_in=1.9)
def curves(figure: Figure, result: ComparisonOfTests, t: Language) -> None:
    left, right = figure.subplots(1, 2, sharex=True)
    lines = dict(zip((test.name for test in result.tests), cycle(TEST_LINES), strict=False))
    for test in result.tests:
        assert test.band and test.points is not None
        line = lines[test.name]
        # matplotlib hides a label that begins with an underscore.
        left.plot(
            test.band.reduced_m2k_w, 100 * test.band.efficiency, label=f" {short_name(t(test.name))}", **line.keywords
        )
        points = test.points.iloc[:: len(test.points) // 500 + 1]
        left.plot(points["reduced_m2k_w"], 100 * points["on_the_band"], line.marker, color=line.color, ms=3, mfc="none")
    right.axhline(0, color=BLACK, lw=0.8)
    for each in result.differences:
        if band := each.along:
            line, several = lines[each.test], len(result.differences) > 1
            trace(right, band.reduced_m2k_w, 100 * band.efficiency, np.inf, 100 * band.U, several, **line.keywords)
            for crossing in (crossing for crossing in each.crossings if crossing.certain):
                right.plot(crossing.reduced_m2k_w.value, 0, "o", color=line.color, mfc="white")
    left.set(xlabel=t(_REDUCED), ylabel=t(_EFFICIENCY))
    right.set(xlabel=t(_REDUCED), ylabel=t(say("Difference (points)")))
    legend_above(figure, left)
