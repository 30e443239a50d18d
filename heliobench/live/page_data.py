"""Builds the JSON that the live page gets: text that is ready to show, and the plots' points."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from analysis.monitoring.live_run import LiveRun, of_collector
from analysis.monitoring.live_summary import Efficiency, LiveReading, Steadiness
from analysis.monitoring.pairing_levels import HOLD_S, PairingLevels
from analysis.monitoring.plots import Plot, plots_of
from analysis.report.labels import EMULATED, efficiency_title, left_out_text, word
from analysis.results.quantity import Quantity
from analysis.validation.results import Analysis
from daq.common.messages import Message
from daq.common.sentences import Excerpt, FormattedNumbers, joined, say
from daq.common.units import pretty
from daq.data.steadiness import Period
from daq.data.typed_readings import meter_row
from daq.parsing.text import format_duration
from daq.translation.language import Language
from heliobench.live import status_text
from heliobench.live.page_text import translated
from heliobench.live.stream import Monitor, Snapshot

STALE_S = 10.0
_LOG_LINES = 100
_ENGLISH = Language("en")
_EVENT_KINDS = {
    kind: kind
    for kind in (
        *(say("alarm"), say("note"), say("flow reading"), say("window"), say("emulated"), say("start"), say("stop")),
        *(say("resume"), say("failure"), say("link lost"), say("link back"), say("bad reply"), say("power cut")),
        *(say("scan start"), say("scan stopped"), say("overflow"), say("sensor fault"), say("sensor back")),
        *(say("disk full"), say("disk back"), say("clock step"), say("summer time"), say("moved"), say("shortfall")),
        *(say("late scans"), say("scans left behind"), say("bath"), say("bath alarm"), say("bath unsafe")),
        *(say("level"), say("point"), say("step"), say("step skipped"), say("plan unfinished"), say("salvaged")),
        *(say("flow correction"), say("shutdown"), say("header"), say("columns changed"), say("new settings")),
        say("bench changed"),
    )
}


def state_of(monitor: Monitor, language: Language = _ENGLISH) -> dict[str, Any]:
    return translated(_state(monitor), language)


def _state(monitor: Monitor) -> dict[str, Any]:
    snapshot, bench = monitor.latest, monitor.feed.bench
    trouble = monitor.failure or (say("The view is not being updated.") if monitor.age_s > STALE_S else "")
    if snapshot is None:
        return {"waiting": trouble or say("Waiting for the first scan.")}
    frame, live_run = snapshot.frame, snapshot.live_run
    alarms = [
        {"key": a.key, "text": a.text, "since": status_text.clock(a.since, snapshot)} for a in snapshot.active_alarms
    ]
    if frame.plan and frame.plan.instruction:
        alarms.append({"key": frame.plan.instruction, "text": frame.plan.instruction, "since": ""})
    if frame.state == "ended" and frame.speed is None:
        alarms = [{"key": "failure", "text": frame.alerts["failure"], "since": ""}] if "failure" in frame.alerts else []
    return {
        "title": (not live_run.others and live_run.collector and live_run.collector.name)
        or live_run.recording.path.name,
        "emulated": EMULATED if live_run.recording.emulated else "",
        "state": frame.state,
        "speed": frame.speed,
        "scans": snapshot.scans,
        "planned": frame.planned,
        "revision": frame.revision,
        "progress": status_text.progress(snapshot),
        "clock": status_text.date_and_time(live_run.times[-1]),
        "moment": _typed(live_run, live_run.times[-1]),
        "stale": bool(trouble) or frame.silent,
        "alarms": [*alarms, {"key": "view", "text": trouble, "since": ""}] if trouble else alarms,
        "has_bench": bench is not None,
        "manual_flow": bool(bench and bench.manual_flow),
        "only_a_tank": bool(bench and bench.has_only_a_tank),
        "meter_readings": [meter_row(each) for each in snapshot.meter_readings],
        "headlines": [_tile(of_collector(status_text.HEADLINES[r.name], r.collector), r) for r in snapshot.headlines]
        or [_tile(r.name, r) for r in snapshot.channels],
        "channels": [[r.name, word(r.role), status_text.reading(r)] for r in snapshot.channels],
        "steadiness": _pairing(snapshot.pairing)
        if snapshot.pairing
        else snapshot.steadiness and _steadiness(snapshot.steadiness),
        "efficiency": snapshot.efficiency
        and _efficiency(snapshot.efficiency, [each.message for each in snapshot.findings if not each.lasts]),
        "points": [
            _point(Excerpt(status_text.clock(period.start, snapshot), lambda time: time[:-3]), point)
            for period, point in snapshot.points.items()
        ],
        "plan": status_text.plan_text(frame.plan) if frame.plan else "",
        "result": frame.result and _result(frame.result),
        "log": _log(snapshot),
    }


def plots_for(
    snapshot: Snapshot, from_ms: float, to_ms: float, minutes: float, language: Language = _ENGLISH
) -> dict[str, Any]:
    return plots_of_run(snapshot.live_run, language, from_ms, to_ms, minutes, snapshot.points)


def plots_of_run(
    live_run: LiveRun,
    language: Language,
    from_ms: float = -np.inf,
    to_ms: float = np.inf,
    minutes: float = np.inf,
    steady: Iterable[Period] = (),
) -> dict[str, Any]:
    """A span of the run, or of its latest `minutes`.

    Times are milliseconds on the site's clock as it was at the first scan, so that they never run backwards.
    """
    first = live_run.times[0]
    origin_ms = (first.tz_localize(None) - pd.Timestamp(0)).total_seconds() * 1000

    def on_axis(moment: datetime) -> float:
        return origin_ms + (moment - first).total_seconds() * 1000

    last_s = (live_run.times[-1] - first).total_seconds()
    span_s = np.clip((np.array([from_ms, to_ms]) - origin_ms) / 1000, max(last_s - 60 * minutes, 0), last_s)
    marked = [event.data for event in live_run.recording.events if event.kind == "window"]
    return {
        "plots": [_plot(plot, origin_ms, language) for plot in plots_of(live_run, *span_s)],
        "extent": [origin_ms, on_axis(live_run.times[-1])],
        "interval_ms": 1000 * live_run.recording.interval_s,
        "shown": [_typed(live_run, first + pd.Timedelta(seconds=seconds)) for seconds in span_s],
        "steady": [[on_axis(period.start), on_axis(period.end)] for period in steady],
        "window": [on_axis(pd.Timestamp(marked[-1][end])) for end in ("start", "end")] if marked else None,
    }


def _plot(plot: Plot, origin_ms: float, language: Language) -> dict[str, Any]:
    lines = [
        {
            "name": language(
                of_collector(efficiency_title(line.name), line.collector) if plot.title == "Efficiency" else line.name
            ),
            "x": np.round(origin_ms + 1000 * line.seconds).astype(np.int64).tolist(),
            "y": [None if value != value else float(f"{value:.7g}") for value in line.values.tolist()],
        }
        for line in plot.lines
    ]
    # At a cloud's edge one scan's efficiency can be 300 %, which would flatten the rest.
    bounds = [-20, 120] if plot.title == "Efficiency" else None
    return {"title": language(plot.title), "unit": pretty(plot.unit), "bounds": bounds, "lines": lines}


def _typed(live_run: LiveRun, moment: datetime) -> str:
    """A time as the operator would type it."""
    one_day = live_run.times[0].date() == live_run.times[-1].date()
    return f"{moment:%H:%M:%S}" if one_day else moment.isoformat(timespec="seconds")


def _tile(label: str, shown: LiveReading) -> dict[str, str]:
    number, _, unit = status_text.reading(shown).partition(" ")
    return {"label": label, "number": "–" if shown.problem else FormattedNumbers(number), "unit": shown.problem or unit}


def _steadiness(judged: Steadiness) -> dict[str, Any]:
    rule = [say("By the bench file's {profile} profile.", profile=judged.profile)]
    if judged.unchecked:
        rule.append(say("No sensor checks {limits}.", limits=joined(", ", judged.unchecked)))
    return {
        "steady": judged.status.steady,
        "headline": status_text.steadiness(judged),
        "broken": [say("Not met: {limit}", limit=limit) for limit in judged.status.broken],
        "rule": joined(" ", rule),
        "points": status_text.points(judged),
    }


def _pairing(pairing: PairingLevels) -> dict[str, Any]:
    """A pairing has the place of the steadiness on the page."""
    return {
        "steady": pairing.is_long_enough,
        "headline": status_text.level_held(pairing),
        "broken": [],
        "rule": say("Hold the water still for {time} at each of three temperatures.", time=format_duration(HOLD_S)),
        "points": status_text.levels_done(pairing),
    }


def _percentages(values: dict[str, Quantity], collector: str = "") -> list[dict[str, str]]:
    rounded = {key: quantity.rounded(100) for key, quantity in values.items() if key != "fitted"}
    return [
        {
            "label": of_collector(efficiency_title(key), collector),
            "number": value,
            "unit": FormattedNumbers(f"± {expanded} %") if values[key].U else "%",
        }
        for key, (value, expanded) in rounded.items()
    ]


def _of_a_tank(figures: dict[str, Quantity], collector: str = "") -> list[dict[str, str]]:
    return [
        {
            "label": of_collector(title, collector),
            "number": figures[key].rounded()[0],
            "unit": FormattedNumbers(f"± {figures[key].rounded()[1]} {unit}"),
        }
        for key, (title, unit) in status_text.TANK_FIGURES.items()
        if key in figures
    ]


def _efficiency(efficiency: Efficiency, findings: list[Message]) -> dict[str, Any]:
    lacking = [left_out_text(key, missing) for key, missing in efficiency.left_out.items()]
    tiles = [
        tile
        for name, own in efficiency.sides.items()
        for tile in (*_percentages(own.values, name), *_of_a_tank(own.tank, name))
    ]
    span = [say("From {span}, with 95 % uncertainty.", span=status_text.span(efficiency))] if tiles else []
    return {
        "tiles": tiles,
        "note": joined(" ", [*span, *status_text.why_not(efficiency), *lacking]),
        "findings": findings,
    }


def _point(start: str, point: Efficiency | None) -> list[str]:
    if point is None or point.inlet_c is None:
        return [start, "…", point.why_not if point else "…"]
    measured = (of_collector(own.values["measured"].percent(), name) for name, own in point.sides.items() if own.values)
    return [start, FormattedNumbers(f"{point.inlet_c.value:.1f} °C"), joined("; ", measured)]


def _result(result: Analysis) -> dict[str, Any]:
    window = result.window
    verdicts = [
        say("{model}: {result}.", model=efficiency_title(name), result=word(verdict.outcome))
        for name, verdict in result.verdicts.items()
    ]
    note = say(
        "From {start:%H:%M:%S} to {end:%H:%M:%S}, {count} samples.",
        start=window.start,
        end=window.end,
        count=result.samples,
    )
    tank = {key: budget.quantity for key, budget in result.only_the_tank.budget.items()} if result.only_the_tank else {}
    return {
        "tiles": _percentages(result.efficiency, result.collector_key) + _of_a_tank(tank, result.collector_key),
        "note": joined(" ", [note, *verdicts]),
        "findings": result.findings,
    }


def _log(snapshot: Snapshot) -> list[list[str]]:
    """Events and alarms, the newest first."""
    zone = snapshot.live_run.times.tz
    events = snapshot.live_run.recording.events[-_LOG_LINES:]
    lines = [(e.time.astimezone(zone) if zone else e.time.replace(tzinfo=None), e.kind, e.text) for e in events]
    for alarm in snapshot.alarms[-_LOG_LINES:]:
        over = [say("Over at {time}.", time=status_text.clock(alarm.until, snapshot))] if alarm.until else []
        lines.append((alarm.since, "alarm", joined(" ", [alarm.text, *over])))
    lines.sort(key=lambda line: line[0])
    return [
        [status_text.clock(time, snapshot), _EVENT_KINDS.get(kind.replace("_", " "), kind), text]
        for time, kind, text in lines[::-1][:_LOG_LINES]
    ]
