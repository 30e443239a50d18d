"""Reads the runs, exports or tables given to `curve`, and collects their test points."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from pydantic import ValidationError

from analysis.checks.checklist import run_checks
from analysis.checks.evidence import BenchInUse, Finding, Readings, Samples
from analysis.collector.collector import Collector, bench_of, collector_of
from analysis.curve import periods, points_table, unsteady_samples
from analysis.curve.averaging import average
from analysis.curve.left_out_samples import LeaveOut
from analysis.curve.periods import RejectedPeriod
from analysis.curve.point_names import numbered_rows
from analysis.curve.points import Points, TooLittleDataError, from_means
from analysis.curve.repeated_points import SeenSamples, without_repeated_rows
from analysis.curve.time_constant import ShadingStep, find_steps
from analysis.measurement.manual_flow import ALL_DAYS_IN_ONE_FILE, readings_for, with_rough_flow
from analysis.measurement.mean_readings import FileSamples, sample_rows
from analysis.options.testing import CurveSettings
from analysis.results.provenance import InputFile
from analysis.selection.samples import (
    HEAT_BALANCE_ROLES,
    count_by_cause,
    describe_dropped,
    dropped_notes,
    part_of,
    screen,
)
from analysis.selection.wild_readings import find_wild_readings
from daq.bench import Bench
from daq.bench.importing import ImportSection
from daq.bench.loading import broken_rule
from daq.bench.profile import TITLES, ProfileSection
from daq.bench.roles import ROLES
from daq.common.errors import InputError, no_bench_for, suggest
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say, terminal_only
from daq.data.converted import convert_readings
from daq.data.recording import Event, Recording
from daq.data.steadiness import SteadinessAssessment, assess
from daq.data.typed_readings import MeterReading, typed_readings
from daq.importers.flow_readings import FlowReadings
from model.base import Mask

Reader: TypeAlias = Callable[[Path], tuple[Recording, Bench | None]]


@dataclass
class CurveData:
    settings: CurveSettings
    collector: Collector | None
    rows: list[pd.DataFrame] = field(default_factory=list)
    sample_rows: list[pd.DataFrame] = field(default_factory=list)  # for the dynamic and the transient method
    files: list[InputFile] = field(default_factory=list)
    flow_readings: InputFile | None = None
    meter_first_read: pd.Timestamp | None = None  # as that file was understood for the first run
    assessments: list[SteadinessAssessment] = field(default_factory=list)
    rejected: list[RejectedPeriod] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    dropped_samples: Counter[str] = field(default_factory=Counter)
    steps: list[ShadingStep] = field(default_factory=list)
    timelines: dict[str, pd.DataFrame] = field(default_factory=dict)
    instruments: dict[str, str] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    meter_readings: dict[str, list[MeterReading]] = field(default_factory=dict)  # typed into each run
    warnings: list[Message] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    given_bench: Bench | None = None  # with any calibration that was made on the emulator
    seen: SeenSamples = field(default_factory=SeenSamples)
    assumptions: list[str] = field(default_factory=list)
    roles: set[str] = field(default_factory=set)  # those that the equation reads
    emulated: bool = False
    # Each gives a recording's readings, with the samples of its points as used. Only a diagnosis needs them again.
    readings: list[Callable[[], Readings]] = field(default_factory=list)

    @property
    def area_m2(self) -> float | None:
        return self.collector.area_m2 if self.collector else self.settings.area_m2

    @property
    def unchecked(self) -> list[str]:
        """The limits that some recording has no sensor for."""
        return list(dict.fromkeys(key for assessment in self.assessments for key in assessment.unchecked))

    @property
    def profile(self) -> ProfileSection:
        """The bench file's, with the command's choices on top."""
        name, limits = self.settings.profile, self.settings.limits
        if name and name not in TITLES:
            raise InputError.of("unknown_profile", "There is no profile '{name}'.", suggest(name, TITLES), name=name)
        known = [key for key in ProfileSection.model_fields if key != "name"]
        for key in limits.keys() - set(known):
            raise InputError.of("unknown_limit", "There is no limit '{key}'.", suggest(key, known), key=key)
        own = self.collector.bench.profile.model_dump(exclude_none=True) if self.collector else {}
        try:
            return ProfileSection.model_validate(own | ({"name": name} if name else {}) | limits, strict=False)
        except ValidationError as error:
            problem = error.errors()[0]
            raise InputError.of(
                "limit_invalid",
                "The limit {KEY:{key}} cannot be {value}. {rule}.",
                key=problem["loc"][0],
                value=problem["input"],
                rule=broken_rule(problem),
            ) from None

    def points(self) -> Points:
        rows = [each for each in self.rows if len(each)]
        if not rows and self.assessments:
            raise periods.no_steady_period(self.assessments, bool(self.collector and self.collector.bench.lamps))
        if not rows:
            if self.settings.method == "transient":
                raise TooLittleDataError.of(
                    "no_usable_samples_for_curve",
                    "No sample can be used ({causes}).",
                    "Give more data.",
                    causes=describe_dropped(self.dropped_samples),
                )
            raise TooLittleDataError.of(
                "no_usable_intervals",
                "No interval can be used ({causes}).",
                "Give more data, or a shorter {OPTION:average}.",
                causes=describe_dropped(self.dropped),
            )
        merged = pd.concat(rows, ignore_index=True)
        if self.timelines and self.collector:
            return self._with_every_reading(from_means(self.collector, merged))
        return points_table.table_points(merged, self.collector)

    def samples(self) -> Points | None:
        """The samples of the fit. Each has the number of its point under "point", or −1 if it only leads up to one."""
        if not (self.sample_rows and self.collector):
            return None
        return self._with_every_reading(from_means(self.collector, pd.concat(self.sample_rows, ignore_index=True)))

    def _with_every_reading(self, points: Points) -> Points:
        roles = self.roles - ({"beam", "diffuse"} if self.settings.method == "steady" else set())
        if lacking := sorted(role for role in roles if not np.isfinite(points.x.get(role, 0.0)).all()):
            raise InputError.of(
                "channel_in_some_files_only",
                "The {role} channel works in some of the files and not in others.",
                "Leave those files out, or remove the channel from the bench file.",
                role=ROLES[lacking[0]].title,
            )
        return points


def read_curve_data(
    paths: list[Path],
    read: Reader,
    collector: Collector | None,
    importing: Callable[[Path], ImportSection],
    settings: CurveSettings,
) -> CurveData:
    """Collect the points of these files. With no `collector`, it is that of the bench file which the runs hold."""
    if not paths:
        raise InputError.of(
            "curve_without_data", "A curve needs data.", "Name one or more runs, exports, or a table of points."
        )
    if settings.area_m2 and collector:
        raise InputError.of(
            "area_given_twice",
            "The bench file gives the area already.",
            "Leave out {OPTION:area}.",
            "{OPTION:gross-area} converts to another.",
        )
    curve_data = CurveData(settings, collector, given_bench=collector.bench if collector else None)
    leave_out = LeaveOut(settings.leave_out)
    tables = [points_table.points_table(path, importing(path), bool(settings.area_m2)) for path in paths]
    if any(each is not None for each in tables) and (settings.method != "steady" or any(t is None for t in tables)):
        raise InputError.of(
            "points_and_recordings_mixed",
            "A table of points goes with the steady method, and not with recordings.",
            "Give one kind.",
        )
    for path, points in zip(paths, tables, strict=True):
        if points is None:
            _add_recording(curve_data, *read(path), leave_out, several=len(paths) > 1)
        else:
            unwanted, told = leave_out.rows(numbered_rows(points, path.name), [each.name for each in paths])
            if not unwanted.all():
                kept = points_table.without_rows(points, unwanted)
                rows, warnings, assumptions = points_table.read_rows(kept, path, curve_data.area_m2, collector)
                curve_data.rows.append(rows)
                curve_data.warnings += warnings
                curve_data.assumptions += assumptions
            curve_data.warnings += told
            curve_data.files.append(InputFile(path.name, points.attrs["sha256"]))
    leave_out.require_all_met()
    if len({file.sha256 for file in curve_data.files}) < len(paths):
        raise InputError.of(
            "data_given_twice",
            "The same data is given twice, which would count its points twice.",
            "Name each file once.",
        )
    if tables[0] is not None and curve_data.rows:
        curve_data.rows, repeats = without_repeated_rows(curve_data.rows)
        curve_data.collector = collector and collector.for_readings(emulated=False)
        curve_data.findings = run_checks(collector, collector and BenchInUse(collector.bench, False)) + repeats
    return curve_data


def _note_meter_file(curve_data: CurveData, readings: FlowReadings) -> None:
    """A time with no date falls on the day of each run in turn, so one day's readings would serve them all."""
    curve_data.flow_readings = InputFile(readings.path.name, readings.sha256)
    curve_data.meter_first_read = curve_data.meter_first_read or readings.times[0]
    if readings.times[0] != curve_data.meter_first_read:
        curve_data.warnings.append(
            warn(
                "meter_readings_without_dates",
                "The times in {file} have no dates, so the same flow readings are used for every day of the curve.",
                ALL_DAYS_IN_ONE_FILE,
                weight="doubt",
                file=readings.path.name,
            )
        )


def _add_recording(
    curve_data: CurveData, recording: Recording, bench: Bench | None, leave_out: LeaveOut, several: bool
) -> None:
    settings, name = curve_data.settings, recording.path.name
    if bench is None:
        raise no_bench_for(recording.path)
    bench = bench_of(bench, settings.collector)
    collector = curve_data.collector or collector_of(bench)
    collector = curve_data.collector = collector.for_readings(recording.emulated)
    given = curve_data.given_bench = curve_data.given_bench or bench
    if any(
        getattr(given, part) != getattr(bench, part) for part in ("site", "collector", "fluid", "light", "channels")
    ):
        raise InputError.of(
            "curve_runs_with_different_benches",
            "{file} was recorded with another bench file than the run before it.",
            "Choose one with {OPTION:bench}.",
            file=name,
        )
    if len(recording.times) < 2:
        raise InputError.of(
            "too_few_scans", "{path} holds too few scans for a point.", "Leave it out.", path=recording.path
        )
    bench.require_roles(*HEAT_BALANCE_ROLES, "ambient")
    converted = convert_readings(recording, bench)
    if readings := readings_for(recording, converted, settings.flow_readings):
        # Two totals cannot show the flow of each point.
        converted = with_rough_flow(converted, readings, least_totals=3)
        curve_data.warnings += readings.warnings
        if settings.flow_readings:
            _note_meter_file(curve_data, readings)
    wild = find_wild_readings(converted)
    unwanted = leave_out.samples(converted, wild)
    if (~unwanted).sum() < 2:
        raise InputError.of(
            "too_much_left_out",
            "{OPTION:leave-out} takes nearly all of {file}.",
            "Remove that file from the command instead.",
            file=name,
        )
    screening = screen(converted, np.ones(len(converted.times), dtype=bool), unwanted)
    if "ambient" not in screening.channels:
        raise InputError.of(
            "air_temperature_too_sparse",
            "The air temperature in {file} has too few valid readings for a curve.",
            "Leave that file out.",
            file=name,
        )
    curve_data.files.append(InputFile(name, recording.sha256))
    repeated, repeats = curve_data.seen.repeated(name, converted, screening)
    curve_data.findings += repeats
    if (~unwanted & ~repeated).sum() < 2:
        return
    notes = dropped_notes({"by_request": int(unwanted.sum())})
    if repeated.any():
        converted, unwanted = part_of(converted, ~repeated), unwanted[~repeated]
        wild = find_wild_readings(converted)
        screening = screen(converted, np.ones(len(converted.times), dtype=bool), unwanted)
    samples = FileSamples(collector, converted, screening)
    curve_data.roles |= set(samples.equation_roles)
    steady = settings.method == "steady"
    groups = _steady_groups(curve_data, samples, unwanted, name) if steady else _unsteady_groups(curve_data, samples)
    curve_data.rows.append(average(samples, groups, name, steady))
    columns = {role: screening.means[role] for role in ("irradiance", "inlet")}
    title = name if name not in curve_data.timelines else f"{name} ({len(curve_data.timelines) + 1})"
    curve_data.timelines[title] = pd.DataFrame({**columns, "used": groups >= 0}, converted.times)
    curve_data.steps += find_steps(converted)
    curve_data.instruments |= recording.instruments
    curve_data.events += [event.in_zone(bench.zone) for event in recording.events]
    if typed := typed_readings(recording.events, bench):
        curve_data.meter_readings[title] = typed
    curve_data.emulated |= recording.emulated
    in_use = BenchInUse(bench, recording.emulated, converted.times[0].date())
    used, emulated = (groups >= 0) & screening.usable, recording.emulated
    readings_used = Readings(collector, converted, screening, used, wild, emulated)
    curve_data.readings.append(
        lambda: replace(Readings.of_all(collector, converted, unwanted, wild, emulated), used=used)
    )
    curve_data.findings += _findings(samples, readings_used, in_use, name if several else None)
    warnings = [*recording.warnings, *screening.warnings, *notes]
    curve_data.warnings += [each.under(name, file=name) for each in warnings] if several else warnings
    curve_data.assumptions += [each for each in converted.assumptions if each not in curve_data.assumptions]


def _findings(samples: FileSamples, readings: Readings, in_use: BenchInUse, file: str | None) -> list[Finding]:
    """Check the samples that gave points. If none did, check them all, since a fault may be the reason."""
    collector, screening = samples.collector, samples.screening
    every = None
    if not readings.used.any():
        readings = replace(readings, used=~screening.faults["by_request"])
        every = Samples(samples.usable_inputs) if screening.usable.any() else None
    of_the_bench, found = {each.message for each in run_checks(collector, in_use)}, []
    for finding in run_checks(collector, in_use, readings, every):
        message = finding.message
        if message.code == "wild_reading" and every is None:
            message = message.reworded(joined(" ", (message.cause, say("They count in the points of the curve."))))
        if file and finding.message not in of_the_bench:
            message = message.under(file, file=file)
            if message.code == "clock_against_sun":
                cure = say("To give an option for this file alone, write {name}=VALUE.", name=file)
                message = message.with_cures(terminal_only(cure))
        found.append(replace(finding, message=message))
    return found


def _steady_groups(curve_data: CurveData, samples: FileSamples, unwanted: Mask, name: str) -> np.ndarray:
    converted, screening = samples.converted, samples.screening
    curve_data.dropped_samples.update(count_by_cause(screening.faults))
    assessment = assess(part_of(converted, ~unwanted) if unwanted.any() else converted, curve_data.profile)
    curve_data.assessments.append(assessment)
    curve_data.rejected += periods.rejected_stretches(assessment, name)
    groups = periods.steady_groups(converted, assessment)
    # A period needs the weather that the equation takes, though the rule for steadiness can do without.
    for role in set(samples.equation_roles) - {"beam", "diffuse"}:
        groups = np.where(np.isin(groups, groups[np.isfinite(screening.means[role]) & screening.usable]), groups, -1)
    return groups


def _unsteady_groups(curve_data: CurveData, samples: FileSamples) -> np.ndarray:
    settings = curve_data.settings
    if settings.method == "dynamic":
        chosen = unsteady_samples.dynamic_selection(samples, settings.average_s)
    else:
        chosen = unsteady_samples.transient_selection(samples)
    curve_data.dropped.update(chosen.dropped)
    curve_data.dropped_samples.update(chosen.dropped_samples)
    groups = chosen.groups[chosen.driven]
    if (in_points := groups >= 0).any():
        groups[in_points] = np.unique(groups[in_points], return_inverse=True)[1] + sum(map(len, curve_data.rows))
        rows = sample_rows(samples, chosen.driven)
        curve_data.sample_rows.append(rows.assign(point=groups, starts=chosen.starts))
    return chosen.groups
