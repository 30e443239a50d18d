"""How often the intervals of slow readings hold the truth, on real days. Run: python benchmarks/slow_readings.py [CSV]

The data is 2017 at Fernheizwerk Graz, as in year.py. The truth is what all the minutes of a day's test give. The slow
test keeps one of them in each 15, 30 or 60. The sensors are taken as exact, so only the time between readings counts.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from targets import Targets
from year import GRAZ_CHANNELS, fetch_graz

from analysis.collector.collector import collector_of
from analysis.options.testing import AnalysisSettings
from analysis.validation.analyze import analyze_recording
from daq.bench import parse_bench
from daq.data.recording import Column, Recording

CHANNELS = {role: GRAZ_CHANNELS[role][:2] for role in ("inlet", "outlet", "irradiance", "flow")}
BENCH = """format = 1
site = { latitude_deg = 47.0472, longitude_deg = 15.4364, timezone = "UTC" }
fluid = { name = "propylene glycol", mass_fraction = 0.4 }
collector = { area_m2 = 515.66, tilt_deg = 30, azimuth_deg = 180 }
[channels]
""" + "".join(
    f'{name} = {{ role = "{role}", unit = "{unit}", uncertainty = [] }}\n' for role, (name, unit) in CHANNELS.items()
)


def tests_in(path):
    """The six hours around noon, of each day on which the pump ran all that time and the sunlight was fair."""
    with tempfile.TemporaryDirectory() as folder:
        table = pd.read_csv(path or fetch_graz(Path(folder)), sep=";", index_col=0, parse_dates=True)
    table = table[[name for name, _ in CHANNELS.values()]].tz_localize(None).tz_localize("UTC")
    days = [day for _, day in table.between_time("08:00", "13:59").dropna().groupby(lambda time: time.date())]
    return [day for day in days if len(day) == 360 and (day["vf"] > 1e-4).all() and day["rd_gti"].mean() >= 300]


def results(table, every_min):
    recording = Recording(table.index, [Column(name) for name in table], table.to_numpy(), 60.0 * every_min)
    settings = AnalysisSettings(start=table.index[0], end=table.index[-1])
    found = analyze_recording(recording, collector_of(parse_bench(BENCH, "Graz")), None, settings, "")
    return {"heat": found.heat_mj, "sunlight": found.sunlight_mj, "efficiency": found.efficiency["measured"]}


def trials(tests, every_min):
    """A row for each result of each day, with its error and its U as shares of the truth."""
    rows = []
    for table in tests:
        true, slow = results(table, 1), results(table.iloc[every_min // 2 :: every_min], every_min)
        rows += [(key, slow[key].value / true[key].value - 1, slow[key].U / true[key].value) for key in true]
    return pd.DataFrame(rows, columns=["result", "error", "U"])


def main(path=None):
    tests = tests_in(path)
    with Targets() as targets:
        for every_min in (15, 30, 60):
            for key, own in trials(tests, every_min).groupby("result"):
                covered_pct = 100 * np.mean(own["error"].abs() <= own["U"])
                label = f"every {every_min} min, {key} covered on {len(own)} days (median U {own['U'].median():.1%})"
                targets.check(label, covered_pct, "%", at_least=93)


if __name__ == "__main__":
    main(*sys.argv[1:])
