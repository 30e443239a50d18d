"""The curves that sweeps of the models' inputs give, and the warnings about a sweep that cannot do its job."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, product
from typing import Any, Protocol

import numpy as np

from analysis.collector.collector import Collector
from analysis.design.sweeps import PARTS, SweepPart, axes_of
from analysis.results.json_output import IF_PRESENT
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import budget_of_mean, expanded_by_sample
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Inputs
from daq.common.messages import Message, warn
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


class _OfEachModel(Protocol):
    @property
    def other_models(self) -> dict[str, dict[str, Any]]: ...


def by_model(result: _OfEachModel) -> dict[str, dict[str, Any]]:
    """The results of each model that could run."""
    return {key: values for key in _OWN_FIELDS if (values := getattr(result, key))} | result.other_models


def as_fields(results: Mapping[str, object]) -> dict[str, Any]:
    others = {key: values for key, values in results.items() if key not in _OWN_FIELDS}
    return {key: results.get(key, {}) for key in _OWN_FIELDS} | {"other_models": others}


def along_the_sweeps(
    parts: list[SweepPart],
    results_of: Callable[[Collector, Inputs], dict[str, Values]],
    sources: list[Source],
    read: set[str],
) -> dict[str, Linearised]:
    """Run a model at every point of the sweeps."""
    pieces = [linearise(partial(results_of, part.collector), part.x, sources, read) for part in parts]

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


def family_of_curves(
    sweeps: Mapping[str, Array], along: dict[str, dict[str, Linearised]], sources: list[Source]
) -> list[Sweep]:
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
            **as_fields(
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


def sweep_warnings(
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
