"""The parts of a report's first page: who tested what, the conditions, and the warnings."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar, cast

from analysis.collector.collector import Collector
from analysis.report.budget_table import input_title
from analysis.report.document import Document
from analysis.report.labels import EMULATED, fluid_text, word
from analysis.report.typesetting.runs import section_ref
from analysis.uncertainty.gum import Budget
from daq.bench.site import position_text
from daq.common.messages import Message, cause_of, findings_among
from daq.common.sentences import Sentence, joined, say

_MOST_FINDINGS = 3
_NOTABLE_SHARE = 0.1  # of the variance


class Condition(NamedTuple):
    title: str
    unit: str
    mean: str
    low: str
    high: str


_Text = TypeVar("_Text", bound=str)


def add_title(document: Document, title: str, when: str, emulated: bool, *more: tuple[str, str]) -> None:
    """Begin the report of a test. `when` is short, for the foot of each page. `more` are facts after the site."""
    bench, collector = document.bench, document.collector
    names = [bench.lab.report_number, collector.name, bench.site.name] if bench and collector else []
    document.begin(title, joined(" · ", filter(None, [*names, when])), EMULATED if emulated else "")
    people = [(say("Client"), bench.lab.client), (say("Tested by"), bench.lab.operator)] if bench else []
    document.facts([*(_bench_facts(collector) if collector else []), *more, *people], columns=2)
    add_objective(document)


def add_estimate_title(document: Document, title: str, site: str, emulated: bool) -> None:
    """Begin a report on no test. Its conditions may differ from the bench file's, so those are not printed."""
    assert document.collector
    lab, collector = document.collector.bench.lab, document.collector
    names = filter(None, (lab.report_number, collector.name, site))
    document.begin(title, joined(" · ", names), EMULATED if emulated else "")
    people = [(say("Client"), lab.client), (say("Prepared by"), lab.operator)]
    document.facts([*_collector_facts(collector), (say("Site"), site), *people], columns=2)
    add_objective(document)


def add_objective(document: Document) -> None:
    document.authors_text(say("Objective"), document.options.objective)


def identity(manufacturer: str, serial_number: str) -> str:
    serial = say("serial number {number}", number=serial_number) if serial_number else ""
    return joined(", ", filter(None, (manufacturer, serial)))


def _collector_facts(tested: Collector) -> list[tuple[str, str]]:
    collector = tested.section
    return [
        (say("Collector"), joined("; ", filter(None, (tested.name, "" if collector.glazed else say("unglazed"))))),
        (say("Manufacturer"), collector.manufacturer),
        (say("Serial number"), collector.serial_number),
    ]


def mount_text(tested: Collector) -> str:
    collector = tested.section
    angles = {"tilt": collector.tilt_deg.value, "azimuth": collector.azimuth_deg.value}
    mounts = {
        "fixed": say("tilt {tilt:g}°, azimuth {azimuth:g}° from north", **angles),
        "vertical-axis": say("tilt {tilt:g}°, tracking the sun about a vertical axis", **angles),
        "one-axis": say("tracking the sun on one axis"),
        "two-axis": say("tracking the sun on two axes"),
    }
    if tested.bench.lamps:
        mounts["fixed"] = say("tilt {tilt:g}°", tilt=collector.tilt_deg.value)
    return mounts[collector.tracking]


def _bench_facts(tested: Collector) -> list[tuple[str, str]]:
    collector, bench, site = tested.section, tested.bench, tested.bench.site
    basis = say(" ({basis})", basis=word(collector.area_basis)) if collector.area_basis else ""
    place = (say("Position"), position_text(site.latitude_deg.value, site.longitude_deg.value))
    if bench.lamps:
        place = (say("Light"), say("lamps, {angle:g}° from the normal", angle=bench.lamps.angle_deg))
    return [
        *_collector_facts(tested),
        (say("Area"), say("{area:g} m²{basis}", area=collector.area_m2.value, basis=basis)),
        (say("Mount"), mount_text(tested)),
        (say("Fluid"), fluid_text(bench.fluid)),
        (say("Tank"), say("{volume:g} L", volume=bench.tank.volume_l.value) if bench.tank else ""),
        (say("Site"), site.name),
        place,
    ]


def add_conditions(document: Document, caption: str, conditions: Sequence[Condition], note: str = "") -> None:
    def span(each: Condition) -> str:
        return each.low if each.low == each.high else say("{low} to {high}", low=each.low, high=each.high)

    titles = [say("{title} ({unit})", title=each.title, unit=each.unit) for each in conditions]
    rows = [(say("Mean"), *(each.mean for each in conditions)), (say("Range"), *map(span, conditions))]
    document.table("conditions", caption, ["", *titles], rows, note=note)


def add_assumed_uncertainty(document: Document, measured: Budget, differences: Iterable[Budget]) -> None:
    """A note, if much of the result's or of a verdict's uncertainty was assumed for want of a stated one."""

    def share(budget: Budget) -> float:
        return sum(line.share for line in budget.lines if line.origin == "assumed")

    budget = measured if share(measured) >= _NOTABLE_SHARE else max(differences, key=share, default=measured)
    if share(budget) < _NOTABLE_SHARE:
        return
    largest = next(line for line in budget.lines if line.origin == "assumed")
    document.paragraph(
        say(
            "Uncertainties that were assumed, and not stated, make up {share:.0f} % of the variance {what}. The "
            "largest is for: {input}.",
            share=100 * share(budget),
            what=say("of the measured efficiency") if budget is measured else say("of the difference from a model"),
            input=input_title(largest.input),
        ),
        "soft",
    )


def add_findings(document: Document, warnings: list[Message]) -> None:
    """Say what is wrong with the inputs, beside the headline number."""
    for finding in _leading(document, warnings):
        document.verdict("inconclusive", say("Caution"), finding)


def _leading(document: Document, warnings: list[Message]) -> list[Message]:
    """The findings that there is space for at the top. Any others lead the warnings."""
    return _each_kind_first(merged(findings_among(warnings)))[: min(_MOST_FINDINGS, max(document.space.warnings, 1))]


def end_with_warnings(document: Document, warnings: list[Message]) -> None:
    """Ends the first page, with the warnings that `add_findings` has not shown."""
    told = _leading(document, warnings)
    bearing = [
        each for each in merged([*findings_among(warnings), *warnings]) if each.weight != "note" and each not in told
    ]
    if len(bearing) > document.space.warnings:
        bearing = _each_kind_first(bearing)
    shown, rest = bearing[: document.space.warnings], bearing[document.space.warnings :]
    if bearing:
        document.heading(say("Warnings"), 2)
        document.bullets(shown)
    if rest:
        more = say(
            "Read the other warnings ({count}) in {section} too.", count=len(rest), section=section_ref("warnings")
        )
        document.paragraph(more)
    document.end_first_page()
    if rest:
        document.heading(say("Warnings, continued"), name="warnings")
        add_notes(document, rest)


def add_later_warnings(document: Document, warnings: list[Message]) -> None:
    if later := [each for each in merged(warnings) if each.weight == "note"]:
        document.heading(say("Other warnings"), 2)
        add_notes(document, later)


def add_notes(document: Document, notes: Sequence[str]) -> None:
    """List as many notes as there is space for."""
    document.bullets(notes[: document.space.warnings], small=True)
    if (more := len(notes) - document.space.warnings) > 0:
        document.paragraph(say("The full report{SET_BY:full} and results.json list {count} more.", count=more), "soft")


def _each_kind_first(warnings: list[Message]) -> list[Message]:
    """Put one warning of each kind first, so that many of one kind cannot push another kind off the page."""
    seen, ranks = Counter[str](), {}
    for each in warnings:
        ranks[each] = seen[each.code]
        seen[each.code] += 1
    return sorted(warnings, key=ranks.__getitem__)


def merged(warnings: Iterable[_Text]) -> list[_Text]:
    """Each warning or assumption once. Those that differ only in a channel's name become one."""
    groups: dict[object, dict[str, _Text]] = {}
    for each in warnings:
        kind, name = _kind_and_name(each)
        groups.setdefault(kind, {}).setdefault(name, each)

    def one(group: dict[str, _Text]) -> _Text:
        (_, first), *others = group.items()
        if not others:
            return first
        names = joined(", ", (name for name, _ in others))
        text = say("{warning} The same holds for {names}.", warning=cause_of(first), names=names)
        return cast(_Text, first.reworded(text) if isinstance(first, Message) else text)

    return [one(group) for group in groups.values()]


def _kind_and_name(text: str) -> tuple[object, str]:
    """What a sentence says apart from the name in it, and that name."""
    if not isinstance(text, Sentence):
        return text, ""
    kind, values = (text.code, text.given) if isinstance(text, Message) else (text.template, text.values)
    name = "channel" if "channel" in values else "name"
    return ((kind, repr(values | {name: ""})), values[name]) if name in values else (text, "")
