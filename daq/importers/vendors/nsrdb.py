"""NREL's NSRDB: the names and the values of its metadata on two lines, then the table. Its values are instants."""

from daq.importers.vendors.dialect import Dialect, Rows, header_with, zone_at
from daq.parsing.text import fold

_QUANTITIES = {
    "ghi": "ghi",
    "dni": "dni",
    "dhi": "dhi",
    "temp_air": "temperature",
    "relative_humidity": "relativehumidity",
    "wind_speed": "windspeed",
}
_UNITS = {
    **dict.fromkeys(("GHI", "DNI", "DHI", "Clearsky GHI", "Clearsky DNI", "Clearsky DHI"), "W/m2"),
    **{"Temperature": "C", "Dew Point": "C", "Relative Humidity": "%", "Wind Speed": "m/s", "Pressure": "mbar"},
}


def recognise(rows: Rows) -> Dialect | None:
    header = header_with(rows, "year", "month", "day", "hour", "minute", within=10)
    if header is None:
        return None
    above = [row for row in rows[:header] if any(row)][-2:]
    metadata = dict(zip(map(fold, above[0]), above[1], strict=False)) if len(above) == 2 else {}
    # A table that was saved again through pvlib has no metadata, and so no zone.
    if "locationid" not in metadata and not {"Clearsky GHI", "Cloud Type", "Fill Flag"} & set(rows[header]):
        return None
    stated = {title: metadata.get(fold(f"{title} Units")) for title in _UNITS}
    return Dialect(
        "NSRDB",
        header,
        skip="column 1",
        zone=zone_at(metadata.get("timezone", "")),
        missing=(-9999,),
        column_units={title: stated[title] or unit for title, unit in _UNITS.items()},
        quantities=_QUANTITIES,
    )
