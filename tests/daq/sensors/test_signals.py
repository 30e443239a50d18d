"""From a sensor's signal to its physical value."""

import numpy as np
import pandas as pd
import pytest
from stage import LOGGER, RUN, staging, with_channel

import heliobench
from daq.bench import parse_bench
from daq.data.converted import convert_readings
from daq.data.recording import Column, Recording
from daq.sensors.default_uncertainty import channel_errors


def converted_values(keys, role, unit, readings):
    bench = parse_bench(with_channel(keys, role), "bench")
    times = pd.date_range("2025-03-20", periods=len(readings), freq="10s", tz="UTC")
    columns = [Column("t_in", "C"), Column("t_out", "C"), Column("x", unit)]
    return convert_readings(
        Recording(times, columns, np.array([[20, 20, x] for x in readings], float), 10), bench
    ).values["x"]


def test_a_current_loop_and_its_faults():
    milliamps = np.array([4, 12, 20, 3.8, 3.6, 0, 21])
    wanted = [0, 15, 30, -0.375, *[np.nan] * 3]
    loop = 'sensor = "current", span = [0, 30]'
    assert converted_values(f"address = 121, {loop}", "wind", "mA", milliamps) == pytest.approx(wanted, nan_ok=True)
    shunted = converted_values(f"address = 105, {loop}, shunt_ohm = 250", "wind", "V", milliamps / 4)
    assert shunted == pytest.approx(wanted, nan_ok=True)


def test_the_totalizer_wraps_and_a_reset_is_no_wrap():
    counts = [67_108_800, 67_108_850, 36, 86, np.nan, 186, 236, 0, 50]
    speeds = converted_values(
        'address = 303, sensor = "totalizer", m_s_per_hz = 0.5, offset_m_s = 0.25', "wind", "count", counts
    )
    assert speeds == pytest.approx([np.nan, *[2.75] * 3, np.nan, np.nan, 2.75, np.nan, 2.75], nan_ok=True)


def test_the_totalizer_wraps_in_the_logger():
    def nearly_full():
        stage.logger.channels[303].count = 2**26 - 3000

    with staging(with_channel('address = 303, sensor = "totalizer", pulses_per_litre = 1000', "flow")) as stage:
        run = stage.record(cues={10: nearly_full})
    assert run.readings[-1, 2] < run.readings[11, 2]
    assert convert_readings(run, stage.bench).values["x"][11:] == pytest.approx(0.04, rel=0.04)


def test_a_fixed_flow_is_applied_on_reading_and_declared():
    fixed = (
        'channels.flow = { role = "flow", sensor = "fixed", value = { value = 144, standard = 3.6 }, unit = "kg/h" }'
    )
    bench = parse_bench(LOGGER + fixed, "bench")
    summary = heliobench.record(bench, RUN, duration="1min", simulate=True)
    assert summary.channels[2].mean == pytest.approx(0.04)
    assert "not measured" in summary.warnings[0]
    assert [term.standard(0.04) for term in channel_errors(bench, "flow").terms] == pytest.approx([0.001])
