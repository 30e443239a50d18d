"""Runs the models at an operating point or along sweeps of their inputs, for one design or several."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from itertools import combinations, product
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
    PARTS,
    SweepPart,
    axes_of,
    input_of,
    named_value,
    parse_sweeps,
    sweep_parts,
    with_the_swept_inputs,
)
from analysis.measurement.inputs import InputSet
from analysis.options.designing import ModelSettings
from analysis.results.json_output import IF_PRESENT, NOT_IN_JSON
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import budget_of_mean, expanded_by_sample, quantities_of
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Inputs
from daq.common.errors import InputError
from daq.common.messages import HasMessages, Message, warn
from daq.common.sentences import joined, say
from model.base import Array, Values

# Programs rely on these two as attributes and JSON keys. Any other model is under `other_models`, by its key.
_OWN_FIELDS = ("empirical", "resistance")
_MOST_COMPARED, _LEAST_COMPARED = 5, 0.05  # values of a sweep; and an efficiency of which a share means something


@dataclass(frozen=True)
class SweptValues:
    value: Array
    U: Array


@dataclass(frozen=True)
class Change:
    """The change of a model's efficiency between two values of a sweep, as a share of that at the first."""

    model: str
    first: float
    second: float
    relative: Quantity


@dataclass(frozen=True)
class Sweep:
    """One curve. `held` has the value of each other sweep along it."""

    key: str
    values: Array
    empirical: dict[str, SweptValues] = field(metadata=IF_PRESENT)
    resistance: dict[str, SweptValues] = field(metadata=IF_PRESENT)
    other_models: dict[str, dict[str, SweptValues]] = field(default_factory=dict, metadata=IF_PRESENT)
    held: dict[str, float] = field(default_factory=dict, metadata=IF_PRESENT)
    changes: list[Change] = field(default_factory=list, metadata=IF_PRESENT)  # of a single, short sweep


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
    described: Collector = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    calculations: dict[str, Calculation] = field(metadata=NOT_IN_JSON, repr=False)  # at the single point
    with_steps: bool = field(metadata=NOT_IN_JSON)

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
    at_point: dict[str, dict[str, Any]] = {
        model.key: dict(quantities_of(partial(_results, collector, model), x, sources, read)) for model in models
    }
    worked = calculations(collector, models, x, from_plate="plate" in x)
    for key, each in worked.items() if settings.steps else ():
        at_point[key] |= {"steps": each.steps, "iteration": each.iteration}
    parts = sweep_parts(collector, x, sweeps)
    along = {model.key: _along(parts, model, sources, read) for model in models if sweeps}
    family = _family(sweeps, along, sources) if sweeps else []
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
        sweep=family[0] if family else None,
        family=family if len(family) > 1 else [],
        left_out=left_out,
        warnings=_warnings(collector, models, x, parts, bool(sweeps)) + _sweep_warnings(collector, sweeps, along),
        assumptions=inputs.assumptions + notes + assumptions_of(models, collector, {*x, *map(input_of, sweeps)}),
        exact=[*inputs.exact(read), say("the operating point"), say("the models' own correlations")],
        described=collector,
        calculations=worked,
        with_steps=settings.steps,
    )


def by_model(result: Prediction | Sweep) -> dict[str, dict[str, Any]]:
    """The results of each model that could run."""
    return {key: values for key in _OWN_FIELDS if (values := getattr(result, key))} | result.other_models


def _as_fields(results: Mapping[str, object]) -> dict[str, Any]:
    others = {key: values for key, values in results.items() if key not in _OWN_FIELDS}
    return {key: results.get(key, {}) for key in _OWN_FIELDS} | {"other_models": others}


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
                bases=", ".join(sorted(map(str, bases))),
            )
        )
    return Comparison(shared, designs, warnings)


def describe_conditions(*results: Prediction, but: Container[str] = ()) -> str:
    """Put into words the conditions that all the results share."""
    first = results[0].conditions
    same = {key for key, value in first.items() if all(r.conditions.get(key) == value for r in results)}
    held = [(key, first[each.name]) for key, each in CONDITIONS.items() if key not in but and each.name in same]
    return joined(", ", (named_value(*each) for each in held))


def _along(
    parts: list[SweepPart], model: CollectorModel, sources: list[Source], read: set[str]
) -> dict[str, Linearised]:
    """Run a model at every point of the sweeps."""
    pieces = [linearise(partial(_results, part.collector, model), part.x, sources, read) for part in parts]

    def whole(each_part: Iterable[Values]) -> Array:
        values = np.empty(parts[0].rows.size)
        for part, own in zip(parts, each_part, strict=True):
            values[part.rows] = own
        return values

    return {
        key: Linearised(
            whole(piece[key].values for piece in pieces),
            {name: whole(piece[key].slopes.get(name, 0.0) for piece in pieces) for name in pieces[0][key].slopes},
        )
        for key in pieces[0]
        if all(key in piece for piece in pieces)
    }


def _family(sweeps: Mapping[str, Array], along: dict[str, dict[str, Linearised]], sources: list[Source]) -> list[Sweep]:
    """Cut the results into a curve for each value of the second and the third sweep."""
    (key, values), *others = sweeps.items()
    combined = list(product(*(each.tolist() for _, each in others)))
    found = {
        model: {
            name: [part.reshape(len(combined), -1) for part in (each.values, expanded_by_sample(each, sources))]
            for name, each in results.items()
        }
        for model, results in along.items()
    }
    return [
        Sweep(
            key,
            values,
            **_as_fields(
                {m: {n: SweptValues(v[row], U[row]) for n, (v, U) in each.items()} for m, each in found.items()}
            ),
            held={name: value for (name, _), value in zip(others, held, strict=True)},
            changes=[] if others else _changes(values, along, sources),
        )
        for row, held in enumerate(combined)
    ]


def _changes(values: Array, along: dict[str, dict[str, Linearised]], sources: list[Source]) -> list[Change]:
    def point(efficiency: Linearised, index: int) -> Linearised:
        return Linearised(efficiency.values[[index]], {name: each[[index]] for name, each in efficiency.slopes.items()})

    found = []
    for first, second in combinations(range(values.size if values.size <= _MOST_COMPARED else 0), 2):
        for model, results in along.items():
            before, after = point(results["efficiency"], first), point(results["efficiency"], second)
            if before.values[0] >= _LEAST_COMPARED and np.isfinite(after.values[0]):
                relative = budget_of_mean((after - before) / before, sources).quantity
                found.append(Change(model, float(values[first]), float(values[second]), relative))
    return found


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


def _sweep_warnings(
    collector: Collector, sweeps: Mapping[str, Array], along: dict[str, dict[str, Linearised]]
) -> list[Message]:
    keys = axes_of(sweeps)
    powers_w = [each["useful_power_w"].values.reshape([sweeps[key].size for key in keys]) for each in along.values()]
    return [
        warning
        for axis, key in enumerate(keys)
        for warning in _of_one_sweep(
            collector, key, any(np.ptp(each, axis).any() for each in powers_w) or sweeps[key].size < 2
        )
    ]


def _of_one_sweep(collector: Collector, swept: str, has_an_effect: bool) -> list[Message]:
    section = collector.construction
    if swept not in PARTS or not section:
        return []
    if swept == "tubes" and section.tube_spacing_mm:
        return [
            warn(
                "spacing_not_swept",
                "{KEY:tube_spacing_mm} stays as it is while the tubes vary.",
                "Remove it, and they are spread over {KEY:width_m}.",
            )
        ]
    if not has_an_effect:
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
