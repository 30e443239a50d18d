"""Runs the models at an operating point or along a range of one input, for one design or several."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from analysis.checks.checklist import warnings_about
from analysis.collector.collector import Collector
from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import MODELS, assumptions_of, by_preference, predictive_models
from analysis.collector_models.valid_range import outside_range, plate_beyond_stagnation, service_warnings
from analysis.design import characteristic_curves
from analysis.design.characteristic_curves import EfficiencyCurve, TauAlpha
from analysis.design.sweeps import CONDITIONS, PARTS, input_of, parse_sweep, sweep_parts, with_the_swept_input
from analysis.measurement.inputs import InputSet
from analysis.options.designing import ModelSettings
from analysis.results.json_output import IF_PRESENT
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import expanded_by_sample, quantities_of
from analysis.uncertainty.linearisation import Source, linearise
from analysis.uncertainty.measurement_function import Inputs
from daq.common.errors import InputError
from daq.common.messages import HasMessages, Message, warn
from daq.common.sentences import Excerpt, FormattedNumbers, joined, say
from model.base import Array, Values

# Programs rely on these two as attributes and JSON keys. Any other model is under `other_models`, by its key.
_OWN_FIELDS = ("empirical", "resistance")


@dataclass(frozen=True)
class SweptValues:
    value: Array
    U: Array


@dataclass(frozen=True)
class Sweep:
    key: str
    values: Array
    empirical: dict[str, SweptValues] = field(metadata=IF_PRESENT)
    resistance: dict[str, SweptValues] = field(metadata=IF_PRESENT)
    other_models: dict[str, dict[str, SweptValues]] = field(default_factory=dict, metadata=IF_PRESENT)


@dataclass(frozen=True)
class Prediction(HasMessages):
    """The models' results at an exact operating point, with the uncertainty of the bench file's numbers.

    With no sun there is no efficiency, and it is None. A model that could not run is empty.
    """

    collector: str
    conditions: dict[str, float]
    empirical: dict[str, Quantity | None] = field(metadata=IF_PRESENT)
    resistance: dict[str, Quantity | None] = field(metadata=IF_PRESENT)
    curve: dict[str, EfficiencyCurve] = field(metadata=IF_PRESENT)
    tau_alpha: TauAlpha | None = field(metadata=IF_PRESENT)
    sweep: Sweep | None = field(metadata=IF_PRESENT)
    left_out: dict[str, str]
    warnings: list[Message]
    assumptions: list[str]
    exact: list[str]
    other_models: dict[str, dict[str, Quantity | None]] = field(default_factory=dict, metadata=IF_PRESENT)


@dataclass(frozen=True)
class Comparison(HasMessages):
    """Several designs in the same conditions, by name. `model` is the one that all of them can run."""

    model: str
    designs: dict[str, Prediction]
    warnings: list[Message]


def predict(collector: Collector, settings: ModelSettings) -> Prediction:
    """Run each model that can run. A swept input that is not given is taken at the middle of its range."""
    swept, steps = parse_sweep(settings.sweep) if settings.sweep else ("", np.empty(0))
    given = {name: value for name, each in CONDITIONS.items() if (value := getattr(settings, each.name)) is not None}
    if settings.flow_kg_s_m2 is not None:
        if "flow" in given:
            raise InputError.of(
                "flow_given_twice", "The flow is given twice.", "Keep either {OPTION:flow} or {OPTION:flow-per-area}."
            )
        given["flow"] = settings.flow_kg_s_m2 * collector.area_m2
    collector, notes = with_the_swept_input(collector, given, swept, steps)
    inputs, read = InputSet(collector), set[str]()
    for name in ("irradiance", "inlet", "ambient", "wind", "flow"):
        if name not in given:
            raise InputError.of(
                "operating_point_incomplete",
                "The operating point lacks {OPTION:{name}}.",
                "Give it in {unit}.",
                name=name,
                unit=CONDITIONS[name].unit,
            )
    for name, value in given.items():
        inputs.values[input_of(name)] = CONDITIONS[name].checked(value)
    x, sources = inputs.values, inputs.sources
    candidates = predictive_models()
    left_out = {
        model.key: joined("; ", missing) for model in candidates if (missing := model.missing_inputs(collector, x))
    }
    models = [model for model in candidates if model.key not in left_out]
    if not models and not collector.glazed:
        raise InputError.of(
            "models_need_a_cover",
            "Both models are for glazed collectors, and {label} has glazed = false.",
            "{COMMAND:annual} and {COMMAND:analyze} work with its {SECTION:collector.rating}.",
            label=collector.bench.label,
        )
    if not models:
        raise InputError.of(
            "models_lack_inputs",
            "The models cannot run, as {label} lacks {left_out}.",
            "{COMMAND:init} writes an example.",
            label=collector.bench.label,
            left_out=left_out[by_preference(candidates)[0].key],
        )
    at_point = {model.key: quantities_of(partial(_results, collector, model), x, sources, read) for model in models}
    along = {model.key: _along(collector, model, x, sources, swept, steps) for model in models if swept}
    curves = {
        model.key: characteristic_curves.efficiency_curve(collector, solver, x, sources)
        for model in models
        if (solver := model.plate_solver) and "plate" not in x
    }
    return Prediction(
        collector=collector.name,
        conditions={each.name: float(x[input_of(name)]) for name, each in CONDITIONS.items() if input_of(name) in x},
        **_as_fields(at_point),
        curve={name: curve for name, curve in curves.items() if curve},
        tau_alpha=characteristic_curves.tau_alpha(collector, x),
        sweep=Sweep(swept, steps, **_as_fields(along)) if swept else None,
        left_out=left_out,
        warnings=_warnings(collector, models, x, swept, steps) + _sweep_warnings(collector, swept, along),
        assumptions=inputs.assumptions + notes + assumptions_of(models, collector, {*x, input_of(swept)}),
        exact=[*inputs.exact(read), say("the operating point"), say("the models' own correlations")],
    )


def by_model(result: Prediction | Sweep) -> dict[str, dict[str, Any]]:
    """The results of each model that could run."""
    return {key: values for key in _OWN_FIELDS if (values := getattr(result, key))} | result.other_models


def _as_fields(results: Mapping[str, object]) -> dict[str, Any]:
    others = {key: values for key, values in results.items() if key not in _OWN_FIELDS}
    return {key: results.get(key, {}) for key in _OWN_FIELDS} | {"other_models": others}


def compare(collectors: Sequence[Collector], predictions: Sequence[Prediction]) -> Comparison:
    names = [collector.name for collector in collectors]
    if not all(names) or len(set(names)) < len(names):
        names = [collector.bench.label for collector in collectors]
    if len(set(names)) < max(len(names), 2):
        raise InputError.of(
            "too_few_designs", "A comparison takes two or more different bench files.", "Name each one once."
        )
    designs = dict(zip(names, predictions, strict=True))
    common = [model for model in by_preference(MODELS.values()) if all(model.key in by_model(p) for p in predictions)]
    if not common:
        raise InputError.of(
            "no_common_model",
            "No model can run on all of these bench files.",
            "Run {COMMAND:model} on each to see why.",
        )
    shared = common[0].key
    warnings: list[Message] = [
        warning.under(name)
        for name, result in designs.items()
        for warning in result.messages
        if warning.given.get("model_key", shared) == shared
    ]
    if len(bases := {collector.section.area_basis for collector in collectors} - {None}) > 1:
        warnings.append(
            warn(
                "area_bases_differ",
                "The efficiencies are on different areas ({bases}).",
                bases=", ".join(sorted(map(str, bases))),
            )
        )
    return Comparison(shared, designs, warnings)


def describe_conditions(*results: Prediction, but: str = "") -> str:
    """Put into words the conditions that all the results share."""
    first = results[0].conditions
    same = {key for key, value in first.items() if all(r.conditions.get(key) == value for r in results)}
    held = [v for name, v in CONDITIONS.items() if name != but and v.name in same]
    values = (FormattedNumbers(f"{first[v.name]:g}{'' if v.unit == '°' else ' '}{v.unit}") for v in held)
    return joined(
        ", ", (joined(" ", (Excerpt(v.title, str.lower), value)) for v, value in zip(held, values, strict=True))
    )


def _along(
    collector: Collector, model: CollectorModel, x: Inputs, sources: list[Source], swept: str, steps: Array
) -> dict[str, SweptValues]:
    pieces = [linearise(partial(_results, b, model), at, sources) for b, at in sweep_parts(collector, x, swept, steps)]

    def whole(parts: list[Array]) -> Array:
        return np.broadcast_to(np.concatenate(parts), steps.shape)

    return {
        key: SweptValues(
            whole([p[key].values for p in pieces]), whole([expanded_by_sample(p[key], sources) for p in pieces])
        )
        for key in pieces[0]
    }


def _results(collector: Collector, model: CollectorModel, x: Inputs) -> dict[str, Values]:
    solver = model.plate_solver
    results = solver(collector, x, from_plate="plate" in x) if solver else dict(model.function(collector, x))
    useful_w_m2 = results.pop("useful_w_m2")
    return {
        "efficiency": useful_w_m2 / np.where(np.greater(x["irradiance"], 0), x["irradiance"], math.nan),
        "useful_power_w": useful_w_m2 * x["area_m2"],
        **results,
        **({"stagnation_c": solver.solve(collector, x, stagnant=True).plate_c} if solver else {}),
    }


def _warnings(collector: Collector, models: list[CollectorModel], x: Inputs, swept: str, steps: Array) -> list[Message]:
    warnings = (
        []
        if x["irradiance"]
        else [warn("no_sun_at_point", "With no sun there is no efficiency; see the useful power.")]
    )
    warnings += warnings_about(collector)
    parts = sweep_parts(collector, x, swept, steps)
    shape = (max(steps.size // len(parts), 1),)
    solvers = {model.key: model.plate_solver for model in models if model.plate_solver}
    best = next((solvers[model.key] for model in by_preference(models) if model.key in solvers), None)
    for variant, at in parts:
        for key, solver in solvers.items():
            warnings += outside_range(
                MODELS[key].title_in_text, solver.solve(variant, at, "plate" in at).limits, shape, key
            )
        if best:
            too_hot = plate_beyond_stagnation(variant, best, at) if "plate" in at else []
            too_hot += service_warnings(variant, best, at)
            warnings += [each.under(say("Somewhere along the sweep")) if swept else each for each in too_hot]
    return list(dict.fromkeys(warnings))


def _sweep_warnings(collector: Collector, swept: str, along: dict[str, dict[str, SweptValues]]) -> list[Message]:
    section = collector.construction
    if swept not in PARTS or not along or not section:
        return []
    if swept == "tubes" and section.tube_spacing_mm:
        return [
            warn(
                "spacing_not_swept",
                "{KEY:tube_spacing_mm} stays as it is while the tubes vary.",
                "Remove it, and they are spread over {KEY:width_m}.",
            )
        ]
    powers_w = [results["useful_power_w"].value for results in along.values()]
    if all(power_w.size > 1 and np.ptp(power_w) == 0 for power_w in powers_w):
        return [
            warn(
                "sweep_changes_nothing",
                "{swept} changes nothing here: with this bench file the models do not use it.",
                swept=swept,
            )
        ]
    return (
        [warn("area_not_swept", "{KEY:area_m2} stays as it is while {swept} varies.", swept=swept)]
        if swept in ("length_m", "width_m")
        else []
    )
