"""The emulated unglazed collector: a bare absorber in segments along the flow, stepped once a second.

Each segment keeps the heat balance of ISO 9806 at its own temperature, so a fit has known terms to find.
"""

from daq.bench import Bench, Number
from daq.emulation.weather import WeatherSample
from model.base import STEFAN_BOLTZMANN_W_M2K4, ZERO_CELSIUS_K

_SEGMENTS = 8
# A plastic pool collector, for whatever a rating with eta0_b and a1 does not give.
POOL_COLLECTOR = {"eta0_b": 0.85, "b0": 0.05, "kd": 0.96, "a1": 18.0, "a3": 2.5, "a4": 0.7, "a5": 15_000.0, "a6": 0.03}


class UnglazedCollector:
    def __init__(self, bench: Bench) -> None:
        sheet, capacity = bench.collector.rating, bench.collector.heat_capacity_j_m2k
        rated = {key: n.value for key, n in sheet or () if isinstance(n, Number)}
        self._terms = POOL_COLLECTOR | (rated if {"eta0_b", "a1"} <= rated.keys() else {})
        self._capacity_j_m2k = capacity.value if capacity else self._terms["a5"] or POOL_COLLECTOR["a5"]
        self._area_m2, self._heat_capacity = bench.collector.area_m2.value, bench.liquid.heat_capacity_j_kgk
        # The fluid wets the whole absorber, and there is no cover to read.
        self.fluid_c = self.plate_c = self.covers_c = [bench.emulation.inlet_c] * _SEGMENTS
        self._steps = 0

    def step(self, outdoors: WeatherSample, inlet_c: float, flow_kg_s: float) -> None:
        """Each segment takes a backward Euler step, and loses heat at the mean of its two ends."""
        if self._steps % 30 == 0:
            self._cp_j_kgk = float(self._heat_capacity((inlet_c + self.fluid_c[-1]) / 2))
        self._steps += 1
        p, wind_m_s = self._terms, outdoors.wind_m_s - 3
        beam_modifier = max(1 - p["b0"] * (1 / max(outdoors.cos_incidence, 1e-6) - 1), 0)
        sky_w_m2 = outdoors.longwave_w_m2 - STEFAN_BOLTZMANN_W_M2K4 * (outdoors.ambient_c + ZERO_CELSIUS_K) ** 4
        gain = p["eta0_b"] * (beam_modifier * outdoors.beam_w_m2 + p["kd"] * outdoors.diffuse_w_m2)
        gain += p["a4"] * sky_w_m2 - p["a6"] * wind_m_s * (outdoors.beam_w_m2 + outdoors.diffuse_w_m2)
        loss = max(p["a1"] + p["a3"] * wind_m_s, 0)
        carried = flow_kg_s * self._cp_j_kgk / self._area_m2 * _SEGMENTS
        upstream_c = inlet_c
        for i, before_c in enumerate(self.fluid_c):
            gains = gain + carried * upstream_c + loss * (outdoors.ambient_c - upstream_c / 2)
            upstream_c = (self._capacity_j_m2k * before_c + gains) / (self._capacity_j_m2k + carried + loss / 2)
            self.fluid_c[i] = upstream_c
