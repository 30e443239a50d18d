"""Gives a site's hourly weather, from the bench file's monthly means or from a weather file."""

import math
from dataclasses import dataclass, field

import numpy as np

from analysis.measurement.inputs import InputSet
from analysis.results.quantity import Quantity
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench
from daq.common.errors import InputError
from daq.importers.weather_file import WeatherFile
from daq.translation.sentences import say
from model import climate
from model.climate import Weather

_FAR_KM = 100
_LOW_EFFICIENCY = 0.35
_EARTH_RADIUS_KM = 6371.0
_MONTHLY = ("clearness", "ambient_c", "wind_m_s")


@dataclass(frozen=True)
class YearlySite:
    latitude_deg: float
    description: str
    hours: Weather | None = None  # without them: the monthly means among the inputs
    correlation: str = ""
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def weather(self, x: Inputs) -> Weather:
        if self.hours:
            return self.hours
        means = (np.array([x.get(f"{key} {month}", x.get("wind", np.nan)) for month in range(12)]) for key in _MONTHLY)
        clearness, ambient_c, wind_m_s = means
        return climate.from_monthly_means(self.latitude_deg, clearness, ambient_c, wind_m_s, self.correlation)

    def warnings_at(self, efficiency: Quantity | None) -> list[str]:
        """A collector that loses most of the sunlight lives on the bright days, which monthly means average away."""
        if self.hours or efficiency is None or efficiency.value >= _LOW_EFFICIENCY:
            return []
        return [
            say("At so low an efficiency, monthly means can understate the heat by as much as half. Use --weather.")
        ]


def from_file(bench: Bench, file: WeatherFile) -> YearlySite:
    site, warnings = bench.site, list(file.warnings)
    apart_km = _distance_km(site.latitude_deg.value, site.longitude_deg.value, file.latitude_deg, file.longitude_deg)
    if apart_km > _FAR_KM:
        warnings.append(
            say(
                "The weather file is for latitude {latitude:g}, longitude {longitude:g}: {apart:.0f} km from the bench "
                "file's site. The yield and the tilts are for the weather file's place.",
                latitude=file.latitude_deg,
                longitude=file.longitude_deg,
                apart=apart_km,
            )
        )
    notes = [say("The weather file's wind, usually measured 10 m up, is taken as the wind over the collector.")]
    return YearlySite(file.latitude_deg, f"{file.path.name} ({file.kind})", file.weather, "", warnings, notes)


def from_monthly_means(bench: Bench, inputs: InputSet) -> YearlySite:
    """The means are added to `inputs`, so that their uncertainties count."""
    means = bench.site.climate
    if means is None:
        raise InputError(
            f"{bench.label} has no [site.climate], and no weather file is given. Add --weather FILE, or add that "
            "section with twelve values each of clearness, ambient_c and wind_m_s; "
            "'heliobench init belo-horizonte' writes an example."
        )
    for key in _MONTHLY:
        for month, number in enumerate(getattr(means, key) or ()):
            inputs.add_number(f"{key} {month}", key, number)
    notes = [
        say(
            "Every day has its month's clearness, air temperature and wind, and the diffuse share follows "
            "{correlation}. Real days vary, so this understates the heat, by a tenth or more where it is cool or "
            "cloudy; --weather is better.",
            correlation=means.diffuse_correlation,
        )
    ]
    if not means.wind_m_s and bench.site.wind_m_s:
        inputs.add_number("wind", "wind_m_s", bench.site.wind_m_s)
        notes.append(say("The wind is the bench file's {wind:g} m/s throughout.", wind=bench.site.wind_m_s.value))
    low, high = climate.CLEARNESS_RANGE
    warnings = []
    if odd := sum(not low <= number.value <= high for number in means.clearness):
        warnings.append(
            say(
                "The clearness is outside {low:g} to {high:g}, the diffuse correlations' range, in {odd} of 12 months.",
                low=low,
                high=high,
                odd=odd,
            )
        )
    if abs(bench.site.latitude_deg.value) > 60:
        warnings.append(
            say("The correlations that turn months into hours were not made for polar days. Prefer --weather.")
        )
    latitude_deg = bench.site.latitude_deg.value
    return YearlySite(
        latitude_deg, say("the bench file's monthly means"), None, means.diffuse_correlation, warnings, notes
    )


def _distance_km(*degrees: float) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, degrees)
    cosine = math.sin(lat1) * math.sin(lat2) + math.cos(lat1) * math.cos(lat2) * math.cos(lon1 - lon2)
    return _EARTH_RADIUS_KM * math.acos(max(min(cosine, 1), -1))
