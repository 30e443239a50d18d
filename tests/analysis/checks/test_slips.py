"""The shared cases, each a clear test that is spoiled in one way; real data; and a small run of the benchmark."""

from pathlib import Path

import faults
import pytest
from builders import codes_of, edited
from planted_faults import FAULTS, UNSEEN
from synthetic_tests import prepared

import heliobench


@pytest.fixture
def slip(shared):
    folder = shared / "cases/slips"
    return lambda data, bench="bench.toml", **options: heliobench.analyze(folder / data, folder / bench, **options)


def test_the_clear_test_has_no_finding(slip):
    result = slip("clear.csv")
    assert (result.findings, result.verdicts["empirical"].result) == ([], "agrees")


@pytest.mark.parametrize(
    ("data", "bench", "options", "words", "outcome"),
    [
        ("shaded-pyranometer.csv", "bench.toml", {}, ["12:04", "on g ", "shadow"], "agrees"),
        ("shaded-pyranometer.csv", "bench.toml", {"start": "12:15"}, ["12:04", "on g ", "shadow"], "withheld"),
        ("stuck-outlet.csv", "bench.toml", {}, ["t_out is stuck"], "withheld"),
        (
            "pump-off.csv",
            "bench.toml",
            {"start": "11:39", "import_options": {"converted": False}},
            ["pump"],
            "withheld",
        ),
        ("two-outlets.csv", "two-outlets.toml", {}, ["t_out and t_out2", "7.2 K"], "withheld"),
        ("outlet-85-six-times.csv", "bench.toml", {}, ["12:09:00 to 12:11:30", "(64.9 ± 1.9) % without"], "withheld"),
        ("air-minus-242.csv", "bench.toml", {}, ["t_amb", "4 samples", "-242.02"], "agrees"),
        ("lh-as-lmin.csv", "bench.toml", {}, ["flow", "read in L/min", "suit L/h"], "withheld"),
        ("clear.csv", "area-cm2.toml", {"start": "11:39"}, ["area_m2 is 20000", "cm²"], "withheld"),
    ],
)
def test_a_slip_gets_its_one_finding(slip, data, bench, options, words, outcome):
    result = slip(data, bench, **options)
    (finding,) = result.findings
    assert [each for each in words if each not in finding.cause] == []
    assert {verdict.outcome for verdict in result.verdicts.values()} <= {outcome, "inconclusive"}
    assert result.verdicts["empirical"].outcome == outcome


def test_the_numbers_that_the_slips_leave(slip):
    assert slip("air-minus-242.csv").mean["ambient_c"].value == pytest.approx(23.9, abs=0.05)
    shaded = slip("shaded-pyranometer.csv")
    assert f"{shaded.window.end:%H:%M}" < "12:04"
    assert shaded.efficiency["measured"].value == pytest.approx(0.649, abs=0.002)


def test_a_meters_typo_is_blamed_on_its_own_reading(shared):
    folder = shared / "cases/slips"
    text = edited(
        (folder / "bench.toml").read_text(encoding="utf-8"), ('"flow",unit="L/min"', '"flow",sensor="manual"')
    )
    Path("manual.toml").write_text(text, encoding="utf-8")
    with pytest.raises(heliobench.InputError, match="12:20:00 is about 54 L too high"):
        heliobench.analyze(folder / "clear.csv", "manual.toml", flow_readings=folder / "meter-typo.csv")


@pytest.mark.parametrize(
    ("data", "bench"),
    [("loose-tubes", "bench-with-plate"), ("outlet-reads-low", "bench"), ("steady-hour", "bench")],
)
def test_a_fault_that_makes_no_step_still_disagrees(shared, data, bench):
    result = heliobench.analyze(shared / f"cases/studies/{data}.csv", shared / f"cases/studies/{bench}.toml")
    assert (result.findings, result.verdicts["empirical"].result) == ([], "disagrees")


def test_a_month_at_graz_shows_its_clock_only_when_that_is_wrong(shared):
    files = shared / "data/graz/2017-05.csv", shared / "benches/graz.toml"
    assert not heliobench.analyze(*files, start="2017-05-01T00:00").verdicts["rated"].withheld
    moved = heliobench.analyze(*files, start="2017-05-01T00:00", import_options={"clock_offset": "-1h"})
    assert codes_of(moved).count("clock_against_sun") == 1
    assert [each.given["error_min"] for each in moved.verdicts["rated"].withheld] == [pytest.approx(-60, abs=10)]


def test_planted_faults_are_named_in_every_weather():
    bench = prepared("calibrated")
    tests = faults.sound_tests(bench, 5)
    sound = [faults.outcome(test, bench) for _, test in tests]
    assert not any(each["doubted"] for each in sound)
    for name in FAULTS.keys() - set(UNSEEN):
        table = faults.planted(bench, tests, sound, name)
        assert table["named"].sum() >= max(table["moved"].sum() - 1, 1), name
        assert not table["silent"].any(), name
