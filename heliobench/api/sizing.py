"""The functions `size` and `size_system`, which find how many panels a household needs."""

from typing import TYPE_CHECKING

from analysis.options.designing import DemandSettings, InstallationSettings, ShortFormulaSettings, YearSettings
from analysis.options.reports import ReportOptions
from analysis.options.saving import Saveable
from daq.common.sentences import say
from daq.options.option import like
from heliobench.api import BENCH_ARGUMENT, BenchSource, optional_bench, public
from heliobench.api.curves import measured_curve
from heliobench.api.designing import YearFiles
from heliobench.api.saving import finish

if TYPE_CHECKING:
    from analysis.design.sizing import Sizing
    from analysis.water_heating.results import SystemSizing


class SizeOptions(ShortFormulaSettings, Saveable, command="size"):
    pass


@public(SizeOptions)
def size(options: SizeOptions) -> "Sizing":
    """Find the collector area and the number of panels for a day's hot water.

    The method and the defaults are those of Ríspoli, Montaute and Cassuci (2015). Give either `clearness` or
    `sunshine_h`. The tilt, the azimuth and the ground's reflectance are for the full model alone. A saved test can
    stand in place of `latitude_deg`.

    Returns
    -------
    Sizing
        By their short formula. Its `full_model` has the same by the isotropic sky, hour by hour.

    Raises
    ------
    InputError
        If a value is out of range, or both or neither of `clearness` and `sunshine_h` are given.
    """
    from analysis.design import sizing

    return finish(options, sizing.size(options))


class SizeSystemOptions(YearFiles, DemandSettings, InstallationSettings, Saveable, ReportOptions, command="size"):
    bench: "BenchSource | None" = like(BENCH_ARGUMENT, if_unset=say("that of the curve's test"))


@public(SizeSystemOptions)
def size_system(options: SizeSystemOptions) -> "SystemSizing":
    """Find a water heater's solar fraction against its number of panels, by f-chart, and recommend a number.

    Give `bench`, `curve` or both; and either `volume_l` or `people`. With no `bench`, a weather file moves the
    collector to its own place. There it faces the equator, and its tilt is the latitude, but at least 10°.
    `bench` can be a saved test.

    Returns
    -------
    SystemSizing
        The fewest `panels` that reach the target, or None if no number does; and `by_panels`, with each month's
        solar fraction and the energy saved for every number.

    Raises
    ------
    InputError
        If a file or a setting is wrong, the weather is not a whole year, or nothing describes the collector.
    """
    from analysis.collector.collector import collector_of
    from analysis.water_heating import system_sizing
    from analysis.water_heating.demand import demand_of
    from daq.importers.weather_file import read_weather

    demand, bench = demand_of(options), optional_bench(options.bench)
    measured = None if options.curve is None else measured_curve(options.curve)
    file = (
        read_weather(list(options.weather), bench.site if bench else None, options.import_options)
        if options.weather
        else None
    )
    collector, settings = collector_of(bench, measured, options.collector), options.part(YearSettings)
    tested = collector_of(None, measured) if options.tested_panel and measured and measured.area_m2 else None
    panel_m2 = options.panel_area_m2 or (tested.panel_area_m2 if tested else None)
    result = system_sizing.size_system(collector, file, settings, demand, panel_m2)
    return finish(options, result, "analysis.report.water_heating.content", collector)
