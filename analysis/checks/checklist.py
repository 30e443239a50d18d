"""The list of checks. Every command that gives a result runs those that apply to what it has."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from analysis.checks import bench_numbers, calibrations, clock, curves, idle_window, sensors, steps, sunlight
from analysis.checks.evidence import BenchInUse, Finding, FittedCurve, JudgedWindow, Readings, Samples
from analysis.collector.collector import Collector
from daq.common.errors import InputError
from daq.common.messages import Message, findings_among
from daq.common.sentences import joined, say

Subject = Collector | BenchInUse | Readings | JudgedWindow | Samples | FittedCurve

# Each check, with what it looks at. Findings are shown in this order: an input that is itself implausible comes
# before one that only contradicts others.
CHECKS: tuple[tuple[type, Callable[[Any], Iterable[Finding]]], ...] = (
    (Readings, bench_numbers.area_against_flow),
    (Collector, bench_numbers.area_in_another_unit),
    (Collector, bench_numbers.implausible_entries),
    (Collector, bench_numbers.position_and_mount),
    (BenchInUse, calibrations.origin_and_sensors),
    (Readings, sensors.implausible_readings),
    (Readings, sensors.stuck_channels),
    (Readings, sensors.twin_channels),
    (Readings, sensors.wild_readings),
    (Readings, sensors.dead_probes),
    (JudgedWindow, idle_window.nothing_to_judge),
    (Readings, steps.sun_against_heat),
    (Readings, clock.clock_against_sun),
    (Samples, sunlight.sunlight_against_the_sun),
    (Samples, sunlight.parts_of_sunlight),
    (FittedCurve, curves.files_on_one_curve),
    (FittedCurve, curves.impossible_parameters),
    (BenchInUse, calibrations.calibration_dates),
)
_MOST_IN_AN_ERROR = 4
_MAKE_DATA_SEEM_UNFIT = (
    *("area_implausible", "faces_away_from_equator", "longitude_against_zone", "sunlight_impossible"),
    *("clock_against_sun", "clock_never_set", "sunlight_at_night"),
)


def run_checks(*subjects: Subject | None) -> list[Finding]:
    """Run each check on each subject of its kind."""
    return in_order(
        finding for kind, check in CHECKS for each in subjects if isinstance(each, kind) for finding in check(each)
    )


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Give each finding once, and leave out those that an earlier one explains."""
    kept: dict[Message, Finding] = {}
    explained: set[str] = set()
    for finding in findings:
        if finding.message.code not in explained and finding.message not in kept:
            kept[finding.message] = finding
            explained.update(finding.explains)
    return list(kept.values())


def warnings_about(collector: Collector) -> list[Message]:
    """The findings for a result that rests on the bench file alone."""
    return [finding.message for finding in run_checks(collector)]


def blames_an_input(warnings: Sequence[Message]) -> bool:
    """Whether a finding explains why the data seems unfit. Advice to relax a limit would then only hide the fault."""
    return any(each.code in _MAKE_DATA_SEEM_UNFIT for each in warnings)


def with_likely_causes(error: InputError, warnings: Sequence[Message]) -> InputError:
    """Put what the checks have found before an error about the data, since it is probably the cause.

    The error's own advice stays unless a finding explains the error. The other warnings follow.
    """
    if not warnings:
        return error
    findings = findings_among(warnings)[:_MOST_IN_AN_ERROR]
    others = [each for each in dict.fromkeys(warnings) if each.weight in ("warning", "note")][:_MOST_IN_AN_ERROR]
    own = error.message
    cures = list(dict.fromkeys(cure.text for each in findings for cure in each.cures))
    if not blames_an_input(findings):
        cures += [cure.text for cure in own.cures]
    if findings and cures:
        cures[0] = joined("\n", ("", cures[0]))
    cures += [joined("\n", ("", say("Warning: {warning}", warning=each))) for each in others]
    cause = joined("\n", [*(each.cause for each in findings), own.cause])
    return type(error)(Message(own.code, own.weight, cause, cures).reworded(cause, **own.given))
