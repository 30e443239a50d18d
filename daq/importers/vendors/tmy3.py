"""TMY3, and SolarAnywhere's files in its layout: the station on one line, then the table. A time ends its hour."""

import re

from daq.importers.vendors.dialect import Dialect, Rows, header_with, zone_at

_QUANTITIES = {
    "ghi": "ghiwm2",
    "dni": "dniwm2",
    "dhi": "dhiwm2",
    "temp_air": "drybulbc",
    "relative_humidity": "rhum",
    "wind_speed": "wspdms",
}


def recognise(rows: Rows) -> Dialect | None:
    header = header_with(rows, "datemmddyyyy", "timehhmm", "etrwm2", within=10)
    if header is None:
        return None
    station = next((row for row in reversed(rows[:header]) if len(row) > 6 and any(row)), [""] * 4)
    method = re.search(r"Averaging Method: (Start|Middle|End)", " ".join(station))
    return Dialect(
        "TMY3",
        header,
        skip=r".* (source|uncert.*)",
        zone=zone_at(station[3]),
        stamps=method[1].lower() if method else "end",
        missing=(-9900,),
        quantities=_QUANTITIES,
    )
