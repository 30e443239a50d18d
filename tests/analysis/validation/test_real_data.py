"""The array at Graz, against SunPeek 0.7.31."""

import json

import numpy as np
import pandas as pd
import pytest

import heliobench


@pytest.fixture
def graz(shared):
    return shared / "data/graz/2017-05-01_02.csv", shared / "benches/graz.toml"


def test_an_hour_gives_sunpeeks_power(run, graz, tmp_path):
    data, bench = graz
    hour = ("--from", "2017-05-02T11:01", "--to", "2017-05-02T12:00")
    result = json.loads(run("analyze", data, "--bench", bench, *hour, "--out", "out", "--json").stdout)
    assert result["samples"] == 60
    assert result["mean"]["useful_power_w"]["value"] == pytest.approx(256_780, rel=0.002)
    assert result["mean"]["irradiance_w_m2"]["value"] == pytest.approx(975.6, abs=0.05)
    assert result["efficiency"]["measured"]["value"] == pytest.approx(0.5105, abs=0.001)
    # SunPeek holds the stored heat in one node, and the hour does not end at the temperatures that it began with.
    assert result["efficiency"]["rated"]["value"] == pytest.approx(538.77 / 975.6, rel=0.02)
    assert result["efficiency"]["measured"]["U"] < 0.025, "its clouds were recorded, and are no uncertainty"
    assert result == json.loads((tmp_path / "out/results.json").read_text())
    assert "EMULATED" not in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_power_minute_by_minute(graz, shared):
    ours = heliobench.analyze(*graz, start="2017-05-01", end="2017-05-02").table["useful_power_w"]
    theirs = pd.read_csv(shared / "data/graz/sunpeek-minutes.csv", index_col=0, parse_dates=True)["power_W"]
    theirs = theirs.tz_convert(ours.index.tz).reindex(ours.index)
    strong = theirs > 50_000
    assert strong.sum() > 500
    assert np.abs(ours[strong] / theirs[strong] - 1).max() < 0.006


def test_the_chosen_window_has_no_large_change_in_sunlight(graz):
    result = heliobench.analyze(*graz)
    irradiance = result.table["irradiance_w_m2"]
    assert result.samples >= 30
    five_minutes = irradiance.rolling(6)
    assert (five_minutes.min() / five_minutes.max()).min() > 0.75


def test_a_clock_time_is_ambiguous_over_two_days(refused, graz):
    assert "Add the date" in refused("analyze", graz[0], "--bench", graz[1], "--from", "11:00")


def test_the_rating_follows_three_cloudy_hours_minute_by_minute(graz):
    heliobench.analyze(*graz, start="2017-05-02T11:30", end="2017-05-02T14:30", out="out")
    samples = pd.read_csv("out/tables/samples.csv")
    assert (samples["useful_w_m2"] - samples["useful_w_m2_rated"]).std() < 35
    assert ((samples["efficiency_measured"] - samples["efficiency_rated"]) * samples["irradiance_w_m2"]).std() < 35


@pytest.mark.parametrize("case", ["morning", "overcast", "warming"])
def test_a_right_model_is_not_rejected_for_the_weather(shared, case):
    result = heliobench.analyze(shared / f"cases/verdicts/{case}.csv", shared / "cases/verdicts/bench.toml")
    assert len(result.verdicts) == 2
    for verdict in result.verdicts.values():
        assert (verdict.result != "disagrees", verdict.withheld) == (True, [])
        assert abs(verdict.difference.value) < 0.012


def test_the_glitch_is_named(shared):
    result = heliobench.analyze(shared / "cases/verdicts/glitch.csv", shared / "cases/files/clean.toml")
    assert [(each.channel, f"{each.time:%H:%M}", each.value) for each in result.wild_readings] == [
        ("t_out", "12:24", 85)
    ]
    assert result.without_wild_readings.efficiency.value == pytest.approx(0.646, abs=0.001)
    assert "alibrate the" not in " ".join([*result.warnings, *(action.action for action in result.advice)])
