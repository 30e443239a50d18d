"""A model that is declared in one place reaches every command."""

import json
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from builders import POINTS, RATING, analyze_table, plain_bench, saved, shipped_bench, steady_table

import heliobench
from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import MODELS, declare
from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.monitoring.live_run import live_run_of
from analysis.monitoring.plots import plots_of
from analysis.results.line_styles import LineStyle
from heliobench.api.files import read
from model.losses import TopLoss

TOY = CollectorModel(
    key="toy",
    title="Toy collector",
    title_in_text="the toy collector",
    required_inputs=("ambient",),
    function=lambda _, x: {"useful_w_m2": 0.67 * x["irradiance"] - 5 * (x["inlet"] - x["ambient"])},
    line=LineStyle("#123456", ":", "v"),
    method="The toy is a straight line.",
    assumptions=lambda *_: ["The toy ignores the wind."],
)
POINT = {"irradiance_w_m2": 800, "inlet_c": 40, "ambient_c": 20, "wind_m_s": 2, "flow_kg_s": 0.04}


@pytest.fixture(autouse=True)
def toy():
    with patch.dict(MODELS):
        yield declare(TOY)


def test_it_comes_through_to_a_verdict_and_a_report(run):
    """It predicts 0.67 − 5·6/1000 = 0.64, which is what the steady table measures."""
    words = ("analyze", saved(steady_table()), "--bench", plain_bench(), "--monte-carlo", "--out", "out", "--pdf")
    assert "Toy collector: agrees" in run(*words).stdout
    result = json.loads(Path("out/results.json").read_text())
    predicted = result["efficiency"]["toy"]
    assert (predicted["value"], predicted["u"]) == pytest.approx((0.64, np.hypot(0.005 * 0.03, 0.03 * 0.01)), rel=1e-4)
    assert result["monte_carlo"]["difference"]["toy"]["mean"] == pytest.approx(0, abs=5e-4)
    report = Path("out/report.html").read_text(encoding="utf-8")
    for text in ("agrees with the toy collector", "The toy is a straight line.", "The toy ignores the wind."):
        assert text in report
    assert "#123456" in Path("out/figures/efficiency.svg").read_text(encoding="utf-8")
    assert "efficiency_toy" in Path("out/tables/samples.csv").read_text(encoding="utf-8")
    assert analyze_table(steady_table(t_out=36)).verdicts["toy"].result == "disagrees"


@pytest.mark.parametrize(
    ("required", "extra", "missing"),
    [
        ("cover", "", "a channel with the role cover"),
        ("tau_alpha", "", "the section [collector.construction] of the bench file"),
        ("tau_alpha", "[collector.construction]\ncovers = 1", "tau_alpha under [collector.construction]"),
        ("a2", RATING.format(0.7), "a2 under [collector.rating]"),
    ],
)
def test_without_a_required_input_it_is_left_out(required, extra, missing):
    declare(replace(TOY, key="other", required_inputs=(required,)))
    assert analyze_table(steady_table(), plain_bench(extra=extra)).left_out["other"] == missing


def test_it_is_drawn_over_a_curve():
    Path("points.csv").write_text(POINTS)
    result = heliobench.curve("points.csv", plain_bench(), out="out")
    assert all("toy" in level.verdicts for level in result.levels)
    # On the mean fluid temperature both coefficients grow by 1/(1 − 5·A/(2·ṁ·cp)).
    factor, band = 1 / (1 - 5 / (result.table["flow_kg_s"].mean() * 4000)), result.model_bands["toy"]
    assert band.efficiency == pytest.approx(factor * (0.67 - 5 * band.reduced_m2k_w), rel=1e-5)
    assert "#123456" in Path("out/figures/residuals.svg").read_text(encoding="utf-8")


def test_it_runs_without_a_test(run):
    bench = plain_bench()
    prediction = heliobench.model(bench, **POINT, sweep="inlet=20:60:3", out="out")
    assert prediction.other_models["toy"]["efficiency"].value == pytest.approx(0.67 - 5 * 20 / 800)
    assert prediction.sweep.other_models["toy"]["efficiency"].value == pytest.approx([0.67, 0.545, 0.42])
    assert "toy_efficiency" in Path("out/sweep.csv").read_text(encoding="utf-8")
    assert heliobench.compare([bench, "utfpr"], **POINT, out="both").model == "toy"
    assert "measured_minus_toy" in heliobench.budget(bench).budget
    assert "the toy collector" in run("annual", "belo-horizonte", "--model", "toy", "--no-report").stdout
    hours = heliobench.annual("belo-horizonte", model="toy", inlet_c=45).hourly
    gain_w_m2 = 0.67 * hours["irradiance_w_m2"] - 5 * (45 - hours["ambient_c"])
    assert hours["useful_w_m2"].to_numpy() == pytest.approx(gain_w_m2.clip(lower=0).to_numpy())


def test_it_has_a_line_in_the_live_view():
    plots = {plot.title: plot for plot in plots_of(live_run_of(*read(saved(steady_table()), plain_bench())))}
    assert {line.name: line.values[0] for line in plots["Efficiency"].lines} == pytest.approx(
        {"measured": 64, "toy": 64}
    )


def test_a_new_top_loss_also_gives_the_stagnation_and_the_result_from_the_plate(calibrated_run):
    def five_w_m2k(construction, conditions, plate_c, *_):
        return TopLoss(np.full_like(plate_c, 5.0), 0.0, []), {}

    declare(replace(TOY, key="five", required_inputs=("ambient", "wind"), function=HottelWhillierBliss(five_w_m2k)))
    bench = heliobench.load_bench(shipped_bench("calibrated"))
    five = heliobench.model(bench, **POINT).other_models["five"]
    absorbed_w_m2 = 800 * bench.collector.construction.tau_alpha.value
    assert five["u_top"].value == 5
    assert five["stagnation_c"].value == pytest.approx(20 + absorbed_w_m2 / five["u_loss"].value)
    assert "five" in heliobench.analyze(calibrated_run, out="out", full=True).from_plate
    assert "Toy collector, from plate" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_model_that_needs_another_channel_runs_only_on_a_test(refused):
    declare(replace(TOY, key="other", title_in_text="the other", required_inputs=("ambient", "cover")))
    bench = plain_bench(extra='t_c = { role = "cover", unit = "C" }')
    assert "other" in analyze_table(steady_table(t_c=30.0), bench).verdicts
    assert set(heliobench.model(bench, **POINT).left_out) == {"empirical", "resistance"}
    assert "The forecast leaves out the other" in " ".join(heliobench.budget(bench).assumptions)
    assert "needs readings of cover" in refused("annual", "belo-horizonte", "--model", "other")


def test_a_sweep_of_an_input_that_only_it_uses_is_not_called_useless():
    def warnings():
        return " ".join(heliobench.model(bench, **POINT, sweep="depth_mm=50:90:3").warnings)

    bench = shipped_bench("calibrated", ("edge_insulation_mm", "# edge_insulation_mm"))
    assert "changes nothing" in warnings()
    declare(
        replace(TOY, key="deep", required_inputs=("depth_mm",), function=lambda _, x: {"useful_w_m2": x["depth_mm"]})
    )
    assert "changes nothing" not in warnings()


def test_a_slip_in_a_declaration_is_named():
    with pytest.raises(ValueError, match="'toy' is declared twice"):
        declare(replace(TOY))
    with pytest.raises(ValueError, match="requires air, which is no role"):
        replace(TOY, required_inputs=("air",))
    with pytest.raises(ValueError, match="reads ambient and wind"):
        replace(TOY, function=MODELS["empirical"].function)
