"""Builds the live view's plots, with fewer points than the run has but with every spike."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.collector_models.declarations import runnable_models
from analysis.collector_models.stored_heat import predict_samples, released_w_m2, run_in_start
from analysis.measurement.heat_balance import heat_balance
from analysis.measurement.inputs import inputs_of_samples
from analysis.measurement.sunlight import DIM_W_M2
from analysis.monitoring.live_run import LiveRun
from analysis.selection.samples import HEAT_BALANCE_ROLES, screen
from daq.bench.roles import ROLES, Role
from daq.common.sentences import Excerpt, say
from daq.data.recording import elapsed_s, is_gap
from model.base import Array

BUCKETS = 400
_TITLES = {
    "C": say("Temperatures"),
    "W/m2": say("Irradiance"),
    "kg/s": say("Flow"),
    "%": say("Efficiency"),
    "m/s": say("Wind"),
}


@dataclass(frozen=True)
class Line:
    name: str
    seconds: Array  # since the first scan
    values: Array  # NaN breaks the line
    collector: str = ""  # whose efficiency it is, where there are several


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
        groups["Efficiency", "%"] = [
            replace(line, collector=name)
            for name, side in live_run.sides.items()
            for line in _efficiency_lines(side, span, with_models=not name)
        ]
    for channel in live_run.channels:
        title = _plot_title(channel.role)
        line = Line(channel.name, *thin(seconds, channel.values[span], interval_s))
        groups.setdefault((title, channel.unit), []).append(line)
    return [Plot(title, unit, lines) for (title, unit), lines in groups.items() if lines]


def _plot_title(role: Role | None) -> str:
    if role is None:
        return say("Channels")
    unit = ROLES[role].unit
    if not unit:
        return say("Other channels")
    return _TITLES[unit] if unit in _TITLES and unit != "%" else Excerpt(ROLES[role].title, str.capitalize)


def thin(seconds: Array, values: Array, interval_s: float, buckets: int = BUCKETS) -> tuple[Array, Array]:
    """The two ends, and each bucket of time's least and greatest reading. A hole wider than a bucket gets a NaN."""
    valid = np.isfinite(values)
    if not valid.any():
        return seconds[valid], values[valid]
    width_s = (seconds[-1] - seconds[0]) / buckets or 1.0
    seconds, values = seconds[valid], values[valid]
    after_hole = np.r_[False, (np.diff(seconds) > width_s) & is_gap(np.diff(seconds), interval_s)]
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


def _efficiency_lines(live_run: LiveRun, span: slice, with_models: bool) -> list[Line]:
    """The measured and the predicted efficiency of every scan, as `analyze` has them."""
    converted, flow_kg_s = live_run.metered or live_run.converted, live_run.mean("flow")
    collector = live_run.collector
    if not (converted and collector) or flow_kg_s is None or not all(map(converted.names, HEAT_BALANCE_ROLES)):
        return []
    seconds = elapsed_s(converted.times)
    shown, solved = np.zeros((2, seconds.size), dtype=bool)
    shown[span] = solved[run_in_start(collector, seconds, flow_kg_s, span.start) : span.stop] = True
    screening = screen(converted, shown)
    solved &= screening.usable
    if not solved.any():
        return [Line("measured", np.empty(0), np.empty(0))]
    x = inputs_of_samples(converted, screening, solved, collector).values
    useful_w_m2 = {"measured": heat_balance(collector, x)["useful_w_m2"]}
    for model in runnable_models(collector, x) if with_models else ():
        steady_w_m2, storage = predict_samples(collector, model, x)
        useful_w_m2[model.key] = steady_w_m2 + released_w_m2(x | storage)
    sunlight_w_m2, kept = np.where(np.less(x["irradiance"], DIM_W_M2), np.nan, x["irradiance"]), shown[solved]
    return [
        Line(key, *thin(seconds[solved][kept], (100 * values / sunlight_w_m2)[kept], converted.interval_s))
        for key, values in useful_w_m2.items()
    ]
