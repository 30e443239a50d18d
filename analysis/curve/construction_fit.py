"""Fits numbers of the bench file to some of a curve's points (`--fit`), and judges the result on the others."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.curve.levels import Level, judge_levels
from analysis.curve.points import Points
from analysis.curve.predictions import Predictions
from analysis.diagnosis.number_fit import KeysToFit, assessed, minimise
from analysis.diagnosis.results import FittedNumbers
from analysis.fitting.regression import UndeterminedError, regress
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Function
from daq.common.errors import InputError
from daq.common.messages import Message
from model.base import Array


@dataclass(frozen=True)
class FittedModel(FittedNumbers):
    """A model with some numbers fitted. Its `levels` hold only points that the fit did not see."""

    fitted_on: list[int]  # the points' numbers, from 1
    levels: list[Level]


def fit_models(
    points: Points, levels: list[np.ndarray], predictions: Predictions, names: list[str], tolerance_pct: float
) -> tuple[dict[str, FittedModel], list[Message]]:
    """Fit the numbers of these names in each model that reads them. It returns the warnings too."""
    request = KeysToFit.of(points.inputs.collector if points.inputs else None, names)
    fitted, warnings = {}, list(request.warnings)
    for name, start in request.by_model(list(predictions.functions), predictions.left_out).items():
        function = predictions.functions[name]
        fitted[name], own = _fit_model(points, levels, name, function, start, request, tolerance_pct)
        warnings += own
    return fitted, warnings


def _fit_model(
    points: Points,
    levels: list[np.ndarray],
    name: str,
    function: Function,
    start: dict[str, float],
    request: KeysToFit,
    tolerance_pct: float,
) -> tuple[FittedModel, list[Message]]:
    """Fit on every other level and judge on the rest; with too few levels, on every other point of each."""
    if (len(levels) + 1) // 2 >= len(start):
        seen, unseen = np.concatenate(levels[::2]), levels[1::2]
    else:
        seen, unseen = np.concatenate([level[::2] for level in levels]), [lv[1::2] for lv in levels if lv.size > 1]
    basics = points.basics
    irradiance_w_m2 = basics["irradiance_w_m2"].values
    seen = seen[np.isfinite(np.asarray(function(points.x)["useful_w_m2"])[seen])]
    too_few = InputError.of(
        "too_few_points_to_fit",
        "These points cannot fit {KEY:{keys}} and leave others to judge the result.",
        "Fit fewer numbers, or add points at other levels.",
        keys=", ".join(start),
    )
    if seen.size <= len(start) or not unseen:
        raise too_few

    def misfit(values: dict[str, float]) -> Array:
        return ((basics["useful_w_m2"].values - function(points.x | values)["useful_w_m2"]) / irradiance_w_m2)[seen]

    values, at_a_limit = minimise(start, misfit)
    # The fitted numbers lose their stated uncertainty, and take on the errors of the measurements.
    sources = [source for source in points.sources if not set(source.shifts) & set(start)]
    probes = [Source(key, "", {key: np.array([[0.05 * value]])}, 1.0) for key, value in values.items()]
    model = linearise(function, points.x | values, [*sources, *probes])["useful_w_m2"]
    residual = ((basics["useful_w_m2"] - model) / basics["irradiance_w_m2"]).only(points.mask_of(seen))
    slopes = {key: Linearised(model.slopes.get(key, 0.0) / irradiance_w_m2, {}) for key in start}
    try:
        moves = regress(residual, slopes, sources, points.noise, weighted=False).parameters
    except UndeterminedError:
        raise too_few from None
    *moved, scatter = moves.sources
    sources = [replace(s, shifts={**s.shifts, **m.shifts}) for s, m in zip(sources, moved, strict=True)]
    numbers, warnings = assessed(replace(moves, values=values).quantities(), moves.covariance(), at_a_limit, request)
    if "start" in points.rows:
        numbers = replace(numbers, start=points.rows["start"].min(), end=points.rows["end"].max())
    judged = judge_levels(points, unseen, {name: model}, [*sources, scatter], tolerance_pct)
    return FittedModel(**vars(numbers), fitted_on=sorted(int(index) + 1 for index in seen), levels=judged), warnings
