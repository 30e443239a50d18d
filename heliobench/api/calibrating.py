"""The functions `calibrate` and `budget`."""

from dataclasses import KW_ONLY
from typing import TYPE_CHECKING

from analysis.options.designing import BudgetSettings
from analysis.options.testing import CalibrationSettings
from daq.common.sentences import say
from daq.options.importing import IMPORT_OPTIONS, ImportTable
from daq.options.kinds import OnePath
from daq.options.option import required
from heliobench.api import BENCH, BENCH_ARGUMENT, DATA, BenchSource, new_file, public
from heliobench.api.files import read

if TYPE_CHECKING:
    from analysis.calibration.fit import Calibration
    from analysis.planning.advice import BenchBudget


class CalibrateOptions(CalibrationSettings, command="calibrate"):
    data: OnePath = required(DATA, help=say("A run or a logger's export; or a table of calibration points."))
    out: OnePath = required(new_file(say("The new bench file. It must not exist.")))
    bench: "BenchSource | None" = BENCH
    _: KW_ONLY
    import_options: ImportTable = IMPORT_OPTIONS


@public(CalibrateOptions)
def calibrate(options: CalibrateOptions) -> "Calibration":
    """Derive sensor corrections, and write a new bench file that uses them.

    With no `channels`, `data` is a recording of the inlet and outlet probes together in one stirred bath or an
    insulated bypass. Water that runs through a shaded collector is not such a test.

    Returns
    -------
    Calibration
        Each channel's points, correction and new uncertainty.

    Raises
    ------
    InputError
        If `out` exists, the options do not go together, the readings never hold still, or the sun shone on probes that
        are being paired.
    """
    from analysis.calibration.methods import from_recording, from_table
    from daq.bench import load_bench
    from daq.bench.loading import import_settings
    from daq.common.errors import InputError
    from daq.common.files import require_new, write_new
    from daq.importers.small_tables import read_table

    data = options.data
    require_new(options.out)
    no_bench = InputError.of(
        "calibration_needs_bench",
        "{data} does not hold the bench file to correct.",
        "Add {OPTION:bench FILE}.",
        data=data,
    )
    if options.reference_u:
        if options.bench is None:
            raise no_bench
        own = load_bench(options.bench)
        result = from_table(read_table(data, import_settings(own, options.import_options)), data, own, options)
    else:
        recording, bench = read(data, options.bench, options.import_options)
        if bench is None:
            raise no_bench
        result = from_recording(recording, bench, options)
    write_new(options.out, result.bench_text)
    return result


class BudgetOptions(BudgetSettings, command="budget"):
    bench: BenchSource = required(BENCH_ARGUMENT)


@public(BudgetOptions)
def budget(options: BudgetOptions) -> "BenchBudget":
    """Forecast the uncertainty of a test, say whether a verdict is possible, and rank what to improve.

    Each condition that is not given is listed among the result's assumptions.

    Returns
    -------
    BenchBudget
        It counts systematic errors only. A test's own scatter comes on top.

    Raises
    ------
    InputError
        If the bench file is wrong or lacks a channel of the heat balance, a condition is impossible, or the collector
        gains no heat.
    """
    from analysis.planning.advice import plan_test
    from daq.bench import load_bench

    return plan_test(load_bench(options.bench), options)
