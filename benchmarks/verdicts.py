"""Whether a verdict can be trusted in any weather. Run: python benchmarks/verdicts.py [TESTS]

It makes TESTS (1,000) synthetic tests of the bench `calibrated` in each weather, with and without a diffuse sensor.
"""

import sys

import pandas as pd
from synthetic_tests import WEATHERS, prepared, synthetic_tests

TARGETS = (
    "Targets: the true model disagrees in at most 3 %; the intervals cover in 93 to 97 %, or more with no diffuse "
    "sensor; a model 15 % off is caught in at least 90 %; broken cloud widens U by at most 30 %."
)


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


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    for diffuse_sensor in (True, False):
        bench = prepared("calibrated", diffuse_sensor)
        table = pd.DataFrame({weather: rates(bench, weather, count) for weather in WEATHERS}).T
        print(f"\nThe true model, with{'' if diffuse_sensor else 'out'} a diffuse sensor\n{table.round(2).to_string()}")
        print(f"Broken cloud widens U by {100 * (table['U']['broken cloud'] / table['U']['clear noon'] - 1):.0f} %.")
        for weather in ("clear noon", "broken cloud") if diffuse_sensor else ():
            caught = rates(bench, weather, count, (1.15, 0.85))["disagrees"]
            print(f"{weather}: a model 15 % off is caught in {caught:.1f} %.", flush=True)
    print(TARGETS)
