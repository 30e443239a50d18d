"""Reads a sweep of `model`, and varies the operating point or the construction along it."""

import re

import numpy as np
from pydantic import ValidationError

from analysis.collector.collector import Collector
from analysis.measurement.inputs import InputSet
from analysis.options.designing import ModelSettings
from analysis.uncertainty.measurement_function import Inputs
from daq.bench.collector import ConstructionSection
from daq.bench.loading import broken_rule
from daq.bench.roles import ROLES
from daq.common.errors import InputError, message_in, suggest
from daq.common.sentences import joined, say
from daq.common.units import split_key
from daq.options.kinds import NUMBER
from daq.options.option import Option
from daq.parsing.text import parse_number
from model.base import Array

_MOST_STEPS = 2000
# The options of the operating point, by the name that a sweep takes.
CONDITIONS = {
    option.key.replace("-", "_"): option for option in ModelSettings.options.values() if option.limits is not None
}
_WHOLE = ("covers", "tubes")


def _part(key: str) -> Option:
    """Describe a number of the construction. Its range is the bench file's to check."""
    name, unit = split_key(key)
    return Option("", NUMBER, name.replace("_", " ").capitalize(), "", unit, name=key)


PARTS = {
    key: _part(key)
    for key, field in ConstructionSection.model_fields.items()
    if key in _WHOLE or "Number" in str(field.annotation)
}
SWEEPABLE = CONDITIONS | PARTS


def input_of(name: str) -> str:
    """Give the name among a model's inputs: a role as it is, and anything else with its unit."""
    return SWEEPABLE[name].name if name in SWEEPABLE and name not in ROLES else name


def _rebuilt(collector: Collector, key: str, value: float) -> Collector:
    """The collector with one number of its construction changed, checked as a bench file is."""
    section = collector.construction
    table = section.model_dump(exclude_none=True) if section else {}
    table[key] = round(value) if key in _WHOLE else float(value)
    try:
        changed = ConstructionSection.model_validate(table)
    except ValidationError as error:
        problem = error.errors()[0]
        own = problem.get("ctx", {}).get("error")
        why = message_in(own).under("collector.construction") if own else joined("", (broken_rule(problem), "."))
        raise InputError.of(
            "sweep_impossible",
            "{label} cannot be swept to {KEY:{key}} = {value:g}: {why}",
            label=collector.bench.label,
            key=key,
            value=value,
            why=why,
        ) from error
    return collector.changed(construction=changed)


def parse_sweep(text: str) -> tuple[str, Array]:
    """Read a sweep as its name in `SWEEPABLE` and its steps. Tubes and covers come in whole numbers."""
    parts = re.fullmatch(r"\s*([\w-]+)\s*=([^:]+):([^:]+):\s*(\d+)\s*", text)
    if not parts or not 2 <= int(parts[4]) <= _MOST_STEPS:
        raise InputError.of(
            "sweep_invalid",
            "'{text}' is not a sweep.",
            "Write KEY=FIRST:LAST:STEPS, with 2 to {most_steps} steps, as in plate=30:120:19.",
            text=text,
            most_steps=_MOST_STEPS,
        )
    key = parts[1].lower().replace("-", "_")
    name = next((name for name, option in SWEEPABLE.items() if key in (name, option.name)), None)
    if name is None:
        raise InputError.of("unknown_key_to_sweep", "Cannot sweep '{key}'.", suggest(key, SWEEPABLE), key=parts[1])
    first, last = (SWEEPABLE[name].checked(parse_number(part)) for part in (parts[2], parts[3]))
    steps = np.linspace(first, last, int(parts[4]))
    return name, np.unique(steps.round()) if name in _WHOLE else steps


def with_the_swept_input(
    collector: Collector, given: dict[str, float], swept: str, steps: Array
) -> tuple[Collector, list[str]]:
    """Check a sweep of the construction at its ends. An input that nothing gives goes into `given` or the bench."""
    if swept in PARTS:
        for value in steps[[0, -1]]:
            _rebuilt(collector, swept, value)
    if not swept or swept in given or input_of(swept) in InputSet(collector).values:
        return collector, []
    if getattr(collector.construction, swept, None):
        return collector, []
    middle = float(steps.mean())
    if swept in PARTS:
        collector = _rebuilt(collector, swept, middle)
    else:
        given[swept] = middle
    return collector, [
        say("The single point is at the middle of the sweep: {swept} {middle:g}.", swept=swept, middle=middle)
    ]


def sweep_parts(collector: Collector, x: Inputs, swept: str, steps: Array) -> list[tuple[Collector, Inputs]]:
    """The sweep in as few pieces as can each be solved at once: the number of covers cannot be an array."""
    if swept == "covers":
        return [(_rebuilt(collector, swept, covers), x) for covers in steps]
    return [(collector, {**x, input_of(swept): steps} if swept else x)]
