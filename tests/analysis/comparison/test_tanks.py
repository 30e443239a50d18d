"""Whole systems, compared by their tanks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import TANK_BENCH, TANK_J_K, plain_bench, saved, steady_table, tank_bench, tank_day

import heliobench

STIRRED = ("volume_l = 200", 'volume_l = 200\nstirring = "always"')


def mixed_tank(day, eta0=0.7, start_c=20.0, light_w_m2=700.0, hours=8):
    """The closed form of C·dT/dt = A·(η0·G − U·(T − T_a)), with U = 6 W/(m² K)."""
    times = pd.date_range(f"2025-03-{day} 08:00", periods=12 * hours + 1, freq="5min", name="time")
    final_c, ripple = 20 + eta0 * light_w_m2 / 6, (-1) ** np.arange(times.size)
    tank_c = final_c + (start_c - final_c) * np.exp(-12 * 300 * np.arange(times.size) / TANK_J_K)
    return pd.DataFrame({"middle": tank_c, "t_amb": 20 + 0.01 * ripple, "g": light_w_m2 + 0.1 * ripple}, times)


def compared(*tables, **options):
    return heliobench.compare_tests([saved(pd.concat(tables))], tank_bench(STIRRED, probes=["middle"]), **options)


def test_a_warm_start_and_weaker_sun_are_adjusted_away():
    (found,) = compared(mixed_tank(20), mixed_tank(21, start_c=26, light_w_m2=600)).differences
    assert found.difference.value < -0.04
    assert found.adjusted.value == pytest.approx(0, abs=1e-4)
    assert found.result not in ("higher", "lower")


def test_a_better_collector_is_higher_and_the_report_says_what_was_compared():
    result = compared(mixed_tank(20), mixed_tank(21, eta0=0.84), out="out")
    assert (result.differences[0].result, result.differences[0].relative.value) == ("higher", pytest.approx(0.2))
    assert result.tests[1].tank["heat_mj"].value == pytest.approx(1.2 * result.tests[0].tank["heat_mj"].value)
    assert "efficiency of the whole system" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("other", [{"hours": 4}, {"start_c": 50}])
def test_unlike_days_are_not_judged(other):
    (found,) = compared(mixed_tank(20), mixed_tank(21, eta0=0.84, **other)).differences
    assert [each.code for each in found.withheld] == ["conditions_not_bridged"]


@pytest.mark.parametrize("every", ["10min", "1h"])
def test_side_by_side_each_has_its_own_tank_and_the_sunlight_cancels(every):
    collector = "area_m2 = 2.0\ntilt_deg = 25\nazimuth_deg = 0\n"
    both = f'[collectors.a]\n{collector}[collectors.b]\n{collector}tank = {{ volume_l = 220, stirring = "always" }}\n'
    probes = "".join(
        f'{name} = {{ role = "tank", collector = "{name}", unit = "C", uncertainty = [] }}\n' for name in "ab"
    )
    Path("twins.toml").write_text(TANK_BENCH.replace("[collector]\n" + collector, both).replace(*STIRRED) + probes)
    table = tank_day(every).assign(a=lambda each: each["middle"], b=lambda each: each["middle"])
    result = heliobench.compare_tests([saved(table)], "twins.toml")
    (found,) = result.differences
    assert (result.kind, found.result, found.relative.value) == ("side_by_side", "higher", pytest.approx(0.1))
    assert found.relative.u == pytest.approx(1.1 * np.hypot(0.01, 0.01), rel=0.02)  # only the two stirrings


def test_a_system_is_not_compared_with_a_collector(refused):
    files = saved(tank_day(), "tank.csv"), saved(steady_table(), "pumped.csv")
    assert "whole system" in refused("compare", *files, "--bench", tank_bench(), "--bench", plain_bench())
