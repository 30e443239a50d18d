"""Analyses one test: its plots, the window that is dragged across them, the verdicts, and the report."""

import json
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import heliobench
from analysis.monitoring.live_run import live_run_of
from analysis.report.labels import QUANTITIES, efficiency_title, left_out_text, quantity_text, word
from analysis.report.sections import action_rows
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.options.option import like
from daq.parsing.user_times import parse_user_time
from heliobench.api import options_of
from heliobench.api.files import read
from heliobench.app import live_views
from heliobench.app.controls import CommandForm, Control
from heliobench.app.folder import RUNS
from heliobench.app.jobs import Reply
from heliobench.app.reports import deliver
from heliobench.app.screens import Screen, result_page
from heliobench.app.visit import Visit
from heliobench.live.page_data import plots_of_run

_CONDITIONS = ("irradiance_w_m2", "inlet_c", "temperature_rise_k", "mass_flow_kg_s", "useful_power_w", "ambient_c")
_OPTIONS = options_of(heliobench.analyze).options
_FORM = CommandForm(
    heliobench.analyze,
    Control(_OPTIONS["data"], "file"),
    Control(like(_OPTIONS["bench"], help="")),
    Control(like(_OPTIONS["start"], help=""), "start", blank=say("automatic")),
    Control(like(_OPTIONS["end"], help=""), "end", blank=say("automatic")),
    Control(_OPTIONS["flow_readings"], blank="–"),
    "tolerance_pct",
    Control(like(_OPTIONS["leave_out"], title=say("Leave out wild readings")), ticks="wild"),
)


def analysis_page(visit: Visit) -> str:
    return visit.render("analyse.html", name=visit.text("file"), is_run=visit.file("file").suffix.lower() in RUNS)


def plots(visit: Visit) -> Reply:
    recording, bench = read(visit.file("file"), visit.optional_file("bench"))
    if not len(recording.times):
        return {}
    live_run = live_run_of(recording, bench, visit.optional_file("flow_readings"))
    times, span = live_run.times, {}
    if visit.text("zoom") and times.tz:
        for end, key in (("start", "from_ms"), ("end", "to_ms")):
            with suppress(InputError):  # the result says what is wrong with it
                span[key] = _on_axis(parse_user_time(visit.text(end), times, end), times[0])  # type: ignore[arg-type]
    span = span if span.get("from_ms", -1e99) < span.get("to_ms", 1e99) else {}
    drawn = plots_of_run(live_run, visit.language, **span)  # type: ignore[arg-type]
    drawn["range"] = [span.get("from_ms", drawn["extent"][0]), span.get("to_ms", drawn["extent"][1])]
    # A time alone is enough within one day of one offset. Otherwise the page writes the date and the axis's offset.
    simple = times[0].date() == times[-1].date() and times[0].utcoffset() == times[-1].utcoffset()
    return {"plots": drawn | {"offset": None if simple else times[0].isoformat(timespec="seconds")[19:]}, "quiet": True}


def _on_axis(moment: datetime, first: datetime) -> float:
    """Milliseconds on the site's clock as it was at the first scan."""
    return 1000 * (moment.timestamp() + (first.utcoffset() or timedelta()).total_seconds())


def analyse(visit: Visit) -> Reply:
    chosen, reply = visit.chosen(_FORM), {"address": visit.address("analyse")}
    kept = {key: visit.text(key) for key in ("start", "end")}
    then = json.dumps({"page": "analyse", "file": [visit.text("file")], **kept})
    source = {"file": visit.text("bench")} if visit.text("bench") else {"run": visit.text("file")}
    edit = visit.url("bench", then=then, **source)
    try:
        result = _FORM.call(chosen)
    except InputError as error:
        undescribed = error.message.code == "bench_needed"
        problem = say("This file does not say what its columns are.") if undescribed else error.message
        page = visit.render("no_verdict.html", problem=problem, edit=edit, undescribed=undescribed)
        return reply | {"swap": {"verdict": page, "details": ""}, "window": []}
    first = result.overview.index[0]
    values: dict[str, Any] = {
        "edit": edit,
        "title": efficiency_title,
        "word": word,
        "conditions": [
            (QUANTITIES[key][0], quantity_text(key, result.mean[key])) for key in _CONDITIONS if key in result.mean
        ],
        "advice": list(zip(result.advice, action_rows(result.advice), strict=True)),
        "left_out": [left_out_text(key, missing) for key, missing in result.left_out.items()],
    }
    parts = {name: result_page(visit, f"{name}.html", chosen, result, **values) for name in ("verdict", "details")}
    return reply | {"swap": parts, "window": [_on_axis(end, first) for end in (result.window.start, result.window.end)]}


def replay(visit: Visit) -> Reply:
    live_views.start_replay(visit.folder, visit.file("file"), *map(visit.optional_file, ("bench", "flow_readings")))
    return {"go": visit.url("replay", file=visit.text("file"), bench=visit.text("bench"))}


def replay_page(visit: Visit) -> str:
    return visit.render("replay.html", name=visit.text("file"), view=live_views.REPLAY)


_ACTIONS = {
    "plots": plots,
    "analyse": analyse,
    "report": lambda visit: deliver(visit, _FORM, "report"),
    "replay": replay,
}
SCREENS = [Screen("analyse", analysis_page, _ACTIONS, _FORM.controls), Screen("replay", replay_page)]
