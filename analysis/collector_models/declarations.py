"""Every collector model, declared once. The commands, verdicts, budgets, figures and reports iterate over `MODELS`.

docs/architecture.md says how to add one.
"""

from collections.abc import Container, Iterable
from dataclasses import replace

from analysis.collector.collector import Collector
from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.collector_models.rated_power import (
    curve_warnings,
    heat_from_inlet,
    rated_power,
    rating_assumptions,
    rating_requirements,
    rating_warnings,
)
from analysis.results import line_styles
from analysis.results.line_styles import LineStyle
from daq.common.sentences import say
from model.collector import klein, resistance_network

MODELS: dict[str, CollectorModel] = {}


def declare(model: CollectorModel) -> CollectorModel:
    if MODELS.setdefault(model.key, model) is not model:
        raise ValueError(say("The model '{key}' is declared twice. Give one of them another key.", key=model.key))
    return model


def predictive_models() -> list[CollectorModel]:
    """List the models that can run without a test."""
    return [model for model in MODELS.values() if not model.roles_from_a_test]


def runnable_models(collector: Collector, available: Container[str]) -> list[CollectorModel]:
    return [model for model in MODELS.values() if not model.missing_inputs(collector, available)]


def by_preference(models: Iterable[CollectorModel]) -> list[CollectorModel]:
    return sorted(models, key=lambda model: not model.preferred)


def assumptions_of(models: Iterable[CollectorModel], collector: Collector, available: Container[str]) -> list[str]:
    """List what the models assume. An assumption that several share is given once."""
    return list(dict.fromkeys(note for model in models for note in model.assumptions_for(collector, available)))


_CONSTRUCTION_METHOD = say(
    "It needs only the weather, the inlet temperature and the flow, as the plate temperature is iterated. The top loss "
    "comes from Klein's empirical equation{SOURCE:klein} in one model, and from a network of thermal resistances in "
    "the other. The absorbed sunlight allows for the light's angle and for diffuse light."
)

EMPIRICAL = declare(
    CollectorModel(
        key="empirical",
        title=say("Empirical (Klein) model"),
        title_in_text=say("the empirical (Klein) model"),
        required_inputs=("ambient", "wind"),
        function=HottelWhillierBliss(klein, unused_inputs=("gap_mm", "elevation_m")),
        line=LineStyle(line_styles.ORANGE, "--", "s"),
        method=_CONSTRUCTION_METHOD,
        from_plate_title=say("Empirical model, from plate"),
    )
)

declare(
    CollectorModel(
        key="resistance",
        title=say("Thermal-resistance model"),
        title_in_text=say("the thermal-resistance model"),
        required_inputs=("ambient", "wind", "gap_mm"),
        function=HottelWhillierBliss(resistance_network),
        line=LineStyle(line_styles.BLUE, "-.", "^"),
        method=_CONSTRUCTION_METHOD,
        from_plate_title=say("Resistance model, from plate"),
        preferred=True,
    )
)

RATING = declare(
    CollectorModel(
        key="rated",
        title=say("Data sheet's rating"),
        title_in_text=say("the data sheet's rating"),
        required_inputs=("ambient", "outlet", "a1"),
        function=rated_power,
        line=LineStyle(line_styles.GREEN, ":", "D"),
        method=say(
            "The rating is the data sheet's collector equation at the measured mean fluid temperature. It allows "
            "nothing for dirt, pipe losses or ageing."
        ),
        assumptions=rating_assumptions,
        requirements=rating_requirements,
        warnings=rating_warnings,
        from_inlet=heat_from_inlet,
    )
)

# It is not among `MODELS`: a collector that has a curve is predicted by that alone.
CURVE = replace(RATING, key="curve", title_in_text=say("the measured curve"), warnings=curve_warnings)
