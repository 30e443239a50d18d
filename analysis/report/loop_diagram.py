"""Draws the loop, with each of the bench file's sensors in its place. It shows no part that the file does not name."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, Polygon

from analysis.collector.collector import Collector
from analysis.report.plotting import PAGE_WIDTH_IN, Drawing
from analysis.results.line_styles import BLACK, BLUE, GREY, ORANGE
from daq.bench import Bench
from daq.bench.roles import ROLES, is_irradiance, is_measured, is_temperature
from daq.common.sentences import say
from daq.translation.language import Language

# Lengths are in inches on the page.
_HEIGHT_IN, _TAG = 2.0, 0.095
_FOOT, _HEAD = np.array([2.75, 0.55]), np.array([4.35, 1.2])  # the absorber's ends
_ALONG = (_HEAD - _FOOT) / np.linalg.norm(_HEAD - _FOOT)
_UP = np.array([-_ALONG[1], _ALONG[0]])
_SUPPLY_Y, _RETURN_Y, _RISER_X = 0.55, 0.1, 6.5
_TANK = (5.55, 0.95, 0.75, 0.85)  # its left, its bottom, its width and its height
_OWN_PLACES = ("inlet", "outlet", "flow", "plate", "cover", "tank")
_LETTERS = {"flow": "F", "wind": "v", "longwave": "L", "humidity": "φ"}


def loop_diagram(collector: Collector, t: Language) -> Drawing:
    def draw(figure: Figure) -> None:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, PAGE_WIDTH_IN), ylim=(-0.1, _HEIGHT_IN - 0.1))
        axes.set_axis_off()
        axes.set_in_layout(False)
        _draw_loop(axes, collector, t)
        _draw_sensors(axes, collector.bench, t)

    return Drawing(draw, _HEIGHT_IN, shows_data=False)


def sensors_by_place(bench: Bench) -> dict[tuple[str, bool], list[str]]:
    """The channels' names, by their role and by whether they lie horizontal. A fixed value is no sensor."""
    places: dict[tuple[str, bool], list[str]] = {}
    for name, channel in bench.channels.items():
        if is_measured(channel.role) and channel.sensor != "fixed":
            places.setdefault((channel.role, channel.horizontal), []).append(name)
    return places


def _draw_loop(axes: Axes, collector: Collector, t: Language) -> None:
    box = [_FOOT - 0.09 * _UP, _HEAD - 0.09 * _UP, _HEAD + 0.02 * _UP, _FOOT + 0.02 * _UP]
    axes.add_patch(Polygon(box, facecolor="#d9dde2", edgecolor=GREY, linewidth=0.6))
    axes.plot(*np.transpose([_FOOT, _HEAD]), color=BLACK, linewidth=3, solid_capstyle="butt")
    if collector.glazed:
        glass = [_FOOT, _FOOT + 0.11 * _UP, _HEAD + 0.11 * _UP, _HEAD]
        axes.plot(*np.transpose(glass), color=GREY, linewidth=1)
    (_draw_tank if collector.bench.tank else _draw_supply)(axes, collector, t)
    x, y = _FOOT + 0.35 * _ALONG - 0.22 * _UP
    axes.text(x, y, t(say("Collector")), ha="left", va="top")
    for along in (0.95, 1.25, 1.55):
        end = _FOOT + along * _ALONG + 0.22 * _UP
        axes.annotate("", end, end + 0.42 * _UP, arrowprops={"arrowstyle": "-|>", "color": "#b98a00", "linewidth": 0.9})


def _draw_tank(axes: Axes, collector: Collector, t: Language) -> None:
    """The warm water enters the tank on top, and the collector is fed from its bottom."""
    left, bottom, width, height = _TANK
    middle, top = left + width / 2, bottom + height - 0.12
    warm = [tuple(_HEAD), (left - 0.22, _HEAD[1]), (left - 0.22, top), (left, top)]
    cold = [(middle, bottom), (middle, _RETURN_Y), (0.95, _RETURN_Y), (0.95, _SUPPLY_Y), tuple(_FOOT)]
    axes.plot(*np.transpose(warm), color=ORANGE, linewidth=1.6)
    axes.plot(*np.transpose(cold), color=BLUE, linewidth=1.6)
    axes.plot(left - 0.22, 1.48, "^", color=ORANGE, ms=6)
    axes.plot(middle, 0.6, "v", 1.15, _SUPPLY_Y, ">", color=BLUE, ms=6)
    axes.add_patch(
        FancyBboxPatch((left, bottom), width, height, "round,pad=0.03", facecolor="white", lw=0.8, zorder=2.5)
    )
    if not collector.bench.with_role("tank"):
        axes.text(middle, bottom + height / 2, t(say("Tank")), ha="center", va="center")


def _draw_supply(axes: Axes, collector: Collector, t: Language) -> None:
    axes.plot([0.95, _FOOT[0]], [_SUPPLY_Y] * 2, color=BLUE, linewidth=1.6)
    back = [tuple(_HEAD), (_RISER_X, _HEAD[1]), (_RISER_X, _RETURN_Y), (0.95, _RETURN_Y)]
    axes.plot(*np.transpose(back), color=ORANGE, linewidth=1.6)
    axes.plot(1.15, _SUPPLY_Y, ">", color=BLUE, ms=6)
    axes.plot(_RISER_X, 0.6, "v", 1.15, _RETURN_Y, "<", color=ORANGE, ms=6)
    axes.add_patch(FancyBboxPatch((0.1, 0.02), 0.82, 0.61, "round,pad=0.03", facecolor="white", linewidth=0.8))
    axes.text(0.51, 0.325, t(say("Bath") if collector.bench.baths else say("Fluid\nsupply")), ha="center", va="center")


def _draw_sensors(axes: Axes, bench: Bench, t: Language) -> None:
    places = sensors_by_place(bench)

    def tag(role: str, at: tuple[float, float], label_above: bool, names: list[str], horizontal: bool = False) -> None:
        letter = "T" if is_temperature(role) else "G" if is_irradiance(role) else _LETTERS.get(role, "")
        axes.add_patch(Circle(at, _TAG, facecolor="white", edgecolor=BLACK, linewidth=0.8, zorder=3))
        axes.text(at[0], at[1] - 0.01, letter, ha="center", va="center", size=8.5, style="italic", zorder=4)
        title = t(say("{role}, horizontal", role=ROLES[role].title) if horizontal else ROLES[role].title)
        listed = "" if names == [role] else _listed([t(name) for name in names], 11 if label_above else 18)
        label = ("\n" if label_above else " ").join(
            [title[:1].upper() + title[1:], *([f"({listed})"] if listed else [])]
        )
        if label_above:
            axes.text(at[0], at[1] + _TAG + 0.02, label, ha="center", va="bottom", size=8.5)
        else:
            axes.text(at[0] + _TAG + 0.05, at[1] - 0.01, label, ha="left", va="center", size=8.5)

    on_plate, on_cover = _FOOT + 1.3 * _ALONG, _FOOT + 0.45 * _ALONG + 0.11 * _UP
    # Each tag's place, the point that it is tied to, and whether its label is above it.
    fixed = {
        "inlet": ((2.3, _SUPPLY_Y), None, True),
        "outlet": ((4.95, _HEAD[1]), None, True),
        "flow": ((1.5, _SUPPLY_Y) if bench.meter_at == "inlet" else (5.85, _HEAD[1]), None, True),
        "plate": ((4.3, 0.72), on_plate, False),
        "cover": ((2.98, 1.08), on_cover, True),
    }
    if bench.tank:
        fixed["tank"] = ((_TANK[0] + _TANK[2] / 2, _TANK[1] + 0.2), None, True)
        fixed["outlet"] = ((4.7, _HEAD[1]), None, True)
        fixed["flow"] = ((1.5, _SUPPLY_Y), None, True) if bench.meter_at == "inlet" else ((5.15, _HEAD[1]), None, True)
    for role, (at, tied_to, label_above) in fixed.items():
        if names := places.get((role, False)):
            tag(role, at, label_above, names)
            if tied_to is not None:
                axes.plot(*np.transpose([at, tied_to]), "-o", color=BLACK, linewidth=0.6, ms=2.5)
    in_the_air = sorted((key for key in places if key[0] not in _OWN_PLACES), key=lambda key: not is_irradiance(key[0]))
    spots = [(0.2, 1.77), (0.2, 1.54), (0.2, 1.31), (0.2, 1.08), (2.0, 1.77), (4.3, 0.35), (2.0, 1.54), (5.3, 1.77)]
    for (role, horizontal), spot in zip(in_the_air, spots, strict=False):
        tag(role, spot, False, places[role, horizontal], horizontal)


def _listed(names: list[str], most: int) -> str:
    whole = ", ".join(" ".join(name.split()) for name in names)
    if len(whole) <= most:
        return whole
    more = f" +{len(names) - 1}" * (len(names) > 1)
    return whole[: min(len(names[0]), most - len(more))] + "…" * (len(names[0]) > most - len(more)) + more
