"""The command size: by f-chart for a given collector, and else by the short formula."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import heliobench
from daq.common.errors import InputError
from heliobench.cli.options import NUMBER, PATH, json_option, report_options, sky_option, together, weather_option
from heliobench.cli.output_folder import default_folder, point_to


def _number(flag: str, name: str, metavar: str, meaning: str, default: str = "") -> Callable[[Any], Any]:
    return click.option(
        flag, name, type=NUMBER, metavar=metavar, help=meaning + f"  [default: {default}]" * bool(default)
    )


_either_method = together(
    _number("--volume", "volume_l", "LITRES", "Hot water used in a day."),
    _number("--losses", "losses_pct", "PCT", "Of the tank and pipes.", "0; short formula, 15"),
    _number("--panel-area", "panel_area_m2", "M2", "Of one panel.", "the collector's; short formula, 1.22"),
    _number("--tilt", "tilt_deg", "DEG", "From the horizontal.", "the bench file's; short formula, 17"),
    _number("--azimuth", "azimuth_deg", "DEG", "0 north, 180 south.", "the bench file's, or the equator"),
    _number("--ground-reflectance", "ground_reflectance", "0..1", "Of light.", "the bench file's, or 0.2"),
)
_f_chart = together(
    click.option("--curve", type=PATH, metavar="FILE", help="A measured curve, at the site of a bench file."),
    weather_option,
    _number("--people", "people", "N", "In place of --volume."),
    _number("--per-person", "per_person_l", "LITRES", "One person's hot water in a day.", "50"),
    _number("--hot", "hot_c", "C", "The hot water's temperature.", "45"),
    _number("--mains", "mains_c", "C", "The cold water's temperature.", "each month's air"),
    _number("--tank", "tank_l", "LITRES", "The tank's volume.", "75 for each m²"),
    _number("--target", "target_fraction", "0..1", "The solar fraction to reach.", "0.7"),
    click.option("--model", metavar="NAME", help="Such as resistance, empirical or rated, as for 'annual'."),
    _number("--flow", "flow_kg_s", "KG_S", "Through the bench file's collector.", "0.02 for each m²"),
    sky_option,
    click.option("--out", type=PATH, metavar="DIR", help="The report's folder.  [default: sizing; none with --json]"),
    report_options,
)
_short_formula = together(
    _number("--latitude", "latitude_deg", "DEG", "Short formula: south is negative."),
    _number("--clearness", "clearness", "KT", "Short formula: the year's clearness index, such as 0.5."),
    _number("--sunshine-hours", "sunshine_h", "H", "Short formula: a day's mean, in place of --clearness."),
    _number("--angstrom-a", "angstrom_a", "A", "For --sunshine-hours.", "0.29 cos(latitude)"),
    _number("--angstrom-b", "angstrom_b", "B", "For --sunshine-hours.", "0.52"),
    _number("--rise", "rise_k", "K", "Short formula: how much the water is warmed.", "35"),
    _number("--efficiency", "efficiency", "0..1", "Short formula: the collector's mean.", "0.60"),
    _number("--round-down-below", "round_down_below", "0..1", "Short formula: drop this part of a panel.", "0.30"),
)


@click.command(short_help="How many panels a day's hot water needs.")
@click.argument("collector", required=False)
@_either_method
@_f_chart
@_short_formula
@json_option
def size(collector: str | None, as_json: bool, lang: str, **options: Any) -> None:
    """Size a solar water heater. COLLECTOR is a bench file, or the folder or results.json that 'curve' wrote. With it,
    f-chart gives each month's solar fraction against the number of panels. Without it, Ríspoli's short formula gives an
    area, from --latitude, --clearness and --volume.

    Example: heliobench size belo-horizonte --people 4 --tank 300
    """
    # A flag that is left out is None, False or an empty tuple. A 0 is given.
    given = {name: value for name, value in options.items() if value is not None and value is not False and value != ()}
    if collector is not None:
        is_curve = "curve" not in given and (
            Path(collector).suffix.lower() == ".json" or Path(collector, "results.json").is_file()
        )
        given["curve" if is_curve else "bench"] = collector
    if given.keys() & {"bench", "curve"}:
        _by_f_chart(given, as_json, lang)
    else:
        _by_the_short_formula(given, as_json)


def _by_f_chart(given: dict[str, Any], as_json: bool, lang: str) -> None:
    from heliobench.cli import terminal
    from heliobench.cli.views.water_heating import print_system

    out, report = given.pop("out", None), not given.pop("no_report", False)
    if flags := _flags_foreign_to(heliobench.size_system, given):
        raise InputError.of(
            "short_formula_options",
            "Only the short formula takes {flags}.",
            "With a collector, the site comes from the bench file or {OPTION:weather}, and the temperatures from "
            "{OPTION:hot} and {OPTION:mains}.",
            flags=flags,
        )
    out = out or default_folder("sizing", report, as_json, given)
    terminal.present(heliobench.size_system(out=out, report=report, lang=lang, **given), print_system, as_json)
    point_to(out, report, as_json)


def _by_the_short_formula(given: dict[str, Any], as_json: bool) -> None:
    from heliobench.cli import terminal
    from heliobench.cli.views.sizing import print_sizing

    if flags := _flags_foreign_to(heliobench.size, given):
        raise InputError.of(
            "f_chart_options",
            "The short formula does not take {flags}.",
            "To size by f-chart, name a bench file, or the folder that 'curve' wrote, as in: "
            "{COMMAND_LINE:size belo-horizonte --people 4}",
            flags=flags,
        )
    if not given.keys() >= {"latitude_deg", "volume_l"}:
        raise InputError.of(
            "size_needs_collector",
            "No collector is named.",
            "Name one, as in {COMMAND:size belo-horizonte --people 4}.",
            "Or give {OPTION:latitude}, {OPTION:clearness} and {OPTION:volume}, for the short formula.",
        )
    terminal.present(heliobench.size(**given), print_sizing, as_json)


def _flags_foreign_to(function: Callable[..., object], given: dict[str, Any]) -> str:
    foreign = given.keys() - inspect.signature(function).parameters.keys()
    return ", ".join(option.opts[0] for option in size.params if option.name in foreign)


COMMANDS = [size]
