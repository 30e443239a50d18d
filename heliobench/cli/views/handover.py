"""A collector's export: each of its three forms, with what it loses."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from daq.common.sentences import joined, say

if TYPE_CHECKING:
    from analysis.handover.collector_export import CollectorExport


def print_export(out: Console, result: CollectorExport) -> None:
    said: list[str] = []
    for key, title, text in (
        ("rating", say("For a bench file"), result.rating_toml),
        ("energyplus", say("For EnergyPlus"), result.energyplus_idf),
        ("sam", say("For SAM's collector library, on the same area and flow"), result.sam_csv),
    ):
        out.print(title, style="bold")
        for line in text.splitlines():
            if not line.startswith(("#", "!")):
                out.print(line, soft_wrap=True)
        out.print(joined(" ", (note for note in result.notes[key] if note not in said)))
        out.print()
        said += result.notes[key]
