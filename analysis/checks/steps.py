"""Names a step in the sunlight that the heat does not follow, and the reverse: its channel, its time and its cause."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from analysis.checks.evidence import NEAR_S, Finding, Readings
from analysis.checks.heat_and_sun import LEAST_SHARE, SPANS_S, USUAL_RATIO, Blocks, Parting, blocks_of, find_partings
from analysis.selection.samples import HEAT_BALANCE_ROLES
from daq.bench import Role
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from model.base import Array, Mask

Cause: TypeAlias = Literal["pyranometer", "collector", "sensor"]

STEP_CODES = ("sun_step_not_followed", "heat_step_not_explained")
_MATTERS = 0.01  # of the result
_NEARBY_S = 1800  # A step outside the result's samples is named if it is this near them.
_COVERED = 0.35  # A collector that gives less than this share of its heat has a cover on it.
_LEAPS = 0.5  # A sensor that makes this share of a step from one sample to the next is its cause.
_EDGE = 0.2  # of the steepest change
_CLOUDY = 0.15  # the sunlight's range within a span


@dataclass(frozen=True)
class Step:
    row: int  # the first sample after it
    cause: Cause
    role: Role  # of the channel that accounts for it
    sun: float  # the change of the sunlight, as a share of the greater side
    heat: float
    size: float  # the change of their ratio, likewise
    suspect: slice  # the samples that are probably wrong
    efficiency: float  # the change of that ratio itself


def sun_against_heat(readings: Readings) -> Iterator[Finding]:
    """Name the step that moves the result most, for each kind of cause."""
    steps = find_steps(readings)
    for of_the_sun in (True, False):
        own = [step for step in steps if (step.cause == "pyranometer") == of_the_sun]
        effects = [abs(step.size) * readings.share_of(step.suspect) for step in own]
        shown = [
            (effect, step) for effect, step in zip(effects, own, strict=True) if effect or _is_notable(readings, step)
        ]
        if shown:
            step = max(shown, key=lambda pair: pair[0])[1]
            message = _message(readings, step, len(shown) - 1, outside=not any(effects))
            lasts = any(each.suspect.stop >= readings.used.size for each in own)
            message = message.with_weight("contradiction" if sum(effects) > _MATTERS else "doubt")
            # The side that seems sound may be the wrong one.
            either_side = abs(step.size) * readings.share_of(_around(readings, step, NEAR_S)) > LEAST_SHARE
            yield Finding(message, lasts=lasts, may_explain_a_miss=either_side, bounds=_bounds(readings, own))


def _bounds(readings: Readings, steps: list[Step]) -> tuple[float, float]:
    """Mend each step on the one side or on the other, since either may be the wrong one."""
    moves = [
        (
            step.efficiency * readings.share_of(slice(step.row)),
            -step.efficiency * readings.share_of(slice(step.row, None)),
        )
        for step in steps
    ]
    return sum(map(min, moves)), sum(map(max, moves))


def _around(readings: Readings, step: Step, reach_s: float) -> slice:
    return slice(*np.searchsorted(readings.seconds, readings.seconds[step.row] + np.array([-reach_s, reach_s])))


def _is_notable(readings: Readings, step: Step) -> bool:
    """Whether a step outside the result's samples is worth naming. A cover that is taken off is part of many tests."""
    nearby = _around(readings, step, _NEARBY_S)
    return bool(readings.used[nearby].any()) and not (step.cause == "collector" and abs(step.heat) > 1 - _COVERED)


def find_steps(readings: Readings) -> list[Step]:
    """Find the steps near the samples that are used, in order of time."""
    steps: list[Step] = []
    if blocks := blocks_of(readings):
        for parting in find_partings(readings, blocks):
            step, begins = _step_of(readings, blocks, parting), blocks.rows[parting.before.start]
            # The end of a fault is no second fault.
            if not (steps and steps[-1].size * step.size < 0 and begins <= steps[-1].suspect.stop > steps[-1].row):
                steps.append(step)
    return steps


def _step_of(readings: Readings, blocks: Blocks, parting: Parting) -> Step:
    """Find the channel that accounts for the step, when it moved, and which side is wrong."""
    sides = {key: np.array([v[parting.before].mean(), v[parting.after].mean()]) for key, v in blocks.means.items()}
    change = {key: float((both[1] - both[0]) / (np.abs(both).max() or 1)) for key, both in sides.items()}
    ratios, rate_w_m2k = sides["gain"] / np.maximum(sides["sun"], 1.0), sides["rate"][0]
    first, stop = blocks.rows[[parting.before.start, parting.after.stop]]
    rows = first + np.flatnonzero(readings.sound[first:stop])
    # What each channel's change from one sample to the next adds to the step, as a share of it.
    slopes = {
        "irradiance": -1.0,
        "inlet": -rate_w_m2k,
        "outlet": rate_w_m2k,
        "flow": sides["heat"][0] / sides["flow"][0],
    }
    means = readings.screening.means
    shares = {role: np.diff(means[role][rows]) * slopes[role] / parting.size_w_m2 for role in HEAT_BALANCE_ROLES}
    # The outlet can leap by itself, if the samples are further apart than the collector takes to respond.
    quick = readings.converted.interval_s < readings.collector.heat_capacity.value / rate_w_m2k / 2
    role = max(("flow", "inlet", "outlet") if quick else ("flow", "inlet"), key=lambda key: _leap(shares[key]))
    cause: Cause = "sensor"
    if _leap(shares[role]) < _LEAPS:
        of_the_sun = _is_of_the_sun(blocks, parting, change, ratios)
        cause, role = ("pyranometer", "irradiance") if of_the_sun else ("collector", "outlet")
        # A cloud's edge may be steeper than the step, so the search stays near the place where the two part.
        earliest = blocks.rows[max(parting.before.stop - 2 * blocks.delay[parting.before.stop] - 2, 0)]
        shares[role][(rows[1:] < earliest) | (rows[:-1] > blocks.rows[parting.after.start + 1])] = -np.inf
    steepest = int(np.argmax(shares[role]))
    # A shadow's edge can take several samples.
    gentle = np.flatnonzero(np.append(shares[role] < _EDGE * shares[role][steepest], True))
    place = int(np.searchsorted(gentle, steepest))
    row, end = int(rows[gentle[place - 1] + 2 if place else 1]), int(rows[gentle[place]])
    # A shadow lowers what it falls on. A sensor that leaps was most likely right until then.
    later = {"pyranometer": parting.sign > 0, "collector": parting.sign < 0, "sensor": True}[cause]
    stretch = slice(blocks.starts[parting.before.stop], blocks.stops[parting.before.stop])
    beyond_w_m2 = blocks.means["gain"][stretch] - ratios.mean() * blocks.means["sun"][stretch]
    suspect = _extent(
        blocks, parting, beyond_w_m2 * parting.sign * (1 if later else -1) > 0, row if later else end, later
    )
    size = float((ratios[1] - ratios[0]) / (np.abs(ratios).max() or 1))
    return Step(row, cause, role, change["irradiance"], change["gain"], size, suspect, float(ratios[1] - ratios[0]))


def _leap(shares: Array) -> float:
    """The largest change from one sample to the next, less what the channel's other changes come near."""
    return float(shares.max() - np.percentile(np.abs(shares), 90, method="lower"))


def _is_of_the_sun(blocks: Blocks, parting: Parting, change: dict[str, float], ratios: Array) -> bool:
    """Whether it is the sunlight that stepped. Under clouds both move, and too high a ratio shows a shaded sensor."""
    if abs(change["sun"]) < LEAST_SHARE / 2:
        return False
    spans_w_m2 = [blocks.means["sun"][side] for side in (parting.before, parting.after)]
    cloudy = any(np.ptp(each) > _CLOUDY * spans_w_m2[0].mean() for each in spans_w_m2)
    if cloudy and change["sun"] * change["gain"] > 0 and min(abs(change["sun"]), abs(change["gain"])) > LEAST_SHARE:
        return bool(np.sqrt(abs(ratios.prod())) > USUAL_RATIO)
    return -change["sun"] * parting.sign > change["gain"] * parting.sign


def _extent(blocks: Blocks, parting: Parting, wrong: Mask, row: int, later: bool) -> slice:
    """The samples from a step until the ratio of heat to sunlight has come back, or the fluid has stopped.

    `wrong` marks the blocks of the step's unbroken stretch whose ratio is nearer that of its wrong side.
    """
    side, start = parting.after if later else parting.before, blocks.starts[parting.before.stop]
    length = min(side.stop - side.start, blocks.count(SPANS_S[1]))
    ahead = wrong[side.start - start :] if later else wrong[: side.stop - start][::-1]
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
    request = f"{first:%Y-%m-%dT%H:%M:%S}..{last:%H:%M:%S}"
    cures = [
        "" if outside else say("Choose a window without them."),
        say("To leave them out, add {OPTION:leave-out {span}}.", span=request),
    ]
    if step.cause == "pyranometer":
        message = warn(
            "sun_step_not_followed",
            "At {time:%Y-%m-%d %H:%M}, the sunlight on {channel} changes by {sun:+.0f} %, and the heat does not "
            "follow. The likeliest cause is a shadow or dirt on the pyranometer alone.",
            sun=100 * step.sun,
            **facts,
        )
    else:
        cause = say("a shadow on the collector alone, air in its tubes, or an outlet probe that has slipped")
        if step.cause == "sensor":
            cause = say("a fault of that sensor, or of its wires")
        message = warn(
            "heat_step_not_explained",
            "At {time:%Y-%m-%d %H:%M}, the reading of {channel} steps, so that the heat changes by {heat:+.0f} %, and "
            "the sunlight does not explain it. The likeliest cause is {likeliest}.",
            heat=100 * step.heat,
            likeliest=cause,
            **facts,
        )
    return message.reworded(joined(" ", [message.cause, *words])).with_cures(*cures)
