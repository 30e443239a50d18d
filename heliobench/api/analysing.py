"""The functions `analyze` and `demo`."""

from collections.abc import Callable
from dataclasses import KW_ONLY
from itertools import count
from typing import TYPE_CHECKING

from analysis.options.reports import LANG, OUT, ReportOptions
from analysis.options.saving import BenchOutput, Saveable
from analysis.options.testing import FLOW_READINGS, AnalysisSettings
from daq.common.sentences import say
from daq.options.kinds import FILE, OnePath, OptionalPath, Paths
from daq.options.option import like, option
from daq.options.option_set import OptionSet
from heliobench.api import public
from heliobench.api.files import DataOptions, read, stated
from heliobench.api.recording import ON_PROGRESS, record
from heliobench.api.saving import finish, write_fitted_bench
from heliobench.version import __version__

if TYPE_CHECKING:
    from analysis.validation.results import Analysis
    from daq.recorder.loop import Progress


class AnalyzeOptions(AnalysisSettings, BenchOutput, Saveable, ReportOptions, DataOptions, command="analyze"):
    _: KW_ONLY
    join: Paths = option(
        "--join",
        FILE,
        say("More files"),
        say("Another file of the same test: the rest of the log, or a second logger's."),
        default=(),
        many=True,
    )
    flow_readings: OptionalPath = FLOW_READINGS


@public(AnalyzeOptions)
def analyze(options: AnalyzeOptions) -> "Analysis":
    """Find the measured efficiency and its uncertainty, and give a verdict on each model.

    With neither `start` nor `end`, the window is the one marked during the run, or else the longest stretch of sun and
    flow without a large disturbance. `data` can be a saved test. A model that disagrees gets a `Diagnosis`.
    A bench with a tank also gives the result's `tank`. With no flowmeter, there is only that.

    Returns
    -------
    Analysis
        Its efficiencies are fractions. Its `table` is a DataFrame with a row for each sample used.

    Raises
    ------
    InputError
        If a file or a setting is wrong, there is no bench file, or the window has too few samples with sun and flow.
        Also if a number that is to be written into `write_bench` is not determined.
    """
    from analysis.collector.collector import collector_of
    from analysis.validation.analyze import analyze_recording
    from daq.common.errors import no_bench_for

    settings = options.part(AnalysisSettings, import_options=stated(options.import_options))
    recording, bench = read(options.data, options.bench, options.import_options, checked=False, join=options.join)
    if bench is None:
        raise no_bench_for(options.data)
    result = analyze_recording(
        recording, collector_of(bench, name=options.collector), options.flow_readings, settings, __version__
    )
    write_fitted_bench(options, result, [result.provenance.data])
    report = "analysis.report.tank.content" if result.only_the_tank else "analysis.report.validation.content"
    return finish(options, result, report, result.collector)


class DemoOptions(OptionSet, command="demo"):
    out: OnePath = like(
        OUT,
        help=say("The folder for the run and its report. An earlier run in it is kept."),
        default="heliobench-demo",
        if_unset="",
    )
    _: KW_ONLY
    on_progress: "Callable[[Progress], None] | None" = ON_PROGRESS
    lang: str = LANG


@public(DemoOptions)
def demo(options: DemoOptions) -> "Analysis":
    """Record 90 emulated minutes on the `calibrated` bench, analyse them, and write the report.

    Returns
    -------
    Analysis
        As `analyze` gives it.

    Raises
    ------
    InputError
        If `out` is a file, or cannot be created.
    HeliobenchError
        If the run cannot be written, as on a full disk.
    """
    names = (f"run-{number}.sqlite" if number > 1 else "run.sqlite" for number in count(1))
    run = next(options.out / name for name in names if not (options.out / name).exists())
    record("calibrated", run, simulate=True, on_progress=options.on_progress)
    return analyze(run, out=options.out, lang=options.lang)
