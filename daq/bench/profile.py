"""The bench file's [profile] section: the limits that a steady period must keep.

The figures come from secondary sources, many unconfirmed; no standard's text was at hand.
"""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from daq.bench.section import Section

Limit: TypeAlias = Annotated[float, Field(ge=0)] | None
ProfileName: TypeAlias = Literal["iso9806", "en12975", "nbr15747", "ashrae93"]
TITLES = {"iso9806": "ISO 9806", "en12975": "EN 12975-2", "nbr15747": "NBR 15747-2", "ashrae93": "ASHRAE 93"}

_ISO: dict[str, float | None] = {
    "min_irradiance_w_m2": 700,
    "max_diffuse_pct": 30,
    "max_incidence_deg": 20,
    "min_wind_m_s": 2,
    "max_wind_m_s": 4,
    "min_rise_k": 1,
    "irradiance_deviation_w_m2": 50,
    "ambient_deviation_k": 1.5,
    "flow_deviation_pct": 1,
    "inlet_deviation_k": 0.1,
    "outlet_deviation_k": 0.4,
    "wind_deviation_m_s": 1,
    "preconditioning_min": 15,
    "settling_min": 5,
    "measuring_min": 15,
    "flow_kg_s_m2": 0.02,
    "flow_spread_pct": 5,
    "levels": 4,
    "points_per_level": 4,
}
_EN = _ISO | {"outlet_deviation_k": None, "wind_deviation_m_s": None, "measuring_min": 10, "flow_spread_pct": 10}
_ASHRAE = _EN | {
    "min_irradiance_w_m2": 790,
    "max_diffuse_pct": 20,
    "min_wind_m_s": 2.2,
    "max_wind_m_s": 4.5,
    "min_rise_k": None,
    "irradiance_deviation_w_m2": 32,
    "flow_deviation_pct": None,
    "flow_deviation_kg_s": 0.000315,
    "inlet_deviation_k": 1,
    "measuring_min": 5,
}
_PROFILES = {"iso9806": _ISO, "en12975": _EN, "nbr15747": _EN, "ashrae93": _ASHRAE}


class ProfileSection(Section):
    """A named profile, and any of its limits that the lab changes."""

    name: ProfileName = "iso9806"
    min_irradiance_w_m2: Limit = None
    max_diffuse_pct: Limit = None
    max_incidence_deg: Limit = None
    min_wind_m_s: Limit = None
    max_wind_m_s: Limit = None
    min_rise_k: Limit = None
    irradiance_deviation_w_m2: Limit = None
    ambient_deviation_k: Limit = None
    flow_deviation_pct: Limit = None
    flow_deviation_kg_s: Limit = None
    inlet_deviation_k: Limit = None
    outlet_deviation_k: Limit = None
    wind_deviation_m_s: Limit = None
    preconditioning_min: Annotated[float, Field(ge=0, le=240)] | None = None
    settling_min: Annotated[float, Field(ge=0, le=240)] | None = None
    measuring_min: Annotated[float, Field(ge=1, le=240)] | None = None
    flow_kg_s_m2: Annotated[float, Field(gt=0)] | None = None
    flow_spread_pct: Limit = None
    levels: Annotated[int, Field(ge=1)] | None = None
    points_per_level: Annotated[int, Field(ge=1)] | None = None

    @property
    def standard(self) -> dict[str, float]:
        """The named profile's own limits."""
        return {key: limit for key, limit in _PROFILES[self.name].items() if limit is not None}

    @property
    def limits(self) -> dict[str, float]:
        """The limits in force."""
        return self.standard | {key: limit for key, limit in self if key != "name" and limit is not None}
