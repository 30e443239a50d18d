"""The loss at night, the draws that must not be taken for one, and several days."""

import numpy as np
import pandas as pd
import pytest
import tanks
from builders import LAYERS, all_codes, analyze_tank, codes_of, shipped_bench, tank_bench, tank_day
from synthetic_tanks import synthetic_tanks

import heliobench


def drawn(table, time, share=0.3):
    """From this time on, each layer has lost a share of the warmth that it then had."""
    table, later = table.copy(), table.index >= pd.Timestamp(time)
    for name in LAYERS:
        table.loc[later, name] -= share * (table.loc[later, name].iloc[0] - 20)
    return table


@pytest.mark.parametrize("step", ["1min", "1h"])
def test_a_night_gives_the_loss_coefficient(step):
    result = analyze_tank(tank_day(step, hours=24))
    assert result.tank.loss_w_k.value == pytest.approx(4, rel=2e-3)
    assert result.tank.efficiency.value == pytest.approx(0.5, rel=0.01)
    assert (len(result.tank.nights), result.tank.disturbances) == (1, [])


@pytest.mark.parametrize("with_a_pyranometer", [True, False])
def test_two_readings_in_the_dark_give_the_logarithmic_formula(with_a_pyranometer):
    times = pd.DatetimeIndex(["2025-03-20 19:00", "2025-03-21 05:00"], name="time")
    table = pd.DataFrame({"middle": [60.0, 45.0], "t_amb": 20.0, "g": 0.0}, times)
    bench = tank_bench(*([] if with_a_pyranometer else [('g = { role = "irr', '# "')]), probes=["middle"])
    result = analyze_tank(table, bench, out="out")
    assert result.tank.loss_w_k.value == pytest.approx(0.8e6 / 36_000 * np.log(40 / 25))
    assert result.heat_mj.value == pytest.approx(-12)
    assert (result.efficiency, result.tank.efficiency) == ({}, None)


def test_two_dark_readings_with_a_day_between_them_give_no_loss():
    times = pd.DatetimeIndex(["2025-03-20 05:00", "2025-03-20 19:00"], name="time")
    table = pd.DataFrame({"middle": [50.0, 45.0], "t_amb": 20.0, "g": 0.0}, times)
    result = analyze_tank(table, tank_bench(probes=["middle"]))
    assert (result.tank.loss_w_k, result.tank.efficiency) == (None, None)


def test_readings_that_stop_before_sunset_give_no_loss():
    table = tank_day("1h", hours=27).iloc[[*range(2, 11), 26, 27]].copy()
    table.loc[table.index[-2:], "g"] = 450.0, 640.0
    tank = analyze_tank(table).tank
    assert tank.loss_w_k is None
    assert "in the dark" in tank.no_loss


def test_the_air_may_change_through_the_night():
    times = pd.date_range("2025-03-20 19:00", periods=121, freq="5min", name="time")
    seconds, tau_s, fall_k_s = 300.0 * np.arange(121), 0.8e6 / 4, 10 / 36_000
    # The solution of τ·dT/dt = T_a − T for air that falls steadily.
    tank_c = 25 - fall_k_s * (seconds - tau_s) + (30 - fall_k_s * tau_s) * np.exp(-seconds / tau_s)
    table = pd.DataFrame({"middle": tank_c, "t_amb": 25 - fall_k_s * seconds, "g": 0.0}, times)
    assert analyze_tank(table, tank_bench(probes=["middle"])).tank.loss_w_k.value == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize("step", ["1min", "10min", "1h"])
def test_a_draw_by_day_is_named_and_left_out(step):
    result = analyze_tank(drawn(tank_day(step), "2025-03-20 13:30", 0.5))
    (draw,) = result.tank.disturbances
    assert draw.kind == "draw"
    assert f"{draw.start:%H:%M}" <= "13:30" <= f"{draw.end:%H:%M}"
    assert draw.end - draw.start <= max(pd.Timedelta(step), pd.Timedelta("10min"))
    assert result.tank.efficiency.value == pytest.approx(0.5, rel=0.01)
    assert "tank_drawn" in codes_of(result)


def test_an_hours_gain_does_not_hide_a_draw():
    table = tank_day("1h")
    table.loc["2025-03-20 13:00":, "bottom"] -= 11
    assert [f"{each.start:%H}" for each in analyze_tank(table).tank.disturbances] == ["12"]


@pytest.mark.parametrize("step", ["1min", "1h"])
def test_a_draw_at_night_is_not_taken_for_a_loss(step):
    table, later = tank_day(step, hours=24), slice("2025-03-20 22:30", None)
    table.loc[later, list(LAYERS)] = 20 + 0.75 * (table.loc[later, list(LAYERS)] - 20)
    result = analyze_tank(table)
    assert result.tank.loss_w_k.value == pytest.approx(4, rel=0.01)
    assert "tank_drawn" in all_codes(result)
    assert result.findings == []


def test_a_heater_is_named_and_not_taken_for_a_small_loss():
    table = tank_day(hours=24)
    table.loc["2025-03-21 03:00":, list(LAYERS)] = 20 + 1.1 * (table.loc["2025-03-21 03:00":, list(LAYERS)] - 20)
    result = analyze_tank(table)
    assert "tank_warms_in_the_dark" in codes_of(result)
    assert result.tank.loss_w_k.value == pytest.approx(4, rel=0.01)


def test_a_wild_reading_a_stirring_and_a_bare_tank_are_no_draws():
    wild, stirred, bare = tank_day("1min"), tank_day("1h").iloc[:11].copy(), tank_day("1h", hours=24, loss_w_k=22)
    wild.iloc[300, 0] -= 15
    stirred.iloc[-1, :3] = stirred["middle"].iloc[-1]
    assert [analyze_tank(table).tank.disturbances for table in (wild, stirred, bare)] == [[], [], []]
    assert analyze_tank(bare).tank.loss_w_k.value == pytest.approx(22, rel=0.01)


def test_stirring_that_cools_the_top_by_many_kelvin_is_no_draw():
    table = tank_day("1min")
    table["top"] += np.linspace(0, 8, len(table))
    table.iloc[-20:, :3] = table.iloc[-1, :3].mean()
    assert analyze_tank(table).tank.disturbances == []


def test_a_stretch_that_the_user_leaves_out_takes_its_heat_and_its_sunlight_along():
    table = tank_day()
    table.loc["2025-03-20 12:20":, list(LAYERS)] += 8  # Someone added hot water.
    assert analyze_tank(table, leave_out="12:00..12:40").tank.efficiency.value == pytest.approx(0.5, rel=1e-3)


def days(peaks_w_m2, step="1h", air_mj_k=0.0):
    """Each day's heat is 0.6 of its sunlight, less 4 MJ. The tank is refilled each night."""
    tables = []
    for index, peak_w_m2 in enumerate(peaks_w_m2):
        table, start_c = tank_day(step, peak_w_m2=peak_w_m2), 20 + (3 * index % 7) * (air_mj_k > 0)
        light_mj = 2 * np.trapezoid(table["g"], dx=pd.Timedelta(step).seconds) / 1e6
        share = (0.6 * light_mj - 4 + air_mj_k * (20 - start_c)) / (2 * peak_w_m2 * 2 / np.pi * 0.0432)
        tables.append(tank_day(step, 20 + index, share, peak_w_m2, start_c))
    return pd.concat(tables)


def test_several_days_give_the_line_of_heat_against_sunlight():
    result = analyze_tank(days([900, 500, 700, 350]), out="out")
    line = result.tank.line
    assert (line.slope.value, line.intercept_mj.value) == pytest.approx((0.6, -4))
    assert line.slope.u > 0.6 * 0.01  # The pyranometer's error does not average out.
    assert result.heat_mj.value == pytest.approx(sum(day.heat_mj.value for day in result.tank.days))
    assert [each.kind for each in result.tank.disturbances] == ["draw"] * 3
    assert (result.tank.loss_w_k, result.findings) == (None, [])
    lines = [(line.input, line.source) for line in result.budget["system"].lines]
    assert len(lines) == len(set(lines))


def test_enough_days_give_the_term_of_the_air():
    terms = analyze_tank(days([900, 500, 700, 350, 800, 600, 950], air_mj_k=0.3)).tank.line.with_air
    assert [each.value for each in terms.values()] == pytest.approx([0.6, 0.3, -4], abs=0.01)


def test_days_that_are_alike_or_spoiled_give_no_line_of_their_own():
    assert "no_daily_line" in all_codes(analyze_tank(days([900, 880, 910])))
    table = days([900, 500, 700, 350])
    table.loc["2025-03-22 13:00":"2025-03-22 18:00", list(LAYERS)] -= 12
    result = analyze_tank(table)
    assert result.tank.line.dates == ["2025-03-20", "2025-03-21", "2025-03-23"]
    assert "days_off_the_line" in all_codes(result)


def test_one_of_several_days_can_be_chosen():
    result = analyze_tank(days([900, 500, 700]), day="2025-03-21")
    assert result.heat_mj.value == pytest.approx(0.6 * result.sunlight_mj.value - 4)
    assert (len(result.hours), len(result.days)) == (12, 3)
    (named,) = (
        each for each in analyze_tank(days([900, 500, 700]), day="2025-03-22").warnings if each.code == "tank_drawn"
    )
    assert ("2025-03-20" in named, "2025-03-21" in named) == (False, True)


@pytest.mark.parametrize("probes", [3, 1])
def test_the_intervals_cover_on_simulated_days(probes):
    rng = np.random.default_rng(3)
    found = tanks.trials(synthetic_tanks(30, rng), probes, rng)
    assert min(tanks.covered_pct(found), tanks.covered_pct(found, "loss_"), tanks.covered_pct(found, "flow_")) >= 90
    assert found["loss_error"].abs().median() < 0.05
    assert found["draws"].sum() == 0


def test_the_emulated_heater_gives_its_own_loss_and_shows_its_draw():
    bench = shipped_bench("thermosiphon", extra="draw_min = 420\n")
    heliobench.record(bench, "run.sqlite", duration="20h", interval="5min", simulate=True)
    result = heliobench.analyze("run.sqlite")
    (draw,) = result.tank.disturbances
    assert draw.start <= result.events[0].time + pd.Timedelta(minutes=420) <= draw.end
    assert result.tank.loss_w_k.value == pytest.approx(2.58, rel=0.05)  # 1.3 W/(m² K), on 1.99 m²
    assert 0.4 < result.tank.efficiency.value < 0.65
