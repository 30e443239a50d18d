"""Describes a bench in forms, says what it can reach, and saves it."""

import json
import re
import tomllib
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any
from zoneinfo import available_timezones

import heliobench
from analysis.collector.collector import Collector, collector_of
from analysis.collector_models.declarations import MODELS
from analysis.report.labels import efficiency_title, left_out_text, word
from analysis.report.sections import action_rows, advice_of, gain_rows
from analysis.report.yearly.text import MONTHS
from analysis.results.quantity import significant
from analysis.saved.file import is_saved_test
from daq.bench import Bench, parse_bench, shipped_benches
from daq.bench.instrument_types import INSTRUMENT_TYPES
from daq.bench.instruments import BoardSection, LoggerSection
from daq.bench.rewriting import rewritten
from daq.common.errors import InputError
from daq.common.files import decode, read_bytes
from daq.common.sentences import joined, say
from daq.options.option import like
from heliobench.api import options_of
from heliobench.api.files import read
from heliobench.app import descriptions, drafts, onward, saved_tests
from heliobench.app.controls import Control
from heliobench.app.folder import PICTURES, version_of
from heliobench.app.forms.collectors import with_a_second_collector
from heliobench.app.forms.tree import Field, Form, Group
from heliobench.app.forms.validation import FILL_IN, mark_errors
from heliobench.app.jobs import Reply
from heliobench.app.screens import Screen
from heliobench.app.visit import Visit, errors_on_field

_LARGEST_BYTES = 1 << 20
_USUAL_CHANNELS = {"t_in": "inlet", "t_out": "outlet", "t_amb": "ambient", "g_t": "irradiance", "flow": "flow"}
_TANK_CHANNELS = {"top": "tank", "middle": "tank", "bottom": "tank", "t_amb": "ambient", "g_t": "irradiance"}
_OF_A_BUDGET = options_of(heliobench.budget).options
_FORECAST = (
    Control(like(_OF_A_BUDGET["inlet_c"], title=say("Inlet of that test"), help=""), "@inlet"),
    Control(like(_OF_A_BUDGET["flow_kg_s"], title=say("Flow of that test"), help=""), "@flow"),
)


@dataclass
class _Editing:
    """A bench file being edited. Its state is in the browser's form. `text` is the file as it was first opened."""

    visit: Visit
    typed: dict[str, str]

    def __post_init__(self) -> None:
        self.text: str = json.loads(self.typed.get("@text", '""'))
        self.form = Form(Bench, tomllib.loads(self.text), self.typed, self.visit.language)
        self.faults = mark_errors(self.form, Bench)
        if not self.typed.get("@tried"):  # a field is not scolded for being empty before the user has finished
            for part in self.faults:
                unfinished = part.error is FILL_IN or isinstance(part, Group)
                part.error = "" if unfinished else part.error

    @property
    def new_text(self) -> str:
        is_a_draft = not (self.typed.get("@file") or "#" in self.text)  # it is written afresh, in the usual order
        return rewritten("" if is_a_draft else self.text, self.form.table, self.form.renamed)

    @property
    def then(self) -> dict[str, Any]:
        return json.loads(self.typed.get("@then") or "{}")

    @property
    def has_data(self) -> bool:
        """Whether a test is being described, whose result can be shown as the form is filled in."""
        return self.then.get("page") == "analyse" and bool(self.then.get("file") or self.then.get("test"))

    def store_draft(self) -> None:
        """Keep only what was changed, since the rest is written otherwise in another language."""
        first = Form(Bench, tomllib.loads(self.text), {}, self.visit.language).root.walk()
        shown: dict[str, str] = {}
        for part in first:
            if isinstance(part, Field):
                shown |= {part.name + suffix: text for suffix, text in part.texts.items()}
            elif part.kind == "cards":
                shown[f"{part.name}.@ids"] = " ".join(part.ids)
        changed = {
            name: text for name, text in self.typed.items() if name.startswith("bench.") and text != shown.get(name, "")
        }
        if changed:
            own = {name: self.typed[name] for name in ("@name", "@need") if name in self.typed}
            drafts.store(self.visit.folder, self.typed.get("@draft", ""), changed | own)
        else:
            drafts.discard(self.visit.folder, self.typed.get("@draft", ""))

    @property
    def shown_faults(self) -> list[Field | Group]:
        return [part for part in self.faults if part.error]

    def render(self, template: str = "bench_form.html", **values: Any) -> str:
        return self.visit.render(
            template,
            root=self.form.root,
            typed=self.typed,
            faults=self.shown_faults,
            months=MONTHS,
            ports=heliobench.serial_ports(),
            **values,
        )


def bench_page(visit: Visit) -> str:
    """Show the form of a `file`; or else of a copy of a `run`'s own bench, of an `example` or of a `draft`.

    A `draft` beside a `file` is a change to that file. What was typed on an earlier visit comes back, unless `fresh`.
    """
    typed = {f"@{key}": visit.text(key) for key in ("file", "need", "then")}
    text = visit.text("draft", "format = 1\n")
    if path := visit.optional_file("file"):
        content = read_bytes(path, _LARGEST_BYTES)
        if is_saved_test(path):
            raise InputError.of(
                "saved_test_as_data", "{file} is a saved test.", "Open it from the first page.", file=path.name
            )
        text, typed["@version"] = visit.text("draft") or decode(content), version_of(content)
    elif run := visit.optional_file("run"):
        text = stored.text if (stored := read(run, None)[1]) else text
    elif example := shipped_benches().get(visit.text("example")):
        # An example's ports are not the user's, and may be those of some other device.
        text = re.sub(r'(?m)^resource = ".*?"', 'resource = "emulator"', example.read_text(encoding="utf-8"))
    text = re.sub(r"\r\n?", "\n", text)
    try:
        tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError):
        text = parse_bench(text, visit.text("file")).text  # which mends pasted text, or else explains the error
    typed["@text"] = json.dumps(text)
    typed["@name"] = visit.folder.free_name(visit.text("name") or visit.language(say("bench")), ".toml")
    typed["@draft"] = drafts.key_of({key: each for key, each in typed.items() if key not in ("@name", "@need")})
    draft = {} if visit.text("fresh") else drafts.stored(visit.folder, typed["@draft"])
    editing = _Editing(visit, typed | draft)
    users = descriptions.tests_using(visit.folder, visit.text("file"), onward.tests_of(editing.then)) if path else []
    return editing.render(
        "bench.html",
        examples=list(shipped_benches()),
        data=editing.has_data,
        users=[test.title for test in users],
        afresh=visit.url("bench", **{**visit.fields, "fresh": ["yes"]}) if draft else "",
        zones=sorted(zone for zone in available_timezones() if "/" in zone and not zone.startswith("Etc")),
        pictures=visit.folder.names(PICTURES),
    )


def reshape(visit: Visit) -> Reply:
    """Draw the form again, after a card was added or removed, or a field that others depend on was changed."""
    typed = visit.typed
    verb, _, name = typed.get("@do", "").partition(" ")
    form, focus = _Editing(visit, typed).form, None
    groups = {part.name: part for part in form.root.walk() if isinstance(part, Group)}
    if verb == "remove" and (cards := groups.get(name.rpartition(".")[0])):
        typed[f"{cards.name}.@ids"] = " ".join(each for each in cards.ids if f"{cards.name}.{each}" != name)
    elif verb == "add" and name in groups:
        stem = {"channels": "channel", "instruments": "logger", "collectors": "collector"}.get(
            str(groups[name].place[-1]), ""
        )
        taken = [card.title for card in groups[name].groups]
        title = stem and next(each for n in count(1) if (each := f"{stem}_{n}" if n > 1 else stem) not in taken)
        focus = f"{_add_card(typed, groups[name], {'@name': title})}.@name"
    elif verb == "usual":
        _add_usual_channels(typed, form, _TANK_CHANNELS if name == "tank" else _USUAL_CHANNELS)
    elif verb == "everything":
        typed["@need"] = ""
    editing = _Editing(visit, typed)
    editing.store_draft()
    return {"swap": {"editor": editing.render()}, "focus": focus}


def _add_card(typed: dict[str, str], cards: Group, fields: dict[str, str]) -> str:
    ids = typed.get(f"{cards.name}.@ids", " ".join(cards.ids)).split()
    new = next(each for number in count() if (each := f"n{number}") not in ids)
    typed[f"{cards.name}.@ids"] = " ".join([*ids, new])
    typed |= {f"{cards.name}.{new}.{key}": text for key, text in fields.items()}
    return f"{cards.name}.{new}"


def _add_usual_channels(typed: dict[str, str], form: Form, roles: dict[str, str]) -> None:
    """Add the usual channels to the first instrument. The user chooses the sensors, as a wrong one reads wrongly."""
    instruments: dict[str, Any] = form.table.get("instruments") or {"": {}}
    name, table = next(iter(instruments.items()))
    keys = INSTRUMENT_TYPES[table["driver"]].keys if table.get("driver") in INSTRUMENT_TYPES else object
    for address, (channel, role) in enumerate(roles.items(), start=101):
        fields = {"@name": channel, "role": role}
        fields |= {"instrument": name, "address": str(address)} if issubclass(keys, LoggerSection) else {}
        fields |= {"instrument": name, "field": channel} if issubclass(keys, BoardSection) else {}
        _add_card(typed, form.root.at("channels"), fields)


def add_second_collector(visit: Visit) -> Reply:
    """Open the form again, with what was typed, as the draft of a bench with two collectors."""
    editing, typed = _Editing(visit, visit.typed), visit.typed
    table = with_a_second_collector(editing.form.table)
    passed = {key: typed.get(f"@{key}") for key in ("file", "need", "then")}
    drafts.discard(visit.folder, typed.get("@draft", ""))
    name = Path(typed.get("@name", "")).stem
    return {
        "go": visit.url("bench", draft=rewritten(editing.new_text, table, {}), name=name, **passed),
        "replace": True,
    }


def verify(visit: Visit) -> Reply:
    editing = _Editing(visit, visit.typed)
    editing.store_draft()
    errors = {part.name: visit.plain(part.error) for part in editing.shown_faults}
    page = visit.render("bench_faults.html", typed=editing.typed, faults=editing.shown_faults)
    return {"errors": errors, "quiet": True, "swap": {"faults": page, "moved": ""}}


def forecast(visit: Visit) -> Reply:
    editing = _Editing(visit, visit.typed)
    values: dict[str, Any] = {"budget": None, "result": None, "problem": "", "unfinished": editing.faults}
    if not editing.faults:
        try:
            bench = parse_bench(editing.new_text, visit.language(say("This bench")))
            values |= _of_the_data(visit, editing.then, bench) if editing.has_data else _of_a_test(visit, bench)
        except InputError as error:
            values["problem"] = error.message
    return {"swap": {"reach": visit.render("reach.html", title=efficiency_title, word=word, **values)}, "quiet": True}


def _of_the_data(visit: Visit, then: dict[str, Any], bench: Bench) -> dict[str, Any]:
    """The result of the test that is being described, with its own window and its other choices."""
    choices = {name: each for name, each in onward.choices_for(visit.folder, then, None)[1].items() if name != "bench"}
    if choices.get("collector") not in bench.collectors:
        choices["collector"] = next(iter(bench.collectors), None)
    result = heliobench.analyze(**saved_tests.with_paths(visit.folder, "analyze", choices), bench=bench)
    return {
        "result": result,
        "advice": advice_of(result)[:3],
        "left_out": [
            left_out_text(key, result.left_out[key])
            for key in _begun(result.collector)
            if key in result.left_out and not result.only_the_tank
        ],
    }


def _begun(collector: Collector) -> list[str]:
    """The models that the user has begun to describe."""
    return [key for key in MODELS if (collector.rating if key == "rated" else collector.construction)]


def _of_a_test(visit: Visit, bench: Bench) -> dict[str, Any]:
    at = {each.option.name: visit.value(each) for each in _FORECAST}
    budget = heliobench.budget(bench, **at)
    roles = {channel.role for channel in bench.channels.values()} | ({"wind"} if bench.site.wind_m_s else set())
    collector = collector_of(bench, name=budget.collector_key)
    lacking = {key: missing for key in _begun(collector) if (missing := MODELS[key].missing_inputs(collector, roles))}
    difference = budget.reach.difference_pct
    return {
        "budget": budget,
        "gains": gain_rows(budget.smallest_gain),
        "measured": significant(budget.reach.measured_pct),
        "difference": difference and significant(difference),
        "advice": list(zip(budget.actions, action_rows(budget.actions), strict=True))[:3],
        "left_out": [left_out_text(key, joined("; ", missing)) for key, missing in lacking.items()],
    }


def save(visit: Visit) -> Reply:
    typed = visit.typed | {"@tried": "yes"}
    editing, folder = _Editing(visit, typed), visit.folder
    if editing.faults:
        first = editing.faults[0]
        return {"swap": {"editor": editing.render()}, "focus": first.name if isinstance(first, Field) else "faults"}
    file = typed.get("@file")
    bench = parse_bench(editing.new_text, file or visit.language(say("This bench")))
    then = {"page": "record" if bench.instruments else ""} | editing.then
    if file:
        stem = folder.path(file).stem
        try:
            reply = descriptions.save_description(visit, bench, file, typed.get("@version", ""), stem, then, "save")
        except descriptions.ChangedMeanwhile:
            typed |= {"@file": "", "@name": folder.free_name(stem, ".toml"), "@conflict": file}
            return {"swap": {"editor": editing.render()}, "focus": "@name"}
    else:
        with errors_on_field("@name"):
            path = folder.new(typed.get("@name", "").strip(), ".toml")
        reply = descriptions.write_new(visit, path, bench.text, then)
    if "go" in reply:
        drafts.discard(folder, typed.get("@draft", ""))
    return reply


_ACTIONS = {
    "reshape": reshape,
    "second-collector": add_second_collector,
    "verify": verify,
    "forecast": forecast,
    "save": save,
}
SCREENS = [Screen("bench", bench_page, _ACTIONS, _FORECAST, guide_page=3)]
