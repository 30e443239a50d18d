"""The commands show, replay, import and export."""

from typing import Any

import heliobench
from daq.common.errors import InputError
from daq.common.sentences import say
from heliobench.api.files import ExportOptions, ImportFilesOptions, ShowOptions
from heliobench.api.replaying import ReplayOptions
from heliobench.cli import progress_line
from heliobench.cli.options import Task
from heliobench.cli.results import present

TASK = Task("Look at data", "heliobench show old-export.csv")


@TASK.command(ShowOptions, "Show what a run or a logger export holds.")
def show(as_json: bool, **given: Any) -> None:
    """Show the span, channels, gaps and events of DATA, a run or a logger export. It needs no bench file.

    Example: heliobench show run.sqlite
    """
    from heliobench.cli.views.summary import print_summary

    present(heliobench.show(**given), print_summary, as_json)


@TASK.command(ReplayOptions, "Play a recording through the live views.")
def replay(as_json: bool, **given: Any) -> None:
    """Play DATA, a run or a logger's export, and end on the numbers of analyze. DATA is never changed.

    Keys: space pauses, + and - change the speed, the arrows and digits seek, and q ends.

    Example: heliobench replay run.sqlite --live
    """
    from heliobench import Summary
    from heliobench.cli import replay_keys
    from heliobench.cli.views import live
    from heliobench.cli.views.analysis import print_analysis
    from heliobench.cli.views.summary import print_summary

    if "paused" in given and not ("live" in given or replay_keys.available()):
        raise InputError.of(
            "paused_replay_unreachable",
            "Nothing could start a paused replay here.",
            "Add {OPTION:live}, or run it in a terminal.",
        )
    with (
        replay_keys.steering() as steer,
        live.watch(replay_keys.HELP if steer else say("Ctrl-C ends the replay.")) as view,
    ):
        result = heliobench.replay(on_page=view.announce, on_snapshot=view.show, steer=steer, **given)
    if isinstance(result, Summary):
        present(result, print_summary, as_json)
    else:
        present(result, print_analysis, as_json)


@TASK.command(ImportFilesOptions, "Join logger exports into a run.")
def import_(as_json: bool, **given: Any) -> None:
    """Join logger exports into one run, in order of time. The run keeps each file's name and hash.

    Example: heliobench import dat00001.csv dat00002.csv --out run.sqlite
    """
    from heliobench.cli.views.summary import print_summary

    present(heliobench.import_files(**given), print_summary, as_json)
    progress_line.echo(say("Wrote {out}.", out=given["out"]), err=as_json)


@TASK.command(ExportOptions, "Write the readings as CSV or xlsx.", json=False)
def export(**given: Any) -> None:
    """Write the readings of DATA in °C, W/m², kg/s and m/s.

    Example: heliobench export run.sqlite --out run.csv
    """

    def print_warning(text: str) -> None:
        progress_line.echo(say("Warning: {warning}", warning=text), err=True)

    progress_line.echo(say("Wrote {out}.", out=heliobench.export(on_warning=print_warning, **given)))
