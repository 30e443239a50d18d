"""The click group of all commands: it sorts `--help` by task, shows progress, and prints errors."""

from typing import Any

import click

from daq.common.errors import HeliobenchError, InputError
from heliobench.cli import progress_line

# Each group's commands, and an example.
GROUPS = {
    "Start": (("demo", "init"), "heliobench init --out bench.toml"),
    "Sharpen the bench": (("budget", "calibrate"), "heliobench budget bench.toml"),
    "Record a test": (("check", "record", "emulate"), "heliobench record bench.toml --out run.sqlite --live"),
    "Look at data": (("show", "replay", "import", "export"), "heliobench show old-export.csv"),
    "Write a report": (("analyze", "curve", "time-constant"), "heliobench analyze run.sqlite --pdf --lang pt"),
    "Design and predict": (
        ("model", "annual", "size"),
        "heliobench size --latitude -23.5 --clearness 0.43 --volume 500",
    ),
}


class Heliobench(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for title, (names, example) in GROUPS.items():
            with formatter.section(title):
                commands = [self.commands[name] for name in names]
                formatter.write_dl([(f"{c.name:{width}}", c.get_short_help_str(80)) for c in commands])
                formatter.write_text(f"> {example}")

    def add_command(self, cmd: click.Command, name: str | None = None) -> None:
        if cmd.name and cmd.callback:
            cmd.callback = progress_line.shown(cmd.name)(cmd.callback)
        super().add_command(cmd, name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if ctx.meta.get("debug"):
                raise
            click.echo(f"Error: {_explain(error)}", err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


def _explain(error: Exception) -> str:
    if isinstance(error, HeliobenchError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return (
            f"Cannot use {error.filename}: {error.strerror}. Close programs that have it open, or choose another place."
        )
    return f"heliobench failed unexpectedly ({type(error).__name__}: {error}). Add --debug to see where."
