"""The files of weather services and of HOBO loggers: each has its own zone, units and marks."""

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools

import heliobench
from heliobench.api.files import read

NASA = """-BEGIN HEADER-
Dates (month/day/year): 03/14/2025 through 03/14/2025 in {}
Location: Latitude  -25.4   Longitude -49.3
ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Surface Shortwave Downward Irradiance (Wh/m^2)
-END HEADER-
YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN
2025,3,14,{},800.5
2025,3,14,{},-999.0
"""
INMET = "CODIGO (WMO):;A000\n{};RADIACAO GLOBAL (KJ/m²);\n2025-03-14;{};800,5;\n2025-03-14;{};-9999;\n"
FILES = [
    (NASA.format("UTC", 15, 16), "NASA POWER", "Wh/m2", 1800),
    (NASA.format("UTC", 15, 16).replace("Wh/m^2", "MJ/hr"), "NASA POWER", "MJ/m2", 1800),
    (NASA.format("LST", 12, 13), "NASA POWER", "Wh/m2", 1800),
    (INMET.format("Data;Hora UTC", "1500 UTC", "1600 UTC"), "INMET", "kJ/m2", -1800),
    (INMET.format("DATA (YYYY-MM-DD);HORA (UTC)", "15:00", "16:00"), "INMET", "kJ/m2", -1800),
    (INMET.format("Data Medicao;Hora Medicao", "1500", "1600"), "INMET", "kJ/m2", -1800),
    (
        "Source,Location ID,Time Zone,Local Time Zone,GHI Units\nNSRDB,1,-6,-7,w/m2\nYear,Month,Day,Hour,Minute,GHI\n"
        "2025,3,14,9,0,800.5\n2025,3,14,10,0,-9999\n",
        *("NSRDB", "W/m2", 0),
    ),
    (
        "Slope: 0 deg.\ntime,G(i),Int,T2m\n20250314:1500,800.5,0,20\n20250314:1600,,0,20\n\nG(i): sun (W/m2)\n",
        *("PVGIS", "W/m2", 0),
    ),
    (
        "latitude,longitude,utc_offset_seconds,timezone\n52.5,13.4,3600,Europe/Berlin\n\n"
        "time,shortwave_radiation (W/m²)\n2025-03-14T16:00,800.5\n2025-03-14T17:00,NaN\n",
        *("Open-Meteo", "W/m2", -1800),
    ),
    (
        "#,Date-Time (EDT),Sun (W/m²),Host Connected\n1,03/14/2025 11:00:00,800.5,\n2,03/14/2025 12:00:00,,Logged\n",
        *("HOBO", "W/m2", 0),
    ),
    (
        '"Plot Title: roof"\n"#","Fecha Tiempo, GMT+01:00","Radiación, W/m² (LGR S/N: 1, SEN S/N: 2)",'
        '"Parado (LGR S/N: 1)"\n1,03/14/25 04:00:00 PM,800.5,\n2,03/14/25 05:00:00 PM,-888.88,Registrado\n',
        *("HOBO", "W/m2", 0),
    ),
]


@pytest.mark.parametrize(("text", "name", "unit", "to_middle_s"), FILES, ids=range(len(FILES)))
def test_each_has_its_zone_its_unit_and_its_marks(opened, text, name, unit, to_middle_s):
    recording = opened(text, **{"date_order": "month-first"} if name == "HOBO" else {})
    assert list(recording.times) == list(pd.date_range("2025-03-14 15:00Z", periods=2, freq="h"))
    assert (recording.meta["format"], recording.columns[0].unit, recording.to_middle_s) == (name, unit, to_middle_s)
    np.testing.assert_array_equal(recording.readings[:, 0], [800.5, np.nan])
    assert recording.quantities.get("ghi") == (None if name == "HOBO" else recording.columns[0].name)
    assert all("marks such as" in warning or "last row" in warning for warning in recording.warnings)


def test_an_option_that_overrules_a_stated_zone_is_told(opened):
    assert "clock is in UTC, and is read in UTC-3" in " ".join(opened(FILES[0][0], timezone="UTC-3").warnings)


@pytest.mark.parametrize(
    "titles",
    [
        "Scan;Zeit;{} (C);Alarm 101",
        "Varredura;Hora;{} (C);Alarme 101",
        "扫描;时间;{} (C);报警 101",
        "Balayage;Heure;{} (C);Alarme101",
    ],
)
def test_benchlink_in_other_languages(opened, titles):
    recording = opened("Gerät:;34970A\n" + titles.format("101 <T_RL>") + "\n1;14.03.2025 12:00:00:000;30,5;0\n")
    assert ([c.address for c in recording.columns], recording.readings.tolist()) == ([101], [[30.5]])
    assert recording.instruments == {"logger": "34970A"}


def test_real_files_give_what_pandas_and_pvlib_read(shared):
    def column(recording, quantity):
        return recording.readings[:, [c.name for c in recording.columns].index(recording.quantities[quantity])]

    folder = shared / "data/weather"
    for path in folder.glob("INMET*"):
        plain = pd.read_csv(path, sep=";", decimal=",", encoding="latin-1", skiprows=8)
        recording = read(path, None)[0]
        assert list(recording.times) == list(pd.date_range("2026-01-01", "2026-05-31 23:00", freq="h", tz="UTC"))
        np.testing.assert_array_equal(recording.readings, plain.iloc[:, 2:-1])
        np.testing.assert_array_equal(column(recording, "wind_speed"), plain.iloc[:, 18])
    theirs = iotools.read_tmy3(folder / "solaranywhere-tmy3.csv", encoding="latin-1")[0]
    recording = read(folder / "solaranywhere-tmy3.csv", None)[0]
    assert (recording.times == theirs.index).all()
    np.testing.assert_array_equal(column(recording, "ghi"), theirs["ghi"])
    for name, skipped, title in (
        ("nasa-power-hourly-delhi-2015.csv", 16, "T2M"),
        ("nsrdb-psm4-tmy.csv", 0, "Temperature"),
    ):
        plain = pd.read_csv(folder / name, skiprows=skipped)[title]
        np.testing.assert_array_equal(np.sort(column(read(folder / name, None)[0], "temp_air")), np.sort(plain))


def test_a_modelica_table_is_shown_without_a_start_and_imported_only_with_one(shared, refused):
    for path in (shared / "data/htw-saar").glob("PVT*"):
        plain = np.loadtxt(path, skiprows=2)
        summary = heliobench.show(path)
        assert (summary.samples, summary.interval_s, "--start" in summary.warnings[0]) == (len(plain), 120, True)
        recording = read(path, None, {"start": "2019-01-01T00:00"})[0]
        np.testing.assert_allclose(recording.readings, plain[:, 1:], rtol=1e-12)
        assert (recording.times[0] - pd.Timestamp("2019-01-01")).total_seconds() == pytest.approx(plain[0, 0])
    assert "--start" in refused("import", path, "--out", "run.sqlite")
