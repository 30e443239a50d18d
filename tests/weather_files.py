"""Greensboro's typical year, written in the layouts of other sources."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from builders import plain_bench

TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
LATITUDE, LONGITUDE = 36.1, -79.95
GREENSBORO = [
    ("= -25\n", f"= {LATITUDE}\n"),
    ("= -45", f"= {LONGITUDE}"),
    ("azimuth_deg = 0", "azimuth_deg = 180"),
    ("America/Sao_Paulo", "America/New_York"),
]
RATING = "[collector.rating]\neta0 = 0.75\na1 = 5\na2 = 0\nb0 = 0.1\n"


def greensboro_bench(*changes, extra=RATING):
    return plain_bench(*GREENSBORO, *changes, extra=extra)


@cache
def _typical():
    table, _ = pvlib.iotools.read_tmy3(TMY3, coerce_year=2015)
    table = table[["temp_air", "ghi", "dni", "dhi", "wind_speed"]].shift(-30, freq="min").astype(float)
    return table, pvlib.solarposition.get_solarposition(table.index, LATITUDE, LONGITUDE)


def typical():
    """Timed at the middle of each hour."""
    return _typical()[0].copy()


def on_plane(tilt, azimuth, model="haydavies", table=None):
    """By pvlib."""
    table, sun = _typical()[0] if table is None else table, _typical()[1]
    parts = (sun.apparent_zenith, sun.azimuth, table.dni, table.ghi, table.dhi)
    above = pvlib.irradiance.get_extra_radiation(table.index)
    return pvlib.irradiance.get_total_irradiance(tilt, azimuth, *parts, above, albedo=0.2, model=model)


def split_by_erbs():
    table = typical()
    return table.assign(**pvlib.irradiance.erbs(table.ghi, _typical()[1].apparent_zenith, table.index)[["dni", "dhi"]])


def written(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def epw(table, zone=-5, latitude=LATITUDE):
    lines = [f"LOCATION,São Greensboro,NC,USA,TMY3,723170,{latitude},{LONGITUDE},{zone},273", *["COMMENTS"] * 7]
    for t, air, ghi, dni, dhi, wind in table.itertuples():
        cells = [t.year, t.month, t.day, t.hour + 1, 0, "?", air, *[0] * 6, ghi, dni, dhi, *[0] * 5, wind, *[0] * 13]
        lines.append(",".join(map(str, cells)))
    return written("http-year.epw", "\r\n".join(lines), "cp1252")


def pvgis_typical(table, layout):
    table = table.set_axis(["T2m", "G(h)", "Gb(n)", "Gd(h)", "WS10m"], axis=1).tz_convert("UTC")
    table = table.set_axis(table.index.strftime("%Y%m%d:%H00").rename("time(UTC)"))
    if layout == "json":
        place = {"latitude": LATITUDE, "longitude": LONGITUDE, "elevation": 273, "irradiance_time_offset": 0.5}
        outputs = {"months_selected": [], "tmy_hourly": table.reset_index().to_dict("records")}
        return written(
            "tmy.txt", json.dumps({"inputs": {"location": place}, "outputs": outputs, "meta": {"inputs": {}}})
        )
    text = f"Latitude (decimal degrees): {LATITUDE}\nLongitude (decimal degrees): {LONGITUDE}\nElevation (m): 273\n"
    text += "Irradiance Time Offset (h): 0.5\nmonth,year\n" + "1,2015\n" * 12
    return written("tmy.txt", text + table.to_csv(lineterminator="\n"))


def pvgis_series(slope, components, layout="csv", from_south=10):
    table, light = typical(), on_plane(slope, 180 + from_south).round(2)
    parts = {"Gb(i)": light.poa_direct, "Gd(i)": light.poa_sky_diffuse, "Gr(i)": light.poa_ground_diffuse}
    columns = (parts if components else {"G(i)": light.poa_global}) | {"T2m": table.temp_air, "WS10m": table.wind_speed}
    table = pd.DataFrame(columns).assign(Int=0.0).tz_convert("UTC")
    table = table.set_axis(table.index.strftime("%Y%m%d:%H%M").rename("time"))
    if layout == "json":
        mount = {"fixed": {"slope": {"value": slope}, "azimuth": {"value": from_south}}}
        inputs = {"location": {"latitude": LATITUDE, "longitude": LONGITUDE}, "mounting_system": mount}
        outputs = {"hourly": table.reset_index().to_dict("records")}
        return written("series.json", json.dumps({"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}}}))
    text = f"Latitude (decimal degrees):\t{LATITUDE}\nLongitude (decimal degrees):\t{LONGITUDE}\nElevation (m):\t273\n"
    text += f"Radiation database:\tPVGIS-ERA5\n\n\nSlope: {slope} deg. \nAzimuth: {from_south} deg. \n"
    return written("series.csv", text + table.to_csv(lineterminator="\n") + "\nT2m: 2-m air temperature\n")


def inmet(table, name="INMET.CSV", latitude=LATITUDE):
    """Global only, in kJ/m², blank at night, and stamped in UTC at the hour's end."""
    ends = table.index.tz_convert("UTC") + pd.Timedelta(minutes=30)
    columns = {
        "Data": ends.strftime("%Y/%m/%d"),
        "Hora UTC": ends.strftime("%H00 UTC"),
        "RADIACAO GLOBAL (Kj/m²)": (3.6 * table.ghi.replace(0, np.nan)).round(1).to_numpy(),
        "TEMPERATURA DO AR - BULBO SECO, HORARIA (°C)": table.temp_air.to_numpy(),
        "VENTO, VELOCIDADE HORARIA (m/s)": table.wind_speed.to_numpy(),
    }
    head = f"REGIAO:;S\nUF:;PR\nESTACAO:;X\nCODIGO (WMO):;A000\nLATITUDE:;{latitude}\nLONGITUDE:;{LONGITUDE}\n"
    rows = pd.DataFrame(columns).to_csv(sep=";", decimal=",", index=False, lineterminator="\n")
    return written(name, head.replace(".", ",") + rows, "latin-1")


def _by_parts(table, titles):
    parts = (table.index.year, table.index.month, table.index.day, table.index.hour, table.index.minute)
    return dict(zip(titles, parts, strict=False))


def nasa_power(table):
    columns = _by_parts(table, ("YEAR", "MO", "DY", "HR")) | {"ALLSKY_SFC_SW_DWN": table.ghi, "T2M": table.temp_air}
    head = "-BEGIN HEADER-\nDates (month/day/year): 01/01/2015 through 12/31/2015 in LST\n"
    head += f"Location: Latitude  {LATITUDE}   Longitude {LONGITUDE} \nParameter(s): \n"
    head += "ALLSKY_SFC_SW_DWN     Irradiance (Wh/m^2) \nT2M     Temperature at 2 Meters (C) \n-END HEADER-\n"
    return written("power.csv", head + pd.DataFrame(columns).to_csv(index=False, na_rep="-999", lineterminator="\n"))


def nsrdb(table, metadata=True):
    columns = _by_parts(table, ("Year", "Month", "Day", "Hour", "Minute"))
    columns |= {"GHI": table.ghi, "DNI": table.dni, "DHI": table.dhi, "Temperature": table.temp_air, "Fill Flag": 0}
    head = f"Source,Location ID,City,Latitude,Longitude,Time Zone\nNSRDB,1,-,{LATITUDE},{LONGITUDE},-5\n" * metadata
    return written("nsrdb.csv", head + pd.DataFrame(columns).to_csv(index=False, lineterminator="\n"))
