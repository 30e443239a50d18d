"""NASA POWER: a header that gives the time standard and each parameter's unit. A time starts its hour."""

import re

from daq.importers.vendors.dialect import Dialect, Rows, header_with, zone_at

_QUANTITIES = {
    "ghi": "allskysfcswdwn",
    "dni": "allskysfcswdni",
    "dhi": "allskysfcswdiff",
    "temp_air": "t2m",
    "relative_humidity": "rh2m",
    "wind_speed": "ws2m|ws10m",
}
# POWER's files for agriculture leave the square metre out of the hour's radiation.
_UNITS = {"MJ/hr": "MJ/m2"}


def recognise(rows: Rows) -> Dialect | None:
    header = header_with(rows, "year", "mo|doy")
    if header is None or header_with(rows[:header], "beginheader") is None:
        return None
    text = "\n".join(" ".join(row).strip() for row in rows[:header])
    units = dict(re.findall(r"(?m)^(\w+) .*\(([^()]+)\)$", text))
    return Dialect(
        "NASA POWER",
        header,
        zone=_zone(text),
        stamps="start",
        missing=(-999,),
        column_units={title: _UNITS.get(unit, unit) for title, unit in units.items()},
        quantities=_QUANTITIES,
    )


def _zone(text: str) -> str | None:
    """POWER's local solar time, its default, is that of the nearest multiple of 15° of longitude."""
    if re.search(r"(?m)^Dates.*\bUTC\b", text):
        return "UTC"
    longitude = re.search(r"(?i)longitude:? +(-?\d{1,3}(?:[.,]\d+)?)", text)
    return zone_at(round(float(longitude[1].replace(",", ".")) / 15)) if longitude else None
