"""Converts the scans of a run in progress for the live view, with or without a bench file."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector, collector_of
from analysis.measurement.manual_flow import readings_for, with_rough_flow
from daq.bench import Bench, Role
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.data.converted import ConvertedData, convert_readings, physical_unit
from daq.data.recording import Recording
from daq.data.sensor_warnings import column_faults
from model.base import Array, Mask


@dataclass(frozen=True)
class LiveChannel:
    """One channel: in physical units with a bench file, and as the file has it without."""

    name: str
    role: Role | None
    unit: str
    values: Array  # NaN where there is no valid reading
    overloads: Mask


@dataclass(frozen=True)
class LiveRun:
    """The run as its first collector sees it, but with every channel. `sides` has it for each collector."""

    recording: Recording
    times: pd.DatetimeIndex  # in the site's zone, if there is a site
    channels: list[LiveChannel]
    converted: ConvertedData | None
    metered: ConvertedData | None = None  # the same, with the flow between the readings of a meter that is read by eye
    read_at: tuple[datetime, ...] = ()  # when that meter was read
    flow_readings: Path | None = None
    collector: Collector | None = None  # there is one if there is a bench file
    others: tuple["LiveRun", ...] = ()  # of the further collectors

    @property
    def sides(self) -> dict[str, "LiveRun"]:
        """By the collectors' names. If there is only one, or none, its name is empty."""
        if not self.others:
            return {"": self}
        return {each.collector.key: each for each in (replace(self, others=()), *self.others) if each.collector}

    def mean(self, role: Role) -> Array | None:
        converted = self.metered or self.converted
        return role_mean(converted, role) if converted else None


def live_run_of(recording: Recording, bench: Bench | None, flow_readings: Path | None = None) -> LiveRun:
    if bench is None:
        channels = [
            LiveChannel(column.name, None, column.unit or "", np.where(faults, np.nan, raw), faults)
            for column, raw in zip(recording.columns, recording.readings.T, strict=True)
            for faults in [column_faults(column, raw)]
        ]
        return LiveRun(recording, recording.times, channels, None)
    if bench.collectors:
        first, *others = (live_run_of(recording, each, flow_readings) for each in bench.by_collector.values())
        shown_by_name = {channel.name: channel for each in (*others, first) for channel in each.channels}
        return replace(
            first, channels=[shown_by_name[n] for n in bench.channels if n in shown_by_name], others=tuple(others)
        )
    converted = convert_readings(recording, bench)
    metered, read_at = None, tuple[datetime, ...]()
    with suppress(InputError):  # so far the readings give no flow
        if readings := readings_for(recording, converted, flow_readings):
            # The latest reading was taken a moment after the latest scan.
            known = readings.times <= converted.times[-1] + pd.Timedelta(seconds=converted.interval_s)
            read_at = tuple(readings.times[known])
            metered = with_rough_flow(
                converted, replace(readings, times=readings.times[known], values=readings.values[known])
            )
    shown = metered or converted
    channels = [
        LiveChannel(name, channel.role, physical_unit(channel), shown.values[name], shown.overloads[name])
        for name, channel in bench.channels.items()
        if name in shown.values
    ]
    return LiveRun(
        recording, converted.times, channels, converted, metered, read_at, flow_readings, collector_of(bench)
    )


def of_collector(text: str, name: str) -> str:
    """A label, with the name of its collector where there are several."""
    return say("{title} ({unit})", title=text, unit=name) if name else text


def role_mean(converted: ConvertedData, role: Role) -> Array | None:
    """The mean of the role's working channels, as in the analysis. It is None if the role has no channel."""
    names = converted.working(role) or converted.names(role)
    return converted.mean_of(names) if names else None


def first_scans(recording: Recording, count: int) -> Recording:
    """The recording as it was until the next scan came."""
    if count >= len(recording.times):
        return recording
    events = recording.events
    if recording.times.tz is not None:
        events = [event for event in events if event.time < recording.times[count]]
    return replace(recording, times=recording.times[:count], readings=recording.readings[:count], events=events)
