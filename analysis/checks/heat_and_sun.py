"""Finds the moments at which the heat and the sunlight part from each other.

No model of the collector enters, so a poor collector passes. The heat is first freed of a typical collector's losses
and of what the inlet's changes store, and the sunlight is delayed as the collector delays it. The two then move
together. The minutes before each moment are compared with those after it.

The limits are ours. They were set so that no unshaded hour of 2017 at Graz shows such a moment.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.checks.evidence import Readings
from daq.bench import Role
from daq.common.arrays import stretches
from model.base import Array
from model.flow_through import FlowThrough

SPANS_S = (240.0, 600.0, 1200.0)  # that are compared
_LEAST_SPAN_S, _FEWEST = 150.0, 3
_BLOCK_S, _LONG_BLOCK_S, _MANY = 30.0, 120.0, 50_000  # The samples are averaged, in longer blocks if they are many.
_SLOWEST_S, _PAUSE_S = 300.0, 240.0  # the longest interval that can show a step, and the longest gap that is bridged
# Places for each span, and the hours of flow from which a third of them will do. One step in months moves no result.
_MOST_TESTED, _MONTHS_S = 30, 500 * 3600
_LEAST_SUN_W_M2 = 200.0
_LOSS_W_M2K = {True: 5.5, False: 15.0}  # by `glazed`
_RATIOS = (0.35, 0.9)  # of the gain to the sunlight, in a poor collector and in a good one
USUAL_RATIO = 0.72
# The heat capacity is only roughly known. These have that share of it, in so many cells.
_OTHER_COLLECTORS = {
    "none": (1e-3, 1),
    "light": (0.4, 2),
    "mixed": (1, 1),
    "heavy": (2.2, 4),
    "heavy and mixed": (2.2, 1),
}
# Standard uncertainties of what is assumed, each as a share of its term; and that of the rise.
_SLOPE, _STORED, _LOSS, _WIND, _OFFSET_K = 0.17, 0.6, 0.5, {True: 0.03, False: 0.15}, 0.5
_BEST_FIT, _UNLIKE, _FLICKER, _COVERAGE = 0.005, 0.2, 1.5, 3.5
# The least step: as a share of the gain, with a meter that counts or is read by eye, in gusts, and in W/m².
LEAST_SHARE, _ROUGH_FLOW_SHARE, _UNGLAZED_SHARE, _LEAST_W_M2 = 0.045, 0.1, 0.2, 15.0
_FLOW, _FLOW_NOISE, _B0 = 0.8, 0.03, 0.3  # what a change of the flow and of the sun's angle add to that share


@dataclass(frozen=True)
class Blocks:
    """Short blocks of the samples with flow.

    `means` has each role of the heat balance, `rate` (ṁ·cp/A), `heat`, `loss`, `stored`, `sun` (the delayed sunlight)
    and `gain` (the heat that this sunlight should account for). It also has what each other collector would add.
    """

    rows: np.ndarray  # each block's first sample, and then the one after the last
    starts: np.ndarray  # the first block of each block's unbroken stretch
    stops: np.ndarray
    means: dict[str, Array]
    block_s: float
    delay: np.ndarray  # how many blocks the fluid takes to pass through the collector

    def count(self, span_s: float) -> int:
        return max(round(span_s / self.block_s), _FEWEST)


@dataclass(frozen=True)
class Parting:
    """Two spans of blocks, between which the gain has moved by `size_w_m2` more than the sunlight explains."""

    before: slice
    after: slice
    size_w_m2: float
    strength: float  # that size, over what a sound test can show

    @property
    def sign(self) -> float:
        return float(np.sign(self.size_w_m2))

    def overlaps(self, other: "Parting") -> bool:
        return self.sign == other.sign and self.before.start < other.after.stop and other.before.start < self.after.stop


def blocks_of(readings: Readings) -> Blocks | None:
    """Average the samples near those that are used. It gives None if they are too few, or too far apart."""
    converted, collector, means, near = readings.converted, readings.collector, readings.screening.means, readings.near
    if "tank" in means:  # A tank is too slow to show a step.
        return None
    stopped = means["flow"][near] < converted.bench.least_flow_kg_s
    rows = near.start + np.flatnonzero(readings.sound[near] & ~stopped)
    if not 0 < converted.interval_s <= _SLOWEST_S or rows.size < 2 * _FEWEST:
        return None
    size = max(round((_BLOCK_S if rows.size < _MANY else _LONG_BLOCK_S) / converted.interval_s), 1)
    breaks = np.diff(readings.seconds[rows], prepend=-np.inf) > max(_PAUSE_S, 2.5 * converted.interval_s)
    breaks |= np.diff(np.cumsum(stopped)[rows - near.start], prepend=0) > 0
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
    drive = (m["inlet"], USUAL_RATIO * m["irradiance"] - m["loss"])
    as_assumed_w_m2 = m["stored"] + USUAL_RATIO * (m["sun"] - m["irradiance"])
    for name, (factor, count) in _OTHER_COLLECTORS.items():
        other = replace(cells, capacity_j_m2k=factor * cells.capacity_j_m2k, cells=count)
        m[name] = other.released_w_m2(*drive) - as_assumed_w_m2
    edges, stretch = np.append(np.flatnonzero(starts), starts.size), np.cumsum(starts) - 1
    block_s = size * converted.interval_s
    delay = np.ceil(cells.capacity_j_m2k / rate_w_m2k / block_s).astype(int)
    return Blocks(np.append(rows[firsts], rows[-1] + 1), edges[stretch], edges[stretch + 1], m, block_s, delay)


def find_partings(readings: Readings, blocks: Blocks) -> list[Parting]:
    """Find them in order of time. Where several spans show one, the plainest is kept."""
    taken: list[Parting] = []
    found = [each for span_s in SPANS_S for each in _partings(readings, blocks, span_s)]
    for each in sorted(found, key=lambda each: -each.strength):
        if not any(each.overlaps(other) for other in taken):
            taken.append(each)
    return sorted(taken, key=lambda each: each.before.stop)


def _partings(readings: Readings, blocks: Blocks, span_s: float) -> Iterator[Parting]:
    """Find where the means of two spans mismatch most, and test those places."""
    m, block = blocks.means, np.arange(blocks.starts.size)
    span, least = blocks.count(span_s), blocks.count(_LEAST_SPAN_S)
    # What the collector held when the pump started is not known, and must leave it first.
    settled = blocks.starts + blocks.delay[blocks.starts] * (1 + (blocks.rows[blocks.starts] > 0))
    first, resume = np.maximum(block - span, settled), np.minimum(block + blocks.delay, blocks.stops)
    last = np.minimum(resume + span, blocks.stops)
    whole = (block - first >= least) & (last - resume >= least)
    block, first, resume, last = block[whole], first[whole], resume[whole], last[whole]

    def sides(values: Array) -> tuple[Array, Array]:
        sums = np.append(0, np.cumsum(values))
        return (sums[block] - sums[first]) / (block - first), (sums[last] - sums[resume]) / (last - resume)

    sun_w_m2, gain_w_m2 = np.array(sides(m["sun"])), np.array(sides(m["gain"]))
    most_sun_w_m2, most_gain_w_m2 = sun_w_m2.max(axis=0), np.abs(gain_w_m2).max(axis=0)
    ratio = np.maximum(most_gain_w_m2 / np.maximum(most_sun_w_m2, 1), _RATIOS[0])
    expected, seen = ratio * np.diff(sun_w_m2, axis=0)[0], np.diff(gain_w_m2, axis=0)[0]
    common = np.minimum(np.abs(expected), np.abs(seen)) * (expected * seen > 0)
    shares = (np.abs(seen - expected) - _SLOPE * common) / np.maximum(most_gain_w_m2, _LEAST_W_M2 / LEAST_SHARE)
    shares *= most_sun_w_m2 > _LEAST_SUN_W_M2
    peaks = [
        start + int(np.argmax(shares[start:stop]))
        for sign in (1, -1)
        for start, stop in stretches((shares > LEAST_SHARE) & ((seen - expected) * sign > 0))
    ]
    peaks = sorted(peaks, key=lambda peak: -shares[peak])[
        : _MOST_TESTED // 3 if blocks.block_s * blocks.starts.size > _MONTHS_S else _MOST_TESTED
    ]
    if not peaks:
        return
    ends = blocks.rows[np.concatenate([(first + block)[peaks] // 2, (resume + last)[peaks] // 2])]
    angles_deg = readings.converted.bench.incidence_deg(readings.converted.middle_times[ends]).reshape(2, -1)
    secants = 1 / np.cos(np.radians(np.minimum(angles_deg, 80)))
    for peak, turned in zip(peaks, np.ptp(secants, axis=0), strict=True):
        before, after = slice(first[peak], block[peak]), slice(resume[peak], last[peak])
        size_w_m2, u_w_m2 = _fitted_step(readings, blocks, before, after, ratio[peak])
        share = _least_share(readings, blocks, before, after) + _B0 * turned
        u_w_m2 = np.hypot(u_w_m2, ratio[peak] * _unseen_sun_w_m2(readings, blocks, before, after))
        allowed_w_m2 = max(np.hypot(share * most_gain_w_m2[peak], _COVERAGE * u_w_m2), _LEAST_W_M2)
        if abs(size_w_m2) > allowed_w_m2:
            yield Parting(before, after, size_w_m2, abs(size_w_m2) / allowed_w_m2)


def _fitted_step(readings: Readings, blocks: Blocks, before: slice, after: slice, ratio: float) -> tuple[float, float]:
    """The step in the gain that nothing else explains, and its standard uncertainty, in W/m².

    It is least squares with a prior for each other term, so clouds and changes of the inlet refine what was assumed.
    """
    rows = np.r_[before, after]
    m = {key: blocks.means[key][rows] for key in blocks.means}
    later = rows >= after.start
    # A probe's offset can make the ratio of the means far from the slope. A wrong unit of flow changes both.
    slope = min(ratio, _RATIOS[1]) if ratio < 2 * _RATIOS[1] else ratio
    terms = (  # each with the standard deviation of its factor
        (later, 1e4),
        (np.ones(rows.size), 1e5),
        (m["sun"] - m["sun"].mean(), _SLOPE * slope),
        (later * (m["sun"] - m["sun"][later].mean()), _SLOPE * slope),
        *((m[name], _STORED) for name in _OTHER_COLLECTORS),
        (m["loss"] - m["loss"].mean(), _LOSS),
        (later * m["loss"], _WIND[readings.collector.glazed]),
        (m["rate"] - m["rate"].mean(), _OFFSET_K),
    )
    design, target = np.transpose([column * size for column, size in terms]), m["gain"] - slope * m["sun"]
    # The blocks within one passage of the fluid have the same errors.
    alike = min(2 * blocks.delay[before.stop] + 1, rows.size / 2)
    variance = (_BEST_FIT * np.abs(m["gain"]).mean() + 1) ** 2 * alike
    least = variance
    for _ in range(3):
        covariance = np.linalg.inv(design.T @ design / variance + np.eye(len(terms)))
        factors = covariance @ design.T @ target / variance
        variance = max(np.mean((target - design @ factors) ** 2) * alike * rows.size / (rows.size - 3), least)
    # No mixture of those collectors stores heat quite as the real one does.
    unlike_w_m2 = _UNLIKE * max(np.abs(m[name][side]).mean() for name in _OTHER_COLLECTORS for side in (later, ~later))
    # Nor does it lose heat quite so, and slow samples miss the course of a change of the inlet.
    unlike_w_m2 += _UNLIKE * abs(m["loss"][later].mean() - m["loss"][~later].mean()) / 2
    unlike_w_m2 += _UNLIKE * np.abs(m["stored"]).max() * (blocks.delay[before.stop] == 1)
    return float(factors[0] * terms[0][1]), float(np.hypot(np.sqrt(covariance[0, 0]) * terms[0][1], unlike_w_m2))


def _unseen_sun_w_m2(readings: Readings, blocks: Blocks, before: slice, after: slice) -> float:
    """How far a span's mean sunlight may be wrong, where clouds change it faster than the samples can follow."""
    steps = np.sort(np.abs(np.diff(_readings_of(readings, blocks, "irradiance", before, after))))[:-1]
    minutes = min(before.stop - before.start, after.stop - after.start) * blocks.block_s / 60
    return float(_FLICKER * steps.mean() / np.sqrt(minutes))


def _readings_of(readings: Readings, blocks: Blocks, role: Role, before: slice, after: slice) -> Array:
    """The readings of both spans and between them, from as early as they still bear on the first."""
    start = max(before.start - blocks.delay[before.start], blocks.starts[before.start])
    rows = slice(blocks.rows[start], blocks.rows[after.stop])
    values = readings.screening.means[role][rows]
    return values[np.isfinite(values)]


def _least_share(readings: Readings, blocks: Blocks, before: slice, after: slice) -> float:
    """The share of the gain that a step must pass, however well it is known.

    A flow that changes moves the stored heat in ways that a row of cells does not follow. One leap is not counted,
    since a faulty meter makes that.
    """
    flow_kg_s = _readings_of(readings, blocks, "flow", before, after)
    steps = np.diff(flow_kg_s)
    steps[np.argmax(np.abs(steps))] = 0
    drift = np.ptp(np.cumsum(steps)) / flow_kg_s.max()
    meters = readings.converted.bench.with_role("flow").values()
    rough = any(meter.sensor in ("manual", "totalizer") for meter in meters)
    least = _UNGLAZED_SHARE if not readings.collector.glazed else _ROUGH_FLOW_SHARE if rough else LEAST_SHARE
    return float(least + _FLOW * max(drift - _FLOW_NOISE, 0))
