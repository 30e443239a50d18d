"""Reads hourly weather from one or more files of one place: a typical year, several years, or a part of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.site import SiteSection
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.importers.file_options import require_named_files, settings_for
from daq.importers.weather import sunlight
from daq.importers.weather.formats import PLAUSIBLE, WeatherRows, read_rows
from daq.importers.weather.hours import GapCounts, on_whole_months, without_gaps
from daq.options.importing import ImportOptions
from model import sky
from model.climate import Weather

_SUFFIXES = (".csv", ".epw", ".json")
_SAME_PLACE_DEG = 0.3
_SAME_LATITUDE_DEG = 2.5


@dataclass(frozen=True)
class WeatherFile:
    paths: list[Path]
    kind: str
    latitude_deg: float
    longitude_deg: float
    weather: Weather
    gaps: GapCounts
    warnings: list[Message]
    assumptions: list[str]

    @property
    def missing_months(self) -> list[int]:
        """Those that it does not stand for. A few days stand for no month."""
        return sorted(set(range(1, 13)) - set(() if self.gaps.only_days else self.weather.month))


def read_weather(paths: Sequence[Path], site: SiteSection | None, options: ImportOptions = None) -> WeatherFile:
    """A folder stands for the files in it. The `site` places a file that does not give its own position.

    The import `options` are the command's. Those of a bench file are for its logger, and do not apply.
    """
    names = [file for path in paths for file in weather_files_in(path)]
    require_named_files(names, options)
    files = [read_rows(file, settings_for(file, None, options)) for file in names]
    first, label = files[0], ", ".join(map(str, paths))
    _require_one_place(files)
    latitude_deg, longitude_deg = first.position_deg or _position_deg(label, site)
    zone = first.values.index.tz or timezone(timedelta(hours=round(longitude_deg / 15)))
    hours = on_whole_months(label, _joined(files, zone)).reindex(columns=list(PLAUSIBLE))
    parts_w_m2 = hours[["poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"]].sum(axis=1, skipna=False)
    hours["poa_global"] = hours["poa_global"].fillna(parts_w_m2)
    _require_columns(label, files)

    told = list(dict.fromkeys(warning for file in files for warning in file.warnings))
    warnings = [each for each in told if each.weight != "note"]
    notes: list[str] = [each for each in told if each.weight == "note"]
    warnings += sunlight.without_a_dead_global(hours)
    utc = hours.index.tz_localize(zone).tz_convert(UTC)
    if minutes := sunlight.clock_error_min(hours, utc, latitude_deg, longitude_deg):
        utc += pd.Timedelta(minutes=minutes)
        warnings.append(
            warn(
                "weather_clock_shifted",
                "The weather file's sunlight fits a sun {minutes} minutes {later} than its clock and longitude say. "
                "The sun is placed by the sunlight.",
                minutes=abs(minutes),
                later=say("later") if minutes > 0 else say("earlier"),
            )
        )
    if first.position_deg is None:
        _require_the_sites_latitude(label, sunlight.fitted_latitude_deg(hours, utc, longitude_deg), latitude_deg)
        notes.append(say("The weather file does not give its position, so it is taken to be for the bench's site."))
    hours["zenith_deg"], hours["sun_azimuth_deg"] = sky.sun_position_deg(utc, latitude_deg, longitude_deg)
    hours["solar_hour"] = 12 + sunlight.hour_angle_deg(utc, longitude_deg) / 15
    notes += sunlight.to_the_horizontal(label, hours, first.plane_deg)
    sunlight.require_possible(label, hours, latitude_deg)
    cos_zenith = np.cos(np.radians(hours["zenith_deg"].to_numpy()))
    hours, gaps, gap_warnings, gap_notes = without_gaps(label, hours, cos_zenith)
    split_warnings, split_notes = sunlight.split(hours)
    return WeatherFile(
        [file.path for file in files],
        first.kind,
        latitude_deg,
        longitude_deg,
        _as_weather(hours),
        gaps,
        warnings + gap_warnings + split_warnings,
        notes + gap_notes + split_notes,
    )


def weather_files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if files := sorted(file for file in path.iterdir() if file.suffix.lower() in _SUFFIXES):
        return files
    raise InputError.of(
        "weather_folder_empty", "The folder {path} holds no weather file.", "Name a file.", path=str(path)
    )


def _position_deg(label: str, site: SiteSection | None) -> tuple[float, float]:
    if site is None:
        raise InputError.of(
            "weather_position_missing",
            "{path} does not give its position.",
            "Name a bench file whose {SECTION:site} does.",
            path=label,
        )
    return site.latitude_deg.value, site.longitude_deg.value


def _require_one_place(files: list[WeatherRows]) -> None:
    first = files[0]
    for other in files[1:]:
        apart_deg = np.abs(np.subtract(first.position_deg or (0, 0), other.position_deg or (0, 0))).max()
        if other.kind != first.kind or apart_deg > _SAME_PLACE_DEG or other.plane_deg != first.plane_deg:
            raise InputError.of(
                "weather_stations_differ",
                "{one} and {other} are not from one station and source.",
                "Give the years of one place only.",
                one=str(first.path),
                other=str(other.path),
            )


def _joined(files: list[WeatherRows], zone: timezone) -> pd.DataFrame:
    """On the first file's clock, without its zone."""
    tables = [file.values.tz_convert(zone).tz_localize(None) if file.values.index.tz else file.values for file in files]
    values = pd.concat(tables)
    repeats = values.index.duplicated()
    if (differing := repeats & ~values.reset_index().duplicated().to_numpy()).any():
        raise InputError.of(
            "weather_hours_repeated",
            "The weather has two different rows for {time}, and {count} such times in all.",
            "Give each hour once.",
            time=str(values.index[differing][0]),
            count=int(differing.sum()),
        )
    return values[~repeats]


def _require_columns(label: str, files: list[WeatherRows]) -> None:
    names = {name for file in files for name in file.values}
    lit = names & {"ghi", "poa_global", "poa_direct"} or {"dni", "dhi"} <= names
    if not lit or "temp_air" not in names:
        raise InputError.of(
            "weather_column_missing",
            "{path} has no readings of {what}.",
            "Download it again with that column, or use another station.",
            path=label,
            what=say("the air temperature") if lit else say("the global radiation"),
        )


def _require_the_sites_latitude(label: str, fitted_deg: float | None, latitude_deg: float) -> None:
    if fitted_deg is not None and abs(fitted_deg - latitude_deg) > _SAME_LATITUDE_DEG:
        raise InputError.of(
            "weather_from_elsewhere",
            "{path} does not give its position, and is from another place: its sunlight fits latitude {fitted:.0f}°, "
            "and the site is at {latitude:g}°.",
            "Correct {SECTION:site}, or use a file for that town.",
            path=label,
            fitted=fitted_deg,
            latitude=latitude_deg,
        )


def _as_weather(hours: pd.DataFrame) -> Weather:
    # A typical year's months come from several years, and go back into the calendar's order.
    if not hours.index.to_period("M").unique().month.has_duplicates:
        hours = hours.iloc[np.argsort(hours.index.month, kind="stable")]
    times = hours.index
    names = {"horizontal_w_m2": "ghi", "diffuse_w_m2": "dhi", "beam_normal_w_m2": "dni", "ambient_c": "temp_air"}
    names |= {"wind_m_s": "wind_speed", "humidity_pct": "relative_humidity"}
    names |= {name: name for name in ("solar_hour", "zenith_deg", "sun_azimuth_deg", "weight")}
    return Weather(
        year=times.year.to_numpy(),
        month=times.month.to_numpy(),
        day=times.day_of_year.to_numpy() - (times.is_leap_year & (times.month > 2)),
        hour=(times.hour + times.minute / 60).to_numpy(),
        **{field: hours[name].to_numpy(float) for field, name in names.items()},
    )
