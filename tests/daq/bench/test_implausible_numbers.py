"""Numbers that are valid and far from plausible are queried. The bench file still loads."""

import pytest
from builders import RATING, plain_bench, saved, shipped_bench, steady_table

import heliobench
from analysis.checks.checklist import run_checks
from analysis.collector.collector import collector_of
from daq.bench import load_bench, shipped_benches
from daq.bench.implausible_numbers import implausible_numbers


def corrected(channel, coefficients, origin, ends):
    correction = f"{{ coefficients = {coefficients}, origin = {origin}, range = {ends}, date = 2025-01-31 }}"
    return plain_bench((f"\n{channel} = {{", f"\n{channel} = {{ correction = {correction},"))


@pytest.mark.parametrize(
    ("channel", "coefficients", "origin", "ends", "queried"),
    [
        ("t_out", "[0,5]", 42, [10, 90], True),
        ("t_out", "[-0,3]", 38, [38, 38], True),
        ("t_out", "[50]", 0, [10, 90], True),
        ("g", "[0, 1.02]", 0, [0, 1100], True),
        ("flow", "[0.1]", 0, [0.02, 0.05], True),
        ("t_out", "[0.5]", 0, [10, 90], False),
        ("t_out", "[-2.1, 0.02, 1e-4]", 42, [10, 90], False),
        ("g", "[-4, 0.06]", 0, [0, 1100], False),
        ("flow", "[0.002, -0.1]", 0.04, [0.02, 0.05], False),
    ],
)
def test_corrections(channel, coefficients, origin, ends, queried):
    assert len(implausible_numbers(load_bench(corrected(channel, coefficients, origin, ends)))) == queried


def test_a_decimal_comma_in_a_correction_is_named():
    (warning,) = heliobench.show(saved(steady_table()), corrected("t_out", "[0,5]", 38, [10, 90])).warnings
    assert "turns 90 into 350 °C" in warning
    assert "write [0.5], and not [0,5]" in warning


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (("plate_conductivity_w_mk = { value = 220", "plate_conductivity_w_mk = { value = 2200"), "seldom above 500"),
        (("back_insulation_mm = 30", "back_insulation_mm = 0.5"), "back_insulation_mm is 0.5"),
        (
            ("[channels]\n", '[channels]\nq = { role = "flow", sensor = "fixed", value = 144, unit = "L/min" }\n'),
            "q is",
        ),
    ],
)
def test_constants_and_sizes(change, named):
    (query,) = implausible_numbers(load_bench(shipped_bench("calibrated", change)))
    assert named in query


def test_no_real_bench_is_queried(shared):
    for path in (*shipped_benches().values(), *(shared / "benches").glob("*.toml")):
        assert implausible_numbers(load_bench(path)) == [], path


def test_the_verdict_is_withheld():
    correction = "{ coefficients = [0,5], origin = 38, range = [10, 90], date = 2025-01-31 }"
    bench = plain_bench(("\nt_out = {", f"\nt_out = {{ correction = {correction},"), extra=RATING.format(0.68))
    result = heliobench.analyze(saved(steady_table()), bench)
    assert result.verdicts["rated"].result == "inconclusive"
    assert "far from plausible" in " ".join(result.verdicts["rated"].withheld)
    assert sum("far from plausible" in warning for warning in result.warnings) == 1


def test_an_implausible_construction_bears_on_its_own_models_alone():
    bench = load_bench(shipped_bench("calibrated", ("back_insulation_mm = 30", "back_insulation_mm = 0.5")))
    assert [each.of_the_construction for each in run_checks(collector_of(bench))] == [True]
