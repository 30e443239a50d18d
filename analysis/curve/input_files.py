"""Reads the runs, exports or tables given to `curve`, and collects their test points."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from pydantic import ValidationError

from analysis.curve import periods, points_table
from analysis.curve.periods import RejectedPeriod
from analysis.curve.points import Points, from_means
from analysis.curve.results import CurveSettings
from analysis.curve.time_constant import ShadingStep, find_steps
from analysis.measurement.manual_flow import readings_for, with_rough_flow
from analysis.results.provenance import InputFile
from analysis.selection.samples import HEAT_BALANCE_ROLES, screen
from daq.bench import Bench
from daq.bench.importing import ImportSection
from daq.bench.profile import TITLES, ProfileSection
from daq.common.errors import InputError, no_bench_for, suggest
from daq.data.converted import convert_readings
from daq.data.recording import Event, Recording
from daq.data.steadiness import SteadinessAssessment, assess
from daq.translation.sentences import joined

Reader: TypeAlias = Callable[[Path], tuple[Recording, Bench | None]]


@dataclass
class CurveData:
    settings: CurveSettings
    bench: Bench | None
    rows: list[pd.DataFrame] = field(default_factory=list)
    files: list[InputFile] = field(default_factory=list)
    flow_readings: InputFile | None = None
    assessments: list[SteadinessAssessment] = field(default_factory=list)
    rejected: list[RejectedPeriod] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    steps: list[ShadingStep] = field(default_factory=list)
    timelines: dict[str, pd.DataFrame] = field(default_factory=dict)
    instruments: dict[str, str] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    emulated: bool = False

    @property
    def area_m2(self) -> float | None:
        return self.bench.collector.area_m2.value if self.bench else self.settings.area_m2

    @property
    def unchecked(self) -> list[str]:
        """The limits that some recording has no sensor for."""
        return list(dict.fromkeys(key for assessment in self.assessments for key in assessment.unchecked))

    @property
    def profile(self) -> ProfileSection:
        """The bench file's, with the command's choices on top."""
        name, limits = self.settings.profile, self.settings.limits
        if name and name not in TITLES:
            raise InputError(f"There is no profile '{name}'. {suggest(name, TITLES)}")
        known = [key for key in ProfileSection.model_fields if key != "name"]
        for key in limits.keys() - set(known):
            raise InputError(f"There is no limit '{key}'. {suggest(key, known)}")
        own = self.bench.profile.model_dump(exclude_none=True) if self.bench else {}
        try:
            return ProfileSection.model_validate(own | ({"name": name} if name else {}) | limits, strict=False)
        except ValidationError as error:
            problem = error.errors()[0]
            raise InputError(f"The limit {problem['loc'][0]} cannot be {problem['input']}. {problem['msg']}.") from None

    def points(self) -> Points:
        rows = [each for each in self.rows if len(each)]
        if not rows and self.assessments:
            raise periods.no_steady_period(self.assessments)
        if not rows:
            causes = ", ".join(f"{count} {cause}" for cause, count in self.dropped.items() if count)
            raise InputError(f"No interval can be used ({causes}). Give more data, or a shorter --average.")
        merged = pd.concat(rows, ignore_index=True)
        if self.timelines and self.bench:
            return from_means(self.bench, merged)
        return points_table.table_points(merged, self.bench)


def read_curve_data(
    paths: list[Path], read: Reader, bench: Bench | None, importing: ImportSection, settings: CurveSettings
) -> CurveData:
    if not paths:
        raise InputError("A curve needs data. Name one or more runs, exports, or a table of points.")
    if settings.area_m2 and bench:
        raise InputError("The bench file gives the area already. Leave out --area; --gross-area converts to another.")
    curve_data = CurveData(settings, bench)
    tables = [points_table.points_table(path, importing) for path in paths]
    if any(each is not None for each in tables) and (settings.method == "dynamic" or any(t is None for t in tables)):
        raise InputError("A table of points goes with the steady method, and not with recordings. Give one kind.")
    for path, points in zip(paths, tables, strict=True):
        if points is None:
            _add_recording(curve_data, *read(path), several=len(paths) > 1)
        else:
            rows, warnings, assumptions = points_table.read_rows(points, path, curve_data.area_m2)
            curve_data.rows.append(rows)
            curve_data.warnings += warnings
            curve_data.assumptions += assumptions
            curve_data.files.append(InputFile(path.name, points.attrs["sha256"]))
    if len({file.sha256 for file in curve_data.files}) < len(paths):
        raise InputError("The same data is given twice, which would count its points twice. Name each file once.")
    return curve_data


def _add_recording(curve_data: CurveData, recording: Recording, bench: Bench | None, several: bool) -> None:
    settings, name = curve_data.settings, recording.path.name
    if bench is None:
        raise no_bench_for(recording.path)
    first = curve_data.bench = curve_data.bench or bench
    if any(getattr(first, part) != getattr(bench, part) for part in ("site", "collector", "fluid", "channels")):
        raise InputError(
            f"{name} was recorded with another bench file than the run before it. Choose one with --bench."
        )
    if len(recording.times) < 2:
        raise InputError(f"{recording.path} holds too few scans for a point. Leave it out.")
    bench.require_roles(*HEAT_BALANCE_ROLES, "ambient")
    converted = convert_readings(recording, bench)
    if readings := readings_for(recording, converted, settings.flow_readings):
        converted = with_rough_flow(converted, readings)
        curve_data.warnings += readings.warnings
        curve_data.flow_readings = InputFile(readings.path.name, readings.sha256) if settings.flow_readings else None
    screening = screen(converted, np.ones(len(converted.times), dtype=bool))
    if "ambient" not in screening.channels:
        raise InputError(f"The air temperature in {name} has too few valid readings for a curve. Leave that file out.")
    if settings.method == "steady":
        curve_data.assessments.append(assess(converted, curve_data.profile))
        curve_data.rejected += periods.rejected_stretches(curve_data.assessments[-1], name)
        groups = periods.steady_groups(converted, curve_data.assessments[-1])
        # A period needs the air temperature, though the rule for steadiness can do without.
        aired = np.unique(groups[np.isfinite(screening.means["ambient"])])
        groups = np.where(np.isin(groups, aired), groups, -1)
    else:
        groups, dropped = periods.dynamic_groups(converted, screening, settings.average_s)
        curve_data.dropped.update(dropped)
    curve_data.rows.append(periods.average(converted, screening, groups, name, settings.method == "steady"))
    columns = {role: screening.means[role] for role in ("irradiance", "inlet")}
    title = name if name not in curve_data.timelines else f"{name} ({len(curve_data.timelines) + 1})"
    curve_data.timelines[title] = pd.DataFrame({**columns, "used": groups >= 0}, converted.times)
    curve_data.steps += find_steps(converted)
    curve_data.files.append(InputFile(name, recording.sha256))
    curve_data.instruments |= recording.instruments
    curve_data.events += [event.in_zone(bench.zone) for event in recording.events]
    curve_data.emulated |= recording.emulated
    warnings = [*recording.warnings, *screening.warnings]
    curve_data.warnings += [joined(": ", (name, warning)) for warning in warnings] if several else warnings
    curve_data.assumptions += [each for each in converted.assumptions if each not in curve_data.assumptions]
