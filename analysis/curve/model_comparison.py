"""Compares every model that can run with the test points of a curve."""

from dataclasses import dataclass

import numpy as np

from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import EMPIRICAL, MODELS, assumptions_of, runnable_models
from analysis.collector_models.valid_range import TYPICAL_CAPACITY_J_M2K, outside_range
from analysis.curve.construction_fit import FittedModel, fit_construction, keys_to_fit
from analysis.curve.derived import Band
from analysis.curve.levels import Level, judge_levels, model_band, only
from analysis.curve.points import Points
from analysis.curve.results import CurveSettings
from analysis.uncertainty.gum import Linearised
from analysis.uncertainty.measurement_function import Function
from daq.bench import Bench
from daq.common.errors import InputError
from daq.translation.sentences import joined, say
from model.base import Array

_STORED_SHARE = 0.01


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
    functions = {model.key: model.for_bench(bench) for model in models} if bench else {}
    still = _without_storage(points)
    useful = {name: points.linearise(function)["useful_w_m2"] for name, function in functions.items()}
    useful |= {model.key: only(useful[model.key], still) for model in models if model.predicts_outlet}
    left_out = _left_out(bench, points)
    still_levels = [judged for level in levels if (judged := np.intersect1d(level, still)).size]
    fitted, fit_warnings = _fit(points, still_levels, functions, settings, left_out) if settings.fit else ({}, [])
    return ModelComparison(
        useful_w_m2=useful,
        levels=judge_levels(points, levels, useful, points.sources, settings.tolerance_pct),
        bands={model.key: model_band(points, model, irradiance_w_m2, excess_k) for model in models},
        fitted=fitted,
        left_out=left_out,
        warnings=[*_range_warnings(bench, points, models), *fit_warnings] if bench else [],
        assumptions=_assumptions(bench, points, models, still.size) if bench else [],
    )


def _without_storage(points: Points) -> np.ndarray:
    """The points in which a typical heat capacity takes up too little to matter to a steady model."""
    stored_w_m2 = TYPICAL_CAPACITY_J_M2K * points.column("warming_k_s")
    return np.flatnonzero(np.abs(stored_w_m2 / points.x["irradiance"]) <= _STORED_SHARE)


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
        raise InputError(f"--fit needs a model that can run. They lack {left_out[EMPIRICAL.key]}.")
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


def _assumptions(bench: Bench, points: Points, models: list[CollectorModel], still: int) -> list[str]:
    notes = assumptions_of(models, bench, points.x)
    if still == len(points.rows) or not any(model.predicts_outlet for model in models):
        return notes
    judged_on = say(
        "The steady models are judged only on the {count} points in which the collector neither warms nor cools.",
        count=still,
    )
    return [judged_on, *notes]
