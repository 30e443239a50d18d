"""Finds a recording's steady periods, and says why the other stretches gave none."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from analysis.curve.points import TooLittleDataError
from analysis.selection.profile_check import broken_limits
from daq.common.arrays import stretches
from daq.common.sentences import flag, joined, say
from daq.data.converted import ConvertedData
from daq.data.steadiness import LIMIT_NAMES, SteadinessAssessment

_CHECK_THE_ANGLE = say(
    "The angle is worked out, so first check the clock, {KEY:latitude_deg}, {KEY:longitude_deg}, {KEY:tilt_deg} and "
    "{KEY:azimuth_deg}."
)


@dataclass(frozen=True)
class RejectedPeriod:
    file: str
    start: datetime
    end: datetime
    limits: list[str]  # their keys; none for a stretch that is steady but too short
    reasons: list[str]


def steady_groups(converted: ConvertedData, assessment: SteadinessAssessment) -> np.ndarray:
    """The number of each sample's steady period, or −1."""
    groups = np.full(len(converted.times), -1)
    for number, period in enumerate(assessment.periods()):
        groups[converted.times.searchsorted(period.start) : converted.times.searchsorted(period.end)] = number
    return groups


def rejected_stretches(assessment: SteadinessAssessment, file: str) -> list[RejectedPeriod]:
    covered = np.zeros(len(assessment.starts), dtype=bool)
    for end in assessment.period_ends():
        covered[end - assessment.length + 1 : end + 1] = True
    rejected = []
    for first, after in stretches(~covered):
        # The periods that would have started in the stretch; at the end of the data, those that end in it.
        shift = assessment.length - 1 if after < covered.size else 0
        span, blamed = assessment.span(first, after - 1), broken_limits(assessment, slice(first + shift, after + shift))
        reasons = list(blamed.values()) or [say("time for another whole period")]
        rejected.append(RejectedPeriod(file, span.start, span.end, list(blamed), reasons))
    return rejected


def no_steady_period(assessments: list[SteadinessAssessment], under_lamps: bool = False) -> TooLittleDataError:
    """Name the limits that the nearest miss breaks, and the values that would let it pass."""
    misses = []
    for assessment in assessments:
        possible = ~(assessment.broken["data"] | assessment.broken["pump"])
        excess = sum(
            np.where(broken, np.abs(assessment.observed[key] - limit) / max(limit, 1e-9) + 1, 0)
            for key, broken in assessment.broken.items()
            if (limit := assessment.limits.get(key)) is not None
        )
        if possible.any():
            end = int(np.argmin(np.where(possible, excess, np.inf)))
            misses.append((float(np.asarray(excess)[end]), end, assessment))
    if not misses:
        minutes = (assessments[0].length + assessments[0].lead) * assessments[0].block_s / 60
        return TooLittleDataError.of(
            "no_unbroken_period",
            "No steady period: the data has no unbroken {minutes:g} min with the pump running.",
            "Record for longer, or shorten the period under {SECTION:profile}.",
            "For one curve, use {OPTION:limit preconditioning_min=5} {OPTION:limit measuring_min=5}.",
            minutes=minutes,
        )
    _, end, best = min(misses, key=lambda miss: miss[0])
    keys = [key for key, broken in best.broken.items() if broken[end]]
    reasons = joined("; ", (best.describe(key, best.observed[key][end]) for key in keys))
    margins = {key: best.observed[key][end] * (0.95 if key.startswith("min_") else 1.05) for key in keys}
    limits = [f"{key}={max(value, 0):.3g}" for key, value in margins.items() if key in LIMIT_NAMES]
    return TooLittleDataError.of(
        "no_steady_period",
        "No steady period. The nearest, ending at {end:%Y-%m-%d %H:%M}, breaks these limits: {reasons}.",
        _CHECK_THE_ANGLE if "max_incidence_deg" in keys and not under_lamps else "",
        "You can relax them under {SECTION:profile}; the report will say so.",
        "For one curve, add {flags} to the command.",
        end=best.time_of(end),
        reasons=reasons,
        flags=joined(" ", (flag("limit", each) for each in limits)),
    )
