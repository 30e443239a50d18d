"""The commands curve and time-constant."""

from pathlib import Path
from typing import Any

import click

import heliobench
from daq.common.messages import error_message
from daq.parsing.text import parse_number
from heliobench.cli.importing import import_options
from heliobench.cli.options import (
    NUMBER,
    PATH,
    bench_option,
    flow_readings_option,
    folder_option,
    json_option,
    report_options,
    tolerance_option,
)
from heliobench.cli.output_folder import point_to


def _parse_limits(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, float]:
    if any("=" not in each for each in given):
        raise click.BadParameter(
            error_message("limit_malformed", "Write it as KEY=VALUE, such as inlet_deviation_k=0.2.")
        )
    return {key.strip(): parse_number(value) for key, _, value in (each.partition("=") for each in given)}


@click.command(short_help="Fit the efficiency curve; write its report.")
@click.argument("data", type=PATH, nargs=-1, required=True)
@bench_option
@click.option(
    "--method",
    type=click.Choice(["steady", "dynamic", "transient"]),
    default="steady",
    show_default=True,
    help="Steady periods; means of --average; or every sample, which suits cloudy days.",
)
@click.option("--average", default="30min", show_default=True, help="The length of a point of the dynamic method.")
@click.option("--profile", metavar="NAME", help="The limits: iso9806, en12975, nbr15747 or ashrae93.")
@click.option("--limit", "limits", multiple=True, callback=_parse_limits, metavar="KEY=VALUE", help="Change a limit.")
@click.option("--unweighted", is_flag=True, help="Give every steady point the same weight.")
@click.option("--area", "area_m2", type=NUMBER, metavar="M2", help="For a table of points with no bench file.")
@click.option("--gross-area", "gross_area_m2", type=NUMBER, metavar="M2", help="Give the parameters on it too.")
@click.option("--aperture-area", "aperture_area_m2", type=NUMBER, metavar="M2", help="Give the parameters on it too.")
@click.option("--fit", default="", metavar="NAMES", help="Construction inputs to fit: tau_alpha,back_loss,bond.")
@click.option("--leave-out", multiple=True, metavar="T", help="A time, 12:20..12:25, a day, 'wild', or a row.")
@flow_readings_option
@tolerance_option
@folder_option
@report_options
@json_option
@import_options
def curve(
    data: tuple[Path, ...], out: Path | None, no_report: bool, as_json: bool, unweighted: bool, **options: Any
) -> None:
    """Fit the efficiency curve to DATA: runs, logger exports, or a table of steady points.

    Example: heliobench curve monday.sqlite tuesday.sqlite --pdf --lang pt
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.curve import print_curve

    folder = out or (None if no_report else Path(f"{data[0].stem}-curve"))
    result = heliobench.curve(data, out=folder, report=not no_report, weighted=not unweighted, **options)
    terminal.present(result, print_curve, as_json)
    point_to(folder, not no_report, as_json)


@click.command("time-constant", short_help="Find the time constant from a shading step.")
@click.argument("data", type=PATH)
@bench_option
@json_option
@import_options
def time_constant(data: Path, as_json: bool, **options: Any) -> None:
    """Find the collector's time constant where DATA steps between shade and sun.

    Example: heliobench time-constant shading.sqlite
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.curve import print_steps

    terminal.present(heliobench.time_constant(data, **options), print_steps, as_json)


COMMANDS = [curve, time_constant]
