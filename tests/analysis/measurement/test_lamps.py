"""Tests under lamps: no sun, no clock, and the lamps' own errors."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import (
    LAMPS,
    all_codes,
    analyze_table,
    codes_of,
    noisy_table,
    plain_bench,
    saved,
    shipped_bench,
    steady_table,
    tank_bench,
)

import heliobench
from daq.bench import find_bench
from daq.data.days import rows_by_day

LOGGED = '"W/m2", uncertainty = [{ source = "scale", standard_pct = 1.0 }]'
MAP = [[900, 1000], [1100, 1000]]
EXACT_LAMPS = LAMPS + "uniformity_pct = 0\nlongwave_pct = 0\n"


def lamp_lines(result):
    return {line.source: line.contribution for line in result.budget["measured"].lines if line.input == "the lamps"}


@pytest.mark.parametrize("light", ["", LAMPS])
def test_the_lamp_case(shared, light):
    Path("lamp.toml").write_text((shared / "cases/studies/lamp.toml").read_text(encoding="utf-8") + light)
    result = heliobench.analyze(shared / "cases/studies/lamp.csv", "lamp.toml")
    assert result.mean["useful_power_w"].value == pytest.approx(556, abs=0.5)
    assert result.efficiency["measured"].value == pytest.approx(0.556, abs=5e-4)
    assert ["under lamps?" in each.cause for each in result.findings] == ([] if light else [True, True])


def test_a_few_readings_at_night_are_asked_about_too():
    (finding,) = analyze_table(steady_table(rows=4, step="1h", start="2025-03-20 19:00")).findings
    assert "under lamps?" in finding.cause
    assert "light" in finding.cures[0].keys


@pytest.mark.parametrize("tilt_deg", [0, 90])
def test_neither_the_clock_nor_the_site_moves_any_result(tilt_deg):
    text = find_bench("outdoor").read_text(encoding="utf-8")
    built = text[text.index("[collector.construction]") : text.index("[instruments.logger]")]
    rating = "tube_coefficient_w_m2k = 300\n[collector.rating]\neta0 = 0.7\na1 = 4\nb0 = 0.1\na4 = 0.3\n"

    def result(start, *changes):
        mount = ("tilt_deg = 25", f"tilt_deg = {tilt_deg}"), ('Paulo"', 'Paulo"\nwind_m_s = 2')
        bench = plain_bench(*mount, *changes, extra=built + rating + LAMPS + "incidence_deg = 20\n")
        found = json.loads(heliobench.to_json(analyze_table(noisy_table(480, start=start), bench, diagnose=True)))
        assert "clock" not in [cause["key"] for each in found["diagnosis"].values() for cause in each["causes"]]
        return [found[key] for key in ("efficiency", "exergy_efficiency", "assumptions", "warnings")]

    noon = result("2025-03-20 10:00")
    assert noon[0]["empirical"]["value"] > 0.6
    assert noon == result(
        "1999-12-01 01:00", ("-25", "60"), ("-45", "45"), ("m_s = 2", "m_s = 2\nsky_below_air_k = 20")
    )


def test_the_lamps_angle_and_diffuse_share_enter_the_prediction():
    rating = "[collector.rating]\neta0_b = 0.8\nkd = 0.9\na1 = 4\nb0 = 0.2\n"
    result = analyze_table(steady_table(), plain_bench(extra=rating + LAMPS + "incidence_deg = 60\ndiffuse_pct = 30\n"))
    assert result.efficiency["rated"].value == pytest.approx(0.8 * (0.7 * (1 - 0.2) + 0.3 * 0.9) - 0.04)


@pytest.mark.parametrize(("glazed", "as_light"), [("true", 0.4), ("false", 1.0)])
def test_unevenness_and_long_wave_radiation_count_in_the_budget(glazed, as_light):
    def lines(keys):
        return lamp_lines(
            analyze_table(steady_table(), plain_bench(("tilt_deg", f"glazed = {glazed}\ntilt_deg"), extra=LAMPS + keys))
        )

    for keys, uneven, longwave in (("", 0.15, 0.15), ("uniformity_pct = 6\nlongwave_pct = 3", 0.06, 0.03)):
        expected = {"uneven light": uneven, "long-wave radiation": as_light * longwave}
        assert lines(keys) == pytest.approx({name: 0.64 * limit / 3**0.5 for name, limit in expected.items()})


def test_a_pyrgeometer_gives_the_long_wave_radiation():
    table = steady_table(lw=5.670374e-8 * 297.15**4 + 80)
    result = analyze_table(table, plain_bench(extra='lw = { role = "longwave", unit = "W/m2" }\n' + LAMPS))
    assert lamp_lines(result)["long-wave radiation"] == pytest.approx(0.64 * 0.4 * 0.08, rel=1e-3)


def test_one_stated_number_brings_its_uncertainty():
    bench = plain_bench((LOGGED, '"W/m2", sensor = "fixed", value = { value = 800, standard = 24 }'), extra=EXACT_LAMPS)
    result = analyze_table(steady_table(start="2025-03-20 23:30").drop(columns="g"), bench)
    assert result.efficiency["measured"].value == pytest.approx(0.8)
    assert result.efficiency["measured"].u == pytest.approx(0.8 * np.linalg.norm([0.03, 0.05 / 8, 0.005]), rel=1e-3)
    assert result.findings == []


@pytest.mark.parametrize(("keys", "read_w_m2"), [('sensor = "fixed"', 1.0), ("own_place_w_m2 = 800", 800.0)])
def test_a_map_gives_the_mean_over_the_collector(keys, read_w_m2):
    bench = plain_bench((LOGGED, f"{LOGGED}, map_w_m2 = {MAP}, {keys}"), extra=LAMPS)
    result = analyze_table(steady_table(g=read_w_m2), bench)
    assert result.efficiency["measured"].value == pytest.approx(0.64)
    assert lamp_lines(result)["uneven light"] == pytest.approx(0.64 * np.std(MAP, ddof=1) / 1000 / 2)
    assert next(
        line for line in result.budget["measured"].lines if line.source == "scale"
    ).contribution == pytest.approx(0.0064)


def test_a_mapped_sensors_export_reads_back_alike():
    bench = plain_bench((LOGGED, f"{LOGGED}, map_w_m2 = {MAP}, own_place_w_m2 = 800"), extra=LAMPS)
    heliobench.export(saved(steady_table(g=800.0)), "export.csv", bench=bench)
    assert heliobench.analyze("export.csv", bench).efficiency["measured"].value == pytest.approx(0.64)


def test_weak_steady_lamps_are_neither_too_dark_nor_stuck():
    table = noisy_table(t_out=32.0).assign(g=250.0)
    result = analyze_table(table, plain_bench(extra=LAMPS))
    assert (result.samples, result.findings) == (180, [])
    assert "samples_without_sun_or_flow" not in all_codes(result)


def test_two_fluids_under_the_same_lamps_share_the_lamps_errors():
    bench = plain_bench((LOGGED, '"W/m2", sensor = "fixed", value = { value = 1000, standard_pct = 3 }'), extra=LAMPS)
    files = [
        saved(noisy_table(start=f"2025-03-{day} 21:00", t_out=t), f"{day}.csv") for day, t in ((20, 38), (21, 38.8))
    ]
    result = heliobench.compare_tests(files, bench)
    (found,) = result.differences
    assert (found.result, found.relative.value) == ("higher", pytest.approx(0.1, abs=2e-3))
    assert found.difference.U < result.tests[0].efficiency.U / 3
    outdoors = saved(noisy_table(), "sun.csv")
    assert "lamps_beside_sun" in codes_of(
        heliobench.compare_tests([files[0], outdoors], [bench, plain_bench(name="b.toml")])
    )


def test_a_plan_gives_a_curve_at_night():
    fewer = ("inlet_c = [22, 38, 54, 70]", "inlet_c = [25, 45, 65]\npoints = 2")
    bench = shipped_bench(
        "lamps", fewer, ("-49.27", "130"), extra="[profile]\npreconditioning_min = 10\nmeasuring_min = 5\n"
    )
    heliobench.record(bench, "run.sqlite", interval="15s", plan=True, simulate=True)
    curve = heliobench.curve(
        "run.sqlite", shipped_bench("lamps", fewer, extra="[profile]\npreconditioning_min = 10\nmeasuring_min = 5\n")
    )
    assert curve.points >= 6
    assert curve.findings == []
    assert "disagrees" not in [verdict.result for verdict in curve.verdicts.values()]
    assert "the lamps" in curve.budget.shares()


@pytest.mark.parametrize("stated", [False, True])
def test_the_time_constant_of_weak_lamps_with_a_sensor_or_none(stated):
    seconds = 5.0 * np.arange(540) - 302.5
    on = (seconds > 0) & (seconds < 1200)
    rise_k = 3 * (-np.expm1(-np.maximum(seconds, 0) / 120) + np.expm1(-np.maximum(seconds - 1200, 0) / 120))
    table = steady_table(540, "5s", "2025-03-20 22:00", g=400.0 * on, t_out=30 + rise_k)
    bench = plain_bench(*[(LOGGED, '"W/m2", sensor = "fixed", value = 400')] * stated, extra=LAMPS)
    result = heliobench.time_constant(saved(table), bench)
    assert [step.uncovered for step in result.steps] == [True, False]
    assert [step.time_constant_s.value for step in result.steps] == pytest.approx([120, 120], abs=3)
    assert ("lamp_switch_unseen" in all_codes(result)) == stated == (result.steps[0].time_constant_s.u > 12)


def test_a_tank_under_lamps_at_night():
    times = pd.date_range("2025-03-20 23:00", periods=13, freq="10min", name="time")
    table = pd.DataFrame({"middle": 20 + 0.6 * np.arange(13), "t_amb": 22.0}, times)
    bench = tank_bench((LOGGED, '"W/m2", sensor = "fixed", value = 800'), probes=["middle"], extra=LAMPS)
    result = heliobench.analyze(saved(table), bench)
    assert (result.tank.efficiency.value, result.duration_h, len(result.tank.days)) == (pytest.approx(0.5), 2, 1)
    assert "the lamps" in result.budget["system"].shares()
    assert result.findings == []


def test_lamps_may_be_brighter_than_any_sky():
    result = analyze_table(steady_table(g=1350.0), plain_bench(extra=LAMPS + "incidence_deg = 65\n"))
    assert "sunlight_impossible" not in [each.code for each in result.warnings]


def test_a_log_of_several_days_under_lamps_is_still_divided():
    times = pd.date_range("2025-03-20 08:00", periods=60, freq="1h", tz="America/Sao_Paulo")
    bench = heliobench.load_bench(plain_bench(extra=LAMPS))
    assert [day.day for day in rows_by_day(times, bench)] == [20, 21, 22]
