"""Opens a user's files: asks what they are and whose rig they come from, and shows how their columns were read."""

import json
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import heliobench
from analysis.monitoring.live_run import live_run_of
from analysis.saved.file import SavedTest
from daq.bench import Bench, parse_bench
from daq.bench.importing import FileSection
from daq.bench.loading import BLANK
from daq.bench.roles import ROLES
from daq.common.errors import InputError
from daq.common.files import read_bytes
from daq.common.messages import error_message
from daq.common.sentences import say
from daq.exporters.preview import sheet_names
from daq.importers.file_options import settings_for
from daq.importers.flow_readings import meter_columns, stated_unit
from daq.importers.renamed_columns import titles_by_channel
from daq.importers.small_tables import read_table
from daq.importers.weather.formats import read_rows
from daq.options.importing import FILE_OPTIONS
from daq.run.file import is_database
from heliobench.api.files import read
from heliobench.app import columns, descriptions, drafts, onward, saved_tests
from heliobench.app.choices import choice_word
from heliobench.app.columns import IN_A_COLUMN, METERS, Rig, Row
from heliobench.app.controls import Control
from heliobench.app.folder import TABLES, version_of
from heliobench.app.forms.bench_text import rewritten
from heliobench.app.forms.tree import Form, Table
from heliobench.app.forms.validation import mark_errors
from heliobench.app.jobs import Reply
from heliobench.app.screens import Screen, link_to
from heliobench.app.visit import FieldError, Visit
from heliobench.live.page_data import plots_of_run

_NEEDED = ("inlet", "outlet", "irradiance")  # a flow can also be fixed, or read by eye
_SHARED_SECTIONS = ("lab", "site", "collector", "fluid", "profile")
# The answers that hold for one file alone. The others go into the rig's description, and serve every day.
_OF_ONE_FILE = ("sheet", "start", "clock_offset", "repeated_hour", "table_of", "column")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_NEW, _ASK, _OF_THE_RUN = "@new", "@ask", "@run"  # in the field `rig`, in place of a bench file's name
_START = ("file", "test", "rig", "bench", "then", "flow_readings")  # what the page's address can have


@dataclass
class _Opening:
    """The files that are being described, with the answers so far."""

    visit: Visit
    choices: dict[str, Any] = field(init=False)  # those of the test that is being mended

    def __post_init__(self) -> None:
        visit = self.visit
        self.test = saved_tests.open_test(visit.folder, visit.text("test")) if visit.text("test") else None
        self.choices = saved_tests.choices_in(visit.folder, self.test) if self.test else {}
        self.names = saved_tests.data_in(self.choices) or visit.every("file")
        if not self.names:
            raise InputError.of("no_file_chosen", "Choose at least one file.")
        self.paths = [visit.folder.path(name) if self.test else visit.folder.file(name) for name in self.names]
        own = self.choices.get("bench") or (_OF_THE_RUN if self.test and is_database(self.paths[0]) else "")
        self.rig_name: str = visit.text("rig") or own
        # Answers that were given for another rig do not count for this one.
        self.typed = visit.typed if visit.text("rows_of", self.rig_name) == self.rig_name else self._of_the_files

    @property
    def _of_the_files(self) -> dict[str, str]:
        return {
            name: text for name, text in self.visit.typed.items() if name.rpartition(".")[2] in _OF_ONE_FILE and text
        }

    @cached_property
    def bench(self) -> Bench | None:
        if self.rig_name in ("", _NEW, _ASK):
            return None
        if self.rig_name == _OF_THE_RUN:
            return read(self.paths[0], None, checked=False)[1]
        return heliobench.load_bench(
            saved_tests.with_paths(self.visit.folder, "analyze", {"bench": self.rig_name})["bench"]
        )

    @cached_property
    def table(self) -> Table:
        return tomllib.loads(self.bench.text) if self.bench else {}

    @cached_property
    def forms(self) -> list[Form]:
        """A form for each file's import options, under the file's number."""
        forms: list[Form] = []
        for index, path in enumerate(self.paths):
            known = settings_for(path, self.bench, self.choices.get("import_options")).model_dump(exclude_none=True)
            old = {key: value for key, value in known.items() if key not in ("files", "column")}
            form = Form(FileSection, old, self.typed, self.visit.language, f"file{index}")
            if forms and _first_line(path) == _first_line(self.paths[0]):  # One answer serves a logger's daily files.
                form.table = {
                    key: each for key, each in forms[0].table.items() if key not in _OF_ONE_FILE[:-2]
                } | form.table
            if (sheets := _sheets_of(path)) and len(sheets) > 1:
                sheet = next(each for each in form.root.fields if each.key == "sheet")
                sheet.kind, sheet.choices = "choice", {name: name for name in sheets}
            forms.append(form)
        return forms

    @cached_property
    def seen(self) -> heliobench.Preview:
        by_file = {path.name: form.table for path, form in zip(self.paths, self.forms, strict=True) if form.table}
        is_read = any(not is_database(path) for path in self.paths) and not any(path.is_dir() for path in self.paths)
        general = self.forms[0].table if len(self.paths) == 1 and self.paths[0].is_dir() else {}
        return heliobench.preview(self.paths, import_options={"files": by_file} if by_file and is_read else general)

    @cached_property
    def rig(self) -> Rig:
        """The rig beside these files. Titles that an earlier test has explained are not asked about again."""
        recording, channels = self.seen.recording, self.table.get("channels", {})
        if not (self.bench and recording):
            return Rig()
        own = self.choices.get("bench", _OF_THE_RUN) == self.rig_name
        rig = Rig.beside(recording, self.bench, channels, _titles_in(self.choices) if own else {})
        for test in saved_tests.all_tests(self.visit.folder) if rig.lacking and not self.test else ():
            choices = saved_tests.choices_in(self.visit.folder, test)
            titles = _titles_in(choices) if choices.get("bench") == self.rig_name else {}
            if titles and not (other := Rig.beside(recording, self.bench, channels, titles)).lacking:
                return other
        return rig

    @cached_property
    def rows_and_meter(self) -> tuple[list[Row], str]:
        by_file = (
            {"meter": "file", "meter_shown": ""}
            if self.visit.text("flow_readings") and "meter" not in self.typed
            else {}
        )
        return columns.rows_and_meter(self.seen, self.rig, self.typed | by_file)

    @cached_property
    def meter_file(self) -> dict[str, Any]:
        """The second file of a meter: its `name`, its `titles`, the chosen `title` and `unit`, and the `stated` one."""
        name = self.visit.text("flow_readings", self.choices.get("flow_readings", ""))
        found: dict[str, Any] = {"name": name, "titles": [], "title": "", "unit": "", "stated": "", "problem": ""}
        if not name:
            return found
        try:
            table = read_table(path := self.visit.folder.file(name))
            titles, own = meter_columns(table)[1], self.bench and self.bench.channels.get(self.bench.manual_flow or "")
            own = own if self.rig.meter == "file" else None
            typed = self.typed if self.typed.get("meter_of", name) == name else {}
            wanted = (typed.get("meter_column"), own and own.column, titles[0] if len(titles) == 1 else "")
            title = next((each for each in wanted if each in titles), "")
            stated = stated_unit(table, title, path) if title else None
        except InputError as error:
            return found | {"problem": error.message}
        unit = typed.get("meter_unit") or (own.unit_where(stated) if own else stated)
        return found | {
            "titles": titles,
            "title": title,
            "stated": stated or "",
            "unit": unit if unit in columns.meter_units("file") else "",
        }

    @property
    def is_being_checked(self) -> bool:
        """Whether the user has come from a result, to see how its points or its run are read."""
        return bool(self.test) and not self.visit.text("@points")

    @property
    def page(self) -> str:
        """Where the result will be shown."""
        is_a_curve = (
            self.test.command == "curve" and self.seen.kind != "points" and not self._was_points
            if self.test
            else self.visit.text("then") == "curve"
        )
        return "curve" if is_a_curve or self.seen.kind == "points" else "analyse"

    @property
    def _was_points(self) -> bool:
        by_file = self.choices.get("import_options", {}).get("files", {})
        return any(each.get("table_of") == "points" for each in by_file.values())

    def then(self, importing: Table, **more: Any) -> dict[str, Any]:
        test = {"test": [self.visit.text("test")]} if self.test else {}
        choices = {"import_options": importing or None, **more}
        return {"page": self.page, "file": self.names, "choices": choices, "draft": self.visit.text("@draft"), **test}

    def own_options(self, shared: Mapping[str, Any]) -> Table:
        """The answers that the description does not hold, for each file."""
        tables = ({key: each for key, each in form.table.items() if shared.get(key) != each} for form in self.forms)
        by_file = {path.name: table for path, table in zip(self.paths, tables, strict=True) if table}
        if by_file and self.paths[0].is_dir():
            return by_file[self.paths[0].name]
        return {"files": by_file} if by_file else {}


def _sheets_of(path: Path) -> list[str]:
    with suppress(Exception):  # Reading the file says what is wrong with it.
        return sheet_names(path) if path.suffix.lower() in _WORKBOOKS else []
    return []


def _first_line(path: Path) -> bytes:
    return b"" if path.is_dir() else read_bytes(path, 500).partition(b"\n")[0]


def _titles_in(choices: Mapping[str, Any]) -> dict[str, str]:
    importing = choices.get("import_options", {})
    tables = (importing, *importing.get("files", {}).values())
    return titles_by_channel([pair for table in tables for pair in table.get("column", [])])


def open_page(visit: Visit) -> str:
    opening, folder = _Opening(visit), visit.folder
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
        first={name: visit.text(name) for name in ("rig", "bench", "flow_readings") if visit.text(name)} | draft,
        afresh=visit.url("open", **start, fresh="yes") if "rows_of" in draft else "",
        earlier=[(each.title, link_to(visit, each)) for each in earlier],
    )


def _reads(visit: Visit, test: SavedTest, names: list[str]) -> bool:
    return not set(names).isdisjoint(saved_tests.data_in(saved_tests.choices_in(visit.folder, test)))


def preview_files(visit: Visit) -> Reply:
    """Show the next question, or the columns. Files that a known rig reads whole go straight to their result."""
    opening = _Opening(visit)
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
    if seen and seen.kind != "readings" and not opening.is_being_checked:
        return _onward_without_columns(opening) | {"replace": True}
    if visit.text("asks") and not ((question and "table_of" in question.options) or (seen and seen.kind == "points")):
        values |= _first_questions(opening)
    if values["problem"] or question or values["rigs"] or values["weather"] or seen.kind == "points":
        return {"swap": {"understood": visit.render("understood.html", **values)}, "focus": "question"}
    rows, meter = opening.rows_and_meter
    if opening.bench and not (opening.test or opening.rig.lacking or "meter" in opening.typed):
        with suppress(FieldError):  # The page then shows what is still to be said.
            return _confirmed(opening) | {"replace": True}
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


def _onward_without_columns(opening: _Opening) -> Reply:
    """Go on with a table of points, or with runs that hold their own bench file."""
    visit = opening.visit
    bench = opening.rig_name if opening.bench and opening.rig_name != _OF_THE_RUN else visit.text("bench")
    if opening.seen.kind == "points" and visit.text("asks"):
        return onward.go_on(visit, opening.then(opening.own_options({})), bench)
    page = "curve" if opening.seen.kind == "points" or len(opening.paths) > 1 or visit.text("then") else "analyse"
    return {"go": visit.url(page, file=opening.names, bench=bench)}


def _first_questions(opening: _Opening) -> dict[str, Any]:
    """Ask whether a file is weather, and then which rig made it. No name and no likeness of titles decides that."""
    folder = opening.visit.folder
    if not (opening.rig_name or any(form.table.get("table_of") for form in opening.forms)):
        with suppress(InputError):
            for path in opening.paths:
                read_rows(path)
            return {"weather": opening.visit.url("year", weather=opening.names)}
    if opening.rig_name not in ("", _ASK):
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
    return _confirmed(_Opening(visit))


def _confirmed(opening: _Opening) -> Reply:
    """Write the answers into the rig's description and the test. What only the user knows is asked on the next page."""
    visit, (rows, meter) = opening.visit, opening.rows_and_meter
    _require_answers(rows, meter)
    like = (
        tomllib.loads(heliobench.load_bench(visit.file("bench")).text)
        if visit.text("bench") and not opening.bench
        else {}
    )
    channels, pairs = columns.channels_of(
        rows, meter, _meter_keys(opening, meter), opening.rig, like.get("channels", {})
    )
    table = opening.table or {"format": 1, **{key: like[key] for key in _SHARED_SECTIONS if key in like}}
    importing = _shared_options(opening)
    table = {
        key: each
        for key, each in (table | {"channels": channels, "import": importing}).items()
        if each != {} or key != "import"
    }
    own = opening.own_options(importing)
    if pairs and len(opening.paths) == 1 and not opening.paths[0].is_dir():
        own.setdefault("files", {}).setdefault(opening.paths[0].name, {})["column"] = pairs
    elif pairs:
        own["column"] = pairs
    then = opening.then(own, flow_readings=opening.meter_file["name"] if meter == "file" else None)
    file = opening.rig_name if visit.folder.has(opening.rig_name) else None
    if opening.bench and table == opening.table:
        return onward.go_on(visit, then, None if opening.rig_name == _OF_THE_RUN else opening.rig_name)
    text = rewritten(opening.bench.text if opening.bench else "", table, {})
    try:
        bench = parse_bench(text, file or visit.language(say("This bench")))
    except InputError:
        name = Path(opening.names[0]).stem
        return {"go": visit.url("bench", file=file, draft=text, need="analysis", name=name, then=json.dumps(then))}
    version = version_of(visit.folder.file(file).read_bytes()) if file else ""
    stem = Path(file or opening.names[0]).stem
    return descriptions.save_description(visit, bench, file, version, stem, then, "confirm")


def _require_answers(rows: list[Row], meter: str) -> None:
    roles = {row.role for row in rows}
    for row in rows:
        if row.units and not row.unit:
            raise FieldError(
                f"unit.{row.index}", error_message("column_unit_not_chosen", "Choose the unit of this column.")
            )
    if lacking := [role for role in (*_NEEDED, *(["flow"] if meter in IN_A_COLUMN else [])) if role not in roles]:
        text = error_message(
            "column_role_missing",
            "No column has the role “{role}”, which the efficiency needs.",
            role=choice_word("role", lacking[0]),
        )
        raise FieldError("roles", text)
    if meter in ("noted", "dial") and sum(row.role == "flow" for row in rows) > 1:
        raise FieldError(
            "roles",
            error_message(
                "two_meter_columns",
                "A meter that is read by eye has one column.",
                "Give only that one the role of the flow.",
            ),
        )


def _meter_keys(opening: _Opening, meter: str) -> Table:
    if meter != "file":
        return {"sensor": "fixed", "value": BLANK, "unit": BLANK} if meter == "fixed" else {"sensor": "manual"}
    chosen = opening.meter_file
    if chosen["problem"] or not chosen["name"]:
        raise FieldError("flow_readings", chosen["problem"] or error_message("field_empty", "Choose a file."))
    if not chosen["title"]:
        raise FieldError("meter_column", error_message("meter_column_not_chosen", "Choose the column of the readings."))
    if not chosen["unit"]:
        raise FieldError("meter_unit", error_message("column_unit_not_chosen", "Choose the unit of this column."))
    old = (
        opening.rig.channels.get(opening.bench.manual_flow or "", {})
        if opening.bench and opening.rig.meter == "file"
        else {}
    )
    keys = {"sensor": "manual"} | {key: old[key] for key in ("column", "unit", "misstated_unit") if key in old}
    keys |= {"column": chosen["title"]} if len(chosen["titles"]) > 1 else {}
    return columns.with_chosen_unit(keys, chosen["stated"], chosen["unit"])


def _shared_options(opening: _Opening) -> Table:
    """The description's [import] after these answers. It takes those on which all the files agree."""
    old, tables = opening.table.get("import", {}), [form.table for form in opening.forms]
    shared = {key: each for key, each in old.items() if key != "files"}
    if not any(map(is_database, filter(Path.is_file, opening.paths))):
        for key in FILE_OPTIONS.keys() - {"column"}:
            values = [table.get(key) for table in tables]
            if values.count(values[0]) == len(values) and (key not in _OF_ONE_FILE or values[0] is None):
                shared = {name: each for name, each in (shared | {key: values[0]}).items() if each is not None}
    # What the description says of one of these files stays only while it is the user's answer too.
    answers = {path.name: table for path, table in zip(opening.paths, tables, strict=True)}
    by_file = {
        name: {key: each for key, each in own.items() if name not in answers or answers[name].get(key) == each}
        for name, own in old.get("files", {}).items()
    }
    return shared | ({"files": kept} if (kept := {name: own for name, own in by_file.items() if own}) else {})


# Each file has a form of its own for these options, which is built from the bench file's section.
SCREENS = [
    Screen("open", open_page, {"look": preview_files, "confirm": confirm}, [*map(Control, FILE_OPTIONS.values())])
]
