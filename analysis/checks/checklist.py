"""The list of checks. Every command that gives a result runs those that apply to what it has."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from analysis.checks import (
    bench_numbers,
    calibrations,
    clock,
    curves,
    fitted_numbers,
    idle_window,
    sensors,
    steps,
    sunlight,
)
from analysis.checks.evidence import BenchInUse, Finding, FittedCurve, JudgedData, JudgedWindow, Readings, Samples
from analysis.collector.collector import Collector
from daq.common.errors import InputError
from daq.common.messages import Message, findings_among
from daq.common.sentences import joined, say

Subject = Collector | BenchInUse | Readings | JudgedWindow | JudgedData | Samples | FittedCurve

# Each check, with what it looks at. Findings are shown in this order: an input that is itself implausible comes
# before one that only contradicts others.
CHECKS: tuple[tuple[type, Callable[[Any], Iterable[Finding]]], ...] = (
    (Readings, bench_numbers.area_against_flow),
    (Collector, bench_numbers.area_in_another_unit),
    (Collector, bench_numbers.implausible_entries),
    (Collector, bench_numbers.position_and_mount),
    (Collector, bench_numbers.common_sensors),
    (BenchInUse, calibrations.origin_and_sensors),
    (Readings, sensors.implausible_readings),
    (Readings, sensors.stuck_channels),
    (Readings, sensors.twin_channels),
    (Readings, sensors.wild_readings),
    (JudgedWindow, idle_window.nothing_to_judge),
    (Readings, steps.sun_against_heat),
    (Readings, clock.clock_against_sun),
    (Samples, sunlight.sunlight_against_the_sun),
    (Samples, sunlight.parts_of_sunlight),
    (Readings, sensors.dead_probes),
    (FittedCurve, curves.files_on_one_curve),
    (FittedCurve, curves.impossible_parameters),
    (BenchInUse, calibrations.calibration_dates),
    (JudgedData, fitted_numbers.fitted_to_this_data),
)
_MOST_IN_AN_ERROR = 5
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
    """Add the warnings to an error about the data, since its cause may be among them.

    A finding that would explain the error comes before it, and its cures replace any advice that it makes useless.
    """
    own, others = error.message, list(dict.fromkeys([*findings_among(warnings), *warnings]))
    if lead := next((each for each in others if each.code in (*_MAKE_DATA_SEEM_UNFIT, "reading_implausible")), None):
        others.remove(lead)
        cause = joined("\n", (lead.cause, own.cause))
        cures = [cure.text for cure in (*lead.cures, *(() if blames_an_input([lead]) else own.cures))]
        own = Message(own.code, own.weight, cause, cures).reworded(cause, **own.given)
    told = [joined("\n", ("", say("Warning: {warning}", warning=each))) for each in others[:_MOST_IN_AN_ERROR]]
    return type(error)(own.with_cures(*told))
