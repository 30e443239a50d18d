"""Converts the latest scan to physical units for display, and says what looks wrong with it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from daq.bench import Bench, Channel
from daq.bench.board_sensors import BOARD_SENSORS
from daq.bench.roles import is_irradiance
from daq.common.sentences import say
from daq.data.converted import convert_readings, physical_unit
from daq.data.recording import Column, Recording, Scan
from daq.sensors.signals import describe_fault

_DARKEST_W_M2 = -40.0  # below a class C pyranometer's zero offsets


@dataclass(frozen=True)
class ChannelReading:
    name: str
    role: str
    address: int | None
    value: float | None
    unit: str
    raw: float | None
    raw_unit: str
    problem: str | None


def latest_readings(
    bench: Bench, columns: list[Column], recent: Mapping[str, list[Scan]], interval_s: float
) -> list[ChannelReading]:
    """By the same way that the analysis takes. `recent` has each instrument's last two scans, for a totalizer."""
    readings, times_us = np.full((2, len(columns)), np.nan), [0, 0]
    for instrument, scans in recent.items():
        if scans:
            readings[-len(scans) :] = np.fmax(readings[-len(scans) :], np.array([s.readings for s in scans], float))
            if any(channel.sensor == "totalizer" for channel in bench.channels_on(instrument).values()):
                times_us = [scans[0].time_us, scans[-1].time_us]
    converted = convert_readings(
        Recording(pd.to_datetime(times_us, unit="us", utc=True), columns, readings, interval_s), bench, as_measured=True
    )
    signals = {column.name: (float(raw), column.unit or "") for column, raw in zip(columns, readings[-1], strict=True)}
    channels = []
    for name, values in converted.values.items():
        channel, value = bench.channels[name], float(values[-1])
        raw, raw_unit = signals.get(name, (math.nan, ""))
        problem = (
            describe_fault(channel) if converted.overloads[name][-1] else _doubt(bench.of_channel(name), channel, value)
        )
        channels.append(
            ChannelReading(
                name=name,
                role=channel.role,
                address=channel.address,
                value=value if math.isfinite(value) else None,
                unit=physical_unit(channel),
                raw=raw if math.isfinite(raw) else None,
                raw_unit=raw_unit,
                problem=problem,
            )
        )
    return channels


def _doubt(bench: Bench, channel: Channel, value: float) -> str | None:
    if is_irradiance(channel.role) and value < _DARKEST_W_M2:
        return say("reversed pyranometer; swap its two wires")
    if (
        (sensor := BOARD_SENSORS.get(channel.sensor or ""))
        and sensor.ceiling
        and sensor.ceiling[0] <= value <= sensor.ceiling[1]
    ):
        return say("perhaps saturated; in its default mode, this sensor reads no more in full sun")
    if channel.role == "flow" and value < bench.least_flow_kg_s:
        slow = say(" (under 3 pulses a second read as none)") if channel.sensor == "frequency" else ""
        return say("no flow; check the pump, the valves and the meter's wires{slow}", slow=slow)
    return None
