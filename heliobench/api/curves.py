"""The functions `curve` and `time_constant`."""

from dataclasses import KW_ONLY
from functools import cache, partial
from os import PathLike
from typing import TYPE_CHECKING

from analysis.options.reports import ReportOptions
from analysis.options.saving import BenchOutput, Saveable
from analysis.options.testing import COLLECTOR, CurveSettings
from analysis.saved.file import is_saved_test
from daq.common.errors import no_bench_for
from daq.common.sentences import say
from daq.options.kinds import Paths
from daq.options.option import like, required
from heliobench.api import BENCH, DATA, BenchSource, CurveSource, optional_bench, public
from heliobench.api.files import DataOptions, read, stated
from heliobench.api.saving import finish, write_fitted_bench
from heliobench.version import __version__

if TYPE_CHECKING:
    from analysis.collector.measured_curve import MeasuredCurve
    from analysis.curve.results import Curve
    from analysis.curve.time_constant import TimeConstant


class CurveOptions(CurveSettings, BenchOutput, Saveable, ReportOptions, command="curve"):
    data: Paths = required(
        DATA, help=say("Runs and loggers' exports; or tables of steady test points; or a saved test."), many=True
    )
    bench: "BenchSource | None" = like(
        BENCH, if_unset=say("the one stored in the runs; a table of points can do without"), instead_of="area_m2"
    )


@public(CurveOptions)
def curve(options: CurveOptions) -> "Curve":
    """Fit the efficiency curve, and give a verdict on each model, at each inlet level and on the whole curve.

    Returns
    -------
    Curve
        The parameters with their covariance. Its `table` is a DataFrame with a row for each point.

    Raises
    ------
    InputError
        If a file or a setting is wrong, the data has no steady period, or the points cannot determine the parameters.
    """
    result = fitted_curve(options, judged=True)
    write_fitted_bench(options, result, result.provenance.data)
    return finish(options, result, "analysis.report.curve.content", result.collector)


def fitted_curve(options: CurveOptions, judged: bool = False) -> "Curve":
    from analysis.collector.collector import collector_of
    from analysis.curve.efficiency_curve import fit_curve
    from analysis.curve.input_files import read_curve_data
    from daq.importers.file_options import options_by_file, settings_for

    settings = options.part(CurveSettings, import_options=stated(options.import_options))
    paths, bench = list(options.data), optional_bench(options.bench)
    importing = partial(settings_for, bench=bench, options=options.import_options)
    by_file = options_by_file(paths, options.import_options)
    # Another method may be tried on them.
    recordings = cache(lambda path: read(path, bench, by_file[path], checked=False))
    collector = collector_of(bench, name=options.collector) if bench else None
    return fit_curve(partial(read_curve_data, paths, recordings, collector, importing), settings, __version__, judged)


def measured_curve(source: CurveSource) -> "MeasuredCurve":
    """Open the curve that an option names. That of a saved test is fitted again."""
    from analysis.collector.measured_curve import open_curve

    return open_curve(curve(source) if isinstance(source, str | PathLike) and is_saved_test(source) else source)


class TimeConstantOptions(DataOptions, Saveable, ReportOptions, command="time-constant"):
    _: KW_ONLY
    collector: str | None = COLLECTOR


@public(TimeConstantOptions)
def time_constant(options: TimeConstantOptions) -> "TimeConstant":
    """Find the collector's time constant and effective heat capacity, at each clean step between shade and sun.

    `data` can be a saved test.

    Returns
    -------
    TimeConstant
        A time constant in s and a heat capacity in J/(m² K) for each step, and their means, with their uncertainties.

    Raises
    ------
    InputError
        If a file is wrong, there is no bench file, or the data has no clean step.
    """
    from analysis.collector.collector import collector_of
    from analysis.curve.time_constant import measure_time_constant

    recording, bench = options.read()
    if bench is None:
        raise no_bench_for(recording.path)
    collector = collector_of(bench, name=options.collector)
    return finish(options, measure_time_constant(recording, collector), "analysis.report.time_constant", collector)
