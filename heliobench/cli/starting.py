"""The commands app, demo and init."""

import threading
from dataclasses import KW_ONLY
from pathlib import Path
from typing import Any

import click

import heliobench
from daq.common.messages import error_message
from daq.common.sentences import say
from daq.options.kinds import FOLDER, SWITCH, OnePath
from daq.options.option import like, option
from daq.options.option_set import OptionSet
from heliobench.api.analysing import DemoOptions
from heliobench.api.files import InitOptions
from heliobench.api.recording import LiveOptions
from heliobench.app import DEFAULT_PORT
from heliobench.cli import progress_line
from heliobench.cli.options import Task
from heliobench.cli.results import point_to, present

TASK = Task("Start", "heliobench init --out bench.toml")


class AppOptions(OptionSet, command="app"):
    _: KW_ONLY
    folder: OnePath = option("FOLDER", FOLDER, say("Folder"), say("The folder that the app works in."), default=".")
    port: int | None = like(LiveOptions.options["port"], if_unset=say("{port}, if it is free", port=DEFAULT_PORT))
    no_browser: bool = option("--no-browser", SWITCH, say("No browser"), say("Only print the link."), default=False)


@TASK.command(AppOptions, "Do the whole job in a browser.", json=False)
def app(**given: Any) -> None:
    """Open the browser on the bench files, runs, exports and reports of FOLDER, or of the current folder.

    Only this computer can reach the app, and only by the link that it prints. Ctrl-C ends it; a recording goes on.

    Example: heliobench app my-tests
    """
    import webbrowser

    from daq.recorder.operating_system import wait_for_signal
    from heliobench.app.server import serve_app

    options = AppOptions(**given)
    with serve_app(options.folder, options.port) as link, wait_for_signal():
        progress_line.echo(link)
        told = say(
            "The app is open on {folder}. Keep this window open; Ctrl-C ends it.", folder=options.folder.resolve()
        )
        progress_line.echo(told, err=True)
        if not options.no_browser:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()  # some browsers do not return


@TASK.command(DemoOptions, "Record an emulated test and write its report.")
def demo(as_json: bool, **given: Any) -> None:
    """Record an emulated test, analyse it, and write the report. It needs no instrument.

    Example: heliobench demo --out my-demo
    """
    from heliobench.cli.views import recording
    from heliobench.cli.views.analysis import print_analysis

    with recording.watch(emulated=True) as on_progress:
        result = heliobench.demo(on_progress=on_progress, **given)
    present(result, print_analysis, as_json)
    point_to(DemoOptions(**given).out, True, as_json)


@TASK.command(InitOptions, "Write a commented bench file to start from.", json=False)
def init(data: Path | None = None, **given: Any) -> None:
    """Write a commented bench file to start from. NAME is a shipped one: starter (the default), calibrated, ...

    Example: heliobench init --from old-test.csv --out my-bench.toml
    """
    if data and "name" in given:
        raise click.UsageError(
            error_message(
                "init_name_and_from", "Give NAME or {OPTION:from}, not both.", "To name your file, use {OPTION:out}."
            )
        )
    out = heliobench.init(data=data, **given)
    if data and _holds_a_bench(data):
        progress_line.echo(say("Wrote {out}. It is the bench file that {run} holds.", out=out, run=data))
    elif data:
        progress_line.echo(say('Wrote {out}. Replace each "?" in it, and check each GUESS. Then run:', out=out))
        progress_line.echo(f'  heliobench analyze "{data}" --bench "{out}"')
    else:
        progress_line.echo(
            say("Wrote {out}. Edit it to describe your bench, then run: heliobench check {out}", out=out)
        )


def _holds_a_bench(data: Path) -> bool:
    from daq.run.file import is_database
    from daq.run.reader import read_run

    return is_database(data) and bool(read_run(data).bench_text)
