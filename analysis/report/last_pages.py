"""The parts that end a report: its limits, remarks, records and signatures, and the common appendices."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from analysis.report.budget_table import input_title
from analysis.report.document import Document
from analysis.report.equations.appendix import add_symbols
from analysis.report.first_page import add_later_warnings, add_notes, merged
from analysis.report.sections import date_and_time
from analysis.report.typesetting.runs import equation_ref, table_ref, verbatim
from analysis.saved.file import REPEAT
from daq.bench import Bench
from daq.common.messages import Message
from daq.common.sentences import joined, say
from daq.data.recording import Event
from daq.data.typed_readings import METER_TITLES, MeterReading, meter_row
from daq.options.command_line import flags_of
from daq.options.option_set import OptionSet
from daq.run.events import is_fault
from model.exergy import SUN_K

if TYPE_CHECKING:
    from analysis.curve.results import CurveProvenance
    from analysis.validation.results import Provenance

_MOST_EVENTS, _MOST_NOTABLE_EVENTS = 200, 8
_STAND_INS = {"data": say("DATA"), "bench": say("BENCH"), "join": say("MORE"), "flow_readings": say("FLOW")}
_STAND_INS |= {"curve": say("CURVE"), "weather": say("WEATHER")}


def fluid_source(bench: Bench) -> str:
    base, mixed = _base_fluid_source(bench), say("The particles are mixed in by their volume{SOURCE:pak xuan}.")
    return joined(" ", (base, mixed)) if bench.fluid.particles else base


def _base_fluid_source(bench: Bench) -> str:
    if bench.fluid.name == "water":
        return say("The water's properties follow IAPWS-95{SOURCE:water}.")
    if bench.fluid.mass_fraction:
        return say("The glycol's properties follow Melinder{SOURCE:glycol}.")
    return say("The fluid's properties come from the laboratory's own table.")


def add_exergy_method(document: Document) -> None:
    document.paragraph(
        say(
            "Exergy is the work that heat could give. The exergy efficiency is what the fluid gains of it, over what "
            "the sunlight brings from a sun at {sun_k:g} K{SOURCE:petela}. The pump's work is left out.",
            sun_k=SUN_K,
        )
    )


def add_propagation(document: Document) -> None:
    document.paragraph(
        say(
            "Uncertainty is propagated to first order by {equation}, after the GUM{SOURCE:gum}. Each independent "
            "source has a standard uncertainty $u_i$ and a sensitivity coefficient $c_i$. An error that several inputs "
            "share counts once, and a systematic error does not shrink on averaging. The coverage factor $k$ comes "
            "from Student's distribution, for 95 % and for the effective degrees of freedom $ν$.",
            equation=equation_ref("uncertainty"),
        )
    )
    document.equation("uncertainty", r"U = k u_c = k [\sum{(c_i u_i)^2}]^{1/2}")


def add_limits(document: Document, warnings: list[Message], assumptions: list[str], exact: list[str]) -> None:
    document.heading(say("Assumptions and limits"), 2)
    names = joined("; ", map(input_title, exact))
    add_notes(document, [*merged(assumptions), *([say("Taken as exact: {inputs}.", inputs=names)] if exact else [])])
    document.paragraph(
        say(
            "The results hold only for this equipment, in these conditions. This report does not certify that it meets "
            "any standard."
        )
    )
    add_later_warnings(document, warnings)


def add_notable_events(document: Document, events: list[Event]) -> None:
    """The operator's notes and marks, and the faults. A full report has them in its appendix, with all the others."""
    notable = [event for event in events if event.kind in ("note", "window") or is_fault(event)]
    if notable and not document.full:
        document.paragraph(say("{table} lists the notes and the faults of the run.", table=table_ref("notes")))
        most = min(_MOST_NOTABLE_EVENTS, document.space.rows)
        _add_events(document, "notes", say("Notes and faults of the run."), notable, most)


def add_meter_readings(
    document: Document, runs: Mapping[str, list[MeterReading]], made: "Provenance | CurveProvenance"
) -> None:
    """List the readings that were typed into each run."""
    used = document.bench and document.bench.whole.manual_flow and not made.flow_readings
    rows = [[name, *meter_row(each)][len(runs) == 1 :] for name, readings in runs.items() for each in readings]
    if rows:
        lead = say("{table} lists the readings of the meter that were typed in.", table=table_ref("meter"))
        document.paragraph(joined(" ", [lead, *([] if used else [say("The flow does not come from them.")])]))
        titles = [say("File"), *METER_TITLES][len(runs) == 1 :]
        most = None if document.full else document.space.rows
        document.table("meter", say("Readings of the meter."), titles, rows, len(titles), most_rows=most)


def add_test_ending(document: Document, made: "Provenance | CurveProvenance", **settled: Any) -> None:
    """End the report of a test. `settled` are the options whose values the analysis chose, such as the window."""
    add_ending(document, say("Tested by"), replace(made.settings, **settled), made.version)


def add_ending(document: Document, author: str, settings: OptionSet | None = None, version: str = "") -> None:
    """End a report with the user's conclusion, its sources, the way to repeat it, and the signatures.

    `author` is the role of the first to sign. A thesis ends with its references, and is signed on a page of its own.
    """
    document.authors_text(say("Conclusion"), document.options.conclusion)
    if document.abnt:
        _add_repetition(document, settings, version)
        _add_remarks(document)
        custom = say(
            "This report follows the customary form of a Brazilian thesis. The text of ABNT's standards was not at "
            "hand, so check the rules of your institution."
        )
        document.paragraph(custom, "soft")
        document.sources()
        return
    lab = document.bench.lab if document.bench else None
    names = (lab.operator, lab.approved_by, "") if lab else ("", "", "")
    with document.on_one_page():  # so that the signatures are never alone
        document.sources()
        _add_repetition(document, settings, version)
        _add_remarks(document)
        document.signatures(zip((author, say("Approved by"), say("Date")), names, strict=True))


def _add_repetition(document: Document, settings: OptionSet | None, version: str) -> None:
    """Say how the result is repeated, and name the files that it comes from.

    With `settings`, a command spells out the choices too. It is meant to be pasted, so a word in capitals stands for
    each file of data, and for any other name that would need quotes.
    """
    document.heading(say("To reproduce this report"), 2)
    words, files, counts = [], list[tuple[str, str]](), Counter(each.option.name for each in document.inputs)
    for each in document.inputs:
        name = document.language(_STAND_INS.get(each.option.name, each.option.key.upper()))
        name += str(1 + sum(title.startswith(name) for title, _ in files)) if counts[each.option.name] > 1 else ""
        files.append((name, joined("; ", (each.shown.name, verbatim(f"SHA-256 {each.shown.sha256}")))))
        if each.option.name == "bench" and isinstance(each.source, str | PurePath):
            name = str(each.source) if re.fullmatch(r"\w[\w./-]*", str(each.source), re.ASCII) else name
        words.append(name if each.option.is_argument else f"{each.option.flag} {name}")
    stand_ins: dict[str, str] = {}
    if settings:
        flags, stand_ins = _flags(settings)
        lead = say("This command of heliobench {version} gives the same numbers, on the files below.", version=version)
        document.paragraph(lead, "soft")
        document.code(" ".join(["heliobench", document.options.command, *words, *flags]))
    document.paragraph(
        say("The report's folder has a copy of each file, and every choice. There, this repeats it:"), "soft"
    )
    document.code(f"heliobench {document.options.command} {REPEAT}")
    shown = files[: document.space.rows // 2]
    document.facts([*shown, *stand_ins.items()], small=True)
    if unlisted := len(files) - len(shown):
        document.paragraph(say("{name} lists {count} more files.", name=REPEAT, count=unlisted), "soft")


def _add_remarks(document: Document) -> None:
    lab = document.bench.lab if document.bench else None
    if lab and (remarks := lab.remarks.strip()):
        document.heading(say("Remarks"), 2)
        # Each line break costs a line of the page.
        document.paragraph(remarks if remarks.count("\n") < document.space.rows else " ".join(remarks.split()))
        if len(remarks) > document.space.characters:
            document.paragraph(say("The full report{SET_BY:full} has the remarks whole."), "soft")


def add_common_appendices(document: Document, events: list[Event]) -> None:
    add_symbols(document)
    if events:
        with document.appendix(say("Events of the run"), "events"):
            document.paragraph(say("{table} lists what happened during the run.", table=table_ref("events")))
            # Past the limit, a table keeps its first rows. So the notes among the later events go before the rest.
            ordered = [e for index, e in enumerate(events) if index < _MOST_EVENTS or e.kind == "note"]
            later = [e for e in events[_MOST_EVENTS:] if e.kind != "note"]
            _add_events(document, "events", say("Events of the run."), ordered + later, len(ordered))
    if document.bench and document.bench.text:
        with document.appendix(say("The bench file"), "bench-file"):
            document.code(document.bench.text)


def _add_events(document: Document, name: str, caption: str, events: list[Event], most: int) -> None:
    rows = (
        (
            date_and_time(each.time, "%H:%M:%S"),
            say("Note: {text}", text=each.text) if each.kind == "note" else each.text,
        )
        for each in events
    )
    document.table(name, caption, (say("Time"), say("Event")), rows, text_columns=2, most_rows=most)


def _flags(settings: OptionSet) -> tuple[list[str], dict[str, str]]:
    """The options as flags. No quoting suits every shell, so a word in capitals stands for a text that needs it."""
    flags, stand_ins = [], dict[str, str]()
    for flag, text in flags_of(settings, with_defaults=True):
        if flag == "--flow-readings":  # `_add_repetition` names it with the other files.
            continue
        if flag == "--leave-out":  # It was read as times or as a word, so only its spaces need quotes.
            text = f'"{text.strip()}"' if len(text.split()) > 1 else text.strip()
        elif text is not None and not re.fullmatch(r"[\w:+./,=-]+", str(text), re.ASCII):
            word = flag.removeprefix("--").replace("-", "_").upper()
            word += str(len(stand_ins) + 1) if word in stand_ins else ""
            stand_ins[word], text = text, word
        flags.append(flag if text is None else f"{flag} {text}")
    return flags, stand_ins
