"""Summarises a recording for `show`: its span, channels, gaps and events."""

import json
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from daq.bench import Bench
from daq.common.messages import HasMessages, Message
from daq.data.alignment import rules_of
from daq.data.converted import convert_readings, physical_unit
from daq.data.days import Day, days_of, gaps_without_nights
from daq.data.recording import Event, Gap, Recording
from daq.data.sensor_warnings import column_faults
from model.base import Array, Mask


@dataclass(frozen=True)
class ChannelSummary:
    name: str
    role: str | None
    unit: str
    minimum: float | None
    mean: float | None
    maximum: float | None
    missing: int  # overloads included
    overloads: int
    address: int | None = None


@dataclass(frozen=True)
class Summary(HasMessages):
    samples: int
    start: datetime | None
    end: datetime | None
    interval_s: float
    channels: list[ChannelSummary]
    gaps: list[Gap]
    events: list[Event]
    instruments: dict[str, str]
    emulated: bool
    warnings: list[Message]
    format: str = "run"  # or the logger's layout that was recognised
    sources: list[dict[str, str]] = field(default_factory=list)  # the `name` and `sha256` of each imported file
    empty_samples: int = 0  # those that have a time and no reading
    days: list[Day] = field(default_factory=list)


def summarise(recording: Recording, bench: Bench | None) -> Summary:
    """Summarise a recording.

    A bench file gives physical units and the site's time; with none, the file's own are kept.
    """
    times, events, warnings = recording.times, recording.events, recording.warnings
    if bench is None:
        warnings = warnings + rules_of(recording, dict(enumerate(column.name for column in recording.columns)))
        channels = [
            _channel(column.name, None, column.unit or "", raw, column_faults(column, raw), column.address)
            for column, raw in zip(recording.columns, recording.readings.T, strict=True)
        ]
    else:
        converted = convert_readings(recording, bench, as_measured=True)
        times, warnings = converted.times, warnings + converted.assumptions
        events = [event.in_zone(bench.zone) for event in events]
        channels = [
            _channel(
                name,
                channel.role,
                physical_unit(channel),
                converted.values[name],
                converted.overloads[name],
                channel.address,
            )
            for name, channel in bench.channels.items()
            if name in converted.values
        ]
    return Summary(
        samples=len(times),
        start=times[0] if len(times) else None,
        end=times[-1] if len(times) else None,
        interval_s=recording.interval_s,
        channels=channels,
        gaps=gaps_without_nights(times, recording.interval_s, bench),
        events=events,
        instruments=recording.instruments,
        emulated=recording.emulated,
        warnings=warnings,
        format=recording.meta.get("format", "run"),
        sources=json.loads(recording.meta.get("sources", "[]")),
        empty_samples=int(np.isnan(recording.readings).all(axis=1).sum()),
        days=days_of(times, bench),
    )


def _channel(
    name: str, role: str | None, unit: str, values: Array, overloads: Mask, address: int | None
) -> ChannelSummary:
    valid = values[np.isfinite(values) & ~overloads]
    low, mean, high = (float(f(valid)) if valid.size else None for f in (np.min, np.mean, np.max))
    return ChannelSummary(name, role, unit, low, mean, high, values.size - valid.size, int(overloads.sum()), address)
