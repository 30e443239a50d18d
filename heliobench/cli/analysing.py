"""The commands demo and analyze."""

from pathlib import Path
from typing import Any

import click

import heliobench
from daq.common.errors import InputError
from heliobench.cli.importing import import_options
from heliobench.cli.options import (
    PATH,
    bench_option,
    flow_readings_option,
    folder_option,
    json_option,
    language_option,
    report_options,
    tolerance_option,
    window_options,
)
from heliobench.cli.output_folder import point_to


@click.command(short_help="Record an emulated test and write its report.")
@click.option("--out", type=PATH, default="heliobench-demo", show_default=True, metavar="DIR", help="The folder.")
@language_option
@json_option
def demo(out: Path, lang: str, as_json: bool) -> None:
    """Record an emulated test, analyse it, and write the report. It needs no instrument.

    Example: heliobench demo --out my-demo
    """
    from heliobench.cli import terminal
    from heliobench.cli.views import recording
    from heliobench.cli.views.analysis import print_analysis

    with recording.watch(emulated=True) as on_progress:
        result = heliobench.demo(out, on_progress=on_progress, lang=lang)
    terminal.present(result, print_analysis, as_json)
    point_to(out, True, as_json)


class _OneFile(click.Command):
    """Someone with two loggers tries both files here first."""

    allow_extra_args = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        extra = super().parse_args(ctx, args)
        if extra and not ctx.resilient_parsing:
            raise InputError.of(
                "analyze_takes_one_file",
                "'analyze' takes one file, and '{extra}' is one more.",
                "Put a name that has spaces in quotes.",
                "To use several files, join them first: {COMMAND_LINE:import FILE FILE --out RUN}",
                extra=extra[0],
            )
        return extra


@click.command(cls=_OneFile, short_help="Compare measured efficiency with the models.")
@click.argument("data", type=PATH)
@bench_option
@window_options
@click.option("--leave-out", multiple=True, metavar="T", help="A sample's time, 12:20..12:25, or 'wild'. Repeatable.")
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
