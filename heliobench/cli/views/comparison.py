"""Tests against their reference."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from analysis.report.comparison import tables
from heliobench.cli.terminal import print_findings, table

if TYPE_CHECKING:
    from heliobench import ComparisonOfTests

_MOST_EXPLAINED = 6


def print_tests(out: Console, result: ComparisonOfTests) -> None:
    print_findings(out, result.findings)
    out.print(result.headline, style="bold")
    series = [tables.series_table(result.series)] if result.series else []
    for each in (*tables.of_each_test(result), *series, tables.differences(result)):
        out.print(table(*each))
    for difference in result.differences[:_MOST_EXPLAINED]:
        if not difference.withheld:  # What withholds it stands above.
            out.print(difference.explanation)
    for assumption in result.assumptions:
        out.print(assumption, style="dim")
