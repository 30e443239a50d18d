"""The numbers that a prediction needs and a bench file may lack, with the uncertainty of assuming them."""

from dataclasses import dataclass

from daq.bench import Bench, ErrorTerm, Number
from daq.bench.absorber import TYPICAL_ABSORBER_SHARE, absorber_of
from daq.bench.rating import LONGWAVE_KEYS
from daq.bench.uncertain_numbers import error_limit
from daq.common.sentences import FormattedNumbers, say
from model import rating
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


def assumed_numbers(bench: Bench) -> list[AssumedNumber]:
    numbers = [heat_capacity(bench), *cover_modifiers(bench), *rating_modifiers(bench)]
    sheet = bench.collector.rating
    if not bench.collector.glazed or (sheet and sheet.has_any(LONGWAVE_KEYS)):
        term = ErrorTerm(say("estimate, with no pyrgeometer"), "normal", "assumed", 1.0)
        numbers.append(AssumedNumber(LONGWAVE_ERROR, say("the long-wave irradiance"), 0.0, [term], ""))
    if (absorber := absorber_of(bench.collector)).typical:
        term = error_limit(say("typical value"), TYPICAL_ABSORBER_SHARE.half_width or 0, origin="assumed")
        subject = say("the absorber's share of the area")
        numbers.append(AssumedNumber("absorber_share", subject, TYPICAL_ABSORBER_SHARE.value, [term], absorber.note))
    return numbers


def typical_b0(bench: Bench | None) -> float:
    if bench is None:
        return _TYPICAL_B0[1]
    built = bench.collector.construction
    return _TYPICAL_B0[(built and built.covers) or 1] if bench.collector.glazed else _UNGLAZED_B0


def cover_modifiers(bench: Bench) -> list[AssumedNumber]:
    """Those that a plain tau_alpha lacks."""
    built = bench.collector.construction
    if built is None or built.has_optics:
        return []
    b0 = built.cover_b0.value if built.cover_b0 else _TYPICAL_B0[built.covers or 1]
    numbers = [] if built.cover_b0 else [_typical_b0("cover_b0", b0, "cover_b0")]
    return numbers + ([] if built.cover_kd else [_estimated_kd("cover_kd", 1 / (1 + b0), "cover_kd")])


def rating_modifiers(bench: Bench) -> list[AssumedNumber]:
    """Those that a data sheet lacks."""
    sheet = bench.collector.rating
    if sheet is None:
        return []
    b0 = sheet.b0.value if sheet.b0 else typical_b0(bench)
    numbers = [] if sheet.b0 or sheet.incidence_deg else [_typical_b0("rating_b0", b0, "b0")]
    # 1/(1 + b0) is the mean of K_b over the whole sky.
    kd = 1 / (1 + b0)
    if sheet.incidence_deg:
        kd = rating.diffuse_modifier(*sheet.modifier_table)
    return numbers + ([] if sheet.kd else [_estimated_kd("rating_kd", kd, say("eta0_b with kd"))])


def heat_capacity(bench: Bench) -> AssumedNumber:
    """For each m² of `area_m2`: the bench file's, else the rating's a5, else that of the parts, else a typical one."""
    collector = bench.collector
    if stated := collector.heat_capacity_j_m2k:
        terms = _own_terms(stated) or [_relative(say("no stated uncertainty"), 0.1)]
        value, origin = stated.value, say("as the bench file gives it")
    elif collector.rating and (a5 := collector.rating.a5 or collector.rating.c5) and a5.value:
        # At Graz, the capacity that fits the cells is a fifth below the certificate's a5.
        terms = [*_own_terms(a5), _relative(say("a5 used for a row of cells"), 0.2)]
        value, origin = a5.value, say("which is the rating's a5")
    elif collector.glazed and (estimate := _capacity_of_the_parts_j_m2k(bench)):
        terms = [_relative(say("estimate from the materials"), 0.25)]
        value, origin = estimate, say("estimated from the construction")
    else:
        (value, limit), origin = _TYPICAL_CAPACITY_J_M2K[collector.glazed], say("a typical value")
        terms = [error_limit(say("typical value"), limit, origin="assumed")]
    note = say(
        "The collector's heat capacity is {capacity} J/(m² K), {origin}. Its uncertainty is in the budget.",
        capacity=FormattedNumbers(f"{float(f'{value:.4g}'):.0f}"),
        origin=origin,
    )
    return AssumedNumber(CAPACITY, HEAT_CAPACITY, value, terms, note)


def _capacity_of_the_parts_j_m2k(bench: Bench) -> float | None:
    built = bench.collector.construction
    x = {key: number.value for key, number in built or () if isinstance(number, Number)}
    if built is None or not all(key in x for key in _PARTS):
        return None
    if "tube_spacing_mm" not in x and not (built.tubes and built.width_m):
        return None
    capacity_j_m2k = effective_capacity_j_m2k(
        **{key: x[key] for key in _PARTS},
        tube_conductivity_w_mk=x.get("tube_conductivity_w_mk", x["plate_conductivity_w_mk"]),
        tube_spacing_mm=x.get("tube_spacing_mm") or 1e3 * x["width_m"] / (built.tubes or 1),
        covers=built.covers or 1,
        fluid_j_m3k=float(bench.liquid.density_kg_m3(40.0) * bench.liquid.heat_capacity_j_kgk(40.0)),
    )
    return capacity_j_m2k * float(absorber_of(bench.collector).share(x | {"area_m2": bench.collector.area_m2.value}))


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
