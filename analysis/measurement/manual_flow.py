"""Finds the flow at each scan from the readings of a meter that was read by eye."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.fitting.polynomial import Fit, Residuals, fit_polynomial
from analysis.selection.window import Window
from daq.common.errors import InputError
from daq.common.messages import warn
from daq.common.units import METER_UNITS
from daq.data.converted import ConvertedData
from daq.data.recording import Recording, elapsed_s
from daq.importers.flow_readings import FlowReadings, in_si, read_flow_readings, slip_of_the_pen
from model.base import Array


def readings_for(recording: Recording, converted: ConvertedData, file: Path | None) -> FlowReadings | None:
    """Get the meter's readings from the file, else from the run. None for a meter that is not read by eye."""
    name = converted.bench.manual_flow
    if file and not name:
        raise InputError.of(
            "flow_readings_unexpected",
            "Flow readings are for a meter that is read by eye.",
            'Give the flow channel sensor = "manual" in a bench file, and pass that with {OPTION:bench}; or leave '
            "{OPTION:flow-readings} out.",
        )
    if file or not name:
        return read_flow_readings(file, converted.times) if file else None
    typed = [
        (event.time, key != "flow_l_min", float(in_si(np.asarray(value), METER_UNITS[key])))
        for event in sorted(recording.events, key=lambda event: event.time)
        if event.kind == "flow_reading"
        for key, value in event.data.items()
        if key in METER_UNITS
    ]
    if not typed:
        raise InputError.of(
            "flow_readings_missing",
            "The meter {channel} is read by eye, and the data holds none of its readings.",
            "Give them with {OPTION:flow-readings FILE}.",
            channel=name,
        )
    # A run cannot be edited, so one slip at the keyboard must not cost the whole test.
    totals = 2 * sum(is_total for _, is_total, _ in typed) >= len(typed)
    kept = list({time: value for time, is_total, value in typed if is_total == totals}.items())
    times = pd.DatetimeIndex([time for time, _ in kept]).tz_convert(converted.times.tz)
    slip = slip_of_the_pen(times, np.array([value for _, value in kept])) if totals else None
    if slip and len(_longest_rising(kept)) < len(kept):
        del kept[slip[0]]
    kept = _longest_rising(kept) if totals else kept
    warning = warn(
        "meter_readings_left_out",
        "{count} of the typed meter readings do not fit the rest, and are left out.",
        "To correct them, give all the readings with {OPTION:flow-readings}.",
        count=len(typed) - len(kept),
    )
    times, values = pd.DatetimeIndex([time for time, _ in kept]), np.array([value for _, value in kept])
    warnings = [*(slip[1:] if slip else ()), *([warning] if len(kept) < len(typed) else [])]
    return FlowReadings(
        times.tz_convert(converted.times.tz), values, totals, recording.path, recording.sha256, warnings
    )


def _longest_rising(readings: list[tuple[datetime, float]]) -> list[tuple[datetime, float]]:
    """The most readings that a dial, which never runs backwards, could have shown."""
    chains: list[list[tuple[datetime, float]]] = []
    for reading in readings:
        chains.append([*max((chain for chain in chains if chain[-1][1] <= reading[1]), key=len, default=[]), reading])
    return max(chains, key=len)


def with_rough_flow(converted: ConvertedData, readings: FlowReadings) -> ConvertedData:
    """The flow between each two readings: enough to choose a window by, before any fit."""
    scan_s, read_s = elapsed_s(converted.times), elapsed_s(readings.times, converted.times[0])
    _require_enough(readings, read_s.size)
    if readings.totals:
        between = np.clip(np.searchsorted(read_s, scan_s) - 1, 0, read_s.size - 2)
        flow_m3_s = (np.diff(readings.values) / np.diff(read_s))[between]
    else:
        flow_m3_s = np.interp(scan_s, read_s, readings.values)
    covered = (scan_s >= read_s[0]) & (scan_s <= read_s[-1])
    if not covered.any():
        raise InputError.of(
            "flow_readings_at_other_times",
            "The flow readings run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}, and the data from "
            "{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}.",
            "Write the readings' times in {zone} time.",
            first=readings.times[0],
            last=readings.times[-1],
            start=converted.times[0],
            end=converted.times[-1],
            zone=converted.times.tz,
        )
    return with_flow(converted, np.where(covered, flow_m3_s, np.nan))


def with_flow(converted: ConvertedData, flow_m3_s: Array) -> ConvertedData:
    name = converted.bench.manual_flow or ""
    correction, flow_kg_s = converted.bench.channels[name].correction, flow_m3_s * converted.meter_density_kg_m3()
    return replace(
        converted,
        values=converted.values | {name: correction.apply(flow_kg_s) if correction else flow_kg_s},
        overloads=converted.overloads | {name: np.zeros(flow_m3_s.size, dtype=bool)},
        volume_flows_m3_s={name: flow_m3_s},
    )


def fit_readings(readings: FlowReadings, window: Window, degree: int) -> Fit:
    """Fit m³/s against minutes since the window's start, to the readings in it and the next on either side.

    A dial's totals are fitted as they are, and the curve differentiated. Their errors are independent,
    which those of their differences are not.
    """
    minutes = elapsed_s(readings.times, window.start) / 60
    first = max(int(readings.times.searchsorted(window.start, side="right")) - 1, 0)
    near = slice(first, int(readings.times.searchsorted(window.end)) + 1)
    minutes, values = minutes[near], readings.values[near]
    _require_enough(readings, minutes.size)
    if not readings.totals:
        return fit_polynomial(minutes, values, degree)
    volume = fit_polynomial(minutes, values, degree + 1)
    seconds = np.diff(minutes) * 60
    middles = (minutes[1:] + minutes[:-1]) / 2
    residuals = Residuals.of(
        middles, np.diff(values) / seconds, np.diff(volume.residuals.values) / seconds, volume.degree
    )
    return volume.derivative(1 / 60, residuals)


def _require_enough(readings: FlowReadings, count: int) -> None:
    least = 3 if readings.totals else 2
    if count < least:
        raise InputError.of(
            "too_few_flow_readings",
            "{path} has {count} readings for the window, and it takes {least} to give a flow with its scatter.",
            "Add readings, or widen the window with {OPTION:from} and {OPTION:to}.",
            path=readings.path,
            count=count,
            least=least,
        )
