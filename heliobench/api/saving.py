"""Saves the test of a function, and repeats a saved test that is given as the function's first argument."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from analysis.options.reports import AUTHORS_TEXTS, ReportOptions
from analysis.options.saving import Saveable
from analysis.saved.file import NO_CHOICES, SavedTest, is_saved_test
from analysis.saved.inputs import changes_since, choices_of, new_test, require_inputs
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say, terminal_only
from heliobench.version import __version__

if TYPE_CHECKING:
    from analysis.collector.collector import Collector
    from analysis.curve.results import Curve
    from analysis.results.provenance import InputFile
    from analysis.validation.results import Analysis

_Options = TypeVar("_Options", bound=Saveable)
_Result = TypeVar("_Result", bound=Any)


@dataclass(frozen=True)
class RepeatedTest:
    test: SavedTest
    changes: list[str]  # to its inputs, since it was saved
    overridden: bool  # whether an option beside it differs from its own


def call_with_saved_test(
    function: Callable[[_Options], _Result],
    declared: type[_Options],
    arguments: tuple[Any, ...],
    keywords: dict[str, Any],
) -> _Result:
    """Call a function with its options. If the first is a saved test, that gives those that are not given."""
    names = list(declared.options)
    path = _test_in(arguments[0] if arguments else keywords.get(names[0]))
    if path and (test := SavedTest.read(path)).command not in declared.reads_tests:
        beside = keywords if arguments else {name: each for name, each in keywords.items() if name != names[0]}
        positional = dict(zip(names[1:], arguments[1:], strict=False))
        declared.signature().bind_partial(**positional, **beside)  # It refuses an unknown name, as any function does.
        options = options_of_test(test, declared, positional | beside)
    else:
        options = declared(*arguments, **keywords)
    for each in getattr(options, "data", ()) if declared.options[names[0]].many else ():
        if is_saved_test(each) and not declared.reads_tests:
            raise wrong_place(each)
    if options.save:
        _require_saveable(options)
    try:
        return function(options)
    except InputError as error:
        if options.repeated and options.repeated.changes:
            raise InputError(
                error.message.reworded(joined(" ", (error.message.cause, _changed(options.repeated))))
            ) from error
        raise


def _test_in(first: Any) -> Path | None:
    """The saved test that a first argument names, also as the only one of a list of files."""
    if isinstance(first, list | tuple) and len(first) == 1:
        first = first[0]
    return Path(first) if is_saved_test(first) else None


def options_of_test(test: SavedTest, declared: type[_Options], given: Mapping[str, Any]) -> _Options:
    """The options that a test has saved, with those that are `given` in their place."""
    if test.command != declared.command:
        raise wrong_place(test.path)
    given = {name: value for name, value in given.items() if value is not None}
    replaced = {*given, *(other for name in given if (other := declared.options[name].instead_of))}
    require_inputs(test, replaced)
    try:
        saved = declared.from_plain(test.located_choices()).chosen()
    except InputError as error:
        raise InputError(error.message.under(str(test.path), path=test.path)) from error
    values = {name: value for name, value in saved.items() if name not in replaced}
    for name, value in given.items():
        if isinstance(value, Mapping):
            values[name] = _merged(saved.get(name, {}), value)
        elif not (
            isinstance(value, str | list | tuple) and value in ("", ("",), [""])
        ):  # An empty text takes the saved choice away.
            values[name] = value
    options = declared(**values)
    chosen = options.chosen()
    overridden = any(chosen.get(name) != saved.get(name) for name in replaced - NO_CHOICES - {*AUTHORS_TEXTS})
    object.__setattr__(options, "repeated", RepeatedTest(test, changes_since(test, replaced), overridden))
    return options


def _merged(saved: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Put a table of options over the saved one. A new option for all files wins over each file's saved one too."""
    given = {key: value for key, value in given.items() if value is not None}
    own = {name: {k: v for k, v in each.items() if k not in given} for name, each in saved.get("files", {}).items()}
    for name, each in given.get("files", {}).items():
        own[name] = own.pop(name, {}) | dict(each)
    return {**saved, **given, **({"files": own} if own else {})}


def wrong_place(path: Path) -> InputError:
    """Refuse a saved test where it cannot stand."""
    command = SavedTest.read(path).command
    return InputError.of(
        "saved_test_misplaced",
        "{path} is a test that '{command}' saved, and cannot be used here.",
        "To repeat it, give it alone to {COMMAND:{command}}. Here, give the files that it names.",
        path=path,
        command=command,
    )


def _require_saveable(options: Saveable) -> None:
    """Only an earlier state of the same test is replaced."""
    assert options.save
    choices, path = _choices(options), options.save
    if not path.exists() or (options.repeated and path.samefile(options.repeated.test.path)):
        return
    if is_saved_test(path):
        old, new = SavedTest.read(path), new_test(path, options.command, choices)
        if (old.command, old.choices.get("data")) == (new.command, new.choices.get("data")):
            return
    raise InputError.of(
        "save_would_replace",
        "{path} exists already, and holds something other than this test.",
        "Give {OPTION:save} another name.",
        path=path,
    )


def _choices(options: Saveable) -> dict[str, Any]:
    """A `Bench` stands for the file that it was loaded from, while that file still says the same."""
    bench = getattr(options, "bench", None)
    benches = bench if isinstance(bench, tuple) else [bench] if bench else []
    objects = [each for each in benches if not isinstance(each, str | PathLike)]
    if objects:
        from daq.bench import load_bench

        with suppress(InputError, OSError):  # `choices_of` says what to do.
            if all(load_bench(each.label).text == each.text for each in objects):
                names = [str(getattr(each, "label", each)) for each in benches]
                return choices_of(options, bench=names if isinstance(bench, tuple) else names[0])
    return choices_of(options)


def inner_changes(options: Saveable) -> list[Message]:
    """Warn if the files of a saved test, which another command is reading, have changed since it was saved."""
    if not options.repeated.changes:
        return []
    return [warn("compared_test_changed", _changed(options.repeated), weight="doubt")]


def write_fitted_bench(options: Any, result: "Analysis | Curve", files: "list[InputFile]") -> None:
    """Write the result's fitted numbers into a new bench file, if the options name one."""
    if options.write_bench and result.collector:
        from analysis.diagnosis.fitted_bench import fitted_bench_text
        from daq.common.files import write_new

        text = fitted_bench_text(result.collector, result.fitted_models, files, result.emulated, options.language)
        write_new(options.write_bench, text)


def finish(options: Saveable, result: _Result, report: str = "", collector: "Collector | None" = None) -> _Result:
    """Say how a repeated test has changed, save the test, and write the result's folder with the `report` module."""
    repeated: RepeatedTest | None = options.repeated
    if repeated and (told := _difference(repeated, result.headline_figures)):
        result = replace(result, warnings=[told, *result.warnings])
    if options.save:
        name = SavedTest.read(options.save).name if options.save.exists() else ""
        facts = {"name": name, "result": result.headline_figures, "heliobench": __version__, "saved": date.today()}
        new_test(options.save, options.command, _choices(options), **facts).write()
    if not isinstance(options, ReportOptions):
        return result
    from analysis.report.output_folder import write_report

    return write_report(report, result, collector, options, __version__)


def _changed(repeated: RepeatedTest) -> str:
    lead = say("An input has changed since {name} was saved.", name=repeated.test.path.name)
    return joined(" ", (lead, *repeated.changes))


def _difference(repeated: RepeatedTest, figures: Mapping[str, Any]) -> Message | None:
    """Put the saved headline figure beside the new one, if an input has changed or the figure has."""
    from analysis.report.headline import headline_text

    test = repeated.test
    old, new = headline_text(test.result) if test.result else "", headline_text(figures)
    both = say("The saved result was: {old}. The result now is: {new}.", old=old, new=new)
    # The app has a button for this.
    keep = terminal_only(say("To keep the test as it is now, give its own name to {OPTION:save}."))
    if repeated.changes:
        outcome = [] if not old else [say("The result is still: {new}.", new=new) if old == new else both]
        cause = joined(" ", (_changed(repeated), *outcome))
        return warn("saved_test_inputs_changed", cause, keep, weight="warning" if old == new else "doubt")
    if old in ("", new) or repeated.overridden:
        return None
    why = say(
        "Its choices were edited, or the program has changed. It was saved with heliobench {old}, and this is {new}.",
        old=test.heliobench,
        new=__version__,
    )
    lead = say("{name} no longer gives its saved result, although its files are the same.", name=test.path.name)
    return warn("saved_test_result_changed", joined(" ", (lead, both, why)), keep, weight="doubt")
