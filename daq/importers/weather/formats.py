"""Reads a weather file's place and rows: EPW and PVGIS's JSON through pvlib, and the tables through the importers."""

import io
import re
from dataclasses import dataclass, field
from datetime import UTC
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from daq.bench.importing import ImportSection
from daq.common.errors import InputError
from daq.common.files import decode, read_bytes
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.recording import Recording
from daq.data.role_guessing import guess_role
from daq.importers.cell_kinds import count_values
from daq.importers.layout import Layout
from daq.importers.open_table import open_table, sheets_to_join
from daq.importers.time_zones import localise
from daq.importers.timed_tables import read_readings
from daq.importers.vendors.tmy3 import position_in
from daq.importers.weather.columns import in_our_units, weather_columns
from daq.parsing.text import fold

_MAX_BYTES = 200 << 20
_HARMLESS = ("rows_sorted", "cells_not_numbers", "missing_marks", "columns_without_numbers", "other_time_columns")
_CURE = say(
    "Give an EPW file as it was downloaded, or an hourly table with times, global sunlight and air temperature."
)
_NUMBER = r"([-+]?\d*[.,]?\d+)"
_IN_THE_PLANE = {"Gb(i)": "poa_direct", "Gd(i)": "poa_sky_diffuse", "Gr(i)": "poa_ground_diffuse"}
# The formats' codes for a missing value lie outside these. The names are pvlib's.
PLAUSIBLE = {
    **dict.fromkeys(("ghi", "dhi", "dni", "poa_global", *_IN_THE_PLANE.values()), (-20, 1600)),
    "temp_air": (-90, 70),
    "wind_speed": (-1, 90),
    "relative_humidity": (0, 105),
}


@dataclass(frozen=True)
class WeatherRows:
    """The rows of a weather file.

    `values` are in W/m², °C, m/s and %, each at the moment that it stands for. Their index may lack a zone.
    """

    path: Path
    kind: str
    values: pd.DataFrame
    position_deg: tuple[float, float] | None  # latitude and longitude
    plane_deg: tuple[float, float] | None = None  # tilt and compass bearing, where the sunlight is given on a slope
    warnings: list[Message] = field(default_factory=list)
    is_plainly_weather: bool = True  # and not a test's log, which has sunlight and air too


def read_rows(path: Path, settings: ImportSection | None = None) -> WeatherRows:
    """The format is told from the content. The `settings` are for a table."""
    head = decode(read_bytes(path, 4000)).lstrip()
    if head.upper().startswith("LOCATION,"):
        rows = _through_pvlib(path, "EPW")
    elif head.startswith("{") and '"inputs"' in head:
        rows = _through_pvlib(path, "PVGIS")
    else:
        rows = _through_the_importers(path, head, settings or ImportSection())
    if rows.position_deg and not (abs(rows.position_deg[0]) <= 90 and abs(rows.position_deg[1]) <= 180):
        latitude, longitude = rows.position_deg
        raise InputError.of(
            "weather_position_impossible",
            "{path} gives latitude {latitude:g} and longitude {longitude:g}, which is no place on Earth.",
            _CURE,
            path=str(path),
            latitude=latitude,
            longitude=longitude,
        )
    return rows


def _through_pvlib(path: Path, kind: str) -> WeatherRows:
    """pvlib is given the text and never the name, as it would fetch a name that starts with "http"."""
    from pvlib import iotools

    text, plane_deg = re.sub(r"\r\n?", "\n", decode(read_bytes(path, _MAX_BYTES))).lstrip(), None
    try:
        if kind == "EPW":
            table, place = iotools.read_epw(io.StringIO(text))
            to_middle_h = 0.5
        elif '"tmy_hourly"' in text:
            table, about = iotools.read_pvgis_tmy(io.BytesIO(text.encode()), pvgis_format="json", map_variables=True)
            place = about["inputs"]["location"]
            to_middle_h = float(place.get("irradiance_time_offset", 0))
        else:
            table, about = iotools.read_pvgis_hourly(io.StringIO(text), pvgis_format="json", map_variables=True)
            place, to_middle_h = about["inputs"]["location"], 0
            if fixed := about["inputs"]["mounting_system"].get("fixed"):
                plane_deg = _pvgis_plane(float(fixed["slope"]["value"]), float(fixed["azimuth"]["value"]))
        position_deg = float(place["latitude"]), float(place["longitude"])
        values = table[[name for name in PLAUSIBLE if name in table]].apply(pd.to_numeric, errors="coerce")
        values.index += pd.Timedelta(hours=to_middle_h)
    except (ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError) as error:
        raise InputError.of(
            "weather_file_damaged",
            "{path} starts as {kind} does, but is cut short or changed.",
            _CURE,
            path=str(path),
            kind=kind,
        ) from error
    return WeatherRows(path, kind, values, position_deg, plane_deg)


def _through_the_importers(path: Path, head: str, settings: ImportSection) -> WeatherRows:
    layout, recording = _opened(path, head, settings)
    kind, preamble = layout.dialect.name, "\n".join(" ".join(row) for row in layout.above)
    columns, notes = weather_columns(recording, settings.column)
    for index, column in enumerate(recording.columns):
        if column.name in _IN_THE_PLANE:
            columns[_IN_THE_PLANE[column.name]] = in_our_units(recording, index, column.unit)
    times = recording.times
    if times.tz is None and "clock" in recording.meta:
        times = localise(path, times, recording.meta["clock"], settings.repeated_hour, recording.warnings)
    if isinstance(times.tz, ZoneInfo):  # The hours are put on a clock that has no summer time.
        times = times.tz_convert(UTC)
    offset_h = _number_after(preamble, r"Irradiance Time Offset \(h\)") or 0
    values = pd.DataFrame(columns, times + pd.Timedelta(seconds=recording.to_middle_s + 3600 * offset_h))
    slope_deg, from_south_deg = (_number_after(preamble, f"(?m)^{label}") for label in ("Slope", "Azimuth"))
    plane_deg = None
    if slope_deg == 0 or (slope_deg and from_south_deg is not None):
        plane_deg = _pvgis_plane(slope_deg, from_south_deg or 0)
    # A typical year's rows are out of order by design. Gaps are counted later, and only in the columns that are used.
    warnings: list[Message] = [each for each in recording.warnings if each.code not in _HARMLESS]
    if kind == "table" and "stamps" not in recording.meta and recording.interval_s > 1800:
        notes.append(
            warn(
                "weather_stamps_assumed",
                "Each row of the weather is taken for the moment of its time.",
                "If it is the mean of the hour before, add {OPTION:stamps end}.",
                weight="note",
            )
        )
    of_a_test = any(guess_role(column).role in ("inlet", "outlet", "tank") for column in recording.columns)
    is_plainly_weather = kind != "table" and bool(recording.quantities)
    is_plainly_weather |= not of_a_test and times[-1] - times[0] >= pd.Timedelta(hours=23)
    title = say("a plain table") if kind == "table" else kind
    return WeatherRows(
        path, title, values, _position_deg(layout, preamble), plane_deg, warnings + notes, is_plainly_weather
    )


def _opened(path: Path, head: str, settings: ImportSection) -> tuple[Layout, Recording]:
    try:
        recording = read_readings(path, None, settings)
        first = next(iter(sheets_to_join(path, settings)), settings.sheet)
        with open_table(path, settings.model_copy(update={"sheet": first})) as cells:
            return cells.layout, recording
    except InputError as error:
        if error.message.code not in ("not_a_table", "workbook_damaged", "file_empty", "time_column_missing"):
            raise
    cure = say("It is a zip archive: unpack it first.") if head.startswith("PK") and path.suffix == ".zip" else _CURE
    raise InputError.of(
        "not_a_weather_file", "{path} is not a weather file that heliobench reads.", cure, path=str(path)
    )


def _position_deg(layout: Layout, preamble: str) -> tuple[float, float] | None:
    rows = [row for row in layout.above if any(row)]
    if layout.dialect.name in ("TMY3", "SolarAnywhere") and rows:
        preamble = "Latitude {} Longitude {}".format(*position_in(rows[0]))
    for names, values in pairwise(rows):  # The values can stand below their labels.
        if {"latitude", "longitude"} <= set(map(fold, names)) and count_values(values) > 1 and not count_values(names):
            preamble = " ; ".join(f"{name} {value}" for name, value in zip(names, values, strict=False))
            break
    latitude, longitude = (_angle_after(preamble, label) for label in ("lat(?:itude?)?", "lon(?:g|gitude?)?"))
    return None if latitude is None or longitude is None else (latitude, longitude)


def _angle_after(text: str, label: str) -> float | None:
    """Degrees, as in "Latitude (decimal degrees): -25.4", "Lat 25.4 S" or "Longitude 49°16'W"."""
    minutes = r"(?: ?[°º](?: ?(\d+(?:[.,]\d+)?) ?['′](?: ?[\d.,]+ ?(?:\"|″|''))?)?)?"
    found = re.search(rf"\b(?i:{label})(?: ?\([^)]*\))?[:=\s]+{_NUMBER}{minutes}(?: ?([NSEWO])\b)?", text)
    if not found:
        return None
    size = abs(float(found[1].replace(",", "."))) + float((found[2] or "0").replace(",", ".")) / 60
    return -size if found[1].startswith("-") or found[3] in ("S", "W", "O") else size


def _number_after(text: str, label: str) -> float | None:
    found = re.search(rf"{label}[:\s]+{_NUMBER}", text)
    return float(found[1].replace(",", ".")) if found else None


def _pvgis_plane(slope_deg: float, from_south_deg: float) -> tuple[float, float]:
    """PVGIS counts its azimuth from the south, in both hemispheres."""
    return slope_deg, (from_south_deg + 180) % 360
