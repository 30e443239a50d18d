"""Reads a typical year from an EPW, TMY3 or PVGIS file, through pvlib."""

import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daq.common.errors import InputError
from daq.common.files import decode, read_bytes
from daq.translation.sentences import say
from model import sky
from model.base import Array
from model.climate import Weather

_MAX_BYTES = 20 << 20
_CURE = "Give a typical year as downloaded: an EPW, a TMY3 table, or PVGIS's TMY as csv, json or epw."
# The formats' codes for a missing value lie outside these.
_COLUMNS = {
    "ghi": ("global irradiance", -20, 1600),
    "dhi": ("diffuse irradiance", -20, 1600),
    "dni": ("beam irradiance", -20, 1600),
    "temp_air": ("air temperature", -90, 70),
    "wind_speed": ("wind speed", -1, 90),
}
_MISFIT = 0.015  # of the year's global irradiation


@dataclass(frozen=True)
class WeatherFile:
    path: Path
    kind: str
    latitude_deg: float
    longitude_deg: float
    weather: Weather
    warnings: list[str]


def read_weather(path: Path) -> WeatherFile:
    """The format is told from the content."""
    text = re.sub(r"\r\n?", "\n", decode(read_bytes(path, _MAX_BYTES))).lstrip()
    kind = _kind(path, text)
    try:
        table, location, to_middle_h = _parse(kind, text)
        latitude_deg, longitude_deg = float(location["latitude"]), float(location["longitude"])
        values = table[list(_COLUMNS)].apply(pd.to_numeric, errors="coerce")
    except (ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} starts as {kind} does, but is cut short, changed, or not one year. {_CURE}"
        ) from error
    if not (abs(latitude_deg) <= 90 and abs(longitude_deg) <= 180):
        raise InputError(f"{path} gives latitude {latitude_deg:g} and longitude {longitude_deg:g}. {_CURE}")
    times = values.index + pd.Timedelta(hours=to_middle_h)
    _require_a_year(path, values, times)
    ghi, dhi, dni, wind = (values[key].clip(lower=0).to_numpy(float) for key in ("ghi", "dhi", "dni", "wind_speed"))
    zenith_deg, azimuth_deg, warnings = _sun_position(times, latitude_deg, longitude_deg, ghi, dhi, dni)
    # A typical year's months come from leap years and from others.
    day = times.day_of_year.to_numpy() - (times.is_leap_year & (times.month > 2))
    when = (times.month.to_numpy(), day, (times.hour + times.minute / 60).to_numpy())
    weather = Weather(*when, zenith_deg, azimuth_deg, ghi, dhi, dni, values["temp_air"].to_numpy(float), wind)
    return WeatherFile(path, kind, latitude_deg, longitude_deg, weather, warnings)


def _kind(path: Path, text: str) -> str:
    head = text[:2000]
    if head.upper().startswith("LOCATION,"):
        return "EPW"
    if "\nDate (MM/DD/YYYY),Time (HH:MM)" in head:
        return "TMY3"
    if head.startswith("Latitude (decimal degrees)") or (head.startswith("{") and '"inputs"' in head):
        return "PVGIS"
    packed = " It is a zip archive: unpack it first." if head.startswith("PK") else ""
    raise InputError(f"{path} is not a weather file that heliobench reads.{packed} {_CURE}")


def _parse(kind: str, text: str) -> tuple[pd.DataFrame, dict[str, Any], float]:
    """The table, its place, and the hours from a row's time to the moment that its irradiance stands for.

    pvlib is given the text and never the name, as it would fetch a name that starts with "http".
    """
    from pvlib import iotools

    if kind == "EPW":
        table, location = iotools.read_epw(io.StringIO(text))
        return table, location, 0.5
    if kind == "TMY3":
        table, location = iotools.read_tmy3(io.StringIO(text), coerce_year=1990, map_variables=True)
        return table, location, -0.5
    layout = "json" if text.startswith("{") else "csv"
    table, about = iotools.read_pvgis_tmy(io.BytesIO(text.encode()), pvgis_format=layout, map_variables=True)
    location = about["inputs"].get("location", about["inputs"])
    return table, location, float(location.get("irradiance time offset", location.get("irradiance_time_offset", 0)))


def _require_a_year(path: Path, values: pd.DataFrame, times: pd.DatetimeIndex) -> None:
    hours = len(set(zip(times.month, times.day, times.hour, strict=True)))
    if len(values) not in (8760, 8784) or hours != len(values):
        raise InputError(f"{path} has {len(values)} rows for {hours} different hours, and a year has 8760. {_CURE}")
    for key, (words, low, high) in _COLUMNS.items():
        if (bad := ~values[key].between(low, high).to_numpy()).any():
            raise InputError(
                f"{path} has a missing or impossible {words} in {bad.sum()} hours, first on "
                f"{times[bad][0]:%m-%d at %H:%M}. Fill them in, or use another file."
            )


def _sun_position(
    times: pd.DatetimeIndex, latitude_deg: float, longitude_deg: float, ghi: Array, dhi: Array, dni: Array
) -> tuple[Array, Array, list[str]]:
    """The sun's position, checked on global = diffuse + beam·cos(zenith).

    A wrong clock breaks that sum. PVGIS's EPW files, for one, name a zone and keep their rows in UTC.
    """

    def position(minutes: int) -> tuple[Array, Array]:
        return sky.sun_position_deg(times + pd.Timedelta(minutes=minutes), latitude_deg, longitude_deg)

    def misfit(zenith_deg: Array) -> float:
        return float(np.abs(dhi + dni * np.maximum(np.cos(np.radians(zenith_deg)), 0) - ghi).sum() / max(ghi.sum(), 1))

    sun, warnings = position(0), []
    if (as_written := misfit(sun[0])) > _MISFIT:
        zeniths = {minutes: position(minutes)[0] for minutes in range(0, 60, 10)}
        by_shift = {60 * h + m: misfit(np.roll(z, -h)) for m, z in zeniths.items() for h in range(-12, 12)}
        best = min(by_shift, key=by_shift.__getitem__)
        if by_shift[best] < as_written / 2:
            sun = position(best)
            warnings.append(
                say(
                    "The weather file's sunlight fits a sun {minutes} minutes {later} than its clock and longitude "
                    "say. The sun is placed by the sunlight.",
                    minutes=abs(best),
                    later=say("later") if best > 0 else say("earlier"),
                )
            )
    if (left := misfit(sun[0])) > 0.1:
        warnings.append(
            say(
                "The weather file's beam and diffuse miss its global irradiance by {share:.0f} %. "
                "Check its columns, and the signs of its latitude and longitude.",
                share=100 * left,
            )
        )
    return *sun, warnings
