"""Queries the corrections, constants and sizes of a bench file that are valid, and far from plausible.

The ranges are wide rules of thumb. They should catch a wrong unit or a decimal comma, and never an unusual collector.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from daq.bench.channels import Channel
from daq.bench.rating import modifier_typed_as_b0
from daq.bench.roles import ROLES, is_measured, is_temperature
from daq.bench.schema import Bench
from daq.bench.section import Section
from daq.bench.uncertain_numbers import Number
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.common.units import find_unit, pretty

CM2_PER_M2, LARGEST_USUAL_M2 = 1e4, 1000.0  # A larger area is more often in cm² than that of a field.
# By key, in the key's unit. Only those keys are here whose valid range is wider than this.
_USUAL = {
    "area_m2": (0.01, 200_000),
    "length_m": (0.1, 25),
    "width_m": (0.05, 15),
    "depth_mm": (5, 500),
    "gap_mm": (3, 200),
    "cover_emittance": (0.05, 1),
    "tau_alpha": (0.2, 0.98),
    "plate_absorptance": (0.2, 1),
    "cover_refractive_index": (1.1, 2),
    "cover_thickness_mm": (0.02, 20),
    "plate_thickness_mm": (0.05, 15),
    "plate_conductivity_w_mk": (0.1, 500),
    "tube_conductivity_w_mk": (0.1, 500),
    "tube_spacing_mm": (3, 600),
    "tube_inner_diameter_mm": (1.5, 110),
    "tube_outer_diameter_mm": (2, 120),
    "bond_conductance_w_mk": (0.5, np.inf),
    "tube_coefficient_w_m2k": (10, 50_000),
    "back_insulation_mm": (2, 400),
    "edge_insulation_mm": (1, 300),
    "insulation_conductivity_w_mk": (0.003, 0.3),
    "eta0": (0.15, 1),
    "eta0_b": (0.15, 1),
    "a1": (0, 60),
    "a2": (0, 0.5),
    "a5": (300, 300_000),
    "c5": (300, 300_000),
    "f_r_tau_alpha": (0.15, 1),
    "heat_capacity_j_m2k": (300, 300_000),
    "wind_m_s": (0, 20),
    "sensitivity_uv_per_w_m2": (1, 10_000),
    "pulses_per_litre": (0.0009, 200_000),
    "m_s_per_hz": (0.005, 10),
    "offset_m_s": (-1, 3),
    "shunt_ohm": (0.1, 2000),
    "density_kg_m3": (400, 2500),
    "heat_capacity_j_kgk": (700, 5500),
}
# The most that a correction can add, and the most that it can change for each unit of the reading.
_CORRECTION_K, _SLOPE_OF_TEMPERATURE = 10.0, 0.2
_CORRECTION_SHARE = 0.5
_LEAST_SCALE = {"W/m2": 300.0, "m/s": 4.0}  # what that share is of, if the range is smaller
_COMMA = say("A comma separates two numbers: write {right}, and not {wrong}.", right="[0.5]", wrong="[0,5]")


def implausible_numbers(bench: Bench) -> list[Message]:
    """A sentence for each."""
    collector, place = bench.collector, f"collectors.{bench.collector_key}" if bench.collector_key else "collector"
    sections: dict[str, Section | None] = {
        "site": bench.site,
        place: collector,
        f"{place}.construction": collector.construction,
        f"{place}.rating": collector.rating,
        **{f"channels.{name}": channel for name, channel in bench.channels.items()},
    }
    numbers = [(f"{name}.{key}", key, given) for name, section in sections.items() for key, given in section or ()]
    for key in ("density_kg_m3", "heat_capacity_j_kgk"):
        numbers += [(f"fluid.{key}", key, value) for _, value in getattr(bench.fluid, key) or ()]
    found = [sentence for number in numbers for sentence in _about_a_number(*number)]
    found += modifier_typed_as_b0("b0", collector.rating.b0) if collector.rating else ()
    found += modifier_typed_as_b0("cover_b0", collector.construction.cover_b0) if collector.construction else ()
    for name, channel in bench.channels.items():
        if is_measured(channel.role):
            found += [*_about_a_correction(name, channel), *_about_a_constant(name, channel, collector.area_m2.value)]
    return list(dict.fromkeys(found))


def _about_a_number(label: str, key: str, given: object) -> Iterator[Message]:
    value = given.value if isinstance(given, Number) else given
    if key not in _USUAL or not isinstance(value, float) or (key in ("a5", "c5") and value == 0):
        return
    low, high = _USUAL[key]
    if not low <= value <= high:
        yield warn(
            "number_implausible",
            "In the bench file, {KEY:{key}} is {value:g}, which is far from plausible: it is seldom {side} {limit:g}.",
            "Check its unit and its decimal point.",
            weight="contradiction",
            key=label,
            value=value,
            side=say("below") if value < low else say("above"),
            limit=low if value < low else high,
        )


def _about_a_correction(name: str, channel: Channel) -> Iterator[Message]:
    if not (correction := channel.correction):
        return
    unit, temperature = ROLES[channel.role].unit, is_temperature(channel.role)
    readings = np.linspace(correction.range[0], correction.range[1], 21)
    with np.errstate(all="ignore"):
        added = np.nan_to_num(correction.apply(readings) - readings, nan=np.inf)
        slopes = polyval(readings - correction.origin, polyder(correction.coefficients))
    scale = max(float(np.abs(readings).max()), _LEAST_SCALE.get(unit, 0))
    most, steepest = (
        (_CORRECTION_K, _SLOPE_OF_TEMPERATURE) if temperature else (_CORRECTION_SHARE * scale, _CORRECTION_SHARE)
    )
    if np.abs(added).max() > most or np.abs(slopes).max() > steepest:
        worst = np.abs(added).argmax()
        whole = len(correction.coefficients) > 1 and all(each.is_integer() for each in correction.coefficients[:2])
        yield warn(
            "correction_implausible",
            "The correction of {channel} is far from plausible: it turns {reading:.4g} into {corrected:.4g} {unit}, "
            "and multiplies a change of the reading by {factor:.3g}. Its first coefficient is added to the reading, "
            "and its second multiplies the distance from the origin.",
            _COMMA if whole else "",
            weight="contradiction",
            channel=name,
            reading=float(readings[worst]),
            corrected=float(readings[worst] + added[worst]),
            unit=pretty(unit),
            factor=float(1 + slopes[np.abs(slopes).argmax()]),
        )


def _about_a_constant(name: str, channel: Channel, area_m2: float) -> Iterator[Message]:
    """A fixed value, against what the role's readings can be."""
    bounds, unit = ROLES[channel.role].plausible, find_unit(channel.unit or "")
    if not (channel.value and bounds and unit):
        return
    # A volume is taken as water's.
    size = channel.value.value * unit.factor + unit.offset
    size *= (1000 if unit.base == "m3/s" else 1) / (area_m2 if bounds.per_area else 1)
    if not (bounds.low or 0) <= size <= bounds.high:
        yield warn(
            "constant_implausible",
            "In the bench file, {channel} is fixed at {value:g} {unit}, which is far from plausible for this "
            "collector.",
            "Check its unit and its decimal point.",
            weight="contradiction",
            channel=name,
            value=channel.value.value,
            unit=pretty(unit.name),
        )
