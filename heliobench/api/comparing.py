"""The function `compare_tests`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, replace
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.options.comparing import ComparisonSettings
from analysis.options.reports import ReportOptions
from analysis.options.saving import Saveable
from analysis.options.testing import FLOW_READINGS, AnalysisSettings
from analysis.saved.file import REPEAT, SavedTest, is_saved_test, stem_of
from daq.common.errors import InputError
from daq.common.messages import Message
from daq.common.sentences import say
from daq.options.importing import ImportOptions
from daq.options.kinds import Converted, Paths
from daq.options.option import like, required
from heliobench.api import BENCH, DATA, BenchSource, optional_bench, public
from heliobench.api.analysing import AnalyzeOptions
from heliobench.api.curves import CurveOptions, fitted_curve
from heliobench.api.files import read, stated
from heliobench.api.saving import finish, inner_changes, options_of_test, wrong_place
from heliobench.version import __version__

if TYPE_CHECKING:
    from analysis.comparison.occasions import RecordedData
    from analysis.comparison.results import ComparisonOfTests
    from analysis.curve.results import Curve

_Test = tuple[str, AnalyzeOptions | CurveOptions]  # with its name


class CompareOptions(ComparisonSettings, Saveable, ReportOptions, command="compare"):
    reads_tests = ("analyze", "curve")

    data: Paths = required(
        DATA, help=say("Runs, exports, tables of points or saved tests. The first is the reference."), many=True
    )
    bench: Converted["BenchSource | Sequence[BenchSource] | None", tuple[BenchSource, ...]] = like(
        BENCH,
        help=say("A bench file for all the files of readings, or one for each, in their order."),
        if_unset=say("each run's or saved test's own"),
        many=True,
    )
    _: KW_ONLY
    flow_readings: Paths = like(FLOW_READINGS, default=(), many=True)

    def __post_init__(self) -> None:
        if hasattr(self.bench, "channels"):  # One `Bench` can be iterated too.
            object.__setattr__(self, "bench", (self.bench,))
        super().__post_init__()
        # A report's folder stands for the test that it holds.
        folders = (path.parent if path.name == "results.json" else path for path in self.data)
        tests = (folder / REPEAT for folder in folders)
        own = (test if is_saved_test(test) else path for test, path in zip(tests, self.data, strict=True))
        object.__setattr__(self, "data", tuple(own))


@public(CompareOptions)
def compare_tests(options: CompareOptions) -> "ComparisonOfTests":
    """Compare collectors, fluids, flows, days or curves with the first of them. This is the command `compare`.

    An error that the tests share is counted once. Each test is brought to the weather, the inlet and the flow of its
    reference, and the uncertainty of that step is counted.

    Returns
    -------
    ComparisonOfTests
        Its `tests`, and their `differences` from the reference. Efficiencies are fractions.

    Raises
    ------
    InputError
        If a file or a setting is wrong, there are fewer than two tests, collectors side by side have no time in
        common, or the areas are on different bases.
    """
    settings = options.part(ComparisonSettings, import_options=stated(options.import_options))
    tests, changes = _tests_of(options)
    timed = [(name, each) for name, each in tests if isinstance(each, AnalyzeOptions)]
    if not timed:
        from analysis.comparison.curves import compare_curves

        result = compare_curves(_curves(tests, options), settings, __version__)
    elif len(timed) == len(tests):
        from analysis.comparison.timed import compare_recordings

        recordings = _recordings(timed, options)
        try:
            result = compare_recordings(recordings, settings, __version__)
        except InputError as error:
            if error.message.code != "no_time_in_common" or len(recordings) == len(timed):
                raise
            # The saved tests of these collectors ran one after the other.
            result = compare_recordings(_recordings(timed, options, joining=False), settings, __version__)
    else:
        raise InputError.of(
            "curves_beside_tests",
            "{test} is a single test, and {curve} is a curve.",
            "Give tests of one kind, or fit a curve to each with {OPTION:by curve}.",
            test=timed[0][0],
            curve=next(name for name, each in tests if isinstance(each, CurveOptions)),
        )
    result = replace(result, warnings=[*changes, *result.warnings])
    return finish(options, result, "analysis.report.comparison.content", result.tests[0].collector)


def _tests_of(options: CompareOptions) -> tuple[list[_Test], list[Message]]:
    """The options of each file's own test, and a warning for each saved one whose files have changed."""
    from daq.importers.file_options import options_by_file

    if not options.data:
        raise InputError.of("nothing_to_compare", "A comparison takes two tests, and there is at most one here.")
    files = [path for path in options.data if not is_saved_test(path)]
    benches = _one_for_each(options, "bench", len(files or options.data), optional_bench)
    meters = _one_for_each(options, "flow_readings", len(files or options.data))
    by_file = options_by_file(files, options.import_options) if files else {}
    tests, changes = list[_Test](), list[Message]()
    for path in options.data:
        own: Any
        if path in files:
            found = _tests_in(path, next(benches), next(meters), by_file[path], options)
        else:
            test = SavedTest.read(path)
            if test.command not in options.reads_tests:
                raise wrong_place(path)
            beside = {} if files else {"bench": next(benches), "flow_readings": next(meters)}
            own = options_of_test(test, AnalyzeOptions if test.command == "analyze" else CurveOptions, beside)
            name = path.parent.resolve().name if path.name == REPEAT and not test.name else test.title
            changes += [] if options.repeated else inner_changes(own)
            found = [(name, own)]
        for name, own in found:
            if options.by == "curve" and isinstance(own, AnalyzeOptions):
                own = own.part(CurveOptions, data=[own.data, *own.join])
            if name in (taken for taken, _ in tests):
                name = f"{name} ({len(tests) + 1})"
            tests.append((name, own))
    return tests, changes


def _tests_in(path: Path, bench: Any, meter: Any, importing: ImportOptions, options: CompareOptions) -> list[_Test]:
    """The test of a file; or one for each sheet of a workbook, unless a sheet is chosen."""
    from analysis.curve.points_table import points_table
    from daq.importers.file_options import settings_for
    from daq.importers.open_table import sheets_of

    sheets = [] if settings_for(path, bench, importing).sheet else sheets_of(path)
    ways = {name: {**(importing or {}), "sheet": name} for name in sheets} if sheets[1:] else {stem_of(path): importing}
    tests = list[_Test]()
    for name, own in ways.items():
        given = {"bench": bench, "flow_readings": meter, "import_options": own}
        is_a_table = points_table(path, settings_for(path, bench, own), bool(options.area_m2)) is not None
        test = CurveOptions([path], area_m2=options.area_m2, **given) if is_a_table else AnalyzeOptions(path, **given)
        tests.append((name, test))
    return tests


def _one_for_each(
    options: CompareOptions, name: str, files: int, load: Callable[[Any], Any] = lambda given: given
) -> Iterator[Any]:
    """The option's value for each file in turn. One that serves them all is loaded once."""
    given = list(getattr(options, name)) or [None]
    if len(given) not in (1, files):
        raise InputError.of(
            "option_count_differs",
            "There are {files} files of readings, and {OPTION:{key}} is given {count} times.",
            "Give it once for all, or once for each file, in their order.",
            files=files,
            key=options.options[name].key,
            count=len(given),
        )
    return cycle(map(load, given))


def _recordings(
    tests: list[tuple[str, AnalyzeOptions]], options: CompareOptions, joining: bool = True
) -> "list[RecordedData]":
    from analysis.comparison.occasions import RecordedData
    from daq.common.errors import no_bench_for

    found: list[RecordedData] = []
    last: dict[str, Any] = {}
    for name, own in tests:
        # A saved test that stands alone, or is a round of a crossover, brings every collector of its bench.
        keys = options.collectors or ((own.collector,) if own.collector and tests[1:] and not options.crossover else ())
        same, last = last, own.chosen() | {"collector": None, "tolerance_pct": None}
        if joining and same == last and keys and not set(keys) & set(found[-1].collectors):
            # Saved tests that differ only in their collector ran side by side.
            found[-1] = replace(found[-1], collectors=(*found[-1].collectors, *keys))
            continue
        recording, bench = read(own.data, own.bench, own.import_options, checked=False, join=own.join)
        if bench is None:
            raise no_bench_for(own.data)
        window = {"start": options.start, "end": options.end} if options.start or options.end else {}
        settings = own.part(AnalysisSettings, **window)
        found.append(
            RecordedData(
                name, recording, bench, keys if bench.collectors or not tests[1:] else (), settings, own.flow_readings
            )
        )
    if options.area_m2:
        raise InputError.of("area_given_twice", "The bench file gives the area already.", "Leave out {OPTION:area}.")
    return found


def _curves(tests: list[_Test], options: CompareOptions) -> "list[tuple[str, Curve]]":
    for name in ("start", "end", "days", "windows", "crossover", "leave_out"):
        if getattr(options, name) or options.by == "day":
            raise InputError.of(
                "option_not_for_curves",
                "{OPTION:{key}} does not apply to curves.",
                "Leave it out. To change a curve, save it with {COMMAND:curve}, and compare the saved tests.",
                key="by day" if options.by == "day" else options.options[name].key,
            )
    found = []
    for name, own in tests:
        assert isinstance(own, CurveOptions)
        keys: Sequence[str | None] = options.collectors or ([own.collector] if own.collector and tests[1:] else [])
        keys = keys or _collectors_in(own) or [None]
        for key in keys:
            title = name if len(keys) == 1 else say("{name}, {part}", name=key, part=name) if tests[1:] else key or name
            try:
                found.append((title, fitted_curve(replace(own, collector=key))))
            except InputError as error:
                raise type(error)(error.message.under(title)) from error
    return found


def _collectors_in(curve: CurveOptions) -> Sequence[str | None]:
    """Those of the curve's bench file, or else of that which its first run holds."""
    from daq.bench.loading import collector_names
    from daq.run.file import is_database
    from daq.run.status import stored_bench_text

    if bench := optional_bench(curve.bench):
        return list(bench.collectors)
    path = curve.data[0]
    return collector_names(stored_bench_text(path)) if path.is_file() and is_database(path) else []
