"""A year's yield and the best tilts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from analysis.report.yearly import text
from daq.common.sentences import joined, say
from heliobench.cli.terminal import table

if TYPE_CHECKING:
    from analysis.yearly.results import AnnualYield


def print_yield(out: Console, result: AnnualYield) -> None:
    out.print(text.conditions(result))
    for part in text.tables(result).values():
        out.print(table(part.titles, part.rows))
    out.print(text.headline(result), style="bold")
    out.print(text.best_tilt(result), style="bold")
    out.print(text.UNCERTAINTY)
    out.print()
    out.print(say("Assumed: {assumptions}", assumptions=joined(" ", result.assumptions)))
    out.print(say("Taken as exact: {inputs}.", inputs=joined(", ", result.exact)))
