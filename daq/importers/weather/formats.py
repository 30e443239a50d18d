"""Reads a weather file's place and rows: EPW and PVGIS's JSON through pvlib, and the tables through the importers."""

import io
import re
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from daq.bench.importing import ImportSection
from daq.common.errors import InputError
from daq.common.files import decode, read_bytes
from daq.common.messages import Message
from daq.common.sentences import say
from daq.common.units import ENERGY_PER_AREA, find_unit
from daq.data.recording import Recording
from daq.importers.layout import Layout
from daq.importers.open_table import open_table
from daq.importers.timed_tables import read_readings

_MAX_BYTES = 200 << 20
_TABLES = ("INMET", "NASA POWER", "NSRDB", "PVGIS", "TMY3")
_CURE = say("Give an hourly file as downloaded: EPW, TMY3, INMET, NASA POWER, NSRDB, PVGIS or SolarAnywhere.")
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


def read_rows(path: Path) -> WeatherRows:
    """The format is told from the content."""
    head = decode(read_bytes(path, 4000)).lstrip()
    if head.upper().startswith("LOCATION,"):
        rows = _through_pvlib(path, "EPW")
    elif head.startswith("{") and '"inputs"' in head:
        rows = _through_pvlib(path, "PVGIS")
    else:
        rows = _through_the_importers(path, head)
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


def _through_the_importers(path: Path, head: str) -> WeatherRows:
    layout = _layout(path, head)
    kind, preamble = layout.dialect.name, "\n".join(" ".join(row) for row in layout.above)
    recording = read_readings(path, None, ImportSection())
    names = recording.quantities | {name: title for title, name in _IN_THE_PLANE.items()}
    values = pd.DataFrame(_columns(recording, names), index=recording.times)
    offset_h = _number_after(preamble, r"Irradiance Time Offset \(h\)") or 0
    values.index += pd.Timedelta(seconds=recording.to_middle_s + 3600 * offset_h)
    slope_deg, from_south_deg = (_number_after(preamble, f"(?m)^{label}") for label in ("Slope", "Azimuth"))
    plane_deg = None
    if slope_deg == 0 or (slope_deg and from_south_deg is not None):
        plane_deg = _pvgis_plane(slope_deg, from_south_deg or 0)
    # A typical year's rows are out of order by design. Gaps are counted later, and only in the columns that are used.
    warnings: list[Message] = [
        each for each in recording.warnings if each.code not in ("rows_sorted", "cells_not_numbers", "missing_marks")
    ]
    return WeatherRows(path, kind, values, _position_deg(layout, preamble), plane_deg, warnings)


def _layout(path: Path, head: str) -> Layout:
    try:
        with open_table(path, ImportSection()) as cells:
            if cells.layout.dialect.name in _TABLES:
                return cells.layout
    except InputError:
        pass
    cure = say("It is a zip archive: unpack it first.") if head.startswith("PK") and path.suffix == ".zip" else _CURE
    raise InputError.of(
        "not_a_weather_file", "{path} is not a weather file that heliobench reads.", cure, path=str(path)
    )


def _columns(recording: Recording, titles: dict[str, str]) -> dict[str, object]:
    """Give the weather's columns in the units that heliobench computes in."""
    places = {column.name: place for place, column in enumerate(recording.columns)}
    columns: dict[str, object] = {}
    for name, title in titles.items():
        if name in PLAUSIBLE and title in places:
            readings, unit = (
                recording.readings[:, places[title]],
                find_unit(recording.columns[places[title]].unit or ""),
            )
            readings = unit.to_base(readings) if unit else readings
            # A total is an hour's, even in a file that skips hours.
            is_total = unit and unit.base == ENERGY_PER_AREA
            columns[name] = readings / min(recording.interval_s or 3600, 3600) if is_total else readings
    return columns


def _position_deg(layout: Layout, preamble: str) -> tuple[float, float] | None:
    rows = [row for row in layout.above if any(row)]
    if layout.dialect.name == "TMY3" and rows:
        preamble = "Latitude {} Longitude {}".format(*[*rows[0][4:6], "", ""])
    elif layout.dialect.name == "NSRDB" and len(rows) > 1:
        preamble = " ".join(f"{name} {value}" for name, value in zip(rows[0], rows[1], strict=False))
    latitude, longitude = (
        _number_after(preamble, rf"(?i){word}(?: \([a-z ]*\))?") for word in ("latitude", "longitude")
    )
    return None if latitude is None or longitude is None else (latitude, longitude)


def _number_after(text: str, label: str) -> float | None:
    found = re.search(rf"{label}[:\s]+{_NUMBER}", text)
    return float(found[1].replace(",", ".")) if found else None


def _pvgis_plane(slope_deg: float, from_south_deg: float) -> tuple[float, float]:
    """PVGIS counts its azimuth from the south, in both hemispheres."""
    return slope_deg, (from_south_deg + 180) % 360
