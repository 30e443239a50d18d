"""Makes days and nights of a stratified tank, whose stored heat and loss are known.

The tank has 6 to 80 layers, so its fronts range from blurred to sharp. Up to a tenth of it lies below the pipe to the
collector, and is warmed only by conduction. Its size, its flow, its loss, its collector and the clouds are drawn afresh
for each day. The probes are a little off their places. The product shares no code with this.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

STEP_S, DAY_START = 20, pd.Timestamp("2025-03-20 06:00", tz="UTC")
AREA_M2, CAPACITY_J_LK = 2.0, 4150.0
BENCH = """\
format = 1
site = {{ latitude_deg = 0, longitude_deg = 0, timezone = "UTC" }}
collector = {{ area_m2 = 2.0, tilt_deg = 0, azimuth_deg = 0 }}
tank = {{ volume_l = {{ value = {volume_l}, standard_pct = 1 }} }}
[fluid]
name = "ideal"
density_kg_m3 = [[0, 1000], [100, 1000]]
heat_capacity_j_kgk = [[0, 4150], [100, 4150]]
[channels]
g = {{ role = "irradiance", unit = "W/m2", uncertainty = [{{ source = "scale", standard_pct = 1.5 }}] }}
air = {{ role = "ambient", unit = "C", uncertainty = [{{ source = "probe", standard = 0.2 }}] }}
"""
PROBE = '{name} = {{ role = "{role}", unit = "C", uncertainty = [{{ source = "probe", standard = 0.2 }}] }}\n'


@dataclass(frozen=True)
class SyntheticTank:
    """From 06:00 to 06:00, with a row each minute. The columns of `layers_c` are the layers, from the bottom up."""

    volume_l: float
    loss_w_k: float
    dead_share: float  # of the volume, below the pipe to the collector
    layers_c: pd.DataFrame
    weather: pd.DataFrame  # g, air, inlet, outlet, flow, and the sunlight so far in J/m²

    def heat_j(self, start, end):
        return self.volume_l * CAPACITY_J_LK * (self.layers_c.loc[end].mean() - self.layers_c.loc[start].mean())

    def efficiency(self, start, end):
        return self.heat_j(start, end) / (AREA_M2 * (self.weather["sunlight"][end] - self.weather["sunlight"][start]))

    def measured(self, places, every_min, rng):
        """A bench file, and the table that its sensors give. `places` are the probes' shares of the height."""
        errors = partial(rng.normal, 0)
        weather, layers_c = self.weather.iloc[::every_min], self.layers_c.iloc[::every_min].to_numpy()
        middles = (np.arange(layers_c.shape[1]) + 0.5) / layers_c.shape[1]
        probes = {
            f"p{index}": [np.interp(place, middles, row) for row in layers_c]
            for index, place in enumerate(np.add(places, errors(0.015, len(places))))
        }
        table = pd.DataFrame(probes | {name: weather[name] for name in ("air", "inlet", "outlet")}, weather.index)
        table = (table + errors(0.2, table.shape[1]) + errors(0.03, table.shape)).round(1 if every_min > 5 else 3)
        text = BENCH.format(volume_l=self.volume_l * (1 + errors(0.01)))
        text += "".join(PROBE.format(name=name, role="tank") for name in probes)
        text += "".join(PROBE.format(name=role, role=role) for role in ("inlet", "outlet"))
        return text, table.assign(g=weather["g"] * (1 + errors(0.015))).rename_axis("time")


def synthetic_tanks(count, rng, draw_at_h=None, drawn_share=0.3):
    """Days in batches that have one number of layers. Hot water can be drawn at a time of day, such as 13.5."""
    batches = np.array_split(np.arange(count), min(count, 5))
    layers = rng.permutation([6, 12, 24, 40, 80])
    return [
        each
        for batch, own in zip(batches, layers, strict=False)
        for each in _batch(batch.size, own, rng, draw_at_h, drawn_share)
    ]


def _sunlight_w_m2(hours, days, rng):
    """A clear day's course, under clouds that come and go. Two days in five have none."""
    clear = rng.uniform(800, 1050, days) * np.maximum(np.cos((hours[:, None] - 12.125) * np.pi / 12), 0) ** 1.2
    cover, lasts_s = rng.uniform(0, 0.6, days) * (rng.random(days) > 0.4), rng.uniform(300, 1800, days)
    hidden, shade = rng.random(days) < cover, np.empty_like(clear)
    for step, chances in enumerate(rng.random(clear.shape)):
        hidden ^= chances < STEP_S / lasts_s * np.where(hidden, 1, cover / (1 - cover))
        shade[step] = hidden
    return clear * (1 - rng.uniform(0.4, 0.8, days) * shade)


def _batch(days, layers, rng, draw_at_h, drawn_share):
    hours = 6 + np.arange(0, 86_400 + 1, STEP_S) / 3600
    light_w_m2 = _sunlight_w_m2(hours, days, rng)
    air_c = rng.uniform(15, 28, days) + rng.uniform(2, 6, days) * np.cos((hours[:, None] - 15) * np.pi / 12)
    volume_l, loss_w_k = AREA_M2 * rng.uniform(50, 130, days), rng.uniform(1.5, 5, days)
    gain, slope_w_m2k = rng.uniform(0.5, 0.78, days), rng.uniform(4, 9, days)
    peak_kg_s = AREA_M2 * np.exp(rng.uniform(np.log(0.004), np.log(0.025), days))
    port = (rng.uniform(0, 0.1, days) * layers).astype(int)
    # Water's own conductivity and that of the wall, in a tank that is 1.2 m high.
    between_w_k = rng.uniform(0.6, 1.5, days) * (volume_l / 1200) / (1.2 / layers)
    layer_j_k, above = (CAPACITY_J_LK * volume_l / layers)[:, None], np.arange(layers) >= port[:, None]
    mains_c = air_c.mean(axis=0) + rng.uniform(-4, 2, days)
    # One tank in three is still warm on top from the day before.
    tank_c = mains_c[:, None] + (rng.uniform(0, 15, days) * (rng.random(days) < 1 / 3))[:, None] * np.linspace(
        0, 1, layers
    )
    kept, circuit = [], []
    for step, (g, ambient_c) in enumerate(zip(light_w_m2, air_c, strict=True)):
        inlet_c = tank_c[np.arange(days), port]
        useful_w = AREA_M2 * np.maximum(gain * g - slope_w_m2k * (inlet_c - ambient_c), 0) * (g > 0)
        flow_kg_s = peak_kg_s * np.sqrt(useful_w / (AREA_M2 * 600))
        outlet_c = inlet_c + useful_w / np.maximum(flow_kg_s * CAPACITY_J_LK, 1e-9)
        if step % (60 // STEP_S) == 0:
            kept.append(tank_c)
            circuit.append((inlet_c, outlet_c, flow_kg_s))
        from_above_c = np.column_stack([tank_c[:, 1:], outlet_c])
        heat_w = (flow_kg_s * CAPACITY_J_LK)[:, None] * (from_above_c - tank_c) * above
        heat_w += between_w_k[:, None] * np.diff(np.diff(tank_c), prepend=0, append=0)
        heat_w -= (loss_w_k / layers)[:, None] * (tank_c - ambient_c[:, None])
        tank_c = np.sort(tank_c + heat_w * STEP_S / layer_j_k)  # Water that is too cool for its place sinks.
        if draw_at_h and hours[step] <= draw_at_h < hours[step] + STEP_S / 3600:
            moved = round(drawn_share * layers)
            tank_c = np.column_stack([np.tile(mains_c[:, None], moved), tank_c[:, : layers - moved]])
    times, minutes = pd.date_range(DAY_START, periods=len(kept), freq="min"), slice(None, None, 60 // STEP_S)
    sunlight_j_m2 = STEP_S * (np.cumsum(light_w_m2, axis=0) - light_w_m2)
    kept, (inlet_c, outlet_c, flow_kg_s) = np.array(kept), np.moveaxis(circuit, 1, 0)
    columns = {"g": light_w_m2[minutes], "air": air_c[minutes], "sunlight": sunlight_j_m2[minutes]}
    columns |= {"inlet": inlet_c, "outlet": outlet_c, "flow": flow_kg_s}
    return [
        SyntheticTank(
            volume_l[day],
            loss_w_k[day],
            port[day] / layers,
            pd.DataFrame(kept[:, day], times),
            pd.DataFrame({name: values[:, day] for name, values in columns.items()}, times),
        )
        for day in range(days)
    ]
