"""Days, files and saved tests of a collector whose true heat is eta0·G − 4·(mean fluid − air)."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import RATING, plain_bench, rated_day, saved

import heliobench


def rated_bench(*changes, name="bench.toml"):
    return plain_bench(*changes, extra=RATING.format(0.72), name=name)


def compare(*days, bench=None, **options):
    return heliobench.compare_tests(saved(pd.concat(days)), bench or rated_bench(), **options)


def efficiency(eta0=0.72, t_in=30.0, g=1000.0, flow=2.4):
    rate_w_m2k = flow / 60 * 4000 / 2
    return (eta0 - 4 * (t_in - 24) / g) * rate_w_m2k / (rate_w_m2k + 2)


def code_of(*days, **options):
    with pytest.raises(heliobench.InputError) as caught:
        compare(*days, **options)
    return caught.value.message.code


OTHER_CONDITIONS = [{"t_in": 55.0}, {"g": 750.0, "t_in": 40.0}, {"flow": 0.8}]


@pytest.mark.parametrize("other", OTHER_CONDITIONS)
def test_a_hotter_inlet_a_duller_day_or_a_lower_flow_is_no_worse_collector(other):
    (found,) = compare(rated_day(20), rated_day(21, **other)).differences
    assert found.difference.value == pytest.approx(efficiency(**other) - efficiency(), abs=0.001)
    assert found.difference.value < -2 * found.difference.U
    assert found.adjusted.value == pytest.approx(0, abs=0.003)
    assert found.result in ("same", "inconclusive")


@pytest.mark.parametrize("other", OTHER_CONDITIONS)
def test_a_true_gain_is_kept_through_the_adjustment(other):
    (found,) = compare(rated_day(20), rated_day(21, eta0=0.80, **other)).differences
    assert found.adjusted.value == pytest.approx(efficiency(0.80) - efficiency(), abs=0.003)
    assert found.result == "higher"


def test_the_step_is_as_uncertain_as_a_fifth_of_the_losses_that_it_moves():
    (found,) = compare(rated_day(20), rated_day(21, t_in=55.0)).differences
    share = found.budget.shares()["the collector's losses"]
    assert found.adjusted.u * share**0.5 == pytest.approx(0.2 * (efficiency() - efficiency(t_in=55)), rel=0.02)


def test_the_heat_that_a_warming_collector_stores_is_given_back():
    """10 kJ/(m² K), warming by 6 K in the hour, keep 16.7 W/m² from a fluid that carries 82 W/(m² K)."""
    warming, ramp_k = rated_day(21), np.linspace(-3, 3, 120)
    warming["t_in"] += ramp_k
    warming["t_out"] += ramp_k * (1 - 4 / 82) - 16.7 / 82
    bench = rated_bench(("area_m2 = 2.0", "area_m2 = 2.0\nheat_capacity_j_m2k = 10000"))
    (found,) = compare(rated_day(20), warming, bench=bench).differences
    assert (found.difference.value, found.adjusted.value) == pytest.approx((-0.0163, 0), abs=0.001)


def test_a_wind_that_was_not_measured_counts_in_each_test():
    (found,) = compare(rated_day(20, t_in=55.0), rated_day(21, t_in=55.0)).differences
    loss, share = efficiency(t_in=24) - efficiency(t_in=55), found.budget.shares()["the wind's effect"]
    assert found.adjusted.u * share**0.5 == pytest.approx(2**0.5 * 1.5 * 0.03 * loss, rel=0.01)


def test_a_collector_that_nothing_describes_is_adjusted_only_a_little(run):
    near, far = compare(
        rated_day(20), rated_day(21, t_in=32.0), rated_day(22, t_in=55.0), bench=plain_bench()
    ).differences
    assert (near.adjusted_by, near.withheld) == ("typical", [])
    assert (far.result, [each.code for each in far.withheld]) == ("inconclusive", ["conditions_not_bridged"])
    assert re.search(r"– +– +withheld", run("compare", "data.csv", "--bench", "bench.toml", "--no-report").stdout)


def test_the_days_are_chosen_and_ordered():
    days = [rated_day(20 + number, eta0) for number, eta0 in enumerate((0.72, 0.66, 0.60))]
    result = compare(*days, by="day")
    assert [test.efficiency.value for test in result.tests] == pytest.approx(
        [efficiency(eta0) for eta0 in (0.72, 0.66, 0.60)], abs=0.001
    )
    assert result.differences[0].adjusted.k == pytest.approx(2.241, abs=0.01)  # two intervals of 97.5 %
    (found,) = compare(*days, days=["2025-03-22", "2025-03-21"]).differences
    assert (found.reference, found.test, found.result) == ("2025-03-22", "2025-03-21", "higher")
    assert {test.samples for test in compare(*days, start="11:40", end="12:20").tests} == {81}


def test_a_day_without_flow_is_named():
    result = compare(rated_day(20), rated_day(21).assign(flow=0.0), rated_day(22))
    assert [test.name for test in result.tests] == ["2025-03-20", "2025-03-22"]
    assert [each for each in result.warnings if each.code == "days_without_a_test" and "2025-03-21" in each]


def test_two_windows_of_one_day():
    later = rated_day(20, eta0=0.62).shift(freq="70min")
    (found,) = compare(rated_day(20), later, windows=["11:30..12:29", "12:40..13:39"]).differences
    assert found.difference.value == pytest.approx(efficiency(0.62) - efficiency(), abs=0.001)
    assert code_of(rated_day(20), windows=["11:30..12:10", "11:50..12:29"]) == "same_readings_compared"


def test_one_test_is_no_comparison():
    assert code_of(rated_day(20)) == "nothing_to_compare"
    with pytest.raises(heliobench.InputError, match="rest on the same readings"):
        heliobench.compare_tests(["data.csv", shutil.copy("data.csv", "copy.csv")], "bench.toml")


def two_files():
    return [saved(rated_day(20), "water.csv"), saved(rated_day(21), "oil.csv")]


def test_each_file_has_its_own_bench_and_fluid(run):
    benches = rated_bench(), rated_bench(("[[0, 4000], [100, 4000]]", "[[0, 3600], [100, 3600]]"), name="oil.toml")
    done = run("compare", *two_files(), "--bench", benches[0], "--bench", benches[1], "--json", "--no-report")
    (found,) = json.loads(done.stdout)["differences"]
    assert (found["test"], found["reference"], found["result"]) == ("oil", "water", "lower")
    assert found["relative"]["value"] == pytest.approx(-0.1, abs=0.001)
    with pytest.raises(heliobench.InputError, match="--bench is given 3 times"):
        heliobench.compare_tests(two_files(), [*benches, benches[0]])


def test_separate_sensors_count_in_full():
    result = heliobench.compare_tests(two_files(), rated_bench(), separate_sensors=True)
    assert result.differences[0].difference.u == pytest.approx(2**0.5 * result.tests[0].efficiency.u, rel=0.01)


def test_saved_tests_keep_their_windows_and_the_comparison_is_saved_too(run):
    for name in two_files():
        heliobench.analyze(name, rated_bench(), start="11:40", end="12:20", save=f"{Path(name).stem}-test.toml")
    result = heliobench.compare_tests(["water-test.toml", "oil-test.toml"], tolerance_pct=9, save="study.toml")
    assert [test.samples for test in result.tests] == [81, 81]
    Path("moved").mkdir()
    for file in [*Path().glob("*.toml"), *Path().glob("*.csv")]:
        file.rename(Path("moved", file.name))
    again = heliobench.compare_tests("moved/study.toml")
    assert (again.headline, again.settings.tolerance_pct, again.warnings) == (result.headline, 9, result.warnings)

    saved(rated_day(21, eta0=0.6), "moved/oil.csv")
    changed = heliobench.compare_tests("moved/study.toml")
    assert changed.differences[0].result == "lower"
    assert [each for each in changed.warnings if each.code.startswith("saved_test_") and "oil" in each]


def test_a_reports_folder_stands_for_its_test_and_a_report_repeats():
    for name in two_files():
        heliobench.analyze(name, rated_bench(), out=Path(name).stem)
    result = heliobench.compare_tests(["water", "oil/results.json"], out="both")
    assert [test.name for test in result.tests] == ["water", "oil"]
    assert heliobench.compare_tests("both/repeat.toml").headline == result.headline


def test_the_flow_of_a_series_is_not_adjusted_away():
    flows = (2.4, 0.6, 1.2)
    days = [rated_day(20 + number, flow=flow, t_in=30.0 + 5 * number) for number, flow in enumerate(flows)]
    result = compare(*days, against="flow")
    assert [point.value for point in result.series.points] == pytest.approx([0.01, 0.02, 0.04], rel=0.001)
    expected = [efficiency(flow=flow) for flow in sorted(flows)]  # all at the reference's inlet
    assert [point.adjusted.value for point in result.series.points] == pytest.approx(expected, abs=0.003)
    assert result.headline.startswith("Mass flow: from 0.01 kg/s to 0.04 kg/s, the efficiency rises by (4.")
    assert "flow_adjusted_away" in [each.code for each in compare(*days).warnings]


def test_a_series_of_a_key_of_the_bench_files_or_of_the_users_own_number():
    benches = [rated_bench(("tilt_deg = 25", f"tilt_deg = {tilt}"), name=f"{tilt}.toml") for tilt in (25, 15)]
    series = heliobench.compare_tests(two_files(), benches, against="tilt").series
    assert [(point.test, point.value) for point in series.points] == [("oil", 15), ("water", 25)]
    series = heliobench.compare_tests(two_files(), rated_bench(), against="dust", values=[3, 1]).series
    assert [(point.test, point.value) for point in series.points] == [("oil", 1), ("water", 3)]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"against": "flow"}, "series_does_not_vary"),
        ({"against": "flwo"}, "unknown_series_key"),
        ({"against": "gap_mm"}, "series_value_missing"),
        ({"against": "dust", "values": 1}, "series_values_miscounted"),
        ({"values": [1, 2]}, "values_without_name"),
        ({"days": ["2025-03-20", "2025-03-25"]}, "day_not_in_data"),
        ({"crossover": True}, "crossover_needs_two_collectors"),
        ({"windows": ["11:30..12:00"], "by": "day"}, "windows_and_other_times"),
    ],
)
def test_a_wrong_choice_gets_its_cause(options, code):
    assert code_of(rated_day(20), rated_day(21), **options) == code


def test_a_saved_comparison_of_format_1_still_repeats():
    two_files(), rated_bench()
    choices = 'data = ["water.csv", "oil.csv"]\nbench = ["bench.toml"]\nagainst = "dust"\nvalues = [3.0, 1.0]\n'
    choices += "crossover = false\nseparate_sensors = true\ntolerance_pct = 9.0\n"
    Path("study.toml").write_text(f'format = 1\ncommand = "compare"\n[choices]\n{choices}', encoding="utf-8")
    options = {"against": "dust", "values": [3, 1], "separate_sensors": True, "tolerance_pct": 9}
    typed, repeated = (
        heliobench.compare_tests(two_files(), "bench.toml", **options),
        heliobench.compare_tests("study.toml"),
    )
    assert (repeated.series, repeated.settings) == (typed.series, typed.settings)
