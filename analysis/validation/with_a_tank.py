"""Runs `analyze` on a tank: as the whole result where there is no flowmeter, or else beside the collector's."""

from dataclasses import replace

import pandas as pd

from analysis.checks.checklist import run_checks, with_likely_causes
from analysis.checks.evidence import BenchInUse
from analysis.collector.collector import Collector
from analysis.collector_models.declarations import MODELS
from analysis.differences.shared_errors import SharedErrors
from analysis.selection.days import requested_day
from analysis.selection.wild_readings import WildReading, find_wild_readings, samples_to_leave_out
from analysis.selection.window import Window, requested_window
from analysis.tank import notes
from analysis.tank.readings import TankReadings
from analysis.tank.results import NO_VERDICT, TankResult
from analysis.tank.spans import days_in
from analysis.tank.system import System
from analysis.validation.monte_carlo import check_tank_by_monte_carlo
from analysis.validation.results import Analysis, Provenance, Settings
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.converted import ConvertedData
from daq.data.days import Day, rows_by_day
from daq.data.recording import Recording
from daq.data.sensor_warnings import about_readings


def system_in(
    collector: Collector, converted: ConvertedData, settings: Settings, marked: Window | None, wild: list[WildReading]
) -> System:
    """The system in the window that the settings ask for; else in the marked one; else in all the days."""
    window, times = marked, converted.times
    if settings.day:
        days = rows_by_day(times, converted.bench)
        times = times[days[requested_day(settings.day, times, days)]]
        window = Window(times[0], times[-1], True, "")
    if settings.start is not None or settings.end is not None:
        window = requested_window(times, settings.start, settings.end)
    readings = TankReadings.of(collector, converted, samples_to_leave_out(converted, settings.leave_out, wild))
    return System(readings, window, SharedErrors())


def tank_analysis(
    recording: Recording,
    collector: Collector,
    converted: ConvertedData,
    in_use: BenchInUse,
    marked: Window | None,
    provenance: Provenance,
    check: bool,
) -> Analysis:
    """Analyse a system by its tank alone."""
    settings, wild = provenance.settings, find_wild_readings(converted)
    try:
        system = system_in(collector, converted, settings, marked, wild)
    except InputError as error:
        found = [each.message for each in run_checks(collector, in_use)] + about_readings(converted, in_use.emulated)
        raise with_likely_causes(error, [*found, *recording.warnings]) from None
    tank, used = system.result(), converted.times[system.used]
    warnings = [each.message for each in notes.findings_of(system, wild, in_use)] if check else []
    warnings += [*_warnings(system, tank), *recording.warnings]
    if settings.diagnose or settings.fit:
        warnings.append(warn("tank_cannot_be_diagnosed", say("Nothing is diagnosed or fitted. {why}", why=NO_VERDICT)))
    monte_carlo = None
    if settings.monte_carlo:
        monte_carlo, doubts = check_tank_by_monte_carlo(system, settings.draws, settings.seed)
        warnings += doubts
    first = (system.days or system.nights)[0]
    return Analysis(
        emulated=recording.emulated,
        samples=tank.samples,
        interval_s=recording.interval_s,
        window=tank.window,
        dropped=notes.dropped_of(system),
        mean={key: each.quantity for key, each in system.mean.items()},
        efficiency={"system": tank.efficiency} if tank.efficiency else {},
        from_plate={},
        models={},
        verdicts={},
        left_out=dict.fromkeys(MODELS, say("the collector's own heat, from a flowmeter")),
        fits={},
        budget={"system": tank.budget["efficiency"]} if tank.efficiency else {},
        monte_carlo=monte_carlo,
        advice=[],
        profile=None,
        warnings=list(dict.fromkeys(warnings)),
        assumptions=list(dict.fromkeys([*converted.assumptions, *notes.assumptions_of(system)])),
        exact=[*first.inputs.exact(first.read), say("the clock")],
        events=[event.in_zone(collector.bench.zone) for event in recording.events],
        provenance=provenance,
        bench=collector.bench,
        collector=collector,
        table=tank.table[system.used[system.readings.rows]],
        overview=pd.DataFrame(
            {
                role: system.readings.screening.means[role]
                for role in ("tank", "irradiance")
                if system.readings.has(role)
            },
            converted.times,
        ),
        wild_readings=[each for each in wild if each.time in used],
        days=_days_of(system),
        collector_key=collector.key,
        heat_mj=tank.heat_mj,
        sunlight_mj=tank.sunlight_mj,
        duration_h=tank.duration_h,
        hours=tank.hours,
        tank=tank,
    )


def _days_of(system: System) -> list[Day]:
    """Those of all the data, whatever the window."""
    times = system.readings.times
    spans = days_in(system.readings, slice(0, len(times)))
    return [
        Day(times[(s.start + s.stop) // 2].date(), times[s.start], times[s.stop - 1], s.stop - s.start) for s in spans
    ]


def _warnings(system: System, tank: TankResult) -> list[Message]:
    return [*notes.warnings_of(system), *notes.line_warnings(system, tank)]


def with_its_tank(
    result: Analysis, converted: ConvertedData, marked: Window | None, wild: list[WildReading]
) -> Analysis:
    """Add the tank's result to a collector's. Where the tank gives none, a warning says why."""
    try:
        system = system_in(result.collector, converted, result.provenance.settings, marked, wild)
    except InputError as error:
        cause = say("The tank gives no result. {why}", why=error.message.cause)
        return replace(result, warnings=[*result.warnings, error.message.reworded(cause).with_weight("warning")])
    tank = system.result()
    # It says nothing against the collector's own result, so it withholds no verdict.
    queries = [each.with_weight("warning") for each in notes.impossible_heat(system)]
    return replace(
        result,
        tank=tank,
        warnings=list(dict.fromkeys([*result.warnings, *queries, *_warnings(system, tank)])),
        assumptions=list(dict.fromkeys([*result.assumptions, *notes.assumptions_of(system)])),
    )
