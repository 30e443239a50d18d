"""A water meter with a contact, which gives far fewer pulses than there are scans."""

import numpy as np
import pytest
from builders import analyze_table, plain_bench, shipped_bench, steady_table

import heliobench

METER = ('unit = "L/min"', 'unit = "count", sensor = "totalizer", pulses_per_litre = 1')


def counted(flow_l_min, step_s):
    return np.floor(1234.3 + np.cumsum(flow_l_min) * step_s / 60)


@pytest.mark.parametrize("step_s", [1, 10, 60])
def test_one_pulse_a_litre_gives_the_flow_with_its_resolution(step_s):
    rows = 3600 // step_s
    result = analyze_table(
        steady_table(rows, f"{step_s}s", flow=counted(np.full(rows, 2.37), step_s)), plain_bench(METER)
    )
    assert result.samples == rows - 1
    assert result.mean["mass_flow_kg_s"].value == pytest.approx(2.37 / 60, rel=1 / 142)
    assert result.table["mass_flow_kg_s"].to_numpy() == pytest.approx(2.37 / 60, rel=0.05)
    (line,) = (line for line in result.budget["measured"].lines if line.source == "whole pulses")
    # Each end misses from none to one of the 142 pulses.
    assert line.contribution == pytest.approx(0.632 * np.sqrt(2 / 12) / 142, rel=0.03)


def test_a_stopped_pump_is_not_averaged_over():
    flow = np.repeat([2.4, 0, 1.2], [120, 120, 240])
    table = steady_table(480, "10s", flow=counted(flow, 10))
    found = 60 * analyze_table(table, plain_bench(METER), start="11:30").table["mass_flow_kg_s"].to_numpy()
    away = np.abs(np.arange(1, 480)[:, None] - [120, 240]).min(axis=1) > 6
    assert found[away] == pytest.approx(flow[1:][away], rel=0.03)
    assert found.sum() / 6 == pytest.approx(96, abs=2)


def test_an_emulated_run_with_such_a_meter_is_judged():
    logger = 'instrument = "logger"\naddress = 108\nsensor = "frequency"\npulses_per_litre = 450'
    bench = shipped_bench(
        "calibrated", (logger, logger.replace("108", "203").replace("frequency", "totalizer")[:-3] + "1")
    )
    heliobench.record(bench, "run.sqlite", duration="40min", simulate=True)
    result = heliobench.analyze("run.sqlite")
    assert result.samples > 200
    assert result.mean["mass_flow_kg_s"].value == pytest.approx(0.04, rel=0.025)
    assert abs(result.verdicts["empirical"].difference.value) < result.verdicts["empirical"].difference.U < 0.035
