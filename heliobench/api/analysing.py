"""The functions `analyze` and `demo`."""

from collections.abc import Callable
from dataclasses import KW_ONLY
from itertools import count
from typing import TYPE_CHECKING

from analysis.options.reports import LANG, OUT, ReportOptions
from analysis.options.testing import FLOW_READINGS, AnalysisSettings
from daq.common.sentences import say
from daq.options.kinds import OnePath, OptionalPath
from daq.options.option import like
from daq.options.option_set import OptionSet
from heliobench.api import public
from heliobench.api.files import DataOptions, read, stated
from heliobench.api.recording import ON_PROGRESS, record
from heliobench.version import __version__

if TYPE_CHECKING:
    from analysis.validation.results import Analysis
    from daq.recorder.loop import Progress


class AnalyzeOptions(AnalysisSettings, ReportOptions, DataOptions, command="analyze"):
    _: KW_ONLY
    flow_readings: OptionalPath = FLOW_READINGS


@public(AnalyzeOptions)
def analyze(options: AnalyzeOptions) -> "Analysis":
    """Find the measured efficiency and its uncertainty, and give a verdict on each model.

    With neither `start` nor `end`, the window is the one marked during the run, or else the longest stretch of sun and
    flow without a large disturbance.

    Returns
    -------
    Analysis
        Its efficiencies are fractions. Its `table` is a DataFrame with a row for each sample used.

    Raises
    ------
    InputError
        If a file or a setting is wrong, there is no bench file, or the window has too few samples with sun and flow.
    """
    from analysis.collector.collector import collector_of
    from analysis.report.output_folder import write_report
    from analysis.validation.analyze import analyze_recording
    from daq.common.errors import no_bench_for

    settings = options.part(AnalysisSettings, import_options=stated(options.import_options))
    recording, bench = read(options.data, options.bench, options.import_options, checked=False)
    if bench is None:
        raise no_bench_for(options.data)
    result = analyze_recording(recording, collector_of(bench), options.flow_readings, settings, __version__)
    inputs = [recording.path, options.flow_readings]
    return write_report("analysis.report.validation.content", result, result.collector, inputs, options)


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
