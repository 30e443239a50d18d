"""Compares a test with the limits of a profile, such as ISO 9806's. It certifies nothing."""

from dataclasses import dataclass

import numpy as np

from analysis.selection.window import Window
from daq.bench.profile import TITLES, ProfileSection
from daq.data.steadiness import LIMIT_NAMES, SteadinessAssessment
from daq.translation.sentences import joined, say
from model.base import Array, Mask

_FAR_FROM_STANDARD_FLOW = 0.25


@dataclass(frozen=True)
class ProfileCheck:
    name: str
    title: str
    limits: dict[str, float]
    not_checked: list[str]  # limits with no sensor behind them
    findings: list[str]


def check_profile(profile: ProfileSection, unchecked: list[str], findings: list[str]) -> ProfileCheck:
    standard, limits = profile.standard, profile.limits
    changed = [
        say("The lab set {key} to {limit:g}; the profile has {standard}.", key=key, limit=limit, standard=was)
        for key, limit in limits.items()
        if limit != (was := standard.get(key, say("none")))
    ]
    names = joined(", ", (LIMIT_NAMES[key] for key in unchecked))
    missing = [say("Not checked, for want of a sensor: {limits}.", limits=names)] if unchecked else []
    return ProfileCheck(profile.name, TITLES[profile.name], limits, unchecked, [*findings, *changed, *missing])


def window_findings(assessment: SteadinessAssessment, window: Window) -> list[str]:
    inside = window.holds(assessment.starts)
    steady = sum(bool(inside[end - assessment.length + 1] and inside[end]) for end in assessment.period_ends())
    count = say("Steady periods in the window: {count}.", count=steady)
    broken = broken_limits(assessment, inside)
    return [count] + [
        say("Elsewhere in it, these limits are broken: {limits}.", limits=joined("; ", broken.values()))
    ] * bool(broken)


def broken_limits(assessment: SteadinessAssessment, where: Mask | slice) -> dict[str, str]:
    """The limits that the periods ending in `where` break, each period counting under its first."""
    blamed: dict[str, str] = {}
    counted = np.zeros(assessment.starts[where].size, dtype=bool)
    for key, broken in assessment.broken.items():
        if (first := broken[where] & ~counted).any():
            observed = assessment.observed[key][where][first]
            blamed[key] = assessment.describe(key, observed.min() if key.startswith("min_") else observed.max())
            counted |= first
    return blamed


def flow_findings(limits: dict[str, float], flow_kg_s_m2: Array) -> list[str]:
    mean, findings = float(flow_kg_s_m2.mean()), []
    if abs(mean / limits["flow_kg_s_m2"] - 1) > _FAR_FROM_STANDARD_FLOW:
        findings.append(
            say(
                "The flow was {flow:.2g} kg/(s m²), far from the profile's {standard:g}. The results hold "
                "for this flow.",
                flow=mean,
                standard=limits["flow_kg_s_m2"],
            )
        )
    spread_pct = 100 * float(np.abs(flow_kg_s_m2 / mean - 1).max())
    if spread_pct > limits["flow_spread_pct"]:
        findings.append(
            say(
                "The flow differs between points by up to {spread:.0f} %; the profile allows {limit:g} %.",
                spread=spread_pct,
                limit=limits["flow_spread_pct"],
            )
        )
    return list(findings)
