"""Fits chosen numbers of the construction or of the rating (`--fit`), for `analyze` and for `curve`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.optimize import least_squares

from analysis.collector.collector import Collector
from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import MODELS, RATING, by_preference
from analysis.diagnosis.errors import ErrorShapes, Noise, Whitener
from analysis.diagnosis.observations import Observations
from analysis.diagnosis.residuals import FEWEST_ROWS, Residuals
from analysis.diagnosis.results import FittedNumbers
from analysis.results.quantity import Quantity, significant
from analysis.uncertainty.gum import normal_quantity
from daq.bench import Number
from daq.bench.collector import ConstructionSection
from daq.common.errors import InputError, suggest
from daq.common.messages import Message, warn
from daq.common.progress import stage
from daq.common.sentences import joined, say
from model.base import Array

ALIASES = {"back_loss": "insulation_conductivity_w_mk", "bond": "bond_conductance_w_mk"}
# Where a fit starts, for a number that a construction can do without.
_UNSTATED = {"bond_conductance_w_mk": 30.0, "cover_b0": 0.1, "cover_kd": 0.9}
_CAPACITIES = ("a5", "c5")  # The steady heat does not depend on them.
_FRACTIONS = ("alpha", "ance", "eta0", "eta0_b")  # the endings of keys that cannot pass 1
_WIDEST, _STEP = np.log(100.0), 0.01  # logarithms
_ALIKE, _VAGUE = 0.95, 0.5  # a correlation, and an expanded uncertainty as a share of its value


@dataclass(frozen=True)
class KeysToFit:
    """`stated` has the bench file's value of each key that it gives, and `warnings` what was changed in the request."""

    keys: list[str]
    stated: dict[str, float]
    warnings: list[Message]

    @classmethod
    def of(cls, collector: Collector | None, names: Sequence[str]) -> "KeysToFit":
        construction, rating = (collector.construction, collector.rating) if collector else (None, None)
        numbers = {key: n.value for key, n in (*(construction or ()), *(rating or ())) if isinstance(n, Number)}
        if not numbers:
            raise InputError.of(
                "fit_needs_construction",
                "{OPTION:fit} needs a bench file with {SECTION:collector.construction} or {SECTION:collector.rating}.",
                "Add {OPTION:bench}.",
            )
        optional = [key for key in _UNSTATED if construction and not (construction.has_optics and "cover" in key)]
        known = [key for key in dict.fromkeys([*numbers, *optional]) if key not in _CAPACITIES]
        keys, warnings = [ALIASES.get(name, name) for name in names], []
        if "tau_alpha" in keys and construction and construction.has_optics:
            keys[keys.index("tau_alpha")] = "plate_absorptance"
            warnings.append(
                warn(
                    "absorptance_fitted",
                    "In this bench file, (τα) follows from the cover and the plate. So {KEY:plate_absorptance} is "
                    "fitted in its place, and (τα) changes nearly in step with it.",
                )
            )
        for key in keys:
            if key not in known:
                raise InputError.of(
                    "unknown_key_to_fit",
                    "Cannot fit '{key}': the construction and the rating give no such number for the steady heat.",
                    suggest(key, known),
                    key=key,
                )
            if numbers.get(key, 1) <= 0:
                raise InputError.of(
                    "zero_key_to_fit",
                    "Cannot fit {KEY:{key}}, because a fit cannot start from zero.",
                    "Give it a rough value in the bench file.",
                    key=key,
                )
        return cls(list(dict.fromkeys(keys)), {key: numbers[key] for key in keys if key in numbers}, warnings)

    def by_model(self, runnable: Sequence[str], left_out: dict[str, str]) -> dict[str, dict[str, float]]:
        """For each model that reads some of the keys, the values that their fit starts from."""
        found = {
            model.key: {key: self.stated.get(key) or _UNSTATED[key] for key in own}
            for model in by_preference(MODELS[key] for key in runnable)
            if (own := [key for key in self.keys if reads(model, key)])
        }
        for key in (key for key in self.keys if not any(key in own for own in found.values())):
            needs = next(left_out[name] for name, model in MODELS.items() if reads(model, key))
            raise InputError.of(
                "no_model_to_fit", "{OPTION:fit} needs a model that can run. They lack {needs}.", needs=needs
            )
        return found


def reads(model: CollectorModel, key: str) -> bool:
    """Whether a model's prediction rests on this key of the construction or of the rating."""
    if key in ConstructionSection.model_fields and model.plate_solver:
        return key not in model.plate_solver.unused_inputs
    return key in model.required_inputs or (model is RATING and key not in ConstructionSection.model_fields)


def minimise(
    start: dict[str, float], misfit: Callable[[dict[str, float]], Array]
) -> tuple[dict[str, float], list[str]]:
    """The values that make the sum of the misfit's squares least, and the keys that end at a limit.

    Each value is sought as a factor on its start, so it stays above zero.
    """

    def values(logarithms: Array) -> dict[str, float]:
        return {key: float(start[key] * np.exp(each)) for key, each in zip(start, logarithms, strict=True)}

    def slopes(logarithms: Array) -> Array:
        centre, steps = misfit(values(logarithms)), _STEP / 10 * np.eye(len(start))
        return np.transpose([(centre - misfit(values(logarithms - step))) / (_STEP / 10) for step in steps])

    highest = [1e-9 - np.log(v) if key.endswith(_FRACTIONS) and v <= 1 else _WIDEST for key, v in start.items()]
    found = least_squares(lambda p: misfit(values(p)), np.full(len(start), -1e-3), slopes, (-_WIDEST, highest))
    limited = np.minimum(found.x + _WIDEST, highest - found.x) < 1e-3
    return values(found.x), [key for key, is_limited in zip(start, limited, strict=True) if is_limited]


def assessed(
    inputs: dict[str, Quantity], covariance: Array, at_a_limit: Sequence[str], request: KeysToFit
) -> tuple[FittedNumbers, list[Message]]:
    """Find the numbers that the data does not determine, alone or beside another. It also returns the warnings."""
    keys, deviations = list(inputs), np.sqrt(np.diag(covariance))
    vague = [key for key, each in inputs.items() if not _VAGUE * each.value > each.U]
    alike = [
        (keys[one], keys[other])
        for one, other in combinations(range(len(keys)), 2)
        if abs(covariance[one, other]) > _ALIKE * deviations[one] * deviations[other]
        and {keys[one], keys[other]} & set(vague)
    ]
    paired = {key for pair in alike for key in pair}
    alone = [key for key in keys if key not in paired and (key in at_a_limit or not inputs[key].value > inputs[key].U)]
    warnings = [
        warn(
            "fitted_keys_inseparable",
            "The data cannot separate {KEY:{key}} from {KEY:{other}}: a change of one makes up for a change of the "
            "other.",
            "Fit only one of them, or add readings at another inlet temperature and with the collector covered.",
            key=key,
            other=other,
        )
        for key, other in alike
    ]
    warnings += [
        warn(
            "fitted_key_undetermined",
            "The data does not determine {KEY:{key}}. {reason}",
            key=key,
            reason=say("No possible value of it explains the data.")
            if key in at_a_limit and inputs[key].value > inputs[key].U
            else say("It has too little effect on the heat."),
            value=significant(inputs[key].value),
        )
        for key in alone
    ]
    stated = {key: request.stated[key] for key in keys if key in request.stated}
    undetermined = [key for key in keys if key in paired or key in alone]
    return FittedNumbers(inputs, stated, covariance=covariance, undetermined=undetermined), warnings


@stage(say("fitting the chosen numbers"))
def fit_to_readings(
    observed: Observations | None, request: KeysToFit, starts: dict[str, dict[str, float]]
) -> tuple[dict[str, FittedNumbers], list[Message]]:
    """Fit each model's numbers by generalised least squares, with the errors that a diagnosis allows for."""
    found, warnings = {}, list(request.warnings)
    for name, start in starts.items():
        residuals = Residuals(observed, MODELS[name], start) if observed else None
        if residuals is None or residuals.count < max(FEWEST_ROWS, len(start) + 1):
            raise InputError.of(
                "too_few_readings_to_fit",
                "Too few readings have both flow and a known state of the collector, to fit {KEY:{keys}}.",
                "Give at least 15 minutes of readings with the pump running.",
                keys=joined(", ", start),
            )
        found[name], own = _fit_model(residuals, start, request)
        warnings += own
    return found, warnings


def _fit_model(
    residuals: Residuals, start: dict[str, float], request: KeysToFit
) -> tuple[FittedNumbers, list[Message]]:
    errors = ErrorShapes.of(residuals, for_a_fit=True)
    shapes = errors.every(without=frozenset(start))
    free = _slopes(residuals, start)
    # A bond that is nearly perfect has almost no slope, and can still fall far.
    free *= np.maximum(np.linalg.norm(errors.centre) / (np.linalg.norm(free, axis=1, keepdims=True) + 1e-9), 1)
    whiten = Whitener.of(Noise.fitted(residuals, errors.centre, np.vstack([shapes, free])), shapes)

    def misfit(tried: dict[str, float]) -> Array:
        # A number that the readings say nothing about stays near its start.
        return np.append(whiten(residuals.at([tried])[0]), [np.log(tried[key] / start[key]) / _WIDEST for key in start])

    values, at_a_limit = minimise(start, misfit)
    slopes, sizes = whiten(_slopes(residuals, values)), np.array(list(values.values()))
    covariance = np.linalg.inv(slopes @ slopes.T + np.eye(len(start)) / _WIDEST**2) * np.outer(sizes, sizes)
    inputs = {key: normal_quantity(values[key], u) for key, u in zip(values, np.sqrt(np.diag(covariance)), strict=True)}
    numbers, warnings = assessed(inputs, covariance, at_a_limit, request)
    first, last = residuals.observed.span
    return replace(numbers, start=first, end=last), warnings


def _slopes(residuals: Residuals, values: dict[str, float]) -> Array:
    """How the residuals change with the logarithm of each value."""
    centre, *moved = residuals.at([values, *(values | {key: value * np.exp(-_STEP)} for key, value in values.items())])
    return (centre - np.array(moved)) / _STEP
