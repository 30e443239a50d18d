"""A collector that stores heat: a row of well-mixed cells that the fluid passes through, one after the other.

This is the tanks-in-series model of reactor design, with a heat source and a loss in each tank. It holds while the
fluid flows, and for changes slower than the plate takes to pass its heat to the fluid, which is tens of seconds.
"""

from dataclasses import dataclass

import numpy as np

from model.base import Array, Mask, Values

CELLS = 8
_MOST_SUBSTEPS, _MOST_STEPS = 8, 400_000


def substeps_for(interval_s: float, capacity_rate_w_m2k: Array, capacity_j_m2k: float) -> int:
    """So many that each takes about one cell's time constant. Longer ones make the row seem a few percent lighter."""
    wanted = round(interval_s * float(np.median(capacity_rate_w_m2k)) * CELLS / capacity_j_m2k)
    return max(min(wanted, _MOST_SUBSTEPS, _MOST_STEPS // capacity_rate_w_m2k.size), 1)


class _Recurrence:
    """Solves y[n] = kept[n]·y[n−1] + push[n] for 0 ≤ kept ≤ 1, in passes that each reach twice as far back.

    LAPACK's banded solver does the same, but `scipy.linalg` is slow to import.
    """

    def __init__(self, kept: Array) -> None:
        self._passes: list[tuple[int, Array]] = []
        reach, kept = 1, kept[1:]
        while kept.size and not kept.max() < 1e-17:  # What is older than that is lost in the rounding.
            self._passes.append((reach, kept))
            reach, kept = 2 * reach, kept[reach:] * kept[:-reach]

    def solve(self, push: Array) -> Array:
        y = push.copy()
        for reach, kept in self._passes:
            y[reach:] += kept * y[:-reach]
        return y


@dataclass(frozen=True)
class FlowThrough:
    """Each of N cells follows (C/N)·dT_i/dt = w·(T_i−1 − T_i) + (g − k·(T_i − T_in))/N, with w = ṁ·cp/A.

    The gain g is that which gives a steady model's heat once nothing changes, so the cells add only the delay.
    Every array has a value for each sample, and the inputs change in a straight line from one sample to the next.
    """

    seconds: Array
    starts: Mask  # the samples of whose past nothing is known; the first is one
    capacity_rate_w_m2k: Array  # w, above zero
    loss_w_m2k: Values  # k: how much more the collector loses for each kelvin that the fluid is warmer
    capacity_j_m2k: float
    cells: int = CELLS
    substeps: int = 1  # from one sample to the next

    def released_w_m2(self, inlet_c: Values, steady_w_m2: Values, start_k: Values = 0.0) -> Array:
        """The heat delivered beyond the steady model's. It is negative while the collector warms up.

        At each of `starts`, every cell is `start_k` warmer than its steady temperature.
        """
        if self.substeps > 1:
            return self._in_substeps(inlet_c, steady_w_m2, start_k)
        rate_w_m2k = self.capacity_rate_w_m2k
        conductance_w_m2k = rate_w_m2k + self.loss_w_m2k / self.cells
        passed = rate_w_m2k / conductance_w_m2k  # the share of its excess that a cell hands on
        step_k = steady_w_m2 / rate_w_m2k / np.polynomial.polynomial.polyval(passed, np.ones(self.cells))
        # The time between two samples, in time constants of one cell.
        steps = np.ones(self.seconds.size)
        steps[1:] = np.diff(self.seconds) * (conductance_w_m2k[1:] + conductance_w_m2k[:-1]) / 2
        steps = np.maximum(steps * self.cells / self.capacity_j_m2k, 1e-12)
        missed = np.where(self.starts, 0, -np.expm1(-steps) / steps)  # of a change, by the end of its step
        lagging = _Recurrence(np.where(self.starts, 0, np.exp(-steps)))
        steady_k = beyond_k = np.zeros(steps.size)  # a cell's steady excess over the inlet, and how far it is from that
        for _ in range(self.cells):
            steady_k, beyond_k = passed * steady_k + step_k, passed * beyond_k
            target_c = inlet_c + steady_k + beyond_k
            # The cell lags behind its target: lag[n] = exp(−step)·lag[n−1] − missed·(the target's change).
            pushes_k = np.where(self.starts, start_k - beyond_k, -missed * np.diff(target_c, prepend=target_c[0]))
            beyond_k = beyond_k + lagging.solve(pushes_k)
        return rate_w_m2k * beyond_k

    def _in_substeps(self, inlet_c: Values, steady_w_m2: Values, start_k: Values) -> Array:
        samples = np.arange(self.seconds.size)
        steps = np.arange(samples[-1] * self.substeps + 1) / self.substeps

        def between(values: Values) -> Array:
            return np.interp(steps, samples, np.broadcast_to(values, samples.shape))

        starts, rate_w_m2k = self.starts[np.ceil(steps).astype(int)], between(self.capacity_rate_w_m2k)
        fine = FlowThrough(
            between(self.seconds), starts, rate_w_m2k, between(self.loss_w_m2k), self.capacity_j_m2k, self.cells
        )
        return fine.released_w_m2(between(inlet_c), between(steady_w_m2), between(start_k))[:: self.substeps]
