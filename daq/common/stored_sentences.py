"""Writes a sentence or a message as JSON, for a run or a results.json, and reads it back still translatable.

A stored sentence has a `template` that `str.format` can fill with its `values`. Every release can read that much. The
other keys add to it: `terms` is the template with its terms, and a message has its `code` and `weight`.
"""

import json
import re
from datetime import datetime
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, get_args

from daq.common.messages import Message, Weight, message_of
from daq.common.sentences import TERMS, FormattedNumbers, Sentence

# The file may be anyone's, and a format field can reach into objects, or ask for a very wide number.
_PLAIN_TEMPLATE = re.compile(r"(?:[^{}]|\{\w+(?::(?:[+]?z?(?:0\d|\.\d\d?)?[fgd]|(?:%[A-Za-z][-: T]?)+))?\})*")


def sentence_to_json(value: Any) -> Any:
    if isinstance(value, FormattedNumbers | datetime):
        kind, text = ("time", value.isoformat()) if isinstance(value, datetime) else ("numbers", str(value))
        return {"template": "{value}", "values": {"value": text}, "kind": kind}
    if not isinstance(value, Sentence):
        number = value.item() if hasattr(value, "item") else value  # one of numpy's
        return number if isinstance(number, int | float | None) else str(value)
    values = {key: sentence_to_json(part) for key, part in value.values.items()}
    stored = {"template": _without_terms(value.template), "values": values}
    if stored["template"] != value.template:
        stored["terms"] = value.template
    return stored | ({"code": value.code, "weight": value.weight} if isinstance(value, Message) else {})


def sentence_from_json(stored: Any) -> Any:
    """Raises ValueError, LookupError, TypeError or AttributeError if heliobench did not write it."""
    if not isinstance(stored, dict):
        return stored
    template, values = stored["template"], {key: sentence_from_json(part) for key, part in stored["values"].items()}
    with_terms: str = stored.get("terms") or template
    if not _PLAIN_TEMPLATE.fullmatch(template) or _without_terms(with_terms) != template:
        raise ValueError
    if kind := stored.get("kind"):
        return datetime.fromisoformat(values["value"]) if kind == "time" else FormattedNumbers(values["value"])
    if "code" in stored:
        cause, *cures = values.values()
        if stored["weight"] not in get_args(Weight) or not all(isinstance(each, str) for each in (cause, *cures)):
            raise ValueError
        return Message(str(stored["code"]), stored["weight"], cause, cures)
    if "terms" not in stored and (known := _without_codes().get(template)):
        values = {known.get("renamed", {}).get(name, name): value for name, value in values.items()}
        return message_of(known["code"], "warning", known["cause"], known["cures"], values)
    return Sentence(with_terms, values)


def warning_from_json(stored: Any) -> Message:
    """A warning that was stored with no code, and whose code is not known, gets the code `stored_warning`."""
    text = sentence_from_json(stored)
    if not isinstance(text, str):
        raise TypeError
    if isinstance(text, Message):
        return text
    if isinstance(text, Sentence) and isinstance(inner := text.values.get("text"), Message):
        return inner.under(text.values["file"])  # that of one of several joined files
    return Message("stored_warning", "warning", text)


def _without_terms(template: str) -> str:
    """The template with each term as the terminal prints it."""
    pieces = []
    for literal, name, spec, _ in Formatter().parse(template):
        pieces.append(literal.replace("{", "{{").replace("}", "}}"))
        if name is not None:
            pieces.append(format(TERMS[name], spec or "") if name in TERMS else f"{{{name}:{spec}}}".replace(":}", "}"))
    return "".join(pieces)


@cache
def _without_codes() -> dict[str, Any]:
    """The code, the cause and the cures of each warning that runs hold as one template, with no code."""
    return json.loads(Path(__file__).with_name("warnings_without_codes.json").read_text(encoding="utf-8"))
