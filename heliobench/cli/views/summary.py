"""What a file holds."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from daq.common.sentences import joined, say
from daq.parsing.text import format_duration
from heliobench.cli.terminal import table
from heliobench.live.status_text import reading_text

if TYPE_CHECKING:
    from heliobench import Summary

_MOST_GAPS, _MOST_DAYS = 10, 31
_MOST_EVENTS = 200


def print_summary(out: Console, summary: Summary) -> None:
    if summary.start and summary.end:
        start, end = (end.isoformat(" ", "seconds") for end in (summary.start, summary.end))
        out.print(
            say(
                "{samples} samples, one every {interval}, from {start} to {end}",
                samples=summary.samples,
                interval=format_duration(summary.interval_s),
                start=start,
                end=end,
            )
        )
    else:
        out.print(say("No samples."))
    if summary.format not in ("run", "table"):
        out.print(say("Read as: {format}", format=summary.format))
    for source in summary.sources:
        out.print(say("From {name}, SHA-256 {sha256}…", name=source["name"], sha256=source["sha256"][:12]))
    for name, identity in summary.instruments.items():
        out.print(joined(": ", (name, identity)))
    rows = (
        (
            _label(c.name, c.address, c.role),
            c.role or "",
            *(reading_text(v, c.unit) for v in (c.minimum, c.mean, c.maximum)),
            str(c.missing),
        )
        for c in summary.channels
    )
    out.print(
        table(
            (say("Channel"), say("Role"), say("Lowest"), say("Mean"), say("Highest"), say("Missing")),
            rows,
            text_columns=2,
        )
    )
    if len(summary.days) > 1:
        out.print(say("Days: {count}", count=len(summary.days)))
        for day in summary.days[:_MOST_DAYS]:
            out.print(say("  {date:%Y-%m-%d}: {samples} samples, from {start:%H:%M} to {end:%H:%M}", **vars(day)))
        if len(summary.days) > _MOST_DAYS:
            out.print(say("  --json lists the rest."))
    counts = [str(len(summary.gaps))] if summary.gaps else []
    if summary.empty_samples:
        counts.append(say("{count} samples have a time and no reading", count=summary.empty_samples))
    if len(counts) > 1:
        counts = [say("{gaps}; and {empty}", gaps=counts[0], empty=counts[1])]
    out.print(say("Gaps: {gaps}", gaps=counts[0] if counts else say("none")))
    for gap in summary.gaps[:_MOST_GAPS]:
        out.print(
            say(
                "  {missing} samples between {start:%Y-%m-%d %H:%M:%S} and {end:%Y-%m-%d %H:%M:%S}",
                missing=gap.missing,
                start=gap.start,
                end=gap.end,
            )
        )
    if len(summary.gaps) > _MOST_GAPS:
        out.print(say("  --json lists the rest."))
    for event in summary.events[:_MOST_EVENTS]:
        out.print(say("{time:%Y-%m-%d %H:%M:%S} {kind}: {text}", time=event.time, kind=event.kind, text=event.text))
    if len(summary.events) > _MOST_EVENTS:
        out.print(say("--json lists the other events."))


def _label(name: str, address: int | None, role: str | None) -> str:
    return name if role or address is None or name == str(address) else f"{address} {name}"
