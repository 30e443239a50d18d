"""A collector's time constant and heat capacity, from a test that steps between shade and sun."""

from dataclasses import replace
from typing import Any

import heliobench
from analysis.report.sections import steps_table
from daq.common.sentences import say
from daq.options.option import like
from heliobench.api import options_of
from heliobench.app import saved_tests
from heliobench.app.controls import Choices, CommandForm, Control
from heliobench.app.folder import RUNS, TABLES, Folder
from heliobench.app.screens import command_screen

_OPTIONS = options_of(heliobench.time_constant).options


def _as_its_test_reads_it(folder: Folder, choices: Choices, before: Choices) -> Choices:
    """A file that was opened before is read in the same way, and with the same bench unless another is chosen."""
    if choices.get("data") == before.get("data"):
        return choices
    tests = (
        saved_tests.choices_in(folder, each) for each in saved_tests.all_tests(folder) if each.command == "analyze"
    )
    own = next((each for each in tests if each.get("data") == choices.get("data")), {})
    return choices | {"import_options": own.get("import_options"), "bench": choices.get("bench") or own.get("bench")}


_FORM = CommandForm(
    heliobench.time_constant,
    Control(
        like(_OPTIONS["data"], help=say("To add a spreadsheet, first open it from the first page.")),
        "file",
        blank=say("Choose…"),
        endings=RUNS + TABLES,
    ),
    Control(like(_OPTIONS["bench"], help=""), blank=say("The one of its test")),
    "collector",
    kind=say("time-constant"),
    adjusted=_as_its_test_reads_it,
)


def _describe(result: heliobench.TimeConstant) -> dict[str, Any]:
    from analysis.report.time_constant import RESPONSES, responses

    return {
        "answers": [result.headline],
        "figures": lambda language: [(RESPONSES, responses(result, language))],
        "captioned_tables": [(say("The steps."), steps_table(result.steps))],
    }


_SCREEN = command_screen(
    "time-constant",
    say("Time constant"),
    _FORM,
    _describe,
    button=say("Find the time constant"),
    waiting=say(
        "Choose a test in which the collector and the pyranometer were covered for ten minutes, with a steady inlet "
        "and flow. Its time constant and heat capacity appear here."
    ),
    action="settle",
)
SCREENS = [replace(_SCREEN, place=5, guide_page=10)]
