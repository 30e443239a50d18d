"""Do the intervals hold for a station's sunlight? Run: python benchmarks/station.py [FILE]

It uses 2017 at Fernheizwerk Graz, where a horizontal pyranometer and one at 30° were read every minute. The tilted one
is the truth, for each unshaded half hour above 300 W/m² with the sun within 70° of the normal. The data is fetched as
in year.py, unless FILE names the year's CSV.

transposition: the horizontal readings are transposed.
alignment:     the tilted readings are thinned or averaged as a station would, on a clock that is up to a minute off.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from targets import Targets
from year import fetch_graz

from analysis.measurement.processing_errors import processing_of
from daq.bench import parse_bench
from daq.data.alignment import align
from daq.data.converted import BETWEEN_READINGS, CLOCK, TRANSPOSITION, convert_readings
from daq.data.recording import Column, Recording

BENCH = """format = 1
site = { latitude_deg = 47.047201, longitude_deg = 15.436428, timezone = "UTC" }
collector = { area_m2 = 1, tilt_deg = 30, azimuth_deg = 180 }
channels.g = { role = "irradiance", horizontal = %s }
"""
SAMPLES = 30


def recording(series, name="g", interval_s=60, stamps="instant"):
    return Recording(
        series.index, [Column(name, "W/m2")], series.to_numpy()[:, None], interval_s, meta={"stamps": stamps}
    )


def compare(targets, label, converted, truth, windows):
    errors, sizes = [], []
    for rows in windows:
        shifts = processing_of(converted, "g", rows)
        parts = [shifts[key].mean() for key in (CLOCK, BETWEEN_READINGS, TRANSPOSITION) if key in shifts]
        errors.append(converted.values["g"][rows].mean() / truth[rows].mean() - 1)
        sizes.append(np.linalg.norm(parts) / truth[rows].mean())
    errors, sizes = (np.array(each)[np.isfinite(errors)] for each in (errors, sizes))
    print(
        f"{label}: {errors.size} half hours; bias {errors.mean():+.1%}, rms error {np.sqrt(np.mean(errors**2)):.1%}, "
        f"rms u {np.sqrt(np.mean(sizes**2)):.1%}"
    )
    targets.check(f"{label}, within 1.96 u", 100 * np.mean(np.abs(errors) < 1.96 * sizes), "%", at_least=93)


def compare_all(targets, path):
    year = pd.read_csv(path, sep=";", index_col=0, parse_dates=True).tz_localize("UTC")
    level, tilted = (parse_bench(BENCH % word, "bench") for word in ("true", "false"))
    truth, incidence_deg = year["rd_gti"].to_numpy(), tilted.incidence_deg(year.index)
    clear = (year["is shadowed"].to_numpy() == 0) & (incidence_deg < 70)
    every = np.arange(len(year) // SAMPLES * SAMPLES).reshape(-1, SAMPLES)
    windows = [rows for rows in every if clear[rows].all() and truth[rows].mean() > 300]
    compare(targets, "transposition", convert_readings(recording(year["rd_ghi"]), level), truth, windows)
    minutes = np.arange(len(year))
    offsets = np.random.default_rng(1).uniform(-1, 1, 366)[minutes // 1440]
    sun, rig = pd.Series(np.interp(minutes + offsets, minutes, truth), year.index), recording(year["rd_gti"], "rig")
    stations = {
        "a reading every minute": recording(sun),
        "a reading every 10 minutes": recording(sun.iloc[::10], interval_s=600),
        "means of 10 minutes": recording(sun.resample("10min").mean(), interval_s=600, stamps="start"),
        "hourly means": recording(sun.resample("1h").mean(), interval_s=3600, stamps="start"),
    }
    for label, station in stations.items():
        converted = convert_readings(align(rig, [rig, station], rig), tilted)
        compare(targets, f"alignment, {label}", converted, truth, windows)


def main(file=None):
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        compare_all(targets, file or fetch_graz(Path(folder)))


if __name__ == "__main__":
    main(*sys.argv[1:])
