"""Runs the models at an operating point or along sweeps of their inputs, for one design or several."""

import math
from collections.abc import Container, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from analysis.checks.checklist import warnings_about
from analysis.collector.collector import Collector
from analysis.collector_models.calculation import Calculation, calculations
from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import MODELS, assumptions_of, by_preference, predictive_models
from analysis.collector_models.valid_range import outside_range, plate_beyond_stagnation, service_warnings
from analysis.design import characteristic_curves
from analysis.design.characteristic_curves import EfficiencyCurve, TauAlpha
from analysis.design.sweeps import (
    CONDITIONS,
    NEEDED_CONDITIONS,
    SweepPart,
    input_of,
    named_value,
    parse_sweeps,
    sweep_parts,
    with_the_swept_inputs,
)
from analysis.design.swept_curves import Sweep, along_the_sweeps, as_fields, by_model, family_of_curves, sweep_warnings
from analysis.measurement.inputs import InputSet
from analysis.options.designing import ModelSettings
from analysis.results.json_output import ADDED_LATER, IF_PRESENT, NOT_IN_JSON
from analysis.uncertainty.gum import quantities_of
from analysis.uncertainty.measurement_function import Inputs
from daq.bench.absorber import AREA_WORDS
from daq.common.errors import InputError
from daq.common.messages import HasMessages, Message, warn
from daq.common.sentences import joined, say
from model.base import Values


@dataclass(frozen=True)
class Prediction(HasMessages):
    """The models' results at an exact operating point, with the uncertainty of the bench file's numbers.

    With no sun there is no efficiency, and it is None. A model that could not run is empty. Each result is a
    `Quantity`; if the steps were asked for, a model also has `steps` and `iteration`, which are lists.

    With several sweeps, `family` has every curve, and `sweep` is the first of them.
    """

    collector: str
    conditions: dict[str, float]
    empirical: dict[str, Any] = field(metadata=IF_PRESENT)
    resistance: dict[str, Any] = field(metadata=IF_PRESENT)
    curve: dict[str, EfficiencyCurve] = field(metadata=IF_PRESENT)
    tau_alpha: TauAlpha | None = field(metadata=IF_PRESENT)
    sweep: Sweep | None = field(metadata=IF_PRESENT)
    left_out: dict[str, str]
    warnings: list[Message]
    assumptions: list[str]
    exact: list[str]
    other_models: dict[str, dict[str, Any]] = field(default_factory=dict, metadata=IF_PRESENT)
    family: list[Sweep] = field(default_factory=list, metadata=IF_PRESENT)
    _: KW_ONLY
    described: Collector = field(default=ADDED_LATER, metadata=NOT_IN_JSON, repr=False, compare=False)
    # They are for the single point.
    calculations: dict[str, Calculation] = field(default_factory=dict, metadata=NOT_IN_JSON, repr=False)
    with_steps: bool = field(default=False, metadata=NOT_IN_JSON)

    @property
    def curves_of_the_sweep(self) -> list[Sweep]:
        return self.family or ([self.sweep] if self.sweep else [])

    @property
    def headline_figures(self) -> dict[str, Any]:
        """What a saved test keeps of it."""
        best = by_model(self)[by_preference(MODELS[key] for key in by_model(self))[0].key]
        key = "efficiency" if best["efficiency"] else "useful_power_w"
        return {key: best[key].kept}


@dataclass(frozen=True)
class Comparison(HasMessages):
    """Several designs in the same conditions, by name. `model` is the one that all of them can run."""

    model: str
    designs: dict[str, Prediction]
    warnings: list[Message]

    @property
    def assumptions(self) -> list[str]:
        """List what is assumed for all the designs, and then what is assumed for only some."""
        first, *others = (design.assumptions for design in self.designs.values())
        shared = [note for note in first if all(note in notes for notes in others)]
        own = ((name, note) for name, design in self.designs.items() for note in design.assumptions)
        return shared + [
            say("For {design}: {note}", design=name, note=note) for name, note in own if note not in shared
        ]

    @property
    def headline_figures(self) -> dict[str, Any]:
        """What a saved test keeps of it: the figure of the first design."""
        return next(iter(self.designs.values())).headline_figures


def predict(collector: Collector, settings: ModelSettings) -> Prediction:
    """Run each model that can run. A swept input that is not given is taken at the middle of its range."""
    sweeps = parse_sweeps(settings.sweep)
    given = {name: value for name, each in CONDITIONS.items() if (value := getattr(settings, each.name)) is not None}
    if settings.flow_kg_s_m2 is not None:
        if "flow" in given:
            raise InputError.of(
                "flow_given_twice", "The flow is given twice.", "Keep either {OPTION:flow} or {OPTION:flow-per-area}."
            )
        given["flow"] = settings.flow_kg_s_m2 * collector.area_m2
    collector, notes = with_the_swept_inputs(collector, given, sweeps)
    inputs, read = InputSet(collector), set[str]()
    for name in NEEDED_CONDITIONS:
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
    at_point: dict[str, dict[str, Any]] = {
        model.key: dict(quantities_of(partial(_results, model, collector), x, sources, read)) for model in models
    }
    worked = calculations(collector, models, x, from_plate="plate" in x)
    for key, each in worked.items() if settings.steps else ():
        at_point[key] |= {"steps": each.steps, "iteration": each.iteration}
    parts = sweep_parts(collector, x, sweeps)
    along = {model.key: along_the_sweeps(parts, partial(_results, model), sources, read) for model in models if sweeps}
    family = family_of_curves(sweeps, along, sources) if sweeps else []
    curves = {
        model.key: characteristic_curves.efficiency_curve(collector, solver, x, sources)
        for model in models
        if (solver := model.plate_solver) and "plate" not in x
    }
    return Prediction(
        collector=collector.name,
        conditions={each.name: float(x[input_of(name)]) for name, each in CONDITIONS.items() if input_of(name) in x},
        **as_fields(at_point),
        curve={name: curve for name, curve in curves.items() if curve},
        tau_alpha=characteristic_curves.tau_alpha(collector, x),
        sweep=family[0] if family else None,
        family=family if len(family) > 1 else [],
        left_out=left_out,
        warnings=_warnings(collector, models, x, parts, bool(sweeps)) + sweep_warnings(collector, sweeps, along),
        assumptions=inputs.assumptions + notes + assumptions_of(models, collector, {*x, *map(input_of, sweeps)}),
        exact=[*inputs.exact(read), say("the operating point"), say("the models' own correlations")],
        described=collector,
        calculations=worked,
        with_steps=settings.steps,
    )


def compare(predictions: Sequence[Prediction]) -> Comparison:
    collectors = [each.described for each in predictions]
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
                bases=joined(", ", (AREA_WORDS[each] for each in sorted(map(str, bases)))),
            )
        )
    return Comparison(shared, designs, warnings)


def describe_conditions(*results: Prediction, but: Container[str] = ()) -> str:
    """Put into words the conditions that all the results share."""
    first = results[0].conditions
    same = {key for key, value in first.items() if all(r.conditions.get(key) == value for r in results)}
    held = [(key, first[each.name]) for key, each in CONDITIONS.items() if key not in but and each.name in same]
    return joined(", ", (named_value(*each) for each in held))


def _results(model: CollectorModel, collector: Collector, x: Inputs) -> dict[str, Values]:
    solver = model.plate_solver
    results = solver(collector, x, from_plate="plate" in x) if solver else dict(model.function(collector, x))
    useful_w_m2 = results.pop("useful_w_m2")
    return {
        "efficiency": useful_w_m2 / np.where(np.greater(x["irradiance"], 0), x["irradiance"], math.nan),
        "useful_power_w": useful_w_m2 * x["area_m2"],
        **results,
        **({"stagnation_c": solver.solve(collector, x, stagnant=True).plate_c} if solver else {}),
    }


def _warnings(
    collector: Collector, models: list[CollectorModel], x: Inputs, parts: list[SweepPart], swept: bool
) -> list[Message]:
    warnings = (
        []
        if x["irradiance"]
        else [warn("no_sun_at_point", "With no sun there is no efficiency; see the useful power.")]
    )
    warnings += warnings_about(collector)
    solvers = {model.key: model.plate_solver for model in models if model.plate_solver}
    best = next((solvers[model.key] for model in by_preference(models) if model.key in solvers), None)
    for variant, at, rows in parts:
        shape = (int(rows.sum()),)
        for key, solver in solvers.items():
            warnings += outside_range(
                MODELS[key].title_in_text, solver.solve(variant, at, "plate" in at).limits, shape, key
            )
        if best:
            too_hot = plate_beyond_stagnation(variant, best, at) if "plate" in at else []
            too_hot += service_warnings(variant, best, at)
            warnings += [each.under(say("Somewhere along the sweep")) if swept else each for each in too_hot]
    return list(dict.fromkeys(warnings))
