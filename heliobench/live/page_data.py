"""Builds the JSON that the live page gets: text that is ready to show, and the plots' points."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from analysis.monitoring.live_run import LiveRun
from analysis.monitoring.live_summary import Efficiency, LiveReading, Steadiness
from analysis.monitoring.plots import Plot, plots_of
from analysis.report.labels import EMULATED, efficiency_title, left_out_text
from analysis.results.quantity import Quantity
from analysis.validation.results import Analysis
from daq.common.units import pretty
from heliobench.live import status_text
from heliobench.live.stream import Monitor, Snapshot

STALE_S = 10.0
_LOG_LINES = 100


def state_of(monitor: Monitor) -> dict[str, Any]:
    snapshot, bench = monitor.latest, monitor.feed.bench
    trouble = monitor.failure or ("The view is not being updated." if monitor.age_s > STALE_S else "")
    if snapshot is None:
        return {"waiting": trouble or "Waiting for the first scan."}
    frame, live_run = snapshot.frame, snapshot.live_run
    alarms = [
        {"key": a.key, "text": a.text, "since": status_text.clock(a.since, snapshot)} for a in snapshot.active_alarms
    ]
    if frame.plan and frame.plan.instruction:
        alarms.append({"key": frame.plan.instruction, "text": frame.plan.instruction, "since": ""})
    if frame.state == "ended" and frame.speed is None:
        alarms = [{"key": "failure", "text": frame.alerts["failure"], "since": ""}] if "failure" in frame.alerts else []
    return {
        "title": (bench and bench.collector.name) or live_run.recording.path.name,
        "emulated": EMULATED * live_run.recording.emulated,
        "state": frame.state,
        "speed": frame.speed,
        "scans": snapshot.scans,
        "planned": frame.planned,
        "revision": frame.revision,
        "progress": status_text.progress(snapshot),
        "clock": f"{live_run.times[-1]:%Y-%m-%d %H:%M:%S}",
        "moment": _typed(live_run, live_run.times[-1]),
        "stale": bool(trouble) or frame.silent,
        "alarms": alarms + [{"key": "view", "text": trouble, "since": ""}] * bool(trouble),
        "has_bench": bench is not None,
        "manual_flow": bool(bench and bench.manual_flow),
        "headlines": [_tile(status_text.HEADLINES[r.name], r) for r in snapshot.headlines]
        or [_tile(r.name, r) for r in snapshot.channels],
        "channels": [[r.name, r.role, status_text.reading(r)] for r in snapshot.channels],
        "steadiness": snapshot.steadiness and _steadiness(snapshot.steadiness),
        "efficiency": snapshot.efficiency and _efficiency(snapshot.efficiency),
        "points": [
            _point(status_text.clock(period.start, snapshot)[:-3], point) for period, point in snapshot.points.items()
        ],
        "plan": status_text.plan_text(frame.plan) if frame.plan else "",
        "result": frame.result and _result(frame.result),
        "log": _log(snapshot),
    }


def plots_for(snapshot: Snapshot, from_ms: float, to_ms: float, minutes: float) -> dict[str, Any]:
    """A span of the run, or of its latest `minutes`.

    Times are milliseconds on the site's clock as it was at the first scan, so that they never run backwards.
    """
    live_run = snapshot.live_run
    first = live_run.times[0]
    origin_ms = (first.tz_localize(None) - pd.Timestamp(0)).total_seconds() * 1000

    def on_axis(moment: datetime) -> float:
        return origin_ms + (moment - first).total_seconds() * 1000

    last_s = (live_run.times[-1] - first).total_seconds()
    span_s = np.clip((np.array([from_ms, to_ms]) - origin_ms) / 1000, max(last_s - 60 * minutes, 0), last_s)
    marked = [event.data for event in live_run.recording.events if event.kind == "window"]
    return {
        "plots": [_plot(plot, origin_ms) for plot in plots_of(live_run, *span_s)],
        "extent": [origin_ms, on_axis(live_run.times[-1])],
        "interval_ms": 1000 * live_run.recording.interval_s,
        "shown": [_typed(live_run, first + pd.Timedelta(seconds=seconds)) for seconds in span_s],
        "steady": [[on_axis(period.start), on_axis(period.end)] for period in snapshot.points],
        "window": [on_axis(pd.Timestamp(marked[-1][end])) for end in ("start", "end")] if marked else None,
    }


def _plot(plot: Plot, origin_ms: float) -> dict[str, Any]:
    lines = [
        {
            "name": efficiency_title(line.name) if plot.title == "Efficiency" else line.name,
            "x": np.round(origin_ms + 1000 * line.seconds).astype(np.int64).tolist(),
            "y": [None if value != value else float(f"{value:.7g}") for value in line.values.tolist()],
        }
        for line in plot.lines
    ]
    # At a cloud's edge one scan's efficiency can be 300 %, which would flatten the rest.
    bounds = [-20, 120] if plot.title == "Efficiency" else None
    return {"title": plot.title, "unit": pretty(plot.unit), "bounds": bounds, "lines": lines}


def _typed(live_run: LiveRun, moment: datetime) -> str:
    """A time as the operator would type it."""
    one_day = live_run.times[0].date() == live_run.times[-1].date()
    return f"{moment:%H:%M:%S}" if one_day else moment.isoformat(timespec="seconds")


def _tile(label: str, shown: LiveReading) -> dict[str, str]:
    number, _, unit = status_text.reading(shown).partition(" ")
    return {"label": label, "number": "–" if shown.problem else number, "unit": shown.problem or unit}


def _steadiness(judged: Steadiness) -> dict[str, Any]:
    unchecked = f" No sensor checks {', '.join(judged.unchecked)}." * bool(judged.unchecked)
    return {
        "steady": judged.status.steady,
        "headline": status_text.steadiness(judged),
        "broken": [f"Not met: {limit}" for limit in judged.status.broken],
        "rule": f"By the bench file's {judged.profile} profile.{unchecked}",
        "points": status_text.points(judged),
    }


def _percentages(values: dict[str, Quantity]) -> list[dict[str, str]]:
    rounded = {key: quantity.rounded(100) for key, quantity in values.items() if key != "fitted"}
    return [
        {"label": efficiency_title(key), "number": value, "unit": f"± {expanded} %" if values[key].U else "%"}
        for key, (value, expanded) in rounded.items()
    ]


def _efficiency(efficiency: Efficiency) -> dict[str, Any]:
    lacking = [left_out_text(key, missing) for key, missing in efficiency.left_out.items()]
    note = efficiency.why_not or f"From {status_text.span(efficiency)}, with 95 % uncertainty."
    return {"tiles": _percentages(efficiency.values), "note": " ".join([note, *lacking])}


def _point(start: str, point: Efficiency | None) -> list[str]:
    if point is None or point.inlet_c is None:
        return [start, "…", point.why_not if point else "…"]
    return [start, f"{point.inlet_c.value:.1f} °C", point.values["measured"].percent()]


def _result(result: Analysis) -> dict[str, Any]:
    window = result.window
    verdicts = [f"{efficiency_title(name)}: {verdict.result}." for name, verdict in result.verdicts.items()]
    note = f"From {window.start:%H:%M:%S} to {window.end:%H:%M:%S}, {result.samples} samples."
    return {"tiles": _percentages(result.efficiency), "note": " ".join([note, *verdicts])}


def _log(snapshot: Snapshot) -> list[list[str]]:
    """Events and alarms, the newest first."""
    zone = snapshot.live_run.times.tz
    events = snapshot.live_run.recording.events[-_LOG_LINES:]
    lines = [(e.time.astimezone(zone) if zone else e.time.replace(tzinfo=None), e.kind, e.text) for e in events]
    for alarm in snapshot.alarms[-_LOG_LINES:]:
        over = f" Over at {status_text.clock(alarm.until, snapshot)}." if alarm.until else ""
        lines.append((alarm.since, "alarm", alarm.text + over))
    lines.sort(key=lambda line: line[0])
    return [
        [status_text.clock(time, snapshot), kind.replace("_", " "), text]
        for time, kind, text in lines[::-1][:_LOG_LINES]
    ]
