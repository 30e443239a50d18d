"""The command app."""

from pathlib import Path

import click

from daq.common.sentences import say
from heliobench.cli import progress_line
from heliobench.cli.options import PATH


@click.command(short_help="Do the whole job in a browser.")
@click.argument("folder", type=PATH, default=".")
@click.option("--port", type=int, metavar="N", help="The app's port; 0 takes any.  [default: 8766, if it is free]")
@click.option("--no-browser", is_flag=True, help="Only print the link.")
def app(folder: Path, port: int | None, no_browser: bool) -> None:
    """Open the browser on the bench files, runs, exports and reports of FOLDER, or of the current folder.

    Only this computer can reach the app, and only by the link that it prints. Ctrl-C ends it; a recording goes on.

    Example: heliobench app my-tests
    """
    import threading
    import webbrowser

    from daq.recorder.operating_system import wait_for_signal
    from heliobench.app.server import serve_app

    with serve_app(folder, port) as link, wait_for_signal():
        progress_line.echo(link)
        told = say("The app is open on {folder}. Keep this window open; Ctrl-C ends it.", folder=str(folder.resolve()))
        progress_line.echo(told, err=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()  # some browsers do not return


COMMANDS = [app]
