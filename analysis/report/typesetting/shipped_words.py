"""Recognises our own English in a bench file, so that a report can translate it. A user's words stay as they are.

It gets there from the shipped bench files, and from `calibrate`.
"""

import re
from functools import cache
from string import Formatter

from daq.common.sentences import Sentence, say

# These are ours wherever they stand alone.
NAMES: dict[str, str] = {
    name: name
    for name in (
        say("Example lab, Curitiba"),
        say("Example black flat plate, 2 m²"),
        say("Example black flat plate, 1 m²"),
        say("Example solar water heater, 2 m²"),
        say("Example plastic pool collector, 2 m²"),
        say("Glazed aluminium absorber, 1 m²"),
        *(say("Black paint"), say("Selective coating")),
        say("Typical collector of Neumann and others"),
        *(say("logger"), say("bath"), say("meter"), say("board"), say("shaded")),
    )
}
# These are ours as the source of an uncertainty or a correction, or as a `shared` label. The values are only examples.
_SOURCES = (
    say("{source} (emulated)", source=""),
    say("reference: {source}", source=""),
    say("{source}, slope", source=""),
    say("{source}, error {number:g}", source="", number=1),
    *(say("calibration"), say("certificate"), say("data sheet"), say("meter"), say("sensor"), say("logger")),
    *(say("meter class"), say("meter's class"), say("meter's class (assumed)"), say("interchangeability and logger")),
    *(say("common to the pair"), say("mismatch after pairing"), say("fluid probes")),
    *(say("direction, temperature and drift"), say("zero offset and logger")),
    *(say("scatter in pairing"), say("drift since pairing"), say("scatter in calibration")),
    *(say("drift since calibration"), say("reference"), say("table of materials"), say("stated uncertainty")),
    *(say("zero offset A"), say("zero offset B"), say("directional response"), say("a year's drift")),
    *(say("non-linearity"), say("temperature response"), say("spectral response"), say("tilt response")),
    *(say("uncalibrated sensor"), say("shunt"), say("2-wire connection"), say("reference junction"), say("solar cell")),
    say("reference junction of card {card:g} in {source}", card=1, source=""),
    say("type {type} wire, class {grade}", type="", grade=""),
    say("Pt{ohm:g}, class {grade}", ohm=100, grade=""),
    say("paired with {name}", name=""),
    say("against {name}", name=""),
    say("reference {name}", name=""),
)


def source_words(text: str) -> str:
    """The text as a sentence, if we wrote it."""
    if isinstance(text, Sentence):
        return text
    for template, pattern in _patterns():
        if found := pattern.fullmatch(text):
            return Sentence(template, {name: _value(name, value) for name, value in found.groupdict().items()})
    return text


def _value(name: str, text: str) -> object:
    if name == "source":
        return source_words(text)
    return float(text) if name in ("number", "card", "ohm") else text


@cache
def _patterns() -> list[tuple[str, re.Pattern[str]]]:
    def field(name: str | None, spec: str | None) -> str:
        matches = r"\d{1,6}" if spec else ".{1,200}" if name == "source" else r"\S+"
        return f"(?P<{name}>{matches})" if name else ""

    return [
        (
            source.template,
            re.compile(
                "".join(
                    re.escape(text) + field(name, spec) for text, name, spec, _ in Formatter().parse(source.template)
                )
            ),
        )
        for source in _SOURCES
        if isinstance(source, Sentence)
    ]
