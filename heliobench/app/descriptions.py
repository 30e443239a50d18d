"""Writes the description of a rig or of an installation, which several tests can share.

Before a shared one is changed, the user is shown the tests that the change moves.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.report.headline import headline_text
from analysis.saved.file import SavedTest
from daq.bench import Bench
from daq.common.errors import InputError
from daq.common.messages import error_message
from daq.common.progress import counted, stage
from daq.common.sentences import joined, say
from heliobench.app import onward, saved_tests
from heliobench.app.folder import Folder, version_of
from heliobench.app.jobs import Reply
from heliobench.app.visit import FieldError, Visit

_MOST_TRIED = 20  # tests that are computed before the user is asked; the rest are only named


class ChangedMeanwhile(InputError):
    """The file is no longer what the form was made from, and is left alone."""


@dataclass(frozen=True)
class _Moved:
    """A test that a change moves. `new` is empty if it was not computed."""

    title: str
    old: str
    new: str


def summary_of(table: Mapping[str, Any]) -> str:
    """What tells one description from another: its collector, its area and its site."""

    def value(section: str, key: str) -> Any:
        given = table[section].get(key) if isinstance(table.get(section), dict) else None
        return given.get("value") if isinstance(given, dict) else given

    if isinstance(named := table.get("collectors"), dict):
        return joined(", ", [each for each in (" + ".join(named), value("site", "name")) if each])
    area_m2 = value("collector", "area_m2")
    area = say("{area:g} m²", area=area_m2) if isinstance(area_m2, int | float) else ""
    return joined(", ", [each for each in (value("collector", "name"), area, value("site", "name")) if each])


def tests_using(folder: Folder, bench: str, but: list[str]) -> list[SavedTest]:
    """The tests that name a bench file, and after them those that rest on one of their curves."""
    named = [
        (folder.name_of(each.path), each, saved_tests.choices_in(folder, each))
        for each in saved_tests.all_tests(folder)
    ]
    direct = {name: test for name, test, choices in named if choices.get("bench") == bench}
    resting = {name: test for name, test, choices in named if choices.get("curve") in direct.keys() - but}
    return [test for name, test in (direct | resting).items() if name not in but]


@stage(say("trying the change on the other tests"))
def _moved_by(folder: Folder, name: str, bench: Bench, tests: list[SavedTest]) -> list[_Moved]:
    """Those of the tests whose result would change, if the file `name` held this bench."""
    moved, curves = [], dict[str, Any]()
    for index, test in enumerate(counted(tests)):
        old, new = headline_text(test.result) if test.result else "", ""
        if index < _MOST_TRIED:
            try:
                choices = saved_tests.choices_in(folder, test)
                changed = {"bench": bench} if choices.get("bench") == name else {}
                changed |= {"curve": curves[choices["curve"]]} if choices.get("curve") in curves else {}
                result = saved_tests.function_of(test)(
                    **saved_tests.with_paths(folder, test.command, choices) | changed
                )
                curves |= {folder.name_of(test.path): result} if test.command == "curve" else {}
                new = headline_text(result.headline_figures)
            except InputError as error:
                new = joined(" ", (say("No result."), error.message.cause))
        if not (old and old == new):
            moved.append(_Moved(test.title, old, new))
    return moved


def save_description(
    visit: Visit, bench: Bench, file: str | None, version: str, stem: str, then: Mapping[str, Any], action: str
) -> Reply:
    """Write a description, and go on as `then` says. With no `file`, it gets a free name that begins with `stem`.

    If that moves other tests, the reply asks first. Its buttons post `action` again, with the field `@share`.
    """
    folder, share = visit.folder, visit.text("@share")
    if file is None or share == "copy":
        return write_new(visit, folder.path(folder.free_name(stem, ".toml")), bench.text, then)
    others = tests_using(folder, file, onward.tests_of(then))
    is_current = folder.has(file) and version_of(folder.file(file).read_bytes()) == version
    if is_current and share != "all" and (moved := _moved_by(folder, file, bench, others)):
        has_test = bool(onward.tests_of(then) or then.get("file"))
        page = visit.render("moved.html", name=file, moved=moved, action=action, has_test=has_test)
        return {"swap": {"moved": page}, "focus": "moved-title"}
    # A test that was outdated already stays so, since the user has not seen that change.
    sound = [test for test in others if not saved_tests.is_outdated(folder, test)]
    if not folder.replace(folder.path(file), bench.text, version):
        raise ChangedMeanwhile.of(
            "bench_changed_meanwhile", "{file} was changed outside the app meanwhile.", "Open it again.", file=file
        )
    reply = onward.go_on(visit, then, file)
    with stage(say("bringing the other tests up to date")):
        for test in counted(sound):
            with suppress(InputError):  # The test says so itself, when it is opened.
                saved_tests.note_result(test, saved_tests.function_of(test)(test.path), with_inputs=True)
    return reply


def write_new(visit: Visit, path: Path, text: str, then: Mapping[str, Any]) -> Reply:
    """Write a new description, and go on as `then` says."""
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        taken = error_message(
            "name_taken", "{file} exists already, and is never replaced.", "Choose another name.", file=path.name
        )
        raise FieldError("@name", taken) from None
    return onward.go_on(visit, then, visit.folder.name_of(path))
