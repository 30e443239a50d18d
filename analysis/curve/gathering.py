"""From the files given to the points of one test."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from pydantic import ValidationError

from analysis.curve import periods, table
from analysis.curve.periods import Rejected
from analysis.curve.points import Points, from_means
from analysis.curve.results import CurveSettings
from analysis.curve.timeconstant import Step, find_steps
from analysis.manual_flow import readings_for, with_rough_flow
from analysis.provenance import InputFile
from analysis.samples import HEAT_BALANCE_ROLES, screen
from daq.bench import Bench
from daq.bench.importing import ImportSection
from daq.bench.profile import TITLES, ProfileSection
from daq.errors import InputError, no_bench_for, suggest
from daq.recording import Event, Recording
from daq.series import to_series
from daq.steadiness import Assessment, assess
from daq.wording import joined

Reader: TypeAlias = Callable[[Path], tuple[Recording, Bench | None]]


@dataclass
class Gathered:
    settings: CurveSettings
    bench: Bench | None
    rows: list[pd.DataFrame] = field(default_factory=list)
    files: list[InputFile] = field(default_factory=list)
    flow_readings: InputFile | None = None
    assessments: list[Assessment] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    steps: list[Step] = field(default_factory=list)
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
        return table.table_points(merged, self.bench)


def gather(
    paths: list[Path], read: Reader, bench: Bench | None, importing: ImportSection, settings: CurveSettings
) -> Gathered:
    if not paths:
        raise InputError("A curve needs data. Name one or more runs, exports, or a table of points.")
    if settings.area_m2 and bench:
        raise InputError("The bench file gives the area already. Leave out --area; --gross-area converts to another.")
    gathered = Gathered(settings, bench)
    tables = [table.points_table(path, importing) for path in paths]
    if any(each is not None for each in tables) and (settings.method == "dynamic" or any(t is None for t in tables)):
        raise InputError("A table of points goes with the steady method, and not with recordings. Give one kind.")
    for path, points in zip(paths, tables, strict=True):
        if points is None:
            _add_recording(gathered, *read(path), several=len(paths) > 1)
        else:
            rows, warnings, assumptions = table.read_rows(points, path, gathered.area_m2)
            gathered.rows.append(rows)
            gathered.warnings += warnings
            gathered.assumptions += assumptions
            gathered.files.append(InputFile(path.name, points.attrs["sha256"]))
    if len({file.sha256 for file in gathered.files}) < len(paths):
        raise InputError("The same data is given twice, which would count its points twice. Name each file once.")
    return gathered


def _add_recording(gathered: Gathered, recording: Recording, bench: Bench | None, several: bool) -> None:
    settings, name = gathered.settings, recording.path.name
    if bench is None:
        raise no_bench_for(recording.path)
    first = gathered.bench = gathered.bench or bench
    if any(getattr(first, part) != getattr(bench, part) for part in ("site", "collector", "fluid", "channels")):
        raise InputError(
            f"{name} was recorded with another bench file than the run before it. Choose one with --bench."
        )
    if len(recording.times) < 2:
        raise InputError(f"{recording.path} holds too few scans for a point. Leave it out.")
    bench.require_roles(*HEAT_BALANCE_ROLES, "ambient")
    series = to_series(recording, bench)
    if readings := readings_for(recording, series, settings.flow_readings):
        series = with_rough_flow(series, readings)
        gathered.warnings += readings.warnings
        gathered.flow_readings = InputFile(readings.path.name, readings.sha256) if settings.flow_readings else None
    screening = screen(series, np.ones(len(series.times), dtype=bool))
    if "ambient" not in screening.channels:
        raise InputError(f"The air temperature in {name} has too few valid readings for a curve. Leave that file out.")
    if settings.method == "steady":
        gathered.assessments.append(assess(series, gathered.profile))
        gathered.rejected += periods.rejected_stretches(gathered.assessments[-1], name)
        groups = periods.steady_groups(series, gathered.assessments[-1])
        # A period needs the air temperature, though the rule for steadiness can do without.
        aired = np.unique(groups[np.isfinite(screening.means["ambient"])])
        groups = np.where(np.isin(groups, aired), groups, -1)
    else:
        groups, dropped = periods.dynamic_groups(series, screening, settings.average_s)
        gathered.dropped.update(dropped)
    gathered.rows.append(periods.average(series, screening, groups, name, settings.method == "steady"))
    columns = {role: screening.means[role] for role in ("irradiance", "inlet")}
    title = name if name not in gathered.timelines else f"{name} ({len(gathered.timelines) + 1})"
    gathered.timelines[title] = pd.DataFrame({**columns, "used": groups >= 0}, series.times)
    gathered.steps += find_steps(series)
    gathered.files.append(InputFile(name, recording.sha256))
    gathered.instruments |= recording.instruments
    gathered.events += [event.in_zone(bench.zone) for event in recording.events]
    gathered.emulated |= recording.emulated
    warnings = [*recording.warnings, *screening.warnings]
    gathered.warnings += [joined(": ", (name, warning)) for warning in warnings] if several else warnings
    gathered.assumptions += [each for each in series.assumptions if each not in gathered.assumptions]
