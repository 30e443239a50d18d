"""The functions `model`, `compare`, `annual` and `export_collector`, which need no test."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.options.designing import HandoverSettings, ModelSettings, YearSettings
from analysis.options.reports import LANG, OUT, ReportOptions
from analysis.options.saving import Saveable
from analysis.options.testing import COLLECTOR
from daq.common.sentences import say
from daq.options.importing import IMPORT_OPTIONS, ImportTable
from daq.options.kinds import FILE, Converted, FilePath, OptionalPath
from daq.options.option import like, option, required
from daq.options.option_set import OptionSet
from heliobench.api import BENCH_ARGUMENT, CURVE, BenchSource, CurveSource, public
from heliobench.api.curves import measured_curve
from heliobench.api.saving import call_with_saved_test, finish

if TYPE_CHECKING:
    from analysis.design.prediction import Comparison, Prediction
    from analysis.handover.collector_export import CollectorExport
    from analysis.yearly.results import AnnualYield


_PREDICTION_REPORT = "analysis.report.prediction.content"


class ModelOptions(ModelSettings, Saveable, ReportOptions, command="model"):
    bench: BenchSource = required(BENCH_ARGUMENT)


class DesignsOptions(ModelSettings, Saveable, ReportOptions, command="model"):
    bench: Converted[Sequence[BenchSource], tuple[BenchSource, ...]] = required(BENCH_ARGUMENT, many=True)


@public(ModelOptions)
def model(options: ModelOptions) -> "Prediction":
    """Run the models at an operating point, with their efficiency curves, and along sweeps.

    The irradiance, the inlet, the air, the wind and one of the two flows are required, except for one that is swept.
    `bench` can be a saved test.

    Returns
    -------
    Prediction
        Each model's results, with the uncertainty that the bench file's numbers give them.

    Raises
    ------
    InputError
        If a condition is missing or out of range, a sweep is wrong, or the bench file lets no model run.
    """
    result = _predicted(options.bench, options)
    return finish(options, result, _PREDICTION_REPORT, result.described)


def _predicted(bench: BenchSource, settings: ModelSettings) -> "Prediction":
    from analysis.collector.collector import collector_of
    from analysis.design.prediction import predict
    from daq.bench import load_bench

    return predict(collector_of(load_bench(bench), name=settings.collector), settings)


def compare(benches: Sequence[BenchSource], *, out: FilePath | None = None, **conditions: Any) -> "Comparison":
    """Run `model` on several designs in the same conditions.

    Parameters
    ----------
    benches : sequence of str, path or Bench
        Two or more different bench files, or one saved test of them.
    out : str or path, default None
        The folder for results.json, and for a report that shows the designs together. None writes nothing.
    **conditions : float or str
        The operating point, the sweeps and the report's options, with the names and units that `model` takes.

    Returns
    -------
    Comparison
        A `Prediction` for each design, by its name.

    Raises
    ------
    InputError
        If there are fewer than two different designs, or as `model` does.
    """
    return call_with_saved_test(_compared, DesignsOptions, (benches,), conditions | {"out": out})


def _compared(options: DesignsOptions) -> "Comparison":
    from analysis.design import prediction

    designs = [_predicted(bench, options) for bench in options.bench]
    return finish(options, prediction.compare(designs), _PREDICTION_REPORT, designs[0].described)


class YearFiles(OptionSet):
    """The files that a year's yield and a sizing can take besides the bench file."""

    _: KW_ONLY
    weather: Converted[FilePath | Sequence[FilePath] | None, tuple[Path, ...]] = option(
        "--weather",
        FILE,
        say("Weather files"),
        say(
            "Hourly weather: an EPW file, or any table with times, global sunlight and air temperature, such as "
            "INMET's. Several files, or a folder of them, are the years of one place."
        ),
        if_unset=say("the bench file's monthly climate"),
        many=True,
    )
    curve: "CurveSource | None" = like(CURVE, if_unset=say("a model of the bench file's collector"), instead_of="model")
    collector: str | None = COLLECTOR
    import_options: ImportTable = like(
        IMPORT_OPTIONS, help='How to read a table of weather, such as ``{"column": ["ambient=T2"]}``.'
    )


class AnnualOptions(YearFiles, YearSettings, Saveable, ReportOptions, command="annual"):
    bench: BenchSource = required(BENCH_ARGUMENT)


@public(AnnualOptions)
def annual(options: AnnualOptions) -> "AnnualYield":
    """Compute a year's useful heat, and the best tilt for the year, each season and each month.

    `bench` can be a saved test.

    Returns
    -------
    AnnualYield
        The year and its months at the collector's tilt, and the best tilts. If the weather is not a whole year,
        the year's figures are None, and `part_of_year` has those of its months.

    Raises
    ------
    InputError
        If a file or a setting is wrong, there is no weather, or the bench file does not describe the collector.
    """
    from analysis.collector.collector import collector_of
    from analysis.yearly.annual_yield import annual_yield
    from daq.bench import load_bench
    from daq.importers.weather_file import read_weather

    bench = load_bench(options.bench)
    file = read_weather(list(options.weather), bench.site, options.import_options) if options.weather else None
    collector = collector_of(bench, None if options.curve is None else measured_curve(options.curve), options.collector)
    return finish(options, annual_yield(collector, options, file), "analysis.report.yearly.content", collector)


class ExportCollectorOptions(HandoverSettings, command="export-collector"):
    curve: CurveSource = required(CURVE, flag="CURVE")
    _: KW_ONLY
    out: OptionalPath = like(OUT, help=say("The folder for rating.toml, energyplus.idf, sam.csv and sam-notes.txt."))
    lang: str = like(LANG, help=say("The language of the notes in those files."))


@public(ExportCollectorOptions)
def export_collector(options: ExportCollectorOptions) -> "CollectorExport":
    """Write a measured curve as a bench file's rating, as an EnergyPlus object, and as a row of SAM's library.

    Returns
    -------
    CollectorExport
        The three texts, their coefficients, and notes on the range and the losses of each conversion.

    Raises
    ------
    InputError
        If the file is no curve, a parameter or an area is impossible, or one of the files exists already.
    """
    from analysis.collector.collector import collector_of
    from analysis.handover.collector_export import export_curve, write_export
    from daq.translation.language import Language

    language = Language(options.lang)
    result = export_curve(collector_of(None, measured_curve(options.curve)), options, language)
    if options.out is not None:
        write_export(result, options.out, language)
    return result
