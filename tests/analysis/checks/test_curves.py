"""A curve's parameters, files and points."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import codes_of, saved
from synthetic_campaigns import BENCH, campaign

import heliobench


def points(name, eta0=0.75, a1=4.0, seed=0, inlets=(25, 40, 55, 70), **columns):
    """Four points at each inlet, on a known curve with a little scatter."""
    rng, inlet_c = np.random.default_rng(seed), np.repeat(inlets, 4)
    table = pd.DataFrame(
        {"inlet_c": inlet_c + rng.normal(0, 0.2, inlet_c.size), "ambient_c": rng.uniform(22, 28, inlet_c.size)}
    )
    table["outlet_c"], table["irradiance_w_m2"] = table["inlet_c"] + 7, rng.uniform(820, 1000, inlet_c.size)
    excess_k = table["inlet_c"] + 3.5 - table["ambient_c"]
    table["efficiency"] = (
        eta0 - (a1 * excess_k + 0.015 * excess_k**2) / table["irradiance_w_m2"] + rng.normal(0, 0.002, inlet_c.size)
    )
    table.round(4).assign(**columns).to_csv(name, index=False)
    return name


def changed(name, new, row, column, by):
    table = pd.read_csv(name)
    table.loc[row, column] += by
    table.to_csv(new, index=False)
    return new


@pytest.fixture
def bench():
    Path("bench.toml").write_text(BENCH, encoding="utf-8")
    return "bench.toml"


@pytest.mark.parametrize(("eta0", "a1", "names"), [(0.9, 9, []), (1.1, 4, ["eta0"]), (0.9, 19, ["a1"])])
def test_parameters_that_no_collector_has_are_queried(eta0, a1, names):
    result = heliobench.curve(points("points.csv", eta0, a1), area_m2=1.3)
    assert [each.given["name"] for each in result.findings] == names
    assert all("area" in each.cause for each in result.findings)


def test_a_kd_that_no_collector_has_withholds_the_verdict(bench):
    """The pyranometer misses a third of the diffuse light."""
    table = campaign("dynamic", 4, seed=1, errors=0)
    result = heliobench.curve(
        saved(table.assign(sun=table["sun"] - table["sky"] / 3, sky=table["sky"] / 1.5)), bench, method="dynamic"
    )
    assert result.parameters["kd"].value == pytest.approx(1.35, abs=0.03)
    assert [
        each.given["name"] for each in result.verdicts["rated"].withheld if each.code == "parameter_impossible"
    ] == ["kd"]


@pytest.mark.parametrize("column", ["efficiency", "irradiance_w_m2", "inlet_c"])
def test_a_table_beside_its_corrected_copy_counts_once(column):
    old = changed(
        points("new.csv"), "old.csv", 9, column, -0.1 if column == "efficiency" else 90 if "w_m2" in column else 9
    )
    both, alone = heliobench.curve([old, "new.csv"]), heliobench.curve("new.csv")
    assert (both.points, both.parameters) == (16, alone.parameters)
    (finding,) = both.findings
    assert "16 points of old.csv are in new.csv" in finding
    assert "differ in these points: row 10 of old.csv." in finding


def test_a_recording_beside_its_export_counts_once(bench):
    table = campaign("dynamic", 3, seed=2)
    heliobench.import_files(saved(table), "run.sqlite", bench)
    heliobench.export("run.sqlite", "export.csv")
    alone = heliobench.curve("run.sqlite", method="dynamic")
    for files in (["run.sqlite", "export.csv"], [saved(table[:720], "part.csv"), "run.sqlite"]):
        both = heliobench.curve(files, bench, method="dynamic")
        assert (both.points, codes_of(both)) == (alone.points, ["samples_in_two_files"])
        assert pytest.approx(alone.parameters["eta0_b"].U, rel=0.05) == both.parameters["eta0_b"].U


@pytest.mark.parametrize(
    ("other", "found"),
    [
        ({"seed": 1}, False),
        ({"seed": 1, "inlets": (85, 95)}, False),
        ({"seed": 1, "eta0": 0.775}, True),
        ({"eta0": 0.8}, True),
        ({"seed": 1, "eta0": 0.79, "a1": 5.4}, True),
    ],
    ids=["the same curve", "its hot end", "a better collector", "one beside it", "a curve that crosses"],
)
def test_files_on_different_curves_are_named(other, found):
    result = heliobench.curve([points("one.csv"), points("two.csv", **other)])
    assert codes_of(result) == ["files_on_different_curves"] * found
    assert result.points == 16 + 4 * len(other.get("inlets", range(4)))


def test_days_that_differ_by_their_dirt_are_one_curve(bench):
    days = [saved(day, f"{date}.csv") for date, day in campaign("dynamic", 8, seed=3).groupby(lambda time: time.date())]
    assert heliobench.curve(days, bench, method="dynamic").findings == []


def test_the_shared_tables(shared):
    files = [shared / f"cases/studies/points-{name}.csv" for name in ("water", "nanofluid")]
    assert codes_of(heliobench.curve(files, area_m2=2)) == ["files_on_different_curves"]
    assert "1.3 m²" in heliobench.curve(shared / "cases/sheets/points-with-flow-pt.csv", area_m2=1.3).findings[0]


def test_a_bad_point_has_the_tables_own_number_and_is_what_spoils_a2():
    changed(points("points.csv", Ponto=np.arange(16) + 3), "points.csv", 7, "efficiency", -0.2)
    result = heliobench.curve("points.csv", out="out", full=True)
    texts = {each.code: each for each in result.warnings}
    assert "kept in it: 10." in texts["points_far_from_fit"]
    assert "spoil it: 10." in texts["parameter_undetermined"]
    assert pd.read_csv("out/tables/table-points.csv").iloc[0, 0] in (3, "3")
    (request,) = texts["points_far_from_fit"].cures[0].options
    mended = heliobench.curve("points.csv", leave_out=request.removeprefix("leave-out "))
    assert (mended.findings, mended.parameters["a2"].value) == ([], pytest.approx(0.015, abs=0.006))
    by_row = heliobench.curve("points.csv", leave_out="8")
    assert (by_row.parameters, "row 8 is the table's point 10" in by_row.findings[0]) == (mended.parameters, True)


@pytest.mark.parametrize(
    ("inlets", "noise", "why"), [((25, 60), 0, "three or more"), ((25, 35, 48), 0.03, "the points")]
)
def test_the_true_reason_why_a2_is_not_determined(inlets, noise, why):
    table = pd.read_csv(points("points.csv", inlets=inlets))
    table.assign(efficiency=table["efficiency"] + noise * (-1) ** table.index).to_csv("points.csv", index=False)
    (told,) = (each for each in heliobench.curve("points.csv").warnings if each.code == "parameter_undetermined")
    assert why in told.given["why"]
