"""A wrong area, latitude, clock or meter reading, in every command that it can spoil."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import RATING, analyze_table, codes_of, noisy_table, plain_bench, saved, shipped_bench
from synthetic_campaigns import BENCH, campaign

import heliobench
from analysis.measurement.manual_flow import readings_for
from daq.data.converted import convert_readings
from daq.data.recording import Event
from heliobench.api.files import read

IN_CM2 = ("area_m2 = 2.0", "area_m2 = 20000")


@pytest.mark.parametrize("command", ["analyze", "curve"])
def test_an_area_in_cm2_is_named_first_and_nothing_else_is_advised(refused, command):
    told = refused(command, saved(noisy_table()), "--bench", plain_bench(IN_CM2), "--not-converted")
    assert told.startswith("Error: In the bench file, area_m2 is 20000")
    assert "should be 2." in told
    assert not any(words in told for words in ("cannot be right", "--limit", "--from", "--method"))


def test_a_year_on_such_an_area_has_the_finding_beside_its_heat(run):
    area = heliobench.load_bench("belo-horizonte").text.partition("area_m2 = ")[2].partition("\n")[0]
    bench = shipped_bench("belo-horizonte", (f"area_m2 = {area}", "area_m2 = 20000"))
    assert codes_of(heliobench.annual(bench)) == ["area_implausible"]
    lines = run("annual", bench, "--out", "out").stdout.splitlines()
    assert "GJ" in lines[1 + next(row for row, line in enumerate(lines) if "typed in cm²" in line)]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.index("typed in cm²") < page.index("<table")


def test_a_real_field_of_that_size_is_left_alone():
    bench = plain_bench(IN_CM2, extra=RATING.format(0.68))
    result = analyze_table(noisy_table(flow=24_000), bench, import_options={"converted": False})
    assert (result.findings, result.verdicts["rated"].result) == ([], "agrees")


@pytest.mark.parametrize(("latitude", "first", "relax"), [("25", "faces away", False), ("-52", "No steady", True)])
def test_a_wrong_latitude_is_queried_before_a_limit_is_relaxed(refused, latitude, first, relax):
    bench = plain_bench(("latitude_deg = -25", f"latitude_deg = {latitude}"))
    told = refused("curve", saved(noisy_table()), "--bench", bench)
    assert first in told.partition("\n")[0]
    assert ("--limit" in told) == relax
    assert told.index("latitude_deg") < told.find("--limit") % len(told)


@pytest.mark.parametrize(("error_min", "words"), [(0, None), (60, "fast"), (-120, "slow")])
def test_clear_days_show_the_clocks_error_and_its_cure_works(error_min, words):
    Path("bench.toml").write_text(BENCH, encoding="utf-8")
    table = campaign("dynamic", 4, seed=2)
    data = saved(table.set_axis(table.index + pd.Timedelta(minutes=error_min)))
    result = heliobench.curve(data, "bench.toml", method="dynamic")
    if not words:
        assert result.findings == []
        return
    finding = result.verdicts["rated"].withheld[0]
    assert (finding.code, words in finding.cause) == ("clock_against_sun", True)
    assert finding.given["error_min"] == pytest.approx(error_min, abs=10)
    offset = finding.cures[0].options[0].removeprefix("clock-offset ")
    mended = heliobench.curve(data, "bench.toml", method="dynamic", import_options={"clock_offset": offset})
    assert (mended.findings, mended.parameters["b0"].value) == ([], pytest.approx(0.15, abs=0.04))


def test_a_short_test_says_nothing_of_the_clock():
    """The sunlight falls by a tenth, as if noon were long past."""
    fading = np.linspace(1, 0.9, 180)
    assert analyze_table(noisy_table(g=1000 * fading, t_out=30 + 8 * fading)).findings == []


@pytest.mark.parametrize(
    ("row", "litres", "told"),
    [
        (3, 10, "12:00:00 is about 10 L too high"),
        (3, -54, "12:00:00 is about 54 L too low"),
        (0, 100, "11:30:00 is about 100 L too high"),
        (3, 2, None),
    ],
)
def test_a_slip_in_a_meters_readings_is_named(row, litres, told):
    totals = 1000 + 24.0 * np.arange(10) + litres * (np.arange(10) == row)
    pd.DataFrame({"time": noisy_table(10, "10min").index, "volume_l": totals}).to_csv("meter.csv", index=False)
    bench = plain_bench(('"flow", unit = "L/min"', '"flow", sensor = "manual"'))
    try:
        found = analyze_table(noisy_table(), bench, flow_readings="meter.csv", start="11:30").findings
    except heliobench.InputError as error:
        found = [error.message]
    assert [told in each for each in found if each.code == "meter_reading_out_of_line"] == [True] * bool(told)
    assert bool(found) == bool(told)


def test_one_files_clock_can_be_mended_alone(run, refused):
    Path("bench.toml").write_text(BENCH, encoding="utf-8")
    table = campaign("steady", 3, seed=1)
    late = table[720:].set_axis(table.index[720:] + pd.Timedelta(hours=1))
    words = ("curve", saved(table[:720], "good.csv"), saved(late, "late.csv"), "--bench", "bench.toml", "--no-report")
    told = run(*words).stderr
    assert "late.csv: The clock seems to be about 60 min fast" in told
    assert "late.csv=VALUE" in told
    mended = run(*words, "--clock-offset", "late.csv=-60min")
    assert (mended.exit_code, "clock" in mended.stderr) == (0, False)
    assert "none of the files" in refused(*words, "--clock-offset", "lat.csv=-60min")


def test_a_slip_that_was_typed_during_the_run_is_the_reading_that_is_left_out():
    recording, bench = read(saved(noisy_table()), plain_bench(('"flow", unit = "L/min"', '"flow", sensor = "manual"')))
    totals = 1000 + 24.0 * np.arange(9) + 30 * (np.arange(9) == 4)
    events = [
        Event(time, "flow_reading", "", {"volume_l": total})
        for time, total in zip(recording.times[::20], totals, strict=True)
    ]
    readings = readings_for(replace(recording, events=events), convert_readings(recording, bench), None)
    assert 1000 * readings.values == pytest.approx(np.delete(totals, 4))
    assert "12:10:00 is about 30 L too high" in readings.warnings[0]
