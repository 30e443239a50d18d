"""The commands model, annual, size and export-collector."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import heliobench
from analysis.options.reports import OUT
from analysis.saved.file import SavedTest, is_saved_test
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.options.importing import FILE_OPTIONS
from daq.options.option import Option, like, required
from daq.options.option_set import OptionSet
from heliobench.api import BENCH_ARGUMENT
from heliobench.api.designing import AnnualOptions, ExportCollectorOptions, ModelOptions
from heliobench.api.sizing import SizeOptions, SizeSystemOptions
from heliobench.cli import progress_line
from heliobench.cli.options import Task
from heliobench.cli.results import in_folder, present, present_with_report

TASK = Task("Design and predict", "heliobench size belo-horizonte --people 4")
_YIELD_FOLDER, _SIZING_FOLDER, _EXPORT_FOLDER = "annual-yield", "sizing", "collector-export"
_NO_BENCH = {"bench": like(BENCH_ARGUMENT, flag="")}  # for a command whose argument is more than one bench file
_OF_MODEL = _NO_BENCH | {
    "benches": required(BENCH_ARGUMENT, many=True),
    "out": like(OUT, if_unset="prediction, or none with --json; KEY-sweep for a sweep; designs for several benches"),
}


@TASK.command(ModelOptions, "Run both models at an operating point, or along sweeps.", changed=_OF_MODEL)
def model(benches: tuple[str, ...], as_json: bool, **given: Any) -> None:
    """Run both theoretical models on the collector of BENCH, or compare several designs. A saved test can stand in
    place of BENCH.

    Example: heliobench model utfpr --irradiance 1000 --inlet 42 --ambient 24.6 --flow 0.0468
    --sweep plate=30:120:19 --sweep wind=1.3,3.5
    """
    from heliobench.cli.views.prediction import print_prediction

    saved = SavedTest.read(Path(benches[0])).choices if is_saved_test(benches[0]) else {}
    several = len(benches) > 1 or isinstance(saved.get("bench"), list)
    keys = [re.sub(r"\W", "_", each.partition("=")[0].strip()) for each in given.get("sweep", ())]
    folder = "-".join([*keys, "sweep"]) if keys else "designs" if several else "prediction"
    function: Callable[..., Any] = (
        partial(heliobench.compare, benches) if several else partial(heliobench.model, benches[0])
    )
    present_with_report(function, given, folder, print_prediction, as_json, unless_json=not (keys or several))


@TASK.command(
    AnnualOptions, "A year's yield, and the best tilt.", changed=in_folder(f"{_YIELD_FOLDER}; none with --json")
)
def annual(as_json: bool, **given: Any) -> None:
    """Compute a year's heat from the collector of BENCH, and the best tilt for the year, season and month. A saved
    test can stand in place of BENCH.

    Example: heliobench annual belo-horizonte --inlet 22 --flow 0.04
    """
    from heliobench.cli.views.designing import print_yield

    present_with_report(heliobench.annual, given, _YIELD_FOLDER, print_yield, as_json, unless_json=True)


def _of_size() -> dict[str, Option]:
    """Add the short formula's options to those of f-chart. The help says where their defaults differ."""
    options = _NO_BENCH | {"collector": like(BENCH_ARGUMENT, flag="COLLECTOR")}
    options["collector_key"] = SizeSystemOptions.options["collector"]  # The argument has that option's name.
    for name, short in SizeOptions.options.items():
        if (full := SizeSystemOptions.options.get(name)) is None:
            options[name] = like(short, default=None, help=f"{short.help} For the short formula.")
        elif short.fallback_text != full.fallback_text:
            options[name] = like(full, if_unset=f"{full.fallback_text}; short formula, {short.fallback_text}")
    return options | in_folder(f"{_SIZING_FOLDER}; none with --json")


@TASK.command(SizeSystemOptions, "How many panels a day's hot water needs.", changed=_of_size())
def size(as_json: bool, lang: str, collector: str | None = None, **given: Any) -> None:
    """Size a solar water heater. COLLECTOR is a bench file, or what 'curve' wrote: its saved test, folder or
    results.json. With it, f-chart gives each month's solar fraction against the number of panels. Without it, Ríspoli's
    short formula gives an area, from --latitude, --clearness and --volume. A saved sizing can stand in its place.

    Example: heliobench size belo-horizonte --people 4 --tank 300
    """
    given = {name: value for name, value in given.items() if value or name != "import_options"}
    test = SavedTest.read(Path(collector)) if collector and is_saved_test(collector) else None
    if test and "latitude_deg" in test.choices:
        return _by_the_short_formula(given, as_json, test.path)
    if collector is not None:
        is_curve = "curve" not in given and (
            Path(collector).suffix.lower() == ".json"
            or Path(collector, "results.json").is_file()
            or (test is not None and test.command == "curve")
        )
        given["curve" if is_curve else "bench"] = collector
    if given.keys() & {"bench", "curve"}:
        _by_f_chart(given | {"lang": lang}, as_json)
    else:
        _by_the_short_formula(given, as_json)


def _by_f_chart(given: dict[str, Any], as_json: bool) -> None:
    from heliobench.cli.views.designing import print_system

    if "collector_key" in given:
        given["collector"] = given.pop("collector_key")
    if flags := _flags_foreign_to(SizeSystemOptions, given):
        raise InputError.of(
            "short_formula_options",
            "Only the short formula takes {flags}.",
            "With a collector, the site comes from the bench file or {OPTION:weather}, and the temperatures from "
            "{OPTION:hot} and {OPTION:mains}.",
            flags=flags,
        )
    present_with_report(heliobench.size_system, given, _SIZING_FOLDER, print_system, as_json, unless_json=True)


def _by_the_short_formula(given: dict[str, Any], as_json: bool, test: Path | None = None) -> None:
    from heliobench.cli.views.designing import print_sizing

    if flags := _flags_foreign_to(SizeOptions, given):
        raise InputError.of(
            "f_chart_options",
            "The short formula does not take {flags}.",
            "To size by f-chart, name a bench file, or the folder that 'curve' wrote, as in: "
            "{COMMAND_LINE:size belo-horizonte --people 4}",
            flags=flags,
        )
    if not (test or given.keys() >= {"latitude_deg", "volume_l"}):
        raise InputError.of(
            "size_needs_collector",
            "No collector is named.",
            "Name one, as in {COMMAND:size belo-horizonte --people 4}.",
            "Or give {OPTION:latitude}, {OPTION:clearness} and {OPTION:volume}, for the short formula.",
        )
    first: list[Any] = [test] if test else []
    present(heliobench.size(*first, **given), print_sizing, as_json)


def _flags_foreign_to(method: type[OptionSet], given: Mapping[str, Any]) -> str:
    foreign = given.keys() - method.options.keys()
    flags = [option.opts[0] for option in size.params if option.name in foreign]
    if "import_options" in foreign:
        flags += [FILE_OPTIONS[name].flag if name in FILE_OPTIONS else name for name in given["import_options"]]
    return ", ".join(flags)


_OF_EXPORT = {"out": like(ExportCollectorOptions.options["out"], if_unset=f"{_EXPORT_FOLDER}; none with --json")}


@TASK.command(ExportCollectorOptions, "Hand a curve on to a bench file, EnergyPlus and SAM.", changed=_OF_EXPORT)
def export_collector(as_json: bool, out: Path | None = None, **given: Any) -> None:
    """Write the curve in CURVE, the folder or the results.json that 'curve' wrote, as a bench file's rating, as an
    EnergyPlus object and as a row of SAM's collector library.

    Example: heliobench export-collector day-curve --gross-area 2.2
    """
    from heliobench.cli.views.designing import print_export

    if not (out or as_json):
        out = Path(_EXPORT_FOLDER)
    present(heliobench.export_collector(out=out, **given), print_export, as_json)
    if out:
        progress_line.echo(say("The files are in {folder}", folder=out.resolve()), err=as_json)
