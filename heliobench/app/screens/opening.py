"""Opens a user's files: asks what they are and whose rig they come from, and shows how their columns were read."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from analysis.curve.point_columns import TITLES
from analysis.monitoring.live_run import live_run_of
from analysis.saved.file import SavedTest
from daq.bench.importing import FileSection
from daq.bench.roles import ROLES
from daq.common.errors import InputError
from daq.common.units import pretty
from daq.importers.weather.formats import read_rows
from daq.options.importing import FILE_OPTIONS
from heliobench.app import columns, descriptions, drafts, onward, saved_tests
from heliobench.app.answers import write_answers
from heliobench.app.choices import choice_word
from heliobench.app.columns import METERS
from heliobench.app.controls import Control
from heliobench.app.folder import TABLES, version_of
from heliobench.app.forms.validation import mark_errors
from heliobench.app.jobs import Reply
from heliobench.app.lights import LIGHTS
from heliobench.app.opened_files import ASK, OF_THE_RUN, OpenedFiles
from heliobench.app.screens import Screen, link_to
from heliobench.app.visit import FieldError, Visit
from heliobench.live.page_data import plots_of_run

_START = ("file", "test", "rig", "bench", "then", "flow_readings", "light")  # what the page's address can have


def open_page(visit: Visit) -> str:
    opening, folder = OpenedFiles(visit), visit.folder
    start = {name: visit.every(name) for name in _START}
    described = folder.file(opening.rig_name).read_bytes() if folder.has(opening.rig_name) else b""
    key = drafts.key_of(start, opening.choices, version_of(described))
    draft = {} if visit.text("fresh") else drafts.stored(folder, key)
    earlier = (
        [] if opening.test else [each for each in saved_tests.all_tests(folder) if _reads(visit, each, opening.names)]
    )
    return visit.render(
        "open.html",
        files=opening.names,
        key=key,
        first={name: visit.text(name) for name in ("rig", "bench", "flow_readings", "light") if visit.text(name)}
        | draft,
        afresh=visit.url("open", **start, fresh="yes") if "rows_of" in draft else "",
        earlier=[(each.title, link_to(visit, each)) for each in earlier],
    )


def _reads(visit: Visit, test: SavedTest, names: list[str]) -> bool:
    return not set(names).isdisjoint(saved_tests.data_in(saved_tests.choices_in(visit.folder, test)))


def preview_files(visit: Visit) -> Reply:
    """Show the next question, or the columns. Files that a known rig reads whole go straight to their result."""
    opening = OpenedFiles(visit)
    _store_draft(visit)
    forms = opening.forms
    if errors := {part.name: visit.plain(part.error) for form in forms for part in mark_errors(form, FileSection)}:
        return {"errors": errors}
    values: dict[str, Any] = {"forms": list(zip(opening.paths, forms, strict=True)), "seen": None, "problem": ""}
    values |= {"rig": opening.rig_name, "rigs": [], "weather": ""}
    try:
        values["seen"] = opening.seen
    except InputError as error:
        values["problem"] = error.message
    seen = values["seen"]
    question = seen and seen.question
    if seen and seen.kind == "points":
        values |= {
            "meanings": TITLES,
            "pretty": pretty,
            "flow_units": {unit: choice_word("unit", unit) for unit in columns.meter_units("noted")},
        }
    if seen and seen.kind != "readings" and not (opening.is_being_checked or question):
        return _onward_without_columns(opening) | {"replace": True}
    if visit.text("asks") and not ((question and "table_of" in question.options) or (seen and seen.kind == "points")):
        values |= _first_questions(opening)
    if values["problem"] or question or values["rigs"] or values["weather"] or seen.kind == "points":
        return {"swap": {"understood": visit.render("understood.html", **values)}, "focus": "question"}
    rows, meter = opening.rows_and_meter
    if opening.bench and not (opening.test or opening.rig.lacking or "meter" in opening.typed):
        with suppress(FieldError):  # The page then shows what is still to be said.
            return write_answers(opening) | {"replace": True}
    page = visit.render(
        "understood.html",
        **values,
        rows=rows,
        unit_words=lambda units: {unit: choice_word("unit", unit) for unit in units},
        roles={role: choice_word("role", role) for role in ROLES},
        lacking=[
            (opening.rig.channels[name].get("column", name), opening.rig.channels[name]["role"])
            for name in opening.rig.lacking
        ],
        meter=meter,
        meters={key: words for key, words in METERS.items() if key != "typed" or opening.rig.meter == key},
        light=opening.light,
        lights=LIGHTS,
        meter_file=opening.meter_file,
        meter_units=columns.meter_units("file"),
        tables=[name for name in visit.folder.names(TABLES) if name not in opening.names],
        summary=descriptions.summary_of(opening.table),
        benches=[] if opening.bench else list(saved_tests.bench_files(visit.folder)),
    )
    plots = seen.samples and seen.recording and plots_of_run(live_run_of(seen.recording, None), visit.language)
    return {"swap": {"understood": page}, "plots": plots}


def _store_draft(visit: Visit) -> None:
    answers = {
        name: text
        for name, text in visit.typed.items()
        if name not in ("file", "test", "then", "asks") and name[0] != "@"
    }
    if "rows_of" in answers:
        drafts.store(visit.folder, visit.text("@draft"), answers)
    else:
        drafts.discard(visit.folder, visit.text("@draft"))


def _onward_without_columns(opening: OpenedFiles) -> Reply:
    """Go on with a table of points, or with runs that hold their own bench file."""
    visit = opening.visit
    bench = opening.rig_name if opening.bench and opening.rig_name != OF_THE_RUN else visit.text("bench")
    if opening.seen.kind == "points" and visit.text("asks"):
        return onward.go_on(visit, opening.then(opening.own_options({})), bench)
    page = "curve" if opening.seen.kind == "points" or len(opening.paths) > 1 or visit.text("then") else "analyse"
    return {"go": visit.url(page, file=opening.names, bench=bench)}


def _first_questions(opening: OpenedFiles) -> dict[str, Any]:
    """Ask whether a file is weather, and then which rig made it. No name and no likeness of titles decides that."""
    folder = opening.visit.folder
    if not (opening.rig_name or any(form.table.get("table_of") for form in opening.forms)):
        with suppress(InputError):
            if all(read_rows(path).is_plainly_weather for path in opening.paths):
                return {"weather": opening.visit.url("year", weather=opening.names)}
    if opening.rig_name not in ("", ASK):
        return {}
    stems = {Path(name).stem for name in opening.names}
    rigs = [
        (name, descriptions.summary_of(table))
        for name, table in saved_tests.bench_files(folder).items()
        if table.get("channels")
    ]
    return {"rigs": sorted(rigs, key=lambda rig: Path(rig[0]).stem not in stems)}


def confirm(visit: Visit) -> Reply:
    _store_draft(visit)
    return write_answers(OpenedFiles(visit))


# Each file has a form of its own for these options, which is built from the bench file's section.
SCREENS = [
    Screen(
        "open",
        open_page,
        {"look": preview_files, "confirm": confirm},
        [*map(Control, FILE_OPTIONS.values())],
        guide_page=2,
    )
]
