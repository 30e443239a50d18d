"""The uncertainty that `budget` forecasts, and its advice."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from builders import RATING, analyze_table, noisy_table, plain_bench, shipped_bench, steady_table

import heliobench
from daq.bench import find_bench, load_bench
from daq.emulation.rig import Rig, start_for


def test_budget_has_a_closed_form_on_a_plain_bench(run):
    result = json.loads(run("budget", plain_bench(), "--flow", 0.0375, "--json").stdout)
    assert result["temperature_rise_k"] == pytest.approx(8)
    assert result["reach"]["measured_pct"] == pytest.approx(196 * math.hypot(0.05 / 8, 0.01, 0.005), rel=1e-4)
    assert not result["verdict_possible"]


def test_budget_foretells_the_analysis(calibrated_run):
    foretold, found = heliobench.budget("calibrated"), heliobench.analyze(calibrated_run)
    assert foretold.verdict_possible
    assert pytest.approx(found.efficiency["measured"].U, rel=0.05) == foretold.efficiency.U


def test_following_the_advice_takes_the_original_bench_to_five_percent():
    advice = heliobench.budget("utfpr")
    keys = [action.key for action in advice.actions]
    assert (keys[0], advice.verdict_possible) == ("pair", False)
    assert {"flow", "pyranometer", "flowmeter", "anemometer", "pt100", "measure_tau_alpha"} <= set(keys)

    # A class A pyranometer and a lower flow; then the probes are paired.
    hardware = shipped_bench("utfpr", ('model = "CMP3"', 'class = "A"'), ("_m2 = 0.0468", "_m2 = 0.02"))
    heliobench.record(hardware, "bath.sqlite", duration="45min", simulate=True, scene="paired")
    heliobench.calibrate("bath.sqlite", "paired.toml")
    comments = [line for line in find_bench("utfpr").read_text(encoding="utf-8").splitlines() if line.startswith("#")]
    assert set(comments) <= set(Path("paired.toml").read_text(encoding="utf-8").splitlines())

    # The run is recorded with the old bench file. A bucket is weighed five times during it.
    heliobench.record(hardware, "run.sqlite", simulate=True)
    bench = load_bench(hardware)
    table, rig = heliobench.analyze("run.sqlite", "paired.toml").table, Rig(bench, start_for(bench, 5400))
    truth = np.array([[rig.truth(n, t.timestamp()) for n in ("flow", "t_out", "t_in", "g_t")] for t in table.index])
    minutes = [slice(first, first + 12) for first in range(0, 200, 40)]
    rows = (f"{table['mass_flow_kg_s'][m].mean():.6f},{60 * truth[m, 0].mean():.4f},60\n" for m in minutes)
    Path("bucket.csv").write_text("reading,mass_kg,seconds\n" + "".join(rows))
    heliobench.calibrate("bucket.csv", "final.toml", "paired.toml", channels="flow", reference_uncertainty="0.3%")

    measured = heliobench.analyze("run.sqlite", "final.toml").efficiency["measured"]
    true = np.sum(truth[:, 0] * 4180 * (truth[:, 1] - truth[:, 2])) / truth[:, 3].sum()
    assert measured.U / measured.value <= 0.05
    assert measured.value == pytest.approx(true, abs=measured.U)


def test_an_inconclusive_report_shows_the_advice():
    heliobench.record("utfpr", "run.sqlite", duration="20min", simulate=True)
    result = heliobench.analyze("run.sqlite", out="out")
    assert result.advice[0].key == "pair"
    assert "Use a class A pyranometer." in Path("out/report.html").read_text(encoding="utf-8")


def test_advice_follows_the_scatter_of_the_test():
    """The outlet probe picks up kelvins of noise."""
    table = noisy_table(60, "1min", t_out=np.random.default_rng(3).uniform(30, 46, 60))
    result = analyze_table(table, plain_bench(extra=RATING.format(0.68)), start="11:45")
    assert result.verdicts["rated"].improve["scatter"] > 0.95
    assert (result.advice[0].key, result.advice[0].after.verdict_possible) == ("longer", False)
    assert result.advice[0].after.difference_pct == pytest.approx(
        50 * result.verdicts["rated"].difference.U / 0.64, rel=0.05
    )
    assert not any("Calibrate" in warning for warning in result.warnings)


def test_advice_names_the_sun_where_the_angle_rules_the_budget():
    table = steady_table(start="2025-03-20 07:45", g=550.0, t_out=34.0)
    result = analyze_table(table, plain_bench(extra="[collector.rating]\neta0_b = 0.7\nkd = 0.9\na1 = 4\n"))
    assert result.advice[0].key == "square_on"


def test_a_difference_at_the_tolerance_is_not_promised_a_verdict():
    result = analyze_table(steady_table(), plain_bench(extra=RATING.format(0.714)), start="12:00")
    assert "too near the tolerance" in result.verdicts["rated"].explanation
    assert {action.after.verdict_possible for action in result.advice} == {False}
