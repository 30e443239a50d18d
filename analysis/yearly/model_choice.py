"""Chooses the model that predicts a collector's year, and says what it assumes there."""

import numpy as np

from analysis.collector.collector import Collector
from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import CURVE, EMPIRICAL, MODELS, by_preference
from analysis.collector_models.rated_power import borrowed_modifiers, conversion_assumptions
from analysis.collector_models.valid_range import service_warnings
from analysis.measurement.longwave import longwave_assumptions
from analysis.uncertainty.measurement_function import Inputs
from daq.bench.rating import LONGWAVE_KEYS, WIND_KEYS
from daq.common.errors import InputError, suggest
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from model.climate import Weather


def choose_model(collector: Collector, wanted: str | None, weather: Weather) -> CollectorModel:
    """Take the collector's curve, else the model `wanted`, else the first that can run."""
    if collector.curve and wanted:
        raise InputError.of(
            "collector_given_twice", "The collector is given twice.", "Keep either {OPTION:curve} or {OPTION:model}."
        )
    model = CURVE if collector.curve else _declared_model(collector, wanted, weather)
    if model.from_inlet and collector.has_terms(WIND_KEYS) and not _has_wind(weather):
        raise InputError.of(
            "weather_lacks_wind",
            "This collector's heat depends on the wind, which the weather lacks.",
            "Add {KEY:wind_m_s} under {SECTION:site}.",
        )
    return model


def _declared_model(collector: Collector, wanted: str | None, weather: Weather) -> CollectorModel:
    choices = [model.key for model in by_preference(MODELS.values()) if model.from_inlet or not model.roles_from_a_test]
    if wanted is not None and wanted not in MODELS:
        raise InputError.of("unknown_model", "There is no model '{name}'.", suggest(wanted, choices), name=wanted)
    if wanted is not None and wanted not in choices:
        raise InputError.of(
            "model_needs_a_test",
            "The model '{name}' needs readings of {roles}, which a year lacks.",
            "Choose another {OPTION:model}.",
            name=wanted,
            roles=", ".join(MODELS[wanted].roles_from_a_test),
        )
    missing = {key: _missing_inputs(collector, MODELS[key], weather) for key in choices}
    key = wanted or next((key for key in choices if not missing[key]), None)
    if key is None and not collector.glazed:
        raise InputError.of(
            "unglazed_needs_rating",
            "An unglazed collector needs {SECTION:collector.rating}, or a measured curve with {OPTION:curve FILE}.",
        )
    if key is None:
        raise InputError.of(
            "collector_not_described",
            "{bench} does not describe the collector.",
            "Add {needs}; or add {SECTION:collector.rating}; or give a measured curve with {OPTION:curve FILE}.",
            bench=collector.bench.label,
            needs=joined("; ", missing[EMPIRICAL.key]),
        )
    model = MODELS[key]
    if missing[key]:
        raise InputError.of(
            "model_lacks_inputs",
            "Cannot run {model}.",
            "Add {needs} to {bench}.",
            model=model.title_in_text,
            needs=joined("; ", missing[key]),
            bench=collector.bench.label,
        )
    return model


def _missing_inputs(collector: Collector, model: CollectorModel, weather: Weather) -> list[str]:
    # A model that requires the outlet solves for it here, by its `from_inlet`.
    missing = model.missing_inputs(collector, {"ambient", "wind", "outlet"})
    if "wind" in model.required_inputs and not _has_wind(weather):
        missing.append(say("{KEY:wind_m_s} under {SECTION:site}"))
    return missing


def _has_wind(weather: Weather) -> bool:
    return bool(np.isfinite(weather.wind_m_s).all())


def model_warnings(collector: Collector, model: CollectorModel, x: Inputs) -> list[Message]:
    warnings = list(model.warnings(collector, x))
    if solver := model.plate_solver:
        warnings += service_warnings(collector, solver, x, on_a_hot_day_only=True)
    if model.from_inlet and collector.modifier is None:
        warnings.append(
            warn(
                "no_incidence_modifier",
                "The collector's optics are taken as the same at every angle, which overstates a year's heat by "
                "several percent or more.",
                "Give {KEY:b0} or an incidence table under {SECTION:collector.rating} in the bench file.",
            )
        )
    return warnings


def model_assumptions(
    collector: Collector, model: CollectorModel, x: Inputs, weather: Weather, was_asked_for: bool
) -> list[str]:
    if model.from_inlet is None:
        unused = (
            [
                warn(
                    "rating_unused",
                    "The bench file's rating is not used.",
                    "{OPTION:model rated} uses it.",
                    weight="note",
                )
            ]
            if collector.rating
            else []
        )
        return model.assumptions_for(collector, x) + unused
    notes = [say("The area's uncertainty is counted once, in the curve's covariance.")] if collector.curve else []
    notes.append(say("Each hour is steady: the heat that warms the collector itself (a5) is left out."))
    notes += borrowed_modifiers(collector)
    if collector.modifier and not collector.kd_input:
        notes.append(say("eta0 is taken as measured under 15 % diffuse light, which acts as a beam at about 57°."))
    notes += conversion_assumptions(collector)
    if collector.construction and not (collector.curve or was_asked_for):
        needs = joined("; ", _missing_inputs(collector, EMPIRICAL, weather))
        notes.append(say("The construction is not used, as it lacks {needs}.", needs=needs))
    if collector.has_terms(WIND_KEYS):
        notes.append(
            say(
                "The wind terms take the weather's wind as that over the collector. A station's mast usually has "
                "more, which understates the heat."
            )
        )
    if collector.has_terms(LONGWAVE_KEYS):
        notes += longwave_assumptions({*x, "humidity"} if np.isfinite(weather.humidity_pct).any() else x)
    return notes
