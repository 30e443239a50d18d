"""The effective heat capacity, from a step between shade and sun."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import all_codes, plain_bench, saved, shipped_bench, steady_table

import heliobench
from daq.emulation.collector import EmulatedCollector

RATE_W_M2K = 80.0  # of the plain bench at 2.4 L/min


def one_node(capacity_j_m2k, uncovered=True, seed=None, drift=0.0):
    """C·dT_m/dt = 0.7·G − 6·(T_m − T_a) − 2·w·(T_m − T_in), in closed form, with the inlet at the air's temperature."""
    random, conductance_w_m2k = np.random.default_rng(seed), 2 * RATE_W_M2K + 6
    seconds = np.arange(360) * 5.0 - 600 - (2.5 if seed is None else random.uniform(0, 5))
    settled = 1 - np.exp(-np.maximum(seconds, 0) * conductance_w_m2k / capacity_j_m2k)
    sun_w_m2 = 1000 * (1 + drift * seconds / 600)
    rise_k = 2 * 0.7 * sun_w_m2 / conductance_w_m2k * (settled if uncovered else 1 - settled)
    noise_k = 0 if seed is None else random.normal(0, 0.02, 360)
    return steady_table(360, "5s", g=sun_w_m2 * ((seconds > 0) == uncovered), t_out=30 + rise_k + noise_k, t_amb=30.0)


@pytest.mark.parametrize(("capacity", "uncovered"), [(8000, True), (20000, False), (60000, True)])
def test_the_capacity_of_one_node(capacity, uncovered):
    result = heliobench.time_constant(saved(one_node(capacity, uncovered)), plain_bench())
    assert result.steps[0].heat_capacity_j_m2k.value == pytest.approx(capacity, rel=0.005)
    assert result.heat_capacity_j_m2k == result.steps[0].heat_capacity_j_m2k


def test_its_interval_holds_with_noise_and_a_drifting_sun():
    bench, found = plain_bench(), []
    for seed, drift in enumerate(np.linspace(-0.03, 0.03, 12)):
        found.append(
            heliobench.time_constant(saved(one_node(12000, seed=seed, drift=drift)), bench).heat_capacity_j_m2k
        )
    assert sum(abs(each.value - 12000) < each.U for each in found) >= 11
    assert np.median([each.U for each in found]) < 0.2 * 12000


def capacity_of(table, *changes):
    return heliobench.time_constant(saved(table), plain_bench(*changes)).heat_capacity_j_m2k


def test_its_interval_covers_a_poor_flowmeter_and_a_drifting_inlet():
    assert capacity_of(one_node(12000), ("expanded_pct = 1.0", "expanded_pct = 30")).u > 0.15 * 160 / 166 * 11900
    table, warming_k = one_node(12000), np.clip(np.linspace(-0.4, 0.8, 360), 0, 0.4)
    drifting = table.assign(t_in=table["t_in"] + warming_k, t_out=table["t_out"] + warming_k)
    assert capacity_of(drifting).U > 1.3 * capacity_of(table).U


def test_the_mean_of_two_steps_that_disagree_covers_both():
    mean = capacity_of(pd.concat([one_node(8000), one_node(16000, uncovered=False).shift(30, freq="min")]))
    assert mean.value == pytest.approx(12000, rel=0.005)
    assert mean.U > 4000


def test_it_is_the_heat_that_the_emulated_collector_gives_up(monkeypatch):
    """The emulator's plate and fluid hold it; its cover gives the fluid little."""
    states, step = [], EmulatedCollector.step

    def watched(self, outdoors, inlet_c, flow_kg_s):
        step(self, outdoors, inlet_c, flow_kg_s)
        heat = 3500 * np.mean(self.plate_c) + 2500 * np.mean(self.fluid_c)
        states.append((outdoors.beam_w_m2 > 100, heat, (inlet_c + self.fluid_c[-1]) / 2))

    monkeypatch.setattr(EmulatedCollector, "step", watched)
    bench = shipped_bench("calibrated", extra='clouds = "none"\nshade_min = [5, 20]\n')
    heliobench.record(bench, "run.sqlite", duration="19min", simulate=True)
    before, after = [each for each in states if each[0]][-1], states[-1]
    stored_j_m2k = (before[1] - after[1]) / (before[2] - after[2])
    assert heliobench.time_constant("run.sqlite").heat_capacity_j_m2k.value == pytest.approx(stored_j_m2k, rel=0.1)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (('unit = "L/min"', 'unit = "L/h"'), "capacity_implausible"),
        (('flow = { role = "flow"', '# flow = { role = "flow"'), "capacity_needs_flow"),
    ],
)
def test_a_capacity_that_cannot_be_defended_is_withheld(change, code):
    result = heliobench.time_constant(saved(one_node(8000)), plain_bench(change))
    assert (result.heat_capacity_j_m2k, code in all_codes(result)) == (None, True)
    assert result.time_constant_s.value == pytest.approx(8000 / 166, abs=0.2)


def test_the_command_writes_a_report_that_repeats_itself(run):
    assert (
        "capacidade térmica efetiva é (80"
        in run("time-constant", saved(one_node(8020)), "--bench", plain_bench(), "--lang", "pt").stdout
    )
    assert "Segundos desde o degrau" in Path("data-time-constant/figures/response.svg").read_text(encoding="utf-8")
    again = json.loads(run("time-constant", "data-time-constant/repeat.toml", "--json").stdout)
    assert again == json.loads(Path("data-time-constant/results.json").read_text(encoding="utf-8"))
