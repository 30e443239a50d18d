"""What a file holds."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from daq.parsing.text import format_duration
from heliobench.cli.terminal import table
from heliobench.live.status_text import reading_text

if TYPE_CHECKING:
    from heliobench import Summary

_MOST_GAPS = 10
_MOST_EVENTS = 200


def print_summary(out: Console, summary: Summary) -> None:
    if summary.start and summary.end:
        span = " to ".join(end.isoformat(" ", "seconds") for end in (summary.start, summary.end))
        out.print(f"{summary.samples} samples, one every {format_duration(summary.interval_s)}, from {span}")
    else:
        out.print("No samples.")
    if summary.format not in ("run", "table"):
        out.print(f"Read as: {summary.format}")
    for source in summary.sources:
        out.print(f"From {source['name']}, SHA-256 {source['sha256'][:12]}…")
    for name, identity in summary.instruments.items():
        out.print(f"{name}: {identity}")
    rows = (
        (
            _label(c.name, c.address, c.role),
            c.role or "",
            *(reading_text(v, c.unit) for v in (c.minimum, c.mean, c.maximum)),
            str(c.missing),
        )
        for c in summary.channels
    )
    out.print(table(("Channel", "Role", "Lowest", "Mean", "Highest", "Missing"), rows, text_columns=2))
    out.print(f"Gaps: {len(summary.gaps) or 'none'}")
    for gap in summary.gaps[:_MOST_GAPS]:
        out.print(f"  {gap.missing} samples between {gap.start:%Y-%m-%d %H:%M:%S} and {gap.end:%Y-%m-%d %H:%M:%S}")
    if len(summary.gaps) > _MOST_GAPS:
        out.print("  --json lists the rest.")
    for event in summary.events[:_MOST_EVENTS]:
        out.print(f"{event.time:%Y-%m-%d %H:%M:%S} {event.kind}: {event.text}")
    if len(summary.events) > _MOST_EVENTS:
        out.print("--json lists the other events.")


def _label(name: str, address: int | None, role: str | None) -> str:
    return name if role or address is None or name == str(address) else f"{address} {name}"
