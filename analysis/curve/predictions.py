"""Predicts the points of a curve by every model that can run, and draws each model's own curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from operator import add

import numpy as np

from analysis.collector.assumed_numbers import CAPACITY
from analysis.collector.collector import Collector
from analysis.collector_models.calculation import WorkedSample, worked_sample
from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import MODELS, assumptions_of, runnable_models
from analysis.collector_models.stored_heat import STORAGE, released_w_m2
from analysis.collector_models.valid_range import outside_range
from analysis.curve.derived import Band
from analysis.curve.points import STEADY, Points, prediction_column
from analysis.uncertainty.gum import expanded_by_sample
from analysis.uncertainty.linearisation import Linearised, linearise
from analysis.uncertainty.measurement_function import Function, Inputs
from daq.common.messages import Message
from daq.common.sentences import joined, say
from model.base import Array, Values
from model.longwave import black_body_w_m2
from model.rating import REFERENCE_NET_LONGWAVE_W_M2, REFERENCE_WIND_M_S


@dataclass(frozen=True)
class Predictions:
    """What the models give for the points, by the model's key."""

    functions: dict[str, Function]
    useful_w_m2: dict[str, Linearised]  # NaN at a point that a model lacks an input for
    left_out: dict[str, str]
    warnings: list[Message]
    assumptions: list[str]
    worked_point: WorkedSample | None = None


def predict(points: Points) -> Predictions:
    if points.inputs is None:
        missing = say("a bench file, and each point's inlet and outlet temperatures")
        return Predictions({}, {}, {key: missing for key, model in MODELS.items() if model.predicts_outlet}, [], [])
    collector, x = points.inputs.collector, points.x
    models = runnable_models(collector, x)
    parts = {model.key: _parts(points, model.key, model.for_collector(collector)) for model in models}
    warnings = [
        warning
        for model in models
        if (solver := model.plate_solver)
        for warning in outside_range(model.title_in_text, solver.solve(collector, x).limits, (len(points.rows),))
    ]
    stored_heat = [collector.heat_capacity.note] if models and "starting_state" in x else []
    # Apart, since a steady model can take all the steps of its differentiation at once.
    useful_w_m2 = {key: add(*(points.linearise(part)["useful_w_m2"] for part in both)) for key, both in parts.items()}
    return Predictions(
        functions={key: _sum_of(*both) for key, both in parts.items()},
        useful_w_m2=useful_w_m2,
        left_out={
            key: joined("; ", each) for key, model in MODELS.items() if (each := model.missing_inputs(collector, x))
        },
        warnings=warnings + [warning for model in models for warning in model.warnings(collector, x)],
        assumptions=assumptions_of(models, collector, x) + stored_heat,
        worked_point=worked_sample(collector, x, {key: each.values for key, each in useful_w_m2.items()}),
    )


def _parts(points: Points, key: str, steady: Function) -> tuple[Function, Function]:
    """A model's function of a point's mean inputs, and what its mean prediction for the point's samples adds to that.

    A table's points are steady, and have no samples.
    """
    if prediction_column(key, STEADY) not in points.rows:
        return steady, lambda x: {"useful_w_m2": np.zeros(len(points.rows))}
    storage = {name: points.column(prediction_column(key, name)) for name in STORAGE}
    offset_w_m2 = points.column(prediction_column(key, STEADY)) - steady(points.x)["useful_w_m2"]
    return steady, lambda x: {
        "useful_w_m2": offset_w_m2 + released_w_m2(storage | {n: x[n] for n in (CAPACITY, "starting_state")})
    }


def _sum_of(first: Function, second: Function) -> Function:
    return lambda x: {"useful_w_m2": first(x)["useful_w_m2"] + second(x)["useful_w_m2"]}


def model_band(points: Points, model: CollectorModel, irradiance_w_m2: float, excess_k: Array) -> Band:
    """A model at the points' mean conditions. Its band is from the bench file's own numbers."""
    assert points.inputs is not None
    collector = points.inputs.collector
    function = model.for_collector(collector)
    unset = ("beam", "diffuse", "meter_density")
    x: dict[str, Values] = {key: float(np.nanmean(value)) for key, value in points.x.items() if key not in unset}
    x |= {"sun_zenith_deg": x["tilt_deg"], "sun_azimuth_deg": x["azimuth_deg"]}
    if not points.glazed:  # the weather that the curve is drawn for
        x["wind"], x["longwave"] = REFERENCE_WIND_M_S, black_body_w_m2(x["ambient"]) + REFERENCE_NET_LONGWAVE_W_M2
    fluid_c = x["ambient"] + excess_k
    x |= {"irradiance": irradiance_w_m2, "inlet": fluid_c, "outlet": fluid_c}
    for _ in range(4 if model.predicts_outlet else 0):
        x["inlet"] = fluid_c - (_outlet_c(collector, function(x), x) - x["inlet"]) / 2
    sources = [s for s in points.sources if all(np.ndim(points.x[key]) == 0 for key in s.shifts)]
    useful = linearise(function, x, sources)["useful_w_m2"]
    expanded = expanded_by_sample(useful, sources)
    return Band(
        irradiance_w_m2, excess_k / irradiance_w_m2, useful.values / irradiance_w_m2, expanded / irradiance_w_m2
    )


def _outlet_c(collector: Collector, results: Mapping[str, Values], x: Inputs) -> Values:
    """The model's own outlet temperature, or else the one that its useful power implies."""
    if "outlet_c" in results:
        return results["outlet_c"]
    capacity_rate_w_k = x["flow"] * collector.liquid.heat_capacity_j_kgk(x["outlet"])
    return x["inlet"] + results["useful_w_m2"] * x["area_m2"] / capacity_rate_w_k
