"""Reads the files that a user opens as the answers so far say: with their rig, import options and meter."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import heliobench
from daq.bench import Bench
from daq.bench.importing import FileSection
from daq.bench.rewriting import Table
from daq.common.errors import InputError
from daq.common.files import read_bytes
from daq.common.sentences import say
from daq.exporters.preview import sheet_names
from daq.importers.file_options import settings_for
from daq.importers.flow_readings import meter_columns, stated_unit
from daq.importers.renamed_columns import titles_by_channel
from daq.importers.small_tables import read_table
from daq.importers.workbook import ALL_SHEETS
from daq.run.file import is_database
from heliobench.api.files import read
from heliobench.app import columns, saved_tests
from heliobench.app.columns import Rig, Row
from heliobench.app.forms.tree import Form
from heliobench.app.lights import LIGHTS, light_of
from heliobench.app.visit import Visit

# The answers that hold for one file alone. The others go into the rig's description, and serve every day.
_OF_ONE_DAY = ("sheet", "start", "clock_offset", "repeated_hour")
OF_ONE_FILE = (*_OF_ONE_DAY, "table_of", "column")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_NEW, ASK, OF_THE_RUN = "@new", "@ask", "@run"  # in the field `rig`, in place of a bench file's name


@dataclass
class OpenedFiles:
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
        own = self.choices.get("bench") or (OF_THE_RUN if self.test and is_database(self.paths[0]) else "")
        self.rig_name: str = visit.text("rig") or own
        # Answers that were given for another rig do not count for this one.
        self.typed = visit.typed if visit.text("rows_of", self.rig_name) == self.rig_name else self._of_the_files

    @property
    def _of_the_files(self) -> dict[str, str]:
        return {
            name: text for name, text in self.visit.typed.items() if name.rpartition(".")[2] in OF_ONE_FILE and text
        }

    @cached_property
    def bench(self) -> Bench | None:
        if self.rig_name in ("", _NEW, ASK):
            return None
        if self.rig_name == OF_THE_RUN:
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
                form.table = {key: each for key, each in forms[0].table.items() if key not in _OF_ONE_DAY} | form.table
            if (sheets := _sheets_of(path)) and len(sheets) > 1:
                sheet = next(each for each in form.root.fields if each.key == "sheet")
                sheet.kind = "choice"
                sheet.choices = {ALL_SHEETS: say("All the sheets, joined")} | {name: name for name in sheets}
            if pairs := self._point_columns(known):
                form.table |= {"table_of": "points", "column": pairs}
            forms.append(form)
        return forms

    def _point_columns(self, known: Mapping[str, Any]) -> list[str]:
        """What the user says that each column of a table of points holds, as the import option `column` takes it."""
        typed = self.visit.typed
        if not any(name.startswith("point.") for name in typed) or typed.get("file0.table_of") == "readings":
            return known.get("column", []) if known.get("table_of") == "points" else []
        pairs = []
        for index in (name.removeprefix("point.") for name in typed if name.startswith("point.")):
            title, unit = typed.get(f"point_title.{index}", ""), typed.get(f"point_unit.{index}")
            meaning = typed[f"point.{index}"]
            pairs += (
                [f"{meaning}={title} ({unit})" if unit and meaning == "flow" else f"{meaning}={title}"]
                if meaning
                else []
            )
        used = {pair.partition("=")[0] for pair in pairs}
        return pairs + [f"{meaning}=" for meaning in typed.get("points_were", "").split() if meaning not in used]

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
        own = self.choices.get("bench", OF_THE_RUN) == self.rig_name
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

    @property
    def light(self) -> str:
        """What lit the collector: as the user says, or else as the rig does."""
        return self.typed["light"] if self.typed.get("light") in LIGHTS else light_of(self.table)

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
            self.test.command == "curve" and not self._was_points if self.test else self.visit.text("then") == "curve"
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
