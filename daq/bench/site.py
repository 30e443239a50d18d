"""The bench file's [site] section."""

import re
from datetime import timedelta, timezone, tzinfo
from typing import Annotated, Literal, Self, TypeAlias
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator, model_validator

from daq.bench.section import Section, described
from daq.bench.uncertain_numbers import Number, between
from daq.common.errors import InputError, suggest
from daq.common.sentences import say
from daq.parsing.text import plain_digits
from model.defaults import SkyModel

_FIXED_ZONE = re.compile(r"(?:UTC|GMT)? ?([+-]) ?(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)


def zone_named(name: str) -> tzinfo:
    """A place's zone, or a fixed offset such as UTC-3, which is three hours behind UTC."""
    if fixed := _FIXED_ZONE.fullmatch(plain_digits(name)):
        return timezone(int(f"{fixed[1]}1") * timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0)))
    return ZoneInfo(name)


def _known_zone(name: str) -> str:
    try:
        zone_named(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        example = say("Use a name such as America/Sao_Paulo, or an offset such as UTC-3.")
        hint = example if re.search(r"\d", name) else suggest(name, available_timezones(), otherwise=example)
        raise InputError.of("unknown_time_zone", "unknown time zone '{name}'.", hint, name=name) from None
    return name


ZoneName: TypeAlias = Annotated[str, AfterValidator(_known_zone)]


def _twelve(values: list[Number]) -> list[Number]:
    if len(values) != 12:
        cure = say("Give twelve, from January to December, with decimal points.")
        if len(values) in (13, 14):
            cure = say("Give twelve, from January to December. Leave out the year's mean and the delta.")
        elif len(values) > 20:
            cure = say("Give twelve. A decimal comma splits a number in two: write a point in its place.")
        raise InputError.of("twelve_months_expected", "has {count} values.", cure, count=len(values))
    return values


def _a_clearness(number: Number) -> Number:
    if not 0 <= number.value <= 1:
        raise InputError.of(
            "clearness_out_of_range",
            "is {value:g}. A clearness index is the share of the sunlight above the atmosphere that reaches the "
            "ground: from 0 to 1, such as 0.55.",
            "Figures in kWh/m² a day go under {KEY:irradiation_kwh_m2_day}.",
            value=number.value,
        )
    return number


class ClimateSection(Section):
    """Monthly means, for a year's yield."""

    irradiation_kwh_m2_day: Annotated[list[Annotated[Number, between(0, 1e6)]], AfterValidator(_twelve)] | None = (
        described(
            say("Daily irradiation"),
            say("Each month's mean on the horizontal plane, as CRESESB and the INPE Atlas print it."),
            say("kWh/m² a day"),
            default=None,
        )
    )
    clearness: Annotated[list[Annotated[Number, AfterValidator(_a_clearness)]], AfterValidator(_twelve)] | None = (
        described(
            say("Clearness index"),
            say("In place of the irradiation: the share of the sunlight that reaches the ground."),
            default=None,
            seldom=True,
        )
    )
    ambient_c: Annotated[list[Annotated[Number, between(-70, 60)]], AfterValidator(_twelve)] = described(
        say("Air temperature"), say("Each month's mean, over day and night."), "°C"
    )
    wind_m_s: Annotated[list[Annotated[Number, between(0, 60)]], AfterValidator(_twelve)] | None = described(
        say("Wind speed"), say("Each month's mean, at the collector."), "m/s", default=None, seldom=True
    )
    diffuse_correlation: Literal["erbs-daily", "erbs-monthly", "collares-pereira"] | None = described(
        say("Diffuse correlation"),
        say("Leave it empty, unless you repeat a paper's calculation: naming one makes all days of a month alike."),
        default=None,
        seldom=True,
    )

    @model_validator(mode="after")
    def _give_the_sunlight_once(self) -> Self:
        if (self.irradiation_kwh_m2_day is None) == (self.clearness is None):
            raise InputError.of(
                "sunlight_given_twice", "give either {KEY:irradiation_kwh_m2_day} or clearness, with twelve values."
            )
        return self


class SiteSection(Section):
    name: str = described(say("Name of the site"), say("The town or the campus, for the report."), default="")
    latitude_deg: Annotated[Number, between(-90, 90)] = described(
        say("Latitude"), say("South is negative: Curitiba is at −25.4."), "°"
    )
    longitude_deg: Annotated[Number, between(-180, 180)] = described(
        say("Longitude"), say("West is negative: Curitiba is at −49.3."), "°"
    )
    elevation_m: Annotated[Number, between(-500, 6000)] | None = described(
        say("Elevation"), say("Above sea level. It gives the air's pressure."), "m", default=None
    )
    timezone: ZoneName = described(say("Time zone"), say("Such as America/Sao_Paulo, or UTC-3."))
    wind_m_s: Annotated[Number, between(0, 60)] | None = described(
        say("Usual wind speed"), say("The models use it if no channel measures the wind."), "m/s", default=None
    )
    ground_reflectance: Annotated[Number, between(0, 1)] | None = described(
        say("Ground reflectance"),
        say("The share of light that the ground reflects: about 0.2 for grass."),
        default=None,
        seldom=True,
    )
    sky_below_air_k: Annotated[Number, between(0, 60)] | None = described(
        say("Sky colder than the air by"),
        say("If empty, the sky is at the air's temperature."),
        "K",
        default=None,
        seldom=True,
    )
    sky_model: SkyModel = described(
        say("Sky model"),
        say("How a year's diffuse light is spread over the sky. The isotropic sky is a few percent low."),
        default="hay-davies",
        seldom=True,
    )
    climate: ClimateSection | None = described(
        say("Climate"),
        say("Twelve monthly means, for a year's yield. A weather file can take their place."),
        default=None,
    )


def position_text(latitude_deg: float, longitude_deg: float) -> str:
    latitude, longitude = round(latitude_deg, 2), round(longitude_deg, 2)
    return say("latitude {latitude:g}°, longitude {longitude:g}°", latitude=latitude, longitude=longitude)
