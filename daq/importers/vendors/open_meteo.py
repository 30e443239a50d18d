"""Open-Meteo's CSV: the names and the values of its metadata, which give its zone, and then the table."""

import re

from daq.importers.vendors.dialect import Dialect, Rows, header_with, zone_at

_QUANTITIES = {
    "ghi": "shortwaveradiationwm2",
    "dni": "directnormalirradiancewm2",
    "dhi": "diffuseradiationwm2",
    "temp_air": "temperature2m[cf]",
    "relative_humidity": "relativehumidity2m",
    "wind_speed": r"windspeed10m\w*",
}


def recognise(rows: Rows) -> Dialect | None:
    labels, header = header_with(rows, "latitude", "utcoffsetseconds", within=3), header_with(rows, "time", within=10)
    if labels is None or header is None or header < labels + 2:
        return None
    offset_s = dict(zip(rows[labels], rows[labels + 1], strict=False)).get("utc_offset_seconds", "")
    zone = zone_at(int(offset_s) / 3600) if re.fullmatch(r"-?\d{1,5}", offset_s) else None
    # Its radiation is the mean of the hour before, unless the title says "instant".
    means = any(re.search("(radiation|irradiance) ", title) for title in rows[header])
    return Dialect("Open-Meteo", header, zone=zone, stamps="end" if means else None, quantities=_QUANTITIES)
