"""The command replay."""

from pathlib import Path
from typing import Any

import click

import heliobench
from daq.common.sentences import say
from heliobench.cli.importing import import_options
from heliobench.cli.options import NUMBER, PATH, bench_option, flow_readings_option, json_option, live_options


@click.command(short_help="Play a recording through the live views.")
@click.argument("data", type=PATH)
@bench_option
@click.option("--speed", type=NUMBER, default=60, show_default=True, metavar="N", help="In times real time.")
@click.option("--at", metavar="T", help="Where to begin: 12:30 or 2025-03-20T12:30, site time.")
@click.option("--paused", is_flag=True, help="Begin paused.")
@flow_readings_option
@live_options
@json_option
@import_options
def replay(data: Path, as_json: bool, **options: Any) -> None:
    """Play DATA, a run or a logger's export, and end on the numbers of analyze. DATA is never changed.

    Keys: space pauses, + and - change the speed, the arrows and digits seek, and q ends.

    Example: heliobench replay run.sqlite --live
    """
    from heliobench import InputError, Summary
    from heliobench.cli import replay_keys, terminal
    from heliobench.cli.views import live
    from heliobench.cli.views.analysis import print_analysis
    from heliobench.cli.views.summary import print_summary

    if options["paused"] and not (options["live"] or replay_keys.available()):
        raise InputError.of(
            "paused_replay_unreachable",
            "Nothing could start a paused replay here.",
            "Add {OPTION:live}, or run it in a terminal.",
        )
    with (
        replay_keys.steering() as steer,
        live.watch(replay_keys.HELP if steer else say("Ctrl-C ends the replay.")) as view,
    ):
        result = heliobench.replay(data, on_page=view.announce, on_snapshot=view.show, steer=steer, **options)
    terminal.present(result, print_summary if isinstance(result, Summary) else print_analysis, as_json)


COMMANDS = [replay]
