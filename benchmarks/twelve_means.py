"""A year from twelve means, against the hourly file that they were taken from.

Run: python benchmarks/twelve_means.py [FILE...]. It takes pvlib's two TMY3 years, the whole years in
../shared/data/weather, and any other typical years that are named. The collectors are at 30°, with a 40 °C inlet.
"""

import re
import sys
from pathlib import Path

import pandas as pd
import pvlib
from targets import Targets

from daq.bench import find_bench
from daq.bench.loading import parse_bench
from daq.importers.weather_file import read_weather
from heliobench import annual

PVLIB, SHARED = Path(pvlib.__file__).with_name("data"), Path(__file__).resolve().parents[2] / "shared/data/weather"
NAMES = ("nasa-power-hourly-delhi-2015.csv", "nsrdb-psm4-tmy.csv", "solaranywhere-tmy3.csv", "BRA_RS_Camaqua*.epw")
FILES = [PVLIB / "723170TYA.CSV", PVLIB / "703165TY.csv", *(path for name in NAMES for path in SHARED.glob(name))]
NSRDB_PLACE = (40.53, -108.54)  # that file does not give its own
COLLECTORS = {"selective": "s-class", "black paint": "solares"}


def bench_at(shipped, latitude_deg, longitude_deg, climate=""):
    collector = "[collector]" + find_bench(shipped).read_text(encoding="utf-8").partition("\n[collector]")[2]
    collector = re.sub(r"azimuth_deg = \d+", f"azimuth_deg = {180 * (latitude_deg > 0)}", collector)
    site = f'[site]\nlatitude_deg = {latitude_deg}\nlongitude_deg = {longitude_deg}\ntimezone = "UTC"\n'
    return parse_bench(f"format = 1\n{site}{climate}\n{collector}", shipped)


def climate_of(weather):
    means = pd.DataFrame(vars(weather)).groupby("month").mean()
    return (
        f"[site.climate]\nirradiation_kwh_m2_day = {(0.024 * means.horizontal_w_m2).round(2).tolist()}\n"
        f"ambient_c = {means.ambient_c.round(1).tolist()}\nwind_m_s = {means.wind_m_s.round(1).tolist()}\n"
    )


def errors(real, bench):
    """How far the year from the bench's means is from the `real` one: its heat in %, and its best tilt in degrees."""
    made = annual(bench, tilt_deg=30)
    heat_pct = 100 * (made.useful_heat_gj.value / real.useful_heat_gj.value - 1)
    return heat_pct, made.best_tilt_deg.year - real.best_tilt_deg.year


def compare(targets, path):
    file = read_weather([path], bench_at("s-class", *NSRDB_PLACE).site)
    place, climate = (file.latitude_deg, file.longitude_deg), climate_of(file.weather)
    for surface, shipped in COLLECTORS.items():
        real = annual(bench_at(shipped, *place), weather=path, tilt_deg=30)
        label = f"{path.name[:24]}, {surface}"
        print(f"{label}: {real.useful_heat_gj.value:.2f} GJ, best at {real.best_tilt_deg.year}°")
        heat_pct, tilt_deg = errors(real, bench_at(shipped, *place, climate))
        targets.check(f"{label}, heat", heat_pct, "%", at_least=-5, at_most=5)
        targets.check(f"{label}, best tilt", tilt_deg, "degrees", at_least=-4, at_most=4)
        heat_pct, tilt_deg = errors(real, bench_at(shipped, *place, climate + 'diffuse_correlation = "erbs-daily"'))
        print(f"{label}, with erbs-daily: {heat_pct:+.1f} %, {tilt_deg:+}°")


def main(*files):
    with Targets() as targets:
        for path in [*FILES, *map(Path, files)]:
            compare(targets, path)


if __name__ == "__main__":
    main(*sys.argv[1:])
