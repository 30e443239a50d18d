"""Measures each collector of an occasion, over the samples that all of them have."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from analysis.checks.evidence import BenchInUse, Finding, Readings
from analysis.collector.collector import Collector
from analysis.comparison.conditions import Conditions, conditions_of
from analysis.comparison.occasions import Occasion
from analysis.differences.estimate import Estimate
from analysis.differences.shared_errors import SharedErrors
from analysis.options.testing import AnalysisSettings
from analysis.selection.days import days_with_a_test, other_days
from analysis.selection.samples import NOT_IN_COMMON, PUMP_OFF, count_by_cause, dropped_notes
from analysis.selection.wild_readings import find_wild_readings
from analysis.selection.window import SHORTEST_CALM_S, Window, least_light_w_m2
from analysis.validation.measurement import MeasuredBalance
from analysis.validation.window_data import automatic_window, select_window_data
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from model.base import Mask

MEANS = (
    "irradiance_w_m2",
    "inlet_c",
    "ambient_c",
    "wind_m_s",
    "mass_flow_kg_s",
    "temperature_rise_k",
    "useful_power_w",
)
_FEWEST_SAMPLES = 3
# The polynomials of a test are no part of a comparison.
_WITHOUT_FITS = AnalysisSettings(irradiance_degree=0)


@dataclass(frozen=True)
class MeasuredTest:
    """One collector on one occasion. `when` is equal for the collectors that ran side by side."""

    collector: Collector
    when: Hashable
    window: Window
    samples: int
    efficiency: Estimate
    exergy_efficiency: Estimate | None
    mean: dict[str, Estimate]
    sensors: dict[str, int]  # the number of each channel's sensor
    findings: list[Finding]
    warnings: list[Message]
    assumptions: list[str]
    tank: dict[str, Estimate]  # as in `ComparedTest`


@dataclass(frozen=True)
class PumpedTest(MeasuredTest):
    conditions: Conditions


def measure(occasion: Occasion, shared: SharedErrors, when: Hashable) -> list[MeasuredTest]:
    emulated, sides = occasion.data.recording.emulated, occasion.sides
    every = [
        Readings.of_all(side.collector, side.converted, side.unwanted, find_wild_readings(side.converted), emulated)
        for side in sides
    ]
    stopped = [each.screening.means["flow"] < each.collector.bench.least_flow_kg_s for each in every]
    working = [each.screening.usable & ~idle for each, idle in zip(every, stopped, strict=True)]
    common = np.logical_and.reduce(working)
    if len(sides) > 1:
        _require_a_common_time(every, working, common, occasion.window)
    window = occasion.window or automatic_window(_as_one(every, stopped))
    inside, tests = window.holds(sides[0].converted.times), list[MeasuredTest]()
    if not (inside & ~stopped[0]).any() and inside.any():
        raise InputError.of("window_without_flow", "The window has no flow, so it has no efficiency.")
    for side, readings, idle, own in zip(sides, every, stopped, working, strict=True):
        causes = {"by_request": side.unwanted, PUMP_OFF: idle & readings.screening.usable, NOT_IN_COMMON: own & ~common}
        in_use = BenchInUse(side.given_bench, emulated, window.start.date())
        settings = _WITHOUT_FITS if side.meter else replace(_WITHOUT_FITS, flow_degree=0)
        left_out = np.logical_or.reduce(list(causes.values()))
        data = select_window_data(
            side.collector,
            side.converted,
            side.meter,
            settings,
            in_use,
            window,
            readings.wild,
            left_out=left_out,
            brief=True,
        )
        notes = dropped_notes(count_by_cause(causes, inside))
        if window.automatic and not occasion.day:
            days = days_with_a_test(side.converted, readings.screening)
            notes += [_for_a_comparison(each) for each in other_days(days, window)]
        tests.append(_test_of(MeasuredBalance(data), shared, when, notes))
    return tests


def _for_a_comparison(other_days: Message) -> Message:
    return Message(other_days.code, other_days.weight, other_days.cause, [say("To use them all, add {OPTION:by day}.")])


def _require_a_common_time(every: list[Readings], working: list[Mask], common: Mask, window: Window | None) -> None:
    times = every[0].converted.times
    wanted = (
        window.holds(times)
        if window
        else every[0].screening.means["irradiance"] >= least_light_w_m2(every[0].collector.bench)
    )
    if (common & wanted).sum() >= _FEWEST_SAMPLES or not any((own & wanted).any() for own in working):
        return
    spans = []
    for readings, own in zip(every, working, strict=True):
        name, worked = readings.collector.key, times[own & wanted]
        spans.append(
            say(
                "{name} has them from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}",
                name=name,
                start=worked[0],
                end=worked[-1],
            )
            if len(worked)
            else say("{name} never has them", name=name)
        )
    raise InputError.of(
        "no_time_in_common",
        "The collectors have no time in common with sun, flow and valid readings: {spans}.",
        "If they ran one after the other, save a test of each collector{SET_BY:save}, and compare those tests.",
        spans=joined("; ", spans),
    )


def _as_one(every: list[Readings], stopped: list[Mask]) -> Readings:
    """The first collector's readings, with the faults and the stops of all. A window of these suits every collector."""
    first = every[0].screening
    faults = {cause: np.logical_or.reduce([each.screening.faults[cause] for each in every]) for cause in first.faults}
    means = first.means | {"flow": np.where(np.logical_or.reduce(stopped[1:]), 0.0, first.means["flow"])}
    return replace(every[0], screening=replace(first, faults=faults, means=means))


def _test_of(measurement: MeasuredBalance, shared: SharedErrors, when: Hashable, notes: list[Message]) -> MeasuredTest:
    data, collector, sources = measurement.data, measurement.collector, measurement.efficiency.sources
    parts, exergy = shared.parts_of(collector, sources, when), measurement.exergy_efficiency()
    findings = list(data.findings)
    if (minutes := len(data.times) * data.converted.interval_s / 60) < SHORTEST_CALM_S / 60:
        message = warn(
            "window_too_short_to_compare",
            "The window has only {minutes:.2g} min of readings. The heat that a collector stores can then hide a gain, "
            "or make one.",
            "Test for at least {least:g} min.",
            weight="contradiction",
            minutes=minutes,
            least=SHORTEST_CALM_S / 60,
        )
        findings.append(Finding(message))
    return PumpedTest(
        collector=collector,
        when=when,
        window=data.window,
        samples=len(data.times),
        efficiency=Estimate.of_mean(measurement.efficiency.series, sources, parts, when),
        exergy_efficiency=Estimate.of_mean(exergy.series, sources, parts, when) if exergy else None,
        mean={
            key: Estimate.of_mean(result, sources, parts, when)
            for key in MEANS
            if (result := measurement.results.get(key))
        },
        conditions=conditions_of(measurement, parts, when),
        sensors=shared.sensors_of(collector.bench, when),
        findings=findings,
        tank={},
        warnings=[
            *(each.message for each in findings),
            *notes,
            *data.warnings,
            *data.inputs.warnings,
            *measurement.warnings,
        ],
        assumptions=[*data.converted.assumptions, *data.inputs.assumptions],
    )
