"""The command line. A command reads its arguments, calls the API and prints."""

import io
import sys

import click

from heliobench.cli import analysing, calibrating, curves, designing, files, recording, replaying
from heliobench.cli.groups import Heliobench
from heliobench.cli.options import debug_option
from heliobench.version import __version__


@click.group(cls=Heliobench, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="heliobench")
@debug_option
def cli() -> None:
    """Test flat-plate solar collectors, from the data logger to the validation report.

    New here? Run: heliobench demo
    """


for command in (
    *files.COMMANDS,
    *recording.COMMANDS,
    *replaying.COMMANDS,
    *calibrating.COMMANDS,
    *analysing.COMMANDS,
    *curves.COMMANDS,
    *designing.COMMANDS,
):
    cli.add_command(debug_option(command))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page lacks some characters of a user's names; that must not end a run.
            stream.reconfigure(errors="replace")
    cli(prog_name="heliobench")
