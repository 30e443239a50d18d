"""Fits inputs of the construction to the test points (`--fit`), and judges the result on other points."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from analysis.collector_models.declarations import EMPIRICAL, MODELS
from analysis.curve.levels import Level, judge_levels
from analysis.curve.points import Points
from analysis.curve.predictions import Predictions
from analysis.fitting.regression import UndeterminedError, regress
from analysis.results.quantity import Quantity, significant
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Function
from daq.bench import Number
from daq.common.errors import InputError, suggest
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.base import Array, Values

ALIASES = {"back_loss": "insulation_conductivity_w_mk", "bond": "bond_conductance_w_mk"}
_FURTHEST_FACTOR = 100.0


@dataclass(frozen=True)
class FittedModel:
    """A model with some construction inputs fitted. Its `levels` hold only points that the fit did not see."""

    inputs: dict[str, Quantity]
    stated: dict[str, float]
    fitted_on: list[int]  # the points' numbers, from 1
    levels: list[Level]


def fitted_text(quantity: Quantity) -> str:
    """Rounding to an uncertainty that dwarfs the value would print the value as zero."""
    if abs(quantity.value) > quantity.U:
        return quantity.text()
    return say("{value} (not determined)", value=significant(quantity.value))


def fit_models(
    points: Points, levels: list[np.ndarray], predictions: Predictions, names: list[str], tolerance_pct: float
) -> tuple[dict[str, FittedModel], list[Message]]:
    """Fit the inputs of these names in each model that reads them. It returns the warnings too."""
    keys = _keys_to_fit(points, names)
    fitted, warnings = {}, list[Message]()
    for name, function in predictions.functions.items():
        if MODELS[name].plate_solver or set(keys) <= set(MODELS[name].required_inputs):
            fitted[name], own = _fit_model(points, levels, name, function, keys, tolerance_pct)
            warnings += own
    if not fitted:
        needs = predictions.left_out[EMPIRICAL.key]
        raise InputError.of(
            "no_model_to_fit", "{OPTION:fit} needs a model that can run. They lack {needs}.", needs=needs
        )
    return fitted, warnings


def _keys_to_fit(points: Points, names: list[str]) -> list[str]:
    section = points.inputs.collector.construction if points.inputs else None
    known = [key for key, number in section or () if isinstance(number, Number)]
    if not known:
        raise InputError.of(
            "fit_needs_construction",
            "{OPTION:fit} needs a bench file with {SECTION:collector.construction}.",
            "Add {OPTION:bench}.",
        )
    keys = [ALIASES.get(name.strip(), name.strip()) for name in names]
    for key in keys:
        if key not in known:
            raise InputError.of(
                "unknown_key_to_fit",
                "Cannot fit '{key}': the construction gives no such number.",
                suggest(key, known),
                key=key,
            )
    return list(dict.fromkeys(keys))


def _fit_model(
    points: Points, levels: list[np.ndarray], name: str, function: Function, keys: list[str], tolerance_pct: float
) -> tuple[FittedModel, list[Message]]:
    """Fit on every other level and judge on the rest; with too few levels, on every other point of each."""
    if (len(levels) + 1) // 2 >= len(keys):
        seen, unseen = np.concatenate(levels[::2]), levels[1::2]
    else:
        seen, unseen = np.concatenate([level[::2] for level in levels]), [lv[1::2] for lv in levels if lv.size > 1]
    basics = points.basics
    irradiance_w_m2 = basics["irradiance_w_m2"].values
    stated = {key: float(points.x[key]) for key in keys}
    seen = seen[np.isfinite(np.asarray(function(points.x)["useful_w_m2"])[seen])]
    too_few = InputError.of(
        "too_few_points_to_fit",
        "These points cannot fit {KEY:{keys}} and leave others to judge the result.",
        "Fit fewer inputs, or add points at other levels.",
        keys=", ".join(keys),
    )
    if seen.size <= len(keys) or not unseen:
        raise too_few

    def with_factors(logarithms: Array) -> dict[str, Values]:
        return points.x | {key: stated[key] * np.exp(value) for key, value in zip(keys, logarithms, strict=True)}

    def misfit(logarithms: Array) -> Array:
        predicted_w_m2 = function(with_factors(logarithms))["useful_w_m2"]
        return ((basics["useful_w_m2"].values - predicted_w_m2) / irradiance_w_m2)[seen]

    widest = np.log(_FURTHEST_FACTOR)
    highest = [-np.log(stated[k]) + 1e-9 if k.endswith(("alpha", "ance")) and stated[k] <= 1 else widest for k in keys]
    solution = least_squares(misfit, np.full(len(keys), -1e-3), bounds=(-widest, highest), diff_step=1e-4)
    x = with_factors(solution.x)
    # The fitted inputs lose their stated uncertainty, and take on the errors of the measurements.
    sources = [source for source in points.sources if not set(source.shifts) & set(keys)]
    probes = [Source(key, "", {key: np.array([[0.05 * x[key]]])}, 1.0) for key in keys]
    model = linearise(function, x, [*sources, *probes])["useful_w_m2"]
    residual = ((basics["useful_w_m2"] - model) / basics["irradiance_w_m2"]).only(points.mask_of(seen))
    slopes = {key: Linearised(model.slopes.get(key, 0.0) / irradiance_w_m2, {}) for key in keys}
    try:
        moves = regress(residual, slopes, sources, points.noise, weighted=False).parameters
    except UndeterminedError:
        raise too_few from None
    *moved, scatter = moves.sources
    sources = [replace(s, shifts={**s.shifts, **m.shifts}) for s, m in zip(sources, moved, strict=True)]
    inputs = replace(moves, values={key: float(x[key]) for key in keys}).quantities()
    judged = judge_levels(points, unseen, {name: model}, [*sources, scatter], tolerance_pct)
    warnings = [
        warn(
            "fitted_key_undetermined",
            "The fit leaves {KEY:{key}} at {value}: the points do not determine it.",
            key=key,
            value=significant(quantity.value),
        )
        for (key, quantity), bound in zip(inputs.items(), solution.active_mask, strict=True)
        if bound or abs(quantity.value) < quantity.U
    ]
    return FittedModel(inputs, stated, sorted(int(index) + 1 for index in seen), judged), warnings
