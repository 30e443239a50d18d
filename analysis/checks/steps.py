"""Finds a step in the sunlight that the heat does not follow, and a step in the heat that the sunlight does not explain.

No model of the collector enters, so a poor collector passes. The heat is first freed of a typical collector's losses
and of what the inlet's changes store, and the sunlight is delayed as the collector delays it. The two then keep one
ratio. The minutes before each moment are compared with those after it. docs/checks.md gives the limits.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from analysis.checks.evidence import Finding, Readings
from analysis.selection.wild_readings import samples_at
from daq.bench import Role
from daq.common.arrays import stretches
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from model.base import Array
from model.flow_through import FlowThrough

Cause: TypeAlias = Literal["pyranometer", "collector", "sensor"]

_BLOCK_S, _LONG_BLOCK_S, _MANY = 30.0, 120.0, 50_000  # the samples are averaged; in longer blocks if they are many
_SLOWEST_S, _PAUSE_S = 300.0, 240.0  # the longest interval that can show a step, and the longest gap that is bridged
_SPANS_S, _LEAST_SPAN_S, _FEWEST = (240.0, 600.0), 150.0, 3
_LEAST_SUN_W_M2, _STEEPEST_DEG = 200.0, 65.0
_LOSS_W_M2K = {True: 4.5, False: 15.0}  # by `glazed`
# What a sound test can show. Each is a share of the term that it is named after, or else has its unit.
_LEAST_SHARE, _LEAST_W_M2, _ROUGH_FLOW_SHARE = 0.04, 12.0, 0.1
_COMMON, _STORED, _LOSS_CHANGE, _OFFSET_K, _B0 = 0.35, 0.35, 0.6, 1.0, 0.3
_LOSS = {True: 0.05, False: 0.3}  # the wind changes it
_SCATTERS = 5.0
_MATTERS = 0.01  # of the result
_COVERED = 0.35  # A collector that gives less than this share of its heat has a cover on it.


@dataclass(frozen=True)
class Step:
    row: int  # the first sample after it
    cause: Cause
    role: Role  # of the channel that moved most
    sun: float  # the change of the sunlight, as a share of the greater side
    heat: float
    size: float  # the change of their ratio, likewise
    suspect: slice  # the samples that are probably wrong


@dataclass(frozen=True)
class _Blocks:
    """Means of short blocks of the samples with flow. `gain` is the heat that the sunlight should account for."""

    rows: np.ndarray  # each block's first sample, and then the one after the last
    seconds: Array
    starts: np.ndarray  # the first block of each block's unbroken stretch
    stops: np.ndarray
    means: dict[str, Array]
    block_s: float
    delay: np.ndarray  # how many blocks the fluid takes to pass through the collector


def sun_against_heat(readings: Readings) -> Iterator[Finding]:
    """Name the step that moves the result most, for each kind of cause."""
    steps = find_steps(readings)
    for of_the_sun in (True, False):
        own = [step for step in steps if (step.cause == "pyranometer") == of_the_sun]
        effects = [abs(step.size) * readings.share_of(step.suspect) for step in own]
        # A cover that is put on or taken off outside the window is a part of many tests.
        shown = [(effect, step) for effect, step in zip(effects, own, strict=True) if effect or not _is_cover(step)]
        if shown:
            step = max(shown, key=lambda pair: pair[0])[1]
            message = _message(readings, step, len(shown) - 1, outside=not any(effects))
            lasts = any(each.suspect.stop >= readings.used.size for each in own)
            yield Finding(message.with_weight("contradiction" if sum(effects) > _MATTERS else "doubt"), lasts=lasts)


def _is_cover(step: Step) -> bool:
    return step.cause == "collector" and abs(step.heat) > 1 - _COVERED


def find_steps(readings: Readings) -> list[Step]:
    """Find the steps near the samples that are used, in order of time."""
    blocks = _blocks_of(readings)
    if blocks is None:
        return []
    found = [each for span_s in _SPANS_S for each in _candidates(readings, blocks, span_s)]
    steps: list[Step] = []
    taken: list[_Candidate] = []
    for each in sorted(found, key=lambda each: -each.strength):
        if not any(each.overlaps(other) for other in taken):
            taken.append(each)
    for each in sorted(taken, key=lambda each: each.block):
        step = _step_of(readings, blocks, each)
        # The end of a fault is no second fault.
        if not (steps and steps[-1].size * step.size < 0 and blocks.rows[each.before.start] <= steps[-1].suspect.stop):
            steps.append(step)
    return steps


def _blocks_of(readings: Readings) -> _Blocks | None:
    converted, collector, means, near = readings.converted, readings.collector, readings.screening.means, readings.near
    if not 0 < converted.interval_s <= _SLOWEST_S:
        return None
    flowing = means["flow"][near] >= converted.bench.least_flow_kg_s
    wild = samples_at(converted.times[near], readings.wild)
    rows = near.start + np.flatnonzero(readings.screening.usable[near] & flowing & ~wild)
    if rows.size < 2 * _FEWEST:
        return None
    size = max(round((_BLOCK_S if rows.size < _MANY else _LONG_BLOCK_S) / converted.interval_s), 1)
    breaks = np.diff(readings.seconds[rows], prepend=-np.inf) > max(_PAUSE_S, 2.5 * converted.interval_s)
    breaks |= (
        np.diff(np.cumsum(means["flow"][near] < converted.bench.least_flow_kg_s)[rows - near.start], prepend=0) > 0
    )
    place = np.arange(rows.size)
    firsts = np.flatnonzero((place - np.maximum.accumulate(place * breaks)) % size == 0)
    counts, starts = np.diff(firsts, append=rows.size), breaks[firsts]

    def mean(values: Array) -> Array:
        return np.add.reduceat(values[rows], firsts) / counts

    seconds, m = mean(readings.seconds), {role: mean(means[role]) for role in ("irradiance", "inlet", "outlet", "flow")}
    fluid_c, air_c = (m["inlet"] + m["outlet"]) / 2, mean(means["ambient"]) if "ambient" in means else seconds * np.nan
    known = np.isfinite(air_c)
    air_c = np.interp(seconds, seconds[known], air_c[known]) if known.any() else np.full(seconds.size, 25.0)
    rate_w_m2k = m["flow"] * collector.liquid.heat_capacity_j_kgk(fluid_c) / collector.area_m2
    cells = FlowThrough(seconds, starts, rate_w_m2k, 0.0, collector.heat_capacity.value)
    m |= {"rate": rate_w_m2k, "heat": rate_w_m2k * (m["outlet"] - m["inlet"])}
    m |= {"loss": _LOSS_W_M2K[collector.glazed] * (fluid_c - air_c), "stored": cells.released_w_m2(m["inlet"], 0.0)}
    m["sun"] = m["irradiance"] + cells.released_w_m2(0.0, m["irradiance"])
    m["gain"] = m["heat"] + m["loss"] - m["stored"]
    edges, stretch = np.append(np.flatnonzero(starts), starts.size), np.cumsum(starts) - 1
    block_s = size * converted.interval_s
    delay = np.ceil(cells.capacity_j_m2k / rate_w_m2k / block_s).astype(int)
    return _Blocks(
        np.append(rows[firsts], rows[-1] + 1), seconds, edges[stretch], edges[stretch + 1], m, block_s, delay
    )


@dataclass(frozen=True)
class _Candidate:
    block: int
    before: slice
    after: slice
    strength: float  # the mismatch, over what a sound test can show
    sign: float

    def overlaps(self, other: "_Candidate") -> bool:
        return self.sign == other.sign and self.before.start < other.after.stop and other.before.start < self.after.stop


def _candidates(readings: Readings, blocks: _Blocks, span_s: float) -> Iterator[_Candidate]:
    m, bench, block = blocks.means, readings.converted.bench, np.arange(blocks.seconds.size)
    span, least = (max(round(each_s / blocks.block_s), _FEWEST) for each_s in (span_s, _LEAST_SPAN_S))
    # What the collector held when the pump started is not known, and must leave it first.
    first = np.maximum(block - span, blocks.starts + 2 * blocks.delay[blocks.starts] * (blocks.rows[blocks.starts] > 0))
    resume = np.minimum(block + blocks.delay, blocks.stops)
    last = np.minimum(resume + span, blocks.stops)
    whole = (block - first >= least) & (last - resume >= least)
    block, first, resume, last = block[whole], first[whole], resume[whole], last[whole]

    def sides(values: Array) -> tuple[Array, Array]:
        sums = np.append(0, np.cumsum(values))
        return (sums[block] - sums[first]) / (block - first), (sums[last] - sums[resume]) / (last - resume)

    (sun_0, sun_1), (gain_0, gain_1), (loss_0, loss_1) = sides(m["sun"]), sides(m["gain"]), sides(m["loss"])
    most_sun_w_m2, most_gain_w_m2 = np.maximum(sun_0, sun_1), np.maximum(np.abs(gain_0), np.abs(gain_1))
    ratio = np.clip(most_gain_w_m2 / np.maximum(most_sun_w_m2, 1), 0.3, None)
    expected, seen = ratio * (sun_1 - sun_0), gain_1 - gain_0
    delayed_0, delayed_1 = sides(m["sun"] - m["irradiance"])
    stored_0, stored_1 = sides(m["stored"])
    rough_flow = any(channel.sensor in ("manual", "totalizer") for channel in bench.with_role("flow").values())
    allowed_w_m2 = (
        np.maximum((_ROUGH_FLOW_SHARE if rough_flow else _LEAST_SHARE) * most_gain_w_m2, _LEAST_W_M2)
        + _COMMON * np.minimum(np.abs(expected), np.abs(seen)) * (expected * seen > 0)
        + _STORED * (ratio * np.abs(delayed_1 - delayed_0) + np.abs(stored_1 - stored_0))
        + _LOSS_CHANGE * np.abs(loss_1 - loss_0)
        + _LOSS[readings.collector.glazed] * np.abs(loss_0)
        + _OFFSET_K * np.abs(np.subtract(*sides(m["rate"])))
    )
    mismatch_w_m2 = (seen - expected) * (most_sun_w_m2 > _LEAST_SUN_W_M2)
    excess_w_m2 = np.abs(mismatch_w_m2) - allowed_w_m2
    peaks = [
        start + int(np.argmax(excess_w_m2[start:stop]))
        for sign in (1, -1)
        for start, stop in stretches((excess_w_m2 > 0) & (mismatch_w_m2 * sign > 0))
    ]
    if not peaks:
        return
    ends = blocks.rows[np.concatenate([(first + block)[peaks] // 2, (resume + last)[peaks] // 2])]
    angles_deg = bench.incidence_deg(readings.converted.middle_times[ends]).reshape(2, -1)
    for peak, both_deg in zip(peaks, angles_deg.T, strict=True):
        if both_deg.max() > _STEEPEST_DEG and np.abs(mismatch_w_m2[peak]) < most_gain_w_m2[peak] / 4:
            continue
        secants = 1 / np.cos(np.radians(np.minimum(both_deg, 80)))
        allowed = allowed_w_m2[peak] + _B0 * np.ptp(secants) * most_gain_w_m2[peak]
        if abs(mismatch_w_m2[peak]) > allowed:
            allowed = max(allowed, _SCATTERS * _scatter_w_m2(blocks, block[peak], least))
        if (strength := abs(mismatch_w_m2[peak]) / allowed) > 1:
            before, after = slice(first[peak], block[peak]), slice(resume[peak], last[peak])
            yield _Candidate(block[peak], before, after, strength, np.sign(mismatch_w_m2[peak]))


def _scatter_w_m2(blocks: _Blocks, block: int, length: int) -> float:
    """How far the heat usually strays from the sunlight within a few minutes, in the hour around a block."""
    reach = max(round(1800 / blocks.block_s), 4 * length)
    around = slice(max(block - reach, blocks.starts[block]), min(block + reach, blocks.stops[block]))
    gain, sun = (
        np.convolve(blocks.means[key][around], np.full(length, 1 / length), "valid") for key in ("gain", "sun")
    )
    strays = gain - np.median(gain / np.maximum(sun, _LEAST_SUN_W_M2)) * sun
    return float(np.median(np.abs(strays[length:] - strays[:-length]))) if strays.size > length else 0.0


def _step_of(readings: Readings, blocks: _Blocks, found: _Candidate) -> Step:
    """Find the channel that accounts for most of the mismatch, when it moved, and which side is wrong."""
    before, after = ({key: v[side].mean() for key, v in blocks.means.items()} for side in (found.before, found.after))

    def change(key: str) -> float:
        return float((after[key] - before[key]) / max(abs(before[key]), abs(after[key]), 1e-9))

    ratios = [side["gain"] / max(side["sun"], 1.0) for side in (before, after)]
    most_gain_w_m2 = max(abs(before["gain"]), abs(after["gain"]))
    parts = {
        "irradiance": -change("sun"),
        "flow": change("flow") * abs(before["heat"]) / most_gain_w_m2,
        "inlet": (before["inlet"] - after["inlet"]) * before["rate"] / most_gain_w_m2,
        "outlet": (after["outlet"] - before["outlet"]) * before["rate"] / most_gain_w_m2,
    }
    rows = slice(blocks.rows[found.before.start], blocks.rows[found.after.stop])
    usable = rows.start + np.flatnonzero(readings.screening.usable[rows])
    row, role, leaps = _leap(readings, usable, parts, found.sign, before, after)
    cause: Cause = "pyranometer" if role == "irradiance" else "sensor" if leaps or role != "outlet" else "collector"
    # A shadow lowers what it falls on. A sensor that leaps was most likely right until then.
    later = {"pyranometer": found.sign > 0, "collector": found.sign < 0, "sensor": True}[cause]
    ratio = blocks.means["gain"] / np.maximum(blocks.means["sun"], 1.0)
    wrong = (ratio - np.mean(ratios)) * np.sign(ratios[1] - ratios[0]) * (1 if later else -1) > 0
    suspect = _extent(blocks, found, wrong, row, later)
    size = (ratios[1] - ratios[0]) / max(abs(ratios[0]), abs(ratios[1]))
    return Step(row, cause, role, change("irradiance"), change("gain"), size, suspect)


def _leap(
    readings: Readings, rows: np.ndarray, parts: dict[Role, float], sign: float, before: dict, after: dict
) -> tuple[int, Role, bool]:
    role = max(parts, key=lambda key: parts[key] * sign)
    whole = after[role] - before[role]
    steps = np.diff(readings.screening.means[role][rows]) / (whole or 1)
    quickest = int(np.argmax(steps))
    passage_s = readings.collector.heat_capacity.value / before["rate"]
    leaps = steps[quickest] > 0.7 and readings.converted.interval_s < passage_s / 2
    return int(rows[quickest + 1]), role, bool(leaps)


def _extent(blocks: _Blocks, found: _Candidate, wrong: np.ndarray, row: int, later: bool) -> slice:
    """The samples from a step until the ratio of heat to sunlight has come back, or the fluid has stopped."""
    side = found.after if later else found.before
    length, start, stop = side.stop - side.start, blocks.starts[found.block], blocks.stops[found.block]
    ahead = wrong[side.start : stop] if later else wrong[start : side.stop][::-1]
    back = np.flatnonzero(np.convolve(~ahead, np.ones(length), "valid") > 0.8 * length)
    count = back[0] + int(np.argmax(~ahead[back[0] :])) if back.size else ahead.size
    if later:
        return slice(row, max(int(blocks.rows[side.start + count]), row + 1))
    return slice(min(int(blocks.rows[side.stop - count]), row - 1), row)


def _message(readings: Readings, step: Step, others: int, outside: bool) -> Message:
    times, names = readings.converted.times, readings.screening.channels
    facts = {"channel": ", ".join(names[step.role]), "time": times[step.row]}
    first, last = times[step.suspect.start], times[step.suspect.stop - 1]
    span = say("The readings from {first:%H:%M} to {last:%H:%M} are in doubt.", first=first, last=last)
    words = [span, *[say("The result does not use them.")] * outside]
    words += [say("There are more such steps: {count}.", count=others)] if others else []
    day = "" if times[0].date() == times[-1].date() else f"{first:%Y-%m-%d}T"
    cure = (
        ""
        if outside
        else say(
            "Choose a window without them, or add {OPTION:leave-out {span}}.",
            span=f"{day}{first:%H:%M:%S}..{last:%H:%M:%S}",
        )
    )
    if step.cause == "pyranometer":
        message = warn(
            "sun_step_not_followed",
            "At {time:%Y-%m-%d %H:%M}, the sunlight on {channel} changes by {sun:+.0f} %, and the heat does not follow. "
            "The likeliest cause is a shadow or dirt on the pyranometer alone.",
            cure,
            sun=100 * step.sun,
            **facts,
        )
    else:
        cause = say("a shadow on the collector alone, air in its tubes, or an outlet probe that has slipped")
        if step.cause == "sensor":
            cause = say("a fault of that sensor, or of its wires")
        message = warn(
            "heat_step_not_explained",
            "At {time:%Y-%m-%d %H:%M}, {channel} steps, so that the heat changes by {heat:+.0f} %, and the sunlight does "
            "not explain it. The likeliest cause is {likeliest}.",
            cure,
            heat=100 * step.heat,
            likeliest=cause,
            **facts,
        )
    return message.reworded(joined(" ", [message.cause, *words]))
