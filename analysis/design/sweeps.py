"""Reads the sweeps of `model`, and varies the operating point or the construction along them."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from pydantic import ValidationError

from analysis.collector.collector import Collector
from analysis.measurement.inputs import InputSet
from analysis.options.designing import ModelSettings
from analysis.uncertainty.measurement_function import Inputs
from daq.bench.collector import ConstructionSection
from daq.bench.key_titles import key_titles, key_unit
from daq.bench.loading import broken_rule
from daq.bench.roles import ROLES
from daq.common.errors import InputError, message_in, suggest
from daq.common.sentences import Excerpt, FormattedNumbers, joined, say
from daq.options.kinds import NUMBER
from daq.options.option import Option
from daq.parsing.text import parse_number
from model.base import Array, Mask

_MOST_VALUES = (2000, 12, 4)  # along the axis, of curves, and of panels
_MOST_POINTS = 10_000
# The options of the operating point, by the name that a sweep takes.
CONDITIONS = {
    option.key.replace("-", "_"): option for option in ModelSettings.options.values() if option.limits is not None
}
NEEDED_CONDITIONS = ("irradiance", "inlet", "ambient", "wind", "flow")
WHOLE_KEYS = ("covers", "tubes")


def _part(key: str) -> Option:
    """Describe a number of the construction. Its range is the bench file's to check."""
    return Option("", NUMBER, key_titles()[key], "", key_unit(key), name=key)


PARTS = {
    key: _part(key)
    for key, field in ConstructionSection.model_fields.items()
    if key in WHOLE_KEYS or "Number" in str(field.annotation)
}
SWEEPABLE = CONDITIONS | PARTS


def input_of(name: str) -> str:
    """Give the name among a model's inputs: a role as it is, and anything else with its unit."""
    return SWEEPABLE[name].name if name in SWEEPABLE and name not in ROLES else name


def _rebuilt(collector: Collector, changes: Mapping[str, float]) -> Collector:
    """Change numbers of the collector's construction, and check it as a bench file is checked."""
    section = collector.construction
    table = section.model_dump(exclude_none=True) if section else {}
    table |= {key: round(value) if key in WHOLE_KEYS else float(value) for key, value in changes.items()}
    try:
        changed = ConstructionSection.model_validate(table)
    except ValidationError as error:
        problem = error.errors()[0]
        own = problem.get("ctx", {}).get("error")
        why = message_in(own).under("collector.construction") if own else joined("", (broken_rule(problem), "."))
        key = next((key for key in changes if key in problem["loc"]), next(iter(changes)))
        raise InputError.of(
            "sweep_impossible",
            "{label} cannot be swept to {KEY:{key}} = {value:g}: {why}",
            label=collector.bench.label,
            key=key,
            value=changes[key],
            why=why,
        ) from error
    return collector.changed(construction=changed)


def value_text(key: str, value: float) -> str:
    """Write a value of something that can be swept, with its unit."""
    unit = SWEEPABLE[key].unit
    return FormattedNumbers(f"{value:g}{'' if unit == '°' else ' '}{unit}".strip())


def named_value(key: str, value: float) -> str:
    """Write it within a sentence, such as "wind speed 1.3 m/s"."""
    return joined(" ", (Excerpt(SWEEPABLE[key].title, str.lower), value_text(key, value)))


def swept_twice(key: str) -> InputError:
    return InputError.of("sweep_given_twice", "{key} is swept twice.", "Give all its values in one sweep.", key=key)


def sweepable_name(typed: str) -> str | None:
    """Find the name in `SWEEPABLE` of what the user typed, with or without its unit."""
    key = _as_a_key(typed)
    return next((name for name, option in SWEEPABLE.items() if key in (name, option.name)), None)


def _as_a_key(typed: str) -> str:
    return typed.strip().lower().replace("-", "_")


def parse_sweeps(texts: Sequence[str]) -> dict[str, Array]:
    """Read the sweeps' values, by their names in `SWEEPABLE`.

    They are in the order in which a figure takes them: the one with the most values is its axis, the next one gives its
    curves, and the last one its panels.
    """
    read = sorted(map(parse_sweep, texts), key=lambda sweep: -sweep[1].size)
    sweeps, sizes = dict(read), [values.size for _, values in read]
    if twice := [key for key, count in Counter(key for key, _ in read).items() if count > 1]:
        raise swept_twice(twice[0])
    if len(sizes) > len(_MOST_VALUES) or any(size > most for size, most in zip(sizes, _MOST_VALUES, strict=False)):
        raise InputError.of(
            "sweeps_too_many",
            "These sweeps give more curves than a figure can show.",
            "Give up to three sweeps. One can be long, one can have up to {curves} values, and one up to {panels}.",
            curves=_MOST_VALUES[1],
            panels=_MOST_VALUES[2],
        )
    if math.prod(sizes) > _MOST_POINTS:
        raise InputError.of(
            "sweeps_too_long",
            "These sweeps have {count} points, and the most is {most}.",
            "Give the longest sweep fewer steps.",
            count=math.prod(sizes),
            most=_MOST_POINTS,
        )
    return sweeps


def parse_sweep(text: str) -> tuple[str, Array]:
    """Read a range or a list as its name in `SWEEPABLE` and its values. Tubes and covers come in whole numbers."""
    given, _, values = (part.strip() for part in text.partition("="))
    span = re.fullmatch(r"([^:]+):([^:]+):\s*(\d+)", values)
    items = [span[1], span[2]] if span else [] if ":" in values else _listed(values)
    if not (given and 2 <= (int(span[3]) if span else len(items)) <= _MOST_VALUES[0]):
        raise InputError.of(
            "sweep_invalid",
            "'{text}' is not a sweep.",
            "Write KEY=FIRST:LAST:STEPS, with 2 to {most_steps} steps, as in plate=30:120:19.",
            "Or list two or more values, as in tilt=0,20,45.",
            text=text,
            most_steps=_MOST_VALUES[0],
        )
    if (name := sweepable_name(given)) is None:
        nearest = suggest(_as_a_key(given), SWEEPABLE)
        raise InputError.of("unknown_key_to_sweep", "Cannot sweep '{key}'.", nearest, key=given)
    numbers = np.array([SWEEPABLE[name].checked(parse_number(item)) for item in items])
    if span:
        steps = np.linspace(numbers[0], numbers[1], int(span[3]))
        return name, np.unique(steps.round()) if name in WHOLE_KEYS else steps
    # A list such as 1,3,3,5 is likely two numbers with decimal commas.
    may_be_decimals = re.fullmatch(r"-?\d+,\d+(,-?\d+,\d+)+", values) and np.unique(np.sign(np.diff(numbers))).size > 1
    if may_be_decimals or np.unique(numbers).size < numbers.size:
        raise InputError.of(
            "sweep_list_unclear",
            "The list '{values}' repeats a value, or is not in order.",
            "Give each value once, in rising order. To write decimal commas, put semicolons between the values, as in "
            "1,3;3,5.",
            values=values,
        )
    if name in WHOLE_KEYS and (broken := [item for item, value in zip(items, numbers, strict=True) if value % 1]):
        raise InputError.of("not_whole", "'{text}' is not a whole number.", text=broken[0])
    return name, np.sort(numbers)


def _listed(values: str) -> list[str]:
    """Split a list at its semicolons, or else at its spaces, or else at its commas."""
    between = ";" if ";" in values else r",?\s+" if re.search(r"\s", values) else ","
    return [item for item in map(str.strip, re.split(between, values)) if item]


def with_the_swept_inputs(
    collector: Collector, given: dict[str, float], sweeps: Mapping[str, Array]
) -> tuple[Collector, list[str]]:
    """Check the construction at the sweeps' corners. An input that nothing gives goes into `given` or the bench."""
    parts = {key: values[[0, -1]] for key, values in sweeps.items() if key in PARTS}
    for corner in product(*parts.values()) if parts else ():
        _rebuilt(collector, dict(zip(parts, corner, strict=True)))
    known = {*given, *InputSet(collector).values, *(key for key, value in collector.construction or () if value)}
    middles = {
        key: float(values.mean().round() if key in WHOLE_KEYS else values.mean())
        for key, values in sweeps.items()
        if not {key, input_of(key)} & known
    }
    given |= {key: middle for key, middle in middles.items() if key not in PARTS}
    if built := {key: middle for key, middle in middles.items() if key in PARTS}:
        collector = _rebuilt(collector, built)
    return collector, [
        say("The single point is at the middle of the sweep: {value}.", value=named_value(key, middle))
        for key, middle in middles.items()
    ]


def axes_of(sweeps: Mapping[str, Array]) -> list[str]:
    """Order the sweeps as the axes of their points. The longest is the last, so that each curve is one row."""
    keys = list(sweeps)
    return keys[1:] + keys[:1]


class SweepPart(NamedTuple):
    """Points that can be solved at once. `rows` marks them among all the points."""

    collector: Collector
    x: Inputs
    rows: Mask


def sweep_parts(collector: Collector, x: Inputs, sweeps: Mapping[str, Array]) -> list[SweepPart]:
    """Lay out every point of the sweeps, one curve after another. The number of covers cannot be an array."""
    keys = axes_of(sweeps)
    grid = {
        key: each.ravel()
        for key, each in zip(keys, np.meshgrid(*(sweeps[key] for key in keys), indexing="ij"), strict=True)
    }
    covers = grid.pop("covers", None)
    if covers is None:
        every = np.ones(math.prod(values.size for values in sweeps.values()), dtype=bool)
        return [SweepPart(collector, {**x, **{input_of(key): each for key, each in grid.items()}}, every)]
    return [
        SweepPart(
            _rebuilt(collector, {"covers": count}),
            {**x, **{input_of(key): each[covers == count] for key, each in grid.items()}},
            covers == count,
        )
        for count in sweeps["covers"]
    ]
