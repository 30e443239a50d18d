"""Finds the error of the logger's clock from the course of a clear day's sunlight.

The brightest reading of each five minutes is compared with the shapes that a clear sky can give on the collector's
plane, each moved by up to four hours. Clouds fit no shape, and count for nothing. A wrong azimuth or longitude moves
the course too, and cannot be told from the clock. docs/reference/checks.md gives the limits.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from analysis.checks.evidence import Finding, Readings
from daq.common.messages import warn
from daq.common.sentences import say
from daq.data.converted import AS_MEASURED
from daq.parsing.text import format_duration
from model import sky
from model.base import Array

_BIN_S, _REACH = 300, 48  # bins on either side
_DAY_S, _MOST_DAYS = 86_400, 6
_LEAST_SUN_W_M2, _LEAST_SPAN_S, _LEAST_CLEAR_S = 150.0, 3 * 3600, 2 * 3600
# The beam's optical depth, and the diffuse light as a share of the beam above the air, in each shape of a clear day.
_SKIES = list(product((0.0, 0.1, 0.2, 0.3), (0.04, 0.09, 0.16)))
_ABOVE_THE_AIR_W_M2 = (750.0, 1500.0)  # what a clear day's fit can give for it, with a pyranometer's error
_FITS = 0.025  # A reading within this share of the shape is on it.
_LEAST_ERROR_S = 2100
_BETTER = 1.6  # how many times as many readings the shape must fit as it does with the clock right
_B0, _MATTERS = 0.15, 0.015  # a typical modifier, and the share by which a wrong angle may move the heat


def clock_against_sun(readings: Readings) -> Iterator[Finding]:
    if readings.converted.bench.lamps or "irradiance" not in readings.screening.channels:
        return
    converted, name = readings.converted, readings.screening.channels["irradiance"][0]
    if not 0 < converted.interval_s <= 3 * _BIN_S or readings.seconds[-1] < _LEAST_SPAN_S:
        return
    values = converted.processing.get((AS_MEASURED, name), converted.values[name])
    days = [_error_of_day(readings, name, values, rows) for rows in _brightest_days(readings)]
    judged = [(error_s, row) for error_s, row in days if error_s is not None]
    wrong = [(error_s, row) for error_s, row in judged if error_s]
    if not wrong:
        return
    error_s, row = sorted(wrong)[len(wrong) // 2]
    # Most days must agree, since one of many may have had a cloud that thickened slowly.
    if sum(abs(other_s - error_s) <= _LEAST_ERROR_S for other_s, _ in wrong) * 2 <= len(judged):
        return
    facts = {"channel": name, "time": converted.times[row], "error": format_duration(abs(error_s))}
    message = warn(
        "clock_against_sun",
        "The clock seems to be about {error} {which}: the sunlight on {channel} on {time:%Y-%m-%d} fits a clear day "
        "only if its times are moved by that much. Every angle of the sun is then wrong.",
        "Check the logger's clock, its time zone and summer time. {OPTION:clock-offset {offset}} corrects a table's "
        "times.",
        "If the clock is right, check {KEY:azimuth_deg} and {KEY:longitude_deg}, and that the pyranometer lies in the "
        "collector's plane.",
        weight="contradiction" if _effect(readings, error_s) > _MATTERS else "doubt",
        which=say("fast") if error_s > 0 else say("slow"),
        offset=f"{-error_s / 60:+.0f}min",
        error_min=error_s / 60,
        **facts,
    )
    yield Finding(message, explains=("sunlight_impossible", "sunlight_at_night"))


def _brightest_days(readings: Readings) -> list[slice]:
    """The samples of the days that give the result most sunlight. A day begins at the sun's midnight."""
    converted = readings.converted
    origin_s = converted.times[0].timestamp() + 240 * converted.bench.site.longitude_deg.value
    midnights_s = np.arange(-(origin_s % _DAY_S), readings.seconds[-1] + 1, _DAY_S)
    firsts = np.unique(np.searchsorted(readings.seconds, midnights_s))
    light = np.add.reduceat(readings.light_w_m2, firsts)
    stops = np.append(firsts[1:], readings.seconds.size)
    return [slice(firsts[day], stops[day]) for day in np.argsort(-light)[:_MOST_DAYS] if light[day] > 0]


def _error_of_day(readings: Readings, name: str, values: Array, day: slice) -> tuple[float | None, int]:
    """How fast the clock is, or zero if it is right, or None if this day cannot tell; and a sample of the day."""
    rows = day.start + np.flatnonzero((values[day] > _LEAST_SUN_W_M2) & ~readings.screening.faults["by_request"][day])
    if not rows.size or np.ptp(readings.seconds[rows]) < _LEAST_SPAN_S:
        return None, day.start
    bins = ((readings.seconds[rows] - readings.seconds[rows[0]]) // _BIN_S).astype(int)
    firsts = np.flatnonzero(np.diff(bins, prepend=-1))
    brightest_w_m2, bins = np.maximum.reduceat(values[rows], firsts), bins[firsts]
    # The middle of a bin's samples.
    into_s = max(_BIN_S - readings.converted.interval_s, 0) / 2
    offsets_s = _BIN_S * np.arange(-_REACH, bins[-1] + _REACH + 1) + into_s
    times = readings.converted.middle_times[rows[0]] + pd.to_timedelta(offsets_s, unit="s")
    # By sky, by shift and by bin. The first shift is that of a clock which is four hours fast.
    shapes = sliding_window_view(_clear_shapes(readings, name, times), bins[-1] + 1, axis=1)[:, :, bins]
    scales = brightest_w_m2 / np.maximum(shapes, 1e-3)
    ordered = np.sort(scales, axis=2)
    # The clear readings are the brightest for their hour, but for those at the edge of a cloud.
    fits = np.zeros(shapes.shape[:2])
    for share in (0.5, 0.8):
        level = ordered[:, :, int(share * bins.size), None]
        closeness = np.maximum(1 - ((scales / level - 1) / _FITS) ** 2, 0).sum(axis=2)
        fits = np.maximum(fits, closeness * (np.clip(level, *_ABOVE_THE_AIR_W_M2) == level)[:, :, 0])
    by_shift, errors_s = fits.max(axis=0), _BIN_S * (_REACH - np.arange(2 * _REACH + 1))
    best = int(np.argmax(by_shift))
    rivals = np.abs(errors_s - errors_s[best]) >= abs(errors_s[best]) - 2 * _BIN_S
    enough = max(_LEAST_CLEAR_S / max(_BIN_S, readings.converted.interval_s), 0.4 * bins.size)
    if by_shift[best] < enough:
        return None, int(rows[0])
    if abs(errors_s[best]) < _LEAST_ERROR_S:
        return 0.0, int(rows[0])
    return float(errors_s[best]) if by_shift[best] > _BETTER * by_shift[rivals].max() else None, int(rows[0])


def _clear_shapes(readings: Readings, name: str, times: pd.DatetimeIndex) -> Array:
    """A row for each clear sky: the light on the sensor, over the beam above the air. The beam follows Beer's law."""
    bench = readings.converted.bench
    zenith_deg, azimuth_deg = bench.sun_deg(times, rough=True)
    mount = (0.0, 0.0) if bench.channels[name].horizontal else bench.collector.orientation_deg(zenith_deg, azimuth_deg)
    height = np.maximum(np.cos(np.radians(zenith_deg)), 0)
    facing = np.maximum(np.cos(np.radians(sky.incidence_deg(*mount, zenith_deg, azimuth_deg))), 0) * (height > 0)
    depths, diffuse = np.transpose(_SKIES)[:, :, None]
    return facing * np.exp(-depths / np.maximum(height, 0.03)) + diffuse * np.sqrt(height)


def _effect(readings: Readings, error_s: float) -> float:
    """The share by which the wrong angles move a typical collector's predicted heat."""
    rows = np.flatnonzero(readings.used)
    rows = rows[:: rows.size // 200 + 1]
    times, bench = readings.converted.middle_times[rows], readings.converted.bench
    wrong, right = (
        1 / np.cos(np.radians(np.minimum(bench.incidence_deg(each), 75)))
        for each in (times, times - pd.Timedelta(seconds=error_s))
    )
    return _B0 * float(np.average(np.abs(wrong - right), weights=readings.light_w_m2[rows] + 1))
