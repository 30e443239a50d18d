"""The inputs that `model` takes or sweeps, with their units and ranges."""

import math
import re
from dataclasses import dataclass

import numpy as np
from pydantic import ValidationError

from analysis.collector.collector import Collector
from daq.bench.collector import ConstructionSection
from daq.bench.loading import broken_rule
from daq.common.errors import InputError, suggest
from daq.common.sentences import joined, say
from daq.common.units import split_key
from daq.parsing.text import parse_number
from model.base import Array

_MOST_STEPS = 2000


@dataclass(frozen=True)
class Variable:
    input: str
    key: str
    label: str
    unit: str
    low: float = -math.inf
    high: float = math.inf

    def checked(self, value: float) -> float:
        if not (math.isfinite(value) and self.low <= value <= self.high):
            unit = say("in {unit}, ", unit=self.unit) if self.unit else ""
            raise InputError(
                say(
                    "{label} cannot be {value:g}. Give it {unit}from {low:g} to {high:g}.",
                    label=self.label,
                    value=value,
                    unit=unit,
                    low=self.low,
                    high=self.high,
                )
            )
        return float(value)

    @property
    def title(self) -> str:
        return joined("", (self.label, " (", self.unit, ")")) if self.unit else self.label


VARIABLES = {
    "irradiance": Variable("irradiance", "irradiance_w_m2", say("Irradiance"), "W/m²", 0, 2000),
    "inlet": Variable("inlet", "inlet_c", say("Inlet temperature"), "°C", -50, 200),
    "ambient": Variable("ambient", "ambient_c", say("Air temperature"), "°C", -60, 60),
    "wind": Variable("wind", "wind_m_s", say("Wind speed"), "m/s", 0, 60),
    "flow": Variable("flow", "flow_kg_s", say("Mass flow"), "kg/s", 0, 1000),
    "plate": Variable("plate", "plate_c", say("Mean plate temperature"), "°C", -60, 400),
    "tilt": Variable("tilt_deg", "tilt_deg", say("Tilt"), "°", 0, 90),
    "incidence": Variable("incidence_deg", "incidence_deg", say("Incidence"), "°", 0, 90),
    "sky_below_air": Variable("sky_below_air_k", "sky_below_air_k", say("Sky below the air"), "K", 0, 60),
}
_WHOLE = ("covers", "tubes")


def _part(key: str) -> Variable:
    """Its range is the bench file's to check."""
    name, unit = split_key(key)
    return Variable(key, key, name.replace("_", " ").capitalize(), unit)


PARTS = {
    key: _part(key)
    for key, field in ConstructionSection.model_fields.items()
    if key in _WHOLE or "Number" in str(field.annotation)
}
SWEEPABLE = VARIABLES | PARTS


def rebuilt(collector: Collector, key: str, value: float) -> Collector:
    """The collector with one number of its construction changed, checked as a bench file is."""
    section = collector.construction
    table = section.model_dump(exclude_none=True) if section else {}
    table[key] = round(value) if key in _WHOLE else float(value)
    try:
        changed = ConstructionSection.model_validate(table)
    except ValidationError as error:
        problem = error.errors()[0]
        own = problem.get("ctx", {}).get("error")
        why = own.args[0] if own else joined("", (broken_rule(problem), "."))
        why = say("it {predicate}", predicate=why) if why.startswith(("is ", "has ")) else why
        raise InputError(
            say(
                "{label} cannot be swept to {key} = {value:g}: {why}",
                label=collector.bench.label,
                key=key,
                value=value,
                why=why,
            )
        ) from error
    return collector.changed(construction=changed)


def parse_sweep(text: str) -> tuple[str, Array]:
    """The name in `SWEEPABLE`, and its steps. Tubes and covers come in whole numbers."""
    parts = re.fullmatch(r"\s*([\w-]+)\s*=([^:]+):([^:]+):\s*(\d+)\s*", text)
    if not parts or not 2 <= int(parts[4]) <= _MOST_STEPS:
        raise InputError(
            say(
                "'{text}' is not a sweep. Write KEY=FIRST:LAST:STEPS, with 2 to {most_steps} steps, as in "
                "plate=30:120:19.",
                text=text,
                most_steps=_MOST_STEPS,
            )
        )
    key = parts[1].lower().replace("-", "_")
    name = next((name for name, variable in SWEEPABLE.items() if key in (name, variable.key)), None)
    if name is None:
        raise InputError(say("Cannot sweep '{key}'. {suggestion}", key=parts[1], suggestion=suggest(key, SWEEPABLE)))
    first, last = (SWEEPABLE[name].checked(parse_number(part)) for part in (parts[2], parts[3]))
    steps = np.linspace(first, last, int(parts[4]))
    return name, np.unique(steps.round()) if name in _WHOLE else steps


def losses_warnings(losses_pct: float) -> list[str]:
    text = say("The losses are {losses_pct:g} %. They are given in percent: 15, not 0.15.", losses_pct=losses_pct)
    return [text] if 0 < losses_pct < 1 else []


def facing_warnings(latitude_deg: float, azimuth_deg: float) -> list[str]:
    """Many books count the azimuth from the south, so a collector facing the pole is most often a slip."""
    if abs(latitude_deg) < 10 or off_equator_deg(latitude_deg, azimuth_deg) <= 135:
        return []
    return [
        say(
            "At azimuth {azimuth:g}° and latitude {latitude:g}° the collector faces away from the equator. "
            "The azimuth is a compass bearing: 0 north, 180 south.",
            azimuth=azimuth_deg,
            latitude=latitude_deg,
        )
    ]


def off_equator_deg(latitude_deg: float, azimuth_deg: float) -> float:
    off_south_deg = abs(azimuth_deg - 180)
    return off_south_deg if latitude_deg > 0 else 180 - off_south_deg
