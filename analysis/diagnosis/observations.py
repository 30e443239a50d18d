"""Chooses the readings that a diagnosis rests on, and averages them over short steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd

from analysis.checks.evidence import Readings
from analysis.checks.steps import find_steps
from analysis.collector.collector import Collector
from analysis.collector_models.stored_heat import fresh_starts, run_in_start
from analysis.measurement.inputs import InputSet
from analysis.measurement.mean_readings import FileSamples, inputs_of_means, sample_rows
from analysis.selection.samples import part_of, screen
from analysis.uncertainty.measurement_function import Inputs
from daq.data.days import rows_by_day
from model.base import Array, Mask

_STEPS_S = (30.0, 60.0)  # The second serves where the first would give too many steps.
_MOST_STEPS = 3000
_COVERED = 0.6  # a step in the ratio of heat to sunlight; a smaller one may be a shadow


@dataclass(frozen=True)
class Observations:
    """The steps of one or more recordings, or the points of a table.

    Attributes
    ----------
    rows
        Their means, as `inputs_of_means` takes them. The steps of a recording also have these columns:
        `time`; `day`, which counts the days of all the files from 0; `judged`, which is false for a step that only
        leads up to the others; `starts`, where nothing is known of the past; and `pump_s`, the time since the pump
        started.
    step_s
        The length of a step. It is zero for a table of points, which are steady.
    days
        How many days the data has. A long record gives only some of them to `rows`.
    disturbed
        How many samples were passed over for a disturbance outside the result's own samples.
    """

    collector: Collector
    rows: pd.DataFrame
    inputs: InputSet
    step_s: float = 0.0
    interval_s: float = 0.0  # of the scans
    days: int = 0
    disturbed: int = 0

    @property
    def x(self) -> Inputs:
        return self.inputs.values

    @property
    def times(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.rows["time"])

    @property
    def span(self) -> tuple[datetime, datetime] | tuple[None, None]:
        """The first and the last moment that is judged."""
        if not self.step_s:
            return None, None
        times, half = self.times[self.rows["judged"]], pd.Timedelta(seconds=(self.step_s - self.interval_s) / 2)
        return (times.min() - half).floor("s"), (times.max() + half).ceil("s")


@dataclass(frozen=True)
class _Day:
    readings: Readings
    rows: slice
    driven: Mask  # of those rows
    judged: Mask

    @property
    def seconds(self) -> float:
        return float(self.driven.sum() * self.readings.converted.interval_s)

    @property
    def inlet_c(self) -> float:
        return float(self.readings.screening.means["inlet"][self.rows][self.judged].mean())


def observations_of(files: Sequence[Readings], reach_s: float) -> Observations | None:
    """Gather the samples with flow that a result uses, and those within `reach_s` of them on the same day.

    It gives None if the fluid never flows.
    """
    days = [day for readings in files for day in _days_of(readings, reach_s)]
    if not days:
        return None
    interval_s, total_s = max(day.readings.converted.interval_s for day in days), sum(day.seconds for day in days)
    step_s = next((each for each in _STEPS_S if total_s / each <= _MOST_STEPS), _STEPS_S[-1])
    step_s = interval_s * max(round(step_s / interval_s), 1)
    count = max(int(len(days) * _MOST_STEPS * step_s / total_s), 1)
    # The days that are kept span the inlet's temperatures, since those tell the causes apart.
    ranks = np.unique(np.linspace(0, len(days) - 1, min(count, len(days))).round().astype(int))
    kept = np.sort(np.argsort([day.inlet_c for day in days])[ranks])
    found = [_steps_of(days[index], step_s) for index in kept]
    if not (tables := [table for table, _ in found if len(table)]):
        return None
    rows = pd.concat([table.assign(day=number) for number, table in enumerate(tables)], ignore_index=True)
    collector = files[0].collector
    rows["sun_zenith_deg"], rows["sun_azimuth_deg"] = collector.bench.sun_deg(pd.DatetimeIndex(rows["time"]), True)
    return Observations(
        collector,
        rows,
        inputs_of_means(collector, rows),
        step_s,
        interval_s,
        len(days),
        sum(count for _, count in found),
    )


def _days_of(readings: Readings, reach_s: float) -> list[_Day]:
    flow_kg_s, found = readings.screening.means["flow"], []
    running = readings.sound & (flow_kg_s >= readings.converted.bench.least_flow_kg_s)
    for rows in rows_by_day(readings.converted.times, readings.converted.bench).values():
        used, seconds = (readings.used & running)[rows] if readings.used[rows].any() else None, readings.seconds[rows]
        if used is None or not used.any():
            continue
        used_s = seconds[used]
        after = np.searchsorted(used_s, seconds - reach_s)
        judged = running[rows] & (np.append(used_s, np.inf)[after] <= seconds + reach_s)
        first, driven = int(np.argmax(judged)), judged.copy()
        lead = slice(run_in_start(readings.collector, seconds, flow_kg_s[rows], first), first)
        driven[lead] = running[rows][lead]
        found.append(_Day(readings, rows, driven, judged))
    return found


def _steps_of(day: _Day, step_s: float) -> tuple[pd.DataFrame, int]:
    """The day's steps, and the number of its samples that were disturbed."""
    whole, converted = day.readings, part_of(day.readings.converted, day.rows)
    screening = screen(converted, day.driven)
    used, seconds = whole.used[day.rows], whole.seconds[day.rows]
    driven = day.driven & screening.usable
    if not (count := int(driven.sum())):
        return pd.DataFrame(), 0
    # A disturbance outside the result's samples, such as a hand on a probe or a cover, says nothing about that result.
    if (day.judged & ~used).any():
        for step in find_steps(replace(whole, converted=converted, screening=screening, used=used)):
            if not used[step.suspect].any() and (step.cause == "sensor" or abs(step.size) > _COVERED):
                driven[step.suspect] = False
    stopped = screening.means["flow"] < converted.bench.least_flow_kg_s
    starts = fresh_starts(seconds[driven], max(converted.interval_s, step_s), stopped, driven)
    table = sample_rows(FileSamples(whole.collector, converted, screening), driven).assign(
        judged=day.judged[driven], starts=starts, pump_s=_since_the_pump_started_s(seconds, stopped)[driven]
    )
    since_s = seconds[driven] - np.maximum.accumulate(np.where(starts, seconds[driven], -np.inf))
    # Half a scan keeps a time that jitters in its own step.
    numbers = (since_s + converted.interval_s / 2) // step_s
    steps = table.groupby(np.cumsum(starts | (np.diff(numbers, prepend=0) != 0))).mean()
    steps = steps.assign(
        time=converted.middle_times[0] + pd.to_timedelta(steps["seconds"], unit="s"),
        judged=steps["judged"] > 0.5,
        starts=steps["starts"] > 0,
    )
    return steps, count - int(driven.sum())


def _since_the_pump_started_s(seconds: Array, stopped: Mask) -> Array:
    """Data that begins with flow has no start, which counts as one a day before."""
    return seconds - np.maximum.accumulate(np.where(stopped, seconds, seconds[0] - 86_400))
