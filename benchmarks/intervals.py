"""Whether the intervals and verdicts mean what they say, over synthetic tests with a known truth.

Each test draws its sensor errors, drift and construction afresh from the bench file, and adds
autocorrelated noise. The truth is Klein's model. Run: python benchmarks/intervals.py [TESTS]
"""

import random
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import heliobench
from analysis.validation.analyze import analyze_recording
from analysis.validation.results import Settings
from daq.bench import Number
from daq.data.converted import physical_unit
from daq.data.recording import Column, Recording
from daq.emulation.rig import draw_error
from daq.sensors.default_uncertainty import channel_errors
from model import collector, top_loss

SAMPLES, MEMORY = 180, 0.8
NOISE = {"inlet": 0.05, "outlet": 0.05, "ambient": 0.2, "irradiance": 6.0, "flow": 2e-4, "wind": 0.2}


def prepared(name, paired=False):
    """A shipped bench, less what only the resistance model and the plate channels need, which is slow."""
    if paired:
        with tempfile.TemporaryDirectory() as folder:
            heliobench.record(name, Path(folder, "bath"), duration="45min", simulate=True, scene="paired")
            heliobench.calibrate(Path(folder, "bath"), Path(folder, "paired.toml"))
            bench = heliobench.load_bench(Path(folder, "paired.toml"))
    else:
        bench = heliobench.load_bench(name)
    construction = bench.collector.construction.model_copy(update={"gap_mm": None})
    return bench.model_copy(
        update={
            "channels": {name: channel for name, channel in bench.channels.items() if channel.role in NOISE},
            "collector": bench.collector.model_copy(update={"construction": construction}),
        }
    )


def synthetic_test(bench, seed, model_error=1.0):
    """A recording, and its true efficiency. The model overstates the truth by the factor `model_error`."""
    rng, shared = np.random.default_rng(seed), {}
    chance = random.Random(seed)

    def error(term, value):
        size = shared.setdefault(term.shared, draw_error(term, chance)) if term.shared else draw_error(term, chance)
        return size * term.standard(value)

    def true(number):
        term = number.error_term()
        return number.value + (error(term, number.value) if term else 0)

    built = {k: true(v) if isinstance(v, Number) else v for k, v in bench.collector.construction if v is not None}
    area_m2, usual = true(bench.collector.area_m2), bench.emulation
    truth = {
        "irradiance": 1000 - 20 * np.linspace(-1, 1, SAMPLES) ** 2,
        "inlet": usual.inlet_c,
        "ambient": usual.ambient_c,
        "wind": true(bench.site.wind_m_s) if bench.site.wind_m_s else 2.4,
        "flow": usual.flow_kg_s_m2 * bench.collector.area_m2.value,
    }
    construction = collector.Construction(area_m2=area_m2, tilt_deg=bench.collector.tilt_deg.value, **built)
    names = ("irradiance_w_m2", "inlet_c", "ambient_c", "wind_m_s", "flow_kg_s")
    conditions = collector.Conditions(**dict(zip(names, truth.values(), strict=True)))
    state = collector.solve(top_loss.klein, construction, bench.liquid, conditions)
    truth["outlet"] = usual.inlet_c + (state.outlet_c - usual.inlet_c) / model_error

    readings = []
    for name, channel in bench.channels.items():
        value = np.broadcast_to(truth[channel.role], SAMPLES)
        kicks = rng.normal(0, NOISE[channel.role] * np.sqrt(1 - MEMORY**2), SAMPLES + 50)
        reading = value + lfilter([1], [1, -MEMORY], kicks)[50:]
        reading += sum(error(term, value) for term in channel_errors(bench, name).terms)
        if channel.correction:
            components = channel.correction.components(value)
            reading += rng.standard_normal(len(components)) @ components
        readings.append(reading)
    times = pd.date_range("2025-03-20 15:10Z", periods=SAMPLES, freq="10s")
    columns = [Column(name, physical_unit(channel)) for name, channel in bench.channels.items()]
    recording = replace(Recording(times, columns, np.transpose(readings), 10.0), corrected=True)
    return recording, state.useful_w_m2.sum() / model_error / truth["irradiance"].sum()


def rates(bench, tests, model_errors=(1.0,), monte_carlo=True):
    """The shares of tests whose Monte Carlo and linear intervals hold the truth, and that are called `disagrees`."""
    outcomes = []
    for seed in range(tests):
        recording, truth = synthetic_test(bench, seed, model_errors[seed % len(model_errors)])
        settings = Settings(start=recording.times[0], monte_carlo=monte_carlo, draws=10_000, seed=seed)
        result = analyze_recording(recording, bench, None, settings, "", advise=False)
        measured = result.efficiency["measured"]
        low, high = result.monte_carlo.efficiency["measured"].interval if monte_carlo else (np.nan, np.nan)
        disagrees = result.verdicts["empirical"].result == "disagrees"
        outcomes.append((low <= truth <= high, abs(measured.value - truth) <= measured.U, disagrees))
    return np.mean(outcomes, axis=0)


if __name__ == "__main__":
    tests = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    for title, bench in (("raw utfpr", prepared("utfpr")), ("paired utfpr", prepared("utfpr", paired=True))):
        drawn, linear, wrong = 100 * rates(bench, tests)
        print(f"{title}: Monte Carlo holds {drawn:.1f} %, linear {linear:.1f} %; true model rejected {wrong:.1f} %")
    calibrated = prepared("calibrated")
    _, linear, wrong = 100 * rates(calibrated, tests, monte_carlo=False)
    print(f"calibrated: linear holds {linear:.1f} %; true model rejected {wrong:.1f} %")
    caught = 100 * rates(calibrated, tests, (1.15, 0.85), monte_carlo=False)[2]
    print(f"calibrated: a model 15 % off is caught {caught:.1f} %")
    print("Targets: Monte Carlo 93 to 97 %, linear at least 93 %, rejected at most 7 %, caught at least 95 %.")
