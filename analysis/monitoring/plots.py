"""Builds the live view's plots, with fewer points than the run has but with every spike."""

from dataclasses import dataclass

import numpy as np

from analysis.collector_models.declarations import runnable_models
from analysis.measurement.heat_balance import heat_balance
from analysis.measurement.inputs import InputSet
from analysis.measurement.sunlight import DIM_W_M2
from analysis.monitoring.live_run import LiveRun
from analysis.selection.samples import HEAT_BALANCE_ROLES
from daq.bench.roles import ROLES, Role, measured_roles
from daq.data.recording import elapsed_s
from model.base import Array

BUCKETS = 400
_TITLES = {"C": "Temperatures", "W/m2": "Irradiance", "kg/s": "Flow", "%": "Efficiency", "m/s": "Wind"}


@dataclass(frozen=True)
class Line:
    name: str
    seconds: Array  # since the first scan
    values: Array  # NaN breaks the line


@dataclass(frozen=True)
class Plot:
    title: str
    unit: str
    lines: list[Line]


def plots_of(live_run: LiveRun, from_s: float = -np.inf, to_s: float = np.inf) -> list[Plot]:
    """A plot for each unit, over a span in seconds since the first scan."""
    seconds = elapsed_s(live_run.times)
    # One more scan on each side takes the lines to the plot's edges.
    span = slice(max(int(seconds.searchsorted(from_s)) - 1, 0), int(seconds.searchsorted(to_s, side="right")) + 1)
    seconds, interval_s = seconds[span], live_run.recording.interval_s
    groups: dict[tuple[str, str], list[Line]] = {}
    if live_run.converted:
        groups = {(title, unit): [] for unit, title in _TITLES.items()}
        groups["Efficiency", "%"] = _efficiency_lines(live_run, span, seconds)
    for channel in live_run.channels:
        title = _plot_title(channel.role)
        line = Line(channel.name, *thin(seconds, channel.values[span], interval_s))
        groups.setdefault((title, channel.unit), []).append(line)
    return [Plot(title, unit, lines) for (title, unit), lines in groups.items() if lines]


def _plot_title(role: Role | None) -> str:
    if role is None:
        return "Channels"
    unit = ROLES[role].unit
    if not unit:
        return "Other channels"
    return _TITLES[unit] if unit in _TITLES and unit != "%" else ROLES[role].title.capitalize()


def thin(seconds: Array, values: Array, interval_s: float, buckets: int = BUCKETS) -> tuple[Array, Array]:
    """The two ends, and each bucket of time's least and greatest reading. A hole wider than a bucket gets a NaN."""
    valid = np.isfinite(values)
    if not valid.any():
        return seconds[valid], values[valid]
    width_s = (seconds[-1] - seconds[0]) / buckets or 1.0
    seconds, values = seconds[valid], values[valid]
    after_hole = np.diff(seconds, prepend=seconds[0]) > max(width_s, 1.5 * interval_s)
    opens = after_hole | (np.diff((seconds - seconds[0]) // width_s, prepend=-1) > 0)
    starts, bucket = np.flatnonzero(opens), np.cumsum(opens) - 1
    holes = np.flatnonzero(after_hole)
    keep = [np.array([0, values.size - 1]), holes - 1, holes]
    for extreme in (np.minimum, np.maximum):
        hits = np.flatnonzero(values == extreme.reduceat(values, starts)[bucket])
        keep.append(hits[np.diff(bucket[hits], prepend=-1) > 0])
    kept = np.unique(np.concatenate(keep))
    breaks = kept.searchsorted(holes)
    return np.insert(seconds[kept], breaks, seconds[holes]), np.insert(values[kept], breaks, np.nan)


def _efficiency_lines(live_run: LiveRun, span: slice, seconds: Array) -> list[Line]:
    """The measured efficiency of every scan. The models are slower, and are solved at even steps."""
    assert live_run.converted is not None
    bench, interval_s = live_run.converted.bench, live_run.recording.interval_s
    means = {role: mean[span] for role in measured_roles() if (mean := live_run.mean(role)) is not None}
    if any(role not in means for role in HEAT_BALANCE_ROLES):
        return []
    means["irradiance"] = np.where(means["irradiance"] >= DIM_W_M2, means["irradiance"], np.nan)
    inputs = InputSet(bench)
    inputs.values.update(means.items())
    inputs.settle_wind()
    useful_w_m2 = heat_balance(bench, inputs.values)["useful_w_m2"]
    lines = [Line("measured", *thin(seconds, 100 * useful_w_m2 / means["irradiance"], interval_s))]
    step = seconds.size // BUCKETS + 1
    x = {key: np.asarray(value)[::step] if np.ndim(value) else value for key, value in inputs.values.items()}
    x["sun_zenith_deg"], x["sun_azimuth_deg"] = bench.sun_deg(live_run.times[span][::step])
    for model in runnable_models(bench, x):
        if model.predicts_outlet:
            percent = 100 * model.function(bench, x)["useful_w_m2"] / means["irradiance"][::step]
            lines.append(Line(model.key, *thin(seconds[::step], percent, interval_s * step)))
    return lines
