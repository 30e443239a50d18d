"""PVGIS's hourly series and typical years: times such as 20240314:0010, in UTC, and a legend below the rows."""

import re

from daq.importers.vendors.dialect import Dialect, Rows, header_with

_QUANTITIES = {"dni": "gbn", "dhi": "gdh", "temp_air": "t2m", "relative_humidity": "rh", "wind_speed": "ws10m"}
_UNITS = {
    **dict.fromkeys(("G(i)", "Gb(i)", "Gd(i)", "Gr(i)", "G(h)", "Gb(n)", "Gd(h)", "IR(h)"), "W/m2"),
    **{"T2m": "C", "RH": "%", "WS10m": "m/s", "WD10m": "°", "H_sun": "°", "SP": "Pa", "P": "W"},
}


def recognise(rows: Rows) -> Dialect | None:
    header = header_with(rows, "time|timeutc", "gi|gbi|gh", "t2m|ws10m|hsun")
    if header is None:
        return None
    level = any(re.match(r"Slope: 0 ", " ".join(row)) for row in rows[:header])
    quantities = _QUANTITIES | ({"ghi": "gh|gi"} if level else {"ghi": "gh", "poa_global": "gi"})
    return Dialect("PVGIS", header, skip="int", zone="UTC", column_units=_UNITS, quantities=quantities, has_footer=True)
