"""Each of 100,000 samples' efficiency with its uncertainty, here and in GTC. Run: python benchmarks/propagation.py"""

import time

import GTC
import numpy as np
from targets import Targets

from analysis.uncertainty.gum import expanded_by_sample
from analysis.uncertainty.linearisation import Source, linearise

SAMPLES = 100_000
TYPICAL = {"flow": 0.04, "inlet": 35.0, "outlet": 43.0, "irradiance": 1000.0, "area": 2.0}
STANDARD = {"flow": 2e-4, "inlet": 0.035, "outlet": 0.035, "irradiance": 12.0, "area": 0.004}


def efficiency(x):
    return {"eta": x["flow"] * 4180 * (x["outlet"] - x["inlet"]) / (x["area"] * x["irradiance"])}


def ours(inputs):
    sources = [Source(name, "", {name: np.array([[u]])}, u) for name, u in STANDARD.items()]
    return expanded_by_sample(linearise(efficiency, inputs, sources)["eta"], sources) / 1.959963985


def theirs(inputs):
    errors = {name: GTC.ureal(0, u) for name, u in STANDARD.items()}
    rows = zip(*(column.tolist() for column in inputs.values()), strict=True)
    return [efficiency({name: v + errors[name] for name, v in zip(inputs, row, strict=True)})["eta"].u for row in rows]


def timed(function, inputs, repeats):
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        result = function(inputs)
        seconds.append(time.process_time() - started)
    return float(np.median(seconds)), np.array(result)


def main():
    rng = np.random.default_rng(1)
    inputs = {name: value * rng.normal(1, 0.01, SAMPLES) for name, value in TYPICAL.items()}
    (ours_s, here), (theirs_s, there) = timed(ours, inputs, 21), timed(theirs, inputs, 1)
    print(f"largest relative difference: {np.abs(here / there - 1).max():.1e}")
    with Targets() as targets:
        what = f"heliobench's {1000 * ours_s:.1f} ms against GTC's {theirs_s:.1f} s"
        targets.check(what, theirs_s / ours_s, "times faster", at_least=300)


if __name__ == "__main__":
    main()
