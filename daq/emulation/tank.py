"""An emulated stratified tank, and the thermosiphon that it drives with its collector."""

import numpy as np

from daq.bench import Bench
from model import tank

_LAYERS, _EVERY_S = 30, 10
_LOSS_W_M2K = 1.3  # of its surface, with the pipes'
_MIXING_PER_S = 1e-4  # between two layers: conduction in the water and in the wall
# The laminar flow for each kelvin by which the collector's side is warmer. It gives a rise of about 12 K at noon.
_THERMOSIPHON_KG_S_M2K = 0.00135
_DRAWN_SHARE = 1 / 3


class EmulatedTank:
    """Layers of equal volume, from the bottom up. Warm water enters on top, and the collector draws from the bottom."""

    def __init__(self, bench: Bench) -> None:
        assert bench.tank is not None
        self._bench, self._section, self._mains_c = bench, bench.tank, bench.emulation.inlet_c
        self.layers_c = np.full(_LAYERS, self._mains_c)
        self.loss_w_k = _LOSS_W_M2K * tank.surface_m2(bench.tank.volume_l.value)
        self._layer_j_k = float(tank.heat_capacity_j_k(bench.liquid, bench.tank.volume_l.value, 40.0)) / _LAYERS
        self._cp_j_kgk = float(bench.liquid.heat_capacity_j_kgk(40.0))
        self.bottom_c = self._mean_c = self._mains_c
        self._seconds, self._entered_j_k, self._entered_j = 0, 0.0, 0.0

    def thermosiphon_kg_s(self, collector_c: list[float]) -> float:
        """The collector and its riser are weighed against the tank and the cold pipe. A valve stops any backflow."""
        warm_c = (sum(collector_c) / len(collector_c) + collector_c[-1]) / 2
        head_k = warm_c - (3 * self.bottom_c + self._mean_c) / 4
        return _THERMOSIPHON_KG_S_M2K * self._bench.collector.area_m2.value * max(head_k, 0.0)

    def step(self, flow_kg_s: float, outlet_c: float, ambient_c: float) -> None:
        """Take in one second's flow. The layers move every few seconds, or as soon as half a layer has entered."""
        self._seconds += 1
        self._entered_j_k += flow_kg_s * self._cp_j_kgk
        self._entered_j += flow_kg_s * self._cp_j_kgk * (outlet_c - self.bottom_c)
        if self._seconds < _EVERY_S and self._entered_j_k < self._layer_j_k / 2:
            return
        layers_c, moved = self.layers_c, min(self._entered_j_k / self._layer_j_k, 1.0)
        change_k = moved * np.diff(layers_c, append=self.bottom_c)
        change_k[-1] += self._entered_j / self._layer_j_k
        change_k += self._seconds * _MIXING_PER_S * np.diff(np.diff(layers_c), prepend=0, append=0)
        change_k -= self._seconds * self.loss_w_k / _LAYERS / self._layer_j_k * (layers_c - ambient_c)
        self._seconds, self._entered_j_k, self._entered_j = 0, 0.0, 0.0
        self._settle(layers_c + change_k)

    def draw(self) -> None:
        count = round(_DRAWN_SHARE * _LAYERS)
        self._settle(np.append(np.full(count, self._mains_c), self.layers_c[:-count]))

    def _settle(self, layers_c: np.ndarray) -> None:
        self._mean_c = float(layers_c.mean())
        self.layers_c = np.sort(layers_c) if self._section.stirring == "none" else np.full(_LAYERS, self._mean_c)
        self.bottom_c = float(self.layers_c[0])

    def probe_c(self, name: str) -> float:
        """Probes that give no heights are spread evenly, the first one on top."""
        names, height_m = list(self._bench.with_role("tank")), self._bench.channels[name].height_m
        place = 1 - (names.index(name) + 0.5) / len(names)
        if height_m is not None and self._section.inner_height_m:
            place = float(tank.volume_below(height_m / self._section.inner_height_m.value, self._section.shape))
        return float(np.interp(place * _LAYERS - 0.5, range(_LAYERS), self.layers_c))
