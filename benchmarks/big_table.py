"""Reading a year of one-minute data, against a bare pandas.read_csv. Run: python benchmarks/big_table.py [FILE BENCH]

With no arguments it writes a table of 525,600 rows and 17 columns, about 110 MB, in two spellings.
"""

import statistics
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from targets import Targets

from heliobench.api.files import read

TARGET = 2.5
ROWS, REPEATS = 525_600, 7
SPELLINGS = {
    "ISO times, decimal points": ({"sep": ","}, "%Y-%m-%d %H:%M:%S"),
    "day first, decimal commas": ({"sep": ";", "decimal": ","}, "%d/%m/%Y %H:%M:%S"),
}


def cpu_s(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def costs(path, bench, dialect):
    """Our CPU seconds, those of pandas, and our peak of memory in MiB."""
    pairs = [
        (cpu_s(lambda: read(path, bench)), cpu_s(lambda: pd.read_csv(path, **dialect))) for _ in range(REPEATS + 1)
    ]
    ours_s, bare_s = (statistics.median(column) for column in zip(*pairs[1:], strict=True))
    tracemalloc.start()
    read(path, bench)
    peak_mib = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return ours_s, bare_s, peak_mib


def compare(targets, label, path, bench, dialect):
    ours_s, bare_s, peak_mib = costs(path, bench, dialect)
    print(f"{label}, {path.stat().st_size / 1e6:.0f} MB: {peak_mib:.0f} MiB allocated at the peak")
    targets.check(f"{label}, {ours_s:.2f} s of CPU against {bare_s:.2f} s", ours_s / bare_s, "times", under=TARGET)


def on_a_made_table(targets):
    times = pd.date_range("2025-01-01", periods=ROWS, freq="1min", name="time")
    values = np.random.default_rng(1).normal(40, 1, (len(times), 16)).round(8)
    table = pd.DataFrame(values, times, [f"t{number} (C)" for number in range(16)])
    with tempfile.TemporaryDirectory() as folder:
        for label, (dialect, date_format) in SPELLINGS.items():
            path = Path(folder, "year.csv")
            table.to_csv(path, date_format=date_format, **dialect)
            compare(targets, label, path, None, dialect)


def main(table=None, bench=None):
    with Targets() as targets:
        if table:
            with Path(table).open(encoding="utf-8") as file:
                dialect = {"sep": max(",;\t", key=file.readline().count)}
            compare(targets, Path(table).name, Path(table), bench, dialect)
        else:
            on_a_made_table(targets)


if __name__ == "__main__":
    main(*sys.argv[1:])
