"""What makes a fit hold on real data: its points, its intervals, and what it will not say."""

import io
import json
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from builders import POINTS, edited, plain_bench, saved, steady_table
from synthetic_campaigns import BENCH, TRUE, campaign

import heliobench

SIX = ("eta0_b", "b0", "kd", "a1", "a2", "a5")


def fitted(table, method="dynamic", changes=(), **options):
    Path("bench.toml").write_text(edited(BENCH, *changes), encoding="utf-8")
    return heliobench.curve(saved(table), "bench.toml", method=method, **({"average": "10min"} | options))


def found(result, names=SIX):
    return {name: result.parameters[name].value for name in names}


def truth(names=SIX, rel=1e-3):
    return pytest.approx({name: TRUE[name] for name in names}, rel=rel)


def test_diffuse_above_global_in_two_cells_changes_nothing(shared):
    cases = shared / "cases/curves"
    result = heliobench.curve(
        cases / "diffuse-above-global.csv", cases / "diffuse-above-global.toml", method="dynamic", average="40min"
    )
    assert found(result, SIX[:3]) == pytest.approx({"eta0_b": 0.75, "b0": 0.2, "kd": 0.9}, abs=0.005)


def test_points_that_rule_the_fit_are_named_and_can_be_left_out():
    table = campaign("dynamic", 4, seed=1, errors=0)
    table.loc["2025-03-11 09:00":"2025-03-11 09:19", "flow"] *= 1.5
    result = fitted(table)
    assert result.influential
    assert set(result.influential) <= {37, 38}
    assert any("great influence" in warning and "2025-03-11 09:" in warning for warning in result.warnings)
    result = fitted(table, leave_out="2025-03-11 09:00..2025-03-11 09:19")
    assert (found(result), result.influential) == (truth(), [])
    assert "Samples left out: 20 on request." in result.warnings


def test_the_warning_gives_the_flags_that_leave_its_points_out():
    table = campaign("dynamic", 4, seed=1, errors=0)
    table.index += pd.Timedelta(seconds=0.4)
    table.loc["2025-03-11 09:00":"2025-03-11 09:09", "flow"] *= 1.5
    (warning,) = (each for each in fitted(table).warnings if "leaves them out" in each)
    result = fitted(table, leave_out=re.findall(r"--leave-out (\S+)", warning))
    assert (found(result), result.points) == (truth(), 4 * 36 - 1)


@pytest.mark.parametrize(
    ("words", "count"), [("2025-03-11 12:00..12:09", 10), ("12:00..2025-03-11T12:09", 10), ("2025-03-11", 360)]
)
def test_a_request_with_one_date_takes_samples_of_that_day_alone(words, count):
    table = campaign("dynamic", 4, seed=1, errors=0)
    files = [saved(table[:720], "a.csv"), saved(table[720:1080], "b.csv"), saved(table[1080:], "c.csv")]
    Path("bench.toml").write_text(BENCH, encoding="utf-8")
    result = heliobench.curve(files, "bench.toml", method="dynamic", leave_out=words)
    assert [each for each in result.warnings if "request" in each] == [f"a.csv: Samples left out: {count} on request."]
    with pytest.raises(heliobench.InputError, match="12:00 is ambiguous"):
        heliobench.curve(files[1:], "bench.toml", method="dynamic", leave_out="12:00..12:09")


def test_a_wild_sample_is_left_out_of_a_steady_point():
    table, names = campaign("steady", 4, seed=1, errors=0), ("eta0", "a1", "a2")
    table.loc["2025-03-11 12:03", "outlet"] += 30
    result = fitted(table, "steady", leave_out="wild")
    assert found(result, names) == truth(names, rel=3e-3)
    assert "Samples left out: 1 on request." in result.warnings


def test_the_terminal_speaks_portuguese_of_a_curve(run, refused):
    Path("bench.toml").write_text(BENCH, encoding="utf-8")
    table = campaign("dynamic", 4, seed=2, errors=0)
    table.loc["2025-03-12 11:00":"2025-03-12 11:29", "flow"] = 0
    words = ("curve", saved(table), "--bench", "bench.toml", "--no-report", "--lang", "pt")
    printed = run(*words, "--method", "transient").stdout
    assert "amostras em 4 dias" in printed
    assert "20 logo após a partida da bomba" in printed
    assert "Os mesmos dados dão uma curva com --method transient." in refused(*words)


def test_a_request_must_find_a_sample_in_one_of_the_files(refused, run):
    table = campaign("dynamic", 4, seed=1, errors=0)
    table.loc["2025-03-13 12:03", "outlet"] = 150
    Path("bench.toml").write_text(BENCH, encoding="utf-8")
    words = ("curve", saved(table[:720], "a.csv"), saved(table[720:], "b.csv"), "--bench", "bench.toml", "--no-report")
    words += ("--method", "dynamic", "--average", "10min", "--json")
    assert "--leave-out wild" in run(*words).stderr
    for request in ("wild", "2025-03-13T12:03"):
        result = json.loads(run(*words, "--leave-out", request).stdout)
        assert {key: each["value"] for key, each in result["parameters"].items()} == truth()
    assert "No sample lies at" in refused(*words, "--leave-out", "2025-04-01T12:00")


def test_a_row_of_a_table_is_left_out_by_its_number(refused):
    Path("points.csv").write_text(POINTS, encoding="utf-8")
    assert list(heliobench.curve("points.csv", leave_out="2").table["row"]) == [1, 3, 4, 5, 6]
    assert "from 1 to 6" in refused("curve", "points.csv", "--leave-out", "7")


def test_the_time_after_the_pump_starts_is_left_out_and_said():
    table = campaign("dynamic", 4, seed=2, errors=0)
    table.loc["2025-03-12 11:00":"2025-03-12 11:29", "flow"] = 0
    table.loc["2025-03-12 11:30":"2025-03-12 11:48", "outlet"] += 5
    result = fitted(table)
    assert found(result) == truth()
    assert result.dropped["soon after the pump started"] == 2
    assert any("20 min after each start of the pump" in note for note in result.assumptions)


def test_errors_of_whole_days_are_in_the_intervals():
    """Within a day the data is nearly exact, so intervals from the number of points would miss by far."""
    results = [fitted(campaign("dynamic", 8, seed)) for seed in range(4)]
    misses = [[abs(each.parameters[key].value - TRUE[key]) / each.parameters[key].U for key in SIX] for each in results]
    assert np.max(misses) < 1.2
    assert np.median(misses) > 0.15
    assert all(each.days == 8 and "how the 8 days differ" in " ".join(each.method_notes) for each in results)


def test_a_short_test_says_what_its_intervals_lack():
    assert any("fewer than 4 days" in warning for warning in fitted(campaign("dynamic", 3, 1)).warnings)


def test_two_levels_of_the_s_class_say_nothing_sure_about_the_rest(shared):
    whole = heliobench.curve(shared / "data/points/s-class.csv")
    pd.read_csv(shared / "data/points/s-class.csv")[:6].to_csv("two.csv", index=False)
    two = heliobench.curve("two.csv")
    assert (two.undetermined, two.stagnation_c) == (["a2"], None)
    assert "a2" in two.stagnation_note
    assert whole.stagnation_c.value == pytest.approx(173, abs=0.5)
    assert whole.stagnation_c.U > 5, "it is twice as hot as any point"
    for key in ("a1", "a2"):
        assert abs(two.parameters[key].value - whole.parameters[key].value) < two.parameters[key].U
    tested, beyond = two.power_table[1].w_m2["blue"], two.power_table[-1]
    expected = 1000 * 0.8142 - 4.949 * beyond.excess_k - 0.0191 * beyond.excess_k**2
    assert 20 < beyond.w_m2["blue"].value - expected < beyond.w_m2["blue"].U
    assert tested.U < 6


def test_a_tracker_leaves_b0_unknown():
    table = campaign("dynamic", 4, seed=3, errors=0)
    result = fitted(table, changes=[("tilt_deg = 25", 'tilt_deg = 25\ntracking = "two-axis"')])
    assert "b0" in result.undetermined
    assert result.parameters["b0"].U > 0.1


def test_steady_points_are_corrected_for_the_suns_angle():
    table, wide = campaign("steady", 4, seed=1, errors=0), ("max_incidence_deg = 25", "max_incidence_deg = 45")
    names = ("eta0", "a1", "a2")
    assert found(fitted(table, "steady", [wide]), names) == truth(names, rel=3e-3)
    unknown = fitted(table, "steady", [wide, ("b0 = 0.15, ", "")])
    assert 1e-3 < TRUE["eta0"] - unknown.parameters["eta0"].value < unknown.parameters["eta0"].U
    assert any("typical incidence modifier" in note for note in unknown.assumptions)


@pytest.mark.parametrize("bench", [False, True])
def test_a_table_with_the_suns_angle_is_corrected(bench):
    angle_deg, excess_k = np.array([40.0, 5, 30, 0, 10, 35]), np.repeat([0.0, 25, 50], 2)
    efficiency = 0.8 * (0.15 + 0.85 * pvlib.iam.ashrae(angle_deg, 0.1)) - 4e-3 * excess_k - 1e-5 * excess_k**2
    columns = {"inlet_c": 21 + excess_k, "outlet_c": 29 + excess_k, "ambient_c": 25, "irradiance_w_m2": 1000}
    columns |= {"Ângulo de incidência (°)": angle_deg, "efficiency": efficiency}
    pd.DataFrame(columns).to_csv("p.csv", index=False)
    result = heliobench.curve("p.csv", plain_bench() if bench else None)
    assert [each.value for each in result.parameters.values()] == pytest.approx([0.8, 4, 0.01])


def test_a_table_with_no_uncertainties_is_not_tested_against_them():
    pd.read_csv(io.StringIO(POINTS)).assign(incidence_deg=[5, 10, 15, 5, 10, 15]).to_csv("p.csv", index=False)
    assert heliobench.curve("p.csv").goodness.chi_squared is None
    assert heliobench.curve("p.csv", "calibrated").goodness.chi_squared > 0


def test_a_brief_step_gives_the_whole_time_constant():
    seconds = np.arange(110) * 5.0 - 302.5  # the sun lasts for three time constants
    table = steady_table(110, "5s", g=1000.0 * (seconds > 0), t_out=38 - 8 * np.exp(-np.maximum(seconds, 0) / 80))
    (step,) = heliobench.time_constant(saved(table), plain_bench()).steps
    assert step.time_constant_s.value == pytest.approx(80, abs=0.1)


def test_a_stamp_in_2099_costs_nothing_and_is_named(refused):
    table = steady_table(30)
    table.index = table.index.where(np.arange(30) != 14, pd.Timestamp("2099-03-20 11:44"))
    words = ("curve", saved(table), "--bench", plain_bench(), "--no-report")
    refused(*words)
    tracemalloc.start()
    message = refused(*words)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 20e6
    assert "line 16" in message


@pytest.mark.parametrize(("row", "year"), [(0, 2099), (14, 2099), (14, 2005), (29, 2005)])
def test_the_line_of_a_stray_time_is_named(row, year):
    table = steady_table(30)
    table.index = table.index.where(np.arange(30) != row, table.index[row].replace(year=year))
    assert any(f"line {row + 2}," in warning for warning in heliobench.show(saved(table)).warnings)


def test_the_shared_cases_of_bad_input_get_their_messages(shared, refused):
    words = ("--bench", shared / "cases/files/clean.toml", "--no-report")
    assert "line 16" in refused("curve", shared / "cases/curves/y2099.csv", *words)
    dynamic = ("--method", "dynamic", "--average", "5min")
    assert "no heat to fit" in refused("curve", shared / "cases/curves/zero-rise.csv", *words, *dynamic)


@pytest.mark.parametrize("method", ["dynamic", "transient"])
@pytest.mark.parametrize(("swap", "words"), [(False, "reads the same as the inlet"), (True, "not swapped")])
def test_no_heat_gets_a_message(method, swap, words):
    table = campaign("dynamic", 2, seed=1, errors=0)
    table = table.assign(outlet=table["inlet"], inlet=table["outlet" if swap else "inlet"])
    with pytest.raises(heliobench.InputError, match=words):
        fitted(table, method)
