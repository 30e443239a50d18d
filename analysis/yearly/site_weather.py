"""Gives a site's hourly weather, from the bench file's monthly means or from a weather file."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.measurement.inputs import InputSet
from analysis.results.quantity import Quantity
from analysis.uncertainty.measurement_function import Inputs
from analysis.yearly import monthly_means
from daq.bench import Bench
from daq.bench.site import position_text
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.importers.weather_file import WeatherFile
from daq.translation.month_names import named_months
from model import climate
from model.base import Array
from model.climate import Weather

_FAR_KM, _OTHER_REGION_KM = 100, 2500
_LOW_EFFICIENCY = {"bright and dull days": 0.25, "equal days": 0.35}
_EARTH_RADIUS_KM = 6371.0
_MONTHLY = ("irradiation_kwh_m2_day", "clearness", "ambient_c", "wind_m_s")
_CORRELATIONS = {
    "erbs-daily": say("Erbs's daily correlation{SOURCE:erbs}"),
    "erbs-monthly": say("Erbs's monthly correlation{SOURCE:erbs}"),
    "collares-pereira": say("Collares-Pereira and Rabl{SOURCE:collares-pereira}"),
}


@dataclass(frozen=True)
class YearlySite:
    name: str
    latitude_deg: float
    description: str
    hours: Weather | None = None  # without them: the monthly means among the inputs
    correlation: str | None = None  # of monthly means whose days are all alike
    warnings: list[Message] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    @property
    def months(self) -> list[int]:
        return np.unique(self.hours.month).tolist() if self.hours else list(range(1, 13))

    def weather(self, x: Inputs) -> Weather:
        if self.hours:
            return replace(self.hours, wind_m_s=np.full(self.hours.day.shape, x["wind"])) if "wind" in x else self.hours
        clearness, ambient_c, wind_m_s = (
            _clearness(x, self.latitude_deg),
            _twelve(x, "ambient_c"),
            _twelve(x, "wind_m_s"),
        )
        return climate.from_monthly_means(self.latitude_deg, clearness, ambient_c, wind_m_s, self.correlation)

    def warnings_at(self, efficiency: Quantity | None) -> list[Message]:
        """Warn that monthly means understate a low efficiency, whose heat comes from the best hours."""
        low = _LOW_EFFICIENCY["equal days" if self.correlation else "bright and dull days"]
        if self.hours or efficiency is None or efficiency.value >= low:
            return []
        if self.correlation:
            return [
                warn(
                    "monthly_means_understate",
                    "At so low an efficiency, monthly means can understate the heat by as much as half.",
                    "Use {OPTION:weather}.",
                )
            ]
        return [
            warn(
                "monthly_means_understate",
                "At so low an efficiency, monthly means can understate the heat by a tenth or more.",
                "Use {OPTION:weather}.",
            )
        ]


def _twelve(x: Inputs, key: str) -> Array:
    return np.array([x.get(f"{key} {month}", x.get("wind", np.nan)) for month in range(12)])


def _clearness(x: Inputs, latitude_deg: float) -> Array:
    if "clearness 0" in x:
        return _twelve(x, "clearness")
    return monthly_means.clearness_of(_twelve(x, "irradiation_kwh_m2_day"), latitude_deg)


def from_file(bench: Bench, inputs: InputSet, file: WeatherFile) -> YearlySite:
    notes = list(file.assumptions)
    if np.isfinite(file.weather.wind_m_s).all():
        notes.append(say("The weather file's wind, usually measured 10 m up, is taken as the wind over the collector."))
    else:
        notes += _use_the_sites_wind(bench, inputs)
    name = file.paths[0].name
    names = say("{first} and {count} more", first=name, count=len(file.paths) - 1) if file.paths[1:] else name
    description = say("{files} ({kind})", files=names, kind=file.kind)
    far_away = _far_away(bench, file)
    place = position_text(file.latitude_deg, file.longitude_deg) if far_away else bench.site.name
    site = YearlySite(place, file.latitude_deg, description, file.weather, None, [*file.warnings, *far_away], notes)
    if days := file.gaps.only_days:
        site.warnings.append(
            warn(
                "weather_of_a_few_days",
                "The weather has only {days} days, which are too few to stand for a month. Every figure is for those "
                "days alone.",
                "For a month or a year, give a longer file.",
                days=days,
            )
        )
    elif missing := file.missing_months:
        site.warnings.append(
            warn(
                "weather_not_a_whole_year",
                "The weather is not a whole year: it lacks {months}. The results are for its own months, and no "
                "yearly figure is given.",
                "Add the other months' files with more {OPTION:weather} options.",
                months=named_months(missing),
            )
        )
    return site


def _far_away(bench: Bench, file: WeatherFile) -> list[Message]:
    latitude_deg, longitude_deg = bench.site.latitude_deg.value, bench.site.longitude_deg.value
    apart_km, *mirrored_km = (
        _distance_km(north * latitude_deg, east * longitude_deg, file.latitude_deg, file.longitude_deg)
        for north, east in ((1, 1), (-1, 1), (1, -1), (-1, -1))
    )
    if apart_km <= _FAR_KM:
        return []
    warnings = [
        warn(
            "weather_far_away",
            "The weather file is for latitude {latitude:g}, longitude {longitude:g}: {apart:.0f} km from the bench "
            "file's site. The yield and the tilts are for the weather file's place.",
            latitude=file.latitude_deg,
            longitude=file.longitude_deg,
            apart=apart_km,
        )
    ]
    if min(mirrored_km) <= _FAR_KM:
        warnings.append(
            warn(
                "weather_sign_differs",
                "The two places differ only in a sign.",
                "South and west are negative, here and in a download.",
            )
        )
    elif apart_km > _OTHER_REGION_KM:
        warnings.append(
            warn(
                "weather_in_other_region",
                "That is another part of the world.",
                "Check that the weather file is for your town.",
            )
        )
    return warnings


def from_monthly_means(bench: Bench, inputs: InputSet) -> YearlySite:
    """Make the site from the bench file's monthly means. They join `inputs`, so that their uncertainties count."""
    means, latitude_deg = bench.site.climate, bench.site.latitude_deg.value
    if means is None:
        raise InputError.of(
            "no_weather",
            "{bench} has no {SECTION:site.climate}, and no weather file is given.",
            "Add {OPTION:weather FILE}; or add that section, with twelve values each of {KEY:irradiation_kwh_m2_day} "
            "(on the horizontal) and {KEY:ambient_c}.",
            bench=bench.label,
        )
    for key in _MONTHLY:
        for month, number in enumerate(getattr(means, key) or ()):
            inputs.add_number(f"{key} {month}", key, number)
    x, correlation = inputs.values, means.diffuse_correlation
    if means.irradiation_kwh_m2_day:
        monthly_means.require_possible(bench.label, _twelve(x, "irradiation_kwh_m2_day"), latitude_deg)
    notes = [_method(correlation), *([] if means.wind_m_s else _use_the_sites_wind(bench, inputs))]
    clearness, (low, high) = _clearness(x, latitude_deg), climate.CLEARNESS_RANGE
    warnings = monthly_means.season_warnings(clearness, _twelve(x, "ambient_c"), latitude_deg)
    if odd := int(np.sum((clearness < low) | (clearness > high))):
        warnings.append(
            warn(
                "clearness_outside_correlation",
                "The clearness is outside {low:g} to {high:g}, the diffuse correlations' range, in {odd} of 12 months.",
                low=low,
                high=high,
                odd=odd,
            )
        )
    if abs(latitude_deg) > 60:
        warnings.append(
            warn(
                "polar_days",
                "The correlations that turn months into hours were not made for polar days.",
                "Prefer {OPTION:weather}.",
            )
        )
    description = say("the bench file's monthly means, spread over bright and dull days (Bendt)")
    if correlation:
        description = say("the bench file's monthly means, with equal days ({name})", name=_CORRELATIONS[correlation])
    return YearlySite(bench.site.name, latitude_deg, description, None, correlation, warnings, notes)


def _method(correlation: str | None) -> str:
    if correlation is None:
        return say(
            "Each month is spread over bright and dull days, after Bendt{SOURCE:bendt}, and each day's diffuse share "
            "follows Erbs{SOURCE:erbs}. The air temperature swings through the day around the month's mean, also after "
            "Erbs{SOURCE:erbs-air}."
        )
    return warn(
        "months_alike",
        "Every day has its month's clearness, air temperature and wind, and the diffuse share follows {correlation}. "
        "Real days vary, so this understates the heat, by a tenth or more where it is cool or cloudy.",
        "Remove {KEY:diffuse_correlation} from the bench file to spread each month over bright and dull days.",
        weight="note",
        correlation=_CORRELATIONS[correlation],
    )


def _use_the_sites_wind(bench: Bench, inputs: InputSet) -> list[str]:
    if not (wind := bench.site.wind_m_s):
        return []
    inputs.add_number("wind", "wind_m_s", wind)
    return [say("The wind is the bench file's {wind:g} m/s throughout.", wind=wind.value)]


def _distance_km(*degrees: float) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, degrees)
    cosine = math.sin(lat1) * math.sin(lat2) + math.cos(lat1) * math.cos(lat2) * math.cos(lon1 - lon2)
    return _EARTH_RADIUS_KM * math.acos(max(min(cosine, 1), -1))
