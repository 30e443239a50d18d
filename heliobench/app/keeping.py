"""Ties a page's form to its saved test: the fields are filled from the test, and each change is written to it.

A result is always computed from the test's file, as the command computes it.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from analysis.options.reports import AUTHORS_TEXTS
from analysis.saved.file import SavedTest, stem_of
from analysis.saved.inputs import choices_of
from daq.common.errors import InputError
from daq.options import kinds
from daq.translation.language import Language
from heliobench.app import saved_tests
from heliobench.app.controls import NUMBER_KINDS, CommandForm, Control
from heliobench.app.folder import Folder
from heliobench.app.jobs import Reply
from heliobench.app.visit import CURVE_RESULTS, Visit

_Result = TypeVar("_Result")


def named_test(visit: Visit, form: CommandForm[Any]) -> SavedTest | None:
    """The saved test that a request names for this form."""
    if not (name := visit.text(form.test_field)):
        return None
    test = saved_tests.open_test(visit.folder, name)
    if test.command != form.options.command:
        raise InputError.of(
            "test_of_another_page", "{file} belongs to another page.", "Open it from the first page.", file=name
        )
    return test


def with_saved_fields(visit: Visit, form: CommandForm[Any], test: SavedTest) -> Visit:
    """The request, with the form's fields as the test has them."""
    choices = completed(form, saved_tests.choices_in(visit.folder, test))
    fields = _fields_of(form, choices, visit.language) | {form.test_field: [visit.folder.name_of(test.path)]}
    return replace(visit, fields={**visit.fields, **fields})


def completed(form: CommandForm[Any], choices: Mapping[str, Any]) -> dict[str, Any]:
    """Check choices whose files are named from the folder, and add the defaults."""
    return choices_of(
        form.options.from_plain({name: each for name, each in choices.items() if each not in (None, "", [])})
    )


def keep_form(visit: Visit, form: CommandForm[Any]) -> SavedTest:
    """Write the form into its test, or make that. A choice whose field is unchanged or absent stays as it is."""
    folder, test = visit.folder, named_test(visit, form)
    before = completed(form, saved_tests.choices_in(folder, test)) if test else {}
    shown, choices = _fields_of(form, before, visit.language), dict(before)
    for control in form.controls:
        fields = [control.field, *(control.when[:1] if control.when else ())]
        if test is None or any(visit.every(field) != shown.get(field) for field in fields):
            control.put_in(choices, _plain(folder, visit.value(control)))
    choices = completed(form, form.adjusted(folder, choices, before))
    return saved_tests.keep(folder, form.options.command, choices, test, stem_for(visit, form, choices))


def stem_for(visit: Visit, form: CommandForm[Any], choices: Mapping[str, Any]) -> str:
    """The name of a new test: that of its first file, and the word for its kind."""
    first = choices.get(form.controls[0].option.name, "")
    stem = stem_of(Path(first[0] if isinstance(first, list) else str(first)))
    return f"{stem}-{visit.language(form.kind)}" if form.kind else stem


def kept_reply(visit: Visit, form: CommandForm[Any], test: SavedTest, page: str, others: tuple[str, ...] = ()) -> Reply:
    """Tell the page which test it now shows. `others` are the fields that name its other tests."""
    name = visit.folder.name_of(test.path)
    names = [name, *(each for field in others for each in visit.every(field))]
    fields = {form.test_field: name}
    if not visit.text("bench") and (bench := saved_tests.choices_in(visit.folder, test).get("bench")):
        fields["bench"] = bench  # `form.adjusted` has chosen it
    reply: Reply = {"fields": fields, "address": visit.url(page, test=names)}
    if any(each.widget == "collector" for each in form.controls):
        saved = with_saved_fields(visit, form, test)
        if saved.collectors or visit.text("collector"):  # Another bench has other collectors.
            reply["swap"] = {"collector-choice": saved.render("collector_choice.html")}
    return reply


def change(visit: Visit, form: CommandForm[Any], **changes: Any) -> SavedTest:
    """Write choices that the form has no field for into its test. None takes a choice away."""
    test = present_test(visit, form)
    choices = completed(form, saved_tests.choices_in(visit.folder, test) | changes)
    return saved_tests.keep(visit.folder, test.command, choices, test)


def keep_texts(visit: Visit, form: CommandForm[Any], action: str) -> Reply:
    """Write the user's objective and conclusion into the test. A page can have them for each of its `action`s."""
    texts = {name: visit.text(f"{name}-{action}").replace("\r\n", "\n").strip() for name in AUTHORS_TEXTS}
    saved_tests.note_texts(present_test(visit, form), texts)
    return {"quiet": True}


def present_test(visit: Visit, form: CommandForm[Any]) -> SavedTest:
    """The test of a request. One that gives only the form's fields gets its test now."""
    return named_test(visit, form) or keep_form(visit, form)


def result_of(test: SavedTest, form: CommandForm[_Result]) -> _Result:
    """Repeat a test. A test that has no saved result gets this one; one that has, keeps it until the user says so."""
    result = form.function(test.path)
    if not test.result and not has_changed(result):
        saved_tests.note_result(test, result)
    return result


def has_changed(result: Any) -> bool:
    """Whether a result says that its own saved test has changed. The warnings of its curve's test do not count."""
    return any(each.code.startswith("saved_test_") and "warning" not in each.given for each in result.warnings)


def accept(visit: Visit, form: CommandForm[Any]) -> Reply:
    """Keep a test's new result, and its files as they are now."""
    test = present_test(visit, form)
    saved_tests.note_result(test, form.function(test.path), with_inputs=True)
    return {"reload": True}


def _plain(folder: Folder, value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(folder, each) for each in value]
    return folder.name_of(value) if isinstance(value, Path) else value


def _fields_of(form: CommandForm[Any], choices: Mapping[str, Any], language: Language) -> dict[str, list[str]]:
    fields = {each.field: _texts(each, each.chosen_in(choices), language) for each in form.controls}
    # A field that only chooses between others follows from those that are filled in.
    switches = (each.when for each in reversed(form.controls) if each.when and fields[each.field])
    return {field: [value] for field, value in switches if field not in fields} | fields


def _texts(control: Control, value: Any, language: Language) -> list[str]:
    """The reverse of `Visit.value`."""
    option = control.option
    if value is None or (option.kind is kinds.SWITCH and value == option.default):
        return []
    if option.kind is kinds.SWITCH:
        return [control.ticks]
    if option.kind is kinds.NAMES:
        return [",".join(value)]
    if option.kind in NUMBER_KINDS:
        return [language.digits(f"{value / control.unit_size:.10g}")]
    return [each.removesuffix(CURVE_RESULTS) for each in (value if isinstance(value, list) else [value])]
