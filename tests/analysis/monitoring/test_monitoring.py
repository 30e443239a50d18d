"""The running figures: readings, steadiness, efficiency, alarms and plots."""

from dataclasses import replace

import numpy as np
import pytest
from builders import (
    noisy_table,
    plain_bench,
    saved,
    shipped_bench,
    steady_table,
    tank_bench,
    tank_day,
    twin_bench,
    twin_table,
)

import heliobench
from analysis.monitoring import live_summary
from analysis.monitoring.alarms import reading_alarms, recorder_faults
from analysis.monitoring.live_run import first_scans, live_run_of
from analysis.monitoring.plots import plots_of, thin
from daq.bench.alarms import AlarmSection
from daq.data.recording import Event
from heliobench.api.files import read
from heliobench.live import page_data
from heliobench.live.player import Player
from heliobench.live.stream import Monitor


def live_run(table, *changes, extra=""):
    return live_run_of(*read(saved(table), plain_bench(*changes, extra=extra)))


def changed(column, value, rows):
    table = steady_table(step="5s")
    table.loc[table.index[rows], column] = value
    return table


def test_the_efficiency_is_of_the_latest_minute_alone():
    table = changed("t_out", 35.0, slice(0, 48))
    efficiency = live_summary.latest_efficiency(live_run(table))
    measured = efficiency.values["measured"]
    assert measured.value == pytest.approx(0.04 * 4000 * 8 / 2000)
    assert measured.u == pytest.approx(0.64 * np.linalg.norm([0.05 / 8, 0.01, 0.005]), rel=1e-3)
    assert set(efficiency.left_out) == {"empirical", "resistance"}


@pytest.mark.parametrize("optics", [False, True])
def test_the_models_are_those_of_analyze_on_the_tiles_and_in_the_plot(calibrated_run, optics):
    glass = 'cover_material = "window glass"\ncover_thickness_mm = 4\nplate_absorptance = 0.95\n# tau_alpha ='
    bench = shipped_bench("calibrated", ("\ntau_alpha =", f"\n{glass}")) if optics else None
    whole = live_run_of(*read(calibrated_run, bench))
    efficiency = live_summary.latest_efficiency(whole)
    analysed = heliobench.analyze(calibrated_run, bench, start=efficiency.start, end=efficiency.end)
    plot = next(plot for plot in plots_of(whole) if plot.title == "Efficiency")
    assert [line.name for line in plot.lines] == ["measured", "empirical", "resistance"]
    for line in plot.lines:
        assert efficiency.values[line.name] == analysed.efficiency[line.name]
        assert line.values[-1] == pytest.approx(100 * analysed.table[f"efficiency_{line.name}"].iloc[-1])


@pytest.mark.parametrize(
    ("columns", "why"),
    [({"g": 0.0}, "no sun"), ({"g": 60.0}, "too little sun"), ({"flow": 0.0}, "no flow"), ({"rows": 2}, "3 scans")],
)
def test_no_efficiency_is_shown_that_cannot_be_defended(columns, why):
    efficiency = live_summary.latest_efficiency(live_run(steady_table(**columns)))
    assert (efficiency.values, why in efficiency.why_not, "--from" in efficiency.why_not) == ({}, True, False)


def test_a_meter_read_by_eye_gives_the_flow_between_its_readings():
    bench = plain_bench(('role = "flow", unit = "L/min"', 'role = "flow", sensor = "manual"'))
    recording, loaded = read(saved(steady_table().drop(columns="flow")), bench)
    dial = {minute: 100 + 2.4 * minute for minute in (0, 10, 20, 30, 40)}
    events = [Event(recording.times[at], "flow_reading", "", {"volume_l": litres}) for at, litres in dial.items()]
    typed = live_run_of(replace(recording, events=events), loaded)
    assert live_summary.headline_readings(typed)[1].value == pytest.approx(0.04)
    (measured,) = next(plot.lines for plot in plots_of(typed) if plot.title == "Efficiency")
    assert (measured.seconds[-1], measured.values) == (2400, pytest.approx(64))
    assert reading_alarms(typed, AlarmSection()) == []
    assert "3 readings" in live_summary.latest_efficiency(live_run_of(first_scans(typed.recording, 15), loaded)).why_not
    efficiency = live_summary.latest_efficiency(live_run_of(first_scans(typed.recording, 35), loaded))
    assert (efficiency.start, efficiency.end) == (typed.times[10], typed.times[30])
    assert efficiency.values["measured"].value == pytest.approx(0.64)


def test_steadiness_says_how_long_or_which_limit():
    # Fifteen minutes of preconditioning come first, and then two periods of fifteen.
    steady = live_summary.steadiness_of(live_run(steady_table(rows=45)))
    assert (steady.status.steady_for_s, len(steady.periods)) == (30 * 60, 2)
    assert "the maximum wind speed" in steady.unchecked
    broken = live_summary.steadiness_of(live_run(steady_table(rows=45, t_in=[30.0] * 44 + [31.0])))
    assert [limit.values["key"] for limit in broken.status.broken] == ["inlet_deviation_k"]


@pytest.mark.parametrize(
    ("column", "value", "kind", "first"),
    [
        ("flow", 0.0, "no_flow", 24),
        ("t_out", 95.0, "hot", 20),
        ("t_amb", 9.9e37, "open", 20),
        ("g", None, "missing", 24),
    ],
)
def test_an_alarm_starts_with_its_cause_and_outlasts_it(column, value, kind, first):
    lasting = live_run(changed(column, value, slice(20, None)))
    (alarm,) = reading_alarms(lasting, AlarmSection())
    assert (alarm.kind, alarm.since, alarm.until) == (kind, lasting.times[first], None)
    (over,) = reading_alarms(live_run(changed(column, value, slice(20, 40))), AlarmSection())
    assert (over.key, over.until) == (alarm.key, lasting.times[44])


def test_a_hot_plate_is_an_alarm_even_for_one_scan():
    table = changed("t_amb", 121.0, [30])
    (alarm,) = reading_alarms(live_run(table, ('role = "ambient"', 'role = "plate"')), AlarmSection())
    assert "plate (t_amb) is above 120 °C" in alarm.text


@pytest.mark.parametrize(
    "table", [steady_table(), steady_table(flow=0.0, g=50.0), changed("flow", 0.0, [30]), changed("g", None, [0, 30])]
)
def test_a_night_or_a_blink_is_no_alarm(table):
    assert reading_alarms(live_run(table), AlarmSection()) == []


def test_a_channel_behind_a_lost_link_raises_no_alarm_of_its_own():
    wired = 'g = { instrument = "sun", sensor = "pyranometer", role'
    instrument = '[instruments.sun]\ndriver = "smp"\nresource = "ASRL3::INSTR"\n'
    whole = live_run(changed("g", None, slice(20, None)), ("g = { role", wired), extra=instrument)
    events = [
        Event(whole.times[at], kind, "", {"instrument": "sun"}) for at, kind in ((21, "link lost"), (50, "link back"))
    ]
    (alarm,) = reading_alarms(
        live_run_of(replace(whole.recording, events=events), whole.converted.bench), AlarmSection()
    )
    assert (alarm.kind, alarm.since) == ("missing", whole.times[54])


def test_faults_of_the_recorder():
    limits = AlarmSection()
    assert recorder_faults({"logger": True}, {}, 201, False, limits) == {}
    assert list(recorder_faults({"logger": True, "bath": False}, {"bath": "bath: no reply."}, 199, True, limits)) == [
        ("link", "bath"),
        ("disk", ""),
    ]
    assert list(recorder_faults({}, {}, None, True, limits)) == [("silent", "")]
    assert list(recorder_faults({"meter": True}, {"meter": "Garbled."}, None, False, limits).values()) == ["Garbled."]


def test_thinning_keeps_every_spike_and_shows_a_gap():
    seconds = np.delete(np.arange(43_200.0), np.s_[20_000:21_000])
    values = np.random.default_rng(1).normal(40, 0.1, seconds.size)
    spikes = np.arange(123, seconds.size, 1001)
    values[spikes] += 30 * (-1) ** np.arange(spikes.size)
    x, y = thin(seconds, values, 1.0)
    assert x.size < 820
    assert set(zip(seconds[spikes], values[spikes], strict=True)) <= set(zip(x, y, strict=True))
    (hole,) = np.flatnonzero(np.isnan(y))
    assert (x[0], x[hole - 1], x[hole + 1], x[-1]) == (0, 19_999, 21_000, 43_199)


def test_a_zoomed_plot_has_every_scan():
    whole = live_run(steady_table(rows=5000, step="1s", t_in=np.linspace(20, 30, 5000)))
    assert list(plots_of(whole, 1000, 1100)[0].lines[0].seconds) == list(range(999, 1102))


def test_the_live_view_runs_the_checks_and_a_fault_that_lasts_is_an_alarm():
    rows = np.arange(180)
    table = noisy_table(g=1000 - 300.0 * ((rows >= 60) & (rows < 120)))
    bench = plain_bench(("t_out = {", 't_out = { calibration_date = "2015-01-01",'))
    player = Player(*read(saved(table), bench), None, None)
    monitor, seen = Monitor(player), {}
    for scans in (55, 90, 140):
        player.seek(scans)
        snapshot = monitor.refresh()
        beside = page_data.state_of(monitor)["efficiency"]["findings"]
        seen[scans] = [alarm.text.code for alarm in snapshot.active_alarms], ["12:00" in text for text in beside]
    assert seen == {55: ([], [False]), 90: (["sun_step_not_followed"], [False]), 140: ([], [True, False])}


def test_each_collector_has_its_own_efficiency_line_and_alarm():
    table = twin_table(8.4, step="5s")
    both = live_run_of(*read(saved(table), twin_bench()))
    sides = live_summary.latest_efficiency(both).by_collector
    assert {name: each.values["measured"].value for name, each in sides.items()} == pytest.approx(
        {"a": 0.64, "b": 0.672}, abs=0.002
    )
    assert [line.collector for plot in plots_of(both) if plot.title == "Efficiency" for line in plot.lines] == [
        "a",
        "b",
    ]
    assert {channel.name for channel in both.channels} == set(table)
    dry = live_run_of(*read(saved(table.assign(flow_b=0.0)), twin_bench()))
    assert [alarm.text for alarm in reading_alarms(dry, AlarmSection()) if alarm.kind == "no_flow"] == [
        "b: No flow under the sun. Start the pump, or cover the collector."
    ]


def test_a_tank_shows_its_mean_and_its_day_so_far():
    recording, bench = read(saved(tank_day(hours=24)), tank_bench())
    player = Player(recording, bench, None, heliobench.analyze)
    player.pause(True)
    shown = []
    for scans in (1, 37, 145):
        player.seek(scans)
        monitor = Monitor(player)
        monitor.refresh()
        shown.append(page_data.state_of(monitor))
    first, noon, morning = ({tile["label"]: tile["number"] for tile in each["efficiency"]["tiles"]} for each in shown)
    assert (first, shown[1]["steadiness"], shown[1]["alarms"]) == ({}, None, [])
    assert {"label": "Tank", "number": "35.47", "unit": "°C"} in shown[1]["headlines"]  # 20 + 0.5 · 24.75 MJ / 0.8 MJ/K
    assert {key: float(number) for key, number in noon.items()} == pytest.approx(
        {"Whole system, from the tank": 50, "Stored heat": 12.4}, abs=0.1
    )
    assert float(morning["Loss coefficient"]) == pytest.approx(4, abs=0.01)
