"""What a sound bench leaves in the residuals: the budget's errors, a model's own roughness, and noise.

Each error has a shape in time, and its variance times that shape adds to the residuals' covariance. The sizes here are
our own allowances. docs/reference/diagnosis.md lists them.
"""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np

from analysis.collector.assumed_numbers import CAPACITY
from analysis.diagnosis.residuals import LIGHT, LOSS, RESISTANCE, Change, Residuals, scaled
from analysis.measurement.sunlight import beam_and_diffuse_w_m2, sun_incidence_deg
from analysis.uncertainty.linearisation import Source
from model.base import Array, Values

# Standard uncertainties of a right model: shares of the absorbed light, of U_L and of the resistance from the plate to
# the fluid; the loss to a sky that is colder than the air; b0; and a share of the diffuse light.
_OPTICS, _LOSS, _RESISTANCE, _SKY_W_M2, _B0, _DIFFUSE = 0.01, 0.05, 0.12, 8.0, 0.03, 0.03
_OF_A_RATING = 2.0  # times those, since a data sheet is that of another collector, new and clean
_LOSS_PER_K = 0.001  # the share of U_L that may be wrong for each kelvin from the mean temperature
_EACH_DAY = 0.5  # the share of the first two, and of the sky's, that is new on each day
# A probe is not at the plate's mean temperature. These are shares of the fluid's rise, and of the plate's excess over
# the fluid.
_ALONG_THE_FLOW, _ACROSS_THE_FIN = 0.25, 0.25
LOOSE_PROBE = 8.0  # times those, for a probe that may have come off
# The noise that wanders, as a share of the sunlight and in W/m², and how long it remembers.
_WANDER, _WANDER_W_M2, _MEMORY_S = 0.002, 1.0, 600.0
_OBLIQUE_DEG, _OBLIQUE = 55.0, 0.005  # from this angle on, each degree adds that share of the sunlight
_AFTER_A_START_W_M2, _WARMING_UP_S = 60.0, 500.0  # the pipes and the insulation are still cold or hot
_SLOW_S, _SLOW_J_M2K, _SLOW_SUN = 500.0, 1500.0, 0.05  # a slow store, and the share of the heat that passes through it
_PLATE_WANDER = 3.0  # times the outlet's
# The noise of the pyranometer and of the flowmeter is in the prediction too, where it would favour any fault that
# shrinks it. So the noise is counted at this many times its size, and only slower changes decide.
_WHITE = 4.0
_FASTER, _ROUGHER = (0.1, 0.2, 0.4, 1.0), (1, 1.7, 3, 5, 9, 16, 30)


@dataclass(frozen=True)
class ErrorShapes:
    """How one standard deviation of each error moves the residuals. Each array has a row for each error."""

    centre: Array  # the residuals with the test's own inputs
    budget: list[tuple[Source, Array]]
    allowances: Array
    plate_place: Array

    @classmethod
    def of(cls, residuals: Residuals, for_a_fit: bool = False) -> Self:
        """A fit takes the bench file's optics and tubes as they are stated, as a verdict does."""
        # The cells are fitted, and the rows begin once the start is forgotten.
        sources = [s for s in residuals.observed.inputs.sources if not {CAPACITY, "starting_state"} & set(s.shifts)]
        moves = [residuals.moved_by(source) for source in sources]
        allowed = _allowed_changes(residuals, for_a_fit)
        centre, *moved = residuals.at([{}, *allowed, *(change for own in moves for change in own)])
        shapes = np.array(moved) - centre
        rough, *effects = np.split(shapes, np.cumsum([len(allowed), *map(len, moves)])[:-1])
        sky_k = _SKY_W_M2 / residuals.means(residuals.rate_w_m2k)
        common = [*rough[:2], residuals.stacked(sky_k, sky_k)]
        day = residuals.means(residuals.column("day")) if residuals.observed.step_s else np.zeros(residuals.count)
        days = [residuals.stacked(day == each, day == each) for each in np.unique(day)] if np.ptp(day) else []
        daily = [_EACH_DAY * shape * mask for shape, mask in product(common, days)]
        allowances = np.array([*rough, common[-1], *daily, *residuals.delay_shapes(), *_slow_parts(residuals)])
        return cls(centre, list(zip(sources, effects, strict=True)), allowances, _plate_place(residuals))

    def every(self, loose_probe: bool = False, without: frozenset[str] = frozenset()) -> Array:
        """All the shapes, but for those of the sources that move an input in `without`."""
        budget = (effect for source, effect in self.budget if without.isdisjoint(source.shifts))
        return np.vstack([*budget, self.allowances, self.plate_place * (LOOSE_PROBE if loose_probe else 1)])


def _allowed_changes(residuals: Residuals, for_a_fit: bool) -> list[Change]:
    x = residuals.x
    beam_w_m2, diffuse_w_m2 = beam_and_diffuse_w_m2(x)
    light_w_m2 = np.maximum(np.add(beam_w_m2, diffuse_w_m2), 1)
    slant = 1 / np.cos(np.radians(np.minimum(sun_incidence_deg(x), 75))) - 1
    rougher = 1.0 if residuals.model.plate_solver or for_a_fit else _OF_A_RATING
    return [
        scaled(x, LIGHT, 1 + (0 if for_a_fit else rougher * _OPTICS)),
        {LOSS: 1 + rougher * _LOSS},
        {LOSS: 1 + _LOSS_PER_K * (x["inlet"] - np.mean(x["inlet"]))},
        {RESISTANCE: 1 + (0 if for_a_fit else _RESISTANCE)},
        scaled(x, LIGHT, 1 + rougher * _B0 * slant * beam_w_m2 / light_w_m2),
        scaled(x, LIGHT, 1 + rougher * _DIFFUSE * diffuse_w_m2 / light_w_m2),
    ]


def _slow_parts(residuals: Residuals) -> list[Array]:
    """The cover and the insulation take minutes to follow a change, and the plate follows the inlet in its own way."""
    if (delays := residuals.delays) is None:
        return []
    steady_k, inlet_c = residuals.steady["useful_w_m2"] / residuals.rate_w_m2k, residuals.x["inlet"]
    slow_k = [
        _SLOW_SUN * delays.behind(steady_k, _SLOW_S),
        _SLOW_J_M2K / (_SLOW_S * residuals.rate_w_m2k) * delays.behind(inlet_c, _SLOW_S),
    ]
    of_the_plate_k = [*(_PLATE_WANDER * each for each in slow_k), delays.behind(inlet_c, 20 + delays.plate_s)]
    return [
        *(residuals.stacked(residuals.means(each)) for each in slow_k),
        *(residuals.stacked(0, residuals.means(each)) for each in of_the_plate_k),
    ]


def _plate_place(residuals: Residuals) -> Array:
    if not residuals.plate_rows.any():
        return np.zeros((0, residuals.count))
    x, delays = residuals.x, residuals.delays
    excess_k = residuals.steady["plate_c"] - x["inlet"] - residuals.steady["useful_w_m2"] / residuals.rate_w_m2k / 2
    excess_k = excess_k + (delays.behind(excess_k, delays.plate_s) if delays else 0.0)
    shapes_k = _ALONG_THE_FLOW * (x["outlet"] - x["inlet"]), _ACROSS_THE_FIN * excess_k
    return np.array([residuals.stacked(0, residuals.means(each)) for each in shapes_k])


@dataclass(frozen=True)
class Noise:
    """The covariance of the errors that have no fixed shape. `wander_w_m2` is the size of the outlet's slow part."""

    covariance: Array
    wander_w_m2: float

    @classmethod
    def fitted(cls, residuals: Residuals, values: Array, shapes: Array) -> Self:
        """The likeliest noise in these residuals, beside errors of these shapes. It is never below our allowance."""
        x, count, plate = residuals.x, residuals.count, residuals.plate_rows
        rate_w_m2k, light_w_m2 = residuals.means(residuals.rate_w_m2k), residuals.means(np.abs(x["irradiance"]))
        wander_w_m2 = _WANDER * light_w_m2 + _WANDER_W_M2
        unsure_w_m2 = _OBLIQUE * light_w_m2 * np.clip(residuals.means(sun_incidence_deg(x)) - _OBLIQUE_DEG, 0, 35)
        slow = fast = np.eye(count)
        if residuals.observed.step_s:
            unsure_w_m2 += _AFTER_A_START_W_M2 * np.exp(-residuals.means(residuals.column("pump_s")) / _WARMING_UP_S)
            seconds = residuals.means(residuals.column("seconds") + 1e6 * residuals.column("day"))
            apart_s = np.abs(seconds[:, None] - seconds)
            slow, fast = np.exp(-apart_s / _MEMORY_S), np.exp(-apart_s / np.median(residuals.delay_s))
        covariance = np.zeros((values.size, values.size))
        parts = [(slice(count), np.ones(count, dtype=bool), x["outlet"] - x["inlet"], 1.0)]
        parts += [(slice(count, None), plate, x["plate"] - x["inlet"], _PLATE_WANDER)] if plate.any() else []
        factors = []
        for part, rows, temperature_k, scale in parts:

            def spread(deviation_k: Array, correlation: Array, rows: np.ndarray = rows) -> Array:
                return (np.outer(deviation_k, deviation_k) * correlation)[np.ix_(rows, rows)]

            moving_k = _movement_k(residuals, temperature_k)
            fixed = spread(scale * unsure_w_m2 / rate_w_m2k, slow)
            fixed += np.eye(rows.sum()) * _white_k(residuals, values[part], moving_k[rows]) ** 2
            varied = spread(scale * wander_w_m2 / rate_w_m2k, slow), spread(moving_k, fast)
            covariance[part, part], rougher = _likeliest(values[part], shapes[:, part], fixed, *varied)
            factors.append(rougher)
        return cls(covariance, factors[0] * float(wander_w_m2.mean()))


def _movement_k(residuals: Residuals, temperature_k: Values) -> Array:
    """How far a temperature moves within a minute of each row, or would if the collector stored no heat."""
    if not residuals.observed.step_s or residuals.count < 2:
        return np.zeros(residuals.count)
    steady_k = residuals.steady["useful_w_m2"] / residuals.rate_w_m2k
    steps_k = np.abs(np.diff([residuals.means(each) for each in (temperature_k, steady_k, residuals.x["inlet"])]))
    # What is left of a slow approach is several times its change in a minute.
    steps_k[0] *= np.maximum(residuals.delay_s[1:] / residuals.row_s, 1)
    steps_k = np.nan_to_num(steps_k).max(axis=0)
    return np.maximum(np.append(steps_k, 0), np.append(0, steps_k))


def _white_k(residuals: Residuals, values: Array, moving_k: Array) -> float:
    """The sensors' own noise, from the changes between the calmer rows. A table's points have theirs in the rest."""
    steps_k = np.abs(np.diff(values))[moving_k[1:] <= np.median(moving_k)]
    if not (residuals.observed.step_s and steps_k.size):
        return 0.005
    # The median of |a − b| is 0.954, for two normal errors of size 1.
    return _WHITE * max(float(np.median(steps_k)) / 0.954, 0.005)


def _likeliest(values: Array, shapes: Array, fixed: Array, wander: Array, moving: Array) -> tuple[Array, float]:
    """The covariance whose two sizes give the values the highest likelihood, and the factor on `wander` in it."""
    known = fixed + shapes.T @ shapes
    costs: dict[tuple[int, int], float] = {}

    def varied(place: tuple[int, int]) -> Array:
        return _ROUGHER[place[0]] ** 2 * wander + _FASTER[place[1]] ** 2 * moving

    def cost(place: tuple[int, int]) -> float:
        if place not in costs:
            total = known + varied(place)
            costs[place] = float(np.linalg.slogdet(total)[1] + values @ np.linalg.solve(total, values))
        return costs[place]

    place, last = (0, 1), None
    while place != last:  # downhill, a neighbour at a time
        near = [(place[0] + a, place[1] + b) for a, b in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))]
        last, place = place, min((p for p in near if 0 <= p[0] < len(_ROUGHER) and 0 <= p[1] < len(_FASTER)), key=cost)
    return fixed + varied(place), _ROUGHER[place[0]]


@dataclass(frozen=True)
class Whitener:
    """Turns residuals into independent errors of size 1. `log_scale` is the logarithm of its determinant."""

    matrix: Array
    log_scale: float

    @classmethod
    def of(cls, noise: Noise, shapes: Array) -> Self:
        root = np.linalg.cholesky(noise.covariance + shapes.T @ shapes)
        return cls(np.linalg.inv(root), -float(np.log(np.diag(root)).sum()))

    def __call__(self, vectors: Array) -> Array:
        return vectors @ self.matrix.T
