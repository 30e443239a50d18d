"""The sections that several reports share, such as the instruments, the budget and the warnings."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import TYPE_CHECKING

from analysis.report.labels import left_out_text, word
from analysis.results.quantity import significant
from daq.translation.sentences import FormattedNumbers, joined, say

if TYPE_CHECKING:
    from analysis.planning.advice import Action, ExpectedUncertainty
    from analysis.report.document import Document
    from analysis.results.provenance import InputFile
    from analysis.uncertainty.gum import Budget
    from daq.bench import Bench, Channel
    from daq.data.recording import Event

ACTION_TITLES = (
    say("Action"),
    say("Measured (alone)"),
    say("Measured (with those above)"),
    say("Against the models (with those above)"),
    say("Verdict"),
)
_MOST_EVENTS = 200
_NO_CERTIFICATE = say("This report certifies compliance with no standard.")


def number(value: float | None, spec: str = "g") -> str:
    return "–" if value is None or math.isnan(value) else FormattedNumbers(format(value, spec))


def day(time: date) -> str:
    return say("{day:%Y-%m-%d}", day=time)


def date_and_time(time: datetime, clock: str = "%H:%M") -> str:
    return joined("\N{NO-BREAK SPACE}", (day(time), time.strftime(clock)))


def subtitle(bench: Bench | None, *more: str) -> str:
    names = [bench.lab.report_number, bench.collector.name, bench.site.name] if bench else []
    return joined(" · ", filter(None, [*names, *more]))


def action_rows(actions: list[Action]) -> list[tuple[str, ...]]:
    def percent(value: float | None) -> str:
        return "–" if value is None else FormattedNumbers(f"±{significant(value)} %")

    def verdict(reach: ExpectedUncertainty) -> str:
        return say("possible") if reach.verdict_possible else say("not yet")

    return [
        (
            each.action,
            *map(percent, (each.alone.measured_pct, each.after.measured_pct, each.after.difference_pct)),
            verdict(each.after),
        )
        for each in actions
    ]


def add_left_out(document: Document, left_out: dict[str, str]) -> None:
    for name, missing in left_out.items():
        document.paragraph(left_out_text(name, missing), "soft")


def add_pointer_to_warnings(document: Document, warnings: list[str]) -> None:
    if warnings:
        document.paragraph(say("Read the warnings ({count}) below before using these figures.", count=len(warnings)))


def bench_facts(bench: Bench) -> list[tuple[str, str]]:
    collector, site, lab = bench.collector, bench.site, bench.lab
    size = say(
        "{area:g} m²{basis}, tilt {tilt:g}°, facing {azimuth:g}° from north",
        area=collector.area_m2.value,
        basis=say(" ({basis})", basis=word(collector.area_basis)) if collector.area_basis else "",
        tilt=collector.tilt_deg.value,
        azimuth=collector.azimuth_deg.value,
    )
    coordinates = say(
        "latitude {latitude:g}°, longitude {longitude:g}°",
        latitude=site.latitude_deg.value,
        longitude=site.longitude_deg.value,
    )
    return [
        (say("Laboratory"), "; ".join(filter(None, (lab.name, lab.address)))),
        (say("Client"), lab.client),
        (say("Operator"), lab.operator),
        (say("Collector"), joined("; ", filter(None, (collector.name, size)))),
        (say("Site"), joined("; ", filter(None, (site.name, coordinates)))),
        (say("Fluid"), word(bench.liquid.name)),
    ]


def add_instruments(document: Document, bench: Bench, identities: dict[str, str]) -> None:
    def sensor(channel: Channel) -> str:
        grade = say("class {grade}", grade=channel.grade) if channel.grade else None
        return joined(" ", filter(None, (word(channel.sensor or ""), channel.type, channel.model, grade)))

    def calibration(channel: Channel) -> str:
        return joined(", ", (day(channel.correction.date), channel.correction.source)) if channel.correction else "–"

    if not bench.channels:
        return
    document.heading(say("Instruments"), 2)
    if identities:
        document.facts(identities.items())
    rows = (
        (name, word(c.role), sensor(c) or "–", f"{c.instrument or c.column or ''} {c.address or ''}", calibration(c))
        for name, c in bench.channels.items()
    )
    titles = (say("Channel"), say("Role"), say("Sensor"), say("Read from"), say("Correction"))
    document.table(titles, rows, text_columns=5, small=True)


def add_budget(document: Document, budget: Budget) -> None:
    """An efficiency is a fraction, and is printed here in percentage points."""

    def dof(value: float) -> str:
        return "∞" if value == math.inf else "> 999" if value > 999 else str(math.floor(value + 1e-6))

    rows: list[tuple[str, ...]] = []
    for line in budget.lines:
        source = say("{source} (assumed)", source=line.source) if line.origin == "assumed" else line.source
        rows.append(
            (
                joined(": ", (line.input, source)),
                joined(",\N{NO-BREAK SPACE}", (line.type, word(line.distribution))),
                FormattedNumbers(f"{significant(line.standard)} {line.unit}"),
                significant(100 * line.sensitivity, 3),
                significant(100 * line.contribution),
                dof(line.dof),
                FormattedNumbers(f"{100 * line.share:.1f} %"),
            )
        )
    rows += [
        (say("Combined standard uncertainty u"), "", "", "", significant(100 * budget.u), dof(budget.dof), ""),
        (say("Expanded uncertainty U, with k = {k:.2f}", k=budget.k), "", "", "", significant(100 * budget.U), "", ""),
    ]
    titles: list[str] = [say("Input and source of error"), say("Type"), say("u (standard)")]
    titles += [say("Sensitivity (points/unit)"), say("Contribution (points)"), "ν", say("Share")]
    document.table(titles, rows, text_columns=2, bold=(-2, -1), small=True)


def add_notes(document: Document, warnings: list[str], assumptions: list[str], exact: list[str]) -> None:
    document.heading(say("Warnings and assumptions"))
    document.heading(say("Warnings"), 2)
    document.bullets(warnings or [say("None.")])
    if assumptions:
        document.heading(say("Assumed"), 2)
        document.bullets(assumptions)
    if exact:
        document.heading(say("Taken as exact"), 2)
        document.paragraph(joined(", ", exact))


def add_events(document: Document, events: list[Event]) -> None:
    def text(event: Event) -> str:
        return say("Note: {text}", text=event.text) if event.kind == "note" else event.text

    if events:
        document.heading(say("Events of the run"), 2)
        shown = [event for index, event in enumerate(events) if index < _MOST_EVENTS or event.kind == "note"]
        rows = ((date_and_time(event.time, "%H:%M:%S"), text(event)) for event in shown)
        document.table((say("Time"), say("Event")), rows, text_columns=2, small=True)
        if len(shown) < len(events):
            document.paragraph(say("results.json lists {count} more.", count=len(events) - len(shown)), "soft")


def add_verdict_method(document: Document, tolerance_pct: float) -> None:
    document.paragraph(
        say(
            "The verdict compares the difference Δ, measured minus predicted, with its uncertainty U and with a "
            "tolerance of {tolerance:g} % of the predicted value. A model disagrees if |Δ| exceeds both. Otherwise the "
            "test is inconclusive if U exceeds the tolerance, and the model agrees if not.",
            tolerance=tolerance_pct,
        )
    )


def add_ending(
    document: Document,
    version: str,
    files: Iterable[tuple[str, InputFile]],
    command: str,
    import_options: dict[str, object],
    bench_text: str,
) -> None:
    document.paragraph(_NO_CERTIFICATE)
    document.signatures((say("Tested by"), say("Approved by"), say("Date")))
    document.heading(say("To reproduce this report"))
    hashes = [row for title, file in files for row in ((title, file.name), ("SHA-256", file.sha256))]
    flags, stand_ins = _import_flags(import_options)
    document.facts([(say("Program"), f"heliobench {version}"), *hashes, *stand_ins.items()])
    document.code(" ".join([command, *flags]))
    if bench_text:
        with document.details("bench.toml"):
            document.code(bench_text)


def _import_flags(options: dict[str, object]) -> tuple[list[str], dict[str, str]]:
    """No quoting suits every shell, so a word in capitals stands in for any text that would need some."""
    flags, stand_ins = [], {}
    for key, given in options.items():
        flag = key.replace("_", "-")
        if isinstance(given, bool):
            flags.append(f"--{flag}" if given else f"--not-{flag}")
            continue
        for text in map(str, given if isinstance(given, list) else [given]):
            if not re.fullmatch(r"[\w:+./-]+", text, re.ASCII):
                stand_ins[key.upper()], text = text, key.upper()
            flags.append(f"--{flag}={text}")
    return flags, stand_ins
