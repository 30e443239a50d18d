"""Every model that can run, tried against the points of a curve."""

from dataclasses import dataclass

import numpy as np

from analysis import cautions, measurement, needs
from analysis.curve.construction import FittedModel, fit_construction, keys_to_fit
from analysis.curve.derived import Band
from analysis.curve.levels import Level, judge_levels, model_band, only
from analysis.curve.points import Points
from analysis.curve.results import CurveSettings
from analysis.uncertainty.gum import Function, Linearised
from analysis.verdict import MODEL_TITLES
from daq.bench import Bench
from daq.errors import InputError
from daq.wording import joined, say
from model.base import Array
from model.collector import MODELS

_STORED_SHARE = 0.01


@dataclass(frozen=True)
class Trial:
    useful_w_m2: dict[str, Linearised]  # NaN at a point that a model is not judged on
    levels: list[Level]
    bands: dict[str, Band]
    fitted: dict[str, FittedModel]
    left_out: dict[str, str]
    warnings: list[str]
    assumptions: list[str]


def try_models(
    points: Points, levels: list[np.ndarray], settings: CurveSettings, irradiance_w_m2: float, excess_k: Array
) -> Trial:
    """The bands are drawn at that irradiance, along `excess_k`."""
    bench = points.inputs.bench if points.inputs else None
    functions = measurement.models_of(bench, points.x) if bench else {}
    theories = {str(name): functions[name] for name in MODELS if name in functions}
    still = _without_storage(points)
    useful = {name: points.linearise(function)["useful_w_m2"] for name, function in functions.items()}
    useful |= {name: only(useful[name], still) for name in theories}
    left_out = _left_out(bench, points)
    still_levels = [judged for level in levels if (judged := np.intersect1d(level, still)).size]
    fitted, fit_warnings = _fit(points, still_levels, theories, settings, left_out) if settings.fit else ({}, [])
    return Trial(
        useful_w_m2=useful,
        levels=judge_levels(points, levels, useful, points.sources, settings.tolerance_pct),
        bands={name: model_band(points, name, f, irradiance_w_m2, excess_k) for name, f in functions.items()},
        fitted=fitted,
        left_out=left_out,
        warnings=[*_range_warnings(bench, points, theories), *fit_warnings] if bench else [],
        assumptions=_assumptions(bench, points, functions, still.size) if bench else [],
    )


def _without_storage(points: Points) -> np.ndarray:
    """The points in which a typical heat capacity takes up too little to matter to a steady model."""
    stored_w_m2 = cautions.TYPICAL_CAPACITY_J_M2K * points.column("warming_k_s")
    return np.flatnonzero(np.abs(stored_w_m2 / points.x["irradiance"]) <= _STORED_SHARE)


def _left_out(bench: Bench | None, points: Points) -> dict[str, str]:
    if bench is None:
        return dict.fromkeys(MODELS, say("a bench file, and each point's inlet and outlet temperatures"))
    return {name: joined("; ", lacks) for name in MODEL_TITLES if (lacks := needs.missing_for(bench, name, points.x))}


def _fit(
    points: Points,
    levels: list[np.ndarray],
    theories: dict[str, Function],
    settings: CurveSettings,
    left_out: dict[str, str],
) -> tuple[dict[str, FittedModel], list[str]]:
    keys = keys_to_fit(points, settings.fit)
    if not theories:
        raise InputError(f"--fit needs a model that can run. They lack {left_out['empirical']}.")
    fitted, warnings = {}, list[str]()
    for name, function in theories.items():
        fitted[name], own = fit_construction(points, levels, name, function, keys, settings.tolerance_pct)
        warnings += own
    return fitted, list(dict.fromkeys(warnings))


def _range_warnings(bench: Bench, points: Points, theories: dict[str, Function]) -> list[str]:
    limits = {name: measurement.solve_model(bench, name, points.x).limits for name in MODELS if name in theories}
    shape = (len(points.rows),)
    return [words for name in limits for words in cautions.outside_range(MODEL_TITLES[name], limits[name], shape)]


def _assumptions(bench: Bench, points: Points, functions: dict[str, Function], still: int) -> list[str]:
    notes: list[str] = []
    if functions.keys() & set(MODELS):
        if still < len(points.rows):
            notes.append(
                say(
                    "The steady models are judged only on the {count} points in which the collector neither warms "
                    "nor cools.",
                    count=still,
                )
            )
        notes += needs.model_assumptions(bench)
    return notes + (needs.rating_assumptions(bench, points.x) if "rated" in functions else [])
