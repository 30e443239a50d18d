"""TMY3, and SolarAnywhere's files in that layout or their own: the station on one line, then the table.

A time ends its hour, unless the station's line says otherwise.
"""

import re

from daq.importers.vendors.dialect import Dialect, Rows, header_with, zone_at

_QUANTITIES = {
    "ghi": "(globalhorizontalirradiance)?ghiwm2",
    "dni": "(directnormalirradiance)?dniwm2",
    "dhi": "dhiwm2|diffusehorizontalirradiancedifwm2",
    "temp_air": "drybulbc|ambienttemperaturedegc",
    "relative_humidity": "rhum|relativehumidity",
    "wind_speed": "wspdms|windspeedms",
}


def recognise(rows: Rows) -> Dialect | None:
    own = header_with(rows, "observationtimelst", within=10)
    header = header_with(rows, "datemmddyyyy", "timehhmm", "etrwm2", within=10) if own is None else own
    if header is None:
        return None
    station = next((row for row in reversed(rows[:header]) if len(row) > 6 and any(row)), [""] * 4)
    method = re.search(r"Averaging Method: (Start|Middle|End)", " ".join(station))
    return Dialect(
        "TMY3" if own is None else "SolarAnywhere",
        header,
        skip=r".* (source|uncert.*)|.*ObservationType|LeadTime|DataVersion|ObservationTime ?\(GMT\)",
        date_order="month-first",
        zone=zone_at(_numbers_of(station)[0]),
        stamps=method[1].lower() if method else "end",
        missing=(-9900, -999),
        quantities=_QUANTITIES,
    )


def position_in(station: list[str]) -> list[str]:
    """The cells of the latitude and the longitude."""
    return _numbers_of(station)[1:]


def _numbers_of(station: list[str]) -> list[str]:
    """The zone, the latitude and the longitude. They follow the station's number, its name and perhaps its state."""
    first = 2 if re.fullmatch(r"[-+]?[\d.]+", "".join(station[2:3])) else 3
    return [*station[first : first + 3], "", "", ""][:3]
