"""The command export-collector."""

from pathlib import Path
from typing import Any

import click

import heliobench
from daq.common.sentences import say
from heliobench.cli import progress_line
from heliobench.cli.options import NUMBER, PATH, json_option, language_option


@click.command("export-collector", short_help="Hand a curve on to a bench file, EnergyPlus and SAM.")
@click.argument("curve", type=PATH)
@click.option("--name", metavar="TEXT", help="The collector's name.  [default: the bench file's]")
@click.option("--gross-area", "gross_area_m2", type=NUMBER, metavar="M2", help="The outer area of what was tested.")
@click.option(
    "--flow", "flow_kg_s", type=NUMBER, metavar="KG_S", help="The flow to convert for.  [default: the test's]"
)
@click.option("--b0", type=NUMBER, metavar="B0", help="The incidence coefficient, for a steady curve.")
@click.option("--out", type=PATH, metavar="DIR", help="The folder.  [default: collector-export; none with --json]")
@language_option
@json_option
def export_collector(curve: Path, out: Path | None, as_json: bool, **options: Any) -> None:
    """Write the curve in CURVE, the folder or the results.json that 'curve' wrote, as a bench file's rating, as an
    EnergyPlus object and as a row of SAM's collector library.

    Example: heliobench export-collector day-curve --gross-area 2.2
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.handover import print_export

    if not (out or as_json):
        out = Path("collector-export")
    terminal.present(heliobench.export_collector(curve, out=out, **options), print_export, as_json)
    if out:
        progress_line.echo(say("The files are in {folder}", folder=out.resolve()), err=as_json)


COMMANDS = [export_collector]
