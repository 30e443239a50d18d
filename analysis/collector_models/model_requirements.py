"""Finds the inputs that a model requires, and that the bench file or the data does not give."""

from collections.abc import Container, Sequence

from daq.bench import Bench
from daq.bench.collector import OPTICAL_KEYS, ConstructionSection
from daq.bench.rating import RatingSection
from daq.bench.roles import ROLES
from daq.common.sentences import say

_CONSTRUCTION_KEYS = (
    "covers",
    "cover_emittance",
    "plate_emittance",
    "plate_thickness_mm",
    "plate_conductivity_w_mk",
    "tube_inner_diameter_mm",
    "tube_outer_diameter_mm",
    "back_insulation_mm",
    "insulation_conductivity_w_mk",
)
_WEATHER = {"ambient": say("an ambient channel"), "wind": say("a wind channel, or wind_m_s under [site]")}


def missing_inputs(bench: Bench, required: Sequence[str], available: Container[str]) -> list[str]:
    """In words. `required` has channel roles, and keys of [collector.construction] and [collector.rating]."""
    construction, rating = bench.collector.construction, bench.collector.rating
    construction_keys, rating_keys = (
        [key for key in dict.fromkeys(required) if key in kind.model_fields and getattr(section, key, None) is None]
        for kind, section in ((ConstructionSection, construction), (RatingSection, rating))
    )
    missing = []
    if construction_keys:
        keys = say("{keys} under [collector.construction]", keys=", ".join(construction_keys))
        missing.append(keys if construction else say("the section [collector.construction] of the bench file"))
    if rating_keys:
        keys = say("{keys} under [collector.rating]", keys=", ".join(rating_keys))
        missing.append(keys if rating else say("the section [collector.rating] of the bench file"))
    roles = [role for role in required if role in ROLES and role not in available]
    return missing + [_WEATHER.get(role) or say("a channel with the role {role}", role=role) for role in roles]


def missing_for_construction(bench: Bench, required: Sequence[str], available: Container[str]) -> list[str]:
    """The same for the Hottel-Whillier-Bliss model, whose other keys depend on those that the bench file gives."""
    if not bench.collector.glazed:
        return [say("a cover to lose heat through, and this collector is unglazed")]
    section, keys, fluid = bench.collector.construction, [*_CONSTRUCTION_KEYS, *required], []
    if section:
        keys += OPTICAL_KEYS if section.has_optics else ["tau_alpha"]
        if not (section.tubes and section.width_m):
            keys += ["tube_spacing_mm"]
        if section.edge_insulation_mm:
            keys += ["length_m", "width_m", "depth_mm"]
        if section.tube_coefficient_w_m2k is None:
            keys += ["tubes", "length_m"]
            if bench.liquid.viscosity_pa_s is None or bench.liquid.conductivity_w_mk is None:
                fluid.append(say("tube_coefficient_w_m2k, or the fluid's viscosity_pa_s and conductivity_w_mk"))
    return missing_inputs(bench, keys, available) + fluid


def is_known_input(name: str) -> bool:
    return name in ROLES or name in ConstructionSection.model_fields or name in RatingSection.model_fields
