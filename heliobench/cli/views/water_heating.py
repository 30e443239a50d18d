"""A system's sizing by f-chart."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from daq.common.sentences import joined, say
from heliobench.cli.terminal import table

if TYPE_CHECKING:
    from analysis.water_heating.results import SystemSizing


def print_system(out: Console, result: SystemSizing) -> None:
    from analysis.report.water_heating import text

    out.print(text.conditions(result))
    out.print(table(*text.by_panels(result)))
    out.print(say("Each month's solar fraction, in percent."))
    out.print(table(*text.by_month(result)))
    if note := text.range_note(result):
        out.print(note)
    out.print(text.headline(result), style="bold")
    out.print(text.uncertainty(result))
    out.print()
    out.print(say("Assumed: {assumptions}", assumptions=joined(" ", text.other_assumptions(result))))
