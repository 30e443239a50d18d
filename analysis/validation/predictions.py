"""Predicts the window's efficiency by each model, and judges each prediction."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.collector_models.stored_heat import released_w_m2, storage_inputs
from analysis.collector_models.valid_range import outside_range, plate_beyond_stagnation
from analysis.differences.verdict import Verdict, judge, withholding
from analysis.fitting.polynomial import Fit
from analysis.measurement.heat_balance import capacity_rate_w_m2k
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import Budget
from analysis.uncertainty.linearisation import Linearised, evaluate, linearise, linearise_by_strata, samples_of
from analysis.uncertainty.measurement_function import Function, Inputs
from analysis.validation.measurement import Measurement, sample_columns
from analysis.validation.results import Settings
from analysis.validation.wind_range import against_the_plate
from daq.common.messages import Message, warn
from daq.common.progress import stage
from daq.common.sentences import joined, say
from daq.data.converted import LEAST_COVERAGE
from model.base import Array, Mask, Values


@dataclass(frozen=True)
class ModelRun:
    """What it takes to make a model's prediction again, with other errors."""

    function: Function
    storage: Inputs  # the inputs of its stored heat
    used: Mask  # the samples that it was judged on


@dataclass
class Predictions:
    """What the models give for a window, by the model's key. A result from the plate has "from_plate_" before it."""

    budgets: dict[str, Budget] = field(default_factory=dict)
    verdicts: dict[str, Verdict] = field(default_factory=dict)
    means: dict[str, dict[str, Quantity]] = field(default_factory=dict)
    from_plate: dict[str, Quantity] = field(default_factory=dict)
    fits: dict[str, Fit] = field(default_factory=dict)
    runs: dict[str, ModelRun] = field(default_factory=dict)  # only for the Monte Carlo method, since they are large
    left_out: dict[str, str] = field(default_factory=dict)
    columns: dict[str, Array] = field(default_factory=dict)  # of the table of samples
    warnings: list[Message] = field(default_factory=list)

    @property
    def useful_w_m2(self) -> dict[str, Array]:
        return {key: self.columns[f"useful_w_m2_{key}"] for key in self.verdicts}


def predict(measurement: Measurement, models: Iterable[CollectorModel], settings: Settings) -> Predictions:
    found = Predictions()
    for model in models:
        with stage(say("solving the {key} model", key=model.key)):
            if missing := model.missing_inputs(measurement.collector, measurement.x):
                found.left_out[model.key] = joined("; ", missing)
                continue
            _add_model(found, measurement, model, settings)
            if model.plate_solver and model.key in found.verdicts:
                _add_from_plate(found, measurement, model, model.plate_solver, settings.plate_degree)
    return found


def _add_model(found: Predictions, measurement: Measurement, model: CollectorModel, settings: Settings) -> None:
    """Judge a model on the samples that it has inputs for."""
    key, collector, x, measured = model.key, measurement.collector, measurement.x, measurement.efficiency
    function = model.for_collector(collector)
    results = linearise_by_strata(function, x, measured.sources, measurement.read)
    steady = measured.with_power(results["useful_w_m2"])
    if lack := _too_few_readings(measurement, steady.useful_w_m2):
        found.left_out[key] = lack
        return
    values = {name: result.values for name, result in results.items()}
    storage = storage_inputs(collector, model, x, values, measurement.data.run_in)
    stored = linearise(partial(_stored_heat, measurement), {**x, **storage}, measured.sources)
    results |= {name: results[name] + part for name, part in stored.items() if name in results}
    predicted = measured.with_power(results["useful_w_m2"])
    withheld = withholding(measurement.data.findings, key, collector)
    verdict = judge(key, measured, predicted, settings.tolerance_pct, withheld, steady.value)
    found.budgets[key], found.verdicts[key] = predicted.budget(), verdict
    found.columns |= {f"useful_w_m2_{key}": predicted.useful_w_m2.values, **sample_columns(key, predicted)}
    if len(results) > 1:
        found.means[key] = measurement.means_of(results)
    if settings.monte_carlo:
        found.runs[key] = ModelRun(function, storage, predicted.defined)
    found.warnings += verdict.withheld
    if lacking := (~predicted.defined).sum():
        found.warnings.append(
            warn(
                "model_input_missing",
                "An input of {model} is missing in {lacking} samples. Its efficiency and its verdict use the other "
                "{rest}.",
                model=model.title_in_text,
                lacking=lacking,
                rest=predicted.defined.sum(),
            )
        )
    found.warnings += model.warnings(collector, x)
    if solver := model.plate_solver:
        found.warnings += _range_warnings(measurement, model.title_in_text, solver, results["plate_c"].values)


def _add_from_plate(
    found: Predictions, measurement: Measurement, model: CollectorModel, solver: HottelWhillierBliss, degree: int
) -> None:
    """Add a model's efficiency with its losses at the measured plate temperature, and a polynomial of it."""
    key, collector, x, measured = (
        f"from_plate_{model.key}",
        measurement.collector,
        measurement.x,
        measurement.efficiency,
    )
    if "plate" not in x:
        found.left_out["from_plate"] = say("a plate channel")
        return
    with stage(say("solving the {key} model from the plate", key=model.key)):
        results = linearise_by_strata(
            partial(solver, collector, from_plate=True), x, measured.sources, measurement.read
        )
    if lack := _too_few_readings(measurement, results["useful_w_m2"]):
        found.left_out["from_plate"] = lack
    if "from_plate" in found.left_out:
        return
    efficiency = measured.with_power(results["useful_w_m2"])
    found.budgets[key] = efficiency.budget()
    found.from_plate[model.key] = found.budgets[key].quantity
    found.columns |= sample_columns(key, efficiency)
    title = say("{model} at the measured plate temperature", model=model.title_in_text)
    found.warnings += _range_warnings(measurement, title, solver, x["plate"])
    if len(found.from_plate) == 1:
        # In the brightest sample, since a plate stays hot for a while under a cloud.
        brightest = samples_of(x, np.array([np.nanargmax(x["irradiance"])]))
        found.warnings += plate_beyond_stagnation(collector, solver, brightest)
    if fit := against_the_plate(np.asarray(x["plate"]), found.columns[f"efficiency_{key}"], degree):
        found.fits[key] = fit


def _stored_heat(measurement: Measurement, x: Inputs) -> dict[str, Values]:
    """What the stored heat adds to a model's results."""
    released, rate_w_m2k = released_w_m2(x), capacity_rate_w_m2k(measurement.collector, measurement.x)
    return {"useful_w_m2": released, "outlet_c": released / np.maximum(rate_w_m2k, 1e-9)}


def _too_few_readings(measurement: Measurement, useful_w_m2: Linearised) -> str:
    """What a model lacks, if its samples have too little of the window's sunlight."""
    defined, irradiance_w_m2 = np.isfinite(useful_w_m2.values), measurement.efficiency.irradiance_w_m2.values
    if irradiance_w_m2[defined].sum() < LEAST_COVERAGE * irradiance_w_m2.sum():
        return say("valid readings: its inputs have them in only {count} samples", count=defined.sum())
    return ""


def _range_warnings(
    measurement: Measurement, title: str, solver: HottelWhillierBliss, plate_c: Values
) -> list[Message]:
    def outside(x: Inputs) -> dict[str, Values]:
        one_pass = solver.solve(measurement.collector, x, from_plate=True, tolerance_k=np.inf)
        return {why: mask.astype(float) for why, mask in one_pass.limits.items()}

    limits = {why: values > 0 for why, values in evaluate(outside, {**measurement.x, "plate": plate_c}).items()}
    return outside_range(title, limits, measurement.data.times.shape)
