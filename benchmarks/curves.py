"""Do the fitted curves hold?

    python benchmarks/curves.py graz [--data FOLDER]
    python benchmarks/curves.py coverage [--campaigns N] [--days N ...] [--methods NAME ...]

`graz` fits each summer month of 2017 at Graz, from the package sunpeek-exampledata, which it installs into a temporary
folder unless FOLDER has its files. It fails unless η0,b is from 0.69 to 0.76, Kd from 0.87 to 0.96, and a month takes
under 15 s of CPU. `coverage` counts how often each parameter's 95 % interval holds the truth of `synthetic_campaigns`.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from synthetic_campaigns import BENCH, TRUE, campaign
from targets import Targets
from year import fetch_graz, graz_bench

import heliobench

MONTHS = range(4, 10)
LIMITS, LONGEST_S = {"eta0_b": (0.69, 0.76), "kd": (0.87, 0.96)}, 15


def with_its_own_fluid(bench, data):
    """The package has the maker's tables of the fluid, with the heat capacity in kJ/(kg K)."""
    density, capacity = (pd.read_csv(next(data.glob(f"Pekasolar*{name}.csv"))) for name in ("density", "capacity"))
    tables = f"density_kg_m3 = {density.values.tolist()}, heat_capacity_j_kgk = {(capacity * [1, 1e3]).values.tolist()}"
    text = bench.read_text(encoding="utf-8")
    bench.write_text(text.replace('"propylene glycol", mass_fraction = 0.4', f'"Pekasolar", {tables}'), "utf-8")
    return bench


def graz(targets, folder, options):
    year = next(options.data.glob("FHW*2017-01-01__2017-12-31*.csv")) if options.data else fetch_graz(folder)
    bench, (titles, *lines) = with_its_own_fluid(graz_bench(folder), year.parent), year.read_bytes().splitlines(True)
    for month in MONTHS:
        path = folder / f"{month}.csv"
        path.write_bytes(b"".join([titles, *(line for line in lines if line.startswith(b"2017-%02d" % month))]))
        for method in ("dynamic", "transient"):
            start_s = time.process_time()
            result = heliobench.curve(path, bench, method=method, average="10min")
            cpu_s, found = time.process_time() - start_s, result.parameters
            values = "; ".join(f"{key} {quantity}" for key, quantity in found.items())
            label = f"Month {month}, {method}"
            print(f"{label}: {values}; rms {result.rms_w_m2:.0f} W/m²")
            targets.check(f"{label}, CPU time", cpu_s, "s", under=LONGEST_S)
            for key, (low, high) in LIMITS.items():
                targets.check(f"{label}, {key}", found[key].value, at_least=low, at_most=high)


def coverage(targets, folder, options):
    bench, path = folder / "bench.toml", folder / "campaign.csv"
    bench.write_text(BENCH, encoding="utf-8")
    for days in options.days:
        for method in options.methods:
            held = []
            for seed in range(options.campaigns):
                campaign(method, days, seed).to_csv(path, float_format="%.4f")
                found = heliobench.curve(path, bench, method=method, average="10min").parameters
                held.append([abs(quantity.value - TRUE[key]) <= quantity.U for key, quantity in found.items()])
            for key, share in zip(found, 100 * np.mean(held, axis=0), strict=True):
                targets.check(f"{days} days, {method}, {key}", share, "%", at_least=92, at_most=98)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("job", choices=["graz", "coverage"])
    parser.add_argument("--data", type=Path)
    parser.add_argument("--campaigns", type=int, default=400)
    parser.add_argument("--days", type=int, nargs="+", default=[8])
    parser.add_argument("--methods", nargs="+", default=["steady", "dynamic", "transient"])
    given = parser.parse_args(arguments)
    with Targets() as targets, tempfile.TemporaryDirectory() as temporary:
        {"graz": graz, "coverage": coverage}[given.job](targets, Path(temporary), given)


if __name__ == "__main__":
    main()
