"""A model's verdict on a whole curve, and the count of the samples that a curve leaves out."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import RATING, plain_bench, saved, steady_table
from scipy import stats

import heliobench
from analysis.curve.levels import judge_curve
from analysis.measurement import mean_readings

EXCESS_K = np.array([0.0, 20, 40, 60])
TRUE = 0.8 - 4e-3 * EXCESS_K
EXACT_PROBES = (("standard = 0.03", "standard = 0"), ("standard = 0.04", "standard = 0"))


def files(eta0, a1, efficiency=TRUE):
    """Four levels of two points each, and a bench file with this rating."""
    table = pd.DataFrame({"inlet_c": 20 + EXCESS_K, "outlet_c": 28 + EXCESS_K, "efficiency": efficiency})
    pd.concat([table, table]).assign(ambient_c=24, irradiance_w_m2=1000).to_csv("points.csv", index=False)
    return "points.csv", plain_bench(*EXACT_PROBES, extra=f"[collector.rating]\neta0 = {eta0}\na1 = {a1}\nb0 = 0\n")


def probabilities(eta0, a1):
    """At each level. The flowmeter's 0.5 % acts on the heat, and the pyranometer's 1 % on the heat with the losses."""
    predicted = eta0 - a1 * EXCESS_K / 1000
    true = stats.norm(TRUE - predicted, np.hypot(0.005 * TRUE, 0.01 * (TRUE + eta0 - predicted)))
    return true.cdf(0.05 * predicted) - true.cdf(-0.05 * predicted)


@pytest.mark.parametrize(
    ("eta0", "a1", "result", "inlet_c"),
    [
        (0.8, 4, "agrees", 80),  # the true model; the tolerance is narrowest at the hot end
        (0.8, 3.6, "inconclusive", 80),
        (0.76, 3.3, "inconclusive", 20),
        (0.8, 3, "disagrees", 80),
    ],
)
def test_the_worst_level_gives_the_verdict(eta0, a1, result, inlet_c):
    verdict = heliobench.curve(*files(eta0, a1)).verdicts["rated"]
    assert (verdict.result, verdict.inlet_c) == (result, inlet_c)
    assert verdict.probability == pytest.approx(probabilities(eta0, a1).min(), abs=1e-6)
    assert (verdict.probability >= 0.95) == (result == "agrees")


def test_opposite_errors_at_the_two_ends_do_not_cancel(run):
    """The rating is 9 points high at the cold end and 9 low at the hot end, so its mean error is zero."""
    points, bench = files(0.89, 7)
    done = run("curve", points, "--bench", bench, "--out", "out")
    result = json.loads(Path("out/results.json").read_text(encoding="utf-8"))
    differences = [level["verdicts"]["rated"]["difference"]["value"] for level in result["levels"]]
    assert differences == pytest.approx([-0.09, -0.03, 0.03, 0.09])
    assert result["verdicts"]["rated"]["result"] == "disagrees"
    assert "Data sheet's rating: disagrees" in done.stdout
    for text in (done.stdout, Path("out/report.html").read_text(encoding="utf-8")):
        assert "“disagrees” with the inlet at 20 °C, 80 °C" in " ".join(text.split())


def test_the_smallest_tolerance_is_that_of_the_most_demanding_level():
    given = files(0.76, 3.3)
    smallest_pct = heliobench.curve(*given).verdicts["rated"].smallest_tolerance_pct
    results = [heliobench.curve(*given, tolerance_pct=f * smallest_pct).verdicts["rated"].result for f in (1, 0.999)]
    assert results == ["agrees", "inconclusive"]


def test_impossible_heat_at_one_level_withholds_the_verdict():
    result = heliobench.curve(*files(0.8, 3, efficiency=[1.1, *TRUE[1:]]))
    assert result.levels[-1].verdicts["rated"].result == "disagrees"
    assert (result.verdicts["rated"].result, result.verdicts["rated"].outcome) == ("inconclusive", "withheld")
    assert "more than the sunlight brings" in result.verdicts["rated"].explanation


def test_a_model_that_lacks_an_input_at_one_level_cannot_agree():
    *levels, hottest = heliobench.curve(*files(0.8, 4)).levels
    verdict = judge_curve([*levels, replace(hottest, verdicts={})], 5)["rated"]
    assert verdict.result == "inconclusive"
    assert "unknown with the inlet at 80 °C" in verdict.explanation
    assert "smallest tolerance" not in verdict.explanation


def spoiled_day():
    """Six hours at three levels. Three outlet readings are missing, and ten samples are dim."""
    inlet_c = np.repeat([25.0, 45, 65], 120)
    table = steady_table(360, start="2025-03-20 09:00", t_in=inlet_c, t_out=inlet_c + 8 - (inlet_c - 30) / 20)
    table.iloc[100:103, table.columns.get_loc("t_out")] = np.nan
    table.iloc[200:210, table.columns.get_loc("g")] = 50.0
    return saved(table), plain_bench(extra=RATING.format(0.68) + "[profile]\nmax_incidence_deg = 90\n")


@pytest.mark.parametrize("method", ["steady", "dynamic", "transient"])
def test_each_method_builds_a_files_inputs_once_and_counts_samples_as_analyze_does(monkeypatch, method):
    built, build = [], mean_readings.inputs_of_samples
    monkeypatch.setattr(mean_readings, "inputs_of_samples", lambda *given: built.append(given) or build(*given))
    result = heliobench.curve(*spoiled_day(), method=method, leave_out="14:00..14:04")
    window = heliobench.analyze(*spoiled_day(), start="09:00", leave_out="14:00..14:04")
    assert len(built) == 1
    for dropped in (result.dropped_samples, window.dropped):
        assert (dropped["by_request"], dropped["missing"]) == (5, 3)
    if method == "transient":
        assert result.dropped_samples["irradiance under 100 W/m²"] == 10
        assert result.samples + sum(result.dropped_samples.values()) == 360


def test_left_out_samples_are_worded_alike_everywhere(run, refused):
    data, bench = spoiled_day()
    causes, words = "5 on request; 3 with no reading", (data, "--bench", bench, "--leave-out", "14:00..14:04")
    for command, *more in (("analyze", "--from", "09:00"), ("curve", "--method", "dynamic")):
        done = run(command, *words, *more, "--out", command)
        for text in (done.stdout + done.stderr, Path(command, "report.html").read_text(encoding="utf-8")):
            assert f"Samples left out: {causes}." in " ".join(text.split())
    assert "1 with an irradiance under 300 W/m²" in " ".join(done.stdout.split())
    assert "(3 with no reading)" in refused("analyze", data, "--bench", bench, "--from", "10:40", "--to", "10:43")
    dim = saved(steady_table(g=50.0), "dim.csv")
    assert "(60 with an irradiance under 100 W/m²)" in refused("curve", dim, "--bench", bench, "--method", "transient")
