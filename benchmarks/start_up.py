"""How long a user waits, by the wall clock, for whole processes. Run: python benchmarks/start_up.py [--file YEAR]

It times `--help` and `demo`, and then two jobs, each against a bare script:

- 2017 at Graz through `analyze --no-report`, against `pandas.read_csv`. The data is fetched as in year.py.
- A test of 180 rows to a PDF report, against a script that reads it with pandas and saves one plot.

The processes take turns, so that a busy minute falls on all alike, and their medians are compared. A first turn is not
counted: it fills the disk's cache and Python's cache of bytecode. The short test and the bench files are in ../shared.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from targets import Targets
from year import WHOLE_YEAR, fetch_graz

SHARED = Path(__file__).resolve().parents[2] / "shared"
HELP_S, DEMO_S, YEAR_RATIO, PDF_RATIO = 0.3, 20, 3, 2.5
HELIOBENCH = ("-m", "heliobench")
READ = "import sys, pandas; pandas.read_csv(sys.argv[1], sep=';')"
READ_AND_PLOT = """
import sys, pandas, matplotlib.pyplot as plt
plt.plot(pandas.read_csv(sys.argv[1])["t_out"])
plt.savefig("plot.png")
"""


def seconds(words):
    """The wall time of Python with these arguments, in an empty folder."""
    # An installed package has its bytecode, and a desktop's window system is no part of the bare script's work.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "MPLBACKEND": "agg"}
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        done = subprocess.run([sys.executable, *words], cwd=folder, env=environment, capture_output=True)
        wall_s = time.perf_counter() - started
    return sys.exit(done.stderr.decode(errors="replace")) if done.returncode else wall_s


def medians_s(repeats, *processes):
    turns = [[seconds(words) for words in processes] for _ in range(1 + repeats)]
    return [statistics.median(times_s) for times_s in zip(*turns[1:], strict=True)]


def compare(targets, repeats, bare, cases, ratio):
    bare_s, *ours_s = medians_s(repeats, bare, *cases.values())
    for label, each_s in zip(cases, ours_s, strict=True):
        targets.check(f"{label}, {each_s:.2f} s against {bare_s:.2f} s", each_s / bare_s, "times", under=ratio)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--file", type=Path, help="the year's CSV, if it is at hand")
    parser.add_argument("--shared", type=Path, default=SHARED, help="the folder of reference data")
    parser.add_argument("--repeats", type=int, default=11)
    options = parser.parse_args(arguments)
    repeats, shared = options.repeats, options.shared.resolve()
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        print(f"Wall time, median of {repeats}.")
        help_s, demo_s = medians_s(repeats, (*HELIOBENCH, "--help"), (*HELIOBENCH, "demo"))
        targets.check("--help", help_s, "s", under=HELP_S)
        targets.check("demo", demo_s, "s", under=DEMO_S)

        year = options.file.resolve() if options.file else fetch_graz(Path(folder))
        analyze = (*HELIOBENCH, "analyze", year, "--bench", shared / "benches/graz.toml", "--no-report")
        cases = {"The Graz year, automatic window": analyze, "The Graz year, every row": (*analyze, *WHOLE_YEAR)}
        compare(targets, repeats, ("-c", READ, year), cases, YEAR_RATIO)

        test, bench = (shared / "cases/slips" / name for name in ("clear.csv", "bench.toml"))
        cases = {"A short test to a PDF": (*HELIOBENCH, "analyze", test, "--bench", bench, "--pdf")}
        compare(targets, repeats, ("-c", READ_AND_PLOT, test), cases, PDF_RATIO)


if __name__ == "__main__":
    main()
