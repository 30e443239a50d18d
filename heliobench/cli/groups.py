"""The click group of all commands: it sorts `--help` by task, shows progress, and prints errors."""

import re
from collections.abc import Sequence
from typing import Any

import click

from daq.common.errors import HeliobenchError, InputError
from daq.common.messages import error_message
from daq.common.sentences import Sentence, joined, say
from heliobench.cli import language, progress_line
from heliobench.cli.options import Task, debug_option


class Heliobench(click.Group):
    def __init__(self, *arguments: Any, tasks: Sequence[Task], **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.tasks = tasks
        for task in tasks:
            for command in task.commands:
                self.add_command(debug_option(command))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for task in self.tasks:
            with formatter.section(task.title):
                formatter.write_dl([(f"{each.name:{width}}", each.get_short_help_str(80)) for each in task.commands])
                formatter.write_text(f"> {task.example}")

    def add_command(self, cmd: click.Command, name: str | None = None) -> None:
        if cmd.name and cmd.callback:
            cmd.callback = progress_line.shown(cmd.name)(cmd.callback)
        others = [param for param in cmd.params if param.name != "lang"]
        cmd.params = [*others, language.command_option(passed_on=len(others) < len(cmd.params))]
        super().add_command(cmd, name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            if language.chosen() == "en":
                raise
            progress_line.echo(say("Error: {error}", error=_explain_usage(error)), err=True)
            ctx.exit(error.exit_code)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if ctx.meta.get("debug"):
                raise
            progress_line.echo(say("Error: {error}", error=_explain(error)), err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


def _explain(error: Exception) -> str:
    if isinstance(error, HeliobenchError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return error_message(
            "file_unusable",
            "Cannot use {path}: {reason}.",
            "Close programs that have it open, or choose another place.",
            path=error.filename,
            reason=error.strerror,
        )
    return error_message(
        "unexpected_failure",
        "heliobench failed unexpectedly ({kind}: {error}).",
        "Add {OPTION:debug} to see where.",
        kind=type(error).__name__,
        error=error,
    )


def _explain_usage(error: click.UsageError) -> str:
    """Word click's usual errors again, since it has them in English alone."""
    name = (
        error.param.get_error_hint(error.ctx)
        if isinstance(error, click.BadParameter) and error.param and error.ctx
        else ""
    )
    if isinstance(error, click.MissingParameter):
        cause = say("{name} is missing.", name=name)
    elif isinstance(error, click.NoSuchOption):
        cause = say("There is no option {name}.", name=error.option_name)
    elif isinstance(error, click.BadParameter) and isinstance(error.message, Sentence):
        cause = joined(": ", (name, error.message))
    elif name:
        cause = say("{name} cannot take that value.", name=name)
    elif unknown := re.match(r"No such command ('.*?')", error.message):
        cause = say("There is no command {name}.", name=unknown[1])
    else:
        cause = error.message
    command = error.ctx.command_path if error.ctx else "heliobench"
    return say("{cause} See: {command} --help", cause=cause, command=command)
