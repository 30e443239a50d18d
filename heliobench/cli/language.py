"""The terminal's language, which `--lang` or the environment chooses."""

from functools import cache
from typing import Any

import click

from daq.translation.catalogue import LOCALES
from daq.translation.language import Language

VARIABLE = "HELIOBENCH_LANG"
_chosen = ["en"]  # not a context variable: the recorder's threads print too


def chosen() -> str:
    return _chosen[0]


def translated(text: str) -> str:
    """The text in the chosen language. Control characters in users' text are shown as text."""
    return _language(chosen())(text)


@cache
def _language(code: str) -> Language:
    return Language(code)


def _remember(_: click.Context, __: click.Parameter, code: str) -> str:
    _chosen[0] = code
    return code


def _option(help_text: str, **settings: Any) -> click.Option:
    """The option --lang. It is eager, so that an error in another option is already in this language."""
    return click.Option(
        ["--lang"], type=click.Choice(list(LOCALES)), is_eager=True, callback=_remember, help=help_text, **settings
    )


def program_option() -> click.Option:
    text = f"The language of results, errors and reports. {VARIABLE} in the environment sets it too."
    return _option(text, default="en", envvar=VARIABLE, expose_value=False)


def command_option(passed_on: bool) -> click.Option:
    """A command's --lang. `passed_on` is for a command that takes the language itself, for its report."""
    text = "The language of the report and the terminal." if passed_on else "The language of results and errors."
    return _option(text, default=chosen, expose_value=passed_on)
