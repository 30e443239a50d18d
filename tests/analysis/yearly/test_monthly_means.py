from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import plain_bench
from weather_files import RATING, TMY3, greensboro_bench

from daq.bench import load_bench
from daq.importers.weather_file import read_weather
from heliobench import annual

# Made up, for a town at 25° south.
SUN = np.array([5.6, 5.4, 4.7, 3.9, 3.1, 2.8, 3.0, 4.0, 4.1, 4.7, 5.6, 5.9])
AIR = [21, 21, 20, 18, 15, 13, 13, 14, 15, 17, 19, 20]
PLACES = {
    "723170TYA.CSV": (36.1, -79.95),
    "703165TY.csv": (55.317, -160.517),
    "nasa-power-hourly-delhi-2015.csv": (28.627, 77.172),
    "nsrdb-psm4-tmy.csv": (40.53, -108.54),
    "solaranywhere-tmy3.csv": (44.465, -73.205),
}


def climate(sun=SUN, air=AIR, more=""):
    return f"[site.climate]\nirradiation_kwh_m2_day = {np.round(sun, 3).tolist()}\nambient_c = {air}\n{more}{RATING}"


@pytest.mark.parametrize("name", PLACES)
def test_twelve_means_against_the_hours_that_they_came_from(name, request):
    path = TMY3.with_name(name)
    path = path if path.exists() else request.getfixturevalue("shared") / "data/weather" / name
    place = list(zip(("36.1", "-79.95"), map(str, PLACES[name]), strict=True))
    hours = read_weather([Path(path)], load_bench(greensboro_bench(*place)).site).weather
    means = pd.DataFrame(vars(hours)).groupby("month").mean()
    bench = greensboro_bench(*place, extra=climate(0.024 * means.horizontal_w_m2, means.ambient_c.tolist()))
    made, real = annual(bench), annual(bench, weather=path)
    assert made.useful_heat_gj.value == pytest.approx(real.useful_heat_gj.value, rel=0.05)
    assert made.best_tilt_deg.year == pytest.approx(real.best_tilt_deg.year, abs=4)
    assert "Bendt" in made.weather
    assert not any("hemisphere" in warning for warning in made.warnings)


def test_typed_irradiation_comes_back_on_the_horizontal():
    result = annual(plain_bench(extra=climate()), tilt_deg=0)
    days = pd.period_range("2015-01", periods=12, freq="M").days_in_month
    assert [month.irradiation_kwh_m2 for month in result.monthly] == pytest.approx(SUN * days, rel=1e-3)
    assert not result.warnings


def test_a_named_correlation_keeps_equal_days():
    result = annual(plain_bench(extra=climate(more='diffuse_correlation = "erbs-monthly"\n')), inlet_c=80)
    june = result.hourly[result.hourly.month == 6].groupby("day").horizontal_w_m2.sum()
    assert june.to_numpy() == pytest.approx(2800, rel=0.05)
    assert "Erbs's monthly correlation" in result.weather
    assert any("understate" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("sun", "cause"),
    [
        (SUN[:11], "has 11 values"),
        ([*SUN, 4.4, 3.1], "the year's mean and the delta"),
        ([5, 4] * 12, "decimal comma"),
        (3.6 * SUN, "MJ/m² a day"),
        (1000 * SUN, "Wh/m² a day"),
        (30.4 * SUN, "month's total"),
        (SUN / 0.024, "W/m²"),
        ([0.5] * 12, "name the key clearness"),
        (np.roll(SUN, 6), "other hemisphere"),
        ([*SUN[:3], 39, *SUN[4:]], "39 in April"),
    ],
)
def test_bad_means(refused, sun, cause):
    assert cause in refused("annual", plain_bench(extra=climate(sun)))


def test_the_sunlight_is_given_once(refused):
    assert "either" in refused("annual", plain_bench(extra=climate(more=f"clearness = {[0.5] * 12}\n")))


def test_possible_means_with_the_seasons_reversed_draw_a_warning():
    assert "other hemisphere" in annual(plain_bench(extra=climate(air=AIR[6:] + AIR[:6]))).warnings[0]
