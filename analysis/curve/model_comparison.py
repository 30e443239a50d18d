"""Compares every model that can run with the test points of a curve."""

from dataclasses import dataclass
from functools import partial
from operator import add

import numpy as np

from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import EMPIRICAL, MODELS, assumptions_of, runnable_models
from analysis.collector_models.stored_heat import STORAGE, released_w_m2
from analysis.collector_models.valid_range import outside_range
from analysis.curve.construction_fit import FittedModel, fit_construction, keys_to_fit
from analysis.curve.derived import Band
from analysis.curve.levels import Level, judge_levels, model_band
from analysis.curve.points import STEADY, Points, prediction_column
from analysis.curve.results import CurveSettings
from analysis.measurement.assumed_numbers import CAPACITY, heat_capacity
from analysis.uncertainty.linearisation import Linearised
from analysis.uncertainty.measurement_function import Function, Inputs
from daq.bench import Bench
from daq.common.errors import InputError
from daq.common.sentences import joined, say
from model.base import Array, Values


@dataclass(frozen=True)
class ModelComparison:
    useful_w_m2: dict[str, Linearised]  # NaN at a point that a model is not judged on
    levels: list[Level]
    bands: dict[str, Band]
    fitted: dict[str, FittedModel]
    left_out: dict[str, str]
    warnings: list[str]
    assumptions: list[str]


def compare_models(
    points: Points, levels: list[np.ndarray], settings: CurveSettings, irradiance_w_m2: float, excess_k: Array
) -> ModelComparison:
    """The bands are drawn at that irradiance, along `excess_k`."""
    bench = points.inputs.bench if points.inputs else None
    models = runnable_models(bench, points.x) if bench else []
    steady = {model.key: model.for_bench(bench) for model in models} if bench else {}
    parts = {key: (function, _unsteady_part(points, key, function)) for key, function in steady.items()}
    # Apart, since a steady model can take all the steps of its differentiation at once.
    useful = {key: add(*(points.linearise(part)["useful_w_m2"] for part in both)) for key, both in parts.items()}
    functions: dict[str, Function] = {key: partial(_together, both) for key, both in parts.items()}
    left_out = _left_out(bench, points)
    fitted, fit_warnings = _fit(points, levels, functions, settings, left_out) if settings.fit else ({}, [])
    return ModelComparison(
        useful_w_m2=useful,
        levels=judge_levels(points, levels, useful, points.sources, settings.tolerance_pct),
        bands={model.key: model_band(points, model, irradiance_w_m2, excess_k) for model in models},
        fitted=fitted,
        left_out=left_out,
        warnings=[
            *(each.text for each in points.contradictions),
            *_range_warnings(bench, points, models),
            *(warning for model in models for warning in model.warnings(bench, points.x)),
            *fit_warnings,
        ]
        if bench
        else [],
        assumptions=_assumptions(bench, points, models) if bench else [],
    )


def _unsteady_part(points: Points, key: str, function: Function) -> Function:
    """What a model's mean prediction for a point's samples adds to its function of the point's mean inputs.

    A table's points are steady, and have no samples.
    """
    if prediction_column(key, STEADY) not in points.rows:
        return lambda x: {"useful_w_m2": np.zeros(len(points.rows))}
    storage = {name: points.column(prediction_column(key, name)) for name in STORAGE}
    offset_w_m2 = points.column(prediction_column(key, STEADY)) - function(points.x)["useful_w_m2"]
    return lambda x: {
        "useful_w_m2": offset_w_m2 + released_w_m2(storage | {n: x[n] for n in (CAPACITY, "starting_state")})
    }


def _together(parts: tuple[Function, Function], x: Inputs) -> dict[str, Values]:
    return {"useful_w_m2": parts[0](x)["useful_w_m2"] + parts[1](x)["useful_w_m2"]}


def _assumptions(bench: Bench, points: Points, models: list[CollectorModel]) -> list[str]:
    stores_heat = bool(models) and "starting_state" in points.x
    return assumptions_of(models, bench, points.x) + [heat_capacity(bench).note] * stores_heat


def _left_out(bench: Bench | None, points: Points) -> dict[str, str]:
    if bench is None:
        missing = say("a bench file, and each point's inlet and outlet temperatures")
        return {key: missing for key, model in MODELS.items() if model.predicts_outlet}
    return {key: joined("; ", each) for key, model in MODELS.items() if (each := model.missing_inputs(bench, points.x))}


def _fit(
    points: Points,
    levels: list[np.ndarray],
    functions: dict[str, Function],
    settings: CurveSettings,
    left_out: dict[str, str],
) -> tuple[dict[str, FittedModel], list[str]]:
    keys = keys_to_fit(points, settings.fit)
    fittable = [key for key in functions if MODELS[key].plate_solver or set(keys) <= set(MODELS[key].required_inputs)]
    if not fittable:
        raise InputError(say("--fit needs a model that can run. They lack {needs}.", needs=left_out[EMPIRICAL.key]))
    fitted, warnings = {}, list[str]()
    for name in fittable:
        fitted[name], own = fit_construction(points, levels, name, functions[name], keys, settings.tolerance_pct)
        warnings += own
    return fitted, list(dict.fromkeys(warnings))


def _range_warnings(bench: Bench, points: Points, models: list[CollectorModel]) -> list[str]:
    return [
        warning
        for model in models
        if (solver := model.plate_solver)
        for warning in outside_range(model.title_in_text, solver.solve(bench, points.x).limits, (len(points.rows),))
    ]
