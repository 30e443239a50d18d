"""Compares a test with the limits of a profile, such as ISO 9806's. It certifies nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.selection.window import Window
from daq.bench.key_titles import key_unit
from daq.bench.profile import TITLES, ProfileSection
from daq.common.messages import Message, warn
from daq.common.sentences import FormattedNumbers, joined, say
from daq.data.steadiness import LIMIT_NAMES, SteadinessAssessment
from daq.parsing.text import format_duration
from model.base import Array

_FAR_FROM_STANDARD_FLOW = 0.25
# What each limit applies to, and its unit.
_WORDS = {
    "min_irradiance_w_m2": (say("the irradiance"), " W/m²"),
    "max_incidence_deg": (say("the angle of incidence"), "°"),
    "inlet_deviation_k": (say("the inlet temperature"), " K"),
    "flow_deviation_pct": (say("the flow"), " %"),
    "flow_deviation_kg_s": (say("the flow"), " kg/s"),
    "irradiance_deviation_w_m2": (say("the irradiance"), " W/m²"),
    "max_diffuse_pct": (say("the diffuse share"), " %"),
    "min_rise_k": (say("the temperature rise"), " K"),
    "outlet_deviation_k": (say("the outlet temperature"), " K"),
    "ambient_deviation_k": (say("the air temperature"), " K"),
    "min_wind_m_s": (say("the wind"), " m/s"),
    "max_wind_m_s": (say("the wind"), " m/s"),
    "wind_deviation_m_s": (say("the wind"), " m/s"),
}


@dataclass(frozen=True)
class ProfileCheck:
    name: str
    title: str
    limits: dict[str, float]
    not_checked: list[str]  # limits with no sensor behind them
    findings: list[str]


def check_profile(
    profile: ProfileSection, unchecked: list[str], findings: Sequence[str], glazed: bool = True
) -> ProfileCheck:
    standard, limits = profile.standard, profile.limits_for(glazed)

    def text(key: str, limit: float | None) -> str:
        if limit is None:
            return say("none")
        return FormattedNumbers(f"{limit:g} {key_unit(key)}".strip().replace(" °", "°"))

    changed = [
        say(
            "The lab set {key} to {limit}; the profile has {standard}.",
            key=key,
            limit=text(key, limit),
            standard=text(key, standard.get(key)),
        )
        for key, limit in limits.items()
        if limit != standard.get(key)
    ]
    if standard.keys() - limits.keys():
        changed.append(say("The profile's bounds on the wind do not apply, as the collector is unglazed."))
    names = joined(", ", (LIMIT_NAMES[key] for key in unchecked))
    missing = [say("Not checked, because the bench has no sensor for it: {limits}.", limits=names)] if unchecked else []
    return ProfileCheck(profile.name, TITLES[profile.name], limits, unchecked, [*findings, *changed, *missing])


def window_findings(assessment: SteadinessAssessment, window: Window) -> list[str]:
    """Say which of the profile's criteria the window meets and breaks.

    Only the periods that lie wholly in the window count. What happened before it is told apart.
    """
    if assessment.block_s > 60 * assessment.limits["measuring_min"]:
        return [
            say(
                "The readings are {interval} apart, so they cannot show whether the test was steady.",
                interval=format_duration(assessment.block_s),
            )
        ]
    inside = window.holds(assessment.starts)
    ends = np.flatnonzero(inside)[assessment.length - 1 :]
    findings = [say("Steady periods in the window: {count}.", count=np.isin(assessment.period_ends(), ends).sum())]
    if not ends.size:
        minutes = assessment.length * assessment.block_s / 60
        return [*findings, say("The window is shorter than one period of {minutes:g} min.", minutes=minutes)]
    for key, blamed in _blame(assessment, ends).items():
        culprits = np.array([assessment.culprit(key, end) for end in blamed])
        if inside[culprits].any():
            failure = _worst_failure(assessment, key, blamed[inside[culprits]])
            findings.append(say("A limit was broken: {failure}.", failure=failure))
        if not inside[culprits].all():
            findings.append(
                say(
                    "The first periods are not steady, because {what} changed shortly before the window, at "
                    "{time:%H:%M}.",
                    what=_WORDS[key][0],
                    time=assessment.time_of(culprits[~inside[culprits]].max()),
                )
            )
    return findings


def broken_limits(assessment: SteadinessAssessment, ends: slice) -> dict[str, str]:
    """What failed and when, by limit, in the periods that end with these blocks."""
    blamed = _blame(assessment, np.arange(len(assessment.starts))[ends])
    return {key: _worst_failure(assessment, key, own) for key, own in blamed.items()}


def _blame(assessment: SteadinessAssessment, ends: np.ndarray) -> dict[str, np.ndarray]:
    """The periods that break each limit. A period counts under its first."""
    blamed = {}
    for key, broken in assessment.broken.items():
        if broken[ends].any():
            blamed[key], ends = ends[broken[ends]], ends[~broken[ends]]
    return blamed


def _worst_failure(assessment: SteadinessAssessment, key: str, ends: np.ndarray) -> str:
    observed = assessment.observed[key][ends]
    end = ends[-1] if key == "data" else ends[np.argmax(observed if "max_" in key or "_dev" in key else -observed)]
    time = assessment.time_of(assessment.culprit(key, end))
    if key == "data":
        minutes = (assessment.length + assessment.lead) * assessment.block_s / 60
        return say("up to {time:%H:%M} there was no unbroken record of {minutes:g} min", time=time, minutes=minutes)
    if key == "pump":
        return say("the pump was off in the period up to {time:%H:%M}", time=time)
    what, unit = _WORDS[key]
    found, limit = (
        FormattedNumbers(f"{n:.4g}{unit}")
        for n in (float(f"{assessment.observed[key][end]:.3g}"), assessment.limits[key])
    )
    facts = {"what": what, "time": time, "found": found, "limit": limit}
    if "_deviation" in key:
        return say("at {time:%H:%M} {what} was {found} away from the period's mean, and {limit} is allowed", **facts)
    return say("in the period up to {time:%H:%M} {what} was {found}, and the limit is {limit}", **facts)


def flow_findings(limits: dict[str, float], flow_kg_s_m2: Array) -> list[Message]:
    mean, findings = float(flow_kg_s_m2.mean()), []
    if abs(mean / limits["flow_kg_s_m2"] - 1) > _FAR_FROM_STANDARD_FLOW:
        findings.append(
            warn(
                "flow_far_from_profile",
                "The flow was {flow:.2g} kg/(s m²), far from the profile's {standard:g}. The results hold "
                "for this flow.",
                flow=mean,
                standard=limits["flow_kg_s_m2"],
            )
        )
    spread_pct = 100 * float(np.abs(flow_kg_s_m2 / mean - 1).max())
    if spread_pct > limits["flow_spread_pct"]:
        findings.append(
            warn(
                "flow_differs_between_points",
                "The flow differs between points by up to {spread:.0f} %; the profile allows {limit:g} %.",
                spread=spread_pct,
                limit=limits["flow_spread_pct"],
            )
        )
    return findings
