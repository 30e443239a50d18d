"""The commands budget and calibrate."""

from pathlib import Path
from typing import Any

import heliobench
from daq.common.sentences import say
from heliobench.api.calibrating import BudgetOptions, CalibrateOptions
from heliobench.cli import progress_line
from heliobench.cli.options import Task
from heliobench.cli.results import present

TASK = Task("Sharpen the bench", "heliobench budget bench.toml")


@TASK.command(BudgetOptions, "Before a test: its uncertainty, and what to improve.")
def budget(as_json: bool, **given: Any) -> None:
    """Say what uncertainty a test on BENCH will reach, and rank the ways to improve it.

    Example: heliobench budget utfpr --inlet 42 --flow 0.0468
    """
    from heliobench.cli.views.calibration import print_budget

    present(heliobench.budget(**given), print_budget, as_json)


@TASK.command(CalibrateOptions, "Derive sensor corrections; write a bench file that uses them.")
def calibrate(out: Path, as_json: bool, **given: Any) -> None:
    """Derive corrections from DATA, and write a new bench file with them.

    By default DATA is a recording of the inlet and outlet probes together in one stirred bath, or an insulated
    bypass, at one or more levels.

    Water run through a shaded collector is NOT such a test. It really cools, by about 0.8 K on the utfpr
    bench, and correcting that away would raise the efficiency by about 30 %.

    Example: heliobench calibrate bath.sqlite --out paired.toml
    """
    from heliobench.cli.views.calibration import print_calibration

    present(heliobench.calibrate(out=out, **given), print_calibration, as_json)
    progress_line.echo(
        say("\nWrote {out}. To use it on an old run: heliobench analyze RUN --bench {out}", out=out), err=as_json
    )
