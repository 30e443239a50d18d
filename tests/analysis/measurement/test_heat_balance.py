"""The heat balance and its budget, on tables whose answers have a closed form."""

import math

import numpy as np
import pytest
from builders import analyze_table, plain_bench, steady_table


def test_budget_of_a_steady_test():
    result = analyze_table(steady_table(rows=600, step="5s"))
    measured = result.efficiency["measured"]
    assert measured.value == pytest.approx(0.04 * 4000 * 8 / 2000)
    assert measured.u == pytest.approx(0.64 * math.hypot(0.05 / 8, 0.01, 0.005))
    assert measured.k == pytest.approx(1.959964)
    lines = {line.input: line for line in result.budget["measured"].lines}
    assert lines["inlet thermometer (t_in)"].sensitivity == pytest.approx(-0.08)
    assert lines["pyranometer (g)"].share == pytest.approx(1e-4 / (0.05**2 / 64 + 1.25e-4))
    assert "area_m2" in result.exact


def test_a_shared_error_cancels_in_the_rise():
    common = '{ source = "junction", standard = 2.0, shared = "card" }, { source = "probe"'
    result = analyze_table(steady_table(), plain_bench(('{ source = "probe"', common)))
    assert result.mean["temperature_rise_k"].u == pytest.approx(0.05)
    assert result.mean["inlet_c"].u == pytest.approx(math.hypot(2, 0.03))


def test_channels_of_one_role_are_averaged():
    second = 't_2 = { role = "outlet", unit = "K", uncertainty = [{ source = "probe", standard = 0.03 }] }\n'
    outlet = analyze_table(steady_table(t_2=313.15), plain_bench(extra=second)).mean["outlet_c"]
    assert (outlet.value, outlet.u) == pytest.approx((39, 0.025))


def test_efficiency_is_a_ratio_of_sums():
    g = np.tile([400.0, 1000.0], 30)
    result = analyze_table(steady_table(g=g), start="11:30")
    assert result.efficiency["measured"].value == pytest.approx(1280 / 1400)


def test_a_fluid_table_is_continued_with_a_warning():
    bench = plain_bench(("[[0, 4000], [100, 4000]]", "[[0, 3900], [20, 4000]]"))
    result = analyze_table(steady_table(), bench)
    assert result.efficiency["measured"].value == pytest.approx(0.64 * 4070 / 4000)
    assert any("continued" in warning for warning in result.warnings)


@pytest.mark.parametrize(("meter_at", "density"), [("inlet", 970), ("outlet", 962)])
def test_density_is_taken_at_the_meter(meter_at, density):
    changes = [("[100, 1000]]", "[100, 900]]"), ('"L/min"', f'"L/min", meter_at = "{meter_at}"')]
    assert analyze_table(steady_table(), plain_bench(*changes)).mean["mass_flow_kg_s"].value == pytest.approx(
        4e-5 * density
    )
