"""The commands budget and calibrate."""

from pathlib import Path
from typing import Any

import click

import heliobench
from daq.common.sentences import say
from heliobench.cli import progress_line
from heliobench.cli.importing import import_options
from heliobench.cli.options import (
    NUMBER,
    PATH,
    bench_option,
    json_option,
    operating_point_options,
    tolerance_option,
    window_options,
)


@click.command(short_help="Before a test: its uncertainty, and what to improve.")
@click.argument("bench")
@operating_point_options
@tolerance_option
@json_option
def budget(bench: str, as_json: bool, **options: Any) -> None:
    """Say what uncertainty a test on BENCH will reach, and rank the ways to improve it.

    Example: heliobench budget utfpr --inlet 42 --flow 0.0468
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.calibration import print_budget

    terminal.present(heliobench.budget(bench, **options), print_budget, as_json)


@click.command(short_help="Derive sensor corrections; write a bench file that uses them.")
@click.argument("data", type=PATH)
@bench_option
@click.option("--out", type=PATH, required=True, metavar="FILE", help="The new bench file.")
@click.option("--channel", "channels", multiple=True, metavar="NAME", help="A sensor to calibrate on a reference.")
@click.option("--reference", metavar="NAME", help="The channel of DATA that is the reference.")
@click.option(
    "--reference-uncertainty", metavar="U", help="DATA is a table of points; its reference is good to 0.05, or 0.3%."
)
@click.option("--degree", type=int, help="Of the correction.  [default: a line for thermometers, else a factor]")
@click.option("--drift", type=NUMBER, help="Standard allowance for drift.  [default: 0.05 K, or 0.3 %]")
@window_options
@json_option
@import_options
def calibrate(data: Path, out: Path, as_json: bool, **options: Any) -> None:
    """Derive corrections from DATA, and write a new bench file with them.

    By default DATA is a recording of the inlet and outlet probes together in one stirred bath, or an insulated
    bypass, at one or more levels.

    Water run through a shaded collector is NOT such a test. It really cools, by about 0.8 K on the utfpr
    bench, and correcting that away would raise the efficiency by about 30 %.

    Example: heliobench calibrate bath.sqlite --out paired.toml
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.calibration import print_calibration

    terminal.present(heliobench.calibrate(data, out, **options), print_calibration, as_json)
    progress_line.echo(
        say("\nWrote {out}. To use it on an old run: heliobench analyze RUN --bench {out}", out=out), err=as_json
    )


COMMANDS = [budget, calibrate]
