"""Both theoretical models at an operating point or along a range of one input, for one design or several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analysis import cautions, measurement, needs
from analysis.design import traits
from analysis.design.traits import EfficiencyCurve, TauAlpha
from analysis.design.variables import PARTS, SWEEPABLE, VARIABLES, parse_sweep, rebuilt
from analysis.inputs import InputSet
from analysis.quantity import Quantity
from analysis.serialise import IF_PRESENT
from analysis.uncertainty.gum import Inputs, Source, expanded_by_sample, linearise
from analysis.verdict import MODEL_TITLES
from daq.bench import Bench
from daq.errors import InputError
from model.base import Array, Values
from model.collector import MODELS, ModelName


@dataclass(frozen=True)
class Swept:
    value: Array
    U: Array


@dataclass(frozen=True)
class Sweep:
    key: str
    values: Array
    empirical: dict[str, Swept] = field(metadata=IF_PRESENT)
    resistance: dict[str, Swept] = field(metadata=IF_PRESENT)


@dataclass(frozen=True)
class Prediction:
    """The uncertainties are those of the bench file's numbers; the operating point is exact.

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
    warnings: list[str]
    assumptions: list[str]
    exact: list[str]


@dataclass(frozen=True)
class Comparison:
    """Several designs in the same conditions, by name. `model` is the one that all of them can run."""

    model: ModelName
    designs: dict[str, Prediction]
    warnings: list[str]


def predict(
    bench: Bench, point: dict[str, float | None], sweep: str | None, flow_kg_s_m2: float | None = None
) -> Prediction:
    """`point` is keyed as `VARIABLES` is. A swept input that is not given is taken at the middle of its range."""
    swept, steps = parse_sweep(sweep) if sweep else ("", np.empty(0))
    given = {name: value for name, value in point.items() if value is not None}
    if flow_kg_s_m2 is not None:
        if "flow" in given:
            raise InputError("The flow is given twice. Keep either --flow or --flow-per-area.")
        given["flow"] = flow_kg_s_m2 * bench.collector.area_m2.value
    bench, notes = _with_the_swept_input(bench, given, swept, steps)
    inputs, read = InputSet(bench), set[str]()
    for name in ("irradiance", "inlet", "ambient", "wind", "flow"):
        if name not in given:
            raise InputError(f"The operating point lacks --{name}. Give it in {VARIABLES[name].unit}.")
    for name, value in given.items():
        inputs.values[VARIABLES[name].input] = VARIABLES[name].checked(value)
    x, sources = inputs.values, inputs.sources
    missing = {name: needs.missing_for(bench, name, x) for name in MODELS}
    models = [name for name in MODELS if not missing[name]]
    if not models:
        raise InputError(
            f"The models cannot run, as {bench.label} lacks {'; '.join(missing['resistance'])}. "
            "'heliobench init' writes an example."
        )
    at_point = {name: traits.quantities(partial(_results, bench, name), x, sources, read) for name in models}
    along = {name: _along(bench, name, x, sources, swept, steps) for name in models if swept}
    curves = {name: traits.efficiency_curve(bench, name, x, sources) for name in models if "plate" not in x}
    return Prediction(
        collector=bench.collector.name,
        conditions={v.key: float(x[v.input]) for v in VARIABLES.values() if v.input in x},
        empirical=at_point.get("empirical", {}),
        resistance=at_point.get("resistance", {}),
        curve={name: curve for name, curve in curves.items() if curve},
        tau_alpha=traits.tau_alpha(bench, x),
        sweep=Sweep(swept, steps, along.get("empirical", {}), along.get("resistance", {})) if swept else None,
        left_out={name: "; ".join(lacks) for name, lacks in missing.items() if lacks},
        warnings=_warnings(bench, models, x, swept, steps) + _sweep_warnings(bench, swept, along.get(models[-1])),
        assumptions=inputs.assumptions + notes + needs.model_assumptions(bench, {*x, _input_of(swept)}),
        exact=[*inputs.exact(read), "the operating point", "the models' own correlations"],
    )


def compare(benches: Sequence[Bench], predictions: Sequence[Prediction]) -> Comparison:
    names = [bench.collector.name for bench in benches]
    if not all(names) or len(set(names)) < len(names):
        names = [bench.label for bench in benches]
    if len(set(names)) < max(len(names), 2):
        raise InputError("A comparison takes two or more different bench files. Name each one once.")
    designs = dict(zip(names, predictions, strict=True))
    shared: ModelName = "resistance" if all(result.resistance for result in predictions) else "empirical"
    unused = MODEL_TITLES["empirical" if shared == "resistance" else "resistance"]
    warnings = [
        f"{name}: {words}" for name, result in designs.items() for words in result.warnings if unused not in words
    ]
    if len(bases := {bench.collector.area_basis for bench in benches} - {None}) > 1:
        warnings.append(f"The efficiencies are on different areas ({', '.join(sorted(map(str, bases)))}).")
    return Comparison(shared, designs, warnings)


def describe_conditions(*results: Prediction, but: str = "") -> str:
    """Those that all the results share."""
    first = results[0].conditions
    same = {key for key, value in first.items() if all(r.conditions.get(key) == value for r in results)}
    held = [v for name, v in VARIABLES.items() if name != but and v.key in same]
    return ", ".join(f"{v.label.lower()} {first[v.key]:g}{' ' * (v.unit != '°')}{v.unit}" for v in held)


def _input_of(swept: str) -> str:
    return SWEEPABLE[swept].input if swept else ""


def _with_the_swept_input(bench: Bench, given: dict[str, float], swept: str, steps: Array) -> tuple[Bench, list[str]]:
    """Check a sweep of the construction at its ends. An input that nothing gives goes into `given` or the bench."""
    if swept in PARTS:
        for value in steps[[0, -1]]:
            rebuilt(bench, swept, value)
    if not swept or swept in given or _input_of(swept) in InputSet(bench).values:
        return bench, []
    if getattr(bench.collector.construction, swept, None):
        return bench, []
    middle = float(steps.mean())
    if swept in PARTS:
        bench = rebuilt(bench, swept, middle)
    else:
        given[swept] = middle
    return bench, [f"The single point is at the middle of the sweep: {swept} {middle:g}."]


def _stretches(bench: Bench, x: Inputs, swept: str, steps: Array) -> list[tuple[Bench, Inputs]]:
    """The sweep in as few pieces as can each be solved at once: the number of covers cannot be an array."""
    if swept == "covers":
        return [(rebuilt(bench, swept, covers), x) for covers in steps]
    return [(bench, {**x, _input_of(swept): steps} if swept else x)]


def _along(
    bench: Bench, name: ModelName, x: Inputs, sources: list[Source], swept: str, steps: Array
) -> dict[str, Swept]:
    pieces = [linearise(partial(_results, b, name), at, sources) for b, at in _stretches(bench, x, swept, steps)]

    def joined(parts: list[Array]) -> Array:
        return np.broadcast_to(np.concatenate(parts), steps.shape)

    return {
        key: Swept(
            joined([p[key].values for p in pieces]), joined([expanded_by_sample(p[key], sources) for p in pieces])
        )
        for key in pieces[0]
    }


def _results(bench: Bench, name: ModelName, x: Inputs) -> dict[str, Values]:
    results = measurement.modelled(bench, name, "plate" in x, x)
    useful_w_m2 = results.pop("useful_w_m2")
    return {
        "efficiency": useful_w_m2 / np.where(np.greater(x["irradiance"], 0), x["irradiance"], math.nan),
        "useful_power_w": useful_w_m2 * x["area_m2"],
        **results,
        "stagnation_c": measurement.solve_model(bench, name, x, stagnant=True).plate_c,
    }


def _warnings(bench: Bench, models: list[ModelName], x: Inputs, swept: str, steps: Array) -> list[str]:
    warnings = [] if x["irradiance"] else ["With no sun there is no efficiency; see the useful power."]
    if "incidence_deg" in x and measurement.optics(bench, x) is None:
        warnings.append("The incidence changes nothing, as the bench file gives a plain tau_alpha and no optical keys.")
    stretches = _stretches(bench, x, swept, steps)
    shape = (max(steps.size // len(stretches), 1),)
    for variant, at in stretches:
        for name in models:
            limits = measurement.solve_model(variant, name, at, "plate" in at).limits
            warnings += cautions.outside_range(MODEL_TITLES[name], limits, shape)
        where = "Somewhere along the sweep: " if swept else ""
        warnings += [where + warning for warning in traits.service_warnings(variant, models[-1], at)]
    return list(dict.fromkeys(warnings))


def _sweep_warnings(bench: Bench, swept: str, along: dict[str, Swept] | None) -> list[str]:
    section = bench.collector.construction
    if swept not in PARTS or not along or not section:
        return []
    if swept == "tubes" and section.tube_spacing_mm:
        return ["tube_spacing_mm stays as it is while the tubes vary. Remove it, and they are spread over width_m."]
    if (power_w := along["useful_power_w"].value).size > 1 and np.ptp(power_w) == 0:
        return [f"{swept} changes nothing here: with this bench file the models do not use it."]
    return [f"area_m2 stays as it is while {swept} varies."] if swept in ("length_m", "width_m") else []
