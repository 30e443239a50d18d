"""The commands model and annual."""

from pathlib import Path
from typing import Any

import click

import heliobench
from heliobench.cli.options import (
    NUMBER,
    PATH,
    json_option,
    operating_point_options,
    report_options,
    sky_option,
    weather_option,
)
from heliobench.cli.output_folder import default_folder, point_to

_tilt_option = click.option("--tilt", "tilt_deg", type=NUMBER, metavar="DEG", help="In place of the bench file's.")


@click.command(short_help="Run both models at an operating point, or along a range.")
@click.argument("benches", metavar="BENCH...", nargs=-1, required=True)
@operating_point_options
@click.option("--flow-per-area", "flow_kg_s_m2", type=NUMBER, metavar="KG_S_M2", help="In place of --flow.")
@click.option("--plate", "plate_c", type=NUMBER, metavar="C", help="Take the losses at this plate temperature.")
@_tilt_option
@click.option("--incidence", "incidence_deg", type=NUMBER, metavar="DEG", help="The beam's angle.  [default: 0]")
@click.option("--sky-below-air", "sky_below_air_k", type=NUMBER, metavar="K", help="How much colder the sky is.")
@click.option("--sweep", metavar="KEY=A:B:N", help="Vary an option above, or a number of the construction, in N steps.")
@click.option(
    "--out",
    type=PATH,
    metavar="DIR",
    help="The folder for figures.  [default: KEY-sweep; for several benches, designs]",
)
@json_option
def model(benches: tuple[str, ...], out: Path | None, as_json: bool, **options: Any) -> None:
    """Run both theoretical models on the collector of BENCH, or compare several designs.

    Example: heliobench model utfpr --irradiance 1000 --inlet 42 --ambient 24.6 --wind 1.3 --flow 0.0468
    --sweep plate=30:120:19
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.prediction import print_comparison, print_prediction

    if options["sweep"] and not out:
        out = Path(f"{options['sweep'].partition('=')[0].strip()}-sweep")
    if len(benches) > 1:
        out = out or Path("designs")
        terminal.present(heliobench.compare(benches, out=out, **options), print_comparison, as_json)
    else:
        terminal.present(heliobench.model(benches[0], out=out, **options), print_prediction, as_json)
    point_to(out, False, as_json)


@click.command(short_help="A year's yield, and the best tilt.")
@click.argument("bench")
@weather_option
@click.option("--curve", type=PATH, metavar="FILE", help="A measured curve: the results.json of 'curve'.")
@click.option(
    "--model",
    metavar="NAME",
    help="Such as resistance, empirical or rated.  [default: the first of these that can run]",
)
@click.option("--inlet", "inlet_c", type=NUMBER, metavar="C", help="The inlet temperature, all year.  [default: 40]")
@click.option("--flow", "flow_kg_s", type=NUMBER, metavar="KG_S", help="The mass flow.  [default: 0.02 for each m²]")
@_tilt_option
@click.option("--azimuth", "azimuth_deg", type=NUMBER, metavar="DEG", help="Likewise: 0 north, 180 south.")
@click.option("--ground-reflectance", type=NUMBER, metavar="0..1", help="[default: the bench file's, or 0.2]")
@click.option(
    "--best-by",
    type=click.Choice(["heat", "efficiency", "irradiation"]),
    help="What the best tilt makes largest.  [default: heat]",
)
@sky_option
@click.option("--out", type=PATH, metavar="DIR", help="The report's folder.  [default: annual-yield; none with --json]")
@report_options
@json_option
def annual(bench: str, out: Path | None, no_report: bool, as_json: bool, **options: Any) -> None:
    """Compute a year's heat from the collector of BENCH, and the best tilt for the year, season and month.

    Example: heliobench annual belo-horizonte --inlet 22 --flow 0.04
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.yearly import print_yield

    out = out or default_folder("annual-yield", not no_report, as_json, options)
    terminal.present(heliobench.annual(bench, out=out, report=not no_report, **options), print_yield, as_json)
    point_to(out, not no_report, as_json)


COMMANDS = [model, annual]
