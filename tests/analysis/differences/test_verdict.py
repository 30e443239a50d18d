"""The rule for a verdict, the inputs that withhold one, and a small run of benchmarks/verdicts.py."""

import json
import math
import re

import numpy as np
import pytest
import verdicts
from builders import PLAIN_BENCH, RATING, analyze_table, plain_bench, saved, shipped_bench, steady_table
from scipy import stats
from synthetic_tests import WEATHERS, prepared

import heliobench

# Of the plain bench's difference from the rating: the probes, the flowmeter, and the pyranometer on 0.64 + 0.04.
U_DIFFERENCE = math.hypot(0.078 * 0.03, 0.082 * 0.04, 0.64 * 0.005, 0.68 * 0.01)


def rated(eta0, *changes, table=None, **options):
    bench = plain_bench(*changes, extra=RATING.format(eta0))
    return analyze_table(steady_table() if table is None else table, bench, start="12:00", **options)


@pytest.mark.parametrize(
    ("eta0", "tolerance_pct", "result"),
    [
        (0.69, 5, "agrees"),
        (0.71, 5, "inconclusive"),  # the difference is within the tolerance, but not surely
        (0.72, 5, "inconclusive"),  # it is outside, but not all of its interval
        (0.75, 5, "disagrees"),
        (0.62, 5, "disagrees"),
        (0.68, 1, "inconclusive"),  # a low probability alone does not disagree
    ],
)
def test_the_rule(eta0, tolerance_pct, result):
    verdict = rated(eta0, tolerance_pct=tolerance_pct).verdicts["rated"]
    true, tolerance = stats.norm(0.68 - eta0, U_DIFFERENCE), (eta0 - 0.04) * tolerance_pct / 100
    assert verdict.probability == pytest.approx(true.cdf(tolerance) - true.cdf(-tolerance), abs=1e-6)
    assert verdict.result == result


def test_the_smallest_tolerance_agrees_and_a_smaller_one_does_not():
    verdict = rated(0.72).verdicts["rated"]
    printed = float(re.search(r"agree is ([\d.]+) %", verdict.explanation)[1])
    assert verdict.smallest_tolerance_pct == pytest.approx(100 * (0.04 + 1.6449 * U_DIFFERENCE) / 0.68, rel=1e-4)
    tolerances = (printed, verdict.smallest_tolerance_pct, 0.999 * verdict.smallest_tolerance_pct)
    results = [rated(0.72, tolerance_pct=each).verdicts["rated"].result for each in tolerances]
    assert results == ["agrees", "agrees", "inconclusive"]


def test_few_degrees_of_freedom_lower_the_probability():
    verdict = rated(0.69, ("standard_pct = 1.0", "standard_pct = 1.0, dof = 2")).verdicts["rated"]
    true = stats.t(math.floor(2 * (U_DIFFERENCE / 0.0068) ** 4), -0.01, U_DIFFERENCE)
    assert verdict.probability == pytest.approx(true.cdf(0.0325) - true.cdf(-0.0325), abs=1e-6)


def test_budget_forecasts_by_the_same_rule():
    bench = plain_bench(extra=RATING.format(0.68))
    point = {"inlet_c": 30, "ambient_c": 24, "flow_kg_s": 0.04}
    for tolerance_pct in (2.4, 2.8, 5):
        foretold = heliobench.budget(bench, tolerance_pct=tolerance_pct, **point)
        verdict = rated(0.68, tolerance_pct=tolerance_pct).verdicts["rated"]
        assert foretold.probability == pytest.approx(verdict.probability, abs=1e-4)
        assert foretold.verdict_possible == (verdict.result == "agrees")
    # A right model agrees if its measured difference is 1.645 u inside the tolerance.
    assert foretold.chance_of_agreeing == pytest.approx(2 * stats.norm.cdf(0.032 / U_DIFFERENCE - 1.645) - 1, abs=1e-3)


def test_knowing_less_never_narrows_the_interval():
    unknown = [(f", uncertainty = [{entry}]", "") for entry in re.findall(r"uncertainty = \[(.*)\]", PLAIN_BENCH)]
    stripped = rated(0.68, *unknown)
    thermocouples = [
        (f'"{end}", unit = "C"', f'"{end}", unit = "C", sensor = "thermocouple", type = "K"')
        for end in ("inlet", "outlet")
    ]
    assert stripped.efficiency["measured"].U > rated(0.68, *unknown, *thermocouples).efficiency["measured"].U > 0.3
    assert stripped.verdicts["rated"].result == "inconclusive"
    assert any("t_in, t_out" in note and "±2.7 K" in note for note in stripped.assumptions)
    assert any("class C pyranometer" in note for note in stripped.assumptions)


def test_a_channel_declared_exact_is_listed():
    assert "ambient thermometer (t_amb)" in rated(0.68).exact


def test_a_plain_init_claims_no_calibration(run):
    assert run("init").exit_code == 0
    assert all(channel.uncertainty is None for channel in heliobench.load_bench("bench.toml").channels.values())
    assert not heliobench.budget("bench.toml").verdict_possible
    assert heliobench.budget(heliobench.init("calibrated", "good.toml")).verdict_possible


DIFFUSE = ("[channels]", '[channels]\ng_d = { role = "diffuse", unit = "W/m2", uncertainty = [] }')


@pytest.mark.parametrize(
    ("changes", "columns", "cause"),
    [
        ([("-45", "45")], {}, "6.0 hours from the time zone"),
        (
            [("-45", "45"), ("America/Sao_Paulo", "UTC"), ("[channels]", '[import]\ntimezone = "UTC-3"\n[channels]')],
            {},
            "no sky",
        ),
        ([("azimuth_deg = 0", "azimuth_deg = 180"), ("tilt_deg = 25", "tilt_deg = 35")], {}, "no sky"),
        ([DIFFUSE], {"g_d": 1300.0}, "diffuse channels come to 1300"),
        ([], {"flow": 4.8}, "more than the sunlight brings"),
        ([], {"t_in": 38.0, "t_out": 30.0}, "not swapped"),
    ],
)
def test_inputs_that_contradict_each_other_get_no_verdict(changes, columns, cause):
    bench = plain_bench(*changes, extra=RATING.format(0.68))
    result = analyze_table(steady_table(**columns), bench, start="2025-03-20")
    verdict = result.verdicts["rated"]
    assert (verdict.result, result.advice) == ("inconclusive", [])
    assert cause in verdict.explanation
    assert "probability" not in verdict.explanation
    assert any(cause in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("longitude_deg", "zone", "doubted"),
    [
        (15.4, "Europe/Vienna", False),
        (-15.4, "Europe/Vienna", True),
        (-8.5, "Europe/Madrid", False),
        (76.0, "Asia/Shanghai", False),
        (-171.8, "Pacific/Apia", False),
        (-49.3, "UTC", False),
        (151.2, "America/Sao_Paulo", True),
    ],
)
def test_the_longitude_is_checked_against_the_zone(run, longitude_deg, zone, doubted):
    bench = plain_bench(("-45", str(longitude_deg)), ("America/Sao_Paulo", zone))
    assert ("from the time zone" in run("budget", bench).stderr) == doubted
    assert ("from the time zone" in run("check", bench).stderr) == doubted


def test_curve_withholds_its_verdicts_too():
    inlet_c = np.repeat([25.0, 45, 65], 40)
    table = steady_table(120, start="2025-03-20 11:00", t_in=inlet_c, t_out=inlet_c + 8 - (inlet_c - 30) / 20)
    bench = plain_bench(
        ("America/Sao_Paulo", "Asia/Tokyo"), extra=RATING.format(0.68) + '[import]\ntimezone = "UTC-3"\n'
    )
    result = heliobench.curve(saved(table), bench)
    assert [level.verdicts["rated"].result for level in result.levels] == ["inconclusive"] * 3
    assert any("from the time zone" in warning for warning in result.warnings)


def test_a_plate_above_stagnation_is_warned_of(run):
    point = [
        "--irradiance",
        "1000",
        "--inlet",
        "42",
        "--ambient",
        "24.6",
        "--wind",
        "1.3",
        "--flow",
        "0.0468",
        "--json",
    ]
    hot, warm = (json.loads(run("model", "utfpr", *point, "--plate", plate).stdout) for plate in (180, 80))
    assert f"stagnates at {hot['resistance']['stagnation_c']['value']:.0f} °C" in " ".join(hot["warnings"])
    assert "stagnates" not in " ".join(warm["warnings"])
    columns = {"g_t": 1000.0, "wind": 2.0, "t_p1": 190.0, "t_p2": 190.0, "t_cover": 30.0}
    table = (
        steady_table(**columns)
        .drop(columns="g")
        .rename(columns={"flow": "flow (L/min)", "g_t": "g_t (W/m2)", "wind": "wind (m/s)"})
    )
    assert any("A plate at 190 °C" in each for each in analyze_table(table, shipped_bench("calibrated")).warnings)


@pytest.mark.parametrize("weather", WEATHERS)
def test_the_true_model_holds_in_any_weather(weather):
    """Of 30 tests at 95 %, fewer than 24 cover about once in 1,700 samples."""
    found = verdicts.rates(prepared("calibrated", diffuse_sensor=weather != "morning"), weather, 30)
    assert min(found["efficiency covers"], found["difference covers"]) >= 80
    assert found["disagrees"] < 7


def test_a_model_15_percent_off_is_caught_under_cloud_which_hardly_widens_the_interval():
    bench = prepared("calibrated", diffuse_sensor=True)
    noon, cloud = (verdicts.rates(bench, weather, 20, (1.15, 0.85)) for weather in ("clear noon", "broken cloud"))
    assert min(noon["disagrees"], cloud["disagrees"]) >= 90
    assert cloud["U"] < 1.3 * noon["U"]
