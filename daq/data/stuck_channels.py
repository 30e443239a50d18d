"""Finds the channels that hold one value while the others move: stuck ones, and those at their ceiling."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from daq.bench import Role
from daq.bench.board_sensors import BOARD_SENSORS
from daq.bench.roles import ROLES, is_irradiance, is_temperature
from daq.common.arrays import stretches
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.common.units import pretty
from daq.data.converted import AS_MEASURED, ConvertedData
from daq.parsing.text import format_duration
from model.base import Array, Mask

_ENOUGH = 10  # samples; fewer prove nothing
_STUCK_SAMPLES, _STUCK_S = 30, 1200
# A channel that hardly ever repeats a value needs less time to be called stuck.
_RESTLESS_SAMPLES, _RESTLESS_S, _RESTLESS_SHARE = 10, 240, 0.1
_LONG_SHARE, _LONG_S = 0.05, 6 * 3600
_COARSE_SHARE = 0.3  # of its readings that repeat the one before
_COARSE_K = 0.05  # the smallest step of a logger that cannot show the ripple of a bath
_AT_REST_W_M2 = 50  # a pyranometer may rest at night
_SLOW_ROLES = ("inlet", "ambient")  # in a sound test, a coarse sensor can show these as one value


@dataclass(frozen=True)
class Trace:
    """The readings of a channel, in its role's unit."""

    name: str
    role: Role
    values: Array
    sensor: str | None = None

    def part(self, rows: slice) -> "Trace":
        return replace(self, values=self.values[rows])


@dataclass(frozen=True)
class Stuck:
    trace: Trace
    rows: np.ndarray  # the samples that have the one value
    saturated: bool = False

    def is_long(self, samples: int, interval_s: float) -> bool:
        """Whether it is worth a warning by itself. In a long recording, a still hour some night is no fault."""
        return self.rows.size * interval_s >= min(_LONG_SHARE * samples * interval_s, _LONG_S)

    def message(self, times: pd.DatetimeIndex, interval_s: float) -> Message:
        facts = {
            "channel": self.trace.name,
            "value": float(self.trace.values[self.rows[0]]),
            "unit": pretty(ROLES[self.trace.role].unit),
            "duration": format_duration(self.rows.size * interval_s),
            "time": times[self.rows[0]],
        }
        if self.saturated:
            return warn(
                "channel_saturated",
                "Channel {channel} is saturated: it stays at its ceiling of {value:.4g} {unit} for {duration}, from "
                "{time:%Y-%m-%d %H:%M}. The true value is probably higher.",
                "Use a sensor or a range that reaches higher.",
                **facts,
            )
        fixed = say('If the value was not measured, give the channel sensor = "fixed", with its {KEY:value}.')
        return warn(
            "channel_stuck",
            "Channel {channel} is stuck at {value:g} {unit} for {duration} from {time:%Y-%m-%d %H:%M}. Its sensor or "
            "its link has probably failed.",
            "Check the sensor.",
            fixed
            if self.rows.size == np.isfinite(self.trace.values).sum() and self.trace.role not in ("outlet", "tank")
            else "",
            **facts,
        )


def traces_of(converted: ConvertedData) -> list[Trace]:
    """The channels that a sensor measured, before any transposition or density. Lamps are meant to hold one value."""
    return [
        Trace(name, channel.role, converted.processing.get((AS_MEASURED, name), values), channel.sensor)
        for name, values in (converted.values | converted.volume_flows_m3_s).items()
        if (channel := converted.bench.channels[name]).sensor not in ("fixed", "manual")
        and not (converted.bench.lamps and is_irradiance(channel.role))
    ]


def find_stuck(traces: Sequence[Trace], interval_s: float) -> Iterator[Stuck]:
    """Find each stretch of one value that is too long for its channel, among thermometers and radiometers."""
    thermometers = [trace.values for trace in traces if is_temperature(trace.role)]
    for trace in traces:
        if interval_s and (is_temperature(trace.role) or is_irradiance(trace.role)):
            active = np.isfinite(trace.values) if is_temperature(trace.role) else trace.values > _AT_REST_W_M2
            same = (trace.values[1:] == trace.values[:-1]) & active[1:]
            if same.sum() < _RESTLESS_SAMPLES - 1:
                continue
            if (ceiling := _at_the_ceiling(trace, same, active)) is not None:
                yield Stuck(trace, np.flatnonzero(ceiling), saturated=True)
                same, active = same & ~ceiling[1:], active & ~ceiling
            yield from _stuck(trace, same, active, interval_s, thermometers)


def _at_the_ceiling(trace: Trace, same: Mask, active: Mask) -> Mask | None:
    """The samples at the channel's highest value, if the readings rise to it and never pass it."""
    top = np.nanmax(trace.values)
    at_top = trace.values == top
    if (same & at_top[1:]).sum() < _RESTLESS_SAMPLES - 1:
        return None
    sensor = BOARD_SENSORS.get(trace.sensor or "")
    if sensor and sensor.ceiling and sensor.ceiling[0] <= top <= sensor.ceiling[1]:
        return at_top
    below = active[1:] & ~at_top[1:]
    # A bath is meant to hold one value.
    if trace.role in ("inlet", "tank") or below.sum() < _ENOUGH or same[below].mean() >= _COARSE_SHARE:
        return None
    # A thermometer that fails leaps to its value.
    steps = np.abs(np.diff(trace.values))
    edges = np.diff(at_top) & np.isfinite(steps)
    usual = np.median(np.nan_to_num(steps[below]))
    return at_top if edges.any() and (is_irradiance(trace.role) or steps[edges].min() < 5 * usual) else None


def _stuck(trace: Trace, same: Mask, active: Mask, interval_s: float, thermometers: list[Array]) -> Iterator[Stuck]:
    edges = stretches(same)
    lengths = edges[:, 1] - edges[:, 0]
    # In a tank, a layer keeps its temperature for hours, until the warm water comes down to it.
    suspect = lengths >= max(_RESTLESS_SAMPLES - 1, (_LONG_S if trace.role == "tank" else _RESTLESS_S) / interval_s)
    if not suspect.any():
        return
    long = lengths >= max(_STUCK_SAMPLES - 1, _STUCK_S / interval_s)
    for (start, stop), length, is_long in zip(edges[suspect], lengths[suspect], long[suspect], strict=True):
        around = slice(max(start - 10 * length, 0), stop + 10 * length)
        elsewhere = active[1:][around].sum() - length
        if elsewhere >= _ENOUGH:
            repeats = (same[around].sum() - length) / elsewhere
            if repeats > (_COARSE_SHARE if is_long else _RESTLESS_SHARE):
                continue
        elif not is_long or _too_coarse_to_tell(trace, thermometers):
            continue
        # Probes that rest together are in a steady bath.
        if any(np.mean(np.abs(np.diff(other[start : stop + 1])) > 0) > 0.5 for other in thermometers):
            yield Stuck(trace, np.arange(start, stop + 1))


def _too_coarse_to_tell(trace: Trace, thermometers: list[Array]) -> bool:
    """Whether one value throughout is what a sound inlet or air channel could show."""
    if trace.role not in _SLOW_ROLES:
        return False
    if trace.sensor in ("bath", "dht11") or (trace.role == "inlet" and trace.sensor in ("ds18b20", "max6675")):
        return True
    steps_k = np.abs(np.diff(thermometers))
    return trace.role == "inlet" and not ((steps_k > 1e-9) & (steps_k < _COARSE_K)).any()
