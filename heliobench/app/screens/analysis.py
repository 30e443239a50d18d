"""Analyses one test: its plots, the window that is dragged across them, the verdicts, and the report."""

import json
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import heliobench
from analysis.diagnosis.results import FittedNumbers, not_judged
from analysis.monitoring.live_run import live_run_of
from analysis.report import totals
from analysis.report.labels import QUANTITIES, efficiency_title, fitted_table, left_out_text, quantity_text, word
from analysis.report.sections import advice_of
from analysis.saved.file import SavedTest
from analysis.tank.results import NO_VERDICT
from daq.bench import Bench
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.data.recording import Recording
from daq.options.option import like
from daq.parsing.user_times import parse_user_span, parse_user_time
from daq.run.status import has_typed_readings
from heliobench.api import options_of
from heliobench.api.files import read
from heliobench.app import comparisons, keeping, live_views, onward, saved_tests
from heliobench.app.controls import CommandForm, Control
from heliobench.app.diagnoses import shown_diagnosis
from heliobench.app.folder import RUNS
from heliobench.app.jobs import Reply
from heliobench.app.reports import deliver
from heliobench.app.screens import Action, Screen, actions_of, result_page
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
    Control(_OPTIONS["flow_readings"]),
    "tolerance_pct",
    "collector",
    Control(like(_OPTIONS["leave_out"], title=say("Leave out"))),
    "diagnose",
    Control(like(_OPTIONS["fit"], help=say("Such as tau_alpha, back_loss or bond; of a data sheet, eta0 or a1."))),
    # A window that the user has dragged can lie in any day.
    adjusted=lambda _folder, choices, _before: (
        choices | ({"day": None} if choices.get("start") or choices.get("end") else {})
    ),
)


def analysis_page(visit: Visit) -> str:
    test = keeping.named_test(visit, _FORM) or _latest_test(visit)
    visit = keeping.with_saved_fields(visit, _FORM, test) if test else visit
    data = visit.folder.path(visit.text("file")) if test else visit.file("file")
    is_run, name = data.suffix.lower() in RUNS, test.title if test else visit.text("file")
    return visit.render(
        "analyse.html",
        choices=test.choices if test else {},
        name=name,
        is_run=is_run,
        has_typed_readings=is_run and has_typed_readings(data),
    )


def _latest_test(visit: Visit) -> SavedTest | None:
    """An address that names only a file, or a file and a bench, opens the newest test of these."""
    if any(visit.every(each.field) for each in _FORM.controls[2:]):
        return None
    for test in saved_tests.all_tests(visit.folder):
        own = saved_tests.choices_in(visit.folder, test)
        if (test.command, own.get("data")) == ("analyze", visit.text("file")) and visit.text("bench") in (
            "",
            own.get("bench"),
        ):
            return saved_tests.open_test(visit.folder, visit.folder.name_of(test.path))
    return None


def _options(visit: Visit) -> Any:
    """The options of the request's test. A request that names none gives them in its fields."""
    test = keeping.named_test(visit, _FORM)
    return _FORM.options.from_plain(test.located_choices()) if test else visit.chosen(_FORM)


def _read(options: Any) -> tuple[Recording, Bench | None]:
    return read(options.data, options.bench, options.import_options, checked=False, join=options.join)


def plots(visit: Visit) -> Reply:
    options = _options(visit)
    try:
        recording, bench = _read(options)
        live_run = live_run_of(recording, bench, options.flow_readings) if len(recording.times) else None
    except InputError:
        live_run = None  # The result says what is wrong.
    if live_run is None:
        return {"plots": {"plots": [], "extent": [0, 0]}, "quiet": True}
    times, span, left_out = live_run.times, {}, []
    if visit.text("zoom") and times.tz:
        for end, key in (("start", "from_ms"), ("end", "to_ms")):
            with suppress(InputError):
                span[key] = _on_axis(parse_user_time(getattr(options, end) or "", times, end), times[0])  # type: ignore[arg-type]
    for request in options.leave_out if times.tz else ():
        with suppress(InputError):
            left_out.append([_on_axis(end, times[0]) for end in parse_user_span(request, times)])
    span = span if span.get("from_ms", -1e99) < span.get("to_ms", 1e99) else {}
    drawn = plots_of_run(live_run, visit.language, **span)  # type: ignore[arg-type]
    drawn["range"] = [span.get("from_ms", drawn["extent"][0]), span.get("to_ms", drawn["extent"][1])]
    # A time alone is enough within one day of one offset. Otherwise the page writes the date and the axis's offset.
    simple = times[0].date() == times[-1].date() and times[0].utcoffset() == times[-1].utcoffset()
    offset = None if simple else times[0].isoformat(timespec="seconds")[19:]
    return {"plots": drawn | {"offset": offset, "left_out": left_out}, "quiet": True}


def _on_axis(moment: datetime, first: datetime) -> float:
    """Milliseconds on the site's clock as it was at the first scan."""
    return 1000 * (moment.timestamp() + (first.utcoffset() or timedelta()).total_seconds())


def _shown(visit: Visit, test: SavedTest) -> Reply:
    name, choices = visit.folder.name_of(test.path), saved_tests.choices_in(visit.folder, test)
    bench, is_a_run = choices.get("bench"), choices.get("data", "").lower().endswith(RUNS)
    source = (
        {"run": choices.get("data")}
        if not bench
        else {"file": bench}
        if visit.folder.has(bench)
        else {"example": bench}
    )
    values: dict[str, Any] = {
        "edit": visit.url(
            "bench",
            need=None if is_a_run else "analysis",
            then=json.dumps({"page": "analyse", "test": [name]}),
            **source,
        ),
        "columns": visit.url("open", test=name),
    }
    try:
        result = keeping.result_of(test, _FORM)
    except InputError as error:
        undescribed = error.message.code == "bench_needed"
        problem = say("This file does not say what its columns are.") if undescribed else error.message
        page = visit.render("no_verdict.html", problem=problem, undescribed=undescribed, **values)
        return {"swap": {"verdict": page, "details": ""}, "window": []}
    first = result.overview.index[0]
    means = result.mean | ({"exergy_efficiency": result.exergy_efficiency} if result.exergy_efficiency else {})
    values |= {
        "title": efficiency_title,
        "word": word,
        "conditions": [
            (QUANTITIES[key][0], quantity_text(key, means[key]))
            for key in (*_CONDITIONS, "exergy_efficiency")
            if key in means
        ],
        "advice": advice_of(result),
        "totals": _totals(result),
        "asks_about_lamps": any("light" in cure.keys for each in result.findings for cure in each.cures),
        "left_out": [NO_VERDICT]
        if result.only_the_tank
        else [left_out_text(*each) for each in result.left_out.items()],
        "diagnosis": shown_diagnosis(result.diagnosis),
        "fitted": fitted_table(result.fitted_models),
        "fit_notes": (FittedNumbers.CAVEAT, not_judged(result.fitted_models)) if result.fitted_models else (),
        "side_by_side": len(result.bench.whole.collectors) > 1,
    }
    parts = {name: result_page(visit, f"{name}.html", test, result, **values) for name in ("verdict", "details")}
    return {"swap": parts, "window": [_on_axis(end, first) for end in (result.window.start, result.window.end)]}


def _totals(result: heliobench.Analysis) -> list[dict[str, Any]]:
    """The heat of the collector and that of the tank, each with its sentences and its tables."""
    parts: list[dict[str, Any]] = []
    if not result.only_the_tank:
        tables = [totals.hours_table(result.hours, of_a_tank=False)] if result.hours else []
        parts.append({"title": "", "sentences": [totals.heat_sentence(result)], "tables": tables})
    if tank := result.tank:
        sentences = [totals.tank_headline(tank), *totals.tank_sentences(tank)]
        parts.append({"title": say("The tank"), "sentences": sentences, "tables": totals.tank_tables(tank)})
    return parts


def show_day(visit: Visit) -> Reply:
    keeping.change(visit, _FORM, day=visit.text("shown_day") or None, start=None, end=None)
    return {"reload": True}


def keep_fitted(visit: Visit) -> Reply:
    """Write a new bench file with the test's fitted numbers. The test keeps its own."""
    test = keeping.present_test(visit, _FORM)
    choices = saved_tests.choices_in(visit.folder, test)
    with visit.folder.scratch() as out:
        heliobench.analyze(test.path, write_bench=out, lang=visit.language.code)
        stem = Path(choices.get("bench") or choices["data"]).stem
        name = visit.folder.keep(out, f"{stem}-{visit.language(say('fitted'))}", ".toml")
    return {"swap": {"fitted-bench": visit.render("fitted_bench.html", name=name)}}


def compare_parts(visit: Visit) -> Reply:
    """Compare the ticked days of this test's data, or else the collectors of its bench."""
    test, choices = keeping.present_test(visit, _FORM), {}
    if visit.text("parts") == "days":
        days = comparisons.ticked(visit, "ticked_day")
        choices = {"by": "day", "days": days if len(days) < int(visit.text("day_count")) else None}
        choices["collectors"] = [test.choices["collector"]] if "collector" in test.choices else None
    return comparisons.go_to(visit, [visit.folder.name_of(test.path)], **choices)


def fit_a_curve(visit: Visit) -> Reply:
    """Begin a curve with this test's files, read as this test reads them."""
    test = keeping.present_test(visit, _FORM)
    own, options = saved_tests.choices_in(visit.folder, test), _FORM.options.from_plain(test.located_choices())
    files, choices = (
        saved_tests.data_in(own),
        {key: own.get(key) for key in ("import_options", "flow_readings", "leave_out", "collector")},
    )
    if len(files) > 1 and _read(options)[0].aligned:  # A curve reads each file alone, so two loggers are joined first.
        files, choices["import_options"] = [_as_a_run(visit, own)], None
    return onward.go_on(visit, {"page": "curve", "file": files, "choices": choices}, own.get("bench"))


def _as_a_run(visit: Visit, choices: dict[str, Any]) -> str:
    located = saved_tests.with_paths(visit.folder, "analyze", choices)
    return onward.joined_run(
        visit.folder, saved_tests.data_in(choices), located.get("bench"), located.get("import_options")
    )


def replay(visit: Visit) -> Reply:
    options, test, folder = _options(visit), keeping.named_test(visit, _FORM), visit.folder
    data, importing = options.data, options.import_options
    if test and options.join:
        data, importing = folder.file(_as_a_run(visit, saved_tests.choices_in(folder, test))), None
    view = live_views.start_replay(folder, data, options.bench, options.flow_readings, importing)
    return {"go": visit.url("replay", view=view, **{key: visit.text(key) for key in ("file", "bench", "test")})}


def replay_page(visit: Visit) -> str:
    return visit.render("replay.html", name=visit.text("file"), view=live_views.replay_view(visit.text("view")))


_ACTIONS: dict[str, Action] = {
    **actions_of("analyse", "analyse", _FORM, _shown),
    "plots": plots,
    "report": partial(deliver, form=_FORM, place="report"),
    "show-day": show_day,
    "write-bench": keep_fitted,
    "compare-parts": compare_parts,
    "to-curve": fit_a_curve,
    "replay": replay,
}
SCREENS = [
    Screen("analyse", analysis_page, _ACTIONS, _FORM.controls, guide_page=4),
    Screen("replay", replay_page, guide_page=9),
]
