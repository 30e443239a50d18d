"""The commands demo and analyze."""

from pathlib import Path
from typing import Any

import click

import heliobench
from heliobench.cli.importing import import_options
from heliobench.cli.options import (
    PATH,
    bench_option,
    flow_readings_option,
    folder_option,
    json_option,
    report_options,
    tolerance_option,
    window_options,
)
from heliobench.cli.output_folder import point_to


@click.command(short_help="Record an emulated test and write its report.")
@click.option("--out", type=PATH, default="heliobench-demo", show_default=True, metavar="DIR", help="The folder.")
@json_option
def demo(out: Path, as_json: bool) -> None:
    """Record an emulated test, analyse it, and write the report. It needs no instrument.

    Example: heliobench demo --out my-demo
    """
    from heliobench.cli import terminal
    from heliobench.cli.views import recording
    from heliobench.cli.views.analysis import print_analysis

    with recording.watch(emulated=True) as on_progress:
        result = heliobench.demo(out, on_progress=on_progress)
    terminal.present(result, print_analysis, as_json)
    point_to(out, True, as_json)


@click.command(short_help="Compare measured efficiency with the models.")
@click.argument("data", type=PATH)
@bench_option
@window_options
@flow_readings_option
@click.option("--irradiance-degree", default=6, show_default=True, help="Of the fit of irradiance against time.")
@click.option("--flow-degree", default=3, show_default=True, help="Of the fit of flow against time.")
@click.option("--plate-degree", default=6, show_default=True, help="Of the fit of efficiency against plate.")
@tolerance_option
@click.option("--monte-carlo", is_flag=True, help="Propagate the distributions too, and test the linear result.")
@click.option("--draws", default=50_000, show_default=True, help="Of the Monte Carlo.")
@click.option("--seed", default=1, show_default=True, help="Of the Monte Carlo.")
@folder_option
@report_options
@json_option
@import_options
def analyze(data: Path, out: Path | None, no_report: bool, as_json: bool, **options: Any) -> None:
    """Find the efficiency in DATA, a run or a table, and judge each model against it.

    With neither --from nor --to, the longest calm stretch of sun and flow is used.

    Example: heliobench analyze run.sqlite --from 12:00 --to 13:30
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.analysis import print_analysis

    folder = out or (None if no_report else Path(f"{data.stem}-report"))
    result = heliobench.analyze(data, out=folder, report=not no_report, **options)
    terminal.present(result, print_analysis, as_json)
    point_to(folder, not no_report, as_json)


COMMANDS = [demo, analyze]
