"""Curves and tables of points, made from known parameters."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import plain_bench, rated_day, saved, twin_bench

import heliobench


def points(name, eta0, a1, excesses_k=(0, 20, 40, 60), scatter=0.002):
    """Each point of a pair lies as far above the line as the other lies below it."""
    lines = ["inlet_c,outlet_c,ambient_c,irradiance_w_m2,efficiency"]
    for excess_k in excesses_k:
        on_the_line = eta0 - a1 * excess_k / 1000
        lines += [f"{21 + excess_k},{29 + excess_k},25,1000,{on_the_line + side * scatter}" for side in (-1, 1, -1, 1)]
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name


def test_two_lines_cross_where_their_gain_equals_their_loss():
    result = heliobench.compare_tests([points("glazed.csv", 0.72, 4), points("bare.csv", 0.80, 8)])
    (found,) = result.differences
    assert found.along.efficiency == pytest.approx(0.08 - 4 * found.along.reduced_m2k_w, abs=1e-6)
    (crossing,) = found.crossings
    assert (crossing.reduced_m2k_w.value, crossing.certain) == (pytest.approx(0.08 / 4, abs=1e-6), True)
    assert (
        pytest.approx(np.interp(0.02, found.along.reduced_m2k_w, found.along.U) / 4, rel=0.01)
        == crossing.reduced_m2k_w.U
    )
    assert result.headline_figures["verdicts"] == {"bare": "crosses"}
    assert "“bare” is more efficient below it, and “glazed” above" in result.headline
    assert "instrument_errors_unknown" in [each.code for each in result.warnings]


def test_the_band_is_that_of_two_fits_by_least_squares():
    (found,) = heliobench.compare_tests([points("one.csv", 0.72, 4), points("two.csv", 0.75, 4)]).differences
    design = np.vander(np.repeat([0, 20, 40, 60], 4), 3)
    (middle,), variance = np.vander([30], 3), 16 * 0.002**2 / 13
    expected_u = np.sqrt(2 * variance * middle @ np.linalg.inv(design.T @ design) @ middle)
    assert (found.excess_k, found.adjusted.value) == pytest.approx((30, 0.03))
    assert found.adjusted.u == pytest.approx(expected_u, rel=0.01)
    assert (found.result, found.crossings) == ("higher", [])
    assert "with the fluid 30 K above the air" in found.explanation


def test_a_crossing_within_the_scatter_is_not_claimed():
    result = heliobench.compare_tests([points("one.csv", 0.72, 4), points("two.csv", 0.721, 4.04)])
    assert [each.certain for each in result.differences[0].crossings] == [False]
    assert "cross" not in result.headline


def test_curves_are_not_compared_beyond_their_points():
    cold, hot = points("cold.csv", 0.72, 4, (0, 10, 20, 30)), points("hot.csv", 0.8, 4, (40, 50, 60, 70))
    (found,) = heliobench.compare_tests([cold, hot]).differences
    assert ([each.code for each in found.withheld], found.along) == (["curves_share_no_range"], None)


def test_saved_curves_keep_the_points_that_they_leave_out():
    names = points("one.csv", 0.72, 4), points("two.csv", 0.75, 4)
    for name in names:
        heliobench.curve(name, leave_out=["1", "2"], save=name.replace("csv", "toml"))
    assert [test.samples for test in heliobench.compare_tests(["one.toml", "two.toml"]).tests] == [14, 14]


def test_the_curves_of_two_collectors_share_their_pyranometer():
    def levels(eta0):
        return pd.concat(rated_day(20 + number, eta0, t_in=21.0 + 18 * number) for number in range(4))

    a, b = levels(0.72), levels(0.75)
    table = a.rename(columns={"t_out": "t_out_a", "flow": "flow_a"}).assign(t_out_b=b["t_out"], flow_b=b["flow"])
    bench = twin_bench(("standard_pct = 1.0", "standard_pct = 3.0"))
    result = heliobench.compare_tests(saved(table), bench, by="curve")
    (found,) = result.differences
    assert (found.adjusted.value, found.result) == (pytest.approx(0.03, abs=0.002), "higher")
    assert found.adjusted.U < 0.03 < result.tests[0].efficiency.U
    alone = heliobench.curve("data.csv", bench, collector="b")
    assert alone.parameters["a1"].value == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize(
    ("names", "options", "code"),
    [
        (["one.csv"], {}, "one_curve_to_compare"),
        (["one.csv", "one.csv"], {}, "same_readings_compared"),
        (["one.csv", "data.csv"], {"bench": "bench.toml"}, "curves_beside_tests"),
        (["one.csv", "two.csv"], {"by": "day"}, "option_not_for_curves"),
        (["one.csv", "two.csv"], {"against": "inlet"}, "series_of_curves"),
    ],
)
def test_a_wrong_choice_gets_its_cause(names, options, code):
    points("one.csv", 0.72, 4), points("two.csv", 0.75, 4), saved(rated_day()), plain_bench()
    with pytest.raises(heliobench.InputError) as caught:
        heliobench.compare_tests(names, **options)
    assert caught.value.message.code == code
