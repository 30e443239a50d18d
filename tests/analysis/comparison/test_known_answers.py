"""Comparisons whose answer is known: the reference cases, a real field, and made pairs."""

import pytest
from comparisons import GAIN, rates

import heliobench


def percents(result):
    return [100 * test.efficiency.value for test in result.tests]


def test_the_case_side_by_side(shared):
    folder = shared / "cases/studies"
    result = heliobench.compare_tests(folder / "side-by-side.csv", folder / "side-by-side.toml")
    assert percents(result) == pytest.approx([63.7, 65.7], abs=0.05)
    assert result.headline == "The efficiency of “b” is higher than that of “a”, by (3.2 ± 1.8) %."


def test_the_case_of_three_days(shared):
    files = shared / "cases/studies/three-days.csv", shared / "cases/studies/bench.toml"
    result = heliobench.compare_tests(*files, by="day")
    assert percents(result) == pytest.approx([63.7, 60.4, 53.8], abs=0.05)
    assert [each.result for each in result.differences] == ["lower", "lower"]
    first = heliobench.analyze(*files)
    assert [each for each in first.warnings if each.code == "other_days" and "2025-09-16" in each]
    assert heliobench.show(*files).gaps == []


def test_the_case_of_two_tables_of_points(shared):
    files = [shared / f"cases/studies/points-{fluid}.csv" for fluid in ("water", "nanofluid")]
    result = heliobench.compare_tests(files, area_m2=2)
    assert [test.parameters["eta0"].value for test in result.tests] == pytest.approx([0.696, 0.757], abs=0.0005)
    assert result.differences[0].result == "higher"
    assert "files_on_different_curves" in [each.code for each in heliobench.curve(files, area_m2=2).warnings]


def test_the_loops_of_solarmed_have_their_authors_ratios(shared):
    """The authors' own powers average 59.57, 61.82 and 46.14 kW."""
    folder = shared / "data/solarmed"
    result = heliobench.compare_tests(folder / "2023-06-30.csv", folder / "bench.toml", start="11:00", end="13:00")
    assert [test.samples for test in result.tests] == [721] * 3
    ratios = [1 + each.relative.value for each in result.differences]
    assert ratios == pytest.approx([61.82 / 59.57, 46.14 / 59.57], abs=0.01)
    assert result.differences[1].result == "lower"


@pytest.mark.parametrize("design", ["side by side", "different days"])
def test_made_twins_are_seldom_told_apart(design):
    """If 5 % of intervals miss, 60 pairs have more than 7 misses once in a hundred seeds."""
    found = rates(design, 60)
    assert found["higher"] + found["lower"] <= 12
    assert found["covers"] >= 88
    assert found["withheld"] <= 5


def test_a_made_gain_of_four_percent_is_found():
    assert rates("side by side", 40, GAIN, seed=1)["higher"] >= 90
