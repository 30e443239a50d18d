"""The temperatures from one file, and the sun from another."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import plain_bench, saved, steady_table
from scipy.signal import lfilter

import heliobench
from heliobench.api.files import read

NOON = pd.Timestamp("2025-03-20 12:00")


def rig(rows=40, step="30s", start="2025-03-20 12:00:07", **columns):
    return saved(steady_table(rows, step, start, **columns).drop(columns="g"), "rig.csv")


def ramp(times):
    """A straight line, which every rule of alignment must give back exactly."""
    return np.asarray(900 + (times - NOON).total_seconds() / 10)


def station(step="1min", start="2025-03-20 11:50", end="2025-03-20 12:30", shift="0s", title="g", sun=ramp):
    times = pd.date_range(start, end, freq=step, name="time")
    return pd.DataFrame({title: sun(times)}, times + pd.Timedelta(shift))


def joined(table, first=None, bench=None, **options):
    Path("run.sqlite").unlink(missing_ok=True)
    files = [saved(table, "station.csv"), first or rig()]
    heliobench.import_files(
        files, "run.sqlite", bench or plain_bench(), import_options={"files": {"station.csv": options}}
    )
    recording = read("run.sqlite", None)[0]
    return recording, recording.times.tz_convert("America/Sao_Paulo").tz_localize(None), recording.readings[:, 0]


@pytest.mark.parametrize(
    ("layout", "options"),
    [
        ({}, {}),
        ({"step": "10min"}, {}),
        ({"step": "2s"}, {}),
        ({"shift": "3h"}, {"timezone": "UTC"}),
        ({"shift": "95s"}, {"clock_offset": "-95s"}),
        ({"step": "10min", "shift": "5min"}, {"stamps": "end"}),
        ({"step": "10min", "shift": "-5min"}, {"stamps": "start"}),
    ],
)
def test_the_sun_is_aligned_on_the_rigs_times(layout, options):
    _, times, sun = joined(station(**layout), **options)
    assert list(times) == list(pd.date_range("2025-03-20 12:00:07", periods=40, freq="30s"))
    np.testing.assert_allclose(sun, ramp(times), atol=0.11)


def test_analyze_takes_the_joined_run_and_states_the_rule():
    joined(station(sun=lambda times: 1000.0))
    result = heliobench.analyze("run.sqlite")
    assert (result.samples, result.efficiency["measured"].value) == (40, pytest.approx(0.64))
    assert any("g: from another logger, with a reading every 60 s" in line for line in result.assumptions)
    assert not any("clock" in warning for warning in result.warnings)


def test_totals_of_energy_belong_to_the_interval_of_their_own_logger():
    _, times, sun = joined(station("10min", shift="5min", title="g (kJ/m2)", sun=lambda times: 0.6 * ramp(times)))
    np.testing.assert_allclose(sun, ramp(times))


@pytest.mark.parametrize("lost", ["rows", "cells"])
@pytest.mark.parametrize(("step", "first", "last"), [("1min", "12:04", "12:08"), ("2s", "12:04:58", "12:07:02")])
def test_a_gap_is_never_filled(lost, step, first, last):
    table = station(step, end="2025-03-20 12:15")
    gone = table.between_time("12:05", "12:07").index
    table.loc[gone] = np.nan
    recording, times, sun = joined(table.drop(gone) if lost == "rows" else table)
    inside = (times > f"2025-03-20 {first}") & (times < f"2025-03-20 {last}")
    assert np.isnan(sun).tolist() == (inside | (times > "2025-03-20 12:15")).tolist()
    assert f"g has no reading for {np.isnan(sun).sum()} of the 40 samples" in " ".join(recording.warnings)


def test_both_files_readings_are_kept_as_they_came():
    table = station("10min", shift="5min")
    recording = joined(table, stamps="end")[0]
    heliobench.export("run.sqlite", "raw.csv", raw=True)
    raw = pd.read_csv("raw.csv", index_col="time", parse_dates=True).tz_localize(None)
    assert raw["g (W/m2)"].dropna().to_dict() == table["g"].to_dict()
    assert raw["t_out (C)"].dropna().tolist() == [38] * 40
    np.testing.assert_array_equal(read("raw.csv", "bench.toml")[0].readings, recording.readings)


def test_each_logger_can_have_several_files_and_a_column_of_the_same_name():
    table = station().assign(t_amb=20.0)
    files = [saved(table[:20], "am.csv"), rig(), saved(table[18:], "pm.csv")]
    summary = heliobench.import_files(files, "run.sqlite")
    means = {channel.name: channel.mean for channel in summary.channels}
    assert (summary.samples, means["am t_amb"], means["rig t_amb"], means["g"]) == (40, 20, 24, pytest.approx(959.2))


def test_an_option_can_name_its_file(run, refused):
    files = ["import", rig(), saved(station(shift="3h"), "station.csv"), "--json", "--bench", plain_bench(), "--out"]
    assert "no time in common" in run(*files, "wrong.sqlite").stderr
    assert "Did you mean 'station.csv'" in refused(*files, "run.sqlite", "--timezone", "staton.csv=UTC")
    assert json.loads(run(*files, "run.sqlite", "--timezone", "station.csv=UTC").stdout)["samples"] == 40
    plain_bench(extra='[import.files."stat*"]\nclock_offset = "-3h"\n')
    assert json.loads(run(*files, "other.sqlite").stdout)["samples"] == 40


def test_options_for_one_logger_do_not_move_the_other():
    steady_table(40).drop(columns="g").to_csv("rig.csv", index=False)
    files = [saved(station(shift="3h").rename_axis("time (UTC)"), "station.csv"), "rig.csv"]
    options = {"start": "2025-03-20T12:00:07", "interval": "30s", "timezone": "UTC-3"}
    summary = heliobench.import_files(files, "run.sqlite", import_options=options)
    assert (summary.samples, summary.channels[0].mean) == (40, pytest.approx(959.2))


@pytest.mark.parametrize(("seed", "shift"), list(enumerate(["0s", "0s", "0s", "4min", "-20min", "1h"])))
def test_clocks_that_differ_are_told_under_clouds(seed, shift):
    times = pd.date_range("2025-03-20 09:00", "2025-03-20 15:00", freq="30s")
    sun = pd.Series(700 + lfilter([40], [1, -0.9], np.random.default_rng(seed).normal(size=len(times))), times)
    rise_k = pd.Series(lfilter([0.4], [1, -0.6], 0.008 * sun), times)["2025-03-20 11:00":"2025-03-20 13:00"]
    first = rig(len(rise_k), start="2025-03-20 11:00", t_out=30 + rise_k.to_numpy())
    warnings = joined(station(start=times[0], end=times[-1], shift=shift, sun=lambda at: sun[at].to_numpy()), first)[
        0
    ].warnings
    advised_s = [int(seconds) for seconds in re.findall(r"FILE=(\S+)s", " ".join(warnings))]
    assert advised_s == pytest.approx([-pd.Timedelta(shift).total_seconds()] * (shift != "0s"), abs=60)


@pytest.mark.parametrize(("shift", "warned"), [("0s", False), ("3h", True)])
def test_a_wrong_zone_is_told_over_a_clear_day(shift, warned):
    def clear(times):
        return np.asarray(1000 * np.cos((times - NOON).total_seconds() / 43200 * np.pi)).clip(min=0)

    times = pd.date_range("2025-03-20 08:00", "2025-03-20 16:00", freq="1min")
    first = rig(
        len(times),
        "1min",
        times[0],
        t_out=30 + 0.008 * clear(times) + np.random.default_rng(1).normal(0, 0.05, len(times)),
    )
    warnings = joined(station("1h", "2025-03-20 00:00", "2025-03-20 23:00", shift, sun=clear), first)[0].warnings
    assert any("FILE=-10800s" in warning for warning in warnings) == warned


def test_files_with_no_time_in_common_are_named_as_the_cause_of_an_empty_window(refused):
    joined(station(shift="3h"))
    assert "no time in common" in refused("analyze", "run.sqlite", "--no-report")


def test_analyze_says_how_to_give_two_files(refused):
    assert "write --join before" in refused("analyze", rig(), saved(station(), "station.csv"))
