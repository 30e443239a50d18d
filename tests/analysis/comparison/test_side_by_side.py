"""Collectors that ran at the same time. On the twin bench, each kelvin of rise is an efficiency of 0.08."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import RATING, saved, twin_bench, twin_table
from GTC import ureal

import heliobench

B = "[collectors.b]\narea_m2 = 2.0\n"


def compare(table, bench=None, **options):
    return heliobench.compare_tests(saved(table), bench or twin_bench(), **options)


def refusal(*arguments, **options):
    with pytest.raises(heliobench.InputError) as caught:
        compare(*arguments, **options)
    return caught.value.message


def test_the_pyranometer_and_the_inlet_count_once_as_in_gtc():
    inlet, light = ureal(0, 0.03), ureal(1, 0.01)
    a, b = (0.08 * (rise_k + ureal(0, 0.04) - inlet) * ureal(1, 0.005) / light for rise_k in (8.0, 8.4))
    result = compare(twin_table(8.4))
    (found,) = result.differences
    assert (result.kind, found.test, found.reference, found.result) == ("side_by_side", "b", "a", "higher")
    for quantity, expected in ((found.difference, b - a), (found.relative, b / a - 1), (result.tests[0].efficiency, a)):
        assert quantity.value == pytest.approx(expected.x, abs=0.001)
        assert quantity.u == pytest.approx(expected.u, rel=0.01)
    assert found.adjusted.u == pytest.approx((b - a).u, rel=0.03)
    (meter,) = (line for line in found.budget.lines if "flow_b" in line.input)
    assert meter.contribution == pytest.approx(0.672 * 0.005, rel=0.05)  # The adjustment to the flow takes a little.


def test_a_poor_pyranometer_hides_no_gain():
    result = compare(twin_table(8.24), twin_bench(("standard_pct = 1.0", "standard_pct = 3.0")))
    assert result.tests[0].efficiency.U > 0.06 * 0.64
    assert result.differences[0].result == "higher"
    assert result.headline.startswith("The efficiency of “b” is higher than that of “a”, by (3.0 ± 2.0) %")


@pytest.mark.parametrize(
    ("rise_b_k", "tolerance_pct", "expected"), [(8.0, 5, "same"), (8.0, 1, "inconclusive"), (7.6, 5, "lower")]
)
def test_each_result(rise_b_k, tolerance_pct, expected):
    (found,) = compare(twin_table(rise_b_k), tolerance_pct=tolerance_pct).differences
    assert found.result == expected
    assert ("exchange the probes" in found.explanation) == (expected == "inconclusive")


def test_the_order_of_the_collectors_chooses_the_reference():
    (found,) = compare(twin_table(8.4), collectors=["b", "a"]).differences
    assert (found.reference, found.result) == ("b", "lower")
    assert found.relative.value == pytest.approx(8 / 8.4 - 1, abs=0.001)


def test_each_collector_has_its_own_area_and_fluid():
    tables = "density_kg_m3 = [[0, 1000], [99, 1000]], heat_capacity_j_kgk = [[0, 3000], [99, 3000]]"
    fluid = f'fluid = {{ name = "thin", {tables} }}\n'
    result = compare(twin_table(8.0), twin_bench((B, f"[collectors.b]\narea_m2 = 1.6\n{fluid}")))
    assert [test.efficiency.value for test in result.tests] == pytest.approx([0.64, 0.04 * 3000 * 8 / 1600], abs=0.001)


def test_a_smaller_collector_with_the_same_flow_for_each_square_metre_needs_no_adjustment():
    table = twin_table(8.0)
    half = twin_bench((B, "[collectors.b]\narea_m2 = 1.0\n"))
    (found,) = compare(table.assign(flow_b=table["flow_b"] / 2), half).differences
    assert found.adjusted.value == pytest.approx(0, abs=0.001)


@pytest.mark.parametrize(("rise_b_k", "outcome"), [(8.8, "withheld"), (11.0, "higher")])
def test_a_step_withholds_the_result_only_if_it_could_change_it(rise_b_k, outcome):
    table = twin_table(rise_b_k, rows=240)
    table.loc[table.index[120:], "t_out_b"] -= 1.0
    result = compare(table, start="11:30", end="13:30")
    assert [each.weight for each in result.findings] == ["contradiction"]
    assert result.differences[0].outcome == outcome


def test_only_the_samples_that_both_collectors_have_count():
    table = twin_table(8.0)
    table.loc[table.index[40:60], "t_out_b"] = np.nan
    table.loc[table.index[40:60], "t_out_a"] += 0.3
    result = compare(table, start="11:30", end="12:30")
    assert [test.samples for test in result.tests] == [100, 100]
    assert result.differences[0].difference.value == pytest.approx(0, abs=0.001)
    assert "that another collector lacks" in " ".join(result.warnings)


def test_collectors_with_no_time_in_common_are_refused():
    table = twin_table(rows=240)
    table.loc[table.index[:120], "flow_b"] = table.loc[table.index[120:], "flow_a"] = 0.0
    message = refusal(table)
    assert message.code == "no_time_in_common"
    assert "a has them from 2025-03-20 11:30 to 2025-03-20 12:29; b has them from 2025-03-20 12:30" in message
    # The cure that the message names.
    for name in "ab":
        heliobench.analyze("data.csv", "twin.toml", collector=name, save=f"{name}.toml")
    result = heliobench.compare_tests(["a.toml", "b.toml"])
    assert result.kind == "separate"
    assert result.differences[0].difference.value == pytest.approx(0.032, abs=0.001)


def test_saved_tests_of_two_collectors_of_one_file_ran_side_by_side():
    for name in "ab":
        heliobench.analyze(saved(twin_table()), twin_bench(), collector=name, save=f"{name}.toml")
    together = heliobench.compare_tests("data.csv", "twin.toml")
    for tests in (["a.toml", "b.toml"], "a.toml"):
        assert heliobench.compare_tests(tests).headline == together.headline


def test_a_draft_for_two_outlets_says_how_to_name_the_collectors():
    for table, expected in ((twin_table(), True), (twin_table().drop(columns="t_out_b"), False)):
        heliobench.init(out=f"{expected}.toml", data=saved(table))
        assert ("[collectors.b]" in Path(f"{expected}.toml").read_text(encoding="utf-8")) == expected


def test_a_channel_of_an_unknown_collector_is_refused():
    message = refusal(twin_table(), twin_bench(('flow_b = { collector = "b"', 'flow_b = { collector = "B"')))
    assert "channel flow_b is given to the collector 'B', which the bench does not have" in message
    assert "has no collector 'c'" in refusal(twin_table(), collectors=["a", "c"])


def test_areas_on_different_bases_are_refused_and_an_unstated_one_is_queried():
    gross, aperture = (
        (B, B + 'area_basis = "gross"\n'),
        ("[collectors.a]\n", '[collectors.a]\narea_basis = "aperture"\n'),
    )
    message = refusal(twin_table(), twin_bench(gross, aperture))
    assert "a refers to the aperture's area, and that of b to the gross area" in message
    assert "area_basis_unknown" in [each.code for each in compare(twin_table(), twin_bench(gross)).warnings]


@pytest.mark.parametrize(
    ("change", "code", "withheld"),
    [
        (('t_out_b = { collector = "b",', "t_out_b = {"), "own_sensor_shared", True),
        (('flow_b = { collector = "b",', "flow_b = {"), "flowmeter_shared", False),
        ((B + "tilt_deg = 25", B + "tilt_deg = 45"), "pyranometer_in_another_plane", True),
    ],
)
def test_a_sensor_that_cannot_serve_both_is_queried(change, code, withheld):
    result = compare(twin_table(8.05), twin_bench(change))
    assert code in [each.code for each in result.warnings]
    assert (code in [each.code for each in result.differences[0].withheld]) == withheld


def test_a_stuck_probe_withholds_the_result():
    (found,) = compare(twin_table().assign(t_out_b=38.4, g=np.linspace(800, 1000, 120))).differences
    assert (found.result, found.outcome) == ("inconclusive", "withheld")


def crossover_files(gain=1.0, offset_k=0.05, scale=1.005):
    """The probe t_out_b and the meter flow_b read high. On the second day they are on collector a."""
    first, second = twin_table(8 * gain), twin_table(8.0, 8 * gain, seed=1, start="2025-03-21 11:30")
    return [
        saved(table.assign(t_out_b=table["t_out_b"] + offset_k, flow_b=table["flow_b"] * scale), f"{number}.csv")
        for number, table in enumerate((first, second))
    ]


def test_a_crossover_cancels_the_errors_of_probes_and_meters():
    files, bench = crossover_files(1.01), twin_bench()
    (alone,) = heliobench.compare_tests(files[0], bench).differences
    assert (alone.relative.value, alone.result) == (pytest.approx(8.13 * 1.005 / 8 - 1, abs=0.001), "higher")
    result = heliobench.compare_tests(files, bench, crossover=True)
    (found,) = result.differences
    assert (result.kind, found.result) == ("crossover", "higher")
    assert found.relative.value == pytest.approx(0.01, abs=0.001)
    assert found.sensors.value == pytest.approx(0.05 / 8 + 0.005, abs=0.001)
    # What is left is the third of each error that changes between the days, in the mean of two.
    assert found.difference.u == pytest.approx(math.hypot(0.08 * 0.04, 0.64 * 0.005) / 3, rel=0.05)


def test_each_arrangement_of_a_crossover_has_the_same_weight():
    files = crossover_files(1.01)
    third = pd.read_csv(files[0], index_col="time", parse_dates=True).shift(freq="2D")
    (found,) = heliobench.compare_tests([*files, saved(third)], twin_bench(), crossover=True).differences
    assert found.relative.value == pytest.approx(0.01, abs=0.001)


def test_two_saved_tests_make_a_crossover_whichever_collector_they_show():
    tests = [name.replace("csv", "toml") for name in crossover_files(1.01)]
    for name in tests:
        heliobench.analyze(name.replace("toml", "csv"), twin_bench(), collector="a", save=name)
    (found,) = heliobench.compare_tests(tests, crossover=True).differences
    assert found.relative.value == pytest.approx(0.01, abs=0.001)


def test_two_days_of_one_file_make_a_crossover_too():
    tables = [pd.read_csv(name, index_col="time") for name in crossover_files(1.01)]
    assert compare(pd.concat(tables), crossover=True).differences[0].relative.value == pytest.approx(0.01, abs=0.001)
    assert refusal(tables[0], crossover=True).code == "nothing_to_compare"


def test_several_days_are_pooled_or_compared_each_on_its_own():
    days = pd.concat(
        twin_table(rise_k, seed=n, start=f"2025-03-2{n} 11:30") for n, rise_k in enumerate((8.4, 8.42, 8.0))
    )
    each = compare(days, by="day")
    assert each.headline == "Of 3 comparisons with “a”, the efficiency of “b” is higher in 2, the same in 1."
    assert compare(days, collectors="b").headline.startswith("Collector b: Against “2025-03-20”, ")
    (pooled,) = compare(days, days=["2025-03-20", "2025-03-21"]).differences
    assert pooled.difference.value == pytest.approx(0.08 * 0.41, abs=0.0005)


def test_a_crossover_that_was_not_declared_is_noticed():
    (found,) = heliobench.compare_tests(crossover_files(1.05), twin_bench()).differences
    assert [each.code for each in found.withheld] == ["rounds_disagree"]
    assert "--crossover" in found.withheld[0]


def test_the_budget_forecasts_what_a_comparison_then_gives():
    point = {"irradiance_w_m2": 1000, "inlet_c": 30, "ambient_c": 24, "flow_kg_s": 0.04}
    rated = twin_bench(extra=RATING.format(0.68).replace("collector", "collectors.a"))  # It gives a rise of 8 K.
    gains = heliobench.budget(rated, **point).smallest_gain
    assert gains["side_by_side"].shown_pct == pytest.approx(196 * math.sqrt(2) * math.hypot(0.04 / 8, 0.005), rel=0.01)
    assert gains["side_by_side"].found_pct == pytest.approx(gains["side_by_side"].shown_pct * 3.2415 / 1.96, rel=0.01)
    (crossed,) = heliobench.compare_tests(crossover_files(), "twin.toml", crossover=True).differences
    assert gains["crossover"].shown_pct == pytest.approx(100 * crossed.relative.U, rel=0.06)


def test_the_shipped_twin_from_the_check_to_the_comparison(run):
    assert "t_out_b" in run("check", "twin", "--simulate").stdout
    recorded = run("record", "twin", "--simulate", "--duration", "50min", "--interval", "10s", "--out", "twin.sqlite")
    assert "Next: heliobench compare twin.sqlite" in recorded.stdout
    found = json.loads(run("compare", "twin.sqlite", "--json", "--no-report").stdout)
    assert (found["emulated"], found["differences"][0]["result"]) == (True, "higher")  # b has a selective coating
    assert "There are several collectors" in run("analyze", "twin.sqlite", "--no-report").output
    for test in found["tests"]:
        window = {key: test["windows"][0][key] for key in ("start", "end")}
        alone = heliobench.analyze("twin.sqlite", collector=test["name"], **window)
        assert alone.efficiency["measured"].value == pytest.approx(test["efficiency"]["value"])
        assert "disagrees" not in [verdict.result for verdict in alone.verdicts.values()]


def test_a_pairing_corrects_the_outlet_of_each_collector():
    heliobench.record("twin", "pair.sqlite", simulate=True, scene="paired", duration="40min", interval="10s")
    heliobench.calibrate("pair.sqlite", out="paired.toml")
    channels = heliobench.load_bench("paired.toml").channels
    assert [bool(channels[name].correction) for name in ("t_out_a", "t_out_b")] == [True, True]
