"""The measured less the predicted temperature of the outlet and of the plate, for any change of the inputs."""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.collector.assumed_numbers import CAPACITY
from analysis.collector_models.collector_model import CollectorModel
from analysis.diagnosis.delays import Delays
from analysis.diagnosis.observations import Observations
from analysis.measurement.heat_balance import capacity_rate_w_m2k
from analysis.uncertainty.linearisation import Source, evaluate, samples_of
from analysis.uncertainty.measurement_function import Inputs
from daq.data.converted import LEAST_COVERAGE
from model.base import Array, Mask, Values
from model.flow_through import CELLS, FlowThrough, substeps_for

Change = Mapping[str, Values]  # inputs that replace the test's own

LIGHT = ("irradiance", "beam", "diffuse")
# Inputs that no bench file has: factors on U_L, on the resistance from the plate to the fluid, and on the time that
# the fluid takes to carry off the stored heat.
LOSS, RESISTANCE, DELAY = "loss_factor", "resistance_factor", "delay_factor"
TYPICAL_F_PRIME = 0.9  # for a model that has none
FEWEST_ROWS, _MOST_ROWS, _ROW_S = 3, 400, 60.0
_FORGOTTEN = 2.5  # times that the fluid has carried off the stored heat, since a start whose past is not known


class Residuals:
    """Compares one model with the observations, in rows of a minute or more.

    A vector of residuals has the outlet's rows, and then the plate's, if it has a probe and the model predicts it.

    Attributes
    ----------
    x
        The inputs of the steps that the model can predict. `steps` marks these among all.
    count
        The number of the outlet's rows.
    steady
        The model's steady results for the test's own inputs.
    delays
        How the stored heat delays them. A table of points has none.
    """

    def __init__(self, observed: Observations, model: CollectorModel, change: Change | None = None) -> None:
        self.observed, self.model, self.collector = observed, model, observed.collector
        self._function = model.for_collector(self.collector)
        x = {**observed.x, LOSS: 1.0, RESISTANCE: 1.0, DELAY: 1.0, **(change or {})}
        steady = self._steady(x)
        self.steps = np.isfinite(steady["useful_w_m2"] + capacity_rate_w_m2k(self.collector, x))
        self.x, self.steady = samples_of(x, self.steps), {key: each[self.steps] for key, each in steady.items()}
        self.rate_w_m2k = np.asarray(capacity_rate_w_m2k(self.collector, self.x))
        cells = self._nominal_cells() if observed.step_s and self.steps.any() else None
        self._rows = self._row_of_each_step(cells) if cells else np.arange(self.rate_w_m2k.size)
        self.count = int(self._rows.max(initial=-1)) + 1
        self.plate_rows = np.zeros(self.count, dtype=bool)
        if self.count and "plate" in x and "plate_c" in steady:
            read = np.isfinite(self.means(self.x["plate"]))
            self.plate_rows = read & (read.mean() >= LEAST_COVERAGE)
        self.delays = self._fitted_delays(cells) if cells and self.count else None

    def column(self, name: str) -> Array:
        """A column of the observations, at the steps of `x`."""
        return self.observed.rows[name].to_numpy(float)[self.steps]

    def means(self, values: Values) -> Array:
        """The mean of each row's steps."""
        judged = self._rows >= 0
        rows = self._rows[judged]
        return np.bincount(rows, np.broadcast_to(values, judged.shape)[judged]) / np.bincount(rows)

    def within(self, first: int, last: int) -> Mask:
        """The steps from one row to another. From the first row, they include those that lead up to it."""
        rows = np.maximum(np.maximum.accumulate(self._rows), 0)
        return (rows >= first) & (rows <= last)

    @property
    def row_s(self) -> float:
        return self.observed.step_s * float(np.bincount(self._rows + 1)[1:].max())

    def stacked(self, outlet: Values, plate: Values = 0.0) -> Array:
        """Lay out a value for each row as a vector of residuals has it."""
        outlet, plate = (np.broadcast_to(each, self.count) for each in (outlet, plate))
        return np.concatenate([outlet, plate[self.plate_rows]])

    @property
    def delay_s(self) -> Array:
        """The time that the fluid takes to carry off the stored heat, in each row."""
        return (self.delays.of_the_sun.capacity_j_m2k if self.delays else 0.0) / self.means(self.rate_w_m2k)

    def at(self, changes: Sequence[Change]) -> Array:
        """A vector of residuals for each change, in K. All go through the model in one call."""
        size = self.rate_w_m2k.size
        names = {name for change in changes for name in change}
        x = {name: np.tile(values, len(changes)) if np.ndim(values) else values for name, values in self.x.items()}
        x |= {
            name: np.concatenate([np.broadcast_to({**self.x, **change}[name], size) for change in changes])
            for name in names
        }
        steady = self._steady(x) | {"rate_w_m2k": np.asarray(capacity_rate_w_m2k(self.collector, x))}
        parts = (slice(first, first + size) for first in range(0, size * len(changes), size))
        return np.array(
            [
                self._residuals({**self.x, **change}, {key: each[part] for key, each in steady.items()}, self.delays)
                for change, part in zip(changes, parts, strict=True)
            ]
        )

    def f_prime_ratio(self, change: Change) -> float:
        """F′ with a change, over F′ without it. Each step counts by its sunlight."""
        changed = self._steady({**self.x, **change})["f_prime"]
        return float(np.average(changed / self.steady["f_prime"], weights=np.maximum(self.x["irradiance"], 1)))

    def moved_by(self, source: Source) -> list[Change]:
        """The inputs, moved by one standard deviation of each of a source's components."""
        shifts = {name: shift for name, shift in source.shifts.items() if name in self.x}

        def of(shift: Array, component: int) -> Values:
            row = shift[component % len(shift)]
            return float(row[0]) if row.size == 1 else row[self.steps]

        components = range(max(map(len, shifts.values()), default=0))
        return [{name: self.x[name] + of(shift, each) for name, shift in shifts.items()} for each in components]

    def delay_shapes(self) -> list[Array]:
        """How far the residuals may be off because the delays are not known exactly."""
        if self.delays is None:
            return []
        steady = self.steady | {"rate_w_m2k": self.rate_w_m2k}
        if self.plate_rows.any():  # A plate that is far hotter than predicted has larger changes to delay.
            seen_k, predicted_k = (each - self.x["inlet"] for each in (self.x["plate"], steady["plate_c"]))
            scale = np.clip(np.nanmean(np.abs(seen_k)) / np.mean(np.abs(predicted_k)), 1, 5)
            steady["plate_c"] = self.x["inlet"] + scale * predicted_k
        centre = self._residuals(self.x, steady, self.delays)
        return [self._residuals(self.x, steady, other) - centre for other in self.delays.neighbours()]

    def _steady(self, x: Inputs) -> dict[str, Array]:
        found = evaluate(self._function, x)
        if self.model.plate_solver:
            return {key: found[key] for key in ("useful_w_m2", "plate_c", "f_prime", "u_loss")}
        # Any other model is taken apart by what it gives in the dark.
        dark_w_m2 = evaluate(self._function, {**x, **scaled(x, LIGHT, 0.0)})["useful_w_m2"]
        f_prime = TYPICAL_F_PRIME / (TYPICAL_F_PRIME + x[RESISTANCE] * (1 - TYPICAL_F_PRIME))
        useful_w_m2 = (found["useful_w_m2"] + (x[LOSS] - 1) * dark_w_m2) * f_prime / TYPICAL_F_PRIME
        return {"useful_w_m2": useful_w_m2, "f_prime": np.broadcast_to(f_prime, useful_w_m2.shape)}

    def _residuals(self, x: Inputs, steady: Mapping[str, Array], delays: Delays | None) -> Array:
        outlet_k = x["outlet"] - x["inlet"] - steady["useful_w_m2"] / steady["rate_w_m2k"]
        plate_k = x["plate"] - steady["plate_c"] if self.plate_rows.any() else 0.0
        if delays:
            delays = delays.at_flow(steady["rate_w_m2k"], float(np.mean(x[DELAY])))
            by_the_sun_k, by_the_inlet_k = delays.outlet_k(x["inlet"], steady["useful_w_m2"])
            outlet_k = outlet_k - by_the_sun_k - by_the_inlet_k
            if self.plate_rows.any():
                plate_k = plate_k - delays.plate_k(steady["plate_c"] - x["inlet"], by_the_inlet_k)
        return self.stacked(self.means(outlet_k), self.means(plate_k))

    def _nominal_cells(self) -> FlowThrough:
        seconds, step_s, steady = self.column("seconds"), self.observed.step_s, self.steady
        starts = (self.column("starts") > 0) | ~(np.abs(np.diff(seconds, prepend=np.inf) - step_s) < 2 * step_s)
        # Each day has a clock of its own, and the cells need one that runs on.
        seconds = np.cumsum(np.where(starts, step_s, np.diff(seconds, prepend=0)))
        loss_w_m2k = steady["f_prime"] * steady.get("u_loss", 0.0) * self.collector.absorber.share(self.x)
        capacity_j_m2k = float(self.x[CAPACITY])
        substeps = substeps_for(step_s, self.rate_w_m2k, capacity_j_m2k)
        return FlowThrough(seconds, starts, self.rate_w_m2k, loss_w_m2k, capacity_j_m2k, CELLS, substeps)

    def _row_of_each_step(self, cells: FlowThrough) -> np.ndarray:
        """A step that is not judged has the row −1."""
        passes = np.cumsum(self.rate_w_m2k * self.observed.step_s / cells.capacity_j_m2k)
        passes -= np.maximum.accumulate(np.where(cells.starts, passes, 0))
        judged: Mask = (self.column("judged") > 0) & (passes >= _FORGOTTEN)
        width = max(round(_ROW_S / self.observed.step_s), -(-int(judged.sum()) // _MOST_ROWS), 1)
        place = np.arange(judged.size)
        place -= np.maximum.accumulate(np.where(judged & ~np.roll(judged, 1), place, 0))
        return np.where(judged, np.cumsum(judged & (place % width == 0)) - 1, -1)

    def _fitted_delays(self, cells: FlowThrough) -> Delays:
        x, useful_w_m2 = self.x, self.steady["useful_w_m2"]
        delays = Delays(cells, cells).fitted_to_the_outlet(
            self.means, x["outlet"] - x["inlet"], x["inlet"], useful_w_m2
        )
        if not self.plate_rows.any():
            return delays
        excesses_k = x["plate"] - x["inlet"], self.steady["plate_c"] - x["inlet"]
        return delays.fitted_to_the_plate(self.means, *excesses_k, delays.outlet_k(x["inlet"], useful_w_m2)[1])


def scaled(x: Inputs, names: Sequence[str], factor: Values) -> dict[str, Values]:
    """Those of these inputs that there are, times a factor."""
    return {name: x[name] * factor for name in names if name in x}
