"""Draws the collector from its construction: from above, and in section, with the sizes that it states."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from analysis.collector.assumed_numbers import tube_spacing_mm
from analysis.collector.collector import Collector
from analysis.report.plotting import PAGE_WIDTH_IN, Drawing, with_symbols
from analysis.report.typesetting.runs import symbol
from analysis.results.line_styles import BLACK, BLUE, GREY, ORANGE, SKY
from daq.bench import Number
from daq.common.sentences import FormattedNumbers, joined, say
from daq.translation.language import Language

# Lengths are in inches on the page. Thin parts could not be seen to scale, so the section has none.
_HEIGHT_IN, _LONGEST_SIDE = 2.7, 1.55
_LEFT, _RIGHT, _EDGE, _LABELS = 2.95, 4.95, 0.12, 5.3
_BOTTOM, _PLATE, _TUBE_RADIUS, _COVER = 0.62, 1.15, 0.115, 0.05
_TUBES = (3.3, 3.95, 4.6)
_INSULATION = {"facecolor": "#f1e6b8", "edgecolor": GREY, "hatch": "////", "linewidth": 0.5}
_MOST_TUBES_DRAWN = 60


def can_be_drawn(collector: Collector) -> bool:
    built = collector.construction
    return bool(
        built and collector.glazed and built.covers and built.plate_thickness_mm and built.tube_outer_diameter_mm
    )


def collector_drawing(collector: Collector, t: Language) -> Drawing:
    sizes = {
        key: each.value if isinstance(each, Number) else each
        for key, each in collector.construction or ()
        if isinstance(each, Number | int)
    }
    if "tube_spacing_mm" not in sizes and {"width_m", "tubes"} <= sizes.keys():
        sizes["tube_spacing_mm"] = tube_spacing_mm(sizes, int(sizes["tubes"]))

    def draw(figure: Figure) -> None:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, PAGE_WIDTH_IN), ylim=(0, _HEIGHT_IN))
        axes.set_axis_off()
        axes.set_in_layout(False)
        sketch = _Sketch(axes, sizes, t)
        sketch.from_above()
        sketch.section()

    return Drawing(draw, _HEIGHT_IN, shows_data=False)


class _Sketch:
    def __init__(self, axes: Axes, sizes: dict[str, float], t: Language) -> None:
        self._axes, self._sizes, self._t = axes, sizes, t

    def from_above(self) -> None:
        axes, sizes = self._axes, self._sizes
        ratio = (
            np.clip(sizes["length_m"] / sizes["width_m"], 0.3, 3) if {"length_m", "width_m"} <= sizes.keys() else 1.0
        )
        width, length = _LONGEST_SIDE * min(1 / ratio, 1), _LONGEST_SIDE * min(ratio, 1)
        left, bottom = 1.3 - width / 2, 1.45 - length / 2
        axes.add_patch(Rectangle((left, bottom), width, length, facecolor="#e3e5e8", edgecolor=BLACK, linewidth=0.8))
        count = min(int(sizes.get("tubes", 8)), _MOST_TUBES_DRAWN)
        places = left + width * (np.arange(count) + 0.5) / count
        low, high = bottom + 0.06, bottom + length - 0.06
        axes.vlines(places, low, high, color=GREY, linewidth=min(1.6, 35 * width / count))
        axes.plot([places[0], left + width + 0.15], [low, low], color=BLUE, linewidth=2)
        axes.plot([places[0], left + width + 0.15], [high, high], color=ORANGE, linewidth=2)
        for y, marker, colour, name in ((low, "<", BLUE, say("T_in")), (high, ">", ORANGE, say("T_out"))):
            axes.plot(left + width + 0.15, y, marker, color=colour, ms=6)
            self._label(left + width + 0.22, y, name, ha="left")
        self._dimension((left, bottom - 0.12), (left + width, bottom - 0.12), "B", "width_m", (0, -0.11))
        self._dimension(
            (left - 0.12, bottom), (left - 0.12, bottom + length), "L_t", "length_m", (-0.11, 0), rotation=90
        )
        if "tubes" in sizes:
            self._label(1.3, bottom + length + 0.13, say("Tubes: {count}", count=int(sizes["tubes"])))
        self._label(1.3, 0.1, say("(a) From above"))

    def section(self) -> None:
        axes, covers = self._axes, int(self._sizes["covers"])
        gap = 0.5 if covers == 1 else 0.33
        undersides = [_PLATE + 0.02 + gap + (gap + _COVER) * number for number in range(covers)]
        axes.add_patch(Rectangle((_LEFT, _BOTTOM), _RIGHT - _LEFT, _PLATE - _BOTTOM, **_INSULATION))  # type: ignore[arg-type]
        for left in (_LEFT - _EDGE, _RIGHT) if "edge_insulation_mm" in self._sizes else ():
            axes.add_patch(Rectangle((left, _BOTTOM), _EDGE, undersides[-1] - _BOTTOM, **_INSULATION))  # type: ignore[arg-type]
        axes.add_patch(Rectangle((_LEFT, _PLATE - 0.02), _RIGHT - _LEFT, 0.04, color=BLACK, linewidth=0))
        for y in undersides:
            axes.add_patch(Rectangle((_LEFT - _EDGE, y), _RIGHT - _LEFT + 2 * _EDGE, _COVER, fc=SKY, ec=BLACK, lw=0.5))
        centre = _PLATE - 0.02 - _TUBE_RADIUS
        for x in _TUBES:
            axes.add_patch(Circle((x, centre), _TUBE_RADIUS, facecolor="#b87333", edgecolor=BLACK, linewidth=0.5))
            axes.add_patch(Circle((x, centre), 0.75 * _TUBE_RADIUS, facecolor="white", edgecolor=BLACK, linewidth=0.5))
        top = undersides[-1] + _COVER
        for x in (3.7, 3.95, 4.2):
            axes.annotate("", (x, top + 0.04), (x, top + 0.38), arrowprops={"arrowstyle": "-|>", "color": "#b98a00"})
        self._label(3.95, top + 0.48, say("Sunlight, G_T"))
        self._label(3.05, top + 0.22, say("Air, T_a"))
        if "tube_spacing_mm" in self._sizes:
            axes.vlines(_TUBES[:2], _BOTTOM - 0.16, centre, color=BLACK, linewidth=0.4, linestyle="-.")
        self._dimension((_TUBES[0], _BOTTOM - 0.11), (_TUBES[1], _BOTTOM - 0.11), "W", "tube_spacing_mm", (0, -0.13))
        self._dimension((3.3, _PLATE + 0.02), (3.3, undersides[0]), "L_g", "gap_mm", (0.07, 0), ha="left")
        self._dimension((4.87, _BOTTOM), (4.87, _PLATE - 0.02), "", "back_insulation_mm", (0, 0))
        edge_y = _PLATE + 0.02 + gap / 2
        parts = (
            ((4.9, top), 2.52, say("Cover, T_c"), ("δ_c", "cover_thickness_mm")),
            (
                (_RIGHT + _EDGE / 2, edge_y),
                2.06,
                say("Edge insulation"),
                ("δ_e", "edge_insulation_mm"),
                ("H", "depth_mm"),
            ),
            ((4.8, _PLATE), 1.52, say("Plate, T_p"), ("δ_p", "plate_thickness_mm")),
            (
                (4.69, centre + 0.04),
                0.97,
                say("Tube"),
                ("D", "tube_outer_diameter_mm"),
                ("D_int", "tube_inner_diameter_mm"),
            ),
            ((4.87, _BOTTOM + 0.2), 0.44, say("Back insulation"), ("δ_b", "back_insulation_mm")),
        )
        for point, y, title, *keys in parts:
            if keys[0][1] in self._sizes or keys[0][1] == "cover_thickness_mm":
                axes.plot([point[0], _LABELS - 0.04], [point[1], y], "-o", color=BLACK, lw=0.5, ms=2, markevery=[0])
                lines = [title, *(self._size(*each) for each in keys if each[1] in self._sizes)]
                self._label(_LABELS, y, joined("\n", lines), ha="left")
        self._label(3.95, 0.1, say("(b) Section across the tubes"))

    def _size(self, notation: str, key: str) -> str:
        value = FormattedNumbers(f"{self._sizes[key]:.4g} {key.rpartition('_')[2]}")
        return joined(" = ", (symbol(notation), value))

    def _dimension(
        self,
        start: tuple[float, float],
        end: tuple[float, float],
        notation: str,
        key: str,
        offset: tuple[float, float],
        **style: object,
    ) -> None:
        if key not in self._sizes:
            return
        arrows = {"arrowstyle": "<|-|>", "color": BLACK, "lw": 0.5, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7}
        self._axes.annotate("", start, end, arrowprops=arrows)
        if notation:
            x, y = np.add(start, end) / 2 + offset
            self._label(x, y, self._size(notation, key), **style)

    def _label(self, x: float, y: float, text: str, **style: object) -> None:
        self._axes.text(x, y, "").set(
            **{"ha": "center", "va": "center", "size": 9, "linespacing": 1.0} | style | with_symbols(self._t, text)
        )
