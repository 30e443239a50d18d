"""Whether the intervals of a poor bench hold, linear and by Monte Carlo. Run: python benchmarks/intervals.py [TESTS]

It makes TESTS (1,000) synthetic tests of the bench `utfpr` at a clear noon, before and after its probes are paired.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from synthetic_tests import prepared, synthetic_tests

import heliobench


def paired(name):
    with tempfile.TemporaryDirectory() as folder:
        heliobench.record(name, Path(folder, "bath"), duration="45min", simulate=True, scene="paired")
        heliobench.calibrate(Path(folder, "bath"), Path(folder, "paired.toml"))
        return prepared(Path(folder, "paired.toml"))


def rates(bench, count):
    """The shares of tests whose Monte Carlo and linear intervals hold the truth, and that are called `disagrees`."""
    outcomes = []
    for seed, test in enumerate(synthetic_tests(bench, "clear noon", count)):
        result = test.analyze(bench, monte_carlo=True, draws=10_000, seed=seed)
        measured, (low, high) = result.efficiency["measured"], result.monte_carlo.efficiency["measured"].interval
        disagrees = result.verdicts["empirical"].result == "disagrees"
        outcomes.append(
            (low <= test.efficiency <= high, abs(measured.value - test.efficiency) <= measured.U, disagrees)
        )
    return np.mean(outcomes, axis=0)


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    for title, bench in (("raw utfpr", prepared("utfpr")), ("paired utfpr", paired("utfpr"))):
        drawn, linear, wrong = 100 * rates(bench, count)
        print(f"{title}: Monte Carlo holds {drawn:.1f} %, linear {linear:.1f} %; true model rejected {wrong:.1f} %")
    # Where U dwarfs the tolerance, a right model is rejected whenever its interval misses.
    print("Targets: Monte Carlo 93 to 97 %, linear at least 93 %, rejected at most 5 %.")
