"""Stuck, saturated, dead, wild and twin channels, and a window with nothing to judge."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import RATING, analyze_table, codes_of, noisy_table, plain_bench, saved, steady_table

import heliobench
from daq.data.recording import Column, Scan
from daq.recorder.latest_readings import latest_readings

ROWS = np.arange(180)
AIR = 't_amb = { role = "ambient", unit = "C", uncertainty = [] }'


def analysed(table, *changes, extra="", **options):
    return analyze_table(
        table, plain_bench(*changes, extra=extra + RATING.format(0.68)), **{"start": "11:30"} | options
    )


def spoiled(column, value, rows=slice(None)):
    table = noisy_table()
    table.iloc[rows, table.columns.get_loc(column)] = value
    return table


@pytest.mark.parametrize(
    ("column", "value", "rows"),
    [
        ("t_out", 36.5, slice(None)),
        ("t_amb", 24, slice(None)),
        ("t_in", 30.4, slice(40, 55)),
        ("g", 990, slice(90, 180)),
    ],
)
def test_a_stuck_channel_withholds_the_verdict_and_leaves_the_numbers(column, value, rows):
    table = spoiled(column, value, rows)
    result = analysed(table)
    (finding,) = result.verdicts["rated"].withheld
    assert (finding.code, finding.about["channel"]) == ("channel_stuck", column)
    assert finding.given["time"].tz_localize(None) == table.index[rows][0]
    heat_w = table["flow"] / 60 * 4000 * (table["t_out"] - table["t_in"])
    assert result.efficiency["measured"].value == pytest.approx(heat_w.sum() / 2 / table["g"].sum())


def test_a_stuck_channel_that_the_verdict_does_not_rest_on_leaves_it():
    assert analysed(spoiled("t_out", 38, slice(50)), start="12:00").verdicts["rated"].result == "agrees"
    result = analysed(noisy_table(plate=55.0), extra='plate = { role = "plate", unit = "C" }\n')
    assert (codes_of(result), result.verdicts["rated"].result) == (["channel_stuck"], "agrees")


@pytest.mark.parametrize(("value", "unit"), [(24, "C"), (75.2, "F")])
def test_a_fixed_value_is_not_stuck(value, unit):
    number = f"{{ value = {value}, standard = 0.9 }}"
    fixed = f't_amb = {{ role = "ambient", sensor = "fixed", value = {number}, unit = "{unit}" }}'
    result = analysed(noisy_table().drop(columns="t_amb"), (AIR, fixed))
    assert (result.findings, result.verdicts["rated"].result) == ([], "agrees")
    air = result.mean["ambient_c"]
    assert (air.value, air.u) == pytest.approx((24, 0.9 if unit == "C" else 0.5))


def test_a_bath_on_a_coarse_logger_is_not_stuck():
    assert analysed(noisy_table().assign(t_in=30.0).round({"t_out": 1, "t_amb": 1})).findings == []


def test_a_sensor_at_its_ceiling_is_called_saturated():
    table = noisy_table(g=900 + ROWS, t_out=37.2 + 0.008 * ROWS)
    (finding,) = analysed(table.assign(g=table["g"].clip(upper=950))).verdicts["rated"].withheld
    assert (finding.code, finding.given["value"]) == ("channel_saturated", 950)
    light_meter = ('"irradiance", unit = "W/m2"', '"irradiance", sensor = "bh1750", unit = "W/m2"')
    assert analysed(steady_table(g=431.4), light_meter).verdicts["rated"].withheld[0].code == "channel_saturated"


@pytest.mark.parametrize(
    ("column", "mark"),
    [
        *(("t_amb", mark) for mark in (-127, -242.02, 988.79, -88.8, 888.8, -999.9, 327.67, -173.4)),
        *(("t_out", mark) for mark in (-127, 988.79, 1372, 4095.94)),
        ("g", 65535),
        ("flow", -99.9),
    ],
)
def test_a_mark_is_no_reading(column, mark):
    table = spoiled(column, mark, slice(50, 54))
    result, sound = analysed(table), table.drop(table.index[50:54])
    assert result.mean["ambient_c"].value == pytest.approx(sound["t_amb"].mean(), abs=0.002)
    assert (result.efficiency["measured"].value, result.verdicts["rated"].result) == (
        pytest.approx(0.64, abs=1e-3),
        "agrees",
    )
    assert any(column in warning and f"{mark:g}" in warning for warning in result.warnings)
    heliobench.export("data.csv", "converted.csv", "bench.toml")
    assert pd.read_csv("converted.csv")[column].isna().sum() == 4


def test_a_mark_is_no_reading_without_a_bench_file_and_a_possible_number_is_one():
    table = spoiled("t_amb", -242.02, slice(4)).assign(g=888.8)
    means = {channel.name: channel.mean for channel in heliobench.show(saved(table)).channels}
    assert means["t_amb"] == pytest.approx(table["t_amb"][4:].mean())
    assert analysed(table).mean["irradiance_w_m2"].value == pytest.approx(888.8)


@pytest.mark.parametrize(
    ("role", "budget", "apart", "found"),
    [
        ("outlet", "standard = 0.04", 0.35, False),  # 3.5·√2·0.04 + 0.2 is 0.398
        ("outlet", "standard = 0.04", 0.45, True),
        ("outlet", "standard = 1", 3, False),
        ("outlet", 'standard = 1, shared = "logger"', 0.45, True),
        ("plate", "standard = 0.04", 9, False),
    ],
)
def test_twins_are_compared_with_their_uncertainties(role, budget, apart, found):
    table = noisy_table()
    table = table.assign(one=table["t_out"], two=noisy_table(seed=1)["t_out"] + apart)
    channels = "".join(
        f'{name} = {{ role = "{role}", unit = "C", uncertainty = [{{ source = "p", {budget} }}] }}\n'
        for name in ("one", "two")
    )
    first = ('t_out = { role = "outlet"', f't_out = {{ role = "{"other" if role == "outlet" else "outlet"}"')
    withheld = analysed(table, first, extra=channels).verdicts["rated"].withheld
    assert [(each.given["channel"], each.given["other"]) for each in withheld] == [("one", "two")] * found


@pytest.mark.parametrize(
    ("column", "shift", "rows"),
    [
        ("t_out", 47, slice(60, 66)),
        ("t_out", -3, slice(40, 120)),
        ("t_in", 6, slice(100, 130)),
        ("t_amb", 30, slice(20, 70)),
        ("flow", 2.4, slice(60, 70)),
        ("t_out", 47, slice(0, 6)),
        ("t_out", 47, slice(175, 180)),
    ],
)
def test_a_stretch_that_steps_away_and_comes_back_is_wild(column, shift, rows):
    table = noisy_table()
    table.iloc[rows, table.columns.get_loc(column)] += shift
    result, times = analysed(table), table.index[rows]
    assert [each.time.tz_localize(None) for each in result.wild_readings] == list(times)
    assert f"from {times[0]} to {times[-1]:%H:%M:%S}" in result.verdicts["rated"].withheld[0]
    assert (result.without_wild_readings.verdicts, result.advice[0].key) == ({"rated": "agrees"}, "leave_out")


def test_the_sound_stretch_between_two_faults_is_not_wild():
    result = analysed(spoiled("t_out", 85, [0, 1, 2, 3, 176, 177, 178, 179]))
    assert [each.value for each in result.wild_readings] == [85] * 8


@pytest.mark.parametrize(("step", "cooling_k"), [("5min", 5), ("30s", 1.5)])
def test_a_cloud_of_one_sample_is_not_wild(step, cooling_k):
    cloud = np.arange(24) == 10
    table = noisy_table(24, step, g=1000 - 700 * cloud, t_out=38 - cooling_k * cloud)
    assert analysed(table).wild_readings == []


@pytest.mark.parametrize(
    ("columns", "code", "outcome"),
    [
        ({"flow": 0.02, "t_out": 27}, "window_pump_off", "withheld"),
        ({"flow": np.where(ROWS < 150, 2.4, 0.02)}, "window_pump_off", "agrees"),
        ({"g": 60, "t_out": 30.1}, "window_too_dark", "withheld"),
    ],
)
def test_a_window_with_no_flow_or_no_sun_has_nothing_to_judge(columns, code, outcome):
    result = analysed(noisy_table(**columns), tolerance_pct=30, import_options={"converted": False})
    assert (codes_of(result), result.verdicts["rated"].outcome) == ([code], outcome)
    assert ("nothing to judge" in result.verdicts["rated"].explanation) == (outcome == "withheld")


def test_near_stagnation_the_tolerance_has_a_floor():
    """The rating predicts 0.3 − 0.004·75 = 0, and 0.002 is measured."""
    bench = plain_bench(
        ("0.03 }", "0.003 }"), ("0.04 }", "0.003 }"), ("pct = 1.0 }", "pct = 0.1 }"), extra=RATING.format(0.3)
    )
    verdict = analyze_table(steady_table(t_in=98.9875, t_out=99.0125), bench).verdicts["rated"]
    assert (verdict.tolerance, verdict.result) == (pytest.approx(0.05 * 0.2), "agrees")
    assert "share of 20 %" in verdict.explanation


@pytest.mark.parametrize(
    ("lang", "words", "headline"), [("en", "is stuck", "The measured eff"), ("pt", "travado", "A eficiência medida é")]
)
def test_a_finding_stands_beside_the_headline(run, lang, words, headline):
    command = (
        "analyze",
        saved(spoiled("t_out", 36.5)),
        "--bench",
        plain_bench(extra=RATING.format(0.68)),
        "--lang",
        lang,
    )
    printed = run(*command, "--out", "out").stdout
    assert printed.index(words) < printed.index("52.0 ±" if lang == "en" else "52,0 ±")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.count(words) == 1
    assert page.index(headline) < page.index(words) < page.index("<table")
    (stuck,) = (
        each
        for each in json.loads(Path("out/results.json").read_bytes())["messages"]
        if each["weight"] == "contradiction"
    )
    assert stuck["about"]["channel"] == "t_out"


def test_an_inlet_reading_with_no_density_spoils_no_other_sample():
    """A mass flow needs no density, but its polynomial does."""
    table = spoiled("t_in", -40, slice(50, 54)).assign(flow=0.04)
    result = analysed(table, ('"L/min"', '"kg/s"'))
    assert (result.dropped["fluid_range"], result.efficiency["fitted"].value) == (4, pytest.approx(0.64, abs=1e-3))


@pytest.mark.parametrize(
    ("sensor", "unit", "value", "told"),
    [("max31865", "C", 988.79, "an open one"), ("bh1750", "W/m2", 431.4, "saturated"), ("bh1750", "W/m2", 300, None)],
)
def test_a_check_of_the_bench_doubts_a_mark_and_a_ceiling(sensor, unit, value, told):
    name = "g" if unit == "W/m2" else "t_amb"
    bench = heliobench.load_bench(plain_bench((f"\n{name} = {{", f'\n{name} = {{ sensor = "{sensor}",')))
    bench = bench.with_channels({name: bench.channels[name]})
    (reading,) = latest_readings(bench, [Column(name, unit)], {"board": [Scan(0, (value,))]}, 5)
    assert told in reading.problem if told else reading.problem is None


def test_anemometers_that_differ_cost_only_the_models_that_read_the_wind():
    winds = "".join(f'{name} = {{ role = "wind", unit = "m/s" }}\n' for name in ("w1", "w2"))
    text = heliobench.load_bench("calibrated").text
    built = (
        "[collector.construction]"
        + text.partition("\n[collector.construction]")[2].partition("\n[")[0]
        + "tube_coefficient_w_m2k = 300\n"
    )
    verdicts = analysed(noisy_table(w1=0.5, w2=9.0), extra=winds + built).verdicts
    assert (verdicts["rated"].outcome, verdicts["empirical"].outcome) == ("agrees", "withheld")


def test_probes_that_restart_together_are_wild_and_a_quick_collectors_cloud_is_not():
    table = spoiled("t_out", 85, slice(60, 66))
    assert len(analysed(table.assign(t_in=table["t_in"].mask(table["t_out"] == 85, 85))).wild_readings) == 12
    cloud = (ROWS >= 60) & (ROWS < 90)
    assert analysed(noisy_table(step="5s", g=1000 - 700 * cloud, t_out=38 - 5.9 * cloud)).findings == []


def test_leaving_out_every_sample_is_refused_in_words():
    with pytest.raises(heliobench.InputError, match="180 on request"):
        analysed(noisy_table(), start=None, leave_out="2025-03-20")
