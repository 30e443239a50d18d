"""The commands analyze, compare, curve and time-constant."""

from typing import Any

import click

import heliobench
from analysis.saved.file import stem_of
from daq.common.errors import InputError
from heliobench.api.analysing import AnalyzeOptions
from heliobench.api.comparing import CompareOptions
from heliobench.api.curves import CurveOptions, TimeConstantOptions
from heliobench.cli.options import Task
from heliobench.cli.results import in_folder, present_with_report

TASK = Task("Write a report", "heliobench analyze run.sqlite --pdf --lang pt")
_NAMED_AFTER_THE_DATA = in_folder("named after DATA")


class _OneFile(click.Command):
    """Refuses extra files, and suggests `--join`."""

    allow_extra_args = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        extra = super().parse_args(ctx, args)
        if extra and not ctx.resilient_parsing:
            raise InputError.of(
                "analyze_takes_one_file",
                "'analyze' takes one file, and '{extra}' is one more.",
                "Put a name that has spaces in quotes.",
                "To use several files, write {OPTION:join} before each further one.",
                extra=extra[0],
            )
        return extra


@TASK.command(
    AnalyzeOptions, "Compare measured efficiency with the models.", changed=_NAMED_AFTER_THE_DATA, cls=_OneFile
)
def analyze(as_json: bool, **given: Any) -> None:
    """Find the efficiency in DATA, and judge each model against it. DATA is a run, a table or a saved test.

    With neither --from nor --to, the longest calm stretch of sun and flow is used.

    Example: heliobench analyze run.sqlite --from 12:00 --to 13:30
    """
    from heliobench.cli.views.analysis import print_analysis

    present_with_report(heliobench.analyze, given, f"{stem_of(given['data'])}-report", print_analysis, as_json)


@TASK.command(CompareOptions, "Compare collectors, fluids, flows, days or curves.", changed=_NAMED_AFTER_THE_DATA)
def compare(as_json: bool, **given: Any) -> None:
    """Say which is more efficient, and by how much. The first collector, file or day is the reference.

    DATA is one file with several collectors or days; or several runs, tables or saved tests.

    Example: heliobench compare water.csv nano.csv --bench water.toml --bench nano.toml
    """
    from heliobench.cli.views.comparison import print_tests

    present_with_report(
        heliobench.compare_tests, given, f"{stem_of(given['data'][0])}-comparison", print_tests, as_json
    )


@TASK.command(CurveOptions, "Fit the efficiency curve; write its report.", changed=_NAMED_AFTER_THE_DATA)
def curve(as_json: bool, **given: Any) -> None:
    """Fit the efficiency curve to DATA: runs, logger exports, a table of steady points, or a saved test.

    Example: heliobench curve monday.sqlite tuesday.sqlite --pdf --lang pt
    """
    from heliobench.cli.views.curve import print_curve

    present_with_report(heliobench.curve, given, f"{stem_of(given['data'][0])}-curve", print_curve, as_json)


@TASK.command(TimeConstantOptions, "Find the time constant and the heat capacity.", changed=_NAMED_AFTER_THE_DATA)
def time_constant(as_json: bool, **given: Any) -> None:
    """Find the collector's time constant and effective heat capacity, where DATA steps between shade and sun. A saved
    test can stand in place of DATA.

    Example: heliobench time-constant shading.sqlite
    """
    from heliobench.cli.views.curve import print_time_constant

    folder = f"{stem_of(given['data'])}-time-constant"
    present_with_report(heliobench.time_constant, given, folder, print_time_constant, as_json, unless_json=True)
