"""The numbers that a prediction needs and a bench file may lack, with the uncertainty of assuming them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.collector.measured_curve import MeasuredCurve
from analysis.collector.modifiers import IncidenceModifier
from daq.bench import ErrorTerm, Number
from daq.bench.absorber import TYPICAL_ABSORBER_SHARE, Absorber, absorber_of
from daq.bench.collector import CollectorSection
from daq.bench.uncertain_numbers import error_limit
from daq.common.sentences import FormattedNumbers, say
from model import rating
from model.fluids import Fluid
from model.heat_capacity import effective_capacity_j_m2k

CAPACITY = "heat_capacity_j_m2k"
LONGWAVE_ERROR = "longwave_error"  # of the estimate, in standard deviations
HEAT_CAPACITY = say("the collector's heat capacity")
INCIDENCE_MODIFIER, DIFFUSE_MODIFIER = say("the incidence modifier"), say("the diffuse modifier")
# Duffie and Beckman, section 6.17, by the number of glass covers. Data sheets of one cover give up to about 0.2.
_TYPICAL_B0, B0_UNCERTAINTY = {1: 0.10, 2: 0.17}, 0.05
_UNGLAZED_B0 = 0.05
_DIFFUSE_LOSS_LIMIT = 0.7  # a share of 1 − Kd
# Glazed flat plates' data sheets give about 6 to 15 kJ/(m² K), and light ones less. Unglazed ones give 4 to 42.
_TYPICAL_CAPACITY_J_M2K = {True: (10_000.0, 6000.0), False: (22_000.0, 20_000.0)}  # value and limit, by `glazed`
TYPICAL_RATING = {True: {"eta0": 0.75, "a1": 6.0}, False: {"eta0": 0.85, "a1": 20.0, "a4": 0.8}}  # by `glazed`
TYPICAL_LOSS_SHARE = 0.5  # the standard uncertainty of its losses
_PARTS = (
    "plate_thickness_mm",
    "plate_conductivity_w_mk",
    "tube_inner_diameter_mm",
    "tube_outer_diameter_mm",
    "back_insulation_mm",
)


@dataclass(frozen=True)
class AssumedNumber:
    name: str  # among the inputs
    subject: str  # in a budget
    value: float
    terms: list[ErrorTerm]
    note: str  # for the list of assumptions


LONGWAVE_ESTIMATE = AssumedNumber(
    LONGWAVE_ERROR,
    say("the long-wave irradiance"),
    0.0,
    [ErrorTerm(say("estimate, with no pyrgeometer"), "normal", "assumed", 1.0)],
    "",
)


def absorber_share(absorber: Absorber) -> AssumedNumber:
    term = error_limit(say("typical value"), TYPICAL_ABSORBER_SHARE.half_width or 0, origin="assumed")
    subject = say("the absorber's share of the area")
    return AssumedNumber("absorber_share", subject, TYPICAL_ABSORBER_SHARE.value, [term], absorber.note)


def typical_b0(section: CollectorSection | None) -> float:
    if section is None:
        return _TYPICAL_B0[1]
    built = section.construction
    return _TYPICAL_B0[(built and built.covers) or 1] if section.glazed else _UNGLAZED_B0


def cover_modifiers(section: CollectorSection) -> list[AssumedNumber]:
    """The incidence modifiers that a construction with a plain tau_alpha lacks."""
    built = section.construction
    if built is None or built.has_optics:
        return []
    b0 = built.cover_b0.value if built.cover_b0 else _TYPICAL_B0[built.covers or 1]
    numbers = [] if built.cover_b0 else [_typical_b0("cover_b0", b0, "cover_b0")]
    return numbers + ([] if built.cover_kd else [_estimated_kd("cover_kd", 1 / (1 + b0), "cover_kd")])


def equation_modifiers(section: CollectorSection, beam: IncidenceModifier | None, has_kd: bool) -> list[AssumedNumber]:
    """The incidence modifiers that a rating or a curve lacks. K_d is the mean of K_b over the whole sky."""
    numbers = [] if beam else [_typical_b0("rating_b0", typical_b0(section), "b0")]
    if has_kd:
        return numbers
    if beam is None:
        kd = 1 / (1 + typical_b0(section))
    elif beam.b0 is not None:
        kd = 1 / (1 + beam.b0)
    else:
        angles_deg = np.arange(0.5, 90)
        modifiers = np.asarray(beam.at(_construction_values(section), angles_deg))
        kd = rating.diffuse_modifier(angles_deg.tolist(), modifiers.tolist())
    return [*numbers, _estimated_kd("rating_kd", kd, say("{KEY:eta0_b} with kd"))]


def heat_capacity(section: CollectorSection, liquid: Fluid, curve: MeasuredCurve | None) -> AssumedNumber:
    """Find the heat capacity for each m²: the curve's, else the file's, the rating's, the parts' or a typical one."""
    if curve and curve.values.get("a5", 0) > 0 and "a5" not in curve.undetermined:
        terms = [ErrorTerm(say("the measured curve"), "normal", "data", curve.deviations["a5"])]
        value, origin = curve.values["a5"], say("which is the curve's a5")
    elif stated := section.heat_capacity_j_m2k:
        terms = _own_terms(stated) or [_relative(say("no stated uncertainty"), 0.1)]
        value, origin = stated.value, say("as the bench file gives it")
    elif section.rating and (a5 := section.rating.a5 or section.rating.c5) and a5.value:
        # At Graz, the capacity that fits the cells is a fifth below the certificate's a5.
        terms = [*_own_terms(a5), _relative(say("a5 used for a row of cells"), 0.2)]
        value, origin = a5.value, say("which is the rating's a5")
    elif section.glazed and (estimate := _capacity_of_the_parts_j_m2k(section, liquid)):
        terms = [_relative(say("estimate from the materials"), 0.25)]
        value, origin = estimate, say("estimated from the construction")
    else:
        (value, limit), origin = _TYPICAL_CAPACITY_J_M2K[section.glazed], say("a typical value")
        terms = [error_limit(say("typical value"), limit, origin="assumed")]
    note = say(
        "The collector's heat capacity is {capacity} J/(m² K), {origin}. Its uncertainty is in the budget.",
        capacity=FormattedNumbers(f"{float(f'{value:.4g}'):.0f}"),
        origin=origin,
    )
    return AssumedNumber(CAPACITY, HEAT_CAPACITY, value, terms, note)


def _construction_values(section: CollectorSection) -> dict[str, float]:
    return {key: number.value for key, number in section.construction or () if isinstance(number, Number)}


def tube_spacing_mm(x: Mapping[str, Any], tubes: int | None) -> Any:
    """The spacing that is stated, or else that of tubes which are spread evenly over the absorber's width."""
    return x["tube_spacing_mm"] if "tube_spacing_mm" in x else 1e3 * x["width_m"] / tubes


def _capacity_of_the_parts_j_m2k(section: CollectorSection, liquid: Fluid) -> float | None:
    built, x = section.construction, _construction_values(section)
    if built is None or not all(key in x for key in _PARTS):
        return None
    if "tube_spacing_mm" not in x and not (built.tubes and built.width_m):
        return None
    capacity_j_m2k = effective_capacity_j_m2k(
        **{key: x[key] for key in _PARTS},
        tube_conductivity_w_mk=x.get("tube_conductivity_w_mk", x["plate_conductivity_w_mk"]),
        tube_spacing_mm=tube_spacing_mm(x, built.tubes),
        covers=built.covers or 1,
        fluid_j_m3k=float(liquid.density_kg_m3(40.0) * liquid.heat_capacity_j_kgk(40.0)),
    )
    return capacity_j_m2k * float(absorber_of(section).share(x | {"area_m2": section.area_m2.value}))


def _typical_b0(name: str, b0: float, key: str) -> AssumedNumber:
    note = say(
        "The incidence modifier is that of {what}, b0 = {b0:g}, with a standard uncertainty of {u:g}. "
        "Give {key} if you know it.",
        what=say("a typical bare absorber") if b0 == _UNGLAZED_B0 else say("a typical glass cover"),
        b0=b0,
        u=B0_UNCERTAINTY,
        key=key,
    )
    term = ErrorTerm(say("typical value"), "normal", "assumed", B0_UNCERTAINTY)
    return AssumedNumber(name, INCIDENCE_MODIFIER, b0, [term], note)


def _estimated_kd(name: str, kd: float, key: str) -> AssumedNumber:
    limit = _DIFFUSE_LOSS_LIMIT * abs(1 - kd)
    note = say(
        "The modifier for diffuse light follows from the incidence modifier: Kd = {kd:.2f} ± {limit:.2f}. Give {key} "
        "if you know it.",
        kd=kd,
        limit=limit,
        key=key,
    )
    return AssumedNumber(name, DIFFUSE_MODIFIER, kd, [error_limit(say("estimate"), limit, origin="assumed")], note)


def _own_terms(number: Number) -> list[ErrorTerm]:
    return [term] if (term := number.error_term()) else []


def _relative(source: str, share: float) -> ErrorTerm:
    return ErrorTerm(source, "normal", "assumed", relative=share)
