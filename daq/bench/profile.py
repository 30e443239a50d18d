"""The bench file's [profile] section: the limits that a steady period must keep.

The figures come from secondary sources, many unconfirmed; no standard's text was at hand.
"""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from daq.bench.section import Section, described
from daq.common.sentences import say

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

    name: ProfileName = described(
        say("Profile"),
        say("Its limits come from secondary sources, and not from the standard's own text."),
        default="iso9806",
    )
    min_irradiance_w_m2: Limit = described(
        say("Least irradiance"), say("In the collector's plane."), "W/m²", default=None, seldom=True
    )
    max_diffuse_pct: Limit = described(
        say("Largest diffuse share"), say("Of the irradiance in the collector's plane."), "%", default=None, seldom=True
    )
    max_incidence_deg: Limit = described(
        say("Largest angle of incidence"),
        say("Between the sun and the collector's normal."),
        "°",
        default=None,
        seldom=True,
    )
    min_wind_m_s: Limit = described(
        say("Least wind speed"), say("As the period's mean."), "m/s", default=None, seldom=True
    )
    max_wind_m_s: Limit = described(
        say("Largest wind speed"), say("As the period's mean."), "m/s", default=None, seldom=True
    )
    min_rise_k: Limit = described(
        say("Least temperature rise"), say("From the inlet to the outlet."), "K", default=None, seldom=True
    )
    irradiance_deviation_w_m2: Limit = described(
        say("Change in irradiance"),
        say("The most that it may differ from the period's mean."),
        "W/m²",
        default=None,
        seldom=True,
    )
    ambient_deviation_k: Limit = described(
        say("Change in air temperature"),
        say("The most that it may differ from the period's mean."),
        "K",
        default=None,
        seldom=True,
    )
    flow_deviation_pct: Limit = described(
        say("Change in flow, in percent"),
        say("The most that it may differ from the period's mean."),
        "%",
        default=None,
        seldom=True,
    )
    flow_deviation_kg_s: Limit = described(
        say("Change in flow"),
        say("The most that it may differ from the period's mean."),
        "kg/s",
        default=None,
        seldom=True,
    )
    inlet_deviation_k: Limit = described(
        say("Change in inlet temperature"),
        say("The most that it may differ from the period's mean."),
        "K",
        default=None,
        seldom=True,
    )
    outlet_deviation_k: Limit = described(
        say("Change in outlet temperature"),
        say("The most that it may differ from the period's mean."),
        "K",
        default=None,
        seldom=True,
    )
    wind_deviation_m_s: Limit = described(
        say("Change in wind speed"),
        say("The most that it may differ from the period's mean."),
        "m/s",
        default=None,
        seldom=True,
    )
    preconditioning_min: Annotated[float, Field(ge=0, le=240)] | None = described(
        say("Preconditioning time"),
        say("For how long inlet and flow must hold before a period."),
        "min",
        default=None,
        seldom=True,
    )
    settling_min: Annotated[float, Field(ge=0, le=240)] | None = described(
        say("Settling time"), say("For how long the sun must hold before a period."), "min", default=None, seldom=True
    )
    measuring_min: Annotated[float, Field(ge=1, le=240)] | None = described(
        say("Measuring time"), say("The length of one period."), "min", default=None, seldom=True
    )
    flow_kg_s_m2: Annotated[float, Field(gt=0)] | None = described(
        say("Test flow"), say("For each m² of collector."), "kg/(s m²)", default=None, seldom=True
    )
    flow_spread_pct: Limit = described(
        say("Spread of the flow"), say("From one point of the curve to another."), "%", default=None, seldom=True
    )
    levels: Annotated[int, Field(ge=1)] | None = described(
        say("Number of inlet levels"), say("That a whole curve needs."), default=None, seldom=True
    )
    points_per_level: Annotated[int, Field(ge=1)] | None = described(
        say("Points at each level"), say("That a whole curve needs."), default=None, seldom=True
    )

    @property
    def standard(self) -> dict[str, float]:
        """The named profile's own limits."""
        return {key: limit for key, limit in _PROFILES[self.name].items() if limit is not None}

    @property
    def limits(self) -> dict[str, float]:
        """The limits in force."""
        return self.standard | {key: limit for key, limit in self if key != "name" and limit is not None}

    def limits_for(self, glazed: bool) -> dict[str, float]:
        """An unglazed collector is tested in several winds, so its wind has no bounds but those that the lab sets."""
        lifted = [key for key in ("min_wind_m_s", "max_wind_m_s") if not glazed and getattr(self, key) is None]
        return {key: limit for key, limit in self.limits.items() if key not in lifted}
