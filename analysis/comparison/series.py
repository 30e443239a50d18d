"""Gives the efficiency against the one number that the tests vary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.collector.collector import Collector
from analysis.comparison.results import ComparedTest, Series, SeriesPoint
from analysis.differences.estimate import Estimate
from analysis.differences.ranking import coverage_for
from analysis.options.comparing import ComparisonSettings
from daq.bench import Number
from daq.bench.collector import CollectorSection, ConstructionSection
from daq.bench.key_titles import key_titles, key_unit
from daq.common.errors import InputError, suggest
from daq.common.sentences import say

# The conditions that a series can vary, by their inputs' names: the key of the mean, the title and the unit.
CONDITIONS = {
    "flow": ("mass_flow_kg_s", say("Mass flow"), "kg/s"),
    "inlet": ("inlet_c", say("Inlet temperature"), "°C"),
    "irradiance": ("irradiance_w_m2", say("Irradiance"), "W/m²"),
    "ambient": ("ambient_c", say("Air temperature"), "°C"),
    "wind": ("wind_m_s", say("Wind speed"), "m/s"),
}
SHORT_NAMES = {
    "tilt": "tilt_deg",
    "azimuth": "azimuth_deg",
    "particles": "particles_volume_pct",
    "glycol": "mass_fraction",
}
_OF_THE_FLUID = ("particles_volume_pct", "mass_fraction")  # A fluid without one has none of it.
_LEAST_SPREAD = 0.01  # of a measured condition


@dataclass(frozen=True)
class Varied:
    key: str
    title: str
    unit: str
    value_of: Callable[[ComparedTest], float | None] | None  # None where the user gives the values


def varied_number(settings: ComparisonSettings) -> Varied | None:
    if not settings.against:
        return None
    key = SHORT_NAMES.get(name := settings.against.strip(), name)
    key = next((each for each, (mean, _, _) in CONDITIONS.items() if key == mean), key)
    keys = [*CollectorSection.model_fields, *ConstructionSection.model_fields, *_OF_THE_FLUID]
    if key in CONDITIONS:
        mean, title, unit = CONDITIONS[key]
        varied = Varied(key, title, unit, lambda test: test.mean[mean].value if mean in test.mean else None)
    elif key in keys:
        varied = Varied(key, key_titles()[key], key_unit(key), lambda test: _stated(test.collector, key))
    elif not settings.values:
        raise InputError.of(
            "unknown_series_key",
            "'{name}' is no condition of a test, and no number of the bench file.",
            suggest(
                name,
                [*CONDITIONS, *SHORT_NAMES, *keys],
                say("Give flow, tilt, particles, inlet, or a key such as gap_mm."),
            ),
            "For a number of your own, give its value in each test with {OPTION:value}.",
            name=name,
        )
    if settings.values:  # They are in the user's own unit, which the name can carry.
        return Varied(key, name, "", None)
    return varied


def _stated(collector: Collector | None, key: str) -> float | None:
    if collector and key in _OF_THE_FLUID:
        return getattr(collector.bench.fluid, key) or 0.0
    given = (getattr(collector.section, key, None) or getattr(collector.construction, key, None)) if collector else None
    return given.value if isinstance(given, Number) else float(given) if isinstance(given, int | float) else None


def series_of(
    varied: Varied, tests: Sequence[ComparedTest], adjusted: Sequence[Estimate], given: Sequence[float]
) -> Series:
    """`adjusted` has each test's efficiency in the reference's conditions. `given` are the user's own values."""
    if not varied.value_of and len(given) != len(tests):
        raise InputError.of(
            "series_values_miscounted",
            "There are {tests} tests, and {values} values.",
            "Give {OPTION:value} once for each test.",
            tests=len(tests),
            values=len(given),
        )
    found = list(map(varied.value_of, tests)) if varied.value_of else list(given)
    if lacking := [test.name for test, value in zip(tests, found, strict=True) if value is None]:
        raise InputError.of(
            "series_value_missing",
            "{name} has no value of “{title}”.",
            "Add it to that test's bench file.",
            "Or give each test's value with {OPTION:value}.",
            name=lacking[0],
            title=varied.title,
        )
    values = np.array(found, dtype=float)
    if np.ptp(values) <= (_LEAST_SPREAD * np.abs(values).max() if varied.key in CONDITIONS else 0):
        raise InputError.of(
            "series_does_not_vary",
            "“{title}” is {value:.3g} in every test, so there is no series.",
            "Give each test the bench file that describes it, or leave out {OPTION:against}.",
            title=varied.title,
            value=values[0],
        )
    order = np.argsort(values, kind="stable").tolist()
    points = [SeriesPoint(tests[i].name, float(values[i]), tests[i].efficiency, adjusted[i].quantity) for i in order]
    change = (adjusted[order[-1]] - adjusted[order[0]]).budget(coverage_for(len(tests) - 1))  # as wide as the others
    return Series(varied.key, varied.title, varied.unit, points, change.quantity)
