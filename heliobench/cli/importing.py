"""The flags that say how a logger's export is read, for every command that takes one."""

import functools
from collections.abc import Callable
from typing import Any

import click

from heliobench.cli.options import NUMBER

_FLAGS: dict[str, dict[str, Any]] = {
    "--time-column": {"metavar": "TITLE", "help": "The column of times."},
    "--timezone": {"metavar": "ZONE", "help": "The zone of the file's clock, such as UTC-3, if not the site's."},
    "--date-order": {
        "type": click.Choice(["day-first", "month-first", "year-first"], case_sensitive=False),
        "help": "How to read a date such as 03/04/2025.",
    },
    "--start": {"metavar": "T", "help": "The time of the first row, where the file's is lost or wrong."},
    "--interval": {"metavar": "DURATION", "help": "With --start: the time between rows, in place of the file's times."},
    "--repeated-hour": {
        "type": click.Choice(["first", "second"], case_sensitive=False),
        "help": "Which is meant of the hour that comes twice in autumn.",
    },
    "--same-time": {
        "type": click.Choice(["first", "last"], case_sensitive=False),
        "help": "Which to keep of different rows with one time.",
    },
    "--decimal": {
        "type": click.Choice(["point", "comma"], case_sensitive=False),
        "help": "The file's decimal mark, where its numbers do not show it.",
    },
    "--missing": {"type": NUMBER, "multiple": True, "help": "A number that stands for no reading. Can be repeated."},
    "--encoding": {"metavar": "NAME", "help": "The code page of a file that is not Unicode, if not cp1252."},
    "--sheet": {"metavar": "NAME", "help": "The sheet of a workbook."},
    "--converted/--not-converted": {"help": "Whether the values are in an export's units already."},
}
_KEYS = {flag: flag.split("/")[0].lstrip("-").replace("-", "_") for flag in _FLAGS}


def import_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags, and pass those that are given as the mapping `import_options`."""

    @functools.wraps(command)
    def with_options(*arguments: Any, **keywords: Any) -> None:
        given = {key: keywords.pop(f"import_{key}") for key in _KEYS.values()}
        given["missing"] = list(given["missing"]) or None
        command(*arguments, import_options={k: v for k, v in given.items() if v is not None}, **keywords)

    for flag, settings in reversed(_FLAGS.items()):
        # The prefix keeps --start apart from a command's own `start`.
        click.option(flag, f"import_{_KEYS[flag]}", default=None, **settings)(with_options)
    return with_options
