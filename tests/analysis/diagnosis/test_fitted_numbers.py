"""`--fit` and `--write-bench`. The collector follows the equation of a rating, with known numbers."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import (
    RATING,
    analyze_table,
    noisy_table,
    plain_bench,
    rated_course,
    saved,
    shipped_bench,
    twin_bench,
    twin_table,
)

import heliobench
from daq.translation.language import Language
from heliobench.app.forms.tree import Form


def codes(result):
    return {each.code for each in result.messages}


def bench():
    return plain_bench(
        ("area_m2 = 2.0", "area_m2 = 2.0  # measured twice"), extra=RATING.format("0.8  # the maker's") + "kd = 1\n"
    )


def test_one_hour_gives_the_peak_efficiency_with_the_sensors_errors():
    result = analyze_table(noisy_table(120), bench(), fit="eta0")
    eta0 = result.fitted_models["rated"].inputs["eta0"]
    # 0.64 + 4 × 10/1000. The pyranometer, the meter and the probes alone give it 1.2 %.
    assert eta0.value == pytest.approx(0.68, abs=0.001)
    assert 0.012 < eta0.u / eta0.value < 0.03
    assert result.efficiency["rated"].value == pytest.approx(0.76, abs=0.001)


def test_a_fitted_number_loses_its_stated_uncertainty():
    vague = plain_bench(extra=RATING.format("{ value = 0.8, standard = 0.1 }"))
    assert analyze_table(noisy_table(120), vague, fit="eta0").fitted_models["rated"].inputs["eta0"].u < 0.03


def test_two_numbers_need_two_inlet_levels():
    hour = analyze_table(noisy_table(120), bench(), fit="eta0,a1")
    assert hour.fitted_models["rated"].undetermined == ["eta0", "a1"]
    assert "fitted_keys_inseparable" in codes(hour)
    plan = analyze_table(rated_course(a1=6), bench(), fit=" eta0, a1").fitted_models["rated"]
    assert ([each.value for each in plan.inputs.values()], plan.undetermined) == (
        pytest.approx([0.72, 6], rel=0.02),
        [],
    )
    assert np.sqrt(np.diag(plan.covariance)) == pytest.approx([each.u for each in plan.inputs.values()])


def test_a_fit_is_doubted_where_a_sensor_is_to_blame():
    true = plain_bench(extra=RATING.format(0.72))
    assert "fit_to_a_faulty_test" in codes(analyze_table(rated_course().eval("t_out = t_out - 1.2"), true, fit="eta0"))
    assert "fit_to_a_faulty_test" not in codes(analyze_table(rated_course(a1=7.2), true, fit="a1"))


def test_a_number_that_no_value_can_make_fit_is_not_printed(run):
    printed = run("analyze", saved(noisy_table(120, t_out=42.4)), "--bench", bench(), "--fit", "eta0", "--no-report")
    assert "not determined" in printed.stdout
    assert "No possible value of it explains the data" in printed.stderr


def test_the_new_bench_keeps_its_comments_and_gets_no_verdict_on_the_same_data():
    data = saved(rated_course(a1=6))
    fitted = heliobench.analyze(data, bench(), fit="eta0,a1", write_bench="new.toml", save="test.toml").fitted_models
    text = Path("new.toml").read_text(encoding="utf-8")
    assert "# measured twice" in text
    assert "# the maker's" in text
    assert "write_bench" not in Path("test.toml").read_text(encoding="utf-8")
    eta0 = tomllib.loads(text)["collector"]["rating"]["eta0"]
    assert (eta0["value"], eta0["standard"]) == pytest.approx((0.72, fitted["rated"].inputs["eta0"].u), rel=0.01)

    heliobench.export(data, "export.csv", "bench.toml", raw=True)
    for same in (data, "export.csv"):
        result = heliobench.analyze(same, "new.toml")
        assert (result.verdicts["rated"].outcome, "fitted_to_this_data" in codes(result)) == ("withheld", True)
        assert "because it was fitted to this data" in result.verdicts["rated"].explanation
    other_day = saved(rated_course(day=21, a1=6), "other.csv")
    assert heliobench.analyze(other_day, "new.toml", tolerance_pct=10).verdicts["rated"].outcome == "agrees"


def test_the_rest_of_a_file_gets_a_verdict_and_so_does_a_number_typed_anew():
    data = saved(noisy_table(240))
    heliobench.analyze(data, bench(), end="12:29", fit="eta0", write_bench="new.toml")
    assert not heliobench.analyze(data, "new.toml", start="12:30").verdicts["rated"].withheld
    assert heliobench.analyze(data, "new.toml", start="12:20").verdicts["rated"].withheld
    lines = Path("new.toml").read_text(encoding="utf-8").splitlines()
    Path("typed.toml").write_text(
        "\n".join("eta0 = 0.7" if each.startswith("eta0") else each for each in lines), encoding="utf-8"
    )
    assert not heliobench.analyze(data, "typed.toml").verdicts["rated"].withheld


def test_numbers_that_were_fitted_together_keep_their_correlation():
    fitted = heliobench.analyze(saved(rated_course()), bench(), fit="eta0,a1", write_bench="new.toml").fitted_models
    budget = analyze_table(noisy_table(120, start="2025-03-22 11:30"), "new.toml").budget["rated"]
    (line,) = (each for each in budget.lines if each.input == "the fitted numbers")
    slopes = np.array([1, -0.01])  # of eta0 − a1 × 10/1000
    assert line.contribution == pytest.approx(np.sqrt(slopes @ fitted["rated"].covariance @ slopes), rel=0.01)
    table = tomllib.loads(Path("new.toml").read_text(encoding="utf-8"))
    assert Form(heliobench.Bench, table, {}, Language("en")).table["collector"] == table["collector"]


def test_a_curve_writes_its_fit_and_a_table_is_known_by_its_hash():
    rows = [(t, t + 5, 25, 1000, 0.7 - 5 * (t + 2.5 - 25) / 1000) for t in (22, 23, 45, 46, 70, 71, 85, 86)]
    table = pd.DataFrame(rows, columns=("inlet_c", "outlet_c", "ambient_c", "irradiance_w_m2", "efficiency"))
    table.to_csv("points.csv", index=False)
    table[1:].to_csv("others.csv", index=False)
    fitted = heliobench.curve("points.csv", bench(), fit="eta0,a1", write_bench="new.toml").fitted_models["rated"]
    assert [each.value for each in fitted.inputs.values()] == pytest.approx([0.7, 5], rel=1e-3)
    assert heliobench.curve("points.csv", "new.toml").verdicts["rated"].outcome == "withheld"
    assert heliobench.curve("others.csv", "new.toml", tolerance_pct=15).verdicts["rated"].outcome == "agrees"


def test_a_fit_of_the_construction_leaves_the_rating_its_verdict():
    both = shipped_bench("calibrated", extra=RATING.format(0.74))
    heliobench.record(both, "run.sqlite", simulate=True, duration="20min", interval="20s", fault="optics=0.9")
    fitted = heliobench.analyze("run.sqlite", fit="tau_alpha", write_bench="new.toml").fitted_models
    assert (list(fitted), fitted["resistance"].inputs["tau_alpha"].value) == (
        ["resistance", "empirical"],
        pytest.approx(0.9 * 0.84, abs=0.03),
    )
    verdicts = heliobench.analyze("run.sqlite", "new.toml").verdicts
    assert {key: bool(each.withheld) for key, each in verdicts.items()} == {
        "empirical": True,
        "resistance": True,
        "rated": False,
    }
    # Every emulated run has the same day.
    heliobench.record(both, "other.sqlite", simulate=True, duration="19min", interval="20s")
    assert not heliobench.analyze("other.sqlite", "new.toml").verdicts["resistance"].withheld


def test_the_fit_goes_into_the_section_of_its_own_collector():
    twin = twin_bench(extra="".join(RATING.format(0.8).replace("collector.", f"collectors.{name}.") for name in "ab"))
    heliobench.analyze(saved(twin_table()), twin, collector="b", fit="eta0", write_bench="new.toml")
    collectors = tomllib.loads(Path("new.toml").read_text(encoding="utf-8"))["collectors"]
    assert (collectors["a"]["rating"]["eta0"], "fitted_to" in collectors["a"]) == (0.8, False)
    assert collectors["b"]["rating"]["eta0"]["value"] == pytest.approx(0.672 + 4 * 10.2 / 1000, abs=0.003)


def test_a_bond_that_the_file_lacks_is_fitted(shared):
    studies = shared / "cases/studies"
    result = heliobench.analyze(studies / "loose-tubes.csv", studies / "bench-with-plate.toml", fit="bond")
    fitted = result.fitted_models["empirical"]
    assert (fitted.inputs["bond_conductance_w_mk"].value, fitted.stated) == (pytest.approx(2.5, abs=0.2), {})


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--fit", "eta"), "eta0"),
        (("--fit", "b0"), "cannot start from zero"),
        (("--write-bench", "new.toml"), "Name them with --fit"),
        (("--fit", "eta0", "--write-bench", "bench.toml"), "exists already"),
        (("--fit", "eta0,a1", "--write-bench", "new.toml"), "No bench file was written"),
    ],
)
def test_what_cannot_be_fitted_or_written_is_refused(refused, flags, words):
    assert words in refused("analyze", saved(noisy_table(120)), "--bench", bench(), *flags)
