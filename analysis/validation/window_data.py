"""Takes the usable samples of the window, and fits the irradiance and flow polynomials to them."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.checks.checklist import run_checks, with_likely_causes
from analysis.checks.evidence import BenchInUse, Finding, JudgedWindow, Readings, Samples
from analysis.checks.steps import find_steps
from analysis.collector.collector import Collector
from analysis.collector_models.stored_heat import run_in_start
from analysis.fitting.polynomial import Fit, fit_polynomial
from analysis.measurement import manual_flow
from analysis.measurement.between_readings import UNSEEN, unseen_source
from analysis.measurement.inputs import InputSet, inputs_of_samples
from analysis.options.testing import AnalysisSettings
from analysis.selection.days import days_with_a_test, requested_day
from analysis.selection.samples import (
    CAUSES,
    SampleScreening,
    count_by_cause,
    describe_dropped,
    dropped_notes,
    part_of,
    screen,
)
from analysis.selection.wild_readings import WildReading, find_wild_readings, samples_at, samples_to_leave_out
from analysis.selection.window import SHORTEST_CALM_S, Window, choose_window, requested_window
from analysis.uncertainty.linearisation import Source
from analysis.uncertainty.measurement_function import Inputs
from daq.common.errors import InputError, NoUsableSamples
from daq.common.messages import Message
from daq.common.sentences import joined, say
from daq.data.converted import ConvertedData
from daq.data.days import Day, gaps_without_nights, rows_by_day
from daq.data.recording import elapsed_s
from daq.importers.flow_readings import FlowReadings
from model.base import Array, Mask

_FEWEST_SAMPLES = 3
_DARK_W_M2 = 20.0


@dataclass(frozen=True)
class WindowData:
    converted: ConvertedData  # with the flow by eye, where there is one
    window: Window
    times: pd.DatetimeIndex  # of the samples used
    minutes: Array  # since the window's start
    dropped: dict[str, int]
    inputs: InputSet
    wild: list[WildReading]  # among the samples used
    all_wild: list[WildReading]  # in the window or not
    density_kg_m3: Array  # at the flowmeter
    fits: dict[str, Fit]
    overview: pd.DataFrame
    warnings: list[Message]
    findings: list[Finding]
    run_in: Inputs | None  # the samples before the window that still bear on the collector's state
    days: list[Day]  # of all the data


def select_window_data(
    collector: Collector,
    converted: ConvertedData,
    readings: FlowReadings | None,
    settings: AnalysisSettings,
    in_use: BenchInUse,
    marked: Window | None = None,
    all_wild: list[WildReading] | None = None,
    check: bool = True,
    left_out: Mask | None = None,
    brief: bool = False,
) -> WindowData:
    """Choose the window and its usable samples, and check them.

    `all_wild` saves a second search for wild readings. A caller that has samples `left_out` counts them itself.
    With `brief`, the run-in and the days are not looked for.
    """
    if readings:
        converted = manual_flow.with_rough_flow(converted, readings)
    wild = find_wild_readings(converted) if all_wild is None else all_wild
    unwanted = samples_to_leave_out(converted, settings.leave_out, wild)
    unwanted = unwanted if left_out is None else unwanted | left_out
    emulated, window, rows = in_use.emulated, marked, slice(None)
    if settings.day:
        days = rows_by_day(converted.times, converted.bench)
        window, rows = None, days[requested_day(settings.day, converted.times, days)]
    if settings.start is not None or settings.end is not None:
        window = requested_window(converted.times[rows], settings.start, settings.end)
    try:
        window = window or automatic_window(
            Readings.of_all(collector, part_of(converted, rows), unwanted[rows], wild, emulated)
        )
        inside = window.holds(converted.times)
        screening = screen(converted, inside, unwanted)
        dropped = dict.fromkeys(CAUSES, 0) | count_by_cause(screening.faults, inside)
        if not settings.leave_out:
            del dropped["by_request"]
        dropped["gap"] = _count_unrecorded(converted, window)
        _require_a_test(converted, screening, inside, dropped)
    except NoUsableSamples as error:
        found = run_checks(collector, in_use, Readings.of_all(collector, converted, unwanted, wild, emulated))
        raise with_likely_causes(error, [each.message for each in found]) from None
    overview = pd.DataFrame({role: screening.means[role] for role in ("irradiance", "flow")}, converted.times)
    used = inside & screening.usable
    checked = Readings(collector, converted, screening, used, wild, emulated)
    all_minutes = elapsed_s(converted.times, window.start) / 60
    minutes, density_kg_m3 = all_minutes[used], converted.meter_density_kg_m3(used)
    if readings:
        flow_fit = manual_flow.fit_readings(readings, window, settings.flow_degree)
        # The fit holds only near the window. The run-in before it keeps the flow between each two readings.
        rough_m3_s = converted.volume_flows_m3_s[converted.bench.manual_flow or ""]
        converted = manual_flow.with_flow(converted, np.where(inside, flow_fit(all_minutes), rough_m3_s))
    else:
        flow_m3_s = screening.means["flow"][used] / density_kg_m3
        flow_fit = fit_polynomial(minutes, flow_m3_s, settings.flow_degree, in_time_order=True)
    inputs = inputs_of_samples(converted, screening, used, collector)
    if readings:
        shifts = flow_fit.components(minutes) * density_kg_m3
        size = float(np.linalg.norm(shifts, axis=0).mean())
        subject, name = inputs.subject(converted.bench.manual_flow or ""), say("fit to the readings")
        source = Source(subject, name, {"flow": shifts}, size, "kg/s", "A", dof=flow_fit.dof, origin="data")
        if notes := manual_flow.two_readings_note(flow_fit):
            source = Source(subject, say("only two readings"), {"flow": shifts}, size, "kg/s", origin="assumed")
        inputs.add_source(source)
    if unseen := unseen_source(converted.interval_s, minutes.size):
        inputs.values[UNSEEN] = 0.0
        inputs.add_source(unseen)
    irradiance_fit = fit_polynomial(
        minutes, screening.means["irradiance"][used], settings.irradiance_degree, in_time_order=True
    )
    fits = {"irradiance": irradiance_fit, "flow": flow_fit}
    warnings = (readings.warnings + notes if readings else []) + screening.warnings + dropped_notes(dropped)
    times = converted.times[used]
    kept = set(times[samples_at(times, wild)])
    return WindowData(
        converted=converted,
        window=window,
        times=times,
        minutes=minutes,
        dropped=dropped,
        inputs=inputs,
        wild=[reading for reading in wild if reading.time in kept],
        all_wild=wild,
        density_kg_m3=density_kg_m3,
        fits=fits,
        overview=overview,
        warnings=warnings,
        findings=run_checks(collector, in_use, checked, JudgedWindow(checked), Samples(inputs.values)) if check else [],
        run_in=None if brief else _run_in(collector, converted, screening, int(np.argmax(used))),
        days=[] if brief else days_with_a_test(converted, screening),
    )


def _run_in(collector: Collector, converted: ConvertedData, screening: SampleScreening, first: int) -> Inputs | None:
    before = np.zeros(len(converted.times), dtype=bool)
    before[run_in_start(collector, elapsed_s(converted.times), screening.means["flow"], first) : first] = True
    before &= screening.usable
    return inputs_of_samples(converted, screening, before, collector).values if before.any() else None


def automatic_window(whole: Readings) -> Window:
    """Choose the window. One that falls where the pyranometer was in a shadow is chosen again, outside the shadow."""
    converted, screening = whole.converted, whole.screening
    wild, shaded = samples_at(converted.times, whole.wild), np.zeros(len(converted.times), dtype=bool)
    first = choose_window(converted, screening, wild)
    used = first.holds(converted.times) & screening.usable
    for step in find_steps(replace(whole, used=used)):
        shaded[step.suspect] |= step.cause == "pyranometer"
    if (shaded & used).any() and (whole.used & ~shaded).any():
        with suppress(NoUsableSamples):
            other = choose_window(converted, screening, wild, shaded)
            if (other.end - other.start).total_seconds() >= SHORTEST_CALM_S:
                return other
    return first


def _count_unrecorded(converted: ConvertedData, window: Window) -> int:
    """The scans that would have fallen in the window during the recording's gaps."""
    count = 0
    for gap in gaps_without_nights(converted.times, converted.interval_s, converted.bench):
        step = (gap.end - gap.start) / (gap.missing + 1)
        first = max(np.ceil((window.start - gap.start) / step), 1)
        last = min(np.floor((window.end - gap.start) / step), gap.missing)
        count += max(int(last - first) + 1, 0)
    return count


def _require_a_test(
    converted: ConvertedData, screening: SampleScreening, inside: Mask, dropped: dict[str, int]
) -> None:
    used = inside & screening.usable
    cure = say("Look at the data with {COMMAND:show}, and choose a window with {OPTION:from} and {OPTION:to}.")
    if used.sum() < _FEWEST_SAMPLES:
        causes = describe_dropped(dropped)
        raise NoUsableSamples.of(
            "window_too_short",
            "An efficiency with its scatter takes {fewest_samples} usable samples, and the window has {count}{causes}.",
            cure,
            fewest_samples=_FEWEST_SAMPLES,
            count=used.sum(),
            causes=joined("", (" (", causes, ")")) if causes else "",
        )
    irradiance_w_m2 = screening.means["irradiance"][used].mean()
    if irradiance_w_m2 < _DARK_W_M2:
        raise InputError.of(
            "window_without_sun",
            "The window has no sun (a mean of {irradiance_w_m2:.3g} W/m²), so it has no efficiency.",
            cure,
            irradiance_w_m2=irradiance_w_m2,
        )
    if not (screening.means["flow"][used] > 0).any():
        raise InputError.of("window_without_flow", "The window has no flow, so it has no efficiency.", cure)
