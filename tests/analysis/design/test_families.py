"""Several sweeps give a family of curves, and a list gives its own values."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from builders import shipped_bench

import heliobench

POINT = {"irradiance_w_m2": 1000, "inlet_c": 42, "ambient_c": 24.6, "wind_m_s": 1.3, "flow_kg_s": 0.0468}
FLAGS = ["--irradiance", 1000, "--inlet", 42, "--ambient", 24.6, "--flow", 0.0468]


def test_a_family_has_the_top_losses_of_the_thesis(run):
    """An independent calculation of Carvalho and Sionek's collector, at sea level."""
    bench = shipped_bench("utfpr", ("elevation_m = 920", ""))
    sweeps = ["--sweep", "wind=1,3;3,5", "--sweep", "plate=30,60,100"]
    family = json.loads(run("model", bench, *FLAGS, *sweeps, "--json", "--lang", "pt").stdout)["family"]
    assert [(each["key"], each["held"]) for each in family] == [("plate", {"wind": 1.3}), ("plate", {"wind": 3.5})]
    table = pd.read_csv("wind-plate-sweep/sweep.csv")
    assert list(table["wind_m_s"]) == [1.3] * 3 + [3.5] * 3
    assert list(table["empirical_u_top"]) == pytest.approx([4.423, 5.699, 6.682, 4.818, 6.334, 7.478], abs=0.001)
    assert list(table["resistance_u_top"]) == pytest.approx([4.75, 5.76, 6.69, 5.33, 6.55, 7.65], abs=0.015)
    labels = re.findall("<!-- (.*?) -->", Path("wind-plate-sweep/top-loss.svg").read_text(encoding="utf-8"))
    assert "Temperatura média da placa (°C)" in labels
    assert sum("velocidade do vento 3,5 m/s" in each for each in labels) == 2


def test_every_point_of_three_sweeps_is_that_of_a_single_run():
    result = heliobench.model("utfpr", **POINT, sweep=["covers=1,2", "gap_mm=10:40:4", "tilt=0,20,45"])
    assert [tuple(each.held.values()) for each in result.family] == [(t, n) for t in (0, 20, 45) for n in (1, 2)]
    for curve in result.family[3:]:
        changes = ("covers = 1", f"covers = {curve.held['covers']:g}"), ("gap_mm = 29", "gap_mm = 30")
        alone = heliobench.model(shipped_bench("utfpr", *changes), **POINT, tilt_deg=curve.held["tilt"]).resistance
        swept = curve.resistance["efficiency"]
        assert (swept.value[2], swept.U[2]) == pytest.approx(
            (alone["efficiency"].value, alone["efficiency"].U), rel=1e-5
        )


def test_the_changes_between_tilts_are_those_of_the_thesis():
    """Their Table 2, by the empirical model. The efficiency's own uncertainty nearly cancels in a change."""
    sweep = heliobench.model("utfpr", **POINT, plate_c=60, sweep="tilt=45, 20, 0").sweep
    changes = {(each.first, each.second): each.relative for each in sweep.changes if each.model == "empirical"}
    assert {pair: 100 * each.value for pair, each in changes.items()} == pytest.approx(
        {(0, 20): 0.2, (0, 45): 0.9, (20, 45): 0.7}, abs=0.05
    )
    assert 0 < changes[0, 45].U < 0.001


def test_a_change_is_a_share_of_the_first_efficiency_unless_that_is_near_zero():
    sweep = heliobench.model("utfpr", **POINT, sweep="inlet=30,60,130,140").sweep
    changes = {(each.first, each.second): each.relative.value for each in sweep.changes if each.model == "empirical"}
    cool, warm, hot, _ = sweep.empirical["efficiency"].value
    assert changes[30, 60] == pytest.approx(warm / cool - 1)
    assert (hot < 0, (130, 140) in changes) == (True, False)


@pytest.mark.parametrize(
    ("sweeps", "code"),
    [
        (["wind=1,3,3,5"], "sweep_list_unclear"),
        (["wind=1,5,3,8"], "sweep_list_unclear"),
        (["tilt=20"], "sweep_invalid"),
        (["tilt=0,20:45"], "sweep_invalid"),
        (["tubes=8,9.5"], "not_whole"),
        (["tilt=0,200"], "option_out_of_range"),
        (["tilt=0,20", "tilt_deg=30,40"], "sweep_given_twice"),
        (["tilt=0:90:20", "wind=0:5:20"], "sweeps_too_many"),
        (["tilt=0,20", "wind=1,2", "plate=50,60", "inlet=30,40"], "sweeps_too_many"),
        (["tilt=0:90:2000", "wind=0:5:12"], "sweeps_too_long"),
        (["tube_inner_diameter_mm=7,9", "tube_outer_diameter_mm=8.5,12"], "sweep_impossible"),
    ],
)
def test_sweeps_that_are_refused(sweeps, code):
    with pytest.raises(heliobench.InputError) as refusal:
        heliobench.model("utfpr", **POINT, sweep=sweeps)
    assert refusal.value.message.code == code


def test_only_the_sweep_that_changes_nothing_is_named():
    result = heliobench.model("utfpr", **POINT, sweep=["inlet=30:50:3", "absorber_area_m2=0.99,1", "cover_b0=0.1,0.2"])
    idle = [each.given["swept"] for each in result.warnings if each.code == "sweep_changes_nothing"]
    assert "cover_b0" in idle
    assert "inlet" not in idle


def test_a_report_of_several_designs_repeats_itself(run):
    first = run(
        "model", "ksole", "solares", *FLAGS, "--wind", 3, "--sweep", "tilt=10,40", "--steps", "--json", "--out", "out"
    )
    again = run("model", "out/repeat.toml", "--json", "--no-report")
    assert json.loads(first.stdout) == json.loads(again.stdout)
    assert {"symbol", "value", "unit"} <= json.loads(first.stdout)["designs"]["Ksole"]["resistance"]["steps"][0].keys()
    assert Path("out/report.html").read_text(encoding="utf-8").count("This is the calculation for") == 2


def test_each_design_has_its_own_conditions():
    at = {name: value for name, value in POINT.items() if name != "flow_kg_s"}
    heliobench.compare(["utfpr", "calibrated"], **at, flow_kg_s_m2=0.02, out="out")
    table = pd.read_csv("out/tables/table-conditions.csv", index_col=0)
    assert (list(table.loc["Mass flow"]), list(table.loc["Tilt"])) == (["0.02 kg/s", "0.04 kg/s"], ["20°", "25°"])
