"""The flags that say how a logger's export is read, for every command that takes one."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from heliobench.cli.options import NUMBER

# Each takes a value for all the files, or FILE=VALUE for one of them.
_TEXT_FLAGS = {
    "--time-column": ("TITLE", "The column of times."),
    "--timezone": ("ZONE", "The zone of the file's clock, such as UTC-3, if not the site's."),
    "--clock-offset": ("DURATION", "What to add to the file's times, such as -90s for a clock that is fast."),
    "--stamps": (("instant", "start", "middle", "end"), "Where a time is in the interval that its row stands for."),
    "--date-order": (("day-first", "month-first", "year-first"), "How to read a date such as 03/04/25."),
    "--start": ("T", "The time of the first row, where the file's is lost or wrong; or the zero of elapsed time."),
    "--interval": ("DURATION", "With --start: the time between rows, in place of the file's times."),
    "--time-unit": (("ms", "s", "min", "h", "d"), "The unit of a column of elapsed time."),
    "--repeated-hour": (("first", "second"), "Which is meant of the hour that comes twice in autumn."),
    "--same-time": (("first", "last"), "Which to keep of different rows with one time."),
    "--decimal": (("point", "comma"), "The file's decimal mark, where its numbers do not show it."),
    "--encoding": ("NAME", "The code page of a file that is not Unicode, if not cp1252."),
    "--sheet": ("NAME", "The sheet of a workbook."),
}
_FLAGS: dict[str, dict[str, Any]] = {
    **{
        flag: {"metavar": f"[{'|'.join(kind)}]" if isinstance(kind, tuple) else kind, "multiple": True, "help": text}
        for flag, (kind, text) in _TEXT_FLAGS.items()
    },
    "--missing": {"type": NUMBER, "multiple": True, "help": "A number that stands for no reading. Can be repeated."},
    "--converted/--not-converted": {"default": None, "help": "Whether the values are in an export's units already."},
}
_KEYS = {flag: flag.split("/")[0].lstrip("-").replace("-", "_") for flag in _FLAGS}


def import_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags, and pass those that are given as the mapping `import_options`."""

    @functools.wraps(command)
    def with_options(*arguments: Any, **keywords: Any) -> None:
        given = {flag: keywords.pop(f"import_{key}") for flag, key in _KEYS.items()}
        options: dict[str, Any] = {}
        for flag, values in given.items():
            if flag in _TEXT_FLAGS:
                for text in values:
                    _add_text(options, flag, text)
            elif values not in (None, ()):
                options[_KEYS[flag]] = list(values) if isinstance(values, tuple) else values
        command(*arguments, import_options=options, **keywords)

    for flag, settings in reversed(_FLAGS.items()):
        # The prefix keeps --start apart from a command's own `start`.
        click.option(flag, f"import_{_KEYS[flag]}", **settings)(with_options)
    return with_options


def _add_text(options: dict[str, Any], flag: str, text: str) -> None:
    name, _, value = text.rpartition("=")
    kind = _TEXT_FLAGS[flag][0]
    if kind in ("TITLE", "NAME") and not Path(name).is_file():  # A title can have an equals sign of its own.
        name, value = "", text
    chosen = options.setdefault("files", {}).setdefault(name, {}) if name else options
    chosen[_KEYS[flag]] = value.lower() if isinstance(kind, tuple) else value
