"""The hourly files of INMET, Brazil's weather service. Their times are in UTC, and each ends its hour."""

from daq.importers.vendors.dialect import Dialect, Rows, header_with

_QUANTITIES = {
    "ghi": r"radiacao.*",
    "temp_air": r"temperaturadoar.*|tempins.*",
    "relative_humidity": r"umidaderelativa.*|umiins.*",
    "wind_speed": r"vento(velocidade|horaria).*|velvento.*",
}


def recognise(rows: Rows) -> Dialect | None:
    header = header_with(rows, r"data\w*", "horautc|horamedicao", within=30)
    if header is None:
        return None
    station = header_with(rows[:header], r"codigo(wmo|estacao)\w*")
    if station is None and header_with(rows[header : header + 1], r"radiacao\w*kjm2") is None:
        return None
    return Dialect(
        "INMET", header, date_order="day-first", zone="UTC", stamps="end", missing=(-9999,), quantities=_QUANTITIES
    )
