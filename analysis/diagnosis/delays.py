"""How the collector delays a change of the sunlight and of the inlet, fitted to the test itself.

The heat capacity is seldom known well, and a plate that is badly bonded is slower than the fluid. A fault would be
blamed for what a wrong delay does under clouds. So the delays are fitted first, to the readings' changes alone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Self

import numpy as np

from model.base import Array, Values
from model.flow_through import FlowThrough

_COUNTS, _FACTORS = (1, 2, 4, 12), 1.3 ** np.arange(-4, 7)  # of cells, and on the capacity
_PLATE_S = (1.0, 15, 25, 40, 60, 90, 130, 190, 270, 400)
_SPREAD = 0.5  # of a factor's logarithm, before the test
_FEWEST_ROWS, _LEAST_MISFIT_K = 8, 0.01
_MEAN_OF_THE_FLUID = 0.6  # its lag behind the inlet, as a share of the outlet's
_UNSURE = 1.2  # one standard deviation of each delay, once it is fitted


@dataclass(frozen=True)
class Delays:
    """The cells that delay the sun's heat, those that delay the inlet, and the plate's time constant."""

    of_the_sun: FlowThrough
    of_the_inlet: FlowThrough
    plate_s: float = 40.0

    def outlet_k(self, inlet_c: Values, steady_w_m2: Values) -> tuple[Array, Array]:
        """How far the outlet is from its steady temperature: by the sun's changes, and by the inlet's."""
        sun, inlet = self.of_the_sun, self.of_the_inlet
        return (
            sun.released_w_m2(0.0, steady_w_m2) / sun.capacity_rate_w_m2k,
            inlet.released_w_m2(inlet_c, 0.0) / inlet.capacity_rate_w_m2k,
        )

    def plate_k(self, steady_excess_k: Array, behind_the_inlet_k: Array) -> Array:
        """The same for the plate, given its steady excess over the inlet, and the second result of `outlet_k`."""
        return self.behind(steady_excess_k, self.plate_s) + _MEAN_OF_THE_FLUID * behind_the_inlet_k

    def behind(self, values: Values, time_constant_s: float) -> Array:
        """How far something that follows these values with a time constant is from them."""
        cells = self.of_the_sun
        lag = FlowThrough(cells.seconds, cells.starts, np.ones(cells.seconds.size), 0.0, time_constant_s, cells=1)
        return lag.released_w_m2(0.0, values)

    def at_flow(self, rate_w_m2k: Array, factor: float) -> Self:
        """The delays at another ṁ·cp/A, with the capacities times a factor."""
        sun, inlet = (
            replace(each, capacity_rate_w_m2k=rate_w_m2k, capacity_j_m2k=factor * each.capacity_j_m2k)
            for each in (self.of_the_sun, self.of_the_inlet)
        )
        return replace(self, of_the_sun=sun, of_the_inlet=inlet)

    def neighbours(self) -> list[Self]:
        """Other delays, each of which is one standard deviation from these in one way."""
        sun, inlet = self.of_the_sun, self.of_the_inlet
        return [
            replace(self, of_the_sun=_other(sun, sun.cells, _UNSURE)),
            replace(self, of_the_sun=_other(sun, sun.cells // 2 or 2, 1.0)),
            replace(self, of_the_inlet=_other(inlet, inlet.cells, _UNSURE)),
            replace(self, of_the_inlet=_other(inlet, inlet.cells // 2 or 2, 1.0)),
            replace(self, plate_s=_UNSURE * self.plate_s + 5),
        ]

    def fitted_to_the_outlet(
        self, means: Callable[[Values], Array], rise_k: Values, inlet_c: Values, steady_w_m2: Array
    ) -> Self:
        """`means` averages the steps into rows. The two kinds of cells are fitted in turn."""
        nominal, rate_w_m2k = self.of_the_sun, self.of_the_sun.capacity_rate_w_m2k
        seen_k = np.diff(means(rise_k))
        if seen_k.size < _FEWEST_ROWS:
            return self
        tried = list(product(_COUNTS, _FACTORS))
        cells = [_other(nominal, *each) for each in tried]
        costs = np.array([(np.log(factor) / _SPREAD) ** 2 + np.log2(count / 4) ** 2 / 4 for count, factor in tried])
        suns_k = np.diff([means((steady_w_m2 + each.released_w_m2(0.0, steady_w_m2)) / rate_w_m2k) for each in cells])
        inlets_k = np.diff([means(each.released_w_m2(inlet_c, 0.0) / rate_w_m2k) for each in cells])
        misfits = [_costs(seen_k - inlet_k, suns_k) + costs for inlet_k in inlets_k] + costs[:, None]
        inlet, sun = np.unravel_index(np.argmin(misfits), misfits.shape)
        return replace(self, of_the_sun=cells[sun], of_the_inlet=cells[inlet])

    def fitted_to_the_plate(
        self, means: Callable[[Values], Array], excess_k: Values, steady_excess_k: Array, behind_the_inlet_k: Array
    ) -> Self:
        """`excess_k` is the plate's measured temperature less the inlet's."""
        seen_k = np.diff(means(excess_k - _MEAN_OF_THE_FLUID * behind_the_inlet_k))
        if (read := np.isfinite(seen_k)).sum() < _FEWEST_ROWS:
            return self
        shapes_k = np.diff([means(steady_excess_k + self.behind(steady_excess_k, each)) for each in _PLATE_S])
        costs = _costs(seen_k[read], shapes_k[:, read]) + np.log(np.add(_PLATE_S, 20) / (self.plate_s + 20)) ** 2
        return replace(self, plate_s=_PLATE_S[int(np.argmin(costs))])


def _other(cells: FlowThrough, count: int, factor: float) -> FlowThrough:
    return replace(cells, cells=count, capacity_j_m2k=factor * cells.capacity_j_m2k)


def _costs(seen_k: Array, shapes_k: Sequence[Array] | Array) -> Array:
    """Twice the negative log-likelihood of each shape at its best scale. Half of the rows count as independent."""
    shapes_k = np.asarray(shapes_k)
    scales = np.clip(shapes_k @ seen_k / (np.sum(shapes_k**2, axis=1) + 1e-12), 0.3, 5)
    return seen_k.size / 2 * np.log(np.mean((seen_k - scales[:, None] * shapes_k) ** 2, axis=1) + _LEAST_MISFIT_K**2)
