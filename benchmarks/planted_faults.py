"""Spoils a synthetic test in one way, at a random size and time. Each function returns the recording and the bench."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from daq.bench import Number
from daq.data.recording import Column

LAG_S = 60  # of the outlet, behind a change in what the collector absorbs


def edited(recording, **changes):
    """Each change is a function of the table of readings, which gives the new column."""
    table = pd.DataFrame(recording.readings, columns=[column.name for column in recording.columns]).assign(**changes)
    units = {column.name: column.unit for column in recording.columns}
    return replace(recording, columns=[Column(name, units.get(name, "C")) for name in table], readings=table.to_numpy())


def stretch(recording, rng, shortest_min=3, longest_min=60, edge_s=0):
    """1 within a random stretch, which may last to the end, and 0 outside it. Its edges take `edge_s`."""
    seconds = (recording.times - recording.times[-1]).total_seconds().to_numpy() + 3600
    start_s = rng.uniform(60, 3400)
    stop_s = start_s + 60 * rng.uniform(shortest_min, longest_min)
    return np.clip(np.minimum(seconds - start_s, stop_s - seconds) / (edge_s + 1e-6), 0, 1)


def signed(rng, low, high):
    return rng.choice([-1, 1]) * rng.uniform(low, high)


def lagged(recording, values):
    kept = np.exp(-recording.interval_s / LAG_S)
    return lfilter([1 - kept], [1, -kept], values)


def shaded_pyranometer(recording, bench, rng):
    hidden = rng.uniform(0.05, 0.8) * stretch(recording, rng, edge_s=rng.uniform(0, 120))
    return edited(recording, g_t=lambda t: t["g_t"] * (1 - hidden)), bench


def shaded_collector(recording, bench, rng):
    hidden = lagged(recording, rng.uniform(0.05, 0.8) * stretch(recording, rng, edge_s=rng.uniform(0, 120)))
    # The collector absorbs about 0.72 of the sunlight, and the fluid carries 84 W/(m² K).
    return edited(recording, t_out=lambda t: t["t_out"] - hidden * 0.72 / 84 * lagged(recording, t["g_t"])), bench


def stuck(recording, bench, rng):
    """A channel keeps its last reading, or holds another value from the start."""
    name, held = rng.choice(["t_in", "t_out", "g_t", "t_amb"]), stretch(recording, rng, 5) > 0
    if rng.random() < 0.3:
        size = signed(rng, 0.03, 0.3)
        return edited(recording, **{name: lambda t: np.full(len(t), round(t[name].mean() * (1 + size), 1))}), bench
    return edited(recording, **{name: lambda t: t[name].mask(held).ffill()}), bench


def twins(recording, bench, rng):
    """A second outlet probe, as good as the first, reads wrong from the start or from some time on."""
    wrong = stretch(recording, rng, 60) if rng.random() < 0.5 else 1
    error_k = signed(rng, 0.3, 8) * wrong + rng.normal(0, 0.02, len(recording.times))
    second = bench.channels["t_out"].model_copy(update={"address": 119})
    return edited(recording, t_out2=lambda t: t["t_out"] + error_k), bench.with_channels(
        bench.channels | {"t_out2": second}
    )


def wild_run(recording, bench, rng):
    name, first = rng.choice(["t_in", "t_out"]), rng.integers(len(recording.times) - 360, len(recording.times) - 20)
    wild = np.isin(np.arange(len(recording.times)), first + np.arange(rng.integers(1, 21)))
    value = rng.choice([85.0, 0.0, rng.uniform(-20, 150)])
    return edited(recording, **{name: lambda t: t[name].mask(wild, value)}), bench


def probe_steps(recording, bench, rng):
    name, error_k = rng.choice(["t_in", "t_out"]), signed(rng, 0.3, 6) * stretch(recording, rng)
    return edited(recording, **{name: lambda t: t[name] + error_k}), bench


def flowmeter_steps(recording, bench, rng):
    error = signed(rng, 0.05, 0.6) * stretch(recording, rng)
    return edited(recording, flow=lambda t: t["flow"] * (1 + error)), bench


def dead_mark(recording, bench, rng):
    name, mark = (
        rng.choice(["t_in", "t_out", "t_amb"]),
        rng.choice([-127, -242.02, 988.79, -88.8, 888.8, -999.9, -173.4]),
    )
    dead = stretch(recording, rng, 0.2, 20) > 0
    return edited(recording, **{name: lambda t: t[name].mask(dead, mark)}), bench


def saturated(recording, bench, rng):
    """The pyranometer's ceiling is below its brightest reading. A BH1750 has the lowest."""
    share = rng.uniform(0.4, 0.98)
    return edited(recording, g_t=lambda t: t["g_t"].clip(upper=round(share * t["g_t"].max()))), bench


def pump_off(recording, bench, rng):
    """The meter shows its noise, and the outlet's pipe cools towards the air."""
    off = stretch(recording, rng, 10, 90) > 0 if rng.random() < 0.5 else np.ones(len(recording.times), dtype=bool)
    noise = np.abs(rng.normal(0, 1e-5, off.size))
    cooled = lagged(recording, 1.0 * off)
    changes = {
        "flow": lambda t: t["flow"].mask(off, noise),
        "t_out": lambda t: t["t_out"] - cooled * (t["t_out"] - t["t_amb"]),
    }
    return edited(recording, **changes), bench


def area_in_cm2(recording, bench, rng):
    return recording, bench.with_collector(area_m2=Number(value=1e4 * bench.collector.area_m2.value))


def flow_unit(recording, bench, rng):
    factor = rng.choice([60, 1 / 60, 1000, 3600])
    return edited(recording, flow=lambda t: t["flow"] * factor), bench


def latitude_sign(recording, bench, rng):
    site = bench.site.model_copy(update={"latitude_deg": Number(value=-bench.site.latitude_deg.value)})
    return recording, bench.model_copy(update={"site": site})


def clock(recording, bench, rng):
    """The sun is moved in place of the times, so that the window keeps its samples."""
    longitude_deg = Number(value=bench.site.longitude_deg.value + 15 * signed(rng, 0.5, 2))
    return recording, bench.model_copy(update={"site": bench.site.model_copy(update={"longitude_deg": longitude_deg})})


STEPS = ("sun_step_not_followed", "heat_step_not_explained")
# Each fault, and the codes of the findings that name it.
FAULTS = {
    "a shadow on the pyranometer": (shaded_pyranometer, STEPS[:1]),
    "a shadow on the collector": (shaded_collector, STEPS[1:]),
    "a stuck channel": (stuck, ("channel_stuck", "channel_saturated")),
    "two outlets that differ": (twins, ("twin_channels_differ",)),
    "a run of wild readings": (wild_run, ("wild_reading", STEPS[1])),
    "a probe that steps away": (probe_steps, ("wild_reading", STEPS[1])),
    "a flowmeter that steps away": (flowmeter_steps, ("wild_reading", STEPS[1])),
    "a dead probe's mark": (dead_mark, ("channel_overloaded_in_window",)),
    "a saturated pyranometer": (saturated, ("channel_saturated", "channel_stuck")),
    "a pump that is off": (pump_off, ("window_pump_off",)),
    "an area in cm²": (area_in_cm2, ("area_implausible",)),
    "a wrong unit of flow": (flow_unit, ("reading_implausible", "window_pump_off")),
    "a latitude with the wrong sign": (latitude_sign, ("faces_away_from_equator",)),
    "a wrong clock": (clock, ("clock_against_sun", "sunlight_impossible")),
}
UNSEEN = ("a wrong clock",)
