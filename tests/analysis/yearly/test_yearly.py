import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from builders import plain_bench, shipped_bench

from daq.importers.weather_file import read_weather
from heliobench.api.designing import annual
from model import sun
from model.climate import MONTH_OF_DAY

TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
CLIMATE = f"[site.climate]\nclearness = {[0.5] * 12}\nambient_c = {[20] * 12}\n"
RATING = "[collector.rating]\neta0 = 0.8\na1 = 4\n"
GREENSBORO = [("= -25\n", "= 36.1\n"), ("= -45", "= -79.95"), ("azimuth_deg = 0", "azimuth_deg = 180")]


def rated(*changes, rating=RATING):
    return plain_bench(*changes, extra=CLIMATE + rating)


def curve_file(values, covariance, k=1.96, **changes):
    parameters = {name: {"value": value, "u": 0, "U": 0, "k": k} for name, value in values.items()}
    curve = {"method": "steady" if "eta0" in values else "dynamic", "area_m2": 2.0, "area_basis": None, "points": 16}
    curve |= {"parameters": parameters, "covariance": np.asarray(covariance).tolist(), "emulated": False}
    Path("results.json").write_text(json.dumps(curve | {"range": {"excess_k": [0, 60]}, "warnings": []} | changes))
    return "results.json"


def test_neumann_and_others():
    result = annual("belo-horizonte", inlet_c=22, flow_kg_s=0.04)
    best = result.best_tilt_deg
    assert best.year == pytest.approx(26, abs=2)
    assert best.monthly == pytest.approx([0, 5, 18, 35, 49, 55, 53, 43, 27, 9, 0, 0], abs=3)
    assert best.seasonal == pytest.approx({"summer": 3, "autumn": 43, "winter": 45, "spring": 5}, abs=3)
    assert result.useful_heat_gj.value == pytest.approx(6.29, rel=0.05)
    assert result.surfaces["selective"].useful_heat_gj == pytest.approx(6.55, rel=0.05)
    gains = [result.adjusting[name].gain for name in ("seasonal", "monthly")]
    assert gains == pytest.approx([0.0422, 0.0489], abs=0.006)
    assert result.by_tilt.useful_heat_gj["year"][26] == pytest.approx(result.useful_heat_gj.value, rel=1e-4)
    assert sum(month.useful_heat_gj for month in result.monthly) == pytest.approx(result.useful_heat_gj.value)


def test_the_shape_of_moreiras_table():
    bench = shipped_bench("belo-horizonte", ("per_m = 20", "per_m = 24"), ("0.040", "0.085"))
    result = annual(bench, inlet_c=35, flow_kg_s=0.01, ground_reflectance=0.2, model="empirical", best_by="efficiency")
    year, monthly = result.by_tilt.efficiency["year"], result.best_tilt_deg.monthly
    assert result.best_tilt_deg.year == pytest.approx(20, abs=10)
    assert year[10:41].min() > year.max() - 0.01, "flat from 10 to 40°"
    assert year[80] < year.max() - 0.07
    assert (np.diff(monthly[:6]) > 0).all()
    assert (np.diff(monthly[5:]) < 0).all()
    assert monthly[11] < 10 < 50 < monthly[5]
    assert monthly[5] > result.best_tilt_deg_by["irradiation"].monthly[5], "their finding for winter"
    june, december = result.efficiency_by_tilt_and_month[:, [5, 11]].T
    assert np.ptp(december[:81]) > np.ptp(june[:81])


def test_a_straight_curve_has_a_closed_form_and_the_pump_stops():
    hours = annual(rated(), inlet_c=70, flow_kg_s=0.04).hourly
    gain = (0.8 * hours.irradiance_w_m2 - 4 * 50) / (1 + 4 / (2 * 0.02 * 4000))
    assert hours.useful_w_m2.to_numpy() == pytest.approx(gain.clip(lower=0).to_numpy())
    assert ((gain < 0) & (hours.irradiance_w_m2 > 0)).any()
    cold = annual(rated(), inlet_c=5).hourly
    assert not cold.useful_w_m2[cold.irradiance_w_m2 == 0].any()


def test_the_hemispheres_mirror_each_other_and_so_do_east_and_west():
    south = annual(rated())
    north = annual(rated(("= -25\n", "= 25\n")), azimuth_deg=180)
    assert north.useful_heat_gj.value == pytest.approx(south.useful_heat_gj.value, rel=0.02)
    assert north.best_tilt_deg.seasonal == pytest.approx(south.best_tilt_deg.seasonal, abs=2)
    assert np.roll(north.best_tilt_deg.monthly, 6) == pytest.approx(south.best_tilt_deg.monthly, abs=3)
    east, west = (annual(rated(), azimuth_deg=bearing).useful_heat_gj.value for bearing in (90, 270))
    assert east == pytest.approx(west)
    assert any("faces away" in warning for warning in annual(rated(), azimuth_deg=180).warnings)


def test_polar_night_and_a_collector_that_never_runs(run):
    polar = json.loads(run("annual", rated(("= -25\n", "= -80\n")), "--inlet", 25, "--out", "out", "--json").stdout)
    assert polar["monthly"][5]["efficiency"] is polar["best_tilt_deg"]["monthly"][5] is None
    assert polar["monthly"][11]["pump_hours"] > 31 * 16
    never = run("annual", rated(rating=RATING.replace("4", "20")), "--inlet", 95)
    assert "No tilt gives any heat" in never.stdout
    assert "never runs" in never.stderr


def test_a_curves_covariance_reaches_the_yield():
    """With a flow so large that the fluid stays at its inlet, the heat is linear in the parameters."""
    u = np.array([0.01, 0.5, 0])
    covariance = np.outer(u, u) * [[1, 0.8, 0], [0.8, 1, 0], [0, 0, 0]]
    curve = curve_file({"eta0": 0.8, "a1": 4, "a2": 0}, covariance, k=2.1604)
    uncertain = RATING.replace("a1 = 4", "a1 = { value = 9, standard = 3 }")
    result = annual(rated(rating=uncertain), curve=curve, flow_kg_s=1000)
    running = result.hourly[result.hourly.useful_w_m2 > 0]
    slopes = 2 * 3.6e-6 * np.array([running.irradiance_w_m2.sum(), -20 * len(running), 0])
    assert result.useful_heat_gj.value == pytest.approx(slopes @ [0.8, 4, 0], rel=1e-5)
    assert result.useful_heat_gj.u == pytest.approx(np.sqrt(slopes @ covariance @ slopes), rel=1e-3)
    assert result.useful_heat_gj.k == pytest.approx(2.1604, abs=1e-3)


def test_a_dynamic_curve_gives_what_the_same_rating_does():
    values = {"eta0_b": 0.75, "b0": 0.15, "kd": 0.9, "a1": 3.5, "a2": 0.015, "a5": 7000}
    sheet = "[collector.rating]\n" + "".join(f"{key} = {value}\n" for key, value in values.items())
    curve = curve_file(values, np.diag([1e-4, 1e-4, 1e-4, 0.1, 1e-5, 1e6]), emulated=True)
    result = annual(rated(rating=""), curve=curve, inlet_c=90)
    assert result.useful_heat_gj.value == pytest.approx(annual(rated(rating=sheet), inlet_c=90).useful_heat_gj.value)
    assert result.emulated
    assert any("tested from 0 to 60 K" in warning for warning in result.warnings)


def test_an_uncertain_clearness_counts():
    each = "{ value = 0.5, standard_pct = 2, shared = 'atlas' }"
    bench = plain_bench(extra=CLIMATE.replace("0.5", each) + RATING)
    irradiation = annual(bench, tilt_deg=0).irradiation_kwh_m2
    assert irradiation.u / irradiation.value == pytest.approx(0.02)


def test_the_report(run):
    done = run("annual", rated(("[collector]", '[collector]\nname = "<b>$x$"')))
    page = Path("annual-yield/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x$" in page
    for default in ("0.02 kg/(s m²)", "reflects 0.2", "chosen by useful heat", "40 °C"):
        assert default in page
        assert default in done.stdout
    hourly = pd.read_csv("annual-yield/hourly.csv")
    assert hourly.groupby("month").day.max().tolist() == [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    saved = json.loads(Path("annual-yield/results.json").read_text(encoding="utf-8"))
    assert 2 * 3.6e-6 * hourly.useful_w_m2.sum() == pytest.approx(saved["useful_heat_gj"]["value"])


@pytest.fixture(scope="module")
def typical():
    """Greensboro's year, timed at the middle of each hour."""
    table, _ = pvlib.iotools.read_tmy3(TMY3, coerce_year=2015)
    return table[["temp_air", "ghi", "dni", "dhi", "wind_speed"]].shift(-30, freq="min")


def epw(table, zone=-5, rows=8760):
    lines = [f"LOCATION,São Greensboro,NC,USA,TMY3,723170,36.1,-79.95,{zone},273", *["COMMENTS"] * 7]
    for t, air, ghi, dni, dhi, wind in table.head(rows).itertuples():
        cells = [t.year, t.month, t.day, t.hour + 1, 0, "?", air, *[0] * 6, ghi, dni, dhi, *[0] * 5, wind, *[0] * 13]
        lines.append(",".join(map(str, cells)))
    Path("http-year.epw").write_bytes("\r\n".join(lines).encode("cp1252"))
    return "http-year.epw"


def pvgis(table, layout):
    table = table.set_axis(["T2m", "G(h)", "Gb(n)", "Gd(h)", "WS10m"], axis=1).tz_convert("UTC")
    table = table.set_axis(table.index.strftime("%Y%m%d:%H00").rename("time(UTC)"))
    if layout == "json":
        place = {"latitude": 36.1, "longitude": -79.95, "elevation": 273, "irradiance_time_offset": 0.5}
        outputs = {"months_selected": [], "tmy_hourly": table.reset_index().to_dict("records")}
        text = json.dumps({"inputs": {"location": place}, "outputs": outputs, "meta": {"inputs": {}}})
    else:
        text = "Latitude (decimal degrees): 36.1\nLongitude (decimal degrees): -79.95\nElevation (m): 273\n"
        text += "Irradiance Time Offset (h): 0.5\nmonth,year\n" + "1,2015\n" * 12 + table.to_csv(lineterminator="\n")
    Path("tmy.txt").write_text(text, encoding="utf-8")
    return "tmy.txt"


@pytest.mark.parametrize("layout", ["tmy3", "epw", "csv", "json"])
def test_each_weather_format_against_pvlib(typical, layout):
    file = TMY3 if layout == "tmy3" else epw(typical) if layout == "epw" else pvgis(typical, layout)
    result = annual(rated(*GREENSBORO, rating=RATING + "b0 = 0.1"), weather=file, tilt_deg=60, azimuth_deg=260)
    at = pvlib.solarposition.get_solarposition(typical.index, 36.1, -79.95)
    parts = (at.apparent_zenith, at.azimuth, typical.dni, typical.ghi, typical.dhi)
    expected = pvlib.irradiance.get_total_irradiance(60, 260, *parts, albedo=0.2)["poa_global"].sum() / 1e3
    assert result.irradiation_kwh_m2.value == pytest.approx(expected, rel=0.002)
    assert not result.warnings


def test_monthly_means_against_the_hours_that_they_came_from():
    hours = read_weather(TMY3).weather
    above = pd.Series(sun.extraterrestrial_wh_m2(36.1, np.arange(1, 366))).groupby(MONTH_OF_DAY).sum()
    days = pd.DataFrame(vars(hours))[hours.sunlit].groupby("month")
    means = f"[site.climate]\nclearness = {(days.horizontal_w_m2.sum() / above).tolist()}\n"
    means += f'ambient_c = {days.ambient_c.mean().tolist()}\ndiffuse_correlation = "erbs-monthly"\n'
    bench = plain_bench(*GREENSBORO, extra=means + RATING)
    made, real = annual(bench), annual(bench, weather=TMY3)
    assert made.irradiation_kwh_m2.value == pytest.approx(real.irradiation_kwh_m2.value, rel=0.02)
    assert 0.9 < made.useful_heat_gj.value / real.useful_heat_gj.value < 1
    assert any("understate" in warning for warning in annual(bench, inlet_c=80).warnings)


def test_a_file_with_the_wrong_zone_is_placed_by_its_sunlight(typical):
    right, wrong = (read_weather(Path(epw(typical, zone))) for zone in (-5, -2))
    assert "180 minutes later" in wrong.warnings[0]
    assert wrong.weather.zenith_deg == pytest.approx(right.weather.zenith_deg)


def test_weather_from_far_away():
    assert any(" km from the bench file's site" in warning for warning in annual(rated(), weather=TMY3).warnings)


def test_bad_weather(refused, typical):
    bench = rated(*GREENSBORO)
    assert "8760" in refused("annual", bench, "--weather", epw(typical, rows=4000))
    assert "missing" in refused("annual", bench, "--weather", epw(typical.replace({"dni": {500: 9999}})))
    assert "not a weather file" in refused("annual", bench, "--weather", bench)
    Path("cut.epw").write_text("LOCATION,a,b")
    assert "cut short" in refused("annual", bench, "--weather", "cut.epw")


def test_bad_benches_and_settings(refused):
    assert "clearness[1]" in refused("annual", shipped_bench("s-class", ("[0.49", "[1.2")))
    assert "twelve" in refused("annual", shipped_bench("s-class", ("[0.49, ", "[")))
    assert "[site.climate]" in refused("annual", plain_bench(extra=RATING))
    assert "--curve" in refused("annual", rated(rating=""))
    assert "wind_m_s" in refused("annual", shipped_bench("s-class", ("wind_m_s = [", "# [")))
    assert "[collector.rating]" in refused("annual", "s-class", "--model", "rated")
    assert "kg/s" in refused("annual", "s-class", "--flow", 0)


def test_bad_curves(refused):
    values = {"eta0": 0.8, "a1": 4, "a2": 0}
    assert "not JSON" in refused("annual", "s-class", "--curve", rated())
    assert "a2" in refused("annual", "s-class", "--curve", curve_file({"eta0": 0.8, "a1": 4}, np.eye(2)))
    assert "covariance" in refused("annual", "s-class", "--curve", curve_file(values, -np.eye(3)))
    assert "gross" in refused("annual", "s-class", "--curve", curve_file(values, np.eye(3), area_basis="gross"))
    assert "--out" in refused("annual", "s-class", "--curve", curve_file(values, np.eye(3)), "--out", ".")
