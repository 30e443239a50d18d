"""Checks each sensor's readings: dead, stuck, saturated, wild, implausible, or at odds with its twin."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from analysis.checks.evidence import Finding, Readings
from analysis.checks.steps import STEP_CODES
from analysis.results.quantity import significant
from analysis.selection.samples import HEAT_BALANCE_ROLES
from analysis.selection.wild_readings import wild_warning
from daq.bench import Bench, Role
from daq.bench.roles import ROLES, is_temperature
from daq.common.arrays import rows_of
from daq.common.messages import Message, warn
from daq.common.sentences import FormattedNumbers, say
from daq.common.units import pretty
from daq.data.recording import is_overload
from daq.data.sensor_warnings import about_readings, wanders
from daq.data.stuck_channels import Stuck, find_stuck, traces_of
from daq.sensors.default_uncertainty import channel_errors
from model.base import Array

_STUCK_MATTERS = 0.01  # of the result's sunlight
_WILD_MATTERS, _WILD_SHOWS = 0.01, 0.001  # of efficiency
_TYPICAL_EFFICIENCY, _TYPICAL_LOSS_W_M2K = 0.7, 6.0
_TWINS_K = 3.5  # the coverage factor; sound twins pass it in 1 test of 2,000
_EXPLAINS = {
    "reading_implausible": (*STEP_CODES, "twin_channels_differ"),
    "channel_wanders": (*STEP_CODES, "wild_reading"),
    "outlet_colder_than_inlet": STEP_CODES,
}
_ONLY_FROM_PLATE = ("plate", "cover")  # roles that no verdict rests on


def implausible_readings(readings: Readings) -> Iterator[Finding]:
    """Pass on the warnings that `show` gives too. One about a channel that the result does not use stays a warning."""
    for message in about_readings(readings.converted, readings.emulated):
        name = message.about.get("channel")
        if message.code == "channel_wanders" and not wanders(readings.converted.values[name or ""][readings.used]):
            yield Finding(message.with_weight("warning"))
        else:
            # Too small a flow may as well be a pump that is off, so both are told.
            explains = _EXPLAINS.get(message.code, ()) + ("window_too_dark",) * bool(message.given.get("likeliest"))
            yield _of_channel(readings, name, message, explains) if name else Finding(message, explains=explains)


def dead_probes(readings: Readings) -> Iterator[Finding]:
    """Name the samples in which a sensor gave a mark or an overload. They are no readings, and count in nothing."""
    converted, (first, last) = readings.converted, np.flatnonzero(readings.used)[[0, -1]]
    # A sample that lacks a reading of the heat balance is not used, so the window may begin with such samples.
    lacking = readings.screening.faults["overload"]
    first -= int(np.argmin(np.append(lacking[:first][::-1], False)))
    last += int(np.argmin(np.append(lacking[last + 1 :], False)))
    for name, overloads in converted.overloads.items():
        rows, role = first + np.flatnonzero(overloads[first : last + 1]), readings.role_of(name)
        if not (rows.size and ROLES[role].unit):
            continue
        raw = converted.raw[name][0][rows[:1]]
        mark = (
            ""
            if is_overload(raw).any()
            else say(" It reads {mark:g}, which is the mark of a dead probe or a broken wire.", mark=raw[0])
        )
        message = warn(
            "channel_overloaded_in_window",
            "{channel} is overloaded or open in {count} samples, the first at {time:%Y-%m-%d %H:%M:%S}.{mark}{effect}",
            "Check its wires.",
            weight="doubt",
            channel=name,
            count=rows.size,
            time=converted.times[rows[0]],
            mark=mark,
            effect=""
            if role in HEAT_BALANCE_ROLES or "tank" in readings.screening.means
            else say(" Those samples still count in the measured efficiency."),
        )
        yield Finding(message, role)


def stuck_channels(readings: Readings) -> Iterator[Finding]:
    """Name, for each channel, the stuck or saturated stretch that has most of the result's sunlight."""
    converted, near = readings.converted, readings.near
    by_channel: dict[str, list[Stuck]] = {}
    for stuck in find_stuck([trace.part(near) for trace in traces_of(converted)], converted.interval_s):
        by_channel.setdefault(stuck.trace.name, []).append(stuck)
    for name, found in by_channel.items():
        shares = [readings.share_of(near.start + stuck.rows) for stuck in found]
        worst = found[int(np.argmax(shares))]
        message = worst.message(converted.times[near], converted.interval_s)
        if sum(shares) > _STUCK_MATTERS:
            lasts = near.start + found[-1].rows[-1] == readings.used.size - 1
            explains = (*STEP_CODES, "twin_channels_differ")
            yield _of_channel(readings, name, message.with_weight("contradiction"), explains, lasts)
        elif worst.is_long(near.stop - near.start, converted.interval_s):
            yield Finding(message.with_weight("warning"))


def wild_readings(readings: Readings) -> Iterator[Finding]:
    """Wild readings still count in a result, so they withhold its verdict if they move it."""
    converted, means = readings.converted, readings.screening.means
    rows = converted.times.searchsorted([each.time for each in readings.wild]) if readings.wild else []
    kept = [(each, row) for each, row in zip(readings.wild, rows, strict=True) if readings.used[row]]
    if not kept:
        return
    if "tank" in means:  # Only a few of a tank's readings matter, and it is not known here which.
        yield Finding(wild_warning([each for each, _ in kept], converted.interval_s).with_weight("doubt"))
        return
    rate_w_m2k = float(np.median(means["flow"][readings.used])) * 4000 / readings.collector.area_m2
    effects_w_m2 = dict.fromkeys(ROLES, 0.0)
    for each, row in kept:
        role = readings.role_of(each.channel)
        slopes = {"inlet": rate_w_m2k, "outlet": rate_w_m2k, "irradiance": _TYPICAL_EFFICIENCY}
        slopes |= {
            "ambient": _TYPICAL_LOSS_W_M2K,
            "flow": _TYPICAL_EFFICIENCY * readings.light_w_m2[row] / (each.usual or 1),
        }
        effects_w_m2[role] += (each.value - each.usual) * slopes.get(role, 0) / len(converted.names(role))
    moved = sum(map(abs, effects_w_m2.values())) / (readings.light_w_m2.sum() or 1)
    message = wild_warning([each for each, _ in kept], converted.interval_s)
    yield Finding(
        message.with_weight("contradiction" if moved > _WILD_MATTERS else "doubt" if moved > _WILD_SHOWS else "warning")
    )


def twin_channels(readings: Readings) -> Iterator[Finding]:
    """Compare the channels that are averaged as one role. Their shared errors cancel."""
    converted = readings.converted
    twins = {
        role: names for role, names in readings.screening.channels.items() if ROLES[role].twins_differ and names[1:]
    }
    if not twins:
        return
    rows = rows_of(readings.used & readings.sound)
    for role, names in twins.items():
        worst, found = 1.0, None
        for pair in combinations(names, 2):
            first, second = (converted.values[name][rows] for name in pair)
            if (both := np.isfinite(first + second)).any():
                limit = twins_limit(converted.bench, role, pair, float((first + second)[both].mean() / 2))
                if (excess := abs(np.mean((first - second)[both])) / limit) > worst:
                    worst, found = excess, (pair, first - second, limit)
        if found:
            yield _twins_differ(readings, role, rows, *found)


def twins_limit(bench: Bench, role: Role, pair: tuple[str, str], level: float) -> float:
    """How far the means of two sound sensors can differ, where they read about `level`."""
    errors: dict[object, float] = {}
    for name, sign in zip(pair, (1, -1), strict=True):
        for index, term in enumerate(channel_errors(bench, name).terms):
            key = term.shared or (name, index)
            errors[key] = errors.get(key, 0.0) + sign * float(term.standard(level))
        if correction := bench.channels[name].correction:
            errors[name, "correction"] = float(np.linalg.norm(correction.components(np.array([level]))))
    places = ROLES[role].twins_differ
    assert places is not None
    # Sunlight that was measured on the horizontal is only estimated in the plane.
    transposed = 0.2 * level * any(bench.channels[name].horizontal for name in pair)
    return _TWINS_K * math.hypot(*errors.values()) + float(places.at(level)) + transposed


def _twins_differ(
    readings: Readings, role: Role, rows: np.ndarray | slice, pair: tuple[str, str], apart: Array, limit: float
) -> Finding:
    converted, unit = readings.converted, pretty(ROLES[role].unit)
    far = np.abs(apart) > limit
    # From where on they are apart most of the time.
    start = int(np.argmax(np.cumsum((far - 0.5)[::-1])[::-1]))

    def text(value: float, unit: str, digits: int = 2) -> str:
        return FormattedNumbers(f"{significant(value, digits)} {unit}")

    step_unit = "K" if is_temperature(role) else unit
    first, second = (text(float(np.nanmean(converted.values[name][rows])), unit, 4) for name in pair)
    message = warn(
        "twin_channels_differ",
        "{channel} and {other} both have the role {role}, and are averaged. They read {first} and {second}, and are "
        "apart from {time:%Y-%m-%d %H:%M} on. That is {apart}, where their uncertainties allow {limit}. One of them is "
        "probably faulty, out of its place, or has the wrong role.",
        'Compare them side by side. Give the wrong one the role "other", and it is left out.',
        weight="contradiction",
        channel=pair[0],
        other=pair[1],
        role=ROLES[role].title,
        first=first,
        second=second,
        time=converted.times[rows][start],
        apart=text(abs(float(np.nanmean(apart))), step_unit),
        limit=text(limit, step_unit),
    )
    return _of_channel(readings, pair[0], message, STEP_CODES, lasts=bool(far[-1]))


def _of_channel(
    readings: Readings, name: str, message: Message, explains: tuple[str, ...] = (), lasts: bool = False
) -> Finding:
    role = readings.role_of(name)
    if role in _ONLY_FROM_PLATE and message.weight == "contradiction":
        message = message.with_weight("doubt")
    return Finding(message, role, explains=explains if role in HEAT_BALANCE_ROLES else (), lasts=lasts)
