"""What a tank's readings give."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from analysis.report import totals
from analysis.tank.results import OF_THE_SYSTEM
from heliobench.cli.terminal import table

if TYPE_CHECKING:
    from analysis.tank.results import TankResult


def print_tank(out: Console, tank: TankResult) -> None:
    out.print(totals.tank_headline(tank), style="bold")
    for sentence in (*([OF_THE_SYSTEM] if tank.efficiency else []), *totals.tank_sentences(tank)):
        out.print(sentence)
    for each in totals.tank_tables(tank):
        out.print(table(*each))
