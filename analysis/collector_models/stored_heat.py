"""Turns a steady model's heat into a prediction of the test as it happened, by the heat that the collector stores.

The stored heat is worked out once, through time. It then enters the measurement function as three inputs of each
sample, so that every result still depends on its own sample alone.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from analysis.collector.assumed_numbers import CAPACITY
from analysis.collector.collector import Collector
from analysis.collector_models.collector_model import CollectorModel
from analysis.measurement.heat_balance import capacity_rate_w_m2k, heat_balance
from analysis.uncertainty.linearisation import evaluate
from analysis.uncertainty.measurement_function import Inputs
from daq.common.arrays import rows_of
from model.base import Array, Mask, Values
from model.flow_through import FlowThrough, substeps_for

# The stored heat's inputs, in W/m²: a fixed part, a part for each unit of capacity, and the doubt about the start.
STORAGE = ("released_w_m2", "released_per_capacity", "start_effect_w_m2")
_BRIDGED_SCANS, _BRIDGED_S = 2.5, 30.0  # the inputs are interpolated across a hole no longer than either
_RUN_IN = 5  # times that the fluid takes to carry off the stored heat; less than 0.01 % of it is then left
_LOW_HEAT_CAPACITY_J_KGK = 3000.0
_FORGOTTEN_W_M2 = 1e-3
_NUDGE = 1.01


def released_w_m2(x: Inputs) -> Values:
    """The heat delivered beyond the steady model's. `x` has the inputs that `storage_inputs` gives."""
    fixed, per_capacity, start_effect = (x[name] for name in STORAGE)
    return fixed + per_capacity * x[CAPACITY] + start_effect * x["starting_state"]


def run_in_start(collector: Collector, seconds: Array, flow_kg_s: Array, first: int) -> int:
    """The earliest sample that still bears on the collector's state at sample `first`."""
    needed_kg = _RUN_IN * collector.heat_capacity.value * collector.area_m2 / _LOW_HEAT_CAPACITY_J_KGK
    # No flow counts as the least flow, which bounds the search. The state is unknown after a stop in any case.
    passed_kg = np.fmax(flow_kg_s[:first], collector.bench.least_flow_kg_s) * np.diff(seconds[: first + 1])
    # With long steps between the scans, each cell reaches one more scan back.
    return max(first - int(np.searchsorted(np.cumsum(passed_kg[::-1]), needed_kg)) - FlowThrough.cells - 1, 0)


def predict_samples(collector: Collector, model: CollectorModel, x: Inputs) -> tuple[Array, dict[str, Array]]:
    """The steady heat of each sample in W/m², and the inputs of its stored heat."""
    steady = evaluate(model.for_collector(collector), x)
    return steady["useful_w_m2"], storage_inputs(collector, model, x, steady)


def storage_inputs(
    collector: Collector, model: CollectorModel, x: Inputs, steady: Mapping[str, Array], run_in: Inputs | None = None
) -> dict[str, Array]:
    """Work out the stored heat for the samples `x` and their `steady` results. `run_in` has the samples before."""
    samples, count = _samples(collector, x, steady), np.size(x["seconds"])
    if run_in is not None and not model.missing_inputs(collector, run_in):
        before = _samples(collector, run_in, evaluate(model.for_collector(collector), run_in))
        samples = {name: np.concatenate([before[name], values]) for name, values in samples.items()}
    stopped = samples.pop("flowing") == 0
    driven = ~stopped & np.logical_and.reduce([np.isfinite(values) for values in samples.values()])
    inputs = np.zeros((len(STORAGE), driven.size))
    if driven.any():
        rows = rows_of(driven)
        known = {name: samples.pop(name)[rows] for name in list(samples)}
        starts = fresh_starts(known["seconds"], float(x["interval_s"]), stopped, driven)
        substeps = substeps_for(float(x["interval_s"]), known["rate"], float(x[CAPACITY]))
        cells = FlowThrough(
            known["seconds"], starts, known["rate"], known["loss"], float(x[CAPACITY]), substeps=substeps
        )
        inputs[:, driven] = _through(cells, known)
    return dict(zip(STORAGE, inputs[:, -count:], strict=True))


def fresh_starts(seconds: Array, interval_s: float, stopped: Mask, driven: Mask) -> Mask:
    """Mark the `driven` samples with no known past: the first, and each one after a gap or a stop of the pump."""
    starts = np.diff(seconds, prepend=-np.inf) > max(_BRIDGED_SCANS * interval_s, _BRIDGED_S)
    return starts | (np.diff(np.cumsum(stopped)[driven], prepend=0) > 0)


def _samples(collector: Collector, x: Inputs, steady: Mapping[str, Array]) -> dict[str, Array]:
    # A model that gives no loss coefficient has its losses follow the inputs at once.
    loss_w_m2k = steady.get("f_prime", 0.0) * steady.get("u_loss", 0.0) * collector.absorber.share(x)
    columns = {name: x[name] for name in ("seconds", "inlet", "flowing")}
    columns |= {"rate": capacity_rate_w_m2k(collector, x), "loss": loss_w_m2k}
    columns["measured"] = heat_balance(collector, x)["useful_w_m2"]
    columns["steady"] = steady["useful_w_m2"]
    return {name: np.broadcast_to(values, np.shape(x["seconds"])) for name, values in columns.items()}


def _through(cells: FlowThrough, samples: Mapping[str, Array]) -> tuple[Array, Array, Array]:
    capacity_j_m2k, drive = cells.capacity_j_m2k, (samples["inlet"], samples["steady"])
    released = cells.released_w_m2(*drive)
    heavier = replace(cells, capacity_j_m2k=_NUDGE * capacity_j_m2k).released_w_m2(*drive)
    per_capacity = (heavier - released) / ((_NUDGE - 1) * capacity_j_m2k)
    missed_k = np.abs(samples["measured"] - samples["steady"] - released) / samples["rate"]
    start_effect = cells.released_w_m2(0.0, 0.0, _start_uncertainty_k(cells, missed_k))
    start_effect[np.abs(start_effect) < _FORGOTTEN_W_M2] = 0
    return released - per_capacity * capacity_j_m2k, per_capacity, start_effect


def _start_uncertainty_k(cells: FlowThrough, missed_k: Array) -> Array:
    """How far the collector may have been from the steady state in which the model starts.

    Whatever it held leaves by the outlet. So this is the most that the outlet misses the prediction by, while the
    fluid first passes through.
    """
    firsts, stretch = np.flatnonzero(cells.starts), np.cumsum(cells.starts) - 1
    passes = np.cumsum(cells.capacity_rate_w_m2k * np.diff(cells.seconds, prepend=cells.seconds[0]) * ~cells.starts)
    early = passes - passes[firsts][stretch] <= cells.capacity_j_m2k
    return np.maximum.reduceat(missed_k * early, firsts)[stretch]
