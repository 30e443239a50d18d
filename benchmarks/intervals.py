"""Whether the intervals of a poor bench hold, linear and by Monte Carlo. Run: python benchmarks/intervals.py [TESTS]

It makes TESTS (1,000) synthetic tests of the bench `utfpr` at a clear noon, before and after its probes are paired.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from synthetic_tests import prepared, synthetic_tests
from targets import Targets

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


def main(count=1000):
    with Targets() as targets:
        for title, bench in (("raw utfpr", prepared("utfpr")), ("paired utfpr", paired("utfpr"))):
            drawn, linear, wrong = 100 * rates(bench, int(count))
            targets.check(f"{title}, the Monte Carlo interval holds", drawn, "%", at_least=93, at_most=97)
            targets.check(f"{title}, the linear interval holds", linear, "%", at_least=93)
            # Where U dwarfs the tolerance, a right model is rejected whenever its interval misses.
            targets.check(f"{title}, the true model is rejected", wrong, "%", at_most=5)


if __name__ == "__main__":
    main(*sys.argv[1:])
