"""A day's heat and efficiency from a tank, against closed forms."""

import json

import numpy as np
import pandas as pd
import pytest
from builders import (
    LAYERS,
    RATING,
    TANK_J_K,
    all_codes,
    analyze_tank,
    codes_of,
    plain_bench,
    saved,
    steady_table,
    tank_bench,
    tank_day,
)

import heliobench

DAY_MJ = 2 * 900 * 2 / np.pi * 43_200 / 1e6
STIRRED = ("volume_l = 200", 'volume_l = 200\nstirring = "always"')
FROM_8_TO_16 = {"start": "08:00", "end": "16:00"}


def test_a_day_gives_its_heat_its_sunlight_and_the_systems_efficiency():
    result = analyze_tank(tank_day("1min"), start="06:00", end="18:00")
    assert result.tank.efficiency.value == pytest.approx(0.5, rel=1e-4)
    assert result.heat_mj.value == result.tank.heat_mj.value == pytest.approx(DAY_MJ / 2)
    assert result.sunlight_kwh.value == pytest.approx(DAY_MJ / 3.6, rel=1e-4)
    assert result.tank.days[0].end_c.value == pytest.approx(20 + DAY_MJ / 2 / 0.8)
    assert (result.duration_h, result.findings, result.tank.disturbances) == (12, [], [])


def test_the_collectors_models_get_no_verdict(run):
    bench = tank_bench(("[fluid]", RATING.format(0.7) + "[fluid]"))
    found = json.loads(run("analyze", saved(tank_day()), "--bench", bench, "--json", "--diagnose").stdout)
    assert (found["verdicts"], list(found["efficiency"]), found["tank"]["loss_w_k"]) == ({}, ["system"], None)
    assert "tank_cannot_be_diagnosed" in [each["code"] for each in found["messages"]]


def test_the_hours_add_up_and_name_only_times_that_were_read():
    table = tank_day("1h")
    table.index += pd.to_timedelta([0, 2, -2, 1, -3, 2, 0, -1, 4, -2, 1, 0, 0], unit="min")
    tank = analyze_tank(table).tank
    read = set(table.index.tz_localize("America/Sao_Paulo"))
    assert len(tank.hours) == 12
    assert {time for hour in tank.hours for time in (hour.start, hour.end)} == read
    assert [hour.heat_mj.value for hour in tank.hours] == pytest.approx(0.8 * np.diff(table["middle"]))


def test_a_stirred_tanks_budget_is_that_of_its_volume_and_its_pyranometer():
    table = tank_day("1min")[["middle", "t_amb", "g"]]
    bench = tank_bench(STIRRED, ("l = 200", "l = { value = 200, standard_pct = 2 }"), probes=["middle"])
    tank = analyze_tank(table, bench).tank
    # The third part is the allowance for the stirring. The probe's constant error cancels in the rise.
    assert tank.efficiency.u == pytest.approx(0.5 * np.linalg.norm([0.02, 0.01, 0.01]), rel=0.01)
    assert tank.heat_mj.u / tank.heat_mj.value == pytest.approx(np.hypot(0.02, 0.01), rel=0.01)


def test_stratification_is_large_with_one_probe_and_small_once_stirred():
    def expanded(*changes, probes=("middle",)):
        return analyze_tank(tank_day(), tank_bench(*changes, probes=probes)).tank.efficiency.U

    one = analyze_tank(tank_day(), tank_bench(probes=["middle"]))
    assert "tank_has_one_probe" in all_codes(one)
    assert next(iter(one.budget["system"].shares())) == "the tank's stratification"
    at_the_ends = expanded(("l = 200", 'l = 200\nstirring = "ends"'))
    assert one.tank.efficiency.U > 3 * expanded(probes=LAYERS) > 6 * at_the_ends


def test_one_probe_that_the_warm_water_has_not_reached_still_covers():
    table = tank_day().assign(middle=lambda each: 20 + 0.02 * (each["middle"] - 20))
    efficiency = analyze_tank(table, tank_bench(probes=["middle"]), start="07:00", end="10:00").tank.efficiency
    assert efficiency.value < 0.05 < 0.45 < efficiency.value + efficiency.U


@pytest.mark.parametrize(("shape", "shares"), [("upright", [0.375, 0.375, 0.25]), ("lying", [0.3478, 0.4022, 0.25])])
def test_heights_give_each_probe_its_layer(shape, shares):
    # A quarter of a lying tank's height holds 0.1955 of its volume.
    heights = [
        (f'{name} = {{ role = "tank",', f"{name} = {{ height_m = {h}, role = 'tank',")
        for name, h in zip(LAYERS, (0.8, 0.4, 0.2), strict=True)
    ]
    table = tank_day()
    tank = analyze_tank(
        table, tank_bench(*heights, ("l = 200", f'l = 200\ninner_height_m = 0.8\nshape = "{shape}"'))
    ).tank
    assert tank.probes == pytest.approx(dict(zip(("bottom", "middle", "top"), shares, strict=True)), abs=1e-4)
    rises_k = table.iloc[-1] - table.iloc[0]
    assert tank.heat_mj.value == pytest.approx(0.8 * np.dot(shares, rises_k[["bottom", "middle", "top"]]), rel=1e-3)


def test_a_coil_leaves_water_in_the_tank():
    direct = analyze_tank(tank_day())
    water = analyze_tank(tank_day(), tank_bench(("l = 200", "l = 200\nindirect = true")))
    # IAPWS-95 at 35 °C: 994.0 kg/m³ and 4179 J/(kg K).
    assert water.heat_mj.value / direct.heat_mj.value == pytest.approx(994.0 * 4179 / 4e6, rel=1e-3)
    assert any("collector's own fluid" in note for note in direct.assumptions)


def test_hourly_readings_are_less_certain_than_a_loggers():
    hourly, logged = (analyze_tank(tank_day(step), **FROM_8_TO_16).tank for step in ("1h", "1min"))
    assert hourly.sunlight_mj.value == pytest.approx(DAY_MJ * np.cos(np.pi / 6), rel=0.01)
    assert hourly.sunlight_mj.U > 2 * logged.sunlight_mj.U


def test_a_loggers_sunlight_counts_between_the_tanks_few_readings():
    table = tank_day("1min")
    table.loc["2025-03-20 10:10":"2025-03-20 10:50", "g"] /= 3
    table.loc[table.index.minute != 0, list(LAYERS)] = np.nan
    result = analyze_tank(table, **FROM_8_TO_16)
    assert result.sunlight_mj.value == pytest.approx(
        2 * np.trapezoid(table["g"]["2025-03-20 08:00":"2025-03-20 16:00"], dx=60) / 1e6
    )
    assert result.samples == 9
    assert "samples_left_out" not in all_codes(result)


def test_two_readings_give_the_heat_and_no_efficiency():
    result = analyze_tank(tank_day("1h").iloc[[2, 10]])
    assert result.tank.efficiency is None
    assert result.heat_mj.value == pytest.approx(DAY_MJ / 2 * np.cos(np.pi / 6))
    assert "sunlight_not_read" in codes_of(result)


def test_hours_with_no_irradiance_are_left_out_of_the_heat_too():
    table = tank_day("1min")
    table.loc["2025-03-20 11:00":"2025-03-20 15:00", "g"] = np.nan
    result = analyze_tank(table)
    assert result.tank.efficiency.value == pytest.approx(0.5, rel=1e-3)
    assert "sunlight_not_read" in codes_of(result)
    assert not result.tank.days[0].whole


def test_with_no_pyranometer_there_is_only_the_heat():
    result = analyze_tank(tank_day().drop(columns="g"), tank_bench(('g = { role = "irr', '# "')), out="out")
    assert (result.tank.efficiency, result.sunlight_mj) == (None, None)
    assert result.heat_mj.value == pytest.approx(DAY_MJ / 2, rel=1e-3)
    assert "tank_without_irradiance" in all_codes(result)


def test_a_dead_probe_widens_the_interval_enough():
    result = analyze_tank(tank_day().assign(bottom=-127.0))
    assert "tank_probe_lost" in codes_of(result)
    assert 0.04 < result.tank.efficiency.value - 0.5 < result.tank.efficiency.U


def test_a_volume_in_the_wrong_unit_is_queried():
    assert "system_efficiency_implausible" in codes_of(analyze_tank(tank_day(), tank_bench(("l = 200", "l = 2000"))))
    assert "system_efficiency_implausible" in codes_of(analyze_tank(tank_day(), tank_bench(("l = 200", "l = 0.2"))))


def test_the_thermosiphons_flow_follows_from_the_rise():
    table = tank_day("5min")
    table["t_in"] = table["bottom"]
    table["t_out"] = table["t_in"] + 0.5 * 2 * table["g"] / (0.02 * 4000)
    probes = "".join(
        f'{name} = {{ role = "{role}", unit = "C" }}\n' for name, role in (("t_in", "inlet"), ("t_out", "outlet"))
    )
    tank = analyze_tank(table, tank_bench(extra=probes)).tank
    assert tank.mass_flow_kg_s.value == pytest.approx(0.02, rel=1e-3)
    assert [hour.mass_flow_kg_s.value for hour in tank.hours[2:-2]] == pytest.approx([0.02] * 8, rel=1e-3)
    assert tank.hours[0].mass_flow_kg_s is None


def test_monte_carlo_agrees_with_the_linear_budget():
    result = analyze_tank(tank_day(), monte_carlo=True, draws=20_000)
    assert result.monte_carlo.efficiency["system"].u == pytest.approx(result.tank.efficiency.u, rel=0.03)


def pumped_with_a_tank(volume_l=200, **columns):
    table = steady_table(rows=181, **columns)
    table["tank"] = 25 + 1200 * 60 * np.arange(181) / TANK_J_K
    extra = f'tank = {{ role = "tank", unit = "C" }}\n[tank]\nvolume_l = {volume_l}\n'
    return heliobench.analyze(saved(table), plain_bench(extra=extra), out="out", full=True)


def test_a_flowmeter_and_a_tank_give_both_efficiencies():
    result = pumped_with_a_tank()
    assert (result.efficiency["measured"].value, result.tank.efficiency.value) == pytest.approx((0.64, 0.6))
    assert result.only_the_tank is None


def test_a_wrong_volume_is_queried_beside_a_flowmeter_too():
    result = pumped_with_a_tank(volume_l=2000)
    assert [each.weight for each in result.warnings if each.code == "system_efficiency_implausible"] == ["warning"]


def test_a_meter_that_never_turns_leaves_the_tanks_result():
    result = pumped_with_a_tank(flow=0.0)
    assert result.only_the_tank.efficiency.value == pytest.approx(0.6)
    assert all_codes(result)[0] == "collector_without_result"


@pytest.mark.parametrize("command", ["curve", "budget"])
def test_a_command_that_needs_a_flowmeter_says_so(refused, command):
    words = (saved(tank_day()), "--bench") if command == "curve" else ()
    assert "tank" in refused(command, *words, tank_bench()).replace("tank.toml", "")


def test_the_flow_allows_for_what_the_tank_lost_meanwhile():
    table = tank_day("5min", hours=24)
    lost_w = 4 * (table["middle"] - 20)
    table["t_in"] = table["bottom"]
    table["t_out"] = table["t_in"] + (0.5 * 2 * table["g"] + lost_w) / (0.02 * 4000)
    probes = 't_in = { role = "inlet", unit = "C" }\nt_out = { role = "outlet", unit = "C" }\n'
    assert analyze_tank(table, tank_bench(extra=probes)).tank.mass_flow_kg_s.value == pytest.approx(0.02, rel=5e-3)


def test_a_front_between_two_probes_is_uncertain_even_where_the_mean_is_the_same():
    even = tank_day().assign(top=lambda each: each["middle"], bottom=lambda each: each["middle"])
    rise_k = even["middle"] - 20
    layered = even.assign(top=even["top"] + 0.9 * rise_k, bottom=even["bottom"] - 0.9 * rise_k)
    one, other = (analyze_tank(table).tank.heat_mj for table in (even, layered))
    assert other.value == pytest.approx(one.value)
    assert other.u > 2 * one.u


def test_the_fluids_uncertainty_does_not_touch_the_water_of_an_indirect_tank():
    unsure = ('name = "ideal"', 'name = "ideal"\nheat_capacity_uncertainty = [{ source = "table", standard_pct = 10 }]')
    direct, indirect = (
        analyze_tank(tank_day(), tank_bench(unsure, ("l = 200", f"l = 200\nindirect = {word}"))).tank.heat_mj
        for word in ("false", "true")
    )
    assert indirect.u / indirect.value < 0.1 < direct.u / direct.value
