"""A diagnosis, and fitted numbers."""

from __future__ import annotations

from collections.abc import Mapping

from rich.console import Console

from analysis.diagnosis.results import Diagnosis, FittedNumbers, heading_of, paragraph_of
from analysis.report.labels import fitted_table
from daq.common.sentences import joined
from heliobench.cli.terminal import table


def print_diagnosis(out: Console, diagnosis: Mapping[str, Diagnosis]) -> None:
    if not (lead := next(iter(diagnosis.values()), None)):
        return
    out.print()
    out.print(heading_of(lead), style="bold yellow")
    out.print(paragraph_of(diagnosis))
    if lead.next_steps:
        out.print(lead.next_title, style="bold")
        for number, step in enumerate(lead.next_steps, start=1):
            out.print(joined("", (f"  {number}. ", step)))
    out.print()


def print_fitted(out: Console, fitted: Mapping[str, FittedNumbers]) -> None:
    out.print(table(*fitted_table(fitted), text_columns=2))
    out.print(FittedNumbers.CAVEAT)
