"""Whether a verdict can be trusted in any weather. Run: python benchmarks/verdicts.py [TESTS]

It makes TESTS (1,000) synthetic tests of the bench `calibrated` in each weather, with and without a diffuse sensor.
"""

import sys

import pandas as pd
from synthetic_tests import WEATHERS, prepared, synthetic_tests
from targets import Targets


def rates(bench, weather, count, model_errors=(1.0,)):
    """Shares of the tests, and the mean U of the difference in points."""
    outcomes = []
    for test in synthetic_tests(bench, weather, count, model_errors):
        result = test.analyze(bench)
        measured, verdict = result.efficiency["measured"], result.verdicts["empirical"]
        outcomes.append(
            {
                "agrees": verdict.result == "agrees",
                "disagrees": verdict.result == "disagrees",
                "efficiency covers": abs(measured.value - test.efficiency) <= measured.U,
                "difference covers": abs(verdict.difference.value) <= verdict.difference.U,
                "U": verdict.difference.U,
            }
        )
    return 100 * pd.DataFrame(outcomes).mean()


def judge(targets, diffuse_sensor, count):
    bench, sensor = (
        prepared("calibrated", diffuse_sensor),
        "a diffuse sensor" if diffuse_sensor else "no diffuse sensor",
    )
    table = pd.DataFrame({weather: rates(bench, weather, count) for weather in WEATHERS}).T
    print(f"\nThe true model, with {sensor}\n{table.round(2).to_string()}")
    # With no sensor, the diffuse share is given a generous uncertainty, so an interval may be too wide.
    coverage = {"at_least": 93, "at_most": 97} if diffuse_sensor else {"at_least": 93}
    for weather, row in table.iterrows():
        targets.check(f"{weather}, {sensor}, disagrees", row["disagrees"], "%", at_most=3)
        for key in ("efficiency covers", "difference covers"):
            targets.check(f"{weather}, {sensor}, {key}", row[key], "%", **coverage)
    wider_pct = 100 * (table["U"]["broken cloud"] / table["U"]["clear noon"] - 1)
    targets.check(f"broken cloud, {sensor}, widens U by", wider_pct, "%", at_most=30)
    for weather in ("clear noon", "broken cloud") if diffuse_sensor else ():
        caught = rates(bench, weather, count, (1.15, 0.85))["disagrees"]
        targets.check(f"{weather}, a model 15 % off is caught", caught, "%", at_least=90)


def main(count=1000):
    with Targets() as targets:
        for diffuse_sensor in (True, False):
            judge(targets, diffuse_sensor, int(count))


if __name__ == "__main__":
    main(*sys.argv[1:])
