"""The bench file's [site] section."""

from typing import Annotated, Literal, TypeAlias
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator

from daq.bench.section import Section
from daq.bench.uncertain_numbers import Number, between
from daq.common.errors import suggest


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = suggest(name, available_timezones())
        hint = hint if hint.startswith("Did") else "Use a name such as America/Sao_Paulo, or UTC."
        raise ValueError(f"unknown time zone '{name}'. {hint}") from None
    return name


ZoneName: TypeAlias = Annotated[str, AfterValidator(_known_zone)]


def _twelve(values: list[Number]) -> list[Number]:
    if len(values) != 12:
        raise ValueError(f"has {len(values)} values. Give twelve, from January to December, with decimal points.")
    return values


def _a_clearness(number: Number) -> Number:
    if not 0 <= number.value <= 1:
        raise ValueError(
            f"is {number.value:g}. A clearness index is the share of the sunlight above the atmosphere that reaches "
            "the ground: from 0 to 1, such as 0.55."
        )
    return number


class ClimateSection(Section):
    """Monthly means, for a year's yield."""

    clearness: Annotated[list[Annotated[Number, AfterValidator(_a_clearness)]], AfterValidator(_twelve)]
    ambient_c: Annotated[list[Annotated[Number, between(-70, 60)]], AfterValidator(_twelve)]
    wind_m_s: Annotated[list[Annotated[Number, between(0, 60)]], AfterValidator(_twelve)] | None = None
    diffuse_correlation: Literal["erbs-daily", "erbs-monthly", "collares-pereira"] = "erbs-daily"


class SiteSection(Section):
    name: str = ""
    latitude_deg: Annotated[Number, between(-90, 90)]
    longitude_deg: Annotated[Number, between(-180, 180)]
    elevation_m: Annotated[Number, between(-500, 6000)] | None = None
    timezone: ZoneName
    wind_m_s: Annotated[Number, between(0, 60)] | None = None
    ground_reflectance: Annotated[Number, between(0, 1)] | None = None
    sky_below_air_k: Annotated[Number, between(0, 60)] | None = None
    climate: ClimateSection | None = None
