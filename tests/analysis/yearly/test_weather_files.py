import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import weather_files as files
from builders import plain_bench
from weather_files import RATING, TMY3, greensboro_bench, on_plane, typical

from daq.bench import load_bench
from daq.importers.weather_file import read_weather
from heliobench import InputError, annual


def read(*names):
    return read_weather([Path(name) for name in names], load_bench(greensboro_bench()).site)


def plane_kwh_m2(file, tilt, azimuth, sky="hay-davies"):
    return file.weather.on_plane(tilt, azimuth, 0.2, sky).total_w_m2 @ file.weather.weight / 1e3


# How each is written, and how near it must come: a series on a slope must first be worked back to the horizontal.
LAYOUTS = {
    "tmy3": (lambda: TMY3, 0.002),
    "epw": (lambda: files.epw(typical()), 0.002),
    "pvgis typical csv": (lambda: files.pvgis_typical(typical(), "csv"), 0.002),
    "pvgis typical json": (lambda: files.pvgis_typical(typical(), "json"), 0.002),
    "nsrdb": (lambda: files.nsrdb(typical()), 0.002),
    "nsrdb with no position": (lambda: files.nsrdb(typical(), metadata=False), 0.002),
    "pvgis level series": (lambda: files.pvgis_series(0, True), 0.01),
    "pvgis sloped series": (lambda: files.pvgis_series(35, True, "json"), 0.02),
    "pvgis sloped total": (lambda: files.pvgis_series(35, False), 0.02),
    "inmet": (lambda: files.inmet(typical()), 0.002),
    "nasa power": (lambda: files.nasa_power(typical()), 0.002),
}
GLOBAL_ONLY = ("pvgis sloped total", "inmet", "nasa power")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_format_against_pvlib(layout):
    """On a steep plane that faces west, which shows any error of the clock."""
    write, tolerance = LAYOUTS[layout]
    file = read(write())
    expected = on_plane(60, 260, table=files.split_by_erbs() if layout in GLOBAL_ONLY else None)
    assert plane_kwh_m2(file, 60, 260) == pytest.approx(expected.poa_global.sum() / 1e3, rel=tolerance)
    assert (file.latitude_deg, file.longitude_deg, file.warnings) == (36.1, -79.95, [])
    assert any("derived" in note for note in file.assumptions) == (layout in GLOBAL_ONLY) or "series" in layout


def test_a_sloped_series_gives_back_its_own_plane():
    file = read(files.pvgis_series(35, True, from_south=-40))
    assert plane_kwh_m2(file, 35, 140) == pytest.approx(on_plane(35, 140).poa_global.sum() / 1e3, rel=0.005)


def test_the_sky_is_anisotropic_unless_the_bench_or_an_option_says_otherwise():
    default = annual(greensboro_bench(), weather=TMY3)
    assert default.irradiation_kwh_m2.value == pytest.approx(on_plane(25, 180).poa_global.sum() / 1e3, rel=0.002)
    assert "Hay and Davies" in default.weather
    assert not default.warnings
    by_key = annual(greensboro_bench(("[collector]", 'sky_model = "isotropic"\n[collector]')), weather=TMY3)
    by_option = annual(greensboro_bench(), weather=TMY3, sky="isotropic")
    expected = on_plane(25, 180, "isotropic").poa_global.sum() / 1e3
    assert by_key.irradiation_kwh_m2.value == by_option.irradiation_kwh_m2.value == pytest.approx(expected, rel=0.002)


def test_half_hours_become_hours():
    table = typical()[: 24 * 31]
    halves = pd.concat([table.shift(-15, freq="min"), table.shift(15, freq="min")]).sort_index()
    weather = read(files.nsrdb(halves)).weather
    assert weather.horizontal_w_m2 == pytest.approx(table.ghi.to_numpy())
    assert weather.hour[:2] == pytest.approx([0.5, 1.5])


def test_a_file_with_the_wrong_zone_is_placed_by_its_sunlight():
    right, wrong = (read(files.epw(typical(), zone)) for zone in (-5, -2))
    assert "180 minutes later" in wrong.warnings[0]
    assert wrong.weather.zenith_deg == pytest.approx(right.weather.zenith_deg)
    assert "180 minutes later" in read(files.inmet(typical().shift(-3, freq="h"))).warnings[0], "global alone"


def test_a_beam_that_falls_short_is_rebuilt_in_its_own_months():
    table = typical()
    table.loc[table.index.month.isin([6, 7]), "dni"] *= 0.5
    file = read(files.epw(table))
    assert "in June, July" in file.warnings[0]
    assert plane_kwh_m2(file, 30, 180) == pytest.approx(on_plane(30, 180).poa_global.sum() / 1e3, rel=0.002)
    no_parts = read(files.epw(typical().assign(dni=0, dhi=0)))
    assert plane_kwh_m2(no_parts, 60, 180) == pytest.approx(on_plane(60, 180).poa_global.sum() / 1e3, rel=0.03)


def test_camaqua(shared):
    result = annual("belo-horizonte", weather=shared / "data/weather/BRA_RS_Camaqua.869890_INMET.epw")
    assert result.useful_heat_kwh.value == pytest.approx(845, rel=0.02)
    assert any("77 %" in warning and "rebuilt" in warning for warning in result.warnings)


def test_short_gaps_are_filled_and_days_with_long_ones_are_stood_in_for():
    table = typical()[: 24 * 90]
    whole = table.ghi.groupby(table.index.month).sum()
    without_a_day = table.ghi["2015-02"].drop(table.loc["2015-02-10"].index).sum() * 28 / 27
    table.loc["2015-01-05 11:00":"2015-01-05 13:00", "ghi"] = np.nan
    table.loc["2015-01-06 12:00":"2015-01-06 13:00", "temp_air"] = -9999
    table.loc["2015-02-10 09:00":"2015-02-10 13:00", "ghi"] = np.nan
    table.loc["2015-03-05":"2015-03-25", "ghi"] = 0
    file = read(files.inmet(table))
    assert (file.gaps.filled_hours, file.gaps.days_left_out, file.gaps.refused_months) == (3, 1, ["2015-03"])
    assert "March 2015" in file.warnings[0]
    sums = np.bincount(file.weather.month, file.weather.horizontal_w_m2 * file.weather.weight)
    assert sums[1:] == pytest.approx([whole[1], without_a_day], rel=0.004)
    assert np.isfinite(file.weather.ambient_c).all()


def test_several_years_give_their_mean_and_spread(run):
    Path("station").mkdir()
    scales = {2013: 0.9, 2014: 1.0, 2015: 0.8}
    for year, scale in scales.items():
        table = typical().assign(ghi=lambda t, scale=scale: scale * t.ghi).shift(365 * (year - 2015), freq="D")
        files.inmet(table, f"station/{year}.CSV")
    result = annual(greensboro_bench(), weather="station")
    alone = [annual(greensboro_bench(), weather=f"station/{year}.CSV") for year in scales]
    heat_gj = [each.useful_heat_gj.value for each in alone]
    assert [(each.year, each.useful_heat_gj) for each in result.years] == [
        (str(year), pytest.approx(gj, rel=1e-4)) for year, gj in zip(scales, heat_gj, strict=True)
    ]
    assert result.useful_heat_gj.value == pytest.approx(np.mean(heat_gj), rel=1e-4)
    assert result.spread.standard_deviation_gj == pytest.approx(np.std(heat_gj, ddof=1), rel=1e-3)
    by_tilt = np.mean([each.by_tilt.useful_heat_gj["year"] for each in alone], axis=0)
    assert result.by_tilt.useful_heat_gj["year"] == pytest.approx(by_tilt, rel=1e-3)
    words = ("--weather", "station/2013.CSV", "--weather", "station/2015.CSV", "--no-report")
    assert "2 whole years range from" in run("annual", greensboro_bench(), *words).stdout


def test_a_part_of_a_year_is_never_a_year(run):
    whole = annual(greensboro_bench(), weather=TMY3)
    done = run("annual", greensboro_bench(), "--weather", files.epw(typical()["2015-03":"2015-07"]))
    part = json.loads(Path("annual-yield/results.json").read_text(encoding="utf-8"))
    assert part["useful_heat_gj"] is part["efficiency"] is part["best_tilt_deg"]["year"] is None
    assert [month["month"] for month in part["monthly"]] == part["part_of_year"]["months"] == [3, 4, 5, 6, 7]
    expected_gj = sum(month.useful_heat_gj for month in whole.monthly[2:7])
    assert part["part_of_year"]["useful_heat_gj"]["value"] == pytest.approx(expected_gj, rel=0.002)
    assert [name for name, tilt in part["best_tilt_deg"]["seasonal"].items() if tilt is not None] == ["spring"]
    for text in (done.stdout, Path("annual-yield/report.html").read_text(encoding="utf-8")):
        assert "not a whole year" in text
        assert "A year gives" not in text


def test_the_real_inmet_stations(shared, refused):
    curitiba, florianopolis = sorted(shared.glob("data/weather/INMET*"))
    rows = pd.read_csv(curitiba, sep=";", decimal=",", skiprows=8, encoding="latin-1")
    part = annual(plain_bench(extra=RATING), weather=curitiba, tilt_deg=0).part_of_year
    assert part.months == [1, 2, 3, 4, 5]
    assert part.irradiation_kwh_m2.value == pytest.approx(rows.iloc[:, 6].sum() / 3600, rel=0.002)
    message = refused("annual", "s-class", "--weather", florianopolis)
    assert all(f"{month} 2026" in message for month in ("January", "February", "March", "April", "May"))


def test_weather_from_another_place():
    assert "another part of the world" in " ".join(annual(plain_bench(extra=RATING), weather=TMY3).warnings)
    assert "only in a sign" in " ".join(annual(greensboro_bench(("-79.95", "79.95")), weather=TMY3).warnings)
    with pytest.raises(InputError, match=r"fits latitude 36°, and the site is at -25°"):
        annual(plain_bench(extra=RATING), weather=files.nsrdb(typical(), metadata=False))
    with pytest.raises(InputError, match="latitude's sign"):
        read(files.epw(typical(), latitude=-36.1))


def test_bad_weather(refused):
    bench, table = greensboro_bench(), typical()[: 24 * 31]

    def message(*names):
        return refused("annual", bench, *(word for name in names for word in ("--weather", name)))

    assert "not a weather file" in message(bench)
    assert "cut short" in message(files.written("cut.epw", "LOCATION,a,b"))
    assert "unpack" in message(files.written("2024.zip", "PK\x03\x04"))
    assert "hourly data" in message(files.nasa_power(table[::24]))
    assert "air temperature" in message(files.inmet(table.assign(temp_air=np.nan)))
    assert "one station" in message(files.inmet(table), files.inmet(table, "other.csv", latitude=30))
    assert "each hour once" in message(files.inmet(table), files.inmet(table.assign(temp_air=1), "other.csv"))
    tracker = Path(files.pvgis_series(35, False)).read_text(encoding="utf-8").replace("35 deg", "- deg")
    assert "plane that moves" in message(files.written("tracker.csv", tracker))


@pytest.mark.parametrize("words", ["annual", "size --people 4"])
def test_a_report_names_the_place_of_its_weather(run, words):
    """pvlib's TMY3 file is for Greensboro, at 36.1° N and 79.95° W."""
    town = load_bench("belo-horizonte").site.name
    for folder, weather in (("home", ()), ("away", ("--weather", TMY3))):
        assert run(*words.split(), "belo-horizonte", *weather, "--out", folder).exit_code == 0
    home, away = (Path(name, "report.html").read_text(encoding="utf-8") for name in ("home", "away"))
    assert town in home
    assert town not in away
    assert "latitude 36.1°, longitude -79.95°" in away.replace("−", "-")


def plain_table(titles, table=None, above=""):
    table = typical() if table is None else table
    text = (
        table[list(titles)]
        .set_axis(table.index.tz_localize(None))
        .to_csv(header=list(titles.values()), index_label="time")
    )
    return files.written("plain.csv", above + text)


@pytest.mark.parametrize(
    "titles",
    [
        {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "temp_air": "Tamb", "wind_speed": "WS"},
        {"ghi": "Radiação solar (W/m²)", "temp_air": "Temperatura (°C)", "wind_speed": "Temperatura de orvalho (°C)"},
        {"dni": "Direct normal", "dhi": "Diffuse", "temp_air": "air_temperature", "wind_speed": "Clear sky GHI"},
    ],
)
def test_any_hourly_table_with_sun_and_air_serves(titles):
    file = read(plain_table(titles))
    assert file.weather.horizontal_w_m2.sum() == pytest.approx(typical().ghi.sum(), rel=0.005)
    assert file.weather.ambient_c == pytest.approx(typical().temp_air.to_numpy())
    assert any("chosen by their titles" in note for note in file.assumptions)


def test_a_table_whose_titles_and_units_must_be_given(refused, run):
    table = typical().assign(ghi=lambda t: 3.6 * t.ghi, temp_air=lambda t: 1.8 * t.temp_air + 32)
    words = ["annual", greensboro_bench(), "--weather", plain_table({"ghi": "X", "temp_air": "Y"}, table)]
    assert "--column irradiance=TITLE" in refused(*words)
    assert "'X' states no unit" in refused(*words, "--column", "irradiance=X", "--column", "ambient=Y (F)")
    assert "'Y' states no unit" in refused(*words, "--column", "irradiance=X (kJ/m2)", "--column", "ambient=Y")
    given = ["--column", "irradiance=X (kJ/m2)", "--column", "ambient=Y (F)", "--stamps", "middle", "--tilt", 0]
    result = json.loads(run(*words, *given, "--json", "--save", "year.toml").stdout)
    assert result["irradiation_kwh_m2"]["value"] == pytest.approx(typical().ghi.sum() / 1e3, rel=0.005)
    assert annual("year.toml").useful_heat_gj.value == result["useful_heat_gj"]["value"]


def test_two_columns_that_could_be_the_global_are_asked_about():
    with pytest.raises(InputError, match="It can be: GHI 1, GHI 2"):
        read(plain_table({"ghi": "GHI 1", "dhi": "GHI 2", "temp_air": "air"}))


@pytest.mark.parametrize(
    "above", ["Latitude: 36.1 N\nLongitude: 79°57'W\n", "latitude,longitude,height\n36.1,-79.95,273\n\n"]
)
def test_a_plain_table_gives_its_own_position(above):
    file = read_weather([Path(plain_table({"ghi": "GHI", "temp_air": "air"}, above=above))], None)
    assert (file.latitude_deg, file.longitude_deg) == pytest.approx((36.1, -79.95))


def test_solaranywhere_in_its_own_layout():
    table = typical()
    rows = table.assign(ends=(table.index + pd.Timedelta(minutes=30)).strftime("%m/%d/%Y %H:%M"), kind="AD")
    titles = {
        "ends": "ObservationTime(LST)",
        "ghi": "Global Horizontal Irradiance (GHI) W/m2",
        "dni": "Direct Normal Irradiance (DNI) W/m2",
        "temp_air": "AmbientTemperature (deg C)",
        "wind_speed": "WindSpeed (m/s)",
        "kind": "IrradianceObservationType",
        "dhi": "Diffuse Horizontal Irradiance (DIF) W/m2",
    }
    station = "0,Greensboro,NA,-5,36.1,-79.95,273,Data Version: 3.6 / Averaging Method: End of Period\n"
    file = read(files.written("sa.csv", station + rows[list(titles)].to_csv(header=list(titles.values()), index=False)))
    assert (file.kind, file.latitude_deg, file.warnings) == ("SolarAnywhere", 36.1, [])
    assert plane_kwh_m2(file, 35, 180) == pytest.approx(on_plane(35, 180).poa_global.sum() / 1e3, rel=0.003)


def test_a_global_column_of_zeros_is_rebuilt_from_its_parts():
    file = read(files.epw(typical().assign(ghi=0)))
    assert file.weather.horizontal_w_m2.sum() == pytest.approx(typical().ghi.sum(), rel=0.005)
    assert [each.code for each in file.warnings] == ["weather_global_rebuilt"]


def test_a_few_days_stand_only_for_themselves(refused):
    days = typical()["2015-06-10":"2015-06-12"]
    result = annual(greensboro_bench(), weather=plain_table({"ghi": "GHI", "temp_air": "air"}, days), tilt_deg=0)
    assert result.part_of_year.irradiation_kwh_m2.value == pytest.approx(days.ghi.sum() / 1e3, rel=0.005)
    assert (result.whole_year, result.gaps.only_days, len(result.hourly)) == (False, 3, 72)
    twice = plain_table({"ghi": "GHI", "temp_air": "air"}, pd.concat([days, days.shift(365, freq="D")]))
    assert read(twice).weather.weight.tolist() == [1] * 144
    each_month = typical()[lambda table: table.index.day < 4]
    weather = plain_table({"ghi": "GHI", "temp_air": "air"}, each_month)
    assert annual("bench.toml", weather=weather).useful_heat_gj is None
    assert "whole year" in refused("size", "bench.toml", "--people", 4, "--weather", weather)


def test_the_short_formula_reads_no_table(refused):
    assert "does not take --sheet" in refused(
        "size", "--latitude", -23, "--clearness", 0.5, "--volume", 200, "--sheet", "a"
    )
