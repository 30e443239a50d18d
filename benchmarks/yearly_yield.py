"""CPU time of a year, hour by hour, at 91 tilts. Run: python benchmarks/yearly_yield.py

From a construction, `annual` repeats the 91 tilts for a normal and a selective surface; that is in these times.
"""

import statistics
import time
from pathlib import Path

import pvlib
from targets import Targets

from heliobench import annual

TARGET_S, REPEATS = 3, 5
TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
CASES = {
    "resistance model, monthly means": {},
    "resistance model, TMY3 file": {"weather": TMY3, "azimuth_deg": 180},
    "empirical model, monthly means": {"model": "empirical"},
}


def seconds(options):
    started = time.process_time()
    annual("s-class", **options)
    return time.process_time() - started


def main():
    seconds({})  # the imports
    with Targets() as targets:
        for name, options in CASES.items():
            median_s = statistics.median(seconds(options) for _ in range(REPEATS))
            targets.check(f"{name}, median of {REPEATS}", median_s, "s", under=TARGET_S)


if __name__ == "__main__":
    main()
