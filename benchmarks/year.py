"""A year of data through `analyze`, each as a whole process. Run: python benchmarks/year.py graz|growth

graz:   2017 at Fernheizwerk Graz, beside a bare pandas.read_csv, and beside SunPeek with --sunpeek PYTHON, the
        interpreter of an environment that has it. The data is PyPI's sunpeek-exampledata (CC-BY-SA 4.0), which pip
        puts into a temporary folder unless --file names the year's CSV.
growth: a made table for the shipped bench `calibrated`, so that both models run, from a day to a year.

Times are the medians of CPU seconds, user and system, which other work on the computer disturbs least.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from targets import Targets

TARGET_RATIO, TARGET_MIB, TARGET_REPORT_S, TARGET_HTML_MB = 5, 500, 20, 5  # at Graz
TEN_DAYS_RATIO, YEAR_S, YEAR_MIB = 10, 30, 600  # of the made tables
WHOLE_YEAR = ("--from", "2017-01-01T00:00", "--to", "2018-01-01T00:00")
GROWTH = {"a day": (8_640, 10), "ten days": (86_400, 10), "a year": (525_600, 60)}  # rows, and seconds between them
HELIOBENCH = "from heliobench.cli import main; main()"
# Each process reports on itself as it ends. Windows has no `resource`, so there it gives no memory.
ACCOUNT = """
import atexit, json, sys, time
def account():
    try:
        import resource
        mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    except ImportError:
        mib = float("nan")
    with open("cost.json", "w") as file:
        json.dump([time.process_time(), mib], file)
atexit.register(account)
"""
SUNPEEK = """
from sunpeek.common.utils import DatetimeTemplates
from sunpeek.core_methods.power_check.wrapper import run_power_check
from sunpeek.data_handling.wrapper import use_csv
from sunpeek.demo.demo_plant_script import get_demo_plant_nodata
plant = get_demo_plant_nodata()
use_csv(plant, csv_files=[sys.argv[1]], timezone="utc", datetime_template=DatetimeTemplates.year_month_day)
assert run_power_check(plant, method=["iso"], formula=[2]).output.plant_output.n_intervals
"""
# The fluid is taken as 40 % propylene glycol and the uncertainties are made up: this bench is for timing alone.
GRAZ = """format = 1
site = { latitude_deg = 47.0472, longitude_deg = 15.4364, timezone = "Europe/Vienna" }
fluid = { name = "propylene glycol", mass_fraction = 0.4 }
import = { time_column = "timestamps_UTC", timezone = "UTC" }
[collector]
area_m2 = { value = 515.66, half_width = 2 }
area_basis = "gross"
tilt_deg = 30
azimuth_deg = 180
rating = { eta0_b = 0.745, kd = 0.93, b0 = 0.18, a1 = 2.067, a2 = 0.009, a5 = 7313 }
[channels]
shadow = { role = "exclude", column = "is shadowed" }
"""
GRAZ_CHANNELS = {
    "inlet": ("te_in", "K", "standard = 0.1"),
    "outlet": ("te_out", "K", "standard = 0.1"),
    "ambient": ("te_amb", "K", "standard = 0.3"),
    "irradiance": ("rd_gti", "W/m2", "standard_pct = 1.5"),
    "beam": ("rd_bti", "W/m2", "standard_pct = 1.5"),
    "diffuse": ("rd_dti", "W/m2", "standard_pct = 1.5"),
    "flow": ("vf", "m3/s", "standard_pct = 0.5"),
    "wind": ("ve_wind", "m/s", "standard = 0.3"),
}


@dataclass(frozen=True, order=True)
class Cost:
    cpu_s: float
    mib: float

    def __str__(self):
        return f"{self.cpu_s:.2f} s, {self.mib:.0f} MiB"


def cost(folder, code, *words, python=sys.executable):
    before = os.times()
    done = subprocess.run([python, "-c", ACCOUNT + code, *map(str, words)], cwd=folder, capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))
    own_s, mib = json.loads(Path(folder, "cost.json").read_text(encoding="utf-8"))
    after = os.times()
    # The system's count includes the process's shutdown, but Windows keeps none.
    whole_s = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(whole_s or own_s, mib)


def compare(folder, cases, repeats):
    """Print each case's cost beside the first's, and return the costs."""
    # In turns, so that a busy minute falls on all alike.
    rounds = [[cost(folder, *words) for words in cases.values()] for _ in range(repeats)]
    medians = [sorted(costs)[len(costs) // 2] for costs in zip(*rounds, strict=True)]
    for label, median in zip(cases, medians, strict=True):
        print(f"{label}: {median}, {median.cpu_s / medians[0].cpu_s:.1f} times", flush=True)
    return dict(zip(cases, medians, strict=True))


def check_memory(targets, label, mib, limit_mib):
    if sys.platform != "win32":
        targets.check(f"{label}, memory", mib, "MiB", under=limit_mib)


def html_mb(folder):
    return Path(folder, "report", "report.html").stat().st_size / 1e6


def fetch_graz(folder):
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder / "data"]
    subprocess.run([*pip, "sunpeek-exampledata"], check=True)
    return next((folder / "data").rglob("FHW*2017-01-01__2017-12-31*.csv"))


def graz_bench(folder):
    channels = (
        f'{role} = {{ role = "{role}", column = "{column}", unit = "{unit}", '
        f'uncertainty = [{{ source = "made up", {size} }}] }}\n'
        for role, (column, unit, size) in GRAZ_CHANNELS.items()
    )
    path = folder / "graz.toml"
    path.write_text(GRAZ + "".join(channels), encoding="utf-8")
    return path


def graz(targets, folder, options):
    file = options.file.resolve() if options.file else fetch_graz(folder)
    analyze = (HELIOBENCH, "analyze", file, "--bench", options.bench.resolve() if options.bench else graz_bench(folder))
    cases = {
        "pandas.read_csv": ("import pandas; pandas.read_csv(sys.argv[1], sep=';')", file),
        "the whole year, no report": (*analyze, *WHOLE_YEAR, "--no-report"),
        "the automatic window, no report": (*analyze, "--no-report"),
    }
    costs = compare(folder, cases, options.repeats)
    bare_s = costs.pop("pandas.read_csv").cpu_s
    for label, each in costs.items():
        targets.check(label, each.cpu_s / bare_s, "times", under=TARGET_RATIO)
        check_memory(targets, label, each.mib, TARGET_MIB)
    reported = cost(folder, *analyze, *WHOLE_YEAR, "--out", "report")
    targets.check("the whole year, with the report", reported.cpu_s, "s", under=TARGET_REPORT_S)
    targets.check("its HTML", html_mb(folder), "MB", under=TARGET_HTML_MB)
    if options.sunpeek:
        other = cost(folder, SUNPEEK, file, python=options.sunpeek.absolute())
        print(f"SunPeek's power check: {other}, {other.cpu_s / bare_s:.1f} times")


def write_days(path, rows, step_s):
    """Days and nights with passing clouds, and the pump always on. It returns the first and the last time."""
    rng = np.random.default_rng(1)
    start, block = np.datetime64("2025-01-01T00:00:00"), 8_640
    with path.open("w", encoding="utf-8") as file:
        file.write(
            "time,g_t (W/m2),flow (kg/s),wind (m/s),t_in (C),t_out (C),t_amb (C),t_p1 (C),t_p2 (C),t_cover (C)\n"
        )
        # A block at a time, as a process starts with its parent's peak of memory.
        for first in range(0, rows, block):
            seconds = step_s * np.arange(first, min(first + block, rows))
            height = -np.cos(2 * np.pi * seconds / 86_400)
            sun = 950 * np.maximum(height, 0) * np.where(np.sin(seconds / 7_000) > 0.9, 0.3, 1)
            air, inlet = 22 + 5 * height, 35 + 3 * np.sin(seconds / 50_000)
            rise = (0.75 * sun - 6.5 * (inlet - air)) * 2 / (0.04 * 4180)
            plate, one = inlet + 2 * rise, np.ones(seconds.size)
            true = np.transpose([sun, 0.04 * one, 2 * one, inlet, inlet + rise, air, plate, plate, (plate + air) / 2])
            values = rng.normal(true, [2, 2e-4, 0.4, *[0.03] * 6])
            for time, row in zip((start + seconds).astype(str), values.tolist(), strict=True):
                file.write(f"{time},{','.join(f'{value:.5g}' for value in row)}\n")
    return str(start), str(start + step_s * (rows - 1))


def growth(targets, folder, options):
    for label, (rows, step_s) in GROWTH.items():
        start, end = write_days(folder / "days.csv", rows, step_s)
        analyze = (HELIOBENCH, "analyze", "days.csv", "--bench", "calibrated", "--from", start, "--to", end)
        print(f"{label}, {rows} rows")
        cases = {
            "pandas.read_csv": ("import pandas; pandas.read_csv('days.csv')",),
            "every row, no report": (*analyze, "--no-report"),
            "every row, with the report": (*analyze, "--out", "report"),
        }
        costs = compare(folder, cases, options.repeats)
        print(f"HTML of {html_mb(folder):.2f} MB", flush=True)
        bare_s = costs.pop("pandas.read_csv").cpu_s
        for case, each in costs.items():
            if label == "ten days":
                targets.check(f"{label}, {case}", each.cpu_s / bare_s, "times", under=TEN_DAYS_RATIO)
            if label == "a year":
                targets.check(f"{label}, {case}", each.cpu_s, "s", under=YEAR_S)
                check_memory(targets, f"{label}, {case}", each.mib, YEAR_MIB)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["graz", "growth"])
    parser.add_argument("--file", type=Path, help="the year's CSV, if it is at hand")
    parser.add_argument("--bench", type=Path, help="a bench file for it, in place of the one written here")
    parser.add_argument("--sunpeek", type=Path, metavar="PYTHON")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args(arguments)
    with Targets() as targets, tempfile.TemporaryDirectory() as name:
        {"graz": graz, "growth": growth}[options.part](targets, Path(name), options)


if __name__ == "__main__":
    main()
